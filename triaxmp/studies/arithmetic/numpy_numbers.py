"""The scalars and the arrays of NumPy in copied source.

An ``Array`` of floats is really an array of objects, each a ``NumpyFloat``. So NumPy itself does the
indexing and the shapes, and calls back here for every universal function.
"""

import math
from collections.abc import Callable, Iterable
from functools import cache, reduce
from itertools import accumulate
from typing import Any

import numpy as np

from triaxmp.studies.arithmetic import ufuncs
from triaxmp.studies.arithmetic.floats import (
    Float,
    comparison,
    operand,
    payload_of,
    refuse_doubles,
    wrapped,
)
from triaxmp.studies.arithmetic.rounding import Payload, is_exact, running

FLOAT64 = np.dtype("float64")
_FLOAT64_NAMES = frozenset(("float64", "float", "double", "f8", "<f8", "d"))
_LOGICAL = frozenset(("logical_and", "logical_or", "logical_xor", "logical_not"))
_new = object.__new__


def _scalar(payload: Payload) -> "NumpyFloat":
    number = _new(NumpyFloat)
    number.payload = payload
    return number


def _operator(name: str, is_reflected: bool = False) -> Callable[[Any, Any], Any]:
    function = ufuncs.NUMERIC[name]

    def method(self: "NumpyFloat", other: Any) -> Any:
        if isinstance(other, Float):
            payload = other.payload
        elif isinstance(other, list | tuple | np.ndarray):
            operands = (other, self) if is_reflected else (self, other)
            return apply_ufunc(getattr(np, name), "__call__", *operands)
        elif (payload := operand(other)) is None:
            return NotImplemented
        if is_reflected:
            return _scalar(function(payload, self.payload))
        return _scalar(function(self.payload, payload))

    return method


def _comparison(name: str) -> Callable[[Any, Any], Any]:
    compare = comparison(ufuncs.PREDICATES[name])

    def method(self: "NumpyFloat", other: Any) -> Any:
        if isinstance(other, list | tuple | np.ndarray):
            return apply_ufunc(getattr(np, name), "__call__", self, other)
        outcome = compare(self, other)
        return outcome if outcome is NotImplemented else np.True_ if outcome else np.False_

    return method


class NumpyFloat(Float):
    """``np.float64``, at the precision of the running arithmetic. Other attributes are an array's."""

    __slots__ = ()
    dtype = FLOAT64
    shape = ()
    ndim = 0
    size = 1
    __iter__ = None

    def __new__(cls, value: Any = 0, /) -> Any:
        if isinstance(value, list | tuple) or getattr(value, "ndim", None):
            return as_floats(value).view(Array)
        return super().__new__(cls, value)

    __add__ = __radd__ = _operator("add")
    __mul__ = __rmul__ = _operator("multiply")
    __sub__ = _operator("subtract")
    __rsub__ = _operator("subtract", is_reflected=True)
    __truediv__ = _operator("divide")
    __rtruediv__ = _operator("divide", is_reflected=True)
    __floordiv__ = _operator("floor_divide")
    __rfloordiv__ = _operator("floor_divide", is_reflected=True)
    __mod__ = _operator("remainder")
    __rmod__ = _operator("remainder", is_reflected=True)
    __pow__ = _operator("power")
    __rpow__ = _operator("power", is_reflected=True)
    __lt__ = _comparison("less")
    __le__ = _comparison("less_equal")
    __gt__ = _comparison("greater")
    __ge__ = _comparison("greater_equal")
    __eq__ = _comparison("equal")
    __ne__ = _comparison("not_equal")
    __hash__ = Float.__hash__

    def __neg__(self) -> "NumpyFloat":
        return _scalar(-self.payload)

    def __abs__(self) -> "NumpyFloat":
        return _scalar(abs(self.payload))

    def __pos__(self) -> "NumpyFloat":
        return self

    conjugate = __pos__
    real = property(__pos__)

    def __round__(self, places: int | None = None) -> Any:
        return super().__round__() if places is None else self.round(places)

    def __getitem__(self, key: Any) -> Any:
        return as_array(self)[key]

    def __getattr__(self, name: str) -> Any:
        if name.startswith("_") or name == "payload" or not hasattr(np.float64, name):
            raise AttributeError(f"'numpy.float64' object has no attribute {name!r}")
        found = getattr(as_array(self), name)
        if not callable(found):
            return _unboxed(found)
        return lambda *arguments, **options: _unboxed(found(*arguments, **options))


NumpyFloat.__name__ = "float64"


def _unboxed(value: Any) -> Any:
    return value[()] if isinstance(value, np.ndarray) and not value.ndim else value


def plain(array: np.ndarray) -> np.ndarray:
    """An array as NumPy's own code must see it."""
    return np.ndarray.view(array, np.ndarray)


def _objects(items: Iterable[Any], shape: tuple[int, ...]) -> np.ndarray:
    return np.fromiter(items, object, math.prod(shape)).reshape(shape)


def as_floats(value: Any) -> np.ndarray:
    """A plain array of ``NumpyFloat`` objects. One that is so already is not copied."""
    array = np.asarray(value)
    if array.dtype == object and all(type(item) is NumpyFloat for item in array.flat):
        return array
    return _objects(map(NumpyFloat, array.flat), array.shape)


def is_float64(dtype: Any) -> bool:
    """Whether an argument names the type of doubles."""
    if isinstance(dtype, str):
        return dtype in _FLOAT64_NAMES
    is_class = any(dtype is one for one in (Float, NumpyFloat, float, np.float64))
    return is_class or (isinstance(dtype, np.dtype) and dtype == FLOAT64)


def as_array(value: Any) -> "Array":
    """Any array-like as an ``Array``. Doubles from outside are noted."""
    if type(value) is Array:
        return value
    array = np.asarray(value)
    return (as_floats(array) if array.dtype.kind in "fO" else array).view(Array)


def result_of(name: str, value: Any) -> Any:
    """What a function of NumPy gave, in our types. It is refused if it was computed in doubles."""
    if isinstance(value, list | tuple):
        items = [result_of(name, item) for item in value]
        return items if isinstance(value, list) else getattr(value, "_make", tuple)(items)
    if isinstance(value, Float):
        return _scalar(value.payload)
    if not isinstance(value, np.ndarray | np.inexact | float):
        return value
    array = np.asarray(value)
    if array.dtype.kind in "fc":
        if array.dtype != FLOAT64:
            refuse_doubles(f"{name} with the type {array.dtype}")
        if not all(map(is_exact, array.ravel().tolist())):
            refuse_doubles(name)
    elif array.dtype == object:
        if not all(isinstance(item, Float | int | float | np.number) for item in array.flat):
            return value
    elif array.dtype.kind not in "biu":
        return value
    return as_array(array) if isinstance(value, np.ndarray) else as_array(array)[()]


def holds_floats(value: Any) -> bool:
    if isinstance(value, np.ndarray):
        return plain(value).dtype.kind in "fO"
    if isinstance(value, list | tuple):
        return any(map(holds_floats, value))
    return isinstance(value, Float | float | np.floating)


@cache
def _keeps_integers(ufunc: np.ufunc) -> bool:
    return any(types[0] in "lq?" and types[-1] not in "efdg" for types in ufunc.types)


def _elementwise(name: str, inputs: tuple[Any, ...]) -> Any:
    function = ufuncs.NUMERIC.get(name) or ufuncs.PREDICATES[name]
    is_numeric = name in ufuncs.NUMERIC
    if not any(isinstance(value, list | tuple | np.ndarray) for value in inputs):
        result = function(*map(payload_of, inputs))
        return _scalar(result) if is_numeric else np.bool_(result)
    together = np.broadcast(*map(np.asarray, inputs))
    results = [function(*map(payload_of, values)) for values in together]
    if is_numeric:
        array = _objects(map(_scalar, results), together.shape)
    else:
        array = np.array(results, bool).reshape(together.shape)
    return array.view(Array) if array.ndim else array[()]


def _reduced(
    ufunc: np.ufunc, value: Any, axis: Any = 0, keepdims: bool = False, **first: Any
) -> Any:
    array = as_floats(value)
    every = range(array.ndim)
    named = every if axis is None or not array.ndim else np.atleast_1d(axis)
    axes = [every[number] for number in named]
    kept = [number for number in every if number not in axes]
    count = math.prod(array.shape[number] for number in axes)
    shape = tuple(array.shape[number] for number in kept)
    rows = array.transpose([*kept, *axes]).reshape(math.prod(shape), count)
    is_pairwise = ufunc is np.add and array.ndim - 1 in axes
    start = [payload_of(first["initial"])] if first else []
    if not count and not start:
        if ufunc.identity is None:
            raise ValueError(f"zero-size array to reduction operation {ufunc.__name__}")
        start = [payload_of(ufunc.identity)]

    def reduced(row: np.ndarray) -> NumpyFloat:
        terms = [number.payload for number in row]
        terms = [ufuncs.pairwise_sum(terms)] if is_pairwise and terms else terms
        return _scalar(reduce(ufuncs.NUMERIC[ufunc.__name__], [*start, *terms]))

    with running.arithmetic.in_library():
        result = _objects(map(reduced, rows), shape)
    return _unboxed((np.expand_dims(result, axes) if keepdims else result).view(Array))


def _accumulated(ufunc: np.ufunc, value: Any, axis: int = 0) -> "Array":
    array = np.moveaxis(as_floats(value), axis, -1)
    function = ufuncs.NUMERIC[ufunc.__name__]
    rows = ([number.payload for number in row] for row in array.reshape(-1, array.shape[-1]))
    results = (_scalar(payload) for row in rows for payload in accumulate(row, function))
    return np.moveaxis(_objects(results, array.shape), -1, axis).view(Array)


def _without_floats(ufunc: np.ufunc, method: str, inputs: Any, options: dict[str, Any]) -> Any:
    if "out" in options:
        options["out"] = tuple(map(plain, options["out"]))
    inputs = [plain(one) if type(one) is Array else one for one in inputs]
    result = getattr(ufunc, method)(*inputs, **options)
    return result.view(Array) if type(result) is np.ndarray else result


def apply_ufunc(ufunc: np.ufunc, method: str, /, *inputs: Any, **options: Any) -> Any:
    """Call one of NumPy's universal functions, or its ``reduce``, ``accumulate`` or ``outer``."""
    name = ufunc.__name__
    options = {key: value for key, value in options.items() if value is not None or key == "axis"}
    if "out" in options and not isinstance(options["out"], tuple):
        options["out"] = (options["out"],)
    if len(inputs) > ufunc.nin and method == "__call__":
        options["out"] = inputs[ufunc.nin :]
        inputs = inputs[: ufunc.nin]
    if name in _LOGICAL:
        inputs = tuple(np.asarray(one).astype(bool) for one in inputs)
    is_in_floats = is_float64(options.get("dtype")) or holds_floats((inputs, options.get("out")))
    if not is_in_floats and _keeps_integers(ufunc):
        return _without_floats(ufunc, method, inputs, options)
    out = options.pop("out", (None,))[0]
    where = options.pop("where", True)
    if is_float64(options.get("dtype")):
        del options["dtype"]
    is_known = name in ufuncs.NUMERIC or name in ufuncs.PREDICATES
    if name == "matmul":
        with running.arithmetic.in_library():
            result = result_of("np.matmul", ufunc(*map(as_floats, inputs)))
    elif not is_known or (getattr(np, name, ufunc) is not ufunc and name != "clip"):
        refuse_doubles()
    elif method == "__call__" and where is not True and not options:
        return _where(name, inputs, out, where)
    elif method == "__call__" and not options:
        result = _elementwise(name, inputs)
    elif method == "outer" and not options:
        first, second = map(as_floats, inputs)
        result = _elementwise(name, (first.reshape(first.shape + (1,) * second.ndim), second))
    elif method == "reduce" and where is True and "dtype" not in options:
        result = _reduced(ufunc, *inputs, **options)
    elif method == "accumulate" and "dtype" not in options:
        result = _accumulated(ufunc, *inputs, **options)
    else:
        refuse_doubles()
    if out is None:
        return result
    out[...] = result
    return out


def _where(name: str, inputs: tuple[Any, ...], out: Any, where: Any) -> Any:
    *arrays, mask = np.broadcast_arrays(*map(np.asarray, inputs), np.asarray(where))
    out = as_array(np.zeros(mask.shape)) if out is None else out
    out[mask] = _elementwise(name, tuple(array[mask] for array in arrays))
    return out


def _array_ufunc(_: Any, ufunc: np.ufunc, method: str, /, *inputs: Any, **options: Any) -> Any:
    return apply_ufunc(ufunc, method, *inputs, **options)


# Any float meets NumPy here, also one of a method that has not imported it.
Float.__array_ufunc__ = _array_ufunc  # type: ignore[attr-defined]


class Array(np.ndarray):
    """An array of copied source. It may also hold integers or truth values, as they are."""

    __array_ufunc__ = _array_ufunc

    def __array_function__(self, function: Any, types: Any, arguments: Any, options: Any) -> Any:
        """Only code that was not copied calls NumPy's own functions."""
        refuse_doubles()

    @property
    def _holds_floats(self) -> bool:
        return bool(plain(self).dtype == object)

    @property
    def dtype(self) -> Any:
        return FLOAT64 if self._holds_floats else plain(self).dtype

    @property
    def imag(self) -> Any:
        return as_array(np.zeros(self.shape, self.dtype))

    def __setitem__(self, key: Any, value: Any) -> None:
        if self._holds_floats:
            value = _unboxed(as_floats(value))
        plain(self)[key] = value

    def fill(self, value: Any) -> None:
        self[...] = value

    def astype(self, dtype: Any, *_: Any, **__: Any) -> Any:
        if is_float64(dtype):
            return as_floats(self).copy().view(Array)
        return result_of("astype", plain(self).astype(dtype))

    def __copied_float__(self) -> Any:
        if self.size != 1:
            raise TypeError("only 0-dimensional arrays can be converted to Python scalars")
        return self.item()

    def item(self, *place: Any) -> Any:
        found = plain(self).item(*place)
        return wrapped(found.payload) if isinstance(found, Float) else found

    def tolist(self) -> Any:
        return [as_array(row).tolist() for row in self] if self.ndim else self.item()

    def dot(self, other: Any) -> Any:
        with running.arithmetic.in_library():
            return result_of("np.dot", plain(self).dot(plain(as_array(other))))

    def mean(self, axis: Any = None, dtype: Any = None, out: Any = None, **options: Any) -> Any:
        total = as_floats(self).view(Array).sum(axis, dtype, out, **options)
        return total / (self.size // total.size)

    def var(self, axis: Any = None, *, ddof: int = 0, **options: Any) -> Any:
        total = ((self - self.mean(axis, keepdims=True)) ** 2).sum(axis, **options)
        return total / (self.size // total.size - ddof)

    def std(self, axis: Any = None, **options: Any) -> Any:
        return np.sqrt(self.var(axis, **options))

    def round(self, decimals: int = 0) -> Any:
        if not self._holds_floats:
            return as_array(plain(self).round(decimals))
        scale = Float(10 ** abs(decimals))
        return np.rint(self * scale) / scale if decimals >= 0 else np.rint(self / scale) * scale

    def __repr__(self) -> str:
        return f"array({self.tolist()})"

    def __str__(self) -> str:
        return str(self.tolist())
