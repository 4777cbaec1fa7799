"""Running methods on many cases through the batch runner. Every study but ``explain`` does that.

Tasks and results are plain JSON values, so that a journal can store them. A task is a list: the squares of
the semi-axes and the values of a case, both as exact text, and then the setting as ``Subject.in_task``
writes it. A result is one of these:

- a list of the errors as text, which may end with a mapping of remarks;
- a string, which says why the method failed;
- a mapping with the ``failure`` and the ``seconds_allowed``, if the method ran out of time.
"""

import warnings
from collections import deque
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import replace
from decimal import Decimal
from functools import lru_cache
from itertools import chain, islice
from typing import Any, Self

from gmpy2 import mpq

from triaxmp.batch.progress import progress_bar
from triaxmp.batch.runner import Batched, Runner
from triaxmp.ellipsoid import Ellipsoid
from triaxmp.errors import InputError, quoted
from triaxmp.numeric.precision import whole_number
from triaxmp.paper.runge_kutta import MAX_STEPS
from triaxmp.studies.arithmetic.formats import NATIVE, Format, formats_of
from triaxmp.studies.arithmetic.rounding import running
from triaxmp.studies.cases import Case
from triaxmp.studies.failures import Failed, TimedOut
from triaxmp.studies.faithfulness import UnfaithfulCopyWarning, copy_mismatch
from triaxmp.studies.float_advice import InexactFloatWarning, float_notes
from triaxmp.studies.measurements import size_text
from triaxmp.studies.methods.method import Method
from triaxmp.studies.outcomes import Outcome, Setting, Tally
from triaxmp.studies.places import level_of_caller
from triaxmp.studies.runners.choice import runner_for
from triaxmp.studies.subjects.base import Results, Subject, Trial

DEFAULT_STEPS = 100
DEFAULT_PRECISION = 18
_COMPARED_CASES = 12  # on this many first cases, a copy of a function is compared with the original


@lru_cache(maxsize=64)
def _ellipsoid(*squares: str) -> Ellipsoid:
    return Ellipsoid.from_squares(*map(mpq, squares))


def _result(trial: Trial, results: Results | Failed) -> list[Any] | str | dict[str, Any]:
    try:
        if isinstance(results, Failed):
            raise results
        errors = trial.errors(results)
    except TimedOut as failure:
        return {"failure": str(failure), "seconds_allowed": failure.seconds}
    except Failed as failure:
        return str(failure)
    texts = ["inf" if error == float("inf") else size_text(error) for error in errors]
    notes = float_notes(trial)
    remarks = trial.remarks | {"floats": notes} if notes else trial.remarks
    return [*texts, remarks] if remarks else texts


class Work:
    """Computes the results of tasks, in any process. ``settings`` maps a task's last items to its setting."""

    def __init__(self, subject: Subject, settings: dict[tuple[Any, ...], Setting]) -> None:
        self._subject = subject
        self._settings = settings

    def _trial(self, task: Sequence[Any]) -> Trial:
        squares, values, *setting = task
        case = Case(_ellipsoid(*squares), list(map(mpq, values)))
        return self._subject.trial(self._settings[tuple(setting)], case)

    def of_many(self, tasks: Sequence[Any]) -> list[Any]:
        by_setting: dict[Setting, list[Trial]] = {}
        trials = list(map(self._trial, tasks))
        for trial in trials:
            by_setting.setdefault(trial.setting, []).append(trial)
        results: dict[Trial, Results | Failed] = {}
        for (method, format, _), own in by_setting.items():
            results.update(zip(own, runner_for(method, format).results_of_many(own), strict=True))
        return [_result(trial, results[trial]) for trial in trials]

    def of_one(self, task: Sequence[Any]) -> Any:
        return self.of_many([task])[0]


def chosen_formats(precision: Any, usual: Any, methods: Sequence[Method]) -> list[Format]:
    """The formats that are asked for. By default a method without ``ctx`` runs natively."""
    if precision is not None:
        return formats_of(precision)
    return formats_of(usual) if any(method.has_ctx for method in methods) else [NATIVE]


def checked_steps(subject: Subject, steps: Any) -> int:
    """The count of an integrator's steps, and 0 for any other subject."""
    return whole_number(steps, "steps", 1, MAX_STEPS) if subject.has_steps else 0


def single_setting(subject: Subject, method: Method, precision: Any, steps: Any) -> Setting:
    """The setting of a study that has only one."""
    format, *others = chosen_formats(precision, DEFAULT_PRECISION, [method])
    if others:
        raise InputError(f"precision = {quoted(precision)}: this study takes only one")
    return Setting(method, format, checked_steps(subject, steps))


def settings_of(
    methods: Sequence[Method], formats: Sequence[Format], step_counts: Sequence[int]
) -> list[Setting]:
    """Each method at each precision and step count. Beside other methods, a program runs only natively."""
    settings = []
    for method in methods:
        is_confined = method.is_program and any(other.has_ctx for other in methods)
        own = [NATIVE] if method.is_program and (NATIVE in formats or is_confined) else formats
        settings += [Setting(method, format, steps) for format in own for steps in step_counts]
    return settings


class Study:
    """Runs the cases of one subject. Use it in a ``with`` block, whose end stops any child processes.

    ``mismatches`` has a message for each method whose copy of its source does not behave like the original.
    """

    def __init__(self, subject: Subject, runner: Runner | None) -> None:
        if running.arithmetic:
            raise InputError(
                "a study cannot run inside a method that is being studied, or as its source is loaded"
            )
        self.subject = subject
        self.mismatches: dict[Method, str] = {}
        self._runner = runner or Runner()
        self._methods: set[Method] = set()
        self._compared: set[tuple[Method, Case]] = set()
        self._warned: set[str] = set()
        self._advance_bar: Callable[[], None] | None = None

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: Any) -> None:
        for method in self._methods:
            for runner in method.runners.values():
                runner.close()

    @contextmanager
    def one_progress_bar(self, total: int | None) -> Iterator[None]:
        """Count all the runs of this block in one progress bar, if the runner shows any."""
        runner = self._runner
        if not runner.progress:
            yield
            return
        self._runner = replace(runner, progress=False)
        try:
            with progress_bar(total) as self._advance_bar:
                yield
        finally:
            self._runner = runner
            self._advance_bar = None

    def checked_case(self, methods: Iterable[Method], given: Any) -> Case:
        """An exact case, from one as the user gives it."""
        ellipsoid, values = given if isinstance(given, Case) else (self.subject.ellipsoid, given)
        for method in methods:
            values = self.subject.checked_case(method, ellipsoid, values)
        return Case(ellipsoid, tuple(values))

    def warn_of_floats(self, notes: Iterable[str]) -> None:
        for note in notes:
            if note not in self._warned:
                self._warned.add(note)
                warnings.warn(note, InexactFloatWarning, stacklevel=level_of_caller())

    def _copied_methods(self, setting: Setting) -> list[Method]:
        rounded = [] if setting.format.is_native else [setting.method]
        used = [*rounded, self.subject.reference_method(setting.method)]
        return [method for method in used if method and not method.has_ctx]

    def compare_copies(self, setting: Setting, case: Case) -> None:
        """Compare each copy of source that a setting needs with its original, and warn if they differ."""
        for method in self._copied_methods(setting):
            if method in self.mismatches or (method, case) in self._compared:
                continue
            self._methods.add(method)
            self._compared.add((method, case))
            if mismatch := copy_mismatch(self.subject, setting._replace(method=method), case):
                self.mismatches[method] = mismatch
                warnings.warn(mismatch, UnfaithfulCopyWarning, stacklevel=level_of_caller())

    def notes(self) -> list[str]:
        return [f"Warning: {mismatch}." for mismatch in self.mismatches.values()]

    def _run(
        self,
        settings: Sequence[Setting],
        runs: Iterable[tuple[Setting, Case]],
        total: int | None,
        runner: Runner,
    ) -> Iterator[Outcome]:
        """The outcome of each run, in order. Only the tasks that are being computed are held in memory."""
        parts = {}
        for setting in settings:
            label = setting.method.identity if runner.journal else setting.method.name
            parts[setting] = self.subject.in_task(setting, label)
            self._methods.add(setting.method)
        sent: deque[tuple[Setting, Case]] = deque()

        def tasks() -> Iterator[list[Any]]:
            for setting, case in runs:
                sent.append((setting, case))
                texts = [
                    list(map(str, numbers)) for numbers in (case.ellipsoid.squares, case.values)
                ]
                yield [*texts, *parts[setting]]

        work = Work(self.subject, {tuple(part): setting for setting, part in parts.items()})
        size = max(runner_for(setting.method, setting.format).batch_size for setting in settings)
        each = Batched(work.of_many, size) if size > 1 else work.of_one
        for _, result in runner.map(each, tasks(), total):
            setting, case = sent.popleft()
            outcome = self.subject.outcome(case, setting, result)
            self.warn_of_floats(outcome.remarks.get("floats", ()))
            if self._advance_bar:
                self._advance_bar()
            yield outcome

    def outcomes(
        self,
        settings: Sequence[Setting],
        cases: Iterable[Any],
        total: int | None,
        is_recorded: bool = False,
    ) -> Iterator[Outcome]:
        """Run each case in each setting.

        ``is_recorded`` stores the results in the journal: do that only once.
        """
        methods = dict.fromkeys(setting.method for setting in settings)
        checked = (self.checked_case(methods, given) for given in cases)
        first = list(islice(checked, _COMPARED_CASES))
        if not first:
            raise InputError("cases: give at least one case")
        for setting in settings:
            runner_for(setting.method, setting.format)  # raises if the two do not go together
            for case in first:
                self.compare_copies(setting, case)
        runs = ((setting, case) for case in chain(first, checked) for setting in settings)
        runner = self._runner if is_recorded else replace(self._runner, journal=None)
        return self._run(settings, runs, total and total * len(settings), runner)

    def rerun(self, runs: Sequence[tuple[Setting, Case]], is_local: bool = False) -> list[Outcome]:
        """Run some checked cases again in new settings. With ``is_local`` that is done in this process."""
        if not runs:
            return []
        settings = list(dict.fromkeys(setting for setting, _ in runs))
        runner = Runner() if is_local else replace(self._runner, journal=None)
        return list(self._run(settings, runs, len(runs), runner))

    def tally(self, setting: Setting, cases: Iterable[Any], total: int | None = None) -> Tally:
        tally = Tally()
        for outcome in self.outcomes([setting], cases, total):
            tally.add(outcome)
        return tally

    def examine(self, tally: Tally) -> Decimal | None:
        """Compare any copy of source on the worst cases too, and return the worst's best possible error."""
        for outcome in filter(None, (tally.first_failure, tally.worst)):
            self.compare_copies(outcome.setting, outcome.case)
        shown = tally.shown
        best = self.subject.trial(shown.setting, shown.case).best_possible(shown.remarks)
        return None if best is None else Decimal(size_text(best))
