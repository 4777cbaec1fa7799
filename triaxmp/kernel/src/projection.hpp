// Jacobi's conformal projection of ordinary points, for ay = 1. It takes the same steps as
// coordinates/elliptic.py and projection.py, and Python gives the levels of Gauss's transformation.
// For many points, the two integrals are read from tables that are made by those steps.
#pragma once

#include "interpolant.hpp"
#include "roots.hpp"
#include "surface.hpp"

#include <vector>

// ∫ du/(1 + Du²) from 0 to so many bits, by halving the angle until its series is short.
// Each row of a pack has its own count of halvings and of terms.
template <class T> T arc(T u, const T &D, const Rough<T> &bits) {
    using R = Rough<T>;
    // Halving never ends at the pole Du² = -1, and takes 10 rounds from within 2^-252 of it.
    constexpr int LEAST_GAIN = 5, MOST_TERMS = 64, MOST_HALVINGS = 16;
    static const auto inverse_odds = [] {
        std::array<T, MOST_TERMS> table;
        std::generate(table.begin(), table.end(),
                      [odd = -1]() mutable { return T(1) / T(odd += 2); });
        return table;
    }();
    R multiple = 1;
    T square = -D * u * u;
    for (int halvings = 0; any(smallness(square) < LEAST_GAIN); ++halvings) {
        if (halvings == MOST_HALVINGS) {
            throw Rare{};
        }
        const Truth<T> is_large = smallness(square) < LEAST_GAIN;
        u = choose(is_large, u / (1 + sqrt(1 - square)), u);
        multiple = choose(is_large, 2 * multiple, multiple);
        square = -D * u * u;
    }
    const R last_term = larger(R(0), smaller(bits, R(bits_of<T>())) / smallness(square));
    T sum = 0;
    for (int k = static_cast<int>(std::min(MOST_TERMS - 1.0, most(last_term))); k >= 0; --k) {
        sum = choose(last_term >= k, sum * square + inverse_odds[k], sum);
    }
    return sum * u * T(multiple);
}

// The angle of a direction with y ≥ 0, in radians.
template <class T> T angle_of(const T &y, const T &x) {
    if constexpr (std::is_same_v<T, Rough<T>>) {
        return gathered<T>([&](int i) { return std::atan2(row_of(y, i), row_of(x, i)); });
    } else {
        return to_degrees<T>({y, x}) * Circle<T>::get().degree;
    }
}

// The map's x or y as an integral from θ = 0, where θ is λ - 90° or β.
template <class T> struct Integral {
    std::vector<std::array<T, 4>> levels; // m, n, and the weight and D of the elementary part
    T a, mean, pi, quarter;               // the last is zero if the integral is unbounded
    int bits;                             // to which the series are summed
    Interpolant table;                    // of `over_sine`, or empty

    // Up to a θ from -90° to 90°.
    T at(const T &sine, const T &cosine) const {
        if constexpr (std::is_same_v<T, Rough<T>> || is_double_double<T>) {
            if (const auto found = table.at(cosine / (1 + magnitude(sine)))) {
                return sine * *found;
            }
        }
        return by_gauss(sine, cosine);
    }

    // The integral over sin θ, for t = tan(45° - θ/2). From a table of that, a small integral has
    // all its digits too.
    T over_sine(const T &t) const {
        const auto [sine, cosine, slope] = formulas::half_tangent(t);
        return by_gauss(sine, cosine) / sine;
    }

    T by_gauss(T sine, T cosine) const {
        const auto is_below_zero = is_negative(sine);
        T total = 0;
        Rough<T> half_turns = 0;
        sine = magnitude(sine);
        for (const auto &[m, n, weight, D] : levels) {
            const auto is_back = is_negative(cosine);
            const auto [new_cosine, new_sine, u] = formulas::gauss_point(cosine, sine, m, n);
            cosine = negated_if(is_back, new_cosine), sine = negated_if(is_back, new_sine);
            half_turns = 2 * half_turns + choose(is_back, Rough<T>(1), Rough<T>(0));
            total = total + weight * arc(u, D, bits - (smallness(weight) + smallness(u)));
        }
        const T angle = angle_of(mean * magnitude(sine), cosine) + T(half_turns) * pi;
        return negated_if(is_below_zero, total + a * angle / mean);
    }

    // The same after some half turns more.
    T at(const T &sine, const T &cosine, const Rough<T> &half_turns) const {
        const auto is_turned = is_odd(half_turns);
        return at(negated_if(is_turned, sine), negated_if(is_turned, cosine)) +
               T(2 * half_turns) * quarter;
    }
};

// The unbounded integral of a spheroid is good for cosines down to this power of two.
constexpr int NEAREST_BITS = 30;

template <class T> struct Map {
    Shape<T> shape;
    std::array<Integral<T>, 2> integrals; // of x and y

    // The scale, and whether it can be had with so many bits to spare.
    std::pair<T, Truth<T>> scale(const Lat_lon<T> &sines, long spare) const {
        const T found = formulas::conformal_scale(sines[1], sines[2], shape.k2, shape.kp2);
        return {found, smallness(found) >= -std::min<long>(spare / 3, NEAREST_BITS)};
    }

    // The equation for t = tan(45° - θ/2) at which an integral has a value.
    auto equation(int axis, const T &value) const {
        const auto rate = axis ? formulas::northing_rate<T> : formulas::easting_rate<T>;
        return [this, axis, value, rate](const T &t) {
            const auto [sine, cosine, slope] = formulas::half_tangent(t);
            const T e2 = shape.Ex2 * shape.weights[1];
            return std::array<T, 2>{integrals[axis].at(sine, cosine) - value,
                                    rate(cosine, shape.k2, shape.kp2, e2) * slope};
        };
    }
};

// x, y and the scale. `lam` is about the longitude, whose whole turns count in the ellipsoidal
// system.
template <class T>
Checked<T, 3> project(const Map<T> &map, System system, Lat_lon<T> sines, const Rough<T> &lam,
                      bool keeps_turns, long spare) {
    using R = Rough<T>;
    const Shape<T> &shape = map.shape;
    if (system != System::ellipsoidal) {
        if (any(is_zero(sines[1]))) { // at a pole the longitude chooses the side of the arc
            throw Rare{};
        }
        sines = sines_at(shape, System::ellipsoidal, position_of(shape, system, sines)).sines;
    }
    auto [sin_beta, cos_beta, sin_lam, cos_lam] = sines;
    R x_turns = choose(is_negative(sin_lam), R(-1), R(0)), y_turns = 0;
    if (is_zero(shape.k2)) { // x is infinite between the two sides, so y goes on instead
        y_turns = choose(is_negative(sin_beta), x_turns, -x_turns), x_turns = 0;
        cos_beta = negated_if(is_negative(sin_lam), cos_beta), sin_lam = magnitude(sin_lam);
    } else if (keeps_turns) {
        x_turns = nearest_whole(lam / 180 - 0.5);
    }
    const auto [scale, is_sound] = map.scale(sines, spare);
    const T size = shape.size * shape.axes[1];
    return {{size * map.integrals[0].at(-cos_lam, sin_lam, x_turns),
             size * map.integrals[1].at(sin_beta, cos_beta, y_turns), scale},
            is_sound && magnitude(x_turns) < 64};
}

// Latitude, longitude and the scale. `coarse` is the same map in doubles.
template <class T>
Checked<T, 3> unproject(const Map<T> &map, const Map<Rough<T>> &coarse, System system,
                        const std::array<T, 2> &place, int bits, long spare) {
    using R = Rough<T>;
    std::array<Sines<T>, 2> angles;
    Truth<T> is_inside = true;
    for (int axis = 0; axis < 2; ++axis) {
        const T half = ldexp(map.integrals[axis].quarter, 1);
        const T given = place[axis] / (map.shape.size * map.shape.axes[1]);
        const R turns = is_zero(half) ? R(0) : nearest_whole(rough(given) / rough(half));
        const T rest = given - T(turns) * half, size = magnitude(rest);
        const T t = positive_root<T>(map.equation(axis, size), coarse.equation(axis, rough(size)),
                                     power_of_two(-NEAREST_BITS), 1, bits);
        const auto [sine, cosine, slope] = formulas::half_tangent(choose(is_zero(rest), T(1), t));
        angles[axis] = {negated_if(is_odd(turns), negated_if(is_negative(rest), sine)),
                        negated_if(is_odd(turns), cosine)};
        // On an edge of the map a point has two names.
        is_inside =
            is_inside && !is_negative(t) && smallness(t) < NEAREST_BITS && magnitude(turns) < 64;
    }
    // Past β = 90 lies the other side of the surface.
    const auto &[east, north] = angles;
    Lat_lon<T> sines = {north.sine, magnitude(north.cosine),
                        negated_if(is_negative(north.cosine), east.cosine), -east.sine};
    auto [scale, is_sound] = map.scale(sines, spare);
    if (system != System::ellipsoidal) {
        const auto own =
            sines_at(map.shape, system, position_of(map.shape, System::ellipsoidal, sines));
        sines = own.sines, is_sound = is_sound && smallness(own.clearance) < spare;
    }
    return {{to_degrees<T>({sines[0], sines[1]}), to_degrees<T>({sines[2], sines[3]}), scale},
            is_sound && is_inside};
}
