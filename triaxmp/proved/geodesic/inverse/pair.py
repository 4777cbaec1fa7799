"""The two points of an inverse problem, and exact tests for their special positions."""

from typing import NamedTuple

from triaxmp.coordinates import coincidences
from triaxmp.coordinates.systems import LatLon
from triaxmp.ellipsoid import Ellipsoid
from triaxmp.numeric.vectors import quotient
from triaxmp.proved.arithmetic.balls import ONE, ZERO, Balls, sin_cos
from triaxmp.proved.coordinates.surface import Place, Sines, Surface, cross

_X, _Y, _Z = (ONE, ZERO, ZERO), (ZERO, ONE, ZERO), (ZERO, ZERO, ONE)


class End(NamedTuple):
    """A given point with its own east and north, and its ellipsoidal β and λ."""

    place: Place
    sines: Sines

    @classmethod
    def at(cls, surface: Surface, system: str, point: LatLon) -> "End":
        sines = (*sin_cos(point[0]), *sin_cos(point[1]))
        place = surface.place(system, sines)
        if system != "ellipsoidal":
            at_umbilic = coincidences.is_umbilic(surface.ellipsoid, system, point)
            sines = surface.ellipsoidal_sines(quotient(place.position, surface.axes), at_umbilic)
        return cls(place, sines)

    def is_zero(self, *axes: int) -> bool:
        return all(self.place.position[axis].is_zero() for axis in axes)


def principal_plane(start: End, end: End) -> Balls | None:
    """The normal of a principal plane that holds both points, if there is one."""
    normals = (n for i, n in enumerate((_X, _Y, _Z)) if start.is_zero(i) and end.is_zero(i))
    return next(normals, None)


class Pair(NamedTuple):
    """Two exact points in a frame, which ``system`` names."""

    ellipsoid: Ellipsoid
    system: str
    first: LatLon
    second: LatLon

    @property
    def equal(self) -> bool:
        return coincidences.are_equal(*self)

    def has_equal_latitudes(self, start: End, end: End) -> bool:
        """Whether |β| is exactly the same at both. The slow exact test runs only if the balls overlap."""
        return start.sines[1].overlaps(end.sines[1]) and coincidences.share_a_latitude(*self)

    def are_opposite_umbilics(self, start: End) -> bool:
        """Whether they are opposite umbilics, which the poles of a spheroid are too."""
        ax2, _, b2 = self.ellipsoid.squares
        if not coincidences.are_antipodal(*self):
            return False
        if self.ellipsoid.prolate:
            return start.is_zero(1, 2)
        _, cos_beta, sin_lam, _ = start.sines
        is_singular = cos_beta.is_zero() and (self.ellipsoid.oblate or sin_lam.is_zero())
        return bool(is_singular or ax2 == b2)

    def cut_plane(self, start: End, end: End) -> Balls | None:
        """The normal of a plane of symmetry that holds both points and the cut locus of each."""
        if start.is_zero(2) and end.is_zero(2):
            return _Z
        if self.ellipsoid.oblate:
            return None
        if not self.ellipsoid.prolate:
            return _Y if start.sines[1].is_zero() and end.sines[1].is_zero() else None
        if not coincidences.share_a_meridian(self.system, self.first, self.second):
            return None
        off_axis = end if start.is_zero(1, 2) else start
        return cross(_X, off_axis.place.position)
