"""Where in a method's source something happens."""

import linecache
import os
import sys
import sysconfig
import traceback
from functools import cache
from pathlib import Path
from typing import NamedTuple

_PYTHONS = map(sysconfig.get_path, ("stdlib", "purelib", "platlib"))
_LIBRARIES = tuple(os.path.join(path, "") for path in (str(Path(__file__).parents[2]), *_PYTHONS))


class Place(NamedTuple):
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


@cache
def is_library(file: str) -> bool:
    """Whether a file is triaxmp's, Python's or an installed package's, and so not the user's."""
    return file.startswith((*_LIBRARIES, "<frozen")) or "site-packages" in file


def short_path(file: str) -> str:
    """A file's path from the current folder if it is in that, and from ``triaxmp/`` if it is ours."""
    folder = Path(_LIBRARIES[0]).parent if file.startswith(_LIBRARIES[0]) else Path.cwd()
    return str(Path(file).relative_to(folder)) if Path(file).is_relative_to(folder) else file


def place_of_caller() -> Place:
    """The user's line that is running now."""
    steps = traceback.walk_stack(sys._getframe())
    places = [Place(frame.f_code.co_filename, line) for frame, line in steps]
    return next((place for place in places if not is_library(place.file)), places[0])


def place_of_error(error: BaseException, what: str = "") -> str:
    """An exception in one line, with the last of the user's lines that led to it."""
    steps = traceback.walk_tb(error.__traceback__)
    places = [Place(frame.f_code.co_filename, line) for frame, line in steps]
    own = [place for place in places if not is_library(place.file)]
    what = what or f"{type(error).__name__}: {str(error)[:200]}".removesuffix(": ")
    return f"{what} at {own[-1]}" if own else what
