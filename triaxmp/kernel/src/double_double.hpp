// A number as the sum of two doubles, after Dekker (1971), or a pack of such numbers. It is the
// quickest type for 18 digits. As with Limbs, the error of a sum is relative to its larger operand.
#pragma once

#include "limbs.hpp"
#include "pack.hpp"

#include <cfenv>
#include <cstring>
#include <type_traits>

using std::fma;
using std::ldexp;
using std::sqrt;

// The power of two just above the size of a number that is not zero.
inline long exponent(double a) {
    Word pattern;
    std::memcpy(&pattern, &a, sizeof a);
    const long field = pattern >> 52 & 0x7ff;
    return field ? field - 1022 : std::ilogb(a) + 1;
}

inline Pack ldexp(Pack a, long power) { return a * power_of_two(power); }

template <class Part> struct Two {
    Part high = 0, low = 0;

    using Ref = const Two &;
    static constexpr int bits() { return 101; }

    Two() = default;
    Two(long small) : high(static_cast<double>(small)) {}
    Two(int value) : high(value) {}
    Two(Part large, Part small) : high(large), low(small) {}
    explicit Two(double value) : high(value) {}
    explicit Two(Pack value) : high(value) {}
    template <class Other> explicit Two(const Two<Other> &x) : high(x.high), low(x.low) {}
    template <int N> explicit Two(const Limbs<N> &x) {
        const double large = static_cast<double>(x);
        high = large, low = static_cast<double>(x - Limbs<N>(large));
    }
    explicit Two(mpfr_srcptr x) : Two(Limbs<2>(x)) {}

    template <int N> explicit operator Limbs<N>() const { return Limbs<N>(high) + Limbs<N>(low); }
    explicit operator Part() const { return high; }

    // For a `large` that is at least as large as `small`, or so cancelled that nothing is lost.
    static Two joined(Part large, Part small) {
        const Part sum = large + small;
        return {sum, small - (sum - large)};
    }

    // c - a·b with no rounding, for a c that is within a few last places of that product.
    static Part lacking(Part c, Part a, Part b) {
#if defined(__FMA__) || defined(__ARM_FEATURE_FMA)
        return fma(-a, b, c);
#else
        const auto upper = [](Part x) { return x * 0x1.0000002p27 - (x * 0x1.0000002p27 - x); };
        const Part a1 = upper(a), a2 = a - a1, b1 = upper(b), b2 = b - b1;
        return c - a * b - (a1 * b1 - a * b + a1 * b2 + a2 * b1 + a2 * b2);
#endif
    }

    friend Two operator-(Ref a) { return {-a.high, -a.low}; }
    [[gnu::always_inline]] friend Two operator+(Ref a, Ref b) {
        const Part sum = a.high + b.high, part = sum - a.high;
        return joined(sum, (a.high - (sum - part)) + (b.high - part) + (a.low + b.low));
    }
    [[gnu::always_inline]] friend Two operator-(Ref a, Ref b) { return a + -b; }
    [[gnu::always_inline]] friend Two operator*(Ref a, Ref b) {
        const Part product = a.high * b.high;
        return joined(product, a.high * b.low + a.low * b.high - lacking(product, a.high, b.high));
    }
    friend Two operator/(Ref a, Ref b) {
        const Part rough = a.high / b.high;
        return joined(rough, (lacking(a.high, rough, b.high) + (a.low - rough * b.low)) / b.high);
    }
    friend Two sqrt(Ref a) {
        const Part rough = sqrt(a.high), twice = choose(rough == 0, Part(1), rough + rough);
        return joined(rough, (lacking(a.high, rough, rough) + a.low) / twice);
    }
    friend Two ldexp(Ref a, long power) {
        return {a.high * power_of_two(power), a.low * power_of_two(power)};
    }
    friend Two choose(Mask mask, Ref a, Ref b) {
        return {choose(mask, a.high, b.high), choose(mask, a.low, b.low)};
    }
    friend auto sign(Ref a) { return sign(a.high); }
    friend auto exponent(Ref a) { return exponent(a.high); }
};

using Double_double = Two<double>;

// Hardware types have a limited range. What `work` gives is kept only if it never left it, and if
// no other library has changed the rounding.
template <class Work> [[gnu::noinline]] auto not_inlined(Work &work) { return work(); }
template <class Work> auto within_range(Work work) {
    constexpr int FAULTS = FE_OVERFLOW | FE_UNDERFLOW | FE_INVALID | FE_DIVBYZERO;
    if (std::fegetround() != FE_TONEAREST) {
        throw Rare{};
    }
    if (std::fetestexcept(FAULTS)) {
        std::feclearexcept(FAULTS);
    }
    const auto result = not_inlined(work);
    return std::fetestexcept(FAULTS) ? throw Rare{} : result;
}
