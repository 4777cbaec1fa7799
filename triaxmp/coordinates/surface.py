"""Points of the surface and their local directions, in every frame, with ax = 1."""

from collections.abc import Callable
from functools import lru_cache
from typing import NamedTuple, TypeAlias

import gmpy2
from gmpy2 import mpfr

from triaxmp.coordinates.coincidences import exact_k2, imbalance_at_pole, is_pole, is_umbilic
from triaxmp.coordinates.systems import SYSTEMS as SYSTEMS
from triaxmp.coordinates.systems import X_POLE
from triaxmp.coordinates.systems import LatLon as LatLon
from triaxmp.coordinates.systems import checked_system as checked_system
from triaxmp.ellipsoid import Ellipsoid
from triaxmp.formulas import bare as formulas
from triaxmp.numeric.angles import sin_cos, to_degrees, wrapped
from triaxmp.numeric.precision import to_rational, working
from triaxmp.numeric.types import Context, Number
from triaxmp.numeric.vectors import Vector, each, norm, product, quotient, unit

# Sine and cosine of a latitude, then of a longitude.
Sines: TypeAlias = tuple[Number, Number, Number, Number]


def in_frame(system: str, vector: Vector) -> Vector:
    """A vector's components towards (0°, 0°), (0°, 90°) and the pole."""
    x, y, z = vector
    return (-z, y, x) if system.endswith(X_POLE) else vector


def along_axes(
    system: str, formula: Callable[..., Vector], sines: Sines, *sizes: Vector, ctx: Context
) -> Vector:
    """Evaluate a formula for a vector in a frame, and give the result's components along x, y and z.

    The formulas assume a pole on z, so for a pole on x the axes are swapped. Each of the two
    ``sizes`` has one value for each axis.
    """
    if not system.endswith(X_POLE):
        return formula(*sines, *sizes[0], *sizes[1], ctx)
    a, b, c = formula(*sines, *sizes[0][::-1], *sizes[1][::-1], ctx)
    return c, b, -a


class Shape(NamedTuple):
    """An ellipsoid's constants, rounded to one precision.

    ``size`` is ax in the user's unit, and all other lengths are divided by it. ``Ex2`` is 1 -
    b²/ax², ``k2`` is (ay² - b²)/(ax² - b²), and ``kp2`` is 1 - k2.
    """

    size: Number
    axes: Vector
    weights: Vector  # 1/axes²
    Ex2: Number
    k2: Number
    kp2: Number

    def stretch(self, system: str) -> Vector:
        """The factors that turn the direction of a system's angles into that of its surface point."""
        if system.startswith("geodetic"):
            return product(self.axes, self.axes)
        return self.axes if system.startswith("parametric") else (self.axes[0],) * 3

    def as_floats(self) -> "Shape":
        axes = each(float, self.axes)
        weights = each(float, self.weights)
        return Shape(1.0, axes, weights, float(self.Ex2), float(self.k2), float(self.kp2))


@lru_cache(maxsize=64)
def shape_of(ellipsoid: Ellipsoid, bits: int) -> Shape:
    ax2, _, b2 = ellipsoid.squares
    k2 = exact_k2(ellipsoid)
    with working(bits):
        axes = each(lambda square: gmpy2.sqrt(square / ax2), ellipsoid.squares)
        weights = each(lambda square: mpfr(ax2 / square), ellipsoid.squares)
        return Shape(gmpy2.sqrt(ax2), axes, weights, mpfr(1 - b2 / ax2), mpfr(k2), mpfr(1 - k2))


class Place(NamedTuple):
    """A surface point with the unit vectors of azimuth 90° and 0°."""

    position: Vector
    east: Vector
    north: Vector

    def heading(self, sine: Number, cosine: Number) -> Vector:
        """The unit tangent of an azimuth."""
        return formulas.heading(*self.east, *self.north, sine, cosine, None)

    def azimuth(self, tangent: Vector) -> tuple[Number, Number]:
        """The sine and cosine of a tangent's azimuth."""
        return formulas.azimuth_components(*self.east, *self.north, *tangent, None)


def _p_vector(shape: Shape, sines: Sines, ctx: Context) -> Vector:
    """The paper's vector p: the unit vector of ellipsoidal azimuth 90°."""
    sin_beta, cos_beta, sin_lam, cos_lam = sines
    if not shape.kp2:
        cos_beta = 1  # p is the same along a meridian, and this gives its limit at the pole
    elif not sin_lam and not (shape.k2 and cos_beta):
        # At an umbilic p = (0, cos λ, 0), which is what the tip's formula gives for β = 0.
        sine, cosine = (0, 1) if shape.k2 else (sin_beta, cos_beta)
        return formulas.p_prolate_tip(sine, cosine, cos_lam, ctx)
    constants = shape.k2, shape.kp2, *shape.axes
    east = formulas.east_direction(sin_beta, cos_beta, sin_lam, cos_lam, *constants, ctx)
    return unit(east, ctx)


def position_of(shape: Shape, system: str, sines: Sines, ctx: Context = gmpy2) -> Vector:
    if system == "ellipsoidal":
        return product(formulas.unit_point(*sines, shape.k2, shape.kp2, ctx), shape.axes)
    sizes = shape.stretch(system), shape.axes
    return along_axes(system, formulas.surface_point, sines, *sizes, ctx=ctx)


def place_at(
    shape: Shape, system: str, sines: Sines, position: Vector | None = None, ctx: Context = gmpy2
) -> Place:
    """The place with these coordinates. North runs along the line of constant longitude."""
    position = position or position_of(shape, system, sines, ctx)
    normal = unit(product(position, shape.weights), ctx)
    if system == "ellipsoidal":
        east = _p_vector(shape, sines, ctx)
        return Place(position, east, formulas.q_vector(*normal, *east, ctx))
    sizes = shape.stretch(system), shape.axes
    north = unit(along_axes(system, formulas.meridian_direction, sines, *sizes, ctx=ctx), ctx)
    return Place(position, formulas.q_vector(*north, *normal, ctx), north)


def place_in_degrees(shape: Shape, system: str, lat: Number, lon: Number) -> Place:
    """The place at an exact latitude and longitude."""
    return place_at(shape, system, (*sin_cos(lat), *sin_cos(lon)))


def heading_in_degrees(
    ellipsoid: Ellipsoid, system: str, point: LatLon, place: Place, azimuth: Number
) -> Vector:
    """The unit tangent of an exact azimuth. A component is zero if and only if the exact one is.

    At a pole the direction of north depends on the longitude, and the azimuth can offset that. A
    component is then a sum a + b that cancels. It is computed as (a² - b²)/(a - b), whose numerator
    is known exactly.
    """
    sine, cosine = sin_cos(azimuth)
    tangent = list(place.heading(sine, cosine))
    for axis in range(3) if is_pole(ellipsoid, system, point) else ():
        a = place.east[axis] * sine
        b = place.north[axis] * cosine
        if 16 * abs(tangent[axis]) < abs(a):
            upper, lower = imbalance_at_pole(ellipsoid, system, point, azimuth, axis)
            tangent[axis] = upper.value() / lower.value() / (a - b)
    return tangent[0], tangent[1], tangent[2]


def ellipsoidal_sines(shape: Shape, point: Vector, ctx: Context = gmpy2) -> tuple[Sines, Number]:
    """The sines and cosines of β and λ at the point (x/ax, y/ay, z/b), and the point's clearance.

    The clearance measures the distance from the umbilics and poles, and is zero at them. An error
    in the point is magnified by about 1/clearance in the angles and in the direction of north.
    """
    return stable_sines(shape.k2, shape.kp2, point, ctx)


def stable_sines(k2: Number, kp2: Number, point: Vector, ctx: Context) -> tuple[Sines, Number]:
    """``ellipsoidal_sines``, from the only two constants of the shape that it needs."""
    root_sum, clearance = formulas.stable_quadratic(*point, k2, kp2, ctx)
    if not clearance:
        zero, one = ctx.sqrt(0), ctx.sqrt(1)
        sin_beta, cos_lam = (-one if point[i] < 0 else one for i in (2, 0))
        return (sin_beta, zero, zero, cos_lam), clearance
    solve = formulas.stable_angles_near_arc if root_sum < 0 else formulas.stable_angles_off_arc
    sin_beta, cos_beta, sin_lam, cos_lam = solve(*point, root_sum, clearance, k2, kp2, ctx)
    return (sin_beta, cos_beta, -sin_lam if point[1] < 0 else sin_lam, cos_lam), clearance


def direction_sines(direction: Vector) -> tuple[Sines, Number]:
    """The sines of a direction's latitude and longitude, and its clearance from the poles."""
    x, y, z = direction
    size = norm(direction, gmpy2)
    across = gmpy2.sqrt(x * x + y * y)
    longitude = (y / across, x / across) if across else (across, mpfr(1))
    return (z / size, across / size, *longitude), across / size


def sines_at(shape: Shape, system: str, position: Vector) -> tuple[Sines, Number]:
    """The coordinates of a surface point, and its clearance from where they are singular."""
    if system == "ellipsoidal":
        return ellipsoidal_sines(shape, quotient(position, shape.axes))
    return direction_sines(in_frame(system, quotient(position, shape.stretch(system))))


def ellipsoidal_place(shape: Shape, position: Vector) -> tuple[Sines, Place]:
    """A surface point in the ellipsoidal system."""
    sines, _ = ellipsoidal_sines(shape, quotient(position, shape.axes))
    return sines, place_at(shape, "ellipsoidal", sines, position)


def ellipsoidal_angles(ellipsoid: Ellipsoid, system: str, point: LatLon, bits: int) -> LatLon:
    """The ellipsoidal β and λ of a point of another frame, as rationals that are accurate to ``bits``.

    They are computed in the first octant and then reflected, so mirror images stay exact mirror
    images.
    """
    lat, lon = point[0], wrapped(point[1])
    shape = shape_of(ellipsoid, 2 * bits)
    turn = min(abs(lon), 180 - abs(lon))
    with working(2 * bits):
        position = position_of(shape, system, (*sin_cos(abs(lat)), *sin_cos(turn)))
        sines, _ = ellipsoidal_sines(shape, quotient(each(abs, position), shape.axes))
        if is_umbilic(ellipsoid, system, point):
            sines = mpfr(1), mpfr(0), mpfr(0), mpfr(1)
    with working(bits):
        beta, lam = to_rational(to_degrees(*sines[:2])), to_rational(to_degrees(*sines[2:]))
    # About an axis of revolution the longitude is one of the two, and stays exact.
    if system.endswith(X_POLE):
        beta = 90 - turn if ellipsoid.prolate else beta
        lam = 90 - abs(lat) if ellipsoid.oblate and turn == 90 else lam  # on a round equator
        is_behind = lat < 0
        is_below = abs(lon) < 90
    else:
        lam = turn if ellipsoid.oblate else lam
        is_behind = abs(lon) > 90
        is_below = lat < 0
    lam = 180 - lam if is_behind else lam
    return -beta if is_below else beta, -lam if lon < 0 else lam
