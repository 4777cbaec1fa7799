"""The paper's test sets on the Earth: the points of Table 1 and the geodesics of Tables 5-9.

The paper does not publish its random geodesics, and does not say how near its "≅" is. So ours are
other geodesics of the same kinds. Each has a seed of its own, so it can be made without the others.
"""

from collections.abc import Iterable, Iterator, Sequence
from fractions import Fraction
from itertools import islice, product
from random import Random
from typing import Any, NamedTuple

from triaxmp.errors import InputError, quoted
from triaxmp.numeric.precision import whole_number

SEED = 2019
HALF_ELLIPSE = Fraction(
    "20003987.55893028"
)  # half the ellipse y = 0 in metres, as printed: 8 nm short
_HALF_MERIDIAN = 20003879  # of the ellipse (ay, b)
_ANGLE_GRID = Fraction(1, 10**12)
_LENGTH_GRID = Fraction(1, 10**7)
_NEAR = Fraction(1, 100)  # degrees


class TestPoint(NamedTuple):
    """A test point of the paper's Table 1, from ``paper.points``.

    Attributes
    ----------
    group : int
        The group that it belongs to, from 1 to 10.
    beta, lam : fractions.Fraction
        Its exact ellipsoidal latitude β and longitude λ, in degrees.

    Examples
    --------
    >>> import triaxmp as tx
    >>> next(tx.paper.points())
    TestPoint(group=1, beta=Fraction(5, 1), lam=Fraction(5, 1))
    """

    group: int
    beta: Fraction
    lam: Fraction


class TestGeodesic(NamedTuple):
    """A direct problem on the paper's Earth, from ``paper.geodesics``.

    Attributes
    ----------
    subgroup : str
        The subgroup of Tables 5-9 that it belongs to, such as "B.4".
    number : int
        Its number in that subgroup, counted from 1.
    beta0, lam0 : fractions.Fraction
        The exact ellipsoidal latitude β and longitude λ of the start, in degrees.
    alpha0 : fractions.Fraction
        The exact azimuth at the start, in degrees.
    s : fractions.Fraction
        The exact length, in metres.

    Examples
    --------
    >>> import triaxmp as tx
    >>> case = next(tx.paper.geodesics("B.4"))
    >>> case.subgroup, case.number, float(case.beta0)
    ('B.4', 1, 89.999187284593)
    """

    subgroup: str
    number: int
    beta0: Fraction
    lam0: Fraction
    alpha0: Fraction
    s: Fraction


_INNER = range(5, 90, 5)
_ALL = range(0, 95, 5)
_SMALL = [Fraction(1, 10**k) for k in range(15)]
_LARGE = [90 - small for small in _SMALL]
GROUPS: dict[int, tuple[Any, Any]] = {
    1: (_INNER, _INNER),
    2: ([0], _ALL),
    3: (_INNER, [0]),
    4: ([90], _ALL[1:]),
    5: (_LARGE, _SMALL),
    6: (_INNER, [90]),
    7: (_SMALL, _ALL),
    8: (_ALL, _SMALL),
    9: (_LARGE, _ALL),
    10: (_ALL, _LARGE),
}


def _sample_size(sample: int | None) -> int:
    return 10**9 if sample is None else whole_number(sample, "sample", 1, 10**9)


def points(
    groups: Iterable[int | str] | None = None, sample: int | None = None
) -> Iterator[TestPoint]:
    """Generate the 1,725 test points of the paper's Table 1, or some of them.

    Parameters
    ----------
    groups : iterable of int, optional
        The groups to take, from 1 to 10. By default all are taken.
    sample : int, optional
        Take only the first so many points of each group. By default all are taken.

    Returns
    -------
    iterator of TestPoint
        The group and the exact ellipsoidal coordinates of each point.

    Raises
    ------
    InputError
        If a group does not exist, or ``sample`` is not a positive whole number.

    Examples
    --------
    >>> import triaxmp as tx
    >>> [(int(point.beta), int(point.lam)) for point in tx.paper.points([2], sample=3)]
    [(0, 0), (0, 5), (0, 10)]
    """
    names = {str(group): group for group in GROUPS}
    most = _sample_size(sample)
    chosen = [whole_number(names.get(str(one), one), "group", 1, 10) for one in groups or GROUPS]
    return (
        TestPoint(group, Fraction(beta), Fraction(lam))
        for group in chosen
        for beta, lam in islice(product(*GROUPS[group]), most)
    )


# Each quantity is drawn from one of some closed intervals.
_Intervals = Sequence[tuple[Any, Any]]


def _only(value: int | Fraction) -> _Intervals:
    return [(value, value)]


def _below(value: int) -> _Intervals:
    return [(value - _NEAR, value - _ANGLE_GRID)]


def _above(value: int) -> _Intervals:
    return [(value + _ANGLE_GRID, value + _NEAR)]


def _inside(low: int, high: int) -> _Intervals:
    return [(low + _ANGLE_GRID, high - _ANGLE_GRID)]


_ANY_LENGTH = [(0, HALF_ELLIPSE)]
_ANTIPODAL = [(HALF_ELLIPSE - 50_000, HALF_ELLIPSE)]
_SHORT = [(0, 1000)]
_POLE_TO_POLE = [(_HALF_MERIDIAN - 100, _HALF_MERIDIAN + 100)]
_UMBILIC_TO_UMBILIC = [(HALF_ELLIPSE - 100, HALF_ELLIPSE)]


def _meridian_group(letter: str, lam: int, across: _Intervals) -> dict[str, dict[str, _Intervals]]:
    """Groups A and B differ only in their meridian."""
    base = {"beta": _inside(0, 90), "lam": _only(lam), "alpha": [(0, 180)], "s": _ANY_LENGTH}
    changes: list[dict[str, _Intervals]] = [
        {},
        {"s": _ANTIPODAL},
        {"s": _SHORT},
        {"beta": _below(90)},
        {"beta": _below(90), "s": across},
        {"alpha": [*_above(0), *_below(180)]},
        {"beta": _above(0), "alpha": [*_below(90), *_above(90)]},
        {"alpha": [*_below(90), *_above(90)]},
        {"alpha": _only(90)},
    ]
    return {f"{letter}.{n}": base | change for n, change in enumerate(changes, start=1)}


def _arc_group() -> dict[str, dict[str, _Intervals]]:
    base = {"beta": _only(90), "lam": [(_ANGLE_GRID, 90)], "alpha": [(90, 270)], "s": _ANY_LENGTH}
    changes: list[dict[str, _Intervals]] = [
        {},
        {"s": _ANTIPODAL},
        {"s": _SHORT},
        {"lam": _below(90)},
        {"lam": _above(0)},
        {"lam": _below(90), "s": _POLE_TO_POLE},
        {"lam": _above(0), "s": _UMBILIC_TO_UMBILIC},
        {"lam": _only(45), "alpha": [*_below(180), *_above(180)]},
        {"alpha": _only(90)},
    ]
    return {f"C.{n}": base | change for n, change in enumerate(changes, start=1)}


_UMBILIC = {"beta": _only(90), "lam": _only(0), "alpha": [(0, 180)], "s": _ANY_LENGTH}
_RANGES = {
    **_meridian_group("A", -90, _POLE_TO_POLE),
    **_meridian_group("B", 0, _UMBILIC_TO_UMBILIC),
    **_arc_group(),
    "D.1": _UMBILIC,
    "D.2": _UMBILIC,
    "E": {
        "beta": _inside(-90, 90),
        "lam": _inside(-180, 180),
        "alpha": _inside(0, 360),
        "s": [(1000 + _LENGTH_GRID, _HALF_MERIDIAN - _LENGTH_GRID)],
    },
}
# The number of geodesics in each subgroup.
SUBGROUPS = dict.fromkeys(_RANGES, 5000) | {"D.1": 4639, "D.2": 361, "E": 10000}


def geodesic(subgroup: str, number: int) -> TestGeodesic:
    """One geodesic of a subgroup, counted from 1."""
    if subgroup == "D.2":
        azimuth = Fraction(number - 1, 2)
        return TestGeodesic(subgroup, number, Fraction(90), Fraction(0), azimuth, HALF_ELLIPSE)
    random = Random(f"{SEED} {subgroup} {number}")

    def draw(name: str, grid: Fraction) -> Fraction:
        # random() is the one method whose sequence Python promises to keep.
        intervals = _RANGES[subgroup][name]
        low, high = intervals[int(random.random() * len(intervals))]
        first, last = -(-low // grid), high // grid
        return Fraction((first + int(Fraction(random.random()) * (last - first + 1))) * grid)

    beta, lam, alpha = (draw(name, _ANGLE_GRID) for name in ("beta", "lam", "alpha"))
    return TestGeodesic(subgroup, number, beta, lam, alpha, draw("s", _LENGTH_GRID))


def subgroup_sizes(
    names: Iterable[str] | str | None = None, sample: int | None = None
) -> dict[str, int]:
    """How many geodesics to take from each of the named subgroups. A letter stands for its whole group."""
    most = _sample_size(sample)
    chosen = []
    for name in [names] if isinstance(names, str) else names or SUBGROUPS:
        found = [known for known in SUBGROUPS if str(name).strip().upper() in (known, known[0])]
        if not found:
            known = f"a group A to E, or one of {', '.join(SUBGROUPS)}"
            raise InputError(f"subgroup = {quoted(name)}: must be {known}")
        chosen += found
    return {name: min(most, SUBGROUPS[name]) for name in chosen}


def numbers(subgroup: str, size: int) -> Sequence[int]:
    """The numbers of the geodesics in a sample of a subgroup: usually the first ones.

    The geodesics of group D all start at one umbilic, and their errors depend strongly on the
    azimuth. So there the sample has evenly spread azimuths.
    """
    total = SUBGROUPS[subgroup]
    if subgroup[0] != "D" or size == total:
        return range(1, size + 1)
    by_azimuth = sorted(range(1, total + 1), key=lambda number: geodesic(subgroup, number).alpha0)
    return [by_azimuth[(2 * index + 1) * total // (2 * size)] for index in range(size)]


def geodesics(
    subgroups: Iterable[str] | str | None = None, sample: int | None = None
) -> Iterator[TestGeodesic]:
    """Generate 150,000 test geodesics of the kinds in the paper's Tables 5-9, or some of them.

    They are meant for ``Ellipsoid.named("earth")``. The paper does not publish its random
    geodesics, so these are others from the same ranges. They are the same in every run.

    Parameters
    ----------
    subgroups : str or iterable of str, optional
        The subgroups to take, such as "B.4". A letter from A to E stands for its whole group. By
        default all are taken. ``paper.SUBGROUPS`` lists them.
    sample : int, optional
        Take only so many geodesics of each subgroup: the first ones, or in group D, whose geodesics
        all start at one umbilic, ones with evenly spread azimuths. By default all are taken.

    Returns
    -------
    iterator of TestGeodesic
        The exact start, azimuth and length of each geodesic.

    Raises
    ------
    InputError
        If a subgroup does not exist, or ``sample`` is not a positive whole number.

    Examples
    --------
    >>> import triaxmp as tx
    >>> [float(case.alpha0) for case in tx.paper.geodesics("D.2", sample=3)]
    [30.0, 90.0, 150.0]
    """
    sizes = subgroup_sizes(subgroups, sample)
    return (geodesic(name, number) for name in sizes for number in numbers(name, sizes[name]))
