"""The conversions, with proof."""

from collections.abc import Callable, Iterable, Sequence
from functools import partial

from flint import arb

from triaxmp.coordinates.conversions import Given, exact_direction
from triaxmp.coordinates.space import far_bits, on_an_axis
from triaxmp.coordinates.systems import System, system_of
from triaxmp.ellipsoid import Ellipsoid, checked_ellipsoid
from triaxmp.numeric.exact import exact, input_bits
from triaxmp.numeric.precision import DEFAULT_DIGITS, checked_digits, goal_bits
from triaxmp.numeric.types import Number, Value
from triaxmp.numeric.vectors import dot, each, quotient
from triaxmp.proved.arithmetic.balls import ZERO, Angle, Balls, ball, degrees, sin_cos
from triaxmp.proved.arithmetic.effort import Attempt, Result, refined
from triaxmp.proved.coordinates.space import Space, cartesian
from triaxmp.proved.coordinates.surface import Sines, Surface
from triaxmp.proved.promise import Sheet
from triaxmp.proved.records import Coordinates, DirectedCoordinates, DirectedPoint, Point

_GUARD_BITS = 64


def _proved(
    solve: Callable[[Surface, Sheet, int], Result],
    ellipsoid: Ellipsoid,
    system: System,
    digits: int,
    inputs: Sequence[Number],
) -> Result:
    def attempt(bits: int) -> Attempt[Result]:
        sheet = Sheet(system, digits, ellipsoid.squares[0])
        return sheet.attempt(solve(Surface(ellipsoid), sheet, bits))

    goal, size = goal_bits(digits), input_bits(*inputs, *ellipsoid.squares)
    # A root is enclosed to two thirds of the bits.
    guard = goal // 2 + _GUARD_BITS + 2 * far_bits(ellipsoid, max(map(abs, inputs)) ** 2)
    return refined(attempt, goal, guard, size, 8 * (guard + size))


def _direction(surface: Surface, given: Given) -> Balls | None:
    if given.azimuth is None:
        return None
    return surface.heading_at(given.system.frame, (given.lat, given.lon), given.azimuth)


def _coordinates(
    surface: Surface,
    sheet: Sheet,
    frame: str,
    sines: Sines,
    height: arb,
    direction: Balls | None,
    kept: Number | None,
) -> Coordinates | DirectedCoordinates:
    lat, lam = degrees(*sines[:2]), degrees(*sines[2:]) if kept is None else Angle(kept)
    angles = sheet.latitude("lat", lat), sheet.longitude("lon", lam)
    fields = sheet.notation, *angles, sheet.number(height)
    if direction is None:
        return Coordinates(*fields, tuple(sheet.unproved))
    place = surface.place(frame, sines if kept is None else (*sines[:2], *sin_cos(kept)))
    at = (lat.whole, lam.whole) if lat.rest.is_zero() and lam.rest.is_zero() else None
    azimuth = sheet.azimuth("azimuth", degrees(*place.azimuth(direction)), surface.ellipsoid, at)
    return DirectedCoordinates(*fields, azimuth, tuple(sheet.unproved))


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
    """``triaxmp.to_cartesian``, with balls that are certain to hold the exact answer.

    >>> to_cartesian(Ellipsoid(3, 2, 1), 30, 90, digits=10).y.str(10)
    '[1.732050808 +/- 4.32e-10]'
    """
    ellipsoid, digits = checked_ellipsoid(ellipsoid), checked_digits(digits)
    given = Given.of(ellipsoid, system, digits, lat, lon, height, azimuth)

    def solve(surface: Surface, sheet: Sheet, _: int) -> Point | DirectedPoint:
        fields = sheet.notation, *each(sheet.number, cartesian(surface, *given[:4]))
        if direction := _direction(surface, given):
            return DirectedPoint(*fields, each(partial(sheet.number, kind="ratio"), direction))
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
    """``triaxmp.from_cartesian``, with balls that are certain to hold the exact answer."""
    ellipsoid, own, digits = checked_ellipsoid(ellipsoid), system_of(system), checked_digits(digits)
    point = (exact(x, "x"), exact(y, "y"), exact(z, "z"))
    along = None if direction is None else exact_direction(direction)
    is_on_surface = dot(quotient(point, ellipsoid.squares), point) == 1

    def solve(surface: Surface, sheet: Sheet, bits: int) -> Coordinates | DirectedCoordinates:
        sines, height = Space(surface, point, bits).coordinates(own)
        vector = each(ball, along) if along else None
        height = ZERO if is_on_surface else height
        return _coordinates(surface, sheet, own.frame, sines, height, vector, None)

    return _proved(solve, ellipsoid, own, digits, (*point, *(along or ())))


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
    """``triaxmp.convert``, with balls that are certain to hold the exact answer."""
    ellipsoid, digits = checked_ellipsoid(ellipsoid), checked_digits(digits)
    given, own = Given.of(ellipsoid, source, digits, lat, lon, height, azimuth), system_of(target)
    kept, exact_point = given.kept_longitude(ellipsoid, own), on_an_axis(ellipsoid, *given[:4])

    def solve(surface: Surface, sheet: Sheet, bits: int) -> Coordinates | DirectedCoordinates:
        space = Space(surface, exact_point or cartesian(surface, *given[:4]), bits)
        sines, above = space.coordinates(own, given.at_umbilic(ellipsoid))
        above = above if given.height else ZERO
        direction = _direction(surface, given)
        return _coordinates(surface, sheet, own.frame, sines, above, direction, kept)

    return _proved(solve, ellipsoid, own, digits, given.numbers)
