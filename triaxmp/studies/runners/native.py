"""Running any callable as it is, on doubles."""

from decimal import Decimal
from numbers import Rational
from typing import Any

from gmpy2 import mpfr, mpq

from triaxmp.errors import InputError, quoted
from triaxmp.numeric.exact import exact
from triaxmp.numeric.precision import binary_parts, to_rational, working
from triaxmp.numeric.types import Number
from triaxmp.studies.failures import Failed
from triaxmp.studies.runners.base import MethodRunner, call_safely
from triaxmp.studies.subjects.base import Call, Results, Trial

_RESULT_BITS = 256  # for a result that is no double; far beyond what is measured at this precision
_NOT_FINITE = ("nan", "inf", "infinity")


def _from_text(text: str) -> Number:
    word = text.lower().lstrip("+-").partition("(")[0]
    if word in _NOT_FINITE:
        return float(text.partition("(")[0])
    try:
        return exact(text, "result")
    except InputError:
        raise Failed(f"it gave {quoted(text)}, which is not a number") from None


def _value_of(result: Any) -> Number:
    if getattr(result, "size", None) == 1 and hasattr(result, "flat"):  # of NumPy
        result = result.flat[0]
    if isinstance(result, float):
        return float(result)
    if isinstance(result, str | Decimal):
        return _from_text(str(result))
    if isinstance(result, Rational):
        return mpq(int(result.numerator), int(result.denominator))
    if hasattr(result, "_mpf_"):
        return to_rational(result) if binary_parts(result) else float(result)
    if isinstance(result, complex):
        raise Failed("a complex value")
    if hasattr(result, "as_integer_ratio") and result - result == 0:  # a finite NumPy float
        return mpq(*map(int, result.as_integer_ratio()))
    if hasattr(result, "__float__"):
        return float(result)
    raise Failed(f"it gave {quoted(result)}, which is not a number")


def as_numbers(results: Results) -> Results:
    """Results of any real type, or their text, as gmpy2 numbers."""
    with working(_RESULT_BITS):
        return {name: mpfr(_value_of(result)) for name, result in results.items()}


class NativeRunner(MethodRunner):
    def _context(self) -> Any:
        if not self.method.has_ctx:
            return None
        from triaxmp.studies.arithmetic.native_context import NATIVE_CONTEXT

        return NATIVE_CONTEXT

    def call_directly(self, trial: Trial) -> Results:
        inputs = list(map(float, trial.inputs(self.format)))
        call = Call(self.method.function, self._context(), lambda value: value)
        return as_numbers(trial.call(call, inputs))

    def results(self, trial: Trial) -> Results:
        return trial.checked(call_safely(lambda: self.call_directly(trial), self.time_limit))
