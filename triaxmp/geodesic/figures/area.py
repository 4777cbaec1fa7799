"""Areas, as integrals along their boundaries. ``derive/areas.py`` holds the mathematics.

An edge counts the area between itself and a pole. That has a singularity at the other pole, so each
piece of an edge takes the pole on its own side of the equator. Where the boundary changes sides, the
lune from pole to pole between that meridian and the first one makes up the difference.
"""

import math
from collections.abc import Callable, Iterable, Mapping, Sequence, Set
from functools import lru_cache, partial
from itertools import pairwise
from typing import Any, NamedTuple

import gmpy2
from gmpy2 import mpfr, mpq

from triaxmp.coordinates.coincidences import are_antipodal, are_equal
from triaxmp.coordinates.surface import LatLon, Shape, place_in_degrees, shape_of
from triaxmp.coordinates.systems import system_of
from triaxmp.ellipsoid import Ellipsoid, checked_ellipsoid
from triaxmp.errors import InputError, TriaxmpError, quoted
from triaxmp.formulas import bare as formulas
from triaxmp.geodesic.direct.growth import LONGEST_SHORTEST_PATH, growth_on
from triaxmp.geodesic.direct.track import Start
from triaxmp.geodesic.figures.arc import NORTH, SOUTH, Arc, Piece, digits_for
from triaxmp.geodesic.figures.close_calls import WORKING_BITS, Attempt, decided
from triaxmp.geodesic.figures.cover import Cover
from triaxmp.geodesic.figures.quadrature import integral
from triaxmp.geodesic.inverse.solver import shortest_path
from triaxmp.numeric.angles import to_degrees, wrapped
from triaxmp.numeric.exact import input_bits
from triaxmp.numeric.notation import Notation
from triaxmp.numeric.precision import (
    DEFAULT_DIGITS,
    goal_bits,
    nearest_integer,
    to_rational,
    whole_number,
    working,
)
from triaxmp.numeric.types import Number, Value
from triaxmp.numeric.vectors import Vector
from triaxmp.records import Polygon

_ROUND_OFF_BITS = 16
MOST_DIGITS = 3_000  # the time grows like the cube of the digits, and is an hour or so there


def _rate(shape: Shape, position: Vector, tangent: Vector, side: int) -> Number:
    """The area that a unit of length sweeps out from a pole, as λ grows."""
    (x, y, z), (dx, dy, _) = position, tangent
    if not (x or y):
        return mpfr(0)
    rest, weight, t = formulas.area_rate(x, y, side * z, dx, dy, *shape.weights[1:], gmpy2)
    return rest + (weight * gmpy2.atanh(t) / t if t else weight)


def _weakest(ellipsoid: Ellipsoid) -> int:
    """The bits by which the effect of a sharp rim or tip can lie below the rate of area."""
    return 2 * growth_on(ellipsoid).distortion + 8


def _swept(arc: Arc, piece: Piece, goal: int) -> Number:
    cover = Cover(arc, piece)

    def rates(places: list[Number]) -> list[Number]:
        return [_rate(arc.shape, *state, piece.side) for state in cover.states(places)]

    return integral(rates, piece.low, piece.high, goal, _weakest(arc.ellipsoid))


def _lune(ellipsoid: Ellipsoid, low: Number, high: Number, goal: int) -> Number:
    """The area between two parametric longitudes, in radians: twice what the equator sweeps out."""
    shape = shape_of(ellipsoid, gmpy2.get_context().precision)

    def rate(angle: Number) -> Number:
        (sine, cosine), ay = gmpy2.sin_cos(angle), shape.axes[1]
        return _rate(shape, (cosine, ay * sine, 0), (-sine, ay * cosine, 0), NORTH)

    return 2 * integral(partial(map, rate), low, high, goal, _weakest(ellipsoid))


@lru_cache(maxsize=64)
def _whole(ellipsoid: Ellipsoid, goal: int) -> Number:
    with working(goal + WORKING_BITS):
        return 4 * _lune(ellipsoid, mpfr(0), gmpy2.const_pi() / 2, goal + 3)


def _lune_up_to(arc: Arc, s: Number, goal: int) -> Number:
    """The area between the first meridian and that of a point."""
    (x, y, _), _ = arc.state(s)
    angle, quarter = gmpy2.atan2(y / arc.shape.axes[1], x), gmpy2.const_pi() / 2
    count = round(angle / quarter)
    rest = _lune(arc.ellipsoid, count * quarter, angle, goal)
    return count * _whole(arc.ellipsoid, goal) / 4 + rest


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
    loss = growth.distortion + growth.unstable(LONGEST_SHORTEST_PATH)
    path = vars(shortest_path(ellipsoid, frame, first, second, digits_for(bits + loss)))
    if not path["unique"]:
        raise InputError("its shortest path is not unique; add a vertex on the one that you mean")
    with working(bits + growth.distortion + _ROUND_OFF_BITS):
        start = Start(ellipsoid, frame, *first, to_rational(path["alpha0"]))
        arc = Arc(start, path["s"], second, bits)
        side, last_side = map(_side, arc.corners)
        pieces = arc.pieces(Piece(mpfr(0), arc.length, side), last_side, arc.shape.axes[2] / 4)
        area = sum(piece.side * _swept(arc, piece, goal) for piece in pieces)
        if side != last_side:
            area += last_side * _lune_up_to(arc, pieces[0].high, goal)
        return to_rational(area), to_rational(arc.length)


class Ring(NamedTuple):
    """The boundary of a polygon, as exact vertices in a frame. Its edges can be measured apart."""

    ellipsoid: Ellipsoid
    frame: str
    vertices: list[LatLon]
    digits: int

    @property
    def goal(self) -> int:
        """The bits of each edge."""
        return goal_bits(self.digits) + len(self.vertices).bit_length()

    def edges(self) -> list[tuple[LatLon, LatLon]]:
        return list(pairwise([*self.vertices, self.vertices[0]]))

    def _is_symmetric(self) -> bool:
        """Whether it lies in a principal plane or is its own antipode, and so has 0 or half of the area."""
        shape = shape_of(self.ellipsoid, 64)
        with working(64):
            places = [place_in_degrees(shape, self.frame, *point) for point in self.vertices]
        if not all(map(any, zip(*(place.position for place in places), strict=True))):
            return True
        ring = [a for a, b in self.edges() if not are_equal(self.ellipsoid, self.frame, a, b)]
        half, is_opposite = len(ring) // 2, partial(are_antipodal, self.ellipsoid, self.frame)
        return len(ring) % 2 == 0 and all(map(is_opposite, ring[:half], ring[half:]))

    def _reduced(self, area: Number, goal: int) -> tuple[Number, bool]:
        """The area in (-A/2, A/2], and whether round-off leaves open at which end of that it is."""
        whole = to_rational(_whole(self.ellipsoid, goal + len(self.vertices).bit_length()))
        area -= whole * nearest_integer(area / whole)
        if (whole / 2 - abs(area)) * 2**goal < len(self.vertices) * 4:
            return whole / 2, True
        return area, False

    def _finely(self, attempt: Attempt) -> Number:
        terms = (edge_terms(*self[:2], *edge, attempt.bits)[0] for edge in self.edges())
        area, is_close = self._reduced(sum(terms), attempt.bits)
        if is_close:
            attempt.check_tie()
        return area

    def polygon(self, terms: Iterable[Sequence[Number]]) -> Polygon:
        """The polygon, from the ``edge_terms`` of all the edges."""
        area, perimeter = map(sum, zip(*terms, strict=True))
        area, is_close = self._reduced(area, self.goal)
        if is_close and not self._is_symmetric():
            angles = (angle for point in self.vertices for angle in point)
            area = decided(self._finely, self.digits, input_bits(*angles, *self.ellipsoid.squares))
        ax2 = self.ellipsoid.squares[0]
        with working(self.goal + WORKING_BITS):
            return Polygon(Notation(self.digits, ax2), mpfr(area * ax2), perimeter * gmpy2.sqrt(ax2))


def checked_ring(ellipsoid: Ellipsoid, vertices: Any, system: str, digits: int) -> Ring:
    """The ring of a user's vertices. A fault in one names it, counting from 1."""
    ellipsoid, own = checked_ellipsoid(ellipsoid), system_of(system)
    digits, points = whole_number(digits, "digits", 1, MOST_DIGITS), []
    if isinstance(vertices, str | bytes | Set | Mapping) or not isinstance(vertices, Iterable):
        raise InputError(f"vertices = {quoted(vertices)}: must be a list of (lat, lon) pairs")
    for number, vertex in enumerate(vertices, start=1):
        try:
            is_listed = isinstance(vertex, Iterable)
            is_listed &= not isinstance(vertex, str | bytes | Set | Mapping)
            if not is_listed or len(angles := list(vertex)) != 2:
                raise InputError(f"{quoted(vertex)} is not a pair of latitude and longitude")
            points.append(own.point(angles[0], angles[1], ("lat", "lon")))
        except InputError as error:
            raise InputError(f"vertex {number:,}: {error}") from None
    if len(points) < 3:
        raise InputError(f"a polygon needs at least 3 vertices, and this has {len(points)}")
    return Ring(ellipsoid, own.frame, points, digits)


def edge_name(ring: Ring, index: int) -> str:
    return f"the edge from vertex {index + 1:,} to vertex {(index + 1) % len(ring.vertices) + 1:,}"


def polygon(
    ellipsoid: Ellipsoid,
    vertices: Iterable[Iterable[Value]],
    *,
    system: str = "ellipsoidal",
    digits: int = DEFAULT_DIGITS,
    progress: Callable[[Any], Iterable[Any]] = iter,
) -> Polygon:
    """The area and perimeter of the polygon whose edges are the shortest paths between the vertices.

    Each vertex is (lat, lon), in degrees in ``system``. The area is within 10^-digits·ax². It is
    positive if the boundary runs counter-clockwise, seen from outside, and lies in (-A/2, A/2], where
    A is that of the whole surface. ``progress`` is given the list of edges to pass on, as tqdm does.

    >>> polygon(Ellipsoid(1, 1, 1), [(0, 0), (0, 90), (90, 0)], digits=10)
    Polygon(area=1.5707963268, perimeter=4.7123889804)
    """
    ring, terms = checked_ring(ellipsoid, vertices, system, digits), []
    for index, edge in enumerate(progress(ring.edges())):
        try:
            terms.append(edge_terms(ring.ellipsoid, ring.frame, *edge, ring.goal))
        except TriaxmpError as error:
            raise type(error)(f"{edge_name(ring, index)}: {error}") from None
    return ring.polygon(terms)


def area_to_equator(start: Start, distance: Number, end: LatLon, goal: int) -> tuple[Number, Number]:
    """GeographicLib's S12 of any geodesic on an oblate spheroid, and the area of a hemisphere.

    S12 lies between the geodesic, the equator and the meridians of its two ends. The last meridian is
    that of ``end``. Both results have the unit of the semi-axes.
    """
    ellipsoid, ax2 = start.ellipsoid, start.ellipsoid.squares[0]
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
        area, half = 0, _whole(ellipsoid, goal) / 2
        for piece, (first, last) in zip(pieces, pairwise(lons), strict=True):
            area += piece.side * (half * wrapped(last - first) / 360 - _swept(arc, piece, goal))
        return area * ax2, half * ax2
