"""What is known of a table's columns so far, from its header, its comments and its first rows."""

from collections.abc import Sequence
from contextlib import suppress

from triaxmp.errors import InputError, counted, quoted
from triaxmp.files.header import Header, Mismatch
from triaxmp.files.named_columns import SKIP, ColumnsOption
from triaxmp.files.notes import Notes, Skipped, at_line
from triaxmp.files.schema import Schema
from triaxmp.files.text.cells import BLANKS, OpenQuote, split, without_padding
from triaxmp.files.text.comment_marks import without_comment, without_marker
from triaxmp.files.text.lines import TextLine
from triaxmp.files.vocabulary import comments
from triaxmp.files.vocabulary.column_names import kind_of, meaning_of, quantity_of
from triaxmp.files.vocabulary.numbers import looks_numeric
from triaxmp.files.vocabulary.separators import as_names, as_numbers
from triaxmp.files.vocabulary.units import UNITS, USUAL, Unit, are_units_of_measure
from triaxmp.files.vocabulary.words import words

_MOST_CANDIDATES = 200  # comments above a row that may be its header


def _has_words(line: TextLine) -> bool:
    return "°" in line.text or any(map(str.isalpha, line.text))


class KnownColumns:
    """The separator, the header and the units that apply to the next row. Each ``take`` updates them.

    ``separator`` is None for rows that have keys of their own, as in JSON Lines. ``header`` is None if
    the fields come in the schema's order. ``stated`` holds the units that comments give, by quantity
    or by kind.
    """

    def __init__(self, schema: Schema, choice: ColumnsOption | None, notes: Notes) -> None:
        self._schema = schema
        self._choice = choice
        self._notes = notes
        self.separator: str | None = None
        self.header: Header | None = None
        self.stated: dict[str, Unit] = {}
        self.has_header_line = False  # and not one that was found in a comment

    @property
    def widths(self) -> list[int]:
        if self.header:
            return [len(self.header.cells)]
        return [self._choice.width] if self._choice and self._choice.width else self._schema.widths

    def header_of(self, cells: list[str]) -> Header:
        return Header.of(cells, self._schema, self._choice.titles(cells) if self._choice else None)

    def add_header_notes(self) -> None:
        for message in self.header.notes if self.header else ():
            self._notes.add(message)

    def take_keys(self, keys: list[str] | None, width: int) -> bool:
        """Use the keys of a row. True if they are new."""
        keys = [""] * width if keys is None and self._choice else keys
        if keys == (self.header.cells if self.header else None):
            return False
        self.header = None if keys is None else self.header_of(keys)
        self.add_header_notes()
        return True

    def take_new_header(self, line: TextLine) -> bool:
        """Use a line if it is a header. Concatenated files repeat theirs, perhaps in another order."""
        if self.separator is None:
            return False
        if self.header and self._cells(line) in (self.header.cells, self.header.cells[1:]):
            return True
        names = as_names(line.text)
        if names is None or names.hits < len(self._schema.required):
            return False
        with at_line(line.number):
            self.header = self.header_of(names.cells)
        self.separator = names.separator
        self.has_header_line = True
        return True

    def _cells(self, line: TextLine) -> list[str]:
        with suppress(OpenQuote):
            return without_padding(split(without_comment(line.text), self.separator or BLANKS))
        return []

    def _usual_names(self, width: int) -> list[str]:
        fitting = [names for names in self._schema.layouts if len(names) == width]
        return self._schema.as_written(fitting[0]) if fitting else []

    def take_given_names(self, first: TextLine, numbering: list[str] | None) -> None:
        """Make a header of the user's names, or of one that only numbers the columns."""
        if self.header or self.separator is None:
            return
        if self._choice:
            width = self._choice.width or len(self._cells(first))
            titles = self._choice.titles([""] * width)
            self.header = Header.of(["" if t == SKIP else t for t in titles], self._schema, titles)
        elif numbering:
            skips = [SKIP] if numbering[0] in ("", "Unnamed: 0") else []
            names = self._schema.as_written(list(self._schema.by_position(numbering[len(skips) :])))
            self.header = Header.of(numbering, self._schema, skips + names)

    def _has_row_names(self, sample: Sequence[TextLine]) -> bool:
        """Whether every row starts with a name that has no cell in the header, as R writes them."""
        rows = list(map(self._cells, sample))
        if not all(len(cells) - 1 in self.widths for cells in rows):
            return False
        if all(line.text.lstrip().startswith('"') and '"' not in line.text[-1] for line in sample):
            return True
        names = [cells[0] for cells in rows]
        fits_as_it_is = len(rows[0]) in self.widths
        if all(name[:1].isalnum() and not looks_numeric(name) for name in names):
            return not fits_as_it_is
        if not any(names == [str(first + i) for i in range(len(names))] for first in (0, 1)):
            return False
        if fits_as_it_is and len(rows) > 2:
            self._notes.add(
                "the first column looks like row numbers, but is read as a value; to ignore it, name it "
                "- in --columns"
            )
        return self.header is not None and (len(rows) > 1 or self.separator == BLANKS)

    def take_first_rows(self, sample: Sequence[TextLine]) -> None:
        if self.separator is None:
            return
        header = self.header
        cells = self._cells(sample[0])
        if self._has_row_names(sample):
            titles = header.titles if header else self._usual_names(len(cells) - 1)
            names = header.cells if header else titles
            self.header = Header.of(["", *names], self._schema, [SKIP, *titles])
            if not (header and sample[0].text.lstrip().startswith('"')):
                self._notes.add("the first column is taken as the names of the rows")
        elif not self.has_header_line and cells == [str(index) for index in range(len(cells))]:
            self._notes.add(
                "this is read as a row, but may be a header that numbers the columns, as pandas "
                "writes it; if so, start it with #",
                sample[0].number,
            )

    def _has_numbers(self, line: TextLine, indices: Sequence[int]) -> bool:
        """Whether a line has numbers in these columns, so that it is a row whatever its words are.

        A row of units has 1 for a quantity without a dimension.
        """
        cells = self._cells(line)
        own = [cells[index] for index in indices if index < len(cells)]
        return any(looks_numeric(cell) for cell in own if cell != "1") or set(own) == {"1"}

    def take_unit_columns(self, sample: Sequence[Sequence[str]]) -> None:
        """Carry a column named unit like any other if it holds no units of measure, as on a geologic map."""
        if (header := self.header) is None:
            return
        kinds = {kind_of(quantity_of(field)) for field in header.columns}
        titles = list(header.titles)
        for index in {c.parts["unit"] for c in header.columns.values() if "unit" in c.parts}:
            cells = {row[index] for row in sample if index < len(row) and row[index]}
            is_bare = set(words(titles[index])) <= {"unit", "units"}
            if is_bare and cells and not are_units_of_measure(cells, kinds):
                titles[index] = SKIP
                if not all(cell.lower() in UNITS for cell in cells):
                    name = quoted(header.cells[index])
                    example = quoted(min(cells))
                    self._notes.add(
                        f"the column {name} has cells such as {example}, so it is not taken for a "
                        "unit of measure"
                    )
        if titles != list(header.titles):
            self.header = Header.of(header.cells, self._schema, titles)

    def take_units(self, line: TextLine, width: int = 0) -> bool:
        """Use a line if it is a row of units. ``width`` is that of a table without a header."""
        header = self.header
        measured = sorted({column.index for column in header.columns.values()}) if header else []
        if header and self._has_numbers(line, measured):
            return False
        counts = [len(header.cells), len(measured)] if header else [width]
        units = comments.as_units(line.text, counts)
        if units is None or not (header or self._usual_names(width)):
            return False
        if header is None:
            if all(UNITS.get(word) in USUAL for unit in units for word in words(unit)):
                return True
            header = Header.of(self._usual_names(width), self._schema)
        if len(units) != len(header.cells):  # a row split at spaces omits columns without a unit
            by_index = dict(zip(measured, units, strict=True))
            units = [by_index.get(index, "") for index in range(len(header.cells))]
        if self._choice:
            units = [
                "" if (meaning := meaning_of(title)) and meaning.units else unit
                for title, unit in zip(header.titles, units, strict=True)
            ]
        with at_line(line.number):
            self.header = header.with_units(units, self._schema)
        return True

    def _commented_header(self, names: list[str], row: TextLine) -> Header | None:
        """The header that a comment's names make, or None if the comment is only prose."""
        width = len(as_numbers(row.text, [len(names)]).cells)
        are_all_known = all(map(meaning_of, names))
        try:
            header = Header.of(names, self._schema)
        except InputError as error:
            if width == len(names) and (are_all_known or not isinstance(error, Mismatch)):
                raise
            return None
        if width == len(names):
            return header
        usual = zip(header.columns.items(), self._usual_names(width), strict=False)
        agreeing = sum(field == name and c.unit in (None, *USUAL) for (field, c), name in usual)
        if are_all_known and agreeing < min(width, len(names)):
            raise InputError(
                f"this header has {len(names)} names, but the first row has {counted(width, 'cell')}; "
                "correct it, or name the columns with --columns"
            )
        return None

    def _take_commented_header(self, lines: list[TextLine], row: TextLine) -> list[TextLine]:
        """NumPy and gnuplot write the header as a comment. Returns the lines that are one."""
        faults = []
        for used, names in comments.header_candidates(lines[-_MOST_CANDIDATES:]):
            try:
                with at_line(used[0].number):
                    header = self._commented_header(names, row)
            except InputError as fault:
                faults.append(fault)
                continue
            if header:
                self.header = header
                self.separator = as_numbers(row.text, [len(names)]).separator
                return list(used)
        if faults:
            raise faults[0]
        return []

    def _record_skipped(self, line: TextLine) -> None:
        """Record a skipped comment, and warn if it looks like a row that starts with #."""
        text = without_marker(line.text)
        has_answers = self._schema.has_answers
        has_labels = self.header is not None and 0 in self.header.carried.values()
        could_be_a_label = has_labels and not line.text.lstrip()[1:2].isspace()
        if not (has_answers or could_be_a_label):
            return
        row = as_numbers(text, self.widths)
        fits = len(row.cells) in self.widths or row.hits == len(row.cells)
        is_row = text.startswith('{"') or (fits and row.hits >= len(self._schema.required))
        if has_answers:
            self._notes.skipped.append(Skipped(line.number, is_row))
        if is_row:
            message = f"{quoted(line.text)} looks like a row, but is skipped as a comment"
            self._notes.add(message, line.number)

    def _take_prose(self, line: TextLine, is_first: bool, is_last: bool) -> None:
        """Use the units that a comment states, and warn of anything else in it that may matter."""
        with at_line(line.number):
            units, is_suspect = comments.reading_of(line.text, self._schema, bool(self._choice))
        has_unusual_units = any(unit not in USUAL for unit in units.values())
        if not is_first:
            self.stated = {key: unit for key, unit in self.stated.items() if unit.kind not in units}
            if has_unusual_units and not is_last:
                self._notes.add("the units in this comment apply from here on", line.number)
        self.stated |= units
        if not (units or self._choice or (is_first and self.has_header_line)):
            usual = self._schema.as_written(self._schema.layouts[-1])
            fields = self.header.fields if self.header else usual
            is_suspect |= comments.has_other_order(line.text, list(map(quantity_of, fields)))
        if is_suspect or (has_unusual_units and is_last):
            verdict = "only its units are used" if units and not is_last else "is not used"
            message = f"{quoted(line.text, 70)} may affect the answer, but {verdict}"
            self._notes.add(message, line.number)

    def take_remarks(self, lines: list[TextLine], row: TextLine | None, is_first: bool) -> None:
        """Use the comments and titles above a row, or at the end of the table."""
        wordy = list(filter(_has_words, lines))
        used: set[TextLine] = set()
        if wordy and row and self.separator is not None:
            if not self.has_header_line and not self._choice:
                used.update(self._take_commented_header(wordy, row))
            width = len(as_numbers(row.text, self.widths).cells)
            used |= {line for line in wordy if line not in used and self.take_units(line, width)}
        for line in lines:
            if line not in used:
                self._record_skipped(line)
                if _has_words(line):
                    self._take_prose(line, is_first, is_last=row is None)
