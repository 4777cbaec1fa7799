"""The polynomials of the special cases, against what they stand for."""

from collections.abc import Iterator

import sympy as sp

from derive.formula import Formula
from derive.proof import proof
from derive.proofs.tools import SINES, holds, vanish
from derive.symbols import AXES, POINT, k2

_factor, _root = sp.symbols("factor root", positive=True)


@proof("the quadratic in squares has those roots, for any multiple of the squares")
def roots(quadratic_in_squares: Formula, unit_point: Formula) -> bool:
    squares = [_factor * component**2 for component in unit_point(*SINES, k2, 1 - k2)]
    upper, lower = k2 * SINES[1] ** 2, -(1 - k2) * SINES[2] ** 2
    expected = [_factor, -_factor * (upper + lower), _factor * upper * lower]
    return holds(quadratic_in_squares(*squares, k2, 1 - k2), expected)


@proof("R is the resultant, and p ξ + q is what is left of the quadratics without ξ²")
def resultant(common_root: Formula) -> Iterator[bool]:
    first, second = common_root.arguments[:3], common_root.arguments[3:]
    one, other = (sp.Poly(coefficients, _root).as_expr() for coefficients in (first, second))
    slope, offset, found = common_root.unfolded()
    yield vanish([found - sp.resultant(one, other, _root)])
    yield vanish([slope * _root + offset - (second[0] * one - first[0] * other)])


@proof("at those depths the normal meets the principal planes, and the radius the centre")
def depths(crossing_depths: Formula) -> Iterator[bool]:
    squares = [_factor * (r / axis) ** 2 for r, axis in zip(POINT, AXES, strict=True)]
    *to_planes, to_centre = crossing_depths(*squares, *(axis**2 for axis in AXES)) / _factor
    gradient = sp.Matrix([r / axis**2 for r, axis in zip(POINT, AXES, strict=True)])
    # The unit normal is gradient/|gradient|, and r - depth·normal is zero on the plane.
    planes = zip(to_planes, gradient, POINT, strict=True)
    yield vanish(depth2 * slope**2 - r**2 * gradient.dot(gradient) for depth2, slope, r in planes)
    yield vanish([to_centre - POINT.dot(POINT)])
