"""Hard regions: ``python -m benchmarks.stress_regions area|contains [CASES] [SEED]``.

``area`` takes a quadrangle with linear edges at N and at 2N digits, and as two triangles. Its result is the
least log2 of what is promised over an error, so it must stay above zero. ``contains`` steps off the edges
of a geodesic triangle a little to either side, and asks for the vertices and for points all over the body.
"""

import math
import sys
import warnings
from fractions import Fraction
from random import Random

from mpmath import mp

import triaxmp as tx
from benchmarks import cases
from benchmarks.stress_segments import report
from triaxmp.coordinates.surface import SYSTEMS

_SYSTEMS = (*SYSTEMS, "ellipsoidal", "geodetic+x-pole", "geocentric+x-pole")
_DIGITS = (6, 15, 24, 33)
Point = tuple[Fraction, Fraction]


def _area(ellipsoid: tx.Ellipsoid, random: Random, system: str) -> float:
    ring, digits = [cases.point(random) for _ in range(4)], random.choice(_DIGITS)

    def measured(vertices: list[Point], count: int) -> tx.Polygon:
        return tx.polygon(ellipsoid, vertices, system=system, edges="linear", digits=count)

    found, true = measured(ring, digits), measured(ring, 2 * digits)
    # The diagonal has a vertex on its way in one half only, so its terms do not simply cancel.
    middle = (ring[0][0] + 2 * ring[2][0]) / 3, (ring[0][1] + 2 * ring[2][1]) / 3
    halves = measured([*ring[:3], middle], digits + 1), measured([*ring[2:], ring[0]], digits + 1)
    ax = ellipsoid.axes(99)[0]
    errors = [
        (found.area - true.area) / ax**2,
        (found.perimeter - true.perimeter) / ax,
        (halves[0].area + halves[1].area - true.area) / ax**2,
    ]
    error = max(map(abs, errors))
    return float(-mp.log(error * 10**digits, 2)) if error else math.inf


def _contains(ellipsoid: tx.Ellipsoid, random: Random, system: str) -> float:
    """A triangle of shortest paths does not cross itself, so its smaller side is on one hand all round."""
    ring = [cases.point(random) for _ in range(3)]
    try:
        area = tx.polygon(ellipsoid, ring, system=system, digits=12).area
        geometry = {"type": "Polygon", "coordinates": [[(lon, lat) for lat, lon in ring]]}
        region = tx.region(ellipsoid, geometry, system=system, edges="geodesic")
    except tx.InputError:
        return math.inf
    is_right = all(region.contains(*vertex) for vertex in ring)
    paths = [
        tx.between(ellipsoid, *ring[index - 1], *ring[index], system=system, digits=90)
        for index in range(3)
    ]
    shortest = min(path.s for path in paths) / ellipsoid.axes()[0]
    if (
        abs(area) < ellipsoid.axes()[2] ** 2 / 1000 or shortest < 1e-4
    ):  # a tiny offset could be wider than it
        return math.inf if is_right else -math.inf
    for path in paths:
        on = path.at(path.s * mp.mpf(random.uniform(0.05, 0.95)))
        offset = ellipsoid.axes()[2] * mp.mpf(10) ** -random.choice([12, 14, 16, 25, 60])
        for turn in (-90, 90):
            start = on.lat, on.lon, on.azimuth + turn
            off = tx.direct(ellipsoid, *start, offset, system=system, digits=90)
            is_right &= region.contains(off.lat, off.lon) == ((turn < 0) == (area > 0))
    for _ in range(10):  # the smaller side of a convex ring holds no two antipodes
        lat, lon = random.uniform(-90, 90), random.uniform(-180, 180)
        is_right &= not (region.contains(lat, lon) and region.contains(-lat, lon + 180))
    return math.inf if is_right else -math.inf


KINDS = {"area": _area, "contains": _contains}


def margin(kind: str, seed: int) -> float:
    """The least margin of one case, in bits. A right answer of ``contains`` has an infinite one."""
    random, ellipsoid = Random(seed), cases.SHAPES[seed % len(cases.SHAPES)]
    with mp.workdps(120), warnings.catch_warnings(action="ignore", category=UserWarning):
        return KINDS[kind](ellipsoid, random, random.choice(_SYSTEMS))


if __name__ == "__main__":
    if not KINDS.keys() & sys.argv[1:2]:
        sys.exit(__doc__)
    sys.exit(report(margin, sys.argv[1], *map(int, sys.argv[2:])))
