"""The "read as" note, which shows the user a row after its units, signs and settings were applied."""

from collections.abc import Mapping, Sequence
from contextlib import suppress
from decimal import Decimal
from itertools import starmap
from typing import Any

from triaxmp.coordinates.systems import system_of
from triaxmp.ellipsoid import Ellipsoid, bodies
from triaxmp.errors import InputError
from triaxmp.files.header import Column
from triaxmp.files.radians import RADIANS, in_degrees
from triaxmp.files.schema import AXES, SETTINGS, Schema, angle_kind, own_ellipsoid
from triaxmp.files.vocabulary.units import USUAL
from triaxmp.files.vocabulary.words import words
from triaxmp.numeric.exact import exact
from triaxmp.numeric.notation import scientific

Texts = Mapping[str, str]
Columns = Mapping[str, Column]

_SETTINGS = (*AXES, *SETTINGS)


def _short(value: Any) -> str:
    text = scientific(value, 12)
    return f"{Decimal(text).normalize():f}" if abs(Decimal(text).adjusted()) < 12 else text


def described(ellipsoid: Ellipsoid) -> str:
    """An ellipsoid's semi-axes, and its name if it has one."""
    names = [name for name, body in bodies().items() if body.ellipsoid == ellipsoid]
    axes = ", ".join(map(_short, ellipsoid.axes(15)))
    return f"{names[0]} ({axes} m)" if names else axes


def _has_a_plain_name(field: str, column: Column) -> bool:
    """Whether a column's name leaves its numbers as they are, and needs no interpreting."""
    said = words(column.title)
    if field == "height" and {"height", "h"}.isdisjoint(said):
        return False
    has_a_sign = column.is_negated or "positive" in said
    return column.unit in (None, *USUAL) and not column.parts and not has_a_sign


def _is_as_written(texts: Texts, values: Texts) -> bool:
    if texts == values and " " not in "".join(texts.values()):  # the usual case, at less cost
        return True
    for field, text in texts.items():
        may_be_joined = " " in text and angle_kind(field)  # from several cells
        if text and (may_be_joined or values.get(field) != text.replace(",", ".")):
            return False
    return True


def _has_lat_first(texts: Texts, cells: Sequence[str]) -> bool:
    kinds = {text: angle_kind(field) for field, text in texts.items()}
    order = [kinds[cell] for cell in cells if kinds.get(cell) in ("latitude", "longitude")]
    return order[:2] == ["latitude", "longitude"]


def _overridden(values: Texts, schema: Schema) -> set[str]:
    """The options that a row's own ellipsoid or system overrides."""
    found = set()
    if own_ellipsoid(values) not in (None, schema.ellipsoid):
        found.add("ellipsoid")
    if "system" in values and str(system_of(values["system"])) != schema.whole_system:
        found.add("system")
    return found


def _reading(values: Texts, schema: Schema) -> str:
    degrees = in_degrees(values, 64)
    overridden = _overridden(values, schema)
    parts = []
    system = system_of(values.get("system") or schema.whole_system or "ellipsoidal")
    for field, text in values.items():
        if field in _SETTINGS or not text:
            continue
        if (kind := angle_kind(field)) == "longitude":
            shown = _short(system.longitude(degrees[field], field))
            shown += "° west" if system.west else "° east"
        else:
            shown = _short(exact(degrees[field], field, kind)) + ("°" if kind else "")
        parts.append(f"{field} {shown} ({text})" if RADIANS in text else f"{field} {shown}")
    if own := own_ellipsoid(values):
        parts.append(f"on the ellipsoid {described(own)}")
        if "ellipsoid" in overridden and schema.ellipsoid:
            parts[-1] += f" in place of {described(schema.ellipsoid)}"
    if "system" in values:
        parts.append(f"in the system {system}")
        if "system" in overridden and schema.whole_system:
            parts[-1] += f" in place of {schema.whole_system}"
    return "read as " + ", ".join(parts)


class ReadingNotes:
    """Makes that note for the first row that needs converting, and the first to override each option."""

    def __init__(self, schema: Schema) -> None:
        self._schema = schema
        self._shown: set[str] = set()
        # Those of the row before, which need not be looked at again.
        self._settings: list[str | None] = []
        self._columns: Columns = {}

    def _is_plain(self, texts: Texts, values: Texts, columns: Columns, cells: list[str]) -> bool:
        if columns is not self._columns and not all(starmap(_has_a_plain_name, columns.items())):
            return False
        overrides_order = self._schema.lon_first and _has_lat_first(texts, cells)
        return _is_as_written(texts, values) and not overrides_order

    def _may_override(self, values: Texts) -> bool:
        """Whether a row could override an option that has not been shown as overridden yet."""
        has_new_system = "system" in values and "system" not in self._shown
        return has_new_system or "ellipsoid" not in self._shown

    def of_row(self, texts: Texts, values: Texts, columns: Columns, cells: list[str]) -> str | None:
        """The line to show, if any. ``texts`` are the fields as written, and ``values`` as understood."""
        with suppress(InputError):  # a bad row gets its error when it is solved
            topics = set()
            settings = list(map(values.get, _SETTINGS))
            if settings != self._settings and any(settings) and self._may_override(values):
                topics = {"reading", *_overridden(values, self._schema)}
            elif not self._shown and not self._is_plain(texts, values, columns, cells):
                topics = {"reading"}
            line = None if topics <= self._shown else _reading(values, self._schema)
            self._shown |= topics
            self._settings = settings
            self._columns = columns
            return line
        return None
