"""The functions of NumPy that cannot work on arrays of objects, written on our own numbers."""

import math
from collections.abc import Callable
from types import SimpleNamespace
from typing import Any

import numpy as np

from triaxmp.studies.arithmetic.floats import Float, refuse_doubles
from triaxmp.studies.arithmetic.math_module import float_info
from triaxmp.studies.arithmetic.numpy_numbers import (
    FLOAT64,
    Array,
    NumpyFloat,
    as_array,
    as_floats,
    holds_floats,
    is_float64,
    plain,
)
from triaxmp.studies.arithmetic.rounding import running


def _floats(value: Any) -> Any:
    return as_floats(value).view(Array)


def _as_method(name: str) -> Callable[..., Any]:
    return lambda a, *arguments, **options: getattr(as_array(a), name)(*arguments, **options)


def _clip(a: Any, a_min: Any = None, a_max: Any = None, **options: Any) -> Any:
    return as_array(a).clip(options.pop("min", a_min), options.pop("max", a_max), **options)


def _is_close(a: Any, b: Any, rtol: Any = None, atol: Any = None, equal_nan: bool = False) -> Any:
    a, b = NumpyFloat(a), NumpyFloat(b)
    rtol = Float("1e-5") if rtol is None else rtol
    atol = Float("1e-8") if atol is None else atol
    with np.errstate(invalid="ignore"):
        close = (abs(a - b) <= atol + rtol * abs(b)) & np.isfinite(b)
    if not np.isfinite(b).all():
        close = close | (a == b)
    return close | (np.isnan(a) & np.isnan(b)) if equal_nan else close


def _linspace(
    start: Any, stop: Any, num: int = 50, endpoint: bool = True, retstep: bool = False
) -> Any:
    start, stop = NumpyFloat(start), NumpyFloat(stop)
    step = (stop - start) / max(1, num - 1 if endpoint else num)
    values = _floats([number * step + start for number in range(num)])
    if endpoint and num > 1:
        values[-1] = stop
    return (values, step) if retstep else values


def _arange(*arguments: Any, dtype: Any = None, **named: Any) -> Any:
    if not holds_floats([arguments, list(named.values())]):
        whole = np.arange(*arguments, **named)
        return as_array(whole) if dtype is None else as_array(whole).astype(dtype)
    given = dict(zip(("start", "stop", "step"), arguments, strict=False)) | named
    if "stop" not in given:
        given = given | {"start": 0, "stop": given["start"]}
    start = NumpyFloat(given.get("start", 0))
    step = NumpyFloat(given.get("step", 1))
    count = math.ceil((given["stop"] - start) / step)
    rounded_step = (start + step) - start
    return _floats([start + number * rounded_step for number in range(count)])


def _nan_to_num(
    x: Any, copy: bool = True, nan: Any = 0, posinf: Any = None, neginf: Any = None
) -> Any:
    values = _floats(x).copy() if copy else _floats(x)
    largest = float_info().max
    is_infinite = np.isinf(values)
    is_above = is_infinite & (values > 0)
    is_below = is_infinite & (values < 0)
    values[np.isnan(values)] = nan
    values[is_above] = largest if posinf is None else posinf
    values[is_below] = -largest if neginf is None else neginf
    return values[()]


def _average(a: Any, axis: Any = None, weights: Any = None) -> Any:
    values = _floats(a)
    if weights is None:
        return values.mean(axis)
    weights = _floats(weights)
    if weights.shape != values.shape:
        refuse_doubles()
    return (values * weights).sum(axis) / weights.sum(axis)


def _median(a: Any, axis: Any = None) -> Any:
    values = _floats(a)
    if axis is not None or np.isnan(values).any():
        refuse_doubles()
    in_order = sorted(values.ravel())
    count = len(in_order)
    return _floats(in_order[(count - 1) // 2 : count // 2 + 1]).mean()


def _finfo(dtype: Any) -> Any:
    if not is_float64(dtype) and not isinstance(dtype, Float):
        refuse_doubles()
    info = float_info()
    eps, tiny, largest = map(NumpyFloat, (info.epsilon, info.min, info.max))
    return SimpleNamespace(
        dtype=FLOAT64,
        eps=eps,
        epsneg=eps / 2,
        tiny=tiny,
        smallest_normal=tiny,
        smallest_subnormal=tiny * eps,
        max=largest,
        min=-largest,
        precision=info.dig,
        resolution=NumpyFloat(f"1e-{info.dig}"),
        nmant=info.mant_dig - 1,
        maxexp=info.max_exp,
        minexp=info.min_exp - 1,
    )


def vectorize(pyfunc: Callable[..., Any], *_: Any, **__: Any) -> Callable[..., Any]:
    def each(*arguments: Any, **options: Any) -> Any:
        together = np.broadcast(*(plain(as_array(one)) for one in arguments))
        results = [pyfunc(*values, **options) for values in together]
        if results and isinstance(results[0], tuple):
            return tuple(
                as_array(one).reshape(together.shape) for one in zip(*results, strict=True)
            )
        return as_array(results).reshape(together.shape)

    return each


def _norm(x: Any, ord: Any = None, axis: Any = None, keepdims: bool = False) -> Any:
    values = _floats(x)
    is_of_vectors = isinstance(axis, int) or (axis is None and values.ndim == 1)
    options = {"axis": axis, "keepdims": keepdims}
    if ord is None or (ord == 2 if is_of_vectors else ord == "fro"):
        with running.arithmetic.in_library():
            squares = (values * values).sum(**options)
        return np.sqrt(squares)
    if not is_of_vectors or ord == 0:
        refuse_doubles()
    if abs(ord) == math.inf:
        return abs(values).max(**options) if ord > 0 else abs(values).min(**options)
    return (abs(values) ** ord).sum(**options) ** (1 / NumpyFloat(ord))


def _eliminated(matrix: Any, right: Any) -> tuple[Any, Any]:
    """Gaussian elimination with partial pivoting, as in LAPACK. Gives the rows and the determinant."""
    square = _floats(matrix)
    if square.ndim != 2:
        refuse_doubles()
    size = len(square)
    if square.shape[1] != size:
        raise np.linalg.LinAlgError("Last 2 dimensions of the array must be square")
    rows = _floats(np.hstack([plain(square), as_floats(right).reshape(size, -1)]))
    determinant = NumpyFloat(1)
    for column in range(size):
        pivot = max(range(column, size), key=lambda row: abs(rows[row, column]))
        if pivot != column:
            rows[[column, pivot]] = rows[[pivot, column]]
            determinant = -determinant
        determinant = determinant * rows[column, column]
        if not rows[column, column]:
            return None, abs(determinant)
        for row in range(column + 1, size):
            rows[row, column:] -= rows[row, column] / rows[column, column] * rows[column, column:]
    return rows, determinant


def _solve(a: Any, b: Any) -> Any:
    with running.arithmetic.in_library():
        rows, _ = _eliminated(a, b)
        if rows is None:
            raise np.linalg.LinAlgError("Singular matrix")
        size = len(rows)
        for row in reversed(range(size)):
            rows[row, size:] /= rows[row, row]
            for above in range(row):
                rows[above, size:] -= rows[above, row] * rows[row, size:]
    return rows[:, size:].reshape(as_array(b).shape)


def _determinant(a: Any) -> Any:
    with running.arithmetic.in_library():
        return _eliminated(a, np.zeros(len(a)))[1]


_METHODS = "sum prod cumsum cumprod max min any all mean var std round dot".split()
# By their names below ``numpy``.
FUNCTIONS: dict[str, Callable[..., Any]] = {
    **{name: _as_method(name) for name in _METHODS},
    "amax": _as_method("max"),
    "amin": _as_method("min"),
    "around": _as_method("round"),
    "fix": lambda x: np.trunc(_floats(x)),
    "average": _average,
    "median": _median,
    "clip": _clip,
    "isclose": _is_close,
    "allclose": lambda *arguments, **options: bool(_is_close(*arguments, **options).all()),
    "linspace": _linspace,
    "arange": _arange,
    "nan_to_num": _nan_to_num,
    "finfo": _finfo,
    "vectorize": vectorize,
    "real": lambda val: val.real if hasattr(val, "real") else as_array(val),
    "imag": lambda val: val.imag if hasattr(val, "imag") else as_array(val).imag,
    "linalg.norm": _norm,
    "linalg.solve": _solve,
    "linalg.inv": lambda a: _solve(a, np.eye(len(a))),
    "linalg.det": _determinant,
}
