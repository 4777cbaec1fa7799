"""Equally spaced points of a track, each from the cheapest source."""

from triaxmp.geodesic.direct import taylor
from triaxmp.geodesic.direct.compiled import near_end
from triaxmp.geodesic.direct.growth import growth_on
from triaxmp.geodesic.direct.readout import Recorder
from triaxmp.geodesic.direct.track import Track
from triaxmp.numeric.precision import precision_digits
from triaxmp.numeric.types import Number
from triaxmp.numeric.vectors import Vector, scaled
from triaxmp.records import GeodesicPoint

_PAUSE = 50  # points to step to, after a series did not reach far enough to pay
_STEPS_APART = 30


class Sampler:
    """Gives the points 1 to ``last`` in runs. Use it inside ``working(track.bits)``."""

    def __init__(
        self, track: Track, recorder: Recorder, apart: Number, last: int, bits: int
    ) -> None:
        """The points are ``apart`` in the unit of the semi-axes, which is exact."""
        self._track, self._recorder, self._last, self._bits = track, recorder, last, bits
        self._apart, self._spacing = apart, apart / track.shape.size
        self._node, self._next = track.flow.origin, 1
        self._least = taylor.least_reach(bits)
        # A series has no chance where even a sphere's would not reach.
        may_reach = abs(self._spacing) * self._least < 1 / 8 and self._least < taylor.MOST_REACH
        self._pause = 0 if may_reach else last
        self._ahead, self._guard = self._least, growth_on(track.start.ellipsoid).steady(1, bits)

    def _state_at(self, index: int) -> tuple[Vector, Vector]:
        """The position and tangent of a point, to the bits that a series needs."""
        digits = precision_digits(self._bits)  # ``error`` is 14 bits below those digits
        if end := near_end(self._track.start, self._apart * index, digits):
            found = vars(end)
            point = found["x"], found["y"], found["z"]
            return scaled(point, 1 / self._track.shape.size), found["direction"]
        return self._step_to(index)

    def _step_to(self, index: int) -> tuple[Vector, Vector]:
        flow, s = self._track.flow, self._spacing * index
        if flow.is_near(self._node, s):
            self._node = flow.reach(self._node, s)
        else:  # a leap's error is bounded only at its own end, so no point may follow from it
            is_apart = flow.fewest_steps(self._spacing) > _STEPS_APART
            self._node = self._track.node_at(s, self._bits if is_apart else None)
        return flow.position_and_tangent(self._node)

    def _record(self, index: int) -> GeodesicPoint | None:
        distance = self._apart * index
        end = near_end(self._track.start, distance, self._recorder.digits)
        return end or self._recorder.record_if_sound(distance, self._step_to(index))

    def run(self) -> list[GeodesicPoint | None]:
        """The next points, at least one. None stands for one that needs more bits."""
        first = self._next
        if self._pause or self._last - first < 2 * self._least:
            self._pause = max(0, self._pause - 1)
            points = [self._record(first)]
        else:
            centre = min(first + self._ahead, (first + self._last) // 2)
            state, weights = self._state_at(centre), self._track.shape.weights
            near = taylor.Neighbourhood(state, weights, self._spacing, self._bits, self._guard)
            low, high = max(first, centre - near.reach), min(self._last, centre + near.reach)
            points = [self._record(index) for index in range(first, low)]
            distances = (self._apart * index for index in range(low, high + 1))
            points += self._recorder.records(near, low - centre, high - centre, distances)
            self._ahead = near.reach * 3 // 4
            self._pause = _PAUSE if near.reach < self._least else 0
        self._next += len(points)
        return points
