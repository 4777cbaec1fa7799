"""The modules that copied source gets in the place of real ones."""

import importlib
import importlib.util
import sys
from collections.abc import Callable
from types import ModuleType
from typing import Any

from triaxmp.studies.arithmetic.floats import USE_NATIVE
from triaxmp.studies.arithmetic.rounding import Refusal, running


class Overlay(ModuleType):
    """A real module with some names of its own. What is set on it leaves the real one as it is."""

    def __init__(self, name: str, /, **own: Any) -> None:
        super().__init__(name)
        vars(self).update(own)

    def __getattr__(self, name: str) -> Any:
        return getattr(
            sys.modules.get(self.__name__) or importlib.import_module(self.__name__), name
        )


def _compiler(transform: Callable[[Any], Any]) -> Callable[..., Any]:
    """A decorator that may be given options first."""

    def decorator(first: Any = None, *_: Any, **__: Any) -> Any:
        return transform(first) if hasattr(first, "__code__") else transform

    return decorator


def _vectorized(function: Callable[..., Any]) -> Callable[..., Any]:
    from triaxmp.studies.arithmetic.numpy_functions import vectorize

    each = vectorize(function)
    return lambda *arguments: each(*arguments)[()]


def without_compiling(name: str) -> ModuleType:
    """Numba, whose decorators leave each function in Python, as with its own NUMBA_DISABLE_JIT."""
    if name not in sys.modules and importlib.util.find_spec(name) is None:
        raise ModuleNotFoundError(f"No module named {name!r}", name=name)
    unchanged = _compiler(lambda function: function)
    return Overlay(
        name, jit=unchanged, njit=unchanged, vectorize=_compiler(_vectorized), prange=range
    )


class Unavailable:
    """A name of a module whose statement a copy cannot run. Any use of it is refused."""

    def __init__(self, refusal: str) -> None:
        self._refusal = refusal.removesuffix(f"; {USE_NATIVE}")

    def _refuse(self, *_: Any, **__: Any) -> Any:
        arithmetic = running.arithmetic
        arithmetic.refusal = arithmetic.refusal or f"{self._refusal}; {USE_NATIVE}"
        raise Refusal

    def __getattr__(self, name: str) -> Any:
        if name.startswith("_"):
            raise AttributeError(name)
        return self._refuse()


for _name in "add sub mul truediv floordiv mod pow matmul".split():
    setattr(Unavailable, f"__{_name}__", Unavailable._refuse)
    setattr(Unavailable, f"__r{_name}__", Unavailable._refuse)
for _name in "lt le gt ge eq ne neg abs float int bool call len iter getitem round".split():
    setattr(Unavailable, f"__{_name}__", Unavailable._refuse)
