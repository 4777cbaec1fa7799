"""Winding numbers of closed curves in a plane, for many points.

A curve is approximated by a chain of straight segments. Each represents a piece of the curve that
stays within ``width`` of it. For a point that is farther away, the segment gives the same winding
number as the piece. For a nearer point the piece is split, until round-off prevents any progress.

A winding number is the signed count of the segments that cross the ray from the point towards +u.
The functions work on floats or on exact rationals.
"""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from typing import NamedTuple

from triaxmp.numeric.types import Number

_VISITS_BEFORE_A_SPLIT = 4  # so that a few points do not pay for an index
_FEW_SEGMENTS = 2
_DEEPEST = 20


class PlanePoint(NamedTuple):
    u: Number
    v: Number


@dataclass(slots=True, eq=False)
class Segment:
    """A straight line that stands for a piece of the curve with the number ``curve``."""

    curve: int
    start: PlanePoint
    end: PlanePoint
    width: Number

    def refined_near(self, u: Number, v: Number) -> Sequence["Segment"]:
        """Segments that follow the piece more closely near a point. Empty if round-off allows none."""
        return ()

    def is_near(self, u: Number, v: Number) -> bool:
        (u0, v0), (u1, v1) = self.start, self.end
        du, dv = u1 - u0, v1 - v0
        pu, pv = u - u0, v - v0
        along = du * pu + dv * pv
        length2 = du * du + dv * dv
        if along <= 0:
            return bool(pu * pu + pv * pv <= self.width**2)
        if along >= length2:
            return bool((u - u1) ** 2 + (v - v1) ** 2 <= self.width**2)
        return bool((du * pv - dv * pu) ** 2 <= self.width**2 * length2)


def crossing(start: PlanePoint, end: PlanePoint, u: Number, v: Number) -> int:
    """1 if a line crosses the ray from (u, v) upwards, -1 if downwards, and else 0."""
    (u0, v0), (u1, v1) = start, end
    is_rising = v0 <= v
    if is_rising == (v1 <= v):
        return 0
    side = (u1 - u0) * (v - v0) - (v1 - v0) * (u - u0)
    if is_rising:
        return 1 if side > 0 else 0
    return -1 if side < 0 else 0


def split_by_nearness(
    segments: Iterable[Segment], u: Number, v: Number
) -> tuple[list[Segment], list[Segment]]:
    """Refine the segments near a point. Return those that are clear of it, and those still too near."""
    clear = []
    doubtful = []
    waiting = list(segments)
    while waiting:
        segment = waiting.pop()
        if not segment.is_near(u, v):
            clear.append(segment)
        elif finer := segment.refined_near(u, v):
            waiting += finer
        else:
            doubtful.append(segment)
    return clear, doubtful


class _Box(NamedTuple):
    left: float
    right: float
    bottom: float
    top: float


class Cell:
    """A box of a quadtree. The tree is subdivided only where points are looked up.

    A cell keeps only the segments that come near it. A segment to its right adds [v₀ ≤ v] - [v₁ ≤
    v] to the winding number of a point (u, v), where a bracket is 1 if true and 0 if not. Along a
    chain of segments most of these step functions cancel. What is left is a constant for each
    curve, and a few steps.
    """

    def __init__(
        self,
        box: _Box,
        segments: Iterable[Segment],
        constants: dict[int, int],
        steps: dict[tuple[int, float], int],
        margin: float,
        depth: int,
    ) -> None:
        self._box = box
        self._margin = margin
        self._depth = depth
        self._visits = 0
        self._children: dict[tuple[bool, bool], Cell] = {}
        self.segments: list[Segment] = []
        steps = dict(steps)
        for segment in segments:
            self._sort(segment, steps)
        constants = dict(constants)
        self._steps = {}
        for (curve, level), step in steps.items():
            if level < box.bottom - margin:
                constants[curve] = constants.get(curve, 0) + step
            elif step and level <= box.top + margin:
                self._steps[curve, level] = step
        self._constants = {curve: count for curve, count in constants.items() if count}

    def _sort(self, segment: Segment, steps: dict[tuple[int, float], int]) -> None:
        """Keep a segment that comes near the box. Add one that lies to its right to ``steps``."""
        (u0, v0), (u1, v1) = segment.start, segment.end
        reach = 2 * (segment.width + self._margin)
        bottom, top = self._box.bottom - reach, self._box.top + reach
        if max(v0, v1) < bottom or min(v0, v1) > top:
            return
        if v0 != v1:  # only the part that is level with the box counts
            shares = ((min(max(v, bottom), top) - v0) / (v1 - v0) for v in (v0, v1))
            u0, u1 = [u0 + share * (u1 - u0) for share in shares]
        if min(u0, u1) > self._box.right + reach:
            steps[segment.curve, v0] = steps.get((segment.curve, v0), 0) + 1
            steps[segment.curve, v1] = steps.get((segment.curve, v1), 0) - 1
        elif max(u0, u1) >= self._box.left - reach:
            self.segments.append(segment)

    def smallest_around(self, u: float, v: float) -> "Cell":
        """The smallest descendant of this cell that contains the point."""
        cell = self
        while len(cell.segments) > _FEW_SEGMENTS and cell._depth < _DEEPEST:
            left, right, bottom, top = cell._box
            middle_u, middle_v = (left + right) / 2, (bottom + top) / 2
            quadrant = is_right, is_above = u >= middle_u, v >= middle_v
            if quadrant not in cell._children:
                cell._visits += 1
                if cell._visits <= _VISITS_BEFORE_A_SPLIT:
                    break
                across = (middle_u, right) if is_right else (left, middle_u)
                upwards = (middle_v, top) if is_above else (bottom, middle_v)
                known = cell.segments, cell._constants, cell._steps
                box = _Box(*across, *upwards)
                cell._children[quadrant] = Cell(box, *known, cell._margin, cell._depth + 1)
            cell = cell._children[quadrant]
        return cell

    def windings(self, clear: Iterable[Segment], u: Number, v: Number) -> dict[int, int]:
        """The winding number of each curve round a point, from distant segments and from ``clear``."""
        windings = dict(self._constants)
        for (curve, level), step in self._steps.items():
            if level <= v:
                windings[curve] = windings.get(curve, 0) + step
        for segment in clear:
            if step := crossing(segment.start, segment.end, u, v):
                windings[segment.curve] = windings.get(segment.curve, 0) + step
        return windings


class Index:
    """A quadtree of the segments of some curves, in floats.

    ``margin`` bounds the round-off in a point that is looked up. ``offsets`` are added to the
    winding numbers of their curves.
    """

    def __init__(self, segments: Sequence[Segment], offsets: dict[int, int], margin: float) -> None:
        ends = [end for segment in segments for end in (segment.start, segment.end)]
        reach = 2 * (max((segment.width for segment in segments), default=0.0) + margin)
        us, vs = zip(*ends or [PlanePoint(0.0, 0.0)], strict=True)
        self._box = _Box(min(us) - reach, max(us) + reach, min(vs) - reach, max(vs) + reach)
        self._root = Cell(self._box, segments, offsets, {}, margin, 0)
        self._outside = Cell(self._box, (), offsets, {}, margin, 0)

    def cell(self, u: float, v: float) -> Cell:
        left, right, bottom, top = self._box
        if left <= u <= right and bottom <= v <= top:
            return self._root.smallest_around(u, v)
        return self._outside
