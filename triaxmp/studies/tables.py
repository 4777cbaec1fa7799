"""The paper's Tables 2-4 and 10-15, and the two studies that end its section 6.2.1."""

import csv
import operator
import time
from collections.abc import Iterable, Iterator, Sequence
from decimal import Decimal
from functools import cache
from pathlib import Path
from typing import Any, NamedTuple

import triaxmp.paper as paper
from triaxmp.batch.runner import Runner
from triaxmp.display import data_frame
from triaxmp.errors import InputError, counted, quoted
from triaxmp.files.writers.tables import Table
from triaxmp.numeric.notation import scientific
from triaxmp.numeric.precision import (
    precision_heading,
    precision_label,
    precision_list,
    whole_number,
)
from triaxmp.numeric.types import Precision
from triaxmp.paper import testsets
from triaxmp.paper.runge_kutta import DEFAULT_STEPS, MAX_STEPS
from triaxmp.studies import measurements
from triaxmp.studies.measurements import Task

_GROUP_TABLES = dict(zip("ABCDE", ("10", "11", "12", "13", "14"), strict=True))
TITLES = {
    "2": "Table 2: the exact conversion",
    "3": "Table 3: the least-squares conversion",
    "4": "Table 4: the least-squares conversion",
    **{
        number: f"Table {number}: geodesics of group {group}"
        for group, number in _GROUP_TABLES.items()
    },
    "15": "Table 15: p from Eqs. (63)-(65) and c from Eq. (81)",
    "agreement": "Section 6.2.1: end points against those at the highest precision",
    "stability": "Section 6.2.1: the effect of adding 1e-7 m to s",
}
_METHODS = ("plain", "guarded")
_GUARDED = "guarded_"  # starts the quantities of the second method
_QUANTITIES = {
    "beta": "max |δβ| (″)",
    "lam": "max |δλ| (″)",
    "sigma_beta": "max σβ (″)",
    "sigma_lam": "max σλ (″)",
    "delta_r": "max δr (m)",
    "mean_iterations": "mean iterations",
    "max_iterations": "max iterations",
    "drift": "max |δc| (m²)",
    "residual": "max |S| (m²)",
    "position": "max change of x, y, z (m)",
    "angles": "max change of β, λ, α (°)",
    "azimuth": "max change of α (°)",
    "percent_differing": "% over 1e-6 m or 1e-10°",
}
# The geodesics whose double and quad ends differ in the paper, out of each whole subgroup.
_DIFFERING = {"B.5": 10, "C.5": 53, "C.7": 11, "D.1": 1, "D.2": 361}


class Cell(NamedTuple):
    """One number of one of the paper's tables: ours, and the paper's beside it.

    Attributes
    ----------
    table : str
        The table's number, or "agreement" or "stability".
    group : str
        The group of points or the subgroup of geodesics.
    quantity : str
        What is measured, such as "drift". The tables of ``Cells`` give its symbol and its unit.
    precision : str
        The precision, as an argument would name it.
    value : str
        Our value, to three digits.
    paper : str
        The value that the paper prints. It is empty if there is none.
    cases : int
        Over how many points or geodesics ours was taken.

    Examples
    --------
    >>> import triaxmp as tx
    >>> study = tx.studies.Reproduction([14], precisions=18, steps=10)
    >>> cell = study.run()[0]
    >>> cell.table, cell.group, cell.quantity
    ('14', 'E', 'drift')
    """

    table: str
    group: str
    quantity: str
    precision: str
    value: str
    paper: str
    cases: int


class Cells(list[Cell]):
    """The result of ``Reproduction.run``: a list of ``Cell``. A notebook shows it as the paper's tables.

    Examples
    --------
    >>> import triaxmp as tx
    >>> study = tx.studies.Reproduction([14], precisions=18, steps=10)
    >>> [cell.quantity for cell in study.run()]
    ['drift', 'residual']
    """

    def _repr_html_(self) -> str:
        return "\n".join(table._repr_html_() for table in for_people(self))

    def _repr_pretty_(self, printer: Any, _is_cycle: bool) -> None:
        printer.text("\n\n".join(map(str, for_people(self))))

    def to_dataframe(self, *, floats: bool = False) -> Any:
        """The cells as a pandas DataFrame, with a row for each.

        Parameters
        ----------
        floats : bool, default False
            Give the numbers as floats. By default they are ``decimal.Decimal``, with all their digits.

        Returns
        -------
        pandas.DataFrame
            A column for each field of ``Cell``, in which ``value`` and ``paper`` are numbers.

        Examples
        --------
        >>> import triaxmp as tx
        >>> study = tx.studies.Reproduction([14], precisions=18, steps=10)
        >>> study.run().to_dataframe().shape
        (2, 7)
        """

        def with_numbers(cell: Cell) -> dict[str, Any]:
            printed = Decimal(cell.paper) if cell.paper else None
            return cell._asdict() | {"value": Decimal(cell.value), "paper": printed}

        return data_frame(map(with_numbers, self), columns=Cell._fields, floats=floats)


@cache
def _printed() -> dict[tuple[str, str, int, str], str]:
    with Path(paper.__file__).with_name("printed.csv").open(encoding="utf-8", newline="") as file:
        values = {
            (row["table"], row["case"], int(row["bits"]), row["quantity"]): row["value"]
            for row in csv.DictReader(file)
        }
    for name, size in testsets.SUBGROUPS.items():
        percent = 100 * _DIFFERING.get(name, 0) / size
        values["agreement", name, 64, "percent_differing"] = f"{percent:.3g}"
        values["stability", name, 113, "position"] = "1e-7"
    return values


class Reproduction:
    """A plan to recompute some of the paper's tables, as the command ``triaxmp tables`` does.

    Parameters
    ----------
    names : iterable of int or str, optional
        The tables: 2 to 4, 10 to 15, and "agreement" and "stability", the two studies of section 6.2.1.
        The default is all of them.
    precisions : int, str or list of them, default (18, 33)
        Decimal digits, bits as in "64b", or "float64", "long-double" or "quad".
    sample : int or None, default 1
        How many geodesics to take from each subgroup. None takes all 150,000.
    steps : int, default 20000
        The number of Runge-Kutta steps along each geodesic.

    Raises
    ------
    InputError
        If a table is not known, or another argument is not valid.

    Examples
    --------
    >>> import triaxmp as tx
    >>> study = tx.studies.Reproduction([14], precisions=18, steps=10)
    >>> len(study.run())
    2
    """

    def __init__(
        self,
        names: Iterable[int | str] = (),
        precisions: Precision | Iterable[Precision] = (18, 33),
        sample: int | None = 1,
        steps: int = DEFAULT_STEPS,
    ) -> None:
        asked = {str(name).strip().lower() for name in names} or set(TITLES)
        for name in sorted(asked - TITLES.keys()):
            is_set = name in ["1", "5", "6", "7", "8", "9"]
            hint = "; Tables 1 and 5-9 are the test sets, see `triaxmp testset`" if is_set else ""
            raise InputError(f"table = {quoted(name)}: must be one of {', '.join(TITLES)}{hint}")
        self.names = [name for name in TITLES if name in asked]
        self.bits = precision_list(precisions)
        self.steps = whole_number(steps, "steps", 1, MAX_STEPS)
        self.sample = sample
        self._sizes = testsets.subgroup_sizes(None, sample)

    def _conversion_jobs(self) -> list[list[Any]]:
        jobs = [["2", bits] for bits in self.bits if "2" in self.names]
        if fitted := [name for name in ("3", "4") if name in self.names]:
            jobs += [[fitted[0 if bits <= 64 else -1], bits, *_METHODS] for bits in self.bits]
        return jobs

    def _geodesic_jobs(self, subgroup: str) -> list[list[Any]]:
        names = [_GROUP_TABLES[subgroup[0]], *(["15"] if subgroup in ("A.1", "E") else [])]
        jobs = [[name, bits] for name in names if name in self.names for bits in self.bits]
        if "agreement" in self.names:
            compared = sorted(self.bits if len(self.bits) > 1 else {64, 113, *self.bits})
            jobs += [["agreement", bits, compared[-1]] for bits in compared[:-1]]
        if "stability" in self.names and subgroup != "D.2":
            jobs.append(["stability", max(self.bits)])
        return jobs

    def _tasks(self) -> Iterator[Task]:
        if jobs := self._conversion_jobs():
            for group, beta, lam in paper.points():
                yield Task("point", str(group), [str(beta), str(lam)], jobs)
        for subgroup, size in self._counts().items():
            jobs = self._geodesic_jobs(subgroup)
            for number in testsets.numbers(subgroup, size):
                yield Task("geodesic", subgroup, [number, self.steps], jobs)

    def _counts(self) -> dict[str, int]:
        return {name: size for name, size in self._sizes.items() if self._geodesic_jobs(name)}

    def core_seconds(self) -> float:
        """Estimate how long the geodesics will take, from a short trial at each precision.

        Returns
        -------
        float
            The processor time on one core, in seconds.

        Examples
        --------
        >>> import triaxmp as tx
        >>> tx.studies.Reproduction([2]).core_seconds()
        0.0
        """

        @cache
        def seconds(bits: int) -> float:
            count = max(2, min(1000, 1_000_000 // bits))
            began = time.process_time()
            paper.direct(measurements.EARTH, 30, 40, 50, 1000, precision=f"{bits}b", steps=count)
            return (time.process_time() - began) * self.steps / count

        total = 0.0
        for name, size in self._counts().items():
            runs = {run for job in self._geodesic_jobs(name) for run in measurements.runs_for(*job)}
            total += size * sum(seconds(bits) for bits, *_ in runs)
        return total

    def description(self) -> str:
        """Say which points and geodesics are used.

        Returns
        -------
        str
            The note that the command prints below the tables.

        Examples
        --------
        >>> import triaxmp as tx
        >>> tx.studies.Reproduction([2]).description()[:40]
        'Computed on all 1,725 points of Table 1.'
        """
        parts = ["all 1,725 points of Table 1"] if self._conversion_jobs() else []
        if count := sum(self._counts().values()):
            which = "all" if self.sample is None else f"a sample of {self.sample:,}"
            steps = counted(self.steps, "RK4 step")
            parts.append(f"{counted(count, 'geodesic')} ({which} from each subgroup) with {steps}")
        double = 'The paper\'s "double" is the 64-bit long double: 18 digits.'
        return f"Computed on {' and '.join(parts)}. {double}"

    def run(self, runner: Runner | None = None) -> Cells:
        """Compute the tables.

        Parameters
        ----------
        runner : Runner, optional
            Where the cases are run, such as ``Runner(jobs=8)`` from ``triaxmp.batch.runner``. The default is
            this process.

        Returns
        -------
        Cells
            A list with a ``Cell`` for each number of the tables.

        Examples
        --------
        >>> import triaxmp as tx
        >>> study = tx.studies.Reproduction([14], precisions=18, steps=10)
        >>> [cell.cases for cell in study.run()]
        [1, 1]
        """
        total = sum(self._counts().values()) + (1725 if self._conversion_jobs() else 0)
        totals: dict[tuple[str, str, str, int], tuple[Decimal, int]] = {}
        measured = (runner or Runner()).map(measurements.measure, self._tasks(), total)
        for (_, group, _, jobs), results in measured:
            for (name, bits, *_), result in zip(jobs, results, strict=True):
                for quantity, text in result.items():
                    so_far, count = totals.get((name, group, quantity, bits), (Decimal(0), 0))
                    combine = operator.add if _is_mean(quantity) else max
                    value = combine(so_far, Decimal(text))
                    totals[name, group, quantity, bits] = value, count + 1
        cells = [_cell(*key, *total) for key, total in totals.items()]
        return Cells(sorted(cells, key=lambda cell: self.names.index(cell.table)))


def _is_mean(quantity: str) -> bool:
    return quantity.removeprefix(_GUARDED).startswith(("mean", "percent"))


def _cell(table: str, group: str, quantity: str, bits: int, value: Decimal, count: int) -> Cell:
    if _is_mean(quantity):
        text = f"{float(value) / count:.3g}"
    else:
        text = str(value) if quantity.endswith("max_iterations") else scientific(value)
    source = {64: "3", 113: "4"}.get(bits, "") if table in ("3", "4") else table
    printed = _printed().get((source, group, bits, quantity), "")
    return Cell(table, group, quantity, precision_label(bits), text, printed, count)


def for_machines(cells: Sequence[Cell]) -> Table:
    """All cells in one table, with a row for each, for CSV and the like."""
    return Table("", list(Cell._fields), [list(map(str, cell)) for cell in cells])


def for_people(cells: Sequence[Cell]) -> Iterator[Table]:
    """The tables in the paper's layout: a column for each precision, with the paper's value beside it."""
    for name in dict.fromkeys(cell.table for cell in cells):
        own = [cell for cell in cells if cell.table == name]
        guarded = {
            (cell.group, cell.quantity.removeprefix(_GUARDED), cell.precision): cell.value
            for cell in own
            if cell.quantity.startswith(_GUARDED)
        }
        printed = {cell.precision for cell in own if cell.paper}
        columns = ["group", "cases", "quantity"]
        for precision in dict.fromkeys(cell.precision for cell in own):
            columns.append(precision_heading(precision))
            columns += ["paper"] if precision in printed else []
            columns += ["guarded"] if guarded else []
        rows: dict[tuple[str, str], list[str]] = {}
        for cell in (cell for cell in own if not cell.quantity.startswith(_GUARDED)):
            start = [cell.group, str(cell.cases), _QUANTITIES[cell.quantity]]
            row = rows.setdefault((cell.group, cell.quantity), start)
            row += [cell.value, cell.paper] if cell.precision in printed else [cell.value]
            row += [guarded[cell.group, cell.quantity, cell.precision]] if guarded else []
        yield Table(TITLES[name], columns, list(rows.values()))
