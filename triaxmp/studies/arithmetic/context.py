"""The ``ctx`` that a method is given: mpmath's names, with each value rounded once."""

import operator
from collections.abc import Callable, Iterable, Iterator
from functools import partial, reduce
from typing import Any, NoReturn

import gmpy2
from gmpy2 import mpfr, mpq

from triaxmp.numeric.types import Number
from triaxmp.studies.arithmetic.rounded import ONE_PRECISION, Rounded, as_in_mpmath, wrapped
from triaxmp.studies.arithmetic.rounding import NotReal, running, value_of
from triaxmp.studies.arithmetic.through_mpmath import (
    as_mpf,
    as_operation,
    mpmath_at,
    named_operation,
)

_TESTS = {"isnan": gmpy2.is_nan, "isinf": gmpy2.is_infinite, "isfinite": gmpy2.is_finite}
# These change the precision, or give a number that has none. So does any function that takes or gives
# a function, a matrix or a rounding mode, which is refused as it is called.
_REFUSED = frozenset(
    "workprec workdps extraprec extradps autoprec clone matrix rand make_mpf memoize maxcalls".split()
)
_PRECISION_OPTIONS = frozenset(("prec", "dps", "rounding", "exact"))
# The results of these depend on the precision itself, so they get no guard bits.
_AT_THE_PRECISION = frozenset(("almosteq", "chop", "linspace", "arange"))


def _unsigned(value: Number) -> Number:
    """mpmath has no negative zero."""
    return value if value else mpfr(0)


def _atan2(y: Number, x: Number) -> Number:
    return gmpy2.atan2(_unsigned(y), _unsigned(x))


def _copysign(size: Number, sign: Number) -> Number:
    return -abs(mpfr(size)) if sign < 0 else abs(mpfr(size))


def _sum(*terms: Number) -> Number:
    return gmpy2.fsum(terms)


def _dot(*factors: Number) -> Number:
    """The sum of the products of the first half with the second, rounded once."""
    half = len(factors) // 2
    bits = 2 * max((getattr(one, "precision", 0) or one.bit_length() for one in factors), default=1)
    with gmpy2.context(precision=max(bits, 2)):
        products = [a * b for a, b in zip(factors[:half], factors[half:], strict=True)]
    return gmpy2.fsum(products)


# gmpy2 has these with mpmath's meaning, correctly rounded.
_IN_GMPY2: dict[str, Callable[..., Number]] = {
    name: getattr(gmpy2, name)
    for name in "sqrt exp expm1 log log1p log10 sin cos tan sec csc cot asin acos atan sinh cosh tanh "
    "asinh acosh atanh hypot erf erfc gamma degrees radians".split()
} | {"ln": gmpy2.log, "atan2": _atan2}


def _payloads(arguments: Iterable[Any]) -> list[Any]:
    return [one if type(one) is int else Rounded(one).payload for one in arguments]


def _refuse(what: str) -> NoReturn:
    running.arithmetic.refuse(what, ONE_PRECISION)


class _MpmathCall:
    """A call of one of mpmath's functions, whose arguments may hold numbers in lists."""

    def __init__(self, name: str, arguments: tuple[Any, ...], options: dict[str, Any]) -> None:
        if changing := _PRECISION_OPTIONS.intersection(options):
            _refuse(f"passes {min(changing)} to ctx.{name}")
        self._name = name
        self._payloads: list[Any] = []
        self._arguments = self._with_slots(list(arguments))
        self._options = {key: self._with_slots(value) for key, value in options.items()}

    def _with_slots(self, argument: Any) -> Any:
        """The argument with ``...`` in the place of each number that is not a whole one."""
        if argument is None or isinstance(argument, int):
            return argument
        if isinstance(argument, list | tuple | range | Iterator):
            return [self._with_slots(item) for item in argument]
        if callable(argument):
            _refuse(f"passes a function to ctx.{self._name}")
        self._payloads.append(Rounded(argument).payload)
        return ...

    def _evaluate(self, context: Any, *numbers: Any) -> Any:
        remaining = iter(numbers)

        def filled(argument: Any) -> Any:
            if isinstance(argument, list):
                return list(map(filled, argument))
            return next(remaining) if argument is ... else argument

        arguments = filled(self._arguments)
        options = {key: filled(value) for key, value in self._options.items()}
        if self._name in _AT_THE_PRECISION:
            context = mpmath_at(running.arithmetic.format.bits)
        return getattr(context, self._name)(*arguments, **options)

    def _part(self, found: Any, path: tuple[int, ...]) -> Any:
        """The part of the result that some indices lead to, in our numbers."""
        if found is None or isinstance(found, int | str):
            return found
        if isinstance(found, list | tuple):
            return type(found)(self._part(one, (*path, index)) for index, one in enumerate(found))
        if not hasattr(found, "imag"):
            _refuse(f"uses ctx.{self._name}")

        def evaluate(context: Any, *numbers: Any) -> Any:
            return reduce(operator.getitem, path, self._evaluate(context, *numbers))

        operation = as_operation(self._name, evaluate)
        return wrapped(running.arithmetic.apply(operation, *self._payloads))

    def result(self) -> Any:
        context = mpmath_at(running.arithmetic.format.bits)
        numbers = [as_mpf(value_of(payload), context) for payload in self._payloads]
        return self._part(self._evaluate(context, *numbers), ())


def _function(name: str, /, *arguments: Any, **options: Any) -> Any:
    count = 2 if name in ("atan2", "hypot") else 1
    if name in _IN_GMPY2 and len(arguments) == count and not options:
        return as_in_mpmath(name, _IN_GMPY2[name], *_payloads(arguments))
    return _MpmathCall(name, arguments, options).result()


class _Complex:
    """``ctx.mpc``, of which no number is an instance."""

    def __new__(cls, *parts: Any, **named: Any) -> "_Complex":
        raise NotReal("a complex value")


class RoundedContext:
    """mpmath's functions and constants, in the arithmetic that is running."""

    NUMBER = mpf = convert = mpmathify = Rounded
    mpc = _Complex

    @property
    def prec(self) -> int:
        return running.arithmetic.format.bits

    @property
    def dps(self) -> int:
        return running.arithmetic.format.digits

    @property
    def pi(self) -> Rounded:
        return wrapped(running.arithmetic.apply(gmpy2.const_pi))

    @property
    def eps(self) -> Rounded:
        return Rounded(mpq(2, 2**self.prec))

    def __setattr__(self, name: str, value: Any) -> None:
        _refuse(f"sets ctx.{name}")

    def sqrt(self, x: Any, **options: Any) -> Rounded:
        """The most used function, so it has a fast path."""
        if type(x) is Rounded and value_of(x.payload) >= 0 and not options:
            return wrapped(running.arithmetic.apply(gmpy2.sqrt, x.payload))
        return _function("sqrt", x, **options)

    def fabs(self, x: Any) -> Rounded:
        return abs(Rounded(x))

    def fma(self, x: Any, y: Any, z: Any) -> Rounded:
        """x·y + z, rounded once."""
        factors = (Rounded(one).payload for one in (x, y, z))
        return wrapped(running.arithmetic.apply(gmpy2.fma, *factors))

    def copysign(self, x: Any, y: Any) -> Rounded:
        """The size of x with the sign of y. Zero counts as positive."""
        return wrapped(running.arithmetic.apply(_copysign, *_payloads((x, y))))

    def cos_sin(self, x: Any) -> tuple[Rounded, Rounded]:
        return self.cos(x), self.sin(x)

    def fsum(self, terms: Iterable[Any], absolute: Any = False, squared: Any = False) -> Rounded:
        """A sum that is rounded once."""
        listed = [abs(term) if absolute else term for term in terms]
        if squared:
            return self.fdot(listed, listed)
        return wrapped(running.arithmetic.apply(_sum, *_payloads(listed)))

    def fdot(self, A: Iterable[Any], B: Iterable[Any] | None = None, conjugate: Any = False) -> Any:
        """A sum of exact products that is rounded once."""
        pairs = list(A if B is None else zip(A, B, strict=False))
        factors = [pair[side] for side in (0, 1) for pair in pairs]
        return wrapped(running.arithmetic.apply(_dot, *_payloads(factors)))

    def fprod(self, factors: Iterable[Any]) -> Rounded:
        return reduce(operator.mul, factors, Rounded(1))

    def norm(self, x: Any, p: Any = 2) -> Rounded:
        if p == 2 and isinstance(x, Iterable):
            return self.sqrt(self.fsum(x, squared=True))
        return _function("norm", x, p)

    def polyval(self, coeffs: Iterable[Any], x: Any, derivative: Any = False) -> Any:
        value = slope = Rounded(0)
        for coefficient in coeffs:
            if derivative:
                slope = slope * x + value
            value = value * x + coefficient
        return (value, slope) if derivative else value

    def __getattr__(self, name: str) -> Any:
        if name in _IN_GMPY2:
            return partial(_function, name)
        if name in _TESTS:
            return lambda x: _TESTS[name](value_of(Rounded(x).payload))
        if name in _REFUSED:
            _refuse(f"uses ctx.{name}")
        found = getattr(mpmath_at(53), name)
        if isinstance(found, type) and issubclass(found, Exception):
            return found
        if hasattr(found, "real"):
            return wrapped(running.arithmetic.apply(named_operation(name)))
        return partial(_function, name)


CONTEXT = RoundedContext()
