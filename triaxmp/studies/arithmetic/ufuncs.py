"""NumPy's universal functions on payloads. As in NumPy they raise nothing, but follow ``np.errstate``."""

import operator
import warnings
from collections.abc import Callable, Sequence
from functools import partial, reduce
from typing import Any

import gmpy2
import numpy as np
from gmpy2 import mpfr

from triaxmp.numeric.types import Number
from triaxmp.studies.arithmetic import floats, math_module
from triaxmp.studies.arithmetic.rounding import Payload, running, value_of

_EVENTS = {"invalid": "invalid value", "divide": "divide by zero", "over": "overflow"}
_HAS_POLES = frozenset("divide floor_divide reciprocal log log2 log10 log1p arctanh".split())
_ACCUMULATORS = 8  # of NumPy's pairwise sum, within a block
_BLOCK = 128


def _signal(name: str, result: Number, operands: list[Number]) -> None:
    """Warn or raise as NumPy would, for a result that is not finite."""
    if gmpy2.is_nan(result):
        event = "" if any(map(gmpy2.is_nan, operands)) else "invalid"
    elif not all(map(gmpy2.is_finite, operands)):
        event = ""
    else:
        has_zero = not all(operands)
        event = "divide" if has_zero or (name in _HAS_POLES and len(operands) == 1) else "over"
    action = np.geterr().get(event)
    if action == "raise":
        raise FloatingPointError(f"{_EVENTS[event]} encountered in {name}")
    if action == "warn":
        warnings.warn(f"{_EVENTS[event]} encountered in {name}", RuntimeWarning, stacklevel=4)


def _signalling(name: str, function: Callable[..., Payload]) -> Callable[..., Payload]:
    is_finite = gmpy2.is_finite

    def operation(*operands: Payload) -> Payload:
        running.arithmetic.check_thread()
        result = function(*operands)
        if not is_finite(value_of(result)):
            _signal(name, value_of(result), list(map(value_of, operands)))
        return result

    return operation


def _correctly(function: Callable[..., Number]) -> Callable[..., Payload]:
    return lambda *operands: running.arithmetic.apply(function, *operands)


def _by_the_library(function: Callable[..., Number]) -> Callable[..., Payload]:
    return lambda *operands: running.arithmetic.apply_library(function, *operands)


def _is_nan(payload: Payload) -> bool:
    return bool(gmpy2.is_nan(value_of(payload)))


def _chosen(
    is_kept: Callable[[Any, Any], bool], spreads_nan: bool, a: Payload, b: Payload
) -> Payload:
    if _is_nan(a) or _is_nan(b):
        return a if _is_nan(a) == spreads_nan else b
    return a if is_kept(a, b) else b


_maximum = partial(_chosen, operator.ge, True)
_minimum = partial(_chosen, operator.le, True)


def _sign(value: Number) -> Number:
    return value if gmpy2.is_nan(value) else mpfr(gmpy2.sign(value))


def _spacing(value: Number) -> Number:
    return gmpy2.copy_sign(math_module.last_place(value), value)


def _numpy_name(name: str) -> str:
    """``atan`` is ``arctan`` there, and ``pow`` is ``power``."""
    is_inverse = name.startswith(("asin", "acos", "atan"))
    return f"arc{name[1:]}" if is_inverse else {"pow": "power"}.get(name, name)


_ARITHMETIC: dict[str, Callable[..., Payload]] = {
    **{_numpy_name(n): _by_the_library(one) for n, one in math_module.LIBRARY_FUNCTIONS.items()},
    **{name: _correctly(one) for name, one in math_module.CORRECT_FUNCTIONS.items()},
    "add": operator.add,
    "subtract": operator.sub,
    "multiply": operator.mul,
    "divide": operator.truediv,
    "negative": operator.neg,
    "absolute": abs,
    "positive": lambda x: x,
    "conjugate": lambda x: x,
    "square": lambda x: x * x,
    "reciprocal": lambda x: 1 / x,
    "float_power": _by_the_library(operator.pow),
    "remainder": _correctly(floats.modulo),
    "floor_divide": _correctly(floats.floor_of_quotient),
    "floor": _correctly(gmpy2.rint_floor),
    "ceil": _correctly(gmpy2.rint_ceil),
    "trunc": _correctly(gmpy2.rint_trunc),
    "rint": _correctly(gmpy2.rint),
    "sign": _correctly(_sign),
    "spacing": _correctly(_spacing),
    "ldexp": _correctly(lambda x, exponent: math_module.scaled(int(exponent), x)),
    "radians": math_module.radians,
    "deg2rad": math_module.radians,
    "degrees": math_module.degrees,
    "rad2deg": math_module.degrees,
    "maximum": _maximum,
    "minimum": _minimum,
    "fmax": partial(_chosen, operator.ge, False),
    "fmin": partial(_chosen, operator.le, False),
    "clip": lambda x, low, high: _minimum(_maximum(x, low), high),
    "heaviside": lambda x, at_zero: at_zero if x == 0 else running.arithmetic.rounded(int(x > 0)),
}
# By NumPy's names: the functions that give a number, and those that give a truth value.
NUMERIC = {name: _signalling(name, function) for name, function in _ARITHMETIC.items()}
PREDICATES: dict[str, Callable[..., bool]] = {
    "less": operator.lt,
    "less_equal": operator.le,
    "greater": operator.gt,
    "greater_equal": operator.ge,
    "equal": operator.eq,
    "not_equal": operator.ne,
    "isnan": _is_nan,
    "isfinite": floats.is_finite,
    "isinf": lambda x: gmpy2.is_infinite(value_of(x)),
    "signbit": lambda x: gmpy2.is_signed(value_of(x)),
}


def pairwise_sum(terms: Sequence[Payload]) -> Payload:
    """A sum in the order that NumPy takes along a contiguous axis."""
    add = NUMERIC["add"]
    count = len(terms)
    if count < _ACCUMULATORS:
        return reduce(add, terms)
    if count > _BLOCK:
        half = count // 2 - count // 2 % _ACCUMULATORS
        return add(pairwise_sum(terms[:half]), pairwise_sum(terms[half:]))
    whole = count - count % _ACCUMULATORS
    sums = [reduce(add, terms[start:whole:_ACCUMULATORS]) for start in range(_ACCUMULATORS)]
    while len(sums) > 1:
        sums = list(map(add, sums[::2], sums[1::2]))
    return reduce(add, terms[whole:], sums[0])
