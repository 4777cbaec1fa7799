"""Points of the surface with their east and north, in balls, for ax = 1.

Exact zeros stay exact, so a point or a direction in a principal plane is known to be in it.
"""

from functools import partial
from typing import NamedTuple, TypeAlias

from flint import arb

from triaxmp.coordinates.coincidences import exact_k2, imbalance_at_pole, is_pole
from triaxmp.coordinates.surface import along_axes, in_frame
from triaxmp.coordinates.systems import X_POLE, LatLon
from triaxmp.ellipsoid import Ellipsoid
from triaxmp.formulas import bare as formulas
from triaxmp.numeric.types import Number
from triaxmp.numeric.vectors import each, norm, product, quotient, unit, with_zeros
from triaxmp.proved.arithmetic.balls import (
    ANYTHING,
    ONE,
    ZERO,
    Balls,
    Functions,
    ball,
    sign,
    sin_cos,
)

# Sine and cosine of a latitude, then of a longitude.
Sines: TypeAlias = tuple[arb, arb, arb, arb]


class Place(NamedTuple):
    position: Balls
    east: Balls
    north: Balls

    def heading(self, degrees: arb | Number) -> Balls:
        """The unit tangent of an azimuth."""
        return formulas.heading(*self.east, *self.north, *sin_cos(degrees), None)

    def azimuth(self, tangent: Balls) -> tuple[arb, arb]:
        return formulas.azimuth_components(*self.east, *self.north, *tangent, None)


def cross(u: Balls, v: Balls) -> Balls:
    return formulas.q_vector(*u, *v, None)


def direction_sines(direction: Balls) -> Sines:
    """The sines of a direction's latitude and longitude. On the polar axis the longitude is 0."""
    x, y, z = direction
    size = norm(direction, Functions)
    across = Functions.sqrt(x * x + y * y)
    return z / size, across / size, *((ZERO, ONE) if across.is_zero() else (y / across, x / across))


class Surface:
    """An ellipsoid's constants at the current precision. ``ratios`` are qy and qz of Eq. (36)."""

    def __init__(self, ellipsoid: Ellipsoid) -> None:
        ax2, _, b2 = ellipsoid.squares
        k2 = exact_k2(ellipsoid)
        self.ellipsoid = ellipsoid
        self.size = ball(ax2).sqrt()
        self.squares = each(lambda square: ball(square / ax2), ellipsoid.squares)
        self.axes = each(arb.sqrt, self.squares)
        self.ratios = self.squares[1:]
        self.k2, self.kp2 = ball(k2), ball(1 - k2)
        # No geodesic is more curved than the ellipse y = 0 is at the ends of its major axis.
        self.max_curvature = ball(ax2 / b2)

    def normal(self, position: Balls) -> Balls:
        return formulas.normal(*position, *self.ratios, Functions)

    def stretch(self, system: str) -> Balls:
        factors = {"geodetic": self.squares, "parametric": self.axes}
        return factors.get(system.removesuffix(X_POLE), (ONE, ONE, ONE))

    def position(self, system: str, sines: Sines) -> Balls:
        if system == "ellipsoidal":
            return product(formulas.unit_point(*sines, self.k2, self.kp2, Functions), self.axes)
        sizes = self.stretch(system), self.axes
        return along_axes(system, formulas.surface_point, sines, *sizes, ctx=Functions)

    def _p_vector(self, sines: Sines) -> Balls:
        sin_beta, cos_beta, sin_lam, cos_lam = sines
        if self.ellipsoid.oblate:
            cos_beta = ONE  # p does not depend on it, and this gives the limit at a pole
        elif self.ellipsoid.prolate and sin_lam.is_zero():
            return formulas.p_prolate_tip(sin_beta, cos_beta, cos_lam, Functions)
        elif sin_lam.is_zero() and cos_beta.is_zero():
            return ZERO, cos_lam, ZERO  # the paper's choice at an umbilic
        shape = (self.k2, self.kp2, *self.axes)
        east = formulas.east_direction(sin_beta, cos_beta, sin_lam, cos_lam, *shape, Functions)
        return unit(east, Functions)

    def place(self, system: str, sines: Sines, position: Balls | None = None) -> Place:
        position = position or self.position(system, sines)
        normal = self.normal(position)
        if system == "ellipsoidal":
            east = self._p_vector(sines)
            return Place(position, east, cross(normal, east))
        sizes = self.stretch(system), self.axes
        meridian = along_axes(system, formulas.meridian_direction, sines, *sizes, ctx=Functions)
        north = unit(meridian, Functions)
        return Place(position, cross(north, normal), north)

    def place_at(self, system: str, lat: Number, lon: Number) -> Place:
        return self.place(system, (*sin_cos(lat), *sin_cos(lon)))

    def heading_at(self, system: str, point: LatLon, azimuth: Number) -> Balls:
        """The unit tangent of an exact azimuth, with exact zeros also where two angles cancel at a pole."""
        place = self.place_at(system, *point)
        sine, cosine = sin_cos(azimuth)
        axes = range(3) if is_pole(self.ellipsoid, system, point) else ()
        opposed = [i for i in axes if place.east[i] * sine * place.north[i] * cosine < 0]
        imbalance = partial(imbalance_at_pole, self.ellipsoid, system, point, azimuth)
        zeros = [axis for axis in opposed if imbalance(axis)[0].is_zero()]
        return with_zeros(place.heading(azimuth), zeros, ZERO)

    def ellipsoidal_sines(self, point: Balls, at_umbilic: bool = False) -> Sines:
        """The sines of β and λ at (x/ax, y/ay, z/b). They are wide, or NaN, too near an umbilic."""
        root_sum, gap = formulas.stable_quadratic(*point, self.k2, self.kp2, Functions)
        if at_umbilic or gap.is_zero():
            x, _, z = (ANYTHING if s is None else arb(s or 1) for s in map(sign, point))
            return z, ZERO, ZERO, x
        # Both forms are exact, and each gives narrow balls on its own side.
        is_near = self.ellipsoid.prolate or (root_sum.mid() < 0 and not self.ellipsoid.oblate)
        solve = formulas.stable_angles_near_arc if is_near else formulas.stable_angles_off_arc
        shape = self.k2, self.kp2
        sin_beta, cos_beta, size, cos_lam = solve(*point, root_sum, gap, *shape, Functions)
        side = sign(point[1])
        sin_lam = size.union(-size) if side is None else size * (side or 1)
        return sin_beta, cos_beta, sin_lam, cos_lam

    def sines(self, system: str, position: Balls) -> Sines:
        if system == "ellipsoidal":
            return self.ellipsoidal_sines(quotient(position, self.axes))
        return direction_sines(in_frame(system, quotient(position, self.stretch(system))))
