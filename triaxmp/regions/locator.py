"""Finding the rings that contain a point. Floats decide, unless the point is too near an edge."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Iterable, Sequence
from typing import NamedTuple

from gmpy2 import mpq

from triaxmp.coordinates.surface import LatLon
from triaxmp.numeric.angles import wrapped
from triaxmp.numeric.types import Number
from triaxmp.regions.rings import Ring
from triaxmp.regions.winding import Cell, Index, PlanePoint, Segment, crossing, split_by_nearness

_TINY = 1e-100  # smaller values are rounded to 0, since their products could underflow


class Location(NamedTuple):
    """The numbers of the rings that a point is ``within``, and of those that it is ``on``."""

    within: set[int]
    on: set[int]


def as_float(value: Number) -> float:
    """A rational as a float, whatever the caller's gmpy2 context is."""
    rounded = int(value.numerator) / int(value.denominator)
    return rounded if abs(rounded) > _TINY else 0.0


def exactly(place: PlanePoint) -> PlanePoint:
    return PlanePoint(mpq(place.u), mpq(place.v))


def refined_winding(
    cell: Cell,
    clear: Iterable[Segment],
    replacements: Sequence[tuple[Segment, Segment]],
    point: PlanePoint,
) -> int | None:
    """The winding number of one curve round an exact point, or None if the point is still too near it.

    ``replacements`` pairs each segment that was too near with a more accurate one. To keep the
    curve closed, short lines join the new segment to the rounded ends of its neighbours. Two such
    lines cancel where the neighbour is replaced too.
    """
    curve = replacements[0][0].curve
    fine, doubtful = split_by_nearness((new for _, new in replacements), *point)
    if doubtful:
        return None
    lines = [(segment.start, segment.end) for segment in fine]
    lines += [(exactly(s.start), exactly(s.end)) for s in clear if s.curve == curve]
    for old, new in replacements:
        lines += [(exactly(old.start), new.start), (new.end, exactly(old.end))]
    far = cell.windings((), *point).get(curve, 0)
    return far + sum(crossing(start, end, *point) for start, end in lines)


class Locator(ABC):
    """Rings of one kind, ellipsoid and frame, as curves in a plane. Threads may share it."""

    _index: Index

    def __init__(self, rings: Sequence[Ring]) -> None:
        self._rings = rings
        self._ellipsoid = rings[0].ellipsoid
        self._frame = rings[0].frame
        self._ring_of_curve: Sequence[int] = range(len(rings))

    @abstractmethod
    def _rough_place(self, lat: float, lam: float) -> PlanePoint:
        """The image of a point in the plane, in floats."""

    @abstractmethod
    def _exact_winding(
        self,
        cell: Cell,
        clear: list[Segment],
        doubtful: list[Segment],
        point: LatLon,
        rough: PlanePoint,
    ) -> int | None:
        """The winding number of the curve with the ``doubtful`` segments, or None for a point on it."""

    def locate_roughly(self, lat: float, lam: float, exact: Callable[[], LatLon]) -> Location:
        """Locate a point whose angles are floats of at most a few turns.

        ``exact`` returns its exact angles. It is called only if the floats do not decide.
        """
        u, v = self._rough_place(lat, lam)
        cell = self._index.cell(u, v)
        clear, doubtful = split_by_nearness(cell.segments, u, v)
        windings = cell.windings(clear, u, v)
        on = set()
        for curve in {segment.curve for segment in doubtful}:
            of_curve = [segment for segment in doubtful if segment.curve == curve]
            winding = self._exact_winding(cell, clear, of_curve, exact(), PlanePoint(u, v))
            windings[curve] = winding or 0
            if winding is None:
                on.add(self._ring_of_curve[curve])
        within = {self._ring_of_curve[curve] for curve, count in windings.items() if count}
        return Location(within, on)

    def locate(self, point: LatLon) -> Location:
        return self.locate_roughly(as_float(point[0]), as_float(wrapped(point[1])), lambda: point)
