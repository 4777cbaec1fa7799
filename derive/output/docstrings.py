"""The numpydoc docstring of a generated function."""

import ast
import textwrap
from collections.abc import Callable, Iterable, Iterator, Sequence
from itertools import groupby
from typing import Any

import mpmath

from derive.formula import Formula
from derive.output.quantities import Quantities

_WIDTH = 93  # of the text, which follows an indent and three quotes
_DIGITS = 5  # that an example prints
_RESULTS_PER_LINE = 6
_CONTEXT = [
    "ctx : context or module, default mpmath.mp",
    "    The arithmetic: a context of mpmath or gmpy2, or the module gmpy2, math or numpy.",
]


def _wrapped(text: str, first: str = "", others: str = "") -> list[str]:
    return textwrap.wrap(
        text,
        _WIDTH,
        initial_indent=first,
        subsequent_indent=others,
        break_long_words=False,
        break_on_hyphens=False,
    )


def _entries(names: Iterable[str], quantities: Quantities, unknown: str) -> Iterator[str]:
    """The lines of a section. Neighbours that the table describes together share an entry."""
    for quantity, group in groupby(names, quantities.get):
        yield f"{', '.join(group)} : number"
        text = f"{quantity.meaning} ({quantity.unit})." if quantity else unknown
        yield from _wrapped(text, "    ", "    ")


def _section(title: str, lines: Iterable[str]) -> list[str]:
    return ["", title, "-" * len(title), *lines]


def _example_values(formula: Formula, quantities: Quantities) -> dict[str, str] | None:
    """The text of each argument in the example, or None if the table lacks one."""
    values = {}
    for name in map(str, formula.arguments):
        quantity = quantities.get(name)
        if quantity is None or not quantity.examples:
            return None
        values[name] = quantity.examples[quantity.names.index(name)]
    return values


def _printing(result: Any) -> Iterator[str]:
    """The statements that print a result, each followed by its output."""
    parts = {"result": result}
    if isinstance(result, tuple) and len(result) > _RESULTS_PER_LINE:
        size = _RESULTS_PER_LINE if all(value.imag == 0 for value in result) else 3
        starts = range(0, len(result), size)
        parts = {f"result[{i}:{i + size}]": result[i : i + size] for i in starts}
    for expression, value in parts.items():
        yield f">>> mpmath.nprint({expression}, {_DIGITS})"
        yield mpmath.nstr(value, _DIGITS)


def example(formula: Formula, quantities: Quantities, function: Callable[..., Any]) -> list[str]:
    """A doctest with the output of the generated function, or nothing if that cannot be had."""
    values = _example_values(formula, quantities)
    if values is None:
        return []
    ctx = mpmath.mp.clone()
    ctx.dps = 30
    try:
        result = function(*(ctx.convert(ast.literal_eval(text)) for text in values.values()), ctx)
    except ZeroDivisionError:  # a new formula may be singular at the table's values
        return []
    arguments = ", ".join(f"{name}={text}" for name, text in values.items())
    opening = f">>> result = formulas.{formula.name}("
    call = [f"{opening}{arguments})"]
    if len(call[0]) > _WIDTH:
        call = [opening, *_wrapped(arguments, "...     ", "...     "), "... )"]
    return [">>> import mpmath", ">>> from triaxmp import formulas", *call, *_printing(result)]


def docstring(formula: Formula, quantities: Quantities, example: Sequence[str] = ()) -> str:
    """The text between the quotes, before it is indented."""
    parameters = _entries(map(str, formula.arguments), quantities, "See the derivation.")
    results = _entries(formula.results, quantities, "See the derivation.")
    lines = [
        *_wrapped(formula.summary or formula.name),
        *_section("Parameters", [*parameters, *_CONTEXT]),
        *_section("Returns", results),
        *(_section("Examples", example) if example else []),
    ]
    return "\n".join(lines)
