"""Polynomials that vanish in special cases, so that exact arithmetic can recognise those cases.

A point of the surface is given by any positive multiple (U1, U2, U3) of the squares of
(x/ax, y/ay, z/b). That needs no square root and no division.
"""

import sympy as sp

from derive.algebra import unfold
from derive.formula import Formula, derived, named
from derive.stable import quadratic
from derive.surface import SHAPE
from derive.symbols import AXES, UNIT_POINT, Ex2, Ey2, ca, k2, kp2, sa, vector
from derive.systems import DIRECTION, SINES, height

U = vector("U")
SQUARED_AXES = sp.symbols("ax2 ay2 b2", positive=True)


def _quadratic_in_squares() -> Formula:
    squares = {component**2: square for component, square in zip(UNIT_POINT, U, strict=True)}
    _, linear, constant = (c.subs(squares) for c in quadratic().all_coeffs())
    return Formula(
        "quadratic_in_squares",
        "Eq. (8) shifted and scaled to A ξ² + B ξ + C, whose roots are k2 cos²β and -kp2 sin²λ.",
        (*U, k2, kp2),
        named("A B C", (sum(U), linear, constant)),
    )


def _common_root() -> Formula:
    root = sp.Symbol("root")
    first, second = (sp.symbols(f"A{i} B{i} C{i}", real=True) for i in (1, 2))
    one, other = (sp.Poly(coefficients, root) for coefficients in (first, second))
    slope, offset = (one * second[0] - other * first[0]).all_coeffs()
    p, q = sp.symbols("p q", real=True)
    cross_term = first[1] * second[2] - second[1] * first[2]
    return Formula(
        "common_root",
        "The resultant R of two quadratics. If it is zero, their common root solves p ξ + q = 0.",
        (*first, *second),
        {"p": p, "q": q, "R": q**2 + p * cross_term},
        {p: slope, q: offset},
    )


def _crossing_depths() -> Formula:
    """The normal is along (x/ax², y/ay², z/b²), and meets x = 0 after ax² times that vector."""
    gradient2 = sum(square / axis2 for square, axis2 in zip(U, SQUARED_AXES, strict=True))
    radius2 = U.dot(sp.Matrix(SQUARED_AXES))
    return Formula(
        "crossing_depths",
        "The squared depths of the coordinate planes and of the centre, times U1 + U2 + U3.",
        (*U, *SQUARED_AXES),
        named("D1 D2 D3 D0", (*(axis2**2 * gradient2 for axis2 in SQUARED_AXES), radius2)),
    )


def _depth_gap() -> Formula:
    depth = sp.Symbol("D", positive=True)
    return Formula(
        "depth_gap",
        "1 - (depth/height)², as a numerator and a denominator, for a D of crossing_depths.",
        (depth, *U, height),
        named("gap size", (height**2 * sum(U) - depth, height**2 * sum(U))),
    )


def _unit_squares() -> Formula:
    """The surface point is a multiple of (g1 d1, g2 d2, g3 d3), as in ``systems.py``."""
    direction = vector("d")
    stretch_squared = vector("G")
    parts = zip(direction, stretch_squared, SQUARED_AXES, strict=True)
    return Formula(
        "unit_squares",
        "The scaled squares U of the point of Eq. (1) whose latitude and longitude have the direction d.",
        (*direction, *stretch_squared, *SQUARED_AXES),
        named("U1 U2 U3", (d**2 * G / axis2 for d, G, axis2 in parts)),
    )


def _pole_imbalance() -> Formula:
    """At a pole, east and north are parallel to the plane z = 0, and at right angles."""
    along_axis, size = sp.symbols("N size", positive=True)
    return Formula(
        "pole_imbalance",
        "(east·sin α)² - (north·cos α)² of Eq. (57) along the x or the y axis at a pole, times size.",
        (along_axis, size, sa, ca),
        {"excess": (size - along_axis) * sa**2 - along_axis * ca**2},
    )


def formulas() -> list[Formula]:
    in_squares = {axis**2: square for axis, square in zip(AXES, SQUARED_AXES, strict=True)}
    ratio = unfold(Ey2 / Ex2, SHAPE).subs(in_squares)
    return [
        *derived(
            _quadratic_in_squares(),
            Formula(
                "k2_from_squares",
                "The shape parameter k² = Ey2/Ex2 of Eq. (2), from the squared semi-axes.",
                SQUARED_AXES,
                {"k2": ratio},
            ),
        ),
        Formula(
            "unit_direction",
            "The unit vector that has a latitude and a longitude.",
            SINES,
            named("d1 d2 d3", DIRECTION),
        ),
        _unit_squares(),
        _common_root(),
        _crossing_depths(),
        _depth_gap(),
        _pole_imbalance(),
    ]
