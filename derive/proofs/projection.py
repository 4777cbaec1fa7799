"""The projection against the metric, and Gauss's transformation by differentiation."""

from collections.abc import Iterator

import sympy as sp

from derive.algebra import eliminate_squares
from derive.formula import Formula
from derive.projection import a, b, e2, m, n, r, w
from derive.proof import proof
from derive.proofs.tools import SINES, holds, vanish
from derive.symbols import beta, k2, lam


@proof("the projection is conformal, with that scale")
def conformal(
    unit_point: Formula, easting_rate: Formula, northing_rate: Formula, conformal_scale: Formula
) -> Iterator[bool]:
    shape, (_, cb, sl, _) = (k2, 1 - k2), SINES
    axes = sp.diag(sp.sqrt(1 + e2 * (1 - k2)), 1, sp.sqrt(1 - e2 * k2))
    north, east = ((axes * unit_point(*SINES, *shape)).diff(angle) for angle in (beta, lam))
    scale = conformal_scale(cb, sl, *shape)[0]
    rates = easting_rate(sl, *shape, e2)[0], northing_rate(cb, *shape, e2)[0]
    metric = [east.dot(east), north.dot(north), north.dot(east)]
    yield holds(metric, [*((rate / scale) ** 2 for rate in rates), 0])


@proof("in w = cot θ the projection's integrals have the form that Gauss's substitution keeps")
def in_cotangents(
    easting_rate: Formula,
    northing_rate: Formula,
    conformal_moduli: Formula,
    conformal_start: Formula,
) -> Iterator[bool]:
    """dθ = -dw/(1 + w²). Both sides are positive, so their squares decide."""
    shape, cosine = (k2, 1 - k2, e2), w / sp.sqrt(1 + w**2)
    first, second, pole = conformal_start(m)
    factor = sp.factor(first + second / (w**2 + pole))
    yield bool(factor.is_positive)
    moduli = conformal_moduli(*shape)
    for rate, (m2, n2) in ((easting_rate, moduli[:2]), (northing_rate, moduli[2:])):
        square = sp.factor(factor**2 / ((w**2 + m**2) * (w**2 + n**2))).subs({m**2: m2, n**2: n2})
        yield vanish([rate(cosine, *shape)[0] ** 2 / (1 + w**2) ** 2 - square])


@proof("Gauss's substitution leaves an integral of the same form and an elementary one, for w ≠ 0")
def gauss(gauss_constants: Formula, gauss_point: Formula) -> Iterator[bool]:
    root = sp.Symbol("root", positive=True)
    square = (w**2 + m**2) * (w**2 + n**2)
    new_m, new_n, new_r, new_a, new_b, weight, D = gauss_constants(m, n, r, a, b)
    cosine, sine, found = gauss_point(w, 1, m, n)
    new_w, u = sp.cancel(cosine / sine), 2 * w / root
    yield vanish([found * sp.sqrt(square) - 2 * w])
    new_root = root * (w**2 + m * n) / (4 * w**2)  # positive for either sign of w
    u_rate = u.diff(w) + u.diff(root) * square.diff(w) / (2 * root)
    later = (new_a + new_b / (new_w**2 + new_r)) / new_root * new_w.diff(w)
    for difference in (
        new_root**2 - (new_w**2 + new_m**2) * (new_w**2 + new_n**2),
        (a + b / (w**2 + r)) / root - later + weight * u_rate / (1 + D * u**2),
    ):
        yield eliminate_squares(sp.numer(sp.together(difference)), {root: square}) == 0


@proof("the half tangent gives a point of the unit circle, which turns at that rate from θ = 90°")
def half_angles(half_tangent: Formula) -> Iterator[bool]:
    t = sp.Symbol("t", real=True)
    sine, cosine, slope = half_tangent(t)
    yield vanish([sine.diff(t) - cosine * slope, cosine.diff(t) + sine * slope])
    yield vanish([sine.subs(t, 0) - 1, cosine.subs(t, 0), slope + 2 / (1 + t**2)])
