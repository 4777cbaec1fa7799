"""Helpers for python-flint's balls: conversions from and to exact numbers, and a lock on its precision.

A ball is an interval, given by a midpoint and a radius. A comparison of balls is true only if it
holds for all the numbers in them, so ``not a < b`` does not mean ``a >= b``. No operation is
assumed to be exact: a wrong precision can only widen a result.
"""

import os
import threading
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from functools import reduce
from typing import NamedTuple, TypeAlias

import flint
from flint import arb, fmpq
from gmpy2 import mpq, mpz

from triaxmp.numeric.types import Number

Balls: TypeAlias = tuple[arb, arb, arb]

ZERO, ONE = arb(0), arb(1)
ANYTHING = arb("nan")
_HUGE_EXPONENT = 1 << 40

_lock = threading.RLock()


def _new_lock() -> None:
    """Replace the lock in a forked process, where a thread that held the old one no longer exists."""
    global _lock
    _lock = threading.RLock()


if hasattr(os, "register_at_fork"):
    os.register_at_fork(after_in_child=_new_lock)


@contextmanager
def precision(bits: int) -> Iterator[None]:
    """Set python-flint's precision for a block. It is global, so other threads must wait meanwhile."""
    with _lock:
        found = flint.ctx.prec
        try:
            flint.ctx.prec = bits
            yield
        finally:
            flint.ctx.prec = found


def _fraction(value: Number) -> fmpq:
    return fmpq(int(value.numerator), int(value.denominator))


def ball(value: Number) -> arb:
    """A ball around an exact rational. It keeps the sign, and zero stays exact."""
    return value if isinstance(value, arb) else arb(_fraction(value))


def middle(value: arb) -> Number:
    """The midpoint of a finite ball, as an mpq."""
    mantissa, exponent = map(int, value.mid().man_exp())
    return mpq(mpz(mantissa) << max(exponent, 0), mpz(1) << max(-exponent, 0))


def power_of_two(exponent: int) -> arb:
    return arb((1, exponent))


def within(radius: arb) -> arb:
    """The ball around zero that reaches as far as the largest absolute value in ``radius``."""
    return arb(0, radius.abs_upper()) if radius.is_finite() else ANYTHING


def largest(values: Iterable[arb]) -> arb:
    """An upper bound on all absolute values in the balls. Python's ``max`` could ignore a NaN."""
    return reduce(arb.max, map(abs, values), ZERO).abs_upper()


def exponent(value: arb) -> int:
    """About log₂ of the largest absolute value in a ball, for choosing steps and precision."""
    if not value.is_finite():
        return _HUGE_EXPONENT
    mantissa, power = value.abs_upper().man_exp()
    return int(power) + mantissa.bit_length() if mantissa else -_HUGE_EXPONENT


def sign(value: arb) -> int | None:
    """1, -1, 0 for an exact zero, or None if the ball does not tell."""
    return 1 if value > 0 else -1 if value < 0 else 0 if value.is_zero() else None


def sin_cos(degrees: arb | Number) -> tuple[arb, arb]:
    """The sine and cosine of exact degrees, as balls that are exact at multiples of 90°."""
    if isinstance(degrees, arb):
        return (degrees / 180).sin_cos_pi()
    return arb.sin_cos_pi_fmpq(_fraction(degrees / 180))


class Angle(NamedTuple):
    """An angle in degrees, as an exact part plus a ball.

    So an angle that is extremely near 180° still shows which side of 180° it is on.
    """

    whole: Number
    rest: arb = ZERO


def degrees(sine: arb, cosine: arb) -> Angle:
    """The angle of the vector (cosine, sine), up to a whole turn. It is exact if a component is zero."""
    if abs(cosine.mid()) >= abs(sine.mid()):
        whole = 0 if cosine > 0 else 180
        ratio = sine / cosine
    else:
        whole = 90 if sine > 0 else -90
        ratio = -cosine / sine
    return Angle(mpq(whole), ratio.atan() * 180 / arb.pi() if ratio.is_finite() else ANYTHING)


class Functions:
    """The ``ctx`` of the generated formulas."""

    @staticmethod
    def sqrt(square: arb | int) -> arb:
        """Every radicand of a formula is known not to be negative, though its ball may reach below 0."""
        return arb(square).nonnegative_part().sqrt()
