"""How many bits a method needs for a tolerance."""

from collections.abc import Iterable, Sequence
from decimal import Decimal
from typing import Any

from triaxmp.batch.runner import Runner
from triaxmp.ellipsoid import Ellipsoid
from triaxmp.errors import AccuracyError, InputError, quoted
from triaxmp.files.writers.tables import Table
from triaxmp.numeric.exact import exact
from triaxmp.numeric.notation import scientific
from triaxmp.numeric.precision import MAX_DIGITS, precision_bits, precision_digits
from triaxmp.numeric.types import Value
from triaxmp.studies.arithmetic.formats import Format
from triaxmp.studies.case_choice import CaseChoice
from triaxmp.studies.cases import Cases, Groups, Ranges, case_text
from triaxmp.studies.measurements import EARTH
from triaxmp.studies.methods.choosing import MethodChoice, method_of
from triaxmp.studies.methods.method import Method
from triaxmp.studies.outcomes import Failed, Outcome, Setting, Tally
from triaxmp.studies.rows import cell
from triaxmp.studies.study import DEFAULT_STEPS, Study, checked_steps
from triaxmp.studies.subjects.known import subject_of
from triaxmp.studies.unlimited import unlimited

CONFIRMING_BITS = 4  # the precisions above the answer that must do too
_FIRST_BITS = 16
_FIRST_BITS_FROM_ABOVE = 64
_STEP_DOWN = 8
_LEAST_BITS = 2
_UNREACHABLE_BITS = 1024  # from which a failure is not put down to the precision
_MOST_STORED_CASES = 5000  # more are drawn anew for each precision


def checked_tolerance(tolerance: Value) -> Decimal:
    if (limit := exact(tolerance, "tolerance")) <= 0:
        raise InputError(f"tolerance = {quoted(tolerance)}: must be positive")
    return Decimal(scientific(limit, 20))


def repeatable(study: Study, method: Method, choice: CaseChoice) -> CaseChoice:
    """A choice that gives the same cases each time that it is asked."""
    values, total, _ = choice.chosen(study.subject, method)
    if choice.cases is None and total and total > _MOST_STORED_CASES:
        return choice
    return CaseChoice(values if isinstance(values, Sequence) else list(values))


class BitsSearch:
    """The search for one method's bits. ``tallies`` has one for each precision that was run in full."""

    def __init__(
        self, study: Study, method: Method, steps: int, tolerance: Value, choice: CaseChoice
    ) -> None:
        self.method = method
        self.steps = steps
        self.tolerance = checked_tolerance(tolerance)
        self.tallies: dict[Setting, Tally] = {}
        self.study = study
        self._choice = choice
        self._last_miss: Outcome | None = None  # the worst case of the latest run that missed

    def _setting(self, bits: int) -> Setting:
        return Setting(self.method, Format(bits), self.steps)

    def tally(self, bits: int) -> Tally:
        setting = self._setting(bits)
        if setting not in self.tallies:
            cases: Cases = self._choice.chosen(self.study.subject, self.method)
            self.tallies[setting] = self.study.tally(setting, cases.values, cases.total)
        return self.tallies[setting]

    def _misses(self, outcome: Outcome) -> bool:
        if not outcome.failure and outcome.errors[0] <= self.tolerance:
            return False
        self._last_miss = outcome
        return True

    def _is_enough(self, bits: int) -> bool:
        """The case that missed last time often misses again, which spares the others."""
        if self._last_miss:
            again = self.study.rerun([(self._setting(bits), self._last_miss.case)], is_local=True)
            if self._misses(again[0]):
                return False
        return not self._misses(self.tally(bits).shown)

    def _truncation(self, outcome: Outcome) -> Decimal:
        """A case's error at unlimited precision, or 0 where that cannot be told."""
        trial = self.study.subject.trial(outcome.setting, outcome.case)
        try:
            return Decimal(scientific(trial.truncation(unlimited(trial)[0]), 6))
        except Failed:
            return Decimal(0)

    def _check_reachable(self, bits: int) -> None:
        """Raise if no precision can mend the case that has just missed the tolerance at these bits."""
        missed = self._last_miss
        assert missed
        case = case_text(missed.case_on(self.study.subject.ellipsoid))
        unreachable = f"no precision is enough for {self.method.name}"
        if missed.failure and bits >= _UNREACHABLE_BITS:
            raise AccuracyError(f"{unreachable}: on {case} at {bits:,} bits, {missed.failure}")
        if not missed.failure and (left := self._truncation(missed)) > self.tolerance:
            raise AccuracyError(
                f"{unreachable}: truncation is the cause. On {case} it leaves an error of "
                f"{scientific(left)} at unlimited precision"
            )
        if 2 * bits > precision_bits(MAX_DIGITS):
            raise AccuracyError(f"{unreachable}, up to {bits:,} bits: it still misses on {case}")

    def _bracket(self) -> tuple[int, int]:
        """A count of bits that is not enough, and a higher one that is.

        Where the truth is that of the rounded inputs, a few bits can round a hard case into an easy
        one. So that search begins high, and goes down in small steps.
        """
        is_from_above = self.study.subject.measures_rounded_problem
        low = _LEAST_BITS - 1
        high = _FIRST_BITS_FROM_ABOVE if is_from_above else _FIRST_BITS
        while not self._is_enough(high):
            self._check_reachable(high)
            low, high = high, 2 * high
        while is_from_above and low < _FIRST_BITS_FROM_ABOVE and high - _STEP_DOWN > low:
            if self._is_enough(high - _STEP_DOWN):
                high -= _STEP_DOWN
            else:
                low = high - _STEP_DOWN
        return low, high

    def bits(self) -> int:
        """Bisect a bracket, and start again above any precision that does not confirm the result."""
        low, high = self._bracket()
        while high - low > 1:
            middle = (low + high) // 2
            low, high = (low, middle) if self._is_enough(middle) else (middle, high)
        bits = high
        while bits <= high + CONFIRMING_BITS:
            if not self._is_enough(bits):
                self._check_reachable(bits)
                high = bits + 1
            bits += 1
        return high


def tolerance_table(searches: Sequence[BitsSearch]) -> tuple[Table, bool]:
    """The outcome of each search, and whether some precision is enough for all."""
    rows, notes = [], []
    for search in searches:
        own: list[Any] = [search.method.name, search.steps or None]
        try:
            bits = search.bits()
        except AccuracyError as error:
            rows.append([*own, *[None] * 5])
            notes.append(f"{error}.")
            continue
        worst = search.tally(bits).shown
        with_fewer = search.tally(bits - 1).errors(1)[0] if bits > _LEAST_BITS else None
        case = worst.case_on(search.study.subject.ellipsoid)
        rows.append([*own, bits, precision_digits(bits), worst.errors[0], with_fewer, case])
    columns = ["method", "steps", "bits", "digits", "error", "with_one_bit_fewer", "worst_case"]
    cells = [list(map(cell, row)) for row in rows]
    if not searches[0].steps:
        columns, *cells = ([row[0], *row[2:]] for row in (columns, *cells))
    rule = f"These bits are enough, and so are the next {CONFIRMING_BITS}. One bit fewer is not."
    title = f"Bits for an error within {scientific(searches[0].tolerance)}"
    return Table(title, columns, cells, [rule, *searches[0].study.notes(), *notes]), not notes


def bits_needed(
    kind: str,
    method: MethodChoice,
    tolerance: Value,
    *,
    ellipsoid: Ellipsoid = EARTH,
    cases: Iterable[Any] | None = None,
    groups: Groups | None = None,
    sample: int | None = None,
    steps: int = DEFAULT_STEPS,
    ranges: Ranges | None = None,
    seed: int = 0,
    runner: Runner | None = None,
    system: str = "ellipsoidal",
    timeout: float | None = None,
    truth: MethodChoice | None = None,
    measure: str | None = None,
) -> int:
    """The bits from which a sweep's error is within a tolerance.

    The error does not fall steadily. So the answer is a count of bits that is enough, as are the next
    four, while one bit fewer is not.

    Parameters
    ----------
    kind, ellipsoid, cases, groups, sample, ranges, seed, runner, system, timeout, truth, measure
        As in ``triaxmp.sweep``.
    method : function or str
        One method, as ``triaxmp.sweep`` takes them. It cannot be a program.
    tolerance : number or str
        The largest error allowed: a length in the unit of the semi-axes, or a formula's error.
    steps : int
        The step count of an integrator.

    Returns
    -------
    int

    Raises
    ------
    AccuracyError
        If no precision is enough.

    Examples
    --------
    >>> bits_needed("conversion", "exact", "1e-3", cases=[(30, 0)])
    89
    """
    subject = subject_of(kind, ellipsoid, system, truth, measure, timeout)
    chosen = method_of(subject, method, timeout)
    with Study(subject, runner) as study:
        choice = repeatable(study, chosen, CaseChoice(cases, groups, sample, ranges, seed))
        return BitsSearch(study, chosen, checked_steps(subject, steps), tolerance, choice).bits()
