"""The cells of a notebook as source files. IPython gives each a file name, but writes no such file."""

import linecache
import sys
from collections.abc import Iterable
from typing import NamedTuple

# In a worker: the labels of the cells that it was sent, by their file names.
_received_labels: dict[str, str] = {}


class Cell(NamedTuple):
    file: str
    label: str
    lines: tuple[str, ...]


def files() -> list[str]:
    """The file names of all cells so far. They are the sources that Python caches without a date."""
    entries = list(linecache.cache.items())
    return [file for file, entry in entries if len(entry) == 4 and entry[1] is None]


def label_of(file: str) -> str:
    """A cell's name as the notebook shows it, such as In[3]. It is empty for any other file."""
    ipython = sys.modules.get("IPython")
    compiler = getattr(ipython and ipython.get_ipython(), "compile", None)
    kind_and_label = getattr(compiler, "format_code_name", lambda _: None)(file)
    return kind_and_label[1] if kind_and_label else _received_labels.get(file, "")


def named_in(pickled: bytes) -> tuple[Cell, ...]:
    """The cells that the code in a pickle comes from. A pickle holds their file names as they are."""
    named = (file for file in files() if file.encode(errors="replace") in pickled)
    return tuple(Cell(file, label_of(file), tuple(linecache.getlines(file))) for file in named)


def remember(cells: Iterable[Cell]) -> None:
    """Let a worker quote the lines of some cells in its messages, as the notebook's own process does."""
    for file, label, lines in cells:
        linecache.cache[file] = sum(map(len, lines)), None, list(lines), file
        _received_labels[file] = label
