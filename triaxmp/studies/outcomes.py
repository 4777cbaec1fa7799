"""How a case is run, how that went, and the sum of many outcomes."""

from decimal import Decimal
from typing import Any, NamedTuple

from triaxmp.ellipsoid import Ellipsoid
from triaxmp.errors import AccuracyError, counted
from triaxmp.numeric.notation import scientific
from triaxmp.studies.arithmetic.formats import Format
from triaxmp.studies.cases import Case, as_fractions, case_text
from triaxmp.studies.methods.method import Method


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

    def case_on(self, ellipsoid: Ellipsoid) -> Any:
        """The case as a study on that ellipsoid takes it."""
        values = as_fractions(self.case.values)
        return values if self.case.ellipsoid == ellipsoid else Case(self.case.ellipsoid, values)


class Tally:
    """The outcomes of one setting so far. ``largest`` has the largest of each of their errors."""

    def __init__(self) -> None:
        self.cases = 0
        self.failures = 0
        self.evaluations = 0
        self.largest: list[Decimal] = []
        self.worst: Outcome | None = None  # of those that gave an answer
        self.first_failure: Outcome | None = None

    def add(self, outcome: Outcome) -> None:
        self.cases += 1
        self.evaluations = max(self.evaluations, outcome.remarks.get("evaluations", 0))
        if outcome.failure:
            self.failures += 1
            self.first_failure = self.first_failure or outcome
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
        if self.worst:
            error, case = scientific(self.largest[0]), case_text(self.worst.case_on(ellipsoid))
            note += f". The largest error of the others is {error}, on {case}"
        return note + "."
