"""Between Cartesian coordinates and latitude, longitude and height."""

from derive.solvers.angles import direction_angles, sines_of
from derive.solvers.surface import (
    TRIAXIAL_ELLIPSOIDAL,
    TRIAXIAL_GEODETIC,
    TRIAXIAL_PARAMETRIC,
    Shape,
    ellipsoidal_angles,
    is_valid_ellipsoid,
    is_valid_point,
    position_at,
    shape_of,
)
from derive.solvers.vectors import Vector, dot, length_of, moved, over, scaled, sign_of, times, unit
from triaxmp.formulas import bare as formulas
from triaxmp.numeric.types import Context, Number

MAX_ROOT_STEPS = 100  # a dozen bisections of an exponent, and then Newton's steps


def confocal_axes_of(shape: Shape, minor: Number, ctx: Context) -> Vector:
    """The semi-axes of the confocal ellipsoid with this minor one."""
    if minor > 1 / ctx.eps or shape.Ex2 == 0:  # a sphere, whose square may be out of range
        return Vector(minor, minor, minor)
    return Vector(*formulas.confocal_axes(minor, shape.Ex2, shape.Ey2, ctx))


def triaxial_to_cartesian(
    ax: Number,
    ay: Number,
    b: Number,
    system: int,
    lat: Number,
    lon: Number,
    height: Number,
    ctx: Context,
) -> tuple[Number, Number, Number]:
    """Convert a latitude, a longitude and a height to Cartesian coordinates.

    Bad input gives NaN in every result.

    Parameters
    ----------
    ax, ay, b : number
        The semi-axes, in the unit of all lengths, with ax >= ay >= b > 0 and ax/b <= 1000.
    system : int
        The coordinates: 0 for ellipsoidal, 1 for geodetic, 2 for geocentric and 3 for parametric.
    lat, lon : number
        The latitude, between -90 and 90, and the longitude, in degrees.
    height : number
        The height, which is negative inside the body. An ellipsoidal height is at least -b.
    ctx : context
        The arithmetic and its precision, such as ``mpmath.mp``.

    Returns
    -------
    x, y, z : number
        The point, in the unit of the semi-axes.

    Examples
    --------
    >>> import mpmath
    >>> from derive.solvers import TRIAXIAL_GEODETIC, triaxial_to_cartesian
    >>> result = triaxial_to_cartesian(3, 2, 1, TRIAXIAL_GEODETIC, 10, 20, 1, mpmath.mp)
    >>> mpmath.nprint(result, 8)
    (3.8354474, 0.80756391, 0.23432014)
    """
    if not (
        is_valid_ellipsoid(ax, ay, b, system, ctx)
        and is_valid_point(lat, lon, ctx)
        and ctx.isfinite(height)
    ):
        return ctx.nan, ctx.nan, ctx.nan
    shape = shape_of(ax, ay, b, ctx)
    sines = sines_of(lat, lon, ctx)

    if system == TRIAXIAL_ELLIPSOIDAL:
        minor = (b + height) / ax
        if minor < -2 * ctx.eps:  # a height of -b may have been rounded down
            return ctx.nan, ctx.nan, ctx.nan
        axes = confocal_axes_of(shape, max(minor, ctx.mpf(0)), ctx)
        on_sphere = Vector(*formulas.unit_point(*sines, shape.k2, shape.kp2, ctx))
        point = scaled(times(on_sphere, axes), ax)
    else:
        foot = position_at(shape, system, sines, ctx)
        direction = Vector(*formulas.unit_direction(*sines, ctx))
        up = direction if system == TRIAXIAL_GEODETIC else unit(foot, ctx)
        point = moved(scaled(foot, ax), up, height)

    if not ctx.isfinite(length_of(point, ctx)):
        return ctx.nan, ctx.nan, ctx.nan
    x, y, z = point
    return x, y, z


def height_root(
    shape: Shape, system: int, point: Vector, low: Number, high: Number, ctx: Context
) -> Number:
    """The root u of nearest_point or of confocal_level, between two positive bounds.

    Both fall and are convex, so Newton's method converges from below. From afar it would be slow,
    and the exponent of u is bisected first.
    """
    for _ in range(MAX_ROOT_STEPS):
        is_far = high > 4 * low
        u = ctx.sqrt(low) * ctx.sqrt(high) if is_far else low
        if system == TRIAXIAL_GEODETIC:
            excess, slope, _, _, _ = formulas.nearest_point(
                *point, u, *shape.axes, shape.Ex2, shape.Ey2, ctx
            )
        else:
            excess, slope = formulas.confocal_level(*point, u, shape.Ex2, shape.Ey2, ctx)
        if not is_far:
            low = u - excess / slope
            if excess < 8 * ctx.eps:
                return max(low, u)
        elif excess > 0:
            low = u
        else:
            high = u
    return ctx.nan


def negligible(ctx: Context) -> Number:
    """A value of u so small that it can stand for 0, and still be divided by."""
    return ctx.eps * ctx.eps * ctx.eps


def direction_off_plane(shape: Shape, point: Vector, ctx: Context) -> Vector:
    """The unit vector in which a point has left the plane z = 0, or the axis of a prolate spheroid.

    For a point in that plane or on that axis, the northern one of its possible coordinates is chosen.
    """
    if shape.Ey2 == 0 and point.y != 0:
        return unit(Vector(0, point.y, point.z), ctx)
    return Vector(0, 0, sign_of(point.z))


def nearest_normal(shape: Shape, point: Vector, ctx: Context) -> tuple[Vector, Number]:
    """A vector along the normal at the nearest point of the surface, and the height above that."""
    scaled_point = times(Vector(abs(point.x), abs(point.y), abs(point.z)), shape.axes)
    b2 = 1 / shape.w3
    # No term of the equation exceeds 1 at its root.
    low = max(scaled_point.x - shape.Ex2, scaled_point.y - shape.Ey2, scaled_point.z)
    if low < negligible(ctx):  # deep inside, in the plane z = 0
        Ey2 = shape.Ey2 if shape.Ey2 > 0 else ctx.mpf(1)  # where it is 0, y is negligible too
        n1, n2, rest = formulas.inner_normal(
            point.x, point.y, 1, 1 / shape.w2, b2, shape.Ex2, Ey2, ctx
        )
        if rest >= 0:  # the nearest point is out of that plane
            normal = moved(
                Vector(n1, n2, 0), direction_off_plane(shape, point, ctx), ctx.sqrt(rest)
            )
            return normal, formulas.normal_height(*normal, 0, b2, ctx)
        low = negligible(ctx)
    u = height_root(shape, TRIAXIAL_GEODETIC, point, low, length_of(scaled_point, ctx), ctx)
    _, _, n1, n2, n3 = formulas.nearest_point(*point, u, *shape.axes, shape.Ex2, shape.Ey2, ctx)
    normal = Vector(n1, n2, n3)
    return normal, formulas.normal_height(*normal, u, b2, ctx)


def confocal_image(shape: Shape, point: Vector, ctx: Context) -> tuple[Vector, Number]:
    """The point divided by the semi-axes of its confocal ellipsoid, and the minor one of those."""
    radius = length_of(point, ctx)
    if radius > 1 / ctx.eps:  # so far out that ellipsoid is a sphere
        return unit(point, ctx), radius
    squares = times(point, point)
    low = max(squares.x - shape.Ex2, squares.y - shape.Ey2, squares.z)
    if low < negligible(ctx):
        Ey2 = shape.Ey2 if shape.Ey2 > 0 else ctx.mpf(1)  # where it is 0, y is negligible too
        X2, Y2, Z2 = formulas.focal_disc(point.x, point.y, shape.Ex2, Ey2, ctx)
        if Z2 >= 0:  # on the focal disc, which is the flattest of the ellipsoids
            in_plane = Vector(sign_of(point.x) * ctx.sqrt(X2), sign_of(point.y) * ctx.sqrt(Y2), 0)
            return moved(in_plane, direction_off_plane(shape, point, ctx), ctx.sqrt(Z2)), ctx.mpf(0)
        low = negligible(ctx)
    minor = ctx.sqrt(height_root(shape, TRIAXIAL_ELLIPSOIDAL, point, low, dot(point, point), ctx))
    return over(point, confocal_axes_of(shape, minor, ctx)), minor


def triaxial_from_cartesian(
    ax: Number, ay: Number, b: Number, system: int, x: Number, y: Number, z: Number, ctx: Context
) -> tuple[Number, Number, Number]:
    """Convert Cartesian coordinates to a latitude, a longitude and a height.

    Bad input gives NaN in every result.

    Parameters
    ----------
    ax, ay, b : number
        The semi-axes, in the unit of all lengths, with ax >= ay >= b > 0 and ax/b <= 1000.
    system : int
        The coordinates: 0 for ellipsoidal, 1 for geodetic, 2 for geocentric and 3 for parametric.
    x, y, z : number
        The point, in the unit of the semi-axes. It need not be on the surface.
    ctx : context
        The arithmetic and its precision, such as ``mpmath.mp``.

    Returns
    -------
    lat, lon : number
        The latitude and the longitude, in degrees.
    height : number
        The height, which is negative inside the body.

    Examples
    --------
    >>> import mpmath
    >>> from derive.solvers import TRIAXIAL_GEODETIC, triaxial_from_cartesian
    >>> result = triaxial_from_cartesian(3, 2, 1, TRIAXIAL_GEODETIC, 3, 2, 1, mpmath.mp)
    >>> mpmath.nprint(result, 8)
    (34.142107, 49.181974, 1.3113021)
    """
    if not is_valid_ellipsoid(ax, ay, b, system, ctx):
        return ctx.nan, ctx.nan, ctx.nan
    shape = shape_of(ax, ay, b, ctx)
    point = Vector(x / ax, y / ax, z / ax)
    radius = length_of(point, ctx)
    if not ctx.isfinite(radius * shape.w3):
        return ctx.nan, ctx.nan, ctx.nan

    if radius == 0 and (system != TRIAXIAL_ELLIPSOIDAL or ax == ay):  # the centre is below the pole
        return ctx.mpf(90), ctx.mpf(0), -b
    if ax == b:  # on a sphere the four systems are one
        lat, lon = direction_angles(point, ctx)
        height = radius - 1
    elif system == TRIAXIAL_ELLIPSOIDAL:
        on_sphere, minor = confocal_image(shape, point, ctx)
        lat, lon = ellipsoidal_angles(shape, on_sphere, ctx)
        height = minor - shape.axes.z
    elif system == TRIAXIAL_GEODETIC:
        normal, height = nearest_normal(shape, point, ctx)
        lat, lon = direction_angles(normal, ctx)
    else:
        direction = unit(point, ctx)
        stretched = over(direction, shape.axes)
        lat, lon = direction_angles(stretched if system == TRIAXIAL_PARAMETRIC else direction, ctx)
        height = radius - 1 / length_of(stretched, ctx)

    height *= ax
    if not ctx.isfinite(lat + lon + height):
        return ctx.nan, ctx.nan, ctx.nan
    return lat, lon, height
