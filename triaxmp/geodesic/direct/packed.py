"""Several polynomials evaluated together at a small integer, in one long integer.

For each polynomial this is Horner's rule,

    value = 0
    for c in reversed(coefficients):
        value = value * j + c

on fixed-point integers. Horner's rule is linear and j is an integer, so the polynomials can sit
side by side in fields of one integer. A negative field borrows from its neighbour, and a final
offset, which makes every field positive, undoes that.
"""

from collections.abc import Sequence

import gmpy2
from gmpy2 import mpz

from triaxmp.numeric.precision import rounded
from triaxmp.numeric.types import Number

_WHOLE_BITS = 4  # values must be below 2^3 in size


class PackedPolynomials:
    """Polynomials with mpfr coefficients, constant first, to within 2^-bits for |j| ≤ reach."""

    def __init__(self, polynomials: Sequence[Sequence[Number]], reach: int, bits: int) -> None:
        terms = len(polynomials[0])
        fraction = bits + terms * reach.bit_length() + terms.bit_length()
        self._width = width = fraction + _WHOLE_BITS
        scale = rounded(mpz(1) << fraction)
        self._unit = 1 / scale
        self._half = mpz(1) << (width - 1)
        self._offset = gmpy2.pack([self._half] * len(polynomials), width)
        self._packed = [
            sum(mpz(c * scale) << (width * field) for field, c in enumerate(column))
            for column in zip(*map(reversed, polynomials), strict=True)
        ]

    def __call__(self, j: int) -> list[Number]:
        value = mpz(0)
        factor = mpz(j)
        for column in self._packed:
            value = value * factor + column
        half = self._half
        unit = self._unit
        return [(field - half) * unit for field in gmpy2.unpack(value + self._offset, self._width)]
