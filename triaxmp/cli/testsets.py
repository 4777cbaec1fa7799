"""The command that writes test sets with their reference answers."""

from collections.abc import Iterable, Sequence
from functools import partial
from itertools import chain
from typing import Any, NamedTuple

import click

import triaxmp.paper as paper
from triaxmp.cli import options
from triaxmp.cli.delivery import Delivery
from triaxmp.cli.requests import Request, echoed, solve_row
from triaxmp.cli.shapes import Shape
from triaxmp.errors import AccuracyError, InputError
from triaxmp.files.schema import AXES
from triaxmp.files.writers.tables import formatted
from triaxmp.numeric.lengths import rational_root
from triaxmp.numeric.notation import exact_text
from triaxmp.numeric.precision import checked_digits
from triaxmp.paper.testsets import subgroup_sizes
from triaxmp.studies.hard_sets import KINDS, hard_cases

_COUNT = 100
# For each kind of set, its command and the system of its answers.
_PROBLEMS = {
    "points": ("convert", "cartesian"),
    "geodesics": ("direct", "ellipsoidal"),
    "pairs": ("inverse", "ellipsoidal"),
}


class _Set(NamedTuple):
    """A test set. Each case has its labels first, and then the values of the fields."""

    labels: Sequence[str]
    fields: Sequence[str]
    cases: Iterable[Sequence[Any]]
    total: int


def _paper_set(kind: str, request: Request, groups: list[str] | None, sample: int | None) -> _Set:
    if kind == "points":
        points = list(paper.points(groups, sample))
        return _Set(["group"], request.schema.required, points, len(points))
    total = sum(subgroup_sizes(groups, sample).values())
    geodesics = paper.geodesics(groups, sample)
    return _Set(["subgroup", "number"], request.schema.required, geodesics, total)


def _hard_set(kind: str, request: Request, count: int, seed: int) -> _Set:
    """Hard cases, which name their semi-axes if they can, so that ``check`` needs no option."""
    roots = list(map(rational_root, request.ellipsoid.squares))
    axes = {} if None in roots else dict(zip(AXES, map(exact_text, roots), strict=True))
    made = hard_cases(kind, request.ellipsoid, count, seed)
    cases = ((sort, *axes.values(), *values) for sort, values in made)
    return _Set(["case", *axes], request.schema.layouts[-1], cases, count)


@click.command(cls=options.Command)
@click.argument("kind", type=options.choice(KINDS))
@click.option("--count", type=int, metavar="N", help=f"So many hard cases.  [default: {_COUNT}]")
@click.option("--seed", type=int, help="Of the hard cases.  [default: 0]")
@options.groups
@options.sample
@options.digits
@options.shape
@options.batch
def testset(
    kind: str,
    count: int | None,
    seed: int | None,
    groups: str | None,
    sample: int | None,
    digits: int,
    **rest: Any,
) -> None:
    """Test sets with reference answers, which check reads back.

    With an ellipsoid, --count or --seed, and for pairs, they are hard cases: umbilics, the cut locus,
    near-antipodes, tiny and long lines. Otherwise they are the paper's sets on the Earth: points is
    Table 1, and geodesics is Tables 5-9. The default format is CSV.
    """
    shape = Shape.taken_from(rest)
    delivery, (command, target) = Delivery(**rest, usual_form="csv"), _PROBLEMS[kind]
    request = Request(command, shape.ellipsoid(), checked_digits(digits), "ellipsoidal", target)
    settings: dict[str, Any] = {"groups": groups, "sample": sample, "digits": digits}
    is_hard = kind == "pairs" or any(shape) or (count, seed) != (None, None)
    if not is_hard:
        own = _paper_set(kind, request, options.listed(groups), sample)
    elif (groups, sample) != (None, None):
        raise InputError(
            "--groups and --sample choose from the paper's sets; hard cases take --count"
        )
    else:
        own = _hard_set(kind, request, _COUNT if count is None else count, seed or 0)
        settings |= {"ellipsoid": repr(request.ellipsoid), "count": own.total, "seed": seed or 0}

    def task(case: Sequence[Any]) -> list[Any]:
        labels, values = case[: len(own.labels)], case[len(own.labels) :]
        cells = {f: echoed(f, str(value)) for f, value in zip(own.fields, values, strict=True)}
        return [cells, None, *map(str, labels)]

    def row(task: list[Any], result: list[str] | str) -> list[str]:
        if isinstance(result, str):
            raise AccuracyError(result)
        return [*task[2:], *task[0].values(), *result]

    with delivery.run(streams=True, command=f"testset {kind}", **settings) as runner:
        solved = runner.map(partial(solve_row, request), map(task, own.cases), own.total)
        names, rows = [*own.labels, *own.fields, *request.results], (row(*pair) for pair in solved)
        if delivery.form != "text":
            delivery.write(formatted(names, rows, delivery.form))
        else:
            delivery.write(map(" ".join, chain([names], rows) if is_hard else rows))
