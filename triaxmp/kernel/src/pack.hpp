// The doubles of several rows of an array, which the processor works on together.
//
// The solvers are written once, for single numbers and for packs. A comparison of packs gives a
// Mask. Where rows often differ in a condition, a solver uses `choose`, `any` or `all`. An ordinary
// `if` holds only while the rows agree. Otherwise it throws Rare, and they are solved one by one.
// So does the sign, the exponent or the largest of a pack with a NaN or an infinity, just as that
// of a single number does. No loop may depend on that, though: each has a bound, or polls for
// Ctrl-C.
#pragma once

#include "library.hpp"

#include <cmath>

#ifdef __AVX2__
#include <immintrin.h>
constexpr int VECTOR_LANES = 4;
#else
constexpr int VECTOR_LANES = 2;
#endif

// Nearly every operation of a solver waits for the one before it. So a pack fills two vector
// registers, and the processor works on one while the other waits.
constexpr int PACKED = 2 * VECTOR_LANES;

using Doubles = double __attribute__((vector_size(8 * VECTOR_LANES)));
using Words = decltype(Doubles{} < Doubles{});

struct Mask {
    Words first, second;

    Mask(Words one, Words other) : first(one), second(other) {}
    Mask(bool truth) : first(Words{} - static_cast<long>(truth)), second(first) {}
    explicit operator bool() const {
        return !any(*this) ? false : all(*this) ? true : throw Rare{};
    }

    friend bool any(const Mask &a) {
        const Words either = a.first | a.second;
#ifdef __AVX2__
        return _mm256_movemask_pd(Doubles(either));
#else
        return either[0] | either[1];
#endif
    }
    friend bool all(const Mask &a) { return !any(!a); }
    friend Mask operator!(const Mask &a) { return {~a.first, ~a.second}; }
    friend Mask operator&&(const Mask &a, const Mask &b) {
        return {a.first & b.first, a.second & b.second};
    }
    friend Mask operator!=(const Mask &a, const Mask &b) {
        return {a.first ^ b.first, a.second ^ b.second};
    }
    friend Mask operator||(const Mask &a, const Mask &b) {
        return {a.first | b.first, a.second | b.second};
    }
};

struct Pack {
    Doubles first, second;

    using Ref = const Pack &;
    static constexpr int bits() { return 53; }

    Pack(double same = 0) : first(same - Doubles{}), second(first) {}
    Pack(Doubles one, Doubles other) : first(one), second(other) {}

    double operator[](int row) const {
        return row < VECTOR_LANES ? first[row] : second[row - VECTOR_LANES];
    }

    // The pack of a function's value for each row's index.
    template <class Function> static Pack of(Function function) {
        Doubles one = {}, other = {};
        for (int i = 0; i < VECTOR_LANES; ++i) {
            one[i] = function(i);
            other[i] = function(i + VECTOR_LANES);
        }
        return {one, other};
    }

    friend Pack operator-(Ref a) { return {-a.first, -a.second}; }
    friend Pack operator+(Ref a, Ref b) { return {a.first + b.first, a.second + b.second}; }
    friend Pack operator-(Ref a, Ref b) { return {a.first - b.first, a.second - b.second}; }
    friend Pack operator*(Ref a, Ref b) { return {a.first * b.first, a.second * b.second}; }
    friend Pack operator/(Ref a, Ref b) { return {a.first / b.first, a.second / b.second}; }
    friend Mask operator<(Ref a, Ref b) { return {a.first < b.first, a.second < b.second}; }
    friend Mask operator>(Ref a, Ref b) { return b < a; }
    friend Mask operator>=(Ref a, Ref b) { return {a.first >= b.first, a.second >= b.second}; }
    friend Mask operator<=(Ref a, Ref b) { return b >= a; }
    friend Mask operator==(Ref a, Ref b) { return {a.first == b.first, a.second == b.second}; }

    friend Pack choose(const Mask &mask, Ref a, Ref b) {
        return {blended(mask.first, a.first, b.first), blended(mask.second, a.second, b.second)};
    }
    friend Pack sqrt(Ref a) { return {root(a.first), root(a.second)}; }
    friend Pack fma(Ref a, Ref b, Ref c) {
        return {fused(a.first, b.first, c.first), fused(a.second, b.second, c.second)};
    }
    friend Pack sign(Ref a) {
        a.require_finite();
        return choose(a > 0, Pack(1), choose(a < 0, Pack(-1), Pack(0)));
    }
    // The bits of the exponent are moved to the end of the mantissa of 2^52.
    friend Pack exponent(Ref a) {
        a.require_finite();
        const auto moved = [](Doubles x) {
            return Doubles((Words(x) & EXPONENT_BITS) >> 52 | Words(0x1p52 - Doubles{}));
        };
        return Pack(moved(a.first), moved(a.second)) - (0x1p52 + 1022);
    }
    // The largest row.
    friend double most(Ref a) {
        a.require_finite();
        const Doubles larger = blended(a.first < a.second, a.second, a.first);
        double found = larger[0];
        for (int i = 1; i < VECTOR_LANES; ++i) {
            found = std::max(found, larger[i]);
        }
        return found;
    }

  private:
    static constexpr long EXPONENT_BITS = 0x7ff0000000000000;

    void require_finite() const {
        const auto is_special = [](Doubles x) {
            return (Words(x) & EXPONENT_BITS) == EXPONENT_BITS;
        };
        if (any(Mask(is_special(first), is_special(second)))) {
            throw Rare{};
        }
    }

#ifdef __AVX2__
    static Doubles blended(Words mask, Doubles a, Doubles b) {
        return _mm256_blendv_pd(b, a, Doubles(mask));
    }
    static Doubles root(Doubles a) { return _mm256_sqrt_pd(a); }
    static Doubles fused(Doubles a, Doubles b, Doubles c) { return _mm256_fmadd_pd(a, b, c); }
#else
    static Doubles blended(Words mask, Doubles a, Doubles b) {
        return Doubles((Words(a) & mask) | (Words(b) & ~mask));
    }
    static Doubles root(Doubles a) { return Doubles{std::sqrt(a[0]), std::sqrt(a[1])}; }
    static Doubles fused(Doubles a, Doubles b, Doubles c) {
        return Doubles{std::fma(a[0], b[0], c[0]), std::fma(a[1], b[1], c[1])};
    }
#endif
};

inline double row_of(const Pack &a, int row) { return a[row]; }
inline bool row_of(const Mask &a, int row) {
    return row < VECTOR_LANES ? a.first[row] : a.second[row - VECTOR_LANES];
}

// The same for single numbers.
inline double row_of(double a, int) { return a; }
inline bool any(bool truth) { return truth; }
inline bool all(bool truth) { return truth; }
inline double most(double a) { return std::isfinite(a) ? a : throw Rare{}; }
inline int sign(double a) { return (most(a) > 0) - (a < 0); }
template <class T> T choose(bool truth, const T &a, const T &b) { return truth ? a : b; }
