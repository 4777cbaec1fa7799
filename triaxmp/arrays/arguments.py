"""An argument as one array that holds each of its numbers exactly, and NaN for a masked one.

NumPy rounds large integers to doubles when they meet a float or a NaN, and drops the masks of arrays
in a list. Such arguments become arrays of objects.
"""

import sys
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from triaxmp.errors import InputError, quoted

WHOLE_DOUBLES = 2**53  # every integer up to this is a double


def _has_masks(value: Any) -> bool:
    if not isinstance(value, list | tuple):
        return isinstance(value, np.ma.MaskedArray)
    # A look at the types spares a long list of numbers a call for each.
    return not set(map(type, value)) <= {int, float} and any(map(_has_masks, value))


def _may_be_rounded(floats: NDArray) -> bool:
    return floats.dtype.kind == "f" and bool((abs(floats) >= np.float64(WHOLE_DOUBLES)).any())


def _masks_as_nans(value: Any) -> Any:
    if isinstance(value, list | tuple):
        return [_masks_as_nans(part) for part in value]
    if not isinstance(value, np.ma.MaskedArray) or value.dtype.kind not in "iufO":
        return value
    mask = np.ma.getmaskarray(value)
    filled = np.where(mask, np.nan, value.data)
    if value.dtype.kind in "iu" and _may_be_rounded(filled):
        filled = np.where(mask, np.nan, value.data.astype(object))
    return filled[()]


def _not_real(name: str, value: Any, kind: str) -> InputError:
    return InputError(
        f"{name} = {quoted(value)}: must hold floats or integers, not {kind}; "
        "the scalar functions take strings and other exact numbers"
    )


def _checked_objects(name: str, objects: NDArray) -> NDArray:
    """The same with Python's integers in place of NumPy's, which compare with floats inexactly."""
    numbers = np.empty(objects.shape, object)
    for index, item in np.ndenumerate(objects):
        number = item[()] if isinstance(item, np.ndarray) else item
        place = f"{name}{list(index) or ''}"
        if isinstance(number, bool | np.timedelta64) or not isinstance(
            number, int | float | np.integer | np.floating
        ):
            raise _not_real(place, number, type(number).__name__)
        if isinstance(number, int) and abs(number) > sys.float_info.max:
            raise InputError(f"{place} is too large for an array; the scalar functions take it")
        numbers[index] = int(number) if isinstance(number, np.integer) else number
    return numbers


def exact_array(name: str, value: ArrayLike) -> NDArray:
    """An array of floats, of integers, or of objects that are either. ``name`` is for messages."""
    try:
        given = _masks_as_nans(value) if _has_masks(value) else value
        array = np.asarray(given)
        if not isinstance(given, np.ndarray) and _may_be_rounded(array):
            array = np.where(np.isnan(array), np.nan, np.asarray(given, dtype=object))
    except (TypeError, ValueError, RecursionError) as error:
        raise InputError(f"{name} is not an array: {error}") from None
    if array.dtype.kind not in "iufO":
        raise _not_real(name, value, array.dtype.name)
    return _checked_objects(name, array) if array.dtype.kind == "O" else array
