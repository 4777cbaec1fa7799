// The positive root of an equation, which gives its value and its slope. Its slope changes by a
// factor of a few at most when the unknown does, so Newton's method doubles the correct bits.
#pragma once

#include "numbers.hpp"

template <class T, class Equation>
T newton(Equation equation, T unknown, int bits, int most_steps) {
    while (most_steps--) {
        const auto [value, slope] = equation(unknown);
        const T step = value / slope;
        unknown = unknown - step;
        if (2 * least(smallness(step) - smallness(unknown)) > bits + 4) {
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
    while (most(magnitude(outer - inner) / smaller(outer, inner)) > 0.25) {
        const Rough<T> middle = sqrt(outer * inner);
        const auto is_outside = roughly(middle)[0] > 0;
        outer = choose(is_outside, middle, outer), inner = choose(is_outside, inner, middle);
    }
    return newton(equation, T(newton(roughly, outer, 46, 8)), bits, 12);
}
