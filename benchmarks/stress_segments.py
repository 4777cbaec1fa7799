"""Hard cases: ``python -m benchmarks.stress_segments polygon|crossing|nearest [CASES] [SEED]``.

Each is solved at N and at 2N digits, and held against a second method: a polygon is cut in two, a crossing
is looked for between chains of chords, and a nearest point among points all along the path. The result
is the least log2 of what is promised over an error, so it must stay above zero.
"""

import math
import sys
from collections.abc import Callable
from fractions import Fraction
from random import Random
from typing import Any

import numpy
from mpmath import mp

import triaxmp as tx
from benchmarks import cases
from triaxmp.coordinates.surface import SYSTEMS

_DIGITS = (6, 15, 18, 24, 33)
_ANGLES = ("lat", "lon", "azimuth")


def _margin(error: Any, digits: int) -> float:
    return float(-mp.log(abs(error) * 10**digits, 2)) if error else math.inf


def _rounded(point: tx.GeodesicPoint, random: Random) -> tuple[Fraction, Fraction]:
    grid = 10 ** random.choice([4, 12, 25, 45])
    lat, lon = (Fraction(int(mp.nint(angle * grid)), grid) for angle in (point.lat, point.lon))
    return lat, lon


def _twice(solve: Callable[[int], Any], digits: int) -> tuple[Any, Any]:
    """The results at N and at 2N digits. A refusal counts as False."""
    results = []
    for count in (digits, 2 * digits):
        try:
            results.append(solve(count))
        except tx.InputError:
            results.append(False)
    return results[0], results[1]


def _point_margin(found: Any, true: Any, ax: Any, digits: int) -> float:
    turns = ((getattr(found.point, n) - getattr(true.point, n) + 180) % 360 - 180 for n in _ANGLES)
    place = [(found.s - true.s) / ax, (found.point.x - true.point.x) / ax]
    # On a pole or an umbilic the angles are free, or have a jump.
    is_free = min(90 - abs(true.point.lat), abs(true.point.lon), 180 - abs(true.point.lon)) < 1e-60
    return _margin(max(map(abs, [*place, *([] if is_free else map(mp.radians, turns))])), digits)


def _polygon(ellipsoid: tx.Ellipsoid, random: Random, system: str, digits: int) -> float:
    ends = cases.pair(random)
    ring, ax = [ends[:2], ends[2:], cases.point(random), cases.point(random)], ellipsoid.axes(99)[0]
    found, true = _twice(lambda n: tx.polygon(ellipsoid, ring, system=system, digits=n), digits)
    if not (found and true):
        return math.inf if found is true else -math.inf
    errors = [(found.area - true.area) / ax**2, (found.perimeter - true.perimeter) / ax]
    if tx.inverse(ellipsoid, *ring[1], *ring[3], system=system).unique:
        halves = ring[1:], [ring[3], *ring[:2]]
        parts = (tx.polygon(ellipsoid, half, system=system, digits=digits).area for half in halves)
        gap, whole = sum(parts) - true.area, ellipsoid.area(99)
        errors.append((gap - whole * mp.nint(gap / whole)) / ax**2)
    return _margin(max(map(abs, errors)), digits)


def _chords_cross(ellipsoid: tx.Ellipsoid, paths: list[tx.Path]) -> bool:
    """Whether chains of chords cross at a clear angle and away from their ends, seen from the centre."""
    axes = numpy.array(ellipsoid.axes(), float)
    a, b = (numpy.array([[p.x, p.y, p.z] for p in one.sample(65)], float) / axes for one in paths)
    planes_a, planes_b = numpy.cross(a[:-1], a[1:]), numpy.cross(b[:-1], b[1:])
    sides_b, sides_a = planes_a @ b.T, a @ planes_b.T
    meets = (sides_b[:, :-1] * sides_b[:, 1:] < 0) & (sides_a[:-1] * sides_a[1:] < 0)
    sizes = numpy.outer(*(numpy.linalg.norm(planes, axis=1) for planes in (planes_a, planes_b)))
    meets &= (
        (a[:-1] @ b[:-1].T > 0.9) & (abs(planes_a @ planes_b.T) < 0.9 * sizes) & (sizes > 1e-12)
    )
    return bool(meets[3:-3, 3:-3].any())


def _crossing(ellipsoid: tx.Ellipsoid, random: Random, system: str, digits: int) -> float:
    first, kind = cases.pair(random), random.randrange(4)
    second, ax = cases.pair(random), ellipsoid.axes(99)[0]
    if kind:  # with one end or both next to the first path, or to the geodesic beyond it
        path = tx.between(ellipsoid, *first, system=system, digits=50)
        shares = (cases.one_of(random, "0 1 0.5 0.3 0.9 1.1 -0.2") for _ in "ab")
        near = [_rounded(path.at(path.s * mp.convert(share)), random) for share in shares]
        second = (*near[0], *(near[1] if kind == 1 else second[2:]))

    def paths(count: int) -> list[tx.Path]:
        return [tx.between(ellipsoid, *e, system=system, digits=count) for e in (first, second)]

    if not all(path.unique or not path.s for path in paths(digits)):
        return math.inf
    found, true = _twice(lambda count: tx.Path.crossing(*paths(count)), digits)
    back, _ = _twice(lambda _: tx.Path.crossing(*paths(digits)[::-1]), digits)
    if not (found and true and back):
        is_missed = found is None and _chords_cross(ellipsoid, paths(15))
        return math.inf if found is true is back and not is_missed else -math.inf
    there = paths(digits + 2)[1].at(true.s_other)
    errors = [getattr(there, axis) - getattr(true.point, axis) for axis in "xyz"]
    errors = [error / 100 for error in errors] + [
        found.s_other - true.s_other,
        back.s_other - true.s,
    ]
    return min(_margin(max(map(abs, errors)) / ax, digits), _point_margin(found, true, ax, digits))


def _symmetric(random: Random, *angles: Fraction) -> tuple[Any, Any]:
    """Ends that a mirror or a half turn swaps, and a point that it leaves in its place."""
    lat, lon, own_lat, own_lon = angles
    side, front = Fraction(random.choice([90, -90])), Fraction(random.choice([0, 180]))
    other, point = random.choice(
        [
            ((-lat, lon), (Fraction(0), own_lon)),
            ((lat, -lon), (own_lat, front)),
            ((lat, 180 - lon), (own_lat, side)),
            ((-lat, -lon), (Fraction(0), front)),
            ((-lat, 180 - lon), (Fraction(0), side)),
        ]
    )
    return (lat, lon, *other), point


def _nearest(ellipsoid: tx.Ellipsoid, random: Random, system: str, digits: int) -> float:
    ends, point, ax = cases.pair(random), cases.point(random), ellipsoid.axes(99)[0]
    if is_symmetric := random.random() < 0.3:
        ends, point = _symmetric(random, *ends[:2], *point)
    path = tx.between(ellipsoid, *ends, system=system, digits=15)
    if not path.unique and path.s:
        return math.inf
    if (
        not is_symmetric and random.random() < 0.5
    ):  # on the path, or beside it by up to the way round
        on = path.at(path.s * mp.convert(cases.one_of(random, "0 1 0.5 0.3")))
        away = cases.one_of(random, "0 1e-9 0.3 1.5 3") * random.choice([ellipsoid.b, ellipsoid.ay])
        off = tx.direct(ellipsoid, on.lat, on.lon, on.azimuth + 90, away, system=system, digits=50)
        point = _rounded(off, random)

    def solve(count: int) -> tx.Nearest:
        return tx.between(ellipsoid, *ends, system=system, digits=count).nearest(*point)

    found, true = _twice(solve, digits)
    others = (_rounded(one, Random(0)) for one in path.sample(41))
    least = min(tx.inverse(ellipsoid, *point, *one, system=system, digits=12).s for one in others)
    if found.unique != true.unique or least < true.distance - ax / 10**10:
        return -math.inf
    if is_symmetric and true.unique and abs(true.s - path.s / 2) > ax / 10**11:
        return -math.inf
    own = _margin((found.distance - true.distance) / ax, digits)
    return min(own, _point_margin(found, true, ax, digits))


KINDS = {"polygon": _polygon, "crossing": _crossing, "nearest": _nearest}


def margin(kind: str, seed: int) -> float:
    """The least margin of one case, in bits."""
    random, ellipsoid = Random(seed), cases.SHAPES[seed % len(cases.SHAPES)]
    system = random.choice(SYSTEMS) if random.random() < 0.3 else "ellipsoidal"
    with mp.workdps(120):
        return KINDS[kind](ellipsoid, random, system, random.choice(_DIGITS))


def report(margin: Callable[[str, int], float], kind: str, count: int = 380, first: int = 0) -> int:
    """Print the seeds that fail and the least margin, and give the exit status."""
    least = math.inf
    for seed in range(first, first + count):
        least = min(least, own := margin(kind, seed))
        if own <= 0:
            print("FAILED", kind, seed, flush=True)
    print(f"{count:,} {kind} problems. Least margin: {least:.1f} bits")
    return int(least <= 0)


if __name__ == "__main__":
    if not KINDS.keys() & sys.argv[1:2]:
        sys.exit(__doc__)
    sys.exit(report(margin, sys.argv[1], *map(int, sys.argv[2:])))
