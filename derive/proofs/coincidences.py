"""The polynomials of the special cases, against what they stand for."""

from collections.abc import Iterator

import sympy as sp

from derive.formula import Formula
from derive.proof import proof
from derive.proofs.tools import SINES, holds, vanish
from derive.symbols import AXES, POINT, alpha, k2, lam, vector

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


@proof("the gap is 1 - (depth/height)², where D is the squared depth times U1 + U2 + U3")
def gap(depth_gap: Formula) -> bool:
    depth, height = sp.symbols("depth height", positive=True)
    squares = vector("U")
    numerator, denominator = depth_gap(depth**2 * sum(squares), *squares, height)
    return vanish([numerator / denominator - (1 - (depth / height) ** 2)])


@proof("k2 is that of the semi-axes")
def ratio(k2_from_squares: Formula, shape_constants: Formula) -> bool:
    return vanish([k2_from_squares(*(axis**2 for axis in AXES))[0] - shape_constants(*AXES)[0]])


@proof("the direction is the point of the unit sphere, and U a positive multiple of the squares")
def squares(
    unit_direction: Formula, unit_squares: Formula, surface_point: Formula
) -> Iterator[bool]:
    direction, stretch = unit_direction(*SINES), vector("g")
    yield holds(direction, surface_point(*SINES, 1, 1, 1, 1, 1, 1))
    found = unit_squares(*direction, *(g**2 for g in stretch), *(axis**2 for axis in AXES))
    point = surface_point(*SINES, *stretch, *AXES)
    yield holds(found / sum(found), [(r / axis) ** 2 for r, axis in zip(point, AXES, strict=True)])
    yield all(square.is_nonnegative for square in found)


@proof("it is the difference of the squares of the two terms of a component of Eq. (57)")
def imbalance(pole_imbalance: Formula, q_vector: Formula, heading: Formula) -> Iterator[bool]:
    """The pole is on z, and east is any unit vector with z = 0. The other poles differ by a rotation."""
    east = (sp.cos(lam), sp.sin(lam), 0)
    north = q_vector(0, 0, 1, *east)
    by_east = heading(*east, *north, sp.sin(alpha), 0)
    by_north = heading(*east, *north, 0, sp.cos(alpha))
    for axis in range(2):
        found = pole_imbalance(_factor * north[axis] ** 2, _factor, sp.sin(alpha), sp.cos(alpha))
        yield holds(found / _factor, [by_east[axis] ** 2 - by_north[axis] ** 2])
