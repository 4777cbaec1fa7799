"""The rows of a sweep, one kind for each subject."""

from collections.abc import Sequence
from decimal import Decimal
from fractions import Fraction
from typing import Any, ClassVar, NamedTuple, TypeAlias

from triaxmp.numeric.notation import scientific
from triaxmp.studies.cases import Case, case_text


def cell(value: Any) -> str:
    """A field of a study as its tables show it."""
    if isinstance(value, Decimal):
        return scientific(value) if value.is_finite() else "inf"
    if isinstance(value, tuple):
        return case_text(value)
    if isinstance(value, float):
        return f"{value:.2f}"
    return "" if value is None else str(value)


class Findings:
    """What a row tells beyond the fields that it unpacks as.

    ``failures`` counts the cases that gave no real result. If there is one, the row's errors are None,
    ``worst_case`` is the first of them, ``failure`` says what happened there, and ``largest_error`` is
    that of the other cases. ``best_possible`` is the miss of the correctly rounded answer to the
    worst case of a problem.
    """

    worst_case: tuple[Fraction, ...] | Case | None = None
    failures: int = 0
    failure: str = ""
    largest_of_the_others: Decimal | None = None
    best_possible: Decimal | None = None

    # For a plot: the fields that are drawn against the precision, with their titles.
    PANELS: ClassVar[dict[str, str]]

    @property
    def largest_error(self) -> Decimal | None:
        """The largest error over the cases that did give an answer."""
        row: Any = self
        return self.largest_of_the_others if self.failures else row.error

    @classmethod
    def title(cls, kind: str, rows: Sequence[Any]) -> str:
        return f"Largest errors of the {kind}s"

    @classmethod
    def columns(cls, rows: Sequence[Any]) -> list[str]:
        """The columns of the table, before those of failures and the worst case."""
        return list(rows[0]._fields)

    def cell(self, column: str) -> str:
        return cell(getattr(self, column))


class _ConversionFields(NamedTuple):
    method: str
    precision: str
    bits: int
    cases: int
    error: Decimal | None  # the distance from the true point to the one that the angles name
    angle_error: Decimal | None  # in degrees
    delta_r: Decimal | None


class ConversionErrors(_ConversionFields, Findings):
    """The largest errors of one method at one precision. Decimals hold any magnitude."""

    PANELS: ClassVar = {
        "error": "True position error (unit of the axes)",
        "angle_error": "True error of β or λ (degrees)",
    }


class _GeodesicFields(NamedTuple):
    precision: str
    bits: int
    steps: int
    cases: int
    error: Decimal | None  # the distance from the true end
    liouville_drift: Decimal | None
    surface_residual: Decimal | None
    order: float | None  # observed since the step count before
    limited_by: str


class GeodesicErrors(_GeodesicFields, Findings):
    """The largest errors at one precision and step count. ``evaluations`` is the most calls of f."""

    method: str = "rk4"
    evaluations: int = 0

    @classmethod
    def _has_others(cls, rows: Sequence[Any]) -> bool:
        return any(row.method != cls.method for row in rows)

    @classmethod
    def title(cls, kind: str, rows: Sequence[Any]) -> str:
        return f"Largest errors of {'the integrators' if cls._has_others(rows) else 'RK4'}"

    @classmethod
    def columns(cls, rows: Sequence[Any]) -> list[str]:
        if cls._has_others(rows):
            return ["method", *cls._fields[:3], "evaluations", *cls._fields[3:]]
        return list(cls._fields)


class _OneErrorFields(NamedTuple):
    method: str
    precision: str
    bits: int
    cases: int
    error: Decimal | None


class FormulaErrors(_OneErrorFields, Findings):
    """The largest errors of one formula at one precision. ``error`` is by the study's ``measure``.

    ``absolute_error`` is in the norm. ``relative_errors`` and ``absolute_errors`` have the largest
    error of each result. A relative error is infinite where the true value is 0 and the result is not.
    """

    measure: str = "relative"
    absolute_error: Decimal | None = None
    relative_errors: tuple[Decimal, ...] = ()
    absolute_errors: tuple[Decimal, ...] = ()

    PANELS: ClassVar = {"error": "Error"}

    @classmethod
    def columns(cls, rows: Sequence[Any]) -> list[str]:
        """Beside the usual error, the table has those of each result if there are several."""
        count = max(len(row.absolute_errors) for row in rows)
        if rows[0].measure == cls.measure or count == 1:
            return list(cls._fields)
        return [*cls._fields, *(f"result_{number}" for number in range(1, count + 1))]

    def cell(self, column: str) -> str:
        if not column.startswith("result_"):
            return super().cell(column)
        errors = self.absolute_errors if self.measure == "absolute" else self.relative_errors
        number = int(column.removeprefix("result_"))
        return cell(errors[number - 1]) if number <= len(errors) else ""


class ProblemErrors(_OneErrorFields, Findings):
    """The largest miss of one method at one precision, in the unit of the semi-axes."""

    PANELS: ClassVar = {
        "largest_error": "Largest miss (unit of the axes)",
        "best_possible": "Miss of the correctly rounded answer",
    }

    @classmethod
    def title(cls, kind: str, rows: Sequence[Any]) -> str:
        return f"Largest errors in the {kind} problem"

    @classmethod
    def columns(cls, rows: Sequence[Any]) -> list[str]:
        return [*cls._fields, "largest_error", "best_possible"]


Row: TypeAlias = ConversionErrors | GeodesicErrors | FormulaErrors | ProblemErrors
