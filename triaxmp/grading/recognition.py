"""Recognising from a table's columns which problem it answers, and which known file format it has."""

from collections.abc import Collection, Mapping, Sequence
from dataclasses import replace

import gmpy2

import triaxmp.problems as problems
from triaxmp.coordinates.systems import system_of
from triaxmp.ellipsoid import Ellipsoid
from triaxmp.errors import InputError
from triaxmp.files.schema import AXES, GEOD3TEST, GEODTEST, SETTINGS, Row, Schema, own_ellipsoid
from triaxmp.numeric.exact import exact
from triaxmp.numeric.precision import working
from triaxmp.numeric.types import Number
from triaxmp.problems.common.declaration import Problem

_SHORT_RADII = 1e-3  # the arc of a shorter line may be printed as zero


def _answers(problem: Problem) -> Schema:
    assert problem.answers
    return problem.answers


def used_fields(problem: Problem, fields: Collection[str]) -> set[str]:
    """The fields of a row that its grade rests on."""
    schema = _answers(problem)
    used = {*schema.required, *schema.optional, *AXES, *SETTINGS}.intersection(fields)
    return used if used.issuperset(problem.together) else used.difference(problem.together)


def has_an_area(values: Mapping[str, str], ellipsoid: Ellipsoid, system: str) -> bool:
    """Whether S12 means anything in a row. It is defined on an oblate spheroid with its own pole."""
    try:
        return (own_ellipsoid(values) or ellipsoid).oblate and not system_of(system).x_pole
    except InputError:  # grading the row will report it
        return False


def schema_for(problem: Problem | None) -> Schema:
    """The columns of a problem with its answer. With no problem named, a header may be that of any."""
    if problem is not None:
        return _answers(problem)
    alternatives = tuple(map(_answers, problems.graded()))
    return replace(alternatives[0], required=("beta0", "lam0", "s"), alternatives=alternatives)


def problem_of(fields: Sequence[str]) -> Problem:
    """The problem that some columns answer.

    If several fit, it is the one whose inputs are the first columns.
    """
    graded = problems.graded()
    fitting = [one for one in graded if set(_answers(one).required).issubset(fields)] or graded
    asked = [field for field in fields if field not in (*AXES, *SETTINGS)]
    for problem in fitting:
        if set(asked[: len(problem.columns.required)]) == set(problem.columns.required):
            return problem
    return fitting[0]


def _fits_geodtest_better(s: Number, last_three: Sequence[Number], ellipsoid: Ellipsoid) -> bool:
    """Whether three numbers are more like a12 m12 S12 than m12 M12 M21, on a sphere of radius ax."""
    eighth, ninth, tenth = last_three
    with working(53):
        radius = gmpy2.sqrt(ellipsoid.squares[0])
        arc = s / radius
        sine, cosine = gmpy2.sin_cos(arc)
        geodtest_misfit = abs(gmpy2.radians(gmpy2.mpfr(eighth)) - arc) + abs(ninth / radius - sine)
        geod3test_misfit = abs(eighth / radius - sine) + abs(ninth - cosine) + abs(tenth - cosine)
    return bool(geodtest_misfit < geod3test_misfit)


def _has_an_arc(values: Mapping[str, str], ellipsoid: Ellipsoid) -> bool:
    """Whether the eighth number is about the arc of the length s, in degrees."""
    try:
        s = ellipsoid.distance(values["s"])
        last_three = [exact(values[field], "") for field in GEOD3TEST[-3:]]
    except (InputError, KeyError):
        return False
    radii = ellipsoid.rough_ratio(s)
    eighth = abs(last_three[0])
    is_too_short = eighth == 0 and radii < _SHORT_RADII
    has_the_size = 25 * radii < eighth < 120 * radii  # a radian is 57°
    # A reduced length can have that size too, as it has on all short lines if ax is near 57.
    return (is_too_short or has_the_size) and _fits_geodtest_better(s, last_three, ellipsoid)


def is_geodtest(sample: Sequence[Row], ellipsoid: Ellipsoid) -> bool:
    """Whether ten columns are GeodTest's. The eighth is an arc there, and a length in Geod3Test."""
    ten = [row.values for row in sample if tuple(row.values) == GEOD3TEST]
    return 2 * sum(_has_an_arc(values, ellipsoid) for values in ten) >= len(ten) > 0


def as_geodtest(row: Row) -> Row:
    if tuple(row.values) != GEOD3TEST:
        return row
    return row._replace(values=dict(zip(GEODTEST, row.values.values(), strict=True)))
