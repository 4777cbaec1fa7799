"""Where in a method's source something happens."""

import ast
import linecache
import os
import sys
import sysconfig
import traceback
from collections.abc import Iterable
from contextlib import suppress
from functools import cache
from itertools import islice, takewhile
from pathlib import Path
from types import FrameType
from typing import NamedTuple

from triaxmp.studies import notebook_cells

_OURS = os.path.join(Path(__file__).parents[1], "")
_STANDARD = os.path.join(sysconfig.get_path("stdlib"), "")
_INSTALLED = tuple(os.path.join(sysconfig.get_path(name), "") for name in ("purelib", "platlib"))
_PACKAGE_FOLDERS = ("site-packages", "dist-packages")
# The files that carry out an operation for the line that asked for it.
_ARITHMETIC_FILES = tuple(
    os.path.join(_OURS, *parts)
    for parts in (("studies", "arithmetic"), ("studies", "copies"), ("numeric", "contexts.py"))
)
# Copied code has this name among its built-ins, which is how its stack frames are recognised.
COPY_MARK = "__triaxmp_copy__"


class Place(NamedTuple):
    """A line of source code, as in the ``listing`` of an ``Explanation``.

    Attributes
    ----------
    file : str
        The path of the source file. For a function without source, such as ``math.sin``, it is the
        function's name.
    line : int
        The number of the line, from 1. It is 0 for a function without source.

    Examples
    --------
    >>> import triaxmp as tx
    >>> why = tx.studies.explain("formula", "quadratic_roots", (-10**9, 1), precision=15)
    >>> any(place.source.startswith("def quadratic_roots(") for place, text in why.listing)
    True
    """

    file: str
    line: int

    @property
    def source(self) -> str:
        """The text of that line, without its indentation."""
        linecache.checkcache(self.file)
        return linecache.getline(self.file, self.line).strip()

    def __str__(self) -> str:
        where = f"{short_path(self.file)}, line {self.line}"
        return f"{where}: {self.source}" if self.source else where


def _starts_with(file: str, *prefixes: str) -> bool:
    """Windows spells one folder in several ways, such as Lib and lib."""
    return os.path.normcase(file).startswith(tuple(map(os.path.normcase, prefixes)))


@cache
def is_installed(file: str) -> bool:
    """Whether a file belongs to an installed package."""
    return _starts_with(file, *_INSTALLED) or any(folder in file for folder in _PACKAGE_FOLDERS)


@cache
def is_library(file: str) -> bool:
    """Whether a file is triaxmp's, Python's or an installed package's, and so not the user's."""
    return _starts_with(file, _OURS, _STANDARD, "<frozen") or is_installed(file)


def short_path(file: str) -> str:
    """A file's name for messages: a cell's label, or a path relative to its package or the current folder."""
    if label := notebook_cells.label_of(file):
        return label
    path = Path(file)
    if file.startswith(_OURS):
        return str(path.relative_to(Path(_OURS).parent))
    folders = [parent for parent in path.parents if parent.name in _PACKAGE_FOLDERS]
    folder = folders[0] if folders else Path.cwd()
    return str(path.relative_to(folder)) if path.is_relative_to(folder) else file


def _is_studied(frame: FrameType) -> bool:
    return COPY_MARK in frame.f_builtins or not is_library(frame.f_code.co_filename)


def _studied_frame() -> FrameType:
    frames = [frame for frame, _ in traceback.walk_stack(sys._getframe())]
    return next(filter(_is_studied, frames), frames[0])


def place_of_caller() -> Place:
    """The line of the studied code that is running now."""
    frame = _studied_frame()
    return Place(frame.f_code.co_filename, frame.f_lineno)


def level_of_caller() -> int:
    """The ``stacklevel`` at which a warning names the line that called triaxmp."""
    frames = traceback.walk_stack(sys._getframe(1))
    files = (frame.f_code.co_filename for frame, _ in frames)
    return 1 + len(list(takewhile(lambda file: file.startswith(_OURS), files)))


def name_of_call() -> str:
    """The function that the studied code is calling now, as it is written there, or else nothing."""
    frame = _studied_frame()
    positions = islice(frame.f_code.co_positions(), frame.f_lasti // 2, None)
    first, last, start, end = next(positions, (None,) * 4)
    if first is None or last is None:
        return ""
    numbers = range(first, last + 1)
    lines = [linecache.getline(frame.f_code.co_filename, number).encode() for number in numbers]
    lines[-1] = lines[-1][:end]
    lines[0] = lines[0][start:]
    with suppress(SyntaxError, ValueError):
        expression = ast.parse(b"(" + b"".join(lines) + b")", mode="eval").body
        if isinstance(expression, ast.Call):
            return ast.unparse(expression.func)
    return ""


@cache
def _carries_out_operations(file: str) -> bool:
    return file.startswith(_ARITHMETIC_FILES) or (
        is_installed(file) and "numpy" in Path(file).parts
    )


def line_of_operation() -> tuple[str, int]:
    """The file and the line that asked for the operation that is being carried out."""
    frame = sys._getframe(1)
    while frame.f_back and _carries_out_operations(frame.f_code.co_filename):
        frame = frame.f_back
    return frame.f_code.co_filename, frame.f_lineno


def _last_place(steps: Iterable[tuple[FrameType, int]]) -> Place | None:
    places = [Place(frame.f_code.co_filename, line) for frame, line in steps]
    return places[-1] if places else None


def place_of_error(error: BaseException, what: str = "") -> str:
    """An exception in one line, with the last line of the studied code that led to it."""
    steps = traceback.walk_tb(error.__traceback__)
    place = _last_place(step for step in steps if _is_studied(step[0]))
    message = " ".join(str(error).split())[:200]
    what = what or f"{type(error).__name__}: {message}".removesuffix(": ")
    return f"{what} at {place}" if place else what
