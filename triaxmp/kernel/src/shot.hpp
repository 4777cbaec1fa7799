// One shot of the inverse problem: a geodesic from the start, and how it passes the target. `shoot`
// takes the same steps as geodesic/inverse/shooting.py.
#pragma once

#include "flow.hpp"

#include <optional>

// The two points of a pair, and the weight of the eigenfunction that is zero at the cut points.
template <class T> struct Aim {
    Vector<T> weights, start, target;
    T cut_weight;

    template <class U> Aim<U> as() const {
        return {each_as<U>(weights), each_as<U>(start), each_as<U>(target), U(cut_weight)};
    }
};

// A point of a geodesic, and where the target lies from there.
template <class T> struct Bearing {
    Vector<T> offset, normal, tangent, right;
    T ahead, miss; // the offset along the tangent, and to the right

    Bearing(const Aim<T> &aim, const Flow<T, 2> &flow, const Node<T, 2> &node) {
        const auto [position, heading] = flow.position_and_tangent(node);
        offset = minus(aim.target, position);
        normal = {node.state[0], node.state[1], node.state[2]};
        tangent = heading;
        right = call(formulas::q_vector<T>, tangent, normal);
        ahead = dot(offset, tangent);
        miss = dot(offset, right);
    }
};

template <class T> struct Shot : Bearing<T> {
    T length, time;
    T reduced_length, turning; // how fast the end moves and turns with the azimuth
    T margin;                  // about the time left to the cut point, within ±1

    Shot(const Bearing<T> &bearing, const Flow<T, 2> &flow, const Node<T, 2> &node)
        : Bearing<T>(bearing), length(node.s + bearing.ahead), time(node.time) {
        const auto &[field, cut] = node.eigenfunctions;
        const auto eigenfunction = call(formulas::remove_phase<T>, field.value, field.rate,
                                        field.weight, node.phase, node.state, flow.w2, flow.w3);
        const auto spread = call(formulas::eigenfunction_by_arc_length<T>, eigenfunction,
                                 flow.radius(node), flow.root_J);
        reduced_length = spread[0];
        turning = spread[1];
        const Truth<T> is_near =
            (cut.zeros == 0 || cut.zeros == 1) && is_below(magnitude(cut.value), -cut.rate);
        const T when_far = choose(cut.zeros == 0, T(1), T(-1));
        margin = choose(is_near, cut.value, when_far) / choose(is_near, -cut.rate, T(1));
    }
};

// The geodesic that leaves the start along a tangent. It carries the eigenfunctions of the reduced
// length and of the cut point.
template <class T> Flow<T, 2> launched(const Aim<T> &aim, const Vector<T> &tangent, int bits) {
    Flow<T, 2> flow(aim.weights, aim.start, tangent, bits, bits);
    const auto jacobi = call(formulas::eigenfunction_from_arc_length<T>, T(0), T(1),
                             flow.radius(flow.origin), flow.root_J);
    flow.origin.eigenfunctions = {Eigenfunction<T>{flow.jacobi_weight, jacobi[0], jacobi[1]},
                                  {aim.cut_weight, 0, 1}};
    return flow;
}

// Goes on from a node near the target until the target is straight to the side.
template <class T>
std::optional<Shot<T>> abreast(const Aim<T> &aim, Flow<T, 2> &flow, Node<T, 2> node, int bits) {
    bool is_settled = false;
    for (int moves = 0; moves < 30; ++moves) {
        const Bearing<T> bearing(aim, flow, node);
        // Newton's step on the azimuth leaves an error of miss², so a tenth of that is near enough.
        const T miss = magnitude(bearing.miss);
        const T allowed = miss * smaller(miss, T(1));
        if (!is_settled && any(is_below(allowed, 10L * magnitude(bearing.ahead)))) {
            const T time = flow.time_for(node, bearing.ahead);
            flow.move(node, time);
            is_settled = flow.is_tiny(time);
            continue;
        }
        const T below = magnitude(dot(bearing.offset, bearing.normal));
        if (any(smallness(norm(bearing.offset)) < bits / 2 && is_below(miss, below))) {
            return std::nullopt; // on the far side of a thin body
        }
        return Shot<T>(bearing, flow, node);
    }
    return std::nullopt;
}

// Follows a tangent for about a length, and then until it is abreast. `time` is that of an earlier
// shot.
template <class T>
std::optional<Shot<T>> shoot(const Aim<T> &aim, const Vector<T> &tangent, const T &length,
                             std::optional<double> time, int bits, int plan_bits,
                             Unlocked &unlocked) {
    Flow<T, 2> flow = launched(aim, tangent, bits);
    const double duration = time.value_or(static_cast<double>(length) * flow.pace);
    const long count = flow.step_count(duration, plan_bits);
    Node<T, 2> node = count ? flow.march(T(duration / count), length, unlocked) : flow.origin;
    for (int moves = 0; moves < flow.MOST_MOVES; ++moves) {
        if (static_cast<double>(magnitude(length - node.s) * flow.root_J) < flow.longest / 4) {
            break;
        }
        flow.move(node, flow.time_for(node, length - node.s));
    }
    return abreast(aim, flow, node, bits);
}
