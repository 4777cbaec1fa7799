// A smooth function on [0, 1] as polynomials on short intervals, in double-doubles.
//
// Each polynomial agrees with the function at the Chebyshev nodes of its interval. Its error is
// then largest at the ends, where it is measured, and an interval is halved until it passes.
#pragma once

#include "numbers.hpp"

#include <optional>
#include <vector>

struct Interval {
    // The terms of a polynomial, and those of them that need more than a double.
    static constexpr int TERMS = 14, WIDE_TERMS = 6;

    double start, middle;
    bool is_usable; // it is not next to a singularity of the function
    std::array<Double_double, TERMS> coefficients; // of the powers of t - middle
};

// The values at t, each from the interval of its own row.
template <class T>
T value_in(const std::array<const Interval *, ROWS_OF<T>> &intervals, const T &t) {
    using R = Rough<T>;
    const auto coefficient = [&](int k) {
        return T(Two<R>(gathered<R>([&](int i) { return intervals[i]->coefficients[k].high; }),
                        gathered<R>([&](int i) { return intervals[i]->coefficients[k].low; })));
    };
    const T offset = t - T(gathered<R>([&](int i) { return intervals[i]->middle; }));
    return horner(coefficient, Interval::TERMS, Interval::WIDE_TERMS, offset);
}

// Intervals that cover [0, 1] in their order. Their memory belongs to someone else.
struct Interpolant {
    const Interval *intervals = nullptr;
    std::size_t count = 0;

    // Nothing, if there are no intervals or if some row has no usable one.
    template <class T> std::optional<T> at(const T &t) const {
        if (!count || any(is_negative(t))) {
            return std::nullopt;
        }
        // A binary search, for all rows at once.
        std::array<const Interval *, ROWS_OF<T>> found;
        found.fill(intervals);
        for (std::size_t left = count; left > 1; left -= left / 2) {
            for (int i = 0; i < ROWS_OF<T>; ++i) {
                found[i] += left / 2 * (found[i][left / 2].start <= row_of(rough(t), i));
            }
        }
        if (!std::all_of(found.begin(), found.end(), [](auto *one) { return one->is_usable; })) {
            return std::nullopt;
        }
        return value_in(found, t);
    }
};

// The polynomial of one interval. The function takes and gives packs.
template <class Function> Interval fitted(Function function, double start, double width, int bits) {
    constexpr int TERMS = Interval::TERMS, POINTS = TERMS + 2;
    static_assert(POINTS % PACKED == 0);
    Interval interval = {start, start + width / 2, true, {}};

    // The nodes and then the two ends, as offsets from the middle.
    std::array<double, POINTS> offsets;
    for (int k = 0; k < TERMS; ++k) {
        offsets[k] = width / 2 * static_cast<float>(std::cos(M_PI * (k + 0.5) / TERMS));
    }
    offsets[TERMS] = -width / 2 * (1 - 0x1p-20);
    offsets[TERMS + 1] = -offsets[TERMS];
    std::array<Double_double, POINTS> values;
    for (int first = 0; first < POINTS; first += PACKED) {
        const Pack t = Pack::of([&](int i) { return interval.middle + offsets[first + i]; });
        const Two<Pack> found = function(Two<Pack>(t));
        for (int i = 0; i < PACKED; ++i) {
            values[first + i] = {found.high[i], found.low[i]};
        }
    }

    // Newton's divided differences, and then his form of the polynomial multiplied out.
    auto &terms = interval.coefficients;
    std::copy_n(values.begin(), TERMS, terms.begin());
    for (int order = 1; order < TERMS; ++order) {
        for (int k = TERMS - 1; k >= order; --k) {
            terms[k] = (terms[k] - terms[k - 1]) / Double_double(offsets[k] - offsets[k - order]);
        }
    }
    for (int node = TERMS - 2; node >= 0; --node) {
        for (int k = node; k < TERMS - 1; ++k) {
            terms[k] = terms[k] - terms[k + 1] * Double_double(offsets[node]);
        }
    }

    for (int end = TERMS; end < POINTS; ++end) {
        const auto found = value_in({&interval}, Double_double(interval.middle + offsets[end]));
        interval.is_usable &= smallness(found - values[end]) >= bits;
    }
    return interval;
}

// Intervals on which the polynomials are within 2^-bits of the function.
template <class Function>
void cover(std::vector<Interval> &intervals, Function function, int bits, double start = 0,
           double width = 1) {
    constexpr double WIDEST = 0x1p-4, NARROWEST = 0x1p-16;
    constexpr std::size_t MOST_INTERVALS = 400; // after which none is halved again
    if (width <= WIDEST) {
        const Interval interval = fitted(function, start, width, bits);
        if (interval.is_usable || width <= NARROWEST || intervals.size() >= MOST_INTERVALS) {
            return intervals.push_back(interval);
        }
    }
    cover(intervals, function, bits, start, width / 2);
    cover(intervals, function, bits, start + width / 2, width / 2);
}
