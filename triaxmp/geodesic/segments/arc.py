"""A segment of a geodesic as vectors in space, and the azimuthal equidistant map around its points."""

from collections.abc import Callable
from functools import cache
from typing import NamedTuple

import gmpy2
from gmpy2 import mpq

from triaxmp.coordinates.surface import LatLon, place_in_degrees, shape_of, sines_at
from triaxmp.ellipsoid import Ellipsoid
from triaxmp.errors import InputError
from triaxmp.geodesic.direct.compiled import near_state
from triaxmp.geodesic.direct.growth import LONGEST_SHORTEST_PATH, growth_on
from triaxmp.geodesic.direct.line import Line
from triaxmp.geodesic.direct.track import Start
from triaxmp.geodesic.inverse.solver import shortest_path
from triaxmp.numeric.angles import sin_cos, to_degrees
from triaxmp.numeric.precision import digits_for, nearest_integer, to_rational, working
from triaxmp.numeric.types import Number
from triaxmp.numeric.vectors import Vector

NORTH = 1
SOUTH = -1


class Piece(NamedTuple):
    """A part of an arc that keeps to one ``side`` of the equator z = 0."""

    low: Number
    high: Number
    side: int


def find_root(
    function: Callable[[Number], Number], positive: Number, negative: Number, noise: Number
) -> Number:
    """Where a function is within ``noise`` of zero, between places at which it has these signs.

    It takes secant steps, and halves the bracket where they leave it or do not shrink.
    """
    s, before = sorted((positive, negative), key=lambda place: (abs(function(place)), place))
    value = function(s)
    value_before = function(before)
    steps = [gmpy2.inf()] * 2
    while abs(value) > noise and abs(positive - negative) > noise * noise:
        step = value * (before - s) / (value - value_before) if value != value_before else 0
        low, high = sorted((positive, negative))
        if not (low < s + step < high and abs(step) < steps[-2] / 2):
            step = (low + high) / 2 - s
            if not low < s + step < high:  # the function jumps, or its noise is larger
                break
        before = s
        value_before = value
        s = s + step
        value = function(s)
        positive, negative = (s, negative) if value > 0 else (positive, s)
        steps.append(abs(step))
    return s


class Arc(Line):
    """The geodesic from a start to the point ``end``, with errors below 2^-bits for ax = 1.

    Only ``distance`` has the unit of the semi-axes. Use it in a context with more than ``bits``.
    ``is_unique`` is false for one of several shortest paths between the ends.
    """

    def __init__(
        self, start: Start, distance: Number, end: LatLon, bits: int, is_unique: bool = True
    ) -> None:
        super().__init__(start, digits_for(bits))
        self.is_unique = is_unique
        self.shape = shape_of(start.ellipsoid, gmpy2.get_context().precision)
        self.bits = bits
        self.length = distance / self.shape.size
        self.frame = start.system
        self.ends = (start.lat, start.lon), end
        self.corners = [self.position_of(point) for point in self.ends]

    def position_of(self, point: LatLon) -> Vector:
        """A coordinate of this position is zero just if the exact one is."""
        return place_in_degrees(self.shape, self.frame, *point).position

    def state(self, s: Number) -> tuple[Vector, Vector]:
        """The position and the tangent at s. They need no more bits next to a pole, as angles do."""
        if not s:
            place = place_in_degrees(self.shape, self.frame, *self.ends[0])
            return place.position, place.heading(*sin_cos(self._start.azimuth))
        distance = to_rational(s * self.shape.size)
        if found := near_state(self._start, distance, self.digits):
            return found
        track, _ = self._track_for(distance, 0)
        with working(track.bits):
            return track.flow.position_and_tangent(track.node_at(+s, None))

    def pieces(self, whole: Piece, last_side: int, noise: Number) -> list[Piece]:
        """Cut a piece that may end on another side than it starts on, within ``noise`` of z = 0.

        A shortest path crosses a plane of symmetry once at most, or else its mirror image between
        two crossings would make a path with corners that is as short.
        """
        if whole.side == last_side:
            return [whole]

        @cache
        def phase(s: Number) -> Number:
            """It falls through zero at the crossing, and is not small where z rises from zero."""
            (_, _, z), (_, _, rate) = self.state(s)
            return gmpy2.atan2(whole.side * z, -whole.side * rate * self.shape.axes[2])

        cut = find_root(phase, whole.low, whole.high, noise)
        return [whole._replace(high=cut), Piece(cut, whole.high, last_side)]

    def angles_of(self, position: Vector) -> LatLon:
        """β and λ on a grid, so that round-off leaves no point just off an umbilic or an axis."""
        sines, _ = sines_at(self.shape, "ellipsoidal", position)
        grid = mpq(1, 1 << self.bits)
        beta, lam = (to_rational(to_degrees(*pair)) for pair in (sines[:2], sines[2:]))
        return nearest_integer(beta / grid) * grid, nearest_integer(lam / grid) * grid


def shortest_arc(ellipsoid: Ellipsoid, frame: str, first: LatLon, second: LatLon, bits: int) -> Arc:
    """The edge of a polygon between two exact points. Use it in a context with more than ``bits``."""
    growth = growth_on(ellipsoid)
    loss = growth.distortion + growth.unstable(LONGEST_SHORTEST_PATH)
    path = shortest_path(ellipsoid, frame, first, second, digits_for(bits + loss)).as_gmpy2()
    if path["s"] and not path["unique"]:
        raise InputError("its shortest path is not unique; add a vertex on the one that you mean")
    start = Start(ellipsoid, frame, *first, to_rational(path["alpha0"]))
    return Arc(start, path["s"], second, bits)


class Offset(NamedTuple):
    """A point of an ``AzimuthalMap``. If several shortest paths lead to it, its side is arbitrary."""

    along_track: Number
    cross_track: Number
    unique: bool


class AzimuthalMap:
    """The azimuthal equidistant map around a point of an arc, on which the arc is the first axis."""

    def __init__(self, arc: Arc, s: Number) -> None:
        position, tangent = arc.state(s)
        self._arc = arc
        self._centre = arc.angles_of(position)
        self._heading = place_in_degrees(arc.shape, "ellipsoidal", *self._centre).azimuth(tangent)

    def offset(self, point: LatLon) -> Offset:
        """The map coordinates of a point that is given by β and λ."""
        arc = self._arc
        path = shortest_path(
            arc.ellipsoid, "ellipsoidal", self._centre, point, arc.digits
        ).as_gmpy2()
        distance = path["s"] / arc.shape.size
        sine, cosine = sin_cos(to_rational(path["alpha0"]))
        east, north = self._heading
        along_track = sine * east + cosine * north
        cross_track = sine * north - cosine * east
        return Offset(distance * along_track, distance * cross_track, path["unique"])
