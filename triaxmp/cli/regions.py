"""Running a problem whose rows are vertices, so that each polygon gets one answer."""

from collections.abc import Callable, Iterator, Sequence
from functools import partial
from itertools import islice
from typing import Any, NamedTuple

from triaxmp.cli.delivery import Delivery, tell, tell_all
from triaxmp.cli.requests import Request
from triaxmp.cli.rows import renamed
from triaxmp.ellipsoid import Ellipsoid
from triaxmp.errors import InputError, TriaxmpError, counted
from triaxmp.files.features.model import Collection, CountedNotes, Feature, within
from triaxmp.files.writers.tables import for_terminal, formatted
from triaxmp.regions.edge_tasks import OutlineSolver
from triaxmp.regions.outline import outline_of
from triaxmp.regions.rings import checked_digits
from triaxmp.regions.settings import Options, Setting, UnusableCrs, in_exact_degrees, setting_of


class _Plan(NamedTuple):
    """The tasks of one feature, and what turns their results into its printed cells."""

    tasks: list[Any]
    cells: Callable[[Sequence[Any]], list[str]]


def _solve_polygon(request: Request, task: Sequence[Any]) -> list[str] | str:
    """Call a solver that takes a whole list of vertices. Returns its printed results, or an error."""
    squares, system, rows = task
    problem = request.problem
    ellipsoid = Ellipsoid.from_squares(*squares)
    try:
        exact = (in_exact_degrees(row, ellipsoid, request.digits) for row in rows)
        arguments = [problem.arguments(row, system, system) for row in exact]
        vertices = [tuple(given) for given, _ in arguments]
        options = arguments[0][1] | request.solver_options
        solver = problem.solver.chosen(request.prove)
        return request.cells(solver(ellipsoid, vertices, digits=request.digits, **options))
    except TriaxmpError as error:
        return str(error)


def _only_result(results: Sequence[Any]) -> list[str]:
    (result,) = results
    if isinstance(result, str):
        raise InputError(result)
    return list(result)


def _plan(
    request: Request, feature: Feature, setting: Setting, options: Options, notes: CountedNotes
) -> _Plan:
    solver = request.problem.solver.function
    if isinstance(solver, OutlineSolver):
        outline = outline_of(feature, setting, options, notes)
        record = partial(solver.record, outline, notes=notes)
        return _Plan(solver.tasks(outline), lambda results: request.cells(record(results)))
    if len(feature.boundaries) != 1:
        rings = counted(len(feature.boundaries), "ring")
        raise InputError(f"it has {rings}, but the {request.command} problem takes one")
    squares = list(map(str, setting.ellipsoid.squares))
    return _Plan([[squares, setting.system, feature.boundaries[0].vertices]], _only_result)


def _plans(
    request: Request, collection: Collection, options: Options, notes: CountedNotes
) -> Iterator[_Plan | str]:
    """The plan of each feature, or an error message."""
    for feature in collection.features:
        if feature.fault:
            yield feature.fault
            continue
        try:
            setting = setting_of(feature, collection.form, options, notes)
            yield _plan(request, feature, setting, options, notes)
        except UnusableCrs:
            raise
        except TriaxmpError as error:
            yield str(error)


def _cells(plan: _Plan | str, results: Iterator[tuple[Any, Any]]) -> list[str] | str:
    """The printed results of a feature, or an error. It consumes the results of the feature's tasks."""
    if isinstance(plan, str):
        return plan
    own = [result for _, result in islice(results, len(plan.tasks))]
    try:
        return plan.cells(own)
    except TriaxmpError as error:
        return str(error)


def _as_text(request: Request, row: Sequence[str]) -> str:
    *cells, error = row[-1 - len(request.results) :]
    if error:
        return for_terminal(f"ERROR: {error}")
    return " ".join(cells[: len(request.in_text)]).strip() or "none"


def solve_regions(
    request: Request,
    collection: Collection,
    options: Options,
    delivery: Delivery,
    notes: CountedNotes,
) -> int:
    """Write a row for each feature, and give the exit status."""
    solver = request.problem.solver.function
    features = collection.features
    work: Callable[[Any], Any] = partial(_solve_polygon, request)
    if isinstance(solver, OutlineSolver):
        checked_digits(request.digits)
        work = solver.work
    plans = list(_plans(request, collection, options, notes))
    tell_all(notes.take())
    tasks = [task for plan in plans if not isinstance(plan, str) for task in plan.tasks]
    carried = list(dict.fromkeys(name for feature in features for name in feature.carried))
    ours = [*request.results, "error"]
    faults = []

    def rows(results: Iterator[Any]) -> Iterator[list[str]]:
        for feature, plan in zip(features, plans, strict=True):
            cells = _cells(plan, results)
            given = [feature.carried.get(name, "") for name in carried]
            if not isinstance(cells, str):
                yield [*given, *cells, ""]
                continue
            if not feature.name:  # the values of the command line
                raise InputError(cells)
            faults.append(within(feature.name, cells))
            tell(faults[-1])
            yield [*given, *[""] * len(request.results), faults[-1]]
        next(results, None)  # exhausting the iterator stops the workers and the progress bar

    with delivery.run(**request.settings) as runner:
        solved = rows(runner.map(work, tasks, len(tasks)))
        if delivery.form == "text":
            lines: Iterator[str] = map(partial(_as_text, request), solved)
        else:
            lines = formatted([*renamed(carried, ours), *ours], solved, delivery.form)
        delivery.write(lines, is_worthless=lambda: 0 < len(faults) == len(features))
    tell_all(notes.take())
    return int(bool(faults))
