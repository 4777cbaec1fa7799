// A long way along a geodesic in one step. It takes the same steps as geodesic/direct/leap.py and
// flow/doubling.py.
#pragma once

#include "flow.hpp"

// A leap is made in one type, and rehearsed in a narrower one to see how many bits it loses.
using Leaping = Limbs<5>;
using Rehearsing = Limbs<3>;

// The arc length, the state, the pair and the distances after a step that is doubled so often.
template <class T> std::array<T, 14> doubled_step(Flow<T, 0> &flow, const T &step, int count) {
    const auto &[one, F1, F2, F3, F4, F5] = flow.series.F;
    const auto [zeta, phases] = flow.series.solve(step);
    const T centre = flow.series.centre;
    auto pair = formulas::step_pair(zeta, flow.series.root_F(zeta));
    T phase = phases[0];
    Vector<T> distances = {one, flow.w2, flow.w3};
    while (count--) {
        const auto [a, b, c, d, lift1, lift0] = call(formulas::doubled_pair<T>, pair, F1, F2, F3);
        phase = call(formulas::doubled_phase<T>, phase, T(0), centre, pair, lift1, lift0);
        for (int i = 0; i < 3 && !count; ++i) {
            distances[i] =
                call(formulas::doubled_distance<T>, distances[i], centre, pair, lift1, lift0);
        }
        pair = {a, b, c, d};
    }
    const auto r = call(formulas::leap_step<T>, flow.origin.state, flow.w2, flow.w3, flow.root_J,
                        centre, pair, distances);
    const T s = r[6] - formulas::phase_length(phase, flow.w2, flow.w3, flow.root_J);
    return {s,       r[0],    r[1],    r[2],    r[3],         r[4],         r[5],
            pair[0], pair[1], pair[2], pair[3], distances[0], distances[1], distances[2]};
}

// A node near the arc length s, with so many correct bits.
inline Node<Leaping, 0> leap_near(const Flow<Leaping, 0> &flow, double s, long correct) {
    constexpr int GAINED = Leaping::bits() - Rehearsing::bits(), AGREEING = 36, MARGIN = 12;
    auto coarse = flow.as<Rehearsing>(Rehearsing::bits());
    double duration = s * flow.pace;
    for (int fits = 0; fits < 6; ++fits) {
        const int count = std::max(1L, exponent(duration / flow.longest) + 1);
        const double step = ldexp(duration, -count);
        const auto rehearsed = doubled_step(coarse, Rehearsing(step), count);
        const double ratio = s / rough(rehearsed[0]);
        if (!(1e-6 < ratio && ratio < 1e6)) { // all its bits were lost
            break;
        }
        if (std::fabs(s - rough(rehearsed[0])) >= 4) {
            duration *= ratio;
            continue;
        }
        auto fine = flow.as<Leaping>(Leaping::bits());
        const auto found = doubled_step(fine, Leaping(step), count);
        // Errors are in proportion to round-off only while no value, however small, is lost in
        // them.
        double agreeing = NO_SIZE;
        for (int i = 0; i < 14; ++i) {
            const double error = smallness(found[i] - Leaping(rehearsed[i]));
            const double size = i && sign(found[i]) ? smallness(found[i]) : 0;
            agreeing = std::min({agreeing, error - size, i < 7 ? error : NO_SIZE});
        }
        if (agreeing < AGREEING || agreeing + GAINED - MARGIN < correct) {
            break;
        }
        return {{found[1], found[2], found[3], found[4], found[5], found[6]}, found[0]};
    }
    throw Rare{};
}
