"""Gauss-Legendre quadrature of an analytic function, which chooses its own panels and orders.

On a panel, the function's Legendre coefficients fall like W·ρ⁻ᵏ, where ρ grows with the distance of a
singularity and W is its weight. A rule of n nodes sees them up to k = n - 1, and its error is that for
k = 2n, which is smaller again by ρ⁻ⁿ. A far singularity has ρ > 2. Of a near one the caller gives the least
weight, so that the last coefficients bound its ρ⁻ⁿ.
"""

import math
from collections.abc import Callable, Iterable
from functools import lru_cache
from operator import mul
from typing import NamedTuple

import gmpy2
from gmpy2 import mpfr

from triaxmp.errors import AccuracyError
from triaxmp.numeric.precision import smallness, working
from triaxmp.numeric.types import Number

_FIRST_ORDER = 8  # which tells the order that a panel needs
_MIN_GOAL = 56
_MAX_HALVINGS_PER_BIT = (
    4  # beside 0, panels can be shorter than the round-off of the whole interval
)


class _Rule(NamedTuple):
    """Nodes in (-1, 1), with their weights for the integral and for the last two coefficients."""

    nodes: list[Number]
    weights: list[Number]
    tails: tuple[list[Number], list[Number]]


def _legendre(order: int, x: Number) -> tuple[Number, Number, Number, Number]:
    """The polynomials of an order and of the two below it, and the slope of the first."""
    value = x
    lower = 1
    lowest = 0
    for k in range(1, order):
        product = x * value
        value, lower, lowest = product + (product - lower) * k / (k + 1), value, lower
    return value, lower, lowest, order * (lower - x * value) / (1 - x * x)


@lru_cache(maxsize=64)
def _rule(order: int, bits: int) -> _Rule:
    """The rule of an even order, by Newton's method at growing precision."""
    rows = []
    guard = 4 * order.bit_length()
    precisions = [bits]
    while precisions[-1] > 100:
        precisions.append(precisions[-1] // 2 + guard // 2)
    for index in range(order // 2):
        x = math.cos(math.pi * (index + 0.75) / (order + 0.5))
        for precision in (53, 53, 53, 100, *reversed(precisions), bits):
            with working(precision + guard):
                value, lower, lowest, slope = _legendre(order, mpfr(x))
                x -= value / slope
        with working(bits):
            weight = 2 / ((1 - x * x) * slope * slope)
            odd = order * weight * lower
            even = order * weight * lowest
            rows += [(x, weight, odd, even), (-x, weight, -odd, even)]
    nodes, weights, odds, evens = map(list, zip(*sorted(rows), strict=True))
    return _Rule(nodes, weights, (odds, evens))


def integral(
    function: Callable[[list[Number]], Iterable[Number]],
    low: Number,
    high: Number,
    goal: int,
    weakest: int,
) -> Number:
    """The integral, to 2^-goal on each panel, of a function that takes a list of places at a time.

    A singularity near the interval must weigh at least 2^-weakest of the function's size there.
    A value that is not finite, or a panel too short for the working precision, raises AccuracyError.
    """
    goal = max(goal, weakest, _MIN_GOAL)
    max_order = goal // 4 * 2  # beyond this order, two panels are quicker
    bits = gmpy2.get_context().precision
    total = mpfr(0)
    panels = [(low, high, _FIRST_ORDER)]
    shortest = abs(high - low) * gmpy2.exp2(-_MAX_HALVINGS_PER_BIT * bits)
    while panels:
        low, high, order = panels.pop()
        rule = _rule(order, bits)
        middle = (low + high) / 2
        half = (high - low) / 2
        values = [half * value for value in function([middle + half * x for x in rule.nodes])]
        if not all(map(gmpy2.is_finite, values)):
            raise AccuracyError("an integrand is not finite; please report these inputs")
        # In bits: how small the values are, and how much smaller the last coefficients.
        size = min(map(smallness, values))
        decay = min(smallness(sum(map(mul, weights, values))) for weights in rule.tails) - size
        if size + decay + max(0, min(order, decay - weakest)) >= goal:
            total += sum(map(mul, rule.weights, values))
            continue
        gain = max(decay, 1) / (order - 1)
        left = goal - size
        needed = max(order + 1, left / (gain + 1), (left + min(left, weakest)) / (2 * gain))
        if needed > max_order:
            if abs(half) < shortest:
                raise AccuracyError("an integral does not converge; please report these inputs")
            panels += [(low, middle, _FIRST_ORDER), (middle, high, _FIRST_ORDER)]
        else:
            step = max(2, max_order // 24 * 2)  # few orders, as each rule is costly to compute
            panels.append((low, high, min(max_order, math.ceil((needed + 1) / step) * step)))
    return total
