"""Where two shortest paths meet.

They meet once at most, unless they overlap or share both ends. An overlap has an end of one path on the
other, so the ends are tried first. Any other intersection is a true crossing. Between points on one
side of the equator the shortest path is unique, as the cut locus lies on the other side. So there the
azimuthal equidistant map around a point of one path is smooth, and the other path crosses its first axis
once at most.

A path with both ends on the equator need not run along it: beyond the first conjugate point, two
shorter paths leave it, one to each side.
"""

from collections.abc import Iterator
from functools import cache
from itertools import pairwise, product
from typing import NamedTuple

import gmpy2
from gmpy2 import mpfr

from triaxmp.coordinates.coincidences import are_equal
from triaxmp.errors import InputError
from triaxmp.geodesic.segments.arc import NORTH, SOUTH, Arc, AzimuthalMap, Offset, Piece, find_root
from triaxmp.geodesic.segments.retry import Attempt, Undecided
from triaxmp.numeric.types import Number
from triaxmp.numeric.vectors import Vector, difference, norm, scaled

_LARGEST_GAP = 16  # between the two arcs at an intersection, in units of the noise of one position


class Intersection(NamedTuple):
    """The distances along the two arcs, and a bound on their errors."""

    s: Number
    s_other: Number
    error: Number

    def swapped(self) -> "Intersection":
        return Intersection(self.s_other, self.s, self.error)


def _ends_on(arc: Arc, other: Arc, attempt: Attempt) -> Iterator[Intersection]:
    """The ends of the other arc that lie on this one."""
    noise = attempt.noise
    middle = arc.length / 2
    ends = (mpfr(0), arc.length)
    local_map = cache(lambda: AzimuthalMap(arc, middle))
    for point, corner, s_other in zip(other.ends, other.corners, (0, other.length), strict=True):
        shared = [are_equal(arc.ellipsoid, arc.frame, end, point) for end in arc.ends]
        if arc.frame == other.frame and any(shared):
            yield Intersection(ends[shared.index(True)], s_other, 0)
            continue
        if sum(norm(difference(corner, end), gmpy2) for end in arc.corners) > arc.length + noise:
            continue  # even the chords by way of it are longer than the arc
        along_track, cross_track, _ = local_map().offset(arc.angles_of(corner))
        if abs(cross_track) <= noise and abs(along_track) <= middle + noise:
            attempt.require_last_attempt()
            near = (end for end in ends if abs(middle + along_track - end) <= noise)
            yield Intersection(next(near, middle + along_track), s_other, noise)


def _heights(arc: Arc, attempt: Attempt) -> list[Number]:
    """Values of z that tell which sides of the equator an arc visits, in order. Along it there are none."""
    if heights := [z for _, _, z in arc.corners if z]:
        return heights
    if arc.is_unique:  # so it is its own mirror image
        return []
    (_, _, z), _ = arc.state(arc.length / 2)
    if abs(z) > attempt.noise:
        return [z]
    attempt.require_last_attempt()  # the equator can be one of the meridians between two antipodes
    return []


def _pieces(arc: Arc, heights: list[Number], noise: Number) -> list[Piece]:
    """The arc's pieces on each side of the equator. If it runs along that, it is on both.

    The ends of a piece have only one shortest path between them. Otherwise the first axis of a map
    could pass through both, as it does through two antipodes of a sphere.
    """
    sides = [NORTH if z > 0 else SOUTH for z in heights]
    if any(z for _, _, z in arc.corners):
        return arc.pieces(Piece(mpfr(0), arc.length, sides[0]), sides[-1], noise)
    cuts = [mpfr(0), arc.length] if arc.is_unique else [mpfr(0), arc.length / 2, arc.length]
    return [
        Piece(low, high, side) for low, high in pairwise(cuts) for side in sides or (NORTH, SOUTH)
    ]


def _sine_between(tangent: Vector, other: Vector) -> Number:
    """The sine of the angle between unit vectors. From its cosine, a small one would lose half its bits."""
    return (
        norm(difference(tangent, other), gmpy2)
        * norm(difference(tangent, scaled(other, -1)), gmpy2)
        / 2
    )


def _crossing_of(
    arc: Arc, piece: Piece, other: Arc, other_piece: Piece, noise: Number
) -> Intersection | None:
    """Where a piece of the other arc crosses this one, of two pieces on the same side."""
    middle = (piece.low + piece.high) / 2
    local_map = AzimuthalMap(arc, middle)

    @cache
    def offset(s_other: Number) -> Offset:
        return local_map.offset(arc.angles_of(other.state(s_other)[0]))

    left, right = sorted(other_piece[:2], key=lambda end: offset(end).cross_track)
    if offset(left).cross_track > noise or offset(right).cross_track < -noise:
        return None
    if (
        offset(right).cross_track - offset(left).cross_track <= 2 * noise
    ):  # they may be on one geodesic
        first, last = sorted(middle + offset(end).along_track for end in (left, right))
        if first > piece.high + noise or last < piece.low - noise:
            return None
        raise Undecided
    s_other = find_root(lambda s: offset(s).cross_track, right, left, noise)
    s = middle + offset(s_other).along_track
    sine = _sine_between(arc.state(s)[1], other.state(s_other)[1])
    if sine <= 2 * noise:
        raise Undecided
    error = 2 * noise / sine
    margin = min(s, arc.length - s, s_other, other.length - s_other)
    if not -error < s < arc.length + error:
        return None
    if margin < error:
        raise Undecided
    return Intersection(s, s_other, error)


def _candidate(arc: Arc, other: Arc, attempt: Attempt) -> Intersection | None:
    touches = [*_ends_on(arc, other, attempt)]
    touches += map(Intersection.swapped, _ends_on(other, arc, attempt))
    if touches:
        first = min(touches)
        last = max(touches)
        if last.s - first.s > 2 * attempt.noise:
            low, high = (f"{touch.s * arc.shape.size:.12g}" for touch in (first, last))
            raise InputError(
                "the paths have no single crossing: they overlap, or share both ends, "
                f"from s = {low} to s = {high} of the first"
            )
        return first
    if not (arc.length and other.length):
        return None
    heights = _heights(arc, attempt)
    other_heights = _heights(other, attempt)
    if not (heights or other_heights):
        return None
    # The centre of a map must be clear of the equator, or else of its own cut locus.
    if min(map(abs, heights + other_heights)) ** 2 < attempt.noise:
        raise Undecided
    is_swapped = max(map(abs, other_heights), default=0) > max(map(abs, heights), default=0)
    pieces = _pieces(arc, heights, attempt.noise)
    other_pieces = _pieces(other, other_heights, attempt.noise)
    for piece, other_piece in product(pieces, other_pieces):
        if piece.side != other_piece.side:
            continue
        if is_swapped:
            if found := _crossing_of(other, other_piece, arc, piece, attempt.noise):
                return found.swapped()
        elif found := _crossing_of(arc, piece, other, other_piece, attempt.noise):
            return found
    return None


def intersection(arc: Arc, other: Arc, attempt: Attempt) -> Intersection | None:
    """The one point that two shortest arcs have in common, if any. Both are shown to be there."""
    found = _candidate(arc, other, attempt)
    if found is not None:
        position, _ = arc.state(found.s)
        other_position, _ = other.state(found.s_other)
        if norm(difference(position, other_position), gmpy2) > _LARGEST_GAP * attempt.noise:
            raise Undecided
    return found
