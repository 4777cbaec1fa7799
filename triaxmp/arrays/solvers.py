"""The problems for arrays. The scalar solvers define the results, and do the rare rows."""

from collections.abc import Iterator

import numpy as np
from numpy.typing import ArrayLike, NDArray

from triaxmp.arrays.records import (
    Coordinates,
    GeodesicPoints,
    Points,
    Projected,
    ShortestPaths,
    Unprojected,
)
from triaxmp.arrays.rows import Group, Rows
from triaxmp.arrays.threads import thread_count
from triaxmp.coordinates.compiled import conversion_call, tabulated_call
from triaxmp.coordinates.surface import shape_of
from triaxmp.coordinates.systems import System, system_of
from triaxmp.ellipsoid import MAX_LENGTH, Ellipsoid, checked_ellipsoid
from triaxmp.geodesic.direct.compiled import direct_call
from triaxmp.geodesic.inverse.compiled import inverse_call
from triaxmp.numeric.precision import working
from triaxmp.numeric.types import Number
from triaxmp.problems import named
from triaxmp.records import Record

_DIGITS = 17
_SHORTEST_POWER = -40  # of two, in ax; all shorter lines are solved alike
# The rows in a block. It takes a few milliseconds, which is long beside its start, and short enough to
# keep all threads busy and to let Ctrl-C through.
_GEODESICS_IN_A_BLOCK = 2048
_POINTS_IN_A_BLOCK = 16_384
# From so many points on, tables of the projection save about the time that it takes to make them.
LEAST_POINTS_FOR_TABLES = 1000


def _fields(record: Record) -> list[Number]:
    """A record's gmpy2 numbers, in their order."""
    values = record.as_gmpy2().values()
    return [number for value in values for number in (value if type(value) is tuple else [value])]


def _solve_rest(rows: Rows, ellipsoid: Ellipsoid, system: System) -> list[NDArray]:
    solve = rows.problem.solver.function
    with working(53):  # so that the caller's gmpy2 context does not round them
        table = rows.solve_rest(
            lambda *given: _fields(solve(ellipsoid, *given, system=system, digits=_DIGITS))
        )
    return [table[index, ...] for index in range(len(table))]


def _converted(rows: Rows, ellipsoid: Ellipsoid, system: str, workers: int) -> list[NDArray]:
    ellipsoid = checked_ellipsoid(ellipsoid)
    own = system_of(system)
    entry = rows.problem.solver.function.__name__
    if entry in ("project", "unproject") and rows.are_doubles.size >= LEAST_POINTS_FOR_TABLES:
        call = tabulated_call(entry, ellipsoid, own, _DIGITS)
    else:
        call = conversion_call(entry, ellipsoid, own, _DIGITS)
    rows.solve_compiled([Group(rows.are_doubles, call)], _POINTS_IN_A_BLOCK, thread_count(workers))
    return _solve_rest(rows, ellipsoid, own)


def _by_length(rows: Rows, ellipsoid: Ellipsoid, system: System) -> Iterator[Group]:
    """Lines within a factor of two share their guard bits, and the count of their steps."""
    with np.errstate(all="ignore"), working(53):
        lengths = abs(rows.doubles[3]) / float(shape_of(ellipsoid, 53).size)
        ordinary = rows.are_doubles & (lengths > 0) & (lengths < MAX_LENGTH / 2)
        powers = np.maximum(np.frexp(lengths)[1], _SHORTEST_POWER)
    counts = np.bincount(powers[ordinary] - _SHORTEST_POWER)
    for power in np.flatnonzero(counts) + _SHORTEST_POWER:
        call = direct_call(ellipsoid, system, _DIGITS, 1 << max(int(power), 0))
        yield Group(ordinary & (powers == power), call)


def _in_range(system: System, *angles: NDArray) -> None:
    """An angle just above -180, or just below 360, rounds to it."""
    for angle in angles:
        angle[angle == (360 if system.from_zero else -180)] = 0 if system.from_zero else 180


def direct(
    ellipsoid: Ellipsoid,
    beta0: ArrayLike,
    lam0: ArrayLike,
    alpha0: ArrayLike,
    s: ArrayLike,
    *,
    system: str = "ellipsoidal",
    workers: int = 1,
) -> GeodesicPoints:
    """Follow many geodesics to their ends, as ``triaxmp.direct`` does for one.

    Parameters
    ----------
    ellipsoid : Ellipsoid
        The body.
    beta0, lam0 : array_like
        The latitude and the longitude of the start, in degrees.
    alpha0 : array_like
        The azimuth at the start, in degrees clockwise from north.
    s : array_like
        The length, in the unit of the semi-axes. A negative one goes backwards.
    system : str, default "ellipsoidal"
        The kind of latitude and longitude: "ellipsoidal", "geodetic", "geocentric" or "parametric",
        with any modifiers, such as "geocentric+west+360".
    workers : int, default 1
        The count of threads, or -1 for one on each core. It changes no bit of the results.

    Returns
    -------
    GeodesicPoints
        The ends, as arrays of the arguments' common shape.

    Raises
    ------
    InputError
        If the arrays do not broadcast together, or a value is infinite, a latitude is beyond ±90°,
        or a length is beyond 100,000·ax.
        The message gives the index of a bad value.
    AccuracyError
        If a row cannot be solved to 17 digits.

    Examples
    --------
    >>> import triaxmp as tx
    >>> ends = tx.arrays.direct(tx.Ellipsoid(1, 1, 1), 0, 0, 90, [0.5, 1])
    >>> ends.lon.tolist()
    [28.64788975654116, 57.29577951308232]
    """
    ellipsoid = checked_ellipsoid(ellipsoid)
    own = system_of(system)
    threads = thread_count(workers)
    rows = Rows(named("direct"), 12, beta0, lam0, alpha0, s)
    rows.solve_compiled(_by_length(rows, ellipsoid, own), _GEODESICS_IN_A_BLOCK, threads)
    length, beta, lam, alpha, x, y, z, *direction, liouville, error = _solve_rest(
        rows, ellipsoid, own
    )
    _in_range(own, lam, alpha)
    with np.errstate(all="ignore"):  # the spacing at zero underflows
        error += sum(np.spacing(abs(coordinate)) / 2 for coordinate in (x, y, z))
    return GeodesicPoints(length, beta, lam, alpha, x, y, z, np.stack(direction), liouville, error)


def inverse(
    ellipsoid: Ellipsoid,
    beta0: ArrayLike,
    lam0: ArrayLike,
    beta1: ArrayLike,
    lam1: ArrayLike,
    *,
    system: str = "ellipsoidal",
    workers: int = 1,
) -> ShortestPaths:
    """Find the shortest paths between many pairs of points, as ``triaxmp.inverse`` does for one.

    Parameters
    ----------
    ellipsoid : Ellipsoid
        The body.
    beta0, lam0 : array_like
        The latitude and the longitude of the start, in degrees.
    beta1, lam1 : array_like
        The latitude and the longitude of the end, in degrees.
    system : str, default "ellipsoidal"
        The kind of latitude and longitude: "ellipsoidal", "geodetic", "geocentric" or "parametric",
        with any modifiers, such as "geocentric+west+360".
    workers : int, default 1
        The count of threads, or -1 for one on each core. It changes no bit of the results.

    Returns
    -------
    ShortestPaths
        The lengths and the azimuths, as arrays of the arguments' common shape.

    Raises
    ------
    InputError
        If the arrays do not broadcast together, or a value is infinite or a latitude is beyond ±90°.
        The message gives the index of a bad value.
    AccuracyError
        If a row cannot be solved to 17 digits.

    Examples
    --------
    >>> import triaxmp as tx
    >>> import numpy as np
    >>> lat, lon = np.array([0, 10, 50]), np.array([0, 20, 100])
    >>> paths = tx.arrays.inverse(tx.Ellipsoid(3, 2, 1), lat[:, None], lon[:, None], lat, lon)
    >>> paths.s.round(3).tolist()  # the distances among all three points
    [[0.0, 0.72, 3.983], [0.72, 0.0, 3.484], [3.983, 3.484, 0.0]]
    """
    ellipsoid = checked_ellipsoid(ellipsoid)
    own = system_of(system)
    threads = thread_count(workers)
    rows = Rows(named("inverse"), 4, beta0, lam0, beta1, lam1)
    call = inverse_call(ellipsoid, own, _DIGITS)
    rows.solve_compiled([Group(rows.are_doubles, call)], _GEODESICS_IN_A_BLOCK, threads)
    s, alpha0, alpha1, unique = _solve_rest(rows, ellipsoid, own)
    _in_range(own, alpha0, alpha1)
    return ShortestPaths(s, alpha0, alpha1, np.asarray(unique == 1))


def to_cartesian(
    ellipsoid: Ellipsoid,
    lat: ArrayLike,
    lon: ArrayLike,
    height: ArrayLike = 0,
    *,
    system: str = "ellipsoidal",
    workers: int = 1,
) -> Points:
    """Convert many points to Cartesian coordinates, as ``triaxmp.to_cartesian`` does for one.

    Parameters
    ----------
    ellipsoid : Ellipsoid
        The body.
    lat, lon : array_like
        The latitude and the longitude, in degrees.
    height : array_like, default 0
        The height above the surface, in the unit of the semi-axes.
    system : str, default "ellipsoidal"
        The kind of latitude and longitude: "ellipsoidal", "geodetic", "geocentric" or "parametric",
        with any modifiers, such as "geocentric+west+360".
    workers : int, default 1
        The count of threads, or -1 for one on each core. It changes no bit of the results.

    Returns
    -------
    Points
        x, y and z, as arrays of the arguments' common shape.

    Raises
    ------
    InputError
        If the arrays do not broadcast together, or a value is infinite, a latitude is beyond ±90°,
        or a height is too far below the surface.
        The message gives the index of a bad value.
    AccuracyError
        If a row cannot be solved to 17 digits.

    Examples
    --------
    >>> import triaxmp as tx
    >>> x, y, z = tx.arrays.to_cartesian(tx.Ellipsoid(3, 2, 1), 0, [0, 60])
    >>> x.round(6).tolist(), y.round(6).tolist()
    ([3.0, 1.5], [0.0, 1.732051])
    """
    rows = Rows(named("to-cartesian"), 3, lat, lon, height)
    return Points(*_converted(rows, ellipsoid, system, workers))


def from_cartesian(
    ellipsoid: Ellipsoid,
    x: ArrayLike,
    y: ArrayLike,
    z: ArrayLike,
    *,
    system: str = "ellipsoidal",
    workers: int = 1,
) -> Coordinates:
    """Convert many Cartesian points, as ``triaxmp.from_cartesian`` does for one.

    Parameters
    ----------
    ellipsoid : Ellipsoid
        The body.
    x, y, z : array_like
        The points, in the unit of the semi-axes. They may lie anywhere in space.
    system : str, default "ellipsoidal"
        The kind of latitude and longitude: "ellipsoidal", "geodetic", "geocentric" or "parametric",
        with any modifiers, such as "geocentric+west+360".
    workers : int, default 1
        The count of threads, or -1 for one on each core. It changes no bit of the results.

    Returns
    -------
    Coordinates
        The latitudes, the longitudes and the heights, as arrays of the arguments' common shape.

    Raises
    ------
    InputError
        If the arrays do not broadcast together, or a value is infinite.
        The message gives the index of a bad value.
    AccuracyError
        If a row cannot be solved to 17 digits.

    Examples
    --------
    >>> import triaxmp as tx
    >>> found = tx.arrays.from_cartesian(tx.Ellipsoid(3, 2, 1), [4, 0], [0, 5], 0, system="geodetic")
    >>> found.lon.tolist(), found.height.tolist()
    ([0.0, 90.0], [1.0, 3.0])
    """
    rows = Rows(named("from-cartesian"), 3, x, y, z)
    lat, lon, height = _converted(rows, ellipsoid, system, workers)
    _in_range(system_of(system), lon)
    return Coordinates(lat, lon, height)


def project(
    ellipsoid: Ellipsoid,
    lat: ArrayLike,
    lon: ArrayLike,
    *,
    system: str = "ellipsoidal",
    workers: int = 1,
) -> Projected:
    """Put many points on Jacobi's conformal map, as ``triaxmp.project`` does for one.

    Parameters
    ----------
    ellipsoid : Ellipsoid
        The body.
    lat, lon : array_like
        The latitude and the longitude, in degrees.
    system : str, default "ellipsoidal"
        The kind of latitude and longitude: "ellipsoidal", "geodetic", "geocentric" or "parametric",
        with any modifiers, such as "geocentric+west+360".
    workers : int, default 1
        The count of threads, or -1 for one on each core. It changes no bit of the results.

    Returns
    -------
    Projected
        The map's x, y and scale, as arrays of the arguments' common shape.

    Raises
    ------
    InputError
        If the arrays do not broadcast together, or a value is infinite or a latitude is beyond ±90°.
        The message gives the index of a bad value.
    AccuracyError
        If a row cannot be solved to 17 digits.

    Examples
    --------
    >>> import triaxmp as tx
    >>> tx.arrays.project(tx.Ellipsoid(1, 1, 1), [0, 45], 90).y.tolist()  # Mercator's, on a sphere
    [0.0, 0.881373587019543]
    """
    rows = Rows(named("project"), 3, lat, lon)
    return Projected(*_converted(rows, ellipsoid, system, workers))


def unproject(
    ellipsoid: Ellipsoid,
    x: ArrayLike,
    y: ArrayLike,
    *,
    system: str = "ellipsoidal",
    workers: int = 1,
) -> Unprojected:
    """Read many points off Jacobi's conformal map, as ``triaxmp.unproject`` does for one.

    Parameters
    ----------
    ellipsoid : Ellipsoid
        The body.
    x, y : array_like
        The places on the map, in the unit of the semi-axes.
    system : str, default "ellipsoidal"
        The kind of latitude and longitude: "ellipsoidal", "geodetic", "geocentric" or "parametric",
        with any modifiers, such as "geocentric+west+360".
    workers : int, default 1
        The count of threads, or -1 for one on each core. It changes no bit of the results.

    Returns
    -------
    Unprojected
        The latitudes, the longitudes and the map's scale, as arrays of the arguments' common shape.

    Raises
    ------
    InputError
        If the arrays do not broadcast together, or a value is infinite or, on a spheroid's endless
        map, beyond 25,000·ay.
        The message gives the index of a bad value.
    AccuracyError
        If a row cannot be solved to 17 digits.

    Examples
    --------
    >>> import triaxmp as tx
    >>> tx.arrays.unproject(tx.Ellipsoid(1, 1, 1), 0, [0, 0.881373587019543]).lat.tolist()
    [0.0, 45.0]
    """
    rows = Rows(named("unproject"), 3, x, y)
    lat, lon, scale = _converted(rows, ellipsoid, system, workers)
    _in_range(system_of(system), lon)
    return Unprojected(lat, lon, scale)
