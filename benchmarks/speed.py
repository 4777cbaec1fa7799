"""Our own speed and memory, as ratios from one run: ``python -m benchmarks.speed [SECTION...]``."""

import math
import subprocess
import sys
import tempfile
from collections.abc import Callable, Iterator
from fractions import Fraction
from functools import partial
from itertools import pairwise
from pathlib import Path
from random import Random
from typing import Any

import click
from mpmath import mp

import triaxmp as tx
from benchmarks.timing import CASES, COMMAND, fresh, medians, ms, short_text, timed
from triaxmp.files.writers.tables import Table


def _calls(ellipsoid: tx.Ellipsoid, s: str, digits: int) -> list[str]:
    random = Random(1)
    pairs: list[Any] = [
        [f"{random.uniform(-limit, limit):.4f}" for limit in (90, 180, 90, 180)] for _ in range(101)
    ]
    paths = [tx.inverse(ellipsoid, *pair, digits=digits) for pair in pairs]
    point = tx.to_cartesian(ellipsoid, 31, 47, Fraction(str(ellipsoid.b)) / 10, digits=digits)
    direct, inverse, *conversions = medians(
        lambda i: tx.direct(
            ellipsoid, pairs[i][0], pairs[i][1], paths[i].alpha0, paths[i].s, digits=digits
        ),
        lambda i: tx.inverse(ellipsoid, *pairs[i], digits=digits),
        lambda i: tx.to_cartesian(ellipsoid, pairs[i][0], pairs[i][1], digits=digits),
        lambda i: tx.from_cartesian(ellipsoid, point.x, point.y, point.z, digits=digits),
        lambda i: tx.from_cartesian(
            ellipsoid, point.x, point.y, point.z, system="geodetic", digits=digits
        ),
        repeats=len(pairs),
    )
    ten, sample = medians(
        lambda i: [tx.direct(ellipsoid, *fresh(10 * i + j, s), digits=digits) for j in range(10)],
        lambda i: tx.line(ellipsoid, *fresh(i, s)[:3], digits=digits).sample(s, 1000),
        repeats=7,
    )
    return [
        ms(direct),
        *(f"{took / direct:.2f}" for took in (inverse, *conversions)),
        f"{sample / ten * 10:.0f}",
    ]


def other_calls() -> Table:
    rows = [
        [name, str(digits), *_calls(*CASES[name], digits)] for name in CASES for digits in (33, 100)
    ]
    columns = [
        "case",
        "digits",
        "direct (ms)",
        "inverse",
        "to_cartesian",
        "from_cartesian",
        "geodetic",
        "1,000 samples",
    ]
    return Table("Other calls, in direct solutions", columns, rows)


def _growth(ellipsoid: tx.Ellipsoid, s: str) -> list[str]:
    def solver(times: int, digits: int) -> Callable[[int], Any]:
        return lambda i: tx.direct(ellipsoid, *fresh(i, s)[:3], Fraction(s) * times, digits=digits)

    lengths = medians(*(solver(times, 33) for times in (1, 10, 100, 1000, 10_000)), repeats=5)
    digits = medians(*(solver(1, count) for count in (33, 330, 3300)), repeats=3)
    return [
        f"{later / earlier:.1f}"
        for times in (lengths, digits)
        for earlier, later in pairwise(times)
    ]


def growth() -> Table:
    columns = [
        "case",
        "1 to 10× the length",
        "to 100×",
        "to 1,000×",
        "to 10,000×",
        "33 to 330 digits",
        "to 3,300 digits",
    ]
    return Table(
        "Time of direct, times ten", columns, [[name, *_growth(*CASES[name])] for name in CASES]
    )


def _problems(directory: str, rows: int) -> str:
    path = Path(directory, f"{rows}.txt")
    path.write_text("".join(" ".join(fresh(i, CASES["Earth"][1])) + "\n" for i in range(rows)))
    return str(path)


def _again(*arguments: str) -> Callable[[int], Any]:
    return lambda _: subprocess.run([*COMMAND, *arguments], check=True, stdout=subprocess.DEVNULL)


def commands() -> Table:
    (start_up,) = medians(_again("direct", "31", "47", "55", "1e7"), repeats=15)
    rows = [["one-line direct (s)", f"{start_up:.2f}"]]
    with tempfile.TemporaryDirectory() as directory:
        for name, arguments in (
            ("20,000 rows of direct", ["direct", "--input", _problems(directory, 20_000)]),
            ("tables 14 --sample 40", ["tables", "14", "--sample", "40"]),
        ):
            one, two = medians(*(_again(*arguments, "--jobs", n) for n in "12"), repeats=3)
            rows.append([f"{name}: speed with --jobs 2", f"{one / two:.2f}"])
    return Table("Commands", ["run", "measured"], rows)


def _peak_megabytes(*arguments: str) -> float:
    """Measured from a small process, since a child's peak starts at its parent's size."""
    script = (
        "import resource, subprocess, sys;"
        "subprocess.run(sys.argv[1:], check=True, stdout=subprocess.DEVNULL);"
        "print(resource.getrusage(resource.RUSAGE_CHILDREN).ru_maxrss)"
    )
    peak = int(subprocess.check_output([sys.executable, "-c", script, *COMMAND, *arguments]))
    return peak / (2**20 if sys.platform == "darwin" else 2**10)


def _outline(directory: str, count: int) -> str:
    """A file with the vertices of a wavy ring, which crosses the equator."""
    path, turns = Path(directory, f"{count}.txt"), (2 * math.pi * i / count for i in range(count))
    points = ((20 * math.sin(t) + math.sin(50 * t), 30 * math.cos(t)) for t in turns)
    path.write_text("".join(f"{lat:.8f} {lon:.8f}\n" for lat, lon in points))
    return str(path)


def memory() -> Table:
    def comparisons(directory: str) -> Iterator[tuple[str, list[list[str]]]]:
        yield (
            "direct, s from 1e7 to 6e11 m",
            [["direct", "31", "47", "55", s] for s in ("1e7", "6e11")],
        )
        proof = ["direct", "31", "47", "55", "--prove"]
        yield "direct --prove, s from 1e7 to 1e10 m", [[*proof, s] for s in ("1e7", "1e10")]
        tables = [
            ["direct", "--input", _problems(directory, n), "--output", f"{directory}/out.csv"]
            for n in (10_000, 100_000)
        ]
        yield "10,000 to 100,000 rows", tables
        yield "the same with --jobs 2", [[*arguments, "--jobs", "2"] for arguments in tables]
        outlines = [_outline(directory, count) for count in (10_000, 100_000)]
        yield "area, 10,000 to 100,000 vertices", [["area", "--input", one] for one in outlines]
        sweep = "sweep conversion --method exact --precision 18 --range 0 90 --range 0 90 --sample"
        yield "sweep, 10,000 to 100,000 cases", [[*sweep.split(), n] for n in ("10000", "100000")]

    with tempfile.TemporaryDirectory() as directory:
        peaks = [
            (name, [_peak_megabytes(*call) for call in calls])
            for name, calls in comparisons(directory)
        ]
    rows = [
        [name, f"{small:.1f}", f"{large:.1f}", f"{large / small:.2f}"]
        for name, (small, large) in peaks
    ]
    return Table(
        "Peak memory of the largest process", ["run", "small (MiB)", "large (MiB)", "ratio"], rows
    )


def _proofs(ellipsoid: tx.Ellipsoid, s: str) -> list[str]:
    def direct(times: int, digits: int) -> Callable[[int], Any]:
        return lambda i: tx.proved.direct(
            ellipsoid, *fresh(i, s)[:3], Fraction(s) * times, digits=digits
        )

    def inverse(i: int) -> Any:
        end = tx.direct(ellipsoid, *fresh(i, s), digits=8)
        return tx.proved.inverse(ellipsoid, *fresh(i, s)[:2], end.text("beta"), end.text("lam"))

    calls = direct(1, 33), direct(1, 100), direct(1, 300), direct(100, 33), inverse
    return list(map(short_text, medians(*calls, repeats=3)))


def proofs() -> Table:
    columns = ["case", "direct", "100 digits", "300 digits", "100× the length", "inverse"]
    return Table("Proofs, in seconds", columns, [[name, *_proofs(*CASES[name])] for name in CASES])


def many_digits() -> Table:
    """A quarter of the equator of 3:2:1, whose end is known."""
    rows = []
    for digits in (1000, 10_000, 100_000):
        with mp.workdps(digits + 10):
            length = mp.nstr(3 * mp.ellipe(mp.mpf(5) / 9), digits + 5)
        with tempfile.TemporaryDirectory() as directory:
            problem, end = Path(directory, "problem.txt"), Path(directory, "end.txt")
            problem.write_text(f"0 0 90 {length}\n")
            options = f"direct --axes 3 2 1 --digits {digits} --input {problem} --output {end}"
            peak, took = timed(partial(_peak_megabytes, *options.split()))
            if end.read_text().split()[-2] != "90." + "0" * (digits - 2):
                raise click.ClickException(f"a wrong digit among {digits:,}")
        rows.append([f"{digits:,}", short_text(took), f"{peak:.0f}"])
    return Table("One command", ["digits", "time (s)", "peak memory (MiB)"], rows)


SECTIONS = {
    "calls": other_calls,
    "growth": growth,
    "proofs": proofs,
    "commands": commands,
    "memory": memory,
    "digits": many_digits,
}


@click.command()
@click.argument("sections", nargs=-1, type=click.Choice(list(SECTIONS)))
def main(sections: tuple[str, ...]) -> None:
    """Measure some sections, or all of them, and print them as Markdown."""
    for name in sections or SECTIONS:
        print("\n".join(SECTIONS[name]().lines("markdown")), flush=True)


if __name__ == "__main__":
    main()
