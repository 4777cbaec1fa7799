"""The motion along a linear edge, against the derivative of the point that the solvers use."""

from collections.abc import Iterator

import sympy as sp

from derive.formula import Formula
from derive.linear_edges import d_beta, d_lam
from derive.proof import proof
from derive.proofs.tools import vanish
from derive.symbols import AXES, k2, kp2, vector

_SINES = sp.symbols("sin_lat cos_lat sin_lon cos_lon", real=True)


def _moves_with(
    motion: Formula, constants: tuple[sp.Expr, ...], point: sp.Matrix
) -> Iterator[bool]:
    sin_lat, cos_lat, sin_lon, cos_lon = _SINES
    by_lat = point.diff(sin_lat) * cos_lat - point.diff(cos_lat) * sin_lat
    by_lon = point.diff(sin_lon) * cos_lon - point.diff(cos_lon) * sin_lon
    found = motion(*_SINES, *constants, d_beta, d_lam)
    yield vanish(found[:3, 0] - point)
    yield vanish(found[3:6, 0] - by_lat * d_beta - by_lon * d_lam)
    *_, dx, dy, dz, speed = motion.results.values()
    yield speed == sp.sqrt(dx**2 + dy**2 + dz**2)


@proof("the velocity is the derivative of the surface point, and the speed is its length")
def by_ray(linear_edge_by_ray: Formula, surface_point: Formula) -> Iterator[bool]:
    constants = (*vector("g"), *AXES)
    yield from _moves_with(linear_edge_by_ray, constants, surface_point(*_SINES, *constants))


@proof("the velocity is the derivative of the point of Eqs. (3)-(7), and the speed is its length")
def ellipsoidal(linear_edge_ellipsoidal: Formula, unit_point: Formula) -> Iterator[bool]:
    point = sp.diag(*AXES) * unit_point(*_SINES, k2, kp2)
    yield from _moves_with(linear_edge_ellipsoidal, (k2, kp2, *AXES), point)
