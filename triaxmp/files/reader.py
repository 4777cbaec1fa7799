"""The one reader of tables: it yields each row, or what is wrong with it."""

from collections.abc import Iterator
from contextlib import suppress
from itertools import islice
from typing import BinaryIO

from triaxmp.errors import InputError
from triaxmp.files.cells import (
    BLANKS,
    DecimalMark,
    OpenQuote,
    looks_numeric,
    split,
    without_padding,
)
from triaxmp.files.columns import Row, Schema, angle_kind
from triaxmp.files.jsonl import json_cells
from triaxmp.files.layout import (
    Header,
    as_names,
    as_numbers,
    find_layout,
    is_skipped,
    without_comment,
)
from triaxmp.files.lines import Line, Lines

_MOST_LINES_A_CELL = 100
_SAMPLE = 200  # lines looked at for the decimal mark and the columns, if they have arrived


class Reader:
    """Reads a table of a schema. A fault of the whole table raises InputError at once.

    ``fields`` and ``carried`` name its columns, and ``notes`` holds what the user should be told.
    """

    def __init__(self, stream: BinaryIO, schema: Schema) -> None:
        self._schema, self._lines = schema, Lines(stream)
        layout = find_layout(self._lines, schema)
        self._separator, self._header, self.notes = layout.separator, layout.header, layout.notes
        self._mark = DecimalMark(self._separator)
        self.fields: list[str] = []
        self.carried: list[str] = []
        if header := self._header:
            self.fields, self.carried = (
                list(header.fields),
                [c for c, i in header.carried.items() if header.cells[i]],
            )
        for line in islice(self._lines.buffered, _SAMPLE):
            if not is_skipped(line.text):
                with suppress(InputError):
                    self._take_note_of(*self._named(line, may_continue=False))

    def _take_note_of(self, values: dict[str, str], carried: dict[str, str]) -> None:
        self.fields += [field for field in values if field not in self.fields]
        in_use = (name for name, cell in carried.items() if cell or self._separator is None)
        self.carried += [name for name in in_use if name not in self.carried]

    def _continued(self, line: Line, separator: str) -> list[str]:
        """The cells of a row whose quoted cell runs over several lines."""
        taken: list[Line] = []
        for following in islice(self._lines, _MOST_LINES_A_CELL if self._header else 0):
            taken.append(following)
            if '"' in following.text:
                with suppress(OpenQuote):
                    return split("\n".join(part.text for part in (line, *taken)), separator)
            # A stray quotation mark must not swallow the rows after it.
            if sum(map(looks_numeric, following.text.split(separator))) >= len(
                self._schema.required
            ):
                break
        self._lines.put_back(taken)
        raise InputError("a quotation mark is not closed")

    def _cells(self, line: Line, separator: str, may_continue: bool) -> list[str]:
        header = self._header
        # A # can be text in a carried cell, so with those only the last field can hold a comment.
        text = line.text if header and header.carried else without_comment(line.text)
        try:
            cells = split(text, separator)
        except OpenQuote:
            if not may_continue:
                raise
            cells = self._continued(line, separator)
        if (
            header
            and header.carried
            and (last := max(header.fields.values())) == len(header.cells) - 1 < len(cells)
        ):
            comment = next(
                (i for i in range(last + 1, len(cells)) if cells[i].startswith("#")), None
            )
            cells = [*cells[:last], without_comment(cells[last]), *cells[last + 1 : comment]]
        widths = [len(header.cells)] if header else self._schema.widths
        cells = without_padding(cells, widths[0] if header else 0)
        if len(cells) not in widths and (len(cells) == 1 or separator == "\t"):
            other = as_numbers(text)  # a row that was typed with another separator
            return other.cells if other.hits == len(other.cells) and other.hits in widths else cells
        return cells

    def _named(self, line: Line, may_continue: bool) -> tuple[dict[str, str], dict[str, str]]:
        """The fields and the carried cells of a line."""
        if self._separator is None:
            keys, cells = json_cells(line.text)
            if self._header is None or self._header.cells != keys:
                self._header = None if keys is None else Header.of(keys, self._schema)
        else:
            cells = self._cells(line, self._separator, may_continue)
        if (header := self._header) is None:
            values, carried = self._schema.by_position(cells), {}
        else:
            # Only a row with separators of its own can leave out empty cells at its end.
            least = (
                len(header.cells) if self._separator == BLANKS else max(header.fields.values()) + 1
            )
            if not least <= len(cells) <= len(header.cells):
                raise InputError(
                    f"the header has {len(header.cells)} cells, but this row has {len(cells)}"
                )
            cells += [""] * (len(header.cells) - len(cells))
            values, carried = (
                {name: cells[i] for name, i in part.items()}
                for part in (header.fields, header.carried)
            )
        for field, cell in values.items():
            self._mark.learn(cell, angle_kind(field))
        return values, carried

    def _row(self, line: Line) -> Row:
        row = Row(line.number, {}, {})
        try:
            row = Row(line.number, *self._named(line, may_continue=True))
            values = {
                field: self._mark.with_point(cell, field, angle_kind(field))
                for field, cell in row.values.items()
            }
        except InputError as error:
            return row._replace(error=str(error))
        return row._replace(values=values)

    def _starts_new_table(self, line: Line) -> bool:
        """Joined files repeat their header, perhaps in another order."""
        names = None if self._separator is None else as_names(line.text)
        if names is None or names.hits < len(self._schema.required):
            return False
        try:
            self._header, self._separator = Header.of(names.cells, self._schema), names.separator
        except InputError as error:
            raise InputError(f"line {line.number}: {error}") from error
        return True

    def __iter__(self) -> Iterator[Row]:
        for line in self._lines:
            if not is_skipped(line.text):
                row = self._row(line)
                is_plain = not row.error and any(map(looks_numeric, row.values.values()))
                if is_plain or not self._starts_new_table(line):
                    yield row
