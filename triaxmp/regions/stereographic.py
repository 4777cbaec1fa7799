"""Pieces of geodesics as straight segments in a plane, each with a bound on its deviation from them.

A surface point is represented by its direction from the centre, which is projected
stereographically. A piece of length ℓ with the chord c lies within √(ℓ² - c²)/2 of the chord, and
within κℓ²/8 of it, where κ = 1/b² is the largest curvature of the surface for ax = 1. The chord's
image is an arc of a circle, whose radius is at least 1.
"""

import math
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from itertools import pairwise
from typing import NamedTuple

import gmpy2
from gmpy2 import mpfr, mpq

from triaxmp.geodesic.segments.arc import Arc
from triaxmp.geodesic.segments.retry import WORKING_BITS
from triaxmp.numeric.precision import working
from triaxmp.numeric.types import Context, Number
from triaxmp.numeric.vectors import Vector, difference, dot, norm, scaled, unit
from triaxmp.regions.winding import PlanePoint, Segment

UNBOUNDED = 1e9  # the width of a piece that is too long, or too near the pole, to have a bound
_CANDIDATES = 60
# The halves of a piece are cached only if it is longer than 1/4096 of its edge. Others are seldom reused.
_KEPT_HALVINGS = 1 << 12
_FEWEST_STEPS = 8  # with fewer, halving a piece is as quick


def cross(a: Vector, b: Vector) -> Vector:
    return a[1] * b[2] - a[2] * b[1], a[2] * b[0] - a[0] * b[2], a[0] * b[1] - a[1] * b[0]


class Projection(NamedTuple):
    """The ``pole`` goes to infinity, and its antipode is seen from outside with u to the right and v up."""

    pole: Vector
    right: Vector
    up: Vector

    @classmethod
    def from_pole(cls, pole: Vector) -> "Projection":
        right = unit(cross(pole, (0.0, 0.0, 1.0)), math)
        return cls(pole, right, cross(right, pole))

    def place(self, position: Vector, ctx: Context) -> PlanePoint:
        depth = norm(position, ctx) - dot(position, self.pole)
        if depth <= 0:
            return PlanePoint(math.inf, math.inf)
        return PlanePoint(dot(position, self.right) / depth, dot(position, self.up) / depth)


def _candidate_poles() -> Iterator[Vector]:
    """Evenly spread directions on a Fibonacci spiral, offset so that they avoid round angles."""
    for index in range(_CANDIDATES):
        z = (2 * index + 0.9) / _CANDIDATES - 1
        turn = 1 + index * math.pi * (3 - math.sqrt(5))
        across = math.sqrt(1 - z * z)
        yield across * math.cos(turn), across * math.sin(turn), z


def projection_clear_of(directions: Sequence[Vector]) -> Projection:
    """The projection whose pole is the candidate farthest from all these unit vectors."""
    nearest = math.inf
    best = 0.0, 0.0, 0.0
    for pole in _candidate_poles():
        cosine = -1.0
        for direction in directions:
            cosine = max(cosine, dot(pole, direction))
            if cosine >= nearest:
                break
        else:
            nearest = cosine
            best = pole
    return Projection.from_pole(best)


class ProjectedEdge(NamedTuple):
    """One edge of a ring, with its projection and the number type to work in.

    ``noise`` bounds the error of a direction. ``number`` converts an mpfr to a float or to a
    rational.
    """

    ring: int
    edge: int
    arc: Arc
    projection: Projection
    noise: Number
    number: Callable[[Number], Number]

    def context(self) -> gmpy2.context:
        return working(self.arc.bits + WORKING_BITS)

    def position(self, fraction: Number) -> Vector:
        """The point at an exact fraction of the edge's length. Call it inside ``with self.context()``."""
        if fraction in (0, 1):
            return self.arc.corners[int(fraction)]
        return self.arc.state(fraction * self.arc.length)[0]

    def piece(self, low: Number, high: Number) -> "Piece":
        with self.context():
            return _piece(self, low, high, self.position(low), self.position(high))


@dataclass(slots=True, eq=False)
class Piece(Segment):
    """The part of an edge between the fractions ``low`` and ``high`` of its length.

    ``first`` and ``last`` are its ends in space. ``min_width`` is the part of ``width`` that is due
    to round-off, and so cannot be reduced by splitting the piece.
    """

    projected_edge: ProjectedEdge
    low: Number
    high: Number
    first: Vector
    last: Vector
    min_width: Number
    known_halves: Sequence["Piece"] = ()

    def halves(self) -> Sequence["Piece"]:
        if self.known_halves or self.width <= 2 * self.min_width:
            return self.known_halves
        middle = (self.low + self.high) / 2
        with self.projected_edge.context():
            position = self.projected_edge.position(middle)
            halves = (
                _piece(self.projected_edge, self.low, middle, self.first, position),
                _piece(self.projected_edge, middle, self.high, position, self.last),
            )
        if (self.high - self.low) * _KEPT_HALVINGS > 1:
            self.known_halves = halves
        return halves

    def refined_near(self, u: Number, v: Number) -> Sequence["Piece"]:
        """Split the piece so as to follow it more closely near the point (u, v).

        A short piece is nearly straight, so the part of a few widths that is nearest to the point
        can be cut out at once. That about squares the length of the nearest piece, where halving
        would only halve it.
        """
        if (self.high - self.low) * _KEPT_HALVINGS > 1 or self.width <= 2 * self.min_width:
            return self.halves()
        du, dv = self.end.u - self.start.u, self.end.v - self.start.v
        length2 = du * du + dv * dv
        # The count of steps is a power of 2, and each is at least 4 widths long.
        steps = 1 << max(int(length2 / self.width**2).bit_length() // 2 - 3, 0)
        if steps < _FEWEST_STEPS:
            return self.halves()
        foot = int(steps * (du * (u - self.start.u) + dv * (v - self.start.v)) / length2)
        step = (self.high - self.low) / steps
        cuts = [self.low + index * step for index in (foot - 1, foot + 2) if 0 < index < steps]
        with self.projected_edge.context():
            shares = pairwise([self.low, *cuts, self.high])
            positions = pairwise([self.first, *map(self.projected_edge.position, cuts), self.last])
            return [
                _piece(self.projected_edge, *s, *p) for s, p in zip(shares, positions, strict=True)
            ]


def _piece(
    projected_edge: ProjectedEdge, low: Number, high: Number, first: Vector, last: Vector
) -> Piece:
    arc = projected_edge.arc
    projection = projected_edge.projection
    length = mpq(high - low) * arc.length
    chord = norm(difference(first, last), gmpy2)
    error = gmpy2.exp2(2 - arc.bits)
    by_length = gmpy2.sqrt(abs((length + error) ** 2 - chord**2) + 4 * length * error) / 2
    deviation = min(by_length, length**2 * arc.shape.weights[2] / 8) + error
    # Seen from the centre, no point of the chord is nearer than this.
    nearest = min(norm(first, gmpy2), norm(last, gmpy2)) - chord / 2
    to_pole = norm(difference(scaled(first, 1 / norm(first, gmpy2)), projection.pole), gmpy2)
    start = projection.place(first, gmpy2)
    end = projection.place(last, gmpy2)
    width = mpfr(UNBOUNDED)
    min_width = mpfr(0)
    if chord + 2 * deviation < nearest * min(to_pole, 1) / 2:
        clearance = to_pole - (chord + 2 * deviation) / nearest
        magnification = 2 / clearance**2
        min_width = 8 * projected_edge.noise * magnification**2
        sagitta = ((start.u - end.u) ** 2 + (start.v - end.v) ** 2) / 4
        width = magnification * 2 * deviation / nearest + sagitta + min_width
    number = projected_edge.number
    start, end = (PlanePoint(number(place.u), number(place.v)) for place in (start, end))
    return Piece(
        projected_edge.ring,
        start,
        end,
        number(width),
        projected_edge,
        low,
        high,
        first,
        last,
        number(min_width),
    )
