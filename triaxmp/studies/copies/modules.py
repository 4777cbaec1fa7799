"""Importing modules privately, for one arithmetic. The real ones, and ``sys.modules``, stay as they are."""

import __future__

import ast
import builtins
import importlib
import importlib.util
import sys
from collections.abc import Iterator, Mapping, MutableMapping, Sequence
from contextlib import contextmanager
from importlib.machinery import ModuleSpec, SourceFileLoader
from types import CodeType, ModuleType
from typing import Any

from triaxmp.studies.arithmetic.math_module import MathModule, float_info
from triaxmp.studies.arithmetic.rounding import Refusal, running
from triaxmp.studies.copies import rewriting
from triaxmp.studies.copies.effects import Effect, without_effects
from triaxmp.studies.copies.operators import builtins_for
from triaxmp.studies.copies.sources import ModuleSource, Sources
from triaxmp.studies.copies.stand_ins import Overlay, Unavailable, without_compiling
from triaxmp.studies.copies.statements import names_set_by
from triaxmp.studies.places import is_installed, place_of_error
from triaxmp.studies.runners.time_limit import paused

STAND_INS = frozenset(("math", "numpy", "sys", "builtins", "importlib", "atexit", "numba"))


class _SysModules(MutableMapping[str, Any]):
    """``sys.modules`` as copied source sees it."""

    def __init__(self, own: dict[str, Any], sources: Sources) -> None:
        self._own = own
        self._sources = sources

    def __getitem__(self, name: str) -> Any:
        is_private = name in self._own or self._sources.is_known_as_copied(name)
        return self._own[name] if is_private else sys.modules[name]

    def __setitem__(self, name: str, module: Any) -> None:
        self._own[name] = module

    def __delitem__(self, name: str) -> None:
        del self._own[name]

    def __iter__(self) -> Iterator[str]:
        return (name for name in sys.modules | self._own if name in self)

    def __len__(self) -> int:
        return len(list(self))


class _Package(ModuleType):
    """A copied package. Like the real one, it offers every submodule that has been imported anywhere."""

    def __getattr__(self, name: str) -> Any:
        submodule = f"{self.__name__}.{name}"
        if submodule not in sys.modules or name.startswith("__"):
            raise AttributeError(f"module {self.__name__!r} has no attribute {name!r}")
        return vars(self)["__builtins__"]["__import__"](submodule, vars(self), None, ("__name__",))


def _silent(*_: Any, **__: Any) -> None:
    """``print``, while a module runs once more."""


def _no_input(*_: Any) -> str:
    raise EOFError("a copy of the source cannot ask for input")


class Modules:
    """The modules of one copy. Make it, and use it, while its arithmetic is active."""

    def __init__(self, sources: Sources) -> None:
        self._sources = sources
        self._loaded: dict[str, Any] = {}
        self.builtins = builtins_for(running.arithmetic, self._import_statement)
        if "numpy" in sys.modules:  # so that its universal functions know our floats
            importlib.import_module("triaxmp.studies.arithmetic.numpy_numbers")

    def _stand_in(self, name: str) -> ModuleType:
        if name == "math":
            return MathModule()
        if name == "numpy":
            importlib.import_module(name)  # raises ImportError, which the source may handle
            from triaxmp.studies.arithmetic.numpy_module import NumpyModule

            return NumpyModule()
        if name == "sys":
            modules = _SysModules(self._loaded, self._sources)
            return Overlay(name, float_info=float_info(), modules=modules)
        if name == "builtins":
            return Overlay(name, **self.builtins)
        if name == "importlib":
            return Overlay(
                name, import_module=self._import_by_name, __import__=self._import_statement
            )
        if name == "atexit":  # the real module has registered its own function
            return Overlay(name, register=lambda function, *_, **__: function)
        return without_compiling(name)

    @contextmanager
    def _as_if_imported(self, name: str, namespace: dict[str, Any]) -> Iterator[None]:
        """Let statements run that have run before. Dataclasses look for their module in ``sys.modules``."""
        is_missing = name not in sys.modules
        if is_missing:
            sys.modules[name] = ModuleType(name)
            vars(sys.modules[name]).update(namespace)
        before = {key: self.builtins[key] for key in ("print", "input")}
        self.builtins.update(print=_silent, input=_no_input)
        try:
            yield
        finally:
            self.builtins.update(before)
            if is_missing:
                sys.modules.pop(name, None)

    def run(self, code: CodeType, namespace: dict[str, Any]) -> None:
        namespace["__builtins__"] = self.builtins
        name = namespace.get("__name__", "__main__")
        with self._as_if_imported(name, namespace), without_effects(code.co_filename):
            exec(code, namespace)

    def _run_by_statements(self, source: ModuleSource, namespace: dict[str, Any]) -> None:
        """Go on past statements that need compiled code, or that would repeat an effect.

        The names of the first kind are refused only if the method uses them. Those of the second kind
        keep the values that the real module has.
        """
        flags = 0
        real = getattr(sys.modules.get(namespace["__name__"]), "__dict__", {})
        for statement in ast.parse(source.text, source.file).body:
            binds, changes = names_set_by(statement)
            names = binds | changes
            code = rewriting.compiled([statement], source.file, source.text, flags)
            flags |= code.co_flags & __future__.annotations.compiler_flag
            try:
                self.run(code, namespace)
            except Effect as effect:
                place = place_of_error(effect, f"would repeat {effect}")
                cause = Unavailable(f"needs a statement that {place}")
                namespace.update({name: real.get(name, cause) for name in names})
            except Refusal:
                if not names or "*" in names:  # there is no telling what it would have set
                    raise
                namespace.update(dict.fromkeys(names, Unavailable(running.arithmetic.refusal)))
                running.arithmetic.refusal = ""

    def _load(self, name: str, source: ModuleSource) -> None:
        loader = SourceFileLoader(name, source.file) if source.file else None
        spec = ModuleSpec(name, loader, origin=source.file or None)
        spec.has_location = bool(source.file)
        spec.submodule_search_locations = source.folders and list(source.folders)
        module = self._loaded[name] = importlib.util.module_from_spec(spec)
        if source.folders is not None:
            module.__class__ = _Package
        earlier_refusal = running.arithmetic.refusal
        try:
            try:
                self.run(rewriting.compiled_file(source.file, source.text), vars(module))
            except Refusal:
                running.arithmetic.refusal = earlier_refusal
                self._run_by_statements(source, vars(module))
        except BaseException:
            self._loaded.pop(name, None)
            raise

    def module(self, name: str, is_for_the_user: bool = True) -> Any:
        """The private module of that name, or the real one if it is not copied."""
        if name in self._loaded:
            return self._loaded[name]
        parent_name, _, last = name.rpartition(".")
        with paused():
            if name in STAND_INS:
                self._loaded[name] = self._stand_in(name)
                return self._loaded[name]
            if name.startswith("numpy."):
                importlib.import_module(name)
                return getattr(self.module(parent_name), last)
            if not self._sources.is_copied(name, is_for_the_user):
                return importlib.import_module(name)
            parent = self.module(parent_name) if parent_name else None
            if name not in self._loaded:  # which its package may have done
                folders = getattr(parent, "__path__", []) if parent else None
                source = self._sources.source_of(name, folders)
                if source is None:
                    return importlib.import_module(name)
                self._load(name, source)
                if parent:
                    setattr(parent, last, self._loaded[name])
        return self._loaded[name]

    def _import_by_name(self, name: str, package: str | None = None) -> Any:
        return self.module(importlib.util.resolve_name(name, package), is_for_the_user=False)

    def _import_statement(
        self,
        name: str,
        globals: Mapping[str, Any] | None = None,
        locals: Any = None,
        fromlist: Sequence[str] | None = (),
        level: int = 0,
    ) -> Any:
        caller = globals or {}
        if not isinstance(fromlist, tuple | None) and not fromlist and name in sys.modules:
            return sys.modules[name]  # compiled code imports in this form, and needs the real one
        full = importlib.util.resolve_name("." * level + name, caller.get("__package__"))
        is_for_the_user = not is_installed(caller.get("__file__") or "")
        module = self.module(full, is_for_the_user)
        if not fromlist:
            return self.module(full.partition(".")[0], is_for_the_user)
        if module is sys.modules.get(full) or isinstance(module, Overlay):
            builtins.__import__(full, fromlist=fromlist)
        elif hasattr(module, "__path__"):
            self._import_submodules(module, full, fromlist)
        return module

    def _import_submodules(self, package: ModuleType, name: str, wanted: Sequence[str]) -> None:
        for item in wanted:
            if item == "*":
                self._import_submodules(package, name, getattr(package, "__all__", ()))
            elif not hasattr(package, item):
                submodule = f"{name}.{item}"
                if submodule in self._loaded or self._sources.source_of(
                    submodule, package.__path__
                ):
                    setattr(package, item, self.module(submodule))
                else:  # it may be compiled
                    real = builtins.__import__(name, fromlist=[item])
                    if isinstance(getattr(real, item, None), ModuleType):
                        setattr(package, item, getattr(real, item))
