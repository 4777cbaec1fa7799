"""Rows as text, CSV, TSV, JSON Lines, Markdown or LaTeX, with text kept from acting as anything else."""

import json
import re
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, field

FORMATS = ("text", "csv", "tsv", "jsonl", "markdown", "latex")
FOR_MACHINES = ("csv", "tsv", "jsonl")
SUFFIXES = {".csv": "csv", ".tsv": "tsv", ".tab": "tsv", ".jsonl": "jsonl", ".ndjson": "jsonl"}
SUFFIXES |= {".md": "markdown", ".tex": "latex"}
PLAIN_SUFFIXES = ("", ".txt", ".text", ".dat", ".out", ".log")

# Control characters, and those that reorder text on a screen.
_UNSEEN = re.compile("[\x00-\x1f\x7f-\x9f\u2028-\u202e\u2066-\u2069]")
_NUMBER = re.compile(
    r"[-+]?(?:[0-9]++\.?[0-9]*+|\.[0-9]++)(?:[eE][-+]?[0-9]++|/[0-9]++|(?::[0-9.]++){2})?|-inf"
)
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
    return _UNSEEN.sub(lambda match: match[0] if match[0] in keep else ascii(match[0])[1:-1], text)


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
    """A small table for people to read."""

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
        """The table in a format, with its title and notes unless the format is for machines."""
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
