"""The records of proved results. They have the fields of the ordinary records, as balls."""

# The fields are declared again for a type checker, to which a ball is no ``Real``.
# mypy: disable-error-code="assignment"
from __future__ import annotations

import math
from collections.abc import Callable
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any, NamedTuple, TypeAlias

from flint import arb

import triaxmp.records as fast
from triaxmp.display import nearest_float
from triaxmp.proved.arithmetic.balls import middle

# A ``Stored`` ball. Its type is Any, because a record is made from those but its fields give ``arb``.
Field: TypeAlias = Any


class Stored(NamedTuple):
    """A ball's midpoint and radius, each as a mantissa and an exponent. An ``arb`` cannot be pickled."""

    middle: tuple[int, int]
    radius: tuple[int, int]

    @classmethod
    def of(cls, value: arb) -> Field:
        mid_mantissa, mid_exponent = map(int, value.mid().man_exp())
        rad_mantissa, rad_exponent = map(int, value.rad().man_exp())
        return cls((mid_mantissa, mid_exponent), (rad_mantissa, rad_exponent))


def _each(value: Any, change: Any) -> Any:
    if type(value) is tuple:
        return tuple(_each(member, change) for member in value)
    return change(value) if type(value) is Stored else value


class _Proved(fast.Record):
    """A record of balls. ``unproved`` names the fields that lack the digits, and print as nan."""

    if TYPE_CHECKING:
        unproved: tuple[str, ...]
    else:

        def __getattribute__(self, name: str) -> Any:
            return _each(object.__getattribute__(self, name), lambda stored: arb(*stored))

    def _number_text(self, name: str, number: Any, show: Callable[[Any], str]) -> str:
        return "nan" if name in self.unproved else show(middle(arb(number.middle)))

    def _float(self, name: str, number: Any) -> float:
        return math.nan if name in self.unproved else nearest_float(middle(arb(number.middle)))

    def _repr_html_(self) -> str:
        return fast.record_html(self, f"proved.{type(self).__name__}")

    def __eq__(self, other: object) -> bool:
        return type(other) is type(self) and vars(other) == vars(self)

    def __hash__(self) -> int:
        return hash(tuple(vars(self).values()))

    def __repr__(self) -> str:
        text = super().__repr__()
        return f"{text[:-1]}, unproved={self.unproved})" if self.unproved else text


@dataclass(frozen=True, repr=False, eq=False)
class Point(_Proved, fast.Point):
    """A point from ``proved.to_cartesian``. It unpacks as x, y, z.

    Attributes
    ----------
    x, y, z : flint.arb
        Balls that contain the exact Cartesian coordinates, in the unit of the semi-axes.
    unproved : tuple of str
        Always empty, since the call raises ``AccuracyError`` if a field cannot be proved.

    Examples
    --------
    >>> import triaxmp as tx
    >>> x, y, z = tx.proved.to_cartesian(tx.Ellipsoid(3, 2, 1), 0, 90)
    >>> y.contains(2)
    True
    """

    x: arb
    y: arb
    z: arb
    unproved: tuple[str, ...] = ()


@dataclass(frozen=True, repr=False, eq=False)
class Coordinates(_Proved, fast.Coordinates):
    """Coordinates from ``proved.from_cartesian`` or ``proved.convert``. They unpack as lat, lon, height.

    Attributes
    ----------
    lat, lon : flint.arb
        Balls that contain the exact latitude and longitude, in degrees. The longitude may be off by
        a whole turn if it cannot be told from the end of its range.
    height : flint.arb
        A ball that contains the exact height, in the unit of the semi-axes.
    unproved : tuple of str
        The names of the angles that could not be proved, as at a pole or an umbilic. Such a ball
        spans the angle's whole range, and prints as nan.

    Examples
    --------
    >>> import triaxmp as tx
    >>> found = tx.proved.from_cartesian(tx.Ellipsoid(3, 2, 1), 0, 5, 0, system="geodetic")
    >>> found.height.contains(3), found.unproved
    (True, ())
    """

    lat: arb
    lon: arb
    height: arb
    unproved: tuple[str, ...] = ()


@dataclass(frozen=True, repr=False, eq=False)
class DirectedPoint(_Proved, fast.DirectedPoint):
    """A point with a direction, from ``proved.to_cartesian`` with an azimuth. It unpacks as x, y, z.

    Attributes
    ----------
    x, y, z : flint.arb
        Balls that contain the exact Cartesian coordinates, in the unit of the semi-axes.
    direction : tuple of three flint.arb
        Balls that contain the unit vector that is tangent to the surface and has the given azimuth.
    unproved : tuple of str
        Always empty, since the call raises ``AccuracyError`` if a field cannot be proved.

    Examples
    --------
    >>> import triaxmp as tx
    >>> point = tx.proved.to_cartesian(tx.Ellipsoid(3, 2, 1), 0, 90, azimuth=30)
    >>> point.direction[0].contains(-0.5)
    True
    """

    x: arb
    y: arb
    z: arb
    direction: tuple[arb, arb, arb]
    unproved: tuple[str, ...] = ()


@dataclass(frozen=True, repr=False, eq=False)
class DirectedCoordinates(_Proved, fast.DirectedCoordinates):
    """Coordinates with an azimuth, from a proved conversion. They unpack as lat, lon, height.

    Attributes
    ----------
    lat, lon : flint.arb
        Balls that contain the exact latitude and longitude, in degrees.
    height : flint.arb
        A ball that contains the exact height, in the unit of the semi-axes.
    azimuth : flint.arb
        A ball that contains the exact azimuth, in degrees clockwise from north.
    unproved : tuple of str
        The names of the angles that could not be proved, as at a pole or an umbilic. Such a ball
        spans the angle's whole range, and prints as nan.

    Examples
    --------
    >>> import triaxmp as tx
    >>> found = tx.proved.from_cartesian(tx.Ellipsoid(3, 2, 1), 3, 0, 0, direction=(0, 1, 1))
    >>> found.azimuth.contains(45)
    True
    """

    lat: arb
    lon: arb
    height: arb
    azimuth: arb
    unproved: tuple[str, ...] = ()


@dataclass(frozen=True, repr=False, eq=False)
class GeodesicPoint(_Proved, fast.GeodesicPoint):
    """The end of a geodesic, from ``proved.direct``. Each ball contains the exact value.

    The angles are in the system that the call asked for, and can also be read as ``lat``, ``lon``
    and ``azimuth``.

    Attributes
    ----------
    s : flint.arb
        The distance from the start, in the unit of the semi-axes.
    beta, lam : flint.arb
        The latitude and the longitude, in degrees.
    alpha : flint.arb
        The forward azimuth, in degrees clockwise from north.
    x, y, z : flint.arb
        The Cartesian coordinates, in the unit of the semi-axes.
    direction : tuple of three flint.arb
        The unit tangent of the geodesic.
    liouville : flint.arb
        Liouville's constant, in the square of the unit of the semi-axes.
    error : flint.arb
        A proved bound on the distance between the exact point and the midpoints of x, y and z, in
        the unit of the semi-axes.
    unproved : tuple of str
        The names of the angles that could not be proved, as at a pole or an umbilic. Such a ball
        spans the angle's whole range, and prints as nan.

    Examples
    --------
    >>> import triaxmp as tx
    >>> end = tx.proved.direct(tx.Ellipsoid(1, 1, 1), 0, 0, 90, 1, digits=12)
    >>> end.text("lon"), end.lon.rad() < 1e-12, end.unproved
    ('57.2957795131', True, ())
    """

    s: arb
    beta: arb
    lam: arb
    alpha: arb
    x: arb
    y: arb
    z: arb
    direction: tuple[arb, arb, arb]
    liouville: arb
    error: arb
    unproved: tuple[str, ...] = ()


@dataclass(frozen=True, repr=False, eq=False)
class Spread(_Proved, fast.Spread):
    """The reduced length and the geodesic scales, from ``proved.spread``.

    Attributes
    ----------
    reduced_length : flint.arb
        A ball that contains the exact reduced length, in the unit of the semi-axes.
    scale01, scale10 : flint.arb
        Balls that contain the exact geodesic scales, from the start to the end and back.
    unproved : tuple of str
        Always empty, since the call raises ``AccuracyError`` if a field cannot be proved.

    Examples
    --------
    >>> import triaxmp as tx
    >>> found = tx.proved.spread(tx.Ellipsoid(1, 1, 1), 0, 0, 90, 1, digits=10)
    >>> found.text("reduced_length")  # sin 1
    '0.8414709848'
    """

    reduced_length: arb
    scale01: arb
    scale10: arb
    unproved: tuple[str, ...] = ()


@dataclass(frozen=True, repr=False, eq=False)
class ShortestPath(_Proved, fast.ShortestPath):
    """A path from ``proved.inverse``.

    It is always proved that a geodesic with a length and azimuths in these balls joins the two
    points. Whether it is the shortest path, and the only one, may be left open.

    Attributes
    ----------
    s : flint.arb
        The length, in the unit of the semi-axes.
    alpha0, alpha1 : flint.arb
        The forward azimuths at the first and at the second point, in degrees clockwise from north.
    unique : bool or None
        True if every other path is proved to be longer. False if another is proved to be just as
        short, or if the points are the same. None if neither is proved.
    shortest : bool
        Whether it is proved that no path is shorter.
    statement : str
        What has been proved and what has not, with the reason, in words.
    unproved : tuple of str
        What could not be proved: "shortest", "unique", or the name of an azimuth, which then prints
        as nan.

    Examples
    --------
    >>> import triaxmp as tx
    >>> path = tx.proved.inverse(tx.Ellipsoid(1, 1, 1), 0, 0, 0, 90, digits=6)
    >>> path.text("s"), path.shortest, path.unique, path.unproved
    ('1.570796', True, True, ())
    """

    s: arb
    alpha0: arb
    alpha1: arb
    shortest: bool = False
    statement: str = ""
    unproved: tuple[str, ...] = ()
