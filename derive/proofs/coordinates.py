"""The coordinates and the paper's two conversions, against the paper."""

from collections.abc import Iterator

import sympy as sp

from derive import printed
from derive.algebra import unfold
from derive.coordinates import roots
from derive.formula import Formula
from derive.proof import proof
from derive.proofs.tools import OFF_THE_POLES, holds
from derive.surface import SHAPE
from derive.symbols import SINES, ax, ay


@proof("the position and its Jacobian are Eqs. (3)-(7) and (22)-(27) as printed")
def position(cartesian: Formula, jacobian: Formula) -> Iterator[bool]:
    yield holds(cartesian.unfolded(), printed.POSITION)
    yield holds(jacobian.unfolded(), printed.JACOBIAN)


@proof("on an oblate spheroid they are the printed ones with ay = ax, for |β| < 90°")
def oblate(cartesian_oblate: Formula, jacobian_oblate: Formula) -> Iterator[bool]:
    for own, whole in ((cartesian_oblate, printed.POSITION), (jacobian_oblate, printed.JACOBIAN)):
        yield holds(own.unfolded(), [entry.subs(ay, ax) for entry in whole], *OFF_THE_POLES)


@proof("the exact conversion is Eqs. (9)-(16) as printed")
def exact_conversion(
    quadratic_coefficients: Formula, quadratic_roots: Formula, angles_from_roots: Formula
) -> Iterator[bool]:
    yield holds(quadratic_coefficients.unfolded(), [printed.C1, printed.C0])
    yield holds(quadratic_roots.unfolded(), [printed.SMALLER_ROOT, printed.LARGER_ROOT])
    found = [unfold(root, SHAPE | SINES) for root in roots().values()]
    yield holds(found, [printed.T1, printed.T2, printed.F])
    angles = list(angles_from_roots.unfolded())
    yield all(isinstance(angle, sp.atan2) for angle in angles)
    yield holds([a.args[0] / a.args[1] for a in angles], [printed.TAN_BETA, printed.TAN_LAM])


@proof("the least-squares step solves the normal equations, Eqs. (20) and (29)-(33)")
def least_squares(least_squares_step: Formula) -> Iterator[bool]:
    arguments, result = least_squares_step.arguments, least_squares_step.unfolded()
    J, misclosure = sp.Matrix(3, 2, arguments[:6]), sp.Matrix(arguments[6:])
    residuals, inverse = sp.Matrix(result[2:5]), sp.Matrix(2, 2, [result[i] for i in (6, 7, 7, 8)])
    yield holds(J * sp.Matrix(result[:2]), misclosure + residuals)
    yield holds(J.T * residuals, [0, 0])
    yield sp.expand(result[5] - residuals.dot(residuals), deep=False) == 0
    yield holds(inverse * J.T * J, sp.eye(2))
