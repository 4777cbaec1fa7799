"""Avoidable round-off in the paper's formulas, found result by result with the formula sweep.

python -m benchmarks.cancellation

A norm over all results would hide an error in a small one. And some cancellation cannot be avoided, as
where a result passes through zero. So each error is divided by that which a rounding of the arguments
would cause, with the semi-axes taken as exact.
"""

import inspect
from collections.abc import Callable, Iterator
from fractions import Fraction
from random import Random
from typing import Any

import click
from mpmath import mp

import triaxmp as tx
from triaxmp import formulas

BODIES = {"Earth": (6378171.88, 6378102.03, 6356752.24), "100.3:1.01:1": (100.3, 1.01, 1.0)}
_MODULES = ("surface", "coordinates", "frame", "geodesic")
_CASES = 40
_UNIT = 2.0**-53

Values = dict[str, float]


def _values(axes: tuple[float, ...], random: Random) -> Values:
    """Every argument of the paper's formulas, as doubles that belong to one point of a geodesic."""
    beta, lam, alpha = (1.5 * random.random() ** 3 for _ in range(3))
    point = formulas.cartesian(beta, lam, *axes)
    ratios = formulas.axis_ratios(*axes)
    normal = formulas.normal(*point, *ratios)
    p = formulas.p_ellipsoidal(beta, lam, *axes)
    q = formulas.q_vector(*normal, *p)
    coefficients = formulas.quadratic_coefficients(*point, *axes)
    groups = {
        "beta lam alpha": (beta, lam, alpha),
        "ax ay b": axes,
        "x y z": point,
        "qy qz": ratios,
        "dx dy dz": formulas.heading(*p, *q, mp.sin(alpha), mp.cos(alpha)),
        "c1 c0": coefficients,
        "t1 t2": formulas.quadratic_roots(*coefficients),
    }
    pairs = (zip(names.split(), values, strict=True) for names, values in groups.items())
    return {name: float(value) for own in pairs for name, value in own}


def _arguments(function: Callable[..., Any]) -> list[str]:
    return list(inspect.signature(function).parameters)[:-1]


def _results(function: Callable[..., Any], *arguments: Any) -> tuple[Any, ...]:
    found = function(*arguments)
    return found if isinstance(found, tuple) else (found,)


def _condition(function: Callable[..., Any], index: int, values: Values) -> float:
    """The relative change of a result for a relative change of the arguments, but for the exact semi-axes."""
    given = {name: mp.mpf(values[name]) for name in _arguments(function)}
    result = _results(function, *given.values())[index]
    step = mp.mpf(10) ** -40
    total = 1
    for name in set(given) - {"ax", "ay", "b"}:
        moved = given | {name: given[name] * (1 + step)}
        total += abs(_results(function, *moved.values())[index] / result - 1) / step
    return float(total)


def _losses(function: Callable[..., Any], points: list[Values]) -> Iterator[float]:
    """For each result and point, the error in doubles over that which the point's own rounding causes."""
    names = _arguments(function)
    for values in points:
        case = [Fraction(values[name]) for name in names]
        for index, true in enumerate(_results(function, *case)):
            if not true:
                continue

            def one_result(*arguments: Any, ctx: Any, index: int = index) -> Any:
                return _results(function, *arguments, ctx)[index]

            one_result.__signature__ = inspect.signature(function)  # type: ignore[attr-defined]
            (row,) = tx.sweep("formula", ["float64"], methods=[one_result], cases=[case])
            yield float(row.error or 0) / _UNIT / _condition(function, index, values)


@click.command()
def main() -> None:
    """Print the largest such factor of each formula, as exported and as printed, as Markdown."""
    mp.dps = 100
    random = Random(0)
    points = [[_values(axes, random) for _ in range(_CASES)] for axes in BODIES.values()]
    titles = [f"{body}, {form}" for body in BODIES for form in ("printed", "exported")]
    click.echo(f"| Formula | {' | '.join(titles)} |\n{'|---' * 5}|")
    for name in formulas.__all__:
        exported = getattr(formulas, name)
        is_the_papers = exported.__module__.rpartition(".")[2] in _MODULES and not name.startswith(
            "paper_"
        )
        if is_the_papers and set(_arguments(exported)) <= set(points[0][0]):
            forms = (getattr(formulas, f"paper_{name}", exported), exported)
            cells = (f"{max(_losses(form, own)):,.0f}" for own in points for form in forms)
            click.echo(f"| `{name}` | {' | '.join(cells)} |")


if __name__ == "__main__":
    main()
