"""The inverse problem: the shortest path between two points.

A geodesic that joins them is first found in floats, or at a higher precision if floats fail.
Newton's method then refines it at growing precision. It is returned only once it is shown to end
before its cut point, which is where a geodesic stops being the shortest. The glossary of
docs/method.md explains "aim", "shot", "margin" and "fineness".
"""

from collections.abc import Iterator
from typing import NamedTuple

import gmpy2
from gmpy2 import mpfr

from triaxmp.coordinates.coincidences import side_of
from triaxmp.coordinates.surface import LatLon, place_in_degrees, shape_of
from triaxmp.coordinates.systems import System, system_of, with_system_angles
from triaxmp.ellipsoid import Ellipsoid, checked_ellipsoid
from triaxmp.errors import AccuracyError
from triaxmp.geodesic.direct.growth import growth_on
from triaxmp.geodesic.flow.arithmetic import multiprecision
from triaxmp.geodesic.inverse.aim import Aim
from triaxmp.geodesic.inverse.compiled import SPARE_BITS, goal_and_guard, inverse_call
from triaxmp.geodesic.inverse.limits import MAX_RESOLVED_PLACES, TooNearSpecialCase, check_limit
from triaxmp.geodesic.inverse.pair import Pair, in_ellipsoidal
from triaxmp.geodesic.inverse.refinement import Refinement
from triaxmp.geodesic.inverse.search import search
from triaxmp.geodesic.inverse.section import follow_section, plane_section
from triaxmp.geodesic.inverse.shooting import Shot
from triaxmp.numeric.angles import to_degrees
from triaxmp.numeric.exact import input_bits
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
from triaxmp.numeric.vectors import Vector
from triaxmp.records import ShortestPath

_SEARCH_BITS = 96  # the first precision to try where floats fail: about twice theirs
_READOUT_BITS = 48  # guard bits for turning tangents into azimuths, at the largest ax/b
# Inputs of a given length cannot come arbitrarily near a special case without being on it. These
# limit the precision that is tried: a base amount, plus an amount for each bit of the inputs.
_BASE_LIMIT_BITS = 1024
_LIMIT_BITS_PER_INPUT_BIT = 16


class _Path(NamedTuple):
    length: Number
    leaving: Vector
    arriving: Vector
    unique: bool


def _search(pair: Pair, bits: int, similar: Shot | None = None) -> Shot | None:
    with working(bits):
        try:
            return search(Aim.of(pair, multiprecision(bits)), similar)
        except TooNearSpecialCase:
            raise
        except (ArithmeticError, AccuracyError):
            return None


class _Solver:
    def __init__(self, pair: Pair, digits: int) -> None:
        self._pair = pair
        self._distortion = growth_on(pair.ellipsoid).distortion
        self._goal, self._guard = goal_and_guard(pair.ellipsoid, digits)
        size = input_bits(*pair.start, *pair.target, *pair.ellipsoid.squares)
        self._max_bits = 2 * self._goal + _BASE_LIMIT_BITS + _LIMIT_BITS_PER_INPUT_BIT * size
        self._aim: Aim | None = None

    def aim(self, bits: int) -> Aim:
        """The two points and their local directions, with at least this precision."""
        if self._aim is None or self._aim.arithmetic.bits < bits:
            bits += -bits % 8 + 8  # rounded up, so that the next request seldom needs another
            with working(bits):
                self._aim = Aim.of(self._pair, multiprecision(bits))
        return self._aim

    def _check_limit(self, bits: int) -> None:
        if bits > 2 * self._goal + goal_bits(MAX_RESOLVED_PLACES):
            check_limit(self._pair, MAX_RESOLVED_PLACES, self._pair.fineness())

    def solve(self) -> _Path:
        if self._pair.on_equator or self._pair.on_one_meridian:
            path = self._in_plane()
            if path is not None:
                return path
        for shot in self._candidates():
            path = self._refine(shot)
            if path is not None:
                return path
        raise AccuracyError("no shortest path was found; please report these inputs")

    def _in_plane(self) -> _Path | None:
        """The path along the points' plane of symmetry, or None if that is not the shortest."""
        pair = self._pair
        bits = self._goal + self._guard
        if pair.antipodal and not pair.half_meridian:
            return None
        while bits <= self._max_bits:
            aim = self.aim(bits)
            bits = aim.arithmetic.bits
            with working(bits):
                azimuth, length, sine = plane_section(aim)
                if pair.half_meridian:
                    azimuth = gmpy2.const_pi()
                    sine = mpfr(1)
            lost = smallness(sine)
            correct_bits = bits - self._guard - lost
            if correct_bits < self._goal:  # the plane or the length is not resolved
                bits += min(lost, bits)
                continue
            self._check_limit(bits)
            # For nearly antipodal points, the extra bits were needed only to find the plane.
            path_bits = bits - lost if lost > _SEARCH_BITS > 2 * smallness(length) else bits
            with working(path_bits):
                aim = aim if path_bits == bits else Aim.of(pair, multiprecision(path_bits))
                shot = follow_section(aim, azimuth)
                if shot is None:
                    return None
                decided = smallness(shot.margin) < correct_bits - self._distortion
                if decided and shot.margin < 0:
                    return None
                is_tie = pair.half_meridian or pair.at_equator_conjugate
                if decided or is_tie or 2 * bits > self._max_bits:
                    leaving = aim.tangent(azimuth)
                    return _Path(shot.length, leaving, shot.tangent, not pair.antipodal)
            # The margin is likely to be about as small as the pair's distance from a special case.
            likely = self._goal + self._guard + lost + pair.fineness()
            bits = likely if bits < likely <= self._max_bits else 2 * bits
        raise AccuracyError(
            "the points are too close together to be told apart at the highest working precision"
        )

    def _candidates(self) -> Iterator[Shot]:
        """Approximate solutions, found at ever higher precision. The first is nearly always the right one."""
        try:
            shot = search(self.aim(self._goal + self._guard).in_floats())
        except (ArithmeticError, ValueError, AccuracyError):  # floats cannot resolve this case
            shot = None
        if shot is not None:
            yield shot
        # Unless it is next to a cusp, the path hardly changes when the pair is magnified.
        magnified = self._pair.magnified()
        similar = None
        if magnified and 2 * magnified.fineness() < self._pair.fineness():
            similar = _search(magnified, self._search_bits(magnified))
            yield from [similar] if similar else []
        bits = self._search_bits(self._pair)
        while bits <= self._max_bits:
            self._check_limit(bits)
            if shot := _search(self._pair, bits, similar):
                yield shot
            bits *= 2

    def _search_bits(self, pair: Pair) -> int:
        # Next to a cusp of the cut locus, the miss is proportional to the azimuth's error cubed.
        return _SEARCH_BITS + 2 * self._guard + 3 * pair.fineness()

    def _refine(self, shot: Shot) -> _Path | None:
        """Refine an approximate solution to all digits. The result is None if it is not the shortest path."""
        refinement = Refinement(shot, self.aim, self._guard)
        goal = self._goal
        while goal <= self._max_bits and (tangents := refinement.tangents(goal)):
            shot = refinement.shot
            resolved = refinement.correct - 2 * self._distortion
            if smallness(shot.margin) < resolved:
                return _Path(shot.length, *tangents, unique=True) if shot.margin > 0 else None
            # On the latitude of the cut locus, a margin that is not zero has a least size.
            least = SPARE_BITS + 2 * (refinement.focus + self._pair.fineness() + self._distortion)
            if self._pair.opposite_latitudes and resolved > least:
                return _Path(shot.length, *tangents, unique=False)
            goal *= 2
            self._check_limit(goal)
        return None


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
    """Solve the inverse problem: find the length and the azimuths of the shortest path between two points.

    It works for any two points, including antipodal ones. Inputs are taken exactly. A float counts
    as the decimal that it prints as, and a string may hold any number of digits, a ratio such as
    "1/3", or an angle such as "40:38:23N".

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
        The number of correct digits, from 1 to 100,000. The length has a relative error below
        10^-digits, and the azimuths are within 10^-digits rad of the exact values.

    Returns
    -------
    ShortestPath
        The length ``s`` in the unit of the semi-axes, the forward azimuths ``alpha0`` and
        ``alpha1`` in degrees, and whether the path is ``unique``. For points along the path, use
        ``between``.

    Raises
    ------
    InputError
        If an argument is not of the kind, or not in the range, that is given above.
    AccuracyError
        If the points miss a special configuration, such as being antipodal, by so little (less than
        about 1e-4500°) that the path cannot be resolved.

    Examples
    --------
    >>> import triaxmp as tx
    >>> tx.inverse(tx.Ellipsoid(1, 1, 1), 0, 0, 0, 90, digits=10)
    ShortestPath(s=1.5707963268, alpha0=90.00000000, alpha1=90.00000000, unique=True)

    The distance from New York to Singapore on WGS 84, in metres:

    >>> wgs84 = tx.Ellipsoid.named("wgs84")
    >>> ends = "40:38:23N", "73:46:44W", "1:21:33N", "103:59:22E"
    >>> tx.inverse(wgs84, *ends, system="geodetic", digits=25).text("s")
    '15347627.659635615126634115'
    """
    ellipsoid = checked_ellipsoid(ellipsoid)
    parsed_system = system_of(system)
    digits = checked_digits(digits)
    ends = (
        parsed_system.point(beta0, lam0, ("beta0", "lam0")),
        parsed_system.point(beta1, lam1, ("beta1", "lam1")),
    )
    return in_system(
        shortest_path(ellipsoid, parsed_system.frame, *ends, digits),
        ellipsoid,
        parsed_system,
        *ends,
    )


def own_azimuths(
    path: ShortestPath, ellipsoid: Ellipsoid, system: System, first: LatLon, second: LatLon
) -> tuple[Number, Number]:
    """The azimuths of a shortest path in the user's system, as rationals.

    A half angle at an umbilic depends on the side of y = 0 that the path lies on. That is the side
    of the path's other end.
    """
    alpha0, alpha1 = (to_rational(path.as_gmpy2()[name]) for name in ("alpha0", "alpha1"))
    leaving = system.own_azimuth(ellipsoid, *first, alpha0, side_of(second))
    return leaving, system.own_azimuth(ellipsoid, *second, alpha1, -side_of(first))


def in_system(
    path: ShortestPath, ellipsoid: Ellipsoid, system: System, *ends: LatLon
) -> ShortestPath:
    """A shortest path of the frame, with its azimuths as the user's system writes them."""
    if not system.renames:
        return path
    alpha0, alpha1 = own_azimuths(path, ellipsoid, system, *ends)
    return with_system_angles(path, system, alpha0=alpha0, alpha1=alpha1)


def shortest_path(
    ellipsoid: Ellipsoid, system: str, first: LatLon, second: LatLon, digits: int
) -> ShortestPath:
    """The shortest path between exact points of a frame."""
    if found := inverse_call(ellipsoid, system_of(system), digits).solve(*first, *second):
        length, alpha0, alpha1, _ = found
        return ShortestPath(
            Notation(digits, to_rational(length) ** 2), length, alpha0, alpha1, True
        )
    goal = goal_bits(digits)
    pair = Pair.arrange(ellipsoid, *in_ellipsoidal(ellipsoid, system, first, second, goal))
    bits = goal + _READOUT_BITS
    shape = shape_of(ellipsoid, bits)
    with working(bits):
        path = None if pair.equal else _Solver(pair, digits).solve()
        start, end = (place_in_degrees(shape, system, *point) for point in (first, second))
        if path is None:
            length = mpfr(0)
            tangents = start.north, start.north
            unique = False
        else:
            length = path.length * shape.size
            tangents = pair.restore(path.leaving, path.arriving)
            unique = path.unique
        alpha0 = to_degrees(*start.azimuth(tangents[0]), goal + 2)
        alpha1 = to_degrees(*end.azimuth(tangents[1]), goal + 2)
    notation = Notation(digits, to_rational(length) ** 2 or ellipsoid.squares[0])
    return ShortestPath(notation, length, alpha0, alpha1, unique)
