"""Adds every command's ``--help`` to commands.md, by sphinx-click."""

import re

import click
from sphinx.application import Sphinx

_COMMANDS = """
```{eval-rst}
.. click:: triaxmp.cli.main:commands
   :prog: triaxmp
   :nested: full

.. click:: derive.__main__:main
   :prog: python -m derive
```
"""


def _add_commands(app: Sphinx, page: str, source: list[str]) -> None:
    if page == "commands":
        source[0] += _COMMANDS


def _as_markup(app: Sphinx, context: click.Context, lines: list[str]) -> None:
    """A help text is plain text, so ``|s|`` or ``*.csv`` in it is no markup. Backticks mark code."""
    for number, line in enumerate(lines):
        is_from_sphinx_click = line.lstrip().startswith((".. ", ":", "| "))
        if not is_from_sphinx_click:
            escaped = re.sub(r"[*|]|_\b", r"\\\g<0>", line)
            lines[number] = re.sub(r"(?<!`)`([^`]+)`(?!`)", r"``\1``", escaped)


def setup(app: Sphinx) -> dict[str, bool]:
    app.connect("source-read", _add_commands)
    app.connect("sphinx-click-process-description", _as_markup)
    app.connect("sphinx-click-process-options", _as_markup)
    return {"parallel_read_safe": True}
