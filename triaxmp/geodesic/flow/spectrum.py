"""The integrals on a geodesic's spectral curve that fix an exact step of a given size.

``derive/darboux.py`` and ``derive/series.py`` hold the mathematics. All series are in ξ = ζ², and
converge like powers of centre·|ξ|, because the branch points lie in [0, 2·centre]. The *gain* of a
series is the number of bits by which each term is smaller than the one before.
"""

import math
from collections.abc import Iterable
from typing import NamedTuple

from triaxmp.errors import AccuracyError
from triaxmp.formulas import bare as formulas
from triaxmp.geodesic.flow.arithmetic import Arithmetic
from triaxmp.geodesic.flow.variable_precision import (
    sum_with_decreasing_precision,
    with_decreasing_precision,
)
from triaxmp.numeric.precision import smallness
from triaxmp.numeric.types import Number

# The time of one term of the series, in steps. Only the speed depends on it.
_TERM_COST = 0.27
# A step whose series shrink by 3 bits a term turns no eigenfunction by a quarter of a period.
_MIN_GAIN = 3
# The terms shrink by centre·|ξ|, and |ξ| is about step²/3; 2.7 allows for the rest of Im ζ.
_LOG_SHRINK = math.log2(2.7)
_MAX_NEWTON_STEPS = 40  # the bits double with each
# From this precision on, every step is made by doubling a short one, and the later terms of the
# series are computed with fewer bits.
DOUBLING_BITS = 1000
# The cost of a doubling in terms of the series, and the least gain. Only the speed depends on them.
_TERMS_PER_DOUBLING = 10
_MIN_HALVED_GAIN = 12


def best_step(duration: float, centre: float, bits: int) -> float:
    """The step that balances the number of steps against the terms of the series."""
    if bits >= DOUBLING_BITS:
        return longest_step(centre)
    span = max(abs(duration), 1e-9) * math.sqrt(centre / 3)
    gain = 6.0  # a start for the iteration
    for _ in range(3):  # minimise span·2^(gain/2) + _TERM_COST·bits/gain
        balance = 2 * math.log2(_TERM_COST * bits * 2 / math.log(2) / (span * gain * gain))
        gain = max(_MIN_GAIN, (gain + balance) / 2)
    return math.sqrt(3 / centre * 2**-gain)


def longest_step(centre: float) -> float:
    """The longest step in which no eigenfunction can pass two zeros."""
    return math.sqrt(3 / centre * 2**-_MIN_GAIN)


def _gain_after_halving(bits: int) -> float:
    """Minimise the time of bits/gain terms and of gain/2 doublings."""
    return max(_MIN_HALVED_GAIN, math.sqrt(2 * bits / _TERMS_PER_DOUBLING))


def halved_step(centre: float, bits: int) -> float:
    """The size to which a step is halved, before it is doubled again."""
    return math.sqrt(2.7 / centre * 2 ** -_gain_after_halving(bits))


def _terms_for(bits: float, gain: float) -> int:
    return max(2, math.ceil((bits + 2) / gain))


def _horner(coefficients: list[Number], terms: int, xi: Number) -> Number:
    total = coefficients[terms - 1]
    for coefficient in reversed(coefficients[: terms - 1]):
        total = total * xi + coefficient
    return total


class Parameters(NamedTuple):
    """What fixes a step: ζ, √F there, and the phase at each of the spectrum's ``phase_weights``."""

    zeta: Number
    root_F: Number
    phases: list[Number]


class Spectrum:
    """The series of one geodesic, extended as far as its steps need."""

    def __init__(
        self,
        weights: tuple[Number, ...],
        jacobi_weight: Number,
        with_jacobi: bool,
        arithmetic: Arithmetic,
    ) -> None:
        _, w2, w3 = weights
        self.centre = w3 / 2
        self._arithmetic = arithmetic
        self.bits = arithmetic.bits
        self.halving_bits = arithmetic.halving_bits or arithmetic.bits
        one = weights[0]
        polynomial = formulas.spectral_polynomial(w2, w3, jacobi_weight, self.centre, None)
        self.F = [one, *polynomial]
        recurrence = formulas.series_recurrence(*polynomial, None)
        self._factors = recurrence[:5]
        self._slopes = recurrence[5:]
        zero = one - one
        self._latest_terms = (one, zero, zero, zero, zero)  # the latest five terms of 1/√F
        # The terms of ∫ζ²/√F dζ/ζ³, and of the phase integrals over ζ⁵ at w = 0 and for Jacobi fields.
        self._drift = [one / 3]
        self.phase_weights = [zero, jacobi_weight] if with_jacobi else [zero]
        self._poles = [self.centre - weight for weight in self.phase_weights]
        self._quotients = [one for _ in self._poles]
        self._phases = [[one / 5] for _ in self._poles]

    def _indices(self, first: int, last: int) -> Iterable[int]:
        if self.bits < DOUBLING_BITS:
            return range(first, last)
        return with_decreasing_precision(
            range(first, last), self.bits, _gain_after_halving(self.bits)
        )

    def _sum(self, series: list[Number], xi: Number, bits: float, gain: float) -> Number:
        if self.bits < DOUBLING_BITS:
            return _horner(series, _terms_for(bits, gain), xi)
        return sum_with_decreasing_precision(series[: _terms_for(bits, gain)], xi, bits, gain)

    def _extend(self, terms: int) -> None:
        known = len(self._drift)
        if terms <= known:
            return
        f1, f2, f3, f4, f5 = self._factors
        s1, s2, s3, s4, s5 = self._slopes
        a1, a2, a3, a4, a5 = self._latest_terms
        new = []
        for k in self._indices(known, terms):
            f1, f2, f3, f4, f5 = f1 + s1, f2 + s2, f3 + s3, f4 + s4, f5 + s5
            newest, drift = formulas.series_term(k, f1, f2, f3, f4, f5, a1, a2, a3, a4, a5, None)
            a1, a2, a3, a4, a5 = newest, a1, a2, a3, a4
            new.append(newest)
            self._drift.append(drift)
        self._factors = (f1, f2, f3, f4, f5)
        self._latest_terms = (a1, a2, a3, a4, a5)
        for index, pole in enumerate(self._poles):
            quotient = self._quotients[index]
            phase = self._phases[index]
            for k in self._indices(known, terms):
                quotient, term = formulas.phase_term(k, new[k - known], quotient, pole, None)
                phase.append(term)
            self._quotients[index] = quotient

    def solve(self, step: Number, doublings: int = 0) -> Parameters:
        """The ζ with 2 Re ζ = step that keeps to the geodesic, by Newton's method on Im ζ.

        Each of the ``doublings`` that lead to an ordinary step will double its error.
        """
        arithmetic = self._arithmetic
        real = step / 2
        ratio = self.centre * step * step
        size = smallness(ratio)
        # The bits that each term gains. A tiny ratio may be no float, and its exponent will do.
        gain = _LOG_SHRINK + (size if size > 60 else -math.log2(float(ratio)))
        # The integral is of the order of ζ³, so short steps need fewer of its bits.
        needed = arithmetic.bits - 1.5 * gain + doublings
        self._extend(_terms_for(needed, gain))
        imaginary = formulas.step_guess(step, self.F[1], arithmetic.ctx)
        correct = min(2 * gain, arithmetic.bits - 2)
        for _ in range(_MAX_NEWTON_STEPS):
            zeta = arithmetic.i * imaginary + real
            xi = zeta * zeta
            root_F = arithmetic.complex_sqrt(_horner(self.F, 6, xi))
            if correct >= needed:
                fifth = zeta * xi * xi
                bits = max(needed - gain, 0)
                phases = [(fifth * self._sum(p, xi, bits, gain)).real * 2 for p in self._phases]
                return Parameters(zeta, root_F, phases)
            target_bits = needed
            attainable_bits = 2 * max(correct, 1) + 4
            while (
                target_bits > attainable_bits
            ):  # counted back from the end, so that only one step is costly
                target_bits = target_bits / 2 + 2 if self.bits >= DOUBLING_BITS else attainable_bits
            drift = (zeta * xi * self._sum(self._drift, xi, target_bits, gain)).real
            correction = drift / (xi / root_F).imag
            imaginary += correction
            correct = min(target_bits, 2 * smallness(correction / imaginary))
        raise AccuracyError("the size of a step did not converge; please report these inputs")
