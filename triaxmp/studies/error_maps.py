"""A method's error on a grid of two coordinates, which is denser near poles, umbilics and the like."""

from collections.abc import Sequence
from dataclasses import dataclass
from decimal import Decimal
from fractions import Fraction
from itertools import product
from os import PathLike
from typing import TYPE_CHECKING, Any, NamedTuple, overload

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
from triaxmp.studies.shown import ShownAsTable, cell, frame_of
from triaxmp.studies.study import DEFAULT_STEPS, Study, single_setting
from triaxmp.studies.subjects.known import DEFAULT_MAP_KIND, subject_of

if TYPE_CHECKING:
    from triaxmp.plots import Figure

_WORST_SHOWN = 10


class Axis(NamedTuple):
    """One coordinate of an error map.

    Attributes
    ----------
    name : str
        The coordinate, such as "lat" or "height".
    values : tuple of Fraction
        Its values on the grid, rising, in degrees or in the unit of the semi-axes.
    special : tuple of Fraction
        Those of them, such as a pole, near which the grid is denser.

    Examples
    --------
    >>> import triaxmp as tx
    >>> errors = tx.studies.error_map("exact", decades=1)
    >>> errors.axes[0].name, errors.axes[0].special
    ('beta', (Fraction(0, 1), Fraction(90, 1)))
    """

    name: str
    values: tuple[Fraction, ...]
    special: tuple[Fraction, ...]


@dataclass(frozen=True)
class ErrorMap(ShownAsTable):
    """The result of ``error_map``. ``print`` and notebooks show its ten largest errors as a table.

    Attributes
    ----------
    method : str
        The method's name.
    precision : str
        The precision, as an argument would name it.
    angles : tuple of Fraction
        The values of the first axis, in degrees.
    errors : dict
        For each pair of values of the two ``axes``, the error as a ``Decimal`` in the unit of the semi-axes.
        It is None where the method failed.
    failures : dict
        For each pair at which the method failed, the reason.
    stored_axes : tuple of Axis
        Use ``axes``, which also works for a map that an older release has pickled.
    fixed : tuple of (str, Fraction)
        The name and the value of each coordinate that does not vary.
    notes : tuple of str
        Remarks, such as on results that the method left out.

    Examples
    --------
    >>> import triaxmp as tx
    >>> errors = tx.studies.error_map("exact", decades=1)
    >>> errors.errors[30, 45] < 1e-3 < errors.errors[30, 0]
    True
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
        """The vertical and the horizontal coordinate of the map."""
        # A map that an older release has pickled has none stored, and is over β and λ.
        edges = self.angles[0], self.angles[-1]
        return self.stored_axes or tuple(Axis(name, self.angles, edges) for name in ("beta", "lam"))

    @property
    def description(self) -> str:
        """The coordinates that do not vary, in words."""
        return ", ".join(f"{name} = {case_text([value])}" for name, value in self.fixed)

    def table(self, worst: int | None = None) -> Table:
        """The errors as a table, with a row for each point of the grid.

        Parameters
        ----------
        worst : int, optional
            List only this many points, the worst first. The default is all points, in the order of the grid.

        Returns
        -------
        Table
            Its errors are rounded to three digits. ``print`` shows it, and so does a notebook.

        Examples
        --------
        >>> import triaxmp as tx
        >>> len(tx.studies.error_map("exact", decades=1).table(worst=3).rows)
        3
        """
        return error_map_table([self], worst)

    def _shown(self) -> Table:
        return self.table(worst=_WORST_SHOWN)

    def to_dataframe(self, *, floats: bool = False) -> Any:
        """The errors as a pandas DataFrame, with a row for each point of the grid.

        Parameters
        ----------
        floats : bool, default False
            Give the numbers as floats. By default they are ``decimal.Decimal``, with all their digits.

        Returns
        -------
        pandas.DataFrame
            The columns of the table.

        Examples
        --------
        >>> import triaxmp as tx
        >>> errors = tx.studies.error_map("exact", decades=1)
        >>> errors.to_dataframe().pivot(index="beta", columns="lam", values="error").shape
        (17, 17)
        """
        columns = _columns(self)
        rows = (
            (self.method, self.precision, *at, error, self.failures.get(at, ""))
            for at, error in self.errors.items()
        )
        return frame_of((dict(zip(columns, row, strict=True)) for row in rows), columns, floats)

    @overload
    def plot(self, path: None = None) -> "Figure": ...

    @overload
    def plot(self, path: str | PathLike[str]) -> None: ...

    def plot(self, path: str | PathLike[str] | None = None) -> "Figure | None":
        """Plot the map, with the errors as colours and the failures in red.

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
        >>> tx.studies.error_map("exact", decades=1).plot().axes[0].get_xlabel()
        'λ (degrees)'
        """
        from triaxmp.plots import saved_or_returned, studies

        return saved_or_returned(studies.error_map_figure([self]), path)


def _columns(one: ErrorMap) -> list[str]:
    return ["method", "precision", *(axis.name for axis in one.axes), "error", "failure"]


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
    notes = [f"Throughout, {maps[0].description}."] if maps[0].fixed else []
    notes += dict.fromkeys(note for one in maps for note in one.notes)
    return Table(title, _columns(maps[0]), rows, notes)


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
    """Measure a method's error on a grid of two coordinates, to show where it is large.

    The kind decides the coordinates: latitude and height for "from-cartesian", for example, and the second
    point for "inverse". The grid is denser near poles, umbilics, antipodes and other special places.

    Parameters
    ----------
    method : callable, Program or str
        A function, an executable, "FILE.py:FUNCTION", or the name of one of our ``METHODS``.
    precision : int or str, optional
        Decimal digits, bits as in "64b", or "float32", "float64", "long-double", "quad" or "native".
        The default is 18 digits, or "native" for a method without ``ctx``.
    ellipsoid : Ellipsoid, default the paper's Earth
        The body. Lengths and errors are in the unit of its semi-axes.
    decades : int, default 15
        How many powers of ten the grid steps through as it approaches a special place.
    runner : Runner, optional
        Where the cases are run, such as ``Runner(jobs=8)`` from ``triaxmp.batch.runner``. The default is
        this process.
    kind : str, default "conversion"
        What the method computes, as in ``triaxmp.sweep``. It cannot be "formula".
    system : str, default "ellipsoidal"
        The coordinate system of a problem's angles, such as "geodetic".
    steps : int, default 100
        The number of steps of an integrator. Only "geodesic" uses it.
    timeout : float, optional
        The seconds that one call of the method may take before its case counts as a failure. The default
        starts at 2 s, with 20 s for the first native call.

    Returns
    -------
    ErrorMap
        The error at each point of the grid. Its ``plot`` method draws it.

    Raises
    ------
    InputError
        If an argument is not valid, or the method cannot be run at the precision.

    Examples
    --------
    >>> import triaxmp as tx
    >>> errors = tx.studies.error_map("exact", decades=1)
    >>> [axis.name for axis in errors.axes], len(errors.errors)
    (['beta', 'lam'], 289)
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

    errors = {}
    failures = {}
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
