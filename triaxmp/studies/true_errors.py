"""The errors of methods on many cases, through the batch runner.

A task is the squares of the semi-axes and a case, both as exact text, and then a ``Setting``. Its
result is why the method failed, or else its errors as text, perhaps followed by a mapping of remarks.
"""

import warnings
from collections import deque
from collections.abc import Iterable, Iterator, Mapping, Sequence
from decimal import Decimal
from functools import lru_cache, partial
from typing import Any, NamedTuple

from gmpy2 import mpq

from triaxmp.batch.runner import Runner
from triaxmp.ellipsoid import Ellipsoid
from triaxmp.errors import InputError
from triaxmp.studies.cases import Case, as_fractions, check_fit, checked_case
from triaxmp.studies.measurements import figure
from triaxmp.studies.methods.choosing import Method
from triaxmp.studies.trials import DIVERGED, TRIALS, Failed, Trial


class InexactFloatWarning(UserWarning):
    """A method computes with a float that is not the number it looks like."""


class Setting(NamedTuple):
    """How a case is run. Only a geodesic has steps."""

    method: Method
    bits: int
    steps: int = 0

    def in_task(self, label: str) -> list[Any]:
        """This setting as part of a task. ``label`` names the method, but for RK4, as in stored runs."""
        if self.method.kind != "geodesic":
            return [label, self.bits]
        return [self.bits, self.steps] if label == "rk4" else [self.bits, self.steps, label]


class Outcome(NamedTuple):
    """How one case went. ``errors`` starts with the true error, and is empty after a ``failure``."""

    case: Case
    setting: Setting
    errors: list[Decimal]
    failure: str
    evaluations: int

    def case_on(self, ellipsoid: Ellipsoid) -> Any:
        """The case as a study on that ellipsoid takes it."""
        values = as_fractions(self.case.values)
        return values if self.case.ellipsoid == ellipsoid else Case(self.case.ellipsoid, values)


@lru_cache(maxsize=64)
def _ellipsoid(*squares: str) -> Ellipsoid:
    return Ellipsoid.from_squares(*map(mpq, squares))


def float_notes(trial: Trial) -> list[str]:
    """A warning for each line of the method that has an inexact float."""
    by_place = {place: value for value, place in reversed(trial.floats.items())}
    return [
        f'the method {trial.method.name} has a float of only 53 bits at {place}; write ctx.mpf("{value!r}") '
        "for that decimal, or use whole numbers and the constants of ctx"
        for place, value in sorted(by_place.items())
    ]


def warn_of_floats(notes: Iterable[str]) -> None:
    for note in notes:
        warnings.warn(note, InexactFloatWarning, stacklevel=2)


def errors_of(methods: Mapping[str, Method], task: Sequence[Any]) -> list[Any] | str:
    """The result of a task. ``methods`` has them by their labels."""
    squares, case, *setting = task
    if isinstance(setting[0], str):
        (label, bits), steps = setting, 0
    else:
        (bits, steps), label = setting[:2], setting[2] if setting[2:] else "rk4"
    method = methods[label]
    trial = TRIALS[method.kind](method, _ellipsoid(*squares), list(map(mpq, case)), steps)
    try:
        errors = list(map(figure, trial.errors(bits)))
    except Failed as failure:
        return str(failure)
    remarks = {"evaluations": trial.evaluations, "floats": float_notes(trial)}
    return [*errors, remarks] if any(remarks.values()) else errors


def _outcome(case: Case, setting: Setting, result: Any) -> tuple[Outcome, list[str]]:
    """An outcome and its notes on floats. A release stored None for a failure, and no remarks."""
    if not isinstance(result, list):
        usual = DIVERGED if setting.steps else "it gave a NaN"
        return Outcome(case, setting, [], result or usual, 0), []
    remarks = result[-1] if isinstance(result[-1], dict) else {}
    errors = [Decimal(text) for text in result if isinstance(text, str)]
    evaluations = remarks.get("evaluations", 4 * setting.steps)
    return Outcome(case, setting, errors, "", evaluations), remarks.get("floats", [])


def outcomes(
    settings: Sequence[Setting],
    ellipsoid: Ellipsoid,
    cases: Iterable[Any],
    total: int | None,
    runner: Runner | None,
) -> Iterator[Outcome]:
    """Each case in each setting. Only the tasks in flight are held, however many cases there are."""
    runner, kind = runner or Runner(), settings[0].method.kind
    methods = dict.fromkeys(setting.method for setting in settings)
    labels = {method: method.identity if runner.journal else method.name for method in methods}
    sent: deque[tuple[Case, Setting]] = deque()

    def tasks() -> Iterator[list[Any]]:
        for given in cases:
            own, values = given if isinstance(given, Case) else (ellipsoid, given)
            squares, case = list(map(str, own.squares)), checked_case(own, kind, values)
            for method in methods:
                check_fit(method, case)
            for setting in settings:
                sent.append((Case(own, case), setting))
                yield [squares, case, *setting.in_task(labels[setting.method])]

    work = partial(errors_of, {label: method for method, label in labels.items()})
    told, is_empty = set[str](), True
    for _, result in runner.map(work, tasks(), total * len(settings) if total else None):
        outcome, notes = _outcome(*sent.popleft(), result)
        warn_of_floats(note for note in notes if note not in told)
        told.update(notes)
        is_empty = False
        yield outcome
    if is_empty:
        raise InputError("cases: give at least one")
