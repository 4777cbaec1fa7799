"""Running a problem over its rows: values from the command line, or a table."""

from collections import deque
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace
from functools import partial
from typing import Any

from triaxmp.cli.delivery import Delivery, open_source, tell
from triaxmp.cli.problems import Problem, echoed, solve_row
from triaxmp.errors import InputError, quoted
from triaxmp.files.columns import AXES
from triaxmp.files.reader import Reader, Row, by_position
from triaxmp.files.writer import for_terminal, formatted
from triaxmp.studies.batch import Runner

Solved = tuple[Row, list[str] | str]


def _renamed(names: Sequence[str], reserved: Sequence[str]) -> list[str]:
    """Input columns step aside for result columns of the same name."""
    taken, renamed = set(reserved), []
    for name in names:
        while name in taken:
            name += "_in"
        taken.add(name)
        renamed.append(name)
    return renamed


def _lines(
    problem: Problem,
    solved: Iterable[Solved],
    form: str,
    fields: Sequence[str],
    carried: Sequence[str],
) -> Iterator[str]:
    if form == "text":
        for row, result in solved:
            yield (
                for_terminal(f"ERROR: line {row.line}: {result}")
                if isinstance(result, str)
                else " ".join(result[:3])
            )
        return
    known = (*AXES, *problem.schema.required, *problem.schema.optional)
    inputs = [field for field in known if field in fields or field in problem.schema.required]
    results = [*problem.results, "error"]
    ours = [*_renamed(inputs, results), *results]

    def cells(row: Row, result: list[str] | str) -> list[str]:
        answer = (
            [*[""] * len(problem.results), f"line {row.line}: {result}"]
            if isinstance(result, str)
            else [*result, ""]
        )
        return [
            *(row.carried.get(name, "") for name in carried),
            *(echoed(field, row.values.get(field, "")) for field in inputs),
            *answer,
        ]

    yield from formatted([*_renamed(carried, ours), *ours], (cells(*pair) for pair in solved), form)


def solve_values(problem: Problem, values: Sequence[str], delivery: Delivery) -> None:
    row = Row(1, by_position(problem.schema.layouts, values), {})
    delivery.write(
        _lines(problem, [(row, problem.solve(row.values))], delivery.form, list(row.values), [])
    )


class _TableRun:
    def __init__(self, problem: Problem, reader: Reader, keeps_columns: bool) -> None:
        self._problem, self._reader = problem, reader
        self._unwritten: set[str] | None = set() if keeps_columns else None
        self.count = self.failures = 0

    def solved(self, runner: Runner) -> Iterator[Solved]:
        waiting: deque[Row] = deque()

        def tasks() -> Iterator[list[Any]]:
            for row in self._reader:
                waiting.append(row)
                yield [row.values, row.error]

        for _, result in runner.map(partial(solve_row, self._problem), tasks()):
            row = waiting.popleft()
            self.count += 1
            if isinstance(result, str):
                self.failures += 1
                tell(f"line {row.line}: {result}")
            self._mention_late_columns(row)
            yield row, result
        if not self.count:
            raise InputError("the input has no rows")

    def _mention_late_columns(self, row: Row) -> None:
        if self._unwritten is not None and len(self._unwritten) < 20:
            for name, cell in row.carried.items():
                if cell and name not in self._reader.carried and name not in self._unwritten:
                    self._unwritten.add(name)
                    tell(
                        f"line {row.line}: the column {quoted(name)} starts too late, and is left out"
                    )


def solve_table(problem: Problem, source: str | None, in_metres: bool, delivery: Delivery) -> int:
    """Returns the exit status."""
    with open_source(source) as stream:
        delivery.protect(stream)
        reader = Reader(stream, replace(problem.schema, in_metres=in_metres))
        for note in reader.notes:
            tell(note)
        table = _TableRun(problem, reader, delivery.form != "text")
        settings = problem._asdict() | {"ellipsoid": repr(problem.ellipsoid)}
        with delivery.run(streams=True, **settings) as runner:
            lines = _lines(
                problem, table.solved(runner), delivery.form, reader.fields, reader.carried
            )
            delivery.write(lines, is_worthless=lambda: table.failures == table.count)
    return int(table.failures > 0)
