"""The inverse problem."""

from functools import partial

import gmpy2
from gmpy2 import mpfr, mpq

from triaxmp.coordinates.surface import ellipsoidal_place
from triaxmp.errors import InputError
from triaxmp.files.schema import path_answers, path_fields, schema_of
from triaxmp.geodesic.inverse.solver import inverse
from triaxmp.numeric.angles import sin_cos, to_degrees
from triaxmp.numeric.precision import to_rational
from triaxmp.numeric.types import Number
from triaxmp.numeric.vectors import difference, dot, norm
from triaxmp.problems import direct
from triaxmp.problems.common.comparison import (
    DIRECT,
    SPARE_DIGITS,
    SPREAD,
    SPREADS,
    Comparison,
    Errors,
    Solver,
    distance,
    exact_fields,
    position_in,
    rounded_vector,
    spread_miss,
)
from triaxmp.problems.common.declaration import Problem
from triaxmp.records import Record, ShortestPath

# Beyond this error of direction, in radians, their path may be another one that is as short.
_OTHER_PATH = 1e-6
_MOST_TURN = 0.1  # radians, up to which a miss is linear in the azimuth

# Each direction in an answer: its end of the path, 0 or 1, and the true azimuths that it may mean.
Directions = list[tuple[int, list[Number]]]


class Inverse(Problem):
    """The shortest path between two points.

    Prints alpha0 alpha1 s: the azimuths at the start and at the end, in degrees, and the length. CSV and JSON
    Lines add whether the path is unique.
    """

    columns = schema_of("beta0 lam0 beta1 lam1", path_fields)
    results = ("alpha0", "alpha1", "s", "unique")
    solver = Solver(inverse, prover="inverse")
    flags = ("full",)
    single_result = "s"
    has_well_conditioned_miss = True

    graded = ("s", "alpha0", *direct.ALSO_GRADED)
    answers = path_answers((*columns.required, "s"), graded[1:])
    together = direct.TANGENT
    rank = 1

    def cells(self, record: Record, dms: bool) -> list[str]:
        *numbers, unique = super().cells(record, dms)
        return [*numbers, "unknown" if unique == "None" else unique.lower()]

    def miss(self, theirs: Comparison) -> Errors:
        if theirs.values["s"] < 0:
            raise InputError("s is negative, but the length of a shortest path cannot be")
        true = theirs.solve(self.solver, *theirs.point(0), *theirs.point(1))
        (s,) = exact_fields(true, "s")
        directions = [
            (end, theirs.meanings(theirs.point(end), azimuth, arrives=end == 1))
            for end in (0, 1)
            for azimuth in theirs.written_azimuths(end)
        ]
        off_the_surface = 0
        if vector := theirs.given(*direct.TANGENT):
            place = theirs.place(theirs.point(1))
            azimuth = to_rational(to_degrees(*place.azimuth(vector)))
            directions.append((1, [azimuth]))
            off_the_surface = distance(vector, place.heading(*sin_cos(azimuth)))
        length = mpfr(abs(s - theirs.values["s"]))
        spreads = _inverse_spreads(
            theirs, true, directions[0][1] if "alpha0" in theirs.values else []
        )
        if not directions or not s:
            return Errors(length, spreads=spreads)
        miss = max(_miss_along_the_path(theirs, directions, s), off_the_surface * theirs.shape.size)
        if theirs.miss_only:
            return Errors(length, None, miss, spreads)
        ours = [
            theirs.place(theirs.point(end)).heading(*sin_cos(to_rational(azimuth)))
            for end, azimuth in enumerate((true.alpha0, true.alpha1))
        ]
        direction = max(
            theirs.turn(theirs.point(end), meant, ours[end]) for end, meant in directions
        )
        if direction > _OTHER_PATH or not true.unique:
            resolution = mpq(1, 10) ** (theirs.digits - SPARE_DIGITS - 2)  # of their numbers
            slack = max(2 * length, s * resolution)
            direction = min(
                direction, _error_against_nearest_geodesic(theirs, directions, s, slack)
            )
        return Errors(length, max(direction, off_the_surface), miss, spreads)


def _mirror_image(theirs: Comparison, azimuth: Number) -> Number:
    """The azimuth of the second shortest path, which is 180° - α in the ellipsoidal system."""
    place = theirs.place(theirs.point(0))
    _, frame = ellipsoidal_place(theirs.shape, place.position)
    sine, cosine = frame.azimuth(place.heading(*sin_cos(azimuth)))
    return to_rational(to_degrees(*place.azimuth(frame.heading(sine, -cosine))))


def _inverse_spreads(
    theirs: Comparison, true: ShortestPath, given: list[Number]
) -> dict[str, Number] | None:
    """The errors of m12, M12 and M21: along their own path, or else along the nearest of ours."""
    if theirs.values.keys().isdisjoint((*SPREADS, "S12")):
        return None
    ours = to_rational(true.alpha0)
    azimuths = given or ([ours] if true.unique else [ours, _mirror_image(theirs, ours)])
    options = filter(None, (theirs.spread_errors(a, to_rational(true.s)) for a in azimuths))
    return min(options, key=lambda errors: spread_miss(errors, theirs.shape.size), default=None)


def _miss_along_the_path(theirs: Comparison, directions: Directions, s: Number) -> Number:
    """Follow each direction for the true length. All must arrive, and be one path on the way.

    Between conjugate points many paths arrive, so they are also compared at their middles.
    """
    worst = 0
    first_middle = None
    for end, azimuths in directions:
        target = theirs.located(theirs.point(1 - end))
        length = -s if end else s
        options = []
        for azimuth in azimuths:
            follow = partial(theirs.reached, theirs.point(end), azimuth)
            middle = follow(length / 2)
            arrival = follow(length)
            apart = distance(middle, first_middle or middle)
            options.append((max(distance(arrival, target), apart), middle))
        miss, middle = min(options)
        worst = max(worst, miss)
        first_middle = first_middle or middle
    return worst


def _error_against_nearest_geodesic(
    theirs: Comparison, directions: Directions, s: Number, slack: Number
) -> Number:
    """The direction error against the geodesic nearest to theirs. Infinite if that is not as short."""
    (first, (azimuth, *_)), *others = directions
    path = (*theirs.point(first), azimuth, -s if first else s)
    end = theirs.solve(DIRECT, *path)
    reduced_length = abs(to_rational(theirs.solve(SPREAD, *path).reduced_length))
    tangents = {first: theirs.place(path[:2]).heading(*sin_cos(azimuth))}
    tangents[1 - first] = rounded_vector(end.direction)
    offset = difference(theirs.located(theirs.point(1 - first)), position_in(end))
    miss = norm(offset, gmpy2)
    noise = theirs.shape.size * mpq(1, 10) ** (theirs.digits - 2)
    turn = miss / reduced_length if miss > noise and reduced_length else mpfr(0)
    ahead = abs(dot(offset, tangents[1 - first]))
    if ahead > slack + noise + 2 * miss * turn or turn > _MOST_TURN:
        return gmpy2.inf()
    return max([turn, *(theirs.turn(theirs.point(e), meant, tangents[e]) for e, meant in others)])


PROBLEM = Inverse()
