"""Taylor series of a geodesic in its arc length, term by term.

With ax = 1, Eqs. (45)-(47) are r'' = -P W r, where P = h/H. As hH is constant, H P' = -2 H' P.
Term k of a product of two series is a convolution, and a caller supplies those sums.
"""

import sympy as sp

from derive.algebra import solve_one
from derive.formula import Formula, derived

k = sp.Symbol("k", positive=True)
s = sp.Symbol("s", positive=True)


def _derivative_term(coefficient: sp.Expr, power: sp.Expr, order: int) -> sp.Expr:
    """The coefficient that a term of a series has in its derivative."""
    return sp.factor(sp.diff(coefficient * s**power, s, order).subs(s, 1))


def _pull_term() -> Formula:
    """Split H P' + 2 H' P into the term with H₀ and those with Hⱼ, j ≥ 1, which the sums hold."""
    j, H_j, earlier = sp.symbols("j H_j earlier", positive=True)
    H0, newest, S1, S2 = sp.symbols("H0 newest S1 S2", real=True)

    def term(H: sp.Expr, P: sp.Expr, index: sp.Expr) -> sp.Expr:
        return H * _derivative_term(P, k - index, 1) + 2 * _derivative_term(H, index, 1) * P

    weight = sp.Poly(sp.expand(term(H_j, earlier, j) / (H_j * earlier)), j)
    sums = weight.coeff_monomial(1) * S1 + weight.coeff_monomial(j) * S2
    equation = term(H0, newest, sp.S.Zero) + sums
    return Formula(
        "taylor_pull",
        "Term k of P = h/H, Eqs. (43)-(44), from S1 = Σ Hⱼ Pₖ₋ⱼ and S2 = Σ j Hⱼ Pₖ₋ⱼ over j ≥ 1.",
        (k, H0, S1, S2),
        {"P_k": sp.factor(solve_one(equation, newest))},
    )


def formulas() -> list[Formula]:
    w, S, newest, Hy, Hz, S_y, S_z = sp.symbols("w S newest Hy Hz S_y S_z", real=True)
    return [
        *derived(
            _pull_term(),
            Formula(
                "taylor_position",
                "Term k + 2 of a coordinate of weight w in Eqs. (45)-(47), from term k of P times it.",
                (k, w, S),
                {"r": solve_one(_derivative_term(newest, k + 2, 2) + w * S, newest)},
            ),
        ),
        Formula(
            "taylor_gradient",
            "Term k ≥ 1 of H, Eq. (43), from those of y² and z².",
            (Hy, Hz, S_y, S_z),
            {"H_k": Hy * S_y + Hz * S_z},
        ),
    ]
