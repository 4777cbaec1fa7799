"""The inverse problem: the shortest path between two points.

Newton's method nearly always finds it from the plane section. If not, the azimuth is bracketed. The
longitude at which a geodesic first crosses the target's β going north grows with the azimuth, and up
to there the geodesic is shortest (Karney, arXiv:2511.01621). So exactly one azimuth is right.
"""

from typing import NamedTuple

from derive.solvers.angles import Sines, sines_of
from derive.solvers.flow import AT_LATITUDE, Goal, follow, position_and_tangent
from derive.solvers.shooting import Pair, Shot, newton_search, start_geodesic
from derive.solvers.surface import (
    TRIAXIAL_ELLIPSOIDAL,
    Shape,
    azimuth_of,
    ellipsoidal_sines,
    is_valid_ellipsoid,
    is_valid_point,
    place_at,
    shape_of,
    tangent_of,
)
from derive.solvers.vectors import Vector, dot, length_of, moved, over, scaled, sign_of, times
from triaxmp.formulas import bare as formulas
from triaxmp.numeric.types import Context, Number


class Crossing(NamedTuple):
    """Where a geodesic first crosses the target's β going north."""

    lam: Number  # in radians
    min_length: Number  # of the shortest path to the target, by the triangle inequality


def section_azimuth(shape: Shape, pair: Pair, ctx: Context) -> Number:
    """The azimuth of the shorter arc in the plane through the centre and both points."""
    start = over(pair.start.position, shape.axes)
    target = over(pair.target.position, shape.axes)
    chord = moved(target, start, -sign_of(dot(start, target)))
    across = moved(chord, start, -dot(chord, start))
    if dot(across, across) == 0:  # antipodes have no such plane, so they start due south
        return ctx.mpf(180)
    return azimuth_of(pair.start, times(across, shape.axes), ctx)


def cross_latitude(shape: Shape, pair: Pair, azimuth: Number, ctx: Context) -> Crossing:
    weights, node = start_geodesic(shape, pair, tangent_of(pair.start, azimuth, ctx), ctx)
    goal = Goal(AT_LATITUDE, 0, pair.target.position, pair.half_tangent)
    node = follow(shape, weights, node, goal, ctx.eps, ctx)
    position, _ = position_and_tangent(shape, node, ctx)
    sines = ellipsoidal_sines(shape, over(position, shape.axes), ctx)
    # The rest of the path to the target is shorter than twice their chord on the unit sphere.
    chord = length_of(over(moved(pair.target.position, position, -1), shape.axes), ctx)
    return Crossing(ctx.atan2(sines.sin_lon, sines.cos_lon), node.s - 2 * chord)


def unwrapped(longitude: Number, middle: Number, ctx: Context) -> Number:
    """The same longitude within half a turn of another, in radians."""
    if longitude < middle - ctx.pi:
        return longitude + 2 * ctx.pi
    if longitude > middle + ctx.pi:
        return longitude - 2 * ctx.pi
    return longitude


def shortest_shot(shape: Shape, pair: Pair, target_lon: Number, ctx: Context) -> Shot:
    """The shortest path of a pair. target_lon is λ1 in radians."""
    max_error = 6 * ctx.eps
    best = newton_search(shape, pair, section_azimuth(shape, pair, ctx), ctx.mpf(0), max_error, ctx)
    if best.error <= max_error:
        return best

    # The geodesics due north and due south separate the westward azimuths from the eastward ones.
    north = abs(cross_latitude(shape, pair, ctx.mpf(0), ctx).lam)
    south = -abs(cross_latitude(shape, pair, ctx.mpf(180), ctx).lam)
    if south <= target_lon <= north:
        low = ctx.mpf(-180)
        middle = (south + north) / 2
    else:
        low = ctx.mpf(0)
        middle = (south + north) / 2 + ctx.pi
    high = low + 180
    target_lon = unwrapped(target_lon, middle, ctx)

    for _ in range(ctx.prec + 8):
        azimuth = (low + high) / 2
        crossing = cross_latitude(shape, pair, azimuth, ctx)
        if unwrapped(crossing.lam, middle, ctx) < target_lon:
            low = azimuth
        else:
            high = azimuth

        # Where the azimuth hardly moves the end, the best miss is round-off. So the bound is relaxed.
        max_error += ctx.eps
        # On a slender shape a geodesic can have more than one closest approach to the target.
        min_length = crossing.min_length - shape.axes.z / 16
        shot = newton_search(shape, pair, azimuth, min_length, max_error, ctx)
        if shot.error < best.error:
            best = shot
        if best.error <= max_error:
            break
    return best


def in_ellipsoidal(
    shape: Shape, system: int, sines: Sines, position: Vector, ctx: Context
) -> Sines:
    """The sines of β and λ at a point that has these sines in a system."""
    if system == TRIAXIAL_ELLIPSOIDAL:
        return sines
    found = ellipsoidal_sines(shape, over(position, shape.axes), ctx)
    if shape.kp2 == 0:  # on an oblate spheroid all systems share the longitude, also at a pole
        return Sines(found.sin_lat, found.cos_lat, sines.sin_lon, sines.cos_lon)
    return found


def mirrored(sines: Sines, mirror: Vector) -> Sines:
    """The point whose x, y and z are multiplied by the signs in mirror."""
    return Sines(
        mirror.z * sines.sin_lat, sines.cos_lat, mirror.y * sines.sin_lon, mirror.x * sines.cos_lon
    )


def triaxial_inverse(
    ax: Number,
    ay: Number,
    b: Number,
    system: int,
    lat0: Number,
    lon0: Number,
    lat1: Number,
    lon1: Number,
    ctx: Context,
) -> tuple[Number, Number, Number]:
    """Solve the inverse problem: find the shortest path between two points.

    If several paths are equally short, the result is one of them. Bad input, or a failure to
    converge, gives NaN in every result.

    Parameters
    ----------
    ax, ay, b : number
        The semi-axes, in the unit of all lengths, with ax >= ay >= b > 0 and ax/b <= 1000.
    system : int
        The coordinates: 0 for ellipsoidal, 1 for geodetic, 2 for geocentric and 3 for parametric.
    lat0, lon0 : number
        The start, in degrees. The latitude is between -90 and 90.
    lat1, lon1 : number
        The end, in degrees.
    ctx : context
        The arithmetic and its precision, such as ``mpmath.mp``.

    Returns
    -------
    azimuth0, azimuth1 : number
        The forward azimuths at the start and at the end, in degrees clockwise from north.
    s : number
        The length of the path.

    Examples
    --------
    >>> import mpmath
    >>> from derive.solvers import TRIAXIAL_GEODETIC, triaxial_inverse
    >>> result = triaxial_inverse(3, 2, 1, TRIAXIAL_GEODETIC, 10, 20, 30, 40, mpmath.mp)
    >>> mpmath.nprint(result, 8)
    (69.432032, 68.509187, 0.62167035)
    """
    if not (
        is_valid_ellipsoid(ax, ay, b, system, ctx)
        and is_valid_point(lat0, lon0, ctx)
        and is_valid_point(lat1, lon1, ctx)
    ):
        return ctx.nan, ctx.nan, ctx.nan
    shape = shape_of(ax, ay, b, ctx)
    sines0 = sines_of(lat0, lon0, ctx)
    sines1 = sines_of(lat1, lon1, ctx)
    first = place_at(shape, system, sines0, ctx)
    second = place_at(shape, system, sines1, ctx)
    chord = moved(second.position, first.position, -1)
    if dot(chord, chord) == 0:  # one point, which may have two pairs of angles
        return ctx.mpf(0), azimuth_of(second, first.north, ctx), ctx.mpf(0)

    # Start from the point of larger |β|, and mirror it into the octant x ≥ 0, y ≥ 0, z ≤ 0.
    start = in_ellipsoidal(shape, system, sines0, first.position, ctx)
    target = in_ellipsoidal(shape, system, sines1, second.position, ctx)
    is_swapped = abs(target.sin_lat) * start.cos_lat > abs(start.sin_lat) * target.cos_lat
    if is_swapped:
        start, target = target, start
    mirror = Vector(sign_of(start.cos_lon), sign_of(start.sin_lon), sign_of(-start.sin_lat))
    start = mirrored(start, mirror)
    target = mirrored(target, mirror)
    cut_weight, _, _, _, _ = formulas.latitude_weights(
        start.sin_lat,
        start.cos_lat,
        shape.k2,
        shape.kp2,
        shape.axes.y,
        shape.Ex2,
        shape.w2,
        shape.w3,
        ctx,
    )
    pair = Pair(
        place_at(shape, TRIAXIAL_ELLIPSOIDAL, start, ctx),
        place_at(shape, TRIAXIAL_ELLIPSOIDAL, target, ctx),
        cut_weight,
        target.sin_lat / (1 + target.cos_lat),
    )

    shot = shortest_shot(shape, pair, ctx.atan2(target.sin_lon, target.cos_lon), ctx)
    if not shot.error < 100 * shape.w3 * ctx.eps:
        return ctx.nan, ctx.nan, ctx.nan
    leaving = times(shot.leaving, mirror)
    arriving = times(shot.arriving, mirror)
    if is_swapped:
        leaving, arriving = scaled(arriving, -1), scaled(leaving, -1)
    azimuth0 = azimuth_of(first, leaving, ctx)
    azimuth1 = azimuth_of(second, arriving, ctx)
    s = abs(shot.s) * ax
    return azimuth0, azimuth1, s
