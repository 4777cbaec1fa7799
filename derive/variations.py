"""What a proof in ball arithmetic needs beyond the geodesic equations: how their solutions vary."""

import sympy as sp

from derive.algebra import derivative
from derive.coordinates import CONFOCAL, t
from derive.formula import Formula, derived, named
from derive.geodesic import acceleration, curvature_terms
from derive.surface import HALF_GRADIENT, QUADRATIC_FORM
from derive.symbols import POINT, TANGENT, Ee2, Ey2, H, ax, ay, b, h, qy, qz, x, y, z

STATE = (*POINT, *TANGENT)


def _jacobian() -> Formula:
    """The acceleration is ``pull`` times the half gradient, so only ``pull`` needs the chain rule."""
    pull = sp.Symbol("pull", real=True)
    value = sp.cancel(acceleration()[0] / HALF_GRADIENT[0])
    slopes = sp.symbols("pull1:7", real=True)
    rates = [derivative(value, one, curvature_terms()).subs(h, -pull * H) for one in STATE]
    where = dict(zip(slopes, rates, strict=True))
    entries = HALF_GRADIENT * sp.Matrix([slopes]) + pull * HALF_GRADIENT.jacobian(STATE)
    return Formula(
        "geodesic_jacobian",
        "The Jacobian of the geodesic equations, Eqs. (45)-(47), by (x, y, z, dx, dy, dz), row by row.",
        (*STATE, qy, qz),
        named(" ".join(f"A{i}{j}" for i in "123" for j in "123456"), entries),
        curvature_terms() | where | {pull: value},
    )


def _focal_hyperbola() -> Formula:
    """The confocal quadric t = ay² has collapsed onto this curve."""
    section = CONFOCAL.subs(y, 0).subs(t, ay**2).subs({ax**2: ay**2 + Ee2, b**2: ay**2 - Ey2})
    return Formula(
        "focal_hyperbola",
        "Eq. (8) for t = ay²: zero where (x, 0, z) is an umbilic of its confocal ellipsoid.",
        (x, z, Ee2, Ey2),
        {"excess": sp.numer(sp.together(section))},
    )


def formulas() -> list[Formula]:
    return [
        *derived(_jacobian(), _focal_hyperbola()),
        Formula(
            "gaussian_curvature",
            "The Gaussian curvature of Eq. (36) for ax = 1, from H of Eq. (43).",
            (H, qy, qz),
            {"K": QUADRATIC_FORM.det() / H**2},
        ),
        Formula(
            "liouville_from_state",
            "Liouville's constant, Eq. (80), for ax = 1, from H and h of Eqs. (43)-(44).",
            (H, h, qy, qz),
            {"c": qy * (1 - qz * h * H)},
        ),
    ]
