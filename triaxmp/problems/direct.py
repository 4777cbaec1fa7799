"""The direct problem."""

from collections.abc import Collection

from triaxmp.files.schema import path_answers, path_fields, schema_of
from triaxmp.problems.common.comparison import (
    DIRECT,
    Comparison,
    Errors,
    distance,
    exact_fields,
    position_in,
    rounded_vector,
)
from triaxmp.problems.common.declaration import Problem
from triaxmp.records import Record

_ANGLES = ("beta1", "lam1")
_POSITION = ("x1", "y1", "z1")
TANGENT = ("dx1", "dy1", "dz1")
# Further columns that an answer to the direct or the inverse problem may have.
ALSO_GRADED = ("alpha1", "back_alpha1", "m12", "M12", "M21", "S12", *TANGENT)


class Direct(Problem):
    """The end of a geodesic, from its start, azimuth and length.

    Prints beta1 lam1 alpha1: the latitude, longitude and azimuth at the end, in degrees. CSV and JSON
    Lines add its Cartesian coordinates x1 y1 z1.
    """

    columns = schema_of("beta0 lam0 alpha0 s", path_fields)
    results = (*_ANGLES, "alpha1", *_POSITION)
    solver = DIRECT
    flags = ("unroll", "full")

    graded = (*_ANGLES, *_POSITION, *ALSO_GRADED)
    answers = path_answers(columns.required, graded)
    together = TANGENT
    rank = 0  # a right answer to the inverse problem is one to this too, so it is the safe guess

    def cells(self, record: Record, dms: bool) -> list[str]:
        return [record.text(column.removesuffix("1"), dms=dms) for column in self.results]

    def missing_answer(self, fields: Collection[str]) -> str | None:
        begun = [end for end in (_ANGLES, _POSITION) if not set(end).isdisjoint(fields)]
        fault = super().missing_answer(fields)
        if fault or (begun and all(set(end).issubset(fields) for end in begun)):
            return fault
        return (
            "there is no answer to grade: "
            "give the latitude and the longitude of the end point, or x1, y1 and z1"
        )

    def miss(self, theirs: Comparison) -> Errors:
        start = theirs.point(0)
        s = theirs.values["s"]
        (azimuth,) = theirs.meanings(start, theirs.values["alpha0"], arrives=False)
        true = theirs.solve(self.solver, *start, azimuth, s)
        ours = tuple(exact_fields(true, "beta", "lam", "alpha"))
        tangent = rounded_vector(true.as_gmpy2()["direction"])
        # If they give the end only as x, y and z, their azimuth is taken at our end point.
        point = ours[:2]
        ends = []
        if "beta1" in theirs.values:
            point = theirs.point(1)
            ends.append(theirs.located(point))
        if cartesian := theirs.given(*_POSITION):
            ends.append(cartesian)
        length = max(distance(end, position_in(true)) for end in ends)
        least = length / theirs.shape.size
        azimuths = theirs.written_azimuths(1)
        turns = [theirs.turn_of_a_result((*point, a), ours, tangent, least, True) for a in azimuths]
        if given := theirs.given(*TANGENT):
            turns.append(distance(given, tangent))
        return theirs.errors(length, turns, theirs.spread_errors(azimuth, s))


PROBLEM = Direct()
