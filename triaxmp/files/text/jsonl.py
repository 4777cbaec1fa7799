"""A line of JSON Lines as cells. Numbers stay the text that they were written as."""

import json
import re
from typing import Any

from triaxmp.errors import InputError

ADVICE = "JSON Lines has one complete object on each line, with no array around them"
_FEATURE_MEMBERS = frozenset("type id geometry properties bbox crs".split())


class Members(list[tuple[str, Any]]):
    """The members of a JSON object in order, so that a repeated key is seen."""


class _Number(str):
    """A number as it was written."""


DECODER = json.JSONDecoder(
    parse_float=_Number, parse_int=_Number, parse_constant=_Number, object_pairs_hook=Members
)


class JsonCell(str):
    """A cell that remembers the JSON it came from, so that it can be written with its type."""

    source: str


def _source(value: Any) -> str:
    if isinstance(value, Members):
        return "{" + ", ".join(f"{json.dumps(k)}: {_source(inner)}" for k, inner in value) + "}"
    if isinstance(value, list):
        return f"[{', '.join(map(_source, value))}]"
    return str(value) if isinstance(value, _Number) else json.dumps(value)


def cell_of(value: Any) -> str:
    source = _source(value)
    text = "" if value is None else value if isinstance(value, str) else source
    # JSON can hold a lone surrogate, which UTF-8 cannot encode.
    cell = JsonCell(text.encode(errors="replace").decode().strip())
    cell.source = source
    return cell


def is_json(text: str) -> bool:
    return bool(re.match(r'\s*+(\{\s*+("|$)|\[\s*+([-0-9"{]|$))', text))


def is_document(text: str) -> bool:
    """Whether a first line opens one JSON document, in place of a first row."""
    return bool(re.match(r"\s*+([\[{]\s*+$|\[\s*+\{)", text))


def is_geojson_object(text: str) -> bool:
    """Whether a text starts a collection of GeoJSON, or is a line with only the members of a feature."""
    if re.match(r'\s*+\{\s*+"type"\s*+:\s*+"FeatureCollection"', text):
        return True
    try:
        keys, _ = json_cells(text)
    except InputError:
        return False
    return {"type", "geometry"} <= set(keys or ()) <= _FEATURE_MEMBERS


def json_cells(text: str) -> tuple[list[str] | None, list[str]]:
    """The keys and the values of an object, or None and the values of an array."""
    try:
        parsed = DECODER.decode(text)
        if isinstance(parsed, Members):
            return [str(cell_of(key)) for key, _ in parsed], [cell_of(value) for _, value in parsed]
        if isinstance(parsed, list):
            return None, [cell_of(value) for value in parsed]
    except (ValueError, RecursionError):
        pass
    raise InputError(f"not a JSON object; {ADVICE}")
