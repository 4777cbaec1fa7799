"""The result of grading a file, and how it is shown."""

import statistics
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from decimal import Decimal
from itertools import groupby
from typing import Any, NamedTuple

from triaxmp.display import data_frame, with_floats
from triaxmp.errors import counted
from triaxmp.files.notes import Skipped
from triaxmp.files.writers.tables import Table
from triaxmp.numeric.notation import scientific
from triaxmp.record_tables import RecordList

_MOST_LISTED = 40


class Grade(NamedTuple):
    """The errors of one row of a table that ``check`` has graded.

    Attributes
    ----------
    line : int
        The line of the file, or the number of the mapping, from 1.
    label : str
        The row's first cell that is not part of the problem or the answer, such as a name.
    length_error : Decimal
        The error of the position or the length, in the unit of the semi-axes.
    direction_error : Decimal or None
        The error of the direction, in degrees. It is None if the row gives none.
    miss : Decimal
        The largest of all the row's errors, each expressed as a length in the unit of the semi-axes.
    correct_digits : float
        -log10(miss / ax), from 0 up to the digits of our own answer.

    Examples
    --------
    >>> import triaxmp as tx
    >>> row = {"lat1": 0, "lon1": 0, "lat2": 0, "lon2": 90, "s12": "1.5708"}
    >>> report = tx.check([row], tx.Ellipsoid(1, 1, 1), tolerance="1e-6")
    >>> report.rows[0].miss, report.rows[0].correct_digits
    (Decimal('0.00000367321'), 5.43)
    """

    line: int
    label: str
    length_error: Decimal
    direction_error: Decimal | None
    miss: Decimal
    correct_digits: float

    def as_floats(self) -> dict[str, Any]:
        """Give all the fields, with each error as the nearest Python float.

        Use this for NumPy, whose ``assert_allclose`` does not accept ``Decimal`` numbers.

        Returns
        -------
        dict
            The value of each field, by its name.

        Examples
        --------
        >>> import triaxmp as tx
        >>> row = {"lat1": 0, "lon1": 0, "lat2": 0, "lon2": 90, "s12": "1.5708"}
        >>> tx.check([row], tx.Ellipsoid(1, 1, 1)).rows[0].as_floats()["miss"]
        3.67321e-06
        """
        return with_floats(self._asdict())

    def _repr_html_(self) -> str | None:
        return RecordList([self])._repr_html_()


class Failure(NamedTuple):
    """A row that ``check`` could not grade. It makes the report fail.

    Attributes
    ----------
    line : int
        The line of the file, or the number of the mapping, from 1.
    label : str
        The row's first cell that is not part of the problem or the answer, such as a name.
    error : str
        Why it could not be graded.

    Examples
    --------
    >>> import triaxmp as tx
    >>> row = {"lat1": 0, "lon1": 0, "lat2": 0, "lon2": 90, "s12": -1}
    >>> tx.check([row]).failures[0].error
    's is negative, but the length of a shortest path cannot be'
    """

    line: int
    label: str
    error: str


class SpreadError(NamedTuple):
    """The errors of a row's reduced length and geodesic scales, which tell how nearby geodesics spread.

    Attributes
    ----------
    line : int
        The line of the file, or the number of the mapping, from 1.
    reduced_length_error : Decimal or None
        The error of m12, in the unit of the semi-axes.
    scale_error : Decimal or None
        The larger of the errors of M12 and M21, which have no unit.

    Examples
    --------
    >>> import triaxmp as tx
    >>> row = {"lat1": 0, "lon1": 0, "lat2": 0, "lon2": 90, "s12": "1.5708", "m12": "1.25"}
    >>> float(tx.check([row], tx.Ellipsoid(1, 1, 1)).spreads[0].reduced_length_error)
    0.25
    """

    line: int
    reduced_length_error: Decimal | None
    scale_error: Decimal | None


class AreaError(NamedTuple):
    """The error of a row's S12, the area between its geodesic and the equator.

    Attributes
    ----------
    line : int
        The line of the file, or the number of the mapping, from 1.
    area_error : Decimal
        The error, in the square of the unit of the semi-axes.

    Examples
    --------
    >>> import triaxmp as tx
    >>> row = {"lat1": 0, "lon1": 0, "lat2": 0, "lon2": 90, "s12": "1.5708", "S12": "0.25"}
    >>> float(tx.check([row], tx.Ellipsoid(1, 1, 1)).areas[0].area_error)
    0.25
    """

    line: int
    area_error: Decimal


class Proof(NamedTuple):
    """Whether our reference values for one row could be proved.

    Attributes
    ----------
    line : int
        The line of the file, or the number of the mapping, from 1.
    failure : str
        Why the proof failed. It is empty if the values are proved.

    Examples
    --------
    >>> import triaxmp as tx
    >>> row = {"lat": 0, "lon": 0, "height": 0, "x": 3, "y": 0, "z": 0}
    >>> tx.check([row], tx.Ellipsoid(3, 2, 1), prove=True).proofs
    (Proof(line=1, failure=''),)
    """

    line: int
    failure: str


def worst_first(row: Grade) -> tuple[float, Decimal]:
    """A key that sorts the worst rows first."""
    return row.correct_digits, -row.miss


class Scope(NamedTuple):
    """What a report has graded, and what it has left out.

    Attributes
    ----------
    ellipsoid : str
        The ellipsoid that was used, in words.
    system : str
        The coordinate system in which the angles were read.
    graded : tuple of str
        The columns that were compared with our answers.
    not_graded : tuple of str
        The columns that were not used. A pass says nothing about them.
    skipped : tuple of Skipped
        The lines that were not read as rows, such as comments.

    Examples
    --------
    >>> import triaxmp as tx
    >>> row = {"lat1": 0, "lon1": 0, "lat2": 0, "lon2": 90, "s12": "1.5708"}
    >>> report = tx.check([row], tx.Ellipsoid(1, 1, 1), tolerance="1e-6")
    >>> report.scope.graded
    ('s12 as s',)
    """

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
    """The result of ``check``. ``print`` and notebooks show a summary and the worst rows.

    A report is true if it ``passed``, so ``assert check(...)`` is a test.

    Attributes
    ----------
    problem : str
        The problem that the rows were taken to answer, such as "direct".
    rows : tuple of Grade
        The errors of each row that could be graded.
    failures : tuple of Failure
        The rows that could not.
    tolerance : Decimal or None
        The largest miss that passes, in the unit of the semi-axes.
    notes : tuple of str
        The reader's remarks on the table, such as a guess at its encoding.
    scope : Scope or None
        What was graded and what was not. Only a report that an older release has pickled has none.
    spreads : tuple of SpreadError
        For the rows that have a reduced length or geodesic scales, their errors.
    hint : str or None
        Other conventions, or rounded inputs, that the answers would fit much better.
    proofs : tuple of Proof
        With ``prove``, the outcome for each of the worst rows.
    areas : tuple of AreaError
        For the rows that have an area S12, its error.
    inputs : str or None
        The type of float to which the inputs were rounded.

    Examples
    --------
    >>> import triaxmp as tx
    >>> row = {"lat1": 0, "lon1": 0, "lat2": 0, "lon2": 90, "s12": "1.5708"}
    >>> report = tx.check([row], tx.Ellipsoid(1, 1, 1), tolerance="1e-6")
    >>> report.problem, report.passed
    ('inverse', False)
    """

    problem: str
    rows: tuple[Grade, ...]
    failures: tuple[Failure, ...]
    tolerance: Decimal | None
    notes: tuple[str, ...] = ()
    scope: Scope | None = None
    spreads: tuple[SpreadError, ...] = ()
    hint: str | None = None
    proofs: tuple[Proof, ...] = ()
    areas: tuple[AreaError, ...] = ()
    inputs: str | None = None

    def __bool__(self) -> bool:
        return self.passed

    def verdict(self, row: Grade) -> str:
        """Say whether a row is within the tolerance.

        Parameters
        ----------
        row : Grade
            One of the ``rows``.

        Returns
        -------
        str
            "pass" or "fail", or "graded" if there is no tolerance.

        Examples
        --------
        >>> import triaxmp as tx
        >>> row = {"lat1": 0, "lon1": 0, "lat2": 0, "lon2": 90, "s12": "1.5708"}
        >>> report = tx.check([row], tx.Ellipsoid(1, 1, 1), tolerance="1e-6")
        >>> report.verdict(report.rows[0])
        'fail'
        """
        if self.tolerance is None:
            return "graded"
        return "fail" if row.miss > self.tolerance else "pass"

    @property
    def beyond_tolerance(self) -> list[Grade]:
        """The rows whose miss is larger than the tolerance."""
        return [row for row in self.rows if self.verdict(row) == "fail"]

    @property
    def passed(self) -> bool:
        """Whether every row could be graded, and is within the tolerance, and no proof failed."""
        return not (self.failures or self.beyond_tolerance or any(why for _, why in self.proofs))

    def worst(self, count: int = 5) -> list[Grade]:
        """The rows with the fewest correct digits.

        Parameters
        ----------
        count : int, default 5
            How many rows to return, at most.

        Returns
        -------
        list of Grade
            The worst comes first.

        Examples
        --------
        >>> import triaxmp as tx
        >>> row = {"lat1": 0, "lon1": 0, "lat2": 0, "lon2": 90, "s12": "1.5708"}
        >>> report = tx.check([row], tx.Ellipsoid(1, 1, 1), tolerance="1e-6")
        >>> [row.line for row in report.worst(1)]
        [1]
        """
        return sorted(self.rows, key=worst_first)[:count]

    def median(self, quantity: str) -> Decimal | float | None:
        """The median of one kind of error over the rows.

        Parameters
        ----------
        quantity : str
            A field of ``Grade``, ``SpreadError`` or ``AreaError``, such as "miss".

        Returns
        -------
        Decimal, float or None
            The median, in the unit of that field. It is None if no row has the field.

        Examples
        --------
        >>> import triaxmp as tx
        >>> row = {"lat1": 0, "lon1": 0, "lat2": 0, "lon2": 90, "s12": "1.5708"}
        >>> report = tx.check([row], tx.Ellipsoid(1, 1, 1), tolerance="1e-6")
        >>> report.median("correct_digits")
        5.43
        """
        values = self._values(quantity)
        return statistics.median(values) if values else None

    def maximum(self, quantity: str) -> Decimal | float | None:
        """The maximum of one kind of error over the rows.

        Parameters
        ----------
        quantity : str
            A field of ``Grade``, ``SpreadError`` or ``AreaError``, such as "miss".

        Returns
        -------
        Decimal, float or None
            The maximum, in the unit of that field. It is None if no row has the field.

        Examples
        --------
        >>> import triaxmp as tx
        >>> row = {"lat1": 0, "lon1": 0, "lat2": 0, "lon2": 90, "s12": "1.5708"}
        >>> report = tx.check([row], tx.Ellipsoid(1, 1, 1), tolerance="1e-6")
        >>> report.maximum("length_error")
        Decimal('0.00000367321')
        """
        return max(self._values(quantity), default=None)

    def _values(self, quantity: str) -> list[Any]:
        others = self.areas if quantity == "area_error" else self.spreads
        rows = self.rows if quantity in Grade._fields else others
        return [value for row in rows if (value := getattr(row, quantity)) is not None]

    def _graded_values(self, rows: Sequence[Grade]) -> Iterator[dict[str, Any]]:
        """All that is known of each of some graded rows, by the names of the columns."""
        spreads = {spread.line: spread for spread in self.spreads}
        proofs = {line: "not proved" if failure else "proved" for line, failure in self.proofs}
        areas = dict(self.areas)
        for row in rows:
            spread = spreads.get(row.line, SpreadError(row.line, None, None))
            yield {
                "line": row.line,
                "label": row.label,
                "length_error": row.length_error,
                "direction_error": row.direction_error,
                "reduced_length_error": spread.reduced_length_error,
                "scale_error": spread.scale_error,
                "area_error": areas.get(row.line),
                "miss": row.miss,
                "correct_digits": row.correct_digits,
                "verdict": self.verdict(row),
            } | ({"reference": proofs.get(row.line, "")} if proofs else {})

    def _all_values(self) -> list[dict[str, Any]]:
        """The same for every row in the order of the file, with None for what a row does not have."""
        skipped = self.scope.skipped if self.scope else ()
        rows = list(self._graded_values(self.rows))
        for line, label, error in self.failures:
            rows.append({"line": line, "label": label, "error": error, "verdict": "fail"})
        rows += [{"line": line, "verdict": "skipped"} for line, is_row in skipped if is_row]
        rows.sort(key=lambda row: row["line"])
        columns = self._all_columns()
        return [{name: row.get(name) for name in columns} for row in rows]

    def _all_columns(self) -> list[str]:
        columns = ["line", "label", "length_error", "direction_error", "correct_digits"]
        columns += ["error", "miss", "verdict"]
        columns += SpreadError._fields[1:] if self.spreads else ()
        columns += ["reference"] if self.proofs else []
        columns += ["area_error"] if self.areas else []
        return columns

    def all_rows(self) -> Table:
        """Every row in the order of the file, including those that could not be graded or were skipped.

        Returns
        -------
        Table
            Its errors are rounded to three digits. ``print`` shows it, and so does a notebook.

        Examples
        --------
        >>> import triaxmp as tx
        >>> row = {"lat1": 0, "lon1": 0, "lat2": 0, "lon2": 90, "s12": "1.5708"}
        >>> report = tx.check([row], tx.Ellipsoid(1, 1, 1), tolerance="1e-6")
        >>> report.all_rows().rows
        [['1', '', '3.67e-6', '', '5.4', '', '3.67e-6', 'fail']]
        """
        cells = [list(map(_cell, row.values())) for row in self._all_values()]
        return Table("", self._all_columns(), cells)

    def to_dataframe(self, *, floats: bool = False) -> Any:
        """Every row as a pandas DataFrame, including those that could not be graded or were skipped.

        Parameters
        ----------
        floats : bool, default False
            Give the numbers as floats. By default they are ``decimal.Decimal``, with all their digits.

        Returns
        -------
        pandas.DataFrame
            The columns of ``all_rows``. ``error`` is the reason why a row could not be graded.

        Examples
        --------
        >>> import triaxmp as tx
        >>> row = {"lat1": 0, "lon1": 0, "lat2": 0, "lon2": 90, "s12": "1.5708"}
        >>> report = tx.check([row], tx.Ellipsoid(1, 1, 1), tolerance="1e-6")
        >>> report.to_dataframe()["miss"][0]
        Decimal('0.00000367321')
        """
        return data_frame(self._all_values(), columns=self._all_columns(), floats=floats)

    def statement(self) -> list[tuple[str, str]]:
        """Say what was graded, on which ellipsoid and in which system, and what was not.

        Returns
        -------
        list of (str, str)
            Each item with its text, as in the table "What was graded".

        Examples
        --------
        >>> import triaxmp as tx
        >>> row = {"lat1": 0, "lon1": 0, "lat2": 0, "lon2": 90, "s12": "1.5708"}
        >>> report = tx.check([row], tx.Ellipsoid(1, 1, 1), tolerance="1e-6")
        >>> dict(report.statement())["columns not graded"]
        'none'
        """
        if (scope := self.scope) is None:
            return []
        like_rows = [line for line, is_row in scope.skipped if is_row]
        skipped = _spans(line for line, _ in scope.skipped)
        if like_rows:
            skipped += f"; of these, rows that are commented out: {_spans(like_rows)}"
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
            [name, _cell(self.median(quantity)), _cell(self.maximum(quantity))]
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
            count = len(self.beyond_tolerance)
            tolerance = scientific(self.tolerance)
            verb = "is" if count == 1 else "are"
            notes.append(f"{counted(count, 'row')} {verb} beyond the tolerance {tolerance}.")
        if self.hint:
            notes.append(f"Hint: {self.hint}.")
        title = f"{counted(len(self.rows), 'answer')} to the {self.problem} problem"
        return Table(title, ["", "median", "maximum error"], rows, notes)

    def tables(self, worst: int = 5) -> Iterator[Table]:
        """The tables that the command prints.

        Parameters
        ----------
        worst : int, default 5
            How many of the worst rows to list.

        Yields
        ------
        Table
            The summary, what was graded, and the worst rows.

        Examples
        --------
        >>> import triaxmp as tx
        >>> row = {"lat1": 0, "lon1": 0, "lat2": 0, "lon2": 90, "s12": "1.5708"}
        >>> report = tx.check([row], tx.Ellipsoid(1, 1, 1), tolerance="1e-6")
        >>> [table.title for table in report.tables()]
        ['1 answer to the inverse problem', 'What was graded', 'Worst rows']
        """
        yield self._summary()
        if statement := self.statement():
            yield Table("What was graded", ["item", "in this run"], list(map(list, statement)))
        if listed := list(self._graded_values(self.worst(worst))):
            hidden = [] if self.spreads else list(SpreadError._fields[1:])
            hidden += [] if self.areas else ["area_error"]
            hidden += ["verdict"] if self.tolerance is None else []
            columns = [name for name in listed[0] if name not in hidden]
            yield Table(
                "Worst rows", columns, [[_cell(row[name]) for name in columns] for row in listed]
            )

    def __str__(self) -> str:
        return "\n\n".join(map(str, self.tables()))

    def _repr_html_(self) -> str:
        return "\n".join(table._repr_html_() for table in self.tables())

    def _repr_pretty_(self, printer: Any, _is_cycle: bool) -> None:
        printer.text(str(self))


def _cell(value: Any) -> str:
    """An error to three digits, a count of correct digits to one decimal, and anything else as it is."""
    if isinstance(value, Decimal):
        return scientific(value)
    if isinstance(value, float):
        return f"{value:.1f}"
    return "" if value is None else str(value)
