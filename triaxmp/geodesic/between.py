"""The shortest path between two points, to walk along.

Its azimuth and length are themselves results. So they are found to more digits, and again to still
more for a point whose angles need them.
"""

import math
import threading
from collections.abc import Iterator
from dataclasses import replace
from typing import Any, NamedTuple

from gmpy2 import mpq

from triaxmp.coordinates.coincidences import is_pole, is_umbilic, side_of
from triaxmp.coordinates.surface import LatLon, shape_of, sines_at
from triaxmp.coordinates.systems import System, published, system_of
from triaxmp.ellipsoid import Ellipsoid, checked_ellipsoid
from triaxmp.errors import AccuracyError, InputError, quoted
from triaxmp.geodesic.direct.growth import LONGEST_SHORTEST_PATH, growth_on
from triaxmp.geodesic.direct.line import Line, checked_points
from triaxmp.geodesic.direct.naming import Naming
from triaxmp.geodesic.direct.track import Start
from triaxmp.geodesic.inverse.solver import in_system, own_azimuths, shortest_path
from triaxmp.geodesic.segments.arc import Arc
from triaxmp.geodesic.segments.close_calls import Attempt, TooClose, decided
from triaxmp.geodesic.segments.crossing import meeting
from triaxmp.geodesic.segments.nearest import foot
from triaxmp.numeric.angles import wrapped
from triaxmp.numeric.exact import input_bits
from triaxmp.numeric.precision import (
    DEFAULT_DIGITS,
    checked_digits,
    digits_for,
    goal_bits,
    smallness,
    to_rational,
    working,
)
from triaxmp.numeric.types import Number, Real, Value
from triaxmp.numeric.vectors import scaled
from triaxmp.record_tables import RecordList
from triaxmp.records import Crossing, GeodesicPoint, Nearest, ShortestPath, changed, record_html

_SPARE_BITS = 32  # which let a point come within about a second of arc of a pole


class _Solution(NamedTuple):
    """The path with ``spare`` bits beyond the goal, and its line in the frame."""

    spare: int
    path: ShortestPath
    start: Start
    line: Line

    def exact(self, name: str) -> Number:
        return to_rational(self.path.as_gmpy2()[name])


class Path:
    """A shortest path, made by ``between``. It has the fields of ``inverse``, and threads may share it."""

    def __init__(
        self,
        ellipsoid: Ellipsoid,
        system: System,
        ends: tuple[LatLon, LatLon],
        digits: int,
        unroll: bool,
    ) -> None:
        self.ellipsoid, self.digits, self._system, self._ends = ellipsoid, digits, system, ends
        self._unroll, self._growth, self._lock = unroll, growth_on(ellipsoid), threading.Lock()
        # With the inputs' bits, an azimuth is not taken for a special one that it only comes near.
        self._size = input_bits(*ends[0], *ends[1])
        # The whole turns rest on this first solution alone, and on products of two such angles.
        spare = self._loss(LONGEST_SHORTEST_PATH) + _SPARE_BITS + self._size * (2 if unroll else 1)
        self._solution = first = self._solved(spare)
        is_umbilical = is_umbilic(ellipsoid, system.frame, ends[1])
        self._length = first.exact("s")
        self._naming = Naming(first.start, system, unroll, is_umbilical)
        record = changed(first.path, notation=replace(first.path.notation, digits=digits))
        self.shortest = in_system(record, ellipsoid, system, *ends)

    def _loss(self, length: float, most_unstable: float = math.inf) -> int:
        growth = self._growth
        unstable = min(growth.unstable(length), most_unstable)
        return int(growth.steady(length, 1) + growth.distortion + unstable)

    def _solved(self, spare: int) -> _Solution:
        frame, digits = self._system.frame, self.digits + digits_for(spare)
        path = shortest_path(self.ellipsoid, frame, *self._ends, digits)
        start = Start(self.ellipsoid, frame, *self._ends[0], to_rational(path.as_gmpy2()["alpha0"]))
        return _Solution(spare, path, start, Line(start, self.digits))

    def _refined(self, spare: int) -> _Solution:
        with self._lock:
            if (old := self._solution).spare < spare:
                new = self._solved(2 * spare)
                if abs(wrapped(new.start.azimuth - old.start.azimuth)) * 10**self.digits > 180:
                    raise AccuracyError(
                        "the shortest path is one of several, and cannot be followed so finely"
                    )
                self._solution = new
            return self._solution

    def _needed(self, point: GeodesicPoint, distance: Number) -> int:
        """The spare bits for a point."""
        with working(53):
            separation = smallness(point.as_gmpy2()["liouville"] / self.ellipsoid.squares[0])
        loss = self._loss(self.ellipsoid.rough_ratio(distance), max(separation, 0))
        return loss + self._nearness(point, distance)

    def _nearness(self, point: GeodesicPoint, distance: Number) -> int:
        """The bits by which a point's angles magnify an error, next to a pole, an umbilic or an arc."""
        found = point.as_gmpy2()
        with working(bits := found["x"].precision):
            shape = shape_of(self.ellipsoid, bits)
            position = scaled((found["x"], found["y"], found["z"]), 1 / shape.size)
            nearness = smallness(sines_at(shape, self._system.frame, position)[1])
            # With an end off the plane y = 0, a point seems to be in it only if its azimuth is rounded.
            is_planar = not (position[1] or any(map(side_of, self._ends)))
            side = 0 if is_planar else smallness(position[1]) - goal_bits(self.digits)
        return min(max(nearness, side), self._most_nearness(distance))

    def _most_nearness(self, distance: Number) -> int:
        """A point that is so many bits near a singular one, such as a pole half way, is on it."""
        own = 0 if distance == self._length else 2 * input_bits(distance)
        return 4 * self._size + 2 * goal_bits(self.digits) + own

    def _as_on_arc(self, point: GeodesicPoint, distance: Number) -> GeodesicPoint:
        """A point that symmetry puts on |β| = 90 has two names. Give it the one with λ ≥ 0."""
        beta, lam, alpha, y = (point.as_gmpy2()[name] for name in ("beta", "lam", "alpha", "y"))
        if self._system.base != "ellipsoidal" or self.ellipsoid.oblate or lam >= 0:
            return point
        with working(bits := y.precision):
            side = smallness(y / shape_of(self.ellipsoid, bits).size)
            is_polar = smallness(90 - abs(beta)) >= goal_bits(self.digits)
        if side < self._most_nearness(distance) or not is_polar:
            return point
        return published(point, 180, lam=-to_rational(lam), alpha=to_rational(alpha) + 180)

    def _half_angle(self, solution: _Solution, end: int) -> Number | None:
        """The azimuth at the first or the second point, if it is a half angle."""
        if not self._system.is_halved(self.ellipsoid, *self._ends[end]):
            return None
        return own_azimuths(solution.path, self.ellipsoid, self._system, *self._ends)[end]

    def _point(
        self, solution: _Solution, point: GeodesicPoint, distance: Number, share: Number | None
    ) -> GeodesicPoint:
        """The point at a distance. ``share`` is the exact part of the whole length, if that is known."""
        if share == 1 and distance:  # the end keeps its given angles, as the start does
            frame, azimuth = self._system.frame, solution.exact("alpha1")
            end = Start(self.ellipsoid, frame, *self._ends[1], azimuth)
            point = changed(Line(end, self.digits).at(0), s=point.as_gmpy2()["s"])
            if self._unroll and is_pole(*end[:2], self._ends[1]):
                # Its angles are free, and do not tell of the way there. So they take no whole turns.
                lon0 = self._ends[0][1]
                lon = self._system.lon_of(lon0 + wrapped(end.lon - lon0))
                return published(point, None, lam=lon)
            return self._naming.of(point, distance, self._half_angle(solution, 1))
        if not distance:
            return self._naming.of(point, distance, self._half_angle(solution, 0))
        given = self._length if share else distance
        while solution.spare < (needed := self._needed(point, given)):
            solution = self._refined(needed)
            distance = share * solution.exact("s") if share else distance
            point = solution.line.at(distance)
        return self._naming.of(self._as_on_arc(point, given), distance)

    def at(self, distance: Value) -> GeodesicPoint:
        """The point at a distance from the first point. Beyond the ends, the geodesic goes on."""
        length, solution = self.ellipsoid.distance(distance, "distance"), self._solution
        share = 1 if length == self._length else None
        return self._point(solution, solution.line.at(length), length, share)

    def iter_sample(self, points: int) -> Iterator[GeodesicPoint]:
        """The points of ``sample``, one at a time."""
        solution, last = self._solution, checked_points(points) - 1
        length = solution.exact("s")
        return (
            self._point(solution, point, length * index / last, mpq(index, last))
            for index, point in enumerate(solution.line.iter_sample(length, last + 1))
        )

    def sample(self, points: int) -> RecordList[GeodesicPoint]:
        """Equally spaced points, with both ends."""
        return RecordList(self.iter_sample(points))

    def _arc(self, attempt: Attempt) -> Arc:
        bits = attempt.bits + self._growth.distortion
        spare = bits - goal_bits(self.digits) + self._loss(LONGEST_SHORTEST_PATH)
        solution = self._refined(spare)
        return Arc(solution.start, solution.exact("s"), self._ends[1], bits, self.unique)

    def _found_at(self, arc: Arc, s: Number, error: Number, attempt: Attempt) -> GeodesicPoint:
        """The point at a place of the arc, if that place is known well enough for its angles."""
        if smallness(error) < attempt.goal:
            raise TooClose
        solution, share = self._solution, to_rational(s / arc.length) if s else 0
        distance = share * solution.exact("s")
        point = solution.line.at(distance)
        magnified = self._growth.distortion + self._nearness(point, self._length)
        if error and smallness(error) < attempt.goal + magnified:
            attempt.check_tie()
        return self._point(solution, point, distance, share)

    def crossing(self, other: "Path") -> Crossing | None:
        """Where this path meets another, or None. An end counts, and an overlap raises InputError.

        >>> sphere = Ellipsoid(1, 1, 1)
        >>> between(sphere, 0, 0, 0, 90, digits=6).crossing(between(sphere, -30, 45, 30, 45))
        Crossing(s=0.785398, s_other=0.523599)
        """
        if not isinstance(other, Path):
            raise InputError(f"other = {quoted(other)}: must be a path of between()")
        if other.ellipsoid != self.ellipsoid:
            raise InputError(f"the paths are on {self.ellipsoid} and on {other.ellipsoid}")

        def solve(attempt: Attempt) -> Crossing | None:
            arc = self._arc(attempt)
            if (found := meeting(arc, other._arc(attempt), attempt)) is None:
                return None
            point = self._found_at(arc, found.s, found.error, attempt)
            return Crossing(
                point.notation, point.as_gmpy2()["s"], found.s_other * arc.shape.size, point
            )

        size = max(self._size, other._size, input_bits(*self.ellipsoid.squares))
        return decided(solve, self.digits, size, self._growth.distortion)

    def nearest(self, lat: Value, lon: Value) -> Nearest:
        """The point of this path, which may be an end, that is nearest to a point of its system.

        >>> between(Ellipsoid(1, 1, 1), 0, 0, 0, 90, digits=6).nearest(30, 45)
        Nearest(s=0.785398, distance=0.523599, unique=True)
        """
        given = self._system.point(lat, lon, ("lat", "lon"))

        def solve(attempt: Attempt) -> Nearest:
            arc = self._arc(attempt)
            found = foot(arc, given, attempt)
            point = self._found_at(arc, found.s, found.error, attempt)
            distance = found.distance * arc.shape.size
            return Nearest(point.notation, point.as_gmpy2()["s"], distance, point, found.unique)

        size = max(self._size, input_bits(*given, *self.ellipsoid.squares))
        return decided(solve, self.digits, size, self._growth.distortion)

    @property
    def s(self) -> Real:
        return self.shortest.s

    @property
    def alpha0(self) -> Real:
        return self.shortest.alpha0

    @property
    def alpha1(self) -> Real:
        return self.shortest.alpha1

    @property
    def unique(self) -> bool:
        return self.shortest.unique

    def text(self, name: str, *, dms: bool = False) -> str:
        """One field, printed with the digits asked for."""
        return self.shortest.text(name, dms=dms)

    def as_dict(self) -> dict[str, Any]:
        """The results, each as the string that holds its digits."""
        return self._record.as_dict()

    def as_floats(self) -> dict[str, Any]:
        """The results, each rounded to the nearest float."""
        return self._record.as_floats()

    @property
    def _record(self) -> ShortestPath:
        return self.shortest

    def _repr_html_(self) -> str:
        return record_html(self._record, "Path")

    def __reduce__(self) -> tuple[Any, ...]:
        return Path, (self.ellipsoid, self._system, self._ends, self.digits, self._unroll)

    def __repr__(self) -> str:
        return repr(self.shortest).removeprefix("Shortest")


def between(
    ellipsoid: Ellipsoid,
    lat0: Value,
    lon0: Value,
    lat1: Value,
    lon1: Value,
    *,
    system: str = "ellipsoidal",
    digits: int = DEFAULT_DIGITS,
    unroll: bool = False,
) -> Path:
    """The shortest path from (lat0, lon0) to (lat1, lon1), with the points along it.

    >>> path = between(Ellipsoid(1, 1, 1), 0, 0, 0, 90, digits=6)
    >>> path.text("s"), [point.text("lam") for point in path.sample(3)]
    ('1.570796', ['0.0000', '45.0000', '90.0000'])
    """
    ellipsoid, own, digits = checked_ellipsoid(ellipsoid), system_of(system), checked_digits(digits)
    ends = own.point(lat0, lon0, ("lat0", "lon0")), own.point(lat1, lon1, ("lat1", "lon1"))
    return Path(ellipsoid, own, ends, digits, unroll)
