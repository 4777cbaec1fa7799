"""Where two shortest paths cross."""

from typing import Any

from triaxmp.ellipsoid import Ellipsoid
from triaxmp.errors import InputError
from triaxmp.files.schema import numbered_points, schema_of
from triaxmp.geodesic.between import Path, between
from triaxmp.numeric.types import Value
from triaxmp.problems.common.comparison import Solver
from triaxmp.problems.common.declaration import Problem
from triaxmp.records import Crossing


def only_path(ellipsoid: Ellipsoid, first: int, *angles: Value, **options: Any) -> Path:
    """The shortest path from the point numbered ``first`` to the next. A choice of several is refused."""
    path = between(ellipsoid, *angles, **options)
    if not path.unique and vars(path.shortest)["s"]:
        raise InputError(f"the shortest path from point {first} to point {first + 1} is not unique")
    return path


def crossing(ellipsoid: Ellipsoid, *angles: Value, **options: Any) -> Crossing | None:
    first = only_path(ellipsoid, 0, *angles[:4], **options)
    return first.crossing(only_path(ellipsoid, 2, *angles[4:], **options))


class CrossingProblem(Problem):
    """Where the shortest path from point 0 to 1 meets that from 2 to 3.

    Prints s s_other lat lon: the distance along each path, and the point. If they do not meet, it
    prints none; CSV and JSON Lines have a column for that.
    """

    columns = schema_of("beta0 lam0 beta1 lam1 beta2 lam2 beta3 lam3", numbered_points)
    results, in_text = ("s", "s_other", "lat", "lon", "crosses"), 4
    solver = Solver(crossing)

    def cells(self, record: Any, dms: bool) -> list[str]:
        if record is None:
            return ["", "", "", "", "false"]
        angles = (record.point.text(name, dms=dms) for name in ("lat", "lon"))
        return [record.text("s"), record.text("s_other"), *angles, "true"]


PROBLEM = CrossingProblem()
