"""That the Darboux step keeps to its geodesic, and that its arc length and Jacobi fields are right.

Write L(w) for the Lax matrix, P(w) = L(w)∏(wᵢ - w), and M(w) for the matrix by which the step
multiplies an eigenfunction of weight w. The argument follows the result of the step as μ moves:

1. For μ at infinity, the step changes nothing.
2. The Lax matrix of the new state is M L M⁻¹.
3. So a change dμ changes each new eigenfunction by Re (dμ/y)(Q(w) - μ U(w) + P(w)/(w - μ)), where U(w) is
   the matrix of the motion itself, Q(w) does not depend on μ, and y² = -det P(μ).
4. Where Re dμ/y = 0, Q drops out. What is left is the motion, for the time -Re ∫ μ dμ/y, and P(w)
   times the phase Re ∫ dμ/((w - μ)y).
5. P(wᵢ) annihilates the eigenfunction nᵢ, so the normal follows the motion alone. At w = 0 and at the
   weight of Jacobi fields P² = 0, and P commutes with the motion, so the phase is easy to take off.

Each of these is an identity between rational functions, and is proved below as one. Together they
hold to all orders, for as long as the step's denominators do not vanish on the way.
"""

from collections.abc import Iterator

import sympy as sp

from derive.algebra import along, unfold
from derive.darboux import (
    A,
    C,
    D,
    centre,
    chi,
    distances,
    mu_im,
    mu_re,
    root_F,
    root_G,
    theta,
    weights,
    zeta,
)
from derive.formula import Formula
from derive.neumann import STATE, W, du, lax, n, root_J, u, v, w, w2, w3
from derive.proof import proof
from derive.proofs.tools import geodesic, on_sphere, vanish
from derive.symbols import TANGENT

# μ and χ are taken as independent of their conjugates.
_mu, _mu_bar, _chi, _chi_bar = sp.symbols("mu mu_bar chi chi_bar")
_CORNER = sp.Matrix([[0, 0], [1, 0]])


def _matrix(darboux_step: Formula, darboux_eigenfunction: Formula) -> sp.Matrix:
    """M(w) times |w - μ|, as the two formulas apply it."""
    parts = {
        sp.re(chi): (_chi + _chi_bar) / 2,
        sp.im(chi): (_chi - _chi_bar) / (2 * sp.I),
        mu_re: (_mu + _mu_bar) / 2,
        mu_im: (_mu - _mu_bar) / (2 * sp.I),
    }
    steps = {name: value for name, value in darboux_step.steps() if name != chi}
    entries = [unfold(darboux_step.results[name], steps).xreplace(parts) for name in "ACD"]
    d = sp.Symbol("d", positive=True)
    eigenfunction = (
        (darboux_eigenfunction(u, du, w, d, A, C, D) * d)
        .expand()
        .subs(d**2, (w - _mu) * (w - _mu_bar))
    )
    given = dict(zip((A, C, D), map(sp.cancel, entries), strict=True))
    return eigenfunction.jacobian([u, du]).subs(given).applyfunc(sp.cancel)


def _with_eigenvector(R: sp.Expr, root: sp.Expr, slope: sp.Expr) -> sp.Matrix:
    """The Lax matrix for which (1, slope) has the eigenvalue -root."""
    V = root + slope * R
    return lax(R, V, sp.cancel((V**2 - root**2) / R))


def _polynomial(lax_matrix: Formula, state: list[sp.Expr], weight: sp.Expr) -> sp.Matrix:
    """P."""
    gaps = [own - weight for own in W.diagonal()]
    return lax(*lax_matrix(*state, *(sp.prod(gaps) / gap for gap in gaps), sp.prod(gaps)))


@proof(
    "the step moves the normal as it does any eigenfunction, by the eigenvector (1, χ) of the Lax matrix at μ"
)
def structure(
    darboux_step: Formula, darboux_eigenfunction: Formula, lax_matrix: Formula
) -> Iterator[bool]:
    steps = dict(darboux_step.steps())
    R, V, _ = lax_matrix(*STATE, *weights, 1)
    yield vanish([steps[chi] - (V - root_G) / R])
    kept = {name: value for name, value in steps.items() if name not in (A, C, D)}
    results = [unfold(result, kept) for result in darboux_step.results.values()]
    for i in range(3):
        eigenfunction = darboux_eigenfunction(n[i], v[i], W[i, i], distances[i], A, C, D)
        yield vanish([results[i] - eigenfunction[0], results[i + 3] - eigenfunction[1]])
    matrix = _matrix(darboux_step, darboux_eigenfunction)
    yield vanish([matrix.det() - (w - _mu) * (w - _mu_bar)])
    for weight, slope in ((_mu, _chi), (_mu_bar, _chi_bar)):
        yield vanish(matrix.subs(w, weight) * sp.Matrix([1, slope]))


@proof(
    "the constants of a step are those of μ = centre - 1/ζ², with √G = y/∏(wᵢ - μ) and y = √F/ζ⁵"
)
def constants(darboux_constants: Formula) -> Iterator[bool]:
    mu, found = centre - 1 / zeta**2, darboux_constants.unfolded()
    gaps = [own - mu for own in W.diagonal()]
    expected = [sp.re(mu), sp.im(mu), root_F / zeta**5 / sp.prod(gaps), *(1 / gap for gap in gaps)]
    yield vanish(found - sp.Matrix([*expected, *map(sp.Abs, gaps)]))


@proof("on a geodesic, -det P(μ) = F(ζ²)/ζ¹⁰, so the spectral curve branches at 0, wᵢ and det W/J")
def spectral_curve(
    to_neumann: Formula, lax_matrix: Formula, spectral_polynomial: Formula
) -> Iterator[bool]:
    # -det P is ∏(wᵢ - μ) times a quadratic in μ.
    gaps = sp.prod(own - _mu for own in W.diagonal())
    quadratic = sp.Poly(sp.cancel(-_polynomial(lax_matrix, list(STATE), _mu).det() / gaps), _mu)
    path = geodesic()
    *state, _, weight = path.state(to_neumann)
    given = dict(zip(STATE, state, strict=True))  # and the tangent has the length 1
    coefficients = [c.xreplace(given) for c in quadratic.all_coeffs()]
    yield path.holds(coefficients, [1, -weight * TANGENT.dot(TANGENT), 0])
    terms = enumerate([1, *spectral_polynomial(w2, w3, w, centre)])
    F = sum(coefficient * zeta ** (2 * power) for power, coefficient in terms)
    yield vanish([(gaps * _mu * (_mu - w)).subs(_mu, centre - 1 / zeta**2) - F / zeta**10])


@proof("as ζ tends to 0, the step tends to the identity (1)")
def starts_at_the_identity(
    darboux_step: Formula, darboux_eigenfunction: Formula, lax_matrix: Formula
) -> Iterator[bool]:
    # ζ = εz. To first order R = ζ², V = O(ζ⁴) and √G = ζ, so χ = -1/ζ.
    epsilon, z, z_bar = sp.symbols("epsilon z z_bar")
    R, V, _ = lax_matrix(*STATE, *(1 / (own - centre + 1 / zeta**2) for own in W.diagonal()), 1)
    R, V = (sp.cancel(entry / zeta**2).subs(zeta, 0) for entry in (R, V))
    yield on_sphere([R - 1, V])
    # The next term of χ, a multiple of ζ, enters the corner of M and cancels there.
    first = sp.Symbol("first")
    near: dict[sp.Symbol, sp.Expr] = {}
    for mu, slope, own in ((_mu, _chi, epsilon * z), (_mu_bar, _chi_bar, epsilon * z_bar)):
        near |= {mu: centre - 1 / own**2, slope: -1 / own + first * own}
    scaled = _matrix(darboux_step, darboux_eigenfunction).xreplace(near) * epsilon**2 * z * z_bar
    yield scaled.applyfunc(lambda entry: sp.cancel(entry).subs(epsilon, 0)) == sp.eye(2)


@proof("the new state has |n| = 1, n·v = 0 and the Lax matrix M L M⁻¹ (2)")
def conjugates(
    darboux_step: Formula, darboux_eigenfunction: Formula, lax_matrix: Formula
) -> Iterator[bool]:
    """L(w) is the corner plus Σ Nᵢ/(wᵢ - w), where Nᵢ = [[-nᵢvᵢ, nᵢ²], [-vᵢ², nᵢvᵢ]] becomes M Nᵢ M⁻¹."""
    own, squares = sp.Symbol("own"), sp.symbols("nn nv vv")
    one_term = lax(*lax_matrix(n[0], 0, 0, v[0], 0, 0, 1, 0, 0, 1))
    yield one_term == lax(n[0] ** 2, n[0] * v[0], v[0] ** 2) + _CORNER
    # With A and C in place of μ and its conjugate, M is a polynomial.
    mu, mu_bar = C + A * _chi, C + A * _chi_bar
    matrix = _matrix(darboux_step, darboux_eigenfunction).subs({_mu: mu, _mu_bar: mu_bar})
    matrix = matrix.applyfunc(sp.cancel)
    new = (matrix * lax(*squares) * matrix.adjugate()).subs(w, own).expand()
    at_poles = {
        mu: _with_eigenvector(sp.Symbol("R1"), sp.Symbol("root1"), _chi),
        mu_bar: _with_eigenvector(sp.Symbol("R2"), sp.Symbol("root2"), _chi_bar),
        w: lax(*sp.symbols("R V T")),
    }

    def summed(numerator: sp.Expr, poles: list[sp.Expr]) -> sp.Expr:
        """Σ numerator/∏(wᵢ - pole), by partial fractions: moments of the state, and L at the poles."""
        whole = sp.Poly(sp.quo(numerator, sp.prod(own - pole for pole in poles), own), own)
        total = sp.S.Zero
        for (power,), coefficient in whole.terms():
            moments = sp.symbols(f"moment{power}_1:4") if power else (1, 0, sp.Symbol("speed"))
            total += coefficient.xreplace(dict(zip(squares, moments, strict=True)))
        for pole in poles:
            L = at_poles[pole]
            sums = dict(zip((own, *squares), (pole, L[0, 1], L[1, 1], 1 - L[1, 0]), strict=True))
            others = sp.prod(pole - other for other in poles if other != pole)
            total += sp.expand(numerator.xreplace(sums)) / others
        return total

    yield vanish([summed(new[0, 1], [mu, mu_bar]) - 1, summed(new[1, 1], [mu, mu_bar])])
    found = new.applyfunc(lambda entry: summed(entry, list(at_poles))) + _CORNER
    conjugated = (matrix * at_poles[w] * matrix.adjugate()).expand()
    yield vanish(found - conjugated / (w - mu) / (w - mu_bar))


@proof(
    "a change of μ moves the new eigenfunctions by (L(μ)/(w - μ) - R(μ) in the corner)/2√G, for the new L (3)"
)
def moves_with_mu(darboux_step: Formula, darboux_eigenfunction: Formula) -> Iterator[bool]:
    R, root, R_rate, root_rate, chi_rate = sp.symbols("R root R_rate root_rate chi_rate")
    matrix, step = _matrix(darboux_step, darboux_eigenfunction), w - _mu
    determinant = step * (w - _mu_bar)
    # L near μ, to first order, and M L M⁻¹ at μ itself.
    near = _with_eigenvector(R + step * R_rate, root + step * root_rate, _chi + step * chi_rate)
    new = (matrix * near * matrix.adjugate()).diff(w).subs(w, _mu) / (_mu - _mu_bar)
    rate = matrix.applyfunc(lambda entry: along(entry, {_mu: 1, _chi: chi_rate}))
    found = rate * matrix.adjugate() / determinant + sp.eye(2) / (2 * step)  # of M/√det M
    yield vanish(found - (new / step - new[0, 1] * _CORNER) / (2 * root))


@proof("that is (Q(w) - μ U(w) + P(w)/(w - μ))/2y, and P(wᵢ) annihilates nᵢ (3, 5)")
def splits(lax_matrix: Formula) -> Iterator[bool]:
    at_mu, at_w = (_polynomial(lax_matrix, list(STATE), weight) for weight in (_mu, w))
    rest = ((at_mu - at_w) / (w - _mu)).applyfunc(sp.cancel) - at_mu[0, 1] * _CORNER
    motion = sp.Matrix([[0, 1], [n.dot(W * n) - v.dot(v) - w, 0]])
    yield on_sphere(rest.diff(_mu) + motion)
    for i in range(3):
        yield vanish(at_w.applyfunc(sp.cancel).subs(w, W[i, i]) * sp.Matrix([n[i], v[i]]))


@proof(
    "the phase Re ∫ dμ/((w - μ)y) comes off the eigenfunctions and the arc length as given (4, 5)"
)
def phases(
    darboux_step: Formula,
    darboux_eigenfunction: Formula,
    remove_phase: Formula,
    phase_length: Formula,
    lax_matrix: Formula,
    neumann_radius: Formula,
) -> Iterator[bool]:
    # In ζ, dμ/y and dμ/((w - μ)y) are twice the integrands of the series.
    mu = centre - 1 / zeta**2
    differential = mu.diff(zeta) * zeta**5 / root_F
    phase = 2 * zeta**4 / ((1 + (w - centre) * zeta**2) * root_F)
    yield vanish([differential - 2 * zeta**2 / root_F, differential / (w - mu) - phase])
    # Where P² = 0, the step is 1 + θP times the motion, and 1 - θP undoes that.
    P, eigenfunction = _polynomial(lax_matrix, list(STATE), w), sp.Matrix([u, du])
    yield vanish(
        remove_phase(u, du, w, theta, *STATE, w2, w3) - (eigenfunction - theta * P * eigenfunction)
    )
    # The raw length is the ratio of the eigenfunctions ρs and ρ of weight 0, which P(0) shifts by a constant.
    square, rate = neumann_radius(*STATE, w2, w3)
    radius, length = sp.Matrix([square, rate]), sp.Matrix([0, 1 / root_J])  # both times ρ
    (excess,) = phase_length(theta, w2, w3, root_J)
    yield vanish(theta * P.subs(w, 0) * length - excess * radius)
    kept = {name: value for name, value in darboux_step.steps() if name not in (A, C, D)}
    moved = [darboux_eigenfunction(*own, 0, 1, A, C, D)[0] for own in (length, radius)]
    yield vanish([unfold(darboux_step.results["length"], kept) - moved[0] / moved[1]])
