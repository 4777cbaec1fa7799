"""Point-in-polygon tests for rings with linear edges, in the plane of longitude and latitude.

A point that is too near an edge for floats is decided in exact rationals.
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass

from gmpy2 import mpq

from triaxmp.coordinates.coincidences import is_pole
from triaxmp.coordinates.surface import LatLon
from triaxmp.numeric.angles import wrapped
from triaxmp.numeric.precision import nearest_integer
from triaxmp.regions.locator import Location, Locator, as_float, refined_winding
from triaxmp.regions.rings import Ring
from triaxmp.regions.winding import Cell, Index, PlanePoint, Segment

_NOISE = 2.0**-36  # degrees: many times the round-off of an angle of a few turns
_REACH = 181  # degrees: the largest longitude of a point that is looked up, plus a margin


@dataclass(slots=True, eq=False)
class _Edge(Segment):
    exact: Segment


def _rounded(place: PlanePoint) -> PlanePoint:
    return PlanePoint(as_float(place.u), as_float(place.v))


class LinearLocator(Locator):
    """Stores a copy of each ring for every shift by 360° that brings a part of it within ±180°."""

    def __init__(self, rings: Sequence[Ring]) -> None:
        super().__init__(rings)
        ring_of_curve: list[int] = []
        segments = []
        for number, ring in enumerate(rings):
            lons = [lon for _, lon in ring.vertices]
            first_turn = -int((max(lons) + _REACH) // 360)
            for turns in range(first_turn, int((_REACH - min(lons)) // 360) + 1):
                curve = len(ring_of_curve)
                ring_of_curve.append(number)
                for edge in ring.edges():
                    start, end = (PlanePoint(lon + 360 * turns, lat) for lat, lon in edge)
                    exact = Segment(curve, start, end, 0)
                    segments.append(_Edge(curve, _rounded(start), _rounded(end), _NOISE, exact))
        self._ring_of_curve = ring_of_curve
        self._index = Index(segments, {}, _NOISE)
        self._has_tips = self._frame == "ellipsoidal" and self._ellipsoid.prolate

    def _rough_place(self, lat: float, lam: float) -> PlanePoint:
        return PlanePoint(lam - 360 * round(lam / 360), lat)

    def _exact_winding(
        self,
        cell: Cell,
        clear: list[Segment],
        doubtful: list[Segment],
        point: LatLon,
        rough: PlanePoint,
    ) -> int | None:
        lat, lam = point
        turns = nearest_integer((lam - mpq(rough.u)) / 360)
        replacements = [(edge, edge.exact) for edge in doubtful if isinstance(edge, _Edge)]
        return refined_winding(cell, clear, replacements, PlanePoint(lam - 360 * turns, lat))

    def _touches(self, ring: Ring, pole: LatLon) -> bool:
        """Whether a ring meets the line in the plane that represents a pole, or a prolate spheroid's tip."""
        lat, lam = pole
        if not self._has_tips:
            return any(vertex_lat == lat for vertex_lat, _ in ring.vertices)
        west = min(lon for _, lon in ring.vertices)
        return bool((lam - west) % 360 <= ring.width)

    def locate_roughly(self, lat: float, lam: float, exact: Callable[[], LatLon]) -> Location:
        """Also handle points with several images: a pole is a line, and |β| = 90 appears twice."""
        is_near_a_tip = self._has_tips and abs(lam - 180 * round(lam / 180)) < _NOISE
        found = super().locate_roughly(lat, lam, exact)
        if abs(lat) < 90 - _NOISE and not is_near_a_tip:
            return found
        point = exact()
        if is_pole(self._ellipsoid, self._frame, point):
            return Location(
                set(), {n for n, r in enumerate(self._rings) if self._touches(r, point)}
            )
        if abs(point[0]) < 90:
            return found
        image = point[0], wrapped(-point[1])
        other = super().locate_roughly(lat, as_float(image[1]), lambda: image)
        return Location(found.within | other.within, found.on | other.on)
