// The series that fix an exact step of a given size. It takes the same steps as
// geodesic/flow/spectrum.py.
#pragma once

#include "formulas.hpp"

#include <vector>

constexpr double LEAST_GAIN = 3, TERM_COST = 0.27;

inline double best_step(double duration, double centre, int bits) {
    const double span = std::max(std::fabs(duration), 1e-9) * std::sqrt(centre / 3);
    double gain = 6;
    for (int i = 0; i < 3; ++i) {
        const double balance =
            2 * std::log2(TERM_COST * bits * 2 / std::log(2) / (span * gain * gain));
        gain = std::max(LEAST_GAIN, (gain + balance) / 2);
    }
    return std::sqrt(3 / centre * std::exp2(-gain));
}

inline double longest_step(double centre) { return std::sqrt(3 / centre * std::exp2(-LEAST_GAIN)); }

// A real polynomial at a complex point, as its remainder after division by (x - ξ)(x - conj ξ).
// That takes half the products of Horner's rule.
template <class T, class Terms>
Complex<T> polynomial(const Terms &terms, int count, const Complex<T> &xi) {
    const T twice = ldexp(xi.re, 1), norm = xi.norm();
    T high = terms[count - 1], low = terms[count - 2];
    for (int k = count - 3; k >= 0; --k) {
        const T next = low + twice * high;
        low = terms[k] - norm * high, high = next;
    }
    return high * xi + low;
}

// With PHASES = 2 it also has the phase of Jacobi fields.
template <class T, int PHASES> class Spectrum {
    std::array<T, 5> factors, slopes, window = {1, 0, 0, 0, 0};
    std::array<T, PHASES> poles, quotients;
    std::vector<T> drift;
    std::array<std::vector<T>, PHASES> phases;
    int bits;

    void extend(int terms) {
        drift.reserve(terms);
        for (long k = static_cast<long>(drift.size()); k < terms; ++k) {
            for (int j = 0; j < 5; ++j) {
                factors[j] = factors[j] + slopes[j];
            }
            const auto [newest, term] = call(formulas::series_term<T>, k, factors, window);
            window = {newest, window[0], window[1], window[2], window[3]};
            drift.push_back(term);
            for (int i = 0; i < PHASES; ++i) {
                const auto [quotient, phase] =
                    formulas::phase_term(k, newest, quotients[i], poles[i]);
                quotients[i] = quotient;
                phases[i].reserve(terms);
                phases[i].push_back(phase);
            }
        }
    }

  public:
    T centre;
    std::array<T, 6> F;

    Spectrum(const T &w2, const T &w3, const T &jacobi_weight, int wanted_bits)
        : drift{T(1) / 3}, bits(wanted_bits), centre(ldexp(w3, -1)) {
        const auto coefficients = formulas::spectral_polynomial(w2, w3, jacobi_weight, centre);
        const auto recurrence = call(formulas::series_recurrence<T>, coefficients);
        F[0] = 1;
        for (int j = 0; j < 5; ++j) {
            F[j + 1] = coefficients[j], factors[j] = recurrence[j], slopes[j] = recurrence[j + 5];
        }
        for (int i = 0; i < PHASES; ++i) {
            poles[i] = i ? centre - jacobi_weight : centre, quotients[i] = 1,
            phases[i] = {T(1) / 5};
        }
    }

    struct Solution {
        Complex<T> zeta;
        std::array<T, PHASES> phases;
    };

    // `guess` is Im ζ to that many `correct` bits, if that is more than the formula gives.
    Solution solve(const T &step, const T &guess = T(0), double correct = 0) {
        const T ratio = centre * step * step;
        const double size = least(smallness(ratio));
        const double gain = std::log2(2.7) + (size > 60 ? size : -std::log2(most(rough(ratio))));
        if (gain < 1) {
            throw Rare{};
        }
        const auto terms_for = [&](double wanted) {
            return std::max(2, static_cast<int>(std::ceil((wanted + 2) / gain)));
        };
        const double needed = bits - 1.5 * gain;
        extend(terms_for(needed));
        const T imaginary = correct > 2 * gain ? guess : formulas::step_guess(step, F[1]);
        Complex<T> zeta = {ldexp(step, -1), imaginary};
        correct = std::min(std::max(correct, 2 * gain), bits - 2.0);
        for (int tries = 0; correct < needed; ++tries) {
            const Complex<T> xi = zeta * zeta;
            const double aim = std::min(needed, 2 * correct + 4);
            const T rest = (zeta * xi * polynomial(drift, terms_for(aim), xi)).re;
            const T correction = rest / (xi / sqrt(polynomial(F, 6, xi))).im;
            zeta.im = zeta.im + correction;
            correct = std::min(aim, 2 * least(smallness(correction) - smallness(zeta.im) - 1));
            if (tries == 40) {
                throw Rare{};
            }
        }
        Solution solution = {zeta, {}};
        const Complex<T> xi = zeta * zeta, fifth = zeta * xi * xi;
        for (int i = 0; i < PHASES; ++i) {
            const auto sum = polynomial(phases[i], terms_for(std::max(needed - gain, 0.0)), xi);
            solution.phases[i] = ldexp((fifth * sum).re, 1);
        }
        return solution;
    }

    Complex<T> root_F(const Complex<T> &zeta) const { return sqrt(polynomial(F, 6, zeta * zeta)); }

    // How fast Im ζ and the time of a step grow with its size.
    std::array<T, 2> rates(const Solution &solution) const {
        return formulas::step_rates(solution.zeta, root_F(solution.zeta));
    }
};
