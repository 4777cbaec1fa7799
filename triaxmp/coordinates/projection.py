"""Jacobi's conformal projection and its reverse. x depends on λ alone, and y on β alone."""

from functools import lru_cache

import gmpy2
from gmpy2 import mpfr, mpq

from triaxmp.coordinates.compiled import conversion_call
from triaxmp.coordinates.elliptic import Integral, integrals
from triaxmp.coordinates.space import GUARD_BITS, bits_beyond_ax
from triaxmp.coordinates.surface import Sines, ellipsoidal_angles, position_of, shape_of, sines_at
from triaxmp.coordinates.systems import System, system_of, with_system_angles
from triaxmp.ellipsoid import Ellipsoid, checked_ellipsoid
from triaxmp.errors import AccuracyError, InputError, quoted
from triaxmp.formulas import bare as formulas
from triaxmp.kernel.calls import Call
from triaxmp.numeric.angles import sin_cos, to_degrees, wrapped
from triaxmp.numeric.exact import exact, input_bits
from triaxmp.numeric.notation import Notation
from triaxmp.numeric.precision import (
    DEFAULT_DIGITS,
    checked_digits,
    goal_bits,
    nearest_integer,
    smallness,
    working,
)
from triaxmp.numeric.types import Number, Value
from triaxmp.records import Projected, Unprojected, make_record

# In units of ay, where a spheroid's map has no edge. Every latitude that can be written is within it.
MAX_REACH = 25_000
_SPARE_BITS = 128  # of β and λ from another system, beyond what its inputs can magnify
_CLEARANCE_BITS = 8  # that the guard bits have room for


def _scale(ellipsoid: Ellipsoid, cos_beta: Number, sin_lam: Number) -> Number:
    shape = shape_of(ellipsoid, gmpy2.get_context().precision)
    return formulas.conformal_scale(cos_beta, sin_lam, shape.k2, shape.kp2, gmpy2)


def _large_bits(value: Number) -> int:
    return max(0, -smallness(value) - _CLEARANCE_BITS) if gmpy2.is_finite(value) else 0


def _along(integral: Integral, degrees: Number) -> Number:
    """An integral's value at any exact θ. An unbounded integral is only asked within ±90°."""
    half_turns = nearest_integer(degrees / 180) if abs(degrees) > 90 else 0
    rest = integral.at(*sin_cos(degrees - 180 * half_turns))
    return rest + 2 * half_turns * integral.quarter() if half_turns else rest


def _angles(
    ellipsoid: Ellipsoid, system: System, lat: Number, lam: Number, goal: int
) -> tuple[Number, Number]:
    if system.base != "ellipsoidal":
        bits = goal + _SPARE_BITS + 4 * input_bits(lat, lam, *ellipsoid.squares)
        lat, lam = ellipsoidal_angles(ellipsoid, system.frame, (lat, lam), bits)
    if ellipsoid.prolate and lam < 0:  # x is infinite between the two sides, so y goes on instead
        return wrapped(180 - lat), -lam
    return mpq(lat), mpq(lam)


@lru_cache(maxsize=64)
def _forward(ellipsoid: Ellipsoid, system: str, digits: int) -> tuple[Notation, Call]:
    call = conversion_call("project", ellipsoid, system_of(system).plain, digits)
    return Notation(digits, ellipsoid.squares[0]), call


def project(
    ellipsoid: Ellipsoid,
    lat: Value,
    lon: Value,
    *,
    system: str = "ellipsoidal",
    digits: int = DEFAULT_DIGITS,
) -> Projected:
    """Put a surface point on Jacobi's conformal map, and find the scale of the map there.

    The origin of the map is at the ellipsoidal coordinates β = 0, λ = 90°. On a sphere the map is
    Mercator's.

    Parameters
    ----------
    ellipsoid : Ellipsoid
        The body.
    lat, lon : number or str
        The latitude and the longitude, in degrees.
    system : str, default "ellipsoidal"
        The kind of latitude and longitude: "ellipsoidal", "geodetic", "geocentric" or "parametric",
        with any modifiers, as in "geodetic+west+360".
    digits : int, default 33
        The number of correct digits, from 1 to 100,000. Lengths are within 10^-digits·ax of the
        exact values, angles within 10^-digits rad, and the scale within 10^-digits.

    Returns
    -------
    Projected
        x and y in the unit of the semi-axes, and the scale. The scale is infinite at an umbilic,
        and a pole of a spheroid is infinitely far away.

    Raises
    ------
    InputError
        If an argument is not valid, such as a latitude beyond ±90°.

    Examples
    --------
    >>> import triaxmp as tx
    >>> tx.project(tx.Ellipsoid(1, 1, 1), 45, 180, digits=8)
    Projected(x=1.57079633, y=0.88137359, scale=1.41421356)
    """
    ellipsoid = checked_ellipsoid(ellipsoid)
    own = system_of(system)
    digits = checked_digits(digits)
    beta, lam = own.point(lat, lon, ("lat", "lon"))
    lam = wrapped(lam) if own.west or own.lon0 or ellipsoid.prolate else lam
    notation, call = _forward(ellipsoid, system, digits)
    if found := call.solve(beta, lam):
        return make_record(Projected, notation, *found)
    goal = goal_bits(digits)
    east, north = integrals(ellipsoid)
    beta, lam = _angles(ellipsoid, own, beta, lam, goal)
    with working(bits := goal + GUARD_BITS + int(abs(lam) // 360).bit_length()):
        size = gmpy2.sqrt(ellipsoid.squares[1])
        x, y = size * _along(east, lam - 90), size * _along(north, beta)
        scale = _scale(ellipsoid, sin_cos(beta)[1], sin_cos(lam)[0])
    if more := _large_bits(scale):
        with working(bits + more):
            scale = _scale(ellipsoid, sin_cos(beta)[1], sin_cos(lam)[0])
    return Projected(notation, x, y, scale)


def _back(integral: Integral, value: Number) -> tuple[Number, Number]:
    """The sine and cosine of θ."""
    if not integral.is_bounded:
        return integral.sines(value)
    half = 2 * integral.quarter()
    half_turns = gmpy2.rint(value / half)
    sine, cosine = integral.sines(value - half_turns * half)
    return (-sine, -cosine) if int(half_turns) % 2 else (sine, cosine)


def _sines(ellipsoid: Ellipsoid, x: Number, y: Number, digits: int) -> Sines:
    size = gmpy2.sqrt(ellipsoid.squares[1])
    east, north = integrals(ellipsoid)
    (minus_cos_lam, sin_lam), (sin_beta, cos_beta) = _back(east, x / size), _back(north, y / size)
    # Past β = 90 lies the other side of the surface. The map's edge is as thick as the promise.
    is_past = cos_beta < -(mpq(1, 10) ** digits) / 2
    return sin_beta, abs(cos_beta), -sin_lam if is_past else sin_lam, -minus_cos_lam


def unproject(
    ellipsoid: Ellipsoid,
    x: Value,
    y: Value,
    *,
    system: str = "ellipsoidal",
    digits: int = DEFAULT_DIGITS,
) -> Unprojected:
    """Find the surface point at a place on Jacobi's conformal map, and the scale of the map there.

    The map repeats beyond its edges, so every place stands for a point.

    Parameters
    ----------
    ellipsoid : Ellipsoid
        The body.
    x, y : number or str
        The easting and the northing, in the unit of the semi-axes.
    system : str, default "ellipsoidal"
        The kind of latitude and longitude: "ellipsoidal", "geodetic", "geocentric" or "parametric",
        with any modifiers, as in "geodetic+west+360".
    digits : int, default 33
        The number of correct digits, from 1 to 100,000. Lengths are within 10^-digits·ax of the
        exact values, angles within 10^-digits rad, and the scale within 10^-digits.

    Returns
    -------
    Unprojected
        The latitude and the longitude in degrees, and the scale.

    Raises
    ------
    InputError
        If an argument is not valid. In the direction in which a spheroid's map has no edge, the
        limit is 25,000·ay.
    AccuracyError
        If the point is too near an umbilic or a pole for its angles and its scale to be found.

    Examples
    --------
    >>> import triaxmp as tx
    >>> tx.unproject(tx.Ellipsoid(1, 1, 1), 0, "0.88137359", digits=6)
    Unprojected(lat=45.0000, lon=90.0000, scale=1.414214)
    """
    ellipsoid = checked_ellipsoid(ellipsoid)
    own = system_of(system)
    digits = checked_digits(digits)
    point = exact(x, "x"), exact(y, "y")
    goal = goal_bits(digits)
    for name, given, value, integral in zip("xy", (x, y), point, integrals(ellipsoid), strict=True):
        if not integral.is_bounded and value**2 > MAX_REACH**2 * ellipsoid.squares[1]:
            raise InputError(
                f"{name} = {quoted(given)}: on this spheroid the limit is {MAX_REACH:,}·ay"
            )
    notation = Notation(digits, ellipsoid.squares[0])
    if found := conversion_call("unproject", ellipsoid, own.plain, digits).solve(*point):
        return with_system_angles(Unprojected(notation, *found), own, "lon")
    least, more = goal + GUARD_BITS + bits_beyond_ax(ellipsoid, max(map(abs, point)) ** 2), 0
    # The scale magnifies an error by its square, and another system's angles by the nearness of its pole.
    while more < 8 * (goal + input_bits(*point, *ellipsoid.squares) + MAX_REACH):
        with working(least + more):
            edge_digits = digits if own.base == "ellipsoidal" else digits + least + more
            sines = _sines(ellipsoid, *point, edge_digits)
            scale = _scale(ellipsoid, *sines[1:3])
            shape = shape_of(ellipsoid, least + more)
            clearance = mpfr(1)
            if own.base != "ellipsoidal":
                position = position_of(shape, "ellipsoidal", sines)
                sines, clearance = sines_at(shape, own.frame, position)
            needed = 2 * _large_bits(scale) + _large_bits(1 / clearance)
            if clearance and gmpy2.is_finite(scale) and needed <= more:
                lat, lon = to_degrees(*sines[:2]), to_degrees(*sines[2:], goal + 2)
                return with_system_angles(Unprojected(notation, lat, lon, scale), own, "lon")
        more = max(needed + 32, 2 * more)
    raise AccuracyError(
        "the point is too near an umbilic or a pole to find its angles and its scale"
    )
