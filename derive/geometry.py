"""The surface in ellipsoidal coordinates: metric, curvatures, Christoffel symbols and geodesics.

The coordinates are singular at the umbilics, where F of Eq. (62) vanishes. Like Eqs. (3)-(7), these
formulas divide by zero on a sphere.
"""

from functools import cache
from itertools import combinations_with_replacement

import sympy as sp

from derive.algebra import derivative, solve_one
from derive.cancellation import factored
from derive.coordinates import POSITION, RADICANDS, canonical, jacobian, roots
from derive.formula import Formula, derived, named
from derive.frame import in_named_factors
from derive.geodesic import curvature_terms
from derive.surface import SHAPE
from derive.symbols import (
    AXES,
    POINT,
    SINES,
    TANGENT,
    B,
    Ee2,
    Ey2,
    F,
    H,
    L,
    alpha,
    ax,
    ay,
    b,
    beta,
    ca,
    cb,
    cl,
    h,
    lam,
    qy,
    qz,
    sa,
    sb,
    t1,
)

ANGLES = (beta, lam)
RATES = sp.symbols("dbeta dlam", real=True)
METRIC = sp.symbols("g11 g22", positive=True)


@cache
def _definitions() -> dict[sp.Symbol, sp.Expr]:
    """B, L, F, t1 and t2, each a sum of positive terms, and the sines."""
    sums = {name: sp.expand(canonical(RADICANDS[name])) for name in (B, L)}
    lower = sp.collect(roots()[t1].subs(ay**2, b**2 + Ey2), Ey2).subs(1 - cb**2, sb**2)
    return SINES | roots() | sums | {t1: lower}


@cache
def metric() -> sp.Matrix:
    """The products of the two coordinate tangents. They are orthogonal, so it is diagonal."""
    return (jacobian().T * jacobian()).applyfunc(in_named_factors)


def _logarithmic_slope(product: sp.Expr, angle: sp.Symbol) -> sp.Expr:
    """The derivative of the logarithm of a product of B, L, F, t1 and t2."""
    slope = derivative(sp.expand_log(sp.log(product)), angle, _definitions())
    # B - F and L - F are single products, so the differences of their reciprocals need not cancel.
    differences = {1 / B - 1 / F: -Ee2 * cl**2 / (B * F), 1 / F - 1 / L: Ey2 * sb**2 / (F * L)}
    return sp.factor_terms(slope).subs(differences)


@cache
def christoffel() -> dict[tuple[int, int, int], sp.Expr]:
    """Γᵏᵢⱼ = (∂ᵢ gⱼₖ + ∂ⱼ gᵢₖ - ∂ₖ gᵢⱼ)/(2 gₖₖ), under the key (k, i, j) with i ≤ j."""

    def slope(row: int, column: int, by: int) -> sp.Expr:
        if metric()[row, column] == 0:
            return sp.S.Zero
        return METRIC[row] * _logarithmic_slope(metric()[row, row], ANGLES[by])

    return {
        (k, i, j): (slope(j, k, i) + slope(i, k, j) - slope(i, j, k)) / (2 * METRIC[k])
        for k in range(2)
        for i, j in combinations_with_replacement(range(2), 2)
    }


def principal_curvatures() -> list[sp.Expr]:
    """The normal curvature h/√H, Eqs. (43)-(44), along each coordinate line."""
    ratios = {qy: ay**2 / ax**2, qz: b**2 / ax**2}
    terms = {name: value.subs(ratios) for name, value in curvature_terms().items()}
    H_here = in_named_factors(terms[H].subs(zip(POINT, POSITION, strict=True)))
    curvatures = []
    for column in range(2):
        h_here = in_named_factors(terms[h].subs(zip(TANGENT, jacobian()[:, column], strict=True)))
        curvature = h_here / metric()[column, column] / sp.sqrt(H_here)
        curvatures.append(curvature.subs({Ee2: SHAPE[Ee2], Ey2: SHAPE[Ey2]}))
    return curvatures


def _symbol(key: tuple[int, int, int]) -> sp.Symbol:
    return sp.Symbol("Gamma{}_{}{}".format(*(index + 1 for index in key)), real=True)


def _accelerations() -> list[sp.Expr]:
    """β'' and λ'': a geodesic has no acceleration within the surface."""
    rates = sp.Matrix(RATES)
    accelerations = []
    for k in range(2):
        symbols = sp.Matrix(2, 2, lambda i, j, k=k: _symbol((k, min(i, j), max(i, j))))
        accelerations.append(-sp.expand(rates.dot(symbols * rates)))
    return accelerations


def _azimuth_rates() -> list[sp.Expr]:
    """β', λ' and α'. The last follows from the derivative of √g22 λ' = sin α."""
    first = [ca / sp.sqrt(METRIC[0]), sa / sp.sqrt(METRIC[1])]
    turn = sp.Dummy(real=True)
    stretching = sum(_symbol((1, i, 1)) * RATES[i] for i in range(2))  # the rate of log √g22
    equation = sp.sqrt(METRIC[1]) * (stretching * RATES[1] + _accelerations()[1]) - ca * turn
    equation = equation.subs(zip(RATES, first, strict=True))
    return [*first, sp.expand(solve_one(equation, turn))]


def formulas() -> list[Formula]:
    symbols = {_symbol(key): value for key, value in christoffel().items()}
    entries = dict(zip(METRIC, metric().diagonal(), strict=True))
    where = factored(SHAPE) | _definitions() | entries | symbols
    return derived(
        Formula(
            "metric",
            "The line element of Eqs. (3)-(7): ds² = g11 dβ² + g22 dλ².",
            (*ANGLES, *AXES),
            named("g11 g22", METRIC),
            where,
        ),
        Formula(
            "christoffel",
            "The Christoffel symbols of Eqs. (3)-(7). GammaK_IJ has K above; 1 is β and 2 is λ.",
            (*ANGLES, *AXES),
            {symbol.name: symbol for symbol in symbols},
            where,
        ),
        Formula(
            "principal_curvatures",
            "The principal curvatures of Eq. (1): kappa1 along growing β, and kappa2 along growing λ.",
            (*ANGLES, *AXES),
            named("kappa1 kappa2", principal_curvatures()),
            where,
        ),
        Formula(
            "geodesic_rhs_ellipsoidal",
            "Eqs. (45)-(47) in ellipsoidal coordinates: d/ds of the state (β, λ, dβ/ds, dλ/ds).",
            (*ANGLES, *RATES, *AXES),
            named("dbeta dlam ddbeta ddlam", (*RATES, *_accelerations())),
            where,
        ),
        Formula(
            "geodesic_rhs_azimuth",
            "Eqs. (45)-(47) in ellipsoidal coordinates: d/ds of the state (β, λ, α).",
            (*ANGLES, alpha, *AXES),
            named("dbeta dlam dalpha", _azimuth_rates()),
            where,
        ),
    )
