"""A table of a formula's arguments. Its columns are plain numbers, under the formula's own names."""

from collections.abc import Iterator, Sequence
from typing import BinaryIO

from triaxmp.errors import InputError, counted
from triaxmp.files.notes import at_line
from triaxmp.files.text.cells import split, splits, without_padding
from triaxmp.files.text.comment_marks import is_skipped, without_comment, without_marker
from triaxmp.files.text.lines import Lines
from triaxmp.files.vocabulary.numbers import looks_numeric
from triaxmp.files.vocabulary.separators import as_numbers
from triaxmp.numeric.exact import exact
from triaxmp.numeric.types import Number


def _header(text: str, names: Sequence[str]) -> tuple[str, list[str]] | None:
    """The separator and the cells of a line that has all the names. Case counts only between two names."""
    spelt = {name.lower(): name for name in names} | {name: name for name in names}
    for separator, cells in splits(without_marker(text)):
        found = [spelt.get(cell.strip(), spelt.get(cell.strip().lower(), "")) for cell in cells]
        if sorted(filter(None, found)) == sorted(names):
            return separator, found
    return None


def read_arguments(
    stream: BinaryIO, names: Sequence[str], encoding: str | None
) -> Iterator[list[Number]]:
    """The exact values of each row, in the order of ``names``, which a headerless table must have."""
    header = None
    is_first = True
    for number, text in Lines(stream, encoding):
        if is_first and (found := _header(text, names)):
            header = found
        elif not is_skipped(text) and not (header and _header(text, names) == header):
            is_first = False
            with at_line(number):
                yield _row(without_comment(text), header, names)


def _row(text: str, header: tuple[str, list[str]] | None, names: Sequence[str]) -> list[Number]:
    if header:
        separator, titles = header
        cells = without_padding(split(text, separator), len(titles))
    else:
        titles = list(names)
        cells = as_numbers(text).cells
    if len(cells) != len(titles) or not any(map(looks_numeric, cells)):
        raise InputError(
            f"expected {counted(len(titles), 'cell')} with numbers for {', '.join(names)}; "
            "if the table has a header, it must have those names"
        )
    return [exact(cells[titles.index(name)].strip(), name) for name in names]
