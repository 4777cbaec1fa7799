// One shot of the inverse problem. The twin of geodesic/inverse/shooting.py.
#pragma once

#include "flow.hpp"

#include <optional>

template <class T> struct Aim {
    Vector<T> weights, start, tangent, target;
    T cut_weight, length;
    std::optional<double> time; // of an earlier shot
};

template <class T> struct Shot {
    T length, time, miss, reduced_length, turning, margin;
    Vector<T> tangent, right;
};

template <class T>
std::optional<Shot<T>> shoot(const Aim<T> &aim, int bits, int plan_bits, Unlocked &unlocked) {
    Flow<T, 2> flow(aim.weights, aim.start, aim.tangent, bits, bits);
    const auto jacobi = call(formulas::eigenfunction_from_arc_length<T>, T(0), T(1),
                             flow.radius(flow.origin), flow.root_J);
    flow.origin.eigenfunctions = {Eigenfunction<T>{flow.jacobi_weight, jacobi[0], jacobi[1]},
                                  {aim.cut_weight, 0, 1}};
    const double duration = aim.time.value_or(static_cast<double>(aim.length) * flow.pace);
    const long count = flow.step_count(duration, plan_bits);
    Node<T, 2> node = count ? flow.march(T(duration / count), aim.length, unlocked) : flow.origin;
    for (int moves = 0; moves < flow.MOST_MOVES; ++moves) {
        if (static_cast<double>(magnitude(aim.length - node.s) * flow.root_J) < flow.longest / 4) {
            break;
        }
        flow.move(node, flow.time_for(node, aim.length - node.s));
    }

    bool settled = false;
    for (int moves = 0; moves < 30; ++moves) {
        const auto [position, tangent] = flow.position_and_tangent(node);
        const Vector<T> normal = {node.state[0], node.state[1], node.state[2]};
        const Vector<T> right = call(formulas::q_vector<T>, tangent, normal);
        const Vector<T> offset = minus(aim.target, position);
        const T ahead = dot(offset, tangent), miss = dot(offset, right), size = magnitude(miss);
        if (!settled &&
            is_below(is_below(size, T(1)) ? miss * miss : size, 10L * magnitude(ahead))) {
            const T time = flow.time_for(node, ahead);
            flow.move(node, time), settled = flow.is_tiny(time);
            continue;
        }
        if (smallness(norm(offset)) < bits / 2 && is_below(size, magnitude(dot(offset, normal)))) {
            return std::nullopt; // on the far side of a thin body
        }
        const auto &[field, cut] = node.eigenfunctions;
        const auto eigenfunction = call(formulas::remove_phase<T>, field.value, field.rate,
                                        field.weight, node.phase, node.state, flow.w2, flow.w3);
        const auto spread = call(formulas::eigenfunction_by_arc_length<T>, eigenfunction,
                                 flow.radius(node), flow.root_J);
        const bool is_near =
            (cut.zeros == 0 || cut.zeros == 1) && is_below(magnitude(cut.value), -cut.rate);
        const T margin = is_near ? -cut.value / cut.rate : T(cut.zeros ? -1 : 1);
        return Shot<T>{node.s + ahead, node.time, miss,    spread[0],
                       spread[1],      margin,    tangent, right};
    }
    return std::nullopt;
}
