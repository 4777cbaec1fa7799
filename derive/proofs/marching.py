"""The recurrences of the stand-alone solvers, against the Neumann system."""

from collections.abc import Iterator

import sympy as sp

from derive.algebra import unfold
from derive.formula import Formula
from derive.neumann import STATE, w2, w3
from derive.proof import proof
from derive.proofs.tools import on_sphere, vanish
from derive.symbols import AXES, POINT, Ex2, Ey2, ax, ay, b, qy, qz


@proof("they are the squared linear eccentricities over ax²")
def eccentricities(unit_eccentricities: Formula) -> bool:
    expected = sp.Matrix([ax**2 - b**2, ay**2 - b**2, ax**2 - ay**2]) / ax**2
    return vanish(unit_eccentricities(*AXES) - expected)


@proof("Λ is that of the Neumann system, and is a constant plus a linear form in n2² and n3²")
def potential(
    state_potential: Formula,
    potential_term: Formula,
    neumann_potential: Formula,
    neumann_energy: Formula,
) -> Iterator[bool]:
    (energy,) = neumann_energy(*STATE, w2, w3)
    expected = neumann_potential(*STATE, w2, w3, energy)[0]
    yield on_sphere([state_potential(*STATE, w2, w3)[0] - expected])
    yield on_sphere(
        [potential_term(w2, w3, STATE[1] ** 2, STATE[2] ** 2)[0] + 2 - energy - expected]
    )


@proof("for every k the recurrence solves ü = (Λ - w)u")
def recurrence(eigenfunction_term: Formula) -> bool:
    k, first, w, u, rest = sp.symbols("k first w u rest", positive=True)
    (term,) = eigenfunction_term(k, first, w, u, rest)
    return vanish([(k + 2) * (k + 1) * term - (first * u + rest - w * u)])


@proof("it is Eq. (1) with the confocal semi-axes, and its derivative")
def level(confocal_level: Formula, confocal_axes: Formula) -> bool:
    u = sp.Symbol("u", positive=True)
    axes = confocal_axes(sp.sqrt(u), Ex2, Ey2)
    expected = sum((r / axis) ** 2 for r, axis in zip(POINT, axes, strict=True)) - 1
    return vanish(confocal_level(*POINT, u, Ex2, Ey2) - sp.Matrix([expected, sp.diff(expected, u)]))


@proof("it makes |n| = 1 and n·v = 0, and scales v so that the tangent has unit length")
def projection(geodesic_projection: Formula, neumann_radius: Formula) -> Iterator[bool]:
    """The position is W⁻¹n/ρ, so the tangent is √J W⁻¹(ρ² v - ρρ̇ n)/ρ, and J = hH of that."""
    n, v = sp.Matrix(STATE[:3]), sp.Matrix(STATE[3:])
    size, scale = sp.symbols("N scale", real=True)
    steps = dict(geodesic_projection.steps())
    results = list(geodesic_projection.results.values())
    tangential = v - n * n.dot(v) / n.dot(n)
    kept = {name: value for name, value in steps.items() if name != scale}
    yield vanish(unfold(sp.Matrix(results[:3]) * sp.sqrt(size) - n, kept))
    yield vanish(unfold(sp.Matrix(results[3:6]) - scale * tangential, kept))

    # The rest holds for n, and for the v before its scaling, up to known powers of |n| and the scale.
    N, scale2, rho2, J = (
        unfold(own, steps) for own in (size, scale**2, results[6], results[7] ** 2)
    )
    R, V = neumann_radius(*n, *tangential, 1 / qy, 1 / qz)
    inverse = sp.diag(1, qy, qz)
    way = inverse * (R * tangential - V * n)
    yield vanish([N - n.dot(n), rho2 - R / N])
    yield vanish([J * scale2 * way.dot(way) / (N * R) - 1])
    yield vanish([scale2 * way.dot(inverse.inv() * way) / R**2 - 1])
    yield all(root.is_Pow and root.exp == sp.S.Half for root in (steps[scale], results[7]))
