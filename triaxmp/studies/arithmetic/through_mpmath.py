"""mpmath's functions as single operations on gmpy2's numbers."""

from collections.abc import Callable
from functools import cache
from typing import Any

import gmpy2
from gmpy2 import mpfr, mpq

from triaxmp.numeric.precision import binary_parts, to_mpf
from triaxmp.numeric.types import Number
from triaxmp.studies.arithmetic.rounding import NotReal

_GUARD_BITS = 30
_LARGEST_EXPONENT = 1 << 24  # mpmath has no limit, and gmpy2 has one


@cache
def mpmath_at(bits: int) -> Any:
    """A context of our own, as ``mpmath.mp`` belongs to the user."""
    import mpmath

    context = mpmath.mp.clone()
    context.prec = bits
    return context


def as_mpf(value: Number, context: Any) -> Any:
    """An mpfr or an exact operand as an argument of the context's functions."""
    if type(value) is mpfr:
        return context.nan if gmpy2.is_nan(value) else context.convert(to_mpf(value))
    if type(value) is mpq:
        return context.mpf(int(value.numerator)) / int(value.denominator)
    return value


def from_mpf(found: Any, name: str) -> Number:
    """A real number of mpmath, rounded in the current context of gmpy2."""
    if found.imag:
        raise NotReal(f"a complex value of {name}")
    parts = binary_parts(found.real)
    if parts is None:
        return mpfr(float(found.real))
    mantissa, exponent = parts
    if abs(exponent) > _LARGEST_EXPONENT:
        return gmpy2.sign(mantissa) * mpfr("inf" if exponent > 0 else 0)
    return mpfr(mantissa * mpq(2) ** exponent)


def as_operation(name: str, evaluate: Callable[..., Any]) -> Callable[..., Number]:
    """An operation that calls ``evaluate(context, *numbers)`` with guard bits, and rounds once."""

    def operation(*values: Number) -> Number:
        context = mpmath_at(gmpy2.get_context().precision + _GUARD_BITS)
        found = evaluate(context, *(as_mpf(value, context) for value in values))
        return from_mpf(+context.convert(found), name)

    return operation


@cache
def named_operation(name: str) -> Callable[..., Number]:
    """The function of that name, or without arguments the constant."""

    def evaluate(context: Any, *numbers: Any) -> Any:
        found = getattr(context, name)
        return found(*numbers) if numbers else found

    return as_operation(name, evaluate)
