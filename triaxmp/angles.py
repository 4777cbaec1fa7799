"""Degrees to sines and back, exactly at multiples of 90°. Works in the current gmpy2 context."""

from functools import lru_cache

import gmpy2
from gmpy2 import mpfr

from triaxmp.formulas.types import Number
from triaxmp.precision import smallness


@lru_cache(maxsize=64)
def _degree(bits: int) -> Number:
    return gmpy2.const_pi(bits) / 180


def degree() -> Number:
    """One degree in radians."""
    return _degree(gmpy2.get_context().precision)


def wrapped(degrees: Number) -> Number:
    """An exact angle, brought into (-180, 180]."""
    return 180 - (180 - degrees) % 360


def sin_cos(degrees: Number) -> tuple[Number, Number]:
    """Sine and cosine of an exact angle. Mirror images give the same bits."""
    quadrant = round(degrees / 90)
    rest = degrees - 90 * quadrant
    sine, cosine = gmpy2.sin_cos(rest * degree())
    if abs(rest) == 45:
        sine = cosine if rest > 0 else -cosine
    if quadrant % 2:
        sine, cosine = cosine, -sine
    return (-sine, -cosine) if quadrant % 4 > 1 else (sine, cosine)


def to_degrees(sine: Number, cosine: Number, noise: int = 1 << 40) -> Number:
    """The angle in (-180, 180] with this sine and cosine.

    A sine or cosine below 2^-noise counts as zero, so that round-off cannot turn 180 into -179.99.
    """
    if smallness(sine) >= noise:
        return mpfr(180 if cosine < 0 else 0)
    if smallness(cosine) >= noise:
        return mpfr(90 if sine > 0 else -90)
    angle = gmpy2.atan2(sine, cosine) / degree()
    if abs(sine) > abs(cosine) and cosine > 0:  # rounding must not carry a latitude past the pole
        return max(min(angle, mpfr(90)), mpfr(-90))
    return angle if -180 < angle < 180 else mpfr(180)
