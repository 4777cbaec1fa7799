"""Coordinates of points off the surface, and the geodetic, geocentric and parametric systems.

In those three systems latitude and longitude give a direction d, and the surface point is a
multiple of (g1 d1, g2 d2, g3 d3), where g holds the semi-axes to the power 2, 0 or 1.
"""

import sympy as sp

from derive.algebra import along, solve_one
from derive.coordinates import CONFOCAL, t
from derive.formula import Formula, derived, named
from derive.surface import gradient
from derive.symbols import AXES, POINT, Ex2, Ey2, ax, ay, b, vector

sin_lat, cos_lat, sin_lon, cos_lon = sp.symbols("sin_lat cos_lat sin_lon cos_lon", real=True)
height, u = sp.symbols("height u", real=True)
stretch = vector("g")
foot = vector("foot")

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
        "The cubic u³ + c2 u² + c1 u + c0 that extends Eq. (8); its largest root is (b + height)².",
        (*POINT, Ex2, Ey2),
        named("c2 c1 c0", cubic.all_coeffs()[1:]),
    )


def _foot_normal() -> sp.Matrix:
    """Lagrange's condition: the point is its foot plus a multiple u - b² of the gradient there."""
    half_gradient = at(gradient(LEVEL), foot) / 2
    solution = sp.solve(foot + (u - b**2) * half_gradient - POINT, list(foot), dict=True)[0]
    return half_gradient.subs(solution).applyfunc(lambda g: sp.cancel(g).subs(FOCAL))


def _nearest_point() -> Formula:
    normal = vector("normal")
    components = _foot_normal()
    excess = at(LEVEL, sp.diag(*AXES) ** 2 * normal)
    rates = {n: sp.cancel(g.diff(u) / g) * n for n, g in zip(normal, components, strict=True)}
    return Formula(
        "nearest_point",
        "Eq. (1) as an equation in u for the foot of a normal; u > 0 gives the nearest point.",
        (*POINT, u, *AXES, Ex2, Ey2),
        named("excess slope normal1 normal2 normal3", (excess, along(excess, rates), *normal)),
        dict(zip(normal, components, strict=True)),
    )


def _confocal_point() -> Formula:
    """Eq. (1) for the confocal ellipsoid whose minor semi-axis is given."""
    minor = sp.Symbol("minor", positive=True)
    member = CONFOCAL.subs(FOCAL).subs(t, b**2 - minor**2)
    squares = [sp.expand(2 / member.diff(r, 2)) for r in POINT]
    return Formula(
        "confocal_axes",
        "The semi-axes of the ellipsoid that is confocal with Eq. (1) and has the minor one given.",
        (minor, Ex2, Ey2),
        named("a1 a2 a3", map(sp.sqrt, squares)),
    )


def _focal_disc() -> Formula:
    """The flattest confocal ellipsoid is a disc, and z over its minor semi-axis is what is left of 1."""
    rest = -CONFOCAL.subs(POINT[2], 0).subs(FOCAL).subs(t, b**2)
    squares = [sp.expand(-rest.coeff(r, 2) * r**2) for r in POINT[:2]]
    return Formula(
        "focal_disc",
        "The squared image on the unit sphere of a point of the focal disc, where Eq. (8) degenerates.",
        (*POINT[:2], Ex2, Ey2),
        named("X_squared Y_squared Z_squared", (*squares, rest)),
    )


def _inside_the_evolute() -> Formula:
    """For z = 0 Lagrange's condition also holds at u = 0, where it leaves the normal's z free."""
    normal = vector("normal")
    in_plane = {n: g.subs(u, 0) for n, g in zip(normal[:2], _foot_normal()[:2], strict=True)}
    on_surface = at(LEVEL, sp.diag(*AXES) ** 2 * normal)
    squares = sp.symbols("ax2 ay2 b2", positive=True)
    in_squares = {axis**2: square for axis, square in zip(AXES, squares, strict=True)}
    third = solve_one(on_surface, normal[2] ** 2).subs(in_squares)
    return Formula(
        "inner_normal",
        "The normal to Eq. (1) through (x, y, 0) whose foot is off the equator; none if N₃² < 0.",
        (*POINT[:2], *squares, Ex2, Ey2),
        named("normal1 normal2 normal3_squared", (*normal[:2], third)),
        in_plane,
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

    normal = vector("normal")
    b2 = sp.Symbol("b2", positive=True)
    return [
        *derived(
            _confocal_cubic(),
            _confocal_point(),
            _focal_disc(),
            _nearest_point(),
            _inside_the_evolute(),
            Formula(
                "surface_point",
                "The point of the ellipsoid, Eq. (1), at a geodetic, parametric or geocentric position.",
                (*SINES, *stretch, *AXES),
                named("x y z", onto_surface(ray)),
                rays,
            ),
            Formula(
                "meridian_direction",
                "A tangent to Eq. (1), not of unit length, along which latitude grows at fixed longitude.",
                (*SINES, *stretch, *AXES),
                named("north1 north2 north3", north),
                rays | turns | slope,
            ),
            Formula(
                "radial_height",
                "The height above the ellipsoid, Eq. (1), measured along the ray from the centre.",
                (*POINT, *AXES),
                {"height": sp.factor_terms(POINT.norm() * (1 - onto_surface(POINT)[0] / POINT[0]))},
            ),
        ),
        Formula(
            "normal_height",
            "The height above the ellipsoid, Eq. (1), along the normal that nearest_point returns.",
            (*normal, u, b2),
            {"height": (u - b2) * normal.norm()},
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
    ]
