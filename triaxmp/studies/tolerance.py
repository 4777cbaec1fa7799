"""How many bits a method needs for a tolerance."""

from collections.abc import Iterable, Sequence
from dataclasses import replace
from decimal import Decimal
from typing import Any

from triaxmp.batch.runner import Runner
from triaxmp.ellipsoid import Ellipsoid, checked_ellipsoid
from triaxmp.errors import AccuracyError, InputError, quoted
from triaxmp.files.writers.tables import Table
from triaxmp.numeric.exact import exact
from triaxmp.numeric.notation import scientific
from triaxmp.numeric.precision import MAX_DIGITS, precision_bits, precision_digits
from triaxmp.numeric.types import Value
from triaxmp.studies.cases import Ranges, case_text, chosen_cases
from triaxmp.studies.explanation import DEFAULT_STEPS, checked_steps, trial_of
from triaxmp.studies.measurements import EARTH
from triaxmp.studies.methods.choosing import Method, MethodChoice, method_of
from triaxmp.studies.sweep import Row, cell, sweep
from triaxmp.studies.trials import Failed

CONFIRMING_BITS = 4  # the precisions above the answer that must do too
_FIRST_BITS, _LEAST_BITS = 16, 2
_HOPELESS_BITS = 1024  # from which a failure is not put down to the precision


class BitsSearch:
    """The search for one method's bits. ``rows`` has a sweep's row for each precision that was run."""

    def __init__(
        self,
        method: Method,
        tolerance: Value,
        ellipsoid: Ellipsoid,
        cases: Sequence[Any],
        steps: int,
        runner: Runner | None,
    ) -> None:
        if (limit := exact(tolerance, "tolerance")) <= 0:
            raise InputError(f"tolerance = {quoted(tolerance)}: must be positive")
        self.method, self.tolerance = method, Decimal(scientific(limit, 20))
        self.ellipsoid, self._cases, self.steps = ellipsoid, cases, steps
        self._runner = replace(runner or Runner(), journal=None)
        self._culprit: Row | None = None  # the latest row that missed the tolerance
        self.rows: dict[int, Row] = {}

    def _row(self, bits: int, cases: Sequence[Any], runner: Runner | None) -> Row:
        options: dict[str, Any] = {"methods": [self.method], "ellipsoid": self.ellipsoid}
        kind = self.method.kind
        return sweep(kind, f"{bits}b", self.steps, cases=cases, runner=runner, **options).rows[0]

    def row(self, bits: int) -> Row:
        if bits not in self.rows:
            self.rows[bits] = self._row(bits, self._cases, self._runner)
        return self.rows[bits]

    def _misses(self, row: Row) -> bool:
        if row.error is not None and row.error <= self.tolerance:
            return False
        self._culprit = row
        return True

    def _is_enough(self, bits: int) -> bool:
        """The case that missed last time often misses again, which spares the others."""
        if self._culprit and self._misses(self._row(bits, [self._culprit.worst_case], None)):
            return False
        return not self._misses(self.row(bits))

    def _truncation(self, case: Any, bits: int) -> Decimal:
        """A case's error at unlimited precision, or 0 where that cannot be told."""
        trial = trial_of(self.method, self.ellipsoid, case, self.steps)
        try:
            return Decimal(scientific(trial.truncation(bits, trial.unlimited(bits)[0]), 6))
        except Failed:
            return Decimal(0)

    def _check_hope(self, bits: int) -> None:
        """Raise if no precision can mend the case that has just missed the tolerance at these bits."""
        assert self._culprit
        case, failure = self._culprit.worst_case, self._culprit.failure
        hopeless = f"no precision is enough for {self.method.name}"
        if failure and bits >= _HOPELESS_BITS:
            raise AccuracyError(f"{hopeless}: on {case_text(case)} at {bits:,} bits, {failure}")
        if not failure and (left := self._truncation(case, bits)) > self.tolerance:
            raise AccuracyError(
                f"{hopeless}: truncation is the cause. On {case_text(case)} it leaves an error of "
                f"{scientific(left)} at unlimited precision"
            )
        if 2 * bits > precision_bits(MAX_DIGITS):
            cause = f"it still misses on {case_text(case)}"
            raise AccuracyError(f"{hopeless}, up to {bits:,} bits: {cause}")

    def bits(self) -> int:
        """Double until it is enough, bisect, and start again above any precision that does not confirm it."""
        low, high = _LEAST_BITS - 1, _FIRST_BITS
        while not self._is_enough(high):
            self._check_hope(high)
            low, high = high, 2 * high
        while high - low > 1:
            middle = (low + high) // 2
            low, high = (low, middle) if self._is_enough(middle) else (middle, high)
        bits = high
        while bits <= high + CONFIRMING_BITS:
            if not self._is_enough(bits):
                self._check_hope(bits)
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
        row, fewer = search.row(bits), search.row(bits - 1).error if bits > _LEAST_BITS else None
        rows.append([*own, bits, precision_digits(bits), row.error, fewer, row.worst_case])
    columns = ["method", "steps", "bits", "digits", "error", "with_one_bit_fewer", "worst_case"]
    cells = [list(map(cell, row)) for row in rows]
    if not searches[0].steps:
        columns, *cells = ([row[0], *row[2:]] for row in (columns, *cells))
    rule = f"These bits are enough, and so are the next {CONFIRMING_BITS}. One bit fewer is not."
    title = f"Bits for an error within {scientific(searches[0].tolerance)}"
    return Table(title, columns, cells, [rule, *notes]), not notes


def bits_needed(
    kind: str,
    method: MethodChoice,
    tolerance: Value,
    *,
    ellipsoid: Ellipsoid = EARTH,
    cases: Iterable[Any] | None = None,
    groups: Sequence[int | str] | int | str | None = None,
    sample: int | None = None,
    steps: int = DEFAULT_STEPS,
    ranges: Ranges | None = None,
    seed: int = 0,
    runner: Runner | None = None,
) -> int:
    """The bits from which a sweep's error is within a tolerance. Cases are chosen as in ``sweep``.

    The error does not fall steadily. So the answer is a count of bits that is enough, as are the next
    four, while one bit fewer is not. It raises ``AccuracyError`` if no precision is enough.

    >>> bits_needed("conversion", "exact", "1e-3", cases=[(30, 0)])
    89
    """
    chosen, ellipsoid = method_of(kind, method), checked_ellipsoid(ellipsoid)
    listed = list(chosen_cases(chosen, ellipsoid, cases, groups, sample, ranges, seed).values)
    steps = checked_steps(kind, steps)
    return BitsSearch(chosen, tolerance, ellipsoid, listed, steps, runner).bits()
