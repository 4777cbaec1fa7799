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
    """The nearest point on a shortest path.

    The path goes from point 0 to point 1. Finds the point on it that is nearest to point 2, and prints
    s distance lat lon: how far along the path it is, how far from point 2, and its coordinates. CSV and
    JSON Lines add whether it is the only nearest point.
    """

    columns = schema_of("beta0 lam0 beta1 lam1 beta2 lam2", numbered_points)
    results = ("s", "distance", "lat", "lon", "unique")
    in_text = 4
    solver = Solver(nearest)

    def cells(self, record: Any, dms: bool) -> list[str]:
        angles = (record.point.text(name, dms=dms) for name in ("lat", "lon"))
        return [record.text("s"), record.text("distance"), *angles, record.text("unique").lower()]


PROBLEM = NearestProblem()
