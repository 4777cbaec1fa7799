"""Areas, crossings and nearest points in units of one direct solution: ``python -m benchmarks.segments``.

The problems are seeded and random, at 33 digits. The unit is the mean time of the direct solutions
that follow random shortest paths on the same shape, taken in turns with the others.
"""

import copy
import statistics
from collections.abc import Callable
from functools import partial
from random import Random
from typing import Any

import triaxmp as tx
from benchmarks.timing import CASES, short_text, timed
from triaxmp.files.writers.tables import Table

_COUNT = 60
Work = Callable[[], Any]


def _point(random: Random, reach: float = 89) -> tuple[str, str]:
    return f"{random.uniform(-reach, reach):.8f}", f"{random.uniform(-2, 2) * reach:.8f}"


def _path(ellipsoid: tx.Ellipsoid, random: Random) -> tx.Path:
    return tx.between(ellipsoid, *_point(random), *_point(random))


def _triangle(reach: float, ellipsoid: tx.Ellipsoid, random: Random) -> Work:
    lat, lon = map(float, _point(random, 89 - reach)) if reach < 89 else (0, 0)
    offsets = (map(float, _point(random, reach)) for _ in range(3))
    return partial(
        tx.polygon, ellipsoid, [(f"{lat + a:.8f}", f"{lon + b:.8f}") for a, b in offsets]
    )


def _crossing(meets: bool, ellipsoid: tx.Ellipsoid, random: Random) -> Work:
    while True:
        paths = _path(ellipsoid, random), _path(ellipsoid, random)
        fresh = copy.deepcopy(paths)  # a path keeps what it has worked out
        if bool(tx.Path.crossing(*paths)) == meets:
            return partial(tx.Path.crossing, *fresh)


def _nearest(ellipsoid: tx.Ellipsoid, random: Random) -> Work:
    return partial(_path(ellipsoid, random).nearest, *_point(random))


# For each case: what makes one of its problems, and the edges that the problem has.
_PROBLEMS: dict[str, tuple[Callable[[tx.Ellipsoid, Random], Work], int]] = {
    "an edge between any two points": (partial(_triangle, 89), 3),
    "an edge of about 1°": (partial(_triangle, 0.7), 3),
    "an edge of about 0.001°": (partial(_triangle, 0.0007), 3),
    "a crossing": (partial(_crossing, True), 1),
    "no crossing": (partial(_crossing, False), 1),
    "a nearest point": (_nearest, 1),
}


def _cost(ellipsoid: tx.Ellipsoid, make: Callable[..., Work], share: int) -> str:
    random, starts = Random(0), []
    for _ in range(_COUNT):
        first = _point(random)
        path = tx.inverse(ellipsoid, *first, *_point(random), digits=10)
        starts.append((*first, path.text("alpha0"), path.text("s")))
    for _ in range(_COUNT // 4):  # which fills the caches of quadrature rules
        make(ellipsoid, random)()
    costs = []
    for _ in range(_COUNT):
        _, took = timed(make(ellipsoid, random))
        _, unit = timed(lambda: [tx.direct(ellipsoid, *start) for start in starts])
        costs.append(took / share / (unit / _COUNT))
    return f"{short_text(statistics.mean(costs))} ({short_text(max(costs))})"


if __name__ == "__main__":
    rows = [
        [name, *(_cost(ellipsoid, *problem) for ellipsoid, _ in CASES.values())]
        for name, problem in _PROBLEMS.items()
    ]
    print("\n".join(Table("Mean (and largest) cost", ["case", *CASES], rows).lines("markdown")))
