"""The sweep: a method's largest error at each precision and step count, against our reference solvers."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from os import PathLike
from typing import TYPE_CHECKING, Any, overload

from triaxmp.batch.runner import Runner
from triaxmp.ellipsoid import Ellipsoid
from triaxmp.errors import InputError
from triaxmp.files.writers.tables import Table
from triaxmp.numeric.precision import precision_digits, whole_number
from triaxmp.numeric.types import Precision, Value
from triaxmp.paper.runge_kutta import MAX_STEPS
from triaxmp.paper.testsets import TestGeodesic, TestPoint
from triaxmp.record_tables import to_dataframe
from triaxmp.studies.case_choice import CaseChoice
from triaxmp.studies.cases import Case, Groups, Ranges, case_text
from triaxmp.studies.measurements import EARTH
from triaxmp.studies.methods.choosing import MethodChoice, methods_of
from triaxmp.studies.outcomes import Setting, Tally
from triaxmp.studies.rows import Row
from triaxmp.studies.shown import ShownAsTable, cell
from triaxmp.studies.study import Study, chosen_formats, settings_of
from triaxmp.studies.subjects.known import subject_of

if TYPE_CHECKING:
    from triaxmp.plots import Figure

DEFAULT_PRECISIONS = (15, 18, 33, 50)
DEFAULT_STEP_COUNTS = (10, 100, 1000, 10_000)
_MOST_NOTES = 20
_SEVERAL = "an ellipsoid for each case"


@dataclass(frozen=True)
class Sweep(ShownAsTable):
    """The result of ``sweep``. Iterate over it for its rows. ``print`` and notebooks show it as a table.

    Attributes
    ----------
    kind : str
        What was studied, such as "direct".
    rows : tuple of ProblemErrors, ConversionErrors, GeodesicErrors or FormulaErrors
        One for each method, precision and step count.
    description : str
        Which cases were run, and what the errors mean.
    notes : tuple of str
        Remarks on failures, on results that a method left out, and on a copy of its source that does not
        behave like the original.

    Examples
    --------
    >>> import triaxmp as tx
    >>> result = tx.sweep("conversion", [15, 33], methods="exact", cases=[(30, 40)])
    >>> [(row.precision, row.error < 1e-12) for row in result]
    [('15', False), ('33', True)]
    """

    kind: str
    rows: tuple[Row, ...]
    description: str
    notes: tuple[str, ...] = ()

    def __iter__(self) -> Iterator[Row]:
        return iter(self.rows)

    def _worst_case(self, row: Row) -> str:
        """A row's worst case, to 15 more digits than its precision. It names its ellipsoid if those vary."""
        case: Any = row.worst_case
        if isinstance(case, Case) and _SEVERAL not in self.description:
            case = case.values
        return "" if case is None else case_text(case, precision_digits(row.bits) + 15)

    def _columns(self) -> list[str]:
        return [*self.rows[0]._columns(self.rows), "failures"]

    def table(self) -> Table:
        """The rows as the table that the command prints.

        Returns
        -------
        Table
            Its errors are rounded to three digits. ``print`` shows it, and so does a notebook.

        Examples
        --------
        >>> import triaxmp as tx
        >>> result = tx.sweep("conversion", [15, 33], methods="exact", cases=[(30, 40)])
        >>> result.table().columns[:5]
        ['method', 'precision', 'bits', 'cases', 'error']
        """
        columns = self._columns()
        rows = [
            [*(cell(row._value(column)) for column in columns), self._worst_case(row)]
            for row in self.rows
        ]
        title = self.rows[0]._title(self.kind, self.rows)
        return Table(title, [*columns, "worst_case"], rows, [self.description, *self.notes])

    def _shown(self) -> Table:
        return self.table()

    def to_dataframe(self, *, floats: bool = False) -> Any:
        """The rows as a pandas DataFrame.

        Parameters
        ----------
        floats : bool, default False
            Give the numbers as floats. By default they are ``decimal.Decimal``, with all their digits.

        Returns
        -------
        pandas.DataFrame
            The columns of the table, and ``failure``. ``worst_case`` is the exact inputs as text.

        Examples
        --------
        >>> import triaxmp as tx
        >>> result = tx.sweep("conversion", [15, 33], methods="exact", cases=[(30, 40)])
        >>> result.to_dataframe()["error"][1] == result.rows[1].error
        True
        """
        return to_dataframe(self.rows, floats=floats)

    @overload
    def plot(self, path: None = None) -> "Figure": ...

    @overload
    def plot(self, path: str | PathLike[str]) -> None: ...

    def plot(self, path: str | PathLike[str] | None = None) -> "Figure | None":
        """Plot the errors against the precision, and those of an integrator against its steps.

        Parameters
        ----------
        path : str or path, optional
            A file to write, whose name ends in .png, .svg or .pdf.

        Returns
        -------
        matplotlib.figure.Figure or None
            Without a path, the figure. A notebook shows it if it is the last value of a cell.

        Raises
        ------
        InputError
            If Matplotlib is not installed, or the path is not a place for such a file.

        Examples
        --------
        >>> import triaxmp as tx
        >>> result = tx.sweep("conversion", [15, 33], methods="exact", cases=[(30, 40)])
        >>> result.plot().axes[0].get_xlabel()
        'precision (bits)'
        """
        from triaxmp.plots import saved_or_returned, studies

        return saved_or_returned(studies.sweep_figure(self.kind, self.rows), path)


def step_counts(steps: Any) -> list[int]:
    """One count or several, checked and in rising order."""
    counts = steps if isinstance(steps, Iterable) and not isinstance(steps, str) else [steps]
    checked = sorted({whole_number(count, "steps", 1, MAX_STEPS) for count in counts})
    if not checked:
        raise InputError("steps: give at least one step count")
    return checked


def rows_of(study: Study, tallies: Mapping[Setting, Tally]) -> tuple[Row, ...]:
    """A row for each setting, with its worst case and its failures filled in."""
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
    """Measure the largest error of one or more methods over many cases, at each precision.

    A method is your own function, a library's, an executable, or one of ours. Its answers are compared with
    reference solutions that have many more digits. :doc:`/sweeps` is the guide.

    Parameters
    ----------
    kind : str
        What the methods compute. Angles are in degrees, except for "conversion".

        - "direct": ``f(lat0, lon0, azimuth0, s)`` returns ``lat1, lon1, azimuth1``.
        - "inverse": ``f(lat0, lon0, lat1, lon1)`` returns ``azimuth0, azimuth1, s``, or ``s`` alone.
        - "to-cartesian": ``f(lat, lon, height)`` returns ``x, y, z``. "from-cartesian" is the reverse.
        - "project": ``f(lat, lon)`` returns ``x, y, scale``. "unproject" returns ``lat, lon, scale``.
        - "conversion": ``f(x, y, z, ax, ay, b, ctx)`` returns β and λ in radians, as in the paper.
        - "geodesic": ``f(rates, state, h, ctx)`` returns the state after one step of an integrator.
        - "formula": any function of numbers, which returns a number or a tuple.
    precision : int, str or list of them, optional
        Decimal digits, bits as in "64b", or "float32", "float64", "long-double", "quad" or "native", at
        which the method runs unchanged on Python's floats. The default is 15, 18, 33 and 50 digits, or
        "native" if no method has a parameter ``ctx``.
    steps : int or list of int, default (10, 100, 1000, 10000)
        The numbers of steps of an integrator. Only "geodesic" uses them.
    methods : method, list of methods, or mapping from names to methods, optional
        Each is a function, a ``Program``, "FILE.py:FUNCTION", or the name of one of our ``METHODS``. Only
        "conversion" and "geodesic" have a default: four of our conversions, and "rk4".
    ellipsoid : Ellipsoid, default the paper's Earth
        The body. Lengths and errors are in the unit of its semi-axes.
    cases : iterable, optional
        The inputs of each case, with angles in degrees. By default a problem gets hard and random cases,
        and "conversion" and "geodesic" get the paper's. A formula needs ``cases`` or ``ranges``.
    groups : int, str or list of them, optional
        For "conversion" and "geodesic": the groups of the paper's test sets to use. The default is all
        points, or the geodesics of group E.
    sample : int, optional
        How many cases to draw: by default 200 for a problem, and otherwise 1,000. With the paper's test
        sets, how many to take from each group: by default all points, or three geodesics.
    ranges : list of (low, high), or mapping from names to (low, high), optional
        The limits of each input of the cases that are drawn, in degrees or in the unit of the semi-axes.
        For "from-cartesian" they are limits of latitude, longitude and height.
    seed : int, default 0
        The seed of the random cases. The same seed gives the same cases.
    runner : Runner, optional
        Where the cases are run, such as ``Runner(jobs=8)`` from ``triaxmp.batch.runner``. The default is
        this process.
    system : str, default "ellipsoidal"
        The coordinate system of a problem's angles, such as "geodetic".
    timeout : float, optional
        The seconds that one call of the method may take before its case counts as a failure. The default
        starts at 2 s, with 20 s for the first native call.
    truth : callable or str, optional
        For "formula": the reference function. Without it, only round-off is measured.
    measure : {"relative", "absolute", "per-result"}, optional
        For "formula": the relative error of the vector of results (the default), its absolute error, or
        the largest relative error of any one result.

    Returns
    -------
    Sweep
        A row for each method, precision and step count. A case on which a method fails is counted there,
        and raises nothing.

    Raises
    ------
    InputError
        If an argument is not valid, or the method cannot be run at the precision.

    Examples
    --------
    >>> import triaxmp as tx
    >>> def position(lat, lon, height, ctx):
    ...     lat, lon = ctx.radians(lat), ctx.radians(lon)
    ...     radius = 1 + height
    ...     across = radius * ctx.cos(lat)
    ...     return across * ctx.cos(lon), across * ctx.sin(lon), radius * ctx.sin(lat)
    >>> options = dict(methods=position, ellipsoid=tx.Ellipsoid(1, 1, 1), sample=10)
    >>> double, quad = tx.sweep("to-cartesian", ["native", "quad"], **options)
    >>> 1e-17 < double.error < 1e-13, quad.error < 1e-31
    (True, True)
    """
    subject = subject_of(kind, ellipsoid, system, truth, measure, timeout)
    chosen = methods_of(subject, subject.default_methods if methods is None else methods, timeout)
    formats = chosen_formats(precision, DEFAULT_PRECISIONS, chosen)
    settings = settings_of(chosen, formats, step_counts(steps) if subject.has_steps else [0])
    choice = CaseChoice(cases, groups, sample, ranges, seed)
    values, total, origin = choice.chosen(subject, chosen[0])
    tallies = {setting: Tally() for setting in settings}
    where: Ellipsoid | str | None = None
    with Study(subject, runner) as study:
        for outcome in study.outcomes(settings, values, total, is_recorded=True):
            tallies[outcome.setting].add(outcome)
            where = outcome.case.ellipsoid if where in (None, outcome.case.ellipsoid) else _SEVERAL
        rows = rows_of(study, tallies)
    notes = [tally.note_of_failures(ellipsoid) for tally in tallies.values() if tally.failures]
    if len(notes) > _MOST_NOTES:
        notes[_MOST_NOTES:] = ["More rows have failures; see the column failures."]
    description = subject.description(origin, where or ellipsoid)
    of_errors = dict.fromkeys(note for tally in tallies.values() for note in subject.notes(tally))
    return Sweep(subject.name, rows, description, (*study.notes(), *of_errors, *notes))
