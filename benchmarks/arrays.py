"""The array functions' gain from a second thread, their memory, and their slow rows.

Run it as ``python -m benchmarks.arrays``.

One thread and two take turns, and the gain is the median ratio of their times by the wall clock. So the
machine must be idle.
The exit status is 1 if a gain is below its target, or if the results differ in any bit.
"""

import statistics
import sys
import tracemalloc
from collections.abc import Callable
from functools import partial
from typing import Any

import numpy

import triaxmp as tx
from benchmarks import contests
from benchmarks.contests import Entry
from benchmarks.timing import CASES, cpu_seconds, short_text, timed
from triaxmp.files.writers.tables import Table

_TARGET = 1.7
_ROUNDS = 15
_DRAWN = 10_000  # different rows, which are repeated
_SLOW_ROWS = 400
_MEMORY_ROWS = (200_000, 2_000_000)
_ENTRIES = [
    Entry(tx.arrays.direct, contests.geodesic, 15, 100_000),
    Entry(tx.arrays.inverse, contests.pair, 15, 100_000),
    Entry(tx.arrays.to_cartesian, contests.point_with_height, 15, 1_000_000),
    Entry(tx.arrays.from_cartesian, contests.in_space, 15, 1_000_000),
    Entry(tx.arrays.project, contests.point, 15, 1_000_000),
    Entry(tx.arrays.unproject, contests.on_the_map, 15, 1_000_000),
]


def _all_bits(result: Any) -> bytes:
    fields = result if isinstance(result, tuple) else vars(result).values()
    return b"".join(field.tobytes() for field in fields)


def _columns(entry: Entry, ellipsoid: tx.Ellipsoid, s: str) -> Any:
    drawn = numpy.array(entry._replace(cases=_DRAWN).problems(ellipsoid, s), float)
    return numpy.tile(drawn.T, entry.cases // _DRAWN)


def _gain(entry: Entry, ellipsoid: tx.Ellipsoid, s: str) -> float:
    columns = _columns(entry, ellipsoid, s)
    calls = [partial(entry.solve, ellipsoid, *columns, workers=count) for count in (1, 2)]
    if _all_bits(calls[0]()) != _all_bits(calls[1]()):
        sys.exit(f"{entry.name} gives other results with two threads")
    rounds = [[timed(call)[1] for call in calls] for _ in range(_ROUNDS)]
    return statistics.median(one / two for one, two in rounds)


def _bytes_per_row(entry: Entry, rows: int) -> float:
    """The peak of what a call on the Earth allocates, beyond its results."""
    ellipsoid, s = CASES["Earth"]
    columns = _columns(entry._replace(cases=rows), ellipsoid, s)
    tracemalloc.start()
    result = entry.solve(ellipsoid, *columns, workers=2)
    _, peak = tracemalloc.get_traced_memory()
    tracemalloc.stop()
    return (peak - len(_all_bits(result))) / rows


def _slow_rows(ellipsoid: tx.Ellipsoid) -> dict[str, Callable[[], Any]]:
    random = numpy.random.default_rng(0)
    lat, other_lat, lon, other_lon = random.uniform(-1, 1, (4, _SLOW_ROWS)) * [
        [80],
        [80],
        [180],
        [180],
    ]
    north, east = random.uniform(-1, 1, (2, _SLOW_ROWS))
    inverse = partial(tx.arrays.inverse, ellipsoid, lat, lon)
    direct = partial(tx.arrays.direct, ellipsoid, lat, lon, other_lon)
    ax = float(ellipsoid.ax)
    return {
        "inverse, random pairs": partial(inverse, other_lat, other_lon),
        "inverse, within 1° of antipodes": partial(inverse, north - lat, lon + 180 + east),
        "inverse, within 1e-9° of antipodes": partial(inverse, north / 1e9 - lat, lon + 180),
        **{
            f"inverse, up to {size}° apart": partial(inverse, lat + size * north, lon + size * east)
            for size in (1, 0.01, 0.0001, 1e-7)
        },
        "inverse, the same point twice": partial(inverse, lat, lon),
        "inverse, with +lon0=7": partial(
            inverse, other_lat, other_lon, system="ellipsoidal+lon0=7"
        ),
        "direct, s up to ax/10,000": partial(direct, east * ax / 10_000),
        "direct, s about 20·ax": partial(direct, (east + 20) * ax),
    }


def _microseconds(call: Callable[[], Any]) -> str:
    return short_text(min(cpu_seconds(call) for _ in range(3)) / _SLOW_ROWS * 1e6)


def _slow_table() -> Table:
    shapes = {name: case[0] for name, case in CASES.items()} | {"10:3:1": tx.Ellipsoid(10, 3, 1)}
    calls = [_slow_rows(ellipsoid) for ellipsoid in shapes.values()]
    rows = [[name, *(_microseconds(own[name]) for own in calls)] for name in calls[0]]
    return Table("CPU time of a row (µs)", ["rows", *shapes], rows)


def main() -> int:
    print("\n".join(_slow_table().lines("markdown")), flush=True)
    rows = []
    least_gain = float("inf")
    for entry in _ENTRIES:
        gains = [_gain(entry, *case) for case in CASES.values()]
        least_gain = min(least_gain, *gains)
        memory = [short_text(_bytes_per_row(entry, count)) for count in _MEMORY_ROWS]
        rows.append([entry.name, f"{entry.cases:,}", *(f"{gain:.2f}" for gain in gains), *memory])
    columns = ["function", "rows", *(f"gain, {name}" for name in CASES)]
    columns += [f"bytes per row of {count:,}" for count in _MEMORY_ROWS]
    title = f"The gain from a second thread (target {_TARGET}), and the memory beyond the results"
    print("\n".join(Table(title, columns, rows).lines("markdown")))
    return int(least_gain < _TARGET)


if __name__ == "__main__":
    sys.exit(main())
