"""The ``ctx`` of a method that runs natively: Python's floats and the platform's math library."""

import math
import sys
from fractions import Fraction
from typing import Any

import mpmath

from triaxmp.numeric.exact import exact


class _Float(type):
    def __instancecheck__(cls, value: Any) -> bool:
        return isinstance(value, float)

    def __call__(cls, value: Any = 0) -> float:
        is_ratio = isinstance(value, str) and "/" in value
        return float(Fraction(str(exact(value, "ctx.mpf"))) if is_ratio else value)


class NativeContext:
    """Each function is that of ``math`` if it has one, or else mpmath's in doubles."""

    mpf = convert = mpmathify = _Float("mpf", (), {})
    NUMBER = float
    prec = sys.float_info.mant_dig
    dps = sys.float_info.dig
    eps = sys.float_info.epsilon

    def fma(self, x: float, y: float, z: float) -> float:
        if not all(map(math.isfinite, (x, y, z))):
            return x * y + z
        return float(Fraction(x) * Fraction(y) + Fraction(z))

    def __getattr__(self, name: str) -> Any:
        means_the_same = name not in ("fmod", "floor", "ceil", "factorial")
        return getattr(math if means_the_same and hasattr(math, name) else mpmath.fp, name)


NATIVE_CONTEXT = NativeContext()
