"""Many problems at once: NumPy arrays in, broadcast together, and float64 arrays out.

Each float counts at its exact binary value, and each result is a 17-digit solution that is rounded to
a double. A row with a NaN gives NaNs. With ``workers``, several threads share the rows.

>>> import triaxmp as tx
>>> tx.arrays.direct(tx.Ellipsoid(1, 1, 1), 0, 0, 90, [0.5, 1]).lam.tolist()
[28.64788975654116, 57.29577951308232]
"""

try:
    import numpy  # noqa: F401
except ModuleNotFoundError as error:
    raise ImportError('triaxmp.arrays needs NumPy: pip install "triaxmp[numpy]"') from error

from triaxmp.arrays.records import (
    Coordinates,
    GeodesicPoints,
    Points,
    Projected,
    ShortestPaths,
    Unprojected,
)
from triaxmp.arrays.solvers import direct, from_cartesian, inverse, project, to_cartesian, unproject

__all__ = [
    "Coordinates",
    "GeodesicPoints",
    "Points",
    "Projected",
    "ShortestPaths",
    "Unprojected",
    "direct",
    "from_cartesian",
    "inverse",
    "project",
    "to_cartesian",
    "unproject",
]
