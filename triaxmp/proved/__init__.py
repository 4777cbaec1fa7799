"""Solvers with rigorous error bounds, in ball arithmetic. They need python-flint (the ``proof`` extra).

Each number of a result is a *ball*: a ``flint.arb``, with a midpoint and a radius, that is certain
to contain the exact answer. The ordinary solvers of ``triaxmp`` rely on error estimates that were
checked by experiment. These rely on no estimate, and take several hundred times as long.

python-flint computes at one global precision, so raise ``flint.ctx.prec`` before you compute with
the balls.
"""

try:
    import flint  # noqa: F401
except ModuleNotFoundError as error:
    raise ImportError('proofs need python-flint: pip install "triaxmp[proof]"') from error

from triaxmp.proved.audit import margins
from triaxmp.proved.coordinates.conversions import convert, from_cartesian, to_cartesian
from triaxmp.proved.geodesic.direct import direct, spread
from triaxmp.proved.geodesic.inverse.solver import inverse
from triaxmp.proved.records import (
    Coordinates,
    DirectedCoordinates,
    DirectedPoint,
    GeodesicPoint,
    Point,
    ShortestPath,
    Spread,
)

__all__ = [
    "Coordinates",
    "DirectedCoordinates",
    "DirectedPoint",
    "GeodesicPoint",
    "Point",
    "ShortestPath",
    "Spread",
    "convert",
    "direct",
    "from_cartesian",
    "inverse",
    "margins",
    "spread",
    "to_cartesian",
]
