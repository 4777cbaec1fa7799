"""The two elliptic integrals of Jacobi's conformal projection, and their inverses, for ay = 1.

They are evaluated over a quarter turn by repeating Gauss's transformation, which
``derive/projection.py`` derives. Each repetition, called a level, doubles the number of correct
digits.
"""

import math
from collections.abc import Callable
from functools import lru_cache
from typing import NamedTuple

import gmpy2
from gmpy2 import mpfr, mpq

from triaxmp.coordinates.coincidences import exact_k2
from triaxmp.ellipsoid import Ellipsoid
from triaxmp.errors import AccuracyError
from triaxmp.formulas import bare as formulas
from triaxmp.numeric.precision import smallness, working
from triaxmp.numeric.types import Number

_MOST_STEPS = 200
_FIRST_BITS = 200  # Newton's method starts at about this precision, and then doubles it
_ELONGATION_BITS = 40  # a margin for its slower convergence at the largest ax/b
_KERNEL_NEARNESS = 30  # the kernel's NEAREST_BITS


class _Level(NamedTuple):
    """One step of the reduction of an integral.

    Its elementary part is weight·∫du/(1 + Du²), which is factor·function(root·u).
    """

    m: Number
    n: Number
    weight: Number
    D: Number
    factor: Number
    root: Number
    function: Callable[[Number], Number]


@lru_cache(maxsize=128)
def _levels(m2: Number, n2: Number, bits: int) -> tuple[list[_Level], Number, Number]:
    """The levels that ``bits`` need, then the coefficient a and the geometric mean of m and n after them."""
    with working(bits):
        m = gmpy2.sqrt(m2)
        n = gmpy2.sqrt(n2)
        levels = list[_Level]()
        a, b, r = formulas.conformal_start(m, gmpy2)
        while smallness(1 - n / m) < bits // 2 + 2 or smallness(b / (a * r)) < bits - 8:
            *following, weight, D = formulas.gauss_constants(m, n, r, a, b, gmpy2)
            root = gmpy2.sqrt(abs(D)) or gmpy2.exp2(-bits)
            function = gmpy2.atanh if D < 0 else gmpy2.atan
            levels.append(_Level(m, n, weight, D, weight / root, root, function))
            m, n, r, a, b = following
        return levels, a, gmpy2.sqrt(m * n)


class Integral:
    """The map's x or y, as an integral over θ from 0. θ is λ - 90° for x, and β for y.

    The methods work at the precision of the current gmpy2 context. On a spheroid one of the
    integrals is unbounded, because its modulus n is 0. A positive n far below cos θ is then used
    instead.
    """

    def __init__(self, ellipsoid: Ellipsoid, is_y: bool) -> None:
        ax2, ay2, b2 = ellipsoid.squares
        k2 = exact_k2(ellipsoid)
        self._shape = k2, 1 - k2, (ax2 - b2) / ay2
        moduli = formulas.conformal_moduli(*self._shape, None)
        self._m2, self._n2 = moduli[2:4] if is_y else moduli[:2]
        self._rate = formulas.northing_rate if is_y else formulas.easting_rate
        self.is_bounded = bool(self._n2)

    def _n2_for(self, nearness: int) -> Number:
        """n², or if that is 0, a substitute that is valid for cosines down to 2^-nearness.

        Its exponent is rounded up, so that the cached levels can be used again.
        """
        exponent = gmpy2.get_context().precision + 2 * nearness + _ELONGATION_BITS
        return self._n2 or mpq(1, 2) ** (exponent + -exponent % 128)

    def _value(self, sine: Number, cosine: Number, n2: Number) -> Number:
        levels, a, mean = _levels(self._m2, n2, gmpy2.get_context().precision)
        total = mpfr(0)
        half_turns = 0
        for m, n, _, _, factor, root, function in levels:
            half_turns = 2 * half_turns + (is_back := cosine < 0)
            cosine, sine, u = formulas.gauss_point(cosine, sine, m, n, gmpy2)
            cosine, sine = (-cosine, -sine) if is_back else (cosine, sine)
            total += factor * function(root * u)
        angle = gmpy2.atan2(mean * abs(sine), cosine) + half_turns * gmpy2.const_pi()
        return total + a * angle / mean

    def at(self, sine: Number, cosine: Number) -> Number:
        """The integral up to a θ from -90° to 90°, given by its sine and cosine."""
        if not (cosine or self.is_bounded):
            return sine * gmpy2.inf()
        value = self._value(abs(sine), cosine, self._n2_for(smallness(cosine))) if sine else mpfr(0)
        return -value if sine < 0 else value

    def quarter(self) -> Number:
        return self.at(mpfr(1), mpfr(0))

    def constants(self) -> tuple[tuple[tuple[Number, ...], ...], tuple[Number, ...]]:
        """What the kernel needs: the levels, then a, the mean, π, and the value at 90° (0 if unbounded)."""
        n2 = self._n2_for(_KERNEL_NEARNESS)
        levels, a, mean = _levels(self._m2, n2, gmpy2.get_context().precision)
        quarter = self.quarter() if self.is_bounded else mpfr(0)
        return tuple(level[:4] for level in levels), (a, mean, gmpy2.const_pi(), quarter)

    def _solve(self, value: Number, n2: Number, guess: Number | None) -> Number:
        """Invert the integral by Newton's method, with bisection as a safeguard.

        The unknown is the ξ with 90° - θ = n sinh ξ, in which the integral is nearly linear.
        """
        n = gmpy2.sqrt(n2)
        bits = gmpy2.get_context().precision
        low, high = mpfr(0), gmpy2.asinh(gmpy2.const_pi() / (2 * n))
        xi = guess or high * max(0, 1 - value / self._value(mpfr(1), mpfr(0), n2))
        for _ in range(_MOST_STEPS):
            sinh, cosh = gmpy2.sinh_cosh(xi)
            cosine, sine = gmpy2.sin_cos(n * sinh)
            excess = self._value(max(sine, mpfr(0)), cosine, n2) - value
            step = excess / (self._rate(cosine or n, *self._shape, gmpy2) * n * cosh)
            if smallness(step) > (bits - _ELONGATION_BITS) // 2 + 12:
                return min(max(xi + step, low), high)
            low, high = (xi, high) if excess > 0 else (low, xi)
            xi = xi + step if low < xi + step < high else (low + high) / 2
        raise AccuracyError("the inverse projection did not converge; please report these inputs")

    def sines(self, value: Number) -> tuple[Number, Number]:
        """The sine and cosine of the θ from -90° to 90° at which the integral has a value."""
        if not value:
            return mpfr(0), mpfr(1)
        precisions = [gmpy2.get_context().precision]
        while precisions[-1] > _FIRST_BITS:
            precisions.append(precisions[-1] // 2 + _ELONGATION_BITS + 16)
        # The unbounded integral is never far below -log(cos θ).
        n2 = self._n2_for(int(abs(value) / math.log(2)) + _ELONGATION_BITS)
        xi = None
        for bits in reversed(precisions):
            with working(bits):
                xi = self._solve(abs(value), n2, xi)
        cosine, sine = gmpy2.sin_cos(gmpy2.sqrt(n2) * gmpy2.sinh(xi))
        return -sine if value < 0 else sine, cosine


@lru_cache(maxsize=64)
def integrals(ellipsoid: Ellipsoid) -> tuple[Integral, Integral]:
    """The integrals that give the map's x and y."""
    return Integral(ellipsoid, False), Integral(ellipsoid, True)
