"""Which rings hold a point. Floats decide, unless the point is too near an edge for them."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Iterable, Sequence
from typing import NamedTuple

from gmpy2 import mpq

from triaxmp.coordinates.surface import LatLon
from triaxmp.numeric.angles import wrapped
from triaxmp.numeric.types import Number
from triaxmp.regions.rings import Ring
from triaxmp.regions.winding import Cell, Index, PlanePoint, Segment, crossing, split_by_nearness

_TINY = 1e-100  # whose products would underflow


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
    """The winding number of one curve round an exact place, or None if that is still too near it.

    ``replacements`` pairs each doubtful segment with a finer one. Short lines join the finer one to the
    rounded ends of its neighbours. Two of them cancel where the neighbour is replaced too.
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
    def _rough_place(self, lat: float, lam: float) -> PlanePoint: ...

    @abstractmethod
    def _exact_winding(
        self,
        cell: Cell,
        clear: list[Segment],
        doubtful: list[Segment],
        point: LatLon,
        rough: PlanePoint,
    ) -> int | None:
        """The winding number of the one curve that has these doubtful segments, or None on that curve."""

    def locate_roughly(self, lat: float, lam: float, exact: Callable[[], LatLon]) -> Location:
        """Locate a point from floats of at most a few turns. ``exact`` gives its true angles if need be."""
        u, v = self._rough_place(lat, lam)
        cell = self._index.cell(u, v)
        clear, doubtful = split_by_nearness(cell.segments, u, v)
        windings = cell.windings(clear, u, v)
        on = set()
        for curve in {segment.curve for segment in doubtful}:
            own = [segment for segment in doubtful if segment.curve == curve]
            winding = self._exact_winding(cell, clear, own, exact(), PlanePoint(u, v))
            windings[curve] = winding or 0
            if winding is None:
                on.add(self._ring_of_curve[curve])
        within = {self._ring_of_curve[curve] for curve, count in windings.items() if count}
        return Location(within, on)

    def locate(self, point: LatLon) -> Location:
        return self.locate_roughly(as_float(point[0]), as_float(wrapped(point[1])), lambda: point)
