"""The ``numpy`` of copied source.

A universal function goes to ``numpy_numbers``, and some others are in ``numpy_functions``. Those that
only move, compare, add and multiply elements are NumPy's own, on arrays of objects. Any other is refused
if it is given a float, or gives one that is not exact.
"""

from collections.abc import Callable
from functools import partial
from types import ModuleType
from typing import Any

import gmpy2
import numpy as np

from triaxmp.studies.arithmetic.floats import Float, refuse_doubles, wrapped
from triaxmp.studies.arithmetic.math_module import CONSTANTS
from triaxmp.studies.arithmetic.numpy_functions import FUNCTIONS
from triaxmp.studies.arithmetic.numpy_numbers import (
    Array,
    NumpyFloat,
    apply_ufunc,
    as_array,
    as_floats,
    holds_floats,
    is_float64,
    plain,
    result_of,
)
from triaxmp.studies.arithmetic.rounding import running

_ON_OBJECTS = frozenset(
    """array asarray asanyarray ascontiguousarray asfortranarray copy fromiter zeros ones full zeros_like
    ones_like full_like eye identity diag diagflat diagonal tril triu atleast_1d atleast_2d atleast_3d
    reshape ravel squeeze expand_dims transpose swapaxes moveaxis rollaxis matrix_transpose permute_dims
    broadcast_to broadcast_arrays concatenate concat stack vstack hstack dstack column_stack block split
    array_split hsplit vsplit unstack append insert delete tile repeat roll flip fliplr flipud resize
    meshgrid take take_along_axis put putmask place copyto compress extract choose select where nonzero
    flatnonzero argwhere count_nonzero sort argsort argmax argmin searchsorted unique array_equal shape
    size ndim isscalar iterable iscomplexobj isrealobj fill_diagonal diff ediff1d cross outer inner vdot
    tensordot einsum kron trace convolve polyval polyder polyadd polysub polymul nansum nanmax nanmin
    trapezoid trapz linalg.cross linalg.outer linalg.matrix_power polynomial.polynomial.polyval
    ma.isMaskedArray ma.isMA ma.is_masked""".split()
)
# Uninitialised memory would not hold our numbers, so these fill it with zeros.
_ZEROED = {"empty": "zeros", "empty_like": "zeros_like"}
_ABOUT_TYPES = frozenset(("issubdtype", "result_type", "can_cast", "promote_types", "isdtype"))
_CONSTANTS = CONSTANTS | {"euler_gamma": gmpy2.const_euler}


def _argument(value: Any) -> Any:
    """An argument as NumPy's own functions must see it."""
    if isinstance(value, np.ndarray):
        return plain(as_array(value)) if holds_floats(value) else plain(value)
    if type(value) in (list, tuple):
        return type(value)(map(_argument, value))
    if isinstance(value, Float | float):
        return NumpyFloat(value)
    return object if is_float64(value) else value


def _on_objects(name: str, function: Callable[..., Any], /, *arguments: Any, **options: Any) -> Any:
    wants_floats = any(map(is_float64, (*arguments, *options.values())))
    options = {key: _argument(value) for key, value in options.items()}
    with running.arithmetic.in_library():
        result = function(*map(_argument, arguments), **options)
    if wants_floats and isinstance(result, np.ndarray):
        result = as_floats(result)
    return result_of(name, result)


def _unsupported(
    name: str, function: Callable[..., Any], /, *arguments: Any, **options: Any
) -> Any:
    if holds_floats([arguments, list(options.values())]):
        refuse_doubles(name)
    return _on_objects(name, function, *arguments, **options)


def _about_types(function: Callable[..., Any], *arguments: Any, **options: Any) -> Any:
    def as_type(value: Any) -> Any:
        if isinstance(value, Array):
            return value.dtype
        return np.float64 if is_float64(value) or isinstance(value, Float) else value

    return function(*map(as_type, arguments), **options)


class _Ufunc:
    def __init__(self, ufunc: np.ufunc) -> None:
        self._ufunc = ufunc

    def __call__(self, *inputs: Any, **options: Any) -> Any:
        return apply_ufunc(self._ufunc, "__call__", *inputs, **options)

    def __getattr__(self, name: str) -> Any:
        if name in ("reduce", "accumulate", "outer", "at", "reduceat"):
            return partial(apply_ufunc, self._ufunc, name)
        return getattr(self._ufunc, name)


class _Joiner:
    """``np.r_`` and ``np.c_``."""

    def __init__(self, name: str) -> None:
        self._name = name

    def __getitem__(self, key: Any) -> Any:
        return _on_objects(f"np.{self._name}", getattr(np, self._name).__getitem__, key)


class NumpyModule(ModuleType):
    """Stands for NumPy or one of its submodules."""

    def __init__(self, real: ModuleType = np) -> None:
        super().__init__(real.__name__)
        self._real = real
        for name in list(vars(real)):  # for code that reads the module's dictionary
            if isinstance(vars(real)[name], np.ufunc):
                getattr(self, name)

    def _counterpart(self, name: str) -> Any:
        path = f"{self.__name__}.{name}".removeprefix("numpy.")
        real = getattr(self._real, _ZEROED.get(path, name))
        if isinstance(real, ModuleType):
            is_numeric = real.__name__.startswith("numpy.") and not real.__name__.endswith("typing")
            return NumpyModule(real) if is_numeric else real
        if isinstance(real, np.ufunc):
            return _Ufunc(real)
        if real is np.float64:
            return NumpyFloat
        if real is np.ndarray:
            return Array
        if path in FUNCTIONS:
            return FUNCTIONS[path]
        if path in ("r_", "c_"):
            return _Joiner(path)
        if path in _ABOUT_TYPES:
            return partial(_about_types, real)
        if isinstance(real, type) or not callable(real) or name.startswith("__"):
            return real
        is_known = _ZEROED.get(path, path) in _ON_OBJECTS
        return partial(_on_objects if is_known else _unsupported, f"np.{path}", real)

    def __getattr__(self, name: str) -> Any:
        is_constant = self._real is np and name in _CONSTANTS and hasattr(np, name)
        if is_constant:
            found = wrapped(running.arithmetic.apply(_CONSTANTS[name]))
        else:
            found = self._counterpart(name)
        if running.arithmetic.keeps_constants or not is_constant:
            setattr(self, name, found)
        return found
