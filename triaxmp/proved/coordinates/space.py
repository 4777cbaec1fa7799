"""Points in space, in ball arithmetic.

A height needs the root of an equation. The ordinary solver suggests it, and a change of sign around
the suggestion proves it.
"""

from collections.abc import Callable

from flint import arb

from triaxmp.coordinates import heights
from triaxmp.coordinates.space import cancellation_below_surface
from triaxmp.coordinates.surface import in_frame
from triaxmp.coordinates.systems import System
from triaxmp.formulas import bare as formulas
from triaxmp.numeric.precision import to_rational
from triaxmp.numeric.types import Number
from triaxmp.numeric.vectors import Vector, each, product, quotient, scaled, with_zeros
from triaxmp.proved.arithmetic.balls import ONE, ZERO, Balls, Functions, ball, middle, sign, sin_cos
from triaxmp.proved.arithmetic.effort import TooWide
from triaxmp.proved.coordinates.surface import Sines, Surface, direction_sines


def cartesian(surface: Surface, system: System, lat: Number, lon: Number, height: Number) -> Balls:
    sines = *sin_cos(lat), *sin_cos(lon)
    ax2, ay2, b2 = surface.ellipsoid.squares
    foot = scaled(surface.position(system.frame, sines), surface.size)
    if not height:
        return foot
    if system.base != "ellipsoidal":
        if system.base == "geodetic" or system.normal:
            normal = surface.sines("geodetic", foot)
            point = formulas.geodetic_offset(*foot, *normal, ball(height), Functions)
        else:
            point = formulas.radial_offset(*foot, ball(height), Functions)
        zeros, _ = cancellation_below_surface(surface.ellipsoid, system, lat, lon, height)
        return with_zeros(point, zeros, ZERO)
    minor = ZERO if height < 0 and height**2 >= b2 else ball(b2).sqrt() + ball(height)
    axes = formulas.confocal_axes(minor, ball(ax2 - b2), ball(ay2 - b2), Functions)
    return product(formulas.unit_point(*sines, surface.k2, surface.kp2, Functions), axes)


def _is_negative(value: arb | Number) -> bool:
    if (known := sign(ball(value))) is None:
        raise TooWide("the point could not be told from one where the coordinates are singular")
    return known < 0


class Space:
    """One point of space, as exact rationals or else as balls, in the unit of the semi-axes."""

    def __init__(self, surface: Surface, point: Vector, bits: int) -> None:
        self._surface = surface
        self._bits = bits
        self._balls = each(ball, point)
        if None in map(sign, self._balls):
            raise TooWide("the point could not be told from one on a principal plane")
        is_exact = not isinstance(point[0], arb)
        self._guess = point if is_exact else each(middle, point)
        # Exact arithmetic tells a degenerate position from those around it.
        self._point = point
        self._number = (lambda value: value) if is_exact else ball
        ax2, ay2, b2 = surface.ellipsoid.squares
        self._focal = ax2 - b2, ay2 - b2
        self._axes = scaled(surface.axes, surface.size)
        self._divisors = [self._number(square or b2) for square in self._focal]

    def _root(self, rising: Callable[[arb], arb], guess: Number) -> arb:
        """Enclose the only positive root of a function that is negative below it and positive above."""
        centre = to_rational(guess)
        low, high = (ball(centre + side * centre / 2 ** (2 * self._bits // 3)) for side in (-1, 1))
        if not (low > 0 and rising(low) < 0 < rising(high)):
            raise TooWide("the height could not be enclosed")
        return low.union(high)

    def confocal(self, at_umbilic: bool) -> tuple[Sines, arb]:
        """The sines and cosines of the ellipsoidal angles, and the ellipsoidal height."""
        x, y, z = self._point
        Ex2, Ey2 = self._focal
        number = self._number
        c2, c1, c0 = formulas.confocal_cubic(x, y, z, number(Ex2), number(Ey2), None)
        # The two other roots are not positive, so there is a positive one if a coefficient is negative.
        if any(map(_is_negative, (c0, c1, c2))):
            guess = formulas.confocal_cubic(*self._guess, Ex2, Ey2, None)
            if min(guess) >= 0:
                raise TooWide("the height could not be enclosed")
            c2 = ball(c2)
            c1 = ball(c1)
            c0 = ball(c0)
            start = heights.confocal_square(guess)
            minor = self._root(lambda u: ((u + c2) * u + c1) * u + c0, start).sqrt()
            axes = formulas.confocal_axes(minor, ball(Ex2), ball(Ey2), Functions)
            on_sphere = quotient(self._balls, axes)
        else:  # on the focal disc. A spheroid has no extent along a focal axis of 0, nor has the point
            minor = ZERO
            sizes = formulas.focal_disc(x, y, *self._divisors, None)  # type: ignore[call-arg]
            signs = each(lambda r: -1 if _is_negative(r) else 1, self._point)
            on_sphere = product(each(lambda square: Functions.sqrt(ball(square)), sizes), signs)
        if Ex2 > Ey2 > 0 and ball(y).is_zero():
            excess = formulas.focal_hyperbola(x, z, number(Ex2 - Ey2), number(Ey2), None)
            at_umbilic |= ball(excess).is_zero()
        return self._surface.ellipsoidal_sines(on_sphere, at_umbilic), minor - self._axes[2]

    def nearest(self) -> tuple[Balls, arb]:
        """A vector along the normal at the nearest surface point, and the signed distance to it."""
        ellipsoid = self._surface.ellipsoid
        Ex2, Ey2 = self._focal
        x, y, z = (value.is_zero() for value in self._balls)
        b2 = ball(ellipsoid.squares[2])
        if z and (Ex2 or x) and (Ey2 or y):
            squares = map(self._number, ellipsoid.squares)
            *inner, rest = formulas.inner_normal(*self._point[:2], *squares, *self._divisors, None)  # type: ignore[call-arg]
            if not _is_negative(rest):  # inside the evolute: the northern of two nearest points
                normal = ball(inner[0]), ball(inner[1]), Functions.sqrt(ball(rest))
                return normal, formulas.normal_height(*normal, ZERO, b2, Functions)

        def at(u: arb) -> tuple[arb, ...]:
            constants = *self._axes, ball(Ex2), ball(Ey2)
            return formulas.nearest_point(*self._balls, u, *constants, Functions)

        u = self._root(lambda u: -at(u)[0], heights.nearest_parameter(ellipsoid, self._guess))
        _, _, *normal_ = at(u)
        normal = normal_[0], normal_[1], normal_[2]
        return normal, formulas.normal_height(*normal, u, b2, Functions)

    def coordinates(self, system: System, at_umbilic: bool = False) -> tuple[Sines, arb]:
        surface = self._surface
        frame = system.frame
        if system.base == "ellipsoidal":
            return self.confocal(at_umbilic)
        if system.base == "geodetic" or system.normal:
            normal, height = self.nearest()
            if system.normal:
                return surface.sines(frame, product(normal, surface.squares)), height
            return direction_sines(in_frame(frame, normal)), height
        if all(value.is_zero() for value in self._balls):
            return direction_sines((ZERO, ZERO, ONE)), -self._axes[0 if system.x_pole else 2]
        height = formulas.radial_height(*self._balls, *self._axes, Functions)
        return surface.sines(frame, self._balls), height
