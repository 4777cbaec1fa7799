"""Running a method that has ``ctx``."""

from triaxmp.numeric.contexts import MPFR
from triaxmp.studies.arithmetic.context import CONTEXT
from triaxmp.studies.arithmetic.rounded import Rounded, wrapped
from triaxmp.studies.arithmetic.rounding import Arithmetic, Payload
from triaxmp.studies.runners.base import RoundingRunner
from triaxmp.studies.runners.time_limit import TimeLimit
from triaxmp.studies.subjects.base import Call, Results, Trial


class ContextRunner(RoundingRunner):
    def call_in(self, arithmetic: Arithmetic) -> Call:
        return Call(self.method.function, CONTEXT, Rounded)

    def wrapped(self, payload: Payload) -> object:
        return wrapped(payload)

    def results(
        self,
        trial: Trial,
        arithmetic: Arithmetic | None = None,
        time_limit: TimeLimit | None = None,
    ) -> Results:
        """A built-in method that its subject trusts runs on gmpy2's own numbers, which is quicker."""
        if arithmetic or not (self.method.is_built_in and trial.subject.trusts_built_in):
            return super().results(trial, arithmetic, time_limit)
        inputs = trial.inputs(self.format)
        call = Call(self.method.function, MPFR, lambda value: value, not self.format.width)
        with self.format.context():
            return trial.checked(trial.call(call, inputs))
