// Degrees to sines and back, exactly at multiples of 90°. It takes the same steps as
// numeric/angles.py.
#pragma once

#include "numbers.hpp"

template <class T> struct Sines {
    T sine, cosine;
};

// The sines and the arc tangents of the multiples of 1/64 up to 45°, and the coefficients of short
// series about them.
template <class T> struct Circle {
    static constexpr int STEPS = 64, SINES = 52;
    // A residue is below 2^-7, so each two powers of it gain 14 bits.
    static constexpr int TERMS = T::bits() / 14 + 1;
    // Of a double-double's terms, all but three are below 2^-42 of the first, so doubles do for
    // them.
    static constexpr int WIDE_TERMS = is_double_double<T> ? 3 : TERMS;
    // A pack's rows each look up a single number.
    using Entry = std::conditional_t<is_packed<T>, Double_double, T>;
    std::array<Entry, SINES> sines, cosines;
    std::array<Entry, STEPS + 1> arc_tangents; // in degrees, as are their coefficients
    T inverse_factorials[2 * TERMS], arc_tangent_terms[TERMS], degree;

    Circle() {
        const Mpfr::Precision precision(T::bits() + 64);
        const Mpfr pi = Mpfr::of(library::fr_const_pi);
        degree = T((pi / 180).get());
        for (long k = 0; k < SINES; ++k) {
            Mpfr sine, cosine;
            library::fr_sin_cos(sine.get(), cosine.get(), (Mpfr(k) / STEPS).get(), MPFR_RNDN);
            sines[k] = Entry(sine.get());
            cosines[k] = Entry(cosine.get());
        }
        for (long k = 0; k <= STEPS; ++k) {
            const Mpfr angle = Mpfr::of(library::fr_atan2, Mpfr(k).get(), Mpfr(STEPS).get());
            arc_tangents[k] = Entry((180L * (angle / pi)).get());
        }
        Mpfr term = 1;
        for (long k = 0; k < 2 * TERMS; ++k, term = term / k) {
            inverse_factorials[k] = T(term.get());
        }
        for (long k = 0; k < TERMS; ++k) {
            arc_tangent_terms[k] = T((Mpfr(180) / pi / (2 * k + 1)).get());
        }
    }

    template <std::size_t N>
    static T look_up(const std::array<Entry, N> &table, const Rough<T> &k) {
        if (!all(k >= 0 && k < N)) {
            throw Rare{};
        }
        if constexpr (is_packed<T>) {
            return T(Pack::of([&](int i) { return table[static_cast<int>(k[i])].high; }),
                     Pack::of([&](int i) { return table[static_cast<int>(k[i])].low; }));
        } else {
            return table[static_cast<int>(k)];
        }
    }

    static const Circle &get() {
        static const Circle circle;
        return circle;
    }
};

// For an angle from 0 to 45°.
template <class T> Sines<T> small_sines(const T &degrees) {
    if constexpr (std::is_same_v<T, Mpfr>) {
        Sines<T> result;
        const T angle = degrees * T::of(library::fr_const_pi) / 180;
        library::fr_sin_cos(result.sine.get(), result.cosine.get(), angle.get(), MPFR_RNDN);
        return result;
    } else {
        const auto &circle = Circle<T>::get();
        const T angle = degrees * circle.degree;
        const Rough<T> k = nearest_whole(rough(angle) * circle.STEPS);
        const T rest = angle - T(k * (1.0 / circle.STEPS)), square = -(rest * rest);
        const auto series = [&](int first) {
            const auto coefficient = [&](int i) {
                return circle.inverse_factorials[2 * i + first];
            };
            return horner(coefficient, circle.TERMS, circle.WIDE_TERMS, square);
        };
        const T sine = series(1) * rest;
        const T cosine = series(0);
        const Sines<T> node = {circle.look_up(circle.sines, k), circle.look_up(circle.cosines, k)};
        return {node.sine * cosine + node.cosine * sine, node.cosine * cosine - node.sine * sine};
    }
}

// An angle as a count of right angles and a rest of at most 45°, which is exact before it is
// rounded.
template <class T> Sines<T> sines_of(const Rough<T> &quadrant, const T &rest) {
    auto [sine, cosine] = small_sines(magnitude(rest));
    sine = negated_if(is_negative(rest), choose(is_zero(magnitude(rest) - 45), cosine, sine));
    const auto is_turned = is_odd(quadrant), is_back = is_odd(nearest_whole(quadrant / 2 - 0.25));
    return {negated_if(is_back, choose(is_turned, cosine, sine)),
            negated_if(is_back, choose(is_turned, -sine, cosine))};
}

constexpr double MOST_DEGREES = 1e9;

template <class T> Sines<T> sines_of(const Rough<T> &degrees) {
    if (most(magnitude(degrees)) > MOST_DEGREES) {
        throw Rare{};
    }
    const Rough<T> quadrant = nearest_whole(degrees / 90);
    return sines_of<T>(quadrant, T(degrees - 90 * quadrant));
}

template <class T> Sines<T> sines_of(mpq_srcptr degrees) {
    const double size = rough(from_ratio<Limbs<1>>(degrees));
    if (!(std::fabs(size) < MOST_DEGREES)) {
        throw Rare{};
    }
    const long quadrant = std::lround(size / 90);
    __mpq_struct rest = {{}, *mpq_denref(degrees)};
    mpz_ptr upper = mpq_numref(&rest);
    library::z_init(upper);
    library::z_mul_si(upper, mpq_denref(degrees), 90 * quadrant);
    library::z_sub(upper, mpq_numref(degrees), upper);
    const T rounded = from_ratio<T>(&rest);
    library::z_clear(upper);
    return sines_of<T>(quadrant, rounded);
}

// The angle in degrees of a direction with 0 ≤ y ≤ x.
template <class T> T small_angle(const T &y, const T &x) {
    if constexpr (std::is_same_v<T, Mpfr>) {
        return 180L * T::of(library::fr_atan2, y.get(), x.get()) / T::of(library::fr_const_pi);
    } else {
        const auto &circle = Circle<T>::get();
        const Rough<T> k = nearest_whole(rough(y) / rough(x) * circle.STEPS);
        const T node(k * (1.0 / circle.STEPS));
        const T rest = (y - node * x) / (x + node * y); // the tangent of the angle from that node
        const auto coefficient = [&](int i) { return circle.arc_tangent_terms[i]; };
        const T sum = horner(coefficient, circle.TERMS, circle.WIDE_TERMS, -(rest * rest));
        return circle.look_up(circle.arc_tangents, k) + sum * rest;
    }
}

// In (-180, 180].
template <class T> T to_degrees(const Sines<T> &sines) {
    using R = Rough<T>;
    const T y = magnitude(sines.sine);
    const T x = magnitude(sines.cosine);
    const Truth<T> is_steep = is_below(x, y);
    const Truth<T> is_back = is_negative(sines.cosine);
    // The angle is counted from the nearest axis.
    const T small = small_angle(choose(is_steep, x, y), choose(is_steep, y, x));
    const R axis = choose(is_steep, R(90), choose(is_back, R(180), R(0)));
    const T angle = T(axis) + negated_if(is_steep != is_back, small);
    Truth<T> is_below_zero = is_negative(sines.sine);
    if (any(rough(angle) == 180)) {
        is_below_zero = is_below_zero && !is_zero(angle - 180);
    }
    return negated_if(is_below_zero, angle);
}

// The same where a sine or a cosine below 2^-noise counts as zero.
template <class T> T to_degrees(const Sines<T> &sines, long noise) {
    const Truth<T> is_level = smallness(sines.sine) >= noise;
    const Truth<T> is_upright = !is_level && smallness(sines.cosine) >= noise;
    return to_degrees<T>(
        {choose(is_level, T(0), sines.sine), choose(is_upright, T(0), sines.cosine)});
}
