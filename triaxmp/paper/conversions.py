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
    """β and λ in degrees in their usual ranges, and whether λ was negated because |β| = 90."""
    beta, lam = model.degrees(beta, 90), model.degrees(lam)
    flipped = abs(beta) == 90 and lam < 0 and not model.oblate
    return beta, -lam if flipped else lam, flipped


def _rounded_point(x: Value, y: Value, z: Value) -> Vector:
    return mpfr(exact(x, "x")), mpfr(exact(y, "y")), mpfr(exact(z, "z"))


def to_cartesian(
    ellipsoid: Ellipsoid, beta: Value, lam: Value, *, precision: Precision = DEFAULT_DIGITS
) -> RoundedPoint:
    """Convert ellipsoidal coordinates on the surface to Cartesian ones, by Eqs. (3)-(7).

    Parameters
    ----------
    ellipsoid : Ellipsoid
        The body.
    beta, lam : number or str
        The ellipsoidal latitude β (from -90 to 90) and longitude λ, in degrees.
    precision : int or str, default 33
        The precision that every operation is rounded to: a number of digits, a number of bits as in
        "64b", or "float64", "long-double" or "quad". The digit counts 15, 18 and 33 stand for those
        three types. The paper's "double" is 18, and its "quad" is 33.

    Returns
    -------
    RoundedPoint
        The coordinates x, y and z, in the unit of the semi-axes, with the round-off of that
        precision.

    Raises
    ------
    InputError
        If an argument is not of the kind, or not in the range, that is given above.
    AccuracyError
        If a formula divides by zero at this precision.

    Examples
    --------
    >>> import triaxmp as tx
    >>> tx.paper.to_cartesian(tx.Ellipsoid(3, 2, 1), 30, 60, precision=6)
    Point(x=1.42796e0, y=1.50000e0, z=4.59279e-1)
    """
    model = Model(ellipsoid, precision)
    with working(model.bits):
        degrees = exact(beta, "beta", "latitude"), exact(lam, "lam", "longitude")
        angles = map(model.radians, degrees)
        return RoundedPoint(model.notation, *model.finite(*model.cartesian(*angles)))


def exact_conversion(
    ellipsoid: Ellipsoid, x: Value, y: Value, z: Value, *, precision: Precision = DEFAULT_DIGITS
) -> Angles:
    """Convert a surface point to ellipsoidal coordinates in closed form, by Eqs. (8)-(16).

    This is the paper's "exact" method: its formulas are exact, but they subtract nearly equal
    numbers, and so lose many digits next to the principal planes.

    Parameters
    ----------
    ellipsoid : Ellipsoid
        The body.
    x, y, z : number or str
        The Cartesian coordinates of a point on the surface, in the unit of the semi-axes.
    precision : int or str, default 33
        The precision that every operation is rounded to: a number of digits, a number of bits as in
        "64b", or "float64", "long-double" or "quad". The digit counts 15, 18 and 33 stand for those
        three types. The paper's "double" is 18, and its "quad" is 33.

    Returns
    -------
    Angles
        The latitude β and the longitude λ in degrees, and the distance δr by which they miss the
        point.

    Raises
    ------
    InputError
        If an argument is not of the kind, or not in the range, that is given above.
    AccuracyError
        If a formula divides by zero at this precision.

    Examples
    --------
    >>> import triaxmp as tx
    >>> body = tx.Ellipsoid(3, 2, 1)
    >>> point = tx.to_cartesian(body, 30, "1e-6")
    >>> found = tx.paper.exact_conversion(body, *point, precision=18)
    >>> bool(1e-12 < abs(found.lam - 1e-6) < 1e-8)  # most digits of λ are lost
    True
    """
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
    """Convert a point to ellipsoidal coordinates by iterated least squares, Eqs. (17)-(35).

    It finds the surface point that fits x, y and z best, so the given point may lie a little off
    the surface.

    Parameters
    ----------
    ellipsoid : Ellipsoid
        The body.
    x, y, z : number or str
        The Cartesian coordinates along the major, middle and minor axis, in the unit of the
        semi-axes.
    precision : int or str, default 33
        The precision that every operation is rounded to: a number of digits, a number of bits as in
        "64b", or "float64", "long-double" or "quad". The digit counts 15, 18 and 33 stand for those
        three types. The paper's "double" is 18, and its "quad" is 33.
    method : {"guarded", "plain"}, default "guarded"
        "plain" is the iteration of Eq. (32) as the paper prints it, which stops too early next to
        an umbilic. "guarded" shortens any step that would make the fit worse, and goes on until
        only round-off is left.

    Returns
    -------
    Adjustment
        The latitude β and the longitude λ in degrees, with the residuals and the statistics of the
        fit.

    Raises
    ------
    InputError
        If an argument is not of the kind, or not in the range, that is given above.
    AccuracyError
        If a formula divides by zero at this precision.

    Examples
    --------
    >>> import triaxmp as tx
    >>> fit = tx.paper.least_squares_conversion(tx.Ellipsoid(3, 2, 1), 0, 2.01, 0, precision=15)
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
