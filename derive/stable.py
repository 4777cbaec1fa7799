"""Ellipsoidal coordinates without cancellation.

The shape enters through k2 = Ey2/Ex2 and kp2 = Ee2/Ex2 = 1 - k2 alone, so spheroids are the
ordinary cases k2 = 1 and k2 = 0. Points are given by (X, Y, Z) = (x/ax, y/ay, z/b).
"""

from functools import cache

import sympy as sp

from derive.algebra import solve_one, unfold
from derive.cancellation import PRINTED, factored
from derive.coordinates import CONFOCAL, POSITION, RADICANDS, canonical, jacobian, roots, t
from derive.formula import Formula, derived, named
from derive.geodesic import liouville
from derive.surface import SHAPE
from derive.symbols import (
    AXES,
    POINT,
    UNIT_POINT,
    B,
    Ee2,
    Ex2,
    Ey2,
    L,
    X,
    Y,
    Z,
    ax,
    ay,
    b,
    ca,
    cb,
    cl,
    k2,
    kp2,
    sa,
    sb,
    sl,
    t1,
    t2,
)

Bn, Ln = sp.symbols("Bn Ln", positive=True)  # B / Ex2 and L / Ex2
xi, root_sum, root_gap = sp.symbols("xi root_sum root_gap", real=True)

SCALED = {Ey2: k2 * Ex2, Ee2: kp2 * Ex2, B: Bn * Ex2, L: Ln * Ex2}
SCALED_AXES = {ax**2: ay**2 + kp2 * Ex2, b**2: ay**2 - k2 * Ex2}


def scaled_radicands() -> dict[sp.Symbol, sp.Expr]:
    """B and L as sums of positive terms."""
    names = {Bn: RADICANDS[B], Ln: RADICANDS[L]}
    return {name: sp.expand(canonical(value).subs(SCALED) / Ex2) for name, value in names.items()}


def unit_point() -> sp.Matrix:
    return sp.diag(*AXES).inv() * POSITION.subs(SCALED)


@cache
def quadratic() -> sp.Poly:
    """Eq. (8) in xi = (ay² - t)/Ex2, whose origin is the double root of the umbilics.

    Subtracting the surface from the confocal quadric removes the root t = 0 and with it the
    large terms that cancel in Eqs. (9)-(10).
    """
    on_unit_sphere = dict(zip(POINT, sp.diag(*AXES) * UNIT_POINT, strict=True))
    difference = sp.expand((CONFOCAL - CONFOCAL.subs(t, 0)).subs(on_unit_sphere))
    cone = sp.Add(*(sp.factor(difference.coeff(R, 2) / t) * R**2 for R in UNIT_POINT))
    cone = cone.subs(SCALED_AXES).subs(t, ay**2 - xi * Ex2)
    polynomial = sp.Poly(sp.numer(sp.factor(cone)), xi)
    leading, *rest = (polynomial * polynomial.LC().coeff(X, 2)).all_coeffs()
    return sp.Poly([leading.subs(X**2, 1 - Y**2 - Z**2), *rest], xi)


def _angles(name: str, summary: str, larger: sp.Symbol) -> Formula:
    """Take the root of larger size directly, and the other from the product of the two."""
    upper, lower = (sp.expand((ay**2 - roots()[root]).subs(SCALED) / Ex2) for root in (t1, t2))
    root, smaller, sign = (upper, sl, 1) if larger == cb else (lower, cb, -1)
    square = sp.Symbol(f"{larger}_squared", positive=True)
    product = solve_one(upper * lower - quadratic().TC(), smaller**2)
    where = {
        square: sp.factor(solve_one(root - (root_sum + sign * root_gap) / 2, larger**2)),
        larger: sp.sqrt(square),
        smaller: sp.sqrt(product).subs(sp.Abs(larger), larger),
        cl: solve_one(unit_point()[0] - X, cl),
        sb: solve_one(unit_point()[2] - Z, sb),
    }
    return Formula(
        name,
        summary,
        (*UNIT_POINT, root_sum, root_gap, k2, kp2),
        named("sin_beta cos_beta sin_lam cos_lam", (sb, cb, sl, cl)),
        scaled_radicands() | where,
    )


def formulas() -> list[Formula]:
    _, linear, constant = quadratic().all_coeffs()
    sines = (sb, cb, sl, cl)
    east = (jacobian()[:, 1].subs(SCALED) * sp.sqrt(Ln)).applyfunc(sp.factor)
    shape = {"k2": Ey2 / Ex2, "kp2": Ee2 / Ex2}
    return derived(
        Formula(
            "shape_constants",
            "The shape parameters k² = Ey2/Ex2 and k'² = Ee2/Ex2, from Eq. (2). They add up to 1.",
            AXES,
            shape,
            factored(SHAPE),
        ),
        Formula(
            PRINTED + "shape_constants",
            "The shape parameters k² and k'², from Eq. (2) as it is printed, so it rounds the same way.",
            AXES,
            {name: unfold(ratio, SHAPE) for name, ratio in shape.items()},
        ),
        Formula(
            "unit_point",
            "The point of Eqs. (3)-(7) divided by the semi-axes, (x/ax, y/ay, z/b), for any shape.",
            (*sines, k2, kp2),
            named("X Y Z", unit_point()),
            scaled_radicands(),
        ),
        Formula(
            "east_direction",
            "A positive multiple of p, the direction of increasing λ: Eqs. (25)-(27) without denominators.",
            (*sines, k2, kp2, *AXES),
            named("e1 e2 e3", east),
            scaled_radicands(),
        ),
        Formula(
            "stable_quadratic",
            "The sum and the difference of k2 cos²β and -kp2 sin²λ, the shifted roots of Eq. (8).",
            (*UNIT_POINT, k2, kp2),
            named("root_sum root_gap", (root_sum, sp.sqrt(root_sum**2 - 4 * constant))),
            {root_sum: sp.collect(-linear, [X, Y, Z])},
        ),
        _angles(
            "stable_angles_off_arc",
            "sin β, cos β, |sin λ| and cos λ from Eqs. (15)-(16), for root_sum ≥ 0.",
            cb,
        ),
        _angles(
            "stable_angles_near_arc",
            "sin β, cos β, |sin λ| and cos λ from Eqs. (15)-(16), for root_sum < 0.",
            sl,
        ),
        Formula(
            "scaled_liouville",
            "The Liouville constant of Eq. (80), divided by Ex2.",
            (cb, sl, sa, ca, k2, kp2),
            {"gamma": sp.expand(unfold(liouville(), SCALED) / Ex2)},
        ),
    )
