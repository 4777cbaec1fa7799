"""Time against other solvers: ``python -m benchmarks.against``, whose ``--help`` names the programs.

Both sides solve the same seeded random problems, and a time counts only if their answers agree. Each
figure is the peer's mean time over ours.
"""

import statistics
from collections.abc import Callable, Iterator, Sequence
from fractions import Fraction
from functools import partial
from pathlib import Path
from random import Random
from typing import Any, NamedTuple

import click
import numpy
from mpmath import libmp

import triaxmp as tx
from benchmarks import peers
from benchmarks.timing import CASES, figure, timed
from triaxmp.files.writers.tables import Table

Problems = list[tuple[str, ...]]
_ROUNDS = 5
_HEYOKA_CASES = 100  # at most, as its Cartesian starts are slow to prepare


class Entry(NamedTuple):
    """One of our calls. ``make`` draws a problem from a generator and a shape's usual length."""

    name: str
    solve: Callable[..., Any]
    make: Callable[[Random, float], Sequence[float]]
    digits: int
    cases: int

    def problems(self, s: str) -> Problems:
        random = Random(0)
        drawn = (self.make(random, float(s)) for _ in range(self.cases))
        return [tuple(f"{value:.6f}" for value in values) for values in drawn]

    def timer(self, ellipsoid: tx.Ellipsoid, problems: Problems) -> Callable[[], float]:
        """A function that solves all the problems, and gives the time of one."""
        solve, digits, columns = self.solve, self.digits, numpy.array(problems, float).T

        def one_by_one() -> None:
            for problem in problems:
                solve(ellipsoid, *problem, digits=digits)

        work = partial(solve, ellipsoid, *columns) if self.name.startswith("arrays") else one_by_one
        return lambda: timed(work)[1] / len(problems)


def _point(random: Random, _: float = 0) -> tuple[float, float]:
    return random.uniform(-89, 89), random.uniform(-180, 180)


def _geodesic(random: Random, s: float) -> Sequence[float]:
    return *_point(random), random.uniform(-180, 180), random.uniform(0, 2 * s)


def _short(random: Random, s: float) -> Sequence[float]:
    return _geodesic(random, s / 10_000)


def _long(times: int, random: Random, s: float) -> Sequence[float]:
    (ax,) = (ellipsoid.ax for ellipsoid, usual in CASES.values() if float(usual) == s)
    return *_geodesic(random, s)[:3], times * float(ax)


def _pair(random: Random, _: float) -> Sequence[float]:
    return *_point(random), *_point(random)


def _in_space(random: Random, s: float) -> Sequence[float]:
    return [random.uniform(-s, s) for _ in "xyz"]


def _on_the_map(random: Random, s: float) -> Sequence[float]:
    return random.uniform(-s, s), random.uniform(-s / 2, s / 2)


def _require(agreement: bool, peer: str) -> None:
    if not agreement:
        raise click.ClickException(f"{peer} disagrees")


# Given our entry, an ellipsoid and problems, a peer gives a timer and perhaps its number type.
Timer = tuple[Callable[[], float], str]


def _heyoka(entry: Entry, ellipsoid: tx.Ellipsoid, problems: Problems) -> Timer:
    """It gets the narrowest type in which nine ends of ten are right to the digits."""
    problems, digits = problems[:_HEYOKA_CASES], entry.digits
    cases = [peers.prepare(ellipsoid, problem, digits) for problem in problems]
    ends = [tx.direct(ellipsoid, *problem, digits=digits + 3) for problem in problems]
    for kind, bits in peers.HEYOKA_TYPES.items():
        if bits < libmp.dps_to_prec(digits):
            continue
        solve, slack = peers.heyoka_solver(cases[0], kind), 2 if kind == "MPFR" else 0
        agreeing = [
            peers.agrees(c, e, solve(c)[0], slack) for c, e in zip(cases, ends, strict=True)
        ]
        if statistics.mean(agreeing) >= 0.9:
            return lambda: statistics.mean(solve(case)[1] for case in cases), kind  # noqa: B023
    raise click.ClickException("heyoka disagrees")


def _odefun(entry: Entry, ellipsoid: tx.Ellipsoid, problems: Problems) -> Timer:
    case = peers.prepare(ellipsoid, problems[0], entry.digits)
    end, took = peers.odefun(case, patience=120)
    _require(peers.agrees(case, tx.direct(ellipsoid, *case.problem), end), "odefun")
    return lambda: took, ""


# For each of our solvers: GeographicLib's tool, its flags, and our names for the fields that it prints.
_TOOLS = {
    "direct": ("Geod3Solve", [], ["beta", "lam", "alpha"]),
    "inverse": ("Geod3Solve", ["-i"], ["alpha0", "alpha1", "s"]),
    "from_cartesian": ("Cart3Convert", ["-3", "-r"], ["lat", "lon", "height"]),
    "project": ("Conformal3Proj", [], ["x", "y"]),
    "unproject": ("Conformal3Proj", ["-r"], ["lat", "lon"]),
}


def _tool(folder: Path, entry: Entry, ellipsoid: tx.Ellipsoid, problems: Problems) -> Timer:
    """It has no guard bits, so it may miss by some digits, and by as many more as s/ax has."""
    name, digits = entry.solve.__name__, entry.digits
    program, flags, fields = _TOOLS[name]
    run = partial(peers.geod3solve, str(folder / program), ellipsoid, problems, digits, *flags)
    misses = []
    for problem, printed in zip(problems[:20], run()[0], strict=False):
        ours = getattr(tx, name)(ellipsoid, *problem, digits=digits)
        for field, text in zip(fields, printed, strict=False):
            unit = 57 if ours.SHOWN[field] == "angle" else float(ellipsoid.ax)
            misses.append(abs(Fraction(ours.text(field)) - Fraction(text)) / Fraction(unit))
    slack = 10**8 if name == "unproject" else 100 * max(1, float(problems[0][-1]) / ellipsoid.ax)
    _require(statistics.quantiles(misses, n=10)[-1] < slack * Fraction(10) ** -digits, program)
    return lambda: run()[1], ""


def _contests(double: Path | None, mpfr: Path | None) -> Iterator[tuple[Entry, str, Any]]:
    def direct(digits: int, count: int, name: str = "direct", make: Any = _geodesic) -> Entry:
        return Entry(name, tx.direct, make, digits, count)

    def long(times: int, digits: int, count: int) -> Entry:
        return direct(digits, count, f"direct, s = {times:,}·ax", partial(_long, times))

    rows = Entry("arrays.direct", tx.arrays.direct, _geodesic, 15, 10_000)
    yield rows, "heyoka", _heyoka
    for digits, count in ((15, 100), (18, 100), (33, 30), (50, 10), (100, 6), (300, 3)):
        yield direct(digits, count), "heyoka", _heyoka
    yield direct(33, 30, "direct, s/10,000", _short), "heyoka", _heyoka
    for digits in (33, 100):
        yield Entry("proved.direct", tx.proved.direct, _geodesic, digits, 3), "heyoka", _heyoka
    yield direct(33, 1), "mpmath.odefun", _odefun
    in_doubles = [
        rows,
        direct(15, 2000),
        long(1000, 15, 1000),
        Entry("inverse", tx.inverse, _pair, 15, 500),
        Entry("arrays.inverse", tx.arrays.inverse, _pair, 15, 500),
        Entry("from_cartesian", tx.from_cartesian, _in_space, 15, 5000),
        Entry("arrays.from_cartesian", tx.arrays.from_cartesian, _in_space, 15, 10_000),
        Entry("arrays.project", tx.arrays.project, _point, 15, 5000),
        Entry("arrays.unproject", tx.arrays.unproject, _on_the_map, 15, 2000),
    ]
    on_mpfr = [
        *(direct(digits, 2 + 600 // digits) for digits in (18, 33, 100, 300)),
        *(long(times, 33, 20) for times in (1000, 99_999)),
        Entry("inverse", tx.inverse, _pair, 33, 10),
        Entry("from_cartesian", tx.from_cartesian, _in_space, 33, 1000),
        *(Entry("project", tx.project, _point, digits, 100) for digits in (33, 100)),
        Entry("unproject", tx.unproject, _on_the_map, 33, 30),
    ]
    for folder, kind, entries in ((double, "double", in_doubles), (mpfr, "MPFR", on_mpfr)):
        if folder is None:
            continue
        for entry in entries:
            yield entry, f"{_TOOLS[entry.solve.__name__][0]}, {kind}", partial(_tool, folder)


def _measure(entry: Entry, peer: Any, ellipsoid: tx.Ellipsoid, s: str) -> tuple[float, float, str]:
    """The median of our times and of the ratios, while the two sides take turns."""
    problems = entry.problems(s)
    ours, (theirs, kind) = entry.timer(ellipsoid, problems), peer(entry, ellipsoid, problems)
    ours()
    times = [(ours(), theirs()) for _ in range(_ROUNDS)]
    own = statistics.median(own for own, _ in times)
    return own, statistics.median(other / own for own, other in times), kind


@click.command()
@click.option("--double", metavar="PROGRAM", help="A Geod3Solve that is built in doubles.")
@click.option("--mpfr", metavar="PROGRAM", help="A Geod3Solve that is built on MPFR.")
@click.option("--only", default="", metavar="TEXT", help="Only the rows that hold this.")
def main(double: str | None, mpfr: str | None, only: str) -> None:
    """Print each peer's time over ours, as Markdown. GeographicLib's other tools lie beside these."""
    rows, folders = [], (Path(path).parent if path else None for path in (double, mpfr))
    for entry, name, peer in _contests(*folders):
        if only not in f"{entry.name} {entry.digits} {name}":
            continue
        try:
            times, ratios, kinds = zip(
                *(_measure(entry, peer, *c) for c in CASES.values()), strict=True
            )
        except ImportError as error:
            raise click.ClickException(
                f"{error.name} is missing: pip install '.[bench]'"
            ) from error
        name = ", ".join(filter(None, [name, " / ".join(dict.fromkeys(kinds))]))
        digits = "float64" if entry.name.startswith("arrays") else str(entry.digits)
        shown = " / ".join(figure(time * 1e6) for time in times)
        rows.append([entry.name, digits, name, *map(figure, ratios), shown])
    columns = ["problem", "digits", "peer", *CASES, "our time (µs)"]
    print("\n".join(Table("A peer's time over ours", columns, rows).lines("markdown")))


if __name__ == "__main__":
    main()
