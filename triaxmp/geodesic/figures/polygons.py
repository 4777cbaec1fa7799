"""Polygons: their vertices, and the sums over their edges."""

from collections.abc import Callable, Iterable, Mapping, Sequence, Set
from dataclasses import replace
from functools import partial
from itertools import pairwise
from typing import Any, NamedTuple

import gmpy2
from gmpy2 import mpfr

from triaxmp.coordinates.coincidences import are_antipodal, are_equal
from triaxmp.coordinates.surface import LatLon, place_in_degrees, shape_of
from triaxmp.coordinates.systems import system_of
from triaxmp.ellipsoid import Ellipsoid, checked_ellipsoid
from triaxmp.errors import InputError, TriaxmpError, quoted
from triaxmp.geodesic.figures.area import edge_terms, whole_area
from triaxmp.geodesic.figures.close_calls import WORKING_BITS, Attempt, decided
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
from triaxmp.records import Polygon

MOST_DIGITS = 3_000  # the count of nodes grows with the digits, and so does the time of each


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

    def edge_name(self, index: int) -> str:
        following = (index + 1) % len(self.vertices)
        return f"the edge from vertex {index + 1:,} to vertex {following + 1:,}"

    def _is_symmetric(self) -> bool:
        """Whether it lies in a principal plane or is its own antipode, and so has 0 or half of the area."""
        shape = shape_of(self.ellipsoid, 64)
        with working(64):
            places = [place_in_degrees(shape, self.frame, *point) for point in self.vertices]
        for axis in range(3):  # a rounded coordinate is zero just if the exact one is
            if all(place.position[axis] == 0 for place in places):
                return True
        ring = [a for a, b in self.edges() if not are_equal(self.ellipsoid, self.frame, a, b)]
        half, is_opposite = len(ring) // 2, partial(are_antipodal, self.ellipsoid, self.frame)
        return len(ring) % 2 == 0 and all(map(is_opposite, ring[:half], ring[half:]))

    def _reduced(self, area: Number, goal: int) -> tuple[Number, bool]:
        """The area in (-A/2, A/2], and whether round-off leaves open at which end of that it is."""
        whole = to_rational(whole_area(self.ellipsoid, goal + len(self.vertices).bit_length()))
        area -= whole * nearest_integer(area / whole)
        if (whole / 2 - abs(area)) * 2**goal < len(self.vertices) * 4:
            return whole / 2, True
        return area, False

    def _finely(self, attempt: Attempt) -> Number:
        """The area with the bits of an attempt, for a ring that is close to half of the surface."""
        terms = (edge_terms(self.ellipsoid, self.frame, *e, attempt.bits)[0] for e in self.edges())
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
            return Polygon(
                Notation(self.digits, ax2), mpfr(area * ax2), perimeter * gmpy2.sqrt(ax2)
            )


def checked_digits(digits: Any) -> int:
    return whole_number(digits, "digits", 1, MOST_DIGITS)


def _is_listed(value: Any) -> bool:
    return isinstance(value, Iterable) and not isinstance(value, str | bytes | Set | Mapping)


def checked_ring(ellipsoid: Ellipsoid, vertices: Any, system: str, digits: int) -> Ring:
    """The ring of a user's vertices. A fault in one names it, counting from 1."""
    ellipsoid, own = checked_ellipsoid(ellipsoid), system_of(system)
    digits, points = checked_digits(digits), []
    if not _is_listed(vertices):
        raise InputError(f"vertices = {quoted(vertices)}: must be a list of (lat, lon) pairs")
    for number, vertex in enumerate(vertices, start=1):
        try:
            if not _is_listed(vertex) or len(angles := list(vertex)) != 2:
                raise InputError(f"{quoted(vertex)} is not a pair of latitude and longitude")
            points.append(own.point(angles[0], angles[1], ("lat", "lon")))
        except InputError as error:
            raise InputError(f"vertex {number:,}: {error}") from None
    if len(points) < 3:
        raise InputError(f"a polygon needs at least 3 vertices, and this has {len(points)}")
    return Ring(ellipsoid, own.frame, points, digits)


def net_area(polygons: Sequence[Polygon], signs: Sequence[int], digits: int) -> Polygon:
    """A region from its rings. The sign 1 starts a part, -1 is a hole in it, and 0 keeps a ring's own."""
    parts, perimeter = [], 0
    for ring, sign in zip(polygons, signs, strict=True):
        area = to_rational(vars(ring)["area"])
        perimeter += to_rational(vars(ring)["perimeter"])
        if sign >= 0:
            parts.append(abs(area) if sign else area)
            continue
        parts[-1] -= abs(area)
        if parts[-1] * 10**digits < -ring.notation.scale2:
            raise InputError(f"the holes of part {len(parts)} are larger than its outer ring")
    with working(goal_bits(digits) + WORKING_BITS):
        return Polygon(replace(ring.notation, digits=digits), mpfr(sum(parts)), mpfr(perimeter))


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
    for index, (first, second) in enumerate(progress(ring.edges())):
        try:
            terms.append(edge_terms(ring.ellipsoid, ring.frame, first, second, ring.goal))
        except TriaxmpError as error:
            raise type(error)(f"{ring.edge_name(index)}: {error}") from None
    return ring.polygon(terms)
