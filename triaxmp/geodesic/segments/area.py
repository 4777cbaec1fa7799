"""Areas, as integrals along their boundaries. ``derive/areas.py`` holds the mathematics.

An edge counts the area between itself and a pole. That has a singularity at the other pole, so each
piece of an edge takes the pole on its own side of the equator. Where the boundary changes sides, the
lune from pole to pole between that meridian and the first one makes up the difference.
"""

import math
from functools import lru_cache, partial
from itertools import pairwise

import gmpy2
from gmpy2 import mpfr, mpq

from triaxmp.coordinates.coincidences import are_equal
from triaxmp.coordinates.surface import LatLon, Shape, shape_of
from triaxmp.ellipsoid import Ellipsoid
from triaxmp.formulas import bare as formulas
from triaxmp.geodesic.direct.growth import growth_on
from triaxmp.geodesic.direct.track import Start
from triaxmp.geodesic.segments.arc import NORTH, SOUTH, Arc, Piece, shortest_arc
from triaxmp.geodesic.segments.piecewise_series import PiecewiseSeries
from triaxmp.geodesic.segments.quadrature import integral
from triaxmp.geodesic.segments.retry import WORKING_BITS
from triaxmp.numeric.angles import to_degrees, wrapped
from triaxmp.numeric.precision import (
    to_rational,
    working,
)
from triaxmp.numeric.types import Number
from triaxmp.numeric.vectors import Vector

_ROUND_OFF_BITS = 16


def area_rate(shape: Shape, position: Vector, tangent: Vector, side: int) -> Number:
    """The area that a unit of length sweeps out from a pole, as λ grows."""
    x, y, z = position
    dx, dy, _ = tangent
    if not (x or y):
        return mpfr(0)
    rest, weight, t = formulas.area_rate(x, y, side * z, dx, dy, *shape.weights[1:], gmpy2)
    return rest + (weight * gmpy2.atanh(t) / t if t else weight)


def weakest_singularity(ellipsoid: Ellipsoid) -> int:
    """The bits by which the singularity of a sharp rim or tip can be weaker than the integrand."""
    return 2 * growth_on(ellipsoid).distortion + 8


def _swept(arc: Arc, piece: Piece, goal: int) -> Number:
    """The area between a piece and the pole on its side, which is positive if λ grows."""
    series = PiecewiseSeries(arc, piece)

    def rates(places: list[Number]) -> list[Number]:
        return [area_rate(arc.shape, *state, piece.side) for state in series.states(places)]

    return integral(rates, piece.low, piece.high, goal, weakest_singularity(arc.ellipsoid))


def _lune(ellipsoid: Ellipsoid, low: Number, high: Number, goal: int) -> Number:
    """The area between two parametric longitudes, in radians: twice what the equator sweeps out."""
    shape = shape_of(ellipsoid, gmpy2.get_context().precision)

    def rate(angle: Number) -> Number:
        sine, cosine = gmpy2.sin_cos(angle)
        ay = shape.axes[1]
        return area_rate(shape, (cosine, ay * sine, 0), (-sine, ay * cosine, 0), NORTH)

    return 2 * integral(partial(map, rate), low, high, goal, weakest_singularity(ellipsoid))


@lru_cache(maxsize=64)
def whole_area(ellipsoid: Ellipsoid, goal: int) -> Number:
    """The whole surface for ax = 1, by the same quadrature, so that a command needs no mpmath."""
    with working(goal + WORKING_BITS):
        return 4 * _lune(ellipsoid, mpfr(0), gmpy2.const_pi() / 2, goal + 3)


def lune_up_to(ellipsoid: Ellipsoid, angle: Number, goal: int) -> Number:
    """The area between the first meridian and that of a parametric longitude, in radians."""
    quarter = gmpy2.const_pi() / 2
    count = round(angle / quarter)
    rest = _lune(ellipsoid, count * quarter, angle, goal)
    return count * whole_area(ellipsoid, goal + abs(count).bit_length()) / 4 + rest


def _side(position: Vector) -> int:
    return SOUTH if position[2] < 0 else NORTH


def edge_terms(
    ellipsoid: Ellipsoid, frame: str, first: LatLon, second: LatLon, goal: int
) -> tuple[Number, Number]:
    """What an edge adds to the area and to the perimeter, as rationals within 2^-goal."""
    if are_equal(ellipsoid, frame, first, second):
        return mpq(0), mpq(0)
    growth = growth_on(ellipsoid)
    bits = goal + growth.distortion
    with working(bits + growth.distortion + _ROUND_OFF_BITS):
        arc = shortest_arc(ellipsoid, frame, first, second, bits)
        side, last_side = map(_side, arc.corners)
        pieces = arc.pieces(Piece(mpfr(0), arc.length, side), last_side, arc.shape.axes[2] / 4)
        area = sum(piece.side * _swept(arc, piece, goal) for piece in pieces)
        if side != last_side:
            (x, y, _), _ = arc.state(pieces[0].high)
            area += last_side * lune_up_to(ellipsoid, gmpy2.atan2(y / arc.shape.axes[1], x), goal)
        return to_rational(area), to_rational(arc.length)


def area_to_equator(
    start: Start, distance: Number, end: LatLon, goal: int
) -> tuple[Number, Number]:
    """GeographicLib's S12 of any geodesic on an oblate spheroid, and the area of a hemisphere.

    S12 lies between the geodesic, the equator and the meridians of its two ends. The last meridian is
    that of ``end``. Both results have the unit of the semi-axes.
    """
    if distance < 0:  # the same points in the same order, by a positive length
        return area_to_equator(start._replace(azimuth=start.azimuth + 180), -distance, end, goal)
    ellipsoid = start.ellipsoid
    ax2 = start.ellipsoid.squares[0]
    # Less than a quarter turn has one crossing of the equator at most, and no doubt in its longitudes.
    count = 1 + math.floor(ellipsoid.rough_ratio(distance) * 2 ** growth_on(ellipsoid).elongation)
    goal += count.bit_length()
    with working(goal + WORKING_BITS):
        arc = Arc(start, distance, end, goal + growth_on(ellipsoid).distortion)
        pieces = []
        for low, high in pairwise(arc.length * index / count for index in range(count + 1)):
            side, last_side = (_side(arc.state(s)[0]) for s in (low, high))
            pieces += arc.pieces(Piece(low, high, side), last_side, arc.shape.axes[2] / 4)
        cuts = (arc.state(piece.low)[0] for piece in pieces[1:])
        lons = [start.lon, *(to_rational(to_degrees(y, x)) for x, y, _ in cuts), end[1]]
        area = 0
        half = whole_area(ellipsoid, goal) / 2
        for piece, (first, last) in zip(pieces, pairwise(lons), strict=True):
            area += piece.side * (half * wrapped(last - first) / 360 - _swept(arc, piece, goal))
        return area * ax2, half * ax2
