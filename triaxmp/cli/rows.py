"""Solved rows as lines of output."""

from collections.abc import Iterable, Iterator, Mapping, Sequence

from triaxmp.cli.requests import Request, echoed
from triaxmp.files.schema import AXES, PATH, Row, angle_kind, with_lon_first
from triaxmp.files.writers.tables import for_terminal, formatted
from triaxmp.numeric.exact import exact
from triaxmp.numeric.notation import exact_sexagesimal

Solved = tuple[Row, list[str] | str]


def renamed(names: Sequence[str], reserved: Sequence[str]) -> list[str]:
    """The names of input columns, with _in added to any that a ``reserved`` result column has."""
    taken = set(reserved)
    renamed = []
    for name in names:
        while name in taken:
            name += "_in"
        taken.add(name)
        renamed.append(name)
    return renamed


def for_text(field: str, echo: str, dms: bool) -> str:
    """An input value for text output. An angle that is a ratio is shown in seconds, if that is exact."""
    if angle_kind(field) and (dms or "/" in echo):
        return exact_sexagesimal(exact(echo, field)) or echo
    return echo


def text_line(cells: Mapping[str, str], fields: Sequence[str], lon_first: bool) -> str:
    return " ".join(cells[field] for field in (with_lon_first(fields) if lon_first else fields))


def in_format(
    columns: Sequence[str],
    rows: Iterable[Sequence[str]],
    form: str,
    lon_first: bool,
    carried: int = 0,
) -> Iterator[str]:
    """The lines of a table. ``lon_first`` does not reorder the first ``carried`` columns."""
    if not lon_first:
        return formatted(columns, rows, form)
    names = [*columns[:carried], *with_lon_first(columns[carried:])]
    order = [*range(carried), *(columns.index(name, carried) for name in names[carried:])]
    return formatted(names, ([row[index] for index in order] for row in rows), form)


def _echo(problem: Request, row: Row, field: str) -> str:
    system = row.values.get("system") or problem.angles
    return echoed(field, row.values.get(field, ""), problem.digits, system)


def _as_text(problem: Request, row: Row, result: list[str] | str) -> str:
    if isinstance(result, str):
        return for_terminal(f"ERROR: line {row.line}: {result}")
    cells = dict(zip(problem.results, result, strict=True))
    if not problem.full:
        return text_line(cells, problem.in_text, problem.lon_first).strip() or "none"
    cells |= {f: for_text(f, _echo(problem, row, f), problem.dms) for f in problem.schema.required}
    return text_line(cells, PATH, problem.lon_first)


def output_lines(
    problem: Request,
    solved: Iterable[Solved],
    form: str,
    fields: Sequence[str],
    carried: Sequence[str],
) -> Iterator[str]:
    if form == "text":
        yield from (_as_text(problem, *pair) for pair in solved)
        return
    known = (*AXES, *problem.schema.layouts[-1])
    inputs = [field for field in known if field in fields or field in problem.schema.required]
    results = [*problem.results, "error"]
    ours = [*renamed(inputs, results), *results]
    # After a conversion, an input column that names a system would seem to describe the results.
    is_between = "lat" in problem.schema.required and "lat" in problem.results
    reserved = [*ours, *(name for name in carried if is_between and "system" in name.lower())]

    def cells(row: Row, result: list[str] | str) -> list[str]:
        given = [row.carried.get(name, "") for name in carried]
        given += [_echo(problem, row, field) for field in inputs]
        if isinstance(result, str):
            return [*given, *[""] * len(problem.results), f"line {row.line}: {result}"]
        return [*given, *result, ""]

    columns = [*renamed(carried, reserved), *ours]
    rows = (cells(*pair) for pair in solved)
    yield from in_format(columns, rows, form, problem.lon_first, len(carried))
