"""How a case is run, how that went, and the sum of many outcomes."""

import re
from decimal import Decimal
from typing import Any, NamedTuple

from triaxmp.ellipsoid import Ellipsoid
from triaxmp.errors import AccuracyError, counted
from triaxmp.numeric.notation import scientific
from triaxmp.problems.common.domains import plain_names
from triaxmp.studies.arithmetic.formats import Format
from triaxmp.studies.cases import Case, as_fractions, case_text
from triaxmp.studies.methods.method import Method

_TIME_GIVEN = re.compile(r"the time ran out after (\S+) s")  # as ``TimeLimit.ran_out`` words it
_ON_SOME_BODIES = ("S12",)  # a result that is graded only on a spheroid


class Failed(AccuracyError):
    """A method gave no real result on a case. The message says why."""


class Setting(NamedTuple):
    """How a case is run. Only an integrator has steps."""

    method: Method
    format: Format
    steps: int = 0

    def __str__(self) -> str:
        run = f"{self.method.name} at {self.format.heading}"
        return f"{run} and {counted(self.steps, 'step')}" if self.steps else run


class Outcome(NamedTuple):
    """How one case went. ``errors`` starts with the true error, and is empty after a ``failure``.

    ``remarks`` holds what else the trial has told, for its subject.
    """

    case: Case
    setting: Setting
    errors: list[Decimal]
    failure: str
    remarks: dict[str, Any]

    @property
    def results(self) -> list[str]:
        """The names of the results that were graded, where a method may leave some out."""
        names: str = self.remarks.get("results", "")
        return names.split()

    def case_on(self, ellipsoid: Ellipsoid) -> Any:
        """The case as a study on that ellipsoid takes it."""
        values = as_fractions(self.case.values)
        return values if self.case.ellipsoid == ellipsoid else Case(self.case.ellipsoid, values)


class Tally:
    """The outcomes of one setting so far. ``largest`` has the largest of each of their errors.

    An answer that lacks a result which another answer has is a failure, whichever of them came first.
    If the first failure is such a one, ``fuller`` is that other answer.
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
        self._seconds_given: set[float] = set()  # to the calls that ran out of time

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
        """A result that is new makes a failure of every answer so far."""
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
            if time_given := _TIME_GIVEN.match(outcome.failure):
                self._seconds_given.add(float(time_given[1]))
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
        """A failure is never hidden behind the errors of the other cases."""
        return [None] * count if self.failures else self.largest[:count]

    def note_of_failures(self, ellipsoid: Ellipsoid) -> str:
        first = self.shown
        count = f"{self.failures:,} of {self.cases:,}"
        case = case_text(first.case_on(ellipsoid))
        note = f"{first.setting} failed on {count}, first on {case}: {first.failure}"
        if self._seconds_given - {float(given) for given in _TIME_GIVEN.findall(first.failure)}:
            least = min(self._seconds_given)
            note += f". Of the calls that ran out of time, one was given only {least:g} s"
        if self.worst:
            error, case = scientific(self.largest[0]), case_text(self.worst.case_on(ellipsoid))
            note += f". The largest error of the others is {error}, on {case}"
        return note + "."
