"""Speed over another checkout, on whole calls: ``python -m benchmarks.targets DIRECTORY``.

Each version runs in a process of its own, and they take turns. Build the kernel in both. The exit status
is 1 if a case is more than 10% slower here.
"""

import os
import statistics
import subprocess
import sys
from pathlib import Path
from typing import NamedTuple

from benchmarks.timing import ms, short_text
from triaxmp.files.writers.tables import Table

ROOT = Path(__file__).parent.parent
_WORKER = """
import sys, time, numpy, triaxmp as tx
from subprocess import run
command = "-m triaxmp direct 31 47 55 1000"
earth, triaxial, oblate = tx.Ellipsoid.named("earth"), tx.Ellipsoid(3, 2, 1), tx.Ellipsoid(2, 2, 1)
slender, s, rows = tx.Ellipsoid(100, 10, 1), "10013730.04", numpy.linspace(0, 1, 100)
for line in sys.stdin:
    first, count, call = line.split(None, 2)
    code, times = compile(call, "call", "eval"), []
    for i in range(int(first), int(first) + int(count)):
        start = f"31.{i:04}", f"47.{i:04}", f"55.{i:04}"
        began = time.perf_counter()
        eval(code)
        times.append(time.perf_counter() - began)
    print(sorted(times)[len(times) // 2], flush=True)
"""
_NO_SLOWER = 0.9  # as far as this measure can tell


class Case(NamedTuple):
    name: str
    call: str
    rounds: int = 9
    calls: int = 5  # in a round


def _direct(shape: str, length: str, digits: int) -> str:
    return f"tx.direct({shape}, *start, {length}, digits={digits})"


def _inverse(shape: str, digits: int) -> str:
    return f"tx.inverse({shape}, *start[:2], -20, 100 + i % 60, digits={digits})"


_ARRAY_ARGUMENTS = {
    "inverse": "31 + 9 * rows, 47, -20, 50 + 99 * rows",
    "to_cartesian": "31 + rows, 47, rows",
    "from_cartesian": "1 + rows, 2, 3",
    "project": "31 + rows, 47",
    "unproject": "rows + 0.1, 0.5",
}
CASES = [
    *(Case(f"direct, {n} digits", _direct("earth", "s", n), 21, 21) for n in (18, 33)),
    *(Case(f"direct, {n:,} digits", _direct("earth", "s", n), calls=3) for n in (100, 300, 1000)),
    Case("direct, 10,000 digits", _direct("earth", "s", 10_000), 3, 1),
    Case("direct, 100:10:1", _direct("slender", "200", 33)),
    Case("direct, s = 1 m", _direct("earth", "1", 33), 21, 21),
    Case("direct, s = 100·ax", _direct("triaxial", "300", 33)),
    Case("direct, s = 99,999·ax", _direct("earth", "99999 * 6378172", 33)),
    Case("arrays.direct", "tx.arrays.direct(earth, 31 + rows, 47 + rows, 55 + i, float(s))"),
    *(
        Case(f"arrays.{name}, {shape}", f"tx.arrays.{name}({shape}, {arguments})")
        for shape in ("triaxial", "slender")
        for name, arguments in _ARRAY_ARGUMENTS.items()
    ),
    *(Case(f"inverse, {shape}", _inverse(shape, 33), 21, 11) for shape in ("earth", "triaxial")),
    Case("inverse, 300 digits", _inverse("triaxial", 300), calls=3),
    Case("inverse, within 1° of antipodal", "tx.inverse(triaxial, *start[:2], -31, -133.4)"),
    Case("inverse, 1e-300° from a conjugate point", "tx.inverse(oblate, '1e-300', 0, 0, 90)", 3, 1),
    Case("between", "tx.between(triaxial, *start[:2], -20, 100).sample(5)"),
    Case("RK4, 18 digits", "tx.paper.direct(earth, *start, s, precision=18)", calls=1),
    Case("RK4, 33 digits", "tx.paper.direct(earth, *start, s, precision=33)", calls=1),
    Case("line.at", "tx.line(earth, *start).at(s)", 21),
    Case("line.sample, 1,000 points", "tx.line(earth, *start).sample(s, 1000)", calls=1),
    Case("line.sample, 3:2:1", "tx.line(triaxial, *start).sample('1.8', 1000)", calls=1),
    Case("to_cartesian", "tx.to_cartesian(triaxial, *start)", 21, 21),
    Case("from_cartesian", "tx.from_cartesian(triaxial, *start)", 21, 21),
    Case(
        "convert", "tx.convert(triaxial, *start, source='geodetic', target='ellipsoidal')", 21, 21
    ),
    Case("project", "tx.project(triaxial, *start[:2])", 21),
    Case("proved.direct", "tx.proved.direct(earth, *start, s)", calls=1),
    Case("proved.inverse", "tx.proved.inverse(earth, *start[:2], -20, 100)", 5, 1),
    Case("sweep", "tx.sweep('conversion', 18, groups=3)", calls=1),
    Case(
        "a command's start", "run([sys.executable, *command.split()], capture_output=True)", 21, 1
    ),
]


class _Worker:
    def __init__(self, directory: str | Path) -> None:
        self.process = subprocess.Popen(
            [sys.executable, "-c", _WORKER],
            cwd=directory,
            env=os.environ | {"PYTHONPATH": str(directory)},
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            text=True,
        )

    def time(self, call: str, first: int, count: int) -> float:
        assert self.process.stdin and self.process.stdout
        print(first, count, call, file=self.process.stdin, flush=True)
        return float(self.process.stdout.readline())


def _measure(case: Case, now: _Worker, earlier: _Worker) -> tuple[float, float]:
    """Our time, and the factor."""
    times = [
        [worker.time(case.call, index * case.calls, case.calls) for worker in (now, earlier)]
        for index in range(case.rounds)
    ]
    return statistics.median(t[0] for t in times), statistics.median(t[1] / t[0] for t in times)


def main(directory: str) -> int:
    if hasattr(os, "sched_setaffinity"):  # two cores of a shared machine differ in speed
        os.sched_setaffinity(0, {min(os.sched_getaffinity(0))})
    now, earlier = _Worker(ROOT), _Worker(Path(directory).resolve())
    with now.process, earlier.process:
        found = [(case, *_measure(case, now, earlier)) for case in CASES]
    rows = [[case.name, ms(own), short_text(factor)] for case, own, factor in found]
    table = Table(f"Speed over {directory}", ["case", "time (ms)", "factor"], rows)
    print("\n".join(table.lines("markdown")))
    return int(any(factor < _NO_SLOWER for _, _, factor in found))


if __name__ == "__main__":
    sys.exit(main(sys.argv[1]) if len(sys.argv) == 2 else __doc__)
