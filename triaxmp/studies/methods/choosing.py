"""From a name, a function or FILE.py:FUNCTION to a method that can be run anywhere."""

import difflib
import hashlib
import inspect
import io
import marshal
import pickle
import re
import sys
from collections.abc import Callable, Iterable, Iterator, Mapping
from contextlib import ExitStack, contextmanager, suppress
from functools import cached_property, lru_cache, partial
from pathlib import Path
from types import CodeType, ModuleType
from typing import Any, TypeAlias

from triaxmp.errors import InputError, quoted
from triaxmp.studies.methods import ours
from triaxmp.studies.methods.places import is_library, place_of_error

KINDS = tuple(ours.METHODS)
_FORMS = {
    "conversion": "def my_conversion(x, y, z, ax, ay, b, ctx), which returns beta, lam",
    "geodesic": "def my_step(f, state, h, ctx), which returns the state after one step",
    "formula": "def my_formula(p, q, ctx), with any arguments, which returns a number or a tuple",
}
_ARGUMENT_COUNTS = {"conversion": 6, "geodesic": 3}
_HIGHEST_ORDER = 1000


def _wrong(choice: str, cause: str) -> InputError:
    return InputError(f"method = {quoted(choice, 200)}: {cause}")


class Method:
    """A function with its name. Ours are trusted, and run on plain gmpy2 numbers."""

    def __init__(
        self, kind: str, name: str, function: Callable[..., Any], is_ours: bool, source: str = ""
    ) -> None:
        """``source`` is the text of the files that the function was loaded from, if it was."""
        self.kind, self.name, self.function, self.is_ours = kind, name, function, is_ours
        self._source = source

    @cached_property
    def _pickled(self) -> bytes:
        """The function with its code, so that a worker needs none of the user's files."""
        try:
            return _pickled_by_value(self.function)
        except Exception as error:
            cause = f"cannot be sent to a worker: {error}"
            raise InputError(f"the method {self.name} {cause}") from None

    @property
    def identity(self) -> str:
        """The name and a fingerprint of the code, so that stored results of other code are not used."""
        if self.is_ours:
            return self.name
        code = self._source.encode() or self._pickled
        return f"{self.name} {hashlib.sha256(code).hexdigest()[:16]}"

    def renamed(self, name: str) -> "Method":
        """This method under another name, by which it is run as a user's."""
        return Method(self.kind, name, self.function, False, self._source)

    def parameters(self) -> list[inspect.Parameter]:
        """The function's parameters that come before ``ctx``."""
        every = list(inspect.signature(self.function).parameters.values())
        return every[: [parameter.name for parameter in every].index("ctx")]

    def takes(self, count: int) -> bool:
        """Whether it can be called with so many arguments and ``ctx``."""
        try:
            signature = inspect.signature(self.function)
            signature.bind(*range(count), ctx=None)
        except (TypeError, ValueError):
            return False
        return "ctx" in signature.parameters

    def __reduce__(self) -> tuple[Any, ...]:
        if self.is_ours:
            return _ours, (self.kind, self.name)
        return _received, (self.kind, self.name, self._pickled)


MethodChoice: TypeAlias = str | Callable[..., Any] | Method


def _pickled_by_value(function: Callable[..., Any]) -> bytes:
    import cloudpickle

    class Pickler(cloudpickle.Pickler):
        def reducer_override(self, item: Any) -> Any:
            if isinstance(item, CodeType):  # cloudpickle would drop the name of its file
                return marshal.loads, (marshal.dumps(item, 2),)
            return super().reducer_override(item)

    module, stream = inspect.getmodule(getattr(function, "func", function)), io.BytesIO()
    with ExitStack() as stack:
        if module is not None and not is_library(getattr(module, "__file__", None) or "<frozen>"):
            cloudpickle.register_pickle_by_value(module)
            stack.callback(cloudpickle.unregister_pickle_by_value, module)
        Pickler(stream).dump(function)
    return stream.getvalue()


@lru_cache(maxsize=64)
def _received(kind: str, name: str, pickled: bytes) -> Method:
    return Method(kind, name, pickle.loads(pickled), is_ours=False)


@lru_cache(maxsize=256)
def _ours(kind: str, name: str) -> Method:
    known = ours.METHODS[kind]
    if name in known:
        return Method(kind, name, known[name], is_ours=True)
    if kind == "geodesic" and (match := re.fullmatch("gbs([0-9]{1,9})", name)):
        order = int(match[1])
        if order % 2 or not 2 <= order <= _HIGHEST_ORDER:
            raise _wrong(name, f"the order must be even, from 2 to {_HIGHEST_ORDER:,}, as in gbs4")
        return Method(kind, name, partial(ours.gbs, order=order), is_ours=True)
    names = ", ".join(known) + (", gbs4, gbs6 and so on" if kind == "geodesic" else "")
    if kind == "formula":
        near = difflib.get_close_matches(name, known, 3)
        names = "those of `python -m derive --list`" + "".join(f", {one}" for one in near)
    raise _wrong(name, f"must be one of {names}; or FILE.py:FUNCTION, with {_FORMS[kind]}")


@contextmanager
def _beside(path: Path, module: ModuleType) -> Iterator[list[str]]:
    """Let a file import its neighbours, as a script can. Afterwards, the list holds their texts.

    They are then forgotten, so that they are read anew next time, and travel to workers as code.
    """
    known, texts = set(sys.modules), list[str]()
    sys.path.insert(0, str(path.parent))
    sys.modules[module.__name__] = module
    try:
        yield texts
    finally:
        with suppress(ValueError):
            sys.path.remove(str(path.parent))
        del sys.modules[module.__name__]
        for name in sorted(sys.modules.keys() - known):
            file = Path(getattr(sys.modules[name], "__file__", None) or "")
            top = path.parent / name.partition(".")[0]
            is_beside = file == top.with_suffix(".py") or top in file.parents
            if is_beside and not is_library(str(file)):
                texts.append(file.read_text("utf-8", "replace"))
                del sys.modules[name]


def _from_file(kind: str, choice: str) -> Method:
    file, _, name = choice.rpartition(":")
    if not file or not name.isidentifier():
        raise _wrong(choice, "name the function too, as in FILE.py:FUNCTION")
    path, module = Path(file).resolve(), ModuleType("triaxmp_method_file")
    try:
        text = path.read_bytes()
    except OSError as error:
        cause = f"cannot read the file of FILE.py:FUNCTION: {error.strerror}"
        raise _wrong(choice, cause) from None
    module.__file__ = str(path)
    with _beside(path, module) as neighbours:
        try:
            exec(compile(text, path, "exec", dont_inherit=True), vars(module))
        except (Exception, SystemExit) as error:
            cause = f"cannot be run: {place_of_error(error)}"
            raise InputError(f"the method file {quoted(file, 200)} {cause}") from None
    if not callable(function := vars(module).get(name)):
        found = [key for key, value in vars(module).items() if inspect.isfunction(value)]
        held = ", ".join(found) or "other things"
        raise _wrong(choice, f"the file has no such function, only {held}; it needs {_FORMS[kind]}")
    return Method(kind, name, function, False, "\n".join([repr(text), *neighbours]))


def checked_kind(kind: Any) -> str:
    if not isinstance(kind, str) or kind not in KINDS:
        raise InputError(f"kind = {quoted(kind)}: must be conversion, geodesic or formula")
    return kind


def method_of(kind: str, choice: MethodChoice) -> Method:
    """The method that a choice names. A file is run as it is loaded."""
    checked_kind(kind)
    if isinstance(choice, Method):
        return choice
    if isinstance(choice, str):
        if ":" not in choice and not choice.endswith(".py"):
            return _ours(kind, choice)
        method = _from_file(kind, choice)
    elif callable(choice):
        name = getattr(getattr(choice, "func", choice), "__name__", type(choice).__name__)
        method = Method(kind, name, choice, is_ours=False)
    else:
        raise InputError(f"method = {quoted(choice)}: must be a name, or {_FORMS[kind]}")
    counts = [_ARGUMENT_COUNTS[kind]] if kind in _ARGUMENT_COUNTS else range(100)
    if not any(map(method.takes, counts)):
        raise InputError(f"the method {method.name} has other parameters than {_FORMS[kind]}")
    return method


def methods_of(kind: str, choices: Any) -> list[Method]:
    """The methods of one choice, several, or a mapping from names. Equal names are numbered."""
    if isinstance(choices, str) or not isinstance(choices, Iterable):
        choices = [choices]
    labelled = choices.items() if isinstance(choices, Mapping) else ((None, c) for c in choices)
    methods: dict[str, Method] = {}
    for label, choice in labelled:
        method = method_of(kind, choice)
        name = method.name if label is None else str(label)
        if name in methods and method.function is methods[name].function:
            continue
        if name in methods:
            name = f"{name} ({len(methods) + 1})"
        methods[name] = method if name == method.name else method.renamed(name)
    if not methods:
        raise InputError(f"methods: give at least one, by name or as {_FORMS[kind]}")
    return list(methods.values())
