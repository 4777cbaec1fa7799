"""Whether rows that fail would pass if their inputs were rounded to floats."""

import time
from bisect import insort
from collections.abc import Mapping
from decimal import Decimal
from itertools import takewhile
from typing import NamedTuple

from triaxmp.errors import counted
from triaxmp.grading import hints
from triaxmp.grading.inputs import FLOAT_TYPES, FloatType
from triaxmp.grading.misses import Answer, grade
from triaxmp.grading.report import Grade, worst_first
from triaxmp.numeric.types import Number

_MOST_BAD_ROWS = 100
_MOST_GOOD_ROWS = 10  # that show whether rounding does harm
_MOST_SECONDS = 2  # for one type of float on the bad rows, and again on the good ones


class _Row(NamedTuple):
    grade: Grade
    answer: Answer
    unit_sizes: Mapping[str, Number]


class InputTrials:
    """Keeps the worst of a run's bad rows and a few good ones, to grade them again on rounded inputs.

    A row is bad if it is beyond the tolerance or, without one, has far fewer correct digits than
    it is written with. Inputs that were rounded already can still change in a narrower type.
    """

    def __init__(self, tolerance: Decimal | None) -> None:
        self._tolerance = tolerance
        self._bad_count = 0
        self._bad: list[_Row] = []
        self._good: list[_Row] = []

    def _is_bad(self, answer: Answer, miss: Decimal, digits: float) -> bool:
        if self._tolerance is None:
            return hints.is_suspect(hints.Graded(digits, answer))
        return miss > self._tolerance

    def add(self, graded: Grade, answer: Answer, unit_sizes: Mapping[str, Number]) -> None:
        row = _Row(graded, answer, unit_sizes)
        if self._is_bad(answer, graded.miss, graded.correct_digits):
            self._bad_count += 1
            insort(self._bad, row, key=lambda row: worst_first(row.grade))
            del self._bad[_MOST_BAD_ROWS:]
        elif len(self._good) < _MOST_GOOD_ROWS:
            self._good.append(row)

    def _changes_verdict(self, row: _Row, float_type: FloatType) -> bool:
        """Whether rounding makes a bad row good, or a good one bad. A slow row is not tried."""
        answer = row.answer.with_rounded_inputs(float_type, row.unit_sizes)
        if answer == row.answer or hints.is_too_long(answer):
            return False
        was_bad = self._is_bad(row.answer, row.grade.miss, row.grade.correct_digits)
        result = grade(answer)
        if "error" in result:
            return not was_bad
        return was_bad != self._is_bad(answer, Decimal(result["miss"]), result["digits"])

    def _try(self, rows: list[_Row], float_type: FloatType) -> list[bool]:
        """Whether each row's verdict changes, for as many rows as there is time for."""
        deadline = time.monotonic() + _MOST_SECONDS
        in_time = takewhile(lambda _: time.monotonic() < deadline, rows)
        return [self._changes_verdict(row, float_type) for row in in_time]

    def hint(self) -> str | None:
        """A sentence on the type of float that corrects the most rows, if it harms fewer, or None."""
        best: tuple[FloatType, list[bool]] | None = None
        for float_type in FLOAT_TYPES.values():
            corrected = self._try(self._bad, float_type)
            if sum(corrected) <= (sum(best[1]) if best else 0):
                continue
            if sum(corrected) > sum(self._try(self._good, float_type)):
                best = float_type, corrected
                if all(corrected):
                    break
        return None if best is None else self._described(*best)

    def _described(self, float_type: FloatType, corrected: list[bool]) -> str:
        has_tolerance = self._tolerance is not None
        fault = "beyond the tolerance" if has_tolerance else "with few correct digits"
        cure = "pass" if has_tolerance else "be accurate"
        rows = counted(len(corrected), "row" if len(corrected) == self._bad_count else "worst row")
        share = "the one row" if self._bad_count == 1 else f"{sum(corrected):,} of the {rows}"
        return (
            f"{share} {fault} would {cure} with --inputs {float_type.name}, "
            "which is for a program that reads its inputs as such floats"
        )
