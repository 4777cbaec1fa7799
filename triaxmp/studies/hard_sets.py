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
    """One case of ``hard_cases``.

    Attributes
    ----------
    sort : str
        What makes it hard, such as "near-umbilic".
    values : tuple of Fraction
        Its exact inputs: ellipsoidal angles in degrees, and lengths in the unit of the semi-axes.

    Examples
    --------
    >>> import triaxmp as tx
    >>> ordinary, umbilic = tx.studies.hard_cases("points", tx.Ellipsoid(3, 2, 1), count=2)
    >>> umbilic.sort, abs(umbilic.values[0])
    ('umbilic', Fraction(90, 1))
    """

    sort: str
    values: tuple[Fraction, ...]


KINDS = {"points": CaseMaker.points, "geodesics": CaseMaker.geodesics, "pairs": CaseMaker.pairs}


def hard_cases(
    kind: str, ellipsoid: Ellipsoid, count: int = 100, seed: int = 0
) -> Iterator[HardCase]:
    """Generate inputs on which solvers tend to fail, such as points near umbilics and nearly antipodal pairs.

    Parameters
    ----------
    kind : {"points", "geodesics", "pairs"}
        A point is (β, λ, height), a geodesic is (β0, λ0, α0, s), and a pair is (β0, λ0, β1, λ1).
    ellipsoid : Ellipsoid
        The body.
    count : int, default 100
        How many cases to generate. A longer set begins with the shorter one.
    seed : int, default 0
        The seed of the random cases. The same seed gives the same cases.

    Returns
    -------
    iterator of HardCase
        The cases, which take the sorts of difficulty in turn.

    Raises
    ------
    InputError
        If an argument is not valid.

    Examples
    --------
    >>> import triaxmp as tx
    >>> [case.sort for case in tx.studies.hard_cases("pairs", tx.Ellipsoid(3, 2, 1), count=3)]
    ['ordinary', 'opposite-umbilics', 'cut-locus']
    """
    if kind not in KINDS:
        raise InputError(f"kind = {quoted(kind)}: must be one of {', '.join(KINDS)}")
    numbers = range(whole_number(count, "count", 1, 10**9))
    ellipsoid = checked_ellipsoid(ellipsoid)

    def makers(number: int) -> dict[str, Callable[[], Values]]:
        return KINDS[kind](CaseMaker(ellipsoid, seeded(seed, number)))

    sorts = zip(numbers, cycle(makers(0)))
    return (HardCase(sort, as_fractions(makers(number)[sort]())) for number, sort in sorts)
