"""From one system of angles to another."""

from collections.abc import Mapping

from triaxmp.coordinates.conversions import convert
from triaxmp.files.schema import Schema, point_fields, schema_of
from triaxmp.numeric.types import Number
from triaxmp.problems.common.comparison import Solver
from triaxmp.problems.common.declaration import Arguments, Problem


class Convert(Problem):
    columns = schema_of("lat lon", point_fields, optional="height")
    results: tuple[str, ...] = ("lat", "lon", "height")
    solver = Solver(convert, prover="convert")
    has_command = False

    _directed = ("lat", "lon", "azi"), ("lat", "lon", "height", "azi")
    directed_columns = Schema(_directed[0], ("height",), _directed, point_fields)

    def arguments(self, row: Mapping[str, Number], system: str, target: str) -> Arguments:
        point = [row["lat"], row["lon"], row.get("height", 0)]
        return point, {"source": system, "target": target, "azimuth": row.get("azi")}


PROBLEM = Convert()
