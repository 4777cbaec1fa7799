"""Reading the radii of a body from a SPICE text kernel.

A kernel mixes comments with data blocks, each of which runs from a ``begindata`` marker to a
``begintext`` marker. Only the data blocks are read.
"""

import codecs
import re
from collections import deque
from collections.abc import Iterator
from difflib import get_close_matches
from os import PathLike
from typing import Any

from triaxmp.catalog import named as catalog
from triaxmp.errors import InputError, counted, quoted

_MOST_BYTES = 1 << 26
_EARTH = 399
_PUNCTUATION = ("(", ")", "=", "+=", "'")
_MOST_LISTED = 20
_TOKEN = re.compile(r"'(?:[^']|'')*+'|\+=|[=()]|(?:(?!\+=)[^\s,=()'])++|'")


def _read_text(path: Any) -> str:
    if not isinstance(path, str | PathLike):
        raise InputError("it must be the path of a file")
    try:
        with open(path, "rb") as file:
            data = file.read(_MOST_BYTES + 1)
    except (OSError, ValueError) as error:
        raise InputError(f"cannot read it: {getattr(error, 'strerror', None) or error}") from None
    if data.startswith((b"DAF/", b"NAIF/DAF", b"DAS/")):
        raise InputError("it is a binary kernel, which holds no radii; give a text kernel (.tpc)")
    if len(data) > _MOST_BYTES:
        raise InputError(
            f"it is over {_MOST_BYTES >> 20} MiB, which is too large for a text kernel"
        )
    is_utf16 = data.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE))
    return data.decode("utf-16" if is_utf16 else "utf-8-sig", "replace")


def _tokens(text: str) -> Iterator[tuple[int, str]]:
    """The tokens of the data blocks, with their line numbers. A marker must be alone on its line."""
    is_data = has_data = False
    for number, line in enumerate(re.split(r"\r\n?|\n", text), start=1):
        if line.strip() in ("\\begindata", "\\begintext"):
            is_data = line.strip() == "\\begindata"
            has_data |= is_data
        elif is_data:
            yield from ((number, token) for token in _TOKEN.findall(line))
    if not has_data:
        raise InputError("it has no \\begindata line, so it is not a SPICE text kernel")


def _values(tokens: deque[tuple[int, str]]) -> list[str] | None:
    """Remove and return the values of one assignment, or None if it is malformed.

    They are those in parentheses, or else the rest of the line.
    """
    values = []
    if tokens and tokens[0][1] == "(":
        tokens.popleft()
        while tokens and tokens[0][1] not in _PUNCTUATION:
            values.append(tokens.popleft()[1])
        return values if tokens and tokens.popleft()[1] == ")" else None
    line = tokens[0][0] if tokens else 0
    while tokens and tokens[0][0] == line and tokens[0][1] not in _PUNCTUATION:
        if values and len(tokens) > 1 and tokens[1][1] in ("=", "+="):
            break  # the name of another assignment
        values.append(tokens.popleft()[1])
    return values or None


def _variables(text: str) -> dict[str, list[str]]:
    """The values of each variable. A later = replaces them, and += appends to them."""
    variables: dict[str, list[str]] = {}
    tokens = deque(_tokens(text))
    while tokens:
        line, name = tokens.popleft()
        sign = tokens.popleft()[1] if tokens else ""
        values = _values(tokens)
        if sign not in ("=", "+=") or values is None:
            raise InputError(f"line {line}: expected NAME = ( VALUES ), starting at {quoted(name)}")
        if sign == "=":
            variables[name] = []
        variables.setdefault(name, []).extend(values)
    return variables


def _list_of_bodies(variables: dict[str, list[str]]) -> str:
    """The bodies whose radii a kernel holds, for a message."""
    names = {str(entry.naif): name for name, entry in catalog.entries().items()}
    codes = variables.get("NAIF_BODY_CODE", [])
    kernel_names = variables.get("NAIF_BODY_NAME", [])
    names |= zip(codes, kernel_names, strict=False)
    numbers = re.findall(r"(?m)^BODY(-?[0-9]+)_RADII$", "\n".join(variables))
    listed = [f"{number} ({names[number]})" if number in names else number for number in numbers]
    if listed[_MOST_LISTED:]:
        listed[_MOST_LISTED:] = ["and more"]
    if not listed:
        return "it holds no radii"
    return f"give the NAIF number of one of its bodies: {', '.join(listed)}"


def _naif_number(body: Any, variables: dict[str, list[str]]) -> str:
    """The NAIF number of a body. A name that the kernel defines takes precedence over the built-in ones."""
    names = [name.strip("'") for name in variables.get("NAIF_BODY_NAME", [])]
    codes = variables.get("NAIF_BODY_CODE", [])
    kernel_numbers = dict(zip(map(catalog.key_of, names), codes, strict=False))
    key = catalog.key_of(body)
    if key in kernel_numbers or re.fullmatch("-?[0-9]+", key):
        return kernel_numbers.get(key, key)
    if (entry := catalog.find(body)) is None:
        spellings = {catalog.key_of(name): name for name in (*catalog.entries(), *names)}
        near = get_close_matches(key, spellings, 1, 0.8)
        guess = f"did you mean {spellings[near[0]]}? " if near else ""
        raise InputError(
            f"body = {quoted(body)}: no such body; {guess}{_list_of_bodies(variables)}"
        )
    if entry.naif is None and key != "earth":
        raise InputError(
            f"body = {quoted(body)}: this ellipsoid has no NAIF number to look up in a kernel; "
            f"that of the Earth is {_EARTH}"
        )
    return str(entry.naif or _EARTH)


def radii(path: Any, body: Any) -> tuple[str, list[str]]:
    """The name of the variable with a body's radii, and the three radii as text, in kilometres."""
    variables = _variables(_read_text(path))
    name = f"BODY{_naif_number(body, variables)}_RADII"
    if name not in variables:
        raise InputError(f"it has no {name} in its data blocks; {_list_of_bodies(variables)}")
    if len(variables[name]) != 3:
        raise InputError(f"{name} has {counted(len(variables[name]), 'value')}, not 3 radii")
    return name, variables[name]
