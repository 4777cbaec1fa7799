"""What the stand-alone solvers need: Taylor series of the Neumann system, and a shape with ax = 1.

In the time τ every eigenfunction obeys ü = (Λ - w)u, and Λ is a quadratic in the unit normal. So a
series needs no division by another series, and converges much further than that of the position in
the arc length.
"""

import sympy as sp

from derive.algebra import along, solve_one
from derive.cancellation import factored
from derive.coordinates import CONFOCAL, t
from derive.formula import Formula, derived, named
from derive.neumann import STATE, Lambda, W, du, energy, motion, n, potential, u, v, w, w2, w3
from derive.surface import SHAPE
from derive.symbols import AXES, POINT, Ee2, Ex2, Ey2, ax, b, qy, qz, vector
from derive.systems import FOCAL

k, tau = sp.symbols("k tau", positive=True)


def _unit_shape() -> Formula:
    """Each difference is taken of the given semi-axes, before any of them is rounded by a division."""
    where: dict[sp.Symbol, sp.Expr] = {}
    products = []
    for index, name in enumerate((Ex2, Ey2, Ee2), start=1):
        gap, total = sp.symbols(f"gap{index} S{index}", real=True)
        factors = sorted(factored(SHAPE)[name].args, key=lambda factor: bool(factor.is_positive))
        where |= {gap: factors[0] / ax, total: factors[1] / ax}
        products.append(gap * total)
    return Formula(
        "unit_eccentricities",
        "Ex2, Ey2 and Ee2 of Eq. (2) for the similar ellipsoid with ax = 1. No square overflows.",
        AXES,
        named("Ex2 Ey2 Ee2", products),
        where,
    )


def _eigenfunction_term() -> Formula:
    """Collect τᵏ in ü = (Λ - w)u. The terms of Λ after the first are in the sum S."""
    newest, present, S, scale = sp.symbols("newest u_k S scale", real=True)
    second_derivative = sp.factor(sp.diff(newest * tau ** (k + 2), tau, 2).subs(tau, 1))
    equation = second_derivative - along(du, motion()).subs(u, present) - S
    numerator, denominator = sp.fraction(solve_one(equation, newest))
    return Formula(
        "eigenfunction_term",
        "Term k + 2 of an eigenfunction of Eqs. (45)-(47), from term k and S = Σ Λⱼ uₖ₋ⱼ over j ≥ 1.",
        (k, Lambda, w, present, S),
        {"new_u": sp.collect(numerator, present) * scale},
        # All eigenfunctions share this factor, so a compiler divides only once.
        {scale: 1 / sp.factor(denominator)},
    )


def _potential_term() -> Formula:
    """As |n| = 1, only the squares of n2 and n3 make Λ vary."""
    on_sphere = sp.expand(potential().subs(n[0] ** 2, 1 - n[1] ** 2 - n[2] ** 2))
    sums = sp.symbols("S2 S3", real=True)
    terms = (sp.factor(on_sphere.coeff(n[i], 2)) * sums[i - 1] for i in (1, 2))
    return Formula(
        "potential_term",
        "Term k ≥ 1 of Λ for Eqs. (45)-(47), from those of n2² and n3².",
        (w2, w3, *sums),
        {"Lambda_k": sp.factor_terms(sp.Add(*terms))},
    )


def _confocal_level() -> Formula:
    """The confocal family, with u = b² - t as the squared minor semi-axis."""
    excess = CONFOCAL.subs(FOCAL).subs(t, b**2 - u)
    return Formula(
        "confocal_level",
        "Eq. (1) for the confocal ellipsoid whose minor semi-axis is √u, and its slope in u.",
        (*POINT, u, Ex2, Ey2),
        named("excess slope", (excess, excess.diff(u))),
    )


def _geodesic_projection() -> Formula:
    """Of all solutions of the Neumann system, those of a geodesic have a spectral curve with the root 0.

    That fixes the speed. Written with n × v, by Lagrange's identity, no large terms cancel.
    """
    inverse = sp.diag(1, qy, qz)
    moment = vector("c")
    along_line = vector("t")
    size2, drift, R, D, scale = sp.symbols("N drift R D scale", real=True)
    where = {
        **dict(zip(moment, n.cross(v), strict=True)),
        **dict(zip(along_line, inverse * moment.cross(inverse * n), strict=True)),
        size2: n.dot(n),
        drift: n.dot(v) / size2,
        R: n.dot(inverse * n),
        D: moment.dot(inverse.adjugate() * moment),
        scale: sp.sqrt(R / D),
    }
    root_J = sp.sqrt(D * size2 / along_line.dot(along_line))
    return Formula(
        "geodesic_projection",
        "The nearby state that belongs to a solution of Eqs. (45)-(47), with its ρ² and √J.",
        (*STATE, qy, qz),
        named(
            "new_n1 new_n2 new_n3 new_v1 new_v2 new_v3 rho2 root_J",
            (*(n / sp.sqrt(size2)), *((v - drift * n) * scale), R / size2, root_J),
        ),
        where,
    )


def formulas() -> list[Formula]:
    conserved = v.dot(v) + n.dot(W * n)
    worked_out = derived(
        _unit_shape(),
        Formula(
            "state_potential",
            "Λ for Eqs. (45)-(47) in the form ü = (Λ - w)u, from the present state alone.",
            (*STATE, w2, w3),
            {"Lambda": sp.expand(potential().subs(energy, conserved))},
        ),
        _potential_term(),
        _eigenfunction_term(),
        _confocal_level(),
    )
    return [*worked_out, _geodesic_projection()]
