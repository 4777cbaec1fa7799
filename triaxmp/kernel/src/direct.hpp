// The ordinary path of the direct problem. It takes the same steps as geodesic/direct/line.py and
// track.py.
#pragma once

#include "leap.hpp"
#include "readout.hpp"

// What Python has decided. `bits` is the working precision, of which `steady` are lost on any
// geodesic, and up to `unstable` more next to the ellipse y = 0. After a leap, `landing` are lost.
struct Budget {
    long goal, bits, steady, unstable, distortion, landing;
};

// A step of which a whole count ends at the arc length s, as nearly as doubles can tell. Landing
// then takes no further exact step, or only a very short one.
template <class T> struct Fitted {
    using R = Rough<T>;
    long count;
    R step, imaginary;

    Fitted(const Flow<T, 0> &flow, const R &s, int bits, Unlocked &unlocked) {
        auto coarse = flow.template as<R>(53);
        const R guess = s * flow.pace;
        auto node = coarse.march(guess / flow.step_count(guess, 53), s, unlocked);
        const R duration = node.time + coarse.time_for(node, s - node.s);
        count = std::max(1L, flow.step_count(duration, bits)), step = duration / count;
        double known = 0; // the correct bits of `imaginary`
        for (int tries = 0;; ++tries) {
            const auto found = coarse.series.solve(step, known ? imaginary : R(0), known);
            const auto stride = coarse.stride(step, found);
            node = coarse.origin, imaginary = found.zeta.im;
            stride.advance(node, count, unlocked);
            // Newton's method.
            const R left = coarse.time_for(node, s - node.s);
            const auto [turn, pace] = coarse.series.rates(found);
            const R change = left / (pace * count);
            const double size = least(smallness(change / step));
            if (flow.is_tiny(T(left)) || size > 48 || tries == 7 ||
                most(magnitude(step + change)) > 1.1 * flow.longest) {
                return;
            }
            step = step + change, imaginary = imaginary + turn * change;
            known = std::clamp(2 * size, 0.0, 50.0);
        }
    }
};

constexpr long MOST_FITTED_STEPS = 40; // on a longer line, landing is a small part of the work

template <class T> Node<T, 0> marched(Flow<T, 0> &flow, const T &s, int bits, Unlocked &unlocked) {
    const Rough<T> duration = rough(s) * flow.pace;
    const long count = flow.step_count(duration, bits);
    if (count > MOST_FITTED_STEPS) {
        return flow.march(T(duration / count), s, unlocked);
    }
    Node<T, 0> node = flow.origin;
    if (count) {
        const Fitted<T> fit(flow, rough(s), bits, unlocked);
        const T step(fit.step);
        const auto stride = flow.stride(step, flow.series.solve(step, T(fit.imaginary), 40));
        stride.advance(node, fit.count, unlocked);
    }
    return node;
}

// s; the fields of `read_out`; Liouville's constant; and the error's bound.
template <class T>
Checked<T, 12> direct(const Shape<T> &shape, System system, const Lat_lon<T> &sines,
                      const Sines<T> &azimuth, const T &distance, Budget budget,
                      Unlocked &unlocked) {
    using R = Rough<T>;
    const Place<T> place = place_at(shape, system, sines, position_of(shape, system, sines));
    const Vector<T> start = place.position, heading = place.heading(azimuth);
    Lat_lon<T> own = sines;
    Sines<T> turn = azimuth;
    if (system != System::ellipsoidal) {
        own = sines_at(shape, System::ellipsoidal, start).sines;
        turn = place_at(shape, System::ellipsoidal, own, start).azimuth(heading);
    }
    const T gamma =
        formulas::scaled_liouville(own[1], own[2], turn.sine, turn.cosine, shape.k2, shape.kp2);
    const auto in_middle_plane = is_zero(start[1]) && is_zero(heading[1]);
    // At a pole two angles can cancel, perhaps only by rounding, which Python can tell. A line of
    // no length keeps the given angles.
    if (any((in_middle_plane && !is_zero(azimuth.sine) && !is_zero(azimuth.cosine)) ||
            is_zero(distance))) {
        throw Rare{};
    }
    // No more is lost next to y = 0 than it takes to tell the geodesic from that ellipse.
    const R separation = larger(R(0), smallness(gamma) + smallness(shape.Ex2));
    const R near = choose(separation > budget.bits / 2, R(NO_SIZE), separation);
    const long unstable = most(choose(in_middle_plane, R(0), smaller(R(budget.unstable), near)));
    // A type with fewer bits than are asked for does for the ends that are far from an umbilic.
    const int bits = static_cast<int>(std::min<long>(budget.bits + unstable, bits_of<T>()));
    const long correct = bits - budget.steady - unstable, sound = correct - budget.distortion;
    if (sound < budget.goal || correct < budget.goal + CLAIMED_BITS) {
        throw Rare{};
    }

    // The last move is not magnified by the steps before it.
    Flow<T, 0> flow(shape.weights, start, heading, bits,
                    static_cast<int>(correct + budget.distortion + NOISE_BITS));
    const T s = distance / shape.size;
    Node<T, 0> node;
    if constexpr (std::is_same_v<T, Leaping>) {
        node = leap_near(flow, rough(s), correct + budget.landing);
    } else {
        node = marched(flow, s, bits, unlocked);
    }
    flow.reach(node, s);
    const auto keeps_energy =
        smallness((flow.energy_at(node) - flow.energy) / flow.w3) >= correct - NOISE_BITS;
    const auto [position, tangent] = flow.position_and_tangent(node);
    const auto end =
        read_out(shape, system, position, tangent, budget.goal, sound, in_middle_plane);
    Checked<T, 12> all = {{distance}, end.is_sound && keeps_energy};
    std::copy(end.values.begin(), end.values.end(), all.values.begin() + 1);
    all.values[10] = gamma * shape.Ex2 * shape.size * shape.size;
    all.values[11] = ldexp(shape.size, -(budget.goal + CLAIMED_BITS));
    return all;
}
