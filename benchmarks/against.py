"""Time against other solvers: ``python -m benchmarks.against``, whose ``--help`` names the options.

Both sides solve the same seeded random problems, and a time counts only if their answers agree. They
take turns, and each ratio is the peer's best time over ours. The exit status is 1 if an array function
misses its target against GeographicLib in doubles.
"""

import math
import statistics
from collections.abc import Callable, Iterable, Iterator, Sequence
from fractions import Fraction
from functools import partial
from typing import Any, NamedTuple

import click
import numpy
from mpmath import libmp

import triaxmp as tx
from benchmarks import contests, peers
from benchmarks.contests import Entry, Problems
from benchmarks.library_calls import FIELDS, GeographicLib
from benchmarks.timing import CASES, short_text
from triaxmp.files.writers.tables import Table

_ROUNDS = 5
_HEYOKA_CASES = 100  # at most, as its Cartesian starts are slow to prepare
_COMPARED_CASES = 40
_ARRAY_TARGETS = {
    "arrays.direct": 10,
    "arrays.inverse": 10,
    "arrays.from_cartesian": 1.5,
    "arrays.project": 1.5,
    "arrays.unproject": 1.5,
}
_WGS84 = {"WGS84": (tx.Ellipsoid.named("wgs84"), CASES["Earth"][1])}


class Timer(NamedTuple):
    """A peer's side. ``seconds`` solves the problems, and gives the time of one."""

    seconds: Callable[[], float]
    number_type: str = ""


class Contest(NamedTuple):
    entry: Entry
    peer: str
    prepare: Callable[[Entry, tx.Ellipsoid, Problems], Timer]
    system: str = "ellipsoidal"

    @property
    def labels(self) -> list[str]:
        """The first cells of its row: the problem, the digits and the peer."""
        digits = "float64" if self.entry.is_array else str(self.entry.digits)
        return [self.entry.name, digits, self.peer]

    @property
    def target(self) -> float:
        return _ARRAY_TARGETS.get(self.entry.name, 0) if self.peer == "GeographicLib, double" else 0


class Outcome(NamedTuple):
    cells: list[str]
    least_ratio: float


def _require(agreement: bool, peer: str) -> None:
    if not agreement:
        raise click.ClickException(f"{peer} disagrees")


def _usual_miss(
    entry: Entry,
    ellipsoid: tx.Ellipsoid,
    problems: Problems,
    answers: Iterable[Sequence[Fraction | float]],
    system: str = "ellipsoidal",
) -> Fraction:
    """What nine answers in ten are within, in ax, in radians, or for a scale of itself."""
    name = entry.solve.__name__
    misses = []
    for problem, answer in zip(problems[:_COMPARED_CASES], answers, strict=False):
        ours = getattr(tx, name)(ellipsoid, *problem, system=system, digits=entry.digits + 3)
        row = []
        for field, value in zip(FIELDS[name], answer, strict=True):
            true = Fraction(ours.text(field))
            difference = true - Fraction(value)
            if ours.SHOWN[field] == "angle":
                row.append(abs((difference + 180) % 360 - 180) / Fraction(math.degrees(1)))
            else:
                row.append(
                    abs(difference) / (true if field == "scale" else Fraction(str(ellipsoid.ax)))
                )
        misses.append(max(row))
    return sorted(misses)[math.ceil(0.9 * len(misses)) - 1]


def _heyoka(entry: Entry, ellipsoid: tx.Ellipsoid, problems: Problems) -> Timer:
    """It gets the narrowest type in which nine ends of ten are right to the digits."""
    problems, digits = problems[:_HEYOKA_CASES], entry.digits
    cases = [peers.prepare(ellipsoid, problem, digits) for problem in problems]
    ends = [tx.direct(ellipsoid, *problem, digits=digits + 3) for problem in problems]

    def seconds(solve: Callable[[peers.Case], tuple[Any, float]]) -> float:
        # The CPU's clock is too slow to read for one line. A pause seldom meets both runs of it.
        return statistics.mean(min(solve(case)[1], solve(case)[1]) for case in cases)

    for kind, bits in peers.HEYOKA_TYPES.items():
        if bits < libmp.dps_to_prec(digits):
            continue
        solve, slack = peers.heyoka_solver(cases[0], kind), 2 if kind == "MPFR" else 0
        agreeing = [
            peers.agrees(c, e, solve(c)[0], slack) for c, e in zip(cases, ends, strict=True)
        ]
        if statistics.mean(agreeing) >= 0.9:
            return Timer(partial(seconds, solve), kind)
    raise click.ClickException("heyoka disagrees")


def _odefun(entry: Entry, ellipsoid: tx.Ellipsoid, problems: Problems) -> Timer:
    case = peers.prepare(ellipsoid, problems[0], entry.digits)
    end, took = peers.odefun(case, patience=120)
    _require(peers.agrees(case, tx.direct(ellipsoid, *case.problem), end), "odefun")
    return Timer(lambda: took)


def geographiclib_timer(
    library: GeographicLib, entry: Entry, ellipsoid: tx.Ellipsoid, problems: Problems
) -> Timer:
    """It has no guard bits, so it may miss by some digits, and by as many more as s/ax has."""
    name = entry.solve.__name__
    run = partial(library.solve, name, ellipsoid, problems, entry.digits)
    slack = 10.0**peers.SLACK_DIGITS
    if name == "direct":
        slack *= max(1, float(problems[0][-1]) / float(ellipsoid.ax))
    elif name == "unproject":
        slack = 1e8
    miss = _usual_miss(entry, ellipsoid, problems, run().answers)
    _require(miss * 10**entry.digits < slack, f"GeographicLib's {name}")
    return Timer(lambda: run().seconds)


def pyproj_timer(entry: Entry, ellipsoid: tx.Ellipsoid, problems: Problems) -> Timer:
    """Its calls on whole arrays, for WGS84. Its conversion from space is a formula that is not exact."""
    import pyproj

    geod = pyproj.Geod(ellps="WGS84")
    transform = pyproj.Transformer.from_pipeline("+proj=cart +ellps=WGS84").transform
    columns = numpy.array(problems, float).T.copy()

    def direct(lat: Any, lon: Any, azimuth: Any, s: Any) -> tuple[Any, ...]:
        lon, lat, azimuth = geod.fwd(lon, lat, azimuth, s, return_back_azimuth=False)
        return lat, lon, azimuth

    def inverse(lat0: Any, lon0: Any, lat1: Any, lon1: Any) -> tuple[Any, ...]:
        azimuth0, azimuth1, s = geod.inv(lon0, lat0, lon1, lat1, return_back_azimuth=False)
        return s, azimuth0, azimuth1

    def to_cartesian(lat: Any, lon: Any, height: Any) -> tuple[Any, ...]:
        return transform(lon, lat, height)

    def from_cartesian(x: Any, y: Any, z: Any) -> tuple[Any, ...]:
        lon, lat, height = transform(x, y, z, direction="INVERSE")
        return lat, lon, height

    calls: list[Callable[..., Any]] = [direct, inverse, to_cartesian, from_cartesian]
    (call,) = (call for call in calls if call.__name__ == entry.solve.__name__)
    run = partial(call, *columns)
    miss = _usual_miss(entry, ellipsoid, problems, zip(*run(), strict=True), "geodetic")
    _require(miss * 10**entry.digits < 10**peers.SLACK_DIGITS, f"pyproj's {call.__name__}")
    return Timer(lambda: contests.best_pass(run) / len(problems))


def _direct(digits: int, cases: int) -> Entry:
    return Entry(tx.direct, contests.geodesic, digits, cases)


def _long(times: int, digits: int, cases: int) -> Entry:
    draw = partial(contests.long_geodesic, times)
    return Entry(tx.direct, draw, digits, cases, f"s = {times:,}·ax")


_DIRECT_ROWS = Entry(tx.arrays.direct, contests.geodesic, 15, 10_000)
_INVERSE_ROWS = Entry(tx.arrays.inverse, contests.pair, 15, 1000)
_TO_CARTESIAN_ROWS = Entry(tx.arrays.to_cartesian, contests.point_with_height, 15, 10_000)

_AGAINST_HEYOKA = [
    _DIRECT_ROWS,
    *(_direct(*size) for size in ((15, 100), (18, 100), (33, 30), (50, 10), (100, 6), (300, 3))),
    Entry(tx.direct, contests.short_geodesic, 33, 30, "s/10,000"),
    *(Entry(tx.proved.direct, contests.geodesic, digits, 3) for digits in (33, 100)),
]
_AGAINST_GEOGRAPHICLIB = {
    "double": [
        _DIRECT_ROWS,
        _direct(15, 2000),
        _long(1000, 15, 500),
        _INVERSE_ROWS,
        Entry(tx.inverse, contests.pair, 15, 500),
        _TO_CARTESIAN_ROWS,
        Entry(tx.arrays.from_cartesian, contests.in_space, 15, 10_000),
        Entry(tx.from_cartesian, contests.in_space, 15, 5000),
        Entry(tx.arrays.project, contests.point, 15, 10_000),
        Entry(tx.arrays.unproject, contests.on_the_map, 15, 10_000),
    ],
    "MPFR": [
        *(_direct(digits, 2 + 600 // digits) for digits in (18, 33, 100, 300)),
        *(_long(times, 33, 20) for times in (1000, 99_999)),
        Entry(tx.inverse, contests.pair, 33, 10),
        Entry(tx.to_cartesian, contests.point_with_height, 33, 1000),
        Entry(tx.from_cartesian, contests.in_space, 33, 1000),
        *(Entry(tx.project, contests.point, digits, 100) for digits in (33, 100)),
        Entry(tx.unproject, contests.on_the_map, 33, 30),
    ],
}
_AGAINST_PYPROJ = [
    _DIRECT_ROWS,
    _INVERSE_ROWS,
    _TO_CARTESIAN_ROWS,
    Entry(tx.arrays.from_cartesian, contests.near_the_surface, 15, 10_000),
]


def _triaxial_contests(libraries: Iterable[GeographicLib]) -> Iterator[Contest]:
    for entry in _AGAINST_HEYOKA:
        yield Contest(entry, "heyoka", _heyoka)
    yield Contest(_direct(33, 1), "mpmath.odefun", _odefun)
    for library in libraries:
        peer = f"GeographicLib, {library.number_type}"
        for entry in _AGAINST_GEOGRAPHICLIB[library.number_type]:
            yield Contest(entry, peer, partial(geographiclib_timer, library))


def _outcome(contest: Contest, shapes: Iterable[tuple[tx.Ellipsoid, str]]) -> Outcome:
    entry = contest.entry
    own_times, ratios, number_types = [], [], []
    for ellipsoid, s in shapes:
        problems = entry.problems(ellipsoid, s)
        ours = entry.timer(ellipsoid, problems, contest.system)
        theirs = contest.prepare(entry, ellipsoid, problems)
        rounds = [(ours(), theirs.seconds()) for _ in range(_ROUNDS)]
        own, other = map(min, zip(*rounds, strict=True))
        own_times.append(short_text(own * 1e6))
        ratios.append(other / own)
        number_types.append(theirs.number_type)
    problem, digits, peer = contest.labels
    peer = ", ".join(filter(None, [peer, " / ".join(dict.fromkeys(number_types))]))
    cells = [problem, digits, peer, *map(short_text, ratios), " / ".join(own_times)]
    return Outcome(cells, min(ratios))


def _library(prefix: str, number_type: str) -> GeographicLib:
    library = GeographicLib(prefix)
    if library.number_type != number_type:
        raise click.ClickException(
            f"the GeographicLib in {prefix} is built for {library.number_type}, not {number_type}"
        )
    return library


@click.command()
@click.option("--double", metavar="PREFIX", help="Where a GeographicLib in doubles is installed.")
@click.option("--mpfr", metavar="PREFIX", help="Where a GeographicLib on MPFR is installed.")
@click.option("--only", default="", metavar="TEXT", help="Only the rows that hold this.")
def main(double: str | None, mpfr: str | None, only: str) -> None:
    """Print each peer's time over ours, as Markdown."""
    prefixes = {"double": double, "MPFR": mpfr}
    libraries = [_library(prefix, kind) for kind, prefix in prefixes.items() if prefix]
    on_wgs84 = (Contest(entry, "pyproj", pyproj_timer, "geodetic") for entry in _AGAINST_PYPROJ)
    groups = [
        (shapes, [contest for contest in candidates if only in " ".join(contest.labels)])
        for shapes, candidates in ((CASES, _triaxial_contests(libraries)), (_WGS84, on_wgs84))
    ]
    if not any(chosen for _, chosen in groups):
        raise click.ClickException(
            f"no row holds {only!r}; those of GeographicLib need --double or --mpfr"
        )
    missed = []
    for shapes, chosen in groups:
        try:
            outcomes = [_outcome(contest, shapes.values()) for contest in chosen]
        except ImportError as error:
            raise click.ClickException(
                f'{error.name} is missing: pip install ".[bench]"'
            ) from error
        for contest, outcome in zip(chosen, outcomes, strict=True):
            if outcome.least_ratio < contest.target:
                missed.append(f"{contest.entry.name} is below its target of {contest.target}")
        if rows := [outcome.cells for outcome in outcomes]:
            columns = ["problem", "digits", "peer", *shapes, "our time (µs)"]
            table = Table("A peer's time over ours", columns, rows)
            print("\n".join(table.lines("markdown")), end="\n\n", flush=True)
    if missed:
        raise click.ClickException("; ".join(missed))


if __name__ == "__main__":
    main()
