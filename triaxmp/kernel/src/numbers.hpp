// What the solvers need of a number type beyond its operators, for each of them alike.
#pragma once

#include "double_double.hpp"

#include <array>
#include <cmath>
#include <tuple>
#include <type_traits>

template <class T>
constexpr bool is_packed = std::is_same_v<T, Pack> || std::is_same_v<T, Two<Pack>>;

template <class T>
constexpr bool is_double_double = std::is_same_v<T, Double_double> || std::is_same_v<T, Two<Pack>>;

// The hardware type that holds a number roughly, and the type of its comparisons.
template <class T> using Rough = std::conditional_t<is_packed<T>, Pack, double>;
template <class T> using Truth = std::conditional_t<is_packed<T>, Mask, bool>;

template <class T> constexpr int ROWS_OF = is_packed<T> ? PACKED : 1;

// The rough number with a function's value for each row's index.
template <class R, class Function> R gathered(Function function) {
    if constexpr (is_packed<R>) {
        return Pack::of(function);
    } else {
        return function(0);
    }
}

template <class T> Rough<T> rough(const T &a) { return static_cast<Rough<T>>(a); }

template <class U, class T, std::size_t N>
std::array<U, N> each_as(const std::array<T, N> &numbers) {
    std::array<U, N> result;
    std::transform(numbers.begin(), numbers.end(), result.begin(), [](const T &x) { return U(x); });
    return result;
}

template <class T, std::size_t N>
std::array<T, N> choose(Mask mask, std::array<T, N> a, const std::array<T, N> &b) {
    for (std::size_t i = 0; i < N; ++i) {
        a[i] = choose(mask, a[i], b[i]);
    }
    return a;
}

template <class T> int bits_of() {
    if constexpr (std::is_same_v<T, double>) {
        return 53;
    } else {
        return T::bits();
    }
}

constexpr long NO_SIZE = 1L << 40;

template <class T> Truth<T> is_zero(const T &a) {
    if constexpr (is_packed<T>) {
        return rough(a) == 0;
    } else {
        return sign(a) == 0;
    }
}

template <class T> Truth<T> is_negative(const T &a) {
    if constexpr (is_packed<T>) {
        return rough(a) < 0;
    } else {
        return sign(a) < 0;
    }
}

// About -log2|a|, and a huge count for zero.
template <class T> Rough<T> smallness(const T &a) {
    if constexpr (is_packed<T>) {
        return choose(rough(a) == 0, Pack(NO_SIZE), -exponent(a));
    } else {
        return sign(a) ? -exponent(a) : NO_SIZE;
    }
}

template <class T> T negated_if(Truth<T> truth, const T &a) { return choose(truth, -a, a); }
template <class T> T magnitude(const T &a) { return negated_if(is_negative(a), a); }
template <class T> Truth<T> is_below(const T &a, const T &b) {
    if constexpr (std::is_same_v<T, Pack>) {
        return a < b;
    } else if constexpr (std::is_same_v<T, Two<Pack>>) {
        return a.high < b.high || (a.high == b.high && a.low < b.low);
    } else {
        return is_negative(a - b);
    }
}
template <class T> T larger(const T &a, const T &b) { return choose(is_below(a, b), b, a); }
template <class T> T smaller(const T &a, const T &b) { return choose(is_below(a, b), a, b); }
template <class T> double least(const T &a) { return -most(-a); }

// The nearest whole number, for a rough one below 2^51.
template <class T> T nearest_whole(const T &a) { return a + 0x1.8p52 - 0x1.8p52; }
template <class T> Truth<T> is_odd(const T &whole) {
    return !(2 * nearest_whole(whole / 2) == whole);
}

// Results, and whether they are within the promise.
template <class T, std::size_t N> struct Checked {
    std::array<T, N> values;
    Truth<T> is_sound;
};

template <class T> T power(const T &base, int exponent) {
    if (exponent == 1) {
        return base;
    }
    const T half = power(base, exponent / 2);
    return exponent % 2 ? half * half * base : half * half;
}

// A polynomial whose coefficient k is a function of k. Its terms from `wide_terms` on must be so
// small that doubles do for them.
template <class T, class Coefficient>
T horner(Coefficient coefficient, int terms, int wide_terms, const T &x) {
    Rough<T> tail = 0;
    for (int k = terms - 1; k >= wide_terms; --k) {
        tail = tail * rough(x) + rough(coefficient(k));
    }
    T sum(tail);
    for (int k = wide_terms - 1; k >= 0; --k) {
        sum = sum * x + coefficient(k);
    }
    return sum;
}

template <class T> T from_ratio(mpq_srcptr x) {
    if constexpr (std::is_same_v<T, Mpfr>) {
        return Mpfr::of(library::fr_set_q, x);
    } else if constexpr (std::is_same_v<T, Double_double>) {
        return T(from_ratio<Limbs<2>>(x));
    } else {
        return T(mpq_numref(x)) / T(mpq_denref(x));
    }
}

// An input is an exact ratio, or the double or the pack of an array.
template <class T> T number_of(mpq_srcptr given) { return from_ratio<T>(given); }
template <class T> T number_of(const Rough<T> &given) { return T(given); }

template <class T> struct Complex {
    T re, im;

    using Ref = const Complex &;
    friend Complex operator+(Ref a, const T &b) { return {a.re + b, a.im}; }
    friend Complex operator+(Ref a, Ref b) { return {a.re + b.re, a.im + b.im}; }
    friend Complex operator-(Ref a, Ref b) { return {a.re - b.re, a.im - b.im}; }
    friend Complex operator-(const T &a, Ref b) { return {a - b.re, -b.im}; }
    friend Complex operator*(const T &a, Ref b) { return {a * b.re, a * b.im}; }
    friend Complex operator*(Ref a, const T &b) { return b * a; }
    friend Complex operator*(Ref a, Ref b) {
        return {a.re * b.re - a.im * b.im, a.re * b.im + a.im * b.re};
    }
    friend Complex operator/(const T &a, Ref b) { return a / b.norm() * Complex{b.re, -b.im}; }
    friend Complex operator/(Ref a, Ref b) { return a * (T(1) / b); }
    T norm() const { return re * re + im * im; }
    friend T magnitude(Ref a) { return sqrt(a.norm()); }
    // For an argument near 1, which is all that occurs.
    friend Complex sqrt(Ref a) {
        const T re = sqrt(ldexp(magnitude(a) + a.re, -1));
        return {re, ldexp(a.im / re, -1)};
    }
};

template <class T> using Vector = std::array<T, 3>;

template <class T> T dot(const Vector<T> &u, const Vector<T> &v) {
    return u[0] * v[0] + u[1] * v[1] + u[2] * v[2];
}
template <class T> Vector<T> plus(const Vector<T> &u, const Vector<T> &v) {
    return {u[0] + v[0], u[1] + v[1], u[2] + v[2]};
}
template <class T> Vector<T> minus(const Vector<T> &u, const Vector<T> &v) {
    return {u[0] - v[0], u[1] - v[1], u[2] - v[2]};
}

template <class T> Vector<T> times(const Vector<T> &u, const Vector<T> &v) {
    return {u[0] * v[0], u[1] * v[1], u[2] * v[2]};
}
template <class T> Vector<T> over(const Vector<T> &u, const Vector<T> &v) {
    return {u[0] / v[0], u[1] / v[1], u[2] / v[2]};
}
template <class T> Vector<T> scaled(const Vector<T> &u, const T &factor) {
    return {u[0] * factor, u[1] * factor, u[2] * factor};
}
template <class T> T norm(const Vector<T> &u) { return sqrt(dot(u, u)); }
template <class T> Vector<T> unit(const Vector<T> &u) { return scaled(u, T(1) / norm(u)); }

// Calls a formula with its arguments taken from numbers, arrays and tuples, in their order.
template <class T> auto spread(const T &one) { return std::tie(one); }
template <class T, std::size_t N> auto spread(const std::array<T, N> &several) {
    return std::apply([](const auto &...each) { return std::tie(each...); }, several);
}
template <class... T> auto spread(const std::tuple<T...> &several) {
    return std::apply([](const auto &...each) { return std::tie(each...); }, several);
}
template <class Formula, class... Groups> auto call(Formula formula, const Groups &...groups) {
    return std::apply(formula, std::tuple_cat(spread(groups)...));
}
