"""Equally spaced points of a track, each from the cheapest source."""

from typing import Any

import gmpy2

from triaxmp.geodesic.direct import taylor
from triaxmp.geodesic.direct.compiled import near_end, near_state
from triaxmp.geodesic.direct.growth import growth_on
from triaxmp.geodesic.direct.readout import Recorder
from triaxmp.geodesic.direct.track import Track
from triaxmp.numeric.precision import precision_digits
from triaxmp.numeric.types import Number
from triaxmp.numeric.vectors import Vector
from triaxmp.records import GeodesicPoint

_PAUSE = 50  # points to step to, after a series did not reach far enough to pay
_STEPS_APART = 30


class Sampler:
    """Gives the positions and tangents of the points 1 to ``last``. Use it inside ``working(track.bits)``."""

    def __init__(self, track: Track, spacing: Number, last: int, bits: int) -> None:
        self._track, self._spacing, self._last, self._bits = track, spacing, last, bits
        self._node, self._next = track.flow.origin, 1
        self._least = taylor.least_reach(bits)
        # A series has no chance where even a sphere's would not reach.
        may_reach = abs(spacing) * self._least < 1 / 8 and self._least < taylor.MAX_REACH
        self._pause = 0 if may_reach else last
        self._ahead, self._guard = self._least, growth_on(track.start.ellipsoid).steady(1, bits)

    def _step_to(self, index: int) -> tuple[Vector, Vector]:
        flow, s = self._track.flow, self._spacing * index
        if flow.is_near(self._node, s):
            self._node = flow.reach(self._node, s)
        else:  # a leap's error is bounded only at its own end, so no point may follow from it
            is_apart = flow.fewest_steps(self._spacing) > _STEPS_APART
            self._node = self._track.node_at(s, self._bits if is_apart else None)
        return flow.position_and_tangent(self._node)

    def _centre(self, index: int) -> tuple[Vector, Vector]:
        return self._step_to(index)

    def _single(self, index: int) -> Any:
        return self._step_to(index)

    def _from_series(self, near: taylor.Neighbourhood, centre: int, low: int, high: int) -> Any:
        return near.points(low - centre, high - centre)

    def run(self) -> list[Any]:
        """The next points, at least one."""
        first = self._next
        if self._pause or self._last - first < 2 * self._least:
            self._pause = max(0, self._pause - 1)
            points = [self._single(first)]
        else:
            centre = min(first + self._ahead, (first + self._last) // 2)
            state, weights = self._centre(centre), self._track.shape.weights
            near = taylor.Neighbourhood(*state, weights, self._spacing, self._bits, self._guard)
            low, high = max(first, centre - near.reach), min(self._last, centre + near.reach)
            points = [self._single(index) for index in range(first, low)]
            points += self._from_series(near, centre, low, high)
            self._ahead = near.reach * 7 // 8
            self._pause = _PAUSE if near.reach < self._least else 0
        self._next += len(points)
        return points


class RecordSampler(Sampler):
    """Gives records, from the kernel where it can. None stands for one that needs more bits."""

    def __init__(
        self, track: Track, recorder: Recorder, apart: Number, last: int, bits: int
    ) -> None:
        """The points are ``apart`` in the unit of the semi-axes, which is exact."""
        super().__init__(track, apart / track.shape.size, last, bits)
        self._recorder, self._apart = recorder, apart

    def _centre(self, index: int) -> tuple[Vector, Vector]:
        digits = precision_digits(self._bits)  # ``error`` is 14 bits below those digits
        return near_state(self._track.start, self._apart * index, digits) or self._step_to(index)

    def _single(self, index: int) -> GeodesicPoint | None:
        distance = self._apart * index
        end = near_end(self._track.start, distance, self._recorder.digits)
        return end or self._recorder.record_or_none(distance, self._step_to(index))

    def _from_series(self, near: taylor.Neighbourhood, centre: int, low: int, high: int) -> Any:
        apart = gmpy2.mpfr(self._apart, 2 * self._track.bits)  # a rational's products are slow
        distances = [apart * index for index in range(low, high + 1)]
        return self._recorder.records(near, low - centre, high - centre, distances)
