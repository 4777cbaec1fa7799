"""The paper's direct solution: the classical Runge-Kutta method on Eqs. (51)-(56)."""

from collections import deque
from collections.abc import Iterator
from typing import Any

import gmpy2
from gmpy2 import mpfr

import triaxmp.kernel as kernel
from triaxmp.ellipsoid import Ellipsoid
from triaxmp.errors import AccuracyError, InputError, quoted
from triaxmp.formulas import bare as formulas
from triaxmp.numeric.exact import exact_start
from triaxmp.numeric.precision import DEFAULT_DIGITS, whole_number, working
from triaxmp.numeric.types import Number, Precision, Value
from triaxmp.numeric.vectors import Vector, each
from triaxmp.paper.angles import exact_angles
from triaxmp.paper.conversions import in_degrees
from triaxmp.paper.least_squares import adjusted
from triaxmp.paper.model import Model, TwoNumbers
from triaxmp.paper.records import State

MAX_STEPS = 10**8
DEFAULT_STEPS = 20_000
P_VECTORS = ("ellipsoidal", "cartesian")

_State = tuple[Number, Number, Number, Number, Number, Number]


def integrate(state: _State, step: Number, count: int, ratios: TwoNumbers) -> _State:
    """Take ``count`` steps from (x, y, z, dx, dy, dz). Runs alike on gmpy2 and mpmath numbers."""
    numbers = *state, step, *ratios
    bits = gmpy2.get_context().precision
    # The kernel gives the same bits, for numbers that are already rounded to the precision.
    if kernel.native and all(type(n) is mpfr and n.precision <= bits for n in numbers):
        end: _State | None = kernel.native.integrate(bits, count, numbers)
        if end is not None:
            return end
    rhs = formulas.geodesic_rhs
    qy, qz = ratios
    half = step / 2
    sixth = step / 6
    x, y, z, u, v, w = state
    # Written out by component, as this loop is where the time goes.
    # fmt: off
    for _ in range(count):
        a1, a2, a3, a4, a5, a6 = rhs(x, y, z, u, v, w, qy, qz, None)
        b1, b2, b3, b4, b5, b6 = rhs(x + half * a1, y + half * a2, z + half * a3,
                                     u + half * a4, v + half * a5, w + half * a6, qy, qz, None)
        c1, c2, c3, c4, c5, c6 = rhs(x + half * b1, y + half * b2, z + half * b3,
                                     u + half * b4, v + half * b5, w + half * b6, qy, qz, None)
        d1, d2, d3, d4, d5, d6 = rhs(x + step * c1, y + step * c2, z + step * c3,
                                     u + step * c4, v + step * c5, w + step * c6, qy, qz, None)
        x += sixth * (a1 + (middle := b1 + c1) + middle + d1)
        y += sixth * (a2 + (middle := b2 + c2) + middle + d2)
        z += sixth * (a3 + (middle := b3 + c3) + middle + d3)
        u += sixth * (a4 + (middle := b4 + c4) + middle + d4)
        v += sixth * (a5 + (middle := b5 + c5) + middle + d5)
        w += sixth * (a6 + (middle := b6 + c6) + middle + d6)
    # fmt: on
    return x, y, z, u, v, w


class Run:
    """The integration of one geodesic in equal steps. ``state`` is the current position and tangent."""

    def __init__(
        self, model: Model, start: Vector, length: Number, steps: int, p_vector: str
    ) -> None:
        if p_vector not in P_VECTORS:
            known = ", ".join(P_VECTORS)
            raise InputError(f"p_vector = {quoted(p_vector)}: must be one of {known}")
        self.model = model
        self.steps = steps
        self.cartesian = p_vector == "cartesian"
        if self.cartesian and model.prolate:
            raise InputError(
                "p_vector = 'cartesian': the paper's Eqs. (63)-(66) divide by Ey = √(ay² - b²), which "
                "is 0 on a prolate spheroid; use p_vector='ellipsoidal'"
            )
        with working(model.bits):
            self.angles = beta, lam, alpha = each(model.radians, start)
            point = model.cartesian(beta, lam)
            # An umbilic is recognised from the exact degrees, since rounded radians would miss it.
            if start[1] % 180 == 0 and (model.prolate or abs(start[0]) == 90) and not model.oblate:
                p = model.p_singular(beta, lam)
            else:
                p = self._p(point, beta, lam)
            sine, cosine = gmpy2.sin_cos(alpha)
            tangent = formulas.heading(*p, *model.q_vector(point, p), sine, cosine, gmpy2)
            self.state = (*point, *tangent)
            self.length = mpfr(length)
            self.step = self.length / steps
            self.constant = formulas.paper_liouville(*self.angles, *model.axes, gmpy2)

    def _p(self, point: Vector, beta: Number, lam: Number) -> Vector:
        if self.cartesian:
            return self.model.p_cartesian(point, beta, lam)
        return self.model.p_ellipsoidal(beta, lam)

    def _angles(self, point: Vector, tangent: Vector) -> Vector:
        """β, λ and the azimuth of Eqs. (77)-(79)."""
        model = self.model
        angles = exact_angles(model, point) if self.cartesian else adjusted(model, point)[0].angles
        p = self._p(point, *angles)
        turn = formulas.azimuth_components(*p, *model.q_vector(point, p), *tangent, gmpy2)
        return *angles, gmpy2.atan2(*turn)

    def record(self, done: int) -> State:
        """The current state as a record, after ``done`` steps."""
        model = self.model
        point = self.state[:3]
        tangent = self.state[3:]
        is_near = all(abs(r) < 1000 * model.axes[0] for r in point)
        if not (is_near and all(abs(d) < 1e6 for d in tangent)):
            raise AccuracyError(
                f"the Runge-Kutta solution left the surface with steps = {self.steps} at {model.bits} bits; "
                "use more steps or a higher precision"
            )
        beta, lam, alpha = self._angles(point, tangent) if done and self.length else self.angles
        if self.cartesian and not model.spherical:
            roots = model.roots(point)
            constant = formulas.liouville_cartesian(*roots, alpha, model.axes[1], gmpy2)
        else:
            constant = formulas.paper_liouville(beta, lam, alpha, *model.axes, gmpy2)
        residual = formulas.surface_residual(*point, model.axes[0], *model.ratios, gmpy2)
        beta, lam, flipped = in_degrees(model, beta, lam)
        if flipped:
            alpha += model.pi if alpha <= 0 else -model.pi
        s = self.length if done == self.steps else self.step * done
        s, beta, lam, alpha, x, y, z = model.finite(s, beta, lam, model.degrees(alpha), *point)
        checks = model.finite(constant, constant - self.constant, residual)
        tangent = model.finite(*tangent)
        return State(model.notation, done, s, beta, lam, alpha, x, y, z, tangent, *checks)

    def records(self, every: int) -> Iterator[State]:
        done = count = 0
        while True:
            with working(self.model.bits):
                self.state = integrate(self.state, self.step, count, self.model.ratios)
                record = self.record(done)
            yield record
            if done == self.steps:
                return
            count = min(every, self.steps - done)
            done += count


def trace(
    ellipsoid: Ellipsoid,
    beta0: Value,
    lam0: Value,
    alpha0: Value,
    s: Value,
    *,
    precision: Precision = DEFAULT_DIGITS,
    steps: int = DEFAULT_STEPS,
    p_vector: str = "ellipsoidal",
    every: int = 1,
) -> Iterator[State]:
    """Solve the direct problem as ``paper.direct`` does, and yield the states along the way.

    Parameters
    ----------
    ellipsoid : Ellipsoid
        The body.
    beta0, lam0 : number or str
        The ellipsoidal latitude β (from -90 to 90) and longitude λ of the start, in degrees.
    alpha0 : number or str
        The azimuth at the start, in degrees clockwise from north.
    s : number or str
        The distance along the geodesic, in the unit of the semi-axes. A negative one goes
        backwards. Its size is at most 100,000·ax.
    precision : int or str, default 33
        The precision that every operation is rounded to: a number of digits, a number of bits as in
        "64b", or "float64", "long-double" or "quad". The digit counts 15, 18 and 33 stand for those
        three types. The paper's "double" is 18, and its "quad" is 33.
    steps : int, default 20000
        The number of equal steps, from 1 to 100,000,000.
    p_vector : {"ellipsoidal", "cartesian"}, default "ellipsoidal"
        How to compute the unit vector p, which has the azimuth 90°: from β and λ, or from x, y and
        z by Eqs. (63)-(68). With "cartesian", Liouville's constant comes from Eq. (81). That choice
        is not possible on a prolate spheroid.
    every : int, default 1
        The number of steps from one yielded state to the next, from 1 to 100,000,000.

    Returns
    -------
    iterator of State
        The state at the start, after each ``every`` steps, and at the end.

    Raises
    ------
    InputError
        If an argument is not of the kind, or not in the range, that is given above.
    AccuracyError
        During the iteration, if the solution leaves the surface or a formula divides by zero.

    Examples
    --------
    >>> import triaxmp as tx
    >>> states = tx.paper.trace(tx.Ellipsoid(3, 2, 1), 31, 47, 55, 1.8, steps=100, every=40)
    >>> [state.step for state in states]
    [0, 40, 80, 100]
    """
    model = Model(ellipsoid, precision)
    start = exact_start(beta0, lam0, alpha0)
    length = ellipsoid.distance(s)
    steps = whole_number(steps, "steps", 1, MAX_STEPS)
    run = Run(model, start, length, steps, p_vector)
    return run.records(whole_number(every, "every", 1, MAX_STEPS))


def direct(
    ellipsoid: Ellipsoid,
    beta0: Value,
    lam0: Value,
    alpha0: Value,
    s: Value,
    *,
    precision: Precision = DEFAULT_DIGITS,
    steps: int = DEFAULT_STEPS,
    p_vector: str = "ellipsoidal",
) -> State:
    """Solve the direct problem as the paper does, with the classical Runge-Kutta method (RK4).

    It integrates the geodesic equations in Cartesian coordinates, Eqs. (51)-(56). The result has
    the method's truncation error and the round-off of ``precision``.

    Parameters
    ----------
    ellipsoid : Ellipsoid
        The body.
    beta0, lam0 : number or str
        The ellipsoidal latitude β (from -90 to 90) and longitude λ of the start, in degrees.
    alpha0 : number or str
        The azimuth at the start, in degrees clockwise from north.
    s : number or str
        The distance along the geodesic, in the unit of the semi-axes. A negative one goes
        backwards. Its size is at most 100,000·ax.
    precision : int or str, default 33
        The precision that every operation is rounded to: a number of digits, a number of bits as in
        "64b", or "float64", "long-double" or "quad". The digit counts 15, 18 and 33 stand for those
        three types. The paper's "double" is 18, and its "quad" is 33.
    steps : int, default 20000
        The number of equal steps, from 1 to 100,000,000.
    p_vector : {"ellipsoidal", "cartesian"}, default "ellipsoidal"
        How to compute the unit vector p, which has the azimuth 90°: from β and λ, or from x, y and
        z by Eqs. (63)-(68). With "cartesian", Liouville's constant comes from Eq. (81). That choice
        is not possible on a prolate spheroid.

    Returns
    -------
    State
        The end of the geodesic, with the paper's two checks of its accuracy.

    Raises
    ------
    InputError
        If an argument is not of the kind, or not in the range, that is given above.
    AccuracyError
        If the steps are so long, or the precision so low, that the solution leaves the surface or a
        formula divides by zero.

    Examples
    --------
    >>> import triaxmp as tx
    >>> end = tx.paper.direct(tx.Ellipsoid(3, 2, 1), 31, 47, 55, 1.8, steps=100)
    >>> round(float(end.beta), 5), end.text("surface_residual")
    (57.76552, '-1.26e-8')
    """
    options: dict[str, Any] = {"precision": precision, "steps": steps, "p_vector": p_vector}
    path = trace(ellipsoid, beta0, lam0, alpha0, s, every=MAX_STEPS, **options)
    return deque(path, maxlen=1)[0]
