"""The one reader of tables: it finds the layout, and yields each row or what is wrong with it."""

import json
import re
from collections.abc import Iterator, Sequence
from contextlib import suppress
from itertools import islice
from typing import Any, BinaryIO, NamedTuple

from triaxmp.errors import InputError, quoted
from triaxmp.files.cells import (
    BLANKS,
    SEPARATORS,
    DecimalMark,
    OpenQuote,
    looks_numeric,
    split,
    without_padding,
)
from triaxmp.files.columns import Schema, angle_kind, recognise
from triaxmp.files.lines import Line, Lines
from triaxmp.numbers import hemisphere

_MOST_TITLE_LINES = 200
_MOST_LINES_A_CELL = 100
_SAMPLE = 200  # lines looked at for the decimal mark and the columns, if they have arrived
_EMPTY = re.compile(r'[\s,;"]*+')
_TRAILING_COMMENT = re.compile(r"\s#.*")


class Row(NamedTuple):
    """``values`` holds the fields as text with a decimal point, and ``carried`` the other columns."""

    line: int
    values: dict[str, str]
    carried: dict[str, str]
    error: str | None = None


class _Header(NamedTuple):
    cells: list[str]
    fields: dict[str, int]
    carried: dict[str, int]


def _comment(text: str) -> str | None:
    stripped = text.lstrip()
    return stripped.lstrip("#") if stripped.startswith("#") else None


def _is_blank(text: str) -> bool:
    return bool(_EMPTY.fullmatch(text)) or _comment(text) is not None


def _splits(text: str) -> Iterator[tuple[str, list[str]]]:
    for separator in SEPARATORS:
        with suppress(OpenQuote):
            yield separator, without_padding(split(text, separator))


def _as_numbers(text: str) -> tuple[str, list[str], int]:
    """The split that gives the most numbers, and their count."""
    splits = _splits(_TRAILING_COMMENT.sub("", text))
    counted = [(separator, cells, sum(map(looks_numeric, cells))) for separator, cells in splits]
    # "1,5 2,5" has blanks between its numbers, and "1, 2" has commas.
    return max(
        counted,
        key=lambda c: c[2] - sum((" " in x and "°" not in x) or x[-1:] in (",", ";") for x in c[1]),
    )


def _as_names(text: str) -> tuple[str, list[str], int]:
    """The split that gives the most known column names, and their count."""
    counted = [
        (s, cells, sum(recognise(cell) is not None for cell in cells)) for s, cells in _splits(text)
    ]
    return max(counted, key=lambda c: c[2])


def _json_cells(text: str) -> tuple[list[str] | None, list[str]]:
    """The keys, if it is an object, and the values of a line of JSON."""

    class Pairs(list[tuple[str, Any]]):
        pass

    def cell(value: Any) -> str:
        if isinstance(value, str):
            return value.encode(errors="replace").decode()  # JSON can hold half a character
        return "" if value is None else json.dumps(plain(value), ensure_ascii=False)

    def plain(value: Any) -> Any:
        if isinstance(value, Pairs):
            return {key: plain(inner) for key, inner in value}
        return [plain(inner) for inner in value] if isinstance(value, list) else value

    try:
        parsed = json.loads(
            text, parse_float=str, parse_int=str, parse_constant=str, object_pairs_hook=Pairs
        )
        if isinstance(parsed, Pairs):
            return [cell(key) for key, _ in parsed], [cell(cell(value)) for _, value in parsed]
        if isinstance(parsed, list) and not any(isinstance(value, list) for value in parsed):
            return None, [cell(value) for value in parsed]
    except (ValueError, RecursionError):
        pass
    raise InputError("not one JSON object; JSON Lines has a complete object on each line")


def _is_json(text: str) -> bool:
    return bool(re.match(r'\s*+(\{\s*+("|$)|\[\s*+([-0-9"{]|$))', text))


class Reader:
    """Reads a table of a schema. A fault of the whole table raises InputError at once.

    ``fields`` and ``carried`` name its columns, and ``notes`` holds what the user should be told.
    """

    def __init__(self, stream: BinaryIO, schema: Schema) -> None:
        self._schema, self._lines = schema, Lines(stream)
        self._header: _Header | None = None
        self._separator, self._json = BLANKS, False
        self._json_header: tuple[list[str], _Header] | None = None
        self.notes: list[str] = []
        self._find_start()
        self._mark = DecimalMark(self._separator)
        self.fields: list[str] = list(self._header.fields) if self._header else []
        self.carried = (
            [name for name in self._header.carried if name in self._header.cells]
            if self._header
            else []
        )
        self._sample()

    def _resolve(self, cells: list[str]) -> _Header:
        fields = self._schema.resolve(cells)
        carried: dict[str, int] = {}
        for index, cell in enumerate(cells):
            if index not in fields.values():
                name = cell or f"column{index + 1}"
                carried[name if name not in carried else f"{name}_{index + 1}"] = index
        return _Header(cells, fields, carried)

    def _try_header(self, text: str) -> InputError | None:
        """Adopt a line as the header, or say why it is none."""
        separator, cells, _ = _as_names(text)
        try:
            self._header, self._separator = self._resolve(cells), separator
        except InputError as error:
            return error
        return None

    def _find_start(self) -> None:
        """Pass the titles, up to the header or to the first row of numbers."""
        passed: list[Line] = []
        comment = fault = None
        counts = [len(layout) for layout in self._schema.layouts]
        for line in self._lines:
            if _is_blank(line.text):
                text = _comment(line.text)
                comment = Line(line.number, text) if text and _as_names(text)[2] > 1 else comment
                continue
            if "\0" in line.text:
                raise InputError(f"line {line.number}: the input is not a text table")
            passed.append(line)
            if _is_json(line.text):
                self._json = True
                self._lines.put_back([line])
                return
            _, names, known = _as_names(line.text)
            if known > 1 and not any(looks_numeric(name) for name in names):
                error = self._try_header(line.text)
                if error is None:
                    return
                if 2 * known >= len(names) or known > 2:
                    fault = InputError(f"line {line.number}: {error}")
            _, cells, numbers = _as_numbers(line.text)
            if (numbers == len(cells) and numbers in counts) or len(passed) > _MOST_TITLE_LINES:
                break
        if fault:
            raise fault
        self._start_without_header(passed, comment, counts)

    def _start_without_header(
        self, passed: list[Line], comment: Line | None, counts: list[int]
    ) -> None:
        if not passed:
            raise InputError("the input has no rows")
        splits = [_as_numbers(line.text) for line in passed]
        self._separator, cells, numbers = max(reversed(splits), key=lambda s: s[2])
        if not numbers:
            raise InputError(
                f"line {passed[0].number}: {quoted(passed[0].text)} is neither a row of numbers "
                f"nor a header with {', '.join(self._schema.required)}"
            )
        if comment is not None:  # NumPy and gnuplot write the header as a comment
            names = _as_names(comment.text.rpartition(":")[2])[1]
            separator = self._separator
            if len(names) == len(cells) and (
                error := self._try_header(comment.text.rpartition(":")[2])
            ):
                if all(map(recognise, names)):
                    raise InputError(f"line {comment.number}: {error}")
            self._separator = separator
        for index, (line, (_, words, count)) in enumerate(zip(passed, splits, strict=True)):
            if (2 * count >= len(words) and (count > 1 or count == numbers)) or (
                count and len(words) in counts and count >= len(words) - 2
            ):
                self._lines.put_back(passed[index:])
                return
            if len(without_padding(self._split_loosely(line.text))) != len(cells):
                continue
            if self._separator != BLANKS or max(map(len, words)) < 5:
                raise InputError(
                    f"line {line.number}: {quoted(line.text)} is neither a row of numbers nor a "
                    f"header that names {', '.join(self._schema.required)}; start a title with #"
                )
            self.notes.append(f"line {line.number}: {quoted(line.text)} is taken as a title")
        self._lines.put_back(passed[-1:])

    def _split_loosely(self, text: str) -> list[str]:
        try:
            return split(text, self._separator)
        except OpenQuote:
            return text.split(self._separator)

    def _sample(self) -> None:
        for line in islice(self._lines.buffered, _SAMPLE):
            if not _is_blank(line.text):
                with suppress(InputError):
                    values, carried = self._assign(*self._cells(line, may_continue=False))
                    self._learn(values)
                    self.fields += [field for field in values if field not in self.fields]
                    self.carried += [
                        name
                        for name, cell in carried.items()
                        if (cell or self._json) and name not in self.carried
                    ]

    def _learn(self, values: dict[str, str]) -> None:
        for field, cell in values.items():
            self._mark.learn(cell, angle_kind(field))

    def _continued(self, line: Line) -> list[str]:
        """The cells of a row whose quoted cell runs over several lines."""
        taken: list[Line] = []
        for following in islice(self._lines, _MOST_LINES_A_CELL):
            taken.append(following)
            if '"' in following.text:
                with suppress(OpenQuote):
                    cells = split("\n".join(part.text for part in (line, *taken)), self._separator)
                    # A stray quotation mark must not swallow the rows after it.
                    if (
                        self._header
                        and len(without_padding(cells, len(self._header.cells)))
                        == len(self._header.cells)
                        and not self._is_row(taken[0])
                    ):
                        return cells
                    if self._header and len(taken) == 1 and len(cells) == len(self._header.cells):
                        return cells
        self._lines.put_back(taken)
        raise InputError("a quotation mark is not closed")

    def _is_row(self, line: Line) -> bool:
        return sum(map(looks_numeric, self._split_loosely(line.text))) >= len(self._schema.required)

    def _cells(self, line: Line, may_continue: bool) -> tuple[_Header | None, list[str]]:
        if self._json:
            keys, cells = _json_cells(line.text)
            if keys is None:
                return None, cells
            if self._json_header is None or self._json_header[0] != keys:
                self._json_header = keys, self._resolve(keys)
            return self._json_header[1], cells
        header, text, separator = self._header, line.text, self._separator
        # A # is text only in a carried cell, and those need a header.
        if (
            header is None
            or separator == BLANKS
            or (
                len(header.cells) - 1 in header.fields.values()
                and '"' not in text
                and separator not in text[text.rfind("#") :]
            )
        ):
            text = _TRAILING_COMMENT.sub("", text) if '"' not in text or header is None else text
        try:
            cells = split(text, separator)
        except OpenQuote:
            if not may_continue:
                raise
            cells = self._continued(line)
        counts = [len(header.cells)] if header else [len(layout) for layout in self._schema.layouts]
        cells = without_padding(cells, counts[0] if header else 0)
        if len(cells) not in counts and (
            len(cells) == 1 or separator == "\t"
        ):  # rows typed another way
            _, other, numbers = _as_numbers(text)
            cells = other if len(other) in counts and numbers == len(other) else cells
        return header, cells

    def _assign(
        self, header: _Header | None, cells: list[str]
    ) -> tuple[dict[str, str], dict[str, str]]:
        if header is None:
            return self._by_position(cells), {}
        # Only a row with separators of its own can leave out empty cells at its end.
        least = len(header.cells) if self._separator == BLANKS else max(header.fields.values()) + 1
        if not least <= len(cells) <= len(header.cells):
            raise InputError(f"{len(cells)} cells, but the header has {len(header.cells)}")
        cells = cells + [""] * (len(header.cells) - len(cells))
        values = {field: cells[index] for field, index in header.fields.items()}
        return values, {name: cells[index] for name, index in header.carried.items()}

    def _by_position(self, cells: list[str]) -> dict[str, str]:
        layouts = self._schema.layouts
        fields = next((layout for layout in layouts if len(layout) == len(cells)), None)
        if fields is None:
            expected = " or ".join(f"{len(layout)} ({' '.join(layout)})" for layout in layouts)
            advice = "; name the columns in a header" if len(cells) > len(layouts[-1]) else ""
            raise InputError(f"{len(cells)} values, but expected {expected}{advice}")
        return in_lettered_order(fields, cells)

    def _starts_new_table(self, line: Line) -> bool:
        """Joined files repeat their header, perhaps in another order."""
        if self._json or _as_names(line.text)[2] < len(self._schema.required):
            return False
        return (
            not any(map(looks_numeric, _as_names(line.text)[1]))
            and self._try_header(line.text) is None
        )

    def __iter__(self) -> Iterator[Row]:
        for line in self._lines:
            if _is_blank(line.text):
                continue
            values, carried = {}, {}
            try:
                values, carried = self._assign(*self._cells(line, may_continue=True))
                self._learn(values)
                row = Row(
                    line.number,
                    {f: self._mark.with_point(c, f, angle_kind(f)) for f, c in values.items()},
                    carried,
                )
            except InputError as error:
                row = Row(line.number, values, carried, str(error))
            if (
                row.error or not any(map(looks_numeric, values.values()))
            ) and self._starts_new_table(line):
                continue
            yield row


def in_lettered_order(fields: Sequence[str], cells: Sequence[str]) -> dict[str, str]:
    """Name values by position. As in Geod3Solve, hemisphere letters may put a longitude first."""
    cells = list(cells)
    for index, field in enumerate(fields[:-1]):
        if angle_kind(field) == "latitude":
            first, second = (hemisphere(cell) for cell in cells[index : index + 2])
            if (first, second) != ("", "") and first in "EW" and second in "NS":
                cells[index : index + 2] = cells[index + 1], cells[index]
    return dict(zip(fields, cells, strict=True))
