"""The conversion without cancellation, against the paper's formulas."""

from collections.abc import Iterator

import sympy as sp

from derive import printed
from derive.formula import Formula
from derive.proof import proof
from derive.proofs.tools import OFF_THE_POLES, SINES, holds
from derive.symbols import AXES, alpha, k2


@proof("the scaled formulas are Eqs. (2)-(7), (59)-(61) and (80) as printed")
def scaled(
    unit_point: Formula,
    east_direction: Formula,
    scaled_liouville: Formula,
    shape_constants: Formula,
) -> Iterator[bool]:
    shape = (printed.Ey**2 / printed.Ex**2, printed.Ee**2 / printed.Ex**2)
    yield holds(shape_constants.unfolded(), shape)
    yield holds(sp.diag(*AXES) * unit_point(*SINES, *shape), printed.POSITION)
    east = east_direction(*SINES, *shape, *AXES) * printed.Ex / sp.sqrt(printed.F * printed.T2)
    yield holds(east, printed.P_ELLIPSOIDAL)
    gamma = scaled_liouville(SINES[1], SINES[2], sp.sin(alpha), sp.cos(alpha), *shape)
    yield holds(gamma * printed.Ex**2, [printed.LIOUVILLE])


@proof("the stable conversion inverts the coordinates, for |β| < 90° and 0 < k2 < 1")
def inverts(
    unit_point: Formula,
    stable_quadratic: Formula,
    stable_angles_off_arc: Formula,
    stable_angles_near_arc: Formula,
) -> Iterator[bool]:
    point = unit_point(*SINES, k2, 1 - k2)
    upper, lower = k2 * SINES[1] ** 2, -(1 - k2) * SINES[2] ** 2
    roots = (upper + lower, upper - lower)
    domain = (*OFF_THE_POLES, 1 - k2, upper - lower)  # the last is a sum of squares
    yield holds(stable_quadratic(*point, k2, 1 - k2), roots, *domain)
    for angles in (stable_angles_off_arc, stable_angles_near_arc):
        expected = [*SINES[:2], abs(SINES[2]), SINES[3]]
        yield holds(angles(*point, *roots, k2, 1 - k2), expected, *domain)
