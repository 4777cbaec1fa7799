"""Error against precision and step count, measured against the reference solvers."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from os import PathLike
from typing import Any

from triaxmp.batch.runner import Runner
from triaxmp.ellipsoid import Ellipsoid
from triaxmp.errors import InputError
from triaxmp.files.writers.tables import Table
from triaxmp.numeric.precision import precision_digits, whole_number
from triaxmp.numeric.types import Precision, Value
from triaxmp.paper.runge_kutta import MAX_STEPS
from triaxmp.paper.testsets import TestGeodesic, TestPoint
from triaxmp.studies.case_choice import CaseChoice
from triaxmp.studies.cases import Case, Groups, Ranges, case_text
from triaxmp.studies.measurements import EARTH
from triaxmp.studies.methods.choosing import MethodChoice, methods_of
from triaxmp.studies.outcomes import Setting, Tally
from triaxmp.studies.rows import Row
from triaxmp.studies.study import Study, chosen_formats, settings_of
from triaxmp.studies.subjects.known import subject_of

DEFAULT_PRECISIONS = (15, 18, 33, 50)
DEFAULT_STEP_COUNTS = (10, 100, 1000, 10_000)
_MOST_NOTES = 20
_SEVERAL = "an ellipsoid for each case"


@dataclass(frozen=True)
class Sweep:
    """The result of ``sweep``. Iterating gives its rows, and ``print`` shows them as a table.

    ``notes`` tell of the rows in which a method failed, of results that it left out, and of any copy
    that is not faithful.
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
        first = self.rows[0]
        columns = [*first.columns(self.rows), "failures"]
        rows = [[*map(row.cell, columns), self._worst_case(row)] for row in self.rows]
        title = first.title(self.kind, self.rows)
        return Table(title, [*columns, "worst_case"], rows, [self.description, *self.notes])

    def __str__(self) -> str:
        return str(self.table())

    def plot(self, path: str | PathLike[str]) -> None:
        """Draw it as PNG, SVG or PDF. Needs the ``plot`` extra."""
        from triaxmp.plots import save, studies

        save(studies.sweep_figure(self.kind, self.rows), path)


def step_counts(steps: Any) -> list[int]:
    """One count or several, checked and in rising order."""
    counts = steps if isinstance(steps, Iterable) and not isinstance(steps, str) else [steps]
    checked = sorted({whole_number(count, "steps", 1, MAX_STEPS) for count in counts})
    if not checked:
        raise InputError("steps: give at least one step count")
    return checked


def rows_of(study: Study, tallies: Mapping[Setting, Tally]) -> tuple[Row, ...]:
    """The subject's rows, with the findings that all rows have."""
    rows = study.subject.rows(tallies, study.rerun)
    for row, tally in zip(rows, tallies.values(), strict=True):
        row.worst_case = tally.shown.case_on(study.subject.ellipsoid)
        row.failures = tally.failures
        row.failure = tally.shown.failure
        row.largest_of_the_others = tally.largest_error
        row.best_possible = study.examine(tally)
    return tuple(rows)


def sweep(
    kind: str,
    precision: Precision | Iterable[Precision] | None = None,
    steps: int | Iterable[int] = DEFAULT_STEP_COUNTS,
    *,
    methods: MethodChoice | Iterable[MethodChoice] | Mapping[str, MethodChoice] | None = None,
    ellipsoid: Ellipsoid = EARTH,
    cases: Iterable[Sequence[Value] | Value | Case | TestPoint | TestGeodesic] | None = None,
    groups: Groups | None = None,
    sample: int | None = None,
    ranges: Ranges | None = None,
    seed: int = 0,
    runner: Runner | None = None,
    system: str = "ellipsoidal",
    timeout: float | None = None,
    truth: MethodChoice | None = None,
    measure: str | None = None,
) -> Sweep:
    """The largest true errors of methods, at each precision.

    Parameters
    ----------
    kind : str
        A problem, such as "direct", "inverse", "from-cartesian", "to-cartesian" or "project", or else
        "conversion", "geodesic" or "formula".
    precision : int, str or a list of them, optional
        Digits, bits as in "64b", "float32", "float64", "long-double", "quad" or "native". The default is
        15, 18, 33 and 50 digits, or "native" if no method has ``ctx``.
    steps : int or list of int
        The step counts of an integrator.
    methods : a method, a list of them or a mapping from names to them
        Each is a function, a ``Program``, "FILE.py:FUNCTION" or the name of one of ours.
    ellipsoid : Ellipsoid
        The body. Errors are in the unit of its semi-axes.
    cases : iterable, optional
        The inputs of each case, with angles in degrees. By default a problem has hard cases and random
        ones, and the conversion and the integrator have the paper's.
    groups : int, str or a list of them, optional
        The groups of the paper's sets to take.
    sample : int, optional
        How many cases to draw, or to take from each group.
    ranges : list of pairs, or mapping from names to pairs, optional
        The lowest and the highest of each value of the cases that are drawn. For "from-cartesian" they
        are of latitude, longitude and height.
    seed : int
        Of the cases that are drawn.
    runner : Runner, optional
        Where the work is done.
    system : str
        The coordinate system of a problem's angles.
    timeout : float, optional
        The seconds that one call of a method may take.
    truth : a method, optional
        A formula's reference function. Without it only round-off is measured.
    measure : {"relative", "absolute", "per-result"}, optional
        How a formula's error is measured. The default is relative, in the norm.

    Returns
    -------
    Sweep
        A row for each method, precision and step count.

    Examples
    --------
    >>> result = sweep("geodesic", [33], [50, 100], ellipsoid=Ellipsoid(3, 2, 1), cases=[(31, 47, 55, 1)])
    >>> round(result.rows[1].order), result.rows[1].limited_by
    (4, 'truncation')
    """
    subject = subject_of(kind, ellipsoid, system, truth, measure, timeout)
    chosen = methods_of(subject, subject.default_methods if methods is None else methods, timeout)
    formats = chosen_formats(precision, DEFAULT_PRECISIONS, chosen)
    settings = settings_of(chosen, formats, step_counts(steps) if subject.has_steps else [0])
    values, total, origin = CaseChoice(cases, groups, sample, ranges, seed).chosen(
        subject, chosen[0]
    )
    tallies = {setting: Tally() for setting in settings}
    where: Ellipsoid | str | None = None
    with Study(subject, runner) as study:
        for outcome in study.outcomes(settings, values, total, is_recorded=True):
            tallies[outcome.setting].add(outcome)
            where = outcome.case.ellipsoid if where in (None, outcome.case.ellipsoid) else _SEVERAL
        rows = rows_of(study, tallies)
    notes = [tally.note_of_failures(ellipsoid) for tally in tallies.values() if tally.failures]
    if len(notes) > _MOST_NOTES:
        notes[_MOST_NOTES:] = ["More rows have failures, which their column counts."]
    description = subject.description(origin, where or ellipsoid)
    of_errors = dict.fromkeys(note for tally in tallies.values() for note in subject.notes(tally))
    return Sweep(subject.name, rows, description, (*study.notes(), *of_errors, *notes))
