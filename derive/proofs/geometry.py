"""The differential geometry in ellipsoidal coordinates, against the printed position."""

from collections.abc import Iterator

import sympy as sp

from derive import printed
from derive.algebra import along, derivative, unfold
from derive.coordinates import RADICANDS, canonical
from derive.formula import Formula
from derive.proof import proof
from derive.proofs.tools import TRIAXIAL, holds
from derive.symbols import AXES, POINT, SINES, Ee2, Ex2, Ey2, alpha, beta, lam

_ANGLES = (beta, lam)
_POSITION = sp.Matrix(printed.POSITION)
_TANGENTS = [_POSITION.diff(angle) for angle in _ANGLES]
_PAIRS = ((0, 0), (0, 1), (1, 1))


def _in_sines(formula: Formula, result: sp.Expr) -> sp.Expr:
    kept = (*SINES, Ex2, Ey2, Ee2)
    return unfold(result, {name: value for name, value in formula.steps() if name not in kept})


@proof("the metric holds the products of the coordinate tangents, which are orthogonal")
def line_element(metric: Formula) -> bool:
    g11, g22 = metric.unfolded()
    return holds([_TANGENTS[i].dot(_TANGENTS[j]) for i, j in _PAIRS], [g11, 0, g22], *TRIAXIAL)


@proof("the Christoffel symbols are the tangential components of the position's second derivatives")
def second_derivatives(christoffel: Formula, metric: Formula, jacobian: Formula) -> Iterator[bool]:
    """Sines and radicands keep their names until the end, which saves most of the work."""
    tangents = sp.Matrix(3, 2, list(jacobian.results.values()))
    keys = [(k, i, j) for k in range(2) for i, j in _PAIRS]
    for symbol, (k, i, j) in zip(christoffel.results.values(), keys, strict=True):
        second = [derivative(entry, _ANGLES[j], RADICANDS | SINES) for entry in tangents[:, i]]
        expected = canonical(tangents[:, k].dot(second))
        found = _in_sines(christoffel, symbol) * _in_sines(metric, list(metric.results.values())[k])
        yield canonical(found) == expected


@proof("along each coordinate line the unit normal changes by its curvature times the tangent")
def rodrigues(principal_curvatures: Formula) -> Iterator[bool]:
    """With N = g/|g|, the claim dN = κ dr reads |g|² dg - (g·dg) g = κ |g|³ dr."""
    on_surface = dict(zip(POINT, _POSITION, strict=True))
    gradient = sp.Matrix([printed.S.diff(r).xreplace(on_surface) for r in POINT])
    square = gradient.dot(gradient)
    for curvature, angle in zip(principal_curvatures.unfolded(), _ANGLES, strict=True):
        change = gradient.diff(angle)
        turning = square * change - gradient.dot(change) * gradient
        expected = curvature * sp.sqrt(square) ** 3 * _POSITION.diff(angle)
        yield holds(turning, expected, *TRIAXIAL)


@proof("with those second derivatives of β and λ, the acceleration has no tangential component")
def no_tangential_acceleration(geodesic_rhs_ellipsoidal: Formula, christoffel: Formula) -> bool:
    """By the claim on the Christoffel symbols, that component is u''ᵏ + Γᵏᵢⱼ u'ⁱ u'ʲ."""
    rates = geodesic_rhs_ellipsoidal.arguments[2:4]
    products = [rates[0] ** 2, 2 * rates[0] * rates[1], rates[1] ** 2]
    expected = [*rates, *(-christoffel.unfolded().reshape(2, 3) * sp.Matrix(products))]
    return holds(geodesic_rhs_ellipsoidal.unfolded(), expected)


@proof("β and λ advance at unit speed in the azimuth α, and α keeps Liouville's constant")
def azimuth_form(geodesic_rhs_azimuth: Formula, metric: Formula) -> Iterator[bool]:
    dbeta, dlam, dalpha = geodesic_rhs_azimuth(*_ANGLES, alpha, *AXES)
    g11, g22 = metric.unfolded()
    components = [sp.sqrt(g11) * dbeta, sp.sqrt(g22) * dlam]
    yield holds(components, [sp.cos(alpha), sp.sin(alpha)], *TRIAXIAL)
    rates = {beta: dbeta, lam: dlam, alpha: dalpha}
    yield holds([along(printed.LIOUVILLE, rates)], [0], *TRIAXIAL)
