"""The speed of the array functions with two threads over that with one: ``python -m benchmarks.threads``.

The two take turns, and each has its best time by the wall clock, so the machine must be idle. The exit
status is 1 if a ratio is below its target, or if the results differ in any bit.
"""

import sys
from functools import partial
from typing import Any

import numpy

import triaxmp as tx
from benchmarks import contests
from benchmarks.contests import Entry
from benchmarks.timing import CASES, short_text, timed
from triaxmp.files.writers.tables import Table

_TARGET = 1.7
_ROUNDS = 9
_DRAWN = 10_000  # different rows, which are repeated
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


def _speed_up(entry: Entry, ellipsoid: tx.Ellipsoid, s: str) -> float:
    drawn = numpy.array(entry._replace(cases=_DRAWN).problems(ellipsoid, s), float)
    columns = numpy.tile(drawn.T, entry.cases // _DRAWN)
    calls = [partial(entry.solve, ellipsoid, *columns, workers=count) for count in (1, 2)]
    if _all_bits(calls[0]()) != _all_bits(calls[1]()):
        sys.exit(f"{entry.name} gives other results with two threads")
    rounds = [[timed(call)[1] for call in calls] for _ in range(_ROUNDS)]
    one, two = map(min, zip(*rounds, strict=True))
    return one / two


def main() -> int:
    ratios = {entry: [_speed_up(entry, *case) for case in CASES.values()] for entry in _ENTRIES}
    rows = [
        [entry.name, f"{entry.cases:,}", *(f"{ratio:.2f}" for ratio in own)]
        for entry, own in ratios.items()
    ]
    title = f"Two threads over one (target {short_text(_TARGET)})"
    print("\n".join(Table(title, ["function", "rows", *CASES], rows).lines("markdown")))
    return int(min(map(min, ratios.values())) < _TARGET)


if __name__ == "__main__":
    sys.exit(main())
