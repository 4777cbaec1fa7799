"""The records of proved results: those of the fast solvers, with balls for fields."""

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

# A ``Stored`` ball. A type checker takes it as anything, since records are made from those and give balls.
Field: TypeAlias = Any


class Stored(NamedTuple):
    """A ball as mantissas and exponents, since an ``arb`` cannot be pickled."""

    middle: tuple[int, int]
    radius: tuple[int, int]

    @classmethod
    def of(cls, value: arb) -> Field:
        (a, b), (c, d) = value.mid().man_exp(), value.rad().man_exp()
        return cls((int(a), int(b)), (int(c), int(d)))


def _each(value: Any, change: Any) -> Any:
    if type(value) is tuple:
        return tuple(_each(member, change) for member in value)
    return change(value) if type(value) is Stored else value


class _Proved(fast.Record):
    """A record of balls. ``unproved`` names the fields that miss the digits, and print as nan."""

    if TYPE_CHECKING:
        unproved: tuple[str, ...]
    else:

        def __getattribute__(self, name: str) -> Any:
            return _each(object.__getattribute__(self, name), lambda stored: arb(*stored))

    def _shown(self, name: str, number: Any, show: Callable[[Any], str]) -> str:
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
    x: arb
    y: arb
    z: arb
    unproved: tuple[str, ...] = ()


@dataclass(frozen=True, repr=False, eq=False)
class Coordinates(_Proved, fast.Coordinates):
    lat: arb
    lon: arb
    height: arb
    unproved: tuple[str, ...] = ()


@dataclass(frozen=True, repr=False, eq=False)
class DirectedPoint(_Proved, fast.DirectedPoint):
    x: arb
    y: arb
    z: arb
    direction: tuple[arb, arb, arb]
    unproved: tuple[str, ...] = ()


@dataclass(frozen=True, repr=False, eq=False)
class DirectedCoordinates(_Proved, fast.DirectedCoordinates):
    lat: arb
    lon: arb
    height: arb
    azimuth: arb
    unproved: tuple[str, ...] = ()


@dataclass(frozen=True, repr=False, eq=False)
class GeodesicPoint(_Proved, fast.GeodesicPoint):
    """A proved end. ``error`` bounds the distance of the exact point from the balls' midpoints."""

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
    reduced_length: arb
    scale01: arb
    scale10: arb
    unproved: tuple[str, ...] = ()


@dataclass(frozen=True, repr=False, eq=False)
class ShortestPath(_Proved, fast.ShortestPath):
    """A geodesic with a length and azimuths in these balls is proved to join the points.

    ``shortest`` is true if it is also proved that no path is shorter. ``unique`` is None unless it is
    proved whether another is as short. ``statement`` says all that in words.
    """

    s: arb
    alpha0: arb
    alpha1: arb
    shortest: bool = False
    statement: str = ""
    unproved: tuple[str, ...] = ()
