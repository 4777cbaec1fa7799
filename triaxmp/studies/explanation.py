"""Why a method is wrong on one case: its truncation, and each line's share of its round-off."""

import inspect
from contextlib import suppress
from dataclasses import dataclass
from decimal import Decimal
from typing import Any, NamedTuple

from triaxmp.ellipsoid import Ellipsoid
from triaxmp.files.writers.tables import Table
from triaxmp.numeric.notation import scientific
from triaxmp.numeric.precision import working
from triaxmp.numeric.types import Number, Precision
from triaxmp.studies.arithmetic.formats import Format
from triaxmp.studies.arithmetic.tracing import INPUTS, Divergence, Tracing
from triaxmp.studies.cases import case_text
from triaxmp.studies.exits import early_exit
from triaxmp.studies.float_advice import float_notes
from triaxmp.studies.measurements import EARTH, size_text
from triaxmp.studies.methods.choosing import MethodChoice, method_of
from triaxmp.studies.methods.method import Method
from triaxmp.studies.outcomes import Failed
from triaxmp.studies.places import Place, is_installed, short_path
from triaxmp.studies.runners.choice import rounding_runner
from triaxmp.studies.runners.time_limit import TimeLimit
from triaxmp.studies.study import DEFAULT_STEPS, Study, single_setting
from triaxmp.studies.subjects.base import Results, Trial
from triaxmp.studies.subjects.known import subject_of
from triaxmp.studies.unlimited import unlimited

_LEAST_SHOWN = 0.0005  # the share from which a line outside the method's own source is listed
_LEAST_SHOWN_BITS = 8
_MOST_SHOWN_OTHERS = 12  # of such lines, by their shares, and as many again by the bits they cancel


class LineShare(NamedTuple):
    """One line of source. ``share`` is the signed part of the round-off that its roundings cause.

    ``bits_cancelled`` is the most that a sum or difference on it cancels. That makes no error, but lays
    bare the earlier ones. ``cause`` is ``rounding``, or ``inputs`` for the rounding of the arguments, or
    ``branch`` for a comparison, or a loop's end, that goes another way at unlimited precision, or
    ``overflow``. The cause ``exit`` marks the decision that is to blame for the truncation.
    """

    file: str
    line: int
    source: str
    share: float
    bits_cancelled: int
    cause: str = "rounding"


@dataclass(frozen=True)
class Explanation:
    """The result of ``explain``. ``print`` shows the method's source with the figures beside it.

    ``error`` is that of a sweep. ``truncation`` is what is left of it at unlimited precision, and
    ``round_off`` how far the result is from the one there. ``lines`` has the largest share first.
    A formula without a truth has no ``truncation_is_measured``, and its 0 stands for nothing.

    Where truncation dominates, ``exit`` is the loop exit or branch that ended the work, if there is one,
    and ``truncation_past_exit`` what one more round or the other branch would leave. If there is a
    ``doubt``, the copy of the source does not behave like the function, and no figure is a fact about that.
    """

    title: str
    error: Decimal
    truncation: Decimal
    round_off: Decimal
    lines: tuple[LineShare, ...]
    listing: tuple[tuple[Place, str], ...]  # the method's own source, line by line
    truncation_is_measured: bool = True
    best_possible: Decimal | None = None
    exit: LineShare | None = None
    truncation_past_exit: Decimal | None = None
    doubt: str = ""

    def _shown_others(self) -> set[LineShare]:
        """The lines outside the method's own source that matter."""
        own = dict(self.listing)
        others = [line for line in self.lines if Place(line.file, line.line) not in own]
        large = [line for line in others if abs(line.share) >= _LEAST_SHOWN]
        cancelling = [line for line in others if line.bits_cancelled >= _LEAST_SHOWN_BITS]
        cancelling.sort(key=lambda line: -line.bits_cancelled)
        exits = [line for line in others if line is self.exit]
        return {*large[:_MOST_SHOWN_OTHERS], *cancelling[:_MOST_SHOWN_OTHERS], *exits}

    def _notes(self) -> list[str]:
        error, truncation, round_off = map(
            scientific, (self.error, self.truncation, self.round_off)
        )
        if not self.truncation_is_measured:
            notes = [f"Error {error}. Only round-off is measured, as no truth was named."]
        else:
            notes = [f"Error {error}: truncation {truncation}, round-off {round_off}."]
        if self.best_possible is not None:
            notes[0] += f" The correctly rounded answer misses by {scientific(self.best_possible)}."
        if self.truncation > self.round_off:
            verdict = "Truncation dominates, so more bits will not help."
            if self.exit and self.truncation_past_exit is not None:
                place, left = Place(*self.exit[:2]), scientific(self.truncation_past_exit)
                where = f"{short_path(place.file)}, line {place.line}"
                notes.append(f"{verdict} The work is ended at {where}.")
                notes[-1] += f" If that went the other way once, the truncation would be {left}."
            else:
                found = "No comparison was found that ends the work early"
                notes.append(f"{verdict} {found}: look at the formulas, constants and counts.")
        if self.doubt:
            return [f"Warning: {self.doubt}.", "All of this describes the copy only.", *notes]
        return notes

    def table(self) -> Table:
        """The method's own lines, and those of its helpers that matter, in the order of their files."""
        own = dict(self.listing)
        figures: dict[Place, list[LineShare]] = {place: [] for place in own}
        shown = self._shown_others()
        for line in sorted(self.lines):
            place = Place(line.file, line.line)
            if place in own or line in shown:
                figures.setdefault(place, []).append(line)
        rows = []
        for place, lines in figures.items():
            share = sum(one.share for one in lines)
            bits = max((one.bits_cancelled for one in lines), default=0)
            causes = " ".join(one.cause for one in lines if one.cause != "rounding")
            where = f"{short_path(place.file)}:{place.line}"
            text = own.get(place) or (lines[0].source if lines else "")
            rows.append([f"{share:z.3f}" if lines else "", str(bits or ""), causes, where, text])
        columns = ["share", "bits_cancelled", "cause", "line", "source"]
        return Table(self.title, columns, rows, self._notes())

    def __str__(self) -> str:
        return str(self.table())


def _listing(method: Method) -> tuple[Place, list[tuple[Place, str]]]:
    """The line that takes the method's arguments, and all its lines unless they are a library's."""
    function = inspect.unwrap(getattr(method.function, "func", method.function))
    code = getattr(function, "__code__", None) or getattr(type(function).__call__, "__code__", None)
    if code is None:
        return Place(method.name, 0), []
    head = Place(code.co_filename, code.co_firstlineno)
    lines: list[tuple[Place, str]] = []
    if is_installed(head.file) and not method.is_built_in:
        return head, lines
    with suppress(OSError):  # a function typed at a prompt has no source
        texts, first = inspect.getsourcelines(code)
        for number, text in enumerate(texts, first):
            lines.append((Place(head.file, number), text.rstrip().expandtabs(4)))
    return next((place for place, text in lines if text.lstrip().startswith("def ")), head), lines


def _line(place: Place, share: float, bits_cancelled: int, cause: str) -> LineShare:
    return LineShare(place.file, place.line, place.source, share, bits_cancelled, cause)


def _shares(
    trial: Trial, limit: Results, fine_bits: int, head: Place
) -> tuple[Number, list[LineShare]]:
    """The size of the round-off, and its parts. ``limit`` are the results at ``fine_bits``."""
    runner = rounding_runner(trial.method, trial.format)
    tracing = Tracing(runner.rounding_format, fine_bits, trial.inputs(Format(fine_bits)))
    traced = runner.payloads(trial, tracing, TimeLimit.generous())
    values = {name: number.value for name, number in traced.items()}
    shadows = {name: number.shadow for name, number in traced.items()}
    with working(fine_bits):
        size, weights = trial.round_off(values, shadows, limit)
        line_errors = tracing.errors_by_line(traced.values(), weights)
        # The shadows followed this run's branches, and the run at unlimited precision its own.
        rest = float(1 - sum(line.error for line in line_errors.values()))
    lines = []
    for place, (share, cancelled) in line_errors.items():
        at, cause = (head, "inputs") if place == INPUTS else (place, "rounding")
        lines.append(_line(at, float(share), cancelled, cause))
    if size and abs(rest) > 1e-12:
        divergence = tracing.divergence or Divergence(head, "branch")
        lines.append(_line(divergence.place, rest, 0, divergence.cause))
    return size, sorted(lines, key=lambda line: (-abs(line.share), -line.bits_cancelled))


def _decimal(value: Number | None) -> Any:
    return None if value is None else Decimal(size_text(value))


def _explanation(trial: Trial, title: str, doubt: str) -> Explanation:
    head, listing = _listing(trial.method)
    error = trial.errors(rounding_runner(trial.method, trial.format).results(trial))[0]
    limit, fine_bits = unlimited(trial)
    truncation = trial.truncation(limit)
    round_off, lines = _shares(trial, limit, fine_bits, head)
    found = early_exit(trial) if truncation > round_off else None
    exits = [_line(found.place, 0.0, 0, "exit")] if found else []
    return Explanation(
        title=title,
        error=_decimal(error),
        truncation=_decimal(truncation),
        round_off=_decimal(round_off),
        lines=(*lines, *exits),
        listing=tuple(listing),
        truncation_is_measured=trial.subject.measures_truncation,
        best_possible=_decimal(trial.best_possible(trial.remarks)),
        exit=exits[0] if exits else None,
        truncation_past_exit=_decimal(found.truncation if found else None),
        doubt=doubt,
    )


def explain(
    kind: str,
    method: MethodChoice,
    case: Any,
    precision: Precision | None = None,
    *,
    ellipsoid: Ellipsoid = EARTH,
    steps: int = DEFAULT_STEPS,
    system: str = "ellipsoidal",
    timeout: float | None = None,
    truth: MethodChoice | None = None,
    measure: str | None = None,
) -> Explanation:
    """Part a method's error on one case into truncation and round-off, and that among its lines.

    Parameters
    ----------
    kind, ellipsoid, system, timeout, truth, measure
        As in ``triaxmp.sweep``.
    method : function or str
        One method, as ``triaxmp.sweep`` takes them. It cannot be a program.
    case : sequence of numbers
        Its inputs, such as the worst case of another study.
    precision : int or str, optional
        One precision. The default is 18 digits, or "float64" for a method without ``ctx``.
    steps : int
        The step count of an integrator.

    Returns
    -------
    Explanation

    Raises
    ------
    AccuracyError
        If the method fails on the case.

    Examples
    --------
    >>> why = explain("formula", "quadratic_roots", (-10**9, 1), precision=15)
    >>> round(sum(line.share for line in why.lines), 9)
    1.0
    """
    subject = subject_of(kind, ellipsoid, system, truth, measure, timeout)
    chosen = method_of(subject, method, timeout)
    if precision is None and not chosen.has_ctx:
        precision = "float64"
    setting = single_setting(subject, chosen, precision, steps)
    rounding_runner(chosen, setting.format)  # which refuses a method that cannot be looked into
    with Study(subject, None) as study:
        exact_case = study.checked_case([chosen], case)
        study.compare_copies(setting, exact_case)
        doubt = "; ".join(study.mismatches.values())
        trial = subject.trial(setting, exact_case)
        name = f"The copy of {chosen.name}" if doubt else chosen.name
        title = f"{name} on {case_text(trial.case)} at {setting.format.heading}"
        try:
            explanation = _explanation(trial, title, doubt)
        except Failed as failure:
            raise Failed(f"{title} failed: {failure}") from None
        study.warn_of_floats(float_notes(trial))
    return explanation
