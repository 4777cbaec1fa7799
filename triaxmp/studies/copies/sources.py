"""Finding the source of a module, and deciding whether it is copied."""

import importlib.util
import re
import sys
import tokenize
from collections.abc import Mapping, Sequence
from contextlib import suppress
from functools import cache
from importlib.machinery import ModuleSpec, PathFinder
from pathlib import Path
from types import ModuleType
from typing import NamedTuple

from triaxmp.studies.places import is_installed

# These are pure Python, but they either have their own precision or take no part in a calculation.
_NEVER_COPIED = frozenset(
    "triaxmp derive mpmath sympy pytest _pytest hypothesis IPython ipykernel __main__".split()
)
_COMPILED_SUFFIXES = (".so", ".pyd", ".dll", ".dylib")
_NUMERICAL_IMPORT = re.compile(
    rb"^\s*(?:import|from)\s+(?:[\w.]+,\s*)*(?:math|numpy)\b", re.MULTILINE
)


class ModuleSource(NamedTuple):
    """A module's file and its text. ``folders`` are those of its submodules, if it is a package."""

    file: str
    text: str
    folders: list[str] | None


def _files_of(spec: ModuleSpec) -> list[Path]:
    if spec.submodule_search_locations is None:
        return [Path(spec.origin or "")]
    return [
        path for folder in spec.submodule_search_locations for path in Path(folder).rglob("*.*")
    ]


class _Contents(NamedTuple):
    is_pure_python: bool
    is_numerical: bool


@cache
def _contents_of_installed(name: str) -> _Contents:
    spec = importlib.util.find_spec(name)
    files = _files_of(spec) if spec else []
    if any(path.suffix in _COMPILED_SUFFIXES for path in files):
        return _Contents(is_pure_python=False, is_numerical=True)
    sources = (path.read_bytes() for path in files if path.suffix == ".py")
    return _Contents(True, any(map(_NUMERICAL_IMPORT.search, sources)))


class Sources:
    """The sources of one method's modules. It carries the user's own to a worker that lacks their files.

    ``folder`` is searched first, as that of a script is.
    """

    def __init__(self, folder: str | None, neighbours: Mapping[str, ModuleType]) -> None:
        self._folder = folder
        self._is_copied: dict[str, bool] = {}
        self._own: dict[str, ModuleSource] = {}
        self._installed: dict[str, ModuleSource] = {}
        for name, module in neighbours.items():
            self._is_copied[name.partition(".")[0]] = True
            self._remember(name, module.__spec__)

    def __getstate__(self) -> dict[str, object]:
        return vars(self) | {"_installed": {}}

    def _spec(self, name: str, folders: Sequence[str] | None) -> ModuleSpec | None:
        if folders is not None:
            return PathFinder.find_spec(name, list(folders))
        if spec := getattr(sys.modules.get(name), "__spec__", None):
            return spec
        if self._folder and (spec := PathFinder.find_spec(name, [self._folder])) and spec.origin:
            return spec
        with suppress(ImportError, ValueError):
            return importlib.util.find_spec(name)
        return None

    def is_copied(self, name: str, is_for_the_user: bool = True) -> bool:
        """Whether a module belongs to a package that is copied.

        The user's own modules are. An installed package must be pure Python. If only another package
        imports it, it must also use math or NumPy, or else it is taken to compute nothing.
        """
        package = name.partition(".")[0]
        if package not in self._is_copied:
            if package in _NEVER_COPIED or package in sys.stdlib_module_names:
                return False
            spec = self._spec(package, None)
            places = spec and (spec.submodule_search_locations or [spec.origin or ""])
            if not places:
                return False
            if any(is_installed(str(place)) for place in places):
                contents = _contents_of_installed(package)
                is_wanted = is_for_the_user or contents.is_numerical
                self._is_copied[package] = contents.is_pure_python and is_wanted
            else:
                self._is_copied[package] = True
        return self._is_copied[package]

    def is_known_as_copied(self, name: str) -> bool:
        return self._is_copied.get(name.partition(".")[0], False)

    def _remember(self, name: str, spec: ModuleSpec | None) -> ModuleSource | None:
        if spec is None or not (spec.origin or ".py").endswith(".py"):
            return None
        folders = spec.submodule_search_locations
        text = ""
        if spec.origin:
            with tokenize.open(spec.origin) as file:
                text = file.read()
        source = ModuleSource(spec.origin or "", text, None if folders is None else list(folders))
        (self._installed if is_installed(source.file) else self._own)[name] = source
        return source

    def source_of(self, name: str, folders: Sequence[str] | None) -> ModuleSource | None:
        """The source of a module, within its package's folders. None if it is compiled or not there."""
        known = self._own.get(name) or self._installed.get(name)
        return known or self._remember(name, self._spec(name, folders))
