// The shortest path between two ordinary points.
//
// search.hpp finds it in doubles. Here the same shot is made again with all the bits, and Newton's
// step corrects both azimuths. That doubles their correct bits, so one such shot does for arrays.
// The path is kept only if it surely ends before its cut point. In any doubt, the pair goes to a
// wider type, and at last to Python.
#pragma once

#include "search.hpp"

// What Python has decided. Round-off may take `guard` bits of a shot, and the shape can magnify a
// small displacement by `distortion` bits.
struct Inverse_budget {
    long goal, guard, distortion;
};

// The bits to which an azimuth agrees with a multiple of 90°. A path with many may run in a plane
// of symmetry.
template <class T> Rough<T> axial_bits(const Sines<T> &azimuth) {
    return smallness(azimuth.sine * azimuth.cosine);
}

// The weight of the eigenfunction that is zero at a point and next at its cut points.
template <class T> T cut_weight(const Shape<T> &shape, const Lat_lon<T> &ellipsoidal) {
    return formulas::latitude_weights(ellipsoidal[0], ellipsoidal[1], shape.k2, shape.kp2,
                                      shape.axes[1], shape.Ex2, shape.weights[1],
                                      shape.weights[2])[0];
}

// The length and the two azimuths.
template <class T>
Checked<T, 3> inverse(const Shape<T> &shape, System system, const Lat_lon<T> &from,
                      const Lat_lon<T> &to, Inverse_budget budget, bool needs_exact_cases,
                      Unlocked &unlocked) {
    using R = Rough<T>;
    constexpr int MOST_SHOTS = 5, SEARCHED_BITS = 50, NEARLY_AXIAL_BITS = 30;
    const auto [goal, guard, distortion] = budget;
    // An azimuth that is a multiple of 90° to all the bits of the goal is given as that multiple.
    // One that is only close to it is left to Python.
    const double least_axial_bits = needs_exact_cases ? 2 * NO_SIZE : goal + 1;
    const auto is_clear = [&](const Sines<T> &azimuth) -> Truth<T> {
        return axial_bits(azimuth) < NEARLY_AXIAL_BITS || axial_bits(azimuth) >= least_axial_bits;
    };
    const Place<T> start = place_at(shape, system, from, position_of(shape, system, from));
    const Place<T> target = place_at(shape, system, to, position_of(shape, system, to));
    const Lat_lon<T> own = system == System::ellipsoidal
                               ? from
                               : sines_at(shape, System::ellipsoidal, start.position).sines;
    const Aim<T> aim = {shape.weights, start.position, target.position, cut_weight(shape, own)};
    const Guess<R> guess = search(aim.template as<R>(), start.template as<R>(),
                                  each_as<R>(shape.axes), goal + guard, unlocked);

    // The azimuth loses these bits near a conjugate point, or on a short line.
    const R focus = larger(R(0), smallness(guess.reduced_length));
    const int all_bits =
        static_cast<int>(std::min<double>(goal + guard + most(focus), bits_of<T>()));
    const Truth<T> is_possible =
        goal + guard + focus <= all_bits &&
        (Truth<T>(!needs_exact_cases) || axial_bits(guess.azimuth) < NEARLY_AXIAL_BITS);
    const T step(guess.step);
    Sines<T> azimuth = turned<T>({T(guess.azimuth.sine), T(guess.azimuth.cosine)}, 0);
    double expected = SEARCHED_BITS; // the correct bits of that azimuth
    for (int shots = 0; shots < MOST_SHOTS && any(is_possible); ++shots) {
        // A shot can do no more than double them.
        const int bits = all_bits - static_cast<int>(std::max(0.0, goal - 2 * expected));
        auto flow = launched(aim, start.heading(azimuth), bits);
        const auto solution = flow.series.solve(step, T(guess.imaginary), std::min(44, bits / 2));
        const auto shot =
            abreast(aim, flow, flow.after(step, solution, guess.count, unlocked), bits);
        if (!shot) {
            break;
        }
        const T turn = shot->miss / shot->reduced_length;
        azimuth = turned(azimuth, turn);
        const R correct = smaller(smallness(turn), bits - guard - focus);
        const Truth<T> has_converged = 2 * (correct - distortion) - focus >= goal;
        if (bits == all_bits && all(has_converged || !is_possible)) {
            const Vector<T> sideways = scaled(shot->right, turn * shot->turning);
            const Sines<T> arriving = target.azimuth(plus(shot->tangent, sideways));
            const R resolved = smaller(correct - 2 * distortion, R(30));
            const Truth<T> is_shortest = !is_negative(shot->reduced_length) &&
                                         !is_negative(shot->margin) &&
                                         smallness(shot->margin) < resolved;
            return {
                {shot->length * shape.size, to_degrees(azimuth, goal), to_degrees(arriving, goal)},
                is_possible && is_shortest && is_clear(azimuth) && is_clear(arriving)};
        }
        expected = 2 * least(choose(is_possible, correct, R(goal)));
    }
    return {{}, false};
}
