"""A long way along a geodesic in one step, whose cost grows with the logarithm of the length.

The doublings that make such a step pass near poles of their formulas, at places that cannot be
foretold. So the step is first rehearsed with fewer bits, and the difference shows what it loses.
"""

from collections.abc import Callable
from typing import NamedTuple

import gmpy2

from triaxmp.errors import AccuracyError
from triaxmp.geodesic.flow.arithmetic import Arithmetic, multiprecision
from triaxmp.geodesic.flow.steps import Flow, Node, Stride
from triaxmp.numeric.precision import rounded, smallness, working
from triaxmp.numeric.types import Number

GUARD_BITS = 48  # a leap seldom loses half as many more than a march
# The rehearsal must keep these bits, and the leap then has _MARGIN_BITS to spare.
_AGREEING_BITS, _MARGIN_BITS = 36, 12
NEAR, _MOST_FITS = 4, 6  # an arc length that is left to a march; the tries to come so near


class _Leap(NamedTuple):
    stride: Stride
    node: Node


def _leap(flow: Flow, duration: Number) -> _Leap:
    stride = flow.stride(duration)
    return _Leap(stride, flow.without_phase(flow.advance(flow.origin, stride)))


def _rehearsal(flow: Flow, s: Number) -> _Leap | None:
    """A leap that ends near the arc length s. That grows evenly with the time, but for a ripple."""
    duration = rounded(flow.duration(s))
    for _ in range(_MOST_FITS):
        leap = _leap(flow, duration)
        if abs(s - leap.node.s) < NEAR:
            return leap
        if not 1e-6 < leap.node.s / s < 1e6:  # all its bits were lost
            break
        duration *= s / leap.node.s
    return None


def _agreeing_bits(*leaps: _Leap) -> int:
    """Errors are in proportion to round-off only while no value, however small, is lost in them."""

    def absolute(leap: _Leap) -> list[Number]:
        node = leap.node
        return [
            node.s,
            *node.state,
            *(value for eigenfunction in node.eigenfunctions for value in eigenfunction[1:3]),
        ]

    def relative(leap: _Leap) -> list[Number]:
        return [*leap.stride.constants[:-1], *leap.stride.distances, *leap.node.state]

    if leaps[0].stride.formula is not leaps[1].stride.formula:
        return 0  # so short a step is doubled only at many bits, and its rehearsal shows nothing
    total = sum(abs(a - b) for a, b in zip(*map(absolute, leaps), strict=True))
    total += sum(abs(a / b - 1) for a, b in zip(*map(relative, leaps), strict=True) if a or b)
    return smallness(total) if gmpy2.is_finite(total) else 0


def leap_near(
    flow_with: Callable[[Arithmetic], Flow], s: Number, bits: int, loss: int
) -> Node | None:
    """A node near the arc length s, within 2^(loss - bits), or None if no leap is so accurate.

    ``flow_with`` gives the geodesic in an arithmetic.
    """
    for guard in (GUARD_BITS, GUARD_BITS + 4 * loss):  # instability costs a leap more
        few = loss + guard + _AGREEING_BITS - _MARGIN_BITS
        many = max(bits + guard, few + _AGREEING_BITS)
        try:
            with working(few):
                arithmetic = multiprecision(few)._replace(halving_bits=many)
                rehearsal = _rehearsal(flow_with(arithmetic), s)
            if rehearsal is None:
                continue
            with working(many):
                leap = _leap(flow_with(multiprecision(many)), rehearsal.stride.step)
                if _agreeing_bits(rehearsal, leap) >= _AGREEING_BITS:
                    return leap.node
        except AccuracyError:
            continue
    return None
