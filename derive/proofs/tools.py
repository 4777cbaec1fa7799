"""What the proofs share: tests of equality, and the equations of a geodesic."""

from collections.abc import Iterable
from functools import cache
from typing import NamedTuple

import sympy as sp

from derive import catalog
from derive.algebra import along, eliminate_squares, unfold
from derive.equality import proves_equal
from derive.formula import Formula
from derive.neumann import W, n, v, w2, w3
from derive.symbols import (
    POINT,
    TANGENT,
    H,
    ax,
    ay,
    b,
    beta,
    dx,
    dy,
    dz,
    h,
    k2,
    lam,
    t1,
    t2,
    x,
    y,
    z,
)

Expressions = Iterable[sp.Expr]

SINES = (sp.sin(beta), sp.cos(beta), sp.sin(lam), sp.cos(lam))
# Domains, as what is positive in them.
TRIAXIAL, OFF_THE_POLES = (ax - ay, ay - b), (sp.cos(beta),)
# A point inside every domain that a proof states.
_SAMPLE = {ax: 3, ay: 2, b: 1, k2: sp.Rational(3, 8), t1: 2, t2: 6}
_SAMPLE |= {beta: sp.Rational(1, 2), lam: sp.Rational(2, 3)}


def holds(left: Expressions, right: Expressions, *positive: sp.Expr) -> bool:
    """Whether the expressions are equal one by one, where their roots are real and these positive."""
    return proves_equal(left, right, _SAMPLE, positive)


def vanish(expressions: Expressions) -> bool:
    """Whether rational functions are zero."""
    return all(sp.expand(sp.numer(sp.together(expression))) == 0 for expression in expressions)


def on_sphere(expressions: Expressions) -> bool:
    """Whether rational functions of the Neumann state vanish by |n| = 1 and n·v = 0."""
    tangency, unit = {v[0]: -(n[1] * v[1] + n[2] * v[2]) / n[0]}, {n[0]: 1 - n[1] ** 2 - n[2] ** 2}
    numerators = (sp.numer(sp.together(one.xreplace(tangency))) for one in expressions)
    return all(eliminate_squares(sp.expand(numerator), unit) == 0 for numerator in numerators)


class Geodesic(NamedTuple):
    """Eqs. (45)-(47) for ax = 1. H and h keep their names, which ``named`` defines, until the end."""

    named: dict[sp.Symbol, sp.Expr]
    rates: dict[sp.Symbol, sp.Expr]

    def by_arc_length(self, expression: sp.Expr) -> sp.Expr:
        return along(expression, self.rates)

    def by_tau(self, expression: sp.Expr) -> sp.Expr:
        return self.by_arc_length(expression) * sp.sqrt(H / h)

    def state(self, to_neumann: Formula) -> list[sp.Expr]:
        """n, v, √J and the weight of Jacobi fields."""
        steps = {name: value for name, value in to_neumann.steps() if name not in self.named}
        return [unfold(value, steps) for value in to_neumann.results.values()]

    def holds(self, left: Expressions, right: Expressions) -> bool:
        """Whether each difference vanishes by Eqs. (36), (40), (43) and (44)."""
        root_H, root_h = sp.symbols("root_H root_h", positive=True)
        tangency = {dx: -(w2 * y * dy + w3 * z * dz) / x}
        squares = {
            root_H: self.named[H],
            root_h: self.named[h].subs(tangency),
            x: 1 - w2 * y**2 - w3 * z**2,
        }
        for difference in (one - other for one, other in zip(left, right, strict=True)):
            expanded = sp.expand(sp.sympify(difference).subs({H: root_H**2, h: root_h**2}))
            numerator = sp.numer(sp.together(expanded)).subs(tangency)
            for symbol, square in squares.items():
                numerator = sp.numer(eliminate_squares(numerator, {symbol: square}))
            if numerator != 0:
                return False
        return True


@cache
def geodesic() -> Geodesic:
    _, *terms = catalog.formula("curvature_terms")(*POINT, *TANGENT, 1 / w2, 1 / w3)
    named = dict(zip((H, h), terms, strict=True))
    rates = dict(zip((*POINT, *TANGENT), (*TANGENT, *(-h / H * W * POINT)), strict=True))
    return Geodesic(named, rates | {name: along(value, rates) for name, value in named.items()})
