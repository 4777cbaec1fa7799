"""The plain arithmetic, which rounds each operation to a format, and what all arithmetics share."""

import threading
from collections.abc import Callable, Hashable, Iterator
from contextlib import contextmanager
from fractions import Fraction
from functools import lru_cache
from typing import Any, NoReturn, TypeAlias

import gmpy2
from gmpy2 import mpfr

from triaxmp.numeric.types import Number
from triaxmp.studies.arithmetic.formats import Format
from triaxmp.studies.places import Place, place_of_caller

# An mpfr, or an object with its operators that holds one as its ``value``.
Payload: TypeAlias = Any

_SHORT_MANTISSA = 2**32  # a float like 2**-60 is exact, though no short decimal is


class Refusal(BaseException):
    """The method does something that makes a study of it meaningless.

    ``except Exception`` cannot catch it.
    """


class NotReal(ArithmeticError):
    """A value would be complex."""


def value_of(payload: Payload) -> Number:
    """The plain number in a payload, or an exact operand as it is."""
    return getattr(payload, "value", payload)


@lru_cache(maxsize=256)
def is_exact(value: float) -> bool:
    """Whether a float is surely the number that its writer meant, as 0.5 is and 0.1 is not."""
    if not gmpy2.is_finite(value):
        return True
    mantissa = abs(value.as_integer_ratio()[0])
    odd_part = gmpy2.remove(mantissa, 2)[0] if mantissa else 0
    return bool(odd_part < _SHORT_MANTISSA) or Fraction(float.__repr__(value)) == value


class Arithmetic:
    """The arithmetic of one call of a method. Its payloads are gmpy2's own numbers.

    ``inexact_floats`` gathers the doubles that entered from outside, each with its place. ``refusal``
    says why the method cannot be studied, even if it caught the exception.
    """

    # Whether a constant may be rounded once and kept, rather than at each use.
    keeps_constants = True

    def __init__(self, format: Format) -> None:
        self.format = format
        self.inexact_floats: dict[float, Place] = {}
        self.refusal = ""

    @property
    def key(self) -> Hashable:
        """Arithmetics with equal keys give equal constants, and can share a copy of the source."""
        return type(self).__name__, self.format

    def context(self) -> Any:
        return self.format.context()

    @contextmanager
    def active(self) -> Iterator[None]:
        """Inside this block, the numbers of this thread use this arithmetic."""
        before = running.arithmetic
        running.arithmetic = self
        try:
            with self.context():
                yield
        finally:
            running.arithmetic = before

    def check_thread(self) -> None:
        """For operators that work on payloads directly. In another thread gmpy2 would round to 53 bits.

        There ``running.arithmetic`` is a ``_NoArithmetic``, so this call raises.
        """

    def given(self, value: Number) -> Payload:
        """An input of the method, which is rounded already."""
        return value

    def apply(self, function: Callable[..., Number], *operands: Any) -> Payload:
        """One rounded operation, on payloads and exact numbers."""
        return function(*operands)

    def apply_library(self, function: Callable[..., Number], *operands: Any) -> Payload:
        """An operation such as the sine, which a real math library does not round correctly."""
        return self.apply(function, *operands)

    @contextmanager
    def in_library(self) -> Iterator[None]:
        """For work such as a dot product, whose operations a real library may order otherwise."""
        yield

    def decide(self, outcome: bool) -> bool:
        """The outcome of a comparison, or of the test that ends a loop."""
        return outcome

    def rounded(self, exact: Any) -> Payload:
        """An exact number, or the text of a decimal, in the format."""
        return self.apply(mpfr, exact)

    def note_float(self, value: float) -> None:
        """Note a double that enters the arithmetic, unless it is surely meant as it is."""
        if not is_exact(value) and value not in self.inexact_floats:
            self.inexact_floats[value] = place_of_caller()

    def refuse(self, what: str, advice: str) -> NoReturn:
        self.refusal = self.refusal or f"{what} at {place_of_caller()}; {advice}"
        raise Refusal


class _NoArithmetic:
    """Stands for the arithmetic of a thread that is running no method. It is false, and any use raises."""

    def __bool__(self) -> bool:
        return False

    def __getattr__(self, name: str) -> NoReturn:
        if name.startswith("_"):
            raise AttributeError(name)
        raise TypeError("a number of a study cannot be used outside the study's own thread")


class _Running(threading.local):
    """The arithmetic of the method that this thread is running."""

    arithmetic: Arithmetic = _NoArithmetic()  # type: ignore[assignment]


running = _Running()


class Wrapped:
    """A number as a method sees it. Subclasses give it the behaviour of some kind of number."""

    __slots__ = ("payload",)
    payload: Payload
