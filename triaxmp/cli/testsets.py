"""The command that writes test sets with their reference answers."""

from collections.abc import Iterable, Sequence
from decimal import Decimal
from functools import partial
from itertools import chain
from typing import Any, NamedTuple

import click

import triaxmp.paper as paper
from triaxmp.cli import options
from triaxmp.cli.delivery import Delivery, tell
from triaxmp.cli.requests import CARTESIAN, Request, solve_row
from triaxmp.cli.shapes import Shape
from triaxmp.coordinates.systems import checked_system
from triaxmp.ellipsoid import Ellipsoid
from triaxmp.errors import AccuracyError, InputError
from triaxmp.files.schema import AXES
from triaxmp.files.writers.tables import formatted
from triaxmp.grading.inputs import FLOAT_TYPES, FloatType, checked_float_type
from triaxmp.grading.restating import as_floats, in_system
from triaxmp.numeric.exact import exact
from triaxmp.numeric.lengths import rational_root
from triaxmp.numeric.notation import exact_text, fixed, scientific
from triaxmp.numeric.precision import checked_digits
from triaxmp.paper.testsets import subgroup_sizes
from triaxmp.studies.hard_sets import KINDS, hard_cases

_COUNT = 100
_AXIS_DIGITS = 60  # far more than a float has
_SPARE_AXIS_DIGITS = 30  # beyond those of the answers, in a semi-axis that has to be rounded
_COMMANDS = {"points": "convert", "geodesics": "direct", "pairs": "inverse"}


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
    """Hard cases. They have columns for the semi-axes if those are rational, for ``check`` to read."""
    roots = list(map(rational_root, request.ellipsoid.squares))
    axes = {} if None in roots else dict(zip(AXES, map(exact_text, roots), strict=True))
    made = hard_cases(kind, request.ellipsoid, count, seed)
    cases = ((sort, *axes.values(), *values) for sort, values in made)
    return _Set(["case", *axes], request.schema.layouts[-1], cases, count)


def _decimal_polar_axis(ellipsoid: Ellipsoid, digits: int) -> str | None:
    """The polar semi-axis of a spheroid as a long decimal, if it is a ratio whose decimals never end.

    A flattening such as WGS84's gives such a ratio, which few programs can read. The flattening keeps
    many more digits than the answers have. A triaxial body stays exact, as its unstable lines need that.
    """
    ax, ay, b = map(rational_root, ellipsoid.squares)
    if ax is None or b is None or ax != ay or "/" in exact_text(ax) or "/" not in exact_text(b):
        return None
    leading_place = Decimal(scientific(min(ax - b, b))).adjusted()
    return fixed(b, leading_place - digits - _SPARE_AXIS_DIGITS)


def _warn_of_inexact_axes(ellipsoid: Ellipsoid, float_type: FloatType) -> None:
    """A program that holds the semi-axes in floats too would solve on another ellipsoid."""
    roots = map(rational_root, ellipsoid.squares)
    if all(root is not None and float_type.nearest(root) == root for root in roots):
        return
    axes = (exact(axis, "semi-axis") for axis in ellipsoid.axes(_AXIS_DIGITS))
    nearest = [exact_text(float_type.rounded(axis, "a semi-axis")) for axis in axes]
    if "0" in nearest:
        raise InputError(f"a semi-axis is below the range of {float_type.name}")
    tell(
        f"the semi-axes are not {float_type.name} numbers, and are not rounded; "
        f"if your program rounds them too, use --axes {' '.join(nearest)}"
    )


@click.command(cls=options.Command)
@click.argument("kind", type=options.choice(KINDS))
@click.option(
    "--count", type=int, metavar="N", help=f"The number of hard cases.  [default: {_COUNT}]"
)
@click.option(
    "--seed",
    type=int,
    help="The seed of the random numbers that make the hard cases.  [default: 0]",
)
@click.option(
    "--inputs",
    type=options.choice(FLOAT_TYPES),
    help="Round each input to this floating-point type before solving, and print all its digits, so "
    "that a program which uses that type reads exactly the same problem.",
)
@options.system
@options.groups
@options.sample
@options.digits
@options.shape
@options.batch
def testset(
    kind: str,
    count: int | None,
    seed: int | None,
    inputs: str | None,
    system: str | None,
    groups: str | None,
    sample: int | None,
    digits: int,
    **rest: Any,
) -> None:
    """Write test cases with reference answers.

    Choose points for conversions, geodesics for the direct problem, or pairs for the inverse problem.
    The default format is CSV. The command check can read the output.

    If you give an ellipsoid, --count or --seed, or choose pairs, you get hard cases: umbilics, points
    on the cut locus, nearly antipodal points, and very short and very long lines. Otherwise you get the
    sets of Panou and Korakitis (2019) on the Earth: the points of Table 1, or the geodesics of
    Tables 5-9.
    """
    shape = Shape.taken_from(rest)
    delivery = Delivery(**rest, usual_form="csv")
    float_type = checked_float_type(inputs)
    system = checked_system("ellipsoidal" if system is None else system)
    target = CARTESIAN if kind == "points" else system
    request = Request(_COMMANDS[kind], shape.ellipsoid(), checked_digits(digits), system, target)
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
    # Defaults are left out of the settings, as releases did. A column tells check the system.
    system_column = {} if system == "ellipsoidal" else {"system": system}
    settings |= system_column
    if float_type:
        settings["inputs"] = float_type.name
        _warn_of_inexact_axes(request.ellipsoid, float_type)

    def task(case: Sequence[Any]) -> list[Any]:
        labels = case[: len(own.labels)]
        values = case[len(own.labels) :]
        problem = {f: exact(value, f) for f, value in zip(own.fields, values, strict=True)}
        if system_column:
            problem = in_system(problem, request.ellipsoid, request.system)
        if float_type:
            problem = as_floats(problem, float_type)
        cells = {field: exact_text(value) for field, value in problem.items()}
        return [cells, None, *map(str, labels), *system_column.values()]

    # The tasks keep the exact value, because stored run state has their hashes.
    polar_axis = _decimal_polar_axis(request.ellipsoid, request.digits) if is_hard else None

    def row(task: list[Any], result: list[str] | str) -> list[str]:
        if isinstance(result, str):
            raise AccuracyError(result)
        cells, _, *labels = task
        if polar_axis:
            labels[own.labels.index("b")] = polar_axis
        return [*labels, *cells.values(), *result]

    with delivery.run(streams=True, command=f"testset {kind}", **settings) as runner:
        solved = runner.map(partial(solve_row, request), map(task, own.cases), own.total)
        names = [*own.labels, *system_column, *own.fields, *request.results]
        rows = (row(*pair) for pair in solved)
        if delivery.form != "text":
            delivery.write(formatted(names, rows, delivery.form))
        else:
            has_header = is_hard or bool(system_column)  # only a header can name that column
            delivery.write(map(" ".join, chain([names], rows) if has_header else rows))
