"""Methods whose translations must give Python's results. Each takes x and y, and returns three numbers."""

import math
from fractions import Fraction
from math import cos
from typing import NamedTuple

import numpy as np
from mpmath import atan

from triaxmp import formulas

TERMS = 6  # of the series
TENTH = 0.1
LOWEST = -math.inf
DBL_EPSILON = 0.25
COEFFICIENTS = (1, -0.5, Fraction(1, 3))


class Span(NamedTuple):
    low: float
    high: float
    count: int


def arithmetic(x, y, ctx):
    """Integers divide as real numbers, and never overflow."""
    factorial = 1
    for k in range(1, 21):
        factorial *= k
    powers = -(x**2) + (-x) ** 3 + 2**-3 + abs(y) ** 0.5 - (x - (y - 1)) / (2 * -y)
    return 1 / 3 + TENTH + ctx.mpf("1/7") + 1e-3 + 10**12 / 2**40, factorial, powers


def remainders(x, y, ctx):
    total = 0
    for k in range(-4, 5):
        total += k % 3 + 10 * (k // 3) + k * k * k * k * 100_000_000 / 10**9
    rounded = round(x) + round(2.5) + round(-3.5) + int(y) + ctx.floor(y) + 3 * ctx.ceil(x)
    return x % y + 7.5 // -2 + (1e20 % 360) + math.fmod(-7, 3), total, rounded


def functions(x, y, ctx):
    sqrt = ctx.sqrt
    cosine, sine = ctx.cos_sin(ctx.radians(x))
    small = ctx.expm1(x / 10**9) + ctx.log1p(y / 10**9)
    others = (
        ctx.sign(y) + math.copysign(2, y) + ctx.cbrt(abs(x)) + ctx.log(8, 2) + ctx.cot(x) + ctx.e
    )
    tests = ctx.isnan(ctx.nan) + 2 * ctx.isinf(-ctx.inf) + 4 * ctx.isfinite(x) + 8 * ctx.isnan(x)
    return sqrt(2) * cos(y) + ctx.degrees(ctx.atan2(sine, cosine)) + math.pi, small, others + tests


def branches(x, y, ctx):
    # A remark on a line of its own.
    if 0 < x <= 2 or (y and not x > -1):  # a remark beside a condition
        kind = 1
    elif x in (3, 7.5) and y != 0:
        kind = 2
    else:
        kind = 3
    is_far = x > 100 or min(sorted_pair(x, y)) < -1
    x, y = y, x
    return kind, (x if is_far else -y) + (x > y), max(x, y, 1) - min(x, y)


def sorted_pair(a, b):
    return (a, b) if a < b else (b, a)


def loops(x, y, ctx):
    for last in range(10):
        if last > abs(x):
            break
        if last % 2:
            continue
        y += last
    else:
        y = -y
    count = 3
    total = 0
    for index in range(count):
        count += 1
        index *= 2
        total += index
    for down in range(9, -1, -4):
        if down == 9:
            carried = 5
        total += carried * down
    while sorted_pair(total, 0)[1] > 10:
        total /= 2
    return last, y, total


def arrays(x, y, ctx):
    terms = [0] * TERMS
    table = [[ctx.mpf(1)] * 3 for _ in range(2)]
    for k in range(len(terms)):
        terms[k] = x**k
        table[k % 2][k // 2] += terms[k] * COEFFICIENTS[k % 3]
    copy = list(terms)
    copy[0], copy[-1] = copy[-1], copy[0]
    pair = [x, y]
    pair = [pair[1], pair[0] - pair[1]]
    pair = doubled(pair)
    total = 0
    for index, (one, other) in enumerate(zip(copy[1:3], pair, strict=True)):
        total = 3 * total + index + one * other
    return (
        sum(table[1]) - table[0][2],
        total + terms[0] + copy[0],
        sum(v * v for v in reversed(pair)),
    )


def doubled(values):
    values = [2 * value for value in values]
    return values


def calls(x, y, ctx):
    span = widened(Span(x, y, 2), by=3)
    x, y = sorted_pair(y, x)
    n1, _, n3 = formulas.normal(x, y, 1, 2, 3, ctx=ctx)
    return span.high - span.low, n1 + n3, twice(half, x)


def widened(span, by=1, ctx=None):
    for _ in range(span.count):
        span = Span(span.low - by, span.high + by, count=span.count)
    return span


def half(value):
    return value / 2


def twice(function, value):
    return function(function(value))


def names(x, y, ctx):
    """Names that some language reserves or confuses."""
    H, h, β, _hidden = x, y, x + y, x - y
    double, end, var, wp, sqrt, y1, unused = 1, 2, 3, 4, 5, 6, 7  # noqa: F841
    return H - 2 * h, β * _hidden, double + end * var + wp * sqrt + ctx.sqrt(y1) + gamma(x, y)


def gamma(used, not_used):
    return used + 1


def refusing(x, y, ctx, *, limit=5):
    if x > limit:
        raise ValueError("too large")
    return x, y, limit


def keyed(x, y, ctx):
    if x > y:
        return {"s": x, "alpha0": y, "alpha1": np.arctan2(1, 2)}
    return {"alpha1": 1, "s": 2, "alpha0": x}


def indices(x, y, ctx):
    """An index may become negative, and one that is not reached may be out of range."""
    values = [1, x, y, 3]
    area = ends = 0
    before = -1
    for i in range(4):
        area += values[i - 1] * (i + 1) + values[before] / (i + 1)
        for j in range(i + 2):
            ends += values[i - j] * (j + 1) + values[-i] * j
        before = i
    for i in range(4 + int(abs(x))):
        if i < 4 and values[i] > 2:
            ends += 100
    table = [[x, y], [1, 2]]
    copy = [list(row) for row in table]
    copy[0][0] = 9
    return area, ends, table[0][0] + copy[0][0]


def large_integers(x, y, ctx):
    """None of these fits into 32 bits."""
    total = 0
    for k in range(1995, 2000):
        total += k * k * k % 7 + k * k * k // 2 + (k * k * k > 1000) + bool(k * 65536 * 65536)
    for k in range(min(int(abs(x) * 1e12), 5)):
        total += k
    tests = (int(x * 1e12) > 5) + 2 * (round(x * 1e12) == round(y * 1e12))
    return total, tests, 1 + (int(x * 1e12) if y > 0 else 2)


def imported(x, y, ctx):
    remainder = np.fmod(float(x), float(y)) + atan(x) / 1000
    x, y = u, v = y, x
    others = math.hypot(x, y, 2) + math.tau + max(LOWEST, x) + DBL_EPSILON
    return remainder, u - 2 * v, others


def midpoint(f, state, h, ctx):
    half = [value + h / 2 * rate for value, rate in zip(state, f(state), strict=True)]
    return [value + h * rate for value, rate in zip(state, f(half), strict=True)]


METHODS = [
    arithmetic,
    remainders,
    functions,
    branches,
    loops,
    arrays,
    calls,
    names,
    refusing,
    keyed,
    indices,
    large_integers,
    imported,
]
