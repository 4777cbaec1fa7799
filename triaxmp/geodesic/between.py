"""The shortest path between two points, with the points along it.

Those points are found from the path's azimuth and length, which are themselves rounded results. So
the inverse problem is solved to more digits than were asked for, and solved again to still more for
a point whose angles are very sensitive to them, as next to a pole.
"""

import math
import threading
from collections.abc import Iterator
from dataclasses import replace
from typing import Any, NamedTuple

from gmpy2 import mpq

from triaxmp.coordinates.coincidences import is_pole, is_umbilic, side_of
from triaxmp.coordinates.surface import LatLon, shape_of, sines_at
from triaxmp.coordinates.systems import System, system_of, with_exact_angles
from triaxmp.ellipsoid import Ellipsoid, checked_ellipsoid
from triaxmp.errors import AccuracyError, InputError, quoted
from triaxmp.geodesic.direct.growth import LONGEST_SHORTEST_PATH, growth_on
from triaxmp.geodesic.direct.line import Line, checked_points
from triaxmp.geodesic.direct.naming import Naming
from triaxmp.geodesic.direct.track import Start
from triaxmp.geodesic.inverse.solver import in_system, own_azimuths, shortest_path
from triaxmp.geodesic.segments.arc import Arc
from triaxmp.geodesic.segments.crossing import intersection
from triaxmp.geodesic.segments.nearest import nearest_on_arc
from triaxmp.geodesic.segments.retry import Attempt, Undecided, retry_with_more_bits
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
from triaxmp.records import (
    Crossing,
    GeodesicPoint,
    Nearest,
    ShortestPath,
    record_html,
    replace_fields,
)

_SPARE_BITS = 32  # enough for a point about an arcsecond from a pole, without solving again


class _Solution(NamedTuple):
    """The inverse problem solved with ``spare`` more bits than the digits need, and its line in the frame."""

    spare: int
    path: ShortestPath
    start: Start
    line: Line

    def exact(self, name: str) -> Number:
        return to_rational(self.path.as_gmpy2()[name])


class Path:
    """The shortest path between two points, which can be sampled and intersected.

    Make one with ``between``. Like the result of ``inverse``, it has ``s``, ``alpha0``, ``alpha1``
    and ``unique``. It can be pickled, and threads may share it.

    Attributes
    ----------
    ellipsoid : Ellipsoid
        The body that the path lies on.
    digits : int
        The number of correct digits of its results.
    shortest : ShortestPath
        Its length and its azimuths, as a record.

    Examples
    --------
    >>> import triaxmp as tx
    >>> tx.between(tx.Ellipsoid(1, 1, 1), 0, 0, 0, 90, digits=6)
    Path(s=1.570796, alpha0=90.0000, alpha1=90.0000, unique=True)
    """

    def __init__(
        self,
        ellipsoid: Ellipsoid,
        system: System,
        ends: tuple[LatLon, LatLon],
        digits: int,
        unroll: bool,
    ) -> None:
        self.ellipsoid = ellipsoid
        self.digits = digits
        self._system = system
        self._ends = ends
        self._unroll = unroll
        self._growth = growth_on(ellipsoid)
        self._lock = threading.Lock()
        # The solution gets as many more bits as the inputs have, so that an azimuth which is only
        # near a special value, such as 90°, is not rounded to it.
        self._input_bits = input_bits(*ends[0], *ends[1])
        # Unrolling counts turns from this first solution alone, and multiplies two such small angles.
        spare = (
            self._lost_bits(LONGEST_SHORTEST_PATH)
            + _SPARE_BITS
            + self._input_bits * (2 if unroll else 1)
        )
        self._solution = first = self._solve(spare)
        is_umbilical = is_umbilic(ellipsoid, system.frame, ends[1])
        self._length = first.exact("s")
        self._naming = Naming(first.start, system, unroll, is_umbilical)
        record = replace_fields(first.path, notation=replace(first.path.notation, digits=digits))
        self.shortest = in_system(record, ellipsoid, system, *ends)

    def _lost_bits(self, length: float, most_unstable: float = math.inf) -> int:
        """The bits by which an error in the azimuth can grow over a length, which is in units of ax."""
        growth = self._growth
        unstable = min(growth.unstable(length), most_unstable)
        return int(growth.steady(length, 1) + growth.distortion + unstable)

    def _solve(self, spare: int) -> _Solution:
        frame = self._system.frame
        digits = self.digits + digits_for(spare)
        path = shortest_path(self.ellipsoid, frame, *self._ends, digits)
        start = Start(self.ellipsoid, frame, *self._ends[0], to_rational(path.as_gmpy2()["alpha0"]))
        return _Solution(spare, path, start, Line(start, self.digits))

    def _solution_with(self, spare: int) -> _Solution:
        """A solution with at least so many spare bits. The inverse problem is solved again if need be."""
        with self._lock:
            if (old := self._solution).spare < spare:
                new = self._solve(2 * spare)
                if abs(wrapped(new.start.azimuth - old.start.azimuth)) * 10**self.digits > 180:
                    raise AccuracyError(
                        "several paths between these points are shortest or nearly so, and more precision "
                        "chose another one; use line() with the azimuth that you want"
                    )
                self._solution = new
            return self._solution

    def _spare_bits_needed(self, point: GeodesicPoint, distance: Number) -> int:
        """The spare bits that the solution must have for this point to be accurate."""
        with working(53):
            separation = smallness(point.as_gmpy2()["liouville"] / self.ellipsoid.squares[0])
        loss = self._lost_bits(self.ellipsoid.rough_ratio(distance), max(separation, 0))
        return loss + self._singularity_bits(point, distance)

    def _singularity_bits(self, point: GeodesicPoint, distance: Number) -> int:
        """The bits that a point's angles lose by being near a pole, an umbilic or an arc |β| = 90."""
        found = point.as_gmpy2()
        with working(bits := found["x"].precision):
            shape = shape_of(self.ellipsoid, bits)
            position = scaled((found["x"], found["y"], found["z"]), 1 / shape.size)
            nearness = smallness(sines_at(shape, self._system.frame, position)[1])
            # If an end is off the plane y = 0, a point with y = 0 may be an effect of rounding.
            is_planar = not (position[1] or any(map(side_of, self._ends)))
            side = 0 if is_planar else smallness(position[1]) - goal_bits(self.digits)
        return min(max(nearness, side), self._max_singularity_bits(distance))

    def _max_singularity_bits(self, distance: Number) -> int:
        """A point within 2^-(this many bits) of a singular one is taken to be exactly on it.

        That happens by symmetry, as with a pole half way along the path.
        """
        distance_bits = 0 if distance == self._length else 2 * input_bits(distance)
        return 4 * self._input_bits + 2 * goal_bits(self.digits) + distance_bits

    def _canonical_on_arc(self, point: GeodesicPoint, distance: Number) -> GeodesicPoint:
        """A point on an arc |β| = 90 has the two longitudes ±λ. Choose the one that is not negative."""
        beta, lam, alpha, y = (point.as_gmpy2()[name] for name in ("beta", "lam", "alpha", "y"))
        if self._system.base != "ellipsoidal" or self.ellipsoid.oblate or lam >= 0:
            return point
        with working(bits := y.precision):
            side = smallness(y / shape_of(self.ellipsoid, bits).size)
            is_polar = smallness(90 - abs(beta)) >= goal_bits(self.digits)
        if side < self._max_singularity_bits(distance) or not is_polar:
            return point
        return with_exact_angles(point, 180, lam=-to_rational(lam), alpha=to_rational(alpha) + 180)

    def _half_angle(self, solution: _Solution, end: int) -> Number | None:
        """The azimuth at the first (0) or the second (1) point if it is a half angle, and otherwise None."""
        if not self._system.uses_half_angle(self.ellipsoid, *self._ends[end]):
            return None
        return own_azimuths(solution.path, self.ellipsoid, self._system, *self._ends)[end]

    def _point(
        self, solution: _Solution, point: GeodesicPoint, distance: Number, fraction: Number | None
    ) -> GeodesicPoint:
        """Make a point of the frame accurate to all digits, and convert it to the user's system.

        ``fraction`` is the exact ratio of ``distance`` to the whole length, or None if that is not
        known.
        """
        if fraction == 1 and distance:  # the end keeps its given angles, as the start does
            frame = self._system.frame
            azimuth = solution.exact("alpha1")
            end = Start(self.ellipsoid, frame, *self._ends[1], azimuth)
            point = replace_fields(Line(end, self.digits).at(0), s=point.as_gmpy2()["s"])
            if self._unroll and is_pole(*end[:2], self._ends[1]):
                # The longitude of a pole is arbitrary, so it is kept within 180° of the start's.
                lon0 = self._ends[0][1]
                lon = self._system.lon_of(lon0 + wrapped(end.lon - lon0))
                return with_exact_angles(point, None, lam=lon)
            return self._naming.of(point, distance, self._half_angle(solution, 1))
        if not distance:
            return self._naming.of(point, distance, self._half_angle(solution, 0))
        given = self._length if fraction else distance
        while solution.spare < (needed := self._spare_bits_needed(point, given)):
            solution = self._solution_with(needed)
            distance = fraction * solution.exact("s") if fraction else distance
            point = solution.line.at(distance)
        return self._naming.of(self._canonical_on_arc(point, given), distance)

    def at(self, distance: Value) -> GeodesicPoint:
        """Find the point at a distance from the first point.

        Parameters
        ----------
        distance : number or str
            The distance along the path, in the unit of the semi-axes. Below 0 and above the length
            ``s``, the geodesic is followed beyond the ends. Its size is at most 100,000·ax.

        Returns
        -------
        GeodesicPoint
            The position and the azimuth there.

        Raises
        ------
        InputError
            If ``distance`` is not a number within that limit.
        AccuracyError
            If the digits cannot be guaranteed, as on an extremely long geodesic through an umbilic.

        Examples
        --------
        >>> import triaxmp as tx
        >>> path = tx.between(tx.Ellipsoid(1, 1, 1), 0, 0, 0, 90, digits=6)
        >>> path.at(path.s / 2).text("lon")
        '45.0000'
        """
        length = self.ellipsoid.distance(distance, "distance")
        solution = self._solution
        fraction = 1 if length == self._length else None
        return self._point(solution, solution.line.at(length), length, fraction)

    def iter_sample(self, points: int) -> Iterator[GeodesicPoint]:
        """Yield the points of ``sample`` one at a time, so that they need not all fit in memory.

        Parameters
        ----------
        points : int
            The number of points, from 2 to 100,000,000.

        Returns
        -------
        iterator of GeodesicPoint
            The points in order, with both ends.

        Raises
        ------
        InputError
            If ``points`` is not a whole number in that range.
        AccuracyError
            During the iteration, if the digits cannot be guaranteed.

        Examples
        --------
        >>> import triaxmp as tx
        >>> path = tx.between(tx.Ellipsoid(1, 1, 1), 0, 0, 0, 90, digits=6)
        >>> [point.text("lon") for point in path.iter_sample(3)]
        ['0.0000', '45.0000', '90.0000']
        """
        solution = self._solution
        last = checked_points(points) - 1
        length = solution.exact("s")
        return (
            self._point(solution, point, length * index / last, mpq(index, last))
            for index, point in enumerate(solution.line.iter_sample(length, last + 1))
        )

    def sample(self, points: int) -> RecordList[GeodesicPoint]:
        """Find equally spaced points, from the first point of the path to the second.

        Parameters
        ----------
        points : int
            The number of points, from 2 to 100,000,000.

        Returns
        -------
        RecordList of GeodesicPoint
            A list of the points, with both ends. A notebook displays it as a table.

        Raises
        ------
        InputError
            If ``points`` is not a whole number in that range.
        AccuracyError
            If the digits cannot be guaranteed.

        Examples
        --------
        >>> import triaxmp as tx
        >>> path = tx.between(tx.Ellipsoid(3, 2, 1), 31, 47, -20, 140, digits=10)
        >>> [point.text("lat") for point in path.sample(3)]
        ['31.00000000', '24.39908689', '-20.00000000']
        """
        return RecordList(self.iter_sample(points))

    def _arc(self, attempt: Attempt) -> Arc:
        bits = attempt.bits + self._growth.distortion
        spare = bits - goal_bits(self.digits) + self._lost_bits(LONGEST_SHORTEST_PATH)
        solution = self._solution_with(spare)
        return Arc(solution.start, solution.exact("s"), self._ends[1], bits, self.unique)

    def _point_on_arc(self, arc: Arc, s: Number, error: Number, attempt: Attempt) -> GeodesicPoint:
        """The point at ``s`` along the arc. If ``error`` is too large for its angles, ask for more bits."""
        if smallness(error) < attempt.goal:
            raise Undecided
        solution = self._solution
        fraction = to_rational(s / arc.length) if s else 0
        distance = fraction * solution.exact("s")
        point = solution.line.at(distance)
        magnified = self._growth.distortion + self._singularity_bits(point, self._length)
        if error and smallness(error) < attempt.goal + magnified:
            attempt.require_last_attempt()
        return self._point(solution, point, distance, fraction)

    def crossing(self, other: "Path") -> Crossing | None:
        """Find where this path intersects another.

        Only the parts between their ends count. An end that touches the other path is an
        intersection.

        Parameters
        ----------
        other : Path
            Another result of ``between``, on the same ellipsoid. Its system and digits may differ.

        Returns
        -------
        Crossing or None
            The distances along both paths and the point, in this path's system and with its digits.
            It is None if the paths do not meet.

        Raises
        ------
        InputError
            If ``other`` is not a path on this ellipsoid, or if the paths overlap or share both
            ends.
        AccuracyError
            If the digits cannot be guaranteed.

        Examples
        --------
        >>> import triaxmp as tx
        >>> sphere = tx.Ellipsoid(1, 1, 1)
        >>> equator = tx.between(sphere, 0, 0, 0, 90, digits=6)
        >>> equator.crossing(tx.between(sphere, -30, 45, 30, 45))
        Crossing(s=0.785398, s_other=0.523599)
        """
        if not isinstance(other, Path):
            raise InputError(f"other = {quoted(other)}: must be a Path, as between() returns it")
        if other.ellipsoid != self.ellipsoid:
            raise InputError(
                f"the paths must be on one ellipsoid, but are on {self.ellipsoid} and {other.ellipsoid}"
            )

        def solve(attempt: Attempt) -> Crossing | None:
            arc = self._arc(attempt)
            if (found := intersection(arc, other._arc(attempt), attempt)) is None:
                return None
            point = self._point_on_arc(arc, found.s, found.error, attempt)
            return Crossing(
                point.notation, point.as_gmpy2()["s"], found.s_other * arc.shape.size, point
            )

        size = max(self._input_bits, other._input_bits, input_bits(*self.ellipsoid.squares))
        return retry_with_more_bits(solve, self.digits, size, self._growth.distortion)

    def nearest(self, lat: Value, lon: Value) -> Nearest:
        """Find the point of this path that is nearest to a given point. It may be an end.

        Parameters
        ----------
        lat, lon : number or str
            The latitude (from -90 to 90) and the longitude of the given point, in degrees, in the
            system of this path.

        Returns
        -------
        Nearest
            The nearest point, how far along the path it is, and its distance from the given point.

        Raises
        ------
        InputError
            If an argument is not of the kind, or not in the range, that is given above.
        AccuracyError
            If the digits cannot be guaranteed.

        Examples
        --------
        >>> import triaxmp as tx
        >>> tx.between(tx.Ellipsoid(1, 1, 1), 0, 0, 0, 90, digits=6).nearest(30, 45)
        Nearest(s=0.785398, distance=0.523599, unique=True)
        """
        given = self._system.point(lat, lon, ("lat", "lon"))

        def solve(attempt: Attempt) -> Nearest:
            arc = self._arc(attempt)
            found = nearest_on_arc(arc, given, attempt)
            point = self._point_on_arc(arc, found.s, found.error, attempt)
            distance = found.distance * arc.shape.size
            return Nearest(point.notation, point.as_gmpy2()["s"], distance, point, found.unique)

        size = max(self._input_bits, input_bits(*given, *self.ellipsoid.squares))
        return retry_with_more_bits(solve, self.digits, size, self._growth.distortion)

    @property
    def s(self) -> Real:
        """The length of the path, in the unit of the semi-axes."""
        return self.shortest.s

    @property
    def alpha0(self) -> Real:
        """The azimuth at the first point, in degrees clockwise from north."""
        return self.shortest.alpha0

    @property
    def alpha1(self) -> Real:
        """The forward azimuth at the second point, in degrees clockwise from north."""
        return self.shortest.alpha1

    @property
    def unique(self) -> bool:
        """False if another path is just as short, or if the two points are the same."""
        return self.shortest.unique

    def text(self, name: str, *, dms: bool = False) -> str:
        """Print the length or an azimuth with the digits that were asked for.

        Parameters
        ----------
        name : str
            One of "s", "alpha0", "alpha1" and "unique".
        dms : bool, default False
            Print an angle as degrees, minutes and seconds, as in 40:38:23.5.

        Returns
        -------
        str
            The value, rounded to the digits that were asked for.

        Raises
        ------
        InputError
            If there is no such field. It is also a ``KeyError``.

        Examples
        --------
        >>> import triaxmp as tx
        >>> tx.between(tx.Ellipsoid(1, 1, 1), 0, 0, 0, 90, digits=20).text("s")
        '1.57079632679489661923'
        """
        return self.shortest.text(name, dms=dms)

    def as_dict(self) -> dict[str, Any]:
        """Give the length and the azimuths as strings of the digits that were asked for.

        Returns
        -------
        dict
            The values of ``s``, ``alpha0``, ``alpha1`` and ``unique``.

        Examples
        --------
        >>> import triaxmp as tx
        >>> tx.between(tx.Ellipsoid(1, 1, 1), 0, 0, 0, 90, digits=6).as_dict()
        {'s': '1.570796', 'alpha0': '90.0000', 'alpha1': '90.0000', 'unique': True}
        """
        return self._record.as_dict()

    def as_floats(self) -> dict[str, Any]:
        """Give the length and the azimuths, each rounded to the nearest Python float.

        Returns
        -------
        dict
            The values of ``s``, ``alpha0``, ``alpha1`` and ``unique``.

        Examples
        --------
        >>> import triaxmp as tx
        >>> tx.between(tx.Ellipsoid(1, 1, 1), 0, 0, 0, 90).as_floats()["s"]
        1.5707963267948966
        """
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
    """Find the shortest path between two points, as an object that gives the points along it.

    If several paths are equally short, this is one of them, and its ``unique`` is false. Inputs are
    taken exactly. A float counts as the decimal that it prints as, and a string may hold any number
    of digits, a ratio such as "1/3", or an angle such as "40:38:23N".

    Parameters
    ----------
    ellipsoid : Ellipsoid
        The body.
    lat0, lon0 : number or str
        The latitude (from -90 to 90) and the longitude of the first point, in degrees.
    lat1, lon1 : number or str
        The same for the second point.
    system : str, default "ellipsoidal"
        The kind of latitude and longitude: "ellipsoidal", "geodetic", "geocentric" or "parametric",
        with any modifiers, as in "geodetic+west+360". The results are in the same system.
    digits : int, default 33
        The number of correct digits, from 1 to 100,000. Lengths are within 10^-digits·ax of the
        exact values, and angles within 10^-digits rad.
    unroll : bool, default False
        Let the angles run on continuously along the geodesic, past ±180° and ±90°, instead of
        reducing them to their usual ranges.

    Returns
    -------
    Path
        The path. It has the results of ``inverse``, and the methods ``at``, ``sample``,
        ``crossing`` and ``nearest``.

    Raises
    ------
    InputError
        If an argument is not of the kind, or not in the range, that is given above.
    AccuracyError
        If the path cannot be resolved, as for ``inverse``.

    Examples
    --------
    >>> import triaxmp as tx
    >>> path = tx.between(tx.Ellipsoid(1, 1, 1), 0, 0, 0, 90, digits=6)
    >>> path.text("s"), [point.text("lon") for point in path.sample(3)]
    ('1.570796', ['0.0000', '45.0000', '90.0000'])
    """
    ellipsoid = checked_ellipsoid(ellipsoid)
    parsed_system = system_of(system)
    digits = checked_digits(digits)
    ends = (
        parsed_system.point(lat0, lon0, ("lat0", "lon0")),
        parsed_system.point(lat1, lon1, ("lat1", "lon1")),
    )
    return Path(ellipsoid, parsed_system, ends, digits, unroll)
