"""The direct problem."""

from derive.solvers.angles import sines_of, wrapped
from derive.solvers.flow import AT_LENGTH, Goal, Weights, first_node, follow, position_and_tangent
from derive.solvers.surface import (
    TRIAXIAL_ELLIPSOIDAL,
    angles_at,
    azimuth_of,
    is_valid_ellipsoid,
    is_valid_point,
    place_at,
    shape_of,
    tangent_of,
)
from derive.solvers.vectors import moved, scaled
from triaxmp.numeric.types import Context, Number

LONGEST_LINE = 100_000  # |s|/ax


def triaxial_direct(
    ax: Number,
    ay: Number,
    b: Number,
    system: int,
    lat0: Number,
    lon0: Number,
    azimuth0: Number,
    s: Number,
    ctx: Context,
) -> tuple[Number, Number, Number]:
    """Solve the direct problem: follow a geodesic for a given distance.

    Bad input gives NaN in every result.

    Parameters
    ----------
    ax, ay, b : number
        The semi-axes, in the unit of all lengths, with ax >= ay >= b > 0 and ax/b <= 1000.
    system : int
        The coordinates: 0 for ellipsoidal, 1 for geodetic, 2 for geocentric and 3 for parametric.
    lat0, lon0 : number
        The start, in degrees. The latitude is between -90 and 90.
    azimuth0 : number
        The direction at the start, in degrees clockwise from north.
    s : number
        The distance. It may be negative, and its absolute value is at most 100000 ax.
    ctx : context
        The arithmetic and its precision, such as ``mpmath.mp``.

    Returns
    -------
    lat1, lon1 : number
        The end, in degrees.
    azimuth1 : number
        The forward azimuth at the end, in degrees.

    Examples
    --------
    >>> import mpmath
    >>> from derive.solvers import TRIAXIAL_GEODETIC, triaxial_direct
    >>> result = triaxial_direct(3, 2, 1, TRIAXIAL_GEODETIC, 10, 20, 30, 1, mpmath.mp)
    >>> mpmath.nprint(result, 8)
    (63.534076, 37.169085, 27.122072)
    """
    if not (is_valid_ellipsoid(ax, ay, b, system, ctx) and is_valid_point(lat0, lon0, ctx)):
        return ctx.nan, ctx.nan, ctx.nan
    if not (ctx.isfinite(azimuth0) and abs(s) / LONGEST_LINE <= ax):
        return ctx.nan, ctx.nan, ctx.nan
    if s == 0:  # the start keeps its angles, which a pole or an umbilic could not give back
        if system == TRIAXIAL_ELLIPSOIDAL and ax > ay and abs(lat0) == 90 and wrapped(lon0) < 0:
            return lat0, -wrapped(lon0), wrapped(wrapped(azimuth0) + 180)
        return lat0, wrapped(lon0), wrapped(azimuth0)

    shape = shape_of(ax, ay, b, ctx)
    start = place_at(shape, system, sines_of(lat0, lon0, ctx), ctx)
    sense = 1 if s > 0 else -1
    node, _ = first_node(
        shape, start.position, scaled(tangent_of(start, azimuth0, ctx), sense), ctx
    )
    goal = Goal(AT_LENGTH, abs(s) / ax, start.position, 0)
    node = follow(shape, Weights(0, 0), node, goal, ctx.eps, ctx)
    rest = goal.s - node.s - node.s_compensation
    if not rest * rest < ctx.eps * shape.w3:
        return ctx.nan, ctx.nan, ctx.nan

    position, tangent = position_and_tangent(shape, node, ctx)
    lat1, lon1 = angles_at(shape, system, moved(position, tangent, rest), ctx)
    # Next to a pole or an umbilic north turns fast, so it is taken at the angles as they were rounded.
    end = place_at(shape, system, sines_of(lat1, lon1, ctx), ctx)
    azimuth1 = azimuth_of(end, scaled(tangent, sense), ctx)
    return lat1, lon1, azimuth1
