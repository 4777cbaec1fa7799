"""Running a function without ``ctx`` from a private copy of its source."""

from collections.abc import Callable, Hashable
from typing import Any, NamedTuple

from triaxmp.errors import InputError
from triaxmp.studies.arithmetic.floats import USE_NATIVE, Float, wrapped
from triaxmp.studies.arithmetic.formats import FLOAT64, NATIVE, Format
from triaxmp.studies.arithmetic.rounding import Arithmetic, Payload
from triaxmp.studies.failures import Failed
from triaxmp.studies.methods.method import Method
from triaxmp.studies.places import Place
from triaxmp.studies.runners.base import MethodRunner, RoundingRunner, call_safely
from triaxmp.studies.runners.time_limit import TimeLimit
from triaxmp.studies.subjects.base import Call, Results, Trial

_LOADING_SECONDS = 60
# These errors suggest that the copy lacks a feature, rather than that a number went wrong.
_ERRORS_OF_AN_INCOMPLETE_COPY = (
    TypeError,
    AttributeError,
    NameError,
    ImportError,
    NotImplementedError,
)


class _Loaded(NamedTuple):
    function: Callable[..., Any] | str  # or why there is none
    inexact_floats: dict[float, Place]


def _number(value: Any) -> Float:
    if value is None:
        raise Failed("it returned None, and not a number")
    return value if isinstance(value, Float) else Float(value)


class SourceRunner(RoundingRunner):
    """Runs a copy of the source. Constants depend on the precision, so each arithmetic has its own copy.

    ``runner_for`` gives the method's runners at other precisions.
    """

    def __init__(
        self, method: Method, format: Format, runner_for: Callable[[Method, Format], MethodRunner]
    ) -> None:
        super().__init__(method, format)
        self._runner_for = runner_for
        self._copies: dict[Hashable, _Loaded] = {}

    @property
    def rounding_format(self) -> Format:
        """At 53 bits the copy is to give what the function gives, and so has a double's range too."""
        return FLOAT64 if self.format.bits == FLOAT64.bits else self.format

    def _load(self, arithmetic: Arithmetic) -> _Loaded:
        recipe = self.method.recipe
        try:
            function = call_safely(recipe.made, TimeLimit(0, _LOADING_SECONDS))
        except Failed as failure:
            return _Loaded(f"its source does not load at this precision: {failure}", {})
        return _Loaded(function, dict(arithmetic.inexact_floats))

    def call_in(self, arithmetic: Arithmetic) -> Call:
        loaded = self._copies.get(arithmetic.key) or self._load(arithmetic)
        if arithmetic.key is not None and not arithmetic.refusal:
            self._copies[arithmetic.key] = loaded
        if isinstance(loaded.function, str):
            raise Failed(loaded.function)
        arithmetic.inexact_floats |= loaded.inexact_floats
        return Call(loaded.function, None, _number)

    def wrapped(self, payload: Payload) -> object:
        return wrapped(payload)

    def _refuse_if_only_the_copy_fails(self, trial: Trial, failure: Failed) -> None:
        """Refuse the method if its copy fails at float64 in a way in which the function itself does not."""
        if self.rounding_format != FLOAT64:
            double = Format(FLOAT64.bits)
            self._runner_for(self.method, double).results_of_many([trial.at(double)])
            return
        (native,) = self._runner_for(self.method, NATIVE).results_of_many([trial.at(NATIVE)])
        if not isinstance(native, Failed):
            cause = f"does something that a copy of its source cannot: {failure}"
            raise InputError(f"the method {self.method.name} {cause}; {USE_NATIVE}") from failure

    def results(
        self,
        trial: Trial,
        arithmetic: Arithmetic | None = None,
        time_limit: TimeLimit | None = None,
    ) -> Results:
        try:
            return super().results(trial, arithmetic, time_limit)
        except Failed as failure:
            blames_the_copy = isinstance(
                failure.__cause__, _ERRORS_OF_AN_INCOMPLETE_COPY
            ) and "NoneType" not in str(failure)
            if blames_the_copy and arithmetic is None:
                self._refuse_if_only_the_copy_fails(trial, failure)
            raise
