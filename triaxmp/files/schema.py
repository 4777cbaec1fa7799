"""Schemas, which say what fields a kind of table has, and the rows that the reader returns."""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import lru_cache
from typing import NamedTuple

from triaxmp.coordinates.systems import System, system_of
from triaxmp.ellipsoid import Ellipsoid, bodies
from triaxmp.errors import InputError, counted
from triaxmp.numeric.exact import AngleKind, hemisphere
from triaxmp.numeric.types import Number

AXES = ("ax", "ay", "b")
# The fields that choose a row's ellipsoid and system. Their columns are also carried through.
SETTINGS = ("a", "f", "rf", "body", "system")
# The files of GeographicLib, which have no header.
PATH = ("beta0", "lam0", "alpha0", "beta1", "lam1", "alpha1", "s")  # Geod3Solve -f
GEOD3TEST = (*PATH, "m12", "M12", "M21")
GEODTEST = (*PATH, "a12", "m12", "S12")
_GEODSOLVE = (*PATH, "a12", "m12", "M12", "M21", "S12")  # GeodSolve -f

_ANGLE_KINDS: dict[str, AngleKind] = {
    **dict.fromkeys(("lat", "beta"), "latitude"),
    **dict.fromkeys(("lon", "lam"), "longitude"),
    **dict.fromkeys(("azi", "alpha", "back_alpha"), "azimuth"),
}
_ALONG_A_PATH = {"lat": "beta", "lon": "lam", "azi": "alpha", "back": "back_alpha"}


class Name(NamedTuple):
    """What a recognised column name says: its quantity, the point that it belongs to, and its unit."""

    quantity: str
    end: str
    unit: str


# Gives the field that each name stands for.
Naming = Callable[[Sequence[Name]], list[str]]


@lru_cache(maxsize=256)
def angle_kind(field: str) -> AngleKind | None:
    return _ANGLE_KINDS.get(field.rstrip("01234"))


def with_lon_first(fields: Sequence[str]) -> list[str]:
    """The fields, with each longitude before its latitude.

    >>> with_lon_first(["s", "beta1", "lam1", "alpha1"])
    ['s', 'lam1', 'beta1', 'alpha1']
    """
    turned = list(fields)
    for index, field in enumerate(fields[:-1]):
        if angle_kind(field.removesuffix("_in")) == "latitude":
            turned[index : index + 2] = fields[index + 1], field
    return turned


def own_ellipsoid(values: Mapping[str, str]) -> Ellipsoid | None:
    """The ellipsoid of a row that gives its semi-axes, a radius and a flattening, or a body."""
    if any(values.get(axis) for axis in AXES):
        return Ellipsoid(*(values[axis] for axis in AXES))
    if values.get("a") or values.get("f"):
        return Ellipsoid.from_flattening(values["a"], values["f"])
    return Ellipsoid.named(values["body"]) if values.get("body") else None


def _ends(names: Sequence[Name]) -> dict[str, str]:
    """Which end of a path, 0 or 1, each label means. Some programs number the ends 1 and 2."""
    labels = {name.end for name in names if name.quantity in _ALONG_A_PATH}
    numbers = sorted(labels & {"0", "1", "2"})
    if {"0", "2"} <= labels:
        raise InputError("the ends are numbered both from 0 and up to 2; use 0 and 1, or 1 and 2")
    ends = {"": "0", "start": "0", "end": "1", "0": "0", "1": "1", "2": "1"}
    return ends | {"1": "0"} if numbers[:1] == ["1"] else ends


def path_fields(names: Sequence[Name]) -> list[str]:
    """Map the columns of a table of paths to fields such as beta0, alpha1, s and x1.

    Pass it as the ``naming`` of a schema whose rows have a start and an end.

    Parameters
    ----------
    names : sequence of Name
        The quantity, end and unit that the reader has recognised in each column's name.

    Returns
    -------
    list of str
        The field of each column. The ends become 0 and 1, however the table labels them.

    Raises
    ------
    InputError
        If the table has both an end 0 and an end 2.

    Examples
    --------
    >>> from triaxmp.files.schema import Name, path_fields
    >>> path_fields([Name("lat", "1", ""), Name("lon", "2", "deg"), Name("s", "", "km")])
    ['beta0', 'lam1', 's']
    """
    ends = _ends(names)

    def field(name: Name) -> str:
        if name.quantity in _ALONG_A_PATH:
            return _ALONG_A_PATH[name.quantity] + ends[name.end]
        if name.end and name.quantity in ("x", "y", "z", "dx", "dy", "dz"):
            return name.quantity + ends[name.end]
        # An x without a number belongs to the end. A dx without one could be a difference, so it stays.
        return f"{name.quantity}1" if name.quantity in ("x", "y", "z") else name.quantity

    return list(map(field, names))


def numbered_points(names: Sequence[Name]) -> list[str]:
    """Map columns to the fields beta0 to lam3. Points count from 0, and an unnumbered one comes last."""
    order = ["start", "end", *"01234", ""]
    ends = sorted({name.end for name in names if name.quantity in ("lat", "lon")}, key=order.index)

    def field(name: Name) -> str:
        if name.quantity not in ("lat", "lon"):
            return name.quantity
        return f"{_ALONG_A_PATH[name.quantity]}{ends.index(name.end)}"

    return list(map(field, names))


def point_fields(names: Sequence[Name]) -> list[str]:
    """Map the columns of a table of single points to fields such as lat, height and x."""
    return [name.quantity for name in names]


class Row(NamedTuple):
    """One row. ``values`` has its fields as text with a decimal point, and ``carried`` its other cells.

    Lengths are in the unit of the semi-axes. Angles are degrees, unless they end in " rad".
    ``unit_sizes`` has the factor by which each value that came in another unit was multiplied.
    """

    line: int
    values: dict[str, str]
    carried: dict[str, str]
    error: str | None = None
    unit_sizes: Mapping[str, Number] = {}


@dataclass(frozen=True)
class Schema:
    """The fields of one kind of table, and the options of the run that reads it.

    A new problem declares its input with one; `schema_of` is the short way to make it.

    Attributes
    ----------
    required : tuple of str
        The fields that every row must have.
    optional : tuple of str
        The fields that a row may have.
    layouts : tuple of tuple of str
        The orders of fields that a table without a header may have. The number of cells chooses one.
    naming : callable
        Maps the recognised column names to fields, as `path_fields` does.
    in_metres : bool, default False
        Whether the semi-axes are known to be in metres, so that other units of length can be converted.
    ellipsoid : Ellipsoid or None, default None
        The run's ellipsoid. The reader warns if a table seems to be for another.
    system : str, default ""
        The run's coordinate system without its modifiers, or empty for any. The reader warns or refuses
        if a table names another.
    alternatives : tuple of Schema, default ()
        If there are any, a header must fit one of them in place of this schema.
    has_answers : bool, default False
        Whether the table holds another program's answers, so that each skipped line must be reported.
    west : bool, default False
        Whether longitudes increase westwards.
    lon_first : bool, default False
        Whether each longitude comes before its latitude in a table without a header.
    whole_system : str, default ""
        The run's coordinate system with its modifiers.

    Examples
    --------
    >>> from triaxmp.files.schema import Schema, path_fields
    >>> fields = ("beta0", "lam0", "s")
    >>> Schema(fields, (), (fields,), path_fields).widths
    [3]
    """

    required: tuple[str, ...]
    optional: tuple[str, ...]
    layouts: tuple[tuple[str, ...], ...]
    naming: Naming
    in_metres: bool = False
    ellipsoid: Ellipsoid | None = None
    system: str = ""
    alternatives: tuple[Schema, ...] = ()
    has_answers: bool = False
    west: bool = False
    lon_first: bool = False
    whole_system: str = ""

    def on(self, ellipsoid: Ellipsoid, system: str, lon_first: bool = False) -> Schema:
        """A copy of the schema for a run with these options.

        Parameters
        ----------
        ellipsoid : Ellipsoid
            The run's ellipsoid. Its unit is known to be the metre if it is a named body.
        system : str
            The run's coordinate system with any modifiers, or empty for any.
        lon_first : bool, default False
            Whether each longitude comes before its latitude in a table without a header.

        Returns
        -------
        Schema
            The copy. Its alternatives have the same options.

        Raises
        ------
        InputError
            If the system is not known.

        Examples
        --------
        >>> import triaxmp as tx
        >>> from triaxmp.files.schema import path_fields, schema_of
        >>> schema = schema_of("beta0 lam0", path_fields).on(tx.Ellipsoid.named("mars"), "geodetic+west")
        >>> schema.system, schema.west, schema.in_metres
        ('geodetic', True, True)
        """
        in_metres = any(ellipsoid == body.ellipsoid for body in bodies().values())
        own = system_of(system) if system else System("")
        others = tuple(other.on(ellipsoid, system, lon_first) for other in self.alternatives)
        on = replace(self, in_metres=in_metres, ellipsoid=ellipsoid, alternatives=others)
        return replace(on, system=own.base, whole_system=system, west=own.west, lon_first=lon_first)

    def allows(self, system: str) -> bool:
        """Whether a system that a table names agrees with the run's.

        Parameters
        ----------
        system : str
            The name of a coordinate system, without modifiers.

        Returns
        -------
        bool
            True also for "ellipsoidal" in a geodetic run, because many tables use the word so.

        Examples
        --------
        >>> import triaxmp as tx
        >>> from triaxmp.files.schema import path_fields, schema_of
        >>> schema = schema_of("beta0 lam0", path_fields).on(tx.Ellipsoid(3, 2, 1), "geodetic")
        >>> schema.allows("ellipsoidal"), schema.allows("geocentric")
        (True, False)
        """
        return self.system in ("", system) or (self.system, system) == ("geodetic", "ellipsoidal")

    def is_for(self, body: str) -> bool:
        """Whether a body that a table names agrees with the run's ellipsoid.

        Parameters
        ----------
        body : str
            A name as `triaxmp.bodies` lists it, in lower case.

        Returns
        -------
        bool
            True also if the schema has no ellipsoid.

        Examples
        --------
        >>> import triaxmp as tx
        >>> from triaxmp.files.schema import path_fields, schema_of
        >>> schema = schema_of("beta0 lam0", path_fields).on(tx.Ellipsoid.named("mars"), "")
        >>> schema.is_for("mars"), schema.is_for("io")
        (True, False)
        """
        known = bodies().get(body)
        return self.ellipsoid is None or (known is not None and known.ellipsoid == self.ellipsoid)

    @property
    def widths(self) -> list[int]:
        """The numbers of cells that a row may have in a table without a header."""
        return list(dict.fromkeys(map(len, self.layouts)))

    def by_position(self, cells: Sequence[str]) -> dict[str, str]:
        """Assign the cells of a row without a header to fields, by their order.

        As in GeographicLib's Geod3Solve, hemisphere letters override the order of a latitude and a
        longitude.

        Parameters
        ----------
        cells : sequence of str
            The cells of one row.

        Returns
        -------
        dict of str to str
            The text of each field.

        Raises
        ------
        InputError
            If no layout has that number of cells.

        Examples
        --------
        >>> from triaxmp.files.schema import path_fields, schema_of
        >>> schema_of("beta0 lam0", path_fields).by_position(["20E", "10S"])
        {'beta0': '10S', 'lam0': '20E'}
        """
        fields = next((layout for layout in self.layouts if len(layout) == len(cells)), None)
        if fields is None:
            expected = " or ".join(
                f"{counted(len(one), 'value')} ({' '.join(one)})" for one in self.layouts[:2]
            )
            raise InputError(f"expected {expected}, but found {len(cells)}")
        cells = [cell.strip() for cell in cells]
        for index, field in enumerate(fields[:-1]):
            if angle_kind(field) == "latitude":
                first, second = map(hemisphere, cells[index : index + 2])
                is_turned = first in "EW" and second in "NS"
                is_usual = first in "NS" and second in "EW"
                if self.lon_first if is_turned == is_usual else is_turned:
                    cells[index : index + 2] = cells[index + 1], cells[index]
        return dict(zip(fields, cells, strict=True))

    def as_written(self, fields: Sequence[str]) -> list[str]:
        """Put fields in the order in which a table without a header has them.

        Parameters
        ----------
        fields : sequence of str
            Fields with each latitude before its longitude.

        Returns
        -------
        list of str
            The same fields, with each such pair exchanged if the schema has ``lon_first``.

        Examples
        --------
        >>> import triaxmp as tx
        >>> from triaxmp.files.schema import path_fields, schema_of
        >>> schema = schema_of("beta0 lam0", path_fields).on(tx.Ellipsoid(3, 2, 1), "", lon_first=True)
        >>> schema.as_written(["beta0", "lam0"])
        ['lam0', 'beta0']
        """
        return with_lon_first(fields) if self.lon_first else list(fields)


def schema_of(required: str, naming: Naming, optional: str = "") -> Schema:
    """Make the schema of a table from the names of its fields.

    Parameters
    ----------
    required : str
        The fields that every row must have, separated by spaces, in their order without a header.
    naming : callable
        Maps the recognised column names to fields, as `path_fields` does.
    optional : str, default ""
        Further fields, separated by spaces. Without a header they come last, and a row has all or none.

    Returns
    -------
    Schema
        A schema for any ellipsoid and system.

    Examples
    --------
    >>> from triaxmp.files.schema import path_fields, schema_of
    >>> schema_of("beta0 lam0", path_fields, optional="s").layouts
    (('beta0', 'lam0'), ('beta0', 'lam0', 's'))
    """
    fields = tuple(required.split())
    more = tuple(optional.split())
    return Schema(fields, more, (fields, fields + more) if more else (fields,), naming)


def path_answers(required: tuple[str, ...], optional: tuple[str, ...]) -> Schema:
    """The schema of geodesics with their answers. Without a header, the table is GeographicLib's."""
    return Schema(required, optional, (PATH, GEOD3TEST, _GEODSOLVE), path_fields, has_answers=True)


def point_answers(layout: tuple[str, ...], optional: tuple[str, ...]) -> Schema:
    """The schema of points with their answers. A header may leave the height out."""
    required = tuple(field for field in layout if field != "height")
    return Schema(required, ("height", *optional), (layout,), point_fields, has_answers=True)
