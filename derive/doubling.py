"""Doubling an exact step, so that a step of any size costs the logarithm of that size.

Put X = μ - centre. The spectral curve is y² = f(X) = ∏(e - centre - X), and a Darboux step is a pair
of its points. The real polynomials pair(X) = X² + pair1 X + pair0 and line(X) = line1 X + line0 hold
them: the points are the roots of the first, and y = line(X) there. The cubic
y = line + pair·(lift1 X + lift0) touches the curve at both, and meets it in two more points. By
Abel's theorem their mirror images, with -y for y, are the step of twice the size.

The points of a long step need not be complex conjugates, so ``leap_step`` works from the two
polynomials. All this is stated here, and proved in ``proofs/doubling.py``.
"""

import sympy as sp

from derive.darboux import (
    A,
    C,
    D,
    arc_length,
    centre,
    distances,
    mu_re,
    operator,
    root_F,
    theta,
    transport,
    zeta,
)
from derive.formula import Formula, named
from derive.neumann import RADIUS, STATE, W, n, resolvent, root_J, v, w, w2, w3
from derive.series import F_COEFFICIENTS
from derive.symbols import vector

X = sp.Symbol("X")
PAIR = pair1, pair0, line1, line0 = sp.symbols("pair1 pair0 line1 line0", real=True)
LIFT = lift1, lift0 = sp.symbols("lift1 lift0", real=True)
pair = X**2 + pair1 * X + pair0
line = line1 * X + line0
lift = lift1 * X + lift0
curve = sp.expand(-(X**5) + sum(F * (-X) ** (4 - j) for j, F in enumerate(F_COEFFICIENTS)))


class _Steps(dict[sp.Symbol, sp.Expr]):
    """The intermediate values of a formula, each under a name."""

    def value(self, name: str, expression: sp.Expr) -> sp.Expr:
        if expression.is_Atom:
            return expression
        self[symbol := sp.Symbol(name, real=True)] = expression
        return symbol

    def polynomial(self, name: str, expression: sp.Expr) -> sp.Expr:
        terms = sp.Poly(expression, X).terms()
        return sp.Add(*(self.value(f"{name}{k}", c) * X**k for (k,), c in terms))

    def divide(self, name: str, dividend: sp.Expr, divisor: sp.Expr) -> tuple[sp.Expr, sp.Expr]:
        """Long division by a monic quadratic. The quotient's coefficients get names."""
        quotient = sp.S.Zero
        rest = sp.expand(dividend)
        for k in range(sp.degree(rest, X) - 2, -1, -1):
            head = rest.coeff(X, k + 2)
            term = self.value(f"{name}{k}", head) * X**k
            lower = sp.expand(rest - head * X ** (k + 2))
            quotient = quotient + term
            rest = sp.expand(lower - term * (divisor - X**2))
        return quotient, rest

    def solve(self, linear: sp.Expr, unknowns: tuple[sp.Symbol, sp.Symbol]) -> None:
        """The two unknowns for which a polynomial vanishes at both points, by Cramer's rule."""
        rest = sp.Poly(sp.rem(sp.expand(linear), pair, X), X)
        matrix, right = sp.linear_eq_to_matrix(rest.all_coeffs(), unknowns)
        matrix = sp.Matrix(2, 2, lambda i, j: self.value(f"m{i}{j}", matrix[i, j]))
        right = sp.Matrix(2, 1, lambda i, _: self.value(f"right{i}", right[i]))
        scale = self.value("scale", 1 / matrix.det())
        self.update(zip(unknowns, matrix.adjugate() * right * scale, strict=True))


def _pair_of_step() -> Formula:
    point, y = sp.symbols("point y")
    re, im = (sp.re(point), sp.im(point))
    where = {point: -1 / zeta**2, y: root_F / zeta**5}
    return Formula(
        "step_pair",
        "A step of Eqs. (45)-(47) as two points of the spectral curve, in Mumford's representation.",
        (zeta, root_F),
        named("pair1 pair0 line1 line0", (-2 * re, re**2 + im**2, line1, sp.re(y) - line1 * re)),
        where | {line1: sp.im(y) / im},
    )


def _doubled_pair() -> Formula:
    steps = _Steps()
    # f - line² = pair·k, and the cubic touches the curve where k = 2 line·lift.
    k, _ = steps.divide("k", curve - line**2, pair)
    _, rest = steps.divide("q", k, pair)
    steps.solve(2 * line * lift - steps.polynomial("r", rest), LIFT)
    # (cubic² - f)/pair² is left with the two other points.
    others = sp.Poly(lift**2 + sp.quo(sp.expand(2 * line * lift - k), pair, X), X).all_coeffs()
    monic = steps.value("monic", 1 / others[0])
    new1, new0 = (steps.value(f"other{1 - i}", c * monic) for i, c in enumerate(others[1:]))
    new_pair = X**2 + new1 * X + new0
    _, cubic = steps.divide("c", line + steps.polynomial("gap", pair - new_pair) * lift, new_pair)
    return Formula(
        "doubled_pair",
        "Double a step of Eqs. (45)-(47) that is given in Mumford's representation.",
        (*PAIR, *F_COEFFICIENTS[:3]),
        named(
            "new_pair1 new_pair0 new_line1 new_line0 lift1 lift0",
            (new1, new0, -cubic.coeff(X, 1), -cubic.coeff(X, 0), *LIFT),
        ),
        steps,
    )


def _at_branch_points() -> list[Formula]:
    offset, size, cubic = sp.symbols("offset pair_w cubic", real=True)
    where = {
        offset: w - centre,
        size: sp.horner(pair.subs(X, offset), wrt=offset),
        cubic: (line + size * lift).subs(X, offset),
    }
    return [
        Formula(
            "doubled_phase",
            "The phase of a doubled step of Eqs. (45)-(47) at a branch point w, from that of its half.",
            (theta, w, centre, *PAIR, *LIFT),
            {"new_theta": 2 * theta - 1 / cubic},
            where,
        ),
        Formula(
            "doubled_distance",
            "The signed factor d of a doubled step of Eqs. (45)-(47) at a branch point w.",
            (w, centre, *PAIR, *LIFT),
            {"d": -cubic / (lift1 * size)},
            where,
        ),
        Formula(
            "pair_distance",
            "The factor d = |w - μ| of a step of Eqs. (45)-(47) whose two points are conjugate.",
            (w, centre, pair1, pair0),
            {"d": sp.sqrt(size)},
            {name: where[name] for name in (offset, size)},
        ),
    ]


def _leap_step() -> Formula:
    steps = _Steps()
    gaps = [steps.value(f"e{i + 1}", W[i, i] - centre) - X for i in range(3)]
    others = [sp.rem(sp.expand(sp.prod(gaps) / gap), pair, X) for gap in gaps]
    cleared = [steps.polynomial(f"g{i + 1}", product) for i, product in enumerate(others)]
    R, V, _ = resolvent(sp.Matrix(cleared), 0)
    R = steps.polynomial("R", R)
    V = steps.polynomial("V", V - line)
    # C - μ + Aχ = 0 at both points, with χ = (V - y)/R.
    shifted = sp.Symbol("shifted", real=True)
    steps.solve((shifted - X) * R + A * V, (A, shifted))
    steps |= {C: shifted + centre, D: operator()[D].subs(mu_re, centre - pair1 / 2)}
    new_n = vector("new_n")
    eigenfunctions = [transport(n[i], v[i], W[i, i], distances[i], new_n[i]) for i in range(3)]
    return Formula(
        "leap_step",
        "An exact step of Eqs. (45)-(47) of any size, with the results of darboux_step.",
        (*STATE, w2, w3, root_J, centre, *PAIR, *distances),
        named(
            "new_n1 new_n2 new_n3 new_v1 new_v2 new_v3 length A C D",
            (*new_n, *(rate for _, rate in eigenfunctions), arc_length(), A, C, D),
        ),
        steps
        | RADIUS
        | {name: value for name, (value, _) in zip(new_n, eigenfunctions, strict=True)},
    )


def formulas() -> list[Formula]:
    return [_pair_of_step(), _doubled_pair(), *_at_branch_points(), _leap_step()]
