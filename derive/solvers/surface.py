"""Points of the surface and their local directions, in each coordinate system, with ax = 1."""

from typing import NamedTuple

from derive.solvers.angles import Sines, angle_of, direction_angles, sin_cos
from derive.solvers.vectors import Vector, over, sign_of, times, unit
from triaxmp.formulas import bare as formulas
from triaxmp.numeric.types import Context, Number

#: The value of ``system`` for Jacobi's ellipsoidal coordinates.
TRIAXIAL_ELLIPSOIDAL = 0
#: The value of ``system`` for geodetic coordinates.
TRIAXIAL_GEODETIC = 1
#: The value of ``system`` for geocentric coordinates.
TRIAXIAL_GEOCENTRIC = 2
#: The value of ``system`` for parametric coordinates.
TRIAXIAL_PARAMETRIC = 3

LARGEST_ELONGATION = 1000  # ax/b


class Shape(NamedTuple):
    """An ellipsoid scaled to ax = 1, which is x² + w2 y² + w3 z² = 1."""

    axes: Vector
    w2: Number
    w3: Number
    Ex2: Number  # 1 - b²
    Ey2: Number  # ay² - b²
    k2: Number  # Ey2/Ex2: 1 on an oblate spheroid or a sphere, and 0 on a prolate one
    kp2: Number  # 1 - k2


class Place(NamedTuple):
    """A point of the surface, with the unit vectors of the azimuths 90° and 0°."""

    position: Vector
    east: Vector
    north: Vector


def is_valid_ellipsoid(ax: Number, ay: Number, b: Number, system: int, ctx: Context) -> bool:
    """Whether these are the semi-axes of an ellipsoid, and a coordinate system."""
    if not (ctx.isfinite(2 * ax) and ax >= ay >= b > 0 and ax / LARGEST_ELONGATION <= b):
        return False
    return system in (
        TRIAXIAL_ELLIPSOIDAL,
        TRIAXIAL_GEODETIC,
        TRIAXIAL_GEOCENTRIC,
        TRIAXIAL_PARAMETRIC,
    )


def is_valid_point(lat: Number, lon: Number, ctx: Context) -> bool:
    return abs(lat) <= 90 and ctx.isfinite(lon)


def shape_of(ax: Number, ay: Number, b: Number, ctx: Context) -> Shape:
    axes = Vector(ctx.mpf(1), ay / ax, b / ax)
    w2 = 1 / (axes.y * axes.y)
    w3 = 1 / (axes.z * axes.z)
    Ex2, Ey2, Ee2 = formulas.unit_eccentricities(ax, ay, b, ctx)
    if ax == ay:  # the sphere takes the oblate limit
        return Shape(axes, w2, w3, Ex2, Ey2, ctx.mpf(1), ctx.mpf(0))
    return Shape(axes, w2, w3, Ex2, Ey2, Ey2 / Ex2, Ee2 / Ex2)


def stretch_of(shape: Shape, system: int) -> Vector:
    """The factors that turn the direction of a latitude and longitude into a ray through its point."""
    if system == TRIAXIAL_GEODETIC:
        return times(shape.axes, shape.axes)
    if system == TRIAXIAL_PARAMETRIC:
        return shape.axes
    return Vector(1, 1, 1)


def position_at(shape: Shape, system: int, sines: Sines, ctx: Context) -> Vector:
    if system == TRIAXIAL_ELLIPSOIDAL:
        return times(Vector(*formulas.unit_point(*sines, shape.k2, shape.kp2, ctx)), shape.axes)
    stretch = stretch_of(shape, system)
    return Vector(*formulas.surface_point(*sines, *stretch, *shape.axes, ctx))


def ellipsoidal_east(shape: Shape, sines: Sines, ctx: Context) -> Vector:
    """The paper's p, with its limits where the coordinates are singular."""
    if shape.kp2 == 0:  # on an oblate spheroid it is the same all along a meridian
        return Vector(-sines.sin_lon, sines.cos_lon, 0)
    if shape.k2 == 0 and sines.sin_lon == 0:  # the tip of a prolate spheroid
        return Vector(*formulas.p_prolate_tip(sines.sin_lat, sines.cos_lat, sines.cos_lon, ctx))
    if sines.cos_lat == 0 and sines.sin_lon == 0:  # an umbilic
        return Vector(0, sines.cos_lon, 0)
    # Next to those only the sign of a tiny sin λ counts, and its products must not underflow.
    tiny = ctx.eps * ctx.eps
    if (shape.k2 == 0 or sines.cos_lat == 0) and abs(sines.sin_lon) < tiny:
        sines = Sines(sines.sin_lat, sines.cos_lat, sign_of(sines.sin_lon) * tiny, sines.cos_lon)
    east = Vector(*formulas.east_direction(*sines, shape.k2, shape.kp2, *shape.axes, ctx))
    return unit(east, ctx)


def place_at(shape: Shape, system: int, sines: Sines, ctx: Context) -> Place:
    """The place with these coordinates. North is where the latitude grows at a fixed longitude."""
    position = position_at(shape, system, sines, ctx)
    normal = unit(Vector(position.x, shape.w2 * position.y, shape.w3 * position.z), ctx)
    if system == TRIAXIAL_ELLIPSOIDAL:
        east = ellipsoidal_east(shape, sines, ctx)
        north = Vector(*formulas.q_vector(*normal, *east, ctx))
    else:
        stretch = stretch_of(shape, system)
        north = unit(Vector(*formulas.meridian_direction(*sines, *stretch, *shape.axes, ctx)), ctx)
        east = Vector(*formulas.q_vector(*north, *normal, ctx))
    return Place(position, east, north)


def tangent_of(place: Place, azimuth: Number, ctx: Context) -> Vector:
    sine, cosine = sin_cos(azimuth, ctx)
    return Vector(*formulas.heading(*place.east, *place.north, sine, cosine, ctx))


def azimuth_of(place: Place, tangent: Vector, ctx: Context) -> Number:
    sine, cosine = formulas.azimuth_components(*place.east, *place.north, *tangent, ctx)
    return angle_of(sine, cosine, ctx)


def ellipsoidal_sines(shape: Shape, on_sphere: Vector, ctx: Context) -> Sines:
    """The sines of β and λ at the point whose (x/ax, y/ay, z/b) is given."""
    root_sum, root_gap = formulas.stable_quadratic(*on_sphere, shape.k2, shape.kp2, ctx)
    if root_gap == 0:  # an umbilic, a pole or a tip
        return Sines(sign_of(on_sphere.z), 0, 0, sign_of(on_sphere.x))
    if root_sum < 0:
        sines = Sines(
            *formulas.stable_angles_near_arc(
                *on_sphere, root_sum, root_gap, shape.k2, shape.kp2, ctx
            )
        )
    else:
        sines = Sines(
            *formulas.stable_angles_off_arc(
                *on_sphere, root_sum, root_gap, shape.k2, shape.kp2, ctx
            )
        )
    if on_sphere.y < 0:
        return Sines(sines.sin_lat, sines.cos_lat, -sines.sin_lon, sines.cos_lon)
    return sines


def ellipsoidal_angles(shape: Shape, on_sphere: Vector, ctx: Context) -> tuple[Number, Number]:
    """β and λ. On the arcs |β| = 90, where λ and -λ name one point, λ is from 0 to 180."""
    sines = ellipsoidal_sines(shape, on_sphere, ctx)
    beta = angle_of(sines.sin_lat, sines.cos_lat, ctx)
    lam = angle_of(sines.sin_lon, sines.cos_lon, ctx)
    if abs(beta) == 90 and shape.kp2 > 0:
        lam = abs(lam)
    return beta, lam


def angles_at(shape: Shape, system: int, position: Vector, ctx: Context) -> tuple[Number, Number]:
    """The latitude and longitude of a point of the surface."""
    if system == TRIAXIAL_ELLIPSOIDAL:
        lat, lon = ellipsoidal_angles(shape, over(position, shape.axes), ctx)
    else:
        lat, lon = direction_angles(over(position, stretch_of(shape, system)), ctx)
    return lat, lon
