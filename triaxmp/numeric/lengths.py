"""Exact lengths, such as the semi-axes, that keep their digits among gmpy2 and mpmath numbers."""

import fractions
import operator
from collections.abc import Callable
from functools import cache
from typing import Any

import gmpy2

from triaxmp.numeric.precision import goal_bits, to_mpf, working
from triaxmp.numeric.types import Number

ROOT_DIGITS = 100  # an irrational length has at least these
_ARITHMETIC = ("add", "sub", "mul", "truediv", "pow")


class Fraction(fractions.Fraction):
    """A Fraction that ``mpmath.mpf`` accepts, as do the results of its arithmetic.

    gmpy2 knows a Fraction by the name of its class alone, so this one must keep that name.
    """

    __slots__ = ()

    def _mpmath_(self, bits: int, rounding: str) -> Number:
        with working(bits):
            return to_mpf(gmpy2.mpfr(gmpy2.mpq(self.numerator, self.denominator)))


def _returning_our_fraction(name: str) -> Callable[..., Any]:
    def method(*operands: Any) -> Any:
        result = getattr(fractions.Fraction, name)(*operands)
        return Fraction(result) if type(result) is fractions.Fraction else result

    return method


for _name in ("neg", "pos", "abs", *_ARITHMETIC, *(f"r{name}" for name in _ARITHMETIC)):
    setattr(Fraction, f"__{_name}__", _returning_our_fraction(f"__{_name}__"))


@cache
def _root_class() -> type:
    """The class of irrational axes. It is made on first use, so that a command starts without mpmath."""
    from mpmath import mp

    def to_bits(root: Any, bits: int) -> Any:
        with working(max(bits, goal_bits(ROOT_DIGITS))):
            return to_mpf(gmpy2.sqrt(root.square))

    def with_gmpy2(name: str) -> Callable[[Any, Any], Any]:
        def method(self: Any, other: Any) -> Any:
            if isinstance(other, gmpy2.mpfr | gmpy2.mpc):
                return getattr(operator, name)(self.__mpfr__(), other)
            return getattr(mp.mpf, name)(self, other)

        return method

    members = {
        "__doc__": "An mpf that is a square root, to the precision of whatever it meets.",
        "_mpf_": property(lambda self: to_bits(self, mp.prec + 10)._mpf_),
        "__mpfr__": lambda self: gmpy2.sqrt(self.square),
        "__hash__": lambda self: hash(to_bits(self, 0)),
        "__reduce__": lambda self: (square_root, (self.square,)),
        **{f"__{name}__": with_gmpy2(f"__{name}__") for name in _ARITHMETIC},
    }
    return type("Root", (mp.mpf,), members)


def rational_root(square: Number) -> Number | None:
    numerator = square.numerator
    denominator = square.denominator
    if gmpy2.is_square(numerator) and gmpy2.is_square(denominator):
        return gmpy2.mpq(gmpy2.isqrt(numerator), gmpy2.isqrt(denominator))
    return None


def square_root(square: Number) -> Number:
    """The root of an mpq: a Fraction if it is rational, or else an mpf."""
    if (root := rational_root(square)) is not None:
        return Fraction(int(root.numerator), int(root.denominator))
    irrational: Any = object.__new__(_root_class())
    irrational.square = square
    return irrational
