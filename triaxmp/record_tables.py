"""Several records as one table: in a notebook, and as a DataFrame."""

import inspect
from collections import defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import fields, is_dataclass
from decimal import Decimal
from fractions import Fraction
from typing import Any, NamedTuple, SupportsIndex, TypeVar, overload

from gmpy2 import mpq

from triaxmp.display import MOST_ROWS, data_frame, html_table
from triaxmp.errors import InputError, counted, quoted
from triaxmp.numeric.notation import exact_text
from triaxmp.records import Record, columns_of

Kind = TypeVar("Kind")


class _Cell(NamedTuple):
    """One value of a row: what a DataFrame holds, what a notebook shows, and its unit."""

    value: Any
    shown: Any
    unit: str = ""


def _shown(value: Any) -> Any:
    """A value that is not from a ``Record``, with each number in it written exactly."""
    if isinstance(value, Decimal) and value.is_finite():
        return f"{value:g}" if value else "0"
    if isinstance(value, Fraction | mpq):
        return exact_text(mpq(value))
    if type(value) in (tuple, list):
        return " ".join(str(_shown(member)) for member in value)
    return value


def _cells(item: Any, same_kind: Sequence[Any], floats: bool) -> dict[str, _Cell] | None:
    """An item as a row of a table, or None if it cannot be one.

    ``same_kind`` are all the table's items of its class. They decide the columns of a sweep's row.
    """
    record = getattr(item, "_record", item)  # a Path or a Region holds its results in a record
    if isinstance(record, Record):
        cells = {}
        for name, printed, rounded, unit in columns_of(record):
            value = printed if rounded is None else rounded if floats else Decimal(printed)
            cells[name] = _Cell(value, printed, unit)
        return cells
    if hasattr(item, "to_dataframe") or isinstance(item, type):  # a whole table is not a row
        return None
    if hasattr(item, "_table_row"):
        values = item._table_row(same_kind)
    elif isinstance(item, tuple) and hasattr(item, "_asdict"):
        values = item._asdict()
    elif is_dataclass(item):
        values = {field.name: getattr(item, field.name) for field in fields(item)}
    else:
        return None
    return {name: _Cell(value, _shown(value)) for name, value in values.items()}


def _by_kind(items: Iterable[Any]) -> dict[type, list[Any]]:
    groups = defaultdict(list)
    for item in items:
        groups[type(item)].append(item)
    return groups


def _frame(items: Sequence[Any], floats: bool) -> Any:
    groups = _by_kind(items)

    def row(item: Any) -> dict[str, Any]:
        cells = _cells(item, groups[type(item)], floats)
        if cells is None:
            if hasattr(item, "to_dataframe"):
                raise InputError(
                    f"records: a {type(item).__name__} is a whole table, and cannot be a row; "
                    "convert each one, and join them with pandas.concat"
                )
            raise InputError(
                f"records: {quoted(item)} is not a result of triaxmp; give a record such as the "
                "result of direct(), or a list of them"
            )
        return {name: cell.value for name, cell in cells.items()}

    return data_frame(map(row, items), floats=floats)


class RecordList(list[Kind]):
    """A list of records that a notebook displays as a table. In all else it is a ``list``.

    ``Line.sample`` and ``Path.sample`` return one. A table of more than 60 records shows the first
    and the last ten. Records of different kinds may be mixed, and each fills its own columns.

    Parameters
    ----------
    records : iterable of records, optional
        The results to hold: any that ``to_dataframe`` takes as rows. By default the list is empty.

    Examples
    --------
    >>> import triaxmp as tx
    >>> sphere = tx.Ellipsoid(1, 1, 1)
    >>> points = tx.RecordList(tx.to_cartesian(sphere, 0, lon, digits=3) for lon in (0, 90))
    >>> points
    [Point(x=1.000, y=0.000, z=0.000), Point(x=0.000, y=1.000, z=0.000)]
    """

    def __init__(self, records: Iterable[Kind] = ()) -> None:
        super().__init__(records)

    @overload
    def __getitem__(self, index: SupportsIndex) -> Kind: ...
    @overload
    def __getitem__(self, index: slice) -> "RecordList[Kind]": ...
    def __getitem__(self, index: Any) -> Any:
        found = super().__getitem__(index)
        return RecordList(found) if isinstance(index, slice) else found

    def to_dataframe(self, *, floats: bool = False) -> Any:
        """The records as a pandas DataFrame, as ``triaxmp.to_dataframe`` makes it.

        Parameters
        ----------
        floats : bool, default False
            Give ``float64`` columns instead of ``Decimal`` numbers with all the digits.

        Returns
        -------
        pandas.DataFrame
            One row for each record.

        Raises
        ------
        ImportError
            If pandas is not installed.

        Examples
        --------
        >>> import triaxmp as tx
        >>> points = tx.line(tx.Ellipsoid(1, 1, 1), 0, 0, 90, digits=20).sample(1, 3)
        >>> points.to_dataframe()["lam"][2]
        Decimal('57.295779513082320877')
        """
        return _frame(self, floats)

    def _repr_html_(self) -> str | None:
        """None makes the notebook print the list as text: it is empty, or holds other things."""
        groups = _by_kind(self)
        if not groups or any(_cells(group[0], group, False) is None for group in groups.values()):
            return None

        def cells_at(index: int) -> dict[str, _Cell]:
            return _cells(self[index], groups[type(self[index])], False) or {}

        # A field may be None in one record, and have several columns in another.
        indices = range(len(self))
        units: dict[str, str] = {}
        for index in [*indices[:MOST_ROWS], *indices[MOST_ROWS:][-MOST_ROWS:]]:
            units |= {name: cell.unit for name, cell in cells_at(index).items()}

        def cells_of(index: int) -> list[object]:
            texts = {name: cell.shown for name, cell in cells_at(index).items()}
            return [index, *map(texts.get, units)]

        kinds = ", ".join(kind.__name__ for kind in groups)
        return html_table(
            ["", *units],
            indices,
            cells_of=cells_of,
            units=["", *units.values()],
            caption=f"{kinds}: {counted(len(self), 'record')}",
        )


def to_dataframe(records: Any, *, floats: bool = False) -> Any:
    """Put results into a pandas DataFrame, with one row for each, without losing digits.

    Each real number becomes a ``decimal.Decimal`` with the digits that the record prints. These sort
    and compare as numbers, ``to_csv`` writes all their digits, and every function of triaxmp reads
    them exactly. Arithmetic on them rounds to the precision of the ``decimal`` module, which is 28
    digits unless you raise it.

    A field with several values has a column for each, such as ``direction_x``, ``residuals_0`` or
    ``point_beta``.

    Parameters
    ----------
    records : record, iterable of records, study or report
        Results of the solvers, of ``triaxmp.paper`` or of ``triaxmp.proved``. A ``Path``, a ``Region``,
        a ``Body``, a test case and a row of a sweep or of a report also count as records. Whatever has
        a method ``to_dataframe``, such as a study or a report, is converted by that method. So a result
        of ``triaxmp.arrays`` gives one row for each element, and its numbers stay floats.
    floats : bool, default False
        Give ``float64`` columns instead, for plotting and for NumPy. Each number is then rounded
        as by the record's ``as_floats``.

    Returns
    -------
    pandas.DataFrame
        The fields of the records, in their units.

    Raises
    ------
    InputError
        If an item is not a record.
    ImportError
        If pandas is not installed.

    Examples
    --------
    >>> import triaxmp as tx
    >>> sphere = tx.Ellipsoid(1, 1, 1)
    >>> paths = [tx.inverse(sphere, 0, 0, 0, lon, digits=20) for lon in (45, 90)]
    >>> tx.to_dataframe(paths)[["s", "unique"]]
                            s  unique
    0  0.78539816339744830962    True
    1  1.57079632679489661923    True
    >>> tx.to_dataframe(paths, floats=True)["s"].tolist()
    [0.7853981633974483, 1.5707963267948966]
    """
    if own_method := getattr(records, "to_dataframe", None):
        takes_floats = "floats" in inspect.signature(own_method).parameters
        return own_method(floats=floats) if takes_floats else own_method()
    # A point is iterable too, as it unpacks into its coordinates.
    is_one = isinstance(records, Record | str) or hasattr(records, "_asdict")
    if is_one or not isinstance(records, Iterable):
        records = [records]
    return _frame(list(records), floats)
