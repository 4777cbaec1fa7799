"""Turning a formula's arguments into the numbers of its context.

Python divides integers as floats, and a float does not follow a working precision. So the public
formulas convert their arguments first. The solvers, whose numbers need no conversion, call the
functions underneath, from ``triaxmp.formulas.bare``.
"""

import math
from collections.abc import Callable
from decimal import Decimal
from functools import wraps
from numbers import Rational, Real
from typing import Any, TypeVar, cast

import gmpy2

from triaxmp.numeric.exact import exact
from triaxmp.numeric.precision import binary_parts, to_mpf, to_rational
from triaxmp.numeric.types import Context, Number

Function = TypeVar("Function", bound=Callable[..., Any])

_GMPY2_CONTEXT = type(gmpy2.get_context())


class _Mpmath:
    """A lazy proxy for mpmath.mp, whose import would take a quarter of a short command's time."""

    def __getattr__(self, name: str) -> Any:
        import mpmath

        return getattr(mpmath.mp, name)


mp = _Mpmath()


class _Mpfr:
    """The few names of mpmath that our own rounded methods use, on gmpy2's numbers and precision."""

    sqrt = gmpy2.sqrt
    sin = gmpy2.sin
    cos = gmpy2.cos
    atan2 = gmpy2.atan2
    mpf = gmpy2.mpfr
    isfinite = gmpy2.is_finite

    @property
    def prec(self) -> int:
        return int(gmpy2.get_context().precision)

    @property
    def pi(self) -> Number:
        return gmpy2.const_pi()


MPFR = _Mpfr()


def _rational(value: Any) -> Number | None:
    """The value of a number that is not floating in binary, and None for any other."""
    if isinstance(value, Rational):
        return gmpy2.mpq(int(value.numerator), int(value.denominator))
    if isinstance(value, Decimal) and value.is_finite():
        return gmpy2.mpq(*value.as_integer_ratio())
    if isinstance(value, Real) and type(value).__module__ == "numpy" and math.isfinite(value):
        return gmpy2.mpq(*map(int, cast(float, value).as_integer_ratio()))
    return None


def _for_gmpy2(value: Any) -> Number:
    if isinstance(value, gmpy2.mpfr | gmpy2.mpc | gmpy2.mpq):
        return value
    if hasattr(value, "__mpfr__"):
        return value.__mpfr__()
    if hasattr(value, "_mpc_") or isinstance(value, complex):
        return gmpy2.mpc(_for_gmpy2(value.real), _for_gmpy2(value.imag))
    if isinstance(value, str):
        return gmpy2.mpfr(exact(value, "argument"))
    if (rational := _rational(value)) is not None:
        return gmpy2.mpfr(rational)
    if hasattr(value, "_mpf_") and binary_parts(value) is not None:
        return gmpy2.mpfr(to_rational(value))
    return gmpy2.mpfr(float(value), 53)


def _for_mpmath(value: Any, ctx: Context) -> Number:
    if isinstance(value, gmpy2.mpc):
        return ctx.mpc(_for_mpmath(value.real, ctx), _for_mpmath(value.imag, ctx))
    if isinstance(value, gmpy2.mpfr):
        return ctx.convert(to_mpf(value) if gmpy2.is_finite(value) else float(value))
    if (rational := _rational(value)) is None:
        return ctx.convert(value)
    numerator = ctx.convert(int(rational.numerator))
    return numerator if rational.denominator == 1 else numerator / int(rational.denominator)


def in_context(value: Any, ctx: Context) -> Number:
    """A number as one of the context's own. A float counts by its binary value."""
    if ctx is gmpy2 or isinstance(ctx, _GMPY2_CONTEXT):
        return _for_gmpy2(value)
    if isinstance(value, getattr(type(ctx), "NUMBER", ())):  # a study's context, and its own number
        return value
    if ctx is math:
        if isinstance(value, str):
            return float(exact(value, "argument"))
        return complex(value) if getattr(value, "imag", 0) else float(getattr(value, "real", value))
    mpmath_context = getattr(ctx, "mp", ctx) if getattr(ctx, "__name__", "") == "mpmath" else ctx
    return _for_mpmath(value, mpmath_context) if hasattr(mpmath_context, "convert") else value


def converting(formula: Function) -> Function:
    """A formula that first converts its arguments. Its last parameter is the context."""
    count = formula.__code__.co_argcount - 1

    @wraps(formula)
    def converted(*arguments: Any, **named: Any) -> Any:
        ctx = arguments[count] if len(arguments) > count else named.get("ctx", mp)

        def call() -> Any:
            return formula(
                *(in_context(value, ctx) for value in arguments[:count]),
                *arguments[count:],
                **{k: v if k == "ctx" else in_context(v, ctx) for k, v in named.items()},
            )

        if not isinstance(ctx, _GMPY2_CONTEXT):
            return call()
        with ctx.copy():  # operators follow the current context, not the one that is passed
            return call()

    return cast(Function, converted)


def unconverted(formula: Function) -> Function:
    """The function underneath ``converting``."""
    return cast(Function, vars(formula)["__wrapped__"])
