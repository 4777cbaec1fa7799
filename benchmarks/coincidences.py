"""Inputs on or within 1e-40 of a coincidence: ``python -m benchmarks.coincidences KIND [CASES] [SEED]``.

The kinds are direct, inverse, between, convert, from_cartesian and project. The angles of a problem
repeat or mirror each other, on every kind of shape, in every system and with every modifier. Each
problem is solved to few digits, which cannot resolve that offset, on both engines. It is held against a
solution to so many digits that the offset is resolved.
"""

import math
import sys
from collections.abc import Callable, Container
from fractions import Fraction
from functools import partial
from random import Random
from typing import Any

import gmpy2

import triaxmp as tx
from benchmarks.cases import coincident_angles, one_of, tiny_offset
from benchmarks.soak import python_engine
from triaxmp.coordinates.systems import SYSTEMS
from triaxmp.numeric.precision import working

_FEW_DIGITS, _MANY_DIGITS = (6, 15, 18), 150
_TINY = Fraction(1, 10**40)
SHAPES = [
    tx.Ellipsoid(3, 2, 1),
    tx.Ellipsoid(5, 4, 3),
    tx.Ellipsoid(2, 2, 1),
    tx.Ellipsoid(2, 1, 1),
    tx.Ellipsoid(1, 1, 1),
    tx.Ellipsoid.from_squares(3, 2, 1),  # its umbilics have the parametric latitude 45°
    tx.Ellipsoid.from_squares(3, 1, "1/3"),  # at its poles, tan 30° = tan 60°/3 is a coincidence
    tx.Ellipsoid(2 + _TINY, 2, 1),
    tx.Ellipsoid(2, 1 + _TINY, 1),
]


def system(random: Random) -> str:
    base = random.choice([*SYSTEMS, "ellipsoidal"])
    own = ["+half-angle"] if base == "ellipsoidal" else ["+x-pole"]
    if base in ("geocentric", "parametric"):
        own.append("+normal")
    modifiers = [name for name in own if random.random() < 0.5]
    modifiers += [name for name in ("+west", "+360", "+lon0=90") if random.random() < 0.15]
    return base + "".join(modifiers)


def _along_a_path(random: Random) -> dict[str, Any]:
    return {"system": system(random), "unroll": random.random() < 0.5}


def _direct(e: tx.Ellipsoid, random: Random) -> partial[Any]:
    problem = *coincident_angles(random, "bll"), one_of(random, "0 1e-40 1 1 -2 5 11 200")
    return partial(tx.direct, e, *problem, **_along_a_path(random))


def _inverse(e: tx.Ellipsoid, random: Random) -> partial[Any]:
    return partial(tx.inverse, e, *coincident_angles(random, "blbl"), system=system(random))


def on_the_way(*problem: Any, index: int, **options: Any) -> Any:
    """One of five points along the shortest path, or its record if there are several paths."""
    path = tx.between(*problem, **options)
    return path.sample(5)[index] if path.unique else path.shortest


def _between(e: tx.Ellipsoid, random: Random) -> partial[Any]:
    options = _along_a_path(random)
    return partial(
        on_the_way, e, *coincident_angles(random, "blbl"), index=random.randrange(5), **options
    )


def _convert(e: tx.Ellipsoid, random: Random) -> partial[Any]:
    (lat, lon, azimuth), source, target = (
        coincident_angles(random, "bll"),
        system(random),
        system(random),
    )
    height = one_of(random, "1 0 0 -1 -2 -3 -1/2 -1/3") + abs(tiny_offset(random))
    if "ellipsoidal" in source and height < 0 and height**2 > e.squares[2]:
        height = Fraction(0)
    carried = random.choice([None, azimuth])
    return partial(tx.convert, e, lat, lon, height, source=source, target=target, azimuth=carried)


def _from_cartesian(e: tx.Ellipsoid, random: Random) -> partial[Any]:
    x, y, z, *along = (
        one_of(random, "0 0 0 1 -1 2 3 3/2 8/3") + tiny_offset(random) for _ in range(6)
    )
    direction = random.choice([None, along])
    return partial(tx.from_cartesian, e, x, y, z, system=system(random), direction=direction)


def _project(e: tx.Ellipsoid, random: Random) -> partial[Any]:
    return partial(tx.project, e, *coincident_angles(random, "bl"), system=system(random))


KINDS: dict[str, Callable[[tx.Ellipsoid, Random], partial[Any]]] = {
    "direct": _direct,
    "inverse": _inverse,
    "between": _between,
    "convert": _convert,
    "from_cartesian": _from_cartesian,
    "project": _project,
}


def _margin(record: Any, true: Any, unrolled: Container[str]) -> float:
    """The bits between the largest error and the promise. Whole turns count in unrolled fields."""
    found, wanted = record.as_gmpy2(), true.as_gmpy2()
    if type(record) is not type(true) or found.get("unique") != wanted.get("unique"):
        return -math.inf
    size, errors = gmpy2.sqrt(true.notation.scale2), [0]
    for name, kind in record.SHOWN.items():
        is_free = name in ("alpha0", "alpha1") and not wanted["unique"]
        if kind in ("angle", "length") and not is_free and found[name] != wanted[name]:
            error = found[name] - wanted[name]
            if kind == "angle":
                error = gmpy2.radians(error if name in unrolled else gmpy2.remainder(error, 360))
            errors.append(abs(error) / (size if kind == "length" else 1))
    return float(-gmpy2.log2(max(errors) * 10**record.digits))


def margin(solve: partial[Any], digits: int) -> float:
    """The lesser of the two engines'. A refusal counts only if it depends on the digits."""

    def outcome(own_digits: int) -> Any:
        try:
            return solve(digits=own_digits)
        except tx.TriaxmpError as error:
            return str(error)

    true, compiled = outcome(_MANY_DIGITS), outcome(digits)
    with python_engine():
        both = compiled, outcome(digits)
    if any(isinstance(found, str) for found in (true, *both)):
        is_foreseen = isinstance(true, str) and ("no azimuth" in true or "its north" in true)
        return math.inf if is_foreseen and both == (true, true) else -math.inf
    unrolled = ["beta", "lam"] if solve.keywords.get("unroll") else []
    if unrolled and "ellipsoidal" in solve.keywords["system"]:
        unrolled.append("alpha")
    with working(1000):
        return min(_margin(found, true, unrolled) for found in both)


def main(kind: str, count: int = 900, seed: int = 0) -> int:
    random, least = Random(seed), math.inf
    for index in range(count):
        solve, digits = KINDS[kind](SHAPES[index % len(SHAPES)], random), random.choice(_FEW_DIGITS)
        bits = margin(solve, digits)
        if bits <= 0:
            print("FAILED", *solve.args, solve.keywords, digits, flush=True)
        least = min(least, bits)
    print(f"{count:,} {kind} problems. Least margin: {least:.1f} bits")
    return int(least <= 0)


if __name__ == "__main__":
    if not KINDS.keys() & sys.argv[1:2]:
        sys.exit(__doc__)
    sys.exit(main(sys.argv[1], *map(int, sys.argv[2:])))
