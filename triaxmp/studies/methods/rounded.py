"""The numbers and the ``ctx`` that a user's method runs on.

Every operation is rounded to the current gmpy2 precision. A number refuses to become a double, since
a method that goes on in doubles is not at the precision that it is studied at.
"""

import operator
import threading
from collections.abc import Callable, Iterable
from decimal import Decimal
from fractions import Fraction
from functools import cache, lru_cache, partial, reduce
from numbers import Rational
from typing import Any, NoReturn

import gmpy2
from gmpy2 import mpfr, mpq

from triaxmp.numeric.exact import exact
from triaxmp.numeric.precision import precision_digits, to_mpf, to_rational
from triaxmp.numeric.types import Number
from triaxmp.studies.methods.places import Place, place_of_caller

_SHORT_MANTISSA = 2**32  # a float like 2**-60 is exact, though no short decimal is


class Refusal(BaseException):
    """The method does something that no study of it can stand. ``except Exception`` lets it pass."""


class NotReal(ArithmeticError):
    """A value would be complex."""


class _Running(threading.local):
    """The context of the method that this thread is running."""

    ctx: "RoundedContext"


running = _Running()


def _leak(through: str) -> NoReturn:
    running.ctx.refuse(f"leaves the working precision through {through}", "use ctx for that")


def _plain(other: Any) -> Any:
    """An operand that is not one of these numbers, with its exact value. None if it is no number."""
    package = type(other).__module__.partition(".")[0]
    if package == "numpy" and not isinstance(other, Rational):
        _leak("NumPy")
    if isinstance(other, int | float):
        return other
    if isinstance(other, Rational):
        return mpq(int(other.numerator), int(other.denominator))
    if isinstance(other, Decimal):
        return mpq(*other.as_integer_ratio())
    if isinstance(other, complex):
        raise NotReal("a complex value")
    if package in ("mpmath", "gmpy2"):
        _leak(f"a number of {package}'s own")
    return None


def operand(other: Any) -> Any:
    """The exact value of a plain number in arithmetic. A float that is not its decimal is noted."""
    plain = _plain(other)
    if isinstance(plain, float) and not _is_exact(plain) and plain not in running.ctx.floats:
        running.ctx.floats[plain] = place_of_caller()
    return plain


@lru_cache(maxsize=256)
def _is_exact(value: float) -> bool:
    """Whether a float is surely the number that its writer meant, as 0.5 is and 0.1 is not."""
    if not gmpy2.is_finite(value):
        return True
    mantissa = abs(value.as_integer_ratio()[0])
    odd_part = gmpy2.remove(mantissa, 2)[0] if mantissa else 0
    return bool(odd_part < _SHORT_MANTISSA) or Fraction(repr(value)) == value


def divide(dividend: Number, divisor: Number) -> Number:
    """A quotient. Division by zero raises, as in mpmath, where gmpy2 would give an infinity."""
    if not divisor:
        raise ZeroDivisionError("division by zero")
    return dividend / divisor


def _quick(function: Callable[[Any, Any], Number]) -> Callable[["Rounded", Any], Any]:
    """An operator that a sweep spends its time in, with the two usual operands first."""
    new = object.__new__

    def method(self: "Rounded", other: Any) -> Any:
        kind = type(other)
        if kind is Rounded:
            other = other.value
        elif kind is not int and (other := operand(other)) is None:
            return NotImplemented
        result = new(Rounded)
        result.value = function(self.value, other)
        return result

    return method


def binary(
    function: Callable[..., Number], is_reflected: bool = False
) -> Callable[[Any, Any], Any]:
    """An operator that goes through the context."""

    def method(self: "Rounded", other: Any) -> Any:
        if not isinstance(other, Rounded) and (other := operand(other)) is None:
            return NotImplemented
        return running.ctx.apply(function, *((other, self) if is_reflected else (self, other)))

    return method


def comparison(function: Callable[[Any, Any], bool]) -> Callable[["Rounded", Any], Any]:
    """A float may stand in it, as a tolerance need not be exact."""

    def method(self: "Rounded", other: Any) -> Any:
        if isinstance(other, Rounded):
            other = other.value
        elif type(other) not in (int, float) and (other := _plain(other)) is None:
            return NotImplemented
        return function(self.value, other)

    return method


def _leaking(through: str) -> Callable[..., NoReturn]:
    return lambda *_, **__: _leak(through)


class Rounded:
    """A real number of a method, with the operators of an ``mpf``."""

    __slots__ = ("value",)

    def __init__(self, value: Number) -> None:
        self.value = value

    __add__ = __radd__ = _quick(operator.add)
    __mul__ = __rmul__ = _quick(operator.mul)
    __sub__, __rsub__ = _quick(operator.sub), _quick(lambda own, other: other - own)
    __truediv__, __rtruediv__ = _quick(divide), _quick(lambda own, other: divide(other, own))
    _any_power, __rpow__ = binary(operator.pow), binary(operator.pow, True)
    __mod__, __rmod__ = binary(operator.mod), binary(operator.mod, True)
    __lt__, __le__ = comparison(operator.lt), comparison(operator.le)
    __gt__, __ge__ = comparison(operator.gt), comparison(operator.ge)
    __eq__, __ne__ = comparison(operator.eq), comparison(operator.ne)
    __float__ = __complex__ = _leaking("doubles, as in float() or the math module")
    __array__ = __array_ufunc__ = _leaking("NumPy")
    _mpmath_, __mpfr__ = _leaking("mpmath's own precision"), _leaking("gmpy2")

    def __neg__(self) -> "Rounded":
        return Rounded(-self.value)

    def __abs__(self) -> "Rounded":
        return Rounded(abs(self.value))

    def __pow__(self, exponent: Any) -> "Rounded":
        if type(exponent) is int and exponent >= 0:
            return Rounded(self.value**exponent)
        return self._any_power(exponent)

    def __pos__(self) -> "Rounded":
        return self

    def __bool__(self) -> bool:
        return bool(self != 0)

    def __hash__(self) -> int:
        return hash(self.value)

    def __int__(self) -> int:
        return int(to_fraction(self))

    def __floor__(self) -> int:
        return to_fraction(self).__floor__()

    def __ceil__(self) -> int:
        return to_fraction(self).__ceil__()

    def __round__(self, places: int | None = None) -> Any:
        if places is None:
            return round(to_fraction(self))
        return running.ctx.mpf(round(to_fraction(self), places))

    def __format__(self, form: str) -> str:
        return format(self.value, form)

    def __repr__(self) -> str:
        return str(self.value)

    real = property(__pos__)
    imag = 0


def to_fraction(number: Rounded) -> Fraction:
    ratio = to_rational(number.value)
    return Fraction(int(ratio.numerator), int(ratio.denominator))


# gmpy2 has these under mpmath's names and with mpmath's meaning, correctly rounded.
_IN_GMPY2 = frozenset(
    "exp expm1 log1p log10 sin cos tan sec csc cot asin acos atan atan2 sinh cosh tanh "
    "asinh acosh atanh hypot erf erfc gamma degrees radians".split()
)
_TESTS = {"isnan": gmpy2.is_nan, "isinf": gmpy2.is_infinite, "isfinite": gmpy2.is_finite}
# These would change the precision, or work on something other than real numbers.
_MISSING = frozenset(
    "workprec workdps extraprec extradps autoprec clone matrix findroot quad odefun diff nsum".split()
)


@cache
def _mpmath_for(bits: int) -> Any:
    """A context of our own with some guard bits, as ``mpmath.mp`` belongs to the user."""
    import mpmath

    context = mpmath.mp.clone()
    context.prec = bits + 30
    return context


def _through_mpmath(name: str, *arguments: Number) -> Number:
    """Any other function or constant of mpmath, as one rounded operation."""
    context = _mpmath_for(gmpy2.get_context().precision)
    found = getattr(context, name)
    if arguments:
        found = found(*(context.convert(to_mpf(a) if type(a) is mpfr else a) for a in arguments))
    found = context.convert(found)
    if found.imag:
        raise NotReal(f"a complex value of {name}")
    return mpfr(to_rational(+found.real) if context.isfinite(found) else float(found))


class RoundedContext:
    """The ``ctx`` of one call, with mpmath's names. Use it inside ``working(bits)``.

    ``floats`` holds the inexact floats that it has met, and ``refusal`` why the method cannot be studied.
    """

    NUMBER = Rounded

    def __init__(self, bits: int) -> None:
        self._bits, self.floats, self.refusal = bits, dict[float, Place](), ""
        running.ctx = self

    @property
    def prec(self) -> int:
        return self._bits

    @property
    def dps(self) -> int:
        return precision_digits(self._bits)

    @property
    def pi(self) -> Rounded:
        return self.apply(gmpy2.const_pi)

    @property
    def eps(self) -> Rounded:
        return self.mpf(mpq(2, 2**self._bits))

    def refuse(self, what: str, advice: str) -> NoReturn:
        self.refusal = self.refusal or f"{what} at {place_of_caller()}; {advice}"
        raise Refusal

    def apply(self, function: Callable[..., Number], *operands: Any) -> Rounded:
        """One rounded operation, on our numbers and exact ones."""
        values = [one.value if type(one) is Rounded else one for one in operands]
        return Rounded(real_value(function, values))

    def mpf(self, value: Any = 0) -> Rounded:
        if isinstance(value, Rounded):
            return value
        if isinstance(value, str):
            is_special = value.lstrip("+-") in ("inf", "nan")
            value = float(value) if is_special else exact(value, "ctx.mpf")
        elif (value := operand(given := value)) is None:
            raise TypeError(f"expected a real number, not {type(given).__name__}")
        return self.apply(mpfr, value)

    convert = mpmathify = mpf

    def _call(self, function: Callable[..., Number], *arguments: Any) -> Rounded:
        return self.apply(function, *(a if type(a) is int else self.mpf(a) for a in arguments))

    def sqrt(self, value: Any) -> Rounded:
        """The commonest function, which is spared the general way."""
        if type(value) is Rounded and value.value >= 0:
            return Rounded(gmpy2.sqrt(value.value))
        return self._call(gmpy2.sqrt, value)

    def log(self, value: Any, base: Any = None) -> Rounded:
        logarithm = self._call(gmpy2.log, value)
        return logarithm if base is None else logarithm / self._call(gmpy2.log, base)

    ln = log

    def fabs(self, value: Any) -> Rounded:
        return abs(self.mpf(value))

    def cos_sin(self, angle: Any) -> tuple[Rounded, Rounded]:
        return self.cos(angle), self.sin(angle)

    def frexp(self, value: Any) -> tuple[Rounded, int]:
        exponent = int(gmpy2.get_exp(self.mpf(value).value))
        return self.mpf(value) * mpq(2) ** -exponent, exponent

    def fsum(self, terms: Iterable[Any]) -> Rounded:
        """A sum that is rounded once, as in mpmath."""
        return self._call(lambda *values: gmpy2.fsum(values), *terms)

    def fprod(self, factors: Iterable[Any]) -> Rounded:
        return reduce(operator.mul, factors, self.mpf(1))

    def fdot(self, first: Iterable[Any], second: Iterable[Any] | None = None) -> Rounded:
        pairs = first if second is None else zip(first, second, strict=True)
        return self.fsum(self.mpf(a) * b for a, b in pairs)

    def norm(self, vector: Iterable[Any]) -> Rounded:
        return self.sqrt(self.fdot((component, component) for component in vector))

    def polyval(self, coefficients: Iterable[Any], x: Any) -> Rounded:
        return reduce(lambda total, term: total * x + term, coefficients, self.mpf(0))

    def nstr(self, value: Any, digits: int = 6) -> str:
        return format(self.mpf(value), f".{digits}g")

    def mpc(self, *_: Any) -> NoReturn:
        raise NotReal("a complex value")

    def __getattr__(self, name: str) -> Any:
        if name in _IN_GMPY2:
            return partial(self._call, getattr(gmpy2, name))
        if name in _TESTS:
            return lambda value: _TESTS[name](self.mpf(value).value)
        if name in _MISSING:
            self.refuse(f"uses ctx.{name}", "a study has only real numbers at one precision")
        is_constant = hasattr(getattr(_mpmath_for(53), name), "real")
        operation = partial(_through_mpmath, name)
        return self.apply(operation) if is_constant else partial(self._call, operation)


def real_value(function: Callable[..., Number], values: list[Number]) -> Number:
    """gmpy2 gives a NaN where mpmath would give a complex number, and a comparison could hide that."""
    value = function(*values)
    if value != value and all(map(gmpy2.is_finite, values)):
        raise NotReal("a complex or undefined value")
    return value
