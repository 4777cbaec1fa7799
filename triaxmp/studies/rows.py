"""The rows of a sweep. Each subject has a class of its own.

The rows are named tuples. So, as with ``_fields``, the methods that only this package calls begin with an
underscore.
"""

from collections.abc import Sequence
from decimal import Decimal
from fractions import Fraction
from inspect import get_annotations
from typing import Any, ClassVar, NamedTuple, TypeAlias

from triaxmp.display import html_table, with_floats
from triaxmp.studies.cases import Case, case_text
from triaxmp.studies.shown import cell


class Findings:
    """The attributes that every row has, besides the fields that it unpacks as.

    If there are ``failures``, the row's errors are None, and ``largest_of_the_others`` is the largest
    error of the cases that did give an answer.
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
    def _title(cls, kind: str, rows: Sequence[Any]) -> str:
        return f"Largest errors of the {kind}s"

    @classmethod
    def _columns(cls, rows: Sequence[Any]) -> list[str]:
        """The columns of the table, before those of failures and the worst case."""
        return list(rows[0]._fields)

    def _value(self, column: str) -> Any:
        return getattr(self, column)

    def _table_row(self, rows: Sequence[Any]) -> dict[str, Any]:
        """This row in a DataFrame of ``rows``. A case becomes its exact text, so that it fits one cell."""
        columns = [*self._columns(rows), "failures", "worst_case", "failure"]
        values = {column: self._value(column) for column in columns}
        if self.worst_case is not None:
            values["worst_case"] = case_text(self.worst_case)
        return values

    def as_floats(self) -> dict[str, Any]:
        """Give the row's attributes, with each error as the nearest Python float.

        Use this for NumPy, whose ``assert_allclose`` does not accept ``Decimal`` numbers.

        Returns
        -------
        dict
            The value of each attribute but ``worst_case``, by its name. An error that is None stays None.

        Examples
        --------
        >>> import triaxmp as tx
        >>> (row,) = tx.sweep("formula", 15, methods=lambda x, ctx: 1 - ctx.cos(x), cases=["1e-6"])
        >>> row.as_floats()["error"]
        8.89006e-05
        """
        declared = [name for kind in type(self).__mro__[::-1] for name in get_annotations(kind)]
        names = [name for name in declared if name not in ("PANELS", "worst_case")]
        return with_floats({name: getattr(self, name) for name in [*names, "largest_error"]})

    def _repr_html_(self) -> str:
        columns = [*self._columns([self]), "failures", "worst_case"]
        return html_table(columns, [[cell(self._value(column)) for column in columns]])


class _ConversionFields(NamedTuple):
    method: str
    precision: str
    bits: int
    cases: int
    error: Decimal | None  # the distance from the true point to the one that the angles name
    angle_error: Decimal | None  # in degrees
    delta_r: Decimal | None


class ConversionErrors(_ConversionFields, Findings):
    """A row of a sweep of "conversion": the largest errors of one method at one precision.

    Attributes
    ----------
    method : str
        The method's name.
    precision : str
        The precision, as an argument of ``sweep`` would name it.
    bits : int
        The bits of its significand.
    cases : int
        How many cases were run.
    error : Decimal or None
        The distance from the true point to the point at the method's angles, in the unit of the semi-axes.
    angle_error : Decimal or None
        The larger of the errors of β and λ, in degrees.
    delta_r : Decimal or None
        The paper's check δr: how far the angles, converted back at the same precision, are from the given
        point. It is in the unit of the semi-axes.
    worst_case : tuple of Fraction, or Case
        The inputs with the largest error, or those of the first failure.
    failures : int
        How many cases gave no usable result. If any did, the errors above are None.
    failure : str
        What happened in the first of them.

    Examples
    --------
    >>> import triaxmp as tx
    >>> (row,) = tx.sweep("conversion", 33, methods="stable", cases=[(30, 40)])
    >>> row.bits, row.error < 1e-25
    (113, True)
    """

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
    """A row of a sweep of "geodesic": the largest errors of an integrator at one precision and step count.

    Attributes
    ----------
    precision : str
        The precision, as an argument of ``sweep`` would name it.
    bits : int
        The bits of its significand.
    cases : int
        How many cases were run.
    steps : int
        The number of steps along each geodesic.
    error : Decimal or None
        The distance from the true end point, in the unit of the semi-axes.
    liouville_drift : Decimal or None
        The paper's check δc, the change of Liouville's constant, in the square of that unit.
    surface_residual : Decimal or None
        The paper's check S, the residual of the surface equation at the end, in the square of that unit.
    order : float or None
        The order of convergence, observed between the previous step count and this one.
    limited_by : str
        "truncation" or "round-off". It is "diverged" or "failed" after a failure, and "unknown" if the worst
        case could not be run with more bits.
    method : str
        The method's name.
    evaluations : int
        The most evaluations of the differential equations that one geodesic took.
    worst_case : tuple of Fraction, or Case
        The inputs with the largest error, or those of the first failure.
    failures : int
        How many cases gave no usable result. If any did, the errors above are None.
    failure : str
        What happened in the first of them.

    Examples
    --------
    >>> import triaxmp as tx
    >>> options = dict(ellipsoid=tx.Ellipsoid(3, 2, 1), cases=[(31, 47, 55, 1)])
    >>> coarse, fine = tx.sweep("geodesic", 33, steps=[50, 100], **options)
    >>> round(fine.order), fine.limited_by
    (4, 'truncation')
    """

    method: str = "rk4"
    evaluations: int = 0

    @classmethod
    def _has_others(cls, rows: Sequence[Any]) -> bool:
        return any(row.method != cls.method for row in rows)

    @classmethod
    def _title(cls, kind: str, rows: Sequence[Any]) -> str:
        return f"Largest errors of {'the integrators' if cls._has_others(rows) else 'RK4'}"

    @classmethod
    def _columns(cls, rows: Sequence[Any]) -> list[str]:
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
    """A row of a sweep of "formula": the largest errors of one formula at one precision.

    Attributes
    ----------
    method : str
        The formula's name.
    precision : str
        The precision, as an argument of ``sweep`` would name it.
    bits : int
        The bits of its significand.
    cases : int
        How many cases were run.
    error : Decimal or None
        The error by the ``measure``.
    measure : str
        "relative", "absolute" or "per-result".
    absolute_error : Decimal or None
        The Euclidean norm of the errors of the results, in their own unit.
    relative_errors, absolute_errors : tuple of Decimal
        The largest error of each result. A relative error is infinite if only the true value is 0.
    worst_case : tuple of Fraction, or Case
        The inputs with the largest error, or those of the first failure.
    failures : int
        How many cases gave no usable result. If any did, the errors above are None.
    failure : str
        What happened in the first of them.

    Examples
    --------
    >>> import triaxmp as tx
    >>> (row,) = tx.sweep("formula", 15, methods=lambda x, ctx: 1 - ctx.cos(x), cases=["1e-6"])
    >>> row.error
    Decimal('0.0000889006')
    """

    measure: str = "relative"
    absolute_error: Decimal | None = None
    relative_errors: tuple[Decimal, ...] = ()
    absolute_errors: tuple[Decimal, ...] = ()

    PANELS: ClassVar = {"error": "Error"}

    @classmethod
    def _columns(cls, rows: Sequence[Any]) -> list[str]:
        """Beside the usual error, the table has those of each result if there are several."""
        count = max(len(row.absolute_errors) for row in rows)
        if rows[0].measure == cls.measure or count == 1:
            return list(cls._fields)
        return [*cls._fields, *(f"result_{number}" for number in range(1, count + 1))]

    def _value(self, column: str) -> Any:
        if not column.startswith("result_"):
            return super()._value(column)
        errors = self.absolute_errors if self.measure == "absolute" else self.relative_errors
        number = int(column.removeprefix("result_"))
        return errors[number - 1] if number <= len(errors) else None


class ProblemErrors(_OneErrorFields, Findings):
    """A row of a sweep of a problem, such as "direct": the largest error of one method at one precision.

    Attributes
    ----------
    method : str
        The method's name.
    precision : str
        The precision, as an argument of ``sweep`` would name it.
    bits : int
        The bits of its significand.
    cases : int
        How many cases were run.
    error : Decimal or None
        The largest miss, in the unit of the semi-axes. A miss is the error of an answer, with its errors of
        direction expressed as lengths too.
    best_possible : Decimal or None
        The miss of the correctly rounded answer to the worst case, in the same unit. It does not depend on
        the method's result, so a row with failures can have it too.
    worst_case : tuple of Fraction, or Case
        The inputs with the largest error, or those of the first failure.
    failures : int
        How many cases gave no usable result. If any did, ``error`` is None, and ``largest_error`` is the
        largest miss of the other cases.
    failure : str
        What happened in the first of them.

    Examples
    --------
    >>> import triaxmp as tx
    >>> def position(lat, lon, height):
    ...     return 1.25, 0, 0
    >>> (row,) = tx.sweep("to-cartesian", methods=position, ellipsoid=tx.Ellipsoid(1, 1, 1), cases=[(0, 0)])
    >>> row.precision, float(row.error)
    ('native', 0.25)
    """

    PANELS: ClassVar = {
        "largest_error": "Largest error (unit of the axes)",
        "best_possible": "Error of the correctly rounded answer",
    }

    @classmethod
    def _title(cls, kind: str, rows: Sequence[Any]) -> str:
        return f"Largest errors in the {kind} problem"

    @classmethod
    def _columns(cls, rows: Sequence[Any]) -> list[str]:
        return [*cls._fields, "largest_error", "best_possible"]


Row: TypeAlias = ConversionErrors | GeodesicErrors | FormulaErrors | ProblemErrors
