"""The fields of the scalar records, as arrays of the inputs' common shape."""

from dataclasses import dataclass
from typing import NamedTuple, TypeAlias

import numpy as np
from numpy.typing import NDArray

Doubles: TypeAlias = NDArray[np.float64]


class Points(NamedTuple):
    x: Doubles
    y: Doubles
    z: Doubles


class Coordinates(NamedTuple):
    lat: Doubles
    lon: Doubles
    height: Doubles


class Projected(NamedTuple):
    x: Doubles
    y: Doubles
    scale: Doubles


class Unprojected(NamedTuple):
    lat: Doubles
    lon: Doubles
    scale: Doubles


@dataclass(frozen=True, eq=False)
class GeodesicPoints:
    """Ends of geodesics. ``direction`` has its components first, and ``error`` includes the rounding."""

    s: Doubles
    beta: Doubles
    lam: Doubles
    alpha: Doubles
    x: Doubles
    y: Doubles
    z: Doubles
    direction: Doubles
    liouville: Doubles
    error: Doubles

    @property
    def lat(self) -> Doubles:
        return self.beta

    @property
    def lon(self) -> Doubles:
        return self.lam

    @property
    def azimuth(self) -> Doubles:
        return self.alpha


@dataclass(frozen=True, eq=False)
class ShortestPaths:
    """Shortest paths. ``unique`` holds booleans, and is false where the input has a NaN."""

    s: Doubles
    alpha0: Doubles
    alpha1: Doubles
    unique: NDArray[np.bool_]
