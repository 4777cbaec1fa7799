"""Many hard problems, solved three ways: ``python -m benchmarks.soak KIND [CASES] [SEED]``.

The kinds are direct, leap, sample, inverse, between, from_cartesian, project, unproject and arrays,
or one function of those, as in arrays.inverse. Each is solved at N digits by the kernel, at N digits
by Python alone, and at 2N digits. The results are log2 of what is promised over the difference from
the last, so they must stay above zero.
"""

import math
import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from fractions import Fraction
from random import Random
from typing import Any

import gmpy2
import numpy

import triaxmp as tx
from benchmarks import cases
from triaxmp import kernel
from triaxmp.arrays.solvers import LEAST_POINTS_FOR_TABLES
from triaxmp.coordinates.surface import SYSTEMS
from triaxmp.numeric.precision import working

Fields = dict[str, Any]
_DIGITS = (6, 15, 17, 18, 18, 24, 33)
_COINCIDENT = 0.1  # the share of the cases whose angles repeat each other, exactly or nearly
_POWERS = (-12, -4, -1, -1, 0, 0, 0, 0, 0, 0)  # of ten, on lengths of up to 4·ax


@contextmanager
def python_engine() -> Iterator[None]:
    native, kernel.native = kernel.native, None
    try:
        yield
    finally:
        kernel.native = native


def _margin(error: Any) -> float:
    return float(-gmpy2.log2(error)) if error else math.inf


def _angle_margin(found: Fields, true: Fields, names: tuple[str, ...], digits: int) -> float:
    turn = max(abs((found[name] - true[name] + 180) % 360 - 180) for name in names)
    return _margin(gmpy2.radians(turn) * 10**digits)


def direct_problem(ellipsoid: tx.Ellipsoid, random: Random) -> tuple[Fraction, ...]:
    power = random.choice(_POWERS) if random.random() < 0.98 else random.choice([1, 2, 3])
    length = Fraction(random.randint(-3999, 3999), 1000) * Fraction(10) ** power
    angles: tuple[Fraction, ...] = *cases.point(random), cases.angle(random)
    if random.random() < _COINCIDENT:
        angles = tuple(cases.coincident_angles(random, "bll"))
    return *angles, Fraction(str(ellipsoid.ax)) * length


def _long_problem(ellipsoid: tx.Ellipsoid, random: Random) -> tuple[Fraction, ...]:
    length = random.choice([-1, 1]) * Fraction(str(round(10 ** random.uniform(1.5, 4.99), 3)))
    angles = (cases.uniform(random, limit) for limit in (89, 180, 180))
    return *angles, Fraction(str(ellipsoid.ax)) * length


def _sampled(ellipsoid: tx.Ellipsoid, *problem: Any, **options: Any) -> Any:
    """One of 200 points, most of which come from a series."""
    return tx.line(ellipsoid, *problem[:3], **options).sample(problem[3], 200)[problem[4]]


def _sample_problem(ellipsoid: tx.Ellipsoid, random: Random) -> tuple[Any, ...]:
    length = ellipsoid.b * cases.uniform(random, 1) / random.choice([1, 100])
    return *direct_problem(ellipsoid, random)[:3], length, random.randrange(200)


def inverse_problem(_: tx.Ellipsoid, random: Random) -> tuple[Fraction, ...]:
    """A quarter are on or next to special cases, and a quarter within a degree of antipodal."""
    if random.random() < _COINCIDENT:
        return tuple(cases.coincident_angles(random, "blbl"))
    kind = random.randrange(4)
    if not kind:
        return cases.pair(random)
    beta, lam, *other = (cases.uniform(random, limit) for limit in (89, 180, 90, 180))
    near = (cases.uniform(random, 1) - beta, cases.uniform(random, 1) + lam + 180)
    return beta, lam, *(near if kind == 1 else other)


def _near_pair(ellipsoid: tx.Ellipsoid, random: Random) -> tuple[Fraction, ...]:
    """A third of the pairs are nearly coincident, from 1° down to 1e-9° apart."""
    if random.random() < 2 / 3:
        return inverse_problem(ellipsoid, random)
    lat, lon = cases.uniform(random, 88), cases.angle(random)
    size = Fraction(1, 10 ** random.randrange(10))
    return lat, lon, lat + size * cases.uniform(random, 1), lon + size * cases.uniform(random, 1)


def _direct_margin(found: Fields, true: Fields, digits: int) -> dict[str, float]:
    gap = gmpy2.sqrt(sum((found[name] - true[name]) ** 2 for name in "xyz"))
    turn = max(abs(a - b) for a, b in zip(found["direction"], true["direction"], strict=True))
    return {
        ".error": _margin(gap / found["error"]),
        "angles": _angle_margin(found, true, ("beta", "lam", "alpha"), digits),
        "direction": _margin(turn * 10**digits),
    }


def _inverse_margin(found: Fields, true: Fields, digits: int) -> dict[str, float]:
    if found["unique"] != true["unique"]:
        return {"length": -math.inf, "azimuths": -math.inf}
    # Of several shortest paths, any may be given.
    azimuths = (
        _angle_margin(found, true, ("alpha0", "alpha1"), digits) if true["unique"] else math.inf
    )
    change = abs(found["s"] - true["s"])
    return {
        "length": _margin(change / true["s"] * 10**digits if change else 0),
        "azimuths": azimuths,
    }


def _map_problem(ellipsoid: tx.Ellipsoid, random: Random) -> tuple[Any, ...]:
    """Half are the rounded images of points on or next to special ones."""
    if random.random() < 0.5:
        image = tx.project(ellipsoid, *cases.point(random), digits=random.choice([6, 20, 50]))
        if "inf" not in repr((image.text("x"), image.text("y"))):
            return image.text("x"), image.text("y")
    return tuple(ellipsoid.ay * cases.uniform(random, 8) for _ in "xy")


def _map_margin(found: Fields, true: Fields, digits: int) -> dict[str, float]:
    def margin(names: tuple[str, ...], unit: Any) -> float:
        errors = [abs(found[name] - true[name]) for name in names if found[name] != true[name]]
        return _margin(max(errors, default=0) * 10**digits / unit)

    if "x" in true:
        place = {"x and y": margin(("x", "y"), gmpy2.sqrt(true["notation"].scale2))}
    else:
        if gmpy2.radians(90 - abs(true["lat"])) * 10**digits < 1:  # the map's edge has two names
            found, true = (fields | {"lon": abs(fields["lon"])} for fields in (found, true))
        place = {"angles": _angle_margin(found, true, ("lat", "lon"), digits)}
    return place | {"scale": margin(("scale",), 1)}


def _space_problem(ellipsoid: tx.Ellipsoid, random: Random) -> tuple[Any, ...]:
    """Most are the rounded images of points on or next to special ones, at any height."""
    if random.random() < 0.3:
        return tuple(
            ellipsoid.ax * cases.uniform(random, 1) / 10 ** random.randrange(4) for _ in "xyz"
        )
    height = ellipsoid.b * cases.one_of(random, "0 0 1e-9 1e-3 -0.5 -0.999999 1 1e5")
    options: dict[str, Any] = {
        "system": random.choice(SYSTEMS[:2]),
        "digits": random.choice([6, 12, 20, 50]),
    }
    return tuple(
        tx.to_cartesian(ellipsoid, *cases.point(random), height, **options).as_dict().values()
    )


def _space_margin(found: Fields, true: Fields, digits: int) -> dict[str, float]:
    change = abs(found["height"] - true["height"]) / gmpy2.sqrt(true["notation"].scale2)
    return {
        "angles": _angle_margin(found, true, ("lat", "lon"), digits),
        "height": _margin(change * 10**digits),
    }


def _on_the_way(ellipsoid: tx.Ellipsoid, *problem: Any, **options: Any) -> Any:
    """A point of the shortest path, or only its record if there are several paths."""
    path = tx.between(ellipsoid, *problem[:4], **options)
    return path.sample(5)[problem[4]] if path.unique else path.shortest


def _path_problem(ellipsoid: tx.Ellipsoid, random: Random) -> tuple[Any, ...]:
    return *cases.pair(random), random.randrange(5)


def _path_margin(found: Fields, true: Fields, digits: int) -> dict[str, float]:
    return (_inverse_margin if "unique" in true else _direct_margin)(found, true, digits)


_KINDS: dict[str, tuple[Callable[..., Any], ...]] = {
    "direct": (tx.direct, direct_problem, _direct_margin),
    "leap": (tx.direct, _long_problem, _direct_margin),
    "sample": (_sampled, _sample_problem, _direct_margin),
    "from_cartesian": (tx.from_cartesian, _space_problem, _space_margin),
    "inverse": (tx.inverse, _near_pair, _inverse_margin),
    "between": (_on_the_way, _path_problem, _path_margin),
    "project": (tx.project, lambda _, random: cases.point(random), _map_margin),
    "unproject": (tx.unproject, _map_problem, _map_margin),
}


def _fields(record: Any) -> dict[str, Any]:
    return {"notation": record.notation, **record.as_gmpy2()}


def _place_problem(ellipsoid: tx.Ellipsoid, random: Random) -> tuple[Any, ...]:
    height = cases.one_of(random, "0 0 1e-30 1e-9 1e-3 -0.5 -0.999 -0.99999999 1 1e5 1e12")
    return *cases.point(random), ellipsoid.b * height


def _point_margin(found: Fields, true: Fields, digits: int) -> dict[str, float]:
    gap = max(abs(found[name] - true[name]) for name in "xyz")
    return {"position": _margin(gap * 10**digits / gmpy2.sqrt(true["notation"].scale2))}


_ARRAY_KINDS: dict[str, tuple[Callable[..., Any], ...]] = {
    **{name: _KINDS[name] for name in "direct inverse from_cartesian project unproject".split()},
    "to_cartesian": (tx.to_cartesian, _place_problem, _point_margin),
}
_HARD_ROWS = 12
_SPACING = 9  # of the hard rows, so that each has a pack of its own, and another place in it


def _ordinary_row(kind: str, ellipsoid: tx.Ellipsoid, random: Random) -> list[Fraction]:
    angles = [cases.uniform(random, limit) for limit in (89, 180, 89, 180)]
    lengths = [ellipsoid.b * cases.uniform(random, 1) for _ in "xyz"]
    rows: dict[str, list[Any]] = {
        "to_cartesian": [*angles[:2], lengths[0]],
        "from_cartesian": lengths,
        "project": angles[:2],
        "unproject": lengths[:2],
    }
    return rows.get(kind, angles)


def _array_margins(ellipsoid: tx.Ellipsoid, random: Random, kind: str = "") -> dict[str, float]:
    """Hard rows among ordinary ones. What a double misses by beyond its own rounding is its error."""
    kind = kind or random.choice(list(_ARRAY_KINDS))
    solve, make, margin = _ARRAY_KINDS[kind]
    system = random.choice([*SYSTEMS, "ellipsoidal"])
    # The projection of many rows is read from tables.
    has_tables = "project" in kind and random.random() < 0.7
    count = LEAST_POINTS_FOR_TABLES if has_tables else _HARD_ROWS * _SPACING
    rows = numpy.array([_ordinary_row(kind, ellipsoid, random) for _ in range(count)], float)
    hard = range(0, _HARD_ROWS * _SPACING, _SPACING)
    rows[hard] = [list(map(float, make(ellipsoid, random))) for _ in hard]
    if kind == "direct":  # only lines of about the same length share a pack
        rows[:, 3] = rows[0, 3] * numpy.linspace(1, 1.5, len(rows))
    results = getattr(tx.arrays, kind)(ellipsoid, *rows.T, system=system)
    least = math.inf
    for index in (*hard, 1, 2, 3, 4):
        row = rows[index]
        true = _fields(solve(ellipsoid, *map(Fraction, row), system=system, digits=34))
        found = true | {"error": gmpy2.sqrt(true["notation"].scale2) / 10**17}
        with working(1000):
            for name in true.keys() - {"notation", "error", "direction", "unique"}:
                value = getattr(results, name)[index]
                if math.isfinite(value):
                    miss = abs(true[name] - value) - numpy.spacing(abs(value)) / 2
                    miss = 0 if abs(value) == 180 == abs(float(true[name])) else miss
                    found[name] = true[name] + max(miss, 0)
            if kind == "inverse":
                found["unique"] = bool(results.unique[index])
            own = min(margin(found, true, 17).values())
        if own <= 0:
            print("FAILED", kind, ellipsoid, *row, system, flush=True)
        least = min(least, own)
    return {kind: least}


def margins(kind: str, ellipsoid: tx.Ellipsoid, random: Random) -> dict[str, float]:
    if kind.startswith("arrays"):
        return _array_margins(ellipsoid, random, kind.partition(".")[2])
    solve, make, margin = _KINDS[kind]
    problem, digits = make(ellipsoid, random), random.choice(_DIGITS)
    system = random.choice(SYSTEMS) if random.random() < 0.2 else "ellipsoidal"
    try:
        compiled = _fields(solve(ellipsoid, *problem, system=system, digits=digits))
        true = _fields(solve(ellipsoid, *problem, system=system, digits=2 * digits))
        with python_engine():
            plain = _fields(solve(ellipsoid, *problem, system=system, digits=digits))
        with working(1000):
            found = {
                f"kernel {name}": bits for name, bits in margin(compiled, true, digits).items()
            }
            found |= {f"Python {name}": bits for name, bits in margin(plain, true, digits).items()}
    except tx.AccuracyError as error:
        found = {f"refused: {error}": -math.inf}
    if min(found.values()) <= 0:
        print("FAILED", ellipsoid, *problem, system, digits, found, flush=True)
    return found


def main(kind: str, count: int = 1900, seed: int = 0) -> int:
    random, least = Random(seed), dict[str, float]()
    for index in range(count):
        for name, bits in margins(kind, cases.SHAPES[index % len(cases.SHAPES)], random).items():
            least[name] = min(bits, least.get(name, math.inf))
    print(f"{count:,} {kind} problems with the {kernel.ENGINE}. Least margin, in bits:")
    print("\n".join(f"  {name:20} {bits:5.1f}" for name, bits in least.items()))
    return int(min(least.values()) <= 0)


if __name__ == "__main__":
    if not {*_KINDS, "arrays", *(f"arrays.{name}" for name in _ARRAY_KINDS)}.intersection(
        sys.argv[1:2]
    ):
        sys.exit(__doc__)
    sys.exit(main(sys.argv[1], *map(int, sys.argv[2:])))
