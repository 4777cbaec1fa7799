"""The stand-alone solvers, written once as ``ctx`` methods. ``derive.output`` translates them.

They work at the precision of their ``ctx``, with no guard bits and no exact arithmetic. Read them in
the order ``vectors``, ``angles``, ``surface``, ``conversions``, ``flow``, ``direct`` and ``inverse``.
"""

from derive.solvers.conversions import triaxial_from_cartesian, triaxial_to_cartesian
from derive.solvers.direct import triaxial_direct
from derive.solvers.inverse import triaxial_inverse
from derive.solvers.surface import (
    TRIAXIAL_ELLIPSOIDAL,
    TRIAXIAL_GEOCENTRIC,
    TRIAXIAL_GEODETIC,
    TRIAXIAL_PARAMETRIC,
)

__all__ = [
    "TRIAXIAL_ELLIPSOIDAL",
    "TRIAXIAL_GEOCENTRIC",
    "TRIAXIAL_GEODETIC",
    "TRIAXIAL_PARAMETRIC",
    "triaxial_direct",
    "triaxial_from_cartesian",
    "triaxial_inverse",
    "triaxial_to_cartesian",
]
