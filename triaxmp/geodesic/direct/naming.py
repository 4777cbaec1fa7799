"""The points of a geodesic under the user's names: in a system with its modifiers, and unrolled."""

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
    """Names a line's points in a system. ``is_umbilical`` says that the exact line meets an umbilic."""

    def __init__(
        self, start: Start, system: System, unroll: bool, is_umbilical: bool = False
    ) -> None:
        if unroll not in (False, True):
            raise InputError(f"unroll = {quoted(unroll)}: must be True or False")
        self._start, self._system, self._unroll = start, system, unroll
        self._is_umbilical = is_umbilical
        self.is_plain = not (unroll or system.renames)
        self._unrolling: Unrolling | None = None
        self._lock = threading.Lock()

    def __reduce__(self) -> tuple[Any, ...]:
        return Naming, (self._start, self._system, self._unroll, self._is_umbilical)

    def described(self, digits: int) -> str:
        """The arguments of ``line`` after the ellipsoid."""
        (ellipsoid, _, lat, lam, true), system = self._start, self._system
        angles = lat, system.lon_of(lam), system.own_azimuth(ellipsoid, lat, lam, true)
        shown = ", ".join(map(Notation(digits, 1, None if self._unroll else 180).angle, angles))
        text = f"{shown}, system={str(system)!r}, digits={digits}"
        return f"{text}, unroll=True" if self._unroll else text

    def of(
        self, point: GeodesicPoint, distance: Number, half_angle: Number | None = None
    ) -> GeodesicPoint:
        """The solver's point at an exact distance, under the user's names.

        Only a point that was given can be exactly an umbilic. ``half_angle`` is the azimuth of such
        a point in a system with half angles; the start knows its own.
        """
        system, (ellipsoid, _, *start) = self._system, self._start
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
