"""Several records as one table: in a notebook, and as a DataFrame."""

from collections.abc import Iterable, Mapping
from decimal import Decimal
from typing import Any, SupportsIndex, TypeVar, overload

from triaxmp.display import MOST_ROWS, data_frame, html_table
from triaxmp.errors import InputError, counted, quoted
from triaxmp.records import Record, columns_of

Kind = TypeVar("Kind", bound=Record)


class RecordList(list[Kind]):
    """A list of records that a notebook displays as a table. In all else it is a ``list``.

    ``Line.sample`` and ``Path.sample`` return one. A table of more than 60 records shows the first
    and the last ten.

    Parameters
    ----------
    records : iterable of records, optional
        The results to hold. By default the list is empty.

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
        return to_dataframe(self, floats=floats)

    def _repr_html_(self) -> str | None:
        """None makes the notebook print the list as text: it is empty, or its items differ in kind."""
        kinds = set(map(type, self))
        if len(kinds) != 1 or not isinstance(self[0], Record):
            return None
        # A field may be None in one record, and have several columns in another.
        units: dict[str, str] = {}
        for record in self[:MOST_ROWS] + self[MOST_ROWS:][-MOST_ROWS:]:
            units |= {column.name: column.unit for column in columns_of(record)}

        def cells_of(index: int) -> list[object]:
            texts = {column.name: column.printed for column in columns_of(self[index])}
            return [index, *map(texts.get, units)]

        return html_table(
            ["", *units],
            range(len(self)),
            cells_of=cells_of,
            units=["", *units.values()],
            caption=f"{type(self[0]).__name__}: {counted(len(self), 'record')}",
        )


def _row(item: Any, floats: bool) -> Mapping[str, Any]:
    if isinstance(item, tuple) and hasattr(item, "_asdict"):
        return dict(item._asdict())
    record = getattr(item, "_record", item)  # a Path or a Region holds its results in a record
    if not isinstance(record, Record):
        raise InputError(
            f"records: {quoted(item)} is not a result of triaxmp; give a record such as the result "
            "of direct(), or a list of them"
        )
    row = {}
    for column in columns_of(record):
        if column.nearest_float is None:
            row[column.name] = column.printed
        else:
            row[column.name] = column.nearest_float if floats else Decimal(column.printed)
    return row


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
    records : record, or iterable of records
        Results of the solvers, of ``triaxmp.paper`` or of ``triaxmp.proved``. A ``Path``, a ``Region``
        and a named tuple, such as a test case of the paper, also count as records. A result of
        ``triaxmp.arrays`` gives one row for each element, and its numbers stay floats.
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
    if type(records).__module__ == "triaxmp.arrays.records":
        return records.to_dataframe()
    # A point is iterable too, as it unpacks into its coordinates.
    is_one = isinstance(records, Record | str) or hasattr(records, "_asdict")
    if is_one or not isinstance(records, Iterable):
        records = [records]
    return data_frame((_row(item, floats) for item in records), floats=floats)
