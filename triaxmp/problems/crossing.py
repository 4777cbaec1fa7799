"""Where two shortest paths cross."""

from collections.abc import Sequence
from typing import Any

from triaxmp.coordinates.systems import system_of
from triaxmp.ellipsoid import Ellipsoid
from triaxmp.errors import InputError
from triaxmp.files.schema import numbered_points, schema_of
from triaxmp.geodesic.between import Path, between
from triaxmp.numeric.types import Value
from triaxmp.problems.common.comparison import Solver
from triaxmp.problems.common.declaration import Problem
from triaxmp.records import Crossing


def paths_of(ellipsoid: Ellipsoid, angles: Sequence[Value], system: str, digits: int) -> list[Path]:
    """The shortest path from point 0 to 1, and from 2 to 3 if there are four. Each must be unique."""
    points = list(zip(angles[::2], angles[1::2], strict=True))
    paths = []
    for number, (lat, lon) in enumerate(points):  # checked here, so that an error names its column
        system_of(system).point(lat, lon, (f"beta{number}", f"lam{number}"))
    for first in range(0, len(points) - 1, 2):
        path = between(ellipsoid, *points[first], *points[first + 1], system=system, digits=digits)
        if not path.unique and path.shortest.as_gmpy2()["s"]:
            raise InputError(
                f"the shortest path from point {first} to point {first + 1} is not unique"
            )
        paths.append(path)
    return paths


def crossing(ellipsoid: Ellipsoid, *angles: Value, **options: Any) -> Crossing | None:
    first, second = paths_of(ellipsoid, angles, **options)
    return first.crossing(second)


class CrossingProblem(Problem):
    """Where two shortest paths meet.

    One path goes from point 0 to point 1, and the other from point 2 to point 3. Prints s s_other lat
    lon: the distance along each path, and the point where they meet. If they do not meet, it prints the
    word none. CSV and JSON Lines say so in the column crosses.
    """

    columns = schema_of("beta0 lam0 beta1 lam1 beta2 lam2 beta3 lam3", numbered_points)
    results = ("s", "s_other", "lat", "lon", "crosses")
    in_text = 4
    solver = Solver(crossing)

    def cells(self, record: Any, dms: bool) -> list[str]:
        if record is None:
            return ["", "", "", "", "false"]
        angles = (record.point.text(name, dms=dms) for name in ("lat", "lon"))
        return [record.text("s"), record.text("s_other"), *angles, "true"]


PROBLEM = CrossingProblem()
