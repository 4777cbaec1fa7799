"""Tables for notebooks: HTML that shows every digit, and DataFrames that keep every digit."""

import math
import re
from collections.abc import Callable, Iterable, Mapping, Sequence
from decimal import Decimal
from fractions import Fraction
from typing import Any

import gmpy2
from gmpy2 import mpq

from triaxmp.numeric.notation import exact_text
from triaxmp.numeric.precision import binary_parts, to_rational

# A longer table shows only its first and last rows, as pandas does.
MOST_ROWS = 60
_ROWS_AT_EACH_END = 10
# A longer number is wrapped, so that a result with 10,000 digits still fits on the page.
_LONGEST_UNWRAPPED = 120
_NUMBER = re.compile(r"[-+]?(\d[\d.,:/]*(e[-+]?\d+)?|inf|nan)", re.IGNORECASE)


def _escaped(value: object) -> str:
    from html import escape  # only here, so that the command line starts without it

    return escape(str(value))


def _cell(value: object) -> str:
    text = "" if value is None else str(value)
    if not _NUMBER.fullmatch(text):
        style = "text-align:left"
    elif len(text) > _LONGEST_UNWRAPPED:
        style = "text-align:left;font-family:monospace;word-break:break-all;min-width:40ch"
    else:
        style = "text-align:right;font-family:monospace;white-space:nowrap"
    return f'<td style="{style}">{_escaped(text)}</td>'


def _heading_row(headings: Iterable[object], style: str) -> str:
    cells = "".join(
        f'<th style="white-space:nowrap;{style}">{_escaped(heading)}</th>' for heading in headings
    )
    return f"<tr>{cells}</tr>"


def html_table(
    headings: Sequence[str],
    rows: Sequence[Any],
    *,
    cells_of: Callable[[Any], Iterable[object]] = tuple,
    units: Sequence[str] = (),
    caption: str = "",
    notes: Iterable[str] = (),
    most_rows: int | None = MOST_ROWS,
) -> str:
    """A table for ``_repr_html_``. All text is escaped, and no cell is shortened.

    Parameters
    ----------
    headings : sequence of str
        The name of each column.
    rows : sequence
        The rows. Each cell is shown as its ``str``, and None as an empty cell.
    cells_of : callable
        Turns a row into its cells. It is called only for the rows that are shown.
    units : sequence of str
        The unit of each column, for a second row of headings.
    caption : str
        A title above the table.
    notes : iterable of str
        Paragraphs below the table.
    most_rows : int or None
        A table with more rows shows only its first and last ones, and says so. None shows all.
    """

    def html_rows(indices: range) -> list[str]:
        return [f"<tr>{''.join(map(_cell, cells_of(rows[index])))}</tr>" for index in indices]

    head = _heading_row(headings, "text-align:left")
    if any(units):
        head += _heading_row(units, "text-align:left;font-weight:normal")
    count = len(rows)
    if most_rows is None or count <= most_rows:
        body = html_rows(range(count))
    else:
        kept = min(_ROWS_AT_EACH_END, most_rows // 2)
        gap = _cell(f"… {count - 2 * kept:,} of {count:,} rows are not shown")
        gap = gap.replace("<td", f'<td colspan="{len(headings)}"', 1)
        body = [*html_rows(range(kept)), f"<tr>{gap}</tr>", *html_rows(range(count - kept, count))]
    # The two classes keep Jupyter's MathJax from reading text between dollar signs as a formula.
    lines = ['<div class="tex2jax_ignore mathjax_ignore" style="overflow-x:auto">']
    if caption:
        lines.append(f"<p><strong>{_escaped(caption)}</strong></p>")
    lines += ["<table>", f"<thead>{head}</thead>", "<tbody>", *body, "</tbody>", "</table>"]
    lines += [f"<p>{_escaped(note)}</p>" for note in notes]
    return "\n".join([*lines, "</div>"])


def _exact_value(value: Any) -> Any:
    """A finite number of gmpy2, mpmath, ``decimal`` or ``fractions`` as an mpq, or else None."""
    if isinstance(value, Decimal):
        return mpq(*value.as_integer_ratio()) if value.is_finite() else None
    if isinstance(value, Fraction | mpq):
        return mpq(int(value.numerator), int(value.denominator))
    if hasattr(value, "_mpf_") and binary_parts(value) is not None:
        return to_rational(value)
    return None


def nearest_float(number: Any) -> float:
    """The float nearest to a number, whatever the precision and rounding of mpmath and gmpy2 are.

    >>> nearest_float(mpq(1, 3)), nearest_float(mpq(-(10**400)))
    (0.3333333333333333, -inf)
    """
    value = _exact_value(number)
    if value is None:
        with gmpy2.context():  # the caller's context may trap an infinity or a NaN
            return float(number)
    try:
        return int(value.numerator) / int(value.denominator)  # Python rounds this correctly
    except OverflowError:
        return math.inf if value > 0 else -math.inf


def _has_more_digits(value: Any) -> bool:
    """Whether a value is a number of a type that can hold more digits than a float."""
    return isinstance(value, Decimal | Fraction | mpq) or hasattr(value, "_mpf_")


def with_floats(value: Any) -> Any:
    """A value with each such number in it as the nearest float, also within tuples and dicts."""
    if isinstance(value, dict):
        return {name: with_floats(member) for name, member in value.items()}
    if type(value) in (tuple, list):
        return tuple(map(with_floats, value))
    return nearest_float(value) if _has_more_digits(value) else value


def _frame_cell(value: Any, floats: bool) -> Any:
    if not _has_more_digits(value):
        return value
    if floats:
        return nearest_float(value)
    if isinstance(value, Decimal):
        return value or Decimal(0)  # a zero with many decimals would be written as 0E-18
    exact = _exact_value(value)
    if exact is None:
        return Decimal(nearest_float(value))  # an infinity or a NaN
    text = exact_text(exact)
    return Fraction(int(exact.numerator), int(exact.denominator)) if "/" in text else Decimal(text)


def import_pandas() -> Any:
    """The pandas module, which is optional and slow to import."""
    try:
        import pandas
    except ModuleNotFoundError as error:
        raise ImportError("a DataFrame needs pandas: pip install pandas") from error
    return pandas


def data_frame(
    rows: Iterable[Mapping[str, Any]], *, columns: Sequence[str] | None = None, floats: bool = False
) -> Any:
    """A pandas DataFrame whose numbers keep all their digits, also in ``to_csv``.

    A number of mpmath, gmpy2 or ``fractions`` becomes the ``Decimal`` of exactly its value, or a
    ``Fraction`` if its decimals do not end. To give just the digits that are printed elsewhere, pass
    ``Decimal(text)``. Any other value goes to pandas as it is.

    Parameters
    ----------
    rows : iterable of mappings
        Each row, by the names of its columns.
    columns : sequence of str, optional
        The columns in their order. By default they are all that occur in the rows.
    floats : bool
        Round each of those numbers to the nearest float instead.
    """
    pandas = import_pandas()
    converted = [{name: _frame_cell(value, floats) for name, value in row.items()} for row in rows]
    return pandas.DataFrame(converted, columns=columns)
