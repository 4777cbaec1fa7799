"""The point of a shortest path that is nearest to a given one."""

from typing import Any

from triaxmp.ellipsoid import Ellipsoid
from triaxmp.files.schema import numbered_points, schema_of
from triaxmp.numeric.types import Value
from triaxmp.problems.common.comparison import Solver
from triaxmp.problems.common.declaration import Problem
from triaxmp.problems.crossing import paths_of
from triaxmp.records import Nearest


def nearest(ellipsoid: Ellipsoid, *angles: Value, **options: Any) -> Nearest:
    (path,) = paths_of(ellipsoid, angles, **options)
    return path.nearest(*angles[4:])


class NearestProblem(Problem):
    """The point of a shortest path that is nearest to another point.

    The path goes from point 0 to 1, and the other is point 2. Prints s distance lat lon: how far along
    the path the nearest point is, how far from point 2, and its place.
    CSV and JSON Lines add whether it is the only one.
    """

    columns = schema_of("beta0 lam0 beta1 lam1 beta2 lam2", numbered_points)
    results, in_text = ("s", "distance", "lat", "lon", "unique"), 4
    solver = Solver(nearest)

    def cells(self, record: Any, dms: bool) -> list[str]:
        angles = (record.point.text(name, dms=dms) for name in ("lat", "lon"))
        return [record.text("s"), record.text("distance"), *angles, record.text("unique").lower()]


PROBLEM = NearestProblem()
