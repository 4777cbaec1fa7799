"""A line of JSON Lines as cells. Numbers stay the text that they were written as."""

import json
import re
from typing import Any

from triaxmp.errors import InputError

ADVICE = "JSON Lines has one complete object on each line, with no array around them"


class _Object(list[tuple[str, Any]]):
    """The members in order, so that a repeated key is seen."""


def _plain(value: Any) -> Any:
    if isinstance(value, _Object):
        return {key: _plain(inner) for key, inner in value}
    return [_plain(inner) for inner in value] if isinstance(value, list) else value


def _cell(value: Any) -> str:
    if value is None:
        return ""
    text = value if isinstance(value, str) else json.dumps(_plain(value), ensure_ascii=False)
    return text.encode(errors="replace").decode().strip()  # JSON can hold half a character


def is_json(text: str) -> bool:
    return bool(re.match(r'\s*+(\{\s*+("|$)|\[\s*+([-0-9"{]|$))', text))


def is_document(text: str) -> bool:
    """Whether a first line opens one JSON document, in place of a first row."""
    return bool(re.match(r"\s*+([\[{]\s*+$|\[\s*+\{)", text))


def json_cells(text: str) -> tuple[list[str] | None, list[str]]:
    """The keys and the values of an object, or None and the values of an array."""
    try:
        parsed = json.loads(
            text, parse_float=str, parse_int=str, parse_constant=str, object_pairs_hook=_Object
        )
        if isinstance(parsed, _Object):
            return [_cell(key) for key, _ in parsed], [_cell(value) for _, value in parsed]
        if isinstance(parsed, list):
            return None, [_cell(value) for value in parsed]
    except (ValueError, RecursionError):
        pass
    raise InputError(f"not a JSON object; {ADVICE}")
