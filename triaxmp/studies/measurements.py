"""What the paper's tables measure on one point or one geodesic.

Results are short strings, as in a journal.
"""

from collections.abc import Callable, Sequence
from functools import cache
from typing import Any, NamedTuple

import gmpy2
from gmpy2 import mpq

import triaxmp.paper as paper
from triaxmp.ellipsoid import Ellipsoid
from triaxmp.numeric.angles import degree, wrapped
from triaxmp.numeric.notation import scientific
from triaxmp.numeric.precision import to_rational, working
from triaxmp.numeric.types import Number
from triaxmp.paper.testsets import geodesic

EARTH = Ellipsoid.named("earth")
_SHIFT = mpq(1, 10**7)  # metres, for the study of stability
_ARCSECONDS = 3600  # in a degree
# The paper counts two ends as different beyond these, in metres and degrees.
_SAME_POSITION = mpq(1, 10**6)
_SAME_ANGLE = mpq(1, 10**10)

# An RK4 run: its bits, its form of p, and whether s is shifted.
Run = tuple[int, str, bool]


def size_text(value: Any) -> str:
    """The absolute value of a number to six digits, which is more than any table shows."""
    return scientific(value, 6).lstrip("-")


class Task(NamedTuple):
    """A point, as β and λ in exact text, or a geodesic, as its number and the count of RK4 steps.

    Each of ``jobs`` is a table's name, the bits, and what else that table needs.
    """

    kind: str
    group: str
    case: list[Any]
    jobs: list[list[Any]]


def _conversions(
    beta: Number, lam: Number, _table: str, bits: int, *methods: str
) -> dict[str, str]:
    """The errors of the exact conversion, or of each least-squares method that is named."""
    measured = _conversion(beta, lam, bits, methods[0] if methods else None)
    for method in methods[1:]:
        own = _conversion(beta, lam, bits, method)
        measured |= {f"{method}_{quantity}": text for quantity, text in own.items()}
    return measured


def _conversion(beta: Number, lam: Number, bits: int, method: str | None) -> dict[str, str]:
    precision = f"{bits}b"
    point = paper.to_cartesian(EARTH, beta, lam, precision=precision)
    if method is None:
        found = paper.exact_conversion(EARTH, *point, precision=precision)
    else:
        found = paper.least_squares_conversion(EARTH, *point, precision=precision, method=method)
    with working(bits):  # the paper compares with its inputs as it holds them
        beta, lam = to_rational(gmpy2.mpfr(beta)), to_rational(gmpy2.mpfr(lam))
    # At β = 90 a rounded cos β can make y negative. The set lies in the first octant.
    measured = {
        "beta": size_text((to_rational(found.beta) - beta) * _ARCSECONDS),
        "lam": size_text((abs(to_rational(found.lam)) - lam) * _ARCSECONDS),
    }
    if not isinstance(found, paper.Adjustment):
        return measured | {"delta_r": size_text(found.delta_r)}
    with working(53):
        for index, name in enumerate(("sigma_beta", "sigma_lam")):
            variance = to_rational(found.covariance[index][index]) if found.covariance else mpq(0)
            measured[name] = size_text(gmpy2.sqrt(abs(variance)) / degree() * _ARCSECONDS)
    counts = dict.fromkeys(("mean_iterations", "max_iterations"), str(found.iterations))
    return measured | {"delta_r": size_text(found.delta_r)} | counts


def runs_for(table: str, bits: int, highest: int = 0) -> list[Run]:
    """The RK4 runs that a geodesic's entry in a table takes."""
    run = (bits, "cartesian" if table == "15" else "ellipsoidal", False)
    second = {"agreement": [(highest, run[1], False)], "stability": [(bits, run[1], True)]}
    return [run, *second.get(table, [])]


def _changes(first: paper.State, second: paper.State) -> tuple[Number, Number, Number]:
    """The largest change of a coordinate and of an angle, and the change of azimuth."""

    def change(name: str, sign: int = 1, offset: int = 0) -> Number:
        one, other = (to_rational(getattr(end, name)) for end in (first, second))
        return one - sign * other - offset

    names = [(abs(wrapped(change("lam"))), abs(wrapped(change("alpha"))))]
    if 90 - abs(to_rational(first.beta)) < mpq(1, 10**6):  # (β, λ) and (β, -λ) are one point there
        names.append((abs(wrapped(change("lam", -1))), abs(wrapped(change("alpha", 1, 180)))))
    lam, alpha = min(names, key=max)
    return max(abs(change(name)) for name in "xyz"), max(abs(change("beta")), lam, alpha), alpha


def _geodesic(solve: Callable[..., paper.State], table: str, *bits: int) -> dict[str, str]:
    ends = [solve(*run) for run in runs_for(table, *bits)]
    if len(ends) == 1:
        drift = ends[0].liouville_drift
        residual = ends[0].surface_residual
        return {"drift": size_text(drift), "residual": size_text(residual)}
    position, angles, azimuth = _changes(*ends)
    if table == "stability":
        return {"position": size_text(position), "azimuth": size_text(azimuth)}
    differs = position > _SAME_POSITION or angles > _SAME_ANGLE
    percent = "100" if differs else "0"
    return {
        "position": size_text(position),
        "angles": size_text(angles),
        "percent_differing": percent,
    }


def measure(task: Sequence[Any]) -> list[dict[str, str]]:
    """The measurements of one case, for each of its jobs: a table's name and the bits."""
    kind, group, case, jobs = Task(*task)
    if kind == "point":
        return [_conversions(*map(mpq, case), *job) for job in jobs]
    number, steps = case
    beta0, lam0, alpha0, s = geodesic(group, number)[2:]

    @cache
    def solve(bits: int, p_vector: str, shifted: bool) -> paper.State:
        length = mpq(s) + _SHIFT if shifted else mpq(s)
        given = EARTH, beta0, lam0, alpha0, length
        return paper.direct(*given, precision=f"{bits}b", steps=steps, p_vector=p_vector)

    return [_geodesic(solve, *job) for job in jobs]
