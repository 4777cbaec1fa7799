"""Many points of one piece of an arc, from a few Taylor series in the kernel.

Where the kernel cannot give the series, each point is a direct solution, which is several times slower.
"""

from bisect import bisect_left
from collections.abc import Iterator, Sequence
from itertools import groupby

import triaxmp.kernel as kernel
from triaxmp.geodesic.direct.growth import growth_on
from triaxmp.geodesic.direct.taylor import log_radius
from triaxmp.geodesic.segments.arc import Arc, Piece
from triaxmp.kernel.calls import FOUR_LIMBS
from triaxmp.numeric.types import Number
from triaxmp.numeric.vectors import Vector

_CENTRE_OFFSET = 0.85  # from the covered part to the next centre, as a fraction of the last radius


class PiecewiseSeries:
    """Series whose ranges cover a piece from end to end."""

    def __init__(self, arc: Arc, piece: Piece) -> None:
        self._arc = arc
        self._width = arc.bits + growth_on(arc.ellipsoid).steady(1, arc.bits)
        self._series: list[tuple[Number, Sequence[Sequence[Number]]]] = []  # with their centres
        self._ends: list[Number] = []
        if not kernel.native or self._width > FOUR_LIMBS:
            return
        covered = piece.low
        radius = arc.shape.axes[2] ** 2 / 4
        while not self._ends or covered < piece.high:
            centre = min(covered + _CENTRE_OFFSET * radius, (covered + piece.high) / 2)
            state = arc.state(centre)
            weights = arc.shape.weights
            series = kernel.native.expand(self._width, *state, weights, arc.bits * 2 // 5)
            if series is None:  # the kernel declines, as in a thread with a small stack
                self._series.clear()
                return
            radius = 2 ** log_radius(series, arc.bits)
            if centre - radius <= covered:
                covered = centre + radius
                self._series.append((centre, series))
                self._ends.append(covered)

    def states(self, places: Sequence[Number]) -> Iterator[tuple[Vector, Vector]]:
        """The position and the tangent at each place."""
        if not self._series:
            yield from map(self._arc.state, places)
            return
        for index, group in groupby(places, lambda s: bisect_left(self._ends, s)):
            centre, series = self._series[index]
            yield from kernel.native.evaluate(self._width, series, tuple(s - centre for s in group))
