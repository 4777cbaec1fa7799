"""The ``math`` module and the ``sys.float_info`` of copied source."""

import math
import operator
import sys
from collections.abc import Callable, Iterable
from functools import lru_cache, partial
from types import ModuleType, SimpleNamespace
from typing import Any

import gmpy2
from gmpy2 import mpq

from triaxmp.numeric.types import Number
from triaxmp.studies.arithmetic.floats import Float, is_finite, payload_of, refuse_doubles, wrapped
from triaxmp.studies.arithmetic.formats import Format
from triaxmp.studies.arithmetic.rounding import Payload, running, value_of

# Where a format has no limits, they are a double's or else far beyond any power of its epsilon.
_EXPONENT_A_BIT = 19
_WITHOUT_FLOATS = "ceil floor trunc factorial comb perm gcd lcm isqrt prod".split()


def _log_gamma(value: Number) -> Number:
    return gmpy2.lgamma(value)[0]


def _hypot(*sides: Number) -> Number:
    if len(sides) == 2:
        return gmpy2.hypot(*sides)
    with gmpy2.context(precision=2 * gmpy2.get_context().precision + 64):
        square = gmpy2.fsum([side * side for side in sides])
    return gmpy2.inf() if any(map(gmpy2.is_infinite, sides)) else gmpy2.sqrt(square)


# The functions that a math library rounds only nearly correctly, and those that are exact or right.
LIBRARY_FUNCTIONS: dict[str, Callable[..., Number]] = {
    name: getattr(gmpy2, name)
    for name in "sin cos tan asin acos atan atan2 sinh cosh tanh asinh acosh atanh exp exp2 expm1 log "
    "log2 log10 log1p cbrt erf erfc gamma".split()
} | {"lgamma": _log_gamma, "pow": operator.pow, "hypot": _hypot}
CORRECT_FUNCTIONS: dict[str, Callable[..., Number]] = {
    "sqrt": gmpy2.sqrt,
    "fabs": abs,
    "fmod": gmpy2.fmod,
    "remainder": gmpy2.remainder,
    "copysign": gmpy2.copy_sign,
    "fma": gmpy2.fma,
    "nextafter": gmpy2.next_toward,
}
_CAN_OVERFLOW = frozenset(
    "exp exp2 expm1 sinh cosh pow hypot gamma fma ldexp fsum nextafter".split()
)
CONSTANTS: dict[str, Callable[[], Number]] = {
    "pi": gmpy2.const_pi,
    "tau": lambda: 2 * gmpy2.const_pi(),
    "e": lambda: gmpy2.exp(1),
    "inf": gmpy2.inf,
    "nan": gmpy2.nan,
}


def _radians_in_a_degree() -> Number:
    return gmpy2.const_pi() / 180


def _degrees_in_a_radian() -> Number:
    return 180 / gmpy2.const_pi()


def radians(angle: Payload) -> Payload:
    """As in Python and NumPy, a product with a constant that was rounded twice."""
    return angle * running.arithmetic.apply(_radians_in_a_degree)


def degrees(angle: Payload) -> Payload:
    return angle * running.arithmetic.apply(_degrees_in_a_radian)


def scaled(exponent: int, value: Number) -> Number:
    return gmpy2.mul_2exp(value, exponent) if exponent >= 0 else gmpy2.div_2exp(value, -exponent)


def last_place(value: Number) -> Number:
    return gmpy2.next_above(abs(value)) - abs(value) if gmpy2.is_finite(value) else abs(value)


def _checked(name: str, result: Payload, operands: list[Payload]) -> Float:
    """Raise where Python does: for a NaN or an infinity that no operand brought."""
    if not is_finite(result):
        values = list(map(value_of, operands))
        if gmpy2.is_nan(value_of(result)):
            if not any(map(gmpy2.is_nan, values)):
                raise ValueError("math domain error")
        elif all(map(gmpy2.is_finite, values)):
            if name in _CAN_OVERFLOW and values[0]:
                raise OverflowError("math range error")
            raise ValueError("math domain error")
    return wrapped(result)


def _function(name: str, function: Callable[..., Number], is_correct: bool) -> Callable[..., Float]:
    def call(*arguments: Any) -> Float:
        operands = list(map(payload_of, arguments))
        arithmetic = running.arithmetic
        apply = arithmetic.apply if is_correct else arithmetic.apply_library
        return _checked(name, apply(function, *operands), operands)

    call.__name__ = call.__qualname__ = name
    return call


def _test(function: Callable[[Number], bool]) -> Callable[[Any], bool]:
    return lambda x: function(value_of(payload_of(x)))


_natural_log = _function("log", gmpy2.log, is_correct=False)
_hypotenuse = _function("hypot", _hypot, is_correct=False)
_sum = _function("fsum", lambda *terms: gmpy2.fsum(terms), is_correct=True)


def _log(x: Any, base: Any = None) -> Any:
    return _natural_log(x) if base is None else _natural_log(x) / _natural_log(base)


def _ldexp(x: Any, exponent: int) -> Float:
    return _function("ldexp", partial(scaled, operator.index(exponent)), is_correct=True)(x)


def _frexp(x: Any) -> tuple[Float, int]:
    value = value_of(payload_of(x))
    exponent = int(gmpy2.get_exp(value)) if value and gmpy2.is_finite(value) else 0
    return _ldexp(x, -exponent), exponent


def _modf(x: Any) -> tuple[Float, Float]:
    payload = payload_of(x)
    apply = running.arithmetic.apply
    return wrapped(apply(gmpy2.frac, payload)), wrapped(apply(gmpy2.rint_trunc, payload))


def _is_close(a: Any, b: Any, *, rel_tol: Any = "1e-9", abs_tol: Any = 0) -> bool:
    first, second = wrapped(payload_of(a)), wrapped(payload_of(b))
    if not (is_finite(first.payload) and is_finite(second.payload)):
        return bool(first == second)
    allowed = max(Float(rel_tol) * max(abs(first), abs(second)), Float(abs_tol))
    return bool(abs(first - second) <= allowed)


def _distance(p: Iterable[Any], q: Iterable[Any]) -> Float:
    return _hypotenuse(*(Float(a) - Float(b) for a, b in zip(p, q, strict=True)))


_FUNCTIONS: dict[str, Callable[..., Any]] = {
    **{name: _function(name, one, is_correct=False) for name, one in LIBRARY_FUNCTIONS.items()},
    **{name: _function(name, one, is_correct=True) for name, one in CORRECT_FUNCTIONS.items()},
    **{name: getattr(math, name) for name in _WITHOUT_FLOATS},
    "isfinite": _test(gmpy2.is_finite),
    "isinf": _test(gmpy2.is_infinite),
    "isnan": _test(gmpy2.is_nan),
    "radians": lambda x: wrapped(radians(payload_of(x))),
    "degrees": lambda x: wrapped(degrees(payload_of(x))),
    "ulp": _function("ulp", last_place, is_correct=True),
    "fsum": lambda terms: _sum(*terms),
    "log": _log,
    "ldexp": _ldexp,
    "frexp": _frexp,
    "modf": _modf,
    "isclose": _is_close,
    "dist": _distance,
}


class MathModule(ModuleType):
    """Has the names of this Python's ``math``. A constant is rounded when it is first asked for."""

    def __init__(self) -> None:
        super().__init__("math")
        names = [name for name in vars(math) if not name.startswith("_")]
        self.__all__ = names
        for name in set(names) - CONSTANTS.keys():
            setattr(
                self,
                name,
                _FUNCTIONS.get(name, lambda *_, name=name: refuse_doubles(f"math.{name}")),
            )

    def __getattr__(self, name: str) -> Float:
        if name not in CONSTANTS:
            raise AttributeError(f"module 'math' has no attribute {name!r}")
        constant = wrapped(running.arithmetic.apply(CONSTANTS[name]))
        if running.arithmetic.keeps_constants:
            setattr(self, name, constant)
        return constant


@lru_cache(maxsize=256)
def _largest_exponent(format: Format) -> int:
    if format.width:
        return int(format.context().emax)
    return max(sys.float_info.max_exp, _EXPONENT_A_BIT * format.bits)


def float_info() -> SimpleNamespace:
    """The fields of ``sys.float_info``, for the running arithmetic."""
    format = running.arithmetic.format
    max_exp = _largest_exponent(format)
    min_exp = 3 - max_exp

    def exactly(value: Number) -> Float:
        return wrapped(running.arithmetic.rounded(value))

    return SimpleNamespace(
        max=exactly((1 - mpq(2) ** -format.bits) * mpq(2) ** max_exp),
        max_exp=max_exp,
        max_10_exp=int(max_exp * math.log10(2)),
        min=exactly(mpq(2) ** (min_exp - 1)),
        min_exp=min_exp,
        min_10_exp=int((min_exp - 1) * math.log10(2)),
        dig=int((format.bits - 1) * math.log10(2)),
        mant_dig=format.bits,
        epsilon=exactly(mpq(2) ** (1 - format.bits)),
        radix=2,
        rounds=1,
    )
