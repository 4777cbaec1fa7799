"""Equally spaced points of a track, each from a Taylor series or a step, whichever is cheaper."""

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

_POINTS_BEFORE_RETRY = 50  # to step to singly, after a series covered too few to be worth its cost
_MIN_STEPS_TO_LEAP = 30


class Sampler:
    """Gives the positions and tangents of the points 1 to ``last``. Use it inside ``working(track.bits)``."""

    def __init__(self, track: Track, spacing: Number, last: int, bits: int) -> None:
        self._track = track
        self._spacing = spacing
        self._last = last
        self._bits = bits
        self._node = track.flow.origin
        self._next = 1
        self._min_reach = taylor.least_reach(bits)
        # Try no series if even that of a sphere would cover too few points.
        may_reach = abs(spacing) * self._min_reach < 1 / 8 and self._min_reach < taylor.MAX_REACH
        self._points_without_series = 0 if may_reach else last
        self._centre_offset = self._min_reach
        self._guard = growth_on(track.start.ellipsoid).steady(1, bits)

    def _step_to(self, index: int) -> tuple[Vector, Vector]:
        flow = self._track.flow
        s = self._spacing * index
        if flow.is_near(self._node, s):
            self._node = flow.reach(self._node, s)
        else:  # a leap's error is bounded only at its own end, so no point may follow from it
            may_leap = flow.fewest_steps(self._spacing) > _MIN_STEPS_TO_LEAP
            self._node = self._track.node_at(s, self._bits if may_leap else None)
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
        if self._points_without_series or self._last - first < 2 * self._min_reach:
            self._points_without_series = max(0, self._points_without_series - 1)
            points = [self._single(first)]
        else:
            centre = min(first + self._centre_offset, (first + self._last) // 2)
            state = self._centre(centre)
            weights = self._track.shape.weights
            near = taylor.Neighbourhood(*state, weights, self._spacing, self._bits, self._guard)
            low = max(first, centre - near.reach)
            high = min(self._last, centre + near.reach)
            points = [self._single(index) for index in range(first, low)]
            points += self._from_series(near, centre, low, high)
            self._centre_offset = near.reach * 7 // 8
            self._points_without_series = (
                _POINTS_BEFORE_RETRY if near.reach < self._min_reach else 0
            )
        self._next += len(points)
        return points


class RecordSampler(Sampler):
    """Gives records, from the kernel where it can. None stands for one that needs more bits."""

    def __init__(
        self, track: Track, recorder: Recorder, apart: Number, last: int, bits: int
    ) -> None:
        """``apart`` is the exact distance between the points, in the unit of the semi-axes."""
        super().__init__(track, apart / track.shape.size, last, bits)
        self._recorder = recorder
        self._exact_spacing = apart

    def _centre(self, index: int) -> tuple[Vector, Vector]:
        digits = precision_digits(self._bits)  # ``error`` is 14 bits below those digits
        return near_state(self._track.start, self._exact_spacing * index, digits) or self._step_to(
            index
        )

    def _single(self, index: int) -> GeodesicPoint | None:
        distance = self._exact_spacing * index
        end = near_end(self._track.start, distance, self._recorder.digits)
        return end or self._recorder.record_or_none(distance, self._step_to(index))

    def _from_series(self, near: taylor.Neighbourhood, centre: int, low: int, high: int) -> Any:
        apart = gmpy2.mpfr(
            self._exact_spacing, 2 * self._track.bits
        )  # a rational's products are slow
        distances = [apart * index for index in range(low, high + 1)]
        return self._recorder.records(near, low - centre, high - centre, distances)
