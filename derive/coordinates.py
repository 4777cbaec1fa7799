"""Ellipsoidal coordinates, Eqs. (3)-(7), their Jacobian and the paper's two conversions."""

from functools import cache

import sympy as sp

from derive.algebra import derivative, eliminate_squares, shortest, solve_one, unfold
from derive.cancellation import both_forms
from derive.formula import Formula, derived, named
from derive.proof import only, premise
from derive.surface import SHAPE, SQUARED_AXES, SURFACE, is_the_ellipsoid
from derive.symbols import (
    AXES,
    POINT,
    SINES,
    B,
    Ee2,
    Ex2,
    Ey2,
    F,
    L,
    ax,
    ay,
    b,
    beta,
    c0,
    c1,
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
)

#: The second premise: the column (x, y, z) in Jacobi's ellipsoidal coordinates, Eqs. (3)-(5).
POSITION = sp.Matrix(
    [ax / sp.sqrt(Ex2) * sp.sqrt(B) * cl, ay * cb * sl, b / sp.sqrt(Ex2) * sb * sp.sqrt(L)]
)
#: The definitions of B and L, Eqs. (6)-(7), whose square roots occur in ``POSITION``.
RADICANDS = {B: Ex2 * cb**2 + Ee2 * sb**2, L: Ex2 - Ee2 * cl**2}

t = sp.Symbol("t", real=True)
# The quadrics confocal with the surface, which is the member t = 0.
CONFOCAL = sp.Add(*(r**2 / (square - t) for r, square in zip(POINT, SQUARED_AXES, strict=True))) - 1


def canonical(expression: sp.Expr) -> sp.Expr:
    """Reduce an expression to a factored normal form, so that equal expressions come out alike.

    It eliminates sin²β, cos²λ, cos²α, ax², b² and Ex2 by their identities. That is much faster on
    these expressions than SymPy's ``simplify``.

    Parameters
    ----------
    expression : sympy.Expr
        A rational function of the symbols of ``derive.symbols``. The square roots of B, L and Ex2 may
        occur in pairs, as they do in a dot product of derivatives of the position.

    Returns
    -------
    sympy.Expr
        The same function, factored. It is 0 if the expression vanishes by those identities.

    Examples
    --------
    >>> from derive.coordinates import canonical, jacobian
    >>> north, east = jacobian()[:, 0], jacobian()[:, 1]
    >>> canonical(north.dot(east))
    0
    """
    squares = {sb: 1 - cb**2, cl: 1 - sl**2, ca: 1 - sa**2, ax: ay**2 + Ee2, b: ay**2 - Ey2}
    return eliminate_squares(unfold(expression, RADICANDS).subs(Ex2, Ey2 + Ee2), squares)


@premise("the coordinates of Eqs. (3)-(7) lie on the surface of Eq. (36)")
def lie_on_the_surface() -> bool:
    residual = unfold(SURFACE, {name: SHAPE[name] for name in SHAPE if name not in (Ex2, Ey2, Ee2)})
    return bool(canonical(residual.subs(zip(POINT, POSITION, strict=True))) == 0)


def require_premises() -> None:
    lie_on_the_surface()
    is_the_ellipsoid()


@cache
def jacobian() -> sp.Matrix:
    """The derivatives of the position by β and by λ, Eqs. (21)-(27).

    Returns
    -------
    sympy.Matrix
        Three rows for x, y and z, and two columns for β and λ. Every call returns the same matrix,
        so copy it before you change it.

    Examples
    --------
    >>> from derive.coordinates import jacobian
    >>> jacobian()[1, 1]
    ay*cos_beta*cos_lam
    """

    def partial(row: int, column: int) -> sp.Expr:
        slope = derivative(POSITION[row], (beta, lam)[column], RADICANDS | SINES)
        return shortest(map(sp.factor, [slope.subs(Ee2, Ex2 - Ey2), slope]))

    return sp.Matrix(3, 2, partial)


def oblate(expression: sp.Matrix) -> sp.Matrix:
    """The limit ay -> ax, for cos β > 0. No eccentricity remains, so it serves the sphere too."""
    positive = sp.Dummy(positive=True)
    limit = unfold(expression, RADICANDS).subs({Ee2: 0, Ey2: Ex2, ay: ax}).subs(cb, positive)
    return limit.applyfunc(sp.simplify).subs(positive, cb)


@cache
def quadratic() -> tuple[sp.Expr, sp.Expr]:
    """Eqs. (8)-(10): c1 and c0.

    Three confocal quadrics pass through a point. On the surface one of them is t = 0, so their
    cubic has no constant term and a quadratic is left.
    """
    cubic = sp.Poly(sp.numer(sp.together(CONFOCAL)), t).monic()
    _, linear, constant, _ = cubic.all_coeffs()
    return linear, constant


@cache
def roots() -> dict[sp.Symbol, sp.Expr]:
    """The roots t1 and t2 of Eq. (8) at the point (β, λ), Eqs. (13)-(14), and their difference F.

    Returns
    -------
    dict of sympy.Symbol to sympy.Expr
        The definitions of t1, t2 and F, for the ``where`` of a formula.

    Examples
    --------
    >>> from derive.coordinates import roots
    >>> from derive.symbols import t2
    >>> roots()[t2]
    Ee2*sin_lam**2 + ay**2
    """
    linear, constant = (c.subs(zip(POINT, POSITION, strict=True)) for c in quadratic())
    solutions = sp.solve(canonical(t**2 + linear * t + constant), t)
    lower = only((r for r in solutions if not r.has(sl)), "one confocal quadric depends on β alone")
    upper = only((r for r in solutions if not r.has(cb)), "one confocal quadric depends on λ alone")
    return {t1: lower, t2: upper, F: upper - lower}


@cache
def squared_sines() -> dict[sp.Expr, sp.Expr]:
    """Eqs. (13)-(14) solved for the squared sines and cosines."""
    cos2_beta = solve_one(roots()[t1] - t1, cb**2)
    sin2_lam = solve_one(roots()[t2] - t2, sl**2)

    def complement(square: sp.Expr) -> sp.Expr:
        numerator, denominator = sp.fraction(sp.together(1 - square))
        return unfold(numerator, SHAPE) / denominator

    cosines = {cb**2: cos2_beta, cl**2: complement(sin2_lam)}
    return {sb**2: complement(cos2_beta), sl**2: sin2_lam} | cosines


def _coefficients() -> Formula:
    """c1 and c0, collected by x², y² and z². Table 2 measures the round-off of this grouping."""
    squares = {sp.Symbol(f"{symbol}2", positive=True): symbol**2 for symbol in (*POINT, *AXES)}
    x2, y2, z2 = list(squares)[:3]

    def collected(coefficient: sp.Expr) -> tuple[list[sp.Expr], sp.Expr]:
        polynomial = sp.Poly(coefficient.subs({v: k for k, v in squares.items()}), x2, y2, z2)
        terms = [sp.factor(polynomial.coeff_monomial(r2) * r2) for r2 in (x2, y2, z2)]
        return terms, polynomial.coeff_monomial(1)

    axis_sum, axis_products = sp.symbols("axis_sum axis_products", positive=True)
    (terms1, constant1), (terms0, constant0) = map(collected, quadratic())
    return Formula(
        "quadratic_coefficients",
        "The coefficients of the quadratic of Eq. (8), grouped as Eqs. (9)-(10) print them.",
        (*POINT, *AXES),
        {
            "c1": sp.Add(*terms1, -axis_sum, evaluate=False),
            "c0": sp.Add(axis_products, *terms0, evaluate=False),
        },
        squares | {axis_sum: -constant1, axis_products: constant0},
        as_grouped=True,
    )


def _roots_of_quadratic() -> Formula:
    """The larger root directly, and the smaller from their product."""
    (larger,) = (r for r in sp.solve(t**2 + c1 * t + c0, t) if r.subs({c1: 0, c0: -1}) > 0)
    radicand = sp.discriminant(t**2 + c1 * t + c0, t)
    return Formula(
        "quadratic_roots",
        "The roots of Eq. (8), by Eqs. (11)-(12), with the absolute value of the discriminant.",
        (c1, c0),
        named("t1 t2", (t1, t2)),
        {t2: sp.together(larger).subs(radicand, sp.Abs(radicand)), t1: c0 / t2},
    )


def _angles_from_roots() -> Formula:
    def angle(sine: sp.Symbol, cosine: sp.Symbol) -> sp.Expr:
        opposite, adjacent = (sp.numer(squared_sines()[s**2]) for s in (sine, cosine))
        return sp.atan2(sp.sqrt(sp.Abs(opposite)), sp.sqrt(sp.Abs(adjacent)))

    return Formula(
        "angles_from_roots",
        "β and λ in the first octant, by Eqs. (15)-(16), with absolute values under the square roots.",
        (t1, t2, *AXES),
        named("beta lam", (angle(sb, cb), angle(sl, cl))),
    )


def _least_squares() -> Formula:
    """Minimise the squared residuals of the linearised Eq. (20)."""
    J = sp.Matrix(3, 2, sp.symbols("j1:4(1:3)", real=True))
    misclosure = vector("dl")
    correction = sp.Matrix(sp.symbols("d_beta d_lam", real=True))
    n11, n12, n22, g1, g2, det = sp.symbols("n11 n12 n22 g1 g2 det", real=True)
    N = sp.Matrix([[n11, n12], [n12, n22]])
    inverse = N.adjugate() / det
    residuals = vector("v")
    where = {
        **dict(zip(N, J.T * J, strict=True)),
        **dict(zip((g1, g2), J.T * misclosure, strict=True)),
        det: N.det(),
        **dict(zip(correction, N.adjugate() * sp.Matrix([g1, g2]) / det, strict=True)),
        **dict(zip(residuals, J * correction - misclosure, strict=True)),
    }
    return Formula(
        "least_squares_step",
        "One iteration of the least-squares conversion to β and λ, Eqs. (20), (29)-(31) and (33).",
        (*J, *misclosure),
        named(
            "d_beta d_lam v1 v2 v3 variance i11 i12 i22",
            (*correction, *residuals, residuals.dot(residuals), *inverse[0, :], inverse[1, 1]),
        ),
        where,
    )


def formulas() -> list[Formula]:
    require_premises()
    where = SINES | SHAPE | RADICANDS
    partials = "x_beta x_lam y_beta y_lam z_beta z_lam"
    general = (beta, lam, *AXES)
    spheroid = (beta, lam, ax, b)
    point = Formula(
        "cartesian",
        "The Cartesian coordinates of the point (β, λ), Eqs. (3)-(7).",
        general,
        named("x y z", POSITION),
        where,
    )
    slopes = Formula(
        "jacobian",
        "The Jacobian of (x, y, z) by (β, λ), row by row, Eqs. (22)-(27).",
        general,
        named(partials, jacobian()),
        where,
    )
    return [
        *both_forms(point),
        *derived(
            *both_forms(slopes),
            Formula(
                "cartesian_oblate",
                "The Cartesian coordinates of (β, λ) on an oblate spheroid or a sphere, Eqs. (3)-(5).",
                spheroid,
                named("x y z", oblate(POSITION)),
                SINES,
            ),
            Formula(
                "jacobian_oblate",
                "The Jacobian of Eqs. (22)-(27) on an oblate spheroid or a sphere, row by row.",
                spheroid,
                named(partials, oblate(jacobian())),
                SINES,
            ),
            _coefficients(),
            _roots_of_quadratic(),
            _angles_from_roots(),
        ),
        _least_squares(),
    ]
