"""The settings of a run, the outcome of one case, and the summary of many outcomes."""

import math
from decimal import Decimal
from typing import Any, NamedTuple

from triaxmp.ellipsoid import Ellipsoid
from triaxmp.errors import counted
from triaxmp.numeric.notation import scientific
from triaxmp.problems.common.domains import plain_names
from triaxmp.studies.arithmetic.formats import Format
from triaxmp.studies.cases import Case, as_fractions, case_text
from triaxmp.studies.methods.method import Method

_ON_SOME_BODIES = ("S12",)  # a result that is graded only on a spheroid


class Setting(NamedTuple):
    """How a case is run: the method, its precision and, for an integrator, the number of steps."""

    method: Method
    format: Format
    steps: int = 0

    def __str__(self) -> str:
        run = f"{self.method.name} at {self.format.heading}"
        return f"{run} and {counted(self.steps, 'step')}" if self.steps else run


class Outcome(NamedTuple):
    """The result of running one case in one setting.

    ``errors`` starts with the true error. It is empty if there is a ``failure``, which is the reason in
    words. ``remarks`` holds further facts for the subject, such as the count of evaluations. If the failure
    is a timeout, ``seconds_allowed`` is the time limit that the call had.
    """

    case: Case
    setting: Setting
    errors: list[Decimal]
    failure: str
    remarks: dict[str, Any]
    seconds_allowed: float | None = None

    @property
    def results(self) -> list[str]:
        """The names of the results that were graded, where a method may leave some out."""
        names: str = self.remarks.get("results", "")
        return names.split()

    def case_on(self, ellipsoid: Ellipsoid) -> Any:
        """The case as a user would give it: its values, with its ellipsoid only if that is another one."""
        values = as_fractions(self.case.values)
        return values if self.case.ellipsoid == ellipsoid else Case(self.case.ellipsoid, values)


class Tally:
    """A running summary of the outcomes of one setting. ``largest`` has the maximum of each error.

    A method must return the same results for every case. An answer that lacks a result which another answer
    has is a failure, whichever of the two came first. If the first failure is of that kind, ``fuller`` is the
    other answer.
    """

    def __init__(self) -> None:
        self.cases = 0
        self.failures = 0
        self.evaluations = 0
        self.largest: list[Decimal] = []
        self.worst: Outcome | None = None  # of those that gave an answer
        self.first_failure: Outcome | None = None
        self.fuller: Outcome | None = None
        self._first: Outcome | None = None
        self._first_giving: dict[str, Outcome] = {}  # by the name of a result
        self._least_seconds_allowed = math.inf  # among the calls that ran out of time

    def _lacking(self, outcome: Outcome) -> list[str]:
        given = outcome.results
        return [name for name in self._first_giving if name not in given]

    def judged(self, outcome: Outcome) -> Outcome:
        """The outcome, as a failure if it lacks a result that another one has had."""
        lacking = self._lacking(outcome)
        if outcome.failure or not lacking:
            return outcome
        given = plain_names(outcome.results)
        failure = f"it gave only {given}, but on other cases also {plain_names(lacking)}"
        return outcome._replace(errors=[], failure=failure)

    def _fail_first_on(self, outcome: Outcome) -> None:
        self.first_failure = self.judged(outcome)
        if not outcome.failure:
            self.fuller = self._first_giving[self._lacking(outcome)[0]]

    def _learn_results(self, outcome: Outcome) -> None:
        """If this outcome has a result that no earlier one had, all earlier answers become failures."""
        known = (*self._first_giving, *_ON_SOME_BODIES)
        new = [name for name in outcome.results if name not in known]
        self._first_giving |= dict.fromkeys(new, outcome)
        if new and self._first:
            self.failures = self.cases
            self.largest = []
            self.worst = None
            self._fail_first_on(self._first)

    def add(self, outcome: Outcome) -> None:
        self._learn_results(outcome)
        self._first = self._first or outcome
        self.cases += 1
        self.evaluations = max(self.evaluations, outcome.remarks.get("evaluations", 0))
        if outcome.failure or self._lacking(outcome):
            self.failures += 1
            if self.first_failure is None:
                self._fail_first_on(outcome)
            if (seconds := outcome.seconds_allowed) is not None:
                self._least_seconds_allowed = min(self._least_seconds_allowed, seconds)
            return
        if self.worst is None or outcome.errors[0] > self.largest[0]:
            self.worst = outcome
        shorter, longer = sorted((self.largest, outcome.errors), key=len)
        self.largest = [*map(max, shorter, longer), *longer[len(shorter) :]]

    @property
    def largest_error(self) -> Decimal | None:
        return self.largest[0] if self.largest else None

    @property
    def shown(self) -> Outcome:
        """The first failure, or else the outcome with the largest error."""
        outcome = self.first_failure or self.worst
        assert outcome
        return outcome

    def errors(self, count: int) -> list[Any]:
        """The first ``count`` largest errors. After a failure they are None, so that none is overlooked."""
        return [None] * count if self.failures else self.largest[:count]

    def note_of_failures(self, ellipsoid: Ellipsoid) -> str:
        first = self.shown
        count = f"{self.failures:,} of {self.cases:,}"
        case = case_text(first.case_on(ellipsoid))
        note = f"{first.setting} failed on {count}, first on {case}: {first.failure}"
        least = self._least_seconds_allowed
        if least < (first.seconds_allowed or math.inf):
            note += f". Of the calls that ran out of time, one was given only {least:.3g} s"
        if self.worst:
            error = scientific(self.largest[0])
            case = case_text(self.worst.case_on(ellipsoid))
            note += f". The largest error of the others is {error}, on {case}"
        return note + "."
