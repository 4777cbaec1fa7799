"""Which columns of a table of vertices tell its features apart, and which their parts and holes."""

import re
from collections.abc import Sequence
from itertools import groupby
from typing import NamedTuple

from triaxmp.errors import InputError, quoted
from triaxmp.files.schema import Row
from triaxmp.files.vocabulary.words import words

_LABELS = frozenset("polygon poly feature region shape crater unit id fid name label".split())
_RINGS = frozenset("ring part piece group subgroup subid".split())
_LEVEL = re.compile(r"L[123]")  # as R's sf numbers rings, parts and features
_HOLES = frozenset("hole holes inner interior".split())
_OUTERS = frozenset("outer exterior shell".split())
_YES = frozenset("true t yes y".split())
_NO = frozenset(["", *"false f no n na 0 0.0".split()])


class RingColumns(NamedTuple):
    """A change of ``label`` starts a feature, and one of ``rings`` a ring. ``role`` marks the holes."""

    label: str | None = None
    rings: tuple[str, ...] = ()
    role: str | None = None

    @property
    def names_features(self) -> bool:
        """Whether there is a label, and one that does more than number the rings."""
        return self.label is not None and _RINGS.isdisjoint(words(self.label))

    def is_hole(self, row: Row) -> bool:
        cell = row.carried.get(self.role or "", "").lower()
        return cell not in _NO and _OUTERS.isdisjoint(words(cell))


def _cells(rows: Sequence[Row], name: str) -> list[str]:
    return [row.carried[name] for row in rows if name in row.carried]


def _marks_holes(name: str, rows: Sequence[Row]) -> bool:
    """Whether a column says yes or no under a name such as hole, or has words such as outer and inner."""
    values = {cell.lower() for cell in _cells(rows, name)}
    if _HOLES.intersection(words(name)) and values & _NO:
        return all(value in _YES | _NO or value.isdecimal() for value in values)
    said = {word for value in values for word in words(value[:80]) if not word.isdecimal()}
    is_about_rings = said <= _HOLES | _OUTERS | {"ring"}
    return is_about_rings and bool(said & _OUTERS or (said & _HOLES and "" in values))


def _question(names: Sequence[str]) -> InputError:
    return InputError(
        f"does a change of {' or of '.join(map(quoted, names))} start a polygon? "
        "Name the column with --by, or give --by - for none"
    )


def _label(runs: dict[str, tuple[int, ...]], rings: list[str]) -> str | None:
    """The column of the features, from the lengths of the runs of equal cells in each."""
    others = [name for name in runs if name not in rings]
    named = [name for name in others if _LABELS.intersection(words(name))]
    if changing := [name for name in named if len(runs[name]) > 1]:
        if len({runs[name] for name in changing}) > 1:
            raise _question(changing)
        return changing[0]
    levels = sorted(filter(_LEVEL.fullmatch, rings))
    coarsest = min(rings, key=lambda name: len(runs[name]), default=None)
    label = next(iter(named), levels[-1] if levels else coarsest)
    known = [runs[name] for name in rings if label == name or named]
    suspects = [name for name in others if len(runs[name]) > 1 and min(runs[name]) > 2]
    if suspects := [name for name in suspects if runs[name] not in known]:
        raise _question(suspects)
    return label


def ring_columns(rows: Sequence[Row], names: Sequence[str], by: str | None) -> RingColumns:
    """The columns among ``names`` that arrange the rows. ``by`` is the user's label, or - for none."""
    if by == "-":
        return RingColumns()
    if by is not None and by not in names:
        known = ", ".join(names) or "it has none"
        raise InputError(
            f"by = {quoted(by)}: must be - or a column other than the coordinates: {known}"
        )
    role = next((name for name in names if name != by and _marks_holes(name, rows)), None)
    runs = {}
    for name in names:
        lengths = tuple(len(list(run)) for _, run in groupby(_cells(rows, name)))
        # A column that changes from row to row is about the vertices.
        if name != role and max(lengths, default=0) > 2 and any(_cells(rows, name)):
            runs[name] = lengths
    rings = [name for name in runs if _RINGS.intersection(words(name)) or _LEVEL.fullmatch(name)]
    label = by or _label(runs, rings)
    rings = [name for name in rings if name != label] + ([role] if role else [])
    return RingColumns(label, tuple(rings), role)
