"""The inverse problem, with rigorous error bounds. The ordinary solver only supplies a first guess."""

from functools import partial
from typing import NamedTuple

from gmpy2 import mpq

from triaxmp.coordinates.systems import system_of
from triaxmp.ellipsoid import Ellipsoid, checked_ellipsoid
from triaxmp.geodesic.inverse.solver import shortest_path
from triaxmp.numeric.exact import input_bits
from triaxmp.numeric.precision import (
    DEFAULT_DIGITS,
    MAX_DIGITS,
    checked_digits,
    digits_for,
    nearest_integer,
    to_rational,
)
from triaxmp.numeric.types import Number, Value
from triaxmp.numeric.vectors import dot, scaled, unit
from triaxmp.proved.arithmetic.balls import (
    ZERO,
    Angle,
    Balls,
    Functions,
    ball,
    degrees,
    exponent,
    middle,
    sign,
    within,
)
from triaxmp.proved.arithmetic.effort import Attempt, TooWide, WorkBudget, retry_until_proved
from triaxmp.proved.coordinates.surface import Surface, cross
from triaxmp.proved.geodesic.flow.steps import Geodesic, initial_bits, least_work
from triaxmp.proved.geodesic.inverse import shortest
from triaxmp.proved.geodesic.inverse.joining import Crossing, TargetPlane
from triaxmp.proved.geodesic.inverse.pair import End, Pair, principal_plane
from triaxmp.proved.geodesic.inverse.shortest import Verdict
from triaxmp.proved.promise import ResultBuilder
from triaxmp.proved.records import ShortestPath

_EQUAL = Verdict(True, False, "the points are the same")


class _Guess(NamedTuple):
    s: Number
    alpha0: Number
    alpha1: Number

    @classmethod
    def of(cls, pair: Pair, bits: int) -> "_Guess":
        digits = min(digits_for(bits), MAX_DIGITS)
        path = shortest_path(*pair, digits)
        return cls(*(to_rational(path.as_gmpy2()[name]) for name in cls._fields))


class _Joined(NamedTuple):
    alpha0: Angle
    crossing: Crossing
    verdict: Verdict


class _Proof:
    """One attempt at a proof, at one precision.

    It encloses a narrow fan of azimuths around the guess. Half of the guard bits go to making that
    fan narrow, and half cover the round-off of the steps.
    """

    def __init__(self, pair: Pair, goal: int, bits: int, work: WorkBudget) -> None:
        self._pair = pair
        self._bits = bits
        self._fan_bits = (goal + bits) // 2
        self.surface = surface = Surface(pair.ellipsoid)
        start, end = (End.at(surface, pair.system, point) for point in (pair.first, pair.second))
        self.ends = start, end
        self._guess = guess = _Guess.of(pair, self._fan_bits)
        position = start.place.position
        self._start_geodesic = partial(Geodesic, surface, position, bits=bits, goal=goal, work=work)
        length = middle(ball(guess.s) / surface.size)
        arriving = end.place.heading(guess.alpha1)
        self._target_plane = TargetPlane(
            surface, self._start_geodesic, end.place.position, length, arriving
        )

    def _between_umbilics(self) -> _Joined:
        """The proof for opposite umbilics: along any meridian, or along y = 0 on a triaxial ellipsoid."""
        ellipsoid = self._pair.ellipsoid
        place = self.ends[0].place
        azimuth = self._guess.alpha0
        if not (ellipsoid.oblate or ellipsoid.prolate):
            azimuth = 180 * mpq(nearest_integer(azimuth / 180))
        tangent = place.heading(azimuth)
        crossing = self._target_plane.in_plane(tangent, cross(place.position, tangent))
        return _Joined(Angle(azimuth), crossing, shortest.between_umbilics(crossing.length))

    def _planar(self, normal: Balls, holds_cut_locus: bool) -> _Joined | None:
        """The proof of a path in a plane of symmetry, or None if the guess leaves that plane."""
        place = self.ends[0].place
        normal = unit(normal, Functions)
        guessed = place.heading(self._guess.alpha0)
        if exponent(dot(guessed, normal)) > 4 - self._fan_bits:
            return None
        tangent = cross(normal, self.surface.normal(place.position))
        tangent = scaled(tangent, sign(dot(tangent, guessed)) or 1)
        zeros = shortest.EquatorCrossings(self.surface)
        crossing = self._target_plane.in_plane(tangent, normal, zeros)
        if holds_cut_locus:
            most = middle(crossing.length.upper())
            geodesic = self._start_geodesic(tangent)
            verdict = shortest.before_conjugate(self.surface, geodesic, most, self._bits)
        else:
            verdict = self._by_latitude(tangent, crossing, zeros)
        return _Joined(degrees(*place.azimuth(tangent)), crossing, verdict)

    def _general(self) -> _Joined:
        place = self.ends[0].place
        zeros = shortest.EquatorCrossings(self.surface)
        centre = self._guess.alpha0
        half = mpq(180, 2**self._fan_bits)
        azimuth = Angle(centre, within(ball(half)))
        fan = place.heading(ball(centre) + azimuth.rest)
        left, right = place.heading(centre - half), place.heading(centre + half)
        crossing = self._target_plane.between(fan, left, right, zeros)
        return _Joined(azimuth, crossing, self._by_latitude(fan, crossing, zeros))

    def _by_latitude(
        self, leaving: Balls, crossing: Crossing, zeros: shortest.EquatorCrossings
    ) -> Verdict:
        count = zeros.count(*self.ends, 2 * crossing.length.rad())
        tangents = leaving, crossing.tangent
        has_equal_latitudes = self._pair.has_equal_latitudes(*self.ends)
        return shortest.by_latitude(self.surface, self.ends, tangents, count, has_equal_latitudes)

    def joined(self) -> _Joined:
        start, end = self.ends
        if self._pair.equal:
            here = Crossing(ZERO, start.place.position, start.place.north, ZERO)
            return _Joined(Angle(mpq(0)), here, _EQUAL)
        if self._pair.are_opposite_umbilics(start):
            return self._between_umbilics()
        cut_plane = self._pair.cut_plane(start, end)
        normal = cut_plane or principal_plane(start, end)
        if normal and (joined := self._planar(normal, cut_plane is not None)):
            return joined
        return self._general()


def _statement(verdict: Verdict) -> str:
    joins = "Proved: a geodesic with this length and these azimuths joins the points"
    if not verdict.shortest:
        return f"{joins}. Not proved: that it is the shortest, as {verdict.reason}."
    others = {
        True: "every other path is longer",
        False: "no path is shorter, though it is not the only one",
        None: "no path is shorter. Not proved: whether another is as short",
    }
    return f"{joins}, and {others[verdict.unique]}, as {verdict.reason}."


def inverse(
    ellipsoid: Ellipsoid,
    beta0: Value,
    lam0: Value,
    beta1: Value,
    lam1: Value,
    *,
    system: str = "ellipsoidal",
    digits: int = DEFAULT_DIGITS,
) -> ShortestPath:
    """Solve the inverse problem with rigorous bounds, and try to prove that the path is the shortest.

    The arguments are those of ``triaxmp.inverse``.

    Parameters
    ----------
    ellipsoid : Ellipsoid
        The body.
    beta0, lam0 : number or str
        The latitude (from -90 to 90) and the longitude of the first point, in degrees.
    beta1, lam1 : number or str
        The same for the second point.
    system : str, default "ellipsoidal"
        The kind of latitude and longitude: "ellipsoidal", "geodetic", "geocentric" or "parametric",
        with any modifiers, as in "geodetic+west+360". The results are in the same system.
    digits : int, default 33
        The number of digits to prove, from 1 to 100,000. The radius of a ball is below 10^-digits
        times the length for the length, and below 10^-digits rad for an azimuth.

    Returns
    -------
    proved.ShortestPath
        Balls that contain the length and the azimuths of a geodesic that joins the points.
        ``unproved`` names "shortest" or "unique" if that could not be decided, and ``statement``
        says why.

    Raises
    ------
    InputError
        If an argument is not of the kind, or not in the range, that is given above.
    AccuracyError
        If no proof is found, or if it would take more than about 20,000 Taylor steps at 33 digits.

    Examples
    --------
    >>> import triaxmp as tx
    >>> path = tx.proved.inverse(tx.Ellipsoid(1, 1, 1), 0, 0, 0, 90, digits=10)
    >>> path.s.str(10), path.shortest, path.unique
    ('[1.570796327 +/- 2.06e-10]', True, True)
    """
    ellipsoid = checked_ellipsoid(ellipsoid)
    parsed_system = system_of(system)
    ends = (
        parsed_system.point(beta0, lam0, ("beta0", "lam0")),
        parsed_system.point(beta1, lam1, ("beta1", "lam1")),
    )
    pair = Pair(ellipsoid, parsed_system.frame, *ends)
    digits = checked_digits(digits)
    work = WorkBudget()
    length = _Guess.of(pair, 20).s
    goal, guard = initial_bits(ellipsoid, digits, length, is_relative=True)

    def attempt(bits: int) -> Attempt[ShortestPath]:
        work.check_budget(least_work(ball(length) / Surface(ellipsoid).size, bits))
        proof = _Proof(pair, goal, bits, work)
        alpha0, crossing, verdict = proof.joined()
        s = crossing.length * proof.surface.size
        if not (s > 0 or pair.equal):
            raise TooWide("the length could not be told from zero")
        scale2 = middle(s.abs_lower()) ** 2 or ellipsoid.squares[0]
        builder = ResultBuilder(parsed_system, digits, scale2, *ends[0], *ends[1])
        alpha1 = degrees(*proof.ends[1].place.azimuth(crossing.tangent))
        fields = (
            builder.number(s),
            builder.azimuth("alpha0", alpha0, ellipsoid, ends[0]),
            builder.azimuth("alpha1", alpha1, ellipsoid, ends[1]),
        )
        if not verdict.shortest:
            builder.unproved.append("shortest")
        if verdict.unique is None:
            builder.unproved.append("unique")
        conclusions = verdict.unique, verdict.shortest, _statement(verdict), tuple(builder.unproved)
        return builder.attempt(ShortestPath(builder.notation, *fields, *conclusions))  # type: ignore[arg-type]

    inputs = input_bits(*pair.first, *pair.second, *ellipsoid.squares)
    return retry_until_proved(attempt, goal, 2 * guard, inputs)
