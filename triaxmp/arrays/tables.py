"""A record of arrays as a table, with a row for each problem."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from triaxmp.display import html_table, import_pandas


def _columns(record: Any) -> dict[str, NDArray]:
    """The fields, all of one shape. Each component of a direction is a column of its own."""
    columns: dict[str, NDArray] = {}
    for name in record.__match_args__:
        values = getattr(record, name)
        if name == "direction":
            columns |= {f"direction_{axis}": values[index] for index, axis in enumerate("xyz")}
        else:
            columns[name] = values
    return columns


def _shape(columns: dict[str, NDArray]) -> tuple[int, ...]:
    return np.shape(next(iter(columns.values())))


class Tabular:
    """The methods that all records of arrays share."""

    __slots__ = ()

    def _repr_html_(self) -> str:
        """The table that a notebook shows. Its first column is the index of a problem in the arrays."""
        columns = _columns(self)
        shape = _shape(columns)

        def cells(row: int) -> list[object]:
            index = np.unravel_index(row, shape)
            return [
                ", ".join(map(str, index)),
                *(values[index].item() for values in columns.values()),
            ]

        rows = range(int(np.prod(shape)))
        return html_table(["index", *columns], rows, cells_of=cells, caption=type(self).__name__)

    def to_dataframe(self) -> Any:
        """Put the results into a pandas DataFrame, with one row for each problem.

        Returns
        -------
        pandas.DataFrame
            A column for each field, with all its bits. If the arrays have several dimensions, the
            index has a level for each.

        Raises
        ------
        ImportError
            If pandas is not installed.

        Examples
        --------
        >>> import triaxmp as tx
        >>> tx.arrays.to_cartesian(tx.Ellipsoid(3, 2, 1), 0, [0, 60]).to_dataframe()
             x         y    z
        0  3.0  0.000000  0.0
        1  1.5  1.732051  0.0
        """
        pandas = import_pandas()
        columns = _columns(self)
        shape = _shape(columns)
        index = pandas.MultiIndex.from_product(list(map(range, shape))) if len(shape) > 1 else None
        return pandas.DataFrame({name: np.ravel(values) for name, values in columns.items()}, index)
