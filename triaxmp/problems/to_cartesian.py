"""From angles and a height to Cartesian coordinates."""

from collections.abc import Mapping

from gmpy2 import mpfr

from triaxmp.coordinates.conversions import to_cartesian
from triaxmp.files.schema import point_answers
from triaxmp.numeric.types import Number
from triaxmp.problems.common.comparison import (
    Comparison,
    Errors,
    Solver,
    distance,
    position_in,
    rounded_vector,
)
from triaxmp.problems.common.declaration import Arguments
from triaxmp.problems.convert import Convert
from triaxmp.records import Record


class ToCartesian(Convert):
    results = ("x", "y", "z")
    direction_results = ("dx", "dy", "dz")
    solver = Solver(to_cartesian, prover="to_cartesian")

    graded = (*results, *direction_results)
    together = ("azi", *direction_results)
    answers = point_answers(("lat", "lon", "height", *results), together)
    rank = 2

    def arguments(self, row: Mapping[str, Number], system: str, target: str) -> Arguments:
        point, _ = super().arguments(row, system, target)
        return point, {"system": system, "azimuth": row.get("azi")}

    def direction_cells(self, record: Record, dms: bool) -> list[str]:
        return list(record.as_dict()["direction"])

    def miss(self, theirs: Comparison) -> Errors:
        values = theirs.values
        turns = []
        point = values["lat"], values["lon"]
        true = theirs.solve(self.solver, *point, values.get("height", 0))
        if given := theirs.given("dx", "dy", "dz"):
            (azimuth,) = theirs.meanings(point, values["azi"], arrives=False)
            ours = theirs.solve(self.solver, *point, azimuth=azimuth).direction
            turns.append(distance(given, rounded_vector(ours)))
        cartesian = mpfr(values["x"]), mpfr(values["y"]), mpfr(values["z"])
        return theirs.errors(distance(cartesian, position_in(true)), turns)


PROBLEM = ToCartesian()
