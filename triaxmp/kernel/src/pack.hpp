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
constexpr int PACKED = 4;
#else
constexpr int PACKED = 2;
#endif

using Doubles = double __attribute__((vector_size(8 * PACKED)));
using Words = decltype(Doubles{} < Doubles{});

struct Mask {
    Words bits;

    Mask(Words given) : bits(given) {}
    Mask(bool truth) : bits(Words{} - static_cast<long>(truth)) {}
    explicit operator bool() const {
        return !any(*this) ? false : all(*this) ? true : throw Rare{};
    }

    friend bool any(Mask a) {
#ifdef __AVX2__
        return _mm256_movemask_pd(Doubles(a.bits));
#else
        return a.bits[0] | a.bits[1];
#endif
    }
    friend bool all(Mask a) { return !any(!a); }
    friend Mask operator!(Mask a) { return ~a.bits; }
    friend Mask operator&&(Mask a, Mask b) { return a.bits & b.bits; }
    friend Mask operator||(Mask a, Mask b) { return a.bits | b.bits; }
};

struct Pack {
    Doubles rows;

    Pack(double same = 0) : rows(same - Doubles{}) {}
    Pack(Doubles given) : rows(given) {}
    static constexpr int bits() { return 53; }

    // The pack of a function's value for each row's index.
    template <class Function> static Pack of(Function function) {
        Pack result;
        for (int i = 0; i < PACKED; ++i) {
            result.rows[i] = function(i);
        }
        return result;
    }

    friend Pack operator-(Pack a) { return -a.rows; }
    friend Pack operator+(Pack a, Pack b) { return a.rows + b.rows; }
    friend Pack operator-(Pack a, Pack b) { return a.rows - b.rows; }
    friend Pack operator*(Pack a, Pack b) { return a.rows * b.rows; }
    friend Pack operator/(Pack a, Pack b) { return a.rows / b.rows; }
    friend Mask operator<(Pack a, Pack b) { return a.rows < b.rows; }
    friend Mask operator>(Pack a, Pack b) { return b < a; }
    friend Mask operator>=(Pack a, Pack b) { return a.rows >= b.rows; }
    friend Mask operator==(Pack a, Pack b) { return a.rows == b.rows; }

    friend Pack choose(Mask mask, Pack a, Pack b) {
        return Doubles((Words(a.rows) & mask.bits) | (Words(b.rows) & ~mask.bits));
    }
    friend Pack sqrt(Pack a) {
        return of([&](int i) { return std::sqrt(a.rows[i]); });
    }
    friend Pack fma(Pack a, Pack b, Pack c) {
        return of([&](int i) { return std::fma(a.rows[i], b.rows[i], c.rows[i]); });
    }
    friend Pack sign(Pack a) {
        a.require_finite();
        return choose(a > 0, Pack(1), choose(a < 0, Pack(-1), Pack(0)));
    }
    // The bits of the exponent are moved to the end of the mantissa of 2^52.
    friend Pack exponent(Pack a) {
        a.require_finite();
        const Words field = (Words(a.rows) & EXPONENT_BITS) >> 52;
        return Doubles(field | Words(Pack(0x1p52).rows)) - (0x1p52 + 1022);
    }
    // The largest row.
    friend double most(Pack a) {
        a.require_finite();
        double found = a.rows[0];
        for (int i = 1; i < PACKED; ++i) {
            found = std::max(found, a.rows[i]);
        }
        return found;
    }

    static constexpr long EXPONENT_BITS = 0x7ff0000000000000;

    void require_finite() const {
        if (any(Mask((Words(rows) & EXPONENT_BITS) == EXPONENT_BITS))) {
            throw Rare{};
        }
    }
};

inline double row_of(Pack a, int index) { return a.rows[index]; }
inline bool row_of(Mask a, int index) { return a.bits[index]; }

// The same for single numbers.
inline double row_of(double a, int) { return a; }
inline bool any(bool truth) { return truth; }
inline bool all(bool truth) { return truth; }
inline double most(double a) { return std::isfinite(a) ? a : throw Rare{}; }
inline int sign(double a) { return (most(a) > 0) - (a < 0); }
template <class T> T choose(bool truth, const T &a, const T &b) { return truth ? a : b; }
