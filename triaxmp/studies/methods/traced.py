"""Numbers that keep account of their rounding errors, so that each line can be given its share.

A number has its rounded value and a *shadow* of many more bits, which follows the same branches. Each
operation goes on a tape with its own rounding, and with the secant of its result in each operand,
between that operand's value and its shadow. The operands change one at a time, so that

    value - shadow = rounding + Σ secant · (value - shadow of the operand)

holds exactly. One pass back along the tape then splits the final error into parts that add up to it.
Derivatives would not add up, as at the square root of pure noise.
"""

import operator
import sys
from collections import defaultdict
from collections.abc import Callable, Iterable
from typing import Any, NamedTuple

import gmpy2
from gmpy2 import mpfr

from triaxmp.numeric import contexts
from triaxmp.numeric.precision import smallness, working
from triaxmp.numeric.types import Number
from triaxmp.studies.methods import rounded
from triaxmp.studies.methods.places import Place
from triaxmp.studies.methods.rounded import (
    Rounded,
    RoundedContext,
    binary,
    comparison,
    divide,
    real_value,
    running,
)

MAX_OPERATIONS = 2_000_000  # about a gigabyte of tape

_OUR_FILES = {__file__, rounded.__file__, contexts.__file__}
# A shadow can lie just outside a function's domain while the value is inside it.
_CONTINUED: dict[Any, Callable[[Number], Number]] = {
    gmpy2.sqrt: lambda x: gmpy2.sqrt(abs(x)),
    gmpy2.asin: lambda x: gmpy2.asin(max(-1, min(x, 1))),
    gmpy2.acos: lambda x: gmpy2.acos(max(-1, min(x, 1))),
}


def _watched(function: Callable[[Any, Any], bool]) -> Callable[[Any, Any], Any]:
    """A comparison of the values, which notes where the shadows would first have gone another way."""
    of_values = comparison(function)

    def method(self: "Traced", other: Any) -> Any:
        ctx: Any = running.ctx
        outcome = of_values(self, other)
        theirs = Rounded(other.shadow) if type(other) is Traced else other
        if not ctx.fork and outcome != of_values(Rounded(self.shadow), theirs):
            ctx.fork = Place(*_running_line())
        return outcome

    return method


class Traced(Rounded):
    """A number that knows how it was made. ``index`` is its place on the tape."""

    __slots__ = ("index", "shadow")

    def __init__(self, value: Number, shadow: Number, index: int) -> None:
        self.value, self.shadow, self.index = value, shadow, index

    __add__ = __radd__ = binary(operator.add)
    __mul__ = __rmul__ = binary(operator.mul)
    __sub__, __rsub__ = binary(operator.sub), binary(operator.sub, True)
    __truediv__, __rtruediv__ = binary(divide), binary(divide, True)
    __pow__, __hash__ = binary(operator.pow), Rounded.__hash__
    __lt__, __le__, __eq__ = _watched(operator.lt), _watched(operator.le), _watched(operator.eq)
    __gt__, __ge__, __ne__ = _watched(operator.gt), _watched(operator.ge), _watched(operator.ne)

    def __neg__(self) -> Rounded:
        return running.ctx.apply(operator.neg, self)

    def __abs__(self) -> Rounded:
        return running.ctx.apply(abs, self)


class _Operation(NamedTuple):
    place: tuple[str, int]
    rounding: Number
    secants: list[tuple[int, Number]]  # with the index of each operand
    bits_cancelled: int


class Blame(NamedTuple):
    """The error that one line's roundings cause, and the most bits that one of its sums cancels."""

    error: Number
    bits_cancelled: int


def _running_line() -> tuple[str, int]:
    frame: Any = sys._getframe(2)
    while frame.f_code.co_filename in _OUR_FILES:
        frame = frame.f_back
    return frame.f_code.co_filename, frame.f_lineno


def secants(function: Callable[..., Any], values: list[Number], shadows: list[Number]) -> list[Any]:
    """A function's secant slope in each argument, or 0 where value and shadow are too near."""
    point, before, found = list(values), function(*values), []
    for index, (value, shadow) in enumerate(zip(values, shadows, strict=True)):
        point[index], gap = shadow, value - shadow
        if not gap or smallness(gap / (value or gap)) > gmpy2.get_context().precision * 3 // 4:
            found.append(0)
        else:
            after = function(*point)
            found.append((before - after) / gap)
            before = after
    return found


class TracingContext(RoundedContext):
    """Values have ``bits``. Use it inside ``working`` of the shadows' bits.

    ``fork`` is the first comparison that came out otherwise for the values than for the shadows.
    """

    def __init__(self, bits: int) -> None:
        super().__init__(bits)
        self._rounding, self._tape = working(bits), list[_Operation]()
        self.fork: Place | None = None

    def _taped(self, value: Number, shadow: Number, operation: _Operation) -> Traced:
        if len(self._tape) >= MAX_OPERATIONS:
            self.refuse(f"passes {MAX_OPERATIONS:,} operations", "explain a shorter run")
        self._tape.append(operation)
        return Traced(value, shadow, len(self._tape) - 1)

    def given(self, value: Number, shadow: Number, place: Place) -> Traced:
        """An input, whose whole error is its own rounding."""
        return self._taped(value, shadow, _Operation(place, value - shadow, [], 0))

    def apply(self, function: Callable[..., Number], *operands: Any) -> Traced:
        values = [o.value if type(o) is Traced else o for o in operands]
        shadows = [o.shadow if type(o) is Traced else o for o in operands]
        with self._rounding:
            value = real_value(function, values)
        unrounded, cancelled = function(*values), 0
        if function is operator.add or function is operator.sub:
            shadow, slopes = function(*shadows), [1, 1 if function is operator.add else -1]
            if larger := max(map(abs, shadows)):
                cancelled = min(self.prec, _whole_bits(abs(shadow) / larger))
        elif function is operator.mul:
            shadow, slopes = shadows[0] * shadows[1], [values[1], shadows[0]]
        else:
            continued = _CONTINUED.get(function, function)
            shadow, slopes = _shadow_and_secants(continued, values, shadows)
        links = [(o.index, s) for o, s in zip(operands, slopes, strict=False) if type(o) is Traced]
        operation = _Operation(_running_line(), value - unrounded, links, cancelled)
        return self._taped(value, shadow, operation)

    def blame(self, results: Iterable[Traced], weights: Iterable[Number]) -> dict[Place, Blame]:
        """Split Σ weight·(value - shadow) of the results among the lines that have a part in them."""
        effects: dict[int, Number] = defaultdict(int)
        for result, weight in zip(results, weights, strict=True):
            effects[result.index] += weight
        errors: dict[tuple[str, int], Number] = defaultdict(int)
        cancelled: dict[tuple[str, int], int] = defaultdict(int)
        for index in reversed(range(len(self._tape))):
            if (effect := effects.pop(index, None)) is not None:
                place, rounding, links, bits = self._tape[index]
                errors[place] += effect * rounding
                cancelled[place] = max(cancelled[place], bits)
                for operand, secant in links:
                    effects[operand] += effect * secant
        return {Place(*place): Blame(errors[place], cancelled[place]) for place in errors}


def _whole_bits(ratio: Number) -> int:
    """-log2 of a ratio, rounded, and not below 0."""
    return max(0, smallness(ratio * 0.7071))  # half a bit more turns rounding down into rounding


def _shadow_and_secants(
    function: Callable[..., Number], values: list[Number], shadows: list[Number]
) -> tuple[Number, list[Number]]:
    """A function's value at the shadows, and its slopes. At 0/0 the shadow starts anew."""
    try:
        shadow, slopes = function(*shadows), secants(function, values, shadows)
        if all(map(gmpy2.is_finite, (shadow, *slopes))):
            return shadow, slopes
    except ArithmeticError:
        pass
    return mpfr(function(*values)), []
