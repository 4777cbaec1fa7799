"""Finding where a table starts, what separates its cells, and whether it has a header."""

import re
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass, field
from typing import NamedTuple

from triaxmp.errors import InputError, quoted
from triaxmp.files import jsonl
from triaxmp.files.cells import BLANKS, SEPARATORS, OpenQuote, looks_numeric, split, without_padding
from triaxmp.files.columns import Schema, recognise
from triaxmp.files.lines import Line, Lines

_MOST_TITLE_LINES = 200
_SKIPPED = re.compile(r'[\s,;"]*+|\s*+(#.*|```\w*+\s*+)', re.DOTALL)
_TRAILING_COMMENT = re.compile(r"\s#.*")


class Header(NamedTuple):
    """The cells of a header, and the position of each field and each carried column."""

    cells: list[str]
    fields: dict[str, int]
    carried: dict[str, int]

    @classmethod
    def of(cls, cells: list[str], schema: Schema) -> "Header":
        fields = schema.resolve(cells)
        carried: dict[str, int] = {}
        for index, cell in enumerate(cells):
            if index not in fields.values():
                name = cell or f"column{index + 1}"
                carried[f"{name}_{index + 1}" if name in carried else name] = index
        return cls(cells, fields, carried)


@dataclass
class Layout:
    """A separator of None means JSON Lines. ``notes`` holds what the user should be told."""

    separator: str | None
    header: Header | None = None
    notes: list[str] = field(default_factory=list)


class Split(NamedTuple):
    """A line split one way, with the count of cells that are numbers, or known names."""

    separator: str
    cells: list[str]
    hits: int


def is_skipped(text: str) -> bool:
    """Empty rows and comments."""
    return bool(_SKIPPED.fullmatch(text))


def without_comment(text: str) -> str:
    return _TRAILING_COMMENT.sub("", text)


def _splits(text: str) -> Iterator[tuple[str, list[str]]]:
    for separator in SEPARATORS:
        with suppress(OpenQuote):
            yield separator, without_padding(split(text, separator))


def as_numbers(text: str) -> Split:
    def merit(option: Split) -> int:
        # "1,5 2,5" has blanks between its numbers, and "1, 2" has commas.
        miscut = sum(
            (" " in cell and "°" not in cell) or cell.endswith((",", ";")) for cell in option.cells
        )
        return option.hits - miscut

    options = (
        Split(s, cells, sum(map(looks_numeric, cells)))
        for s, cells in _splits(without_comment(text))
    )
    return max(options, key=merit)


def as_names(text: str) -> Split | None:
    """The split of a line that may be a header."""
    options = (
        Split(s, cells, sum(recognise(cell) is not None for cell in cells))
        for s, cells in _splits(text)
    )
    best = max(options, key=lambda option: option.hits)
    return best if best.hits > 1 and sum(map(looks_numeric, best.cells)) < best.hits - 1 else None


def _commented_header(comment: Line | None, row: Split, schema: Schema) -> Header | None:
    """NumPy and gnuplot write the header as a comment. It counts if it fits the first row."""
    names = as_names(comment.text.rpartition(":")[2].lstrip("# \t")) if comment else None
    if comment is None or names is None or len(names.cells) != len(row.cells):
        return None
    try:
        return Header.of(names.cells, schema)
    except InputError as error:
        if names.hits == len(names.cells):
            raise InputError(f"line {comment.number}: {error}") from error
        return None


def _is_row(line: Split, first_row: Split) -> bool:
    """Whether a line above the first good row is a bad row, in place of a title."""
    if len(line.cells) == len(first_row.cells):
        return 2 * line.hits >= len(line.cells)
    return 2 * line.hits >= len(line.cells) and line.hits > 1


def _without_header(
    passed: list[Line], comment: Line | None, lines: Lines, schema: Schema
) -> Layout:
    if not passed:
        raise InputError("the input has no rows")
    splits = [as_numbers(line.text) for line in passed]
    row = max(reversed(splits), key=lambda option: option.hits)
    layout = Layout(row.separator, _commented_header(comment, row, schema))
    for index, (line, own) in enumerate(zip(passed, splits, strict=True)):
        if row.hits and (own is row or _is_row(own, row)):
            lines.put_back(passed[index:])
            break
        cells = dict(_splits(line.text)).get(row.separator, [])
        if row.hits and len(cells) != len(row.cells):
            continue
        # As wide as a row, it may be a header that gives the columns another order.
        if not row.hits or row.separator != BLANKS or max(map(len, cells)) < 5:
            raise InputError(
                f"line {line.number}: {quoted(line.text)} is neither a row of numbers nor a "
                f"header that names {', '.join(schema.required)}; start a title with #"
            )
        layout.notes.append(f"line {line.number}: {quoted(line.text)} is taken as a title")
    return layout


def find_layout(lines: Lines, schema: Schema) -> Layout:
    """Read past the titles and the header, and leave ``lines`` at the first row."""
    passed: list[Line] = []
    comment = fault = None
    for line in lines:
        if is_skipped(line.text):
            comment = line if as_names(line.text.rpartition(":")[2].lstrip("# \t")) else comment
            continue
        if line.text.count("\0") > 1 and not as_numbers(line.text).hits:
            raise InputError(f"line {line.number}: the input is not a text table")
        if jsonl.is_document(line.text):
            raise InputError(f"line {line.number}: {jsonl.ADVICE}")
        if jsonl.is_json(line.text):
            lines.put_back([line])
            return Layout(None)
        if names := as_names(line.text):
            try:
                return Layout(names.separator, Header.of(names.cells, schema))
            except InputError as error:
                if 2 * names.hits >= len(names.cells) or names.hits > 2:
                    fault = InputError(f"line {line.number}: {error}")
        passed.append(line)
        row = as_numbers(line.text)
        if (row.hits == len(row.cells) and row.hits in schema.widths) or len(
            passed
        ) > _MOST_TITLE_LINES:
            break
    if fault:
        raise fault
    return _without_header(passed, comment, lines, schema)
