"""Building a proved record: checking that each ball is narrow enough, and applying the system."""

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
    """Checks the fields of one result against the digits asked for, and prepares them for storing.

    A length that is too wide raises ``TooWide``. An angle that is too wide is listed in
    ``unproved``.
    """

    def __init__(self, system: System, digits: int, scale2: Number, *angles: Number) -> None:
        self._system = system
        notation = system.notation(digits, scale2)
        # A result is likely to just miss 180° only if an input just misses a multiple of 90°.
        self._is_near_special = any(
            0 < abs((angle + 45) % 90 - 45) < _NEAR_DEGREES for angle in angles
        )
        self.notation = notation
        self.unproved = list[str]()
        self._is_ambiguous = False
        self._max_radius = power_of_two(-goal_bits(notation.digits))

    def _stored(self, value: arb, kind: str) -> Field:
        """A ball in the form that a record stores. Note if its two ends round to different digits."""
        show = getattr(self.notation, kind)
        centre = middle(value)
        radius = middle(value.rad())
        self._is_ambiguous |= bool(radius) and show(centre - radius) != show(centre + radius)
        return Stored.of(value)

    def number(self, value: arb, kind: str = "length") -> Field:
        """Check and store a length, an area or a ratio."""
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
        """Whether an angle has the digits that were asked for. If not, it is added to ``unproved``."""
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
        """Reduce an angle to its range and store it.

        A ball that contains an end of the range is placed around 180, or around 0 with ``+360``.
        """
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
        """Convert a true azimuth to the system and store it. ``at`` is the point, if known exactly."""
        if at and self._system.uses_half_angle(ellipsoid, *at) and true.rest.is_finite():
            true = self._halved(true, ellipsoid, at)
        return self.angle(name, true)

    def _halved(self, true: Angle, ellipsoid: Ellipsoid, at: LatLon) -> Angle:
        """The half angle at an umbilic. It jumps at the arc |β| = 90, so a ball across that is no use."""
        rest = middle(true.rest)
        radius = middle(true.rest.rad())
        from_arc = wrapped(true.whole + rest - (0 if at[0] > 0 else 180))
        if radius and abs(from_arc) <= radius:
            return Angle(true.whole, ANYTHING)
        half_angle = self._system.own_azimuth(ellipsoid, *at, true.whole + rest)
        return Angle(half_angle - rest / 2, true.rest / 2)

    def attempt(self, result: Result) -> Attempt[Result]:
        return Attempt(result, bool(self.unproved), self._is_ambiguous)
