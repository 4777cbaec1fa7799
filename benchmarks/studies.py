"""What the studies cost: ``python -m benchmarks.studies``.

The exit status is 1 if a result is above its target.
"""

import sys
from collections.abc import Callable
from functools import partial
from typing import Any

import gmpy2

import triaxmp as tx
from benchmarks.studies_of_libraries import loading, searches, unmodified_code
from benchmarks.timing import medians, short_text, timed
from triaxmp.files.writers.tables import Table
from triaxmp.formulas import bare
from triaxmp.numeric.contexts import MPFR
from triaxmp.numeric.precision import working
from triaxmp.studies.methods import ours

_SWEEP_TARGET, _EXPLAIN_TARGET, _BITS, _STEPS = 10, 500, 64, 200


def _series(x: Any, ctx: Any) -> Any:
    total = term = ctx.mpf(1)
    for k in range(1, 2000):
        term = term * x / k
        total = total + term
    return total


def _plain_runs() -> dict[str, tuple[str, Callable[..., Any], Any, Callable[[], Any]]]:
    """For each row: its kind, the method, a case, and the same work on plain gmpy2 numbers."""
    earth = tx.Ellipsoid.named("earth")
    point, start = tx.to_cartesian(earth, 89, 1), tx.direct(earth, 31, 47, 55, 0)
    with working(_BITS):
        axes = [gmpy2.sqrt(square) for square in earth.squares]
        xyz, ratios = (
            [+point.as_gmpy2()[r] for r in "xyz"],
            bare.axis_ratios(axes[0], axes[1], axes[2], None),
        )
        first = [
            +value
            for value in (*(start.as_gmpy2()[r] for r in "xyz"), *start.as_gmpy2()["direction"])
        ]

    def steps() -> None:
        state: Any = first
        for _ in range(_STEPS):
            state = ours.rk4(lambda at: rates(*at, *ratios, None), state, gmpy2.mpfr(5000), MPFR)

    rates: Any = bare.geodesic_rhs
    bektas: Any = ours.bektas
    return {
        "Bektaş's conversion, 100 rounds": (
            "conversion",
            bektas,
            (89, 1),
            partial(bektas, *xyz, *axes, MPFR),
        ),
        f"{_STEPS} steps of RK4": ("geodesic", ours.rk4, (31, 47, 55, 5000 * _STEPS), steps),
        "2,000 terms of a series": ("formula", _series, (3,), lambda: _series(gmpy2.mpfr(3), MPFR)),
    }


def _ratios(kind: str, method: Any, case: Any, plain: Callable[[], Any]) -> tuple[float, float]:
    """A sweep has ten precisions near that of the plain run, which share their true answer."""

    def on_gmpy2(_: int) -> None:
        with working(_BITS):
            plain()

    alone, swept, explained = medians(
        on_gmpy2,
        lambda _: tx.sweep(kind, "55b..64b", _STEPS, methods=method, cases=[case]),
        lambda _: tx.studies.explain(kind, method, case, steps=_STEPS),
        repeats=9,
    )
    return swept / 10 / alone, explained / alone


def _with_ctx() -> tuple[Table, bool]:
    found = {name: _ratios(*run) for name, run in _plain_runs().items()}
    rows = [[name, *map(short_text, ratios)] for name, ratios in found.items()]
    rows.append(["target", str(_SWEEP_TARGET), str(_EXPLAIN_TARGET)])
    worst, seconds = timed(partial(tx.studies.worst_case, "conversion", "exact"))
    note = f"worst_case of the exact conversion: {worst.error:.3} m in {seconds:.1f} s."
    columns = ["method", "sweep", "explain"]
    is_missed = any(a > _SWEEP_TARGET or b > _EXPLAIN_TARGET for a, b in found.values())
    return Table("Time over that on plain gmpy2 numbers", columns, rows, [note]), is_missed


def main() -> int:
    parts = [_with_ctx(), searches(), unmodified_code(), loading()]
    print("\n".join(line for table, _ in parts for line in table.lines("markdown")))
    return int(any(is_missed for _, is_missed in parts))


if __name__ == "__main__":
    sys.exit(main())
