"""What the comments and titles of a table say about it: a header, units, or something else."""

import re
from collections.abc import Iterator, Sequence
from typing import NamedTuple

from triaxmp.ellipsoid import bodies
from triaxmp.errors import InputError, quoted
from triaxmp.files.schema import Schema
from triaxmp.files.text.cells import BLANKS, splits
from triaxmp.files.text.comment_marks import without_marker
from triaxmp.files.text.lines import TextLine
from triaxmp.files.vocabulary import words as vocabulary
from triaxmp.files.vocabulary.column_names import kind_of, meaning_of
from triaxmp.files.vocabulary.numbers import looks_numeric
from triaxmp.files.vocabulary.separators import LONGEST, as_names, with_shared_units
from triaxmp.files.vocabulary.units import DOUBTFUL, KNOWN, UNITS, USUAL, Unit
from triaxmp.files.vocabulary.words import QUANTITIES, words

_AROUND_NAMES = re.compile(
    r"(?i)\b(?:the|columns?|cols|fields|order|format|data|layout|are|is|and|then|followed by)\b"
)
_NUMBERED = re.compile(
    r"(?i)(?:^|[\s,;])(?:col(?:umn)?\.?\s*+)?[$(\[]?([0-9]{1,3})[)\]]?\s*+[-:=.\s]\s*+(?=[^\W\d])"
)
_CLAUSE_END = re.compile(r"[;.](?:\s|$)|;")
_GROUPS = {
    **dict.fromkeys(("angle", "angles", "angular"), ("angle",)),
    **dict.fromkeys(("lengths", "linear"), ("length",)),
    **dict.fromkeys(("coordinates", "coords", "positions"), ("lat", "lon", "x", "y", "z")),
    **dict.fromkeys(("axes", "radii"), ("ax", "ay", "b", "a")),
    "xyz": ("x", "y", "z"),
    **dict.fromkeys(("units", "unit", "values", "everything"), ("angle", "length")),
}
_FILLER = vocabulary.NEUTRAL.union(
    vocabulary.ENDS,
    "12 01 all are is and given expressed measured both as here below note column columns this "
    "file table data input inputs other others".split(),
)
_SETTING = re.compile(
    r"(?i)(?<![\w/])(ellipsoid|spheroid|datum|body|planet|system|axes|radii|radius|flattening|crs|epsg|srid"
    r"|a|b|f|1/f|ax|ay)\s*+[:=]\s*+(\w*+)"
)


class Reading(NamedTuple):
    """The units that a comment states, and whether it says more that could affect the answer."""

    units: dict[str, Unit]
    is_suspect: bool


def _legend(lines: Sequence[TextLine]) -> list[str]:
    """The names in comments such as "1: lon 2: lat", on one line or on several."""
    entries = []
    for line in lines:
        before, *pieces = _NUMBERED.split(without_marker(line.text[:LONGEST]))
        if not re.sub(r"\W", "", _AROUND_NAMES.sub("", before)):
            entries += list(zip(map(int, pieces[::2]), pieces[1::2], strict=True))
    numbers = [number for number, _ in entries]
    first = min([*numbers[:1], 1])
    is_counted = len(numbers) > 1 and numbers == list(range(first, first + len(numbers)))
    return [name.strip(" ,;") for _, name in entries] if is_counted else []


def _is_prose(cell: str) -> bool:
    meaning = meaning_of(cell)
    return bool(meaning and set(meaning.unknown) & set(re.split(r"[(\[]", cell.lower())[0].split()))


def header_candidates(lines: Sequence[TextLine]) -> Iterator[tuple[Sequence[TextLine], list[str]]]:
    """The ways to read some comments as a header, the nearest to the rows first."""
    if names := _legend(lines):
        yield [line for line in lines if _NUMBERED.search(line.text[:LONGEST])], names
    for line in reversed(lines):
        whole = without_marker(line.text)
        for text in map(with_shared_units, dict.fromkeys([re.split("[:=]", whole)[-1], whole])):
            tabbed = re.sub(r" {2,}", "\t", text.strip())
            pruned = re.sub(r"\s*+,[\s,]*+", " ", _AROUND_NAMES.sub(" ", text[:LONGEST]))
            pruned = re.sub(r" in (\S+)", r"(\1)", " ".join(pruned.split()).rstrip("."))
            for form in dict.fromkeys([text, tabbed, pruned]):
                split = as_names(form)
                if split is None or any(map(_is_prose, split.cells)):
                    continue
                if form == text or split.hits == len(split.cells):
                    yield [line], split.cells


def _is_unit(cell: str) -> bool:
    meanings = (meaning_of(f"{name} [{cell.strip('()[]')}]") for name in ("lat", "lon", "height"))
    return any(m and not m.unknown and (m.units or m.part) for m in meanings)


def _are_units(cells: list[str]) -> bool:
    """Enough of the cells are units, and none is a number or the name of a quantity."""
    cells = [cell for cell in cells if cell.strip("-–—()[]")]
    named = {word for cell in cells for word in words(cell[:80]) if len(word) > 1}
    return (
        sum(map(_is_unit, cells)) > (len(cells) > 3)
        and not (named - vocabulary.NEUTRAL) & QUANTITIES.keys()
        and not any(looks_numeric(cell) for cell in cells if cell != "1")
        and not named & {"in", "are", "is", "all", "and", "units"}
    )


def as_units(text: str, counts: Sequence[int]) -> list[str] | None:
    """The cells of a line that gives a unit for each column, if their count is among ``counts``."""
    text = re.sub(r"(?i)^units?\s*+[:=]", "", without_marker(text))
    if "°" not in text and not any(map(str.isalpha, text)):
        return None
    for count in counts:
        for separator, cells in splits(text):
            # Empty cells at the end count too.
            is_as_wide = len(cells) == count or len(cells) < count <= text.count(separator) + 1
            if is_as_wide and (separator != BLANKS or len(cells) == count) and _are_units(cells):
                return cells + [""] * (count - len(cells))
    return None


def names_a_unit(comment: str) -> bool:
    """Whether a short comment ends in a unit other than the usual ones."""
    said = words(comment[:80])
    return 0 < len(said) < 4 and UNITS.get(said[-1]) not in (None, *USUAL)


def _subjects(word: str) -> tuple[str, ...]:
    if word in _GROUPS:
        return _GROUPS[word]
    return (QUANTITIES[word],) if kind_of(QUANTITIES.get(word, "")) else ()


def _clause_units(said: list[str]) -> dict[str, Unit] | None:
    """The units in a clause such as "lat and lon in radians, s in km". None if it says more."""
    units: dict[str, Unit] = {}
    waiting: list[str] = []
    earlier: list[str] = ["angle", "length"]
    for word in said:
        if word in UNITS:
            unit = UNITS[word]
            earlier = waiting or earlier
            # "Distance units: km" is about distances alone.
            narrow = [subject for subject in earlier if subject not in ("angle", "length")]
            fitting = [s for s in narrow or earlier if unit.kind in (s, kind_of(s))]
            if unit.kind in earlier and not {"angle", "length"} <= set(earlier):
                fitting.append(unit.kind)
            if not fitting or any(units.setdefault(subject, unit) != unit for subject in fitting):
                return None
            waiting = []
        elif _subjects(word) and word not in ("a", "b"):
            waiting += _subjects(word)
        elif word not in _FILLER and word not in vocabulary.SYSTEMS:
            return None
    return None if units and set(waiting) - {"angle", "length"} else units


def _refuse_an_unknown_unit(clause: str) -> None:
    match = re.search(r"(?:\bin|(?i:units?)\s*+[:=])\s*+([a-z]{2,})\W*+$", clause)
    if match and match[1] not in UNITS and match[1] not in _FILLER and not _subjects(match[1]):
        before = words(clause[: match.start(1)])
        if any(map(_subjects, before)) and _clause_units(before) is not None:
            raise InputError(
                f"the unit {quoted(match[1])} is not known ({KNOWN}); if it is not a unit, "
                "reword the comment, or name the columns with --columns"
            )


def _agrees_with_the_run(setting: str, schema: Schema) -> bool:
    """Whether the value of a setting in a comment is the run's own body or system."""
    if setting in bodies():
        return schema.is_for(setting)
    return not setting or (bool(schema.system) and schema.allows(setting))


def _is_suspect(text: str, said: list[str], schema: Schema) -> bool:
    """Whether a comment names another system, body or positive direction than the run has."""
    systems = {vocabulary.SYSTEMS[word] for word in said if word in vocabulary.SYSTEMS}
    named = {word for word in said if word in bodies()} - {"earth"}
    settings = [value.lower() for _, value in _SETTING.findall(text)]
    mentions_angles = any(QUANTITIES.get(word) in vocabulary.ANGLES for word in said)
    side = "east" if schema.west else "west"
    other_senses = f"{side} {side}ward {side}wards south counterclockwise anticlockwise".split()
    if ("positive" in said or mentions_angles) and any(word in other_senses for word in said):
        return True
    is_ours = all(map(schema.allows, systems)) and all(map(schema.is_for, named))
    return not (is_ours and all(_agrees_with_the_run(value, schema) for value in settings))


def reading_of(text: str, schema: Schema, is_settled: bool) -> Reading:
    """What a comment says. ``is_settled`` means that the user named the columns: nothing is refused."""
    text = without_marker(text[:LONGEST])
    units: dict[str, Unit] = {}
    is_suspect = _is_suspect(text, words(text), schema)
    for sentence in _CLAUSE_END.split(text):
        # Of "Survey, distances in km" or "Survey (distances in km)", the second half counts.
        is_plain = _clause_units(words(sentence)) is not None
        for clause in [sentence] if is_plain else re.split(r",|\s-\s|\((?=[^()]*\bin\b)", sentence):
            said = words(clause)
            found = _clause_units(said)
            if found is not None and (is_plain or any(map(_subjects, said))):
                units |= found
                is_suspect |= not DOUBTFUL.keys().isdisjoint(said)
                is_suspect |= bool(found) and not is_plain and not set(found.values()) <= set(USUAL)
            else:
                is_suspect |= any(word in UNITS and UNITS[word] not in USUAL for word in said)
                is_suspect |= any(word in ("unit", "units") for word in said)
            try:
                _refuse_an_unknown_unit(clause)
            except InputError:
                if not is_settled:
                    raise
                is_suspect = True
    return Reading(units, is_suspect)


def has_other_order(text: str, quantities: Sequence[str]) -> bool:
    """Whether a comment lists the quantities in another order than they are read in."""
    said = words(text[:LONGEST])
    named = [QUANTITIES.get(word) for word in said if len(word) > 1 or word in "xyz"]
    listed = [quantity for quantity in dict.fromkeys(named) if quantity in quantities]
    if listed == ["lon"] and "first" in said:
        return quantities[0] != "lon"
    return listed != [quantity for quantity in dict.fromkeys(quantities) if quantity in listed]
