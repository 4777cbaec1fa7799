"""The kinds of table: which fields each has, and the rows that the reader makes of it."""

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
    """A header cell that we know: its quantity, which end it belongs to, and its unit."""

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
    """Which of our ends, 0 or 1, each label means. Some programs count 1 and 2."""
    labels = {name.end for name in names if name.quantity in _ALONG_A_PATH}
    numbers = sorted(labels & {"0", "1", "2"})
    if {"0", "2"} <= labels:
        raise InputError("the ends are numbered both from 0 and up to 2; use 0 and 1, or 1 and 2")
    ends = {"": "0", "start": "0", "end": "1", "0": "0", "1": "1", "2": "1"}
    return ends | {"1": "0"} if numbers[:1] == ["1"] else ends


def path_fields(names: Sequence[Name]) -> list[str]:
    """Names as in beta0, alpha1, s and x1."""
    ends = _ends(names)

    def field(name: Name) -> str:
        if name.quantity in _ALONG_A_PATH:
            return _ALONG_A_PATH[name.quantity] + ends[name.end]
        if name.end and name.quantity in ("x", "y", "z", "dx", "dy", "dz"):
            return name.quantity + ends[name.end]
        # A bare x is that of the end. A bare dx may as well be a difference.
        return f"{name.quantity}1" if name.quantity in ("x", "y", "z") else name.quantity

    return list(map(field, names))


def numbered_points(names: Sequence[Name]) -> list[str]:
    """Names as in beta0 to lam3. However a table numbers its points, we do from 0, a bare one last."""
    order = ["start", "end", *"01234", ""]
    ends = sorted({name.end for name in names if name.quantity in ("lat", "lon")}, key=order.index)

    def field(name: Name) -> str:
        if name.quantity not in ("lat", "lon"):
            return name.quantity
        return f"{_ALONG_A_PATH[name.quantity]}{ends.index(name.end)}"

    return list(map(field, names))


def point_fields(names: Sequence[Name]) -> list[str]:
    """Names as in lat, height and x."""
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
    """The columns of one kind of table, and what is known of it beforehand.

    ``layouts`` lists the column orders that a table without a header may have. ``in_metres`` says
    that the ellipsoid's unit is known, so that other units can be converted. The reader speaks up
    where a table seems to be for another ``ellipsoid`` or ``system``. A header may fit any of the
    ``alternatives`` in place of this schema. ``has_answers`` is for grading. With ``west``
    longitudes grow westwards, and ``lon_first`` puts each before its latitude where there is no header.
    ``system`` is a bare name, and ``whole_system`` has its modifiers.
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
        """The schema for a run with these options."""
        in_metres = any(ellipsoid == body.ellipsoid for body in bodies().values())
        own = system_of(system) if system else System("")
        others = tuple(other.on(ellipsoid, system, lon_first) for other in self.alternatives)
        on = replace(self, in_metres=in_metres, ellipsoid=ellipsoid, alternatives=others)
        return replace(on, system=own.base, whole_system=system, west=own.west, lon_first=lon_first)

    def allows(self, system: str) -> bool:
        """Whether a table may call its angles so. Ellipsoidal is also a usual word for geodetic."""
        return self.system in ("", system) or (self.system, system) == ("geodetic", "ellipsoidal")

    def is_for(self, body: str) -> bool:
        """Whether the run is on the named body, as far as we know."""
        known = bodies().get(body)
        return self.ellipsoid is None or (known is not None and known.ellipsoid == self.ellipsoid)

    @property
    def widths(self) -> list[int]:
        return list(dict.fromkeys(map(len, self.layouts)))

    def by_position(self, cells: Sequence[str]) -> dict[str, str]:
        """Name values by their order. As in Geod3Solve, hemisphere letters overrule the order of a pair."""
        fields = next((layout for layout in self.layouts if len(layout) == len(cells)), None)
        if fields is None:
            expected = " or ".join(f"{len(one)} ({' '.join(one)})" for one in self.layouts[:2])
            raise InputError(f"expected {expected}, but found {counted(len(cells), 'value')}")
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
        """Fields in the order in which a table has them."""
        return with_lon_first(fields) if self.lon_first else list(fields)


def schema_of(required: str, naming: Naming, optional: str = "") -> Schema:
    """The schema of fields that are parted by blanks. Without a header, optional ones come last."""
    fields, more = tuple(required.split()), tuple(optional.split())
    return Schema(fields, more, (fields, fields + more) if more else (fields,), naming)


def path_answers(required: tuple[str, ...], optional: tuple[str, ...]) -> Schema:
    """The schema of geodesics with their answers. Without a header, the table is GeographicLib's."""
    return Schema(required, optional, (PATH, GEOD3TEST, _GEODSOLVE), path_fields, has_answers=True)


def point_answers(layout: tuple[str, ...], optional: tuple[str, ...]) -> Schema:
    """The schema of points with their answers. A header may leave the height out."""
    required = tuple(field for field in layout if field != "height")
    return Schema(required, ("height", *optional), (layout,), point_fields, has_answers=True)
