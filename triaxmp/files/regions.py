"""From the rows of a table of vertices to its polygons."""

from collections.abc import Iterator, Mapping, Sequence
from itertools import groupby, pairwise
from typing import NamedTuple

from triaxmp.errors import InputError, quoted
from triaxmp.files.reader import Reader
from triaxmp.files.schema import Row
from triaxmp.files.vocabulary.words import words

_LABELS = frozenset("polygon feature region shape ring part crater unit id fid name label".split())


class Boundary(NamedTuple):
    """The vertices of one ring, as the values of rows. ``sign`` is -1 for a hole, and 0 to keep its own."""

    name: str
    vertices: list[dict[str, str]]
    sign: int = 0


class Region(NamedTuple):
    """What gets one row of results, or a ``fault``. Each hole follows the boundary that holds it."""

    name: str
    carried: Mapping[str, str]
    boundaries: list[Boundary]
    fault: str | None = None


def _label_column(rows: Sequence[Row], table: Reader, by: str | None) -> str | None:
    """The column whose changes part the polygons, if there is one."""
    if by is not None:
        if by != "-" and by not in table.carried:
            known = ", ".join(table.carried) or "it has none"
            raise InputError(
                f"by = {quoted(by)}: must be - or a further column of the table: {known}"
            )
        return None if by == "-" else by
    cuts = {}
    for name in table.carried:
        cells = (row.carried[name] for row in rows if name in row.carried)
        runs = tuple(len(list(run)) for _, run in groupby(cells))
        if len(runs) > 1 and max(runs) > 2:
            cuts[name] = runs
    labels = [name for name in cuts if _LABELS.intersection(words(name))]
    if len({cuts[name] for name in labels}) == 1:
        table.notes.append(f"each change of {quoted(labels[0])} starts a polygon; see --by")
        return labels[0]
    if suspects := labels or [name for name, runs in cuts.items() if min(runs) > 2]:
        raise InputError(
            f"does a change of {' or of '.join(map(quoted, suspects))} start a polygon? "
            "Name the column with --by, or give --by - for none"
        )
    return None


def _region(rows: list[Row], neighbours: list[Row]) -> Region:
    """A bad row that has no label of its own may be a vertex of the polygon beside it."""
    carried = {
        name: cell
        for name, cell in rows[0].carried.items()
        if all(row.carried.get(name, cell) == cell for row in rows)
    }
    doubtful = [row for row in neighbours if not row.carried]
    faults = (f"line {row.line}: {row.error}" for row in rows + doubtful if row.error)
    boundary = Boundary("", [row.values for row in rows])
    name = f"the polygon from line {rows[0].line} to line {rows[-1].line}"
    return Region(name, carried, [boundary], next(faults, None))


def table_regions(table: Reader, by: str | None) -> Iterator[Region]:
    """Each run of rows with one label and no blank line."""
    rows, blanks = [], set()
    for row in table:
        rows.append(row)
        if table.starts_block:
            blanks.add(row.line)
    if not rows:
        raise InputError("the input has no rows")
    label = _label_column(rows, table, by)
    run, before, current = rows[:1], list[Row](), rows[0].carried.get(label or "")
    for last, row in pairwise(rows):
        own = row.carried.get(label or "", current)
        if row.line in blanks and label and own == current:
            table.notes.append(f"line {row.line}: a blank line parts {quoted(own)} in two polygons")
        if row.line in blanks or own != current:
            yield _region(run, before)
            run, before, current = [], [] if row.line in blanks else [last], own
        run.append(row)
    yield _region(run, before)
