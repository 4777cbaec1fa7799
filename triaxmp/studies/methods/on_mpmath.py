"""A reference function that is written with mpmath itself, as a method that has ``ctx``."""

import inspect
from collections.abc import Callable
from typing import Any

from triaxmp.studies.arithmetic.rounded import wrapped
from triaxmp.studies.arithmetic.rounding import running, value_of
from triaxmp.studies.arithmetic.through_mpmath import as_mpf, from_mpf
from triaxmp.studies.methods.calling import signature_of


class OnMpmath:
    """Calls a function on mpmath's numbers, at the precision of the study."""

    def __init__(self, function: Callable[..., Any]) -> None:
        self.func = function
        parameters = signature_of(function).parameters.values()
        in_order = [one for one in parameters if one.kind <= one.VAR_POSITIONAL]
        required = [one for one in in_order if one.default is one.empty]
        ctx = inspect.Parameter("ctx", inspect.Parameter.KEYWORD_ONLY)
        self.__signature__ = inspect.Signature([*required, ctx])

    def _result(self, found: Any) -> Any:
        if isinstance(found, float):
            running.arithmetic.refuse(
                "returns a float", "a truth that uses mpmath must return mpmath's numbers"
            )
        return found if isinstance(found, int) else wrapped(from_mpf(+found, "the truth"))

    def __call__(self, *numbers: Any, ctx: Any) -> Any:
        from mpmath import mp

        with mp.workprec(ctx.prec):
            found = self.func(*(as_mpf(value_of(number.payload), mp) for number in numbers))
            return list(map(self._result, found if isinstance(found, tuple | list) else [found]))
