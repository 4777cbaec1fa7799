"""Series at high precision. A term that is 2^-n of the sum is worked out with n bits fewer."""

from collections.abc import Iterator, Sequence

import gmpy2

from triaxmp.numeric.types import Number

_SPARE_BITS = 64  # where branch points coincide, round-off grows with a power of the term's number


def with_decreasing_precision(indices: range, bits: float, gain: float) -> Iterator[int]:
    """Give each index k with the precision lowered to suit a term that has lost k·gain bits."""
    context = gmpy2.get_context()
    before = context.precision
    try:
        for k in indices:
            context.precision = max(0, int(bits - k * gain)) + _SPARE_BITS
            yield k
    finally:
        context.precision = before


def sum_with_decreasing_precision(
    coefficients: Sequence[Number], xi: Number, bits: float, gain: float
) -> Number:
    """A real series at a complex point, from its remainder after division by (x - ξ)(x - conj ξ).

    That takes half the products of Horner's rule.
    """
    twice, norm, high, low = 2 * xi.real, gmpy2.norm(xi), 0, 0
    for k in with_decreasing_precision(range(len(coefficients) - 1, -1, -1), bits, gain):
        high, low = low + twice * high, coefficients[k] - norm * high
    return high * xi + low
