"""The fields of the scalar records, as arrays of the inputs' common shape."""

from dataclasses import dataclass
from typing import NamedTuple, TypeAlias

import numpy as np
from numpy.typing import NDArray

from triaxmp.arrays.tables import Tabular

Doubles: TypeAlias = NDArray[np.float64]


class _Points(NamedTuple):
    x: Doubles
    y: Doubles
    z: Doubles


class Points(Tabular, _Points):
    """Cartesian points, from ``arrays.to_cartesian``. It unpacks as x, y, z.

    Attributes
    ----------
    x, y, z : numpy.ndarray
        The coordinates along the major, middle and minor axis, in the unit of the semi-axes.

    Examples
    --------
    >>> import triaxmp as tx
    >>> tx.arrays.to_cartesian(tx.Ellipsoid(3, 2, 1), 0, [0, 60])
    Points(x=array([3. , 1.5]), y=array([0.        , 1.73205081]), z=array([0., 0.]))
    """

    __slots__ = ()


class _Coordinates(NamedTuple):
    lat: Doubles
    lon: Doubles
    height: Doubles


class Coordinates(Tabular, _Coordinates):
    """Coordinates, from ``arrays.from_cartesian``. It unpacks as lat, lon, height.

    Attributes
    ----------
    lat, lon : numpy.ndarray
        The latitudes and the longitudes, in degrees.
    height : numpy.ndarray
        The heights above the surface, in the unit of the semi-axes.

    Examples
    --------
    >>> import triaxmp as tx
    >>> tx.arrays.from_cartesian(tx.Ellipsoid(3, 2, 1), 0, [3, 4], 0, system="geodetic")
    Coordinates(lat=array([0., 0.]), lon=array([90., 90.]), height=array([1., 2.]))
    """

    __slots__ = ()


class _Projected(NamedTuple):
    x: Doubles
    y: Doubles
    scale: Doubles


class Projected(Tabular, _Projected):
    """Points on Jacobi's conformal map, from ``arrays.project``. It unpacks as x, y, scale.

    Attributes
    ----------
    x, y : numpy.ndarray
        The eastings and the northings, in the unit of the semi-axes.
    scale : numpy.ndarray
        The scale of the map: a short length on the map over that on the surface.

    Examples
    --------
    >>> import triaxmp as tx
    >>> tx.arrays.project(tx.Ellipsoid(1, 1, 1), [0, 60], 90).scale
    array([1., 2.])
    """

    __slots__ = ()


class _Unprojected(NamedTuple):
    lat: Doubles
    lon: Doubles
    scale: Doubles


class Unprojected(Tabular, _Unprojected):
    """Surface points, from ``arrays.unproject``. It unpacks as lat, lon, scale.

    Attributes
    ----------
    lat, lon : numpy.ndarray
        The latitudes and the longitudes, in degrees.
    scale : numpy.ndarray
        The scale of the map: a short length on the map over that on the surface.

    Examples
    --------
    >>> import triaxmp as tx
    >>> tx.arrays.unproject(tx.Ellipsoid(3, 2, 1), [0], [0]).lon
    array([90.])
    """

    __slots__ = ()


@dataclass(frozen=True, eq=False)
class GeodesicPoints(Tabular):
    """The ends of geodesics, from ``arrays.direct``.

    Attributes
    ----------
    s : numpy.ndarray
        The lengths, in the unit of the semi-axes.
    beta, lam, alpha : numpy.ndarray
        The latitudes, the longitudes and the forward azimuths, in degrees, in the system of the call.
    x, y, z : numpy.ndarray
        The Cartesian coordinates, in the unit of the semi-axes.
    direction : numpy.ndarray
        The unit tangents. Their three components are on the first axis.
    liouville : numpy.ndarray
        Liouville's constant, in the square of the unit of the semi-axes.
    error : numpy.ndarray
        An estimated bound on the distance of (x, y, z) from the exact point, in the unit of the
        semi-axes. It includes the rounding to doubles.

    Examples
    --------
    >>> import triaxmp as tx
    >>> ends = tx.arrays.direct(tx.Ellipsoid(3, 2, 1), 0, 0, 90, [1, 2])
    >>> ends.lat, ends.direction.shape
    (array([0., 0.]), (3, 2))
    """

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
        """Another name for ``beta``."""
        return self.beta

    @property
    def lon(self) -> Doubles:
        """Another name for ``lam``."""
        return self.lam

    @property
    def azimuth(self) -> Doubles:
        """Another name for ``alpha``."""
        return self.alpha


@dataclass(frozen=True, eq=False)
class ShortestPaths(Tabular):
    """Shortest paths, from ``arrays.inverse``.

    Attributes
    ----------
    s : numpy.ndarray
        The lengths, in the unit of the semi-axes.
    alpha0, alpha1 : numpy.ndarray
        The forward azimuths at the first and at the second point, in degrees clockwise from north.
    unique : numpy.ndarray of bool
        False where another path is just as short, where the two points are the same, and where the
        input has a NaN.

    Examples
    --------
    >>> import triaxmp as tx
    >>> tx.arrays.inverse(tx.Ellipsoid(1, 1, 1), 0, 0, 0, [90, 180]).unique.tolist()
    [True, False]
    """

    s: Doubles
    alpha0: Doubles
    alpha1: Doubles
    unique: NDArray[np.bool_]
