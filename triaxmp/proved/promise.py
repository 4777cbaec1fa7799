"""Holding the fields of a proved result to the digits promised, in the names of its system."""

from flint import arb
from gmpy2 import mpq

from triaxmp.coordinates.surface import LatLon
from triaxmp.coordinates.systems import System
from triaxmp.ellipsoid import Ellipsoid
from triaxmp.numeric.angles import wrapped
from triaxmp.numeric.precision import goal_bits
from triaxmp.numeric.types import Number
from triaxmp.proved.arithmetic.balls import (
    ANYTHING,
    ONE,
    Angle,
    ball,
    exponent,
    middle,
    power_of_two,
)
from triaxmp.proved.arithmetic.effort import Attempt, Result, TooWide
from triaxmp.proved.records import Field, Stored

_NEAR_DEGREES = mpq(1, 10**10)  # degrees


class ResultBuilder:
    """Takes the fields of one result, and holds each to the digits promised."""

    def __init__(self, system: System, digits: int, scale2: Number, *angles: Number) -> None:
        self._system = system
        notation = system.notation(digits, scale2)
        # Only if a given angle misses a special one by little is a result likely to miss 180° so.
        self._is_near_special = any(
            0 < abs((angle + 45) % 90 - 45) < _NEAR_DEGREES for angle in angles
        )
        self.notation = notation
        self.unproved = list[str]()
        self._is_ambiguous = False
        self._max_radius = power_of_two(-goal_bits(notation.digits))

    def _stored(self, value: arb, kind: str) -> Field:
        """A ball as a record stores it. The result is untidy if its members do not all print alike."""
        show = getattr(self.notation, kind)
        centre = middle(value)
        radius = middle(value.rad())
        self._is_ambiguous |= bool(radius) and show(centre - radius) != show(centre + radius)
        return Stored.of(value)

    def number(self, value: arb, kind: str = "length") -> Field:
        """A length, an area or a ratio."""
        square = ball(self.notation.scale2)
        most = self._max_radius * {"length": square.sqrt(), "area": square, "ratio": ONE}[kind]
        if not value.is_finite():
            raise TooWide("no finite error bound was found")
        if not value.rad() <= most:
            raise TooWide(
                "an error bound stayed too large for these digits", exponent(value.rad() / most)
            )
        return self._stored(value, kind)

    def _is_accurate(self, name: str, angle: Angle) -> bool:
        is_accurate = (
            angle.rest.is_finite() and angle.rest.rad() * arb.pi() <= 180 * self._max_radius
        )
        if not is_accurate:
            self.unproved.append(name)
        return is_accurate

    def latitude(self, name: str, angle: Angle) -> Field:
        if not self._is_accurate(name, angle):
            return Stored.of(arb(0, 90))
        return self._stored(ball(angle.whole) + angle.rest, "angle")

    def angle(self, name: str, angle: Angle) -> Field:
        """An angle in its range. A ball that cannot be told from the range's end lies around 180, or 0."""
        from_zero = self._system.from_zero
        if not self._is_accurate(name, angle):
            return Stored.of(arb(180 if from_zero else 0, 180))
        centre = angle.whole + middle(angle.rest)
        radius = middle(angle.rest.rad())
        turns = 360 * (-((centre + radius) // 360) if from_zero else (180 - centre + radius) // 360)
        straddles_the_end = (
            centre - radius + turns < 0 if from_zero else centre + radius + turns > 180
        )
        self._is_ambiguous |= self._is_near_special and straddles_the_end
        return self._stored(ball(angle.whole + turns) + angle.rest, "angle")

    def longitude(self, name: str, lam: Angle) -> Field:
        rest = -lam.rest if self._system.west else lam.rest
        return self.angle(name, Angle(self._system.lon_of(lam.whole), rest))

    def azimuth(self, name: str, true: Angle, ellipsoid: Ellipsoid, at: LatLon | None) -> Field:
        """A true azimuth as the system names it. ``at`` is the point, if that is exactly known."""
        if at and self._system.uses_half_angle(ellipsoid, *at) and true.rest.is_finite():
            true = self._halved(true, ellipsoid, at)
        return self.angle(name, true)

    def _halved(self, true: Angle, ellipsoid: Ellipsoid, at: LatLon) -> Angle:
        """A half angle jumps along the arc |β| = 90, so a ball that reaches across it says nothing."""
        rest = middle(true.rest)
        radius = middle(true.rest.rad())
        from_arc = wrapped(true.whole + rest - (0 if at[0] > 0 else 180))
        if radius and abs(from_arc) <= radius:
            return Angle(true.whole, ANYTHING)
        own = self._system.own_azimuth(ellipsoid, *at, true.whole + rest)
        return Angle(own - rest / 2, true.rest / 2)

    def attempt(self, result: Result) -> Attempt[Result]:
        return Attempt(result, bool(self.unproved), self._is_ambiguous)
