"""The frozen records that the reference solvers return."""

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


def _published(value: Any) -> Any:
    if type(value) is tuple:
        return tuple(map(_published, value))
    return to_mpf(value) if type(value) is mpfr else value


@dataclass(frozen=True, repr=False)
class Record:
    """A result that knows how many of its digits to show.

    It is made from gmpy2 numbers, and its fields give them as mpf. So printing and pickling, which
    is all that the command line does, need no mpmath and lose no bits.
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
            return _published(object.__getattribute__(self, name))

    @property
    def digits(self) -> int:
        return self.notation.digits

    def _printed(self, name: str, dms: bool = False) -> Any:
        notation = replace(self.notation, dms=True) if dms else self.notation
        show = getattr(notation, self.SHOWN.get(name, "significant"))

        def printed(value: Any) -> Any:
            if type(value) is tuple:
                return tuple(map(printed, value))
            if isinstance(value, Record):
                return value.as_dict()
            return self._shown(name, value, show) if _is_real(value) else value

        return printed(vars(self)[name])

    def _shown(self, name: str, number: Any, show: Callable[[Any], str]) -> str:
        if type(number) is mpfr and gmpy2.is_infinite(number):
            return "inf" if number > 0 else "-inf"
        return show(number)

    def text(self, name: str, *, dms: bool = False) -> str:
        """One field, printed with the digits asked for. ``dms`` gives an angle as 40:38:23.5."""
        own = self.ALIASES.get(name, name)
        if own == "notation" or own not in vars(self):
            known = ", ".join([*(field.name for field in fields(self)[1:]), *self.ALIASES])
            raise UnknownField(f"name = {quoted(name)}: must be one of {known}")
        return str(self._printed(own, dms)).replace("'", "")

    def as_dict(self) -> dict[str, Any]:
        """The fields, with each real number as the string that holds its digits.

        pandas, csv and json write these as they are. ``mp.mpf``, ``Decimal`` and ``Fraction`` read
        them, and so does every function of triaxmp.
        """
        return {field.name: self._printed(field.name) for field in fields(self)[1:]}

    def as_floats(self) -> dict[str, Any]:
        """The fields, with each real number rounded to the nearest Python float.

        NumPy's tests and ufuncs refuse mpmath numbers, and take these. Each is rounded once, from all
        the bits of the result. It is accurate only to the ``digits`` that were asked for.

        Returns
        -------
        dict
            The value of each field, by its name and by its other name if it has one, such as ``lat``.
            A vector is a tuple of floats, and a record within this one is a dict.

        Examples
        --------
        >>> import triaxmp as tx
        >>> path = tx.inverse(tx.Ellipsoid(1, 1, 1), 0, 0, 0, 90)
        >>> path.as_floats()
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
        """The fields as they are stored: each real number is a ``gmpy2.mpfr`` with all its bits.

        Reading a field as an attribute converts it to an mpmath number instead.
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
    rows = [(column.name, column.printed, column.unit) for column in columns_of(record)]
    filled = [(name, printed, unit) for name, printed, unit in rows if printed != ""]
    return html_table(["field", "value", "unit"], filled, caption=caption)


Kind = TypeVar("Kind", bound=Record)


def made(kind: type[Kind], *values: Any) -> Kind:
    """The same as ``kind(*values)``, in a third of the time that a frozen dataclass takes."""
    record = object.__new__(kind)
    object.__setattr__(record, "__dict__", dict(zip(kind.__match_args__, values, strict=True)))
    return record


def changed(record: Kind, **fields: Any) -> Kind:
    """A copy with other values of some fields, which are gmpy2 numbers like those it was made from."""
    return type(record)(**(vars(record) | fields))


class _Triple(Record):
    """A record that unpacks as its first three fields."""

    def __iter__(self) -> Iterator[Real]:
        return (getattr(self, field.name) for field in fields(self)[1:4])


@dataclass(frozen=True, repr=False)
class Point(_Triple):
    """Cartesian coordinates, in the unit of the semi-axes. Unpacks as x, y, z."""

    x: Real
    y: Real
    z: Real
    SHOWN: ClassVar = dict.fromkeys("xyz", "length")


@dataclass(frozen=True, repr=False)
class Coordinates(_Triple):
    """Latitude and longitude in degrees, and a height. Unpacks in that order."""

    lat: Real
    lon: Real
    height: Real
    SHOWN: ClassVar = {"lat": "angle", "lon": "angle", "height": "length"}


@dataclass(frozen=True, repr=False)
class DirectedPoint(Point):
    """A point with a unit vector. It still unpacks as x, y, z."""

    direction: tuple[Real, Real, Real]
    SHOWN: ClassVar = Point.SHOWN | {"direction": "ratio"}


@dataclass(frozen=True, repr=False)
class DirectedCoordinates(Coordinates):
    """Coordinates with an azimuth in degrees. They still unpack as lat, lon, height."""

    azimuth: Real
    SHOWN: ClassVar = Coordinates.SHOWN | {"azimuth": "angle"}


@dataclass(frozen=True, repr=False)
class Projected(_Triple):
    """A point of the map, in the unit of the semi-axes, and the scale there. Unpacks in that order."""

    x: Real
    y: Real
    scale: Real
    SHOWN: ClassVar = {"x": "length", "y": "length", "scale": "ratio"}


@dataclass(frozen=True, repr=False)
class Unprojected(_Triple):
    """Latitude and longitude in degrees, and the map's scale there. Unpacks in that order."""

    lat: Real
    lon: Real
    scale: Real
    SHOWN: ClassVar = {"lat": "angle", "lon": "angle", "scale": "ratio"}


@dataclass(frozen=True, repr=False)
class GeodesicPoint(Record):
    """A geodesic at the distance ``s``.

    ``beta``, ``lam`` and ``alpha`` are latitude, longitude and azimuth in degrees, in the system
    of the call. ``direction`` is the unit tangent, ``liouville`` the constant c of Eq. (80), and
    ``error`` an estimated bound on the distance of (x, y, z) from the exact point.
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
        return self.beta

    @property
    def lon(self) -> Real:
        return self.lam

    @property
    def azimuth(self) -> Real:
        return self.alpha


@dataclass(frozen=True, repr=False)
class Spread(Record):
    """How neighbouring geodesics spread.

    Turning the start by a small angle moves the end sideways by ``reduced_length`` times that
    angle. Geodesics that are parallel and a small distance apart at end 0 are ``scale01`` times
    as far apart at end 1; ``scale10`` is the same from end 1 to end 0.
    """

    reduced_length: Real
    scale01: Real
    scale10: Real
    SHOWN: ClassVar = {"reduced_length": "length", "scale01": "ratio", "scale10": "ratio"}


@dataclass(frozen=True, repr=False)
class ShortestPath(Record):
    """Length and forward azimuths, in degrees. ``unique`` is false if another path is as short."""

    s: Real
    alpha0: Real
    alpha1: Real
    unique: bool
    SHOWN: ClassVar = {"s": "length", "alpha0": "angle", "alpha1": "angle", "unique": "plain"}


@dataclass(frozen=True, repr=False)
class Polygon(Record):
    """A signed area, which is positive if the boundary runs counter-clockwise, and a perimeter."""

    area: Real
    perimeter: Real
    SHOWN: ClassVar = {"area": "area", "perimeter": "length"}


@dataclass(frozen=True, repr=False)
class Crossing(Record):
    """The distances along two paths at which they meet, and that ``point`` of the first."""

    s: Real
    s_other: Real
    point: GeodesicPoint
    SHOWN: ClassVar = {"s": "length", "s_other": "length"}


@dataclass(frozen=True, repr=False)
class Nearest(Record):
    """The ``point`` at ``s`` along a path that has the least ``distance`` from a given one.

    ``unique`` is false if another point of the path is as near.
    """

    s: Real
    distance: Real
    point: GeodesicPoint
    unique: bool
    SHOWN: ClassVar = {"s": "length", "distance": "length", "unique": "plain"}
