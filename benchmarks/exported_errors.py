"""The errors of the exported C solvers in doubles, measured by our own studies.

python -m benchmarks.exported_errors [--double PREFIX] [BODY ...]
"""

from collections.abc import Callable, Iterator
from fractions import Fraction
from pathlib import Path
from typing import Any, NamedTuple

import click

import triaxmp as tx
from benchmarks.compiled_solvers import CompiledSolvers
from benchmarks.library_calls import GeographicLib

BODIES = {
    "Earth": (6378172, 6378103, 6356753),
    "Phobos": (13000, 11400, 9100),
    "3:2:1": (3, 2, 1),
    "10:3:1": (10, 3, 1),
    "10:10:1": (10, 10, 1),
    "10:1:1": (10, 1, 1),
    "100:99:1": (100, 99, 1),
    "1000:1000:1": (1000, 1000, 1),
}
_SYSTEMS = ("ellipsoidal", "geodetic", "geocentric", "parametric")
_HARD_KINDS = {"direct": "geodesics", "inverse": "pairs"}

Method = Callable[..., Any]
Case = tuple[float, ...]


class Found(NamedTuple):
    """The largest error among the answers, and how many cases got none."""

    error: float
    failures: int


class Body:
    def __init__(self, axes: tuple[int, int, int]) -> None:
        self.axes = axes
        self.ellipsoid = tx.Ellipsoid(*axes)
        self.half_circuit = float(tx.inverse(self.ellipsoid, 0, 0, 0, 180, digits=6).s)

    def hard_cases(self, problem: str, count: int, left_out: str = "") -> list[Case]:
        """Lines are cut to half a circuit."""
        hard = tx.studies.hard_cases(_HARD_KINDS[problem], self.ellipsoid, count)
        cases = [tuple(map(float, case.values)) for case in hard if case.sort != left_out]
        if problem == "inverse":
            return cases
        return [(*start, max(-self.half_circuit, min(self.half_circuit, s))) for *start, s in cases]

    def swept(self, problem: str, method: Method, cases: list[Case], system: str) -> Found:
        exact = [tuple(map(Fraction, case)) for case in cases]
        options: dict[str, Any] = {"ellipsoid": self.ellipsoid, "system": system}
        (row,) = tx.sweep(problem, ["native"], methods=[method], cases=exact, **options)
        return Found(float(row.largest_error or 0), row.failures)

    def searched(self, problem: str, method: Method, trials: int, system: str) -> Found:
        ranges: dict[str, tuple[float, float]] = {}
        if problem == "direct":
            ranges["s"] = (-self.half_circuit, self.half_circuit)
        elif problem != "inverse":
            ranges["height"] = (-self.axes[2] / 2, self.axes[0])
        options: dict[str, Any] = {"ellipsoid": self.ellipsoid, "system": system, "trials": trials}
        found = tx.studies.worst_case(problem, method, "native", ranges=ranges or None, **options)
        return Found(float(found.largest_error or 0), found.failures)

    def cell(self, findings: list[Found]) -> str:
        error = max(own.error for own in findings) / self.axes[0]
        failures = sum(own.failures for own in findings)
        return f"{error:.1e}" + f", {failures} NaN" * bool(failures)


def _peers_method(peer: GeographicLib, problem: str, body: Body, cases: list[Case]) -> Method:
    """Its ends or its lengths alone, as its azimuths have other conventions at singular points."""
    answers = dict(zip(cases, peer.solve(problem, body.ellipsoid, cases).answers, strict=True))

    def geographiclib(*case: float) -> float | list[float]:
        first, second, _ = map(float, answers[case])
        return first if problem == "inverse" else [first, second]

    return geographiclib


def _peers_cell(peer: GeographicLib, problem: str, body: Body, count: int) -> str:
    # Next to an umbilic, the last bit of the start turns its north, and a peer may round that otherwise.
    cases = body.hard_cases(problem, count, left_out="near-umbilic")
    try:
        method = _peers_method(peer, problem, body, cases)
    except click.ClickException as failure:
        click.echo(failure.message, err=True)
        return "throws"
    return body.cell([body.swept(problem, method, cases, "ellipsoidal+half-angle")])


def _cells(
    body: Body, solvers: CompiledSolvers, peer: GeographicLib | None, count: int, trials: int
) -> Iterator[str]:
    def in_every_system(problem: str, study: Callable[..., Found], size: object) -> list[Found]:
        methods = (solvers.method(problem.replace("-", "_"), body.axes, own) for own in range(4))
        return [
            study(problem, method, size, system)
            for method, system in zip(methods, _SYSTEMS, strict=True)
        ]

    for problem in ("direct", "inverse"):
        cases = body.hard_cases(problem, count)
        yield body.cell(in_every_system(problem, body.swept, cases))
        yield body.cell(in_every_system(problem, body.searched, trials))
        if peer:
            yield _peers_cell(peer, problem, body, count)
    for problem in ("to-cartesian", "from-cartesian"):
        yield body.cell(in_every_system(problem, body.searched, trials))


@click.command()
@click.argument("names", nargs=-1, type=click.Choice(list(BODIES)))
@click.option("--double", "prefix", type=Path, help="Where GeographicLib is installed.")
@click.option("--cases", default=120, show_default=True, help="Hard cases in each system.")
@click.option("--trials", default=400, show_default=True, help="Trials of a search in each system.")
def main(names: tuple[str, ...], prefix: Path | None, cases: int, trials: int) -> None:
    """Print the largest misses over ax, as Markdown."""
    solvers = CompiledSolvers()
    peer = GeographicLib(prefix) if prefix else None
    parts = ["hard cases", "search", *["GeographicLib"] * bool(peer)]
    titles = [f"{problem}: {part}" for problem in ("Direct", "Inverse") for part in parts]
    titles = ["Body", *titles, "To Cartesian", "From Cartesian"]
    click.echo(f"| {' | '.join(titles)} |\n{'|---' * len(titles)}|")
    for name in names or BODIES:
        cells = _cells(Body(BODIES[name]), solvers, peer, cases, trials)
        click.echo(f"| {name} | {' | '.join(cells)} |")


if __name__ == "__main__":
    main()
