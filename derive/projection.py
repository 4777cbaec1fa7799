"""Jacobi's conformal projection for ay = 1, and Gauss's transformation of its integrals.

The metric is (k2 cos²β + kp2 sin²λ)(dx² + dy²), where x depends on λ alone and y on β alone. With θ
for β or λ - 90° and w = cot θ, each is a multiple of an integral from w to infinity of the form

    (a + b/(w² + r)) dw / √((w² + m²)(w² + n²)).

Gauss's substitution w → (w - mn/w)/2 leaves one of the same form, whose m and n are far closer, and
an elementary part. Once m = n and b = 0, the rest is an arc cotangent.
"""

from functools import cache

import sympy as sp

from derive.algebra import solve_one
from derive.coordinates import canonical, jacobian
from derive.formula import Formula, derived, named
from derive.proof import only
from derive.symbols import Ee2, Ey2, ay, cb, k2, kp2, sl

e2, m, n, r, w = sp.symbols("e2 m n r w", positive=True)  # e2 is Ex2/ay²
a, b, cosine, sine = sp.symbols("a b cosine sine", real=True)
CLEARANCE = k2 * cb**2 + kp2 * sl**2


@cache
def squared_rates() -> dict[sp.Symbol, sp.Expr]:
    """(dx/dλ)² and (dy/dβ)², each under the one sine or cosine that it holds, which is cos θ."""
    rates = {}
    for index, own in ((1, sl), (0, cb)):
        line = jacobian()[:, index]
        square = canonical(line.dot(line)).subs({Ey2: e2 * k2, Ee2: e2 * kp2, ay: 1})
        rates[own] = sp.factor(square / CLEARANCE)
        only(rates[own].free_symbols & {sl, cb}, "the metric separates")
    return rates


def _moduli() -> list[sp.Expr]:
    """m² and n², for which a squared rate is (w² + m²)/(m²(w² + n²))."""
    found = []
    for own, rate in squared_rates().items():
        parts = sp.fraction(sp.factor(rate.subs(own**2, w**2 / (1 + w**2))))
        found += [sp.factor(-solve_one(part, w**2)).subs(k2 + kp2, 1) for part in parts]
    return found


def _gauss_constants() -> Formula:
    """Split the rational factor into the parts that are even and odd under w → -mn/w."""
    new_m, new_n, new_r = sp.symbols("new_m new_n new_r", positive=True)
    results = {
        "new_m": new_m,
        "new_n": new_n,
        "new_r": new_r,
        "new_a": (a + b / (2 * r)) / 2,
        "new_b": b * (r + m * n) * (r - m * n) / (16 * r**2),
        "g": -b / (4 * r),
        "D": (r - m**2) * (r - n**2) / (4 * r),
    }
    return Formula(
        "gauss_constants",
        "The integral after Gauss's substitution, which adds g·∫du/(1 + Du²) from 0 to u.",
        (m, n, r, a, b),
        results,
        {new_m: (m + n) / 2, new_n: sp.sqrt(m * n), new_r: (r + m * n) ** 2 / (4 * r)},
    )


def _gauss_point() -> Formula:
    q = sp.Symbol("q", positive=True)
    root = sp.sqrt((cosine**2 + m**2 * sine**2) * (cosine**2 + n**2 * sine**2))
    twice = 2 * cosine * sine
    results = (cosine**2 - m * n * sine**2) / q, twice / q, twice / root
    return Formula(
        "gauss_point",
        "Gauss's substitution for w = cot θ, and the u of its elementary part.",
        (cosine, sine, m, n),
        named("new_cosine new_sine u", results),
        {q: cosine**2 + m * n * sine**2},
    )


def _half_tangent() -> Formula:
    """The reverse projection solves for t, in which θ and its rate are rational."""
    t = sp.Symbol("t", real=True)
    theta = sp.pi / 2 - 2 * sp.atan(t)
    values = (sp.expand_trig(sp.sin(theta)), sp.expand_trig(sp.cos(theta)), theta.diff(t))
    return Formula(
        "half_tangent",
        "sin θ, cos θ and dθ/dt for t = tan(45° - θ/2), in the projection's integrals.",
        (t,),
        named("sine cosine slope", map(sp.factor, values)),
    )


def formulas() -> list[Formula]:
    rates = squared_rates()
    return [
        *derived(
            Formula(
                "easting_rate",
                "dx/dλ of Jacobi's conformal projection for ay = 1, with e2 = Ex2/ay².",
                (sl, k2, kp2, e2),
                {"rate": sp.sqrt(rates[sl])},
            ),
            Formula(
                "northing_rate",
                "dy/dβ of Jacobi's conformal projection for ay = 1.",
                (cb, k2, kp2, e2),
                {"rate": sp.sqrt(rates[cb])},
            ),
            Formula(
                "conformal_moduli",
                "m² and n² of the projection's integrals, for x and then for y.",
                (k2, kp2, e2),
                named("m_x_squared n_x_squared m_y_squared n_y_squared", _moduli()),
            ),
            _half_tangent(),
        ),
        Formula(
            "conformal_scale",
            "The scale of Jacobi's conformal projection.",
            (cb, sl, k2, kp2),
            {"scale": 1 / sp.sqrt(CLEARANCE)},
        ),
        Formula(
            "conformal_start",
            "a, b and r of the projection's integrals.",
            (m,),
            named("a b r", (1 / m, m - 1 / m, sp.S.One)),
        ),
        _gauss_constants(),
        _gauss_point(),
    ]
