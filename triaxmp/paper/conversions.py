"""The paper's conversions between Cartesian and ellipsoidal coordinates, Eqs. (3)-(35)."""

import gmpy2
from gmpy2 import mpfr

from triaxmp.ellipsoid import Ellipsoid
from triaxmp.errors import InputError, quoted
from triaxmp.numeric.exact import exact
from triaxmp.numeric.precision import DEFAULT_DIGITS, working
from triaxmp.numeric.types import Number, Precision, Value
from triaxmp.numeric.vectors import Vector, difference, norm
from triaxmp.paper.angles import exact_angles
from triaxmp.paper.least_squares import METHODS
from triaxmp.paper.model import Model
from triaxmp.paper.records import Adjustment, Angles, RoundedPoint


def in_degrees(model: Model, beta: Number, lam: Number) -> tuple[Number, Number, bool]:
    """β and λ as they are returned, and whether λ had to change sign on an arc |β| = 90."""
    beta, lam = model.degrees(beta, 90), model.degrees(lam)
    flipped = abs(beta) == 90 and lam < 0 and not model.oblate
    return beta, -lam if flipped else lam, flipped


def _rounded_point(x: Value, y: Value, z: Value) -> Vector:
    return mpfr(exact(x, "x")), mpfr(exact(y, "y")), mpfr(exact(z, "z"))


def to_cartesian(
    ellipsoid: Ellipsoid, beta: Value, lam: Value, *, precision: Precision = DEFAULT_DIGITS
) -> RoundedPoint:
    """Eqs. (3)-(7): the point with the ellipsoidal coordinates β and λ, in degrees."""
    model = Model(ellipsoid, precision)
    with working(model.bits):
        degrees = exact(beta, "beta", "latitude"), exact(lam, "lam", "longitude")
        angles = map(model.radians, degrees)
        return RoundedPoint(model.notation, *model.finite(*model.cartesian(*angles)))


def exact_conversion(
    ellipsoid: Ellipsoid, x: Value, y: Value, z: Value, *, precision: Precision = DEFAULT_DIGITS
) -> Angles:
    """Eqs. (8)-(16): β and λ of a surface point in closed form, with all its cancellation."""
    model = Model(ellipsoid, precision)
    with working(model.bits):
        point = _rounded_point(x, y, z)
        angles = exact_angles(model, point)
        delta_r = norm(difference(point, model.cartesian(*angles)), gmpy2)
        return Angles(model.notation, *model.finite(*in_degrees(model, *angles)[:2], delta_r))


def least_squares_conversion(
    ellipsoid: Ellipsoid,
    x: Value,
    y: Value,
    z: Value,
    *,
    precision: Precision = DEFAULT_DIGITS,
    method: str = "guarded",
) -> Adjustment:
    """Eqs. (17)-(35): β and λ of the surface point that fits x, y, z best.

    ``method="plain"`` is Eq. (32) as printed, which stops short next to an umbilic. The guarded one
    shortens a step that would make the fit worse, and goes on until only round-off is left.

    >>> fit = least_squares_conversion(Ellipsoid(3, 2, 1), 0, "2.01", 0, precision=15)
    >>> fit.text("lam"), fit.text("sigma0"), fit.converged
    ('9.00000000000000e1', '1.00e-2', True)
    """
    model = Model(ellipsoid, precision)
    if not isinstance(method, str) or method not in METHODS:
        raise InputError(f"method = {quoted(method)}: must be one of {', '.join(METHODS)}")
    with working(model.bits):
        best, count, converged = METHODS[method](model, _rounded_point(x, y, z))
        beta, lam, _ = in_degrees(model, *best.angles)
        covariance = None
        if best.cofactors:
            v11, v12, v22 = (best.sigma0 * best.sigma0 * entry for entry in best.cofactors)
            covariance = (model.finite(v11, v12), model.finite(v12, v22))
        beta, lam, delta_r, sigma0 = model.finite(beta, lam, best.delta_r, best.sigma0)
        residuals = model.finite(*best.residuals)
        fit = residuals, sigma0, covariance, count, converged
        return Adjustment(model.notation, beta, lam, delta_r, *fit)
