"""An exact step of the Neumann system: a pair of Darboux transformations.

For a complex μ, the Lax matrix has an eigenvector (1, χ), and an eigenfunction ψ of weight μ with
ψ̇/ψ = χ. The operator u -> (C - w)u + A u̇ that annihilates ψ and its conjugate maps the normal of
one geodesic to that of another with the same constant J. As μ moves in from infinity along the
curve on which Re ∫ dμ/y = 0, with y² = (0 - μ)(det W/J - μ)∏(wᵢ - μ), that other geodesic is the
same one, further on. The step is stated here and proved in ``proofs/darboux.py``.

μ = centre - 1/ζ², so that the step lasts about 2 Re ζ.
"""

from functools import cache

import sympy as sp

from derive.algebra import solve_one
from derive.formula import Formula, named
from derive.neumann import (
    RADIUS,
    STATE,
    W,
    du,
    lax,
    n,
    resolvent,
    rho2,
    rho_rate,
    root_J,
    u,
    v,
    w,
    w2,
    w3,
)
from derive.symbols import vector

# Symbols without the assumption "real" are complex in generated code.
zeta, mu, chi, root_G, root_F = sp.symbols("zeta mu chi root_G root_F")
weights = sp.Matrix(sp.symbols("g1:4"))
A, C, D, d, mu_re, mu_im, centre, theta = sp.symbols("A C D d mu_re mu_im centre theta", real=True)
distances = vector("d")  # |wᵢ - μ|


@cache
def operator() -> dict[sp.Symbol, sp.Expr]:
    """A and C annihilate ψ; D completes a matrix whose determinant is |w - μ|²."""
    chi_re, chi_im, K = sp.symbols("chi_re chi_im K", real=True)
    on_psi = sp.expand(C - (mu_re + sp.I * mu_im) + A * (chi_re + sp.I * chi_im))
    real_part, imaginary_part = on_psi.as_real_imag()
    matrix = sp.Matrix([[C - w, A], [K - A * w, D - w]])
    excess = sp.Poly(matrix.det() - (w - mu_re) ** 2 - mu_im**2, w)
    parts = {chi_re: sp.re(chi), chi_im: sp.im(chi)}
    return {
        A: solve_one(imaginary_part, A).subs(parts),
        C: solve_one(real_part, C).subs(parts),
        D: solve_one(excess.coeff_monomial(w), D),
    }


def transport(
    value: sp.Expr, rate: sp.Expr, weight: sp.Expr, distance: sp.Expr, new_value: sp.Symbol
) -> tuple[sp.Expr, sp.Expr]:
    """An eigenfunction after the step. Its rate follows from the inverse matrix, which is the adjugate."""
    new_rate = sp.Dummy()
    backwards = (D - weight) * new_value - A * new_rate - distance * value
    new_rate = -backwards.subs(new_rate, 0) / backwards.diff(new_rate)
    return ((C - weight) * value + A * rate) / distance, new_rate


def arc_length() -> sp.Expr:
    """The growth of s, from the eigenfunctions ρ and ρs of weight 0, before the phase is taken off."""
    rho = sp.sqrt(rho2)
    radius, _ = transport(rho, rho_rate / rho, 0, d, u)
    length, _ = transport(0, 1 / (root_J * rho), 0, d, u)
    return sp.factor(length / radius)


def _step() -> Formula:
    R, V, _ = resolvent(weights, 1)
    new_n = vector("new_n")
    eigenfunctions = [transport(n[i], v[i], W[i, i], distances[i], new_n[i]) for i in range(3)]
    return Formula(
        "darboux_step",
        "An exact step of Eqs. (45)-(47), by a pair of Darboux transformations.",
        (*STATE, w2, w3, root_J, mu_re, mu_im, root_G, *weights, *distances),
        named(
            "new_n1 new_n2 new_n3 new_v1 new_v2 new_v3 length A C D",
            (*new_n, *(rate for _, rate in eigenfunctions), arc_length(), A, C, D),
        ),
        {
            chi: (V - root_G) / R,
            **operator(),
            **RADIUS,
            **{name: value for name, (value, _) in zip(new_n, eigenfunctions, strict=True)},
        },
    )


def _constants() -> Formula:
    """The constants of a step. With y = √F/ζ⁵, the Lax matrix's eigenvalue √G is y/∏(wᵢ - μ)."""
    gaps = sp.Matrix(sp.symbols("gap1:4"))
    return Formula(
        "darboux_constants",
        "The constants shared by all Darboux steps of Eqs. (45)-(47) of one size ζ.",
        (zeta, root_F, centre, w2, w3),
        named(
            "mu_re mu_im root_G g1 g2 g3 d1 d2 d3",
            (
                sp.re(mu),
                sp.im(mu),
                root_F / zeta**5 * sp.prod(weights),
                *weights,
                *gaps.applyfunc(sp.Abs),
            ),
        ),
        {
            mu: centre - 1 / zeta**2,
            **{gap: W[i, i] - mu for i, gap in enumerate(gaps)},
            **{g: 1 / gap for g, gap in zip(weights, gaps, strict=True)},
        },
    )


def _remove_phase() -> Formula:
    """The step is the true flow times exp(θ·Lax). At a branch point the Lax matrix is nilpotent."""
    R, V, T = sp.symbols("R V T", real=True)
    gaps = [W[i, i] - w for i in range(3)]
    cleared = sp.Matrix([sp.prod(gaps) / gap for gap in gaps])
    eigenfunction = sp.Matrix([u, du])
    return Formula(
        "remove_phase",
        "Correct an eigenfunction of Eqs. (45)-(47), at w = 0 or det W/J, for the steps' phase θ.",
        (u, du, w, theta, *STATE, w2, w3),
        named("true_u true_du", eigenfunction - theta * (lax(R, V, T) * eigenfunction)),
        dict(zip((R, V, T), resolvent(cleared, sp.prod(gaps)), strict=True)),
    )


def formulas() -> list[Formula]:
    new_u = sp.Symbol("new_u", real=True)
    value, rate = transport(u, du, w, d, new_u)
    return [
        _constants(),
        _step(),
        Formula(
            "darboux_eigenfunction",
            "Advance an eigenfunction of Eqs. (45)-(47) by the step that darboux_step has taken.",
            (u, du, w, d, A, C, D),
            named("new_u new_du", (new_u, rate)),
            {new_u: value},
        ),
        _remove_phase(),
        Formula(
            "phase_length",
            "The amount by which darboux_step overstates the arc length of Eqs. (45)-(47).",
            (theta, w2, w3, root_J),
            {"excess": theta * W.det() / root_J},
        ),
    ]
