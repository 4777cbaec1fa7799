"""The problems for arrays. The scalar solvers define the results, and do the rare rows."""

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
from triaxmp.arrays.rows import Rows
from triaxmp.coordinates.compiled import conversion_call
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
) -> GeodesicPoints:
    """The ends of geodesics, as in ``triaxmp.direct``."""
    ellipsoid, own = checked_ellipsoid(ellipsoid), system_of(system)
    rows = Rows(named("direct"), 12, beta0, lam0, alpha0, s)
    with np.errstate(all="ignore"), working(53):
        lengths = abs(rows.doubles[:, 3]) / float(shape_of(ellipsoid, 53).size)
    # Lines within a factor of two share their guard bits, and the count of their steps.
    ordinary = rows.plain & (lengths > 0) & (lengths < MAX_LENGTH / 2)
    powers = np.maximum(np.frexp(lengths)[1], _SHORTEST_POWER)
    for power in np.unique(powers[ordinary]):
        call = direct_call(ellipsoid, own, _DIGITS, 1 << max(int(power), 0))
        rows.solve_compiled(np.flatnonzero(ordinary & (powers == power)), call)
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
) -> ShortestPaths:
    """The shortest paths between pairs of points, as in ``triaxmp.inverse``."""
    ellipsoid, own = checked_ellipsoid(ellipsoid), system_of(system)
    rows = Rows(named("inverse"), 4, beta0, lam0, beta1, lam1)
    rows.solve_compiled(rows.plain, inverse_call(ellipsoid, own, _DIGITS))
    s, alpha0, alpha1, unique = _solve_rest(rows, ellipsoid, own)
    _in_range(own, alpha0, alpha1)
    return ShortestPaths(s, alpha0, alpha1, np.asarray(unique == 1))


def _converted(rows: Rows, ellipsoid: Ellipsoid, system: str) -> list[NDArray]:
    ellipsoid, own = checked_ellipsoid(ellipsoid), system_of(system)
    entry = rows.problem.solver.function.__name__
    rows.solve_compiled(rows.plain, conversion_call(entry, ellipsoid, own, _DIGITS))
    return _solve_rest(rows, ellipsoid, own)


def to_cartesian(
    ellipsoid: Ellipsoid,
    lat: ArrayLike,
    lon: ArrayLike,
    height: ArrayLike = 0,
    *,
    system: str = "ellipsoidal",
) -> Points:
    """The points with these coordinates, as in ``triaxmp.to_cartesian``."""
    rows = Rows(named("to-cartesian"), 3, lat, lon, height)
    return Points(*_converted(rows, ellipsoid, system))


def from_cartesian(
    ellipsoid: Ellipsoid, x: ArrayLike, y: ArrayLike, z: ArrayLike, *, system: str = "ellipsoidal"
) -> Coordinates:
    """The coordinates of points in space, as in ``triaxmp.from_cartesian``."""
    lat, lon, height = _converted(Rows(named("from-cartesian"), 3, x, y, z), ellipsoid, system)
    _in_range(system_of(system), lon)
    return Coordinates(lat, lon, height)


def project(
    ellipsoid: Ellipsoid, lat: ArrayLike, lon: ArrayLike, *, system: str = "ellipsoidal"
) -> Projected:
    """Surface points on Jacobi's conformal map, as in ``triaxmp.project``."""
    return Projected(*_converted(Rows(named("project"), 3, lat, lon), ellipsoid, system))


def unproject(
    ellipsoid: Ellipsoid, x: ArrayLike, y: ArrayLike, *, system: str = "ellipsoidal"
) -> Unprojected:
    """The surface points at places on Jacobi's conformal map, as in ``triaxmp.unproject``."""
    lat, lon, scale = _converted(Rows(named("unproject"), 3, x, y), ellipsoid, system)
    _in_range(system_of(system), lon)
    return Unprojected(lat, lon, scale)
