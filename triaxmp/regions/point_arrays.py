"""``contains`` for arrays of points. It needs NumPy."""

from collections.abc import Callable, Iterator
from functools import partial
from typing import Any

import numpy as np

from triaxmp.coordinates.surface import LatLon
from triaxmp.coordinates.systems import System
from triaxmp.errors import InputError
from triaxmp.numeric.angles import wrapped
from triaxmp.regions.locator import as_float
from triaxmp.regions.region_set import RegionSet

_FEW_TURNS = 720  # degrees: a larger longitude has more round-off than a locator allows for


def _as_array(value: Any, name: str) -> Any:
    """The elements of a list keep their own types, so that no exact number is rounded."""
    try:
        return np.asarray(value, dtype=None if hasattr(value, "dtype") else object)
    except (TypeError, ValueError) as error:
        raise InputError(f"{name} is not an array: {error}") from None


def _rough_values(array: Any) -> Iterator[float | None]:
    """Each element as the float nearest to the decimal that it prints as.

    It is None for anything but a float or a small integer. Such an element must be read exactly.
    """
    if array.dtype.kind == "f" and array.dtype != float:
        array = array.astype(str).astype(float)
    for value in array.ravel().tolist():
        is_plain = isinstance(value, float) or (type(value) is int and abs(value) <= _FEW_TURNS)
        yield float(value) if is_plain else None


def _is_missing(value: float | None) -> bool:
    return value is not None and value != value


def contained(region_set: RegionSet, system: System, lat: Any, lon: Any) -> Any:
    """Whether any outline holds each point. One with a NaN or a masked value is in none."""
    arrays = _as_array(lat, "lat"), _as_array(lon, "lon")
    try:
        lats, lons = np.broadcast_arrays(*arrays)
    except ValueError:
        shapes = f"lat {arrays[0].shape}, lon {arrays[1].shape}"
        raise InputError(f"these shapes do not broadcast together: {shapes}") from None
    is_masked = (
        np.broadcast_to(np.ma.getmask(lat) | np.ma.getmask(lon), lats.shape).ravel().tolist()
    )

    def exact_point(index: int) -> LatLon:
        values = (array.flat[index] for array in (lats, lons))
        given = [str(value) if isinstance(value, str) else value for value in values]
        try:
            return system.point(given[0], given[1], ("lat", "lon"))
        except InputError as error:
            place = list(map(int, np.unravel_index(index, lats.shape)))
            raise InputError(f"at {place}: {error}") from None

    origin = as_float(wrapped(system.lon0))
    sense = -1 if system.west else 1
    found = np.zeros(lats.size, dtype=bool)
    for index, (phi, lam) in enumerate(zip(_rough_values(lats), _rough_values(lons), strict=True)):
        if is_masked[index] or _is_missing(phi) or _is_missing(lam):
            continue
        exact: Callable[[], LatLon] = partial(exact_point, index)
        if (
            phi is None
            or lam is None
            or abs(phi) >= 90
            or abs(lam) > _FEW_TURNS
            or not region_set.locator
        ):
            found[index] = bool(region_set.containing(exact()))
        else:
            location = region_set.locator.locate_roughly(phi, sense * (lam - origin), exact)
            found[index] = bool(region_set.containing_location(location))
    return found.reshape(lats.shape)
