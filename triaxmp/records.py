"""The records that the solvers return: immutable results that print the digits that were asked for."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from dataclasses import dataclass, fields, replace
from typing import TYPE_CHECKING, Any, ClassVar, NamedTuple, TypeVar

import gmpy2
from gmpy2 import mpfr

from triaxmp.display import html_table, nearest_float
from triaxmp.errors import InputError, quoted
from triaxmp.numeric.notation import Notation
from triaxmp.numeric.precision import to_mpf
from triaxmp.numeric.types import Real

DEGREES = "degrees"
LENGTH = "unit of the axes"
AREA = "(unit of the axes)²"
# The unit of a field, by the method of Notation that prints it.
_UNIT_OF_KIND = {"angle": DEGREES, "length": LENGTH, "area": AREA}


class UnknownField(InputError, KeyError):
    """A record has no field of that name."""

    def __str__(self) -> str:
        return str(self.args[0])  # a KeyError would put it in quotes


def _is_real(value: Any) -> bool:
    """Whether a single stored value is a real number, rather than a count, a flag, a text or None."""
    return not (value is None or isinstance(value, int | str))


def _as_mpmath(value: Any) -> Any:
    """A stored value with each gmpy2 float in it converted to mpmath, without rounding."""
    if type(value) is tuple:
        return tuple(map(_as_mpmath, value))
    return to_mpf(value) if type(value) is mpfr else value


@dataclass(frozen=True, repr=False)
class Record:
    """The base class of results. A record is immutable, and can be compared, hashed and pickled.

    It stores gmpy2 numbers, and converts one to ``mpmath.mpf``, with all its bits, when the field
    is read. So the command line, which only prints and pickles records, never has to import mpmath.
    """

    notation: Notation
    # For each field, the method of Notation that prints it.
    SHOWN: ClassVar[dict[str, str]]
    # Other names of fields, with the fields that they stand for.
    ALIASES: ClassVar[dict[str, str]] = {}
    # The units of the fields that SHOWN does not declare as an angle, a length or an area.
    UNITS: ClassVar[dict[str, str]] = {}

    if not TYPE_CHECKING:  # a type checker should still report unknown fields

        def __getattribute__(self, name: str) -> Any:
            return _as_mpmath(object.__getattribute__(self, name))

    @property
    def digits(self) -> int:
        """The number of digits that were asked for, and that the record prints."""
        return self.notation.digits

    def _printed(self, name: str, dms: bool = False) -> Any:
        """A field with each real number in it as text. Tuples keep their shape."""
        notation = replace(self.notation, dms=True) if dms else self.notation
        show = getattr(notation, self.SHOWN.get(name, "significant"))

        def printed(value: Any) -> Any:
            if type(value) is tuple:
                return tuple(map(printed, value))
            if isinstance(value, Record):
                return value.as_dict()
            return self._number_text(name, value, show) if _is_real(value) else value

        return printed(vars(self)[name])

    def _number_text(self, name: str, number: Any, show: Callable[[Any], str]) -> str:
        """One number of the field ``name`` as text. The proved records override this, and ``_float``."""
        if type(number) is mpfr and gmpy2.is_infinite(number):
            return "inf" if number > 0 else "-inf"
        return show(number)

    def text(self, name: str, *, dms: bool = False) -> str:
        """Print one field with the digits that were asked for.

        Printing the field itself would show only ``mpmath.mp.dps`` digits, which is 15 by default.

        Parameters
        ----------
        name : str
            The name of the field, such as "s" or "lat".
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
        >>> end = tx.direct(tx.Ellipsoid(1, 1, 1), 0, 0, 90, 1, digits=20)
        >>> end.text("lon")
        '57.295779513082320877'
        >>> end.text("lon", dms=True)
        '57:17:44.806247096355156'
        """
        field_name = self.ALIASES.get(name, name)
        if field_name == "notation" or field_name not in vars(self):
            known = ", ".join([*(field.name for field in fields(self)[1:]), *self.ALIASES])
            raise UnknownField(f"name = {quoted(name)}: must be one of {known}")
        return str(self._printed(field_name, dms)).replace("'", "")

    def as_dict(self) -> dict[str, Any]:
        """Give all the fields, with each real number as a string of the digits that were asked for.

        The ``csv`` and ``json`` modules write these strings unchanged. ``mpmath.mpf``, ``Decimal``
        and ``Fraction`` can read them, and so can every function of triaxmp.

        Returns
        -------
        dict
            The value of each field, by its name. A vector is a tuple of strings, and a record
            within this one is a dict. Counts and flags keep their types.

        Examples
        --------
        >>> import triaxmp as tx
        >>> tx.inverse(tx.Ellipsoid(1, 1, 1), 0, 0, 0, 90, digits=6).as_dict()
        {'s': '1.570796', 'alpha0': '90.0000', 'alpha1': '90.0000', 'unique': True}
        """
        return {field.name: self._printed(field.name) for field in fields(self)[1:]}

    def as_floats(self) -> dict[str, Any]:
        """Give all the fields, with each real number rounded to the nearest Python float.

        Use this for NumPy, whose ``assert_allclose`` and ``isclose`` do not accept mpmath numbers.
        Each float is rounded once, from all the bits of the result. It is still only as accurate as
        the ``digits`` that were asked for. A proved record gives the midpoints of its balls, and
        nan for an angle that is not proved.

        Returns
        -------
        dict
            The value of each field, by its name, and also by its other name if it has one, such as
            ``lat`` for ``beta``. A vector is a tuple of floats, and a record within this one is a
            dict.

        Examples
        --------
        >>> import triaxmp as tx
        >>> tx.inverse(tx.Ellipsoid(1, 1, 1), 0, 0, 0, 90).as_floats()
        {'s': 1.5707963267948966, 'alpha0': 90.0, 'alpha1': 90.0, 'unique': True}
        """

        def converted(name: str, value: Any) -> Any:
            if type(value) is tuple:
                return tuple(converted(name, member) for member in value)
            if isinstance(value, Record):
                return value.as_floats()
            return self._float(name, value) if _is_real(value) else value

        floats = {name: converted(name, value) for name, value in self.as_gmpy2().items()}
        return floats | {alias: floats[name] for alias, name in self.ALIASES.items()}

    def _float(self, name: str, number: Any) -> float:
        return nearest_float(number)

    def as_gmpy2(self) -> dict[str, Any]:
        """Give all the fields as they are stored, with each real number as a ``gmpy2.mpfr``.

        Reading a field as an attribute converts it to an mpmath number instead. Both keep all its
        bits. A proved record stores each ball as the mantissas and exponents of its midpoint and
        radius, and gives those.

        Returns
        -------
        dict
            The value of each field, by its name.

        Examples
        --------
        >>> import triaxmp as tx
        >>> point = tx.to_cartesian(tx.Ellipsoid(3, 2, 1), 0, 0)
        >>> type(point.as_gmpy2()["x"]).__name__, type(point.x).__name__
        ('mpfr', 'mpf')
        """
        stored = vars(self).copy()
        del stored["notation"]
        return stored

    def __repr__(self) -> str:
        shown = ", ".join(f"{name}={self.text(name)}" for name in self.SHOWN)
        return f"{type(self).__name__}({shown})"

    def _repr_html_(self) -> str:
        return record_html(self, type(self).__name__)


class Column(NamedTuple):
    """One value of a record, as a table shows it. ``nearest_float`` is None unless it is a real number."""

    name: str
    printed: Any
    nearest_float: float | None
    unit: str


def columns_of(record: Record) -> Iterator[Column]:
    """The values of a record one by one: a vector, a matrix or a record within it gives several."""

    def split(name: str, printed: Any, rounded: Any, unit: str) -> Iterator[Column]:
        if type(rounded) is not tuple:
            yield Column(name, printed, rounded if type(rounded) is float else None, unit)
        elif all(isinstance(member, str) for member in rounded):  # the names of unproved fields
            yield Column(name, ", ".join(rounded), None, unit)
        else:
            for index, member in enumerate(rounded):
                suffix = "xyz"[index] if name == "direction" else index
                yield from split(f"{name}_{suffix}", printed[index], member, unit)

    floats = record.as_floats()
    for name, value in record.as_gmpy2().items():
        if isinstance(value, Record):
            yield from (part._replace(name=f"{name}_{part.name}") for part in columns_of(value))
        else:
            unit = record.UNITS.get(name) or _UNIT_OF_KIND.get(record.SHOWN.get(name, ""), "")
            yield from split(name, record._printed(name), floats[name], unit)


def record_html(record: Record, caption: str) -> str:
    """A record as an HTML table, with a row for each value."""
    rows = []
    notes = []
    for column in columns_of(record):
        if column.name == "statement":  # whole sentences would stretch the column of values
            notes.append(column.printed)
        elif column.printed != "":
            rows.append((column.name, column.printed, column.unit))
    return html_table(["field", "value", "unit"], rows, caption=caption, notes=notes)


Kind = TypeVar("Kind", bound=Record)


def make_record(kind: type[Kind], *values: Any) -> Kind:
    """The same as ``kind(*values)``, but three times as fast as a frozen dataclass's constructor."""
    record = object.__new__(kind)
    object.__setattr__(record, "__dict__", dict(zip(kind.__match_args__, values, strict=True)))
    return record


def replace_fields(record: Kind, **fields: Any) -> Kind:
    """A copy of a record with new values for some fields. Real numbers must be given as gmpy2 numbers."""
    return type(record)(**(vars(record) | fields))


class _Triple(Record):
    """A record that unpacks as its first three fields."""

    def __iter__(self) -> Iterator[Real]:
        return (getattr(self, field.name) for field in fields(self)[1:4])


@dataclass(frozen=True, repr=False)
class Point(_Triple):
    """A point in Cartesian coordinates, from ``to_cartesian``. It unpacks as x, y, z.

    Attributes
    ----------
    x, y, z : mpmath.mpf
        The coordinates along the major, middle and minor axis, in the unit of the semi-axes.

    Examples
    --------
    >>> import triaxmp as tx
    >>> x, y, z = tx.to_cartesian(tx.Ellipsoid(3, 2, 1), 0, 90)
    >>> float(y)
    2.0
    """

    x: Real
    y: Real
    z: Real
    SHOWN: ClassVar = dict.fromkeys("xyz", "length")


@dataclass(frozen=True, repr=False)
class Coordinates(_Triple):
    """A latitude, a longitude and a height, from ``from_cartesian`` or ``convert``.

    It unpacks as lat, lon, height. All three are in the system that the call asked for.

    Attributes
    ----------
    lat : mpmath.mpf
        The latitude, in degrees from -90 to 90.
    lon : mpmath.mpf
        The longitude, in degrees. It is in (-180, 180], or in [0, 360) if the system has ``+360``.
    height : mpmath.mpf
        The height, in the unit of the semi-axes. It is negative below the surface.

    Examples
    --------
    >>> import triaxmp as tx
    >>> tx.from_cartesian(tx.Ellipsoid(3, 2, 1), 0, 5, 0, system="geodetic", digits=6)
    Coordinates(lat=0.0000, lon=90.0000, height=3.000000)
    """

    lat: Real
    lon: Real
    height: Real
    SHOWN: ClassVar = {"lat": "angle", "lon": "angle", "height": "length"}


@dataclass(frozen=True, repr=False)
class DirectedPoint(Point):
    """A ``Point`` with a direction, from ``to_cartesian`` with an azimuth. It unpacks as x, y, z.

    Attributes
    ----------
    x, y, z : mpmath.mpf
        The Cartesian coordinates, in the unit of the semi-axes.
    direction : tuple of three mpmath.mpf
        The unit vector that is tangent to the surface and has the given azimuth.

    Examples
    --------
    >>> import triaxmp as tx
    >>> tx.to_cartesian(tx.Ellipsoid(3, 2, 1), 0, 90, azimuth=30, digits=4)
    DirectedPoint(x=0.0000, y=2.0000, z=0.0000, direction=(-0.5000, 0.0000, 0.8660))
    """

    direction: tuple[Real, Real, Real]
    SHOWN: ClassVar = Point.SHOWN | {"direction": "ratio"}


@dataclass(frozen=True, repr=False)
class DirectedCoordinates(Coordinates):
    """``Coordinates`` with an azimuth, from a conversion that was given a direction or an azimuth.

    It unpacks as lat, lon, height.

    Attributes
    ----------
    lat, lon : mpmath.mpf
        The latitude and the longitude, in degrees.
    height : mpmath.mpf
        The height, in the unit of the semi-axes.
    azimuth : mpmath.mpf
        The azimuth, in degrees clockwise from north. It has the same range as the longitude.

    Examples
    --------
    >>> import triaxmp as tx
    >>> tx.from_cartesian(tx.Ellipsoid(3, 2, 1), 3, 0, 0, direction=(0, 1, 1), digits=4)
    DirectedCoordinates(lat=0.00, lon=0.00, height=0.0000, azimuth=45.00)
    """

    azimuth: Real
    SHOWN: ClassVar = Coordinates.SHOWN | {"azimuth": "angle"}


@dataclass(frozen=True, repr=False)
class Projected(_Triple):
    """A point on Jacobi's conformal map, from ``project``. It unpacks as x, y, scale.

    Attributes
    ----------
    x, y : mpmath.mpf
        The easting and the northing, in the unit of the semi-axes.
    scale : mpmath.mpf
        The scale of the map at the point: a short length on the map over that on the surface.

    Examples
    --------
    >>> import triaxmp as tx
    >>> tx.project(tx.Ellipsoid(3, 2, 1), 30, 60, digits=6)
    Projected(x=-1.576006, y=0.596033, scale=1.154701)
    """

    x: Real
    y: Real
    scale: Real
    SHOWN: ClassVar = {"x": "length", "y": "length", "scale": "ratio"}


@dataclass(frozen=True, repr=False)
class Unprojected(_Triple):
    """The surface point that belongs to a point of the map, from ``unproject``.

    It unpacks as lat, lon, scale.

    Attributes
    ----------
    lat, lon : mpmath.mpf
        The latitude and the longitude, in degrees, in the system that the call asked for.
    scale : mpmath.mpf
        The scale of the map at the point: a short length on the map over that on the surface.

    Examples
    --------
    >>> import triaxmp as tx
    >>> tx.unproject(tx.Ellipsoid(3, 2, 1), 0, 0, digits=6)
    Unprojected(lat=0.0000, lon=90.0000, scale=1.000000)
    """

    lat: Real
    lon: Real
    scale: Real
    SHOWN: ClassVar = {"lat": "angle", "lon": "angle", "scale": "ratio"}


@dataclass(frozen=True, repr=False)
class GeodesicPoint(Record):
    """A point on a geodesic, with the direction there, from ``direct``, a ``Line`` or a ``Path``.

    The angles are in the system that the call asked for, even though they have the names of the
    ellipsoidal ones. They can also be read as ``lat``, ``lon`` and ``azimuth``. Unless they are
    unrolled, the longitude and the azimuth are in (-180, 180], or in [0, 360) if the system has
    ``+360``.

    Attributes
    ----------
    s : mpmath.mpf
        The distance from the start of the geodesic, in the unit of the semi-axes.
    beta, lam : mpmath.mpf
        The latitude and the longitude, in degrees.
    alpha : mpmath.mpf
        The forward azimuth, in degrees clockwise from north.
    x, y, z : mpmath.mpf
        The Cartesian coordinates, in the unit of the semi-axes.
    direction : tuple of three mpmath.mpf
        The unit tangent of the geodesic, in Cartesian components.
    liouville : mpmath.mpf
        Liouville's constant, in the square of the unit of the semi-axes. It is the same all along a
        geodesic, as Clairaut's constant is on a spheroid. It is c of Eq. (80) in Panou and
        Korakitis (2019).
    error : mpmath.mpf
        An estimated bound on the distance between (x, y, z) and the exact point, in the unit of the
        semi-axes.

    Examples
    --------
    >>> import triaxmp as tx
    >>> end = tx.direct(tx.Ellipsoid(3, 2, 1), 31, 47, 55, 1.8, digits=8)
    >>> end.text("lat"), end.text("lon"), end.text("azimuth")
    ('57.765518', '85.278275', '77.933940')
    """

    s: Real
    beta: Real
    lam: Real
    alpha: Real
    x: Real
    y: Real
    z: Real
    direction: tuple[Real, Real, Real]
    liouville: Real
    error: Real
    SHOWN: ClassVar = {
        "s": "length",
        **dict.fromkeys(("beta", "lam", "alpha"), "angle"),
        **dict.fromkeys("xyz", "length"),
        "direction": "ratio",
        "liouville": "area",
        "error": "rough",
    }
    ALIASES: ClassVar = {"lat": "beta", "lon": "lam", "azimuth": "alpha"}
    UNITS: ClassVar = {"error": LENGTH}

    @property
    def lat(self) -> Real:
        """The latitude in degrees: another name for ``beta``."""
        return self.beta

    @property
    def lon(self) -> Real:
        """The longitude in degrees: another name for ``lam``."""
        return self.lam

    @property
    def azimuth(self) -> Real:
        """The forward azimuth in degrees: another name for ``alpha``."""
        return self.alpha


@dataclass(frozen=True, repr=False)
class Spread(Record):
    """The reduced length and the geodesic scales, from ``Line.spread``.

    They tell how fast neighbouring geodesics move apart between the start (0) and the end (1).

    Attributes
    ----------
    reduced_length : mpmath.mpf
        The reduced length, in the unit of the semi-axes. Changing the azimuth at the start by a
        small angle, in radians, moves the end sideways by this length times that angle.
    scale01 : mpmath.mpf
        The geodesic scale. Two close geodesics that are parallel at the start are this many times
        as far apart at the end.
    scale10 : mpmath.mpf
        The same for two geodesics that are parallel at the end, followed back to the start.

    Examples
    --------
    >>> import triaxmp as tx
    >>> tx.line(tx.Ellipsoid(1, 1, 1), 0, 0, 90, digits=6).spread(1)  # sin 1 and cos 1
    Spread(reduced_length=0.841471, scale01=0.540302, scale10=0.540302)
    """

    reduced_length: Real
    scale01: Real
    scale10: Real
    SHOWN: ClassVar = {"reduced_length": "length", "scale01": "ratio", "scale10": "ratio"}


@dataclass(frozen=True, repr=False)
class ShortestPath(Record):
    """The length and the azimuths of the shortest path between two points, from ``inverse``.

    Attributes
    ----------
    s : mpmath.mpf
        The length, in the unit of the semi-axes.
    alpha0, alpha1 : mpmath.mpf
        The forward azimuths at the first and at the second point, in degrees clockwise from north.
        They are in (-180, 180], or in [0, 360) if the system has ``+360``. The back azimuth at the
        second point differs from ``alpha1`` by 180°.
    unique : bool
        False if another path is just as short, as between antipodes, or if the two points are the
        same.

    Examples
    --------
    >>> import triaxmp as tx
    >>> tx.inverse(tx.Ellipsoid(3, 2, 1), 0, 0, 0, 170, digits=8)
    ShortestPath(s=6.6393965, alpha0=174.070802, alpha1=13.937052, unique=False)
    """

    s: Real
    alpha0: Real
    alpha1: Real
    unique: bool
    SHOWN: ClassVar = {"s": "length", "alpha0": "angle", "alpha1": "angle", "unique": "plain"}


@dataclass(frozen=True, repr=False)
class Polygon(Record):
    """The signed area and the perimeter of a polygon, from ``polygon``.

    Attributes
    ----------
    area : mpmath.mpf
        The area, in the square of the unit of the semi-axes. It is positive if the boundary runs
        counter-clockwise, seen from outside the body, and negative if it runs clockwise.
    perimeter : mpmath.mpf
        The length of the boundary, in the unit of the semi-axes.

    Examples
    --------
    >>> import triaxmp as tx
    >>> tx.polygon(tx.Ellipsoid(1, 1, 1), [(0, 0), (90, 0), (0, 90)], digits=6)
    Polygon(area=-1.570796, perimeter=4.712389)
    """

    area: Real
    perimeter: Real
    SHOWN: ClassVar = {"area": "area", "perimeter": "length"}


@dataclass(frozen=True, repr=False)
class Crossing(Record):
    """The intersection of two shortest paths, from ``Path.crossing``.

    Attributes
    ----------
    s : mpmath.mpf
        The distance from the start of the first path, in the unit of the semi-axes.
    s_other : mpmath.mpf
        The distance from the start of the other path, in the same unit.
    point : GeodesicPoint
        The intersection as a point of the first path, with that path's azimuth and system.

    Examples
    --------
    >>> import triaxmp as tx
    >>> sphere = tx.Ellipsoid(1, 1, 1)
    >>> equator = tx.between(sphere, 0, 0, 0, 90, digits=6)
    >>> equator.crossing(tx.between(sphere, -30, 45, 30, 45)).point.text("lon")
    '45.0000'
    """

    s: Real
    s_other: Real
    point: GeodesicPoint
    SHOWN: ClassVar = {"s": "length", "s_other": "length"}


@dataclass(frozen=True, repr=False)
class Nearest(Record):
    """The point of a path that is nearest to a given point, from ``Path.nearest``.

    Attributes
    ----------
    s : mpmath.mpf
        Its distance from the start of the path, in the unit of the semi-axes.
    distance : mpmath.mpf
        Its geodesic distance from the given point, in the same unit.
    point : GeodesicPoint
        The nearest point itself, with the azimuth of the path there.
    unique : bool
        False if another point of the path is just as near. This is then the first of them.

    Examples
    --------
    >>> import triaxmp as tx
    >>> equator = tx.between(tx.Ellipsoid(1, 1, 1), 0, 0, 0, 90, digits=6)
    >>> equator.nearest(30, 45).point.text("lon")
    '45.0000'
    """

    s: Real
    distance: Real
    point: GeodesicPoint
    unique: bool
    SHOWN: ClassVar = {"s": "length", "distance": "length", "unique": "plain"}
