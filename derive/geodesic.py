"""The geodesic equations and their two constants of motion."""

from collections.abc import Iterator
from functools import cache

import sympy as sp

from derive.algebra import along, shortest, solve_one, unfold
from derive.cancellation import both_forms
from derive.coordinates import POSITION, canonical, jacobian, require_premises, roots, squared_sines
from derive.formula import Formula, derived, named
from derive.surface import GRADIENT_SQUARED, HALF_GRADIENT, SHAPE, SURFACE, gradient
from derive.symbols import (
    AXES,
    POINT,
    SINES,
    TANGENT,
    H,
    alpha,
    ax,
    ay,
    b,
    beta,
    ca,
    h,
    lam,
    qy,
    qz,
    sa,
    t1,
    t2,
)

m = sp.Symbol("m", real=True)


def along_path(expression: sp.Expr, acceleration: sp.Matrix) -> sp.Expr:
    """d/ds along a curve with the given acceleration."""
    rates = zip((*POINT, *TANGENT), (*TANGENT, *acceleration), strict=True)
    return along(expression, dict(rates))


@cache
def _constraint() -> sp.Expr:
    """Eq. (41): half the second derivative of S, for an acceleration along the normal."""
    candidate = -m * gradient(SURFACE)  # Eq. (38)
    return sp.expand(along_path(along_path(SURFACE, candidate), candidate) / 2)


def curvature_terms() -> dict[sp.Symbol, sp.Expr]:
    """Eqs. (43)-(44): H, and h, the part of the constraint that does not depend on m."""
    return GRADIENT_SQUARED | {h: _constraint().subs(m, 0)}


@cache
def acceleration() -> sp.Matrix:
    """Eqs. (42), (45)-(47): along the normal, and just enough to stay on the surface."""
    multiplier = solve_one(_constraint(), m)
    ratio = unfold(h / H, curvature_terms())
    return -sp.cancel(multiplier / ratio) * h / H * gradient(SURFACE)


@cache
def liouville() -> sp.Expr:
    """Eq. (80): Joachimsthal's constant hH, shifted and scaled to vanish at the umbilics.

    The coordinate lines are lines of curvature, so h = h(p) sin²α + h(q) cos²α.
    """
    ratios = {qy: ay**2 / ax**2, qz: b**2 / ax**2}
    terms = {name: value.subs(ratios) for name, value in curvature_terms().items()}
    H_here = canonical(terms[H].subs(zip(POINT, POSITION, strict=True)))

    def constant_along(tangent: sp.Matrix) -> sp.Expr:
        h_here = terms[h].subs(zip(TANGENT, tangent, strict=True))
        hH = H_here * canonical(h_here) / canonical(tangent.dot(tangent))
        return canonical(ay**2 - hH * ay**2 * b**2 / ax**4)

    return constant_along(jacobian()[:, 1]) * sa**2 + constant_along(jacobian()[:, 0]) * ca**2


def liouville_from_roots() -> sp.Expr:
    """Eq. (81)."""
    in_roots = sp.expand(liouville().subs(squared_sines()))
    return shortest([in_roots, sp.collect(in_roots, ay).subs(sa**2 + ca**2, 1)])


def formulas() -> Iterator[Formula]:
    # Naming what the terms share saves a sixth of RK4's operations.
    pull, gy, gz = sp.symbols("pull gy gz", real=True)
    shared = {HALF_GRADIENT[1]: gy, HALF_GRADIENT[2]: gz}
    state = (*POINT, *TANGENT)
    yield from derived(
        Formula(
            "curvature_terms",
            "Eqs. (42)-(44): m, H and h.",
            (*state, qy, qz),
            named("m H h", (sp.cancel(-acceleration()[0] / gradient(SURFACE)[0]), H, h)),
            curvature_terms(),
        ),
        Formula(
            "geodesic_rhs",
            "Eqs. (45)-(47), (51)-(56): d/ds of the state (x, y, z, dx, dy, dz).",
            (*state, qy, qz),
            named(
                "dx dy dz ddx ddy ddz", (*TANGENT, *acceleration().subs(h, -pull * H).subs(shared))
            ),
            {name: value.subs(shared) for name, value in curvature_terms().items()}
            | {name: value for value, name in shared.items()}
            | {pull: -h / H},
        ),
    )
    require_premises()  # the equations above hold on any surface
    yield from derived(
        *both_forms(
            Formula(
                "liouville",
                "Eq. (80): Liouville's constant.",
                (beta, lam, alpha, *AXES),
                {"c": liouville()},
                SINES | SHAPE,
            )
        ),
        Formula(
            "liouville_cartesian",
            "Eq. (81): Liouville's constant from the roots of Eq. (8).",
            (t1, t2, alpha, ay),
            {"c": liouville_from_roots()},
            SINES | roots(),
        ),
    )
