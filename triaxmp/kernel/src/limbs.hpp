// A floating number of N limbs, inline. Its operations truncate, so they are within a few units
// of the last place, and mirror images stay exact mirror images.
//
// The value is ±0.m × 2^e, where m has its top bit set, or is zero. The last limb is the highest.
#pragma once

#include "mpfr_number.hpp"

#include <array>
#include <cmath>
#include <cstdint>
#include <cstring>

using Word = std::uint64_t;
__extension__ using Double_word = unsigned __int128;

inline double power_of_two(long power) {
    const Word pattern = std::labs(power) < 1000 ? Word(power + 1023) << 52 : throw Rare{};
    double value;
    std::memcpy(&value, &pattern, sizeof value);
    return value;
}

template <int N> struct Limbs {
    Word m[N] = {};
    long e = 0;
    bool negative = false;

    // Four bits are not counted, which covers the difference from correct rounding.
    static constexpr int bits() { return 64 * N - 4; }

    Limbs() = default;
    Limbs(long value) : e(64), negative(value < 0) {
        m[N - 1] = static_cast<Word>(std::labs(value));
        if (value) {
            const int zeros = __builtin_clzll(m[N - 1]);
            m[N - 1] <<= zeros, e -= zeros;
        }
    }
    Limbs(int value) : Limbs(static_cast<long>(value)) {}
    explicit Limbs(double value) : negative(value < 0) {
        if (!std::isfinite(value)) {
            throw Rare{};
        }
        int power;
        m[N - 1] = static_cast<Word>(std::frexp(std::fabs(value), &power) * 0x1p64);
        e = power;
    }
    explicit Limbs(mpfr_srcptr x) : negative(x->_mpfr_sign < 0) {
        if (library::is_regular(x)) {
            e = x->_mpfr_exp;
            take_top(x->_mpfr_d, library::limb_count(x->_mpfr_prec));
        } else if (!library::is_zero(x)) {
            throw Rare{};
        }
    }
    explicit Limbs(mpz_srcptr x) {
        const int count = std::abs(x->_mp_size);
        Limbs<N + 1> wide; // a limb more, for the bits that the shift brings in
        wide.take_top(x->_mp_d, count);
        wide.e = 64L * count, wide.negative = x->_mp_size < 0;
        *this = Limbs(wide.normalised());
    }
    template <int M> explicit Limbs(const Limbs<M> &x) : e(x.e), negative(x.negative) {
        take_top(x.m, M);
    }

    // Correctly rounded, but for numbers below the normal range.
    explicit operator double() const {
        Word top = m[N - 1];
        for (int i = 0; i < N - 1; ++i) {
            top |= m[i] != 0;
        }
        const double mantissa = negative ? -static_cast<double>(top) : static_cast<double>(top);
        return std::labs(e) < 900
                   ? mantissa * power_of_two(e - 64)
                   : std::ldexp(mantissa, static_cast<int>(std::clamp(e - 64, -5000L, 5000L)));
    }

    template <class Limb> void take_top(const Limb *limbs, int count) {
        for (int i = 1; i <= N && i <= count; ++i) {
            m[N - i] = limbs[count - i];
        }
    }

    // Bits from `high` and `low` side by side, after a shift to the left by 0 to 63.
    static Word shifted(Word high, Word low, int by) {
        return high << by | (low >> 1) >> (63 - by);
    }

    Limbs &normalised() {
        for (int moves = 0; !m[N - 1]; ++moves) {
            if (moves == N - 1) {
                return *this;
            }
            for (int i = N - 1; i > 0; --i) {
                m[i] = m[i - 1];
            }
            m[0] = 0, e -= 64;
        }
        const int zeros = __builtin_clzll(m[N - 1]);
        for (int i = N - 1; i >= 0; --i) {
            m[i] = shifted(m[i], i ? m[i - 1] : 0, zeros);
        }
        e -= zeros;
        return *this;
    }

    // a + b, with `negative` in place of b's own sign.
    [[gnu::noinline]] static Limbs sum(const Limbs &a, const Limbs &b, bool negative) {
        const bool swap = b.m[N - 1] && (!a.m[N - 1] || b.e > a.e);
        const Limbs &large = swap ? b : a, &small = swap ? a : b;
        Limbs r = large;
        r.negative = swap ? negative : a.negative;
        if (!small.m[N - 1] || large.e - small.e >= 64 * N) {
            return r;
        }
        Word aligned[N];
        const int gap = static_cast<int>(large.e - small.e), by = gap % 64;
        for (int i = 0; i < N; ++i) {
            aligned[i] = small.m[i];
        }
        for (int words = gap / 64; words > 0; --words) {
            for (int i = 0; i < N; ++i) {
                aligned[i] = i + 1 < N ? aligned[i + 1] : 0;
            }
        }
        // A difference is the sum with the two's complement.
        const bool subtracts = a.negative != negative;
        const Word flip = -static_cast<Word>(subtracts);
        Double_word carry = subtracts;
        for (int i = 0; i < N; ++i) {
            const Word above = i + 1 < N ? aligned[i + 1] : 0;
            carry += static_cast<Double_word>(r.m[i]) +
                     ((aligned[i] >> by | (above << 1) << (63 - by)) ^ flip);
            r.m[i] = static_cast<Word>(carry), carry >>= 64;
        }
        if (!subtracts) {
            const int overflow = static_cast<int>(carry);
            for (int i = 0; i < N; ++i) {
                const Word above = i + 1 < N ? r.m[i + 1] : 1;
                r.m[i] = r.m[i] >> overflow | (above << 63 & -static_cast<Word>(overflow));
            }
            r.e += overflow;
            return r;
        }
        if (!carry) { // b was the larger after all
            carry = 1, r.negative = !r.negative;
            for (int i = 0; i < N; ++i) {
                carry += ~r.m[i];
                r.m[i] = static_cast<Word>(carry), carry >>= 64;
            }
        }
        return r.normalised();
    }

    // The upper half of the long product, and one limb more.
    [[gnu::noinline]] static Limbs product(const Limbs &a, const Limbs &b) {
        Word top[N + 1] = {};
        for (int i = 0; i < N; ++i) {
            Word carry =
                i < N - 1
                    ? static_cast<Word>(static_cast<Double_word>(a.m[i]) * b.m[N - 2 - i] >> 64)
                    : 0;
            for (int j = N - 1 - i; j < N; ++j) {
                Word &place = top[i + j - (N - 1)];
                const Double_word term = static_cast<Double_word>(a.m[i]) * b.m[j] + place + carry;
                place = static_cast<Word>(term), carry = static_cast<Word>(term >> 64);
            }
            top[i + 1] = carry;
        }
        Limbs r;
        const int zeros = !(top[N] >> 63);
        for (int i = 0; i < N; ++i) {
            r.m[i] = shifted(top[i + 1], top[i], zeros);
        }
        r.e = top[N] ? a.e + b.e - zeros : 0, r.negative = a.negative != b.negative;
        return r;
    }

    // Long division, as in Knuth's Algorithm D. Each trial digit is at most two too large.
    [[gnu::noinline]] static Limbs quotient(const Limbs &a, const Limbs &b) {
        if (!b.m[N - 1]) {
            throw Rare{};
        }
        Word rest[N + 1] = {};
        std::copy_n(a.m, N, rest);
        Limbs<N + 1> q;
        for (int digit = N; digit >= 0; --digit) {
            const Double_word head = static_cast<Double_word>(rest[N]) << 64 | rest[N - 1];
            Word trial = rest[N] >= b.m[N - 1] ? ~Word{0} : static_cast<Word>(head / b.m[N - 1]);
            Word borrow = 0;
            for (int i = 0; i < N; ++i) {
                const Double_word term = static_cast<Double_word>(trial) * b.m[i] + borrow;
                borrow = static_cast<Word>(term >> 64) + (rest[i] < static_cast<Word>(term));
                rest[i] -= static_cast<Word>(term);
            }
            for (rest[N] -= borrow; rest[N]; --trial) {
                Double_word carry = 0;
                for (int i = 0; i <= N; ++i) {
                    carry += static_cast<Double_word>(rest[i]) + (i < N ? b.m[i] : 0);
                    rest[i] = static_cast<Word>(carry), carry >>= 64;
                }
            }
            q.m[digit] = trial;
            for (int i = N; i >= 0; --i) {
                rest[i] = i ? rest[i - 1] : 0;
            }
        }
        q.e = a.m[N - 1] ? a.e - b.e + 64 : 0, q.negative = a.negative != b.negative;
        return Limbs(q.normalised());
    }

    // Newton's method on the reciprocal root, from a double, and a last step on the root itself.
    [[gnu::noinline]] static Limbs root(const Limbs &a) {
        if (!a.m[N - 1] || a.negative) {
            return a.m[N - 1] ? throw Rare{} : Limbs();
        }
        const long half = a.e / 2;
        const double scaled =
            static_cast<double>(a.m[N - 1]) * (a.e % 2 ? a.e > 0 ? 0x1p-63 : 0x1p-65 : 0x1p-64);
        Limbs inverse = ldexp(Limbs(1 / std::sqrt(scaled)), -half);
        for (int correct = 50; 2 * correct < 64 * N + 2; correct = 2 * correct - 1) {
            inverse = inverse + ldexp(inverse * (1 - a * inverse * inverse), -1);
        }
        const Limbs rough = a * inverse;
        return rough + ldexp(inverse * (a - rough * rough), -1);
    }

    using Ref = const Limbs &;
    friend Limbs operator+(Ref a, Ref b) { return sum(a, b, b.negative); }
    friend Limbs operator-(Ref a, Ref b) { return sum(a, b, !b.negative); }
    friend Limbs operator*(Ref a, Ref b) { return product(a, b); }
    friend Limbs operator/(Ref a, Ref b) { return quotient(a, b); }
    friend Limbs operator/(Ref a, long b) {
        static const auto reciprocals = [] { // series divide by small integers all the time
            std::array<Limbs, 256> table;
            for (long i = 1; i < 256; ++i) {
                table[i] = quotient(1, i);
            }
            return table;
        }();
        return 0 < b && b < 256 ? a * reciprocals[b] : quotient(a, b);
    }
    friend Limbs operator-(Limbs a) { return a.negative = !a.negative, a; }
    friend Limbs sqrt(Ref a) { return root(a); }
    friend Limbs ldexp(Limbs a, long power) { return a.e += power, a; }
    friend int sign(Ref a) { return !a.m[N - 1] ? 0 : a.negative ? -1 : 1; }
    friend long exponent(Ref a) { return a.e; }
};
