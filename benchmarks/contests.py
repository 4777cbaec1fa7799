"""Our side of a timing against a peer: a call, and seeded random problems for it."""

from collections.abc import Callable, Sequence
from random import Random
from typing import Any, NamedTuple

import numpy

import triaxmp as tx
from benchmarks.timing import cpu_seconds

Problems = list[tuple[str, ...]]
# It draws a problem's values for an ellipsoid, whose usual length of a geodesic is given too.
Draw = Callable[[Random, tx.Ellipsoid, float], Sequence[float]]

_LEAST_SECONDS = 0.02


def best_pass(call: Callable[[], Any]) -> float:
    """The least CPU time of a call, which is repeated if it is quick. GeographicLib's side does the same."""
    passes: list[float] = []
    while sum(passes) < _LEAST_SECONDS:
        passes.append(cpu_seconds(call))
    return min(passes)


class Entry(NamedTuple):
    """One of our calls, timed on so many ``cases``. ``detail`` tells it from others in the table."""

    solve: Callable[..., Any]
    draw: Draw
    digits: int
    cases: int
    detail: str = ""

    @property
    def is_array(self) -> bool:
        return self.solve.__module__.startswith("triaxmp.arrays")

    @property
    def name(self) -> str:
        package = self.solve.__module__.split(".")[1]
        prefix = f"{package}." if package in ("arrays", "proved") else ""
        return ", ".join(filter(None, [prefix + self.solve.__name__, self.detail]))

    def problems(self, ellipsoid: tx.Ellipsoid, s: str) -> Problems:
        random = Random(0)
        drawn = (self.draw(random, ellipsoid, float(s)) for _ in range(self.cases))
        return [tuple(f"{value:.6f}" for value in values) for values in drawn]

    def timer(
        self, ellipsoid: tx.Ellipsoid, problems: Problems, system: str
    ) -> Callable[[], float]:
        """A function that solves all the problems, and gives the CPU time of one."""
        solve = self.solve
        columns = numpy.array(problems, float).T.copy()

        def together() -> None:
            solve(ellipsoid, *columns, system=system)

        def one_by_one() -> None:
            for problem in problems:
                solve(ellipsoid, *problem, system=system, digits=self.digits)

        return lambda: best_pass(together if self.is_array else one_by_one) / len(problems)


def point(random: Random, *_: Any) -> Sequence[float]:
    return random.uniform(-89, 89), random.uniform(-180, 180)


def pair(random: Random, *_: Any) -> Sequence[float]:
    return *point(random), *point(random)


def geodesic(random: Random, _: tx.Ellipsoid, s: float) -> Sequence[float]:
    return *point(random), random.uniform(-180, 180), random.uniform(0, 2 * s)


def short_geodesic(random: Random, ellipsoid: tx.Ellipsoid, s: float) -> Sequence[float]:
    return geodesic(random, ellipsoid, s / 10_000)


def long_geodesic(times: int, random: Random, ellipsoid: tx.Ellipsoid, s: float) -> Sequence[float]:
    return *geodesic(random, ellipsoid, s)[:3], times * float(ellipsoid.ax)


def point_with_height(random: Random, ellipsoid: tx.Ellipsoid, _: float) -> Sequence[float]:
    return *point(random), random.uniform(-1, 1) * float(ellipsoid.b) / 1000


def near_the_surface(random: Random, ellipsoid: tx.Ellipsoid, s: float) -> Sequence[float]:
    place = point_with_height(random, ellipsoid, s)
    return list(map(float, tx.to_cartesian(ellipsoid, *place, digits=15)))


def in_space(random: Random, _: tx.Ellipsoid, s: float) -> Sequence[float]:
    return [random.uniform(-s, s) for _ in "xyz"]


def on_the_map(random: Random, _: tx.Ellipsoid, s: float) -> Sequence[float]:
    return random.uniform(-s, s), random.uniform(-s / 2, s / 2)
