"""The table of named bodies, and finding one by its name or its NAIF number."""

import csv
import re
from functools import cache
from numbers import Integral
from pathlib import Path
from typing import Any, NamedTuple

from gmpy2 import mpq

from triaxmp.errors import InputError, quoted

_BY_FLATTENING = {"wgs84": ("WGS 84", "298.257223563"), "grs80": ("GRS 80", "298.257222101")}
_EQUATORIAL_RADIUS = 6378137  # of both


class Entry(NamedTuple):
    """A row of the table of bodies. The semi-axes are exact, and in metres."""

    axes: tuple[Any, Any, Any]
    naif: int | None
    source: str


@cache
def entries() -> dict[str, Entry]:
    with Path(__file__).with_name("bodies.csv").open(encoding="utf-8", newline="") as file:
        found = {
            name: Entry((ax, ay, b), int(naif) if naif else None, source)
            for name, naif, ax, ay, b, source in list(csv.reader(file))[1:]
        }
    for name, (title, inverse) in _BY_FLATTENING.items():
        a = _EQUATORIAL_RADIUS
        source = f"{title}: a = {a}, f = 1/{inverse}"
        found[name] = Entry((a, a, a - a / mpq(inverse)), None, source)
    return found


def key_of(body: Any) -> str:
    """A name or a number as a lookup key: in lower case, without inner spaces, hyphens and underscores."""
    if isinstance(body, bool) or not isinstance(body, str | Integral):
        raise InputError(f"body = {quoted(body)}: must be a name or a NAIF number")
    text = body if isinstance(body, str) else quoted(body)
    return re.sub(r"(?<=\w)[\s_-]+(?=\w)", "", text[:200].strip().lower())


@cache
def _names() -> dict[str, str]:
    numbers = {str(entry.naif): name for name, entry in entries().items() if entry.naif}
    return numbers | {key_of(name): name for name in entries()}


def unknown(body: Any) -> InputError:
    """The error for a body that is not in the table, with the names that are spelt similarly."""
    import difflib

    names = {key: name for key, name in _names().items() if not key.isdecimal()}
    key = key_of(body)
    near = difflib.get_close_matches(key, names, 3)
    near += [known for known in names if len(key) > 3 and key in known]
    guesses = " or ".join(list(dict.fromkeys(names[match] for match in near))[:3])
    advice = f"did you mean {guesses}? " if guesses else ""
    if key.isdecimal():
        advice = f'a number is read as a NAIF ID, so write "EPSG:{key}" if it is an EPSG code; '
    return InputError(
        f"body = {quoted(body)}: no such body; {advice}"
        "the command `triaxmp bodies` lists the known ones, such as earth"
    )


def find(body: Any) -> Entry | None:
    name = _names().get(key_of(body))
    return None if name is None else entries()[name]
