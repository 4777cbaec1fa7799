"""The search for the input that a method does worst on."""

from collections import deque
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from decimal import Decimal
from fractions import Fraction
from itertools import count, islice
from random import Random
from typing import NamedTuple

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
from triaxmp.studies.outcomes import Setting, Tally
from triaxmp.studies.rows import cell
from triaxmp.studies.study import DEFAULT_STEPS, Study, single_setting
from triaxmp.studies.subjects.known import subject_of

DEFAULT_TRIALS = 5000
_KEPT = 12  # the worst cases so far, which later trials are varied from
_LATER_ROUNDS = 4  # they share the second half of the trials
_SLOW_SHARE = 0.04  # of the trials that may be of the sorts that our own solver takes long for
_MOST_REDRAWS = 20

Point = list[Number]


@dataclass(frozen=True)
class WorstCase:
    """The result of ``worst_case``.

    Nothing is worse than a ``failure``. If there are ``failures``, ``case`` is the first of them and
    ``error`` is infinite. ``largest_error`` is that of the cases that did give an answer, on
    ``largest_case``. ``best_possible`` is the miss of the correctly rounded answer to ``case``. If that
    case fails for a result that it lacks, ``fuller_case`` is one that has it.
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
        return worst_case_table([self])

    def __str__(self) -> str:
        return str(self.table())


def worst_case_table(found: Sequence[WorstCase]) -> Table:
    columns = ["method", "precision", "steps", "trials", "error", "case", "failure", "failures"]
    columns += ["largest_error", "best_possible"]
    for optional in ("steps", "best_possible"):
        if all(getattr(one, optional) is None for one in found):
            columns.remove(optional)
    rows = [[cell(getattr(one, name)) for name in columns] for one in found]
    notes = dict.fromkeys(note for one in found for note in one.notes)
    return Table("The worst case found", columns, rows, list(notes))


class _Parent(NamedTuple):
    error: Decimal
    point: Point


def _varied(random: Random, parent: Point, sampler: Sampler) -> Point:
    """A bad point with one value changed: mostly by less than its distance from a special place."""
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
    """The points, with ``others`` in the place of those slow ones that are beyond their share."""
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
    """The search behind ``worst_case``."""
    later = whole_number(trials, "trials", 1, 10**9) // (2 * _LATER_ROUNDS)
    counts = [trials - later * _LATER_ROUNDS, *[later] * _LATER_ROUNDS]
    tally = Tally()
    parents: list[_Parent] = []
    sent: deque[Point] = deque()

    def cases(points: Iterator[Point]) -> Iterator[Sequence[Number]]:
        for point in points:
            sent.append(point)
            yield sampler.case_at(point)

    for number, size in enumerate(filter(None, counts)):
        points = islice(_points(sampler, seeded(seed, number), tuple(parents)), size)
        for outcome in study.outcomes([setting], cases(points), size):
            tally.add(outcome)
            point = sent.popleft()
            if outcome.errors and (len(parents) < _KEPT or outcome.errors[0] > parents[-1].error):
                parents.append(_Parent(outcome.errors[0], point))
                parents.sort(key=lambda parent: -parent.error)
                del parents[_KEPT:]
    return worst_of(study, tally)


def worst_of(study: Study, tally: Tally) -> WorstCase:
    shown, ellipsoid = tally.shown, study.subject.ellipsoid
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
    """Search for the case with the largest error. The true maximum may be larger still.

    Half the trials lie anywhere, or on or next to the places where the subject has its trouble, at every
    scale. The others vary the worst of those. The search goes on past cases on which the method fails.

    Parameters
    ----------
    kind, ellipsoid, runner, system, timeout, truth, measure
        As in ``triaxmp.sweep``.
    method : function, Program or str
        One method, as ``triaxmp.sweep`` takes them.
    precision : int or str, optional
        One precision. The default is 18 digits, or "native" for a method without ``ctx``.
    trials : int
        How many cases to try.
    seed : int
        Of the search.
    ranges : list of pairs, or mapping from names to pairs, optional
        The lowest and the highest of each value of a case. A formula needs them.
    steps : int
        The step count of an integrator.

    Returns
    -------
    WorstCase

    Examples
    --------
    >>> worst_case("conversion", "exact", trials=300).error > 1
    True
    """
    subject = subject_of(kind, ellipsoid, system, truth, measure, timeout)
    setting = single_setting(subject, method_of(subject, method, timeout), precision, steps)
    sampler = Sampler(subject.domain(setting.method), ranges, setting.format.digits)
    with Study(subject, runner) as study:
        return search(study, setting, sampler, trials, seed)
