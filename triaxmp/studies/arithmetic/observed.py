"""Arithmetics that see every operation, and that can disturb a run to find out what its result depends on."""

import operator
from collections import Counter
from collections.abc import Callable, Hashable, Iterator
from contextlib import contextmanager
from random import Random
from typing import Any, NamedTuple

import gmpy2

from triaxmp.numeric.types import Number
from triaxmp.studies.arithmetic.formats import Format
from triaxmp.studies.arithmetic.rounding import Arithmetic, Payload, running, value_of
from triaxmp.studies.places import line_of_operation

_BIAS_BITS = 8  # a biased result moves by this many of its last bits


def _operator(function: Callable[[Any, Any], Number]) -> Callable[[Any, Any], Payload]:
    return lambda self, other: running.arithmetic.apply(function, self, other)


def _reflected(function: Callable[[Any, Any], Number]) -> Callable[[Any, Any], Payload]:
    return lambda self, other: running.arithmetic.apply(function, other, self)


def _comparison(function: Callable[[Any, Any], bool]) -> Callable[[Any, Any], bool]:
    def method(self: "Observed", other: Any) -> bool:
        arithmetic: Any = running.arithmetic
        return bool(arithmetic.compare(function, self, other))

    return method


class Observed:
    """A payload with the operators of its ``value``."""

    __slots__ = ("value",)

    def __init__(self, value: Number) -> None:
        self.value = value

    __add__ = __radd__ = _operator(operator.add)
    __mul__ = __rmul__ = _operator(operator.mul)
    __sub__ = _operator(operator.sub)
    __rsub__ = _reflected(operator.sub)
    __truediv__ = _operator(operator.truediv)
    __rtruediv__ = _reflected(operator.truediv)
    __pow__ = _operator(operator.pow)
    __lt__ = _comparison(operator.lt)
    __le__ = _comparison(operator.le)
    __gt__ = _comparison(operator.gt)
    __ge__ = _comparison(operator.ge)
    __eq__ = _comparison(operator.eq)
    __ne__ = _comparison(operator.ne)

    def __neg__(self) -> Payload:
        return running.arithmetic.apply(operator.neg, self)

    def __abs__(self) -> Payload:
        return running.arithmetic.apply(abs, self)

    def __bool__(self) -> bool:
        """For the checks of the numbers' own code. A method's test for zero is a comparison."""
        return bool(self.value)


class Observing(Arithmetic):
    """An arithmetic that sees every operation and every comparison."""

    def given(self, value: Number) -> Payload:
        return Observed(value)

    def apply(self, function: Callable[..., Number], *operands: Any) -> Payload:
        return Observed(function(*map(value_of, operands)))

    def compare(self, function: Callable[[Any, Any], bool], left: Any, right: Any) -> bool:
        return self.decide(function(value_of(left), value_of(right)))


def _inexactly(function: Callable[..., Number], *operands: Number) -> tuple[Number, bool]:
    """A result, and whether it is finite and had to be rounded."""
    context = gmpy2.get_context()
    context.inexact = False
    value = function(*operands)
    return value, context.inexact and gmpy2.is_finite(value)


class Biased(Arithmetic):
    """Each input, constant and value of a function that is inexact errs a little to one ``side``, ±1.

    That shows whether a result jumps with their last bits, as tan(radians(90)) does.
    """

    def __init__(self, format: Format, side: int) -> None:
        super().__init__(format)
        self._side = side

    @property
    def key(self) -> Hashable:
        return super().key, self._side

    def _biased(self, value: Number) -> Number:
        return value + self._side * gmpy2.div_2exp(value, self.format.bits - _BIAS_BITS)

    def given(self, value: Number) -> Payload:
        return self._biased(value) if value.rc else value

    def apply(self, function: Callable[..., Number], *operands: Any) -> Payload:
        value, is_inexact = _inexactly(function, *operands)
        return self._biased(value) if is_inexact else value


class Jittered(Observing):
    """Imitates a real math library: its functions are off by one unit in the last place, at random."""

    def __init__(self, format: Format, seed: int) -> None:
        super().__init__(format)
        self._random = Random(seed)
        self._library_depth = 0

    def apply(self, function: Callable[..., Number], *operands: Any) -> Payload:
        if self._library_depth:
            return self.apply_library(function, *operands)
        return super().apply(function, *operands)

    def apply_library(self, function: Callable[..., Number], *operands: Any) -> Payload:
        value, is_inexact = _inexactly(function, *map(value_of, operands))
        chance = self._random.random()
        if not is_inexact or chance < 1 / 2:
            return Observed(value)
        return Observed(gmpy2.next_above(value) if chance < 3 / 4 else gmpy2.next_below(value))

    @contextmanager
    def in_library(self) -> Iterator[None]:
        self._library_depth += 1
        try:
            yield
        finally:
            self._library_depth -= 1


class Decision(NamedTuple):
    """A comparison or a loop's test. ``number`` says that it is the n-th one that its line has made."""

    file: str
    line: int
    number: int


class Probing(Observing):
    """Counts the decisions of each line, and reverses the outcome of one of them, ``turned``.

    That line then gives the reversed outcome ``times`` times in all.
    """

    def __init__(self, format: Format, turned: Decision | None = None, times: int = 1) -> None:
        super().__init__(format)
        self._turned = turned
        self._times = times
        self._other_way = False
        self._counts = Counter[tuple[str, int]]()

    def given(self, value: Number) -> Payload:
        self._counts.clear()  # the call begins, and the loading of its source is no part of it
        return super().given(value)

    def decide(self, outcome: bool) -> bool:
        place = line_of_operation()
        self._counts[place] = self._counts.pop(place, 0) + 1  # which moves it to the end
        if self._turned is None or place != self._turned[:2]:
            return outcome
        since = self._counts[place] - self._turned.number
        if since == 0:
            self._other_way = not outcome
        return self._other_way if 0 <= since < self._times else outcome

    def last_decisions(self) -> list[Decision]:
        """The last decision of each line, the latest first."""
        return [Decision(*place, number) for place, number in reversed(self._counts.items())]
