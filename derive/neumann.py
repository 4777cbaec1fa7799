"""Knörrer's change of variables, from geodesics to the Neumann system.

With ax = 1 and W = diag(w1, w2, w3) = diag(1, 1/qy, 1/qz), the surface is rᵀWr = 1. Along a
geodesic J = hH is constant. Change time by dτ = √J ds/H and put ρ = 1/√H. Then the unit normal
n = ρWr moves by n̈ = (Λ - W)n, and any y with y'' = -w (J/H²) y gives a solution u = ρy of
ü = (Λ - w)u, which is called an eigenfunction of weight w.

The arc length has w = 0, and Jacobi fields have w = det W/J. This motion
and its Lax matrix are stated here, and proved in ``proofs/neumann.py``.
"""

from functools import cache

import sympy as sp

from derive.algebra import along, solve_one, unfold
from derive.coordinates import roots
from derive.formula import Formula, derived, named
from derive.geodesic import acceleration, along_path, curvature_terms
from derive.stable import SCALED, SCALED_AXES, Bn, scaled_radicands
from derive.surface import QUADRATIC_FORM, SURFACE, normal
from derive.symbols import AXES, POINT, TANGENT, Ex2, H, ax, cb, h, k2, kp2, qy, qz, sb, t1, vector

n = vector("n")  # the unit normal
v = vector("v")  # its rate dn/dτ
w2, w3, root_J, rho, rho2 = sp.symbols("w2 w3 root_J rho rho2", positive=True)
w, u, du, energy, rho_rate = sp.symbols("w u du energy rho_rate", real=True)
Lambda = sp.Symbol("Lambda", real=True)

WEIGHTS = {qy: 1 / w2, qz: 1 / w3}
W = QUADRATIC_FORM.subs(WEIGHTS)
STATE = (*n, *v)
# ρ², from rᵀWr = 1, and half its derivative.
RADIUS = {rho2: n.dot(W.inv() * n), rho_rate: n.dot(W.inv() * v), rho: sp.sqrt(rho2)}


def by_tau(expression: sp.Expr) -> sp.Expr:
    """d/dτ of a function of position and tangent on a geodesic."""
    unfolded = unfold(expression, curvature_terms())
    return along_path(unfolded, acceleration()) * H / root_J


def motion() -> dict[sp.Symbol, sp.Expr]:
    """The rates d/dτ of the state and of an eigenfunction (u, du) of weight w."""
    rates = dict(zip(STATE, (*v, *(Lambda * n - W * n)), strict=True))
    return rates | {u: du, du: (Lambda - w) * u}


@cache
def potential() -> sp.Expr:
    """Λ is what keeps |n| = 1. The conserved |v|² + nᵀWn, called energy, removes |v|² from it."""
    stays_on_sphere = sp.expand(along(along(n.dot(n), motion()), motion()) / 2)
    speed = solve_one(v.dot(v) + n.dot(W * n) - energy, v[0] ** 2)
    found = solve_one(stays_on_sphere.subs(v[0] ** 2, speed), Lambda) * n.dot(n)
    return sp.factor_terms(found + energy).cancel() - energy


def resolvent(weights: sp.Matrix, constant: sp.Expr) -> tuple[sp.Expr, sp.Expr, sp.Expr]:
    """R, V and T of the Lax matrix [[-V, R], [-T, V]].

    With weights 1/(wᵢ - μ) and constant 1, V² - RT is conserved for every μ, and the matrix
    maps eigenfunctions of weight μ to eigenfunctions of weight μ.
    Any common multiple of the four serves as well.
    """
    diagonal = sp.diag(*weights)
    return n.dot(diagonal * n), n.dot(diagonal * v), v.dot(diagonal * v) - constant


def lax(R: sp.Expr, V: sp.Expr, T: sp.Expr) -> sp.Matrix:
    return sp.Matrix([[-V, R], [-T, V]])


def _gradient_on_surface() -> list[sp.Expr]:
    x, y, z = POINT
    on_surface = curvature_terms()[H].subs(x**2, solve_one(SURFACE.subs(ax, 1), x**2))
    polynomial = sp.Poly(sp.expand(on_surface.subs(WEIGHTS)), y, z)
    return [sp.factor(polynomial.coeff_monomial(term)) for term in (y**2, z**2)]


def _to_neumann() -> Formula:
    jacobi_weight = sp.Symbol("jacobi_weight", positive=True)
    unit_normal = normal()
    fold_H = {curvature_terms()[H]: H}
    rates = [sp.expand(by_tau(component).xreplace(fold_H)) for component in unit_normal]
    # Every component has the form (wᵢ dxᵢ - nᵢ normal_part) √H/√J.
    normal_part = sp.Symbol("normal_part", real=True)
    normal_part_value = sp.expand((TANGENT[0] - rates[0] * root_J / sp.sqrt(H)) / unit_normal[0])
    velocity = (W * TANGENT - normal_part * n) * sp.sqrt(H) / root_J
    where = {
        **{name: value.subs(WEIGHTS) for name, value in curvature_terms().items()},
        **dict(zip(n, unit_normal.subs(WEIGHTS), strict=True)),
        normal_part: sp.factor_terms(normal_part_value.subs(WEIGHTS)),
        root_J: sp.sqrt(h * H),
        jacobi_weight: W.det() / (h * H),
    }
    return Formula(
        "to_neumann",
        "The state of the Neumann system: the unit normal, Eq. (58), and its rate d/dτ, for ax = 1.",
        (*POINT, *TANGENT, w2, w3),
        named("n1 n2 n3 v1 v2 v3 root_J jacobi_weight", (*n, *velocity, root_J, jacobi_weight)),
        where,
    )


def by_arc_length(value: sp.Expr, rate: sp.Expr) -> tuple[sp.Expr, sp.Expr]:
    """y = u/ρ and dy/ds for an eigenfunction with the given value and rate."""
    eigenfunction = sp.Dummy()
    eigenfunction_rate = sp.Dummy()
    slope = (
        along(eigenfunction / rho, {eigenfunction: eigenfunction_rate, rho: rho_rate / rho})
        * root_J
        * rho**2
    )
    slope = sp.factor(slope).subs(rho**2, rho2)
    return value / rho, slope.subs({eigenfunction: value, eigenfunction_rate: rate})


def _latitude_weights() -> Formula:
    """The weights 1/(wᵢ - μ) at μ = ax²/t1, where R = 0 is the pair of curves |β| = constant.

    They are multiplied by their common denominator, which vanishes on a prolate spheroid.
    """
    gaps = [(t1 - a**2).subs(t1, roots()[t1]) for a in AXES]
    gaps = [sp.factor(gap.subs(SCALED_AXES).subs(SCALED)) for gap in gaps]
    gaps = [g.subs(scaled_radicands()[Bn], Bn).subs((cb - 1) * (cb + 1), -(sb**2)) for g in gaps]
    differences = [W[i, i] * gap / t1 for i, gap in enumerate(gaps)]  # wᵢ - μ
    common = sp.factor(sp.prod(gaps) / (k2 * Ex2**2 * t1))
    return Formula(
        "latitude_weights",
        "The weight μ = ax²/t1, Eq. (13), of a latitude, and the Lax matrix's weights there.",
        (sb, cb, k2, kp2, AXES[1], Ex2, w2, w3),
        named("mu g1 g2 g3 constant", (1 / t1, *(common / d for d in differences), common)),
        scaled_radicands() | {t1: roots()[t1].subs(SCALED).subs(ax, 1)},
    )


def _eigenfunction_from_arc_length() -> Formula:
    value, slope = sp.symbols("value slope", real=True)
    eigenfunction = sp.solve(sp.Matrix(by_arc_length(u, du)) - sp.Matrix([value, slope]), [u, du])
    rate = sp.expand(eigenfunction[du].subs(rho2, rho**2) * rho) / rho
    return Formula(
        "eigenfunction_from_arc_length",
        "The eigenfunction u = ρy of Eqs. (45)-(47) that starts with the value y and the slope dy/ds.",
        (value, slope, rho2, rho_rate, root_J),
        named("u du", (eigenfunction[u], rate)),
        RADIUS,
    )


def _lax_eigenvectors() -> Formula:
    """Both columns of the adjugate of L - √G are eigenvectors; either may vanish."""
    R, V, T, root_G = sp.symbols("R V T root_G", real=True)
    adjugate = (lax(R, V, T) - root_G * sp.eye(2)).adjugate()
    return Formula(
        "lax_eigenvectors",
        "Two forms of the Lax matrix's eigenvector for the eigenvalue √G, for Eqs. (45)-(47).",
        (R, V, T, root_G),
        named("u1 du1 u2 du2", (*(-adjugate[:, 1]), *adjugate[:, 0])),
    )


def formulas() -> list[Formula]:
    points, tangents = zip(*map(by_arc_length, W.inv() * n, W.inv() * v), strict=True)
    weights = vector("g")
    constant = sp.Symbol("constant", real=True)
    size, drift, length, R, V, T = sp.symbols("size drift length R V T", real=True)
    ay, b = AXES[1:]
    start = _eigenfunction_from_arc_length()(length, -1, rho**2, rho_rate, root_J) * rho * root_J
    return [
        *derived(
            Formula(
                "gradient_on_surface",
                "Eq. (43) with x eliminated by Eq. (36), for ax = 1: H = 1 + Hy y² + Hz z².",
                (w2, w3),
                named("Hy Hz", _gradient_on_surface()),
            ),
            _to_neumann(),
            Formula(
                "from_neumann",
                "The position and unit tangent of a Neumann state, by inverting Eq. (58), for ax = 1.",
                (*STATE, w2, w3, root_J),
                named("x y z dx dy dz", (*points, *tangents)),
                RADIUS,
            ),
            Formula(
                "neumann_potential",
                "The potential Λ and its rate dΛ/dτ, for Eqs. (45)-(47) in the form ü = (Λ - w)u.",
                (*STATE, w2, w3, energy),
                named(
                    "Lambda Lambda_rate",
                    (potential(), sp.factor_terms(along(potential(), motion()))),
                ),
            ),
            Formula(
                "eigenfunction_by_arc_length",
                "An eigenfunction u as a function of the arc length of Eqs. (45)-(47): y = u/ρ and dy/ds.",
                (u, du, rho2, rho_rate, root_J),
                named("value slope", by_arc_length(u, du)),
                RADIUS,
            ),
            _eigenfunction_from_arc_length(),
            Formula(
                "length_eigenfunction",
                "An eigenfunction of Eqs. (45)-(47), of weight 0, that vanishes after a further arc length.",
                (length, rho2, rho_rate, root_J),
                named("u du", sp.expand(start).subs(rho**2, rho2)),
            ),
            _latitude_weights(),
            _lax_eigenvectors(),
            Formula(
                "lax_discriminant",
                "G, the square of the eigenvalues of the Lax matrix of Eqs. (45)-(47).",
                (R, V, T),
                {"G": -lax(R, V, T).det()},
            ),
        ),
        Formula(
            "neumann_radius",
            "ρ² = 1/H, Eq. (43), and ρ dρ/dτ, from a state of the Neumann system.",
            (*STATE, w2, w3),
            named("rho2 rho_rate", (rho2, rho_rate)),
            RADIUS,
        ),
        Formula(
            "neumann_energy",
            "The energy |v|² + nᵀWn of the Neumann system, which Eqs. (45)-(47) conserve.",
            (*STATE, w2, w3),
            {"energy": v.dot(v) + n.dot(W * n)},
        ),
        Formula(
            "neumann_projection",
            "The nearby state with |n| = 1 and n·v = 0, as Eq. (58) demands.",
            STATE,
            named("new_n1 new_n2 new_n3 new_v1 new_v2 new_v3", (*(n / size), *(v - drift * n))),
            {size: sp.sqrt(n.dot(n)), drift: n.dot(v) / n.dot(n)},
        ),
        Formula(
            "lax_matrix",
            "R, V, T of the Lax matrix [[-V, R], [-T, V]] of Eqs. (45)-(47).",
            (*STATE, *weights, constant),
            named("R V T", resolvent(weights, constant)),
        ),
        Formula(
            "instability_rate",
            "A bound on the rate at which geodesics, Eqs. (45)-(47), diverge from the ellipse y = 0.",
            (ay, b),
            # It grows by at most exp(2 (Ey/ay) acosh(ax/ay)) in half a circuit, which is over 2 ax.
            {"rate": sp.sqrt(1 - (b / ay) ** 2) * sp.acosh(1 / ay)},
        ),
    ]
