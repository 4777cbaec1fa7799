"""Seeded sets of hard cases, for ``triaxmp testset``.

Angles are ellipsoidal. Each case has a seed of its own, so a longer set begins with a shorter one.
"""

from collections.abc import Callable, Iterator
from fractions import Fraction
from itertools import cycle
from typing import NamedTuple

from triaxmp.ellipsoid import Ellipsoid, checked_ellipsoid
from triaxmp.errors import InputError, quoted
from triaxmp.numeric.precision import whole_number
from triaxmp.problems.common.hard_cases import CaseMaker, Values
from triaxmp.problems.common.sampling import seeded
from triaxmp.studies.cases import as_fractions


class HardCase(NamedTuple):
    """A problem's values, and the ``sort`` of difficulty that they have."""

    sort: str
    values: tuple[Fraction, ...]


KINDS = {"points": CaseMaker.points, "geodesics": CaseMaker.geodesics, "pairs": CaseMaker.pairs}


def hard_cases(
    kind: str, ellipsoid: Ellipsoid, count: int = 100, seed: int = 0
) -> Iterator[HardCase]:
    """So many points (β, λ, height), geodesics (β0, λ0, α0, s) or pairs (β0, λ0, β1, λ1), sort by sort.

    >>> [case.sort for case in hard_cases("pairs", Ellipsoid(3, 2, 1), count=3)]
    ['ordinary', 'opposite-umbilics', 'cut-locus']
    """
    if kind not in KINDS:
        raise InputError(f"kind = {quoted(kind)}: must be one of {', '.join(KINDS)}")
    numbers, ellipsoid = range(whole_number(count, "count", 1, 10**9)), checked_ellipsoid(ellipsoid)

    def makers(number: int) -> dict[str, Callable[[], Values]]:
        return KINDS[kind](CaseMaker(ellipsoid, seeded(seed, number)))

    sorts = zip(numbers, cycle(makers(0)))
    return (HardCase(sort, as_fractions(makers(number)[sort]())) for number, sort in sorts)
