"""The option ``--columns``, with which the user says what the columns of a table are."""

import re
from collections.abc import Mapping, Sequence

from triaxmp.errors import InputError, counted, quoted
from triaxmp.files.vocabulary.column_names import meaning_of
from triaxmp.files.vocabulary.units import UNITS
from triaxmp.files.vocabulary.words import words

SKIP = "-"
ColumnNames = str | Sequence[str] | Mapping[str, str | int]


class ColumnsOption:
    """A name for every column in order, as in ``lon,lat,-``, or for some, as in ``lat=Breite,lon=3``."""

    def __init__(self, given: ColumnNames) -> None:
        self._given = given
        if isinstance(given, Mapping):
            items = [f"{name}={column}" for name, column in given.items()]
        elif isinstance(given, str):
            items = given.split(",") if "," in given or "=" in given else given.split()
        else:
            items = list(map(str, given)) if isinstance(given, Sequence) else []
        pairs = [[side.strip() for side in item.split("=", 1)] for item in items]
        if len({len(pair) for pair in pairs}) != 1 or any(p[1:] in ([""], ["0"]) for p in pairs):
            raise self._refusal(
                "either name every column in order, as in lon,lat,- or pick some by title or number, "
                "as in lat=Y,lon=2"
            )
        self.names = [SKIP if pair[0] in ("", "_", "skip") else pair[0] for pair in pairs]
        self._places = [pair[1] for pair in pairs if pair[1:]]

    def _refusal(self, cause: str) -> InputError:
        return InputError(f"columns = {quoted(self._given, 80)}: {cause}")

    @property
    def width(self) -> int | None:
        """The count of columns, if all are named."""
        return None if self._places else len(self.names)

    @property
    def needs_header(self) -> bool:
        return not all(place.isdecimal() for place in self._places)

    def _find(self, cells: Sequence[str]) -> dict[int, str] | None:
        """The position of each column that is named. Either side of = may be the file's name."""
        places = {cell.lower(): index for index, cell in enumerate(cells)}
        places = {str(index + 1): index for index in range(len(cells))} | places
        places |= {cell: index for index, cell in enumerate(cells)}
        for names, theirs in ((self.names, self._places), (self._places, self.names)):
            found = [places.get(place, places.get(place.lower())) for place in theirs]
            if None not in found and all(name == SKIP or meaning_of(name) for name in names):
                return {i: name for i, name in zip(found, names, strict=True) if i is not None}
        return None

    def is_header(self, cells: Sequence[str]) -> bool:
        return self._find(cells) is not None

    def titles(self, cells: Sequence[str]) -> list[str]:
        """A header's names with the user's applied. Without a header, ``cells`` are empty strings."""
        chosen = dict(enumerate(self.names)) if self.width == len(cells) else None
        chosen = self._find(cells) if self._places else chosen
        if chosen is None:
            listed = f": {quoted(', '.join(cells), 120)}" if any(cells) else ""
            raise self._refusal(f"the table has {counted(len(cells), 'column')}{listed}")
        taken = {_identity(name) for name in chosen.values()} - {None}
        titles = [SKIP if _identity(cell) in taken else cell for cell in cells]
        for index, name in chosen.items():
            titles[index] = _with_unit_of(name, cells[index])
        return titles


def _identity(name: str) -> tuple[str, str, str] | None:
    meaning = meaning_of(name)
    return (meaning.quantity, meaning.end, meaning.part) if meaning else None


def _with_unit_of(name: str, cell: str) -> str:
    """A name without a unit keeps the one that the file's own name has."""
    meaning = meaning_of(name)
    if meaning is None or meaning.units or meaning.part:
        return name
    known = (word for word in words(cell[:120]) if word in UNITS)
    units = [word for word in known if UNITS[word].kind == meaning.kind]
    said = units[-1:]
    own = meaning_of(cell)
    if own and own.is_negated and meaning.quantity in ("lat", "lon"):
        said.append("south" if meaning.quantity == "lat" else "west")
    elif own and own.has_sense and meaning.quantity == "lon":
        said.append("east")
    return f"{name} [{' '.join(said)}]" if said else name


def is_numbering(cells: Sequence[str]) -> bool:
    """Whether a header only numbers its columns, as V1, V2 does. Row names may come first."""
    named = list(cells[1:] if cells[0] in ("", "Unnamed: 0") else cells)
    matches = [re.fullmatch(r"([^\W\d]*+[ ._:]*+)([0-9]{1,5})", cell) for cell in named]
    found = [(match[1], int(match[2])) for match in matches if match]
    if len(found) < max(2, len(named)) or not (found[0][0] or (not found[0][1] and not cells[0])):
        return False
    return found[0][1] < 2 and found == [(found[0][0], found[0][1] + i) for i in range(len(found))]
