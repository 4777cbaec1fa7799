"""The coordinate conversions, with rigorous error bounds."""

from collections.abc import Callable, Iterable, Sequence
from functools import partial

from flint import arb

from triaxmp.coordinates.conversions import ExactCoordinates, exact_direction
from triaxmp.coordinates.space import bits_beyond_ax, on_an_axis
from triaxmp.coordinates.systems import System, system_of
from triaxmp.ellipsoid import Ellipsoid, checked_ellipsoid
from triaxmp.numeric.exact import exact, input_bits
from triaxmp.numeric.precision import DEFAULT_DIGITS, checked_digits, goal_bits
from triaxmp.numeric.types import Number, Value
from triaxmp.numeric.vectors import dot, each, quotient
from triaxmp.proved.arithmetic.balls import ZERO, Angle, Balls, ball, degrees, sin_cos
from triaxmp.proved.arithmetic.effort import Attempt, Result, retry_until_proved
from triaxmp.proved.coordinates.space import Space, cartesian
from triaxmp.proved.coordinates.surface import Sines, Surface
from triaxmp.proved.promise import ResultBuilder
from triaxmp.proved.records import Coordinates, DirectedCoordinates, DirectedPoint, Point

_GUARD_BITS = 64


def _proved(
    solve: Callable[[Surface, ResultBuilder, int], Result],
    ellipsoid: Ellipsoid,
    system: System,
    digits: int,
    inputs: Sequence[Number],
) -> Result:
    def attempt(bits: int) -> Attempt[Result]:
        builder = ResultBuilder(system, digits, ellipsoid.squares[0])
        return builder.attempt(solve(Surface(ellipsoid), builder, bits))

    goal = goal_bits(digits)
    size = input_bits(*inputs, *ellipsoid.squares)
    # A root is enclosed to two thirds of the bits.
    guard = goal // 2 + _GUARD_BITS + 2 * bits_beyond_ax(ellipsoid, max(map(abs, inputs)) ** 2)
    return retry_until_proved(attempt, goal, guard, size, 8 * (guard + size))


def _direction(surface: Surface, given: ExactCoordinates) -> Balls | None:
    if given.azimuth is None:
        return None
    return surface.heading_at(given.system.frame, (given.lat, given.lon), given.azimuth)


def _coordinates(
    surface: Surface,
    builder: ResultBuilder,
    frame: str,
    sines: Sines,
    height: arb,
    direction: Balls | None,
    kept: Number | None,
) -> Coordinates | DirectedCoordinates:
    lat = degrees(*sines[:2])
    lam = degrees(*sines[2:]) if kept is None else Angle(kept)
    angles = builder.latitude("lat", lat), builder.longitude("lon", lam)
    fields = builder.notation, *angles, builder.number(height)
    if direction is None:
        return Coordinates(*fields, tuple(builder.unproved))
    place = surface.place(frame, sines if kept is None else (*sines[:2], *sin_cos(kept)))
    at = (lat.whole, lam.whole) if lat.rest.is_zero() and lam.rest.is_zero() else None
    azimuth = builder.azimuth("azimuth", degrees(*place.azimuth(direction)), surface.ellipsoid, at)
    return DirectedCoordinates(*fields, azimuth, tuple(builder.unproved))


def to_cartesian(
    ellipsoid: Ellipsoid,
    lat: Value,
    lon: Value,
    height: Value = 0,
    *,
    system: str = "ellipsoidal",
    digits: int = DEFAULT_DIGITS,
    azimuth: Value | None = None,
) -> Point | DirectedPoint:
    """Convert a latitude, a longitude and a height to Cartesian coordinates, with rigorous bounds.

    The arguments are those of ``triaxmp.to_cartesian``.

    Parameters
    ----------
    ellipsoid : Ellipsoid
        The body.
    lat, lon : number or str
        The latitude (from -90 to 90) and the longitude, in degrees.
    height : number or str, default 0
        The height, in the unit of the semi-axes. A geodetic height runs along the normal, and a
        geocentric or parametric one along the radius. An ellipsoidal height is the minor semi-axis
        of the confocal ellipsoid through the point, less b, and so is at least -b.
    system : str, default "ellipsoidal"
        The kind of latitude, longitude and height: "ellipsoidal", "geodetic", "geocentric" or
        "parametric", with any modifiers, as in "geodetic+west+360".
    digits : int, default 33
        The number of digits to prove, from 1 to 100,000. The radius of a ball is below
        10^-digits·ax for a length, and below 10^-digits rad for an angle.
    azimuth : number or str, optional
        An azimuth to convert to a unit vector, in degrees clockwise from north. It belongs to the
        surface point with the same latitude and longitude.

    Returns
    -------
    proved.Point or proved.DirectedPoint
        Balls that contain the exact x, y and z, and with an ``azimuth`` also the unit vector.

    Raises
    ------
    InputError
        If an argument is not of the kind, or not in the range, that is given above.
    AccuracyError
        If no proof is found.

    Examples
    --------
    >>> import triaxmp as tx
    >>> tx.proved.to_cartesian(tx.Ellipsoid(3, 2, 1), 30, 90, digits=10).y.str(10)
    '[1.732050808 +/- 4.32e-10]'
    """
    ellipsoid = checked_ellipsoid(ellipsoid)
    digits = checked_digits(digits)
    given = ExactCoordinates.of(ellipsoid, system, digits, lat, lon, height, azimuth)

    def solve(surface: Surface, builder: ResultBuilder, _: int) -> Point | DirectedPoint:
        fields = builder.notation, *each(builder.number, cartesian(surface, *given.position))
        if direction := _direction(surface, given):
            return DirectedPoint(*fields, each(partial(builder.number, kind="ratio"), direction))
        return Point(*fields)

    return _proved(solve, ellipsoid, given.system, digits, given.numbers)


def from_cartesian(
    ellipsoid: Ellipsoid,
    x: Value,
    y: Value,
    z: Value,
    *,
    system: str = "ellipsoidal",
    digits: int = DEFAULT_DIGITS,
    direction: Iterable[Value] | None = None,
) -> Coordinates | DirectedCoordinates:
    """Convert Cartesian coordinates to a latitude, a longitude and a height, with rigorous bounds.

    The arguments are those of ``triaxmp.from_cartesian``.

    Parameters
    ----------
    ellipsoid : Ellipsoid
        The body.
    x, y, z : number or str
        The Cartesian coordinates along the major, middle and minor axis, in the unit of the
        semi-axes.
    system : str, default "ellipsoidal"
        The kind of latitude, longitude and height: "ellipsoidal", "geodetic", "geocentric" or
        "parametric", with any modifiers, as in "geodetic+west+360".
    digits : int, default 33
        The number of digits to prove, from 1 to 100,000. The radius of a ball is below
        10^-digits·ax for a length, and below 10^-digits rad for an angle.
    direction : three numbers or strings, optional
        A Cartesian vector of any length, to convert to an azimuth. Only its part that is tangent to
        the surface counts.

    Returns
    -------
    proved.Coordinates or proved.DirectedCoordinates
        Balls that contain the exact latitude and longitude in degrees and the height, and with a
        ``direction`` also the azimuth. ``unproved`` names any angle that could not be proved.

    Raises
    ------
    InputError
        If an argument is not of the kind, or not in the range, that is given above.
    AccuracyError
        If no proof is found, as for a point that cannot be told from one where the coordinates are
        singular.

    Examples
    --------
    >>> import triaxmp as tx
    >>> tx.proved.from_cartesian(tx.Ellipsoid(3, 2, 1), 0, -5, 0, system="geodetic", digits=6)
    Coordinates(lat=0.0000, lon=-90.0000, height=3.000000)
    """
    ellipsoid = checked_ellipsoid(ellipsoid)
    parsed_system = system_of(system)
    digits = checked_digits(digits)
    point = (exact(x, "x"), exact(y, "y"), exact(z, "z"))
    along = None if direction is None else exact_direction(direction)
    is_on_surface = dot(quotient(point, ellipsoid.squares), point) == 1

    def solve(
        surface: Surface, builder: ResultBuilder, bits: int
    ) -> Coordinates | DirectedCoordinates:
        sines, height = Space(surface, point, bits).coordinates(parsed_system)
        vector = each(ball, along) if along else None
        height = ZERO if is_on_surface else height
        return _coordinates(surface, builder, parsed_system.frame, sines, height, vector, None)

    return _proved(solve, ellipsoid, parsed_system, digits, (*point, *(along or ())))


def convert(
    ellipsoid: Ellipsoid,
    lat: Value,
    lon: Value,
    height: Value = 0,
    *,
    source: str,
    target: str,
    digits: int = DEFAULT_DIGITS,
    azimuth: Value | None = None,
) -> Coordinates | DirectedCoordinates:
    """Convert a latitude, a longitude and a height to another system, with rigorous bounds.

    The arguments are those of ``triaxmp.convert``.

    Parameters
    ----------
    ellipsoid : Ellipsoid
        The body.
    lat, lon : number or str
        The latitude (from -90 to 90) and the longitude, in degrees.
    height : number or str, default 0
        The height, in the unit of the semi-axes. A geodetic height runs along the normal, and a
        geocentric or parametric one along the radius. An ellipsoidal height is the minor semi-axis
        of the confocal ellipsoid through the point, less b, and so is at least -b.
    source : str
        The system of the given coordinates: "ellipsoidal", "geodetic", "geocentric" or
        "parametric", with any modifiers, as in "geodetic+west+360".
    target : str
        The system to convert them to.
    digits : int, default 33
        The number of digits to prove, from 1 to 100,000. The radius of a ball is below
        10^-digits·ax for a length, and below 10^-digits rad for an angle.
    azimuth : number or str, optional
        An azimuth to convert too, in degrees clockwise from the north of ``source``.

    Returns
    -------
    proved.Coordinates or proved.DirectedCoordinates
        Balls that contain the exact latitude and longitude in degrees and the height, and the
        azimuth if one was given. ``unproved`` names any angle that could not be proved.

    Raises
    ------
    InputError
        If an argument is not of the kind, or not in the range, that is given above.
    AccuracyError
        If no proof is found, as for a point that cannot be told from one where the coordinates are
        singular.

    Examples
    --------
    >>> import triaxmp as tx
    >>> spheroid = tx.Ellipsoid(2, 2, 1)
    >>> tx.proved.convert(spheroid, 45, 10, source="parametric", target="geodetic", digits=8)
    Coordinates(lat=63.434949, lon=10.000000, height=0.00000000)
    """
    ellipsoid = checked_ellipsoid(ellipsoid)
    digits = checked_digits(digits)
    given = ExactCoordinates.of(ellipsoid, source, digits, lat, lon, height, azimuth)
    parsed_system = system_of(target)
    kept = given.kept_longitude(ellipsoid, parsed_system)
    exact_point = on_an_axis(ellipsoid, *given.position)

    def solve(
        surface: Surface, builder: ResultBuilder, bits: int
    ) -> Coordinates | DirectedCoordinates:
        space = Space(surface, exact_point or cartesian(surface, *given.position), bits)
        sines, above = space.coordinates(parsed_system, given.at_umbilic(ellipsoid))
        above = above if given.height else ZERO
        direction = _direction(surface, given)
        return _coordinates(surface, builder, parsed_system.frame, sines, above, direction, kept)

    return _proved(solve, ellipsoid, parsed_system, digits, given.numbers)
