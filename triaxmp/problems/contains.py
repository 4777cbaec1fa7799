"""Whether a point is in a region."""

from typing import Any

from triaxmp.coordinates.systems import system_of
from triaxmp.ellipsoid import Ellipsoid
from triaxmp.errors import InputError
from triaxmp.files.understood import described
from triaxmp.numeric.types import Value
from triaxmp.problems.common.comparison import Solver
from triaxmp.problems.common.declaration import Problem
from triaxmp.regions.polygon import VERTEX_COLUMNS
from triaxmp.regions.region_set import RegionSet
from triaxmp.regions.settings import are_alike


def contains(
    ellipsoid: Ellipsoid, lat: Value, lon: Value, *, system: str, region: RegionSet, **_: Any
) -> dict[int, str]:
    """The label of each feature that holds a point, by its number from 1."""
    own = system_of(system)
    for outline in region.outlines[:1]:
        if ellipsoid != outline.ellipsoid:
            bodies = f"{described(ellipsoid)}, but the region on {described(outline.ellipsoid)}"
            raise InputError(f"the point is on {bodies}")
        if not are_alike(ellipsoid, own, outline.system):
            systems = f"{own.frame}, but the region {outline.system.frame}"
            raise InputError(f"the point is {systems}; change it with `triaxmp convert` first")
    containing = region.containing(own.point(lat, lon, ("lat", "lon")))
    return {number + 1: region.labels[number] for number in containing}


class Contains(Problem):
    """Whether points are in the polygons of --region.

    Prints true or false. A point on the boundary counts as inside. CSV and JSON Lines add the number and
    the name of each feature that contains the point. The points must be on the region's body, and in its
    coordinate system.
    """

    columns = VERTEX_COLUMNS
    results = ("inside", "feature", "region")
    in_text = 1
    solver = Solver(contains)
    flags = ("region", "edges", "count", "plot")

    def cells(self, record: Any, dms: bool) -> list[str]:
        labels = "; ".join(filter(None, record.values()))
        return ["true" if record else "false", " ".join(map(str, record)), labels]


PROBLEM = Contains()
