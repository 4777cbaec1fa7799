"""Choosing the separator of a row or a header: the one that gives the most numbers, or known names."""

import re
from collections.abc import Collection
from typing import NamedTuple

from triaxmp.files.text.cells import BLANKS, splits
from triaxmp.files.text.comment_marks import without_comment
from triaxmp.files.vocabulary.column_names import meaning_of
from triaxmp.files.vocabulary.numbers import looks_numeric, with_angles_joined
from triaxmp.files.vocabulary.units import UNITS, USUAL
from triaxmp.files.vocabulary.words import words

LONGEST = 2000  # characters of a comment that are looked at
# Names, then "in UNIT" or "(UNIT)". The last choice takes the rest, so that it is searched only once.
_LIST_WITH_A_UNIT = re.compile(
    r"(?P<names>.+?),?\s(?:(?:all\s)?in\s+(?P<after_in>\w+)"
    r"|[(\[](?:all\s)?(?:in\s)?(?P<in_brackets>\w+)[)\]])|.+"
)


class Split(NamedTuple):
    """A line split one way, with the count of cells that are numbers, or known names."""

    separator: str
    cells: list[str]
    hits: int


def _numbers_in(cell: str) -> int:
    return len(re.findall(r"[0-9][0-9.,]*+", cell))


def _is_miscut(cell: str, separator: str) -> bool:
    has_blanks = separator != BLANKS and " " in cell and "°" not in cell
    return cell.endswith((",", ";")) or (has_blanks and _numbers_in(cell) > 1)


def as_numbers(text: str, widths: Collection[int] = ()) -> Split:
    """The split of a line that may be a row. One of these ``widths`` is preferred."""

    def score(option: Split) -> tuple[bool, int]:
        # "1,5 2,5" has blanks between its numbers, and "1, 2" has commas.
        miscut = [cell for cell in option.cells if _is_miscut(cell, option.separator)]
        # Blanks within cells make sense only if latitude and longitude both have them.
        are_angles = len(miscut) != 1 and len(set(map(_numbers_in, miscut))) < 2
        fits = len(option.cells) in widths and option.hits > 1 and are_angles
        return fits, option.hits - 2 * len(miscut)

    def counted(separator: str, cells: list[str]) -> Split:
        cells = with_angles_joined(cells, widths)
        return Split(separator, cells, sum(map(looks_numeric, cells)))

    options = [counted(*option) for option in splits(without_comment(text))]
    # No number has a tab in it, so in "1,5<tab>2,5" the commas do not separate the cells.
    whole = [o for o in options if not any("\t" in c and looks_numeric(c) for c in o.cells)]
    return max(whole or options, key=score)


def with_shared_units(text: str) -> str:
    """Give a unit that stands after a list of names to each name of its kind in that list.

    >>> with_shared_units("lat lon h (rad)"), with_shared_units("lat, lon in gon, h in km")
    ('lat(rad) lon(rad) h', 'lat(gon), lon(gon), h(km)')
    """
    is_only_unit = sum(word in UNITS for word in words(text[:LONGEST])) == 1

    def shared(match: re.Match[str]) -> str:
        word = match["after_in"] or match["in_brackets"] or ""
        unit = UNITS.get(word.lower())
        # In brackets it may be one column's own: an azimuth's unit often differs from its point's.
        last = meaning_of(re.split(r"[\s,;]", match["names"] or "")[-1])
        is_own = not is_only_unit or (last is not None and last.quantity == "azi")
        if unit is None or unit in USUAL or (match["in_brackets"] and is_own):
            return match[0]

        def with_unit(name: re.Match[str]) -> str:
            meaning = meaning_of(name[0])
            takes_it = meaning and meaning.kind == unit.kind and not (meaning.units or meaning.part)
            return f"{name[0]}({word})" if takes_it else name[0]

        names = re.sub(r"[^\s,;]+", with_unit, match["names"])
        return match[0] if names == match["names"] else names

    return _LIST_WITH_A_UNIT.sub(shared, text) if len(text) <= LONGEST else text


def as_names(text: str, required: int = 2) -> Split | None:
    """The split of a line that may be a header. One name is enough only if no more are ``required``."""
    fewest = min(required, 2)

    def is_name(cell: str) -> bool:
        meaning = meaning_of(cell)
        return meaning is not None and bool(meaning.quantity)

    if not any(map(str.isalpha, text)):
        return None
    if not re.search(r"[,;\t]", text):
        text = with_shared_units(text)
    options = [Split(s, cells, sum(map(is_name, cells))) for s, cells in splits(text)]
    # A name may hold blanks, so they separate the cells only where commas and semicolons do not.
    marked = [o for o in options if o.separator in set(",;") & set(text) and o.hits >= fewest]
    best = max(marked or options, key=lambda option: option.hits)
    # Between blanks, the label of a row may seem to be names, as in "Long Lat Rise,10,20".
    if best.separator == BLANKS and any(
        sum(map(looks_numeric, o.cells)) > 1 for o in options if o is not best
    ):
        return None
    return best if best.hits - sum(map(looks_numeric, best.cells)) >= fewest else None
