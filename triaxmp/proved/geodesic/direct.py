"""The direct problem, the reduced length and the geodesic scales, with rigorous error bounds."""

from functools import partial

from flint import arb

from triaxmp.coordinates.systems import system_of
from triaxmp.ellipsoid import Ellipsoid, checked_ellipsoid
from triaxmp.formulas import bare as formulas
from triaxmp.numeric.angles import wrapped
from triaxmp.numeric.exact import input_bits
from triaxmp.numeric.precision import DEFAULT_DIGITS, checked_digits
from triaxmp.numeric.types import Number, Value
from triaxmp.numeric.vectors import each, norm, scaled
from triaxmp.proved.arithmetic.balls import Angle, Balls, Functions, ball, degrees, middle, within
from triaxmp.proved.arithmetic.effort import Attempt, WorkBudget, retry_until_proved
from triaxmp.proved.coordinates.surface import Surface
from triaxmp.proved.geodesic.flow.jacobi import JacobiFields
from triaxmp.proved.geodesic.flow.steps import Geodesic, initial_bits
from triaxmp.proved.promise import ResultBuilder
from triaxmp.proved.records import Field, GeodesicPoint, Spread, Stored


class _Problem:
    """One direct problem. A negative distance is followed as a positive one along the opposite tangent."""

    def __init__(
        self,
        ellipsoid: Ellipsoid,
        start: tuple[Value, Value, Value],
        s: Value,
        system: str,
        digits: int,
    ) -> None:
        self._ellipsoid = checked_ellipsoid(ellipsoid)
        self._system = system_of(system)
        self._start = self._system.start(ellipsoid, *start)
        self._s = ellipsoid.distance(s)
        self._frame = self._system.frame
        digits = checked_digits(digits)
        self._new_builder = partial(
            ResultBuilder, self._system, digits, ellipsoid.squares[0], *self._start
        )
        self._sign = -1 if self._s < 0 else 1
        self._work = WorkBudget()
        self._goal, guard = initial_bits(ellipsoid, digits, self._s)
        inputs = input_bits(*self._start, self._s, *ellipsoid.squares)
        self.retry_until_proved = partial(
            retry_until_proved, goal=self._goal, guard=guard, inputs=inputs
        )

    def _start_geodesic(self, surface: Surface, bits: int) -> tuple[Geodesic, Number, arb]:
        """The geodesic at its start, and its length for ax = 1 as an exact number plus a tiny ball."""
        point = self._start[:2]
        azimuth = self._start[2]
        place = surface.place_at(self._frame, *point)
        tangent = scaled(surface.heading_at(self._frame, point, azimuth), self._sign)
        geodesic = Geodesic(surface, place.position, tangent, bits, self._goal, self._work)
        length = ball(abs(self._s)) / surface.size
        return geodesic, middle(length), length - length.mid()

    def _angles(
        self, builder: ResultBuilder, surface: Surface, position: Balls, tangent: Balls
    ) -> tuple[Field, Field, Field]:
        if self._s:
            sines = surface.sines(self._frame, position)
            lat, lon = degrees(*sines[:2]), degrees(*sines[2:])
            azimuth = degrees(*surface.place(self._frame, sines, position).azimuth(tangent))
        else:  # the start keeps its given angles, but for λ ≥ 0 on an arc |β| = 90
            latitude, longitude, turn = self._start
            has_arcs = self._frame == "ellipsoidal" and not self._ellipsoid.oblate
            if has_arcs and abs(latitude) == 90 and wrapped(longitude) < 0:
                longitude = -longitude
                turn = turn + 180
            lat, lon, azimuth = Angle(latitude), Angle(longitude), Angle(turn)
        exact_point = None if self._s else self._start[:2]
        point = builder.latitude("beta", lat), builder.longitude("lam", lon)
        return *point, builder.azimuth("alpha", azimuth, self._ellipsoid, exact_point)

    def end(self, bits: int) -> Attempt[GeodesicPoint]:
        surface = Surface(self._ellipsoid)
        builder = self._new_builder()
        geodesic, length, rest = self._start_geodesic(surface, bits)
        position, tangent = geodesic.state()
        _, H, h = formulas.curvature_terms(*position, *tangent, *surface.ratios, None)
        liouville = formulas.liouville_from_state(H, h, *surface.ratios, None) * surface.size**2
        geodesic.advance(length)
        position, tangent = geodesic.state(rest)
        point = scaled(position, surface.size)
        tangent = scaled(tangent, self._sign)
        coordinates = each(builder.number, point)
        record = GeodesicPoint(
            builder.notation,
            builder.number(ball(self._s)),
            *self._angles(builder, surface, position, tangent),
            *coordinates,
            each(partial(builder.number, kind="ratio"), tangent),
            builder.number(liouville, "area"),
            Stored.of(norm(each(arb.rad, point), Functions).abs_upper()),
            unproved=tuple(builder.unproved),
        )
        return builder.attempt(record)

    def spread(self, bits: int) -> Attempt[Spread]:
        surface = Surface(self._ellipsoid)
        builder = self._new_builder()
        geodesic, length, rest = self._start_geodesic(surface, bits)
        fields = JacobiFields(surface, bits)
        for step in geodesic.steps(length):
            fields.follow(step)
        reduced_length, scale10 = fields.field(0)
        scale01, slope = fields.field(1)
        # K is at most the square of the largest curvature. Gronwall's inequality covers the rest.
        size = abs(reduced_length) + abs(scale10) + abs(scale01) + abs(slope)
        slack = within(size * (surface.max_curvature**2 * abs(rest)).expm1())
        reduced_length = builder.number((reduced_length + slack) * surface.size * self._sign)
        scales = builder.number(scale01 + slack, "ratio"), builder.number(scale10 + slack, "ratio")
        return builder.attempt(Spread(builder.notation, reduced_length, *scales))


def direct(
    ellipsoid: Ellipsoid,
    beta0: Value,
    lam0: Value,
    alpha0: Value,
    s: Value,
    *,
    system: str = "ellipsoidal",
    digits: int = DEFAULT_DIGITS,
) -> GeodesicPoint:
    """Solve the direct problem, with rigorous bounds.

    The arguments are those of ``triaxmp.direct``, except that angles cannot be unrolled.

    Parameters
    ----------
    ellipsoid : Ellipsoid
        The body.
    beta0, lam0 : number or str
        The latitude (from -90 to 90) and the longitude of the start, in degrees.
    alpha0 : number or str
        The azimuth at the start, in degrees clockwise from north.
    s : number or str
        The distance along the geodesic, in the unit of the semi-axes. A negative one goes
        backwards. Its size is at most 100,000·ax.
    system : str, default "ellipsoidal"
        The kind of latitude and longitude: "ellipsoidal", "geodetic", "geocentric" or "parametric",
        with any modifiers, as in "geodetic+west+360". The results are in the same system.
    digits : int, default 33
        The number of digits to prove, from 1 to 100,000. The radius of a ball is below
        10^-digits·ax for a length, and below 10^-digits rad for an angle.

    Returns
    -------
    proved.GeodesicPoint
        Balls that contain the exact position and azimuth at the end. ``unproved`` names any angle
        that could not be proved.

    Raises
    ------
    InputError
        If an argument is not of the kind, or not in the range, that is given above.
    AccuracyError
        If no proof is found, or if it would take more than about 20,000 Taylor steps at 33 digits.

    Examples
    --------
    >>> import triaxmp as tx
    >>> tx.proved.direct(tx.Ellipsoid(1, 1, 1), 0, 0, 90, 1, digits=12).lam.str(12)
    '[57.2957795131 +/- 1.77e-11]'
    """
    problem = _Problem(ellipsoid, (beta0, lam0, alpha0), s, system, digits)
    return problem.retry_until_proved(problem.end)


def spread(
    ellipsoid: Ellipsoid,
    beta0: Value,
    lam0: Value,
    alpha0: Value,
    s: Value,
    *,
    system: str = "ellipsoidal",
    digits: int = DEFAULT_DIGITS,
) -> Spread:
    """Compute the reduced length and the geodesic scales of a geodesic, with rigorous bounds.

    This is the proved form of ``triaxmp.line(...).spread(s)``.

    Parameters
    ----------
    ellipsoid : Ellipsoid
        The body.
    beta0, lam0 : number or str
        The latitude (from -90 to 90) and the longitude of the start, in degrees.
    alpha0 : number or str
        The azimuth at the start, in degrees clockwise from north.
    s : number or str
        The distance along the geodesic, in the unit of the semi-axes. A negative one goes
        backwards. Its size is at most 100,000·ax.
    system : str, default "ellipsoidal"
        The kind of latitude and longitude: "ellipsoidal", "geodetic", "geocentric" or "parametric",
        with any modifiers, as in "geodetic+west+360".
    digits : int, default 33
        The number of digits to prove, from 1 to 100,000. The radius of a ball is below
        10^-digits·ax for the reduced length, and below 10^-digits for a scale.

    Returns
    -------
    proved.Spread
        Balls that contain the exact reduced length and the two geodesic scales.

    Raises
    ------
    InputError
        If an argument is not of the kind, or not in the range, that is given above.
    AccuracyError
        If no proof is found, or if it would take more than about 20,000 Taylor steps at 33 digits.

    Examples
    --------
    >>> import triaxmp as tx
    >>> tx.proved.spread(tx.Ellipsoid(1, 1, 1), 0, 0, 90, 1, digits=6)  # sin 1 and cos 1
    Spread(reduced_length=0.841471, scale01=0.540302, scale10=0.540302)
    """
    problem = _Problem(ellipsoid, (beta0, lam0, alpha0), s, system, digits)
    return problem.retry_until_proved(problem.spread)
