"""Knörrer's change of variables, the eigenfunctions and the Lax matrix. All for ax = 1."""

import math
from collections.abc import Iterator

import sympy as sp

from derive import printed
from derive.algebra import along
from derive.formula import Formula
from derive.neumann import (
    STATE,
    Lambda,
    W,
    lax,
    motion,
    n,
    rho,
    rho2,
    rho_rate,
    root_J,
    v,
    w,
    w2,
    w3,
)
from derive.proof import proof
from derive.proofs.tools import SINES, geodesic, holds, on_sphere, vanish
from derive.symbols import POINT, TANGENT, H, ax, ay, b, h, y, z

_mu = sp.Symbol("mu")
_STEPS = 20_000
_MOST_SLACK = 2  # the bound is also not far above the truth


def lax_at(lax_matrix: Formula, state: list[sp.Expr], weight: sp.Expr) -> sp.Matrix:
    return lax(*lax_matrix(*state, *(1 / (own - weight) for own in W.diagonal()), 1))


@proof("with dτ = √J ds/H, the unit normal of a geodesic moves by n̈ = (Λ - W)n")
def the_normal(
    to_neumann: Formula, normal: Formula, neumann_potential: Formula, neumann_energy: Formula
) -> Iterator[bool]:
    path = geodesic()
    *state, root, _ = path.state(to_neumann)
    yield holds([part.subs(path.named) for part in state[:3]], normal(*POINT, 1 / w2, 1 / w3))
    yield path.holds([root, *map(path.by_tau, state[:3])], [sp.sqrt(h * H), *state[3:]])
    pull, _ = neumann_potential(*state, w2, w3, *neumann_energy(*state, w2, w3))
    accelerations = (pull * sp.eye(3) - W) * sp.Matrix(state[:3])
    yield path.holds(map(path.by_tau, state[3:]), accelerations)
    # Any f with f'' = -w (J/H²) f makes ρf an eigenfunction of weight w.
    f, slope = sp.symbols("f slope")
    longer = path._replace(rates=path.rates | {f: slope, slope: -w * h / H * f})
    eigenfunction = f / sp.sqrt(H)
    yield path.holds([longer.by_tau(longer.by_tau(eigenfunction))], [(pull - w) * eigenfunction])


@proof("the Neumann system conserves its energy, and Λ changes at the rate given")
def energy_and_potential(neumann_potential: Formula, neumann_energy: Formula) -> Iterator[bool]:
    (energy,) = neumann_energy(*STATE, w2, w3)
    pull, rate = neumann_potential(*STATE, w2, w3, energy)
    rates = {symbol: value.subs(Lambda, pull) for symbol, value in motion().items()}
    yield on_sphere([along(energy, rates), along(n.dot(v), rates), along(pull, rates) - rate])


@proof(
    "Jacobi fields, with y'' = -Ky for the Gaussian curvature K, are eigenfunctions of weight det W/J"
)
def jacobi_fields(to_neumann: Formula) -> bool:
    path, gradient = geodesic(), W * POINT
    curvature = gradient.dot(W.adjugate() * gradient) / H**2  # of the level set, from its Hessian W
    return path.holds([path.state(to_neumann)[-1] * h / H], [curvature])


@proof("position, tangent and H come back from the Neumann state")
def the_way_back(
    to_neumann: Formula,
    from_neumann: Formula,
    neumann_radius: Formula,
    gradient_on_surface: Formula,
) -> Iterator[bool]:
    path, radius = geodesic(), 1 / sp.sqrt(H)
    *state, root, _ = path.state(to_neumann)
    radii = [radius**2, radius * path.by_tau(radius)]
    yield path.holds(neumann_radius(*state, w2, w3), radii)
    steps = dict(from_neumann.steps())
    own = [steps[rho2], steps[rho_rate], steps[rho] ** 2]
    yield vanish(a - c for a, c in zip(own, [*neumann_radius.unfolded(), rho2], strict=True))
    names = (*STATE, root_J, rho, rho2, rho_rate)
    given = dict(zip(names, (*state, root, radius, *radii), strict=True))
    yield path.holds([r.xreplace(given) for r in from_neumann.results.values()], [*POINT, *TANGENT])
    in_y, in_z = gradient_on_surface.unfolded()
    yield path.holds([1 + in_y * y**2 + in_z * z**2], [H])


@proof("an eigenfunction and its function of the arc length are u = ρy, with ds/dτ = 1/(√J ρ²)")
def eigenfunctions(
    eigenfunction_by_arc_length: Formula,
    eigenfunction_from_arc_length: Formula,
    length_eigenfunction: Formula,
) -> Iterator[bool]:
    value, slope, length = sp.symbols("value slope length", real=True)
    rates = {value: slope / (root_J * rho**2), rho: rho_rate / rho}
    eigenfunction, radius = [rho * value, along(rho * value, rates)], (rho**2, rho_rate, root_J)
    yield vanish(eigenfunction_from_arc_length(value, slope, *radius) - sp.Matrix(eigenfunction))
    yield vanish(eigenfunction_by_arc_length(*eigenfunction, *radius) - sp.Matrix([value, slope]))
    # y = the length still to go, times the constant √J ρ of the start.
    remaining = sp.Matrix(eigenfunction).subs({value: length, slope: -1})
    yield vanish(length_eigenfunction(length, *radius) - root_J * rho * remaining)


@proof("the projection gives |n| = 1 and n·v = 0, and leaves such a state as it is")
def projection(neumann_projection: Formula) -> Iterator[bool]:
    result = neumann_projection.unfolded()
    normal, rate, size = result[:3, 0], result[3:, 0], sp.sqrt(n.dot(n))
    yield vanish([*(normal * size - n), rate.dot(n)])
    yield on_sphere(rate - v)


@proof(
    "the Lax matrix L obeys dL/dτ = UL - LU, so it preserves eigenfunctions and keeps its determinant"
)
def lax_equation(lax_matrix: Formula) -> bool:
    matrix, generator = lax_at(lax_matrix, list(STATE), _mu), sp.Matrix([[0, 1], [Lambda - _mu, 0]])
    rate = matrix.applyfunc(lambda entry: along(entry, motion()))
    excess = rate - (generator * matrix - matrix * generator)
    return on_sphere(excess.subs(Lambda, n.dot(W * n) - v.dot(v)))


@proof("the Lax matrix has the eigenvalues ±√G, with the eigenvectors given")
def eigenvectors(lax_discriminant: Formula, lax_eigenvectors: Formula) -> Iterator[bool]:
    R, V, root = sp.symbols("R V root", real=True)
    T = (V**2 - root**2) / R
    yield vanish([lax_discriminant(R, V, T)[0] - root**2])
    forms = lax_eigenvectors(R, V, T, root)
    for vector in (forms[:2, 0], forms[2:, 0]):
        yield vanish(lax(R, V, T) * vector - root * vector) and not vanish(vector)


@proof("at the weight of a latitude, R of the Lax matrix vanishes on that latitude")
def latitudes(latitude_weights: Formula, lax_matrix: Formula) -> Iterator[bool]:
    Ex2, weights = 1 - b**2, (1 / ay**2, 1 / b**2)
    shape = ((ay**2 - b**2) / Ex2, (1 - ay**2) / Ex2, ay, Ex2, *weights)
    mu, *factors, constant = latitude_weights(*SINES[:2], *shape)
    gaps = [g * (weight - mu) for g, weight in zip(factors, (1, *weights), strict=True)]
    yield holds([mu, *gaps], [1 / printed.T1, *[constant] * 3])
    normal = sp.diag(1, *weights) * sp.Matrix(printed.POSITION).subs(ax, 1)
    yield holds(lax_matrix(*normal, 0, 0, 0, *factors, constant)[:1], [0])


def _growth(ay: float, b: float) -> float:
    """The logarithm of the growth along half the ellipse y = 0, over its length, by the midpoint rule.

    On the ellipse (sin t, 0, b cos t), a small y obeys y'' = -y b²/(ay² σ⁴), for σ = ds/dt.
    """
    step, length = math.pi / _STEPS, 0.0
    value, slope = 1 + 0j, 1j  # two solutions at once, as the real and the imaginary part
    for index in range(_STEPS):
        t = (index + 0.5) * step
        speed = math.hypot(math.cos(t), b * math.sin(t))
        value += slope * speed * step / 2
        slope -= value * (b / ay) ** 2 / speed**3 * step
        value += slope * speed * step / 2
        length += speed * step
    return math.acosh(abs(value.real + slope.imag) / 2) / length


@proof("on 20 shapes, deviations from y = 0 grow no faster than the bound", is_numerical=True)
def instability(instability_rate: Formula) -> Iterator[bool]:
    for minor in (0.02, 0.1, 0.4, 0.9):
        for share in (0.01, 0.1, 0.5, 0.9, 0.99):
            middle = minor + share * (1 - minor)
            bound, true = float(instability_rate(middle, minor)[0]), _growth(middle, minor)
            yield true <= bound < _MOST_SLACK * true
