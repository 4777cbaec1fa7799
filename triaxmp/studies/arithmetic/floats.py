"""The ``float`` of copied source: Python's own in behaviour, but at the precision of the arithmetic.

It is no subclass of the real ``float``, whose value compiled code would read without asking. So every
way into doubles goes through ``__float__``, which refuses.
"""

import math
import numbers
import operator
import sys
from collections.abc import Callable
from decimal import Decimal
from fractions import Fraction
from functools import partial
from typing import Any, NoReturn, Self

import gmpy2
from gmpy2 import mpfr, mpq

from triaxmp.numeric.precision import binary_parts, digits_for, to_rational
from triaxmp.numeric.types import Number
from triaxmp.studies.arithmetic.rounding import NotReal, Payload, Wrapped, running, value_of
from triaxmp.studies.places import name_of_call

USE_NATIVE = 'such code can be studied as it is, with the precision "native"'
# A larger integer is rounded before an operation, as Python does when it meets a double.
_EXACT_INTEGER = 1 << 24
_new = object.__new__


def refuse_doubles(into: str = "") -> NoReturn:
    """Refuse the method, because one of its numbers is about to be converted to a double."""
    into = into or name_of_call() or "compiled code"
    running.arithmetic.refuse(f"leaves the working precision through {into}", USE_NATIVE)


def operand(other: Any) -> Payload | int | None:
    """What a number is in an operation with a float, or None if it is no real number."""
    if isinstance(other, Float):
        return other.payload
    if isinstance(other, numbers.Integral):
        whole = int(other)
        return whole if abs(whole) <= _EXACT_INTEGER else running.arithmetic.rounded(whole)
    if isinstance(other, float):
        running.arithmetic.note_float(other)
        return running.arithmetic.rounded(float(other))
    if isinstance(other, Fraction):
        return running.arithmetic.rounded(mpq(other))
    if isinstance(other, complex):
        refuse_doubles("complex numbers")
    if type(other).__module__ == "numpy" and getattr(other, "shape", None) == ():
        return operand(other.item())
    return None


def _of_text(text: str | bytes) -> Payload:
    double = float(text)  # which refuses what Python refuses
    if not math.isfinite(double):
        return running.arithmetic.rounded(double)
    return running.arithmetic.rounded(
        str(Decimal(text if isinstance(text, str) else text.decode()))
    )


def payload_of(value: Any) -> Payload:
    """A number as a function of the math module takes it."""
    if isinstance(value, Float):
        return value.payload
    if (plain := operand(value)) is not None:
        return running.arithmetic.rounded(plain) if type(plain) is int else plain
    if isinstance(value, Decimal):
        return _of_text(str(value))
    if hasattr(value, "_mpf_") and binary_parts(value):
        exact = to_rational(value)
        if float(value) == exact:  # as is all that mpmath computes at its default precision
            running.arithmetic.note_float(float(value))
        return running.arithmetic.rounded(exact)
    # A class of the copied source gives one of these floats, which the real float() would not take.
    for name in ("__copied_float__", "__float__", "__index__"):
        if convert := getattr(type(value), name, None):
            return payload_of(convert(value))
    raise TypeError(f"must be real number, not {type(value).__name__}")


def wrapped(payload: Payload) -> "Float":
    number = _new(Float)
    number.payload = payload
    return number


def is_finite(payload: Payload) -> bool:
    return bool(gmpy2.is_finite(value_of(payload)))


def modulo(dividend: Number, divisor: Number) -> Number:
    """The remainder with the sign of the divisor."""
    rest = gmpy2.fmod(mpfr(dividend), mpfr(divisor))
    if not rest:
        return gmpy2.copy_sign(rest, mpfr(divisor))
    return rest + divisor if (divisor < 0) != (rest < 0) else rest


def floor_of_quotient(dividend: Number, divisor: Number) -> Number:
    """The whole number that goes with that remainder."""
    quotient = mpfr(dividend) / divisor
    if not (quotient and gmpy2.is_finite(quotient)):
        is_below = dividend and gmpy2.is_finite(dividend) and (dividend < 0) != (divisor < 0)
        return mpfr(-1) if is_below and divisor else quotient
    return mpfr(mpq(dividend) // mpq(divisor))


def _to_places(places: int, value: Number) -> Number:
    if not gmpy2.is_finite(value):
        return value
    exact = Fraction(*map(int, value.as_integer_ratio()))
    return gmpy2.copy_sign(mpfr(mpq(round(exact, places))), value)


def _divide(dividend: Payload, divisor: Payload) -> Payload:
    if not divisor:
        raise ZeroDivisionError("float division by zero")
    return dividend / divisor


def _dividing(function: Callable[[Number, Number], Number]) -> Callable[[Any, Any], Payload]:
    def operation(dividend: Payload, divisor: Payload) -> Payload:
        if not divisor:
            raise ZeroDivisionError("float division by zero")
        return running.arithmetic.apply(function, dividend, divisor)

    return operation


def power(base: Payload, exponent: Payload) -> Payload:
    result = running.arithmetic.apply_library(operator.pow, base, exponent)
    if is_finite(result) or not (is_finite(base) and is_finite(exponent)):
        return result
    if not base:
        raise ZeroDivisionError("0.0 cannot be raised to a negative power")
    if gmpy2.is_nan(value_of(result)):
        raise NotReal("a complex value of a power")
    raise OverflowError(34, "Numerical result out of range")


def _operator(function: Callable[[Any, Any], Payload]) -> Callable[["Float", Any], Any]:
    """A sweep spends its time here, so the two usual operands come first."""

    def method(self: "Float", other: Any) -> Any:
        running.arithmetic.check_thread()
        kind = type(other)
        if kind is Float:
            other = other.payload
        elif kind is not int or not -_EXACT_INTEGER <= other <= _EXACT_INTEGER:
            other = operand(other)
            if other is None:
                return NotImplemented
        result = _new(Float)
        result.payload = function(self.payload, other)
        return result

    return method


def _reflected(function: Callable[[Any, Any], Payload]) -> Callable[["Float", Any], Any]:
    return _operator(lambda own, other: function(other, own))


def comparison(function: Callable[[Any, Any], bool]) -> Callable[["Float", Any], Any]:
    """A comparison operator.

    A real double is accepted without a warning, as a tolerance need not be exact.
    """

    def method(self: "Float", other: Any) -> Any:
        kind = type(other)
        if kind is Float:
            other = other.payload
        elif kind is not int and kind is not float and (other := operand(other)) is None:
            return NotImplemented
        return function(self.payload, other)

    return method


class Float(Wrapped):
    """A float at the precision of the running arithmetic."""

    __slots__ = ()

    def __new__(cls, value: Any = 0, /) -> Self:
        number = _new(cls)
        number.payload = _of_text(value) if isinstance(value, str | bytes) else payload_of(value)
        return number

    __add__ = __radd__ = _operator(operator.add)
    __mul__ = __rmul__ = _operator(operator.mul)
    __sub__ = _operator(operator.sub)
    __rsub__ = _reflected(operator.sub)
    __truediv__ = _operator(_divide)
    __rtruediv__ = _reflected(_divide)
    __floordiv__ = _operator(_dividing(floor_of_quotient))
    __rfloordiv__ = _reflected(_dividing(floor_of_quotient))
    __mod__ = _operator(_dividing(modulo))
    __rmod__ = _reflected(_dividing(modulo))
    __pow__ = _operator(power)
    __rpow__ = _reflected(power)
    __lt__ = comparison(operator.lt)
    __le__ = comparison(operator.le)
    __gt__ = comparison(operator.gt)
    __ge__ = comparison(operator.ge)
    __eq__ = comparison(operator.eq)
    __ne__ = comparison(operator.ne)

    def __divmod__(self, other: Any) -> Any:
        return self // other, self % other

    def __rdivmod__(self, other: Any) -> Any:
        return other // self, other % self

    def __neg__(self) -> "Float":
        return wrapped(-self.payload)

    def __abs__(self) -> "Float":
        return wrapped(abs(self.payload))

    def __pos__(self) -> "Float":
        return wrapped(self.payload)

    def __bool__(self) -> bool:
        return bool(self.payload != 0)

    def __hash__(self) -> int:
        return hash(value_of(self.payload))

    def __float__(self) -> float:
        if sys._getframe(1).f_globals.get("__name__") == "logging":  # it only prints the number
            return float(value_of(self.payload))
        refuse_doubles()

    def __complex__(self) -> complex:
        refuse_doubles()

    def _mpmath_(self, *_: Any) -> NoReturn:
        refuse_doubles()

    __mpfr__ = _mpmath_

    def as_integer_ratio(self) -> tuple[int, int]:
        numerator, denominator = value_of(self.payload).as_integer_ratio()
        return int(numerator), int(denominator)

    def __int__(self) -> int:
        return int(Fraction(*Float.as_integer_ratio(self)))

    __trunc__ = __int__

    def __floor__(self) -> int:
        return int(operator.floordiv(*Float.as_integer_ratio(self)))

    def __ceil__(self) -> int:
        numerator, denominator = Float.as_integer_ratio(self)
        return -(-numerator // denominator)

    def __round__(self, places: int | None = None) -> Any:
        if places is None:
            return round(Fraction(*Float.as_integer_ratio(self)))
        return wrapped(running.arithmetic.apply(partial(_to_places, places), self.payload))

    def is_integer(self) -> bool:
        return bool(gmpy2.is_integer(value_of(self.payload)))

    def hex(self) -> str:
        refuse_doubles("float.hex")

    @classmethod
    def fromhex(cls, text: str) -> Self:
        return cls(wrapped(running.arithmetic.rounded(float.fromhex(text))))

    def _is_a_double(self) -> bool:
        value = value_of(self.payload)
        return bool(value.precision <= 53 or not value or not gmpy2.is_finite(value))

    def __repr__(self) -> str:
        """Digits that read back as the same number."""
        value = value_of(self.payload)
        if Float._is_a_double(self):
            return repr(float(value))
        return str(format(value, f".{digits_for(value.precision) + 1}g"))

    def __format__(self, form: str) -> str:
        if not form:
            return str(self)
        if Float._is_a_double(self):
            return format(float(value_of(self.payload)), form)
        is_without_places = form[-1] in "eEfF%gG" and "." not in form
        return format(
            Decimal(Float.__repr__(self)), f"{form[:-1]}.6{form[-1]}" if is_without_places else form
        )

    def __getnewargs__(self) -> tuple[Any, ...]:
        """For the copy of a subclass."""
        return (wrapped(self.payload),) if type(self) is not Float else ()

    conjugate = __pos__
    real = property(__pos__)

    @property
    def imag(self) -> "Float":
        return Float(0)


Float.__name__ = "float"  # as the copied source may print it, or test it
numbers.Real.register(Float)
