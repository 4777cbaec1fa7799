"""The motion along an edge that is straight in latitude and longitude.

The two angles change at the constant rates d_beta and d_lam, in radians. The speed, ``pace``, is the
element of arc, and the position with its velocity gives the element of area through ``area_rate``.
"""

import sympy as sp

from derive.algebra import Definitions, along
from derive.formula import Formula, derived, named
from derive.stable import scaled_radicands, unit_point
from derive.symbols import AXES, cb, cl, k2, kp2, sb, sl, vector
from derive.systems import DIRECTION, LEVEL, SINES, at, stretch

d_beta, d_lam = sp.symbols("d_beta d_lam", real=True)


def _rates_of(sines: tuple[sp.Symbol, ...]) -> dict[sp.Symbol, sp.Expr]:
    sin_lat, cos_lat, sin_lon, cos_lon = sines
    return {
        sin_lat: cos_lat * d_beta,
        cos_lat: -sin_lat * d_beta,
        sin_lon: cos_lon * d_lam,
        cos_lon: -sin_lon * d_lam,
    }


def _motion(position: sp.Matrix, rates: Definitions) -> tuple[dict[str, sp.Expr], Definitions]:
    """The results for a position whose symbols change at these rates, and the step for the velocity."""
    velocity = vector("v")
    speed = sp.sqrt(velocity.dot(velocity))
    results = named("x y z dx dy dz pace", (*position, *velocity, speed))
    return results, {v: along(r, rates) for v, r in zip(velocity, position, strict=True)}


def _by_ray() -> Formula:
    ray = vector("ray")
    turn = vector("turn")
    rho2 = sp.Symbol("rho2", positive=True)
    rays = dict(zip(ray, sp.diag(*stretch) * DIRECTION, strict=True))
    turns = {t: along(rays[r], _rates_of(SINES)) for t, r in zip(turn, ray, strict=True)}
    level = at(LEVEL, ray) + 1
    rates = dict(zip(ray, turn, strict=True))
    rates[rho2] = along(level, rates)
    results, velocity = _motion(ray / sp.sqrt(rho2), rates)
    return Formula(
        "linear_edge_by_ray",
        "The point of surface_point, its velocity and its speed, as its two angles change.",
        (*SINES, *stretch, *AXES, d_beta, d_lam),
        results,
        {**rays, **turns, rho2: level, **velocity},
    )


def _ellipsoidal() -> Formula:
    sines = (sb, cb, sl, cl)
    radicands = scaled_radicands()
    rates = _rates_of(sines)
    rates |= {name: along(value, rates) for name, value in radicands.items()}
    results, velocity = _motion(sp.diag(*AXES) * sp.Matrix(unit_point()), rates)
    return Formula(
        "linear_edge_ellipsoidal",
        "The point of Eqs. (3)-(7), its velocity and its speed, as β and λ change.",
        (*sines, k2, kp2, *AXES, d_beta, d_lam),
        results,
        {**radicands, **velocity},
    )


def formulas() -> list[Formula]:
    return derived(_by_ray(), _ellipsoidal())
