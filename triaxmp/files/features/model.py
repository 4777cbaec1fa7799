"""What every reader of polygons gives: features, their boundaries, and notes with counts."""

from collections.abc import Mapping
from enum import Enum, auto
from typing import Any, NamedTuple


class Role(Enum):
    """How a ring counts in its feature."""

    OUTER = auto()
    HOLE = auto()
    SIGNED = auto()  # the only ring of a plain list of vertices, whose area has a sign
    NESTED = auto()  # a hole if it lies in an odd number of the other rings, or else outer


class Boundary(NamedTuple):
    """One ring. Each vertex has the values of a row, and holes lie in the outer rings of their ``part``."""

    name: str
    vertices: list[dict[str, Any]]
    role: Role = Role.SIGNED
    part: int = 1


class Feature(NamedTuple):
    """A region that gets one row of results. ``fault`` says why it is unusable, and ``crs`` names its CRS."""

    name: str
    carried: Mapping[str, str]
    boundaries: list[Boundary]
    fault: str | None = None
    crs: str | None = None


class Collection(NamedTuple):
    """The features of one input. ``form`` is GeoJSON, WKT or GMT, or None for a table of vertices."""

    features: list[Feature]
    form: str | None = None


def within(name: str, message: object) -> str:
    """A message with the name of the place that it is about, if that has one."""
    return f"{name}: {message}" if name else str(message)


class CountedNotes:
    """Each kind of note once, with the first place that it applies to and the count of all.

    >>> notes = CountedNotes()
    >>> notes.add("it is odd", "ring 1"), notes.add("it is odd", "ring 5")
    (None, None)
    >>> notes.take()
    ['ring 1: it is odd (2 times in all)']
    """

    def __init__(self) -> None:
        self._places: dict[str, list[str]] = {}
        self._harmless: set[str] = set()

    def add(self, message: str, place: str = "") -> None:
        """Without a place, the note is about the whole input, and has no count."""
        self._places.setdefault(message, []).append(place)

    def inform(self, message: str) -> None:
        """Add a note that says how the input was read, and is not a warning."""
        self._harmless.add(message)
        self.add(message)

    def take(self, doubts_only: bool = False) -> list[str]:
        """The notes since the last call."""
        lines = []
        for message, places in self._places.items():
            if doubts_only and message in self._harmless:
                continue
            count = f" ({len(places):,} times in all)" if places[0] and len(places) > 1 else ""
            lines.append(within(places[0], message) + count)
        self._places.clear()
        return lines
