"""Degrees to sines and back, exactly at multiples of 90°. Works in the current gmpy2 context."""

import math
from functools import lru_cache

import gmpy2

from triaxmp.numeric.precision import nearest_integer, rounded, smallness
from triaxmp.numeric.types import Number

_FAST_ATAN_BITS = 2000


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
    quadrant = nearest_integer(degrees / 90)
    rest = degrees - 90 * quadrant
    sine, cosine = gmpy2.sin_cos(rest * degree())
    if abs(rest) == 45:
        sine = cosine if rest > 0 else -cosine
    if quadrant % 2:
        sine, cosine = cosine, -sine
    return (-sine, -cosine) if quadrant % 4 > 1 else (sine, cosine)


def _atan2(sine: Number, cosine: Number) -> Number:
    """Correct a float's angle with one sine and cosine, which takes half the time of atan2."""
    bits = gmpy2.get_context().precision
    rough = math.atan2(sine, cosine)
    if bits > _FAST_ATAN_BITS or not 0.25 < math.hypot(sine, cosine) < 4:
        return gmpy2.atan2(sine, cosine)
    angle = rounded(rough)
    rough_sine, rough_cosine = gmpy2.sin_cos(angle)
    term = (sine * rough_cosine - cosine * rough_sine) / (cosine * rough_cosine + sine * rough_sine)
    angle = angle + term
    factor = -term * term
    for power in range(3, bits // 50 + 1, 2):  # the series of atan, at an argument below 2^-50
        term *= factor
        angle += term / power
    return angle


def to_degrees(sine: Number, cosine: Number, noise: int = 1 << 40) -> Number:
    """The angle in (-180, 180] with this sine and cosine.

    A sine or cosine below 2^-noise counts as zero, so that round-off cannot turn 180 into -179.99.
    """
    if smallness(sine) >= noise:
        return rounded(180 if cosine < 0 else 0)
    if smallness(cosine) >= noise:
        return rounded(90 if sine > 0 else -90)
    angle = _atan2(sine, cosine) / degree()
    if cosine > 0:  # rounding must not carry a latitude past the pole
        return angle if abs(angle) < 90 else rounded(90 if sine > 0 else -90)
    return angle if abs(angle) < 180 else rounded(180)
