"""Warnings about a table: what was ambiguous in it, and which lines and columns were not used."""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from typing import NamedTuple

from triaxmp.ellipsoid import bodies
from triaxmp.errors import InputError, quoted
from triaxmp.files.header import Header
from triaxmp.files.schema import Schema
from triaxmp.files.vocabulary.column_names import kind_of, quantity_of
from triaxmp.files.vocabulary.numbers import looks_numeric
from triaxmp.files.vocabulary.units import UNITS, USUAL
from triaxmp.files.vocabulary.words import COMPASS, SYSTEMS, words

_MOST_NOTES = 30
_MOST_NAMED = 5
# Columns that may hold numbers or single letters, but hardly a height or a hemisphere.
_LABELS = frozenset(
    "id no nr num number n i k idx index key row line case group subgroup name label code point pt "
    "site station fid oid uid objectid unnamed time date year month day epoch timestamp t count "
    "weight seq error".split()
)


class Skipped(NamedTuple):
    """A line that is not read as a row. ``is_row`` says that it would be one without its #."""

    line: int
    is_row: bool


class Notes:
    def __init__(self) -> None:
        self.messages: list[str] = []
        self.skipped: list[Skipped] = []
        self._given: set[str] = set()

    def add(self, message: str, line: int | None = None) -> None:
        """Each message is given once, however many lines it applies to."""
        if message in self._given or len(self._given) > _MOST_NOTES:
            return
        self._given.add(message)
        if len(self._given) > _MOST_NOTES:
            self.messages.append("there are more notes on this table, which are left out")
        else:
            self.messages.append(message if line is None else f"line {line}: {message}")


@contextmanager
def at_line(number: int) -> Iterator[None]:
    """Add a line number to the message of any InputError that the block raises."""
    try:
        yield
    except InputError as error:
        raise InputError(f"line {number}: {error}") from error


def _content(cells: set[str], schema: Schema) -> str:
    """What the cells of a column look like, if they could affect the answer."""
    lowered = {cell.lower() for cell in cells}
    if lowered <= COMPASS.keys():
        return "hemispheres"
    if lowered <= UNITS.keys() and any(UNITS[cell] not in USUAL for cell in lowered):
        return "units"
    bases = {cell.partition("+")[0] for cell in lowered}
    if bases <= SYSTEMS.keys() and lowered != {schema.system}:
        return "systems"
    return "bodies" if lowered <= bodies().keys() and not all(map(schema.is_for, lowered)) else ""


def _check_unit_column(header: Header, sample: Sequence[Sequence[str]], rival: str) -> None:
    """Refuse a column of units that follows no field, for it may belong to the unused column ``rival``."""
    ours = {column.index for column in header.columns.values()}
    for field, column in header.columns.items():
        index = column.parts.get("unit")
        if index is None or column.unit or index - 1 in ours or quantity_of(header.titles[index]):
            continue
        units = {UNITS.get(row[index].lower()) for row in sample if index < len(row)} - {*USUAL}
        if any(unit and unit.kind == kind_of(quantity_of(field)) for unit in units):
            raise InputError(
                f"is the column {quoted(header.titles[index])} about {quoted(column.title)}, or only about "
                f"{rival}? With --columns, name it {quantity_of(field)}_unit, or skip it with -"
            )


def notes_on_unrecognised(
    header: Header, sample: Sequence[Sequence[str]], schema: Schema
) -> Iterator[str]:
    """Notes on the columns whose names are not recognised, but whose cells could affect the answer."""
    numeric = []
    for index in header.unrecognised:
        title = header.titles[index]
        cells = {row[index] for row in sample if index < len(row) and row[index]}
        if not cells or not (index or title) or not _LABELS.isdisjoint(words(title[:80])):
            continue
        shown = quoted(title) if title else str(index + 1)
        if content := _content(cells, schema):
            yield f"the column {shown} seems to hold {content}, but is not used; see --columns"
        elif all(map(looks_numeric, cells)):
            numeric.append(shown)
    if not numeric:
        return
    _check_unit_column(header, sample, numeric[0])
    if "height" in schema.optional and "height" not in header.fields:
        shown = ", ".join(numeric[:_MOST_NAMED] + (["..."] if numeric[_MOST_NAMED:] else []))
        yield f"heights are taken as 0, and the numbers in the column {shown} are not used; see --columns"
