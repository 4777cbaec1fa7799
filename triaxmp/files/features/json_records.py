"""The records of a GeoJSON text: one document, or a sequence. Numbers keep all their digits."""

import json
import re
from typing import Any

from triaxmp.errors import InputError
from triaxmp.files.features.geojson import Unreadable
from triaxmp.files.text.jsonl import DECODER, Members

_RECORD_MARK = "\x1e"  # which starts each text of a sequence, in RFC 8142
_BLANK = re.compile(r"[\s\ufeff\x1e]*")
_HAS_A_TYPE = re.compile(r'"type"\s*:\s*"(Feature|Geometry|Multi|Polygon"|Point"|LineString")')
_OTHER_FORMATS = {
    "TopoJSON": re.compile(r'"type"\s*:\s*"Topology"'),
    "Esri JSON": re.compile(r'"geometryType"\s*:\s*"esri|[{,]\s*"rings"\s*:\s*\[\s*\[\s*\['),
}


def _after_blanks(text: str, place: int = 0) -> int:
    match = _BLANK.match(text, place)
    return match.end() if match else place


def is_geojson(text: str) -> bool:
    """Whether a text is GeoJSON. Other formats of polygons in JSON raise InputError."""
    if not text.startswith(("{", "["), _after_blanks(text)):
        return False
    is_typed = bool(_HAS_A_TYPE.search(text))
    for name, pattern in _OTHER_FORMATS.items():
        if (name == "TopoJSON" or not is_typed) and pattern.search(text):
            raise InputError(f"the input is {name}, which is not read; convert it to GeoJSON")
    return is_typed


def _decoded(text: str, first_line: int) -> list[Any]:
    """The values of a text, up to one that is broken. That and the rest are one unreadable record."""
    records: list[Any] = []
    place = 0
    while (place := _after_blanks(text, place)) < len(text):
        try:
            value, place = DECODER.raw_decode(text, place)
        except json.JSONDecodeError as error:
            where = f"line {first_line + error.lineno - 1}, column {error.colno}"
            return [*records, Unreadable(f"the GeoJSON is broken at {where}: {error.msg}")]
        except RecursionError:
            return [*records, Unreadable("the GeoJSON is nested too deeply")]
        records += value if type(value) is list else [value]
    return records


def _decoded_apart(text: str, separator: str) -> list[Any]:
    records = []
    line = 1
    for piece in text.split(separator):
        records += _decoded(piece.rstrip(), line)
        line += (piece + separator).count("\n")
    return records


def _has_one_record_per_line(text: str, records: list[Any]) -> bool:
    """Whether a text is a sequence of lines, and not one document with a feature on each."""
    objects = sum(isinstance(record, Members) for record in records)
    return 2 * objects >= len(records) and not re.search(r"\}\s*,[ \t\r]*\n\s*\{", text)


def json_records(text: str) -> list[Any]:
    """Each record, or an ``Unreadable`` in its place. If there is no other, that raises InputError."""
    if _RECORD_MARK in text:
        records = _decoded_apart(text, _RECORD_MARK)
    else:
        records = _decoded(text, 1)
        if records and isinstance(records[-1], Unreadable):
            by_lines = _decoded_apart(text, "\n")
            records = by_lines if _has_one_record_per_line(text, by_lines) else records
    if records and all(isinstance(record, Unreadable) for record in records):
        raise InputError(records[0].cause)
    return records
