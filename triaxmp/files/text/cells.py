"""Splitting a line into cells."""

import re
from collections.abc import Iterator
from contextlib import suppress
from functools import cache

from triaxmp.errors import InputError

BLANKS = " "
SEPARATORS = ("\t", ";", ",", BLANKS)

_QUOTED = r'"((?:[^"]|"")*+)"'
_WORD = re.compile(rf"{_QUOTED}(?=\s|$)|(\S++)")
# In a line split at blanks, these parts still belong to the word before them.
_DETACHED = re.compile(
    r"""(?<=[°º'′’])\s++(?=[0-9.,]++(?:['′’"″”]))"""  # minutes and seconds
    r"""|(?<=[°º'′’"″”])\s++(?=[NSEW](?:\s|$))"""  # a hemisphere
    r"|(?<=\w)\s++(?=[(\[][^\s()\[\]]*+[)\]])"  # a unit in a header
)
_IN_BRACKETS = re.compile(r"(?<=[^\W\d]|[012])\s?[(\[][^()\[\],;\t]{1,40}+[)\]]")


class OpenQuote(InputError):
    """A quoted cell does not end on this line."""


@cache
def _cell_pattern(separator: str) -> re.Pattern[str]:
    return re.compile(rf"(?: *+{_QUOTED} *+|([^{separator}]*+))({separator}|\Z)")


def split(text: str, separator: str) -> list[str]:
    """The cells of a line, without quotes and outer blanks.

    >>> split('a, "b,c" ,40°30\\'10"', ",")
    ['a', 'b,c', '40°30\\'10"']
    """
    if separator == BLANKS:
        if "(" in text or "[" in text:  # a unit of several words, as in h (ft MSL)
            text = _IN_BRACKETS.sub(lambda match: match[0].strip().replace(" ", "_"), text)
        words = _WORD.findall(_DETACHED.sub("", text))
        return [bare or inside.replace('""', '"') for inside, bare in words]
    if '"' not in text:
        return [cell.strip() for cell in text.split(separator)]
    cells = []
    for match in _cell_pattern(separator).finditer(text):
        inside, bare, end = match.groups()
        if bare is not None and bare.lstrip().startswith('"') and bare.count('"') % 2:
            raise OpenQuote("a quotation mark is not closed")
        cells.append(bare.strip() if inside is None else inside.replace('""', '"').strip())
        if not end:
            break
    return cells


def without_padding(cells: list[str], keep: int = 0) -> list[str]:
    """Drop the empty cells that spreadsheets add at the end of a row."""
    end = len(cells)
    while end > keep and not cells[end - 1]:
        end -= 1
    return cells[:end]


def splits(text: str) -> Iterator[tuple[str, list[str]]]:
    """Each separator that a line can be split at, with the cells that it gives."""
    for separator in SEPARATORS:
        with suppress(OpenQuote):
            yield separator, without_padding(split(text, separator))
