"""Geodesics and coordinates on a triaxial ellipsoid, to any number of digits.

>>> import triaxmp as tx
>>> tx.inverse(tx.Ellipsoid(3, 2, 1), 0, 20, 30, 100, digits=10).unique
True
"""

import importlib
from typing import TYPE_CHECKING, Any

from triaxmp.coordinates import convert, from_cartesian, to_cartesian
from triaxmp.ellipsoid import Ellipsoid, bodies
from triaxmp.errors import AccuracyError, InputError, RunError, TriaxmpError
from triaxmp.geodesic.inverse import inverse
from triaxmp.geodesic.line import Line, direct, line
from triaxmp.records import Coordinates, GeodesicPoint, Point, ShortestPath, Spread

if TYPE_CHECKING:
    from triaxmp import paper, studies
    from triaxmp.studies.check import check
    from triaxmp.studies.sweep import sweep

__version__ = "0.1.0"

__all__ = [
    "AccuracyError",
    "Coordinates",
    "Ellipsoid",
    "GeodesicPoint",
    "InputError",
    "Line",
    "Point",
    "RunError",
    "ShortestPath",
    "Spread",
    "TriaxmpError",
    "bodies",
    "check",
    "convert",
    "direct",
    "from_cartesian",
    "inverse",
    "line",
    "paper",
    "studies",
    "sweep",
    "to_cartesian",
]


def __getattr__(name: str) -> Any:
    """Load the paper's methods and the studies on first use, which keeps start-up short."""
    if name in ("paper", "studies"):
        return importlib.import_module(f"triaxmp.{name}")
    if name in ("check", "sweep"):
        return getattr(importlib.import_module(f"triaxmp.studies.{name}"), name)
    raise AttributeError(f"module 'triaxmp' has no attribute {name!r}")
