"""The Taylor polynomial of a geodesic, from evaluating Eqs. (51)-(56) on power series, term by term.

The proof does not rely on this module: ``steps`` takes the polynomial as a guess, and bounds its
error. So the terms can be fixed-point integers, in units of 2^-bits, which are three times as fast
as balls.
"""

from collections.abc import Callable, Sequence
from operator import mul
from typing import Any

from gmpy2 import mpz

from triaxmp.formulas import bare as formulas
from triaxmp.numeric.types import Number


class _Tape(list["_Series"]):
    """All series in the order in which they were made, as in automatic differentiation.

    Each comes after its operands, so one pass adds a term to all of them.
    """

    bits: int


class _Series:
    """A series whose ``rule`` gives term k. It can be multiplied or divided by an exact constant."""

    def __init__(self, tape: _Tape, rule: Callable[[int], Number]) -> None:
        self.tape = tape
        self.rule = rule
        self.terms = list[Number]()
        tape.append(self)

    def __neg__(self) -> "_Series":
        return _Series(self.tape, lambda k: -self.terms[k])

    def __add__(self, other: "_Series") -> "_Series":
        return _Series(self.tape, lambda k: self.terms[k] + other.terms[k])

    def __mul__(self, other: "_Series") -> "_Series":
        terms = self.terms
        bits = self.tape.bits
        if other is not self:
            return _Series(self.tape, lambda _: sum(map(mul, terms, reversed(other.terms))) >> bits)

        def square(k: int) -> Number:
            half = sum(map(mul, terms[: (k + 1) // 2], reversed(terms)))
            return (2 * half if k % 2 else 2 * half + terms[k // 2] ** 2) >> bits

        return _Series(self.tape, square)

    def __truediv__(self, other: Any) -> "_Series":
        terms = self.terms
        bits = self.tape.bits
        if not isinstance(other, _Series):
            factor = mpz(2**bits / other)
            return _Series(self.tape, lambda k: terms[k] * factor >> bits)

        def rule(k: int) -> Number:
            known = sum(map(mul, quotient.terms, reversed(other.terms)))
            return ((terms[k] << bits) - known) // other.terms[0]

        quotient = _Series(self.tape, rule)
        return quotient


class Expansion:
    """A geodesic's series. ``terms`` has the coefficients of x, y and z; ``extend`` adds one to each."""

    def __init__(self, squares: Sequence[Number], bits: int) -> None:
        self.terms: list[list[Number]] = []
        self.bits = bits
        self._tape = _Tape()
        self._tape.bits = bits
        state = [self._input(axis, is_rate) for is_rate in (False, True) for axis in range(3)]
        ratios = squares[1] / squares[0], squares[2] / squares[0]
        self._accelerations = formulas.geodesic_rhs(*state, *ratios, None)[3:]  # type: ignore[call-arg]

    def _input(self, axis: int, is_rate: bool) -> _Series:
        if is_rate:
            return _Series(self._tape, lambda k: self.terms[axis][k + 1] * (k + 1))
        return _Series(self._tape, lambda k: self.terms[axis][k])

    def restart(self, state: Sequence[Number]) -> None:
        """Start the series anew from an exact position and velocity."""
        units = [mpz(value * 2**self.bits) for value in state]
        self.terms = [[units[axis], units[axis + 3]] for axis in range(3)]
        for series in self._tape:
            series.terms.clear()

    def extend(self) -> None:
        k = len(self.terms[0]) - 2
        for series in self._tape:
            series.terms.append(series.rule(k))
        for terms, acceleration in zip(self.terms, self._accelerations, strict=True):
            terms.append(acceleration.terms[k] // ((k + 1) * (k + 2)))
