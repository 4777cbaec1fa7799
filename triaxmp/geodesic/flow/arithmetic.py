"""The two kinds of number that a geodesic can be followed in: floats and gmpy2's."""

import cmath
import math
from collections.abc import Callable
from typing import NamedTuple

import gmpy2

from triaxmp.numeric.precision import rounded
from triaxmp.numeric.types import Context, Number


class Arithmetic(NamedTuple):
    """The numbers that steps run in. For gmpy2, the caller keeps a context of ``bits`` open."""

    bits: int
    ctx: Context
    real: Callable[[Number], Number]
    i: Number
    complex_sqrt: Callable[[Number], Number]
    # If not 0, steps are halved as often as this higher precision needs, so that a trial run at
    # low precision takes the same steps as the real one.
    halving_bits: int = 0


FLOATS = Arithmetic(53, math, float, 1j, cmath.sqrt)
_I = gmpy2.mpc(0, 1)


def multiprecision(bits: int) -> Arithmetic:
    return Arithmetic(bits, gmpy2, rounded, _I, gmpy2.sqrt)
