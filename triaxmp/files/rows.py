"""From cells to rows, whether the cells come from text or from mappings."""

from abc import ABC, abstractmethod
from collections.abc import Iterable, Iterator, Mapping, Sequence
from typing import Any

from triaxmp.errors import InputError, quoted
from triaxmp.files.known_columns import KnownColumns
from triaxmp.files.named_columns import ColumnNames, ColumnsOption
from triaxmp.files.notes import Notes, notes_on_unrecognised
from triaxmp.files.schema import Row, Schema, angle_kind
from triaxmp.files.understood import ReadingNotes
from triaxmp.files.values import TableError, Values
from triaxmp.files.vocabulary.numbers import DecimalMark
from triaxmp.numeric.exact import exact
from triaxmp.numeric.notation import exact_text

_SUMMARIES = frozenset("total totals sum subtotal mean average".split())


class Rows(ABC):
    """A table's rows. ``fields`` and ``carried`` name its columns, and ``notes`` are for the user.

    ``skipped`` lists the comments and titles, if the schema has answers. Both grow as rows are read.
    """

    def __init__(self, schema: Schema, columns: ColumnNames | None) -> None:
        self._schema = schema
        self._choice = None if columns is None else ColumnsOption(columns)
        self._notes = Notes()
        self._mark = DecimalMark(None)
        self._known = KnownColumns(schema, self._choice, self._notes)
        self._values = Values(schema.in_metres, self._mark, self._notes.add, schema.west)
        self.notes = self._notes.messages
        self.skipped = self._notes.skipped
        self.fields: list[str] = []
        self.carried: list[str] = []
        self._carried: set[str] = set()
        self._had_height: set[bool] = set()
        self._reading_notes = ReadingNotes(schema)

    @abstractmethod
    def __iter__(self) -> Iterator[Row]: ...

    @property
    def titles(self) -> dict[str, str]:
        """The table's own name for each field. Empty without a header."""
        if (header := self._known.header) is None:
            return {}
        return {field: header.cells[index] or field for field, index in header.fields.items()}

    def _register_columns(self, fields: Iterable[str], carried: Iterable[str]) -> None:
        self.fields += [field for field in fields if field not in self.fields]
        new = [name for name in carried if name not in self._carried]
        self.carried += new
        self._carried.update(new)

    def _check_unrecognised(self, sample: Sequence[Sequence[str]]) -> None:
        self._known.take_unit_columns(sample)
        header = self._known.header
        for message in notes_on_unrecognised(header, sample, self._schema) if header else ():
            self._notes.add(message)

    def _take_keys(self, keys: list[str] | None, cells: list[str]) -> None:
        if self._known.take_keys(keys, len(cells)):
            self._check_unrecognised([cells])

    def _named(self, cells: list[str]) -> tuple[dict[str, str], dict[str, str]]:
        """The texts of the fields, and the carried cells."""
        if (header := self._known.header) is None:
            texts = self._schema.by_position(cells)
            carried = {}
        else:
            texts = {name: str(cells[index]) for name, index in header.fields.items()}
            carried = {name: cells[index] for name, index in header.carried.items()}
        for field, cell in texts.items():
            self._mark.learn(cell, angle_kind(field))
        return texts, carried

    def _row(self, number: int, cells: list[str]) -> Row:
        header = self._known.header
        try:
            row = Row(number, *self._named(cells))
        except InputError as error:
            return Row(number, {}, {}, f"{error}; a header or --columns can name others")
        try:
            columns = header.columns if header else {}
            values, unit_sizes = self._values.of(row.values, columns, cells, self._known.stated)
        except TableError as error:
            raise InputError(f"line {number}: {error}") from error
        except InputError as error:
            return row._replace(error=str(error))
        if shown := self._reading_notes.of_row(row.values, values, columns, cells):
            self.notes.append(f"line {number}: {shown}")
        if (label := next(iter(row.carried.values()), "")).lower() in _SUMMARIES:
            note = f"the row {quoted(label)} may be a summary of the others, but is read as data"
            self._notes.add(note, number)
        if "height" in self._schema.optional:
            self._had_height.add("height" in values)
            if len(self._had_height) > 1:
                note = "some rows have a height and some have none, which counts as 0"
                self._notes.add(note, number)
        return row._replace(values=values, unit_sizes=unit_sizes)


def _as_cell(value: Any) -> str:
    if value is None or isinstance(value, str):
        return (value or "").strip()
    try:
        return exact_text(exact(value, "cell"))
    except InputError:
        return quoted(value, 200)


class MappingRows(Rows):
    """Rows from mappings, such as those of ``csv.DictReader``. Their lines count from 1."""

    def __init__(
        self,
        mappings: Iterable[Mapping[str, Any]],
        schema: Schema,
        columns: ColumnNames | None = None,
    ) -> None:
        super().__init__(schema, columns)
        self._rest = (self._row_of(*item) for item in enumerate(mappings, start=1))
        self._first: list[Row] = []
        for row in self._rest:  # the first valid row determines the columns
            self._first.append(row)
            if header := self._known.header:
                self._register_columns(header.fields, header.carried)
                return
        cause = f"row 1: {self._first[0].error}" if self._first else "the input has no rows"
        raise InputError(cause)

    def _row_of(self, number: int, mapping: Mapping[str, Any]) -> Row:
        if not hasattr(mapping, "items"):
            return Row(number, {}, {}, f"expected a mapping, not {type(mapping).__name__}")
        keys = [str(key) for key, _ in mapping.items()]
        cells = [_as_cell(value) for _, value in mapping.items()]
        try:
            self._take_keys(keys, cells)
        except InputError as error:
            return Row(number, {}, {}, str(error))
        return self._row(number, cells)

    def __iter__(self) -> Iterator[Row]:
        yield from self._first
        yield from self._rest
