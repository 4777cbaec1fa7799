"""The rate of area, against the element of the surface."""

from collections.abc import Iterator

import sympy as sp

from derive.algebra import along, eliminate_squares
from derive.areas import e2, factor, level2, q, u
from derive.formula import Formula
from derive.neumann import w2, w3
from derive.proof import proof
from derive.proofs.tools import vanish
from derive.symbols import H, dx, dy, x, y, z

_DENSITY = 1 / (w2 * w3 * q**2 * (1 - e2 * u**2) ** 2)


def _has_that_density() -> Iterator[bool]:
    """The point with the normal n is W⁻¹n/ρ. The element of area is n·(∂r/∂φ × ∂r/∂u) du dφ."""
    cosine, sine, across, rho = sp.symbols("cosine sine across rho", positive=True)
    normal = sp.Matrix([across * cosine, across * sine, u])
    ray = sp.diag(1, 1 / w2, 1 / w3) * normal
    own_q = cosine**2 + sine**2 / w2
    squares = {rho: ray.dot(normal), across: 1 - u**2, sine: 1 - cosine**2}
    tangents = []
    for rates in ({cosine: -sine, sine: cosine}, {u: sp.S.One, across: -u / across}):
        rates[rho] = along(squares[rho], rates) / (2 * rho)
        tangents.append((ray / rho).applyfunc(lambda component, r=rates: along(component, r)))
    element = normal.dot(tangents[0].cross(tangents[1]))
    for difference in (element - 1 / (w2 * w3 * rho**4), rho**2 - own_q * (1 - u**2) - u**2 / w3):
        numerator = sp.expand(sp.numer(sp.together(difference)))
        for symbol, square in squares.items():
            numerator = eliminate_squares(numerator, {symbol: square})
        yield sp.expand(numerator) == 0
    rho2 = q * (1 - u**2) + u**2 / w3
    yield vanish([1 / (w2 * w3 * rho2**2) - _DENSITY.subs(e2, 1 - 1 / (w3 * q))])


@proof("the rate is dφ/ds times the integral of the element of area from the point to the pole")
def sweeps_out_the_area(area_rate: Formula) -> Iterator[bool]:
    yield from _has_that_density()
    where = area_rate.where
    # The names stand for the normal (x, w2·y, w3·z)/√H, whose φ has this cos² and sin².
    cos2, sin2 = x**2 / where[level2], (w2 * y) ** 2 / where[level2]
    yield vanish([cos2 + sin2 - 1, where[H] - level2 - (w3 * z) ** 2])
    yield vanish([where[u] * sp.sqrt(H) - w3 * z])
    named = {q: where[q], level2: where[level2]}
    yield vanish([where[q].subs(named) - cos2 - sin2 / w2])
    yield vanish([(where[e2] - 1 + 1 / (w3 * q)).subs(q, where[q]).subs(named)])
    turning = along(sp.atan2(w2 * y, x), {x: dx, y: dy})
    own = sp.cancel((where[factor] / turning).subs(H, where[level2] / (1 - u**2)))
    e = sp.Symbol("e", positive=True)
    rest, weight, t = (
        result.subs(factor, own).subs({e2: e**2, w3: 1 / (q * (1 - e**2))})
        for result in area_rate.results.values()
    )
    cap = rest + sp.cancel(weight / t) * sp.atanh(t)
    yield vanish([cap.diff(u) + _DENSITY.subs({e2: e**2, w3: 1 / (q * (1 - e**2))})])
    yield cap.subs(u, 1) == 0
