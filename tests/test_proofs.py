"""Each derived formula equals its printed form, and our own formulas do what they claim."""

from itertools import product

import pytest
import sympy as sp

from derive import catalog, coordinates, darboux, neumann, printed, series
from derive.algebra import along, unfold
from derive.proof import proves_equal
from derive.surface import SHAPE
from derive.symbols import (
    AXES,
    POINT,
    TANGENT,
    alpha,
    ax,
    ay,
    b,
    beta,
    c0,
    c1,
    dx,
    dy,
    dz,
    k2,
    lam,
    t1,
    t2,
    vector,
    x,
    y,
    z,
)

R = sp.Rational
F = catalog.by_name()
w2, w3 = neumann.w2, neumann.w3
SAMPLE = {
    ax: 3,
    ay: 2,
    b: 1,
    beta: R(1, 2),
    lam: R(2, 3),
    alpha: R(3, 4),
    t1: R(5, 2),
    t2: 6,
    c1: -9,
    c0: 2,
}
SAMPLE |= {
    x: R(1, 2),
    y: R(1, 3),
    z: R(1, 5),
    dx: R(1, 7),
    dy: R(2, 3),
    dz: R(-1, 4),
    k2: R(3, 8),
    w2: 2,
    w3: 5,
}
RATIOS = list(F["axis_ratios"](*AXES))
SINES = [sp.sin(beta), sp.cos(beta), sp.sin(lam), sp.cos(lam)]


def holds(left, right, **changes):
    sample = {symbol: changes.get(symbol.name, value) for symbol, value in SAMPLE.items()}
    return proves_equal(left, right, sample)


PAPER = {
    "3-7": (F["cartesian"].unfolded(), printed.POSITION),
    "9-10": (F["quadratic_coefficients"].unfolded(), [printed.C1, printed.C0]),
    "11-12": (F["quadratic_roots"].unfolded(), [printed.SMALLER_ROOT, printed.LARGER_ROOT]),
    "13-14, 62": (
        [unfold(root, SHAPE | coordinates.SINES) for root in coordinates.roots().values()],
        [printed.T1, printed.T2, printed.F],
    ),
    "15-16": (
        [a.args[0] / a.args[1] for a in F["angles_from_roots"].results.values()],
        [printed.TAN_BETA, printed.TAN_LAM],
    ),
    "22-27": (F["jacobian"].unfolded(), printed.JACOBIAN),
    "36": (F["surface_residual"](*POINT, ax, *RATIOS), [printed.S]),
    "42-44": (F["curvature_terms"](*POINT, *TANGENT, *RATIOS), [printed.m, printed.H, printed.h]),
    "45-47, 51-56": (F["geodesic_rhs"](*POINT, *TANGENT, *RATIOS), printed.RIGHT_HAND_SIDE),
    "58": (F["normal"](*POINT, *RATIOS), printed.NORMAL),
    "59-61": (F["p_ellipsoidal"].unfolded(), printed.P_ELLIPSOIDAL),
    "63-68": (F["p_cartesian"].unfolded(), printed.P_CARTESIAN),
    "69": (F["p_oblate"].unfolded(), printed.P_OBLATE),
    "70": (F["p_oblate_cartesian"].unfolded(), printed.P_OBLATE_CARTESIAN),
    "71-73": (F["q_vector"].unfolded(), printed.Q_VECTOR),
    "80": (F["liouville"].unfolded(), [printed.LIOUVILLE]),
    "81": (F["liouville_cartesian"].unfolded(), [printed.LIOUVILLE_CARTESIAN]),
}


@pytest.mark.parametrize("equations", PAPER)
def test_derived_equals_printed(equations):
    assert holds(*PAPER[equations])


@pytest.mark.parametrize("signs", list(product((1, -1), repeat=3)))
def test_both_forms_of_p_agree_in_every_octant(signs):
    angles = {"beta": signs[2] * R(1, 2), "lam": signs[1] * (R(2, 3) if signs[0] > 0 else R(5, 2))}
    cartesian = F["p_cartesian"](*printed.POSITION, printed.T1, printed.T2, *AXES)
    assert holds(cartesian, printed.P_ELLIPSOIDAL, **angles)


def test_oblate_limits():
    def limit(expressions):
        return [expression.subs(ay, ax) for expression in expressions]

    position = limit(printed.POSITION)
    assert holds(limit(printed.P_ELLIPSOIDAL), printed.P_OBLATE)
    assert holds(F["p_oblate_cartesian"](*position[:2]), printed.P_OBLATE)
    assert holds(F["cartesian_oblate"].unfolded(), position)
    assert holds(F["jacobian_oblate"].unfolded(), limit(printed.JACOBIAN))


@pytest.mark.parametrize(
    "wrong",
    [
        -printed.P_ELLIPSOIDAL[0],
        printed.P_ELLIPSOIDAL[0] * (1 + R(1, 10**60)),
        printed.P_ELLIPSOIDAL[0].subs(printed.T2, printed.T1),
        printed.P_ELLIPSOIDAL[0] + (beta - SAMPLE[beta]),  # right at the sample point alone
    ],
)
def test_the_proof_rejects_a_wrong_formula(wrong):
    assert not holds(F["p_ellipsoidal"].unfolded()[:1], [wrong])


def test_least_squares_step_solves_the_normal_equations():
    step = F["least_squares_step"]
    J, misclosure, result = sp.Matrix(3, 2, step.arguments[:6]), vector("dl"), step.unfolded()
    residuals, inverse = sp.Matrix(result[2:5]), sp.Matrix(2, 2, [result[i] for i in (6, 7, 7, 8)])
    assert holds(J * sp.Matrix(result[:2]), misclosure + residuals)  # Eq. (20)
    assert holds(J.T * residuals, [0, 0])
    assert holds(inverse * J.T * J, sp.eye(2))  # Eq. (31)


@pytest.mark.parametrize(
    ("name", "angles"),
    [
        ("stable_angles_off_arc", {"lam": R(1, 5)}),
        ("stable_angles_near_arc", {"beta": R(7, 5), "lam": 2}),
    ],
)
def test_stable_conversion_inverts_the_coordinates(name, angles):
    point = F["unit_point"](*SINES, k2, 1 - k2)
    roots = F["stable_quadratic"](*point, k2, 1 - k2)
    upper, lower = k2 * SINES[1] ** 2, -(1 - k2) * SINES[2] ** 2
    assert holds(roots, [upper + lower, upper - lower], **angles)
    assert holds(F[name](*point, upper + lower, upper - lower, k2, 1 - k2), SINES, **angles)


def test_scaled_formulas_are_the_papers():
    shape = (printed.Ey**2 / printed.Ex**2, printed.Ee**2 / printed.Ex**2)
    assert holds(sp.diag(*AXES) * F["unit_point"](*SINES, *shape), printed.POSITION)
    east = F["east_direction"](*SINES, *shape, *AXES) * printed.Ex / sp.sqrt(printed.F * printed.T2)
    assert holds(east, printed.P_ELLIPSOIDAL)
    gamma = F["scaled_liouville"](SINES[1], SINES[2], sp.sin(alpha), sp.cos(alpha), *shape)
    assert holds(gamma * printed.Ex**2, [printed.LIOUVILLE])


def test_confocal_cubic_has_the_minor_axis_as_a_root():
    cubic = F["confocal_cubic"](*printed.POSITION, printed.Ex**2, printed.Ey**2)
    assert holds([b**6 + cubic[0] * b**4 + cubic[1] * b**2 + cubic[2]], [0])


class TestKnoerrer:
    """The change of variables turns Eqs. (45)-(47), for ax = 1, into the Neumann system."""

    ratios = (1 / w2, 1 / w3)
    rates = dict(zip((*POINT, *TANGENT), F["geodesic_rhs"](*POINT, *TANGENT, *ratios), strict=True))
    _, H, h = F["curvature_terms"](*POINT, *TANGENT, *ratios)
    *state, root_J, jacobi_weight = F["to_neumann"].unfolded()
    (energy,) = F["neumann_energy"](*state, w2, w3)
    potential = F["neumann_potential"](*state, w2, w3, energy)[0]

    def by_tau(self, expression):
        return along(expression, self.rates) * self.H / self.root_J

    def on_geodesic(self, left, right):
        """Impose Eqs. (40) and (36)."""

        def imposed(expression):
            tangent = sp.sympify(expression).subs(dx, -(w2 * y * dy + w3 * z * dz) / x)
            return tangent.subs(x, sp.sqrt(1 - w2 * y**2 - w3 * z**2))

        return holds(map(imposed, left), map(imposed, right))

    def test_J_is_constant(self):
        assert self.on_geodesic([along(self.h * self.H, self.rates)], [0])

    def test_the_normal_obeys_the_neumann_system(self):
        n, v = self.state[:3], self.state[3:]
        assert self.on_geodesic(map(self.by_tau, n), v)
        forces = [(self.potential - w) * u for w, u in zip((1, w2, w3), n, strict=True)]
        assert self.on_geodesic(map(self.by_tau, v), forces)

    def test_lanes(self):
        """ρ is a lane of weight 0, so y'' = -w (J/H²) y makes ρy one of weight w."""
        rho = 1 / sp.sqrt(self.H)
        assert self.on_geodesic([self.by_tau(self.by_tau(rho))], [self.potential * rho])

    def test_the_way_back(self):
        assert self.on_geodesic(
            F["from_neumann"](*self.state, w2, w3, self.root_J), [*POINT, *TANGENT]
        )
        in_y, in_z = F["gradient_on_surface"].unfolded()
        assert self.on_geodesic([1 + in_y * y**2 + in_z * z**2], [self.H])

    def test_the_lax_matrix_has_the_spectral_curve(self):
        mu = sp.Symbol("mu")
        gaps = [w - mu for w in (1, w2, w3)]
        R_, V, T = F["lax_matrix"](*self.state, *(1 / gap for gap in gaps), 1)
        assert self.on_geodesic(
            [(V**2 - R_ * T) * sp.prod(gaps)], [-mu * (self.jacobi_weight - mu)]
        )


def test_a_darboux_step_maps_lanes_to_lanes():
    """Given that χ is the logarithmic derivative of a lane of weight μ."""
    re, im = sp.symbols("re im", real=True)
    u, du, w, Lambda = neumann.u, neumann.du, neumann.w, neumann.Lambda
    riccati = sp.expand(Lambda - darboux.mu_re - sp.I * darboux.mu_im - (re + sp.I * im) ** 2)
    rates = {u: du, du: (Lambda - w) * u, re: sp.re(riccati), im: sp.im(riccati)}
    matrix = [
        unfold(entry, darboux.operator()).subs(darboux.chi, re + sp.I * im)
        for entry in (darboux.A, darboux.C, darboux.D)
    ]
    distance = sp.sqrt((w - darboux.mu_re) ** 2 + darboux.mu_im**2)
    value, rate = (
        sp.cancel(sp.expand(y * distance)) for y in F["darboux_lane"](u, du, w, distance, *matrix)
    )
    assert sp.cancel(along(value, rates) - rate) == 0
    assert not sp.cancel(along(rate, rates) / value + w).has(w, u, du)


def test_series_recurrence_gives_the_reciprocal_root():
    centre, weight, xi = R(5, 2), R(7, 3), series.xi
    polynomial = F["spectral_polynomial"](2, 5, weight, centre)
    recurrence, terms = F["series_recurrence"](*polynomial), [1]
    for k in range(1, 9):
        terms.append(
            sum((recurrence[j] + k * recurrence[5 + j]) * a for j, a in enumerate(terms[::-1][:5]))
            / (2 * k)
        )
    curve = sp.prod(1 + (e - centre) * xi for e in (0, 1, 2, 5, weight))
    square = sum(a * xi**k for k, a in enumerate(terms)) ** 2
    assert sp.rem(sp.expand(square * curve), xi**9, xi) == 1
