"""Coordinates of points off the surface, and the geodetic, geocentric and parametric systems.

In those three systems latitude and longitude give a direction d, and the surface point is a
multiple of (g1 d1, g2 d2, g3 d3), where g holds the semi-axes to the power 2, 0 or 1.
"""

import sympy as sp

from derive.algebra import along, solve_one
from derive.coordinates import CONFOCAL, t
from derive.formula import Formula, named
from derive.surface import gradient
from derive.symbols import AXES, POINT, Ex2, Ey2, ax, ay, b, vector

sin_lat, cos_lat, sin_lon, cos_lon = sp.symbols("sin_lat cos_lat sin_lon cos_lon", real=True)
height, u = sp.symbols("height u", real=True)
stretch, foot = vector("g"), vector("foot")

LEVEL = CONFOCAL.subs(t, 0)  # Eq. (1)
FOCAL = {ax**2: Ex2 + b**2, ay**2: Ey2 + b**2}
SINES = (sin_lat, cos_lat, sin_lon, cos_lon)
DIRECTION = sp.Matrix([cos_lat * cos_lon, cos_lat * sin_lon, sin_lat])


def at(expression: sp.Expr, point: sp.Matrix) -> sp.Expr:
    return expression.xreplace(dict(zip(POINT, point, strict=True)))


def onto_surface(ray: sp.Matrix) -> sp.Matrix:
    """The point where the ray from the centre meets the surface."""
    scale = sp.Dummy(positive=True)
    inverse_square = solve_one(sp.expand(at(LEVEL, ray / scale) * scale**2), scale**2)
    return ray / sp.sqrt(sp.expand(inverse_square))


def _confocal_cubic() -> Formula:
    """The confocal family again, with u = b² - t, the squared minor semi-axis."""
    cubic = sp.Poly(sp.numer(sp.together(CONFOCAL.subs(FOCAL).subs(t, b**2 - u))), u).monic()
    return Formula(
        "confocal_cubic",
        "Eq. (8) off the surface: u³ + c2 u² + c1 u + c0, whose largest root is (b + height)².",
        (*POINT, Ex2, Ey2),
        named("c2 c1 c0", cubic.all_coeffs()[1:]),
    )


def _nearest_point() -> Formula:
    """Lagrange's condition: the point is its foot plus a multiple u - b² of the gradient there."""
    half_gradient = at(gradient(LEVEL), foot) / 2
    solution = sp.solve(foot + (u - b**2) * half_gradient - POINT, list(foot), dict=True)[0]
    normal = vector("normal")
    components = half_gradient.subs(solution).applyfunc(lambda g: sp.cancel(g).subs(FOCAL))
    excess = at(LEVEL, sp.diag(*AXES) ** 2 * normal)
    rates = {n: sp.cancel(g.diff(u) / g) * n for n, g in zip(normal, components, strict=True)}
    return Formula(
        "nearest_point",
        "Eq. (1) at the foot of a normal, its slope in u, and the normal. Nearest: u > 0.",
        (*POINT, u, *AXES, Ex2, Ey2),
        named("excess slope normal1 normal2 normal3", (excess, along(excess, rates), *normal)),
        dict(zip(normal, components, strict=True)),
    )


def formulas() -> list[Formula]:
    ray = vector("ray")
    rays = dict(zip(ray, sp.diag(*stretch) * DIRECTION, strict=True))

    # The meridian lies in the plane spanned by the ray and its derivative by latitude.
    turn = vector("turn")
    by_latitude = {sin_lat: cos_lat, cos_lat: -sin_lat}
    turns = {name: along(rays[r], by_latitude) for name, r in zip(turn, ray, strict=True)}
    lean = sp.Symbol("lean", real=True)
    north = turn - lean * ray
    tangency = at(gradient(LEVEL), ray).dot(north)
    slope = {lean: -sp.factor_terms(tangency.subs(lean, 0)) / sp.factor_terms(tangency.diff(lean))}

    return [
        _confocal_cubic(),
        _nearest_point(),
        Formula(
            "surface_point",
            "Eq. (1) solved along a ray: g = axes² is geodetic, axes parametric, 1 geocentric.",
            (*SINES, *stretch, *AXES),
            named("x y z", onto_surface(ray)),
            rays,
        ),
        Formula(
            "meridian_direction",
            "The tangent to Eq. (1) along which latitude grows at fixed longitude; not unit.",
            (*SINES, *stretch, *AXES),
            named("north1 north2 north3", north),
            rays | turns | slope,
        ),
        Formula(
            "geodetic_offset",
            "The point at a height along the normal, Eq. (58), of geodetic latitude and longitude.",
            (*POINT, *SINES, height),
            named("x_above y_above z_above", POINT + height * DIRECTION),
        ),
        Formula(
            "radial_offset",
            "The point at a height along the radius through a point of Eq. (1).",
            (*POINT, height),
            named("x_above y_above z_above", POINT * (1 + height / POINT.norm())),
        ),
        Formula(
            "radial_height",
            "The signed distance to Eq. (1) along the radius.",
            (*POINT, *AXES),
            {"height": sp.factor_terms(POINT.norm() * (1 - onto_surface(POINT)[0] / POINT[0]))},
        ),
    ]
