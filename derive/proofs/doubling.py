"""That a doubled step is the step of twice the size.

A step is fixed by three sums over its two points, each of integrals from infinity: Σ∫ dX/y = 0 keeps
it on its geodesic, Σ∫ X dX/y gives its time, and ½Σ∫ dX/((e - X)y) its phase at a branch point e.

1. The cubic meets the curve twice in each point of the pair, and once in each mirror image of the
   new pair.
2. As the cubic changes, the first two sums over these six points do not, and the third changes as
   1/cubic(e). All of them vanish when the six points are at infinity. So the new pair has twice the
   first two sums, and the phase 2θ - 1/cubic(e).
3. While the points are complex conjugates, ``leap_step`` is ``darboux_step``, and d = |w - μ|.

So the formulas hold for short steps. Both they and the motion are meromorphic in the size of the
step, so they hold for every size at which no denominator vanishes.
"""

from collections.abc import Iterator

import sympy as sp

from derive.algebra import unfold
from derive.darboux import A, C, D, centre, distances, mu_re, root_F, theta, zeta
from derive.doubling import LIFT, PAIR, X, curve, lift, lift1, line, pair, pair1
from derive.formula import Formula
from derive.neumann import STATE, W, w, w2, w3
from derive.proof import proof
from derive.proofs.tools import vanish
from derive.series import F_COEFFICIENTS, jacobi_weight

_CUBIC = line + pair * lift


def _in_steps(formula: Formula, *kept: sp.Symbol) -> list[sp.Expr]:
    """The results, with some intermediate values left under their names."""
    steps = {name: value for name, value in formula.steps() if name not in kept}
    return [unfold(result, steps) for result in formula.results.values()]


@proof(
    "pair and line hold the point X = -1/ζ², y = √F/ζ⁵ of the curve y² = f(X), and its conjugate"
)
def holds_the_points(
    step_pair: Formula, pair_distance: Formula, spectral_polynomial: Formula
) -> Iterator[bool]:
    coefficients = spectral_polynomial(w2, w3, jacobi_weight, centre)
    branches = sp.prod(e - centre - X for e in (0, *W.diagonal(), jacobi_weight))
    yield vanish([curve.subs(dict(zip(F_COEFFICIENTS, coefficients, strict=True))) - branches])
    (point, y), (a, b, c, d) = sp.symbols("point y"), sp.symbols("a b c d", real=True)
    steps = dict(step_pair.steps())
    yield vanish([steps[point] + 1 / zeta**2, steps[y] - root_F / zeta**5])
    given = {point: a + sp.I * b, y: c + sp.I * d}
    found = [value.subs(given) for value in _in_steps(step_pair, point, y)]
    at_point = dict(zip(PAIR, found, strict=True)) | {X: given[point]}
    yield vanish([pair.subs(at_point), line.subs(at_point) - given[y]])
    (distance,) = pair_distance(w, centre, *found[:2])
    yield distance.is_Pow and vanish([distance**2 - (w - centre - a) ** 2 - b**2])


@proof("cubic² - f = lift1² pair² new_pair, and new_line = -cubic at the roots of new_pair (1)")
def meets_the_curve(doubled_pair: Formula) -> Iterator[bool]:
    # The pair lies on the curve, which fixes the two lowest coefficients of f.
    on_curve = curve - sp.rem(sp.expand(curve - line**2), pair, X)
    new1, new0, new_line1, new_line0, *_ = _in_steps(doubled_pair, *LIFT)
    new_pair = X**2 + new1 * X + new0
    yield vanish(sp.Poly(sp.rem(_CUBIC + new_line1 * X + new_line0, new_pair, X), X).all_coeffs())
    rest = sp.Poly(sp.cancel((_CUBIC**2 - on_curve) / pair - lift1**2 * pair * new_pair), X)
    solved = dict(zip(LIFT, doubled_pair.unfolded()[4:], strict=True))
    yield vanish(coefficient.xreplace(solved) for coefficient in rest.all_coeffs())


@proof("over the six points, Σ dX/y = Σ X dX/y = 0 and ½Σ dX/((e - X)y) = d(1/cubic(e)) (2)")
def abel(doubled_phase: Formula) -> Iterator[bool]:
    # Where Φ = f - cubic² vanishes, Φ'dX = 2y d(cubic). The sums of g/Φ' over the roots of Φ are
    # residues of g/Φ, which add up to nothing with those at e and at infinity.
    Phi = sp.Poly(sp.symbols("Phi0:7"), X).as_expr()
    change, t = sp.Poly(sp.symbols("change0:4"), X).as_expr(), sp.Symbol("t")
    at_infinity = [(g / Phi).subs(X, 1 / t) / t for g in (change, X * change, change / (w - X))]
    yield all(sp.cancel(residue).subs(t, 0) == 0 for residue in at_infinity)
    # That leaves d(cubic)(e)/Φ(e), and Φ(e) = -cubic(e)².
    cubic, rate = sp.symbols("cubic rate")
    yield vanish([rate / -(cubic**2) - (1 / cubic).diff(cubic) * rate])
    (phase,) = doubled_phase(theta, w, centre, *PAIR, *LIFT)
    yield vanish([phase - 2 * theta + 1 / _CUBIC.subs(X, w - centre)])


@proof(
    "at a branch point the new d has the square new_pair(e), and is positive for a short step (3)"
)
def signed_distance(
    doubled_distance: Formula, doubled_pair: Formula, step_pair: Formula
) -> Iterator[bool]:
    # By (1), with f(e) = 0.
    (distance,) = doubled_distance(w, centre, *PAIR, *LIFT)
    yield vanish([distance**2 - (_CUBIC**2 / (lift1 * pair) ** 2).subs(X, w - centre)])
    # A short step has its points so far out that all branch points count as 0.
    for direction in (1, -1):
        start = direction * (1 + sp.I / sp.sqrt(3))
        half, whole = (step_pair(size * start, 1).expand(complex=True) for size in (1, 2))
        doubled = doubled_pair(*half, 0, 0, 0)
        (distance,) = doubled_distance(0, 0, *half, *doubled[4:])
        yield vanish([*(doubled[:4, 0] - whole), distance - sp.sqrt(whole[1])])


@proof("leap_step has the A, C and D of darboux_step, and does the same with them (3)")
def is_the_darboux_step(
    leap_step: Formula, darboux_step: Formula, lax_matrix: Formula
) -> Iterator[bool]:
    leap, step = (sp.Matrix(_in_steps(formula, A, C, D)) for formula in (leap_step, darboux_step))
    yield vanish(leap - step)
    yield leap_step.arguments[-3:] == tuple(distances)
    own, other = dict(leap_step.steps()), dict(darboux_step.steps())
    yield vanish([own[D] - other[D].subs(mu_re, centre - pair1 / 2)])
    # A and C are those for which C - μ + Aχ = 0 at both points, with χ = (V - y)/R.
    R1, R0, V1, V0 = names = sp.symbols("R1 R0 V1 V0", real=True)
    *_, found_A, found_C, _ = _in_steps(leap_step, *names)
    condition = (C - centre - X) * (R1 * X + R0) + A * (V1 * X + V0)
    rest = sp.Poly(sp.rem(sp.expand(condition), pair, X), X).all_coeffs()
    yield vanish(coefficient.xreplace({A: found_A, C: found_C}) for coefficient in rest)
    gaps = [weight - centre - X for weight in W.diagonal()]
    R, V, _ = lax_matrix(*STATE, *(sp.prod(gaps) / gap for gap in gaps), sp.prod(gaps))
    for named, whole in ((R1 * X + R0, R), (V1 * X + V0, V - line)):
        yield sp.rem(sp.expand(unfold(named, own) - whole), pair, X) == 0
