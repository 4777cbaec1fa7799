"""Finding where a table starts, what separates its cells, and whether it has a header."""

import re
from dataclasses import dataclass, field

from triaxmp.errors import InputError, quoted
from triaxmp.files.header import Header, Mismatch
from triaxmp.files.named_columns import ColumnsOption, is_numbering
from triaxmp.files.schema import Schema
from triaxmp.files.text import jsonl
from triaxmp.files.text.cells import BLANKS, splits
from triaxmp.files.text.comment_marks import is_empty, is_marked, without_comment, without_marker
from triaxmp.files.text.lines import Lines, TextLine
from triaxmp.files.vocabulary.comments import as_units
from triaxmp.files.vocabulary.numbers import looks_numeric
from triaxmp.files.vocabulary.separators import LONGEST, Split, as_names, as_numbers

_MOST_TITLE_LINES = 200
# What programs print in place of an answer when they fail.
_FAILURE = re.compile(
    r"(?i)err(?:or)?\b|fail|exception|converg|diverg|abort|traceback|overflow|underflow|fault|panic"
    r"|invalid|illegal|undefined|singular|exceed|crash|killed|fatal|time[ds]? ?out|out of|too many"
    r"|can ?not|can't|could ?n[o']t|did ?n[o']t|unable|unsolv|\bno (?:\w+ )?(?:solution|answer|result|path)"
    r"|not (?:found|solved|implemented|supported)|warning|\b(?:nan|inf|null|none|n/a|na|bad)\b|\?\?"
)
_PLAIN_FAILURE = re.compile(
    r"\s*+(?:ERROR|FAIL|FATAL|Traceback|\w*(?:Error|Exception):|(?i:error):)"
)
_OVERFLOWED = re.compile(r"[\s,;]*+(?:\*{2,}+[\s,;]*+){2,}")  # Fortran's fields that are too narrow


@dataclass
class Layout:
    """What was found at the start of a table. A ``separator`` of None means JSON Lines.

    ``remarks`` are the comments and titles above the first row. ``numbering`` is a header that
    only numbers the columns, such as V1, V2.
    """

    separator: str | None
    header: Header | None = None
    notes: list[str] = field(default_factory=list)
    remarks: list[TextLine] = field(default_factory=list)
    numbering: list[str] | None = None


def _is_row(line: TextLine, own: Split, first_row: Split) -> bool:
    """Whether a line above the first good row is a bad row, and not a title."""
    is_as_wide = len(own.cells) == len(first_row.cells)
    if 2 * own.hits >= len(own.cells) and (is_as_wide or own.hits > 1):
        return True
    starts_as_a_row = own.hits > 1 and looks_numeric(own.cells[0])
    has_overflowed = bool(_OVERFLOWED.fullmatch(line.text))
    return starts_as_a_row or has_overflowed or line.text.lstrip().startswith("#")


class _Search:
    def __init__(self, lines: Lines, schema: Schema, choice: ColumnsOption | None) -> None:
        self._lines = lines
        self._schema = schema
        self._choice = choice
        self._widths = [choice.width] if choice and choice.width else schema.widths
        self._above: list[TextLine] = []
        self._fault: InputError | None = None

    def _header(self, line: TextLine) -> Layout | None:
        choice = self._choice
        if choice and choice.needs_header:
            for separator, cells in splits(without_marker(line.text)):
                if choice.is_header(cells):
                    if is_marked(line.text):
                        separator = self._separator_of_rows(separator)
                    return Layout(separator, Header.of(cells, self._schema, choice.titles(cells)))
        if choice or is_marked(line.text):
            return None
        if names := as_names(line.text, len(self._schema.required)):
            try:
                return Layout(names.separator, Header.of(names.cells, self._schema))
            except InputError as error:
                is_sure = not isinstance(error, Mismatch) or names.hits > 2
                is_sure = is_sure or 2 * names.hits >= len(names.cells)
                if is_sure and not is_numbering(names.cells):
                    self._fault = self._fault or InputError(f"line {line.number}: {error}")
        return None

    def _separator_of_rows(self, otherwise: str) -> str:
        following = (one for one in self._lines.buffered if one.text and not is_marked(one.text))
        return next((as_numbers(line.text).separator for line in following), otherwise)

    def _ends_the_search(self, line: TextLine) -> bool:
        row = as_numbers(line.text, self._widths)
        if self._choice and not self._choice.needs_header:
            fits = self._choice.width is None or len(row.cells) - self._choice.width in (0, 1)
            return fits and row.hits >= min(len(self._schema.required), len(row.cells) - 1, 3)
        return row.hits == len(row.cells) and row.hits in self._widths

    def _with_header(self, layout: Layout) -> Layout:
        above = self._above if self._schema.has_answers else []
        unmarked = (line for line in above if not is_marked(line.text))
        failed = [line for line in unmarked if _PLAIN_FAILURE.match(line.text)]
        self._lines.put_back(failed)
        layout.remarks = [line for line in self._above if line not in failed]
        return layout

    def _take_title(self, layout: Layout, line: TextLine, row: Split) -> None:
        """Classify a line above the first row, in a table that has no recognised header."""
        choice = self._choice
        cells = dict(splits(without_comment(line.text))).get(row.separator, [])
        is_as_wide = len(row.cells) - len(cells) in (0, 1) and len(cells) > 1
        if as_units(line.text, [len(row.cells)]):
            layout.remarks.append(line)
        elif is_as_wide and choice and not layout.header and choice.width in (None, len(cells)):
            layout.header = Header.of(cells, self._schema, choice.titles(cells))
        elif is_as_wide and is_numbering(cells):
            layout.numbering = cells
            layout.notes.append(
                f"line {line.number}: the header only numbers the columns, so they are taken in "
                "the default order; give another with --columns"
            )
        elif not row.hits or (
            len(cells) == len(row.cells) and (row.separator != BLANKS or max(map(len, cells)) < 5)
        ):
            # It is as wide as a row, so it may be a header that gives the columns another order.
            raise InputError(
                f"line {line.number}: {quoted(line.text)} is neither a row of numbers nor a header that "
                f"names {', '.join(self._schema.required)}; start a title with #, or name the "
                "columns with --columns"
            )
        else:
            layout.remarks.append(line)
            layout.notes.append(f"line {line.number}: {quoted(line.text)} is taken as a title")

    def _without_header(self) -> Layout:
        unmarked = (line for line in self._above if not is_marked(line.text))
        own = {line: as_numbers(line.text, self._widths) for line in unmarked}
        if not own:
            raise InputError("the input has no rows")
        if (choice := self._choice) and choice.needs_header:
            choice.titles(max(splits(next(iter(own)).text), key=lambda way: len(way[1]))[1])
        last, row = max(reversed(own.items()), key=lambda item: item[1].hits)
        if choice and choice.width and len(row.cells) - choice.width not in (0, 1):
            choice.titles([""] * len(row.cells))
        layout = Layout(row.separator)
        for index, line in enumerate(self._above):
            if line not in own:
                layout.remarks.append(line)
                continue
            is_counting = is_numbering(dict(splits(line.text)).get(row.separator) or [""])
            failure = _FAILURE if self._schema.has_answers else _PLAIN_FAILURE
            has_failed = failure.search(line.text[:LONGEST])
            if choice and len(own[line].cells) == len(row.cells):
                has_failed = None
            is_row = line is last or has_failed or _is_row(line, own[line], row)
            if row.hits and is_row and not is_counting:
                self._lines.put_back(self._above[index:])
                break
            self._take_title(layout, line, row)
        return layout

    def _check_json_lines(self, first: TextLine) -> None:
        """Refuse JSON that is not a table."""
        is_document = jsonl.is_document(first.text)
        following = next(self._lines, None) if is_document else None
        if jsonl.is_geojson_object(first.text + (following.text if following else "")):
            raise InputError(
                "the input is GeoJSON, but this command reads a table; "
                "convert it to CSV, as with ogr2ogr -lco GEOMETRY=AS_XY"
            )
        if is_document:
            raise InputError(f"line {first.number}: {jsonl.ADVICE}")

    def layout(self) -> Layout:
        count = 0
        for line in self._lines:
            if is_empty(line.text):
                continue
            if not jsonl.is_json(line.text) and (found := self._header(line)):
                return self._with_header(found)
            if is_marked(line.text):
                self._above.append(line)
                continue
            if line.text.count("\0") > 1 and not as_numbers(line.text).hits:
                raise InputError(f"line {line.number}: the input is not a text table")
            if jsonl.is_document(line.text) or jsonl.is_json(line.text):
                self._check_json_lines(line)
                self._lines.put_back([line])
                return self._with_header(Layout(None))
            self._above.append(line)
            count += 1
            if self._ends_the_search(line) or count > _MOST_TITLE_LINES:
                break
        if self._fault:
            raise self._fault
        return self._without_header()


def find_layout(lines: Lines, schema: Schema, choice: ColumnsOption | None = None) -> Layout:
    """Read past the titles and the header, and leave ``lines`` at the first row."""
    return _Search(lines, schema, choice).layout()
