"""An ellipsoid rounded to a precision, with the formulas that apply to its shape."""

from typing import Any

import gmpy2
from gmpy2 import mpfr

from triaxmp.ellipsoid import Ellipsoid, checked_ellipsoid
from triaxmp.errors import AccuracyError
from triaxmp.formulas import bare as formulas
from triaxmp.numeric.angles import wrapped
from triaxmp.numeric.contexts import MPFR
from triaxmp.numeric.notation import Notation
from triaxmp.numeric.precision import precision_bits, precision_digits, rounded, working
from triaxmp.numeric.types import Context, Number, Precision
from triaxmp.numeric.vectors import Vector, each

# β and λ, or the roots t1 and t2.
TwoNumbers = tuple[Number, Number]


class Axes:
    """The semi-axes and the conversion formulas, in any arithmetic whose context has mpmath's interface."""

    def __init__(self, ax: Number, ay: Number, b: Number, ctx: Context) -> None:
        self.axes = ax, ay, b
        self.ctx = ctx
        self.bits = ctx.prec
        self.pi = +ctx.pi
        # Axes that the precision cannot tell apart make a spheroid.
        self.oblate = ax * ax == ay * ay
        self.spherical = ax * ax == b * b
        self.prolate = not self.oblate and ay * ay == b * b

    def cartesian(self, beta: Number, lam: Number) -> Vector:
        if self.oblate:
            return formulas.cartesian_oblate(beta, lam, self.axes[0], self.axes[2], self.ctx)
        return formulas.paper_cartesian(beta, lam, *self.axes, self.ctx)

    def jacobian(
        self, beta: Number, lam: Number
    ) -> tuple[Number, Number, Number, Number, Number, Number]:
        if self.oblate:
            return formulas.jacobian_oblate(beta, lam, self.axes[0], self.axes[2], self.ctx)
        return formulas.paper_jacobian(beta, lam, *self.axes, self.ctx)

    def roots(self, point: Vector) -> TwoNumbers:
        """t1 and t2, Eqs. (8)-(12)."""
        coefficients = formulas.quadratic_coefficients(*point, *self.axes, self.ctx)
        return formulas.quadratic_roots(*coefficients, self.ctx)


class Model(Axes):
    """The paper's formulas in gmpy2's numbers and in radians. Call them inside ``working(model.bits)``."""

    def __init__(self, ellipsoid: Ellipsoid, precision: Precision) -> None:
        self.ellipsoid = checked_ellipsoid(ellipsoid)
        bits = precision_bits(precision)
        self.notation = Notation(precision_digits(bits), self.ellipsoid.squares[0])
        with working(2 * bits + 64):
            axes = each(gmpy2.sqrt, self.ellipsoid.squares)
        with working(bits):
            super().__init__(*each(rounded, axes), MPFR)
            self.ratios = formulas.paper_axis_ratios(*self.axes, gmpy2)

    def radians(self, degrees: Number) -> Number:
        """Round exact degrees to the precision and multiply by π/180, as an ordinary program would."""
        return mpfr(wrapped(degrees)) * self.pi / 180

    def degrees(self, radians: Number, limit: int = 180) -> Number:
        """Convert to degrees, clamped to (-180, 180], or to [-90, 90] if ``limit`` is 90."""
        angle = min(radians * 180 / self.pi, mpfr(limit))
        return angle if angle > -limit else mpfr(limit if limit == 180 else -limit)

    def finite(self, *values: Number) -> Any:
        """The values themselves. An infinity or a NaN among them raises AccuracyError."""
        if not all(map(gmpy2.is_finite, values)):
            raise AccuracyError(
                f"the paper's formulas divide by zero for these inputs at {self.bits} bits; "
                "try a higher precision"
            )
        return values

    def p_singular(self, beta: Number, lam: Number) -> Vector:
        """p at an umbilic, or at the tip of a prolate spheroid."""
        sine, cosine = gmpy2.sin_cos(beta if self.prolate else mpfr(0))
        side = mpfr(1 if 2 * abs(lam) < self.pi else -1)
        return formulas.p_prolate_tip(sine, cosine, side, gmpy2)

    def p_ellipsoidal(self, beta: Number, lam: Number) -> Vector:
        if self.oblate:
            return formulas.p_oblate(lam, gmpy2)
        return self._or_singular(
            formulas.paper_p_ellipsoidal(beta, lam, *self.axes, gmpy2), beta, lam
        )

    def p_cartesian(self, point: Vector, beta: Number, lam: Number) -> Vector:
        """The vector p from x, y and z. β and λ are used only where that formula is singular."""
        if not self.oblate:
            p = formulas.paper_p_cartesian(*point, *self.roots(point), *self.axes, gmpy2)
            return self._or_singular(p, beta, lam)
        if point[0] or point[1]:
            return formulas.p_oblate_cartesian(*point[:2], gmpy2)
        return formulas.p_oblate(lam, gmpy2)

    def _or_singular(self, p: Vector, beta: Number, lam: Number) -> Vector:
        # Next to a tip, L of Eq. (7) rounds to zero before F does, and takes p with it.
        if all(map(gmpy2.is_finite, p)) and not (self.prolate and not p[0] and not p[1]):
            return p
        return self.p_singular(beta, lam)

    def q_vector(self, point: Vector, p: Vector) -> Vector:
        return formulas.q_vector(*formulas.normal(*point, *self.ratios, gmpy2), *p, gmpy2)
