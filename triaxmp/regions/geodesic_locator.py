"""Point-in-polygon tests for rings with geodesic edges.

The inside of a ring is its smaller side. If both sides are equal, it is the left one.
"""

import math
from collections.abc import Iterator, Sequence
from functools import cache

import gmpy2
from gmpy2 import mpq

from triaxmp.coordinates.coincidences import are_equal
from triaxmp.coordinates.surface import LatLon, Shape, position_of, shape_of
from triaxmp.coordinates.systems import system_of
from triaxmp.errors import InputError
from triaxmp.geodesic.direct.growth import growth_on
from triaxmp.geodesic.segments.arc import Arc, shortest_arc
from triaxmp.geodesic.segments.retry import WORKING_BITS, Attempt, retry_with_more_bits
from triaxmp.numeric.angles import sin_cos
from triaxmp.numeric.exact import input_bits
from triaxmp.numeric.precision import to_rational, working
from triaxmp.numeric.types import Number
from triaxmp.numeric.vectors import Vector, dot, each, unit
from triaxmp.regions.locator import Locator, as_float, refined_winding
from triaxmp.regions.rings import LINEAR_OPTION, Ring
from triaxmp.regions.stereographic import Piece, ProjectedEdge, cross, projection_clear_of
from triaxmp.regions.winding import Cell, Index, PlanePoint, Segment

_FLOAT_BITS = 48
_FLOAT_NOISE = 2.0**-45  # radians: many times the round-off of an angle of a few turns
# In each frame, that error moves a point's direction from the centre by up to (ax/b)^power times as much.
_MAGNIFICATION = {"geocentric": 0, "parametric": 1, "ellipsoidal": 1, "geodetic": 2}
_COARSEST = 0.003  # the width of a segment of the index, where the plane's scale is 1
_SAMPLES_PER_RADIUS = 5
# A ring whose image has a smaller area than this encloses less than half of the body. That is because
# a solid angle is at most 4 times its image, and one below π covers less than half of any ellipsoid.
_SURELY_SMALLER = math.pi / 4


def rough_position(shape: Shape, frame: str, lat: float, lam: float) -> Vector:
    """The Cartesian position of a point in floats. ``shape`` must be in floats too."""
    lat, lam = math.radians(lat), math.radians(lam)
    sines = math.sin(lat), math.cos(lat), math.sin(lam), math.cos(lam)
    return position_of(shape, frame, sines, math)


def _to_float(value: Number) -> float:
    return as_float(to_rational(value))


def _subdivided(piece: Piece, coarsest: float) -> Iterator[Piece]:
    """Halve a piece until each part is within ``coarsest`` of its segment, allowing for the map's scale."""
    waiting = [piece]
    while waiting:
        piece = waiting.pop()
        scale = 1 + piece.start.u**2 + piece.start.v**2
        halves = piece.halves() if piece.width > coarsest * scale or not piece.min_width else ()
        waiting += halves
        if not halves:
            yield piece


class GeodesicLocator(Locator):
    """Locates points in a stereographic projection whose pole is far from all the rings."""

    def __init__(self, rings: Sequence[Ring]) -> None:
        super().__init__(rings)
        growth = growth_on(self._ellipsoid)
        self._distortion = growth.distortion
        power = _MAGNIFICATION[system_of(self._frame).base]
        noise = _FLOAT_NOISE * 2 ** (power * growth.elongation)
        with working(53):
            self._shape = shape_of(self._ellipsoid, 53).as_floats()
        arcs = {
            (number, edge): self._arc(number, edge, _FLOAT_BITS)
            for number, ring in enumerate(rings)
            for edge in self._edges_with_a_length(ring)
        }
        samples = [direction for arc in arcs.values() for direction in self._directions_along(arc)]
        self._projection = projection_clear_of(samples)
        pieces: list[list[Piece]] = [[] for _ in rings]
        for (number, edge), arc in arcs.items():
            whole = ProjectedEdge(number, edge, arc, self._projection, noise, _to_float).piece(
                mpq(0), mpq(1)
            )
            pieces[number] += _subdivided(whole, _COARSEST)
        offsets = {number: self._offset(ring, pieces[number]) for number, ring in enumerate(rings)}
        segments = [piece for of_ring in pieces for piece in of_ring]
        self._index = Index(segments, offsets, 4 * max(piece.min_width for piece in segments))

    def _edges_with_a_length(self, ring: Ring) -> list[int]:
        """The indices of the edges whose ends differ. A ring that is a single point keeps its first edge."""
        edges = enumerate(ring.edges())
        return [n for n, edge in edges if not are_equal(self._ellipsoid, self._frame, *edge)] or [0]

    def _ends(self, ring: int, edge: int) -> tuple[LatLon, LatLon]:
        vertices = self._rings[ring].vertices
        return vertices[edge], vertices[(edge + 1) % len(vertices)]

    def _arc(self, ring: int, edge: int, bits: int) -> Arc:
        """An edge, accurate enough that the directions of its points from the centre have ``bits`` bits."""
        bits += 2 * self._distortion
        with working(bits + WORKING_BITS):
            try:
                return shortest_arc(self._ellipsoid, self._frame, *self._ends(ring, edge), bits)
            except InputError as error:
                name = self._rings[ring].edge_name(edge)
                raise InputError(f"{name}: {error}, or use {LINEAR_OPTION}") from None

    def _directions_along(self, arc: Arc) -> list[Vector]:
        with working(arc.bits + WORKING_BITS):
            count = 1 + int(arc.length * _SAMPLES_PER_RADIUS)
            inner = (arc.state(arc.length * index / count)[0] for index in range(1, count))
            return [each(float, unit(position, gmpy2)) for position in (arc.corners[0], *inner)]

    def _offset(self, ring: Ring, pieces: list[Piece]) -> int:
        """The constant to add to a ring's winding number, so that it is zero on the ring's larger side.

        That side may be the one that is bounded in the projection.
        """
        coarsest = _COARSEST
        while True:
            area = sum(p.start.u * p.end.v - p.start.v * p.end.u for p in pieces) / 2
            error = sum(2 * p.width * (math.dist(p.start, p.end) + 2 * p.width) for p in pieces)
            if abs(area) + error < _SURELY_SMALLER:
                return 0
            if abs(area) > error:
                break
            coarsest /= 4
            pieces = [finer for piece in pieces for finer in _subdivided(piece, coarsest)]
        turn = 1 if area > 0 else -1
        return -turn if turn * ring.rough_area() < 0 else 0

    def _rough_place(self, lat: float, lam: float) -> PlanePoint:
        return self._projection.place(rough_position(self._shape, self._frame, lat, lam), math)

    def _position(self, point: LatLon) -> Vector:
        shape = shape_of(self._ellipsoid, gmpy2.get_context().precision)
        return position_of(shape, self._frame, (*sin_cos(point[0]), *sin_cos(point[1])))

    def _is_on_by_symmetry(self, ends: tuple[LatLon, LatLon], point: LatLon) -> bool:
        """Whether a point is a vertex, or lies between the ends of an edge in a plane of symmetry.

        An edge is the only shortest path between its ends, and so stays in such a plane.
        """
        if any(are_equal(self._ellipsoid, self._frame, end, point) for end in ends):
            return True
        bits = 64 + 2 * input_bits(*ends[0], *ends[1], *point)
        with working(bits + WORKING_BITS):
            first, last, position_of_point = map(self._position, (*ends, point))
            # A rounded coordinate is zero just if the exact one is.
            is_planar = any(
                not (first[axis] or last[axis] or position_of_point[axis]) for axis in range(3)
            )
            normal = cross(first, last)
            room = min(
                dot(cross(first, position_of_point), normal),
                dot(cross(position_of_point, last), normal),
            )
            is_between = bool(room > gmpy2.exp2(-bits))
        if system_of(self._frame).is_symmetric(self._ellipsoid):
            is_planar |= len({lon % 180 for lat, lon in (*ends, point) if abs(lat) < 90}) == 1
        return is_planar and is_between

    def _exact_winding(
        self,
        cell: Cell,
        clear: list[Segment],
        doubtful: list[Segment],
        point: LatLon,
        rough: PlanePoint,
    ) -> int | None:
        pieces = [piece for piece in doubtful if isinstance(piece, Piece)]
        ring = pieces[0].curve
        edges = [self._ends(ring, edge) for edge in {piece.projected_edge.edge for piece in pieces}]
        if any(self._is_on_by_symmetry(ends, point) for ends in edges):
            return None

        def solve(attempt: Attempt) -> int | None:
            @cache
            def projected_edge(edge: int) -> ProjectedEdge:
                arc = self._arc(ring, edge, attempt.bits)
                return ProjectedEdge(ring, edge, arc, self._projection, attempt.noise, to_rational)

            replacements = [
                (p, projected_edge(p.projected_edge.edge).piece(p.low, p.high)) for p in pieces
            ]
            with working(attempt.bits + 2 * self._distortion + WORKING_BITS):
                place = self._projection.place(self._position(point), gmpy2)
            winding = refined_winding(
                cell, clear, replacements, PlanePoint(*map(to_rational, place))
            )
            if winding is None:
                attempt.require_last_attempt()
            return winding

        angles = [*point, *(angle for ends in edges for end in ends for angle in end)]
        return retry_with_more_bits(solve, 1, input_bits(*angles, *self._ellipsoid.squares))
