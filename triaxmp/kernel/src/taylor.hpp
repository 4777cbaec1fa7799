// Taylor series in arc length, for many close points. It takes the same steps as
// geodesic/direct/taylor.py.
#pragma once

#include "formulas.hpp"

#include <vector>

// Term k of the product of two series, from the terms `from` on of the first.
template <class T>
T convolution(const std::vector<T> &first, const std::vector<T> &second, int k, int from = 0) {
    T sum = 0;
    for (int j = from; j <= k; ++j) {
        sum = sum + first[j] * second[k - j];
    }
    return sum;
}

template <class T> T square(const std::vector<T> &series, int k) {
    const T half = convolution(series, series, k, k / 2 + 1);
    return k % 2 ? half + half : half + half + series[k / 2] * series[k / 2];
}

// The series of x, y and z, for ax = 1.
template <class T> using Series = std::array<std::vector<T>, 3>;

template <class T>
Series<T> expand(const Vector<T> &position, const Vector<T> &tangent, const Vector<T> &weights,
                 int order) {
    Series<T> series;
    const auto &[one, w2, w3] = weights;
    const auto [m, H0, h0] =
        call(formulas::curvature_terms<T>, position, tangent, one / w2, one / w3);
    const auto [in_y, in_z] = formulas::gradient_on_surface(w2, w3);
    // `pull` is h/H, and `slopes` holds k·H[k].
    std::vector<T> H = {H0}, slopes = {0}, pull = {h0 / H0};
    for (int i = 0; i < 3; ++i) {
        series[i] = {position[i], tangent[i]};
    }
    for (int k = 0; k < order - 1; ++k) {
        if (k) {
            H.push_back(
                formulas::taylor_gradient(in_y, in_z, square(series[1], k), square(series[2], k)));
            slopes.push_back(H[k] * k);
            pull.push_back(formulas::taylor_pull<T>(k, H0, convolution(H, pull, k, 1),
                                                    convolution(slopes, pull, k, 1)));
        }
        for (int i = 0; i < 3; ++i) {
            series[i].push_back(
                formulas::taylor_position<T>(k, weights[i], convolution(series[i], pull, k)));
        }
    }
    return series;
}

// A position and a tangent.
template <class T> using Motion = std::array<Vector<T>, 2>;

// The motion after a length and after its negative, which share the even and the odd terms.
template <class T> std::array<Motion<T>, 2> evaluate(const Series<T> &series, const T &length) {
    const T square = length * length, twice = length + length;
    std::array<Motion<T>, 2> both;
    for (int i = 0; i < 3; ++i) {
        T parts[2] = {}, slopes[2] = {}; // by Horner's rule in the square
        for (std::size_t k = series[i].size(); k--;) {
            slopes[k % 2] = slopes[k % 2] * square + parts[k % 2];
            parts[k % 2] = parts[k % 2] * square + series[i][k];
        }
        const T odd = length * parts[1], even_rate = twice * slopes[0];
        const T odd_rate = parts[1] + twice * length * slopes[1];
        both[0][0][i] = parts[0] + odd, both[0][1][i] = odd_rate + even_rate;
        both[1][0][i] = parts[0] - odd, both[1][1][i] = odd_rate - even_rate;
    }
    return both;
}
