"""The time of ``Region.contains`` for a ring of 1,000 vertices: ``python -m benchmarks.contains``.

The ring is a star on Phobos, 50° across, with a smooth or a jagged rim. The points are random in the
box around it. Each time is the best of three, in CPU seconds, and includes making the region.
"""

import math
import time
from random import Random
from typing import Any

import numpy

import triaxmp as tx
from triaxmp.files.writers.tables import Table

_VERTICES = 1_000
_COUNTS = (10_000, 100_000, 400_000)
_TARGET = 10  # seconds, for 100,000 points


def _star(is_jagged: bool) -> dict[str, Any]:
    random, ring = Random(0), []
    for index in range(_VERTICES):
        angle = 2 * math.pi * index / _VERTICES
        radius = random.uniform(10, 25) if is_jagged else 20 + 5 * math.sin(7 * angle)
        ring.append((40 + radius * math.cos(angle), 20 + radius * math.sin(angle)))
    return {"type": "Polygon", "coordinates": [ring]}


def _seconds(geometry: dict[str, Any], edges: str, count: int) -> float:
    random = numpy.random.default_rng(0)
    lat, lon = random.uniform(-5, 45, count), random.uniform(15, 65, count)
    began = time.process_time()
    tx.region(tx.Ellipsoid.named("phobos"), geometry, edges=edges).contains(lat, lon)
    return time.process_time() - began


def main() -> int:
    rows, slowest = [], 0.0
    for edges in ("linear", "geodesic"):
        for rim in ("smooth", "jagged"):
            star = _star(rim == "jagged")
            times = {n: min(_seconds(star, edges, n) for _ in range(3)) for n in _COUNTS}
            slowest = max(slowest, times[100_000])
            rows.append([edges, rim, *(f"{seconds:.2f}" for seconds in times.values())])
    columns = ["edges", "rim", *(f"{count:,} points" for count in _COUNTS)]
    print("\n".join(Table("Seconds", columns, rows).lines("markdown")))
    return int(slowest > _TARGET)


if __name__ == "__main__":
    raise SystemExit(main())
