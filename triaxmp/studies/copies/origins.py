"""Where the objects of a running program come from: a script, a module that is copied, or other code."""

import collections
import inspect
import sys
from collections.abc import Callable, Iterator, Mapping
from functools import partial, reduce
from types import FunctionType, MethodType, ModuleType, SimpleNamespace
from typing import Any

from triaxmp.studies.copies.agreement import python_function_in
from triaxmp.studies.copies.modules import STAND_INS
from triaxmp.studies.copies.recipe import InModule
from triaxmp.studies.copies.sources import Sources
from triaxmp.studies.places import is_library

_CONTAINERS = frozenset(
    (list, tuple, dict, set, frozenset, partial, MethodType, SimpleNamespace)
) | {collections.defaultdict, collections.OrderedDict, collections.deque}
_WITHOUT_PARTS = frozenset((int, bool, str, bytes, type(None), range))
_DEEPEST = 4


def is_container(value: Any) -> bool:
    """Whether a value is Python's own, and is copied by copying any parts that it has."""
    return type(value) in _CONTAINERS or type(value) in _WITHOUT_PARTS


def is_numpy_data(value: Any) -> bool:
    """Whether a value is a NumPy double, or a plain array of numbers."""
    if type(value).__module__ != "numpy" or type(value).__name__ not in ("ndarray", "float64"):
        return False
    return bool(value.dtype.kind in "biu" or value.dtype == "float64")


def _function_of(value: Any) -> Any:
    """The function that calling a value runs."""
    while isinstance(value, partial):
        value = value.func
    value = python_function_in(getattr(value, "__func__", value))
    return value if inspect.isroutine(value) else type(value).__call__


class Origins:
    """Tells where a method's objects come from.

    ``neighbours`` are user modules that are not in ``sys.modules``.
    """

    def __init__(
        self, method: Callable[..., Any], sources: Sources, neighbours: Mapping[str, ModuleType]
    ) -> None:
        self._home = getattr(inspect.unwrap(_function_of(method)), "__globals__", None)
        self._sources = sources
        self._modules: Mapping[str, Any] = collections.ChainMap(dict(neighbours), sys.modules)

    def is_script(self, namespace: Mapping[str, Any]) -> bool:
        """Whether global names are the user's, and not those of a module that can be imported again."""
        name = namespace.get("__name__", "__main__")
        if is_library(namespace.get("__file__") or "") and name != "__main__":
            return False
        is_imported = getattr(self._modules.get(name), "__dict__", None) is namespace
        return namespace is self._home or name == "__main__" or not is_imported

    def copied_module_with(self, namespace: Mapping[str, Any]) -> str:
        """The name of the module that has these global names, unless it is a script."""
        return "" if self.is_script(namespace) else str(namespace["__name__"])

    def _is_script_module(self, name: str) -> bool:
        module = self._modules.get(name)
        if name in sys.builtin_module_names or name.partition(".")[0] in sys.stdlib_module_names:
            return False
        return module is None or self.is_script(vars(module))

    def is_copied(self, value: Any) -> bool:
        """Whether the code of a function, of a class or of an object's class is copied."""
        if isinstance(value, FunctionType):
            if self.is_script(value.__globals__):
                return True
            return self._sources.is_copied(value.__globals__.get("__name__", ""))
        module = (value if isinstance(value, type) else type(value)).__module__
        return self._is_script_module(module) or self._sources.is_copied(module)

    def _has_a_counterpart(self, module: str) -> bool:
        if module.partition(".")[0] in STAND_INS:
            return True
        return not self._is_script_module(module) and self._sources.is_copied(module)

    def _paths_to_try(self, value: Any) -> Iterator[InModule]:
        names = getattr(value, "__qualname__", None) or getattr(value, "__name__", None)
        module = getattr(value, "__module__", None) or type(value).__module__
        if not isinstance(module, str) or not self._has_a_counterpart(module):
            return
        if isinstance(names, str):
            yield InModule(module, tuple(names.split(".")))
        # An object that a package offers, as a constant of a module or of its own class.
        kind = type(value)
        package = module.partition(".")[0]
        if package in STAND_INS:
            return
        for name, one in vars(kind).items():
            if one is value:
                yield InModule(kind.__module__, (*kind.__qualname__.split("."), name))
        for other in sorted(name for name in self._modules if name.partition(".")[0] == package):
            for name, one in getattr(self._modules[other], "__dict__", {}).items():
                if one is value and self._has_a_counterpart(other):
                    yield InModule(other, (name,))

    def path_of(self, value: Any) -> InModule | None:
        """The place of a module, or of something in one, if a copy has a counterpart of that."""
        if isinstance(value, ModuleType):
            name = value.__name__
            return (
                InModule(name) if name != "__main__" and self._modules.get(name) is value else None
            )
        for path in self._paths_to_try(value):
            start = self._modules.get(path.module)
            if (
                reduce(lambda held, name: getattr(held, name, None), path.attributes, start)
                is value
            ):
                return path
        return None

    def is_in_a_copied_module(self, value: Any) -> bool:
        path = self.path_of(value) if not is_container(value) else None
        return path is not None and self._sources.is_copied(path.module)

    def is_worth_computing(self, value: Any, depth: int = 0) -> bool:
        """Whether a value holds floats or copied code, and cannot simply be looked up in a module."""
        if isinstance(value, float) or is_numpy_data(value):
            return getattr(value, "dtype", "float64") == "float64"
        if type(value) in _WITHOUT_PARTS or depth > _DEEPEST:
            return False
        if is_container(value):
            parts = _parts_of(value)
            return any(self.is_worth_computing(part, depth + 1) for part in parts)
        if self.path_of(value):
            return False
        return self.is_copied(python_function_in(value))


def _parts_of(container: Any) -> Any:
    if isinstance(container, partial):
        return container.func, container.args, container.keywords
    if isinstance(container, MethodType):
        return [container.__self__]
    if isinstance(container, SimpleNamespace):
        container = vars(container)
    return container.values() if isinstance(container, dict) else container
