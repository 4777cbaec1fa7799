"""Writing rows as text, CSV, TSV, JSON Lines, Markdown or LaTeX.

Cells are escaped, so that text from the input cannot act as markup, a formula or a terminal command.
"""

import json
import re
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, field
from decimal import Decimal
from typing import Any

from triaxmp.display import data_frame, html_table
from triaxmp.errors import InputError, quoted

FORMATS = ("text", "csv", "tsv", "jsonl", "markdown", "latex")
FOR_MACHINES = ("csv", "tsv", "jsonl")
SUFFIXES = {".csv": "csv", ".tsv": "tsv", ".tab": "tsv", ".jsonl": "jsonl", ".ndjson": "jsonl"}
SUFFIXES |= {".md": "markdown", ".tex": "latex"}
PLAIN_SUFFIXES = ("", ".txt", ".text", ".dat", ".out", ".log")

# Control characters, and those that reorder text on a screen.
_INVISIBLE = re.compile("[\x00-\x1f\x7f-\x9f\u2028-\u202e\u2066-\u2069]")
_NUMBER = re.compile(
    r"[-+]?(?:[0-9]++\.?[0-9]*+|\.[0-9]++)(?:[eE][-+]?[0-9]++|/[0-9]++|(?::[0-9.]++){2})?|-inf"
)
_DECIMAL_OR_EMPTY = re.compile(r"(?:[-+]?(?:[0-9]+\.?[0-9]*(?:e[-+]?[0-9]+)?|inf))?")
_LATEX = str.maketrans(
    {symbol: f"\\{symbol}" for symbol in "#$%&_{}"}
    | {"\\": r"\textbackslash{}", "~": r"\textasciitilde{}", "^": r"\textasciicircum{}"}
    | {
        "<": r"\textless{}",
        ">": r"\textgreater{}",
        "|": r"\textbar{}",
        "[": "{[}",
        "]": "{]}",
        "*": "{*}",
    }
    | {
        letter: f"$\\{name}$"
        for letter, name in zip("αβδλσ", ("alpha", "beta", "delta", "lambda", "sigma"), strict=True)
    }
    | {"″": "$''$", "²": "$^2$", "°": r"$^\circ$", "·": r"$\cdot$", "≥": r"$\ge$"}
)


def for_terminal(text: str, keep: str = "") -> str:
    """The text with each invisible character, except those in ``keep``, written as an escape."""
    return _INVISIBLE.sub(
        lambda match: match[0] if match[0] in keep else ascii(match[0])[1:-1], text
    )


def for_csv(text: str) -> str:
    """A spreadsheet would run a cell that starts like a formula, so it gets an apostrophe."""
    if not text or text.isalnum() or _NUMBER.fullmatch(text):
        return text
    text = for_terminal(text, keep="\t\n")
    if text.lstrip()[:1] in ("=", "+", "-", "@") or text[:1] == "\t":
        text = "'" + text
    return '"' + text.replace('"', '""') + '"' if re.search(r'[",;\t\n#]', text) else text


def for_markdown(text: str) -> str:
    text = re.sub(r"([\\`*_\[\]|~$!])", r"\\\1", for_terminal(text))
    return text.replace("&", "&amp;").replace("<", "&lt;").replace(">", "&gt;")


def for_latex(text: str) -> str:
    return for_terminal(text).translate(_LATEX)


def formatted(columns: Sequence[str], rows: Iterable[Sequence[str]], form: str) -> Iterator[str]:
    """The lines of a table in a format other than text, made one row at a time."""
    if form == "jsonl":
        for row in rows:
            members = (
                f"{json.dumps(name)}: {getattr(cell, 'source', None) or json.dumps(cell)}"
                for name, cell in zip(columns, row, strict=True)
                if cell or name != "error"
            )
            yield "{" + ", ".join(members) + "}"
        return
    escape, opening, between, closing = {
        "csv": (for_csv, "", ",", ""),
        "tsv": (for_csv, "", "\t", ""),
        "markdown": (for_markdown, "| ", " | ", " |"),
        "latex": (for_latex, "", " & ", r" \\"),
    }[form]

    def line(cells: Sequence[str]) -> str:
        return opening + between.join(map(escape, cells)) + closing

    if form == "latex":
        yield f"\\begin{{tabular}}{{{'l' * len(columns)}}}"
    yield line(columns)
    if form not in FOR_MACHINES:
        yield "|" + "---|" * len(columns) if form == "markdown" else r"\hline"
    yield from map(line, rows)
    if form == "latex":
        yield r"\end{tabular}"


@dataclass
class Table:
    """A table of printed values, as the studies and the reports of ``check`` return it.

    ``print(table)`` aligns its columns, and a notebook displays it as HTML.

    Attributes
    ----------
    title : str
        The heading above the table.
    columns : list of str
        The name of each column.
    rows : list of list of str
        The cells of each row. Numbers are text, with the digits that are printed.
    notes : list of str
        Paragraphs that follow the table. There are none by default.

    Examples
    --------
    >>> from triaxmp.files.writers.tables import Table
    >>> print(Table("Semi-axes in km", ["body", "ax"], [["phobos", "13.0"]]))
    Semi-axes in km
    <BLANKLINE>
    body    ax
    ------  ----
    phobos  13.0
    """

    title: str
    columns: list[str]
    rows: list[list[str]]
    notes: list[str] = field(default_factory=list)

    def _aligned(self) -> Iterator[str]:
        rows = [[for_terminal(cell) for cell in row] for row in (self.columns, *self.rows)]
        widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
        rows.insert(1, ["-" * width for width in widths])
        for row in rows:
            yield "  ".join(map(str.ljust, row, widths)).rstrip()

    def lines(self, form: str = "text") -> Iterator[str]:
        """The lines of the table in a format.

        Parameters
        ----------
        form : {"text", "csv", "tsv", "jsonl", "markdown", "latex"}, default "text"
            The format. CSV, TSV and JSON Lines leave out the title and the notes.

        Yields
        ------
        str
            Each line, without a line end.

        Raises
        ------
        InputError
            If the format is not one of these.

        Examples
        --------
        >>> from triaxmp.files.writers.tables import Table
        >>> list(Table("Semi-axes in km", ["body", "ax"], [["phobos", "13.0"]]).lines("csv"))
        ['body,ax', 'phobos,13.0']
        """
        if form not in FORMATS:
            raise InputError(f"form = {quoted(form)}: must be one of {', '.join(FORMATS)}")
        body = self._aligned() if form == "text" else formatted(self.columns, self.rows, form)
        if form in FOR_MACHINES:
            yield from body
            return
        heading, escape = {
            "text": ("{}", for_terminal),
            "markdown": ("## {}", for_markdown),
            "latex": ("\\subsection*{{{}}}", for_latex),
        }[form]
        yield from (heading.format(escape(self.title)), "", *body, "")
        for note in self.notes:
            yield from (escape(note), "")

    def __str__(self) -> str:
        return "\n".join(self.lines()).rstrip()

    def _repr_html_(self) -> str:
        return html_table(self.columns, self.rows, caption=self.title, notes=self.notes)

    def to_dataframe(self, *, floats: bool = False) -> Any:
        """The table as a pandas DataFrame, with all the digits that it prints.

        Parameters
        ----------
        floats : bool, default False
            Give numbers as floats, and not as ``decimal.Decimal``.

        Returns
        -------
        pandas.DataFrame
            A column in which every cell is a number or empty holds numbers, and any other holds text.

        Raises
        ------
        ImportError
            If pandas is not installed.

        Examples
        --------
        >>> import triaxmp as tx
        >>> table = tx.sweep("conversion", 15, methods="stable", cases=[(30, 40)]).table()
        >>> table.to_dataframe()["bits"][0]
        Decimal('53')
        """
        places = range(len(self.columns))  # by position, as two columns may have one name
        is_numeric = [
            all(_DECIMAL_OR_EMPTY.fullmatch(row[place]) for row in self.rows) for place in places
        ]

        def value(cell: str, place: int) -> Decimal | str | None:
            if not is_numeric[place]:
                return cell
            return Decimal(cell) if cell else None

        rows = ({str(place): value(row[place], place) for place in places} for row in self.rows)
        frame = data_frame(rows, columns=list(map(str, places)), floats=floats)
        return frame.set_axis(self.columns, axis="columns")
