// The classical Runge-Kutta method, with the very bits of paper/runge_kutta.py.
#pragma once

#include "formulas.hpp"
#include "interrupt.hpp"
#include "quad.hpp"

#include <cfloat>

// The state (x, y, z, dx, dy, dz), the step, and the two ratios of the axes.
template <class T> using Run = std::array<T, 9>;

template <class T> [[gnu::flatten]] void integrate(Run<T> &run, long count, Unlocked &unlocked) {
    using State = std::array<T, 6>;
    const T step = run[6], half = step / 2, sixth = step / 6, qy = run[7], qz = run[8];
    State y = {run[0], run[1], run[2], run[3], run[4], run[5]};
    const auto slope = [&](const State &at) { return call(formulas::geodesic_rhs<T>, at, qy, qz); };
    const auto ahead = [&](const T &by, const State &k) {
        return State{y[0] + by * k[0], y[1] + by * k[1], y[2] + by * k[2],
                     y[3] + by * k[3], y[4] + by * k[4], y[5] + by * k[5]};
    };
    for (long done = 0; done < count; ++done) {
        const State a = slope(y), b = slope(ahead(half, a)), c = slope(ahead(half, b));
        const State d = slope(ahead(step, c));
        for (int i = 0; i < 6; ++i) {
            const T middle = b[i] + c[i];
            y[i] = y[i] + sixth * (a[i] + middle + middle + d[i]);
        }
        unlocked.poll_at(done + 1);
    }
    std::copy(y.begin(), y.end(), run.begin());
}

// A power of two within the range of every hardware type, by steps that are all exact.
template <class T> T with_exponent(T value, long power) {
    const double factor = power < 0 ? 0.5 : 2.0;
    for (long i = 0; i < std::labs(power); ++i) {
        value *= factor;
    }
    return value;
}

constexpr long HARDWARE_EXPONENT = 900;

template <class T> T to_hardware(const Mpfr &number) {
    const Limbs<2> exact(number.get());
    if (sign(exact) && std::labs(exact.e) > HARDWARE_EXPONENT) {
        throw Rare{};
    }
    const T fraction =
        (static_cast<T>(exact.m[1]) + static_cast<T>(exact.m[0]) * 0x1p-64) * 0x1p-64;
    const T size = sign(exact) ? with_exponent(fraction, exact.e) : fraction;
    return exact.negative ? -size : size;
}

// As the sum of three doubles, which hold all of the widest type.
template <class T> Mpfr from_hardware(T value) {
    const double first = static_cast<double>(value), second = static_cast<double>(value - first);
    if (!std::isfinite(first) ||
        (value != 0 && std::abs(std::ilogb(first) + 0L) > HARDWARE_EXPONENT)) {
        throw Rare{};
    }
    Mpfr exact;
    {
        const Mpfr::Precision wide(192);
        exact = Mpfr(first);
        exact = value == 0
                    ? exact
                    : exact + Mpfr(second) + Mpfr(static_cast<double>(value - first - second));
    }
    return Mpfr(exact.get());
}

// False if the run leaves the range of the type, which `precision` does not limit.
template <class T> bool integrate_in_hardware(Run<Mpfr> &run, long count, Unlocked &unlocked) {
    try {
        run = within_range([&] {
            Run<T> own;
            Run<Mpfr> result;
            std::transform(run.begin(), run.end(), own.begin(), to_hardware<T>);
            integrate(own, count, unlocked);
            std::transform(own.begin(), own.end(), result.begin(), from_hardware<T>);
            return result;
        });
        return true;
    } catch (const Rare &) {
        return false;
    }
}

inline void runge_kutta(Run<Mpfr> &run, long count, Unlocked &unlocked) {
    bool done = false;
    if (Mpfr::precision == DBL_MANT_DIG && FLT_EVAL_METHOD == 0) {
        done = integrate_in_hardware<double>(run, count, unlocked);
    } else if (Mpfr::precision == LDBL_MANT_DIG && LDBL_MANT_DIG != 106) { // not two doubles
        done = integrate_in_hardware<long double>(run, count, unlocked);
    } else if (Mpfr::precision == Quad::BITS) {
        Run<Quad> own;
        std::transform(run.begin(), run.end(), own.begin(),
                       [](const Mpfr &x) { return Quad(Limbs<2>(x.get())); });
        integrate(own, count, unlocked);
        std::transform(own.begin(), own.end(), run.begin(), [](Quad x) { return Mpfr(x); });
        done = true;
    }
    if (!done) {
        integrate(run, count, unlocked);
    }
}
