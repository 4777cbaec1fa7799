"""A method's error on a grid that crowds towards the places where its subject has its trouble."""

from collections.abc import Sequence
from dataclasses import dataclass
from decimal import Decimal
from fractions import Fraction
from itertools import product
from os import PathLike
from typing import Any, NamedTuple

from triaxmp.batch.runner import Runner
from triaxmp.ellipsoid import Ellipsoid
from triaxmp.files.writers.tables import Table
from triaxmp.numeric.precision import whole_number
from triaxmp.numeric.types import Number, Precision
from triaxmp.studies.case_choice import computed_digits
from triaxmp.studies.cases import as_fractions, case_text
from triaxmp.studies.measurements import EARTH
from triaxmp.studies.methods.choosing import MethodChoice, method_of
from triaxmp.studies.outcomes import Tally
from triaxmp.studies.rows import cell
from triaxmp.studies.study import DEFAULT_STEPS, Study, single_setting
from triaxmp.studies.subjects.known import DEFAULT_MAP_KIND, subject_of


class Axis(NamedTuple):
    """One coordinate of a map: its name, its values, and those of them that the others crowd towards."""

    name: str
    values: tuple[Fraction, ...]
    special: tuple[Fraction, ...]


@dataclass(frozen=True)
class ErrorMap:
    """The result of ``error_map``. ``errors`` has the error at each pair of values of the two ``axes``.

    Where the method failed that is None, and ``failures`` says why. ``angles`` are the values of the
    first axis, and ``fixed`` has the other coordinates by name.
    """

    method: str
    precision: str
    angles: tuple[Fraction, ...]
    errors: dict[tuple[Fraction, Fraction], Decimal | None]
    failures: dict[tuple[Fraction, Fraction], str]
    stored_axes: tuple[Axis, ...] = ()
    fixed: tuple[tuple[str, Fraction], ...] = ()
    notes: tuple[str, ...] = ()

    @property
    def axes(self) -> tuple[Axis, ...]:
        """A map of a release has none stored, and is over β and λ."""
        edges = self.angles[0], self.angles[-1]
        return self.stored_axes or tuple(Axis(name, self.angles, edges) for name in ("beta", "lam"))

    @property
    def description(self) -> str:
        """The coordinates that do not vary, in words."""
        return ", ".join(f"{name} = {case_text([value])}" for name, value in self.fixed)

    def table(self, worst: int | None = None) -> Table:
        """Every point, or only the worst so many."""
        return error_map_table([self], worst)

    def __str__(self) -> str:
        return str(self.table(worst=10))

    def plot(self, path: str | PathLike[str]) -> None:
        """Draw it as PNG, SVG or PDF. Needs the ``plot`` extra."""
        from triaxmp.plots import save, studies

        save(studies.error_map_figure([self]), path)


def error_map_table(maps: Sequence[ErrorMap], worst: int | None) -> Table:
    rows = []
    for one in maps:
        points = list(one.errors)
        if worst is not None:
            sizes: dict[Any, Any] = one.errors | dict.fromkeys(one.failures, Decimal("inf"))
            points = sorted(points, key=sizes.__getitem__, reverse=True)[:worst]
        for at in points:
            outcome = cell(one.errors[at]), one.failures.get(at, "")
            rows.append([one.method, one.precision, *case_text(at).split(), *outcome])
    title = "Errors over the map" if worst is None else "The largest errors on the map"
    columns = ["method", "precision", *(axis.name for axis in maps[0].axes), "error", "failure"]
    notes = [f"Throughout, {maps[0].description}."] if maps[0].fixed else []
    notes += dict.fromkeys(note for one in maps for note in one.notes)
    return Table(title, columns, rows, notes)


def error_map(
    method: MethodChoice,
    precision: Precision | None = None,
    *,
    ellipsoid: Ellipsoid = EARTH,
    decades: int = 15,
    runner: Runner | None = None,
    kind: str = DEFAULT_MAP_KIND,
    system: str = "ellipsoidal",
    steps: int = DEFAULT_STEPS,
    timeout: float | None = None,
) -> ErrorMap:
    """A method's true error over two coordinates, which its subject chooses to show its trouble.

    Parameters
    ----------
    method : function, Program or str
        One method, as ``triaxmp.sweep`` takes them.
    precision : int or str, optional
        One precision. The default is 18 digits, or "native" for a method without ``ctx``.
    decades : int
        The grid comes within about 10^-decades degrees of a pole, an umbilic, an antipode or the like.
    kind : str
        A problem, "geodesic", or by default "conversion".
    steps : int
        The step count of an integrator.
    ellipsoid, runner, system, timeout
        As in ``triaxmp.sweep``.

    Returns
    -------
    ErrorMap
    """
    subject = subject_of(kind, ellipsoid, system)
    setting = single_setting(subject, method_of(subject, method, timeout), precision, steps)
    upward, across, fixed = subject.map_grid(
        setting.method, whole_number(decades, "decades", 1, 300)
    )
    domain = subject.domain(setting.method)
    pairs = list(product(upward.values, across.values))

    def case_at(pair: Sequence[Number]) -> Sequence[Number]:
        point = list(fixed)
        point[upward.coordinate], point[across.coordinate] = pair
        return domain.case_at(point, computed_digits(setting.format.digits))

    errors, failures = {}, {}
    with Study(subject, runner) as study:
        outcomes = list(study.outcomes([setting], map(case_at, pairs), len(pairs)))
    tally = Tally()
    for outcome in outcomes:
        tally.add(outcome)
    for pair, outcome in zip(pairs, map(tally.judged, outcomes), strict=True):
        up, along = as_fractions(pair)
        errors[up, along] = None if outcome.failure else outcome.errors[0]
        if outcome.failure:
            failures[up, along] = outcome.failure
    names = list(map(domain.shown_name, domain.names))
    axes = tuple(
        Axis(names[axis.coordinate], as_fractions(axis.values), as_fractions(axis.special))
        for axis in (upward, across)
    )
    named = zip(names, as_fractions(fixed), strict=True)
    others = tuple(item for item in named if item[0] not in (axis.name for axis in axes))
    heading = setting.method.name, setting.format.label
    notes = (*study.notes(), *subject.notes(tally))
    return ErrorMap(*heading, axes[0].values, errors, failures, axes, others, notes)
