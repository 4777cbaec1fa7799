"""Power series: the integrals that fix a Darboux step, and Taylor's formula for tiny steps.

With ξ = ζ², the spectral curve is y = √F(ξ)/ζ⁵, where F = ∏(1 + (e - centre)ξ) over its five
branch points e. Write 1/√F = Σ aₖ ξᵏ. A step stays on its geodesic if Re ∫ ζ²/√F dζ = 0, and its
phase at a branch point e is θ = 2 Re ∫ ζ⁴/((1 + (e - centre)ξ)√F) dζ. The curve and the
phases are stated here, and proved in ``proofs/darboux.py``.
"""

import sympy as sp

from derive.algebra import along, solve_one
from derive.darboux import A, C, arc_length, centre, root_F, zeta
from derive.formula import Formula, derived, named
from derive.neumann import Lambda, W, du, motion, rho2, rho_rate, root_J, u, w, w2, w3
from derive.proof import only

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
        "The polynomial F = 1 + F1 ξ + ... + F5 ξ⁵ of the spectral curve of Eqs. (45)-(47).",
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
    constants = [f.subs(k, 0) for f in factors] + [f.diff(k) for f in factors]
    return Formula(
        "series_recurrence",
        "The recurrence 2k aₖ = Σ (rⱼ + k sⱼ) aₖ₋ⱼ of the series of 1/√F, for Eqs. (45)-(47).",
        F_COEFFICIENTS,
        named("r1 r2 r3 r4 r5 s1 s2 s3 s4 s5", constants),
    )


def taylor(expression: sp.Expr, order: int) -> sp.Expr:
    """A function of an eigenfunction after the time τ, with the second derivative of Λ neglected."""
    rates = motion() | {Lambda: Lambda_rate}
    total = term = expression
    for power in range(1, order + 1):
        term = along(term, rates) * tau / power
        total += term
    return total


def _time_to_zero() -> Formula:
    """Revert the Taylor series of an eigenfunction, in powers of Newton's step g = -u/u̇."""
    g, bend = sp.symbols("g bend", real=True)
    eigenfunction = sp.expand(taylor(u, 4).subs({u: -g, du: 1, Lambda: bend + w}))
    time = g
    for _ in range(3):
        time = sp.rem(sp.expand(time - eigenfunction.subs(tau, time)), g**5, g)
    return Formula(
        "time_to_zero",
        "The time τ until an eigenfunction of Eqs. (45)-(47) vanishes, with an error of O(g⁵).",
        (g, bend, Lambda_rate),
        {"tau": sp.horner(time, wrt=g)},
    )


def _integral_terms() -> list[Formula]:
    """Integrate term by term. Dividing a series by 1 - pole·ξ adds pole times the term before."""
    k = sp.Symbol("k", positive=True, integer=True)
    z = sp.Symbol("z", positive=True)
    a, pole, quotient, new_quotient = sp.symbols("a_k pole quotient new_quotient", real=True)
    earlier = sp.symbols("a1:6", real=True)
    factors = sp.symbols("f1:6", real=True)

    def integrated(coefficient: sp.Expr, power: int) -> sp.Expr:
        return sp.integrate(coefficient * z ** (2 * k + power), z).subs(z, 1)

    product = sp.expand((1 - pole * xi) * (quotient + new_quotient * xi)).coeff(xi, 1)
    return [
        Formula(
            "series_term",
            "Term k of the series of 1/√F and of ∫ ζ²/√F dζ, for a step of Eqs. (45)-(47).",
            (k, *factors, *earlier),
            named("a_k c_k", (a, integrated(a, 2))),
            {a: sp.Matrix(factors).dot(earlier) / (2 * k)},
        ),
        Formula(
            "phase_term",
            "Term k of the series of 1/((1 - pole·ξ)√F) and of the phase of a step of Eqs. (45)-(47).",
            (k, a, quotient, pole),
            named("new_quotient c_k", (new_quotient, integrated(new_quotient, 4))),
            {new_quotient: solve_one(product - a, new_quotient)},
        ),
    ]


def _first_guess() -> Formula:
    """Solve Re ∫ ζ²/√F dζ = 0 for Im ζ, to the second power that occurs."""
    step, first, second = sp.symbols("step first second", positive=True)
    z = sp.Symbol("z")
    F1 = F_COEFFICIENTS[0]
    integral = sp.integrate(z**2 * sp.series(1 / sp.sqrt(1 + F1 * z**2), z, 0, 3).removeO(), z)
    guess = first * step * (1 + second * step**2)
    drift = sp.re(sp.expand(integral.subs(z, step / 2 + sp.I * guess))).expand()
    leading = only(sp.solve(drift.coeff(step, 3), first), "one ray of ζ starts a step")
    correction = solve_one(drift.coeff(step, 5).subs(first, leading), second)
    return Formula(
        "step_guess",
        "Im ζ for the step of Eqs. (45)-(47) with 2 Re ζ = step, with an error of O(step⁵).",
        (step, F1),
        {"eta": guess.subs({first: leading, second: correction})},
    )


def _step_rates() -> Formula:
    """As a step grows, ζ moves at the rate 1/2 + i·eta_rate, and Re ∫ ζ²/√F dζ must stay zero."""
    eta_rate = sp.Symbol("eta_rate", real=True)
    inverse_root, integrand = sp.symbols("g h")
    motion_of_zeta = sp.S.Half + sp.I * eta_rate
    return Formula(
        "step_rates",
        "How Im ζ and the time 2 Re ∫ dζ/√F change with the size 2 Re ζ of a step of Eqs. (45)-(47).",
        (zeta, root_F),
        named(
            "eta_rate time_rate", (eta_rate, 2 * sp.re(sp.expand(inverse_root * motion_of_zeta)))
        ),
        {
            inverse_root: 1 / root_F,
            integrand: zeta**2 * inverse_root,
            eta_rate: solve_one(sp.re(sp.expand(integrand * motion_of_zeta)), eta_rate),
        },
    )


def _times_at_constant_bend() -> list[Formula]:
    """Solve ü = ±ω²u from u = -g and u̇ = 1, and find the zero."""
    g = sp.Symbol("g", real=True)
    frequency = sp.Symbol("frequency", positive=True)
    ratio = sp.Dummy()
    formulas = []
    for name, odd, even, inverse, sign in (
        ("oscillating", sp.sin, sp.cos, sp.atan, "-"),
        ("growing", sp.sinh, sp.cosh, sp.atanh, ""),
    ):
        first, second = sp.symbols("first second")
        eigenfunction = first * even(frequency * tau) + second * odd(frequency * tau)
        start = sp.solve(
            [eigenfunction.subs(tau, 0) + g, eigenfunction.diff(tau).subs(tau, 0) - 1],
            [first, second],
        )
        tangent = solve_one((first + second * ratio).subs(start), ratio)
        summary = f"The time until an eigenfunction of Eqs. (45)-(47) vanishes, if Λ - w stays at {sign}ω²."
        time = {"tau": inverse(tangent) / frequency}
        formulas.append(Formula(f"{name}_time_to_zero", summary, (g, frequency), time))
    return formulas


def formulas() -> list[Formula]:
    bend = sp.Symbol("bend", real=True)
    moved = [sp.horner(sp.expand(taylor(y, 2).subs(Lambda, bend + w)), wrt=tau) for y in (u, du)]
    return [
        _spectral_polynomial(),
        *derived(
            _recurrence(),
            *_integral_terms(),
            _first_guess(),
            _step_rates(),
            _time_to_zero(),
            Formula(
                "taylor_eigenfunction",
                "An eigenfunction of Eqs. (45)-(47) after a short time τ, with an error of O(τ³).",
                (u, du, tau, bend, Lambda_rate),
                named("new_u new_du", moved),
            ),
        ),
        *_times_at_constant_bend(),
        Formula(
            "taylor_length",
            "The arc length of Eqs. (45)-(47) in a short time τ, with an error of O(τ³).",
            (tau, rho2, rho_rate, root_J),
            {"length": arc_length().subs({A: tau, C: 1})},
        ),
    ]
