"""The contract between the studies and the ways of running a method.

A runner belongs to one method and one format, and knows nothing of any subject. It must

1. give the method exactly the numbers of ``trial.inputs``, in whatever type it computes with;
2. let ``trial.call`` call the method, or give what it printed to ``trial.named``;
3. return the results as gmpy2 numbers, with no further rounding, through ``trial.checked``;
4. raise ``Failed`` for whatever goes wrong on one case, or its subclass ``TimedOut`` for a call that runs
   out of time, and be ready for the next case afterwards;
5. raise ``InputError`` if no result of the method at this format could be trusted.

One that is quicker on many cases at once sets ``batch_size`` and overrides ``results_of_many``. One that
rounds each operation itself is a ``RoundingRunner``, and then also serves explain and bits needed.
"""

from collections.abc import Callable, Sequence
from typing import TypeVar

from triaxmp.errors import InputError
from triaxmp.studies.arithmetic.formats import Format
from triaxmp.studies.arithmetic.rounding import (
    Arithmetic,
    NotReal,
    Payload,
    Refusal,
    value_of,
)
from triaxmp.studies.failures import Failed
from triaxmp.studies.methods.method import Method
from triaxmp.studies.places import place_of_error
from triaxmp.studies.runners.time_limit import MethodTimeout, TimeLimit
from triaxmp.studies.subjects.base import Call, Results, Trial

Result = TypeVar("Result")


def call_safely(work: Callable[[], Result], time_limit: TimeLimit) -> Result:
    """Do work that calls a user's method, within a time limit. Any exception becomes ``Failed``."""
    try:
        return time_limit.run(work)
    except Failed:
        raise
    except MethodTimeout as error:
        raise time_limit.ran_out(error) from None
    except NotReal as error:
        raise Failed(place_of_error(error, str(error))) from None
    except (Exception, SystemExit, Refusal) as error:
        raise Failed(place_of_error(error)) from error


class MethodRunner:
    batch_size = 1

    def __init__(self, method: Method, format: Format) -> None:
        self.method = method
        self.format = format
        self.time_limit = TimeLimit(format.bits, method.timeout, format.is_native)

    def results(self, trial: Trial) -> Results:
        raise NotImplementedError

    def results_of_many(self, trials: Sequence[Trial]) -> list[Results | Failed]:
        """The results of each trial, or how it failed."""
        found: list[Results | Failed] = []
        for trial in trials:
            try:
                found.append(self.results(trial))
            except Failed as failure:
                found.append(failure)
        return found

    def close(self) -> None:
        """Release any process. The runner may be used again afterwards."""


class RoundingRunner(MethodRunner):
    """Runs the method with each operation rounded. A subclass gives the numbers and the function to call."""

    def call_in(self, arithmetic: Arithmetic) -> Call:
        """What to call, while this arithmetic is active."""
        raise NotImplementedError

    def wrapped(self, payload: Payload) -> object:
        """An input, as the method is to see it."""
        raise NotImplementedError

    @property
    def rounding_format(self) -> Format:
        return self.format

    def payloads(
        self, trial: Trial, arithmetic: Arithmetic, time_limit: TimeLimit | None = None
    ) -> Results:
        """The results as the arithmetic holds them, for the inputs of this runner's format."""
        inputs = trial.inputs(self.format)
        try:
            with arithmetic.active():
                call = self.call_in(arithmetic)
                numbers = [self.wrapped(arithmetic.given(value)) for value in inputs]

                def work() -> Results:
                    results = trial.call(call, numbers)
                    return {name: call.number(value).payload for name, value in results.items()}

                return call_safely(work, time_limit or self.time_limit)
        finally:
            trial.inexact_floats |= arithmetic.inexact_floats
            if arithmetic.refusal:  # even if the method caught the exception
                raise InputError(f"the method {self.method.name} {arithmetic.refusal}") from None

    def results(
        self,
        trial: Trial,
        arithmetic: Arithmetic | None = None,
        time_limit: TimeLimit | None = None,
    ) -> Results:
        payloads = self.payloads(trial, arithmetic or Arithmetic(self.rounding_format), time_limit)
        return trial.checked({name: value_of(payload) for name, payload in payloads.items()})
