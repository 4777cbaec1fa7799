"""Converting the solver's angles to those that the user asked for.

The solver works in a plain coordinate system. The user's may have modifiers, such as west-positive
longitudes, and the angles may be unrolled, so that they are continuous along the geodesic.
"""

import threading
from typing import TYPE_CHECKING, Any

from triaxmp.coordinates.systems import System, with_exact_angles, with_system_angles
from triaxmp.errors import InputError, quoted
from triaxmp.geodesic.direct.track import Start
from triaxmp.numeric.notation import Notation
from triaxmp.numeric.precision import to_rational
from triaxmp.numeric.types import Number
from triaxmp.records import GeodesicPoint

if TYPE_CHECKING:
    from triaxmp.geodesic.direct.unrolling import Unrolling


class Naming:
    """Converts the points of one line. ``is_umbilical`` says that the exact line meets an umbilic."""

    def __init__(
        self, start: Start, system: System, unroll: bool, is_umbilical: bool = False
    ) -> None:
        if unroll not in (False, True):
            raise InputError(f"unroll = {quoted(unroll)}: must be True or False")
        self._start = start
        self._system = system
        self._unroll = unroll
        self._is_umbilical = is_umbilical
        self.is_plain = not (unroll or system.renames)
        self._unrolling: Unrolling | None = None
        self._lock = threading.Lock()

    def __reduce__(self) -> tuple[Any, ...]:
        return Naming, (self._start, self._system, self._unroll, self._is_umbilical)

    def described(self, digits: int) -> str:
        """The arguments of ``line`` after the ellipsoid, as text for a repr."""
        ellipsoid, _, lat, lam, azimuth = self._start
        system = self._system
        angles = lat, system.lon_of(lam), system.own_azimuth(ellipsoid, lat, lam, azimuth)
        shown = ", ".join(map(Notation(digits, 1, None if self._unroll else 180).angle, angles))
        text = f"{shown}, system={str(system)!r}, digits={digits}"
        return f"{text}, unroll=True" if self._unroll else text

    def of(
        self, point: GeodesicPoint, distance: Number, half_angle: Number | None = None
    ) -> GeodesicPoint:
        """The solver's point at an exact distance, in the user's system.

        Only a point that was given can be exactly an umbilic. ``half_angle`` is the azimuth of such
        a point in a system with half angles; the start knows its own.
        """
        system = self._system
        ellipsoid, _, *start = self._start
        if self.is_plain:
            return point
        lat, lam, azimuth = (
            to_rational(point.as_gmpy2()[name]) for name in ("beta", "lam", "alpha")
        )
        if self._unroll:
            lat, lam, azimuth = self._unrolled(distance, lat, lam, azimuth, point.as_gmpy2()["y"])
        if half_angle is None and not distance and system.uses_half_angle(ellipsoid, *start[:2]):
            half_angle = system.own_azimuth(ellipsoid, *start)
        if half_angle is not None:
            azimuth = half_angle + 360 * ((azimuth - half_angle + 180) // 360)
        if self._unroll:
            return with_exact_angles(point, None, beta=lat, lam=system.lon_of(lam), alpha=azimuth)
        return with_system_angles(point, system, "lam", alpha=azimuth)

    def _unrolled(self, distance: Number, *point: Number) -> tuple[Number, ...]:
        from triaxmp.geodesic.direct.unrolling import Unrolling

        with self._lock:
            self._unrolling = self._unrolling or Unrolling(self._start, self._is_umbilical)
            return self._unrolling.angles(distance, *point)
