"""Running a problem over the rows of a table."""

from collections import deque
from collections.abc import Callable, Iterable, Iterator
from dataclasses import replace
from functools import partial

from triaxmp.batch.runner import Runner
from triaxmp.cli.delivery import Delivery, open_source, tell, tell_all
from triaxmp.cli.requests import Request, RowTask, solve_row
from triaxmp.cli.rows import Solved, output_lines
from triaxmp.errors import InputError, quoted
from triaxmp.files.reader import Reader, count_rows
from triaxmp.files.schema import Row

_MOST_LATE_COLUMNS = 20


class _TableRun:
    def __init__(self, problem: Request, reader: Reader, keeps_columns: bool) -> None:
        self._problem = problem
        self._reader = reader
        self._notes_shown = 0
        self._written = {*reader.carried} if keeps_columns else None
        self._late_columns = 0
        self.count = 0
        self.failures = 0
        self.unproved = 0

    def tell_notes(self) -> None:
        tell_all(self._reader.notes[self._notes_shown :])
        self._notes_shown = len(self._reader.notes)

    def solved(self, runner: Runner, total: int | None) -> Iterator[Solved]:
        waiting: deque[Row] = deque()

        def tasks() -> Iterator[RowTask]:
            for row in self._reader:
                self.tell_notes()
                waiting.append(row)
                yield RowTask(row.values, row.error)
            self.tell_notes()

        work = partial(solve_row, self._problem)
        for _, result in runner.map(work, tasks(), total, lambda _: f"line {waiting[-1].line}"):
            row = waiting.popleft()
            self.count += 1
            if isinstance(result, str):
                self.failures += 1
                tell(f"line {row.line}: {result}")
            elif gap := self._problem.proof_gap(result):
                self.unproved += gap.is_failure
                tell(f"line {row.line}: {gap.message}")
            self._mention_late_columns(row)
            yield row, result
        if not self.count:
            raise InputError("the input has no rows")

    def _mention_late_columns(self, row: Row) -> None:
        """A key that first appears far down in JSON Lines is too late for the output's header."""
        if self._written is None:
            return
        for name, cell in row.carried.items():
            if cell and name not in self._written and self._late_columns < _MOST_LATE_COLUMNS:
                self._written.add(name)
                self._late_columns += 1
                tell(
                    f"line {row.line}: the column {quoted(name)} first appears after the header of the "
                    "output was written, and is left out"
                )


def solve_table(
    problem: Request,
    source: str | None,
    in_metres: bool,
    delivery: Delivery,
    columns: str | None = None,
    encoding: str | None = None,
    warn: Callable[[], None] = lambda: None,
    watch: Callable[[Iterator[Solved]], Iterator[Solved]] = iter,
    summary: Callable[[Iterable[Solved]], Iterable[str]] | None = None,
) -> int:
    """Solve each row, and give the exit status.

    ``warn`` is called if the table has no column for the system. The solved rows pass through ``watch``.
    ``summary``, if given, turns them into the output, which otherwise has one line for each row.
    """
    schema = problem.schema.on(problem.ellipsoid, problem.angles, problem.lon_first)
    schema = replace(schema, in_metres=schema.in_metres or in_metres)
    with open_source(source) as stream:
        delivery.protect(stream)
        shows_progress = delivery.shows_progress(streams=True)
        total = count_rows(stream, schema, columns, encoding) if shows_progress else None
        reader = Reader(stream, schema, columns, encoding)
        table = _TableRun(problem, reader, delivery.form != "text")
        table.tell_notes()
        if "system" not in reader.fields:
            warn()
        with delivery.run(streams=True, **problem.settings) as runner:
            solved = watch(table.solved(runner, total))
            lines = output_lines(problem, solved, delivery.form, reader.fields, reader.carried)
            delivery.write(
                summary(solved) if summary else lines,
                is_worthless=lambda: table.failures == table.count,
            )
    return int(table.failures + table.unproved > 0)
