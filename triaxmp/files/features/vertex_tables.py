"""From a table with one vertex in each row to its features and their rings."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from enum import Enum, auto

from triaxmp.errors import InputError, quoted
from triaxmp.files.features.model import Boundary, CountedNotes, Feature, Role
from triaxmp.files.features.ring_columns import RingColumns, ring_columns
from triaxmp.files.reader import Reader
from triaxmp.files.schema import Row, Schema
from triaxmp.files.text.lines import EncodedText

_MISSING = ("nan", "na")
# MATLAB and R separate polygons by a row of missing values, and GMT by a line that starts with >.
_MISSING_ROW = re.compile(r'(?i)[\s,;"]*+(?:nan?\b[\s,;"]*+){2,}')
_SEGMENT = re.compile(r'\s*+"?>(?P<title>.*)')
_SEGMENT_IS_A_HOLE = re.compile(r"(?:^|\s)-Ph\b")


class _Gap(Enum):
    """What stands between a row and the one before it."""

    NONE = auto()
    BLANK = auto()
    SEPARATOR = auto()


@dataclass
class _Vertex:
    row: Row
    gap: _Gap = _Gap.NONE
    starts_a_hole: bool = False
    title: str = ""


@dataclass
class _Ring:
    rows: list[Row]
    is_hole: bool

    def is_closed(self) -> bool:
        return len(self.rows) > 3 and self.rows[0].values == self.rows[-1].values


@dataclass
class _Draft:
    """A feature whose rows are being collected. ``neighbours`` are adjacent rows that may belong to it."""

    title: str
    rings: list[_Ring] = field(default_factory=list)
    neighbours: list[Row] = field(default_factory=list)


def _is_separator(line: str) -> bool:
    return bool(_SEGMENT.match(line) or _MISSING_ROW.fullmatch(line))


def _vertices(table: Reader, separators: dict[int, str]) -> Iterator[_Vertex]:
    """The rows, each with what the lines above it say. ``separators`` has such lines by their numbers."""
    last_line = 0
    for row in table:
        if all(row.values.get(name, "").lower() in _MISSING for name in ("lat", "lon")):
            separators[row.line] = ""
            continue
        vertex = _Vertex(row, _Gap.BLANK if table.starts_block else _Gap.NONE)
        for line in (separators[n] for n in range(last_line, row.line) if n in separators):
            vertex.gap = _Gap.SEPARATOR
            if segment := _SEGMENT.match(line):
                vertex.title = segment["title"].strip(" \t,;")
            if _SEGMENT_IS_A_HOLE.search(line):
                vertex.starts_a_hole = True
        last_line = row.line
        yield vertex


def _has_changed(row: Row, latest: dict[str, str], names: Sequence[str | None]) -> bool:
    return any(row.carried[n] != latest[n] for n in names if n in row.carried and n in latest)


def _drafts(vertices: Sequence[_Vertex], columns: RingColumns, notes: CountedNotes) -> list[_Draft]:
    drafts: list[_Draft] = []
    has_separators = any(vertex.gap is _Gap.SEPARATOR for vertex in vertices[1:])
    latest: dict[str, str] = {}  # the last cell of each column, as a bad row has none
    for vertex in vertices:
        row = vertex.row
        gap = vertex.gap
        if gap is _Gap.BLANK and has_separators and drafts:
            notes.add(
                "a blank row is skipped, as other rows separate the polygons", f"line {row.line}"
            )
            gap = _Gap.NONE
        is_hole = vertex.starts_a_hole or columns.is_hole(row)
        starts_a_feature = not drafts or _has_changed(row, latest, [columns.label])
        starts_a_ring = gap is _Gap.SEPARATOR or _has_changed(row, latest, columns.rings)
        if gap is not _Gap.NONE and not columns.label:
            starts_a_feature = True
        elif gap is _Gap.BLANK and not (starts_a_feature or starts_a_ring):
            label = quoted(columns.label)
            if not drafts[-1].rings[-1].is_closed():
                message = (
                    f"a blank row within one {label} is skipped; with --by - it starts a polygon"
                )
                notes.add(message, f"line {row.line}")
            elif columns.rings:
                starts_a_ring = True
            else:
                message = (
                    f"a blank row after a closed ring starts another polygon of the same {label}"
                )
                notes.add(message, f"line {row.line}")
                starts_a_feature = True
        # Where nothing names the features, or only their rings do, a hole belongs to the ring before it.
        if drafts and is_hole and starts_a_feature and not columns.names_features:
            starts_a_feature = False
            starts_a_ring = True
        if starts_a_feature:
            before = drafts[-1].rings[-1].rows[-1:] if drafts and gap is _Gap.NONE else []
            drafts.append(_Draft(vertex.title, neighbours=before))
        if starts_a_feature or starts_a_ring:
            drafts[-1].rings.append(_Ring([], is_hole))
        drafts[-1].rings[-1].rows.append(row)
        latest |= row.carried
    return drafts


def _closed_rings(ring: _Ring) -> list[_Ring]:
    """Split a run of vertices if it consists wholly of closed rings with different first vertices."""
    found = [_Ring([], ring.is_hole)]
    for row in ring.rows:
        if found[-1].is_closed():
            found.append(_Ring([], ring.is_hole))
        found[-1].rows.append(row)
    starts = {tuple(one.rows[0].values.values()) for one in found}
    return found if found[-1].is_closed() and len(starts) == len(found) else [ring]


def _feature(draft: _Draft, has_roles: bool, has_parts: bool) -> Feature:
    """The finished feature. A bad row just before it also fails it, as that may be one of its vertices."""
    rows = [row for ring in draft.rings for row in ring.rows]
    carried = {
        name: cell
        for name, cell in rows[0].carried.items()
        if all(row.carried.get(name, cell) == cell for row in rows)
    }
    if draft.title:
        carried.setdefault("segment", draft.title)
    boundaries = []
    for ring in draft.rings:
        if has_roles:
            role = Role.HOLE if ring.is_hole else Role.OUTER
        else:
            role = Role.NESTED if has_parts else Role.SIGNED
        name = f"the ring from line {ring.rows[0].line}" if len(draft.rings) > 1 else ""
        boundaries.append(Boundary(name, [row.values for row in ring.rows], role))
    doubtful = [row for row in draft.neighbours if not row.carried]
    faults = (f"line {row.line}: {row.error}" for row in rows + doubtful if row.error)
    name = f"the polygon from line {rows[0].line} to line {rows[-1].line}"
    return Feature(name, carried, boundaries, next(faults, None))


def table_features(
    text: str, schema: Schema, names: str | None, by: str | None, notes: CountedNotes
) -> list[Feature]:
    """The features of a table. ``names`` and ``by`` are what --columns and --by say."""
    lines = text.split("\n")
    separators = {n: line for n, line in enumerate(lines, start=1) if _is_separator(line)}
    plain = ("" if n in separators else line for n, line in enumerate(lines, start=1))
    table = Reader(EncodedText(plain), schema, names)
    vertices = list(_vertices(table, separators))
    if not vertices:
        raise InputError("the input has no rows")
    columns = ring_columns([vertex.row for vertex in vertices], table.carried, by)
    for message in table.notes:
        if message != f"the column {quoted(columns.label, 60)} is not used":  # such as map_unit
            notes.add(message)
    if any(map(_SEGMENT.match, separators.values())) and not (table.titles or schema.lon_first):
        notes.add("the first column is read as the latitude; for GMT's order add --lon-first")
    labels = {vertex.row.carried.get(columns.label or "") for vertex in vertices} - {None}
    if by is None and len(labels) > 1:
        notes.add(f"each change of {quoted(columns.label)} starts a polygon; see --by")
    drafts = _drafts(vertices, columns, notes)
    for draft in drafts:
        count = len(draft.rings)
        draft.rings = [closed for ring in draft.rings for closed in _closed_rings(ring)]
        if len(draft.rings) > count:
            place = f"line {draft.rings[0].rows[0].line}"
            notes.add("where this polygon returns to its first vertex, another ring starts", place)
    has_roles = bool(columns.role) or any(vertex.starts_a_hole for vertex in vertices)
    has_parts = any(len(draft.rings) > 1 for draft in drafts)
    if has_parts:
        notes.add(
            "polygons have several rings here, so each area is that of its parts less its holes"
        )
    return [_feature(draft, has_roles, has_parts) for draft in drafts]
