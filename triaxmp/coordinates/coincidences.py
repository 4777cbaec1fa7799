"""Exact tests for special positions, such as whether two points are antipodal. Nothing is rounded.

A point is an exact latitude and λ, in degrees, in a frame (see ``systems``). An "arc" is one of the
two arcs |β| = 90 between umbilics, and a "tip" is an end of a prolate spheroid's axis. The
polynomials come from ``derive/coincidences.py``.
"""

from gmpy2 import mpq

from triaxmp.coordinates.systems import X_POLE, LatLon, System
from triaxmp.ellipsoid import Ellipsoid
from triaxmp.formulas import bare as formulas
from triaxmp.numeric.angles import wrapped
from triaxmp.numeric.cyclotomic import Cyclotomic, exact_sin_cos
from triaxmp.numeric.types import Number
from triaxmp.numeric.vectors import Vector, product


def exact_k2(ellipsoid: Ellipsoid) -> Number:
    """k² = (ay² - b²)/(ax² - b²). The sphere takes the oblate limit."""
    return mpq(1) if ellipsoid.oblate else formulas.k2_from_squares(*ellipsoid.squares, None)


def _direction(frame: str, point: LatLon) -> Vector:
    """The unit vector that has this latitude and longitude, along the axes x, y and z."""
    lat, lon = point
    front, side, up = formulas.unit_direction(*exact_sin_cos(lat), *exact_sin_cos(lon), None)
    return (up, side, -front) if frame.endswith(X_POLE) else (front, side, up)


def _unit_squares(ellipsoid: Ellipsoid, frame: str, point: LatLon) -> Vector:
    """A positive multiple of the squares of (x/ax, y/ay, z/b). The frame is not the ellipsoidal one."""
    squares = ellipsoid.squares
    if frame.startswith("geodetic"):
        stretch_squared = product(squares, squares)
    else:
        stretch_squared = (1, 1, 1) if frame.startswith("geocentric") else squares
    return formulas.unit_squares(*_direction(frame, point), *stretch_squared, *squares, None)


def _quadratic(ellipsoid: Ellipsoid, frame: str, point: LatLon) -> tuple[Cyclotomic, ...]:
    """The coefficients of the quadratic whose roots are k² cos²β ≥ 0 and -k′² sin²λ ≤ 0."""
    k2 = exact_k2(ellipsoid)
    return formulas.quadratic_in_squares(*_unit_squares(ellipsoid, frame, point), k2, 1 - k2, None)


def side_of(point: LatLon) -> int:
    """The sign of y, in any frame."""
    lat, lon = point
    if abs(lat) == 90 or lon % 180 == 0:
        return 0
    return 1 if lon % 360 < 180 else -1


def canonical_angles(ellipsoid: Ellipsoid, frame: str, point: LatLon) -> LatLon:
    """One fixed choice among the coordinates of a point. A point on a pole, a tip or an arc has several."""
    lat = point[0]
    lon = wrapped(point[1])
    is_ellipsoidal = frame == "ellipsoidal"
    if is_ellipsoidal and ellipsoid.prolate and lon % 180 == 0:
        return 0, lon
    if abs(lat) == 90:
        return lat, abs(lon) if is_ellipsoidal and not ellipsoid.oblate else 0
    return lat, lon


def are_equal(ellipsoid: Ellipsoid, frame: str, first: LatLon, second: LatLon) -> bool:
    return canonical_angles(ellipsoid, frame, first) == canonical_angles(ellipsoid, frame, second)


def are_antipodal(ellipsoid: Ellipsoid, frame: str, first: LatLon, second: LatLon) -> bool:
    return are_equal(ellipsoid, frame, (-first[0], first[1] + 180), second)


def is_umbilic(ellipsoid: Ellipsoid, frame: str, point: LatLon) -> bool:
    """Whether a point is one of the four umbilics. A spheroid has none of them."""
    if ellipsoid.oblate or ellipsoid.prolate or point[1] % 180:
        return False
    if frame == "ellipsoidal":
        return bool(abs(point[0]) == 90)
    # In other frames its latitude has a rational cos²: by Niven's theorem a multiple of 30° or 45°.
    return bool(point[0] % 15 == 0) and _quadratic(ellipsoid, frame, point)[1].is_zero()


def share_a_meridian(frame: str, first: LatLon, second: LatLon) -> bool:
    """Whether two points of a prolate spheroid lie in one plane with its axis."""
    if frame == "ellipsoidal":
        (beta0, lam0), (beta1, lam1) = first, second
        turn = beta0 - beta1 if (lam0 % 360 < 180) == (lam1 % 360 < 180) else beta0 + beta1
        return bool(lam0 % 180 == 0 or lam1 % 180 == 0 or turn % 180 == 0)
    cross_product = formulas.q_vector(*_direction(frame, first), *_direction(frame, second), None)
    return bool(cross_product[0].is_zero())


def share_a_latitude(ellipsoid: Ellipsoid, frame: str, first: LatLon, second: LatLon) -> bool:
    """Whether two points have the same ellipsoidal |β|. The tip of a prolate spheroid may have any."""
    (lat0, lon0), (lat1, lon1) = first, second
    if frame == "ellipsoidal":
        return bool(abs(lat0) == abs(lat1))
    if abs(lat0) == abs(lat1) and ((lon0 - lon1) % 180 == 0 or (lon0 + lon1) % 180 == 0):
        return True  # mirror images, which are most cases
    if ellipsoid.prolate:
        return any(share_a_meridian(frame, first, (lat1, lon)) for lon in (lon1, -lon1))
    one = _quadratic(ellipsoid, frame, first)
    other = _quadratic(ellipsoid, frame, second)
    slope, offset, resultant = formulas.common_root(*one, *other, None)  # type: ignore[call-arg]
    if not resultant.is_zero():
        return False
    if slope.is_zero():  # both roots are shared
        return True
    if offset.is_zero():  # the shared root is 0, which is that of β unless the other root is larger
        return one[1].sign() >= 0 and other[1].sign() >= 0
    return bool(offset.sign() != slope.sign())  # the shared root is positive


def liouville_sign(ellipsoid: Ellipsoid, beta: Number, lam: Number, alpha: Number) -> int:
    """The sign of Liouville's constant, Eq. (80). It is 0 for a geodesic through the umbilics."""
    k2 = exact_k2(ellipsoid)
    cos_beta = exact_sin_cos(beta)[1]
    sin_lam = exact_sin_cos(lam)[0]
    gamma = formulas.scaled_liouville(cos_beta, sin_lam, *exact_sin_cos(alpha), k2, 1 - k2, None)
    return int(gamma.sign())


def is_pole(ellipsoid: Ellipsoid, frame: str, point: LatLon) -> bool:
    """Whether the point stays the same when one of its angles changes, as at a pole or a tip.

    That angle then only decides which direction counts as north.
    """
    if frame != "ellipsoidal" or ellipsoid.oblate:
        return bool(abs(point[0]) == 90)
    return ellipsoid.prolate and bool(point[1] % 180 == 0)


def imbalance_at_pole(
    ellipsoid: Ellipsoid, frame: str, point: LatLon, azimuth: Number, axis: int
) -> tuple[Cyclotomic, Cyclotomic]:
    """(east·sin α)² - (north·cos α)² for one horizontal axis at a pole, as a numerator and a denominator.

    Here east and north are the components of those unit vectors along the axis. At a pole, north
    points to or from the point of the equator that has the same value of the free angle.
    """
    if frame != "ellipsoidal":
        north = product(_unit_squares(ellipsoid, frame, (0, point[1])), ellipsoid.squares)
    elif ellipsoid.oblate:
        north = _unit_squares(ellipsoid, "parametric", (0, point[1]))
    else:
        north = _unit_squares(ellipsoid, "parametric" + X_POLE, (0, point[0]))
    size = north[0] + north[1] + north[2]
    return formulas.pole_imbalance(north[axis], size, *exact_sin_cos(azimuth), None), size


def depth_gaps(
    ellipsoid: Ellipsoid, system: System, point: LatLon, height: Number
) -> tuple[Vector, Cyclotomic]:
    """How far a point with a negative height is from reaching the planes x = 0, y = 0 and z = 0.

    Each gap is 1 - (d/height)², where d is the depth at which the point would reach that plane. The
    result is the three numerators, and their common denominator.
    """
    squares = _unit_squares(ellipsoid, system.frame, point)
    *to_planes, to_centre = formulas.crossing_depths(*squares, *ellipsoid.squares, None)
    depths = to_planes if system.base == "geodetic" or system.normal else [to_centre] * 3
    (x, size), (y, _), (z, _) = (formulas.depth_gap(d, *squares, height, None) for d in depths)
    return (x, y, z), size
