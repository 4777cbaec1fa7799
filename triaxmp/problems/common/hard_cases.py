"""Points, geodesics and pairs on any ellipsoid, of the sorts that break solvers. Angles are ellipsoidal."""

from collections.abc import Callable, Sequence
from random import Random
from typing import NamedTuple

from gmpy2 import mpq

from triaxmp.coordinates.conversions import convert
from triaxmp.ellipsoid import Ellipsoid
from triaxmp.geodesic.inverse.solver import inverse
from triaxmp.numeric.angles import wrapped
from triaxmp.numeric.exact import exact
from triaxmp.numeric.types import Number
from triaxmp.problems.common.sampling import (
    Range,
    one_of,
    rough_depth,
    rough_size,
    short_decimal,
    small_offset,
)

Values = Sequence[Number]
_DECADES = 14  # of a small offset, below a degree or below ax
_BISECTIONS = 30
_KEPT_CUT_LOCI = 2
_CONVERTED_DIGITS = 22  # 20 decimals of a degree, which keep the smallest offsets


def in_system(ellipsoid: Ellipsoid, system: str, angles: Values) -> list[Number]:
    """Ellipsoidal β and λ, and perhaps an azimuth, as decimals in another system."""
    beta, lam, *azimuth = angles
    found = convert(
        ellipsoid,
        beta,
        lam,
        azimuth=azimuth[0] if azimuth else None,
        source="ellipsoidal",
        target=system,
        digits=_CONVERTED_DIGITS,
    )
    return [exact(found.text(name), name) for name in ("lat", "lon", "azimuth")[: len(angles)]]


class _CutLocus(NamedTuple):
    start: Values
    antipode_lam: Number
    reach: Number  # the longest way in λ from the antipode along the cut locus


class CaseMaker:
    """``points``, ``geodesics`` and ``pairs`` each give a function for every sort of case."""

    def __init__(self, ellipsoid: Ellipsoid, random: Random) -> None:
        self._ellipsoid = ellipsoid
        self._random = random
        self._size = rough_size(ellipsoid)
        self._cut_loci: list[_CutLocus] = []

    def _between(self, low: Number, high: Number) -> Number:
        return Range(mpq(low), mpq(high), []).anywhere(self._random)

    def _offset(self) -> Number:
        return small_offset(self._random, mpq(1), _DECADES)

    def _azimuth(self) -> Number:
        return self._between(-180, 180)

    def _length(self) -> Number:
        return self._between(0, 3 * self._size)

    def _near(self, point: Values) -> Values:
        beta = point[0] + self._offset()
        return 2 * point[0] - beta if abs(beta) > 90 else beta, wrapped(point[1] + self._offset())

    def _anywhere(self) -> Values:
        return self._between(-90, 90), self._azimuth()

    def _umbilic(self) -> Values:
        """A random umbilic. On a spheroid that is an end of its axis of symmetry."""
        return mpq(one_of(self._random, (90, -90))), mpq(one_of(self._random, (0, 180)))

    def _on_a_plane(self) -> Values:
        beta, lam = self._anywhere()
        edge = mpq(90 * one_of(self._random, (-1, 0, 1)))
        return one_of(self._random, [(edge, lam), (beta, edge), (beta, mpq(180))])

    def _opposite(self, point: Values) -> Values:
        return -point[0], wrapped(point[1] + 180)

    def _cut_locus(self) -> _CutLocus:
        """The cut locus of a random point.

        Finding its end takes many inverse problems, so a few are reused.
        """
        if len(self._cut_loci) == _KEPT_CUT_LOCI:
            return one_of(self._random, self._cut_loci)
        start = self._between(-80, 80), self._azimuth()
        beta, lam = self._opposite(start)
        inside = mpq(0)
        outside = mpq(one_of(self._random, (180, -180)))
        for _ in range(_BISECTIONS):
            middle = short_decimal((inside + outside) / 2, 12)
            if inverse(self._ellipsoid, *start, beta, lam + middle, digits=1).unique:
                outside = middle
            else:
                inside = middle
        self._cut_loci.append(_CutLocus(start, lam, inside))
        return self._cut_loci[-1]

    def points(self) -> dict[str, Callable[[], Values]]:
        """β, λ and a height."""
        minor = rough_depth(self._ellipsoid)
        return {
            "ordinary": lambda: (*self._anywhere(), 0),
            "umbilic": lambda: (*self._umbilic(), 0),
            "near-umbilic": lambda: (*self._near(self._umbilic()), 0),
            "principal-plane": lambda: (*self._on_a_plane(), 0),
            "near-plane": lambda: (*self._near(self._on_a_plane()), 0),
            "axis": lambda: (*one_of(self._random, [(0, 0), (0, -90), (90, 90), (0, 180)]), 0),
            "near-surface": lambda: (*self._anywhere(), minor * self._offset() / 10),
            "high": lambda: (*self._anywhere(), 100 * self._length()),
            "deep": lambda: (*self._anywhere(), -minor * self._between("1/2", "99/100")),
        }

    def _to_an_umbilic(self) -> Values:
        """A geodesic that ends about 1e-12·ax from an umbilic."""
        start = self._anywhere()
        path = inverse(self._ellipsoid, *start, *self._umbilic(), digits=30)
        return (*start, *(short_decimal(value, 13) for value in (path.alpha0, path.s)))

    def _to_the_cut_locus(self) -> Values:
        start = self._anywhere()
        path = inverse(self._ellipsoid, *start, *self._near(self._opposite(start)), digits=30)
        return (*start, *(short_decimal(value, 13) for value in (path.alpha0, path.s)))

    def geodesics(self) -> dict[str, Callable[[], Values]]:
        """β0, λ0, α0 and s."""
        beta, lam = self._anywhere()
        ellipses = [(0, lam, 90), (beta, 0, 0), (beta, 90, 180), (90, lam, 90)]
        return {
            "ordinary": lambda: (beta, lam, self._azimuth(), self._length()),
            "from-umbilic": lambda: (*self._umbilic(), self._azimuth(), 3 * self._length()),
            "near-umbilic": lambda: (*self._near(self._umbilic()), self._azimuth(), self._length()),
            "to-umbilic": self._to_an_umbilic,
            "near-antipode": self._to_the_cut_locus,
            "principal-ellipse": lambda: (*one_of(self._random, ellipses), 3 * self._length()),
            "unstable": lambda: (beta, 0, self._offset(), 10 * self._length()),
            "tiny": lambda: (beta, lam, self._azimuth(), self._size * abs(self._offset()) / 100),
            "long": lambda: (beta, lam, self._azimuth(), self._size * self._between(10, 300)),
            "backward": lambda: (beta, lam, self._azimuth(), -self._length()),
        }

    def _by_the_cut_locus(self, share: Number, offset: Number) -> Values:
        start, lam, reach = self._cut_locus()
        return *start, offset - start[0], wrapped(lam + short_decimal(share * reach, 12))

    def pairs(self) -> dict[str, Callable[[], Values]]:
        """β0, λ0, β1 and λ1."""
        point = self._anywhere()
        umbilic = self._umbilic()
        inside = self._between("1/10", "9/10")
        return {
            "ordinary": lambda: (*point, *self._anywhere()),
            "opposite-umbilics": lambda: (*umbilic, *self._opposite(umbilic)),
            "cut-locus": lambda: self._by_the_cut_locus(inside, 0),
            "near-antipodes": lambda: (*point, *self._near(self._opposite(point))),
            "tiny": lambda: (*point, *self._near(point)),
            "from-umbilic": lambda: (*umbilic, *point),
            "near-umbilics": lambda: (*self._near(umbilic), *self._near(self._opposite(umbilic))),
            "antipodes": lambda: (*point, *self._opposite(point)),
            "near-cut-locus": lambda: self._by_the_cut_locus(inside, self._offset()),
            "near-conjugate": lambda: self._by_the_cut_locus(1 + self._offset() / 100, 0),
            "equator": lambda: (0, self._azimuth(), 0, self._azimuth()),
            "middle-plane": lambda: (point[0], 0, self._between(-90, 90), 180),
        }
