"""The *leap*: a long way along a geodesic in one step, whose cost grows with the logarithm of the length.

The doublings that make such a step pass near poles of their formulas, at places that cannot be
predicted. So a trial leap is made with fewer bits, and the difference of the two shows the loss.
"""

from collections.abc import Callable
from typing import NamedTuple

import gmpy2

from triaxmp.errors import AccuracyError
from triaxmp.geodesic.flow.arithmetic import Arithmetic, multiprecision
from triaxmp.geodesic.flow.steps import Flow, Node, Stride
from triaxmp.numeric.precision import rounded, smallness, working
from triaxmp.numeric.types import Number

GUARD_BITS = 48  # a leap seldom loses more than half of these beyond what equal steps lose
# The trial must keep these bits, and the leap then has _MARGIN_BITS to spare.
_AGREEING_BITS = 36
_MARGIN_BITS = 12
NEAR = 4  # a leap ends within this arc length of its goal, and equal steps cover the rest
_MAX_TRIALS = 6  # to come so near


class _Leap(NamedTuple):
    stride: Stride
    node: Node


def _leap(flow: Flow, duration: Number) -> _Leap:
    stride = flow.stride(duration)
    return _Leap(stride, flow.without_phase(flow.advance(flow.origin, stride)))


def _trial_leap(flow: Flow, s: Number) -> _Leap | None:
    """A leap that ends near the arc length s. That is linear in the time, plus a small oscillation."""
    duration = rounded(flow.duration(s))
    for _ in range(_MAX_TRIALS):
        leap = _leap(flow, duration)
        if abs(s - leap.node.s) < NEAR:
            return leap
        if not 1e-6 < leap.node.s / s < 1e6:  # all its bits were lost
            break
        duration *= s / leap.node.s
    return None


def _agreeing_bits(*leaps: _Leap) -> int:
    """The bits to which two leaps agree, both absolutely and relatively.

    Errors are proportional to the round-off only while no value, however small, is lost in them.
    """

    def absolute(leap: _Leap) -> list[Number]:
        node = leap.node
        return [
            node.s,
            *node.state,
            *(value for u in node.eigenfunctions for value in (u.value, u.rate)),
        ]

    def relative(leap: _Leap) -> list[Number]:
        return [*leap.stride.constants[:-1], *leap.stride.distances, *leap.node.state]

    if leaps[0].stride.formula is not leaps[1].stride.formula:
        return 0  # so short a step is doubled only at many bits, and its trial shows nothing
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
        trial_bits = loss + guard + _AGREEING_BITS - _MARGIN_BITS
        full_bits = max(bits + guard, trial_bits + _AGREEING_BITS)
        try:
            with working(trial_bits):
                arithmetic = multiprecision(trial_bits)._replace(halving_bits=full_bits)
                trial = _trial_leap(flow_with(arithmetic), s)
            if trial is None:
                continue
            with working(full_bits):
                leap = _leap(flow_with(multiprecision(full_bits)), trial.stride.step)
                if _agreeing_bits(trial, leap) >= _AGREEING_BITS:
                    return leap.node
        except AccuracyError:
            continue
    return None
