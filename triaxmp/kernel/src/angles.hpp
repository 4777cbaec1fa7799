// Degrees to sines and back, exactly at multiples of 90°. The twin of numeric/angles.py.
#pragma once

#include "numbers.hpp"

template <class T> struct Sines {
    T sine, cosine;
};

// The sines of the multiples of 1/64 up to 45°, and the coefficients of short series about them.
template <class T> struct Circle {
    static constexpr int STEPS = 64, NODES = 52;
    // A residue is below 2^-7, so each two powers of it gain 14 bits.
    static constexpr int TERMS = T::bits() / 14 + 1;
    Sines<T> nodes[NODES];
    T inverse_factorials[2 * TERMS], inverse_odds[TERMS], degree, degrees_a_radian;

    Circle() {
        const Mpfr::Precision precision(T::bits() + 64);
        for (long k = 0; k < NODES; ++k) {
            Mpfr sine, cosine;
            library::fr_sin_cos(sine.get(), cosine.get(), (Mpfr(k) / STEPS).get(), MPFR_RNDN);
            nodes[k] = {T(sine.get()), T(cosine.get())};
        }
        Mpfr term = 1;
        for (long k = 0; k < 2 * TERMS; ++k, term = term / k) {
            inverse_factorials[k] = T(term.get());
        }
        for (long k = 0; k < TERMS; ++k) {
            inverse_odds[k] = T((Mpfr(1) / (2 * k + 1)).get());
        }
        const Mpfr pi = Mpfr::of(library::fr_const_pi);
        degree = T((pi / 180).get()), degrees_a_radian = T((Mpfr(180) / pi).get());
    }
    Sines<T> node(const Rough<T> &k) const {
        if (!(least(k) >= 0 && most(k) < NODES)) {
            throw Rare{};
        }
        if constexpr (is_packed<T>) {
            const auto picked = [&](T Sines<T>::*which) {
                const auto at = [&](int i) -> const T & { return nodes[int(k.rows[i])].*which; };
                return T(Pack::of([&](int i) { return at(i).high.rows[0]; }),
                         Pack::of([&](int i) { return at(i).low.rows[0]; }));
            };
            return {picked(&Sines<T>::sine), picked(&Sines<T>::cosine)};
        } else {
            return nodes[static_cast<int>(k)];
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
        const T rest = angle - ldexp(T(k), -6), square = -(rest * rest);
        T sine = 0, cosine = 0;
        for (int i = circle.TERMS - 1; i >= 0; --i) {
            sine = sine * square + circle.inverse_factorials[2 * i + 1];
            cosine = cosine * square + circle.inverse_factorials[2 * i];
        }
        sine = sine * rest;
        const auto node = circle.node(k);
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
        // A cubic gives the angle to within 0.002, which is near enough to choose a node.
        const Rough<T> r = rough(y) / rough(x);
        const Rough<T> k = nearest_whole(r * (1.0301 - r * (0.1784 + 0.0663 * r)) * circle.STEPS);
        const auto node = circle.node(k);
        const T tangent = (y * node.cosine - x * node.sine) / (x * node.cosine + y * node.sine);
        const T square = -(tangent * tangent);
        T sum = 0;
        for (long i = circle.TERMS - 1; i >= 0; --i) {
            sum = sum * square + circle.inverse_odds[i];
        }
        return (ldexp(T(k), -6) + sum * tangent) * circle.degrees_a_radian;
    }
}

// In (-180, 180]. A sine or cosine below 2^-noise counts as zero.
template <class T> T to_degrees(const Sines<T> &sines, long noise = NO_SIZE) {
    const auto &[sine, cosine] = sines;
    const auto is_level = smallness(sine) >= noise;
    const T y = choose(is_level, T(0), magnitude(sine));
    const T x = choose(!is_level && smallness(cosine) >= noise, T(0), magnitude(cosine));
    const auto is_steep = is_below(x, y);
    T angle = small_angle(choose(is_steep, x, y), choose(is_steep, y, x));
    angle = choose(is_steep, 90 - angle, angle);
    angle = choose(is_negative(cosine), 180 - angle, angle);
    return negated_if(is_negative(sine) && !is_level && !is_zero(angle - 180), angle);
}
