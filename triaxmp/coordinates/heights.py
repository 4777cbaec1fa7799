"""The confocal ellipsoid through a point in space, and the surface point nearest to it.

Points are exact, so that a degenerate position is recognised as such. Both solvers work in the
current gmpy2 context, in the unit of the semi-axes.
"""

from collections.abc import Callable

import gmpy2
from gmpy2 import mpfr

from triaxmp.ellipsoid import Ellipsoid
from triaxmp.errors import AccuracyError
from triaxmp.formulas import bare as formulas
from triaxmp.numeric.precision import smallness
from triaxmp.numeric.types import Number
from triaxmp.numeric.vectors import Vector, each, norm, product, quotient

# Gives a function's value and slope, and the size of the terms that its value is the sum of.
Equation = Callable[[Number], tuple[Number, Number, Number]]
_MOST_STEPS = 200  # bisections of an exponent, and Newton's steps
_NOISE_BITS = 6  # the bits of the equation's value that round-off may spoil


def _root(equation: Equation, outer: Number, inner: Number) -> Number:
    """The positive root of a convex function that is positive at ``outer`` and not at ``inner``.

    Newton's method converges from the side of ``outer``, but slowly from far away. So the interval
    is first narrowed by bisection on a logarithmic scale.
    """
    bits = gmpy2.get_context().precision
    for _ in range(_MOST_STEPS):
        if abs(outer - inner) * 4 > min(outer, inner):
            middle = gmpy2.sqrt(outer * inner)
            outer, inner = (middle, inner) if equation(middle)[0] > 0 else (outer, middle)
            continue
        value, slope, terms = equation(outer)
        if smallness(value / terms) > bits - _NOISE_BITS:
            return outer
        outer -= value / slope
    raise AccuracyError("the iteration for the height did not converge; please report these inputs")


def _focal_squares(ellipsoid: Ellipsoid) -> tuple[Number, Number]:
    """The squared linear eccentricities Ex² = ax² - b² and Ey² = ay² - b²."""
    ax2, ay2, b2 = ellipsoid.squares
    return ax2 - b2, ay2 - b2


def confocal_square(coefficients: tuple[Number, ...]) -> Number:
    """The one positive root of a monic cubic whose other roots are not positive."""
    terms = [mpfr(1), *map(mpfr, coefficients)]
    while not terms[-1]:
        terms.pop()

    def equation(u: Number) -> tuple[Number, Number, Number]:
        value = slope = size = 0
        for term in terms:
            value, slope, size = value * u + term, slope * u + value, size * u + abs(term)
        return value, slope, size

    # Cauchy's bounds on the roots, and on their reciprocals.
    upper = 2 * max(gmpy2.root(abs(term), k) for k, term in enumerate(terms) if k)
    lower = 2 * max(gmpy2.root(abs(term / terms[-1]), k) for k, term in enumerate(terms[::-1]) if k)
    return _root(equation, upper, 1 / lower)


def confocal(ellipsoid: Ellipsoid, point: Vector) -> tuple[Vector, Number]:
    """The point divided by the semi-axes of its confocal ellipsoid, and the minor semi-axis."""
    x, y, z = point
    Ex2, Ey2 = _focal_squares(ellipsoid)
    coefficients = formulas.confocal_cubic(x, y, z, Ex2, Ey2, gmpy2)
    if min(coefficients) >= 0:  # on the focal disc, which is the flattest of the ellipsoids
        # A spheroid has no extent along a focal axis of 0, so x or y vanishes with it.
        sizes = map(gmpy2.sqrt, formulas.focal_disc(x, y, Ex2 or 1, Ey2 or 1, None))
        return tuple(-s if r < 0 else s for s, r in zip(sizes, point, strict=True)), mpfr(0)
    minor = gmpy2.sqrt(confocal_square(coefficients))
    return quotient(point, formulas.confocal_axes(minor, Ex2, Ey2, gmpy2)), minor


def nearest(ellipsoid: Ellipsoid, point: Vector) -> tuple[Vector, Number]:
    """A vector along the normal at the nearest surface point, and the signed distance to it."""
    x, y, z = point
    Ex2, Ey2 = _focal_squares(ellipsoid)
    b2 = ellipsoid.squares[2]
    if not z and (Ex2 or not x) and (Ey2 or not y):
        *inner, rest = formulas.inner_normal(x, y, *ellipsoid.squares, Ex2 or 1, Ey2 or 1, None)
        if rest >= 0:  # two points are nearest, one on each side of the equator; take the northern
            normal = (mpfr(inner[0]), mpfr(inner[1]), gmpy2.sqrt(rest))
            return normal, formulas.normal_height(*normal, 0, b2, gmpy2)

    axes = each(gmpy2.sqrt, ellipsoid.squares)
    u = nearest_parameter(ellipsoid, point)
    normal = formulas.nearest_point(*each(mpfr, point), u, *axes, mpfr(Ex2), mpfr(Ey2), gmpy2)[2:]
    return normal, formulas.normal_height(*normal, u, b2, gmpy2)


def nearest_parameter(ellipsoid: Ellipsoid, point: Vector) -> Number:
    """The positive root u of ``formulas.nearest_point``, for a point that has one."""
    axes = each(gmpy2.sqrt, ellipsoid.squares)
    rounded = each(mpfr, point)
    focal = tuple(map(mpfr, _focal_squares(ellipsoid)))

    def equation(u: Number) -> tuple[Number, Number, Number]:
        excess, slope, *_ = formulas.nearest_point(*rounded, u, *axes, focal[0], focal[1], gmpy2)
        return excess, slope, 1

    # Each term of the equation is at most 1 at the root, and at least one exceeds 1/3.
    reach = product(each(abs, rounded), axes)
    lower = max(r - e for r, e in zip(reach, (*focal, 0), strict=True))
    if lower <= 0:  # z = 0, outside the evolute: below this bound u no longer changes the normal
        lower = gmpy2.mul_2exp(min(e for e in focal if e), -gmpy2.get_context().precision - 8)
    return _root(equation, lower, norm(reach, gmpy2))
