"""Conversions between Cartesian coordinates and latitude, longitude and height.

An azimuth belongs to the surface point that has the same latitude and longitude.
"""

from collections.abc import Iterable
from typing import NamedTuple

import gmpy2
from gmpy2 import mpfr, mpq

from triaxmp.coordinates.coincidences import is_umbilic
from triaxmp.coordinates.compiled import conversion_call
from triaxmp.coordinates.space import (
    GUARD_BITS,
    bits_beyond_ax,
    cancellation_below_surface,
    cartesian,
    check_height,
    on_an_axis,
    sines_and_height,
)
from triaxmp.coordinates.surface import heading_in_degrees, place_at, place_in_degrees, shape_of
from triaxmp.coordinates.systems import System, system_of, with_system_angles
from triaxmp.ellipsoid import Ellipsoid, checked_ellipsoid
from triaxmp.errors import AccuracyError, InputError, quoted
from triaxmp.formulas import bare as formulas
from triaxmp.numeric.angles import sin_cos, to_degrees, wrapped
from triaxmp.numeric.exact import exact, input_bits
from triaxmp.numeric.notation import Notation
from triaxmp.numeric.precision import (
    DEFAULT_DIGITS,
    checked_digits,
    goal_bits,
    smallness,
    to_rational,
    working,
)
from triaxmp.numeric.types import Number, Value
from triaxmp.numeric.vectors import Vector, dot, each, norm, quotient, with_zeros
from triaxmp.records import Coordinates, DirectedCoordinates, DirectedPoint, Point

_VERTICAL_MESSAGE = (
    "the direction is vertical (along the normal), or too nearly so, and has no azimuth"
)


class ExactCoordinates(NamedTuple):
    """The exact inputs of a conversion: latitude and λ in the system's frame, height, and true azimuth.

    ``azimuth`` is None if none was given. ``systems`` explains frames and true azimuths.
    """

    system: System
    lat: Number
    lon: Number
    height: Number
    azimuth: Number | None

    @classmethod
    def of(
        cls,
        ellipsoid: Ellipsoid,
        system: str,
        digits: int,
        lat: Value,
        lon: Value,
        height: Value,
        azimuth: Value | None,
    ) -> "ExactCoordinates":
        parsed_system = system_of(system)
        point = parsed_system.point(lat, lon, ("lat", "lon"))
        exact_height = exact(height, "height")
        check_height(ellipsoid, parsed_system, exact_height, digits)
        if azimuth is not None:
            azimuth = parsed_system.true_azimuth(
                ellipsoid, *point, exact(azimuth, "azimuth", "azimuth")
            )
        return cls(parsed_system, *point, exact_height, azimuth)

    @property
    def position(self) -> tuple[System, Number, Number, Number]:
        """All but the azimuth, in the order that the functions of ``space`` take."""
        return self.system, self.lat, self.lon, self.height

    @property
    def numbers(self) -> list[Number]:
        return [number for number in self[1:] if number is not None]

    def at_umbilic(self, ellipsoid: Ellipsoid) -> bool:
        """Whether the given angles show the point to be an umbilic of its confocal ellipsoid."""
        if self.height and self.system.base != "ellipsoidal":
            return False
        return is_umbilic(ellipsoid, self.system.frame, (self.lat, self.lon))

    def kept_longitude(self, ellipsoid: Ellipsoid, target: System) -> Number | None:
        """The longitude to keep for a point on an axis of revolution, where any is valid. Otherwise None."""
        is_free = abs(self.lat) == 90 and self.system.is_symmetric(ellipsoid)
        return self.lon if is_free and self.system.x_pole == target.x_pole else None


def exact_direction(direction: Iterable[Value]) -> Vector:
    is_listed = isinstance(direction, Iterable) and not isinstance(direction, str)
    listed = list(direction) if is_listed else []
    if len(listed) != 3:
        raise InputError(f"direction = {quoted(direction)}: must be three numbers")
    dx, dy, dz = (exact(value, f"d{axis}") for value, axis in zip(listed, "xyz", strict=True))
    if not (dx or dy or dz):
        raise InputError("the direction is zero, and has no azimuth")
    return dx, dy, dz


def _direction(ellipsoid: Ellipsoid, given: ExactCoordinates, digits: int) -> Vector:
    bits = goal_bits(digits) + GUARD_BITS
    with working(bits):
        frame = given.system.frame
        point = given.lat, given.lon
        place = place_in_degrees(shape_of(ellipsoid, bits), frame, *point)
        return heading_in_degrees(ellipsoid, frame, point, place, given.azimuth)


def _coordinates(
    ellipsoid: Ellipsoid,
    system: System,
    point: Vector,
    direction: Vector | None,
    digits: int,
    source: ExactCoordinates | None = None,
) -> Coordinates:
    """The coordinates of an exact Cartesian point. ``source`` is what ``convert`` computed it from."""
    # Next to an umbilic or the evolute an error ε in the position makes one of √ε in the angles.
    goal = goal_bits(digits) + GUARD_BITS
    bits = 2 * goal + bits_beyond_ax(ellipsoid, dot(point, point))
    if direction is not None:
        # Inputs of n bits can be within about 2^-n of an umbilic, or of the vertical.
        size = input_bits(*(source.numbers if source else (*point, *direction)), *ellipsoid.squares)
        bits += 8 * size
    kept = source.kept_longitude(ellipsoid, system) if source else None
    with working(bits):
        at_umbilic = bool(source and source.at_umbilic(ellipsoid))
        sines, height = sines_and_height(ellipsoid, system, point, bits, at_umbilic)
        sines = sines if kept is None else (*sines[:2], *sin_cos(kept))
        if direction is not None:
            turn = place_at(shape_of(ellipsoid, bits), system.frame, sines).azimuth(direction)
            horizontal = gmpy2.hypot(*turn)
            if smallness(horizontal / norm(direction, gmpy2)) > GUARD_BITS + 2 * size:
                raise InputError(_VERTICAL_MESSAGE)
    excess = source.height if source else dot(quotient(point, ellipsoid.squares), point) - 1
    with working(goal):
        lat = to_degrees(*sines[:2])
        lon = to_degrees(*sines[2:]) if kept is None else mpfr(wrapped(kept))
        fields = Notation(digits, ellipsoid.squares[0]), lat, lon, height if excess else mpfr(0)
        if direction is None:
            return with_system_angles(Coordinates(*fields), system, "lon")
        true = to_degrees(turn[0] / horizontal, turn[1] / horizontal, goal - GUARD_BITS // 2)
    system_azimuth = to_rational(true)
    if not (sines[1] or sines[2]):  # exactly at an umbilic
        side = gmpy2.sign(direction[1])
        system_azimuth = system.own_azimuth(
            ellipsoid, to_rational(lat), to_rational(lon), system_azimuth, side
        )
    return with_system_angles(
        DirectedCoordinates(*fields, true), system, "lon", azimuth=system_azimuth
    )


def to_cartesian(
    ellipsoid: Ellipsoid,
    lat: Value,
    lon: Value,
    height: Value = 0,
    *,
    system: str = "ellipsoidal",
    digits: int = DEFAULT_DIGITS,
    azimuth: Value | None = None,
) -> Point:
    """Convert a latitude, a longitude and a height to Cartesian coordinates.

    Inputs are taken exactly. A float counts as the decimal that it prints as, and a string may hold
    any number of digits, a ratio such as "1/3", or an angle such as "40:38:23N".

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
        The number of correct digits, from 1 to 100,000. Lengths are within 10^-digits·ax of the
        exact values, and angles within 10^-digits rad.
    azimuth : number or str, optional
        An azimuth to convert to a unit vector, in degrees clockwise from north. It belongs to the
        surface point with the same latitude and longitude.

    Returns
    -------
    Point or DirectedPoint
        The coordinates x, y and z, in the unit of the semi-axes. With an ``azimuth`` it is a
        ``DirectedPoint``, whose ``direction`` is the unit vector.

    Raises
    ------
    InputError
        If an argument is not of the kind, or not in the range, that is given above.

    Examples
    --------
    >>> import triaxmp as tx
    >>> tx.to_cartesian(tx.Ellipsoid(3, 2, 1), 30, 90, digits=10)
    Point(x=0.0000000000, y=1.7320508076, z=0.5000000000)
    """
    ellipsoid = checked_ellipsoid(ellipsoid)
    digits = checked_digits(digits)
    given = ExactCoordinates.of(ellipsoid, system, digits, lat, lon, height, azimuth)
    fields = Notation(digits, ellipsoid.squares[0]), *cartesian(ellipsoid, *given.position, digits)
    if azimuth is None:
        return Point(*fields)
    return DirectedPoint(*fields, _direction(ellipsoid, given, digits))


def from_cartesian(
    ellipsoid: Ellipsoid,
    x: Value,
    y: Value,
    z: Value,
    *,
    system: str = "ellipsoidal",
    digits: int = DEFAULT_DIGITS,
    direction: Iterable[Value] | None = None,
) -> Coordinates:
    """Convert the Cartesian coordinates of any point in space to a latitude, a longitude and a height.

    Where a point has several sets of coordinates, one is chosen: the longitude is 0 on the z axis,
    and a point deep inside with z = 0 gets the northern latitude. Inputs are taken exactly, and a
    float counts as the decimal that it prints as.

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
        The number of correct digits, from 1 to 100,000. Lengths are within 10^-digits·ax of the
        exact values, and angles within 10^-digits rad.
    direction : three numbers or strings, optional
        A Cartesian vector of any length, to convert to an azimuth. Only its part that is tangent to
        the surface counts.

    Returns
    -------
    Coordinates or DirectedCoordinates
        The latitude and the longitude in degrees, and the height in the unit of the semi-axes, as
        ``to_cartesian`` defines it. With a ``direction`` they include its ``azimuth``, in degrees.

    Raises
    ------
    InputError
        If an argument is not valid, or if ``direction`` is zero or vertical and so has no azimuth.
    AccuracyError
        If the digits cannot be guaranteed.

    Examples
    --------
    >>> import triaxmp as tx
    >>> tx.from_cartesian(tx.Ellipsoid(3, 2, 1), 0, -5, 0, system="geodetic", digits=6)
    Coordinates(lat=0.0000, lon=-90.0000, height=3.000000)
    """
    ellipsoid = checked_ellipsoid(ellipsoid)
    parsed_system = system_of(system)
    digits = checked_digits(digits)
    point = exact(x, "x"), exact(y, "y"), exact(z, "z")
    along = None if direction is None else exact_direction(direction)
    if along is None:
        found = conversion_call("from_cartesian", ellipsoid, parsed_system.plain, digits).solve(
            *point
        )
        if found:
            return with_system_angles(
                Coordinates(Notation(digits, ellipsoid.squares[0]), *found), parsed_system, "lon"
            )
    return _coordinates(ellipsoid, parsed_system, point, along, digits)


def _rounded_point(ellipsoid: Ellipsoid, given: ExactCoordinates, digits: int) -> Vector:
    """x, y and z as rationals, each with ``digits`` significant digits. Only an exact zero gives zero."""
    zeros, cancelled_bits = cancellation_below_surface(ellipsoid, *given.position)
    point = cartesian(ellipsoid, *given.position, digits + cancelled_bits // 3)
    return with_zeros(each(to_rational, point), zeros, mpq(0))


def _check_off_umbilics(
    ellipsoid: Ellipsoid, given: ExactCoordinates, point: Vector, digits: int
) -> None:
    """Refuse a point that these digits cannot tell from an umbilic, where the direction of north jumps."""
    x, y, z = point
    ax2, ay2, b2 = ellipsoid.squares
    if y or not given.height or given.system.base == "ellipsoidal" or not ax2 > ay2 > b2:
        return
    excess = formulas.focal_hyperbola(x, z, ax2 - ay2, ay2 - b2, None)
    if abs(excess) * 10 ** (digits - 10) < (ax2 - ay2) * (ay2 - b2):
        raise AccuracyError(
            "the point is at or too near an umbilic of its confocal ellipsoid, where ellipsoidal north "
            "is not defined; convert it without the azimuth"
        )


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
) -> Coordinates:
    """Convert a latitude, a longitude and a height from one system to another.

    Unlike ``to_cartesian`` followed by ``from_cartesian``, this keeps all the digits also next to
    an umbilic or a pole. Inputs are taken exactly. A float counts as the decimal that it prints as,
    and a string may hold any number of digits, a ratio such as "1/3", or an angle such as
    "40:38:23N".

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
        The number of correct digits, from 1 to 100,000. Lengths are within 10^-digits·ax of the
        exact values, and angles within 10^-digits rad.
    azimuth : number or str, optional
        An azimuth to convert too, in degrees clockwise from the north of ``source``.

    Returns
    -------
    Coordinates or DirectedCoordinates
        The latitude and the longitude in degrees, and the height in the unit of the semi-axes, in
        the system ``target``. If an ``azimuth`` was given, they include that too.

    Raises
    ------
    InputError
        If an argument is not of the kind, or not in the range, that is given above.
    AccuracyError
        If an ellipsoidal azimuth is asked for at a point that cannot be told from an umbilic of its
        confocal ellipsoid, where the direction of north jumps.

    Examples
    --------
    >>> import triaxmp as tx
    >>> spheroid = tx.Ellipsoid(2, 2, 1)
    >>> tx.convert(spheroid, 45, 10, source="parametric", target="geodetic", digits=8)
    Coordinates(lat=63.434949, lon=10.000000, height=0.00000000)
    """
    ellipsoid = checked_ellipsoid(ellipsoid)
    digits = checked_digits(digits)
    given = ExactCoordinates.of(ellipsoid, source, digits, lat, lon, height, azimuth)
    parsed_system = system_of(target)
    # The conversion from Cartesian coordinates can lose half of the digits. Next to an axis or the
    # centre it can also lose as many as the inputs have.
    inner_digits = 2 * digits + 30 + input_bits(*given.numbers, *ellipsoid.squares) * 2 // 3
    point = on_an_axis(ellipsoid, *given.position)
    if point is None:
        point = _rounded_point(ellipsoid, given, inner_digits)
        if azimuth is not None and parsed_system.base == "ellipsoidal":
            _check_off_umbilics(ellipsoid, given, point, inner_digits)
    direction = None
    if azimuth is not None:
        direction = each(to_rational, _direction(ellipsoid, given, inner_digits))
    return _coordinates(ellipsoid, parsed_system, point, direction, digits, given)
