"""One closed boundary with exact vertices, and the sums over its edges. Lengths have ax = 1."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from functools import partial
from itertools import pairwise
from typing import Any

from gmpy2 import mpq

from triaxmp.coordinates.coincidences import are_antipodal, are_equal
from triaxmp.coordinates.surface import LatLon, place_in_degrees, shape_of
from triaxmp.ellipsoid import Ellipsoid
from triaxmp.errors import InputError, TriaxmpError, quoted
from triaxmp.geodesic.segments.area import edge_terms, whole_area
from triaxmp.geodesic.segments.retry import Attempt, retry_with_more_bits
from triaxmp.numeric.exact import input_bits
from triaxmp.numeric.precision import (
    digits_for,
    goal_bits,
    nearest_integer,
    to_rational,
    whole_number,
    working,
)
from triaxmp.numeric.types import Number
from triaxmp.regions.linear_edges import linear_edge_terms

GEODESIC = "geodesic"
LINEAR = "linear"
MOST_DIGITS = 3_000  # both the number of quadrature nodes and the cost of each grow with the digits
WIDEST_LINEAR_RING = 720  # degrees of longitude
LINEAR_OPTION = '--edges linear (edges="linear" in Python)'

_ROUGH_DIGITS = 10
_RESOLVED_DIGITS = 4  # the significant digits that a rough area must have


def checked_digits(digits: Any) -> int:
    return whole_number(digits, "digits", 1, MOST_DIGITS)


def checked_edges(edges: Any) -> str:
    if not isinstance(edges, str) or edges.lower() not in (GEODESIC, LINEAR):
        raise InputError(f"edges = {quoted(edges)}: must be {GEODESIC} or {LINEAR}")
    return edges.lower()


def terms_of_edge(
    ellipsoid: Ellipsoid, frame: str, first: LatLon, second: LatLon, goal: int, kind: str
) -> tuple[Number, Number]:
    """What an edge of either kind adds to the area and to the perimeter, within 2^-goal."""
    if kind == LINEAR:
        return linear_edge_terms(ellipsoid, frame, first, second, goal)
    try:
        return edge_terms(ellipsoid, frame, first, second, goal)
    except InputError as error:
        raise InputError(f"{error}, or use {LINEAR_OPTION}") from None


@dataclass(frozen=True)
class Ring:
    """Exact vertices in a frame, joined by edges of one ``kind``. Each edge is measured separately."""

    ellipsoid: Ellipsoid
    frame: str
    vertices: tuple[LatLon, ...]
    digits: int
    kind: str = GEODESIC

    @property
    def goal(self) -> int:
        """The accuracy in bits that each edge needs, so that their sum has the ring's digits."""
        return goal_bits(self.digits) + len(self.vertices).bit_length()

    @property
    def width(self) -> Number:
        """The range of the longitudes as they are given, in degrees."""
        lons = [lon for _, lon in self.vertices]
        return max(lons) - min(lons)

    def edges(self) -> list[tuple[LatLon, LatLon]]:
        return list(pairwise([*self.vertices, self.vertices[0]]))

    def edge_name(self, index: int) -> str:
        following = (index + 1) % len(self.vertices)
        return f"the edge from vertex {index + 1:,} to vertex {following + 1:,}"

    def input_bits(self) -> int:
        angles = (angle for point in self.vertices for angle in point)
        return input_bits(*angles, *self.ellipsoid.squares)

    def terms(self, edges: Iterable[tuple[LatLon, LatLon]]) -> list[tuple[Number, Number]]:
        """What each of the ring's ``edges`` adds to the area and to the perimeter."""
        terms = []
        for index, edge in enumerate(edges):
            try:
                terms.append(terms_of_edge(self.ellipsoid, self.frame, *edge, self.goal, self.kind))
            except TriaxmpError as error:
                raise type(error)(f"{self.edge_name(index)}: {error}") from None
        return terms

    def _is_symmetric(self) -> bool:
        """Whether the ring lies in a principal plane or is its own antipodal image.

        It then encloses exactly nothing, or exactly half of the surface.
        """
        shape = shape_of(self.ellipsoid, 64)
        with working(64):
            places = [place_in_degrees(shape, self.frame, *point) for point in self.vertices]
        for axis in range(3):  # a rounded coordinate is zero just if the exact one is
            if all(place.position[axis] == 0 for place in places):
                return True
        ring = [a for a, b in self.edges() if not are_equal(self.ellipsoid, self.frame, a, b)]
        half = len(ring) // 2
        is_opposite = partial(are_antipodal, self.ellipsoid, self.frame)
        return len(ring) % 2 == 0 and all(map(is_opposite, ring[:half], ring[half:]))

    def _reduced(self, area: Number, goal: int) -> tuple[Number, bool]:
        """Reduce an area to (-A/2, A/2], where A is that of the whole surface.

        The flag is true if the area is within round-off of ±A/2, so that its sign is not yet known.
        """
        whole = to_rational(whole_area(self.ellipsoid, goal + len(self.vertices).bit_length()))
        area -= whole * nearest_integer(area / whole)
        if (whole / 2 - abs(area)) * 2**goal < len(self.vertices) * 4:
            return whole / 2, True
        return area, False

    def _area_with_more_bits(self, attempt: Attempt) -> Number:
        """The area with the bits of an attempt, for a ring that is close to half of the surface."""
        terms = (edge_terms(self.ellipsoid, self.frame, *e, attempt.bits)[0] for e in self.edges())
        area, is_close = self._reduced(sum(terms), attempt.bits)
        if is_close:
            attempt.require_last_attempt()
        return area

    def area(self, terms: Iterable[Sequence[Number]]) -> Number:
        """The signed area, from the terms of all the edges. With geodesic edges it is in (-A/2, A/2]."""
        area = sum(swept for swept, _ in terms)
        if self.kind == LINEAR:
            return area
        area, is_close = self._reduced(area, self.goal)
        if is_close and not self._is_symmetric():
            return retry_with_more_bits(self._area_with_more_bits, self.digits, self.input_bits())
        return area

    def rough_area(self, known: Number | None = None) -> Number:
        """The signed area to a few significant digits, however small it is.

        ``known`` is the area to the ring's digits, if that has been computed. An area that is still
        zero at several times the precision of the inputs is taken to be exactly zero.
        """
        if known is not None and abs(known) * 10**self.digits > 10**_RESOLVED_DIGITS:
            return known
        most = min(3 * _ROUGH_DIGITS + 2 * digits_for(self.input_bits()), MOST_DIGITS)
        for digits in (_ROUGH_DIGITS, 3 * _ROUGH_DIGITS, most):
            ring = replace(self, digits=digits)
            area = ring.area(ring.terms(ring.edges()))
            if abs(area) * 10**digits > 10**_RESOLVED_DIGITS:
                return area
        return mpq(0)
