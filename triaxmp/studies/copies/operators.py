"""The built-in names of copied source, among them those that its rewritten syntax calls."""

import builtins
import itertools
import numbers
import operator
import re
import sys
from collections.abc import Callable, Iterable, Iterator, Mapping
from contextlib import suppress
from typing import Any

from triaxmp.studies.arithmetic.floats import Float
from triaxmp.studies.arithmetic.observed import Probing
from triaxmp.studies.arithmetic.rounding import Arithmetic, running
from triaxmp.studies.copies import rewriting
from triaxmp.studies.places import COPY_MARK

_CONVERSION = re.compile(r"%(?:\((.*?)\))?([-+ #0]*)(\*|\d*)(?:\.(\*|\d*))?[hlL]?(.)", re.DOTALL)


class _Literals(dict[str, Float]):
    def __missing__(self, digits: str) -> Float:
        number = Float(digits)
        if running.arithmetic.keeps_constants:
            self[digits] = number
        return number


def _of_numpy(value: Any) -> bool:
    return type(value).__module__ == "numpy"


def _before_dividing(dividend: Any, divisor: Any) -> Any:
    """The dividend, as a float if the quotient would otherwise be a double."""
    if type(dividend) is int and type(divisor) is int:
        return Float(dividend)
    if _of_numpy(dividend) or _of_numpy(divisor):
        from triaxmp.studies.arithmetic.numpy_numbers import NumpyFloat

        is_number = _of_numpy(dividend) or isinstance(dividend, int | float)
        return NumpyFloat(dividend) if is_number else dividend
    are_plain = isinstance(dividend, int | float) and isinstance(divisor, int | float)
    return Float(dividend) if are_plain else dividend


def _divide(dividend: Any, divisor: Any) -> Any:
    if type(dividend) is Float or type(divisor) is Float:
        return dividend / divisor
    return _before_dividing(dividend, divisor) / divisor


def _divide_in_place(dividend: Any, divisor: Any) -> Any:
    return operator.itruediv(_before_dividing(dividend, divisor), divisor)


def _before_raising(base: Any, exponent: Any) -> Any:
    """The base, as a float if the power would otherwise be a double."""
    if isinstance(base, int) and isinstance(exponent, numbers.Rational):
        return Float(base) if exponent < 0 or exponent.denominator != 1 else base
    return Float(base) if type(base) is float else base


def _power(base: Any, exp: Any, mod: Any = None) -> Any:
    return _before_raising(base, exp) ** exp if mod is None else pow(base, exp, mod)


def _power_in_place(base: Any, exponent: Any) -> Any:
    return operator.ipow(_before_raising(base, exponent), exponent)


def _formatted(template: str, values: Any) -> str:
    """``template % values``, in which a float is printed from all its bits, and not from a double."""
    remaining = iter(values if isinstance(values, tuple) else [values])

    def converted(match: re.Match[str]) -> str:
        key, flags, width, places, kind = match.groups()
        if kind == "%":
            return "%"
        width, places = (str(next(remaining)) if part == "*" else part for part in (width, places))
        value = next(remaining) if key is None else values[key]
        if kind in "eEfFgG" and not isinstance(value, int | float):
            sign = "+" if "+" in flags else " " if " " in flags else ""
            padding = "<" + sign if "-" in flags else sign + "0" * ("0" in flags)
            return format(
                Float(value), f"{padding}{width}.{6 if places is None else places or 0}{kind}"
            )
        return f"%{flags}{width}{'' if places is None else '.' + places}{kind}" % (value,)

    try:
        text = _CONVERSION.sub(converted, template)
    except StopIteration:
        raise TypeError("not enough arguments for format string") from None
    if not isinstance(values, Mapping) and list(remaining):
        raise TypeError("not all arguments converted during string formatting")
    return text


def _modulo(left: Any, right: Any) -> Any:
    if getattr(type(left), "__mod__", None) is str.__mod__:
        return _formatted(left, right)
    return left % right


def _modulo_in_place(left: Any, right: Any) -> Any:
    return _modulo(left, right) if isinstance(left, str) else operator.imod(left, right)


def _is_instance(value: Any, classes: Any) -> bool:
    """One of our floats also passes for the real type, and a real float or array for ours."""
    if isinstance(value, classes):
        return True
    if isinstance(value, Float):
        counterpart = sys.modules["numpy"].float64 if hasattr(value, "dtype") else float
    elif isinstance(value, float):
        counterpart = Float
    elif isinstance(value, getattr(sys.modules.get("numpy"), "ndarray", ())):
        from triaxmp.studies.arithmetic.numpy_numbers import Array

        counterpart = Array
    else:
        return False
    with suppress(TypeError):  # of a protocol
        return issubclass(counterpart, classes)
    return False


def _decision(test: Any) -> bool:
    return running.arithmetic.decide(bool(test))


def _rounds(values: Iterable[Any]) -> Iterator[Any]:
    """The rounds of a loop over a range, and more while its end is decided the other way."""
    yield from values
    if isinstance(values, range):
        for value in itertools.count(values.start + len(values) * values.step, values.step):
            if running.arithmetic.decide(True):
                return
            yield value


def builtins_for(arithmetic: Arithmetic, importer: Callable[..., Any]) -> dict[str, Any]:
    """The built-in names of one copy."""
    is_probing = isinstance(arithmetic, Probing)
    divide, power, modulo = rewriting.OPERATORS.values()
    divide_in_place, power_in_place, modulo_in_place = rewriting.IN_PLACE.values()
    return vars(builtins) | {
        "float": Float,
        "pow": _power,
        "isinstance": _is_instance,
        "__import__": importer,
        COPY_MARK: True,
        rewriting.LITERALS: _Literals(),
        rewriting.FORMATTED: _formatted,
        rewriting.DECISION: _decision if is_probing else bool,
        rewriting.ROUNDS: _rounds if is_probing else iter,
        divide: _divide,
        power: _power,
        modulo: _modulo,
        divide_in_place: _divide_in_place,
        power_in_place: _power_in_place,
        modulo_in_place: _modulo_in_place,
    }
