"""One method on one case: what it is given, how it is called, and how far off it is."""

from collections.abc import Sequence
from functools import lru_cache, partial
from typing import Any

import gmpy2
from gmpy2 import mpfr, mpq

from triaxmp.coordinates.coincidences import exact_k2
from triaxmp.coordinates.surface import position_of, shape_of
from triaxmp.ellipsoid import Ellipsoid
from triaxmp.errors import AccuracyError, InputError, quoted
from triaxmp.formulas import bare as formulas
from triaxmp.geodesic.direct.line import direct
from triaxmp.numeric.angles import degree, sin_cos, wrapped
from triaxmp.numeric.contexts import MPFR
from triaxmp.numeric.exact import input_bits
from triaxmp.numeric.precision import MAX_DIGITS, precision_digits, smallness, to_rational, working
from triaxmp.numeric.types import Context, Number
from triaxmp.numeric.vectors import Vector, difference, each, norm, scaled
from triaxmp.paper import runge_kutta
from triaxmp.paper.angles import with_signs
from triaxmp.paper.conversions import in_degrees
from triaxmp.paper.model import Model
from triaxmp.studies.methods import ours
from triaxmp.studies.methods.choosing import Method
from triaxmp.studies.methods.patience import Patience, Unending, Watch
from triaxmp.studies.methods.places import Place, place_of_error
from triaxmp.studies.methods.rounded import NotReal, Refusal, Rounded, RoundedContext

Numbers = Sequence[Number]

DIVERGED = "it left the surface"
SETTLED_BITS = 64  # beyond the precision, to which the result at unlimited precision is found
# A result that does not settle, or is zero, is tried up to so many bits.
_MOST_SETTLING_BITS = 1 << 15
_LARGEST_EXPONENT = 1 << 20  # beyond it, a result is too long to hold as a rational

_model = lru_cache(maxsize=256)(lambda ellipsoid, bits: Model(ellipsoid, f"{bits}b"))
_patience = lru_cache(maxsize=1024)(lambda method, bits: Patience(bits))
_true_end = lru_cache(maxsize=64)(direct)  # each step count needs the same one


class Failed(AccuracyError):
    """A method gave no real result on a case. The message says why."""


def length(vector: Numbers) -> Number:
    return gmpy2.sqrt(sum(component * component for component in vector))


def distance(one: Numbers, other: Numbers) -> Number:
    return length([a - b for a, b in zip(one, other, strict=True)])


class Trial:
    """One method on an exact ``case``. ``floats`` gathers the inexact floats met, with their places."""

    RESULTS: int | None = None  # how many numbers the method returns

    def __init__(self, method: Method, ellipsoid: Ellipsoid, case: Numbers, steps: int) -> None:
        self.method, self.ellipsoid, self.case, self.steps = method, ellipsoid, tuple(case), steps
        self.floats: dict[float, Place] = {}
        self.evaluations = 0  # of Eqs. (51)-(56), in the last run

    def inputs(self, bits: int) -> Numbers:
        """The numbers that a program at this precision would start from."""
        raise NotImplementedError

    def call(self, inputs: Numbers, ctx: Context, watch: Watch) -> Any:
        """The method's results, in the numbers of the context."""
        return self.method.function(*inputs, ctx=ctx)

    def point(self, *results: Number) -> Numbers:
        """What results stand for, in the space where their error is a distance."""
        return results

    def truth(self, bits: int) -> Numbers:
        """The true ``point``, to well beyond these bits."""
        raise NotImplementedError

    def scale(self, point: Numbers) -> Number:
        """The size that the bits of a point count from."""
        return gmpy2.sqrt(self.ellipsoid.squares[0])

    def errors(self, bits: int) -> list[Number]:
        """The true error at a precision, and then the other checks of its kind."""
        raise NotImplementedError

    def _numbers(self, returned: Any, ctx: Context) -> list[Number]:
        items = returned if isinstance(returned, tuple | list) else [returned]
        if returned is None or not items or len(items) != (self.RESULTS or len(items)):
            wanted = f"{self.RESULTS} numbers" if self.RESULTS else "a number or a tuple"
            raise Failed(f"it returned {quoted(returned)}, and not {wanted}")
        return [item if isinstance(item, Rounded | mpfr) else ctx.mpf(item) for item in items]

    def guarded(self, inputs: Numbers, ctx: RoundedContext, patience: Patience) -> list[Any]:
        """``call`` for a method that may do anything. It raises ``Failed`` or ``InputError``."""
        failure = None
        try:
            results = patience.run(lambda watch: self._numbers(self.call(inputs, ctx, watch), ctx))
            results = list(map(ctx.mpf, results))
        except Failed:
            raise
        except Unending as error:
            failure = place_of_error(error, "it did not end, and was stopped")
        except NotReal as error:
            failure = place_of_error(error, str(error))
        except (Exception, SystemExit, Refusal) as error:
            failure = place_of_error(error)
        self.floats |= ctx.floats
        if ctx.refusal:  # even if the method caught the exception
            raise InputError(f"the method {self.method.name} {ctx.refusal}")
        if failure:
            raise Failed(failure)
        return results

    def results(self, bits: int, inputs: Numbers | None = None) -> list[Number]:
        """The method's results at a precision, as finite gmpy2 numbers."""
        inputs = inputs or self.inputs(bits)
        with working(bits):
            if self.method.is_ours and self.RESULTS:
                found = list(self.call(inputs, MPFR, Watch(0)))
            else:
                ctx, patience = RoundedContext(bits), _patience(self.method, bits)
                found = [r.value for r in self.guarded(list(map(Rounded, inputs)), ctx, patience)]
        for value in found:
            if not gmpy2.is_finite(value):
                raise Failed("it gave a NaN" if gmpy2.is_nan(value) else "it gave an infinity")
            if value and abs(smallness(value)) > _LARGEST_EXPONENT:
                raise Failed("it gave a number that is out of all range")
        return found

    def unlimited(self, bits: int) -> tuple[list[Number], int]:
        """The results at a precision so high that they have settled well below ``bits``, and that precision.

        Total cancellation gives 0 at two precisions in a row. So the first is above what tiny inputs
        can cancel, and a result of 0 counts only at the last.
        """
        cancelled = 0 if self.RESULTS else 4 * input_bits(mpq(0), *self.case)
        own = 2 * (bits + SETTLED_BITS) + cancelled
        most, before = max(_MOST_SETTLING_BITS, 4 * own), self.results(own)
        while own < most:
            own *= 2
            results = self.results(own)
            with working(own):
                point, earlier = self.point(*results), self.point(*before)
                size = self.scale(point)
                change = distance(point, earlier) if len(point) == len(earlier) else gmpy2.inf()
                if size and smallness(change / size) > bits + SETTLED_BITS and change < size:
                    return results, own
                if own >= most and (not size or smallness(size) > own // 4):
                    return [mpfr(0)] * len(results), own
            before = results
        raise Failed(f"its result does not settle, up to {own:,} bits")

    def truncation(self, bits: int, unlimited: Numbers) -> Number:
        """The error of the results at unlimited precision. It is 0 if it lies far below ``bits``."""
        with working(2 * (bits + SETTLED_BITS)):
            point = self.point(*unlimited)
            left = distance(point, self.truth(bits + SETTLED_BITS))
            is_noise = smallness(left / self.scale(point)) >= bits + SETTLED_BITS - 8
            return mpfr(0) if is_noise else left


class Conversion(Trial):
    """A point goes to x, y, z by Eqs. (3)-(7), and back by the method, both at one precision."""

    RESULTS = 2

    @property
    def _sees_signs(self) -> bool:
        """Two of ours work in every octant, where their round-off differs."""
        return self.method.function in (ours.stable, ours.plain_least_squares)

    def _rounded_point(self, model: Model) -> Vector:
        with working(model.bits):
            return model.cartesian(*map(model.radians, self.case))

    def _given(self, model: Model, point: Vector) -> Numbers:
        with working(model.bits):
            return (*(point if self._sees_signs else each(abs, point)), *model.axes)

    def inputs(self, bits: int) -> Numbers:
        model = _model(self.ellipsoid, bits)
        return self._given(model, self._rounded_point(model))

    def call(self, inputs: Numbers, ctx: Context, watch: Watch) -> Any:
        function = self.method.function
        if function is ours.stable:
            function = partial(function, k2=exact_k2(self.ellipsoid))
        return function(*inputs, ctx=ctx)

    def _position(self, sines: Any) -> Vector:
        shape = shape_of(self.ellipsoid, gmpy2.get_context().precision)
        return position_of(shape, "ellipsoidal", sines)

    def _at_degrees(self, beta: Number, lam: Number) -> Vector:
        return self._position((*sin_cos(beta), *sin_cos(lam)))

    def point(self, *results: Number) -> Numbers:
        sines = (*gmpy2.sin_cos(results[0]), *gmpy2.sin_cos(results[1]))
        return scaled(self._position(sines), self.scale(()))

    def truth(self, bits: int) -> Numbers:
        with working(2 * bits):
            point = scaled(self._at_degrees(*self.case), self.scale(()))
            return point if self._sees_signs else each(abs, point)

    def errors(self, bits: int) -> list[Number]:
        """The distance from the true point, the larger error of the angles, and δr."""
        model, (beta, lam) = _model(self.ellipsoid, bits), self.case
        point = self._rounded_point(model)
        first, second = self.results(bits, self._given(model, point))
        with working(bits):
            angles = (first, second)
            if not self._sees_signs:
                angles = with_signs(model, angles, point)
            delta_r = norm(difference(point, model.cartesian(*angles)), gmpy2)
            if not gmpy2.is_finite(delta_r):
                raise Failed("Eqs. (3)-(7) give a NaN at its angles")
            # Angles beyond their ranges are not brought into them, which would hide their error.
            is_in_range = 2 * abs(angles[0]) <= model.pi and abs(angles[1]) <= model.pi
            unwrapped = [angle / degree() for angle in angles]
            degrees = in_degrees(model, *angles)[:2] if is_in_range else unwrapped
            found_beta, found_lam = map(to_rational, degrees)
        with working(bits + 64):
            true, found = self._at_degrees(beta, lam), self._at_degrees(found_beta, found_lam)
            offset = difference(true, found)
            error = norm(offset, gmpy2) * shape_of(self.ellipsoid, bits + 64).size
        # y has its own sign, so only the size of λ can be wrong. At a pole or a tip one angle is free.
        wrong = [mpq(0)]
        if not (model.oblate and abs(beta) == 90):
            wrong.append(abs(abs(found_lam) - abs(wrapped(lam))))
        if not (model.prolate and lam % 180 == 0):
            wrong.append(abs(found_beta - beta))
        return [error, max(wrong), delta_r]


class Geodesic(Trial):
    """Equal steps of the method on Eqs. (51)-(56), from the paper's start."""

    RESULTS = 6

    def _run(self, bits: int) -> runge_kutta.Run:
        beta, lam, alpha, s = self.case
        model = _model(self.ellipsoid, bits)
        return runge_kutta.Run(model, (beta, lam, alpha), s, self.steps, "ellipsoidal")

    def inputs(self, bits: int) -> Numbers:
        run = self._run(bits)
        return (*run.state, run.step, *run.model.ratios)

    def call(self, inputs: Numbers, ctx: Context, watch: Watch) -> Any:
        *state, step, qy, qz = inputs
        if self.method.function is ours.rk4 and ctx is MPFR:  # the same bits, in the kernel
            self.evaluations = 4 * self.steps
            return runge_kutta.integrate(tuple(state), step, self.steps, (qy, qz))

        def rates(at: Numbers) -> Numbers:
            self.evaluations += 1
            x, y, z, dx, dy, dz = at
            return formulas.geodesic_rhs(x, y, z, dx, dy, dz, qy, qz, ctx)

        self.evaluations = 0
        for _ in range(self.steps):
            state = self._numbers(self.method.function(rates, state, step, ctx=ctx), ctx)
            watch.ticks = 0
        return state

    def point(self, *results: Number) -> Numbers:
        return results[:3]

    def truth(self, bits: int) -> Numbers:
        digits = min(MAX_DIGITS, precision_digits(bits) + 10)
        end = vars(_true_end(self.ellipsoid, *self.case, digits=digits))
        return [end[axis] for axis in "xyz"]

    def errors(self, bits: int) -> list[Number]:
        """The distance from the true end, δc and S."""
        run = self._run(bits)
        x, y, z, dx, dy, dz = self.results(bits, (*run.state, run.step, *run.model.ratios))
        run.state = x, y, z, dx, dy, dz
        try:
            with working(bits):
                end = vars(run.record(self.steps))
        except AccuracyError:
            raise Failed(DIVERGED) from None
        true = self.truth(bits)
        with working(53):
            return [distance((x, y, z), true), end["liouville_drift"], end["surface_residual"]]


@lru_cache(maxsize=64)
def _true_value(method: Method, ellipsoid: Ellipsoid, case: Numbers, bits: int) -> Numbers:
    try:
        return Formula(method, ellipsoid, case, 0).unlimited(bits)[0]
    except Failed as failure:
        raise Failed(f"it has no true value, as at high precision {failure}") from None


class Formula(Trial):
    """A formula's truth is the same function at unlimited precision, and its error is relative."""

    def inputs(self, bits: int) -> Numbers:
        with working(bits):
            return list(map(mpfr, self.case))

    def truth(self, bits: int) -> Numbers:
        # Rounded up, so that the precisions of a sweep share one.
        return _true_value(self.method, self.ellipsoid, self.case, max(128, 1 << bits.bit_length()))

    def scale(self, point: Numbers) -> Number:
        return length(point)

    def truncation(self, bits: int, unlimited: Numbers) -> Number:
        return mpfr(0)

    def errors(self, bits: int) -> list[Number]:
        results, true = self.results(bits), self.truth(bits)
        if len(results) != len(true):
            raise Failed("it returns another count of numbers at high precision")
        with working(53):
            error, size = distance(results, true), length(true)
            if error and not size:
                raise Failed("its true value is 0, so its relative error is infinite")
            return [error / size if error else error]


TRIALS = {"conversion": Conversion, "geodesic": Geodesic, "formula": Formula}
