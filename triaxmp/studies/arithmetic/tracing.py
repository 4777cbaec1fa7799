"""An arithmetic that keeps account of rounding errors, so that each line can be given its share.

A number has its rounded value and a *shadow* of many more bits, which follows the same branches. Each
operation goes on a tape with its own rounding, and with the secant of its result in each operand,
between that operand's value and its shadow. The operands change one at a time, so that

    value - shadow = rounding + Σ secant · (value - shadow of the operand)

holds exactly. One pass back along the tape then splits the final error into parts that add up to it.
Derivatives would not add up, as at the square root of pure noise.
"""

import operator
from collections import defaultdict
from collections.abc import Callable, Hashable, Iterable, Sequence
from typing import Any, NamedTuple

import gmpy2
from gmpy2 import mpfr

from triaxmp.numeric.precision import smallness, working
from triaxmp.numeric.types import Number
from triaxmp.studies.arithmetic.formats import Format
from triaxmp.studies.arithmetic.observed import Observed, Observing
from triaxmp.studies.arithmetic.rounding import value_of
from triaxmp.studies.places import Place, line_of_operation

MAX_OPERATIONS = 2_000_000  # about a gigabyte of tape
INPUTS = Place("", 0)  # stands for the rounding of the method's arguments

# A shadow can lie just outside a function's domain while the value is inside it.
_CONTINUED: dict[Any, Callable[[Number], Number]] = {
    gmpy2.sqrt: lambda x: gmpy2.sqrt(abs(x)),
    gmpy2.asin: lambda x: gmpy2.asin(max(-1, min(x, 1))),
    gmpy2.acos: lambda x: gmpy2.acos(max(-1, min(x, 1))),
}


class Traced(Observed):
    """A number that knows how it was made. ``index`` is its place on the tape."""

    __slots__ = ("index", "shadow")

    def __init__(self, value: Number, shadow: Number, index: int) -> None:
        self.value = value
        self.shadow = shadow
        self.index = index


class _Operation(NamedTuple):
    place: tuple[str, int]
    rounding: Number
    secants: list[tuple[int, Number]]  # with the index of each operand
    bits_cancelled: int


class LineError(NamedTuple):
    """The error that one line's roundings cause, and the most bits that one of its sums cancels."""

    error: Number
    bits_cancelled: int


class Divergence(NamedTuple):
    """The first place where the rounded run and the precise one differ in a ``branch`` or an ``overflow``."""

    place: Place
    cause: str


def secants(function: Callable[..., Any], values: list[Number], shadows: list[Number]) -> list[Any]:
    """A function's secant slope in each argument, or 0 where value and shadow are too near."""
    point = list(values)
    before = function(*values)
    found = []
    for index, (value, shadow) in enumerate(zip(values, shadows, strict=True)):
        point[index] = shadow
        gap = value - shadow
        if not gap or smallness(gap / (value or gap)) > gmpy2.get_context().precision * 3 // 4:
            found.append(0)
        else:
            after = function(*point)
            found.append((before - after) / gap)
            before = after
    return found


def _shadow_of(operand: Any) -> Number:
    return operand.shadow if type(operand) is Traced else operand


class Tracing(Observing):
    """Values have the ``format``, and shadows ``shadow_bits``. ``fine_inputs`` are the inputs' shadows."""

    keeps_constants = False  # so that their rounding counts for the line that uses them

    def __init__(self, format: Format, shadow_bits: int, fine_inputs: Sequence[Number]) -> None:
        super().__init__(format)
        self._rounding = format.context()
        self._shadow_bits = shadow_bits
        self._fine_inputs = iter(fine_inputs)
        self._tape: list[_Operation] = []
        self.divergence: Divergence | None = None

    @property
    def key(self) -> Hashable:
        """Its constants are on its own tape, so it shares nothing."""
        return None

    def context(self) -> Any:
        return working(self._shadow_bits)

    def _taped(self, value: Number, shadow: Number, operation: _Operation) -> Traced:
        if len(self._tape) >= MAX_OPERATIONS:
            self.refuse(f"passes {MAX_OPERATIONS:,} operations", "explain a shorter run")
        self._tape.append(operation)
        return Traced(value, shadow, len(self._tape) - 1)

    def _note_divergence(self, cause: str) -> None:
        self.divergence = self.divergence or Divergence(Place(*line_of_operation()), cause)

    def given(self, value: Number) -> Traced:
        """An input, whose whole error is its own rounding."""
        self.divergence = None  # the call begins, and the loading of its source is no part of it
        shadow = next(self._fine_inputs)
        return self._taped(value, shadow, _Operation(INPUTS, value - shadow, [], 0))

    def compare(self, function: Callable[[Any, Any], bool], left: Any, right: Any) -> bool:
        outcome = function(value_of(left), value_of(right))
        if outcome != function(_shadow_of(left), _shadow_of(right)):
            self._note_divergence("branch")
        return outcome

    def apply(self, function: Callable[..., Number], *operands: Any) -> Traced:
        values = [one.value if type(one) is Traced else one for one in operands]
        shadows = [one.shadow if type(one) is Traced else one for one in operands]
        with self._rounding:
            value = function(*values)
        unrounded = function(*values)
        if not gmpy2.is_finite(value):  # its error cannot be measured, so its history is dropped
            if gmpy2.is_finite(unrounded):
                self._note_divergence("overflow")
            return self._taped(value, value, _Operation(line_of_operation(), 0, [], 0))
        cancelled = 0
        if function is operator.add or function is operator.sub:
            shadow = function(*shadows)
            slopes = [1, 1 if function is operator.add else -1]
            if larger := max(map(abs, shadows)):
                cancelled = min(self.format.bits, _whole_bits(abs(shadow) / larger))
        elif function is operator.mul:
            shadow = shadows[0] * shadows[1]
            slopes = [values[1], shadows[0]]
        elif values == shadows:
            shadow = unrounded
            slopes = [0] * len(values)
        else:
            continued = _CONTINUED.get(function, function)
            shadow, slopes = _shadow_and_secants(continued, values, shadows)
        pairs = zip(operands, slopes, strict=False)
        links = [(one.index, slope) for one, slope in pairs if type(one) is Traced]
        operation = _Operation(line_of_operation(), value - unrounded, links, cancelled)
        return self._taped(value, shadow, operation)

    def errors_by_line(
        self, results: Iterable[Traced], weights: Iterable[Number]
    ) -> dict[Place, LineError]:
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
        return {Place(*place): LineError(errors[place], cancelled[place]) for place in errors}


def _whole_bits(ratio: Number) -> int:
    """-log2 of a ratio, rounded, and not below 0."""
    return max(0, smallness(ratio * 0.7071))  # half a bit more turns rounding down into rounding


def _shadow_and_secants(
    function: Callable[..., Number], values: list[Number], shadows: list[Number]
) -> tuple[Number, list[Number]]:
    """A function's value at the shadows, and its slopes.

    If those are undefined, the values stand in for them.
    """
    try:
        shadow = function(*shadows)
        slopes = secants(function, values, shadows)
        if all(map(gmpy2.is_finite, (shadow, *slopes))):
            return shadow, slopes
    except (ArithmeticError, ValueError):
        pass
    return mpfr(function(*values)), []
