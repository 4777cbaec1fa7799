"""Taylor series in arc length, which give many nearby points from one that is known.

``derive/sampling.py`` has their recurrences.
"""

import math
from collections.abc import Iterator, Sequence
from operator import mul

import triaxmp.kernel as kernel
from triaxmp.formulas import bare as formulas
from triaxmp.geodesic.direct.packed import PackedPolynomials
from triaxmp.numeric.precision import smallness
from triaxmp.numeric.types import Number
from triaxmp.numeric.vectors import Vector

MAX_REACH = 255  # points on each side of the centre


def order_for(bits: int) -> int:
    return max(8, bits // 4)


def least_reach(bits: int) -> int:
    """The fewest points on each side for which a series is quicker than a step to each."""
    step_cost = 1200 + 8 * bits  # in products of two terms; only the speed depends on it
    return math.ceil(order_for(bits) ** 2 / step_cost)


def _convolution(first: list[Number], second: list[Number]) -> Number:
    return sum(map(mul, first, reversed(second)))


def _square(series: list[Number], k: int) -> Number:
    half = _convolution(series[: (k + 1) // 2], series)
    return half + half if k % 2 else half + half + series[k // 2] * series[k // 2]


def expand(position: Vector, tangent: Vector, weights: Vector, order: int) -> list[list[Number]]:
    """The series of x, y and z, for ax = 1."""
    _, w2, w3 = weights
    _, H0, h0 = formulas.curvature_terms(*position, *tangent, 1 / w2, 1 / w3, None)
    in_y, in_z = formulas.gradient_on_surface(w2, w3, None)
    series = [[r, t] for r, t in zip(position, tangent, strict=True)]
    # ``P`` is h/H, ``H`` starts at its term 1, and ``slopes`` holds k·H[k].
    H = []
    slopes = []
    P = [h0 / H0]
    for k in range(order - 1):
        if k:
            squares = _square(series[1][: k + 1], k), _square(series[2][: k + 1], k)
            H.append(formulas.taylor_gradient(in_y, in_z, *squares, None))
            slopes.append(H[-1] * k)
            sums = _convolution(H, P), _convolution(slopes, P)
            P.append(formulas.taylor_pull(k, H0, *sums, None))
        for terms, weight in zip(series, weights, strict=True):
            terms.append(formulas.taylor_position(k, weight, _convolution(terms, P), None))
    return series


def log_radius(series: Sequence[Sequence[Number]], bits: int) -> float:
    """log2 of the length, at most 1, up to which the tangent's last terms stay below 2^-bits."""
    order = len(series[0]) - 1
    radii = (
        (min(smallness(terms[k]) for terms in series) - bits - math.log2(2 * k)) / (k - 1)
        for k in range(order - 2, order + 1)
    )
    return min(0, *radii)


class Neighbourhood:
    """The points at whole multiples of ``spacing`` around one, with errors below 2^-bits."""

    def __init__(
        self,
        position: Vector,
        tangent: Vector,
        weights: Vector,
        spacing: Number,
        bits: int,
        guard: int = 16,
    ) -> None:
        """The kernel works with ``guard`` bits more."""
        state = position, tangent
        order = order_for(bits)
        self.width = bits + guard
        compiled = kernel.native and kernel.native.expand(self.width, *state, weights, order)
        self.series = compiled or expand(*state, weights, order)
        self.spacing = spacing
        self._bits = bits
        log_reach = log_radius(self.series, bits) + smallness(spacing)
        self.reach = int(min(MAX_REACH, 2 ** min(log_reach, 16)))

    def points(self, first: int, last: int) -> Iterator[tuple[Vector, Vector]]:
        """Position and tangent at the multiples from ``first`` to ``last``, within ``reach``."""
        powers = [self.spacing**k for k in range(len(self.series[0]))]
        slopes = [[k * c for k, c in enumerate([*terms[1:], 0], 1)] for terms in self.series]
        scaled = [list(map(mul, terms, powers)) for terms in (*self.series, *slopes)]
        polynomials = PackedPolynomials(scaled, max(-first, last), self._bits)
        for j in range(first, last + 1):
            x, y, z, dx, dy, dz = polynomials(j)
            yield (x, y, z), (dx, dy, dz)
