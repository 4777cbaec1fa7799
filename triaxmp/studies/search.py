"""The search for the inputs on which a method has its largest error."""

from collections import deque
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from decimal import Decimal
from fractions import Fraction
from itertools import count, islice
from random import Random
from typing import Any, NamedTuple

from triaxmp.batch.runner import Runner
from triaxmp.ellipsoid import Ellipsoid
from triaxmp.files.writers.tables import Table
from triaxmp.numeric.precision import whole_number
from triaxmp.numeric.types import Number, Precision
from triaxmp.problems.common.sampling import one_of, seeded
from triaxmp.studies.case_choice import Sampler
from triaxmp.studies.cases import Ranges
from triaxmp.studies.measurements import EARTH
from triaxmp.studies.methods.choosing import MethodChoice, method_of
from triaxmp.studies.outcomes import Outcome, Setting, Tally
from triaxmp.studies.shown import ShownAsTable, cell, frame_of
from triaxmp.studies.study import DEFAULT_STEPS, Study, single_setting
from triaxmp.studies.subjects.known import subject_of

DEFAULT_TRIALS = 5000
_KEPT = 12  # how many of the worst cases so far are kept, for later trials to vary
_LATER_ROUNDS = 4  # the second half of the trials is divided among this many rounds
_SLOW_SHARE = 0.04  # the fraction of the trials that may be slow for our reference solver
_MOST_REDRAWS = 20

Point = list[Number]


@dataclass(frozen=True)
class WorstCase(ShownAsTable):
    """The result of ``worst_case``. ``print`` and notebooks show it as a table.

    A case on which the method fails counts as worse than any error. Errors are in the unit of the semi-axes,
    or by the ``measure`` of a formula.

    Attributes
    ----------
    method : str
        The method's name.
    precision : str
        The precision, as an argument would name it.
    steps : int or None
        The number of steps, for an integrator.
    trials : int
        How many cases were run.
    error : Decimal
        The largest error found. It is infinite if any case failed.
    case : tuple of Fraction
        The exact inputs with that error, or those of the first failure. Angles are in degrees.
    failure : str
        What happened in the first failure. It is empty if there was none.
    failures : int
        How many cases failed.
    largest_error : Decimal or None
        The largest error among the cases that did not fail.
    largest_case : tuple of Fraction, or None
        The inputs with that error.
    best_possible : Decimal or None
        For a problem, the error of the correctly rounded answer to ``case``.
    notes : tuple of str
        Remarks, such as on results that the method left out.
    fuller_case : tuple of Fraction, or None
        If ``case`` failed because its answer lacked a result, a case whose answer had that result.

    Examples
    --------
    >>> import triaxmp as tx
    >>> found = tx.studies.worst_case("conversion", "exact", trials=40)
    >>> found.trials, found.failures, len(found.case)
    (40, 0, 2)
    """

    method: str
    precision: str
    steps: int | None
    trials: int
    error: Decimal
    case: tuple[Fraction, ...]
    failure: str
    failures: int = 0
    largest_error: Decimal | None = None
    largest_case: tuple[Fraction, ...] | None = None
    best_possible: Decimal | None = None
    notes: tuple[str, ...] = ()
    fuller_case: tuple[Fraction, ...] | None = None

    def table(self) -> Table:
        """This result as the table that the command prints.

        Returns
        -------
        Table
            Its errors are rounded to three digits. ``print`` shows it, and so does a notebook.

        Examples
        --------
        >>> import triaxmp as tx
        >>> found = tx.studies.worst_case("conversion", "exact", trials=40)
        >>> found.table().title
        'The worst case found'
        """
        return worst_case_table([self])

    def _shown(self) -> Table:
        return self.table()

    def to_dataframe(self, *, floats: bool = False) -> Any:
        """This result as a pandas DataFrame of one row.

        Parameters
        ----------
        floats : bool, default False
            Give the numbers as floats. By default they are ``decimal.Decimal``, with all their digits.

        Returns
        -------
        pandas.DataFrame
            The columns of the table. ``case`` is the exact inputs as text.

        Examples
        --------
        >>> import triaxmp as tx
        >>> found = tx.studies.worst_case("conversion", "exact", trials=40)
        >>> found.to_dataframe()["error"][0] == found.error
        True
        """
        columns = _columns([self])
        return frame_of([{name: getattr(self, name) for name in columns}], columns, floats)


def _columns(found: Sequence[WorstCase]) -> list[str]:
    columns = ["method", "precision", "steps", "trials", "error", "case", "failure", "failures"]
    columns += ["largest_error", "best_possible"]
    for optional in ("steps", "best_possible"):
        if all(getattr(one, optional) is None for one in found):
            columns.remove(optional)
    return columns


def worst_case_table(found: Sequence[WorstCase]) -> Table:
    columns = _columns(found)
    rows = [[cell(getattr(one, name)) for name in columns] for one in found]
    notes = dict.fromkeys(note for one in found for note in one.notes)
    return Table("The worst case found", columns, rows, list(notes))


class _Parent(NamedTuple):
    """One of the worst points so far, which later trials vary."""

    error: Decimal
    point: Point


def _varied(random: Random, parent: Point, sampler: Sampler) -> Point:
    """A point with one coordinate changed, mostly on the scale of its distance from a special value."""
    point = list(parent)
    coordinate = int(random.random() * len(point))
    own = sampler.range_at(coordinate, point)
    room = min(abs(point[coordinate] - place) for place in own.special)
    if room and random.random() < 0.8:
        point[coordinate] = own.beside(random, point[coordinate], 10 * room, 4)
    else:
        point[coordinate] = own.draw(random, sampler.digits)
    return point


def _with_few_slow_points(
    sampler: Sampler, points: Iterator[Point], others: Iterator[Point]
) -> Iterator[Point]:
    """The points, but with no more slow ones than ``_SLOW_SHARE`` allows. ``others`` replace the rest."""
    allowed = 1.0
    for point in points:
        allowed += _SLOW_SHARE
        if allowed < 1 and sampler.domain.is_slow(point):
            candidates = islice(others, _MOST_REDRAWS)
            point = next((one for one in candidates if not sampler.domain.is_slow(one)), point)
        elif sampler.domain.is_slow(point):
            allowed -= 1
        yield point


def _points(sampler: Sampler, random: Random, parents: Sequence[_Parent]) -> Iterator[Point]:
    drawn = sampler.points(random)
    if parents:
        varied = (_varied(random, one_of(random, parents).point, sampler) for _ in count())
        return _with_few_slow_points(sampler, varied, drawn)
    return sampler.with_hard_points(random, _with_few_slow_points(sampler, drawn, drawn))


def search(study: Study, setting: Setting, sampler: Sampler, trials: int, seed: int) -> WorstCase:
    """The search of ``worst_case``, in rounds. Each round after the first varies the worst points so far."""
    later = whole_number(trials, "trials", 1, 10**9) // (2 * _LATER_ROUNDS)
    counts = [trials - later * _LATER_ROUNDS, *[later] * _LATER_ROUNDS]
    tally = Tally()
    parents: list[_Parent] = []
    sent: deque[Point] = deque()

    def cases(points: Iterator[Point]) -> Iterator[Sequence[Number]]:
        for point in points:
            sent.append(point)
            yield sampler.case_at(point)

    def outcomes() -> Iterator[Outcome]:
        """A round begins only when the last has been tallied, so it sees the new parents."""
        for number, size in enumerate(filter(None, counts)):
            points = islice(_points(sampler, seeded(seed, number), tuple(parents)), size)
            yield from study.outcomes([setting], cases(points), size)

    with study.one_progress_bar(trials):
        for outcome in outcomes():
            tally.add(outcome)
            point = sent.popleft()
            if outcome.errors and (len(parents) < _KEPT or outcome.errors[0] > parents[-1].error):
                parents.append(_Parent(outcome.errors[0], point))
                parents.sort(key=lambda parent: -parent.error)
                del parents[_KEPT:]
    return worst_of(study, tally)


def worst_of(study: Study, tally: Tally) -> WorstCase:
    shown = tally.shown
    ellipsoid = study.subject.ellipsoid
    best_possible = study.examine(tally)
    failures = [tally.note_of_failures(ellipsoid)] if tally.failures else []
    return WorstCase(
        method=shown.setting.method.name,
        precision=shown.setting.format.label,
        steps=shown.setting.steps or None,
        trials=tally.cases,
        error=Decimal("inf") if shown.failure else shown.errors[0],
        case=shown.case_on(ellipsoid),
        failure=shown.failure,
        failures=tally.failures,
        largest_error=tally.largest_error,
        largest_case=tally.worst and tally.worst.case_on(ellipsoid),
        best_possible=best_possible,
        notes=(*study.notes(), *study.subject.notes(tally), *failures),
        fuller_case=tally.fuller and tally.fuller.case_on(ellipsoid),
    )


def worst_case(
    kind: str,
    method: MethodChoice,
    precision: Precision | None = None,
    *,
    ellipsoid: Ellipsoid = EARTH,
    trials: int = DEFAULT_TRIALS,
    seed: int = 0,
    ranges: Ranges | None = None,
    steps: int = DEFAULT_STEPS,
    runner: Runner | None = None,
    system: str = "ellipsoidal",
    timeout: float | None = None,
    truth: MethodChoice | None = None,
    measure: str | None = None,
) -> WorstCase:
    """Search for the inputs on which a method has its largest error.

    Half of the trials are hard and random cases, many of them on or very near poles, umbilics and other
    special places. The other half vary the worst of those. The search goes on past cases on which the method
    fails. The true maximum may be larger than what it finds.

    Parameters
    ----------
    kind : str
        What the method computes: "direct", "inverse", "to-cartesian", "from-cartesian", "project",
        "unproject", "conversion", "geodesic" or "formula". ``triaxmp.sweep`` describes each.
    method : callable, Program or str
        A function, an executable, "FILE.py:FUNCTION", or the name of one of our ``METHODS``.
    precision : int or str, optional
        Decimal digits, bits as in "64b", or "float32", "float64", "long-double", "quad" or "native".
        The default is 18 digits, or "native" for a method without ``ctx``.
    ellipsoid : Ellipsoid, default the paper's Earth
        The body. Lengths and errors are in the unit of its semi-axes.
    trials : int, default 5000
        How many cases to try.
    seed : int, default 0
        The seed of the random cases. The same seed gives the same cases.
    ranges : list of (low, high), or mapping from names to (low, high), optional
        The limits of each input of the cases that are drawn, in degrees or in the unit of the semi-axes.
        For "from-cartesian" they are limits of latitude, longitude and height.
        A formula needs them.
    steps : int, default 100
        The number of steps of an integrator. Only "geodesic" uses it.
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
    WorstCase
        The largest error and its inputs, and any failures.

    Raises
    ------
    InputError
        If an argument is not valid, or the method cannot be run at the precision.

    Examples
    --------
    In long double, the paper's closed form can be wrong by more than a metre:

    >>> import triaxmp as tx
    >>> tx.studies.worst_case("conversion", "exact", trials=300).error > 1
    True
    """
    subject = subject_of(kind, ellipsoid, system, truth, measure, timeout)
    setting = single_setting(subject, method_of(subject, method, timeout), precision, steps)
    sampler = Sampler(subject.domain(setting.method), ranges, setting.format.digits)
    with Study(subject, runner) as study:
        return search(study, setting, sampler, trials, seed)
