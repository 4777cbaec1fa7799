"""The area and the length along an edge that is straight in latitude and longitude.

As for a geodesic, each piece of an edge counts the area between itself and the pole z = ±b on its own
side. The pieces are those in the plane of the two angles, where a longitude is never reduced. So by
Green's theorem in that plane, a ring gives the area inside it, and not only up to a multiple of the surface.
"""

import math
from collections.abc import Iterator
from functools import cache
from itertools import pairwise
from typing import NamedTuple

import gmpy2
from gmpy2 import mpfr, mpq

from triaxmp.coordinates.coincidences import exact_k2, is_pole
from triaxmp.coordinates.surface import LatLon, Shape, position_of, shape_of
from triaxmp.coordinates.systems import X_POLE
from triaxmp.ellipsoid import Ellipsoid
from triaxmp.formulas import bare as formulas
from triaxmp.geodesic.direct.growth import growth_on
from triaxmp.geodesic.segments.arc import NORTH, SOUTH
from triaxmp.geodesic.segments.area import area_rate, lune_up_to, weakest_singularity
from triaxmp.geodesic.segments.quadrature import integral
from triaxmp.numeric.angles import degree, sin_cos
from triaxmp.numeric.precision import to_rational, working
from triaxmp.numeric.types import Number
from triaxmp.numeric.vectors import Vector

_PANEL_BITS = 10  # as the errors of all the panels of an edge add up
_ROUND_OFF_BITS = 24
_GRADING = 8  # a panel is at most so many times as long as it is far from a singularity


class _Motion(NamedTuple):
    position: Vector
    velocity: Vector
    speed: Number


class _Edge(NamedTuple):
    """The points first + t·(second - first), for an exact t from 0 to 1."""

    ellipsoid: Ellipsoid
    frame: str
    first: LatLon
    second: LatLon

    @property
    def spans(self) -> LatLon:
        return self.second[0] - self.first[0], self.second[1] - self.first[1]

    def at(self, t: Number) -> LatLon:
        lat_span, lon_span = self.spans
        return self.first[0] + t * lat_span, self.first[1] + t * lon_span

    def motion(self, shape: Shape, t: Number) -> _Motion:
        lat, lon = self.at(t)
        sines = *sin_cos(lat), *sin_cos(lon)
        rates = [span * degree() for span in self.spans]
        if self.frame == "ellipsoidal":
            constants = shape.k2, shape.kp2, *shape.axes
            found = formulas.linear_edge_ellipsoidal(*sines, *constants, *rates, gmpy2)  # type: ignore[call-arg]
            return _Motion(found[:3], found[3:6], found[6])
        order = -1 if self.frame.endswith(X_POLE) else 1
        constants = *shape.stretch(self.frame)[::order], *shape.axes[::order]
        x, y, z, dx, dy, dz, speed = formulas.linear_edge_by_ray(*sines, *constants, *rates, gmpy2)  # type: ignore[call-arg]
        if order < 0:  # from the frame's axes back to ours
            return _Motion((z, y, -x), (dz, dy, -dx), speed)
        return _Motion((x, y, z), (dx, dy, dz), speed)

    def cuts(self) -> list[Number]:
        """The ends, and where either angle is a multiple of 90°. Singularities are next to such places."""
        cuts = {mpq(0), mpq(1)}
        for start, end in zip(self.first, self.second, strict=True):
            if start != end:
                quadrants = range(int(min(start, end) // 90) + 1, int(max(start, end) // 90) + 1)
                cuts.update((90 * quadrant - start) / (end - start) for quadrant in quadrants)
        return sorted(cuts)

    def side(self, t: Number) -> int:
        """The hemisphere of a point, decided exactly from its angles. The equator counts as NORTH."""
        lat, lon = self.at(t)
        is_south = (
            (lon + 90) % 360 < 180 and lon % 180 != 90 if self.frame.endswith(X_POLE) else lat < 0
        )
        return SOUTH if is_south else NORTH

    def lune(self, shape: Shape, t: Number, goal: int) -> Number:
        """The area of the lune from the meridian 0 to a point of the equator, including whole turns."""
        lat, lon = self.at(t)
        rough = lon
        if self.frame.endswith(X_POLE):
            rough = 90 - lat if lon % 360 == 90 else lat - 90
        x, y, _ = position_of(shape, self.frame, (*sin_cos(lat), *sin_cos(lon)))
        angle = gmpy2.atan2(y / shape.axes[1], x)
        turn = 2 * gmpy2.const_pi()
        angle += turn * round((rough * degree() - angle) / turn)
        return lune_up_to(self.ellipsoid, angle, goal)


def _is_triaxial_ellipsoidal(edge: _Edge) -> bool:
    return edge.frame == "ellipsoidal" and not (edge.ellipsoid.oblate or edge.ellipsoid.prolate)


def _singularity_distance(edge: _Edge, goal: int) -> Number:
    """A lower bound on how far a complex singularity of the integrands is from the real angles, in degrees.

    That is b²/ax² radians at a sharp rim or tip. On a body that is nearly a spheroid, the
    ellipsoidal coordinates also change rapidly within k or k′ radians of the arcs between the
    umbilics.
    """
    ax2, _, b2 = edge.ellipsoid.squares
    radians = b2 / ax2
    if _is_triaxial_ellipsoidal(edge):
        k2 = exact_k2(edge.ellipsoid)
        radians = min(radians, gmpy2.sqrt(min(k2, 1 - k2)))
    return to_rational(max(radians, gmpy2.exp2(-goal)) / degree())


def _panels(
    edge: _Edge, low: Number, high: Number, nearest_singularity: Number
) -> Iterator[tuple[Number, Number]]:
    """Split a piece into quadrature panels that shrink towards its ends, where singularities may be near."""
    waiting = [(low, high)]
    while waiting:
        low, high = waiting.pop()
        for start, end in zip(edge.at(low), edge.at(high), strict=True):
            clearance = min(abs((angle + 45) % 90 - 45) for angle in (start, end))
            if abs(end - start) > _GRADING * (clearance + nearest_singularity):
                middle = (low + high) / 2
                waiting += [(low, middle), (middle, high)]
                break
        else:
            yield low, high


def _integrals(
    edge: _Edge, shape: Shape, low: Number, high: Number, goal: int
) -> tuple[Number, Number]:
    """The area and the length along one panel."""
    side = edge.side((low + high) / 2)
    width = high - low
    # Beside an umbilic the speed has a singularity, whose weight falls with the edge's distance from it.
    weakest = weakest_singularity(edge.ellipsoid)
    if _is_triaxial_ellipsoidal(edge):
        weakest = max(weakest, goal)

    @cache
    def motion(fraction: Number) -> _Motion:
        return edge.motion(shape, low + width * to_rational(fraction))

    def rates(fractions: list[Number]) -> list[Number]:
        return [
            width * area_rate(shape, m.position, m.velocity, side) for m in map(motion, fractions)
        ]

    def speeds(fractions: list[Number]) -> list[Number]:
        return [width * motion(fraction).speed for fraction in fractions]

    ends = mpfr(0), mpfr(1)
    return side * integral(rates, *ends, goal, weakest), integral(speeds, *ends, goal, weakest)


def linear_edge_terms(
    ellipsoid: Ellipsoid, frame: str, first: LatLon, second: LatLon, goal: int
) -> tuple[Number, Number]:
    """What an edge adds to the area and to the perimeter for ax = 1, as rationals within 2^-goal."""
    if first == second:
        return mpq(0), mpq(0)
    edge = _Edge(ellipsoid, frame, first, second)
    growth = growth_on(ellipsoid)
    goal += _PANEL_BITS + math.ceil(growth.elongation)
    bits = max(goal, weakest_singularity(ellipsoid), 56) + 2 * growth.distortion + _ROUND_OFF_BITS
    shape = shape_of(ellipsoid, bits)
    with working(bits):
        area = length = mpfr(0)
        nearest_singularity = _singularity_distance(edge, goal)
        for low, high in pairwise(edge.cuts()):
            middle = (low + high) / 2
            if edge.side(middle) == SOUTH:  # the lunes make up for the change of the pole
                area -= edge.lune(shape, low, goal) if edge.side(low) == NORTH else 0
                area += edge.lune(shape, high, goal) if edge.side(high) == NORTH else 0
            if is_pole(ellipsoid, frame, edge.at(middle)):  # the whole piece is one point
                continue
            for panel in _panels(edge, low, high, nearest_singularity):
                swept, travelled = _integrals(edge, shape, *panel, goal)
                area += swept
                length += travelled
        return to_rational(area), to_rational(length)
