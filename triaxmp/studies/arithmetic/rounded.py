"""The numbers of a method that has ``ctx``, which behave like mpmath's.

A number refuses to become a double, since a method that goes on in doubles is not at the precision
that it is studied at.
"""

import math
import operator
from collections.abc import Callable
from decimal import Decimal
from fractions import Fraction
from numbers import Rational
from typing import Any, NoReturn

import gmpy2
from gmpy2 import mpfr, mpq

from triaxmp.numeric.exact import exact
from triaxmp.numeric.precision import to_rational
from triaxmp.numeric.types import Number
from triaxmp.studies.arithmetic.rounding import NotReal, Payload, Wrapped, running, value_of
from triaxmp.studies.arithmetic.through_mpmath import as_mpf, mpmath_at, named_operation

_new = object.__new__


def _refuse_conversion(through: str) -> NoReturn:
    running.arithmetic.refuse(f"leaves the working precision through {through}", "use ctx for that")


def _refusing(through: str) -> Callable[..., NoReturn]:
    return lambda *_, **__: _refuse_conversion(through)


def _plain(other: Any) -> Any:
    """An operand as a payload, or with its exact value. None if it is no number."""
    if isinstance(other, Rounded):
        return other.payload
    package = type(other).__module__.partition(".")[0]
    if package == "numpy" and not isinstance(other, Rational):
        _refuse_conversion("NumPy")
    if isinstance(other, int | float):
        return other
    if isinstance(other, Rational):
        return mpq(int(other.numerator), int(other.denominator))
    if isinstance(other, Decimal):
        return mpq(*other.as_integer_ratio())
    if isinstance(other, complex):
        raise NotReal("a complex value")
    if package in ("mpmath", "gmpy2"):
        _refuse_conversion(f"a number of {package}'s own")
    return None


def operand(other: Any) -> Any:
    """Like ``_plain``, for an arithmetic operation. An inexact float is noted, for a warning."""
    plain = _plain(other)
    if isinstance(plain, float):
        running.arithmetic.note_float(plain)
    return plain


def wrapped(payload: Payload) -> "Rounded":
    number = _new(Rounded)
    number.payload = payload
    return number


def as_in_mpmath(name: str, function: Callable[..., Number], *operands: Any) -> "Rounded":
    """A function of gmpy2. Where that or an operand is not finite, mpmath's of that name decides.

    mpmath may raise there, or give a complex number, whose NaN in gmpy2 a comparison could hide.
    """
    result = running.arithmetic.apply(function, *operands)
    if all(gmpy2.is_finite(value_of(one)) for one in (result, *operands)):
        return wrapped(result)
    return wrapped(running.arithmetic.apply(named_operation(name), *operands))


def _divide(dividend: Payload, divisor: Payload) -> Payload:
    if not divisor:
        raise ZeroDivisionError("division by zero")
    return dividend / divisor


def _floor_of_quotient(dividend: Number, divisor: Number) -> Number:
    if not (gmpy2.is_finite(dividend) and gmpy2.is_finite(divisor)):
        return gmpy2.floor(mpfr(dividend) / divisor)
    return mpfr(mpq(dividend) // mpq(divisor))


def _floor_divide(dividend: Payload, divisor: Payload) -> Payload:
    return running.arithmetic.apply(_floor_of_quotient, dividend, divisor)


def _power(base: Payload, exponent: Payload) -> Payload:
    if type(exponent) is int and exponent > 0:
        return base**exponent
    return as_in_mpmath("power", operator.pow, base, exponent).payload


def _modulo(dividend: Payload, divisor: Payload) -> Payload:
    return as_in_mpmath("fmod", operator.mod, dividend, divisor).payload


def _operator(function: Callable[[Any, Any], Payload]) -> Callable[["Rounded", Any], Any]:
    """A sweep spends its time here, so the two usual operands come first."""

    def method(self: "Rounded", other: Any) -> Any:
        kind = type(other)
        if kind is Rounded:
            other = other.payload
        elif kind is not int and (other := operand(other)) is None:
            return NotImplemented
        result = _new(Rounded)
        result.payload = function(self.payload, other)
        return result

    return method


def _reflected(function: Callable[[Any, Any], Payload]) -> Callable[["Rounded", Any], Any]:
    return _operator(lambda own, other: function(other, own))


def _comparison(function: Callable[[Any, Any], bool]) -> Callable[["Rounded", Any], Any]:
    """A comparison operator. A float is accepted without a warning, as a tolerance need not be exact."""

    def method(self: "Rounded", other: Any) -> Any:
        if type(other) is Rounded:
            other = other.payload
        elif type(other) not in (int, float) and (other := _plain(other)) is None:
            return NotImplemented
        return function(self.payload, other)

    return method


class Rounded(Wrapped):
    """A real number of a method, with the operators of an ``mpf``. This class is ``ctx.mpf``."""

    __slots__ = ()

    def __new__(cls, value: Any = 0, **options: Any) -> "Rounded":
        if options:
            running.arithmetic.refuse(f"passes {', '.join(options)} to ctx.mpf", ONE_PRECISION)
        if isinstance(value, Rounded):
            return value
        if isinstance(value, str):
            is_special = value.strip().lstrip("+-").lower() in ("inf", "nan")
            plain = float(value) if is_special else exact(value, "ctx.mpf")
        elif isinstance(value, tuple) and len(value) == 2:  # a mantissa and a power of two
            mantissa, exponent = map(operator.index, value)
            plain = mantissa * mpq(2) ** exponent
        elif (plain := operand(value)) is None:
            raise TypeError(f"expected a real number, not {type(value).__name__}")
        return wrapped(running.arithmetic.rounded(plain))

    __add__ = __radd__ = _operator(operator.add)
    __mul__ = __rmul__ = _operator(operator.mul)
    __sub__ = _operator(operator.sub)
    __rsub__ = _reflected(operator.sub)
    __truediv__ = _operator(_divide)
    __rtruediv__ = _reflected(_divide)
    __floordiv__ = _operator(_floor_divide)
    __rfloordiv__ = _reflected(_floor_divide)
    __pow__ = _operator(_power)
    __rpow__ = _reflected(_power)
    __mod__ = _operator(_modulo)
    __rmod__ = _reflected(_modulo)
    __lt__ = _comparison(operator.lt)
    __le__ = _comparison(operator.le)
    __gt__ = _comparison(operator.gt)
    __ge__ = _comparison(operator.ge)
    __eq__ = _comparison(operator.eq)
    __ne__ = _comparison(operator.ne)
    __float__ = __complex__ = _refusing("doubles, as in float() or the math module")
    __array__ = __array_ufunc__ = _refusing("NumPy")
    _mpmath_ = _refusing("mpmath's own precision")
    __mpfr__ = _refusing("gmpy2")

    def __divmod__(self, other: Any) -> tuple["Rounded", "Rounded"]:
        return self // other, self % other

    def __rdivmod__(self, other: Any) -> tuple["Rounded", "Rounded"]:
        return other // self, other % self

    def __neg__(self) -> "Rounded":
        return wrapped(-self.payload)

    def __abs__(self) -> "Rounded":
        return wrapped(abs(self.payload))

    def __pos__(self) -> "Rounded":
        return self

    def __bool__(self) -> bool:
        return bool(self.payload != 0)

    def __hash__(self) -> int:
        return hash(value_of(self.payload))

    def _fraction(self) -> Fraction:
        ratio = to_rational(value_of(self.payload))
        return Fraction(int(ratio.numerator), int(ratio.denominator))

    def __int__(self) -> int:
        return int(self._fraction())

    __trunc__ = __int__

    def __floor__(self) -> int:
        return math.floor(self._fraction())

    def __ceil__(self) -> int:
        return math.ceil(self._fraction())

    def __round__(self, places: int | None = None) -> Any:
        if places is None:
            return round(self._fraction())
        return Rounded(round(self._fraction(), places))

    def __format__(self, form: str) -> str:
        return format(value_of(self.payload), form) if form else str(self)

    def __str__(self) -> str:
        value = value_of(self.payload)
        context = mpmath_at(value.precision)
        return str(context.mpf(as_mpf(value, context)))

    def __repr__(self) -> str:
        return str(value_of(self.payload))

    def __copy__(self, memo: Any = None) -> "Rounded":
        return self

    __deepcopy__ = __copy__
    conjugate = __pos__
    real = property(__pos__)
    imag = 0

    def sqrt(self) -> "Rounded":
        return as_in_mpmath("sqrt", gmpy2.sqrt, self.payload)


ONE_PRECISION = "a study has only real numbers at one precision"
