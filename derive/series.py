"""Power series: the integrals that fix a Darboux step, and Taylor's formula for tiny steps.

With ξ = ζ², the spectral curve is y = √F(ξ)/ζ⁵, where F = ∏(1 + (e - centre)ξ) over its five
branch points e. Write 1/√F = Σ aₖ ξᵏ. A step stays on its geodesic if Re ∫ ζ²/√F dζ = 0, and its
phase at a branch point e is θ = 2 Re ∫ ζ⁴/((1 + (e - centre)ξ)√F) dζ.
"""

import sympy as sp

from derive.algebra import along, solve_one
from derive.darboux import A, C, arc_length, centre
from derive.formula import Formula, named
from derive.neumann import Lambda, W, du, motion, rho2, rho_rate, root_J, u, w, w2, w3

xi, tau = sp.symbols("xi tau", real=True)
Lambda_rate, jacobi_weight = sp.symbols("Lambda_rate jacobi_weight", real=True)
F_COEFFICIENTS = sp.symbols("F1:6", real=True)


def _spectral_polynomial() -> Formula:
    """Multiply out F one factor at a time."""
    where: dict[sp.Symbol, sp.Expr] = {}
    product = sp.Integer(1)
    for degree, branch_point in enumerate((0, *W.diagonal(), jacobi_weight), start=1):
        offset = sp.Symbol(f"e{degree}", real=True)
        where[offset] = branch_point - centre
        expanded = sp.Poly(product * (1 + offset * xi), xi)
        product = sp.Integer(1)
        for power in range(1, degree + 1):
            name = sp.Symbol(f"f{degree}{power}", real=True)
            where[name] = expanded.coeff_monomial(xi**power)
            product += name * xi**power
    return Formula(
        "spectral_polynomial",
        "F = 1 + F1 ξ + ... + F5 ξ⁵, the spectral curve of Eqs. (45)-(47).",
        (w2, w3, jacobi_weight, centre),
        named("F1 F2 F3 F4 F5", (product.coeff(xi, power) for power in range(1, 6))),
        where,
    )


def _recurrence() -> Formula:
    """a = 1/√F obeys 2F a' + F' a = 0. Collect one power of ξ and solve for the newest term."""
    k = sp.Symbol("k", positive=True)
    newest, *earlier = sp.symbols("a0:6", real=True)  # aₖ, aₖ₋₁, ..., aₖ₋₅
    F = 1 + sp.Add(*(f * xi**j for j, f in enumerate(F_COEFFICIENTS, start=1)))
    window = sp.Add(*(a * xi ** (k - j) for j, a in enumerate((newest, *earlier))))
    equation = sp.expand(sp.expand(2 * F * window.diff(xi) + F.diff(xi) * window) / xi ** (k - 1))
    solution = sp.expand(2 * k * solve_one(sp.powsimp(equation).coeff(xi, 0), newest))
    # The factors are linear in k, so a caller advances them by one addition each.
    factors = [sp.factor(solution.coeff(a)) for a in earlier]
    return Formula(
        "series_recurrence",
        "For Eqs. (45)-(47): 2k aₖ = Σ (rⱼ + k sⱼ) aₖ₋ⱼ gives the series of 1/√F.",
        F_COEFFICIENTS,
        named(
            "r1 r2 r3 r4 r5 s1 s2 s3 s4 s5",
            [f.subs(k, 0) for f in factors] + [f.diff(k) for f in factors],
        ),
    )


def taylor(expression: sp.Expr, order: int) -> sp.Expr:
    """A function of a lane after the time τ, with the second derivative of Λ neglected."""
    rates = motion() | {Lambda: Lambda_rate}
    total = term = expression
    for power in range(1, order + 1):
        term = along(term, rates) * tau / power
        total += term
    return total


def _time_to_zero() -> Formula:
    """Revert the Taylor series of a lane, in powers of Newton's step g = -u/u̇."""
    g, bend = sp.symbols("g bend", real=True)
    lane = sp.expand(taylor(u, 4).subs({u: -g, du: 1, Lambda: bend + w}))
    time = g
    for _ in range(3):
        time = sp.rem(sp.expand(time - lane.subs(tau, time)), g**5, g)
    return Formula(
        "time_to_zero",
        "The time τ until a lane of Eqs. (45)-(47) vanishes, for g = -u/u̇ and bend = Λ - w; O(g⁵).",
        (g, bend, Lambda_rate),
        {"tau": sp.horner(time, wrt=g)},
    )


def formulas() -> list[Formula]:
    bend = sp.Symbol("bend", real=True)
    moved = [sp.horner(sp.expand(taylor(y, 2).subs(Lambda, bend + w)), wrt=tau) for y in (u, du)]
    return [
        _spectral_polynomial(),
        _recurrence(),
        _time_to_zero(),
        Formula(
            "taylor_lane",
            "A lane of Eqs. (45)-(47) after a tiny time τ, for bend = Λ - w; O(τ³).",
            (u, du, tau, bend, Lambda_rate),
            named("new_u new_du", moved),
        ),
        Formula(
            "taylor_length",
            "The arc length of Eqs. (45)-(47) in a tiny time τ; O(τ³).",
            (tau, rho2, rho_rate, root_J),
            {"length": arc_length().subs({A: tau, C: 1})},
        ),
    ]
