"""Series at high precision. A term that is 2^-n of the sum is worked out with n bits fewer."""

from collections.abc import Iterator, Sequence

import gmpy2

from triaxmp.numeric.types import Number

_GUARD_BITS = 64  # where branch points coincide, round-off grows with a power of the term's number


def with_decreasing_precision(indices: range, bits: float, gain: float) -> Iterator[int]:
    """Yield each index k, with the current precision lowered by k·gain bits until the next."""
    context = gmpy2.get_context()
    before = context.precision
    try:
        for k in indices:
            context.precision = max(0, int(bits - k * gain)) + _GUARD_BITS
            yield k
    finally:
        context.precision = before


def sum_with_decreasing_precision(
    coefficients: Sequence[Number], xi: Number, bits: float, gain: float
) -> Number:
    """A real series at a complex point, from its remainder after division by (x - ξ)(x - conj ξ).

    That takes half the products of Horner's rule.
    """
    twice = 2 * xi.real
    norm = gmpy2.norm(xi)
    high = 0
    low = 0
    for k in with_decreasing_precision(range(len(coefficients) - 1, -1, -1), bits, gain):
        high, low = low + twice * high, coefficients[k] - norm * high
    return high * xi + low
