"""Which cells are meant as numbers, angles written in several cells, and the decimal comma."""

import re
from collections.abc import Collection

from triaxmp.errors import InputError, quoted
from triaxmp.files.vocabulary.units import UNITS
from triaxmp.numeric.exact import AngleKind, in_ascii
from triaxmp.numeric.spellings import has_number_form

_NUMERIC = re.compile(
    r"""(?i)[nsew]?\s*+[-+−–]?(?:[.,]?[0-9][-+−0-9.,:/°º'′’"″”\sdeqmnsw]*+|nan|inf|infinity)"""
)
_HAS_DIGIT = re.compile(r"[-+−]?\.?[0-9]")
_WITH_UNIT = re.compile(r"[-+−]?[0-9.,]++(?:[eE][-+]?[0-9]++)? ?([A-Za-zμ]++)")
_LETTERS = frozenset("NSEWnsew")
_GROUPED = {mark: re.compile(rf"[-+−]?[1-9][0-9]{{0,2}}[{mark}][0-9]{{3}}") for mark in ".,"}


def looks_numeric(cell: str) -> bool:
    """Whether a cell is meant as a number, valid or not."""
    if _NUMERIC.fullmatch(cell):
        return True
    return bool(_HAS_DIGIT.match(cell)) and (has_number_form(in_ascii(cell)) or has_unit(cell))


def has_unit(cell: str) -> bool:
    match = _WITH_UNIT.fullmatch(cell) if cell[-1:].isalpha() else None
    return bool(match and match[1].lower() in UNITS)


def _group(cells: list[str], size: int, letter_first: bool) -> list[str] | None:
    """Join each hemisphere letter with the ``size`` numbers beside it. None if they are not there."""
    joined = []
    start = 0
    for index in (i for i, cell in enumerate(cells) if cell in _LETTERS):
        first = index if letter_first else index - size
        group = cells[max(first, 0) : first + size + 1]
        if first < start or sum(map(looks_numeric, group)) != size or len(group) <= size:
            return None
        joined += [*cells[start:first], " ".join(group)]
        start = first + size + 1
    return joined + cells[start:]


def with_angles_joined(cells: list[str], widths: Collection[int]) -> list[str]:
    """Join cells such as 12, 30, 36, N into one, if exactly one way to do so gives a valid width.

    >>> with_angles_joined("12 30 N 45 15 W 100".split(), [2, 3])
    ['12 30 N', '45 15 W', '100']
    """
    if _LETTERS.isdisjoint(cells):
        return cells
    ways = (_group(cells, size, first) for size in (1, 2, 3) for first in (False, True))
    fitting = [way for way in ways if way is not None and len(way) in widths]
    return fitting[0] if len(fitting) == 1 else cells


class DecimalMark:
    """Learns whether a table writes 1.5 or 1,5, and refuses 1,234 for as long as it could be 1234."""

    def __init__(self, separator: str | None) -> None:
        self.semicolons = separator == ";"
        self._seen: set[str] = set()

    @property
    def is_comma(self) -> bool:
        return "," in self._seen

    def learn(self, cell: str, kind: AngleKind | None) -> None:
        for mark in ".,":
            # No angle is written with a thousands separator.
            could_group = not kind and _GROUPED[mark].fullmatch(cell)
            if cell.count(mark) == 1 and not could_group and looks_numeric(cell):
                self._seen.add(mark)

    def with_point(self, cell: str, name: str, kind: AngleKind | None) -> str:
        mark, other = (",", ".") if "," in cell else (".", ",")
        if mark == "," and (cell.count(",") > 1 + cell.count("/") or "." in cell):
            raise InputError(f"{name} = {quoted(cell)}: write numbers without thousands separators")
        usual = mark == "." or self.semicolons
        is_plain = other not in self._seen and (usual or mark in self._seen)
        if not kind and not is_plain and _GROUPED[mark].fullmatch(cell):
            raise InputError(
                f"{name} = {quoted(cell)}: the {mark!r} could mark decimals or thousands; "
                f"write {cell.replace(mark, '')} or {cell}0"
            )
        return cell.replace(",", ".")
