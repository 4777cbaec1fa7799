"""Geodesics and coordinates on a triaxial ellipsoid, to any number of digits.

Make an ``Ellipsoid``, and pass it to a solver such as ``direct``, ``inverse`` or ``convert``.
Angles are in degrees, and lengths in the unit of the semi-axes ax ≥ ay ≥ b. Each solver takes its
inputs exactly, and returns a record whose fields are correct to the ``digits`` that you ask for.

>>> import triaxmp as tx
>>> tx.inverse(tx.Ellipsoid(3, 2, 1), 0, 20, 30, 100, digits=10)
ShortestPath(s=3.6588361800, alpha0=56.69193361, alpha1=102.47076455, unique=True)
"""

import importlib
from typing import TYPE_CHECKING, Any

from triaxmp.compatibility import moved
from triaxmp.ellipsoid import Ellipsoid, bodies
from triaxmp.errors import AccuracyError, InputError, RunError, TriaxmpError
from triaxmp.geodesic.direct.line import Line, direct, line
from triaxmp.record_tables import RecordList, to_dataframe
from triaxmp.records import (
    Coordinates,
    Crossing,
    DirectedCoordinates,
    DirectedPoint,
    GeodesicPoint,
    Nearest,
    Point,
    Polygon,
    Projected,
    ShortestPath,
    Spread,
    Unprojected,
)
from triaxmp.version import VERSION

if TYPE_CHECKING:
    from triaxmp import arrays as arrays
    from triaxmp import paper, studies, testing
    from triaxmp import proved as proved
    from triaxmp.coordinates.conversions import convert, from_cartesian, to_cartesian
    from triaxmp.coordinates.projection import project, unproject
    from triaxmp.geodesic.between import Path, between
    from triaxmp.geodesic.inverse.solver import inverse
    from triaxmp.grading.check import check
    from triaxmp.regions.polygon import polygon
    from triaxmp.regions.region import Region, region
    from triaxmp.studies.sweep import sweep

__version__ = VERSION

__all__ = [
    "AccuracyError",
    "Coordinates",
    "Crossing",
    "DirectedCoordinates",
    "DirectedPoint",
    "Ellipsoid",
    "GeodesicPoint",
    "InputError",
    "Line",
    "Nearest",
    "Path",
    "Point",
    "Polygon",
    "Projected",
    "RecordList",
    "Region",
    "RunError",
    "ShortestPath",
    "Spread",
    "TriaxmpError",
    "Unprojected",
    "between",
    "bodies",
    "check",
    "convert",
    "direct",
    "from_cartesian",
    "inverse",
    "line",
    "paper",
    "polygon",
    "project",
    "region",
    "studies",
    "sweep",
    "testing",
    "to_cartesian",
    "to_dataframe",
    "unproject",
]

# The module of each name that is imported on first use, which keeps the start-up time short.
_LAZY_NAMES = {
    **dict.fromkeys(("convert", "from_cartesian", "to_cartesian"), "coordinates.conversions"),
    **dict.fromkeys(("project", "unproject"), "coordinates.projection"),
    **dict.fromkeys(("Path", "between"), "geodesic.between"),
    "inverse": "geodesic.inverse.solver",
    "polygon": "regions.polygon",
    **dict.fromkeys(("Region", "region"), "regions.region"),
    "check": "grading.check",
    "sweep": "studies.sweep",
}


def _load(name: str) -> Any:
    if name not in _LAZY_NAMES:
        return moved.attribute(__name__, name)
    globals()[name] = getattr(importlib.import_module(f"triaxmp.{_LAZY_NAMES[name]}"), name)
    return globals()[name]


def __dir__() -> list[str]:
    return sorted({*globals(), *__all__})


if not TYPE_CHECKING:  # a type checker should still report unknown names
    __getattr__ = _load
