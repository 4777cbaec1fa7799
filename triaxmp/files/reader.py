"""The reader of text tables. It yields each row, with an error message if the row cannot be used.

Whatever in a table could affect the answer is used, or mentioned in ``notes``, or refused.
"""

from collections.abc import Iterator
from contextlib import suppress
from io import TextIOBase
from itertools import islice
from typing import BinaryIO

from triaxmp.errors import InputError, counted
from triaxmp.files.named_columns import ColumnNames
from triaxmp.files.notes import at_line
from triaxmp.files.rows import Rows
from triaxmp.files.schema import Row, Schema
from triaxmp.files.table_start import find_layout
from triaxmp.files.text.cells import BLANKS, OpenQuote, split, without_padding
from triaxmp.files.text.comment_marks import is_empty, is_skipped, without_comment
from triaxmp.files.text.jsonl import json_cells
from triaxmp.files.text.lines import EncodedText, Lines, TextLine
from triaxmp.files.vocabulary.comments import names_a_unit
from triaxmp.files.vocabulary.numbers import looks_numeric, with_angles_joined
from triaxmp.files.vocabulary.separators import as_numbers

_MOST_LINES_PER_CELL = 100
_SAMPLE = 200  # lines looked at for the decimal mark and the columns, if they have arrived


class Reader(Rows):
    """Reads a table of a schema. A fault of the whole table raises InputError.

    ``columns`` and ``encoding`` are the options of those names. ``starts_block`` says
    whether a blank line or a header stands above the latest row.
    """

    def __init__(
        self,
        stream: BinaryIO | EncodedText,
        schema: Schema,
        columns: ColumnNames | None = None,
        encoding: str | None = None,
    ) -> None:
        super().__init__(schema, columns)
        self.starts_block = False
        self._lines = Lines(stream, encoding, self._notes.add)
        known = self._known
        layout = find_layout(self._lines, schema, self._choice)
        for message in layout.notes:
            self._notes.add(message)
        known.separator = layout.separator
        known.header = layout.header
        known.has_header_line = self._is_below_header = layout.header is not None
        self._mark.semicolons = layout.separator == ";"
        first, remarks = self._next_line()
        if first is None:
            return
        self._lines.put_back([first])
        arrived = islice(self._lines.buffered, _SAMPLE)
        sample = [line for line in arrived if not is_skipped(line.text)]
        with at_line(first.number):
            known.take_given_names(first, layout.numbering)
        known.take_remarks(layout.remarks + remarks, first, is_first=True)
        known.take_first_rows(sample)
        known.add_header_notes()
        self._learn_from_sample(sample)

    def _learn_from_sample(self, sample: list[TextLine]) -> None:
        """Learn the columns and the decimal mark from the rows that have arrived."""
        is_json = self._known.separator is None
        rows = []
        for line in sample if not is_json else ():
            with suppress(InputError):
                rows.append(self._cells(line, may_continue=False))
        if not is_json:
            self._check_unrecognised(rows)
        if header := self._known.header:
            named = (name for name, index in header.carried.items() if header.cells[index])
            self._register_columns(header.fields, named)
        for line in sample:
            with suppress(InputError):
                texts, carried = self._named(self._cells(line, may_continue=False))
                filled = (name for name, cell in carried.items() if cell or is_json)
                self._register_columns(texts, filled)

    def _next_line(self) -> tuple[TextLine | None, list[TextLine]]:
        """The next line that is a row, and the comments above it."""
        remarks = []
        for line in self._lines:
            if is_skipped(line.text):
                if is_empty(line.text):
                    self.starts_block = True
                else:
                    remarks.append(line)
            elif not (self._is_below_header and self._known.take_units(line)):
                self._is_below_header = False
                return line, remarks
        return None, remarks

    def _continued(self, line: TextLine, separator: str) -> list[str]:
        """The cells of a row whose quoted cell runs over several lines."""
        taken: list[TextLine] = []
        for following in islice(self._lines, _MOST_LINES_PER_CELL if self._known.header else 0):
            taken.append(following)
            if '"' in following.text:
                with suppress(OpenQuote):
                    return split("\n".join(part.text for part in (line, *taken)), separator)
            # A stray quotation mark must not swallow the rows after it.
            numbers = sum(map(looks_numeric, following.text.split(separator)))
            if numbers >= len(self._schema.required):
                break
        self._lines.put_back(taken)
        raise InputError("a quotation mark is not closed")

    def _text_cells(self, line: TextLine, separator: str, may_continue: bool) -> list[str]:
        header = self._known.header
        widths = self._known.widths
        # A carried cell may contain #. So if there are any, a comment is sought only after the last column.
        carried = header.carried.values() if header else ()
        text = line.text if carried else without_comment(line.text)
        try:
            cells = split(text, separator)
        except OpenQuote:
            if not may_continue:
                raise
            cells = self._continued(line, separator)
        if carried and (last := widths[0] - 1) < len(cells) and last not in carried:
            comment = next((i for i in range(last + 1, len(cells)) if cells[i][:1] == "#"), None)
            cells = [*cells[:last], without_comment(cells[last]), *cells[last + 1 : comment]]
        cells = without_padding(cells, widths[0] if header else 0)
        if not header or len(cells) > widths[0]:
            cells = with_angles_joined(cells, widths)
        if len(cells) not in widths and (len(cells) == 1 or separator == "\t"):
            other = as_numbers(text)  # a row that was typed with another separator
            cuts_numbers = other.separator == "," and self._mark.is_comma
            if other.hits == len(other.cells) and other.hits in widths and not cuts_numbers:
                return other.cells
        return cells

    def _cells(self, line: TextLine, may_continue: bool) -> list[str]:
        separator = self._known.separator
        if separator is None:
            keys, cells = json_cells(line.text)
            self._take_keys(keys, cells)
            return cells
        cells = self._text_cells(line, separator, may_continue)
        if header := self._known.header:
            # Only a row with separators of its own can leave out empty cells at its end.
            width = len(header.cells)
            least = width if separator == BLANKS else max(header.fields.values()) + 1
            if not least <= len(cells) <= width:
                expected = counted(width, "cell")
                raise InputError(f"the header has {expected}, but this row has {len(cells)}")
            cells += [""] * (width - len(cells))
        return cells

    def _row_of(self, line: TextLine) -> Row:
        try:
            cells = self._cells(line, may_continue=True)
        except InputError as error:
            return Row(line.number, {}, {}, str(error))
        if "#" in line.text and names_a_unit(line.text[len(without_comment(line.text)) :]):
            message = "a unit in the comment after a row is not used; put it in the header"
            self._notes.add(message, line.number)
        return self._row(line.number, cells)

    def __iter__(self) -> Iterator[Row]:
        while True:
            was_below_header = self.starts_block = self._is_below_header
            line, remarks = self._next_line()
            if remarks or was_below_header:
                self._known.take_remarks(remarks, line, is_first=False)
                self._known.add_header_notes()
            if line is None:
                return
            row = self._row_of(line)
            is_plain = not row.error and any(map(looks_numeric, row.values.values()))
            self._is_below_header = not is_plain and self._known.take_new_header(line)
            if not self._is_below_header:
                yield row


def count_rows(
    stream: BinaryIO, schema: Schema, columns: ColumnNames | None, encoding: str | None
) -> int | None:
    """The rows that a file holds, for showing progress. None for a pipe, which is left unread."""
    if isinstance(stream, TextIOBase) or not getattr(stream, "seekable", bool)():
        return None
    start = stream.tell()
    count = 0
    with suppress(InputError):  # it is reported when the rows are read to be solved
        for _ in Reader(stream, schema, columns, encoding):
            count += 1
    stream.seek(start)
    return count
