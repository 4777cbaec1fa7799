"""Error against precision and step count, measured against the reference solvers."""

import math
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from decimal import Decimal
from fractions import Fraction
from os import PathLike
from typing import Any, NamedTuple, TypeAlias

from triaxmp.batch.runner import Runner
from triaxmp.ellipsoid import Ellipsoid, checked_ellipsoid
from triaxmp.errors import InputError, counted
from triaxmp.files.writers.tables import Table
from triaxmp.numeric.notation import scientific
from triaxmp.numeric.precision import (
    precision_digits,
    precision_heading,
    precision_label,
    precision_list,
    whole_number,
)
from triaxmp.numeric.types import Precision, Value
from triaxmp.paper.runge_kutta import MAX_STEPS
from triaxmp.paper.testsets import TestGeodesic, TestPoint
from triaxmp.studies.cases import Case, Ranges, case_text, chosen_cases
from triaxmp.studies.measurements import EARTH
from triaxmp.studies.methods.choosing import MethodChoice, checked_kind, methods_of
from triaxmp.studies.trials import DIVERGED
from triaxmp.studies.true_errors import Outcome, Setting, outcomes

DEFAULT_PRECISIONS = (15, 18, 33, 50)
DEFAULT_STEP_COUNTS = (10, 100, 1000, 10_000)
DEFAULT_METHODS = {
    "conversion": ("exact", "least-squares", "stable", "plain-least-squares"),
    "geodesic": ("rk4",),
    "formula": (),
}
_MOST_NOTES = 20
_SEVERAL = "an ellipsoid for each case"


class _Findings:
    """What a row tells beyond the fields that it unpacks as.

    ``failures`` counts the cases that gave no real result. If there is one, the row's errors are None,
    ``worst_case`` is the first of them, and ``failure`` says what happened there.
    """

    worst_case: tuple[Fraction, ...] | Case | None = None
    failures: int = 0
    failure: str = ""


class _ConversionFields(NamedTuple):
    method: str
    precision: str
    bits: int
    cases: int
    error: Decimal | None  # the distance from the true point to the one that the angles name
    angle_error: Decimal | None  # in degrees
    delta_r: Decimal | None


class ConversionErrors(_ConversionFields, _Findings):
    """The largest errors of one method at one precision. Decimals hold any magnitude."""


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


class GeodesicErrors(_GeodesicFields, _Findings):
    """The largest errors at one precision and step count. ``evaluations`` is the most calls of f."""

    method: str = "rk4"
    evaluations: int = 0


class _FormulaFields(NamedTuple):
    method: str
    precision: str
    bits: int
    cases: int
    error: Decimal | None  # relative, in the norm


class FormulaErrors(_FormulaFields, _Findings):
    """The largest error of one formula at one precision."""


Row: TypeAlias = ConversionErrors | GeodesicErrors | FormulaErrors


def cell(value: Any) -> str:
    """A field of a study as its tables show it."""
    if isinstance(value, Decimal):
        return scientific(value)
    if isinstance(value, tuple):
        return case_text(value)
    if isinstance(value, float):
        return f"{value:.2f}"
    return "" if value is None else str(value)


@dataclass(frozen=True)
class Sweep:
    """The result of ``sweep``. Iterating gives its rows, and ``print`` shows them as a table.

    ``notes`` tell of the rows in which a method failed.
    """

    kind: str
    rows: tuple[Row, ...]
    description: str
    notes: tuple[str, ...] = ()

    def __iter__(self) -> Iterator[Row]:
        return iter(self.rows)

    def _worst_case(self, row: Row) -> str:
        """A row's worst case, to more digits than it can tell, with its ellipsoid if there are several."""
        case: Any = row.worst_case
        if isinstance(case, Case) and _SEVERAL not in self.description:
            case = case.values
        return "" if case is None else case_text(case, precision_digits(row.bits) + 15)

    def table(self) -> Table:
        columns, subject = [*self.rows[0]._fields, "failures", "worst_case"], f"the {self.kind}s"
        if self.kind == "geodesic":
            subject = "RK4"
            if any(row.method != "rk4" for row in self.rows):
                columns = ["method", *columns[:3], "evaluations", *columns[3:]]
                subject = "the integrators"
        rows = [
            [*(cell(getattr(row, name)) for name in columns[:-1]), self._worst_case(row)]
            for row in self.rows
        ]
        return Table(f"Largest errors of {subject}", columns, rows, [self.description, *self.notes])

    def __str__(self) -> str:
        return str(self.table())

    def plot(self, path: str | PathLike[str]) -> None:
        """Draw it as PNG, SVG or PDF. Needs the ``plot`` extra."""
        from triaxmp.plots import save, studies

        save(studies.sweep_figure(self.kind, self.rows), path)


class _Tally:
    """The outcomes of one setting so far."""

    def __init__(self) -> None:
        self.cases = self.failures = self.evaluations = 0
        self.largest: list[Decimal] = []
        self.worst: Outcome | None = None
        self.first_failure: Outcome | None = None

    def add(self, outcome: Outcome) -> None:
        self.cases += 1
        self.evaluations = max(self.evaluations, outcome.evaluations)
        if outcome.failure:
            self.failures += 1
            self.first_failure = self.first_failure or outcome
            return
        if self.worst is None or outcome.errors[0] > self.largest[0]:
            self.worst = outcome
        self.largest = list(map(max, self.largest or outcome.errors, outcome.errors))

    def errors(self, count: int) -> list[Any]:
        """A failure is never hidden behind the errors of the other cases."""
        return [None] * count if self.failures else self.largest

    def note(self, ellipsoid: Ellipsoid) -> str:
        assert self.first_failure
        (method, bits, steps), failure = self.first_failure.setting, self.first_failure.failure
        run = f"{method.name} at {precision_heading(precision_label(bits))}"
        if steps:
            run += f" and {counted(steps, 'step')}"
        case = case_text(self.first_failure.case_on(ellipsoid))
        note = f"{run} failed on {self.failures:,} of {self.cases:,}, first on {case}: {failure}"
        if self.largest:
            note += f". The largest error of the others is {scientific(self.largest[0])}"
        return note + "."


def step_counts(steps: Any) -> list[int]:
    """One count or several, checked and in rising order."""
    counts = steps if isinstance(steps, Iterable) and not isinstance(steps, str) else [steps]
    checked = sorted({whole_number(count, "steps", 1, MAX_STEPS) for count in counts})
    if not checked:
        raise InputError("steps: give at least one step count")
    return checked


def _order_and_limit(
    setting: Setting, tally: _Tally, before: Row | None, size: Decimal
) -> tuple[float | None, str]:
    """The order since the row ``before``, and a judgement of what limits the error."""
    _, bits, steps = setting
    if tally.first_failure:
        return None, "diverged" if tally.first_failure.failure == DIVERGED else "failed"
    error, order = tally.largest[0], None
    if not error:
        return None, "round-off"
    if isinstance(before, GeodesicErrors) and before.error:
        order = float(before.error.ln() - error.ln()) / math.log(steps / before.steps)
    # Round-off grows like the root of the step count, and at worst like a power of it.
    excess = float(error.ln() - size.ln()) + bits * math.log(2) - math.log(steps) / 2
    has_stalled = order is not None and order < 3 and excess < 7 + math.log(steps)
    return order, "round-off" if excess < 1.5 or has_stalled else "truncation"


def _rows(tallies: Mapping[Setting, _Tally], ellipsoid: Ellipsoid, size: Decimal) -> Iterator[Row]:
    latest: dict[Any, Row] = {}  # for each method and precision, the last row with an error
    row: Row
    for setting, tally in tallies.items():
        method, bits, steps = setting
        label, shown = precision_label(bits), tally.first_failure or tally.worst
        if method.kind == "geodesic":
            judged = _order_and_limit(setting, tally, latest.get(setting[:2]), size)
            row = GeodesicErrors._make([label, bits, steps, tally.cases, *tally.errors(3), *judged])
            row.method, row.evaluations = method.name, tally.evaluations
        elif method.kind == "conversion":
            row = ConversionErrors._make([method.name, label, bits, tally.cases, *tally.errors(3)])
        else:
            row = FormulaErrors._make([method.name, label, bits, tally.cases, *tally.errors(1)])
        assert shown
        row.worst_case = shown.case_on(ellipsoid)
        row.failures = tally.failures
        row.failure = shown.failure
        if row.error:
            latest[setting[:2]] = row
        yield row


def sweep(
    kind: str,
    precision: Precision | Iterable[Precision] = DEFAULT_PRECISIONS,
    steps: int | Iterable[int] = DEFAULT_STEP_COUNTS,
    *,
    methods: MethodChoice | Iterable[MethodChoice] | Mapping[str, MethodChoice] | None = None,
    ellipsoid: Ellipsoid = EARTH,
    cases: Iterable[Sequence[Value] | Value | Case | TestPoint | TestGeodesic] | None = None,
    groups: Sequence[int | str] | int | str | None = None,
    sample: int | None = None,
    ranges: Ranges | None = None,
    seed: int = 0,
    runner: Runner | None = None,
) -> Sweep:
    """The largest true errors of methods, at each precision. ``kind`` is conversion, geodesic or formula.

    ``methods`` holds names of ours, your own functions, or ``"FILE.py:FUNCTION"``. ``cases`` holds
    (β, λ), (β0, λ0, α0, s) or a formula's arguments. Without it, a ``sample`` is drawn from ``ranges``.
    Without those too, the paper's set is used: the first ``sample`` of each of ``groups``, by default all
    points, or three geodesics of group E.

    >>> result = sweep("geodesic", [33], [50, 100], ellipsoid=Ellipsoid(3, 2, 1), cases=[(31, 47, 55, 1)])
    >>> round(result.rows[1].order), result.rows[1].limited_by
    (4, 'truncation')
    """
    kind, ellipsoid = checked_kind(kind), checked_ellipsoid(ellipsoid)
    all_bits, counts = precision_list(precision), step_counts(steps) if kind == "geodesic" else [0]
    chosen = methods_of(kind, DEFAULT_METHODS[kind] if methods is None else methods)
    values, total, origin = chosen_cases(chosen[0], ellipsoid, cases, groups, sample, ranges, seed)
    settings = [Setting(m, bits, count) for m in chosen for bits in all_bits for count in counts]
    tallies = {setting: _Tally() for setting in settings}
    largest, are_several = None, False  # of the cases' ellipsoids
    for outcome in outcomes(settings, ellipsoid, values, total, runner):
        tallies[outcome.setting].add(outcome)
        own = outcome.case.ellipsoid
        are_several |= largest not in (None, own)
        largest = max(largest or own, own, key=lambda shape: shape.squares)

    assert largest
    where = _SEVERAL if are_several else largest
    description = f"Cases: {origin}, on {where}. Lengths are in its unit."
    if kind == "formula":
        description = f"Cases: {origin}. Errors are relative."
    rows = _rows(tallies, ellipsoid, Decimal(scientific(largest.axes()[0])))
    notes = [tally.note(ellipsoid) for tally in tallies.values() if tally.failures]
    if len(notes) > _MOST_NOTES:
        notes[_MOST_NOTES:] = ["More rows have failures, which their column counts."]
    return Sweep(kind, tuple(rows), description, tuple(notes))
