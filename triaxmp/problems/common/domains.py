"""The range of a problem's inputs, and the places within it where solvers tend to fail.

The studies draw their cases, search, and make their maps in a problem's ``Domain``. Its coordinates are
usually the problem's own input columns, with angles in degrees and in the study's system.
"""

from collections.abc import Callable, Iterable, Iterator, Sequence
from functools import cached_property
from itertools import count, pairwise
from random import Random
from typing import NamedTuple

from gmpy2 import mpq

from triaxmp.coordinates.conversions import to_cartesian
from triaxmp.coordinates.projection import project
from triaxmp.coordinates.systems import System
from triaxmp.ellipsoid import Ellipsoid
from triaxmp.files.schema import angle_kind
from triaxmp.numeric.angles import wrapped
from triaxmp.numeric.exact import exact
from triaxmp.numeric.notation import decimal_exponent
from triaxmp.numeric.types import Number, Value
from triaxmp.problems.common.hard_cases import CaseMaker, Values, in_system
from triaxmp.problems.common.sampling import Range, rough_depth, rough_size, short_decimal

REACH = 20  # the longest line and the greatest height, in ax, unless a study is given ranges
_DEEPEST = mpq(99, 100)  # of b
_RIGHT_ANGLES = [mpq(angle) for angle in range(-360, 361, 90)]
_ORDINARY_LATITUDES = [mpq(angle) for angle in range(-80, 81, 10)]
_PLAIN_NAMES = {"beta": "lat", "lam": "lon", "alpha": "azimuth"}


def plain_name(field: str) -> str:
    """A column's name in the words that suit every system, such as lat0 for beta0."""
    stem = field.rstrip("0123456789")
    return _PLAIN_NAMES.get(stem, stem) + field[len(stem) :]


def plain_names(fields: Iterable[str]) -> str:
    return ", ".join(map(plain_name, fields))


class MapAxis(NamedTuple):
    """The ``values`` of one coordinate on an error map. They are denser near those in ``special``."""

    coordinate: int
    values: list[Number]
    special: list[Number]


class MapGrid(NamedTuple):
    """The two axes of a map, and a point of the domain that gives the other coordinates."""

    upward: MapAxis
    across: MapAxis
    fixed: list[Number]


def crowded_axis(coordinate: int, special: Sequence[Number], decades: int) -> MapAxis:
    """The special values, those a power of ten away from each, and the middles between them."""
    ordered = sorted(set(map(mpq, special)))
    values = set(ordered)
    for low, high in pairwise(ordered):
        largest = decimal_exponent((high - low) / 3)
        offsets = [mpq(10) ** (largest - decade) for decade in range(decades)]
        values.update(low + offset for offset in offsets)
        values.update(high - offset for offset in offsets)
        values.add((low + high) / 2)
    return MapAxis(coordinate, sorted(values), ordered)


def _latitude_axis(coordinate: int, special: Sequence[Number], decades: int) -> MapAxis:
    """A crowded axis with every tenth degree too, as the error of a series peaks in middle latitudes."""
    axis = crowded_axis(coordinate, special, decades)
    ordinary = [lat for lat in _ORDINARY_LATITUDES if axis.values[0] < lat < axis.values[-1]]
    return axis._replace(values=sorted({*axis.values, *ordinary}))


def _off_the_meridian_plane(lon: Number) -> Number:
    """The degrees from a longitude, or a difference of two, to the nearest multiple of 180."""
    return abs((lon + 90) % 180 - 90)


class Domain:
    """A domain for any input columns, judged by their names alone.

    Subclasses add hard cases for known ones.
    """

    has_hard_points = False

    def __init__(self, ellipsoid: Ellipsoid, system: System, names: Sequence[str]) -> None:
        self.ellipsoid = ellipsoid
        self.system = system
        self.names = tuple(names)

    @cached_property
    def size(self) -> Number:
        return rough_size(self.ellipsoid)

    def shown_name(self, name: str) -> str:
        """A coordinate's name in messages and on maps. Only ellipsoidal angles are β, λ and α."""
        return name if self.system.base == "ellipsoidal" else plain_name(name)

    def exact_value(self, name: str, value: Value) -> Number:
        """A value that the user gave for a coordinate or a column, checked."""
        if name == "s":
            return self.ellipsoid.distance(value)
        if angle_kind(name) == "longitude":
            return self.system.longitude(value, self.shown_name(name))
        return exact(value, self.shown_name(name), angle_kind(name))

    def usual_range(self, name: str) -> tuple[Value, Value] | None:
        """The ends of a coordinate, or None if the user must give them."""
        kind = angle_kind(name)
        if kind == "latitude":
            return -90, 90
        if kind == "longitude" and self.system.from_zero:
            return 0, 360
        if kind:
            return -180, 180
        if name == "height":
            return -_DEEPEST * rough_depth(self.ellipsoid), REACH * self.size
        return (0 if name == "s" else -REACH * self.size), REACH * self.size

    @cached_property
    def umbilic_latitude(self) -> Number:
        return self.in_system((mpq(90), mpq(0)))[0]

    def special_values(self, name: str) -> list[Number]:
        """The values of a coordinate at which solvers tend to fail, whatever the other coordinates are."""
        kind = angle_kind(name)
        if kind == "latitude":
            return [*_RIGHT_ANGLES, self.umbilic_latitude, -self.umbilic_latitude]
        if kind == "longitude":  # the principal planes, which hold the axes and the umbilics
            return [*_RIGHT_ANGLES, *map(self.system.lon_of, _RIGHT_ANGLES)]
        return _RIGHT_ANGLES if kind else [mpq(0)]

    def related_values(self, coordinate: int, point: Values) -> list[Number]:
        """The values of a coordinate at which solvers tend to fail, given the earlier coordinates."""
        return []

    def hard_points(self, random: Random) -> Iterator[Values]:
        """An endless series of hard points, which takes each sort of difficulty in turn."""
        return iter(())

    def is_slow(self, point: Values) -> bool:
        """Whether our own solver is likely to take several times as long as usual here."""
        return False

    def case_at(self, point: Values, digits: int) -> Values:
        """The problem's inputs at a point. Any that must be computed get ``digits`` digits."""
        return point

    def map_grid(self, decades: int) -> MapGrid:
        """The grid of an error map, which approaches each special value through ``decades`` powers of ten."""
        ranges = [self.range_of(name) for name in self.names]
        last = len(ranges) - 1
        upward = crowded_axis(0, ranges[0].special, decades)
        across = crowded_axis(last, ranges[last].special, decades)
        return MapGrid(upward, across, [(own.low + 2 * own.high) / 3 for own in ranges])

    def range_of(self, name: str, ends: tuple[Value, Value] | None = None) -> Range:
        """The range of a coordinate, between the given ends or else the usual ones."""
        ends = ends or self.usual_range(name)
        assert ends
        low, high = (self.exact_value(name, end) for end in ends)
        return Range(low, high, sorted({low, high})).with_special(self.special_values(name))

    def longitude(self, lam: Number) -> Number:
        """The system's longitude of a λ, within its usual turn."""
        return self.in_usual_turn(self.system.lon_of(lam))

    def in_usual_turn(self, lon: Number) -> Number:
        return lon % 360 if self.system.from_zero else wrapped(lon)

    def in_system(self, angles: Values) -> list[Number]:
        """Ellipsoidal β and λ, and perhaps an azimuth, in the system."""
        beta, lam, *azimuth = angles
        if self.system.base == "ellipsoidal":
            return [beta, self.longitude(lam), *azimuth]
        return in_system(self.ellipsoid, str(self.system), angles)


def _in_turn(sorts: Callable[[], dict[str, Callable[[], Values]]]) -> Iterator[Values]:
    for number in count():
        makers = list(sorts().values())
        yield makers[number % len(makers)]()


class Points(Domain):
    """Latitude and longitude, and perhaps a height: poles, umbilics, great heights and depths."""

    has_hard_points = True

    def hard_points(self, random: Random) -> Iterator[Values]:
        for beta, lam, height in _in_turn(CaseMaker(self.ellipsoid, random).points):
            yield [*self.in_system((beta, lam)), height][: len(self.names)]

    def map_grid(self, decades: int) -> MapGrid:
        """The plane y = 0 holds the poles and the umbilics. Without a height, an octant is mapped."""
        latitudes = _latitude_axis(0, [0, abs(self.umbilic_latitude), 90], decades)
        major = self.longitude(mpq(0))
        if len(self.names) == 2:
            longitudes = crowded_axis(1, [major, major + 90], decades)
            return MapGrid(latitudes, longitudes, [mpq(0), major])
        own = self.range_of(self.names[2])
        powers = [mpq(10) ** (decimal_exponent(own.high) - decade) for decade in range(decades)]
        depths = [own.low, own.low * 9 / 10, own.low / 2, *(-power for power in powers)]
        values = sorted({*filter(own.holds, depths), mpq(0), *powers, own.high})
        return MapGrid(latitudes, MapAxis(2, values, [mpq(0)]), [mpq(0), major, mpq(0)])


class PointsInSpace(Points):
    """Points that are chosen by latitude, longitude and height, and posed as x, y and z."""

    def case_at(self, point: Values, digits: int) -> Values:
        position = to_cartesian(self.ellipsoid, *point, system=str(self.system), digits=digits)
        return [short_decimal(position.as_gmpy2()[axis], digits) for axis in "xyz"]


class PointsOfTheMap(Points):
    """Points that are chosen by latitude and longitude, and posed as x and y of the projection."""

    _FINE = mpq(1, 10**7)  # degrees

    def is_slow(self, point: Values) -> bool:
        """On an oblate body, the kernel leaves the poles and the plane y = 0 to Python."""
        lat, lon = point
        is_by_a_pole = 90 - abs(lat) < self._FINE
        is_by_the_plane = _off_the_meridian_plane(self.system.lam_of(lon)) < self._FINE
        return bool(self.ellipsoid.oblate and (is_by_a_pole or is_by_the_plane))

    def case_at(self, point: Values, digits: int) -> Values:
        image = project(self.ellipsoid, *point, system=str(self.system), digits=digits).as_gmpy2()
        # The image of a spheroid's pole is at infinity. This far out, it is the pole to all digits.
        far = 3 * digits * self.size
        return [short_decimal(max(-far, min(image[axis], far)), digits) for axis in "xy"]


class Geodesics(Domain):
    """A start, an azimuth and a length: poles, umbilics, antipodes, tiny and long lines."""

    has_hard_points = True

    def special_values(self, name: str) -> list[Number]:
        if name == self.names[3]:  # about half a circuit, where geodesics meet again
            return [mpq(0), short_decimal(self.size * mpq(355, 113), 4)]
        return super().special_values(name)

    def hard_points(self, random: Random) -> Iterator[Values]:
        for *start, s in _in_turn(CaseMaker(self.ellipsoid, random).geodesics):
            yield [*self.in_system(start), s]

    def map_grid(self, decades: int) -> MapGrid:
        """Lines of every length that start in the plane y = 0, with the azimuth 30°."""
        latitudes = _latitude_axis(0, [0, abs(self.umbilic_latitude), 90], decades)
        tiny = [self.size / mpq(10) ** decade for decade in range(decades, 0, -1)]
        long = [self.size * share for share in (mpq(1, 2), 1, 2, 3, 4, 6, 10, REACH)]
        lengths = MapAxis(3, [mpq(0), *tiny, *long], [mpq(0)])
        return MapGrid(latitudes, lengths, [mpq(0), self.longitude(mpq(0)), mpq(30), mpq(0)])


class Pairs(Domain):
    """Two points: poles, umbilics, tiny lines, antipodes and the cut locus."""

    has_hard_points = True
    _FINE = mpq(1, 10**5)  # degrees; so near a special pair, the kernel leaves it to Python

    def related_values(self, coordinate: int, point: Values) -> list[Number]:
        """The second point can be next to the first, or to its antipode."""
        if coordinate == 2:
            return [point[0], -point[0]]
        if coordinate == 3:
            return [point[1], self.in_usual_turn(point[1] + 180)]
        return []

    def hard_points(self, random: Random) -> Iterator[Values]:
        for pair in _in_turn(CaseMaker(self.ellipsoid, random).pairs):
            yield [*self.in_system(pair[:2]), *self.in_system(pair[2:])]

    def is_slow(self, point: Values) -> bool:
        lat0, lon0, lat1, lon1 = point
        is_by_a_pole = 90 - max(abs(lat0), abs(lat1)) < self._FINE
        is_on_opposite_latitudes = abs(lat0 + lat1) < self._FINE
        is_on_one_meridian = _off_the_meridian_plane(lon1 - lon0) < self._FINE
        return bool(is_by_a_pole or is_on_opposite_latitudes or is_on_one_meridian)

    def map_grid(self, decades: int) -> MapGrid:
        """From one start to everywhere between it and its antipode. One edge holds the cut locus."""
        lat = mpq(30)
        lon = self.longitude(mpq(-20))
        antipode_lon = self.longitude(mpq(160))
        latitudes = _latitude_axis(2, [-lat, lat], decades)
        longitudes = crowded_axis(3, [lon, antipode_lon], decades)
        return MapGrid(latitudes, longitudes, [lat, lon, lat, lon])


_BY_ANGLES: dict[tuple[str | None, ...], type[Domain]] = {
    ("latitude", "longitude"): Points,
    ("latitude", "longitude", "height"): Points,
    ("latitude", "longitude", "azimuth", "s"): Geodesics,
    ("latitude", "longitude", "latitude", "longitude"): Pairs,
}


def domain_of(ellipsoid: Ellipsoid, system: System, names: Sequence[str]) -> Domain:
    """The domain that suits some input columns."""
    kinds = tuple(angle_kind(name) or name for name in names)
    return _BY_ANGLES.get(kinds, Domain)(ellipsoid, system, names)
