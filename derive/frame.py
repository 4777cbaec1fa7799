"""The unit vectors p and q, and the azimuth that they define."""

from functools import cache

import sympy as sp

from derive.algebra import unfold
from derive.cancellation import both_forms
from derive.coordinates import (
    POSITION,
    RADICANDS,
    canonical,
    jacobian,
    oblate,
    roots,
    squared_sines,
)
from derive.formula import Formula, derived, named
from derive.surface import SHAPE
from derive.symbols import (
    AXES,
    POINT,
    SINES,
    TANGENT,
    B,
    Ee2,
    Ex2,
    Ey2,
    F,
    L,
    beta,
    ca,
    cb,
    cl,
    lam,
    sa,
    sb,
    sl,
    t1,
    t2,
    vector,
    x,
    y,
    z,
)

n = vector("n")  # the unit normal
p = vector("p")  # east
q = vector("q")  # north


def in_named_factors(expression: sp.Expr) -> sp.Expr:
    """Factor an expression, and write the factors that the paper names as B, L, F, t1 and t2.

    Parameters
    ----------
    expression : sympy.Expr
        Any expression that ``derive.coordinates.canonical`` accepts.

    Returns
    -------
    sympy.Expr
        An equal expression. ``RADICANDS`` and ``roots()`` of ``derive.coordinates`` define its names.

    Examples
    --------
    >>> from derive.coordinates import jacobian
    >>> from derive.frame import in_named_factors
    >>> east = jacobian()[:, 1]
    >>> in_named_factors(east.dot(east))
    F*t2/L
    """
    result = canonical(expression)
    for name, value in (RADICANDS | roots()).items():
        result = result.subs(canonical(value), name).subs(sp.expand(-canonical(value)), -name)
    return result


@cache
def p_ellipsoidal() -> sp.Matrix:
    """Eqs. (59)-(61): the tangent to a line of constant β, scaled to unit length."""
    tangent = jacobian()[:, 1]
    return tangent / sp.sqrt(in_named_factors(tangent.dot(tangent)))


def _p_cartesian() -> Formula:
    """Eqs. (63)-(68): the same vector, with the angles replaced by the roots t1 and t2."""
    signs = {sb: sp.sign(z), cb: 1, sl: sp.sign(y), cl: sp.sign(x)}  # from Eqs. (3)-(5)
    sines = {s: sign * sp.sqrt(sp.Abs(squared_sines()[s**2])) for s, sign in signs.items()}
    radicands = {
        B: RADICANDS[B].subs(squared_sines()),
        L: sp.cancel(unfold(RADICANDS[L].subs(squared_sines()), SHAPE)),
        F: sp.expand(roots()[F].subs(squared_sines())),
    }
    return Formula(
        "p_cartesian",
        "The vector p by Eqs. (63)-(68), with sgn(0) = 0 and absolute values under the square roots.",
        (*POINT, t1, t2, *AXES),
        named("p1 p2 p3", p_ellipsoidal()),
        SHAPE | sines | {name: sp.Abs(value) for name, value in radicands.items()},
    )


def p_oblate() -> sp.Matrix:
    """Eq. (69)."""
    return oblate(unfold(p_ellipsoidal(), roots()))


def p_oblate_cartesian() -> sp.Matrix:
    """Eq. (70): Eq. (69), with sin λ and cos λ solved from the position."""
    on_spheroid = oblate(POSITION)[:2, 0]
    sines = sp.solve(on_spheroid - POINT[:2, 0], [sl, cl])
    direction = p_oblate().subs(sines) * AXES[0] * cb
    return direction / sp.sqrt(direction.dot(direction))


def p_prolate_tip() -> sp.Matrix:
    """p at the tips of a prolate spheroid: the limit sin λ -> +0 with β held fixed."""
    small = sp.Dummy(positive=True)
    radicands = {name: canonical(RADICANDS[name]) for name in (B, L)}
    prolate = unfold(p_ellipsoidal(), roots() | radicands)
    prolate = prolate.subs({Ey2: 0, Ex2: Ee2, AXES[2]: AXES[1], sl: small})
    return prolate.applyfunc(lambda component: sp.simplify(component).subs(small, 0))


def formulas() -> list[Formula]:
    components = "p1 p2 p3"
    cross = dict(zip(q, n.cross(p), strict=True))
    return [
        *derived(
            *both_forms(
                Formula(
                    "p_ellipsoidal",
                    "The unit tangent p to a line of constant β, Eqs. (59)-(62).",
                    (beta, lam, *AXES),
                    named(components, p_ellipsoidal()),
                    SINES | SHAPE | RADICANDS | roots(),
                )
            ),
            *both_forms(_p_cartesian()),
            Formula(
                "p_oblate",
                "The vector p on an oblate spheroid, from λ, Eq. (69).",
                (lam,),
                named(components, p_oblate()),
                SINES,
            ),
            Formula(
                "p_oblate_cartesian",
                "The vector p on an oblate spheroid, from x and y, Eq. (70).",
                (x, y),
                named(components, p_oblate_cartesian()),
            ),
            Formula(
                "p_prolate_tip",
                "Eqs. (59)-(61) at a tip of a prolate spheroid, approached with β fixed.",
                (sb, cb, cl),
                named(components, p_prolate_tip()),
            ),
        ),
        Formula("q_vector", "Eqs. (71)-(73): q = n × p.", (*n, *p), named("q1 q2 q3", q), cross),
        Formula(
            "heading",
            "Eqs. (57), (74)-(76): the unit tangent of azimuth α.",
            (*p, *q, sa, ca),
            named("dx dy dz", p * sa + q * ca),
        ),
        Formula(
            "azimuth_components",
            "Eqs. (78)-(79): P and Q, the sine and cosine of the azimuth of Eq. (77).",
            (*p, *q, *TANGENT),
            named("P Q", (p.dot(TANGENT), q.dot(TANGENT))),
        ),
    ]
