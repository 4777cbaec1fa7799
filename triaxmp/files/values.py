"""From the cells of a field to its value: the parts of an angle joined, and the unit converted."""

import re
import string
from collections.abc import Callable, Mapping, Sequence

from triaxmp.coordinates.systems import system_of
from triaxmp.errors import InputError, quoted
from triaxmp.files.header import Column
from triaxmp.files.radians import RADIANS
from triaxmp.files.schema import AXES, angle_kind
from triaxmp.files.vocabulary.column_names import kind_of, quantity_of
from triaxmp.files.vocabulary.numbers import DecimalMark, has_unit
from triaxmp.files.vocabulary.units import (
    DEGREE,
    DOUBTFUL,
    KNOWN,
    METRE,
    PACKED,
    SEXAGESIMAL,
    UNITS,
    Unit,
)
from triaxmp.files.vocabulary.words import COMPASS, LENGTHS, words
from triaxmp.numeric.exact import exact, hemisphere
from triaxmp.numeric.notation import exact_text
from triaxmp.numeric.types import Number

_UNIT_LETTERS = string.ascii_letters + "μ"
_SIGNS = {"+": 1, "1": 1, "+1": 1, "-": -1, "−": -1, "-1": -1}
_LETTERS = {"latitude": "NS", "longitude": "EW", "azimuth": "EW"}
_NOT_PACKED = re.compile(r"[^0-9.+−-]|^[+−-]?[0-9]{1,2}$|^[+−-]?[0-3][0-9]{2}$")
_MAY_BE_PACKED = re.compile(r"[-+]?[0-9]{4,7}(?:[.,][0-9]*+)?\s?[NSEW]?")
_PLAIN = Column(0, "", {})


class TableError(InputError):
    """An error that is found in one row, but makes the whole table unusable."""


def _unit_word(text: str) -> str:
    said = [word for word in words(text[:80]) if word != "decimal"]
    if len(said) != 1 or said[0] not in UNITS:
        raise InputError(
            f"the unit {quoted(text)} is not known ({KNOWN}); if its column means something "
            "else, skip it with - in --columns"
        )
    return said[0]


def _joined(field: str, texts: Sequence[str]) -> Number:
    """An angle from degrees, minutes and seconds. A minus sign is on the first nonzero one, or on all."""
    while texts[1:] and not texts[-1]:
        texts = texts[:-1]
    texts = [text.rstrip("°º'′’\"″”") for text in texts]
    parts = [exact(text, field) for text in texts]
    signs = [text[0] in "-−–" for text in texts]
    first = next((i for i, part in enumerate(parts) if part or signs[i]), 0)
    if any(signs) and not signs[first]:
        fault = "the minus sign belongs on the degrees"
    elif any(part.denominator != 1 for part in parts[:-1]):
        fault = "only the last of degrees, minutes and seconds may have a fraction"
    elif any(abs(part) >= 60 for part in parts[1:]):
        fault = "minutes and seconds must be below 60"
    else:
        size = sum(abs(part) / 60**place for place, part in enumerate(parts))
        return -size if any(signs) else size
    raise InputError(f"{field} = {quoted(' '.join(texts))}: {fault}")


def _with_hemisphere(field: str, value: Number, cell: str) -> Number:
    letters = _LETTERS[angle_kind(field) or "azimuth"]
    letter = COMPASS.get(cell.lower().rstrip("."), "?")
    sign = _SIGNS.get(cell) or {letters[0]: 1, letters[1]: -1}.get(letter)
    if sign is None and (cell or value > 0):
        allowed = " or ".join(letters)
        raise InputError(f"the hemisphere of {field} is {quoted(cell)}: must be {allowed}")
    if cell and value < 0:
        raise InputError(
            f"{field} has a minus sign and the hemisphere {quoted(cell)}; give one of them"
        )
    return value * (sign or 1)


def _unpacked(field: str, text: str, count: int) -> str:
    """Insert colons in a packed angle: DDMM.MM if ``count`` is 1, or DDMMSS.SS if it is 2.

    >>> _unpacked("lon", "07830.50W", 1), _unpacked("lat", "-3015", 2)
    ('078:30.50W', '-0:30:15')
    """
    if not (match := re.fullmatch(r"([-+]?)([0-9]+)((?:\.[0-9]*)?\s?[NSEW]?)", text)):
        raise InputError(f"{field} = {quoted(text)}: a packed angle is written like 4807.038")
    digits = match[2].zfill(2 * count + 1)
    degrees = digits[: -2 * count]
    rest = digits[-2 * count :]
    return match[1] + ":".join([degrees, *re.findall("..", rest)]) + match[3]


def _check_not_packed(field: str, text: str, column: Column) -> None:
    """Refuse an angle that has no unit and looks packed, like 4807.038, unless it may be unrolled."""
    kind = angle_kind(field)
    if kind == "azimuth" or not _MAY_BE_PACKED.fullmatch(text):
        return
    may_be_unrolled = kind == "longitude" or field == "beta1"
    if not may_be_unrolled or text.lstrip("+-")[0] == "0" or column.parts or hemisphere(text):
        name = quantity_of(field)
        raise InputError(
            f"is {field} = {quoted(text)} packed, as in NMEA? Name its column {name}_ddmm or "
            f"{name}_ddmmss if so, and {name}_deg if not, in the header or with --columns"
        )


class Values:
    """Converts the cells of each row to exact values. ``note`` is called with each warning."""

    def __init__(
        self, in_metres: bool, mark: DecimalMark, note: Callable[[str], None], west: bool = False
    ) -> None:
        self._in_metres = in_metres
        self._mark = mark
        self._note = note
        self._west = west

    def _unit(
        self, field: str, text: str, column: Column, cells: Sequence[str]
    ) -> tuple[str, Unit | None]:
        """The text of a cell without its unit, and the unit: in it, beside it or in the header."""
        kind = kind_of(quantity_of(field))
        spellings = []
        if has_unit(text) and (own := text[len(text.rstrip(_UNIT_LETTERS)) :]):
            spellings.append(_unit_word(own))
            if UNITS[spellings[0]].kind != kind:  # for the parser to refuse, or to read as minutes
                return text, column.unit
            text = text.removesuffix(own).strip()
        if "unit" in column.parts and (cell := cells[column.parts["unit"]]):
            spellings.append(_unit_word(cell))
        units = {column.unit} if column.unit else set()
        for word in (word for word in spellings if UNITS[word].kind == kind):
            units.add(UNITS[word])
            if word in DOUBTFUL:
                self._note(f"the unit {quoted(word)} is taken to mean {DOUBTFUL[word]}")
        if len(units) > 1:
            names = " and in ".join(sorted(unit.name for unit in units))
            raise InputError(f"{field} is said to be in {names}")
        return text, next(iter(units), None)

    def _angle(
        self, field: str, text: str, unit: Unit, column: Column, cells: Sequence[str], west: bool
    ) -> str:
        """An angle's value. With ``west``, a longitude that is marked east or west is negated."""
        kind = angle_kind(field)
        parts = column.parts
        if unit.name in PACKED:
            text = _unpacked(field, text, PACKED[unit.name])
        has_letter_beside = "hemisphere" in parts and cells[parts["hemisphere"]].isalpha()
        is_stated = column.has_sense or hemisphere(text) or has_letter_beside
        is_turned = bool(west and kind == "longitude" and is_stated)
        if unit == SEXAGESIMAL and "minutes" not in parts and not _NOT_PACKED.search(text):
            raise InputError(
                f"{field} = {quoted(text)}: in a column of degrees, minutes and seconds this could "
                "be packed or decimal; write it like 40:38:23"
            )
        is_in_degrees = unit.size == 1 and not unit.in_radians
        if is_in_degrees and not (column.is_negated or is_turned) and not parts.keys() - {"unit"}:
            return text
        letter = hemisphere(text)
        if "minutes" in parts:
            if not is_in_degrees:
                raise TableError(f"{field} has a column of minutes, but is in {unit.name}")
            smaller = [cells[parts[part]] for part in ("minutes", "seconds") if part in parts]
            smaller = [self._mark.with_point(cell, field, kind) for cell in smaller]
            value = _joined(field, [text, *smaller])
        elif is_in_degrees:
            value = exact(text, field, kind)
        else:
            value = exact(text[:-1] if letter else text, field) * unit.size
            value = _with_hemisphere(field, value, letter) if letter else value
        if "hemisphere" in parts and not letter:
            value = _with_hemisphere(field, value, cells[parts["hemisphere"]])
        elif "hemisphere" in parts and cells[parts["hemisphere"]][:1].upper() not in letter:
            raise InputError(f"{field} = {quoted(text)} contradicts the column of its hemisphere")
        elif column.is_negated and not letter:
            value = -value
        text = exact_text(-value if is_turned else value)
        return text + RADIANS if unit.in_radians else text

    def _is_west(self, texts: Mapping[str, str]) -> bool:
        return system_of(texts["system"]).west if texts.get("system") else self._west

    def _length_factors(
        self, values: Mapping[str, str], units: dict[str, Unit | None]
    ) -> dict[str, Number]:
        """The factors that bring the lengths among the values to the unit of the row's ellipsoid."""
        given = {unit for unit in units.values() if unit}
        if not given:
            return {}
        if own := [units[field] for field in (*AXES, "a") if field in units]:
            target = next(filter(None, own), None)
        else:
            target = METRE if self._in_metres or values.get("body") else None
        if target is None:
            if len(given) > 1:
                raise TableError(
                    "the lengths are in different units, and that of the axes is not known; "
                    "use the unit of the axes for all"
                )
            self._note(f"lengths are in {given.pop().name}, so the semi-axes are assumed to be too")
            return {}
        factors = {}
        for field, unit in units.items():
            if unit is None and given != {target}:
                self._note(f"{field} has no unit, and is taken to be in {target.name}")
            elif unit is not None and unit != target:
                factors[field] = unit.size / target.size
        return factors

    def of(
        self,
        texts: Mapping[str, str],
        columns: Mapping[str, Column],
        cells: Sequence[str],
        stated: Mapping[str, Unit],
    ) -> tuple[dict[str, str], dict[str, Number]]:
        """The ``values`` and ``unit_sizes`` of one ``Row``.

        ``stated`` holds the units that comments give, by quantity or by kind.
        """
        values: dict[str, str] = {}
        unit_sizes: dict[str, Number] = {}
        lengths: dict[str, Unit | None] = {}
        for field, text in texts.items():
            if field in ("body", "system") and not text:
                continue
            column = columns.get(field, _PLAIN)
            kind = angle_kind(field)
            quantity = quantity_of(field)
            if not text or field in ("body", "system"):
                values[field] = text
                continue
            unit = column.unit
            if column.parts or text[-1].isalpha():
                text, unit = self._unit(field, text, column, cells)
            if stated and not unit:
                unit = stated.get(quantity) or stated.get(kind_of(quantity) or "")
            values[field] = text = self._mark.with_point(text, field, kind)
            if kind and not unit and text[1:4].isdigit():  # a cheap test that most angles fail
                _check_not_packed(field, text, column)
            if kind and (unit or column.parts or column.has_sense or text[-1].isalpha()):
                is_west = self._is_west(texts)
                values[field] = self._angle(field, text, unit or DEGREE, column, cells, is_west)
                if unit and unit.size != 1:
                    unit_sizes[field] = unit.size
            elif quantity in LENGTHS:
                lengths[field] = unit
        if "rf" in values:  # by a common convention, zero stands for a sphere
            inverse = values.pop("rf")
            number = exact(inverse, "1/f") if inverse else None
            values["f"] = "" if number is None else exact_text(1 / number if number else number)
        for field, factor in self._length_factors(values, lengths).items():
            values[field] = exact_text(exact(values[field], field) * factor)
            unit_sizes[field] = factor
        return values, unit_sizes
