"""From Jacobi's conformal map to the surface."""

from typing import TYPE_CHECKING

from triaxmp.coordinates.projection import unproject
from triaxmp.coordinates.systems import System
from triaxmp.ellipsoid import Ellipsoid
from triaxmp.files.schema import point_fields, schema_of
from triaxmp.problems.common.comparison import Comparison, Errors, Solver, distance, exact_fields
from triaxmp.problems.common.declaration import Problem
from triaxmp.problems.project import scale_miss

if TYPE_CHECKING:
    from triaxmp.problems.common.domains import Domain


class Unproject(Problem):
    columns = schema_of("x y", point_fields)
    results = ("lat", "lon", "scale")
    may_be_infinite = ("scale",)
    solver = Solver(unproject)
    has_command = False

    def domain(self, ellipsoid: Ellipsoid, system: System) -> "Domain":
        from triaxmp.problems.common.domains import PointsOfTheMap

        return PointsOfTheMap(ellipsoid, system, self.results[:2])

    def miss(self, theirs: Comparison) -> Errors:
        """The distance between their point of the surface and ours."""
        values = theirs.values
        true = theirs.solve(self.solver, values["x"], values["y"])
        lat, lam = exact_fields(true, "lat", "lon")
        apart = distance(theirs.located((values["lat"], values["lon"])), theirs.located((lat, lam)))
        return Errors(max(apart, scale_miss(theirs, true)))


PROBLEM = Unproject()
