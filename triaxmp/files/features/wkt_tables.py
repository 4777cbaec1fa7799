"""Well-known text in a file: bare geometries, or a column of a table.

A geometry has commas, blanks and perhaps line ends of its own, and may not be quoted. So each is
first cut out of the text, and a short mark put in its place.
"""

import csv
import re
from collections.abc import Iterator
from typing import Any, NamedTuple

from triaxmp.errors import InputError, counted, quoted
from triaxmp.files.features.geojson import Unreadable, geojson_features
from triaxmp.files.features.model import CountedNotes, Feature
from triaxmp.files.features.wkt import START, BrokenWkt, geometry_at
from triaxmp.files.text.cells import BLANKS, split, without_padding
from triaxmp.files.text.comment_marks import is_skipped, without_marker
from triaxmp.files.text.jsonl import DECODER, cell_of, is_document, is_json, json_cells
from triaxmp.files.text.typeset import without_markup
from triaxmp.files.vocabulary.words import words

_MARK = "\ue000"  # a character for private use, which the number of a geometry follows
_MARKED = re.compile(f"{_MARK}([0-9]+){_MARK}")
_END_OF_A_CELL = re.compile(r'["\t\n]|\Z')
_MORE_COORDINATES = re.compile(r"[-+.,0-9eE (]*+\)")  # where a bracket has been closed too early
_RULE = re.compile(r"[-+|\s]*|\([0-9]+ rows?\)")  # as psql prints them
_SEPARATORS = ("\t", ";", ",", "|", BLANKS)
_ROW_SETTINGS = ("body", "system", "ax", "ay", "b")
_GEOMETRY_NAMES = frozenset("wkt ewkt geom geometry shape footprint".split())
_NO_GEOMETRY = ("", "na", "nan", "none", "null")  # as R, pandas and databases write it


class _Geometry(NamedTuple):
    """``value`` is a GeoJSON geometry or an ``Unreadable``."""

    value: Any
    text: str


def _line_around(text: str, place: int) -> str:
    return text[text.rfind("\n", 0, place) + 1 : place + 1]


def has_wkt(text: str) -> bool:
    """Whether a text is WKT. A POINT counts only at its start, as a table of vertices may have some."""
    if START.match(text.lstrip()):
        return True
    for match in START.finditer(text):
        is_point = match["type"].upper() == "POINT"
        if not is_point and not is_skipped(_line_around(text, match.start())):
            return True
    return False


def _cut_out(text: str) -> tuple[str, list[_Geometry]]:
    kept = []
    geometries: list[_Geometry] = []
    place = 0
    while match := START.search(text, place):
        value: Any
        try:
            value, end = geometry_at(text, match.start())
            if _MORE_COORDINATES.match(text, end):
                raise BrokenWkt("the WKT is broken: it goes on after its last bracket", end)
        except BrokenWkt as error:
            value = Unreadable(str(error))
            end = _END_OF_A_CELL.search(text, error.place).start()  # type: ignore[union-attr]
        kept += [text[place : match.start()], f"{_MARK}{len(geometries)}{_MARK}"]
        geometries.append(_Geometry(value, text[match.start() : end]))
        place = end
    return "".join(kept) + text[place:], geometries


def _rows(lines: list[str], separator: str) -> Iterator[list[str]]:
    if separator == BLANKS:
        yield from (split(line, BLANKS) for line in lines)
        return
    try:
        ended = (line + "\n" for line in lines)
        for cells in csv.reader(ended, delimiter=separator, skipinitialspace=True):
            yield [cell.strip() for cell in cells]
    except csv.Error as error:
        raise InputError(f"the table cannot be read: {error}") from None


def _separator(lines: list[str], first: int) -> str:
    """The separator that leaves a geometry alone in a cell of the first row, and fits the header best."""

    def score(separator: str) -> tuple[bool, bool, bool]:
        cells = next(_rows(lines[first : first + 1], separator))
        header = next(_rows(lines[:first][-1:], separator), [])
        is_alone = any(map(_MARKED.fullmatch, cells))
        return is_alone, len(header) == len(cells), len(cells) > 1

    return max(_SEPARATORS, key=score)


def _json_rows(lines: list[str]) -> Iterator[dict[str, str] | Unreadable]:
    """The objects of JSON Lines, or of one array such as pandas writes."""
    if is_document(lines[0]):
        try:
            document = DECODER.decode("\n".join(lines))
            records = document if type(document) is list else [document]
            lines = [cell_of(record) for record in records]
        except (ValueError, RecursionError):
            raise InputError("the input has WKT within JSON that is broken") from None
    for line in lines:
        try:
            keys, cells = json_cells(line)
            yield dict(zip(keys or _names([], len(cells)), cells, strict=True))
        except InputError as error:
            yield Unreadable(str(error))


def _header_index(rows: list[list[str]], first: int) -> int | None:
    """Which row names the columns, if ``first`` is the first that has a geometry.

    Titles may come before the header, and rows without a geometry after it.
    """
    width = len(without_padding(rows[first]))
    column = next(index for index, cell in enumerate(rows[first]) if _MARK in cell)
    heads = {i: rows[i][column] for i in range(first) if len(rows[i]) >= width}
    filled = [i for i, cell in heads.items() if cell.lower() not in _NO_GEOMETRY]
    named = [i for i in filled if _GEOMETRY_NAMES.intersection(words(heads[i]))]
    return max(named or filled, default=None)


def _named_rows(text: str, notes: CountedNotes) -> Iterator[dict[str, str] | Unreadable]:
    """The cells of each row, under the names of the header."""
    every = [without_markup(line) for line in text.split("\n")]
    lines = [line for line in every if not (is_skipped(line) or _RULE.fullmatch(line))]
    if is_json(lines[0]):
        yield from _json_rows(lines)
        return
    first = next(index for index, line in enumerate(lines) if _MARK in line)
    separator = _separator(lines, first)
    rows = list(_rows(lines, separator))
    first = next(index for index, cells in enumerate(rows) if _MARK in "".join(cells))
    head = _header_index(rows, first)
    for cells in rows[: first if head is None else head]:
        notes.add("this is taken as a title", quoted(separator.join(cells)))
    header = [] if head is None else [without_marker(cell) for cell in rows[head]]
    names = _names(header, len(header) or len(rows[first]))
    for cells in rows[first if head is None else head + 1 :]:
        if len(without_padding(cells)) > len(names):
            yield Unreadable(f"expected {counted(len(names), 'cell')}, but found {len(cells)}")
        elif cells != header:  # which joined files repeat
            yield dict(zip(names, [*cells, *[""] * len(names)], strict=False))


def _names(header: list[str], width: int) -> list[str]:
    names: list[str] = []
    for index in range(width):
        name = header[index] if header and header[index] else f"column{index + 1}"
        names.append(f"{name}_{index + 1}" if name in names else name)
    return names


def _geometry_column(
    rows: list[dict[str, str]], geometries: list[_Geometry], notes: CountedNotes
) -> str:
    """The first column that has polygons, or else any geometry."""
    has_polygons: dict[str, bool] = {}
    for row in rows:
        for name, cell in row.items():
            if match := _MARKED.search(cell):
                is_polygon = "POLYGON" in geometries[int(match[1])].text.upper()
                has_polygons[name] = has_polygons.get(name, False) or is_polygon
    if rows and not has_polygons:
        raise InputError(
            "the input has WKT, but not as a cell of its rows; write one record for each"
        )
    chosen = max(has_polygons, key=has_polygons.__getitem__, default="")
    if sum(has_polygons.values()) > 1:
        notes.add(f"several columns have polygons, and those of {quoted(chosen)} are read")
    return chosen


def _record(row: dict[str, str], column: str, geometries: list[_Geometry]) -> Any:
    """A row as a GeoJSON feature."""
    cell = row.get(column, "")
    match = _MARKED.fullmatch(cell)
    properties = {
        name: _restored(other, geometries) if _MARK in other else other
        for name, other in row.items()
        if name != column
    }
    if cell.lower() not in _NO_GEOMETRY and not match:
        return Unreadable(f"{quoted(_restored(cell, geometries))} is not one geometry in WKT")
    geometry = geometries[int(match[1])].value if match else None
    if isinstance(geometry, Unreadable):
        return geometry
    lowered = {name.lower(): other for name, other in properties.items()}
    code = lowered.get("crs") or lowered.get("srid") or lowered.get("epsg")
    crs = f"EPSG:{code}" if code and code.isdecimal() else code
    return {"type": "Feature", "properties": properties, "geometry": geometry, "crs": crs}


def _restored(cell: str, geometries: list[_Geometry]) -> str:
    return _MARKED.sub(lambda match: geometries[int(match[1])].text, cell)


def wkt_features(text: str, notes: CountedNotes) -> list[Feature]:
    """A feature for each row. Its own body and system apply to it, as in any table."""
    marked, geometries = _cut_out(text.replace(_MARK, "\ufffd"))
    rows = list(_named_rows(marked, notes))
    column = _geometry_column([row for row in rows if isinstance(row, dict)], geometries, notes)
    records = (_record(row, column, geometries) if isinstance(row, dict) else row for row in rows)
    features = geojson_features(records, notes)
    for feature in features:
        own = {name.lower(): cell for name, cell in feature.carried.items() if cell}
        has_axes = own.keys() >= {"ax", "ay", "b"}
        names = _ROW_SETTINGS if has_axes else _ROW_SETTINGS[:2]
        settings = {name: own[name] for name in names if name in own}
        for name in settings:
            notes.add(f"the column {quoted(name)} applies to its row, in place of the options")
        for boundary in feature.boundaries if settings else ():
            for vertex in boundary.vertices:
                vertex.update(settings)
    return features
