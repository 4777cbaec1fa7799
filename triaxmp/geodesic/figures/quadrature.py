"""Gauss-Legendre quadrature of an analytic function, which chooses its own panels and orders.

On a panel, the function's Legendre coefficients fall like ρ⁻ᵏ, where ρ grows with the distance of its
nearest singularity. A rule of n nodes sees those up to k = n - 1, and its error is that for k = 2n. So
the error is below 2⁻ⁿ of the last coefficients if ρ > 2. The highest order is chosen so low that a
nearer singularity would keep those coefficients too large, unless it is very weak.
"""

import math
from collections.abc import Callable, Iterable
from functools import lru_cache
from operator import mul
from typing import NamedTuple

import gmpy2
from gmpy2 import mpfr

from triaxmp.numeric.precision import smallness, working
from triaxmp.numeric.types import Number

_FIRST_ORDER = 8  # which tells the order that a panel needs
_LEAST_TOP_ORDER = 28


class _Rule(NamedTuple):
    """Nodes in (-1, 1), with their weights for the integral and for the last two coefficients."""

    nodes: list[Number]
    weights: list[Number]
    tails: tuple[list[Number], list[Number]]


def _legendre(order: int, x: Number) -> tuple[Number, Number, Number, Number]:
    """The polynomials of an order and of the two below it, and the slope of the first."""
    value, lower, lowest = x, 1, 0
    for k in range(1, order):
        product = x * value
        value, lower, lowest = product + (product - lower) * k / (k + 1), value, lower
    return value, lower, lowest, order * (lower - x * value) / (1 - x * x)


@lru_cache(maxsize=64)
def _rule(order: int, bits: int) -> _Rule:
    """The rule of an even order, by Newton's method at growing precision."""
    rows, guard = [], 4 * order.bit_length()
    ladder = [bits]
    while ladder[-1] > 100:
        ladder.append(ladder[-1] // 2 + guard // 2)
    for index in range(order // 2):
        x = math.cos(math.pi * (index + 0.75) / (order + 0.5))
        for precision in (53, 53, 53, 100, *reversed(ladder), bits):
            with working(precision + guard):
                value, lower, lowest, slope = _legendre(order, mpfr(x))
                x -= value / slope
        with working(bits):
            weight = 2 / ((1 - x * x) * slope * slope)
            odd, even = order * weight * lower, order * weight * lowest
            rows += [(x, weight, odd, even), (-x, weight, -odd, even)]
    nodes, weights, odds, evens = map(list, zip(*sorted(rows), strict=True))
    return _Rule(nodes, weights, (odds, evens))


def integral(
    function: Callable[[list[Number]], Iterable[Number]], low: Number, high: Number, goal: int, weakest: int
) -> Number:
    """The integral, to 2^-goal on each panel, of a function that takes a list of places at a time.

    No singularity that is close to the interval may have a weight below 2^-weakest.
    """
    goal = max(goal, weakest + 2 * _LEAST_TOP_ORDER)
    top = (goal - weakest) // 4 * 2
    bits, total, panels = gmpy2.get_context().precision, mpfr(0), [(low, high, _FIRST_ORDER)]
    while panels:
        low, high, order = panels.pop()
        rule, middle, half = _rule(order, bits), (low + high) / 2, (high - low) / 2
        values = [half * value for value in function([middle + half * x for x in rule.nodes])]
        tail = min(smallness(sum(map(mul, weights, values))) for weights in rule.tails)
        if tail + order >= goal:
            total += sum(map(mul, rule.weights, values))
            continue
        gain = max(0, tail - min(map(smallness, values))) / order  # in bits a node
        needed = order + (goal - tail - order) / (gain + 1)
        if needed > top:
            panels += [(low, middle, _FIRST_ORDER), (middle, high, _FIRST_ORDER)]
        else:
            step = max(2, top // 24 * 2)  # few orders, as a rule is dear
            panels.append((low, high, min(top, math.ceil(needed / step) * step)))
    return total
