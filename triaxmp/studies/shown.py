"""Showing the result of a study as its table, with ``print`` and in a notebook."""

from collections.abc import Iterable, Mapping, Sequence
from decimal import Decimal
from typing import Any

from triaxmp.display import data_frame
from triaxmp.files.writers.tables import Table
from triaxmp.numeric.notation import scientific
from triaxmp.studies.cases import case_text


class ShownAsTable:
    """A result that prints and displays as the table that ``_shown`` returns."""

    def __init_subclass__(cls) -> None:
        # IPython would prefer a dataclass's own ``__repr__`` to a method that is only inherited.
        cls._repr_pretty_ = ShownAsTable._repr_pretty_  # type: ignore[method-assign]

    def _shown(self) -> Table:
        raise NotImplementedError

    def __str__(self) -> str:
        return str(self._shown())

    def _repr_html_(self) -> str:
        return self._shown()._repr_html_()

    def _repr_pretty_(self, printer: Any, _is_cycle: bool) -> None:
        """IPython's plain text, which a notebook also stores."""
        printer.text(str(self._shown()))


def cell(value: Any) -> str:
    """A value as the tables of the studies print it. An error has three digits, and a case has all."""
    if isinstance(value, Decimal):
        return scientific(value) if value.is_finite() else "inf"
    if isinstance(value, tuple):
        return case_text(value)
    if isinstance(value, float):
        return f"{value:.2f}"
    return "" if value is None else str(value)


def frame_of(rows: Iterable[Mapping[str, Any]], columns: Sequence[str], floats: bool) -> Any:
    """A DataFrame of unrounded values. A case becomes its exact text, so that it fits one cell."""
    converted = (
        {
            name: case_text(value) if isinstance(value, tuple) else value
            for name, value in row.items()
        }
        for row in rows
    )
    return data_frame(converted, columns=columns, floats=floats)
