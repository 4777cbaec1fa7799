"""From Cartesian coordinates to angles and a height."""

from collections.abc import Mapping
from typing import TYPE_CHECKING

import gmpy2
from gmpy2 import mpfr

from triaxmp.coordinates.conversions import from_cartesian
from triaxmp.coordinates.systems import System
from triaxmp.ellipsoid import Ellipsoid
from triaxmp.files.schema import point_answers, point_fields, schema_of
from triaxmp.numeric.angles import sin_cos, to_degrees
from triaxmp.numeric.precision import to_rational
from triaxmp.numeric.types import Number
from triaxmp.problems.common.comparison import (
    Comparison,
    Errors,
    Solver,
    distance,
    exact_fields,
    position_in,
)
from triaxmp.problems.common.declaration import Arguments, Problem
from triaxmp.problems.to_cartesian import ToCartesian

if TYPE_CHECKING:
    from triaxmp.problems.common.domains import Domain


class FromCartesian(Problem):
    columns = schema_of("x y z", point_fields)
    results = ("lat", "lon", "height")
    solver = Solver(from_cartesian, prover="from_cartesian")
    has_command = False

    directed_columns = schema_of("x y z dx dy dz", point_fields)

    graded = (*results, "azi")
    together = ToCartesian.together
    answers = point_answers((*columns.required, *results), together)
    rank = 3

    def arguments(self, row: Mapping[str, Number], system: str, target: str) -> Arguments:
        direction = [row["dx"], row["dy"], row["dz"]] if "dx" in row else None
        return [row["x"], row["y"], row["z"]], {"system": target, "direction": direction}

    def domain(self, ellipsoid: Ellipsoid, system: System) -> "Domain":
        from triaxmp.problems.common.domains import PointsInSpace

        return PointsInSpace(ellipsoid, system, self.results)

    def miss(self, theirs: Comparison) -> Errors:
        """Their foot point and their height, against ours."""
        values = theirs.values
        turns = []
        along = (values["dx"], values["dy"], values["dz"]) if "azi" in values else None
        true = theirs.solve(self.solver, *(values[name] for name in "xyz"), direction=along)
        lat, lon, height = exact_fields(true, *self.results)
        x, y, z = position_in(theirs.solve(ToCartesian.solver, lat, lon))
        # A point deep inside, in the equator's plane, has two nearest surface points, north and south.
        feet = [(x, y, z)] if values["z"] else [(x, y, z), (x, y, -z)]
        given = position_in(theirs.solve(ToCartesian.solver, values["lat"], values["lon"]))
        across = min(distance(foot, given) for foot in feet)
        length = gmpy2.hypot(across, mpfr(values.get("height", height) - height))
        if along:
            ours = lat, lon, to_rational(true.azimuth)
            angles = values["lat"], values["lon"], values["azi"]
            place = theirs.place(angles[:2])
            level = place.heading(*sin_cos(to_rational(to_degrees(*place.azimuth(along)))))
            least = across / theirs.shape.size
            turns.append(theirs.turn_of_a_result(angles, ours, level, least, False))
        return theirs.errors(length, turns)


PROBLEM = FromCartesian()
