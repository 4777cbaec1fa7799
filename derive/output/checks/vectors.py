"""Test vectors, from the reference solvers. Every input is exact in binary, so they serve every type."""

from collections.abc import Callable, Iterator, Sequence
from fractions import Fraction
from typing import Any

from mpmath import nstr

import triaxmp as tx
from triaxmp.numeric.types import Number

_HEADER = (
    "# problem (0 direct, 1 inverse, 2 to_cartesian, 3 from_cartesian), system, ax, ay, b, four inputs, "
    "three results, and their tolerances in units of the type's epsilon (-1: any of several is right)"
)
_DIRECT, _INVERSE, _TO_CARTESIAN, _FROM_CARTESIAN = range(4)
_SYSTEMS = ("ellipsoidal", "geodetic", "geocentric", "parametric")
_DIGITS = 38
_LENGTH = 50  # a length's tolerance, times ax
_ANGLE = 50_000  # an angle's, in degrees: 1e-11 in doubles
_ANY = -1

_EARTH = (6378172, 6378103, 6356753)
_TRIAXIAL = (3, 2, 1)
_OBLATE = (5, 5, 4)
_PROLATE = (3, 2, 2)
_SPHERE = (2, 2, 2)

Axes = tuple[int, int, int]


def _row(problem: int, system: int, axes: Sequence[float], *columns: Sequence[object]) -> str:
    inputs, results, tolerances = columns
    padded = [*inputs, 0][:4]
    return " ".join(map(str, (problem, system, *axes, *padded, *results, *tolerances)))


def _texts(*results: Number) -> list[str]:
    return [nstr(result, _DIGITS, min_fixed=-5) for result in results]


def _solved(problem: int, system: int, axes: Axes, *inputs: float) -> str:
    given = (tx.Ellipsoid(*axes), *map(Fraction, inputs))
    solvers: tuple[Callable[..., Any], ...] = (
        tx.direct,
        tx.inverse,
        tx.to_cartesian,
        tx.from_cartesian,
    )
    found = solvers[problem](*given, system=_SYSTEMS[system], digits=_DIGITS)
    length = _LENGTH * axes[0]
    if problem == _DIRECT:
        results = _texts(found.beta, found.lam, found.alpha)
        tolerances = [_ANGLE] * 3
    elif problem == _INVERSE:
        results = _texts(found.alpha0, found.alpha1, found.s)
        tolerances = [*[_ANGLE if found.unique or not found.s else _ANY] * 2, length]
    elif problem == _TO_CARTESIAN:
        results = _texts(found.x, found.y, found.z)
        tolerances = [length] * 3
    else:
        results = _texts(found.lat, found.lon, found.height)
        tolerances = [_ANGLE, _ANGLE, length]
    return _row(problem, system, axes, inputs, results, tolerances)


def _ordinary() -> Iterator[str]:
    """Every problem in every system, on every kind of shape."""
    for axes in (_EARTH, _TRIAXIAL, _OBLATE, _PROLATE, _SPHERE):
        size = axes[0]
        for system in range(len(_SYSTEMS)):
            yield _solved(_DIRECT, system, axes, 31, -47 - 20 * system, 55.5, 1.25 * size)
            yield _solved(_INVERSE, system, axes, 40.625, -73.75, -12 * system, 103.5)
            yield _solved(_TO_CARTESIAN, system, axes, -33.25, 151, size / 8)
            yield _solved(_FROM_CARTESIAN, system, axes, size / 2, -size / 4, 0.75 * size)


def _special() -> Iterator[str]:
    yield _solved(_DIRECT, 0, _TRIAXIAL, 90, 0, 30, 2)  # from an umbilic
    yield _solved(_DIRECT, 0, _TRIAXIAL, 90, -40, 30, 0)  # the other name of a point of an arc
    yield _solved(_DIRECT, 0, _TRIAXIAL, 30, 0, 0, 2)  # through an umbilic, and along the arc
    yield _solved(_DIRECT, 1, _OBLATE, 90, 25, 60, -3)  # backwards from a pole
    yield _solved(_DIRECT, 0, _PROLATE, 20, 180, 70, 2)  # from a tip
    yield _solved(_INVERSE, 0, _TRIAXIAL, 90, 0, -90, 180)  # opposite umbilics
    yield _solved(_INVERSE, 0, _TRIAXIAL, 90, 180, 10, 20)  # from an umbilic
    yield _solved(_INVERSE, 0, _TRIAXIAL, 0, 0, 0, 170)  # the equator is not the shortest way
    yield _solved(_INVERSE, 0, _TRIAXIAL, 20, 60, -20, -125)  # on the cut locus
    yield _solved(_INVERSE, 0, _TRIAXIAL, 20, 60, -20.0625, -125)  # on each side of it
    yield _solved(_INVERSE, 0, _TRIAXIAL, 20, 60, -19.9375, -125)
    yield _solved(_INVERSE, 0, _TRIAXIAL, 90, 40, 90, -40)  # one point
    yield _solved(_INVERSE, 1, _EARTH, 30, 40, -30, -140)  # antipodes
    yield _solved(_INVERSE, 1, _OBLATE, 0, 0, 0.5, 179.75)
    yield _solved(_INVERSE, 0, _PROLATE, 10, 0, 50, 180)  # tip to tip
    for system in range(len(_SYSTEMS)):
        yield _solved(_FROM_CARTESIAN, system, _TRIAXIAL, 0, 0, 0)  # the centre
        yield _solved(_FROM_CARTESIAN, system, _TRIAXIAL, -0.5, 0.25, 0)  # deep inside


def _bad_input() -> Iterator[str]:
    all_nan = (["nan"] * 3, [0] * 3)
    for problem in range(4):
        yield _row(problem, 0, (2, 3, 1), (1, 2, 3, 4), *all_nan)
        yield _row(problem, 4, _TRIAXIAL, (1, 2, 3, 4), *all_nan)
        yield _row(problem, 1, _TRIAXIAL, (1, "nan", 3, 4), *all_nan)
    yield _row(_DIRECT, 0, _TRIAXIAL, (91, 0, 0, 1), *all_nan)
    yield _row(_TO_CARTESIAN, 0, _TRIAXIAL, (10, 20, -2), *all_nan)


def vectors() -> list[str]:
    """A line that names the columns, and then the rows."""
    return [_HEADER, *_ordinary(), *_special(), *_bad_input()]
