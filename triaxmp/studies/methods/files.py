"""Loading the function of FILE.py:FUNCTION, which runs the file."""

import hashlib
import inspect
import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from types import ModuleType
from typing import Any, NamedTuple

from triaxmp.errors import InputError, quoted
from triaxmp.studies.places import is_library, place_of_error


class Origin(NamedTuple):
    """What another process needs to load the same function: FILE.py:FUNCTION, and a hash of its text."""

    choice: str
    digest: str


class MethodFile(NamedTuple):
    """Where a function was loaded from.

    ``neighbours`` are the modules in the file's folder that it imports. ``text`` is the source of them all.
    """

    path: Path
    name: str
    text: str
    neighbours: dict[str, ModuleType]

    @property
    def origin(self) -> Origin:
        return Origin(f"{self.path}:{self.name}", hashlib.sha256(self.text.encode()).hexdigest())


def wrong_choice(choice: str, cause: str) -> InputError:
    return InputError(f"method = {quoted(choice, 200)}: {cause}")


@contextmanager
def _importing_beside(path: Path, module: ModuleType) -> Iterator[dict[str, ModuleType]]:
    """Let a file import the modules in its folder, as a script can. Afterwards, the mapping holds those.

    They are then removed from ``sys.modules``, so that they are read again next time, and so that their code
    is sent to workers rather than their names.
    """
    known = set(sys.modules)
    neighbours: dict[str, ModuleType] = {}
    sys.path.insert(0, str(path.parent))
    sys.modules[module.__name__] = module
    try:
        yield neighbours
    finally:
        with suppress(ValueError):
            sys.path.remove(str(path.parent))
        del sys.modules[module.__name__]
        for name in sorted(sys.modules.keys() - known):
            file = Path(getattr(sys.modules[name], "__file__", None) or "")
            top = path.parent / name.partition(".")[0]
            is_beside = file == top.with_suffix(".py") or top in file.parents
            if is_beside and not is_library(str(file)):
                neighbours[name] = sys.modules.pop(name)


def load(choice: str) -> tuple[Callable[..., Any], MethodFile]:
    """The function that FILE.py:FUNCTION names."""
    file, _, name = choice.rpartition(":")
    if not file or not name.isidentifier():
        raise wrong_choice(choice, "name the function too, as in FILE.py:FUNCTION")
    path = Path(file).resolve()
    try:
        text = path.read_bytes()
    except OSError as error:
        cause = f"cannot read the file of FILE.py:FUNCTION: {error.strerror}"
        raise wrong_choice(choice, cause) from None
    module = ModuleType("triaxmp_method_file")
    module.__file__ = str(path)
    with _importing_beside(path, module) as neighbours:
        try:
            exec(compile(text, path, "exec", dont_inherit=True), vars(module))
        except (Exception, SystemExit) as error:
            cause = f"cannot be run: {place_of_error(error)}"
            raise InputError(f"the method file {quoted(file, 200)} {cause}") from None
    if not callable(function := vars(module).get(name)):
        found = [key for key, value in vars(module).items() if inspect.isfunction(value)]
        only = f", only {', '.join(found)}" if found else ""
        raise wrong_choice(choice, f"the file has no function {name}{only}")
    others = [Path(str(one.__file__)).read_text("utf-8", "replace") for one in neighbours.values()]
    return function, MethodFile(path, name, "\n".join([repr(text), *others]), neighbours)
