"""Two points in the inverse solver's standard order, and the special cases they form."""

from typing import NamedTuple

import gmpy2

from triaxmp.coordinates import coincidences
from triaxmp.coordinates.surface import LatLon, ellipsoidal_angles
from triaxmp.ellipsoid import Ellipsoid
from triaxmp.numeric.angles import wrapped
from triaxmp.numeric.exact import input_bits
from triaxmp.numeric.precision import nearest_integer
from triaxmp.numeric.types import Number
from triaxmp.numeric.vectors import Vector

_GUARD_BITS = 128
_RADIAN_BITS = 6  # a radian is about 2⁶ degrees
# In degrees: ``magnified`` rounds the angles to this grid, and scales their offsets up to this size.
_GRID = gmpy2.mpq(1, 10**20)
_MAGNIFIED = gmpy2.mpq(1, 10**30)


def _bits_of(degrees: Number) -> int:
    """About -log2 of a small exact angle in radians."""
    return int(degrees.denominator.bit_length() - degrees.numerator.bit_length()) + _RADIAN_BITS


def in_ellipsoidal(
    ellipsoid: Ellipsoid, system: str, a: LatLon, b: LatLon, goal: int
) -> tuple[LatLon, LatLon]:
    """Two points in ellipsoidal coordinates, with so many bits that their rounding changes no answer."""
    if system == "ellipsoidal":
        return a, b
    # An answer can vary as a root of the distance from a special case, which longer inputs can make
    # smaller. So the bits grow with the length of the inputs.
    bits = goal + _GUARD_BITS + 4 * input_bits(*a, *b, *ellipsoid.squares)
    while True:
        first, second = (ellipsoidal_angles(ellipsoid, system, point, bits) for point in (a, b))
        size = abs(first[0])
        if abs(abs(second[0]) - size) > size / 2 ** (bits - goal - _GUARD_BITS // 2):
            return first, second
        # The cut locus lies on the opposite latitude, so rounding must not decide if |β0| = |β1|.
        if coincidences.share_a_latitude(ellipsoid, system, a, b):
            return first, (size if second[0] > 0 else -size, second[1])
        bits *= 2


class Pair(NamedTuple):
    """A start with β0 ≤ 0 and a target with |β1| ≤ |β0|, and how the given points became them."""

    ellipsoid: Ellipsoid
    start: LatLon
    target: LatLon
    swapped: bool
    mirrored: bool

    @classmethod
    def arrange(cls, ellipsoid: Ellipsoid, a: LatLon, b: LatLon) -> "Pair":
        swapped = abs(b[0]) > abs(a[0])
        a, b = (b, a) if swapped else (a, b)
        sign = -1 if a[0] > 0 else 1
        start, target = ((sign * beta, wrapped(lam)) for beta, lam in (a, b))
        return cls(ellipsoid, start, target, swapped, sign < 0)

    def restore(self, leaving: Vector, arriving: Vector) -> tuple[Vector, Vector]:
        """The tangents at the given first and second point."""
        if self.mirrored:
            leaving, arriving = ((x, y, -z) for x, y, z in (leaving, arriving))
        if self.swapped:
            leaving, arriving = ((-x, -y, -z) for x, y, z in (arriving, leaving))
        return leaving, arriving

    @property
    def equal(self) -> bool:
        return coincidences.are_equal(self.ellipsoid, "ellipsoidal", self.start, self.target)

    @property
    def antipodal(self) -> bool:
        return coincidences.are_antipodal(self.ellipsoid, "ellipsoidal", self.start, self.target)

    @property
    def opposite_latitudes(self) -> bool:
        """Whether the target is on the line that holds the start's cut locus."""
        return bool(self.target[0] == -self.start[0])

    @property
    def on_equator(self) -> bool:
        return not self.start[0]

    @property
    def on_one_meridian(self) -> bool:
        """Whether the points are in one plane of symmetry other than the equator."""
        points = (beta0, lam0), (_, lam1) = self.start, self.target
        if self.ellipsoid.oblate:
            return bool(beta0 == -90 or (lam1 - lam0) % 180 == 0)
        if all(lam % 180 == 90 for _, lam in points):
            return True
        if self.ellipsoid.prolate:
            return coincidences.share_a_meridian("ellipsoidal", *points)
        return all(abs(beta) == 90 or lam % 180 == 0 for beta, lam in points)

    @property
    def half_meridian(self) -> bool:
        """Whether the points are antipodes that half a meridian, leaving southwards, joins best."""
        return self.antipodal and (self.ellipsoid.oblate or self.start[1] % 90 == 0)

    @property
    def at_equator_conjugate(self) -> bool:
        """Whether the target is exactly where an oblate equator stops being shortest, 180°·b/a away."""
        if not (self.ellipsoid.oblate and self.on_equator):
            return False
        ax2, _, b2 = self.ellipsoid.squares
        return bool((wrapped(self.target[1] - self.start[1]) / 180) ** 2 == b2 / ax2)

    def fineness(self) -> int:
        """About -log2 of the smallest angle by which the points miss a special case."""
        beta0, lam0 = self.start
        beta1, lam1 = self.target
        angles = (beta0, beta1, beta0 + beta1, beta0 - beta1, lam0, lam1, lam0 + lam1, lam0 - lam1)
        offsets = [abs((angle + 45) % 90 - 45) for angle in angles]
        return max(0, *(_bits_of(offset) for offset in offsets if offset), 0)

    def closeness_bits(self) -> int:
        """About -log2 of the larger of the two angles by which the points differ."""
        beta0, lam0 = self.start
        beta1, lam1 = self.target
        return _bits_of(max(abs(beta1 - beta0), abs(wrapped(lam1 - lam0))))

    def magnified(self) -> "Pair | None":
        """A pair that misses the same special case in the same way, but by far more, if there is one."""
        angles = (*self.start, *self.target)
        rounded = [nearest_integer(angle / _GRID) * _GRID for angle in angles]
        offsets = [angle - on_grid for angle, on_grid in zip(angles, rounded, strict=True)]
        largest = max(map(abs, offsets))
        if not 0 < largest < _MAGNIFIED**2:
            return None
        new = [
            on_grid + offset * _MAGNIFIED / largest
            for on_grid, offset in zip(rounded, offsets, strict=True)
        ]
        return self._replace(start=(new[0], new[1]), target=(new[2], new[3]))
