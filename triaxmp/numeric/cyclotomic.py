"""Polynomials in the sines and cosines of exact angles, with an exact test for zero.

Such a number is a sum of roots of unity with rational coefficients: a cyclotomic number. No rounded
value can show that sin²30° - 1/4 is zero, or that it no longer is for 30° + 1e-9999°. This can.
"""

import math
from collections import defaultdict
from collections.abc import Iterable
from typing import TypeAlias

import gmpy2
from gmpy2 import mpfr, mpq

from triaxmp.numeric.precision import rounded, smallness, working
from triaxmp.numeric.types import Number

# The sum of coefficient·exp(2πi·turn), as the coefficient of each turn from 0 to 1.
Terms: TypeAlias = dict[Number, Number]

_NOISE_BITS = 32  # that round-off can take from a sum of cosines


def _collected(terms: Iterable[tuple[Number, Number]]) -> Terms:
    sums: Terms = defaultdict(int)
    for turn, coefficient in terms:
        sums[turn % 1] += coefficient
    return {turn: coefficient for turn, coefficient in sums.items() if coefficient}


def _is_zero(terms: Terms) -> bool:
    """Take the primes out of the turns' denominators, one at a time.

    The p-th roots of unity add up to zero, and have no other relation. So Σ Aⱼ exp(2πi·j/p), with Aⱼ
    that are free of p, is zero just if all p of the Aⱼ are equal. That takes at least p terms, so
    larger primes cannot make terms cancel.
    """
    denominator = math.lcm(*(int(turn.denominator) for turn in terms))
    prime = next((p for p in range(2, len(terms) + 1) if denominator % p == 0), None)
    if prime is None:
        return not terms
    # A turn is (j + finer)/prime + rest. Terms with different finer parts cannot cancel either.
    groups: dict[Number, list[Terms]] = defaultdict(lambda: [{} for _ in range(prime)])
    for turn, coefficient in terms.items():
        others, count = gmpy2.remove(turn.denominator, prime)
        power = prime**count
        prime_part = mpq(turn.numerator * pow(int(others), -1, power) % power, power)
        j, finer = divmod(prime_part * prime, 1)
        groups[finer][int(j)][(turn - prime_part) % 1] = coefficient
    for sums in groups.values():
        shortest = Cyclotomic(min(sums, key=len))
        if not all(_is_zero((Cyclotomic(other) - shortest).terms) for other in sums):
            return False
    return True


class Cyclotomic:
    """A real cyclotomic number. It has +, - and *, mixes with rationals, and can be divided by them.

    >>> sine, cosine = exact_sin_cos(mpq(30))
    >>> (sine * sine - mpq(1, 4)).sign(), (sine - cosine).sign()
    (0, -1)
    """

    def __init__(self, terms: Terms) -> None:
        self.terms = terms

    def __add__(self, other: Number) -> "Cyclotomic":
        return Cyclotomic(_collected([*self.terms.items(), *_terms_of(other).items()]))

    def __mul__(self, other: Number) -> "Cyclotomic":
        other_terms = _terms_of(other).items()
        products = ((s + t, a * b) for s, a in self.terms.items() for t, b in other_terms)
        return Cyclotomic(_collected(products))

    __radd__ = __add__
    __rmul__ = __mul__

    def __neg__(self) -> "Cyclotomic":
        return self * -1

    def __sub__(self, other: Number) -> "Cyclotomic":
        return self + -other

    def __truediv__(self, rational: Number) -> "Cyclotomic":
        return self * (1 / mpq(rational))

    def value(self) -> Number:
        """The sum as an mpfr with all the bits of the current context, however much its terms cancel."""
        wanted = gmpy2.get_context().precision + _NOISE_BITS
        bits = 2 * wanted
        size = sum(map(abs, self.terms.values()))
        if _is_zero(self.terms):
            return mpfr(0)
        while True:
            with working(bits):
                circle = 2 * gmpy2.const_pi()
                total = sum(c * gmpy2.cos(circle * turn) for turn, c in self.terms.items())
                is_resolved = smallness(total / size) < bits - wanted
            if is_resolved:
                return rounded(total)
            bits *= 2

    def is_zero(self) -> bool:
        return _is_zero(self.terms)

    def sign(self) -> int:
        with working(8):
            return int(gmpy2.sign(self.value()))


def _terms_of(number: Number) -> Terms:
    return number.terms if isinstance(number, Cyclotomic) else {mpq(0): mpq(number)}


def exact_sin_cos(degrees: Number) -> tuple[Cyclotomic, Cyclotomic]:
    """The exact sine and cosine of a rational angle in degrees."""

    def cosine(turn: Number) -> Cyclotomic:
        return Cyclotomic(_collected([(turn, mpq(1, 2)), (-turn, mpq(1, 2))]))

    return cosine(mpq(90 - degrees) / 360), cosine(mpq(degrees) / 360)
