// The positive root of an equation, which gives its value and its slope. Its slope changes by a
// factor of a few at most when the unknown does, so Newton's method doubles the correct bits.
#pragma once

#include "numbers.hpp"

// A row of a pack that has converged waits for the others, so it gets the bits that it would alone.
template <class T, class Equation>
T newton(Equation equation, T unknown, int bits, int most_steps) {
    const double tolerance = power_of_two(-(bits / 2 + 2)); // of the last step
    Truth<T> has_converged = false;
    for (int steps = 0; steps < most_steps; ++steps) {
        const auto [value, slope] = equation(unknown);
        const T step = value / slope;
        unknown = choose(has_converged, unknown, unknown - step);
        has_converged =
            has_converged || magnitude(rough(step)) < tolerance * magnitude(rough(unknown));
        if (all(has_converged)) {
            return unknown;
        }
    }
    // Doubles only give a start.
    return std::is_same_v<T, Rough<T>> ? unknown : throw Rare{};
}

// The equation is positive at `outer` and not at `inner`. Its exponent is bisected first, and all
// but the last steps are taken in doubles, on the equation `roughly`.
template <class T, class Equation, class Roughly>
T positive_root(Equation equation, Roughly roughly, Rough<T> outer, Rough<T> inner, int bits) {
    constexpr int MOST_BISECTIONS = 16; // 13 do for the whole range of doubles
    if (!all(outer > 0 && inner > 0)) {
        throw Rare{};
    }
    for (int bisections = 0; bisections < MOST_BISECTIONS; ++bisections) {
        const Truth<T> is_wide = outer > 1.25 * inner || inner > 1.25 * outer;
        if (!any(is_wide)) {
            return newton(equation, T(newton(roughly, outer, 46, 8)), bits, 12);
        }
        const Rough<T> middle = sqrt(outer * inner);
        const Truth<T> is_outside = roughly(middle)[0] > 0;
        outer = choose(is_wide && is_outside, middle, outer);
        inner = choose(is_wide && !is_outside, middle, inner);
    }
    throw Rare{};
}
