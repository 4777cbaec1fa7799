"""Whether a value that was computed again, in a copy at float64, is the one that the user's program holds."""

import inspect
import math
from collections.abc import Mapping
from contextlib import suppress
from functools import partial
from types import FunctionType, MethodType, ModuleType
from typing import Any

from triaxmp.studies.arithmetic.floats import Float
from triaxmp.studies.arithmetic.rounding import value_of

_TOLERANCE = 1e-13  # for the math library's rounding, and some cancellation after it
_DEEPEST = 6


def cells_of(function: FunctionType) -> dict[str, Any]:
    """The variables of a function's closure, by name."""
    found = {}
    for name, cell in zip(function.__code__.co_freevars, function.__closure__ or (), strict=True):
        with suppress(ValueError):  # it has no value yet
            found[name] = cell.cell_contents
    return found


def python_function_in(value: Any) -> Any:
    """The function inside a cache or a compiler's dispatcher, or else the value itself."""
    if type(value).__module__.partition(".")[0] in ("functools", "numba"):
        return getattr(value, "py_func", None) or getattr(value, "__wrapped__", value)
    return value


def _parts(value: Any) -> Mapping[Any, Any] | None:
    """The parts of a value, by keys that are the same in the copy."""
    if isinstance(value, Mapping):
        return dict(enumerate(value.values()))
    if isinstance(value, list | tuple):
        return dict(enumerate(value))
    if hasattr(value, "tolist") and getattr(value, "ndim", None):
        return dict(enumerate(value.tolist()))
    if isinstance(value, partial):
        return {"func": value.func, "args": value.args, **value.keywords}
    if isinstance(value, MethodType):
        return {"self": value.__self__, "name": value.__name__}
    if isinstance(value, FunctionType):
        code = value.__code__
        defaults = value.__defaults__ or (), value.__kwdefaults__ or {}
        return {"place": (code.co_filename, code.co_firstlineno), "defaults": defaults}
    return None


def _fields(value: Any) -> dict[str, Any]:
    if isinstance(value, FunctionType):
        return cells_of(value)
    slots = [name for kind in type(value).__mro__ for name in getattr(kind, "__slots__", ())]
    fields = {name: getattr(value, name, None) for name in slots}
    fields |= getattr(value, "__dict__", {})
    return {name: field for name, field in fields.items() if not str(name).startswith("__")}


def _has_a_stand_in(value: Any) -> bool:
    package = str(getattr(value, "__module__", type(value).__module__)).partition(".")[0]
    is_replaced = callable(value) and package in ("math", "numpy", "builtins")
    return isinstance(value, ModuleType) or inspect.isbuiltin(value) or is_replaced


def agrees(live: Any, copied: Any, depth: int = 0) -> bool:
    """Whether a copied value equals the user's own.

    Of two objects, only the fields that both have are compared, as some fields are filled on first use.
    """
    if live is copied or depth > _DEEPEST:
        return True
    live, copied = python_function_in(live), python_function_in(copied)
    if getattr(live, "ndim", None) == 0 == getattr(copied, "ndim", None) and not isinstance(
        live, type
    ):
        live, copied = live.item(), copied.item()
    if isinstance(live, float):
        number = float(value_of(copied.payload)) if isinstance(copied, Float) else copied
        if not isinstance(number, float):
            return False
        return math.isclose(live, number, rel_tol=_TOLERANCE) or (live != live and number != number)
    if isinstance(live, int | str | bytes | None):
        return isinstance(copied, int | str | bytes) and live == copied
    if _has_a_stand_in(live):
        return callable(live) == callable(copied)  # a stand-in cannot be compared with it
    ours, theirs = _parts(live), _parts(copied)
    if ours is not None and (theirs is None or ours.keys() != theirs.keys()):
        return False
    if ours is None and type(live).__name__ != type(copied).__name__:
        return False
    ours = {**(ours or {}), **_fields(live)}
    theirs = {**(theirs or {}), **_fields(copied)}
    return all(agrees(ours[key], theirs[key], depth + 1) for key in ours.keys() & theirs.keys())
