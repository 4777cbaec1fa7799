"""The area that a path sweeps out from the north pole, for ax = 1.

Name each point by its unit normal, whose third component is u and whose longitude is φ. An area is then
the integral of (ay b)²/(q²(1 - e²u²)²) du dφ, where q = cos²φ + ay² sin²φ and e² = 1 - b²/q. Its
integral from u to the pole u = 1 is elementary, and that times dφ/ds is the rate. The rate is written
so that nothing cancels at the pole, or on a sphere.
"""

import sympy as sp

from derive.algebra import along
from derive.formula import Formula
from derive.neumann import w2, w3
from derive.symbols import H, dx, dy, x, y, z

q, e2, level2 = sp.symbols("q e2 level2", positive=True)
u, factor = sp.symbols("u factor", real=True)


def formulas() -> list[Formula]:
    turning = sp.factor(along(sp.atan2(w2 * y, x), {x: dx, y: dy}))  # dφ/ds
    where = {
        level2: x**2 + (w2 * y) ** 2,
        H: level2 + (w3 * z) ** 2,
        u: w3 * z / sp.sqrt(H),
        q: (x**2 + w2 * y**2) / level2,
        e2: ((w3 - 1) * x**2 + w2 * (w3 - w2) * y**2) / (w3 * q * level2),
        # 1 - u is level2/(H(1 + u)), which takes the pole out of dφ/ds.
        factor: sp.cancel(turning * (x**2 + (w2 * y) ** 2)) / (2 * w2 * w3 * q**2 * H * (1 + u)),
    }
    results = {
        "rest": factor * w3 * q * (1 + e2 * u) / (1 - e2 * u**2),
        "weight": factor / (1 - e2 * u),
        "t": sp.sqrt(e2) * (1 - u) / (1 - e2 * u),
    }
    summary = (
        "The rate rest + weight·atanh(t)/t at which a path sweeps out area from the north pole."
    )
    return [Formula("area_rate", summary, (x, y, z, dx, dy, w2, w3), results, where)]
