"""Matching a table's header to a schema: which column holds each field, in what unit and parts."""

from __future__ import annotations

import re
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple

from triaxmp.errors import InputError, quoted
from triaxmp.files.schema import AXES, SETTINGS, Schema, angle_kind
from triaxmp.files.vocabulary import column_names
from triaxmp.files.vocabulary.column_names import Meaning, meaning_of
from triaxmp.files.vocabulary.units import DEGREE, DOUBTFUL, KNOWN, UNITS, USUAL, Unit
from triaxmp.files.vocabulary.words import ANGLES, OTHER_LEVELS, PARTS, words

REMEDY = "rename it, or name the columns with --columns"

_PARTS_OF_AN_ANGLE = ("minutes", "seconds", "hemisphere", "unit")
_DAYS = ("day", "d", "dd", "doy")
_AREA = re.compile(r"S_?12(?:[\W_]*m\^?[2²]\W*)?")
_HEIGHT_LIKE = re.compile(r"(?i)height|altitude|elevation|^z\b")
_MAY_AFFECT_THE_ANSWER = frozenset(
    "datum crs srs srid epsg frame projection proj ellipsoid eccentricity ecc unit units".split()
)


class Mismatch(InputError):
    """A header does not fit the schema. It may be a title, or the header of another kind of table."""


@dataclass
class Column:
    """The column of a field. ``parts`` has the indices of its minutes, seconds, hemisphere and unit."""

    index: int
    title: str
    parts: dict[str, int]
    unit: Unit | None = None
    is_negated: bool = False
    has_sense: bool = False


class Header(NamedTuple):
    """The cells of a header, and the position of each field and each carried column.

    ``titles`` are the names of the columns, as a row of units or ``--columns`` has amended them.
    ``unrecognised`` has the indices of the columns whose names are not in the vocabulary.
    """

    cells: list[str]
    fields: dict[str, int]
    carried: dict[str, int]
    columns: dict[str, Column] = {}  # noqa: RUF012
    titles: Sequence[str] = ()
    unrecognised: Sequence[int] = ()
    notes: Sequence[str] = ()

    @classmethod
    def of(cls, cells: list[str], schema: Schema, titles: Sequence[str] | None = None) -> Header:
        faults = []
        for kind in schema.alternatives or (schema,):
            try:
                return _Matching(cells, cells if titles is None else titles, kind).header()
            except InputError as error:
                faults.append(error)
        fault = next((f for f in faults if not isinstance(f, Mismatch)), faults[0])
        if schema.alternatives and isinstance(fault, Mismatch):
            raise Mismatch(f"{fault}; or give the columns of another problem, with its answer")
        raise fault

    def with_units(self, units: Sequence[str], schema: Schema) -> Header:
        """This header with a row of units under its names."""
        titles = [
            f"{title} [{unit.strip('()[]')}]" if words(unit) and title != "-" else title
            for title, unit in zip(self.titles, units, strict=True)
        ]
        return Header.of(self.cells, schema, titles)


def _is_our_copy(title: str, titles: set[str]) -> bool:
    """Our own output calls an input s_in where a result is called s."""
    return title.endswith("_in") and title.removesuffix("_in") in titles


def _without_seconds(title: str, meaning: Meaning, lon_has_a_side: bool) -> Meaning:
    """The meaning of a name that ends in s, if there is no column of minutes: the s is not seconds."""
    if words(title)[-1] != "s":
        return meaning
    if title.isalpha():  # a plural, as in lats
        return replace(meaning, part="", doubt=column_names.WORDY)
    if meaning.quantity == "lat" and lon_has_a_side:  # as in Lat S, Long W
        return replace(meaning, part="", is_negated=True, has_sense=True)
    return replace(meaning, part="", unknown=["s"], doubt=column_names.UNCLEAR)


class _Matching:
    def __init__(self, cells: list[str], titles: Sequence[str], schema: Schema) -> None:
        self._cells = cells
        self._titles = titles
        self._schema = schema
        self._notes: list[str] = []
        self._columns: dict[str, Column] = {}
        every = set(titles)
        self._ignored = {i for i, t in enumerate(titles) if t == "-" or _is_our_copy(t, every)}
        # A field that the vocabulary does not know goes by its own name.
        own = {field: Meaning(field) for field in (*schema.required, *schema.optional)}
        self._meanings: dict[int, Meaning] = {}
        for index, title in enumerate(titles):
            meaning = meaning_of(title) or own.get(title.lower())
            if meaning and meaning.end in column_names.FURTHER_POINTS:
                meaning = meaning if "beta2" in schema.required else None
            if meaning and index not in self._ignored:
                self._meanings[index] = meaning
        self._read_in_context()
        if "S12" in schema.optional:
            self._find_the_area()
        self._whole = {i: m for i, m in self._meanings.items() if m.quantity and not m.part}

    def _title(self, index: int) -> str:
        return quoted(self._titles[index], 60)

    def _read_in_context(self) -> None:
        """Decide from the other columns what an ambiguous name such as s, h or min means."""
        meanings = self._meanings
        lowered = [title.lower() for title in self._titles]
        with_minutes = {m.quantity for m in meanings.values() if m.part == "minutes"}
        senses = {m.has_sense for m in meanings.values() if m.quantity == "lon"}
        neighbours = ["", *lowered, "", ""]
        counts = Counter(lowered)
        for index, meaning in list(meanings.items()):
            before, title, *after = neighbours[index : index + 4]
            following = [PARTS.get(name) for name in after]
            follows_seconds = index - 1 in meanings and meanings[index - 1].part == "seconds"
            if title == "s" and before == "m":  # as in d, m, s
                meanings[index] = Meaning("", part="seconds")
            elif title == "h" and follows_seconds and counts["h"] > 1:
                meanings[index] = Meaning("", part="hemisphere")
            elif title == "h" and following == ["minutes", "seconds"]:  # an hour
                del meanings[index]
            elif title == "h" and (before in _DAYS or after[0] == "min"):  # an hour, perhaps
                meanings[index] = replace(meaning, doubt=column_names.GUESSED)
            elif meaning.part == "minutes" and "min" in title:
                if title.replace("min", "max") in counts:  # a minimum
                    del meanings[index]
            elif meaning.part == "seconds" and with_minutes.isdisjoint(("", meaning.quantity)):
                meanings[index] = _without_seconds(title, meaning, senses == {True})

    def _find_the_area(self) -> None:
        """Take S12 for GeographicLib's area if another column has the length, in metres or no unit."""
        lengths = {i: meaning for i, meaning in self._meanings.items() if meaning.quantity == "s"}
        areas = [i for i, title in enumerate(self._titles) if _AREA.fullmatch(title)]
        others = [meaning for index, meaning in lengths.items() if index not in areas]
        if others and all(UNITS[unit] in USUAL for other in others for unit in other.units):
            self._meanings |= dict.fromkeys(areas, Meaning("S12"))

    def _candidates(self) -> dict[str, list[int]]:
        whole = self._whole
        fields = self._schema.naming([column_names.name_of(meaning) for meaning in whole.values()])
        if {"a", "b", "c"} <= set(fields):  # GeographicLib's names for the semi-axes
            fields = [dict(zip("abc", AXES, strict=True)).get(field, field) for field in fields]
        candidates: dict[str, list[int]] = {}
        for index, field in zip(whole, fields, strict=True):
            candidates.setdefault(field, []).append(index)
        return candidates

    def _is_other_system(self, meaning: Meaning) -> bool:
        is_named = meaning.quantity in ANGLES and meaning.system != ""
        return is_named and not self._schema.allows(meaning.system)

    def _surest(self, field: str, indices: list[int]) -> int:
        """The column that most surely holds a field, of those that could. A tie is an error."""

        def doubt(index: int) -> tuple[bool, int, bool]:
            meaning = self._meanings[index]
            return self._is_other_system(meaning), meaning.doubt, bool(meaning.units)

        best, *others = sorted(indices, key=doubt)
        if others and doubt(others[0]) == doubt(best):
            raise Mismatch(
                f"columns {self._title(best)} and {self._title(others[0])} both mean {field}; "
                "rename one, or name the columns with --columns"
            )
        if rivals := [i for i in others if self._meanings[i].doubt != column_names.CAPITAL_S12]:
            chosen = self._title(best)
            rival = self._title(rivals[0])
            self._notes.append(f"{field} is read from the column {chosen}, not {rival}")
        return best

    def _shape_fields(self, candidates: dict[str, list[int]]) -> list[str]:
        """The fields that give a row's ellipsoid, of those that could."""
        present = candidates.keys()
        flattening = [field for field in ("f", "rf") if field in present][:1]
        if "a" in present and not present & {"ax", "ay"} and (flattening or "b" in present):
            if flattening:
                return ["a", *flattening]
            candidates["ax"] = candidates["ay"] = candidates.pop("a")
        if 0 < len(present & AXES) < 3:
            raise InputError("the header must have all of ax, ay and b, or none of them")
        return [axis for axis in AXES if axis in present]

    def _column(self, field: str, index: int, has_own_system: bool) -> Column:
        meaning = self._meanings[index]
        title = self._title(index)
        if meaning.doubt == column_names.UNCLEAR:
            raise InputError(
                f"the column {title} has {quoted(meaning.unknown[-1])} in its name, which is not a "
                f"known unit ({KNOWN}); {REMEDY}"
            )
        if self._is_other_system(meaning):
            system = self._schema.system
            clash = f"the column {title} is {meaning.system}, but the system is {system}"
            if not has_own_system and meaning.system != "ellipsoidal":
                raise InputError(f"{clash}; choose the {meaning.system} system, or {REMEDY}")
            proviso = ", unless the row names its own" if has_own_system else ""
            self._notes.append(clash + proviso)
        units = {UNITS[word] for word in meaning.units}
        units -= {DEGREE} if UNITS["dms"] in units else set()
        if len(units) > 1 or any(unit.kind != meaning.kind for unit in units):
            said = " and ".join(dict.fromkeys(meaning.units))
            raise InputError(f"the column {title} cannot be {field} in {said}; {REMEDY}")
        if meaning.unknown:
            self._notes.append(f"the column {title} is taken as {field}")
        for word in (*meaning.units, *meaning.remarks):
            if word in DOUBTFUL:
                self._notes.append(f"the column {title} is taken to be in {DOUBTFUL[word]}")
            elif word in OTHER_LEVELS:
                self._notes.append(f"the heights of {title} are taken as above the ellipsoid")
            elif word in meaning.remarks and not self._schema.is_for(word):
                self._notes.append(f"the column {title} names another ellipsoid; see --body")
        unit = next(iter(units), None)
        return Column(index, self._titles[index], {}, unit, meaning.is_negated, meaning.has_sense)

    def _owners(self, index: int, part: Meaning) -> list[int]:
        """The columns to which a column of minutes, seconds, hemispheres or units belongs."""
        whole = self._whole
        if part.part == "unit" and (not part.quantity or words(self._titles[index])[0] == "length"):
            kinds = {"angle", "length"} if not (part.remarks or part.quantity) else set()
            kinds |= {"length" if part.quantity or part.remarks == ["linear"] else "angle"}
            return [i for i, meaning in whole.items() if meaning.kind in kinds]
        fitting = [
            i
            for i, meaning in whole.items()
            if part.quantity in ("", meaning.quantity)
            and part.end in ("", meaning.end)
            and (part.part == "unit" or meaning.kind == "angle")
        ]
        before = [i for i in fitting if i < index]
        if part.quantity:
            same_end = [i for i in fitting if whole[i].end == part.end]
            fitting = same_end or fitting
            in_degrees = [i for i in fitting if whole[i].units] if part.part != "unit" else []
            fitting = in_degrees or fitting
            return [i for i in fitting if i < index][-1:] or fitting[:1]
        # Without a quantity in its name, it must follow its angle.
        between = range(before[-1] + 1, index) if before else range(0)
        are_parts = (i in self._meanings and self._meanings[i].part for i in between)
        return before[-1:] if len(between) < len(_PARTS_OF_AN_ANGLE) and all(are_parts) else []

    def _attach_parts(self) -> set[int]:
        """Give each column its parts. Returns all that belong to a column, in use or not."""
        at = {column.index: column for column in self._columns.values()}
        parts = [(i, meaning) for i, meaning in self._meanings.items() if meaning.part]
        attached = set()
        # A unit for one column comes before one for all.
        for index, meaning in sorted(parts, key=lambda item: not item[1].quantity):
            for owner in self._owners(index, meaning):
                attached.add(index)
                first = at[owner].parts.setdefault(meaning.part, index) if owner in at else index
                if first != index and meaning.part != "unit":
                    raise InputError(
                        f"the column {self._title(owner)} has two columns of {meaning.part}; "
                        "name the columns with --columns"
                    )
        for column in at.values():
            if "seconds" in column.parts and "minutes" not in column.parts:
                raise InputError(
                    f"the column {self._title(column.parts['seconds'])} looks like seconds of arc, "
                    f"but there are no minutes; {REMEDY}"
                )
            if "minutes" in column.parts and "seconds" not in column.parts and not column.unit:
                minutes = self._title(column.parts["minutes"])
                degrees = self._title(column.index)
                self._notes.append(f"the column {minutes} is taken as the minutes of {degrees}")
        return attached

    def _refuse_a_possible_height(self, candidates: dict[str, list[int]]) -> None:
        """Refuse a header in which a column may be the height, which would silently be taken as 0."""
        fields = ("height", "depth", "radius", "z")
        suspects = [candidates[field][0] for field in fields if field in candidates]
        alike = (index for index, title in enumerate(self._titles) if _HEIGHT_LIKE.search(title))
        for index in (*suspects, *(index for index in alike if index not in self._ignored)):
            if "x" not in candidates or index in candidates.get("height", ()):
                raise InputError(
                    f"is the column {self._title(index)} the height? Name it height if so, or else "
                    "add a column of that name, or skip it with - in --columns"
                )

    def _refuse_a_possibly_shared_unit(self) -> None:
        """Refuse a header such as "lat, lon (rad)", where the unit may or may not apply to both."""
        kinds = ("latitude", "longitude")
        places = [column for field, column in self._columns.items() if angle_kind(field) in kinds]
        bare = [column for column in places if not column.unit and "unit" not in column.parts]
        if bare and (last := places[-1]).unit not in (None, *USUAL) and " " in last.title:
            raise InputError(
                f"is the column {self._title(bare[0].index)} in the unit of {self._title(last.index)}? "
                "Give it a unit in the header, or with --columns"
            )

    def _mention_unused(self, used: set[int]) -> list[int]:
        """Note the unused columns that may matter. Returns those whose names are not recognised."""
        unrecognised = []
        suspicious = {"a", "f", "rf", "b", "c", "radius", "height", "depth"}
        if "height" in self._columns or "x" in self._columns:
            suspicious -= {"radius", "height", "depth"}
        if self._schema.has_answers:  # the report names them
            suspicious -= {"height", "depth"}
        for index, title in enumerate(self._titles):
            meaning = self._meanings.get(index)
            if index in used or index in self._ignored:
                continue
            if meaning is None and not _MAY_AFFECT_THE_ANSWER.intersection(words(title[:80])):
                unrecognised.append(index)
            elif meaning is None or meaning.quantity in suspicious or meaning.part == "unit":
                is_height = meaning is not None and meaning.quantity in ("height", "depth")
                reason = ": a geodesic runs on the surface" if is_height else ""
                self._notes.append(f"the column {self._title(index)} is not used{reason}")
            elif meaning.part and (meaning.quantity or meaning.part == "hemisphere"):
                self._notes.append(f"the column {self._title(index)} is not used")
            elif meaning.part:
                unrecognised.append(index)
        return unrecognised

    def header(self) -> Header:
        schema = self._schema
        candidates = self._candidates()
        wanted = [*schema.required, *schema.optional, "body", "system"]
        chosen = {f: self._surest(f, candidates[f]) for f in wanted if f in candidates}
        if missing := [field for field in schema.required if field not in chosen]:
            raise Mismatch(
                f"the header has no column for {', '.join(missing)}; it needs "
                f"{', '.join(schema.required)}, and --columns can name them"
            )
        chosen |= {f: self._surest(f, candidates[f]) for f in self._shape_fields(candidates)}
        if "height" in chosen and self._meanings[chosen["height"]].doubt == column_names.GUESSED:
            del chosen["height"]
        if "height" in schema.optional and "height" not in chosen:
            self._refuse_a_possible_height(candidates)
        for field, index in sorted(chosen.items(), key=lambda item: item[1]):
            self._columns[field] = self._column(field, index, "system" in chosen)
        unrecognised = self._mention_unused({*chosen.values(), *self._attach_parts()})
        self._refuse_a_possibly_shared_unit()

        consumed = {index for field, index in chosen.items() if field not in SETTINGS}
        consumed |= {index for column in self._columns.values() for index in column.parts.values()}
        carried: dict[str, int] = {}
        for index, cell in enumerate(self._cells):
            if index not in consumed:
                name = cell or f"column{index + 1}"
                carried[f"{name}_{index + 1}" if name in carried else name] = index
        fields = {field: column.index for field, column in self._columns.items()}
        return Header(
            self._cells, fields, carried, self._columns, self._titles, unrecognised, self._notes
        )
