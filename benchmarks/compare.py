"""Answers against GeographicLib on MPFR: ``python -m benchmarks.compare PREFIX [CASES] [SEED]``.

PREFIX is where it is installed. Ours have 33 digits and its 45, on random problems, a sixth of them
inverse. The results are the largest differences, in ax and in radians, and must be below 1e-33.
"""

import sys
from collections.abc import Iterator
from fractions import Fraction
from random import Random
from typing import Any

import click
from mpmath import mp

import triaxmp as tx
from benchmarks import cases
from benchmarks.library_calls import GeographicLib

_SHAPES = [cases.SHAPES[index] for index in (0, 1, 2, 3, 7, 8, 9, 11)]
_OURS, _THEIRS = 33, 45


def _turn(ours: Any, theirs: Fraction) -> Any:
    return mp.radians(abs((ours - mp.convert(theirs) + 180) % 360 - 180))


def _differences(
    library: GeographicLib, ellipsoid: tx.Ellipsoid, count: int, random: Random
) -> Iterator[tuple[str, Any]]:
    def texts(*limits: int) -> list[str]:
        return [f"{float(cases.uniform(random, limit)):.4f}" for limit in limits]

    def length() -> str:
        return f"{float(ellipsoid.ax) * 10 ** random.uniform(-3, 4.9):.3f}"

    lines = [[*texts(90, 180, 180), length()] for _ in range(count - count // 6)]
    found = library.solve("direct", ellipsoid, lines, _THEIRS).answers
    for problem, fields in zip(lines, found, strict=True):
        end = tx.direct(ellipsoid, *problem, digits=_OURS)
        yield "direct angles", max(map(_turn, (end.beta, end.lam, end.alpha), fields))
    pairs = [texts(90, 180, 90, 180) for _ in range(max(2, count // 6))]
    found = library.solve("inverse", ellipsoid, pairs, _THEIRS).answers
    for problem, (s, *azimuths) in zip(pairs, found, strict=True):
        path = tx.inverse(ellipsoid, *problem, digits=_OURS)
        yield "inverse azimuths", max(map(_turn, (path.alpha0, path.alpha1), azimuths))
        yield (
            "inverse length",
            abs(path.s - mp.convert(s)) / mp.convert(Fraction(str(ellipsoid.ax))),
        )


def main(prefix: str, count: int = 2400, seed: int = 0) -> int:
    library = GeographicLib(prefix)
    random, largest = Random(seed), dict[str, Any]()
    with mp.workdps(2 * _THEIRS):
        for ellipsoid in _SHAPES:
            for name, size in _differences(library, ellipsoid, count // len(_SHAPES), random):
                largest[name] = max(size, largest.get(name, 0))
    print("\n".join(f"{name:18} {mp.nstr(size, 2)}" for name, size in largest.items()))
    return int(max(largest.values()) >= 10.0**-_OURS)


if __name__ == "__main__":
    try:
        sys.exit(main(sys.argv[1], *map(int, sys.argv[2:])) if sys.argv[1:] else __doc__)
    except click.ClickException as error:
        sys.exit(error.message)
