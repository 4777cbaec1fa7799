"""The result of grading a file, and how it is shown."""

import statistics
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from decimal import Decimal
from itertools import groupby
from typing import Any, NamedTuple

from triaxmp.errors import counted
from triaxmp.files.notes import Skipped
from triaxmp.files.writers.tables import Table
from triaxmp.numeric.notation import scientific

_MOST_LISTED = 40


class Grade(NamedTuple):
    """The errors of one row. ``miss`` is the largest of all, each as a length."""

    line: int
    label: str
    length_error: Decimal
    direction_error: Decimal | None  # degrees
    miss: Decimal
    correct_digits: float


class Failure(NamedTuple):
    line: int
    label: str
    error: str


class SpreadError(NamedTuple):
    """The errors of a row's reduced length, and of the worse of its geodesic scales."""

    line: int
    reduced_length_error: Decimal | None
    scale_error: Decimal | None


class AreaError(NamedTuple):
    """The error of a row's S12, the area between its geodesic and the equator."""

    line: int
    area_error: Decimal


class Proof(NamedTuple):
    """The proof of a row's reference values. ``failure`` is empty if they are proved."""

    line: int
    failure: str


def worst_first(row: Grade) -> tuple[float, Decimal]:
    """Sorts the worst rows first."""
    return row.correct_digits, -row.miss


class Scope(NamedTuple):
    """What the grades rest on, and what they leave out."""

    ellipsoid: str
    system: str
    graded: tuple[str, ...]
    not_graded: tuple[str, ...]
    skipped: tuple[Skipped, ...]


def _spans(numbers: Iterable[int]) -> str:
    """Rising numbers as ranges.

    >>> _spans([1, 2, 3, 7])
    '1-3, 7'
    """
    runs = groupby(enumerate(numbers), key=lambda item: item[1] - item[0])
    spans = [[number for _, number in run] for _, run in runs]
    return _listed([f"{span[0]}-{span[-1]}" if span[1:] else str(span[0]) for span in spans])


def _listed(items: Sequence[str]) -> str:
    text = ", ".join(items[:_MOST_LISTED]) or "none"
    return f"{text} and {len(items) - _MOST_LISTED:,} more" if items[_MOST_LISTED:] else text


@dataclass(frozen=True)
class Report:
    """The result of ``check``. ``print`` shows the summary and the worst rows.

    A report is true if it ``passed``, so ``assert check(...)`` is a test.
    """

    problem: str
    rows: tuple[Grade, ...]
    failures: tuple[Failure, ...]
    tolerance: Decimal | None
    notes: tuple[str, ...] = ()
    scope: Scope | None = None
    spreads: tuple[SpreadError, ...] = ()
    hint: str | None = None  # other conventions or inputs that the answers would fit
    proofs: tuple[Proof, ...] = ()
    areas: tuple[AreaError, ...] = ()
    inputs: str | None = None  # the type of float to which the inputs were rounded

    def __bool__(self) -> bool:
        return self.passed

    def verdict(self, row: Grade) -> str:
        """Whether a row is within the tolerance: pass or fail, or graded if there is none."""
        if self.tolerance is None:
            return "graded"
        return "fail" if row.miss > self.tolerance else "pass"

    @property
    def beyond_tolerance(self) -> list[Grade]:
        return [row for row in self.rows if self.verdict(row) == "fail"]

    @property
    def passed(self) -> bool:
        """Whether every row could be graded, and is within the tolerance, and no proof failed."""
        return not (self.failures or self.beyond_tolerance or any(why for _, why in self.proofs))

    def worst(self, count: int = 5) -> list[Grade]:
        return sorted(self.rows, key=worst_first)[:count]

    def median(self, quantity: str) -> Decimal | float | None:
        """The median of a field of ``Grade``, ``SpreadError`` or ``AreaError``, or None if no row has it."""
        values = self._values(quantity)
        return statistics.median(values) if values else None

    def maximum(self, quantity: str) -> Decimal | float | None:
        return max(self._values(quantity), default=None)

    def _values(self, quantity: str) -> list[Any]:
        others = self.areas if quantity == "area_error" else self.spreads
        rows = self.rows if quantity in Grade._fields else others
        return [value for row in rows if (value := getattr(row, quantity)) is not None]

    def _cells(self, rows: Sequence[Grade]) -> Iterator[dict[str, str]]:
        spreads = {spread.line: spread for spread in self.spreads}
        proofs = {line: "not proved" if failure else "proved" for line, failure in self.proofs}
        areas = dict(self.areas)
        for row in rows:
            spread = spreads.get(row.line, SpreadError(row.line, None, None))
            yield {
                "line": str(row.line),
                "label": row.label,
                "length_error": _shown(row.length_error),
                "direction_error": _shown(row.direction_error),
                "reduced_length_error": _shown(spread.reduced_length_error),
                "scale_error": _shown(spread.scale_error),
                "area_error": _shown(areas.get(row.line)),
                "miss": _shown(row.miss),
                "correct_digits": f"{row.correct_digits:.1f}",
                "verdict": self.verdict(row),
            } | ({"reference": proofs.get(row.line, "")} if proofs else {})

    def all_rows(self) -> Table:
        """Every row in the order of the file, with those that could not be graded or were skipped."""
        skipped = self.scope.skipped if self.scope else ()
        rows = list(self._cells(self.rows))
        for line, label, error in self.failures:
            rows.append({"line": str(line), "label": label, "error": error, "verdict": "fail"})
        rows += [{"line": str(line), "verdict": "skipped"} for line, is_row in skipped if is_row]
        columns = ["line", "label", "length_error", "direction_error", "correct_digits"]
        columns += ["error", "miss", "verdict"]
        columns += SpreadError._fields[1:] if self.spreads else ()
        columns += ["reference"] if self.proofs else []
        columns += ["area_error"] if self.areas else []
        rows.sort(key=lambda row: int(row["line"]))
        return Table("", columns, [[row.get(name, "") for name in columns] for row in rows])

    def statement(self) -> list[tuple[str, str]]:
        """What was graded, on which ellipsoid and in which system, and what was not."""
        if (scope := self.scope) is None:
            return []
        like_rows = [line for line, is_row in scope.skipped if is_row]
        skipped = _spans(line for line, _ in scope.skipped)
        if like_rows:
            skipped += f"; like rows, but for a #: {_spans(like_rows)}"
        rounding = [("inputs", f"rounded to {self.inputs}; the ellipsoid is exact")]
        return [
            ("ellipsoid", scope.ellipsoid),
            ("system", scope.system),
            *(rounding if self.inputs else []),
            ("columns graded", _listed(scope.graded)),
            ("columns not graded", _listed(scope.not_graded)),
            ("lines skipped", skipped),
        ]

    def _summary(self) -> Table:
        quantities = {
            "length_error": "length error",
            "direction_error": "direction error (°)",
            "reduced_length_error": "reduced length error",
            "scale_error": "scale error",
            "area_error": "area error",
            "miss": "miss",
        }
        rows = [
            [name, _shown(self.median(quantity)), _shown(self.maximum(quantity))]
            for quantity, name in quantities.items()
            if self._values(quantity)
        ]
        if digits := self._values("correct_digits"):
            median = statistics.median(digits)
            rows.append(["correct digits", f"{median:.1f}", f"{min(digits):.1f}"])
        notes = []
        if self.failures:
            lines = _spans(failure.line for failure in self.failures)
            verdict = "fails: line" if len(self.failures) == 1 else "fail: lines"
            rows_failed = counted(len(self.failures), "row")
            notes.append(f"{rows_failed} could not be graded, and {verdict} {lines}.")
        if self.tolerance is not None:
            count, tolerance = len(self.beyond_tolerance), scientific(self.tolerance)
            verb = "is" if count == 1 else "are"
            notes.append(f"{counted(count, 'row')} {verb} beyond the tolerance {tolerance}.")
        if self.hint:
            notes.append(f"Hint: {self.hint}.")
        title = f"{counted(len(self.rows), 'answer')} to the {self.problem} problem"
        return Table(title, ["", "median", "maximum error"], rows, notes)

    def tables(self, worst: int = 5) -> Iterator[Table]:
        yield self._summary()
        if statement := self.statement():
            yield Table("What was graded", ["item", "in this run"], list(map(list, statement)))
        if listed := list(self._cells(self.worst(worst))):
            hidden = [] if self.spreads else list(SpreadError._fields[1:])
            hidden += [] if self.areas else ["area_error"]
            hidden += ["verdict"] if self.tolerance is None else []
            columns = [name for name in listed[0] if name not in hidden]
            yield Table("Worst rows", columns, [[row[name] for name in columns] for row in listed])

    def __str__(self) -> str:
        return "\n\n".join(map(str, self.tables()))


def _shown(value: Decimal | float | None) -> str:
    return "" if value is None else scientific(value)
