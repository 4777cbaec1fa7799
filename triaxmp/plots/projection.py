"""Plots of Jacobi's conformal map, with a graticule and a path."""

import math
from collections.abc import Callable, Iterable, Sequence
from fractions import Fraction
from functools import partial
from typing import Any

from matplotlib.figure import Figure

from triaxmp.coordinates.projection import project
from triaxmp.coordinates.systems import system_of
from triaxmp.ellipsoid import Ellipsoid
from triaxmp.numeric.angles import wrapped
from triaxmp.numeric.exact import exact
from triaxmp.numeric.precision import to_rational
from triaxmp.numeric.types import Number
from triaxmp.records import GeodesicPoint

_DIGITS = 5
_SPACING = 30  # degrees between the graticule's lines
_CUT_OFF = 3  # degrees from a pole, where a spheroid's map has no edge
_OFF_THE_SEAM = Fraction(1, 10_000)
_FINEST = 0.01  # degrees: a line's segments are not split below this length
_COARSEST = 10  # degrees: a longer segment is always split
_SMOOTH = 0.07  # in units of ay: so is one that is longer than this on the map

Place = tuple[float, float]


class _Map:
    """The conformal map of an ellipsoid, with lengths in units of ay."""

    def __init__(self, ellipsoid: Ellipsoid) -> None:
        self._ellipsoid = ellipsoid
        self._size = to_rational(ellipsoid.axes(_DIGITS + 3)[1])
        if ellipsoid.prolate:
            self.west, self.east = (self.place(0, lam)[0] for lam in (_CUT_OFF, 180 - _CUT_OFF))
            self.north = math.pi
        else:
            self.west, self.east = (self.place(0, lam)[0] for lam in (-180, 180))
            self.north = self.place(90 - _CUT_OFF if ellipsoid.oblate else 90, 0)[1]

    def scaled(self, text: str) -> float:
        return float(text) if text.endswith("inf") else float(exact(text, "x") / self._size)

    def place(self, lat: Number, lon: Number, system: str = "ellipsoidal") -> Place:
        point = project(self._ellipsoid, lat, lon, system=system, digits=_DIGITS)
        return self.scaled(point.text("x")), self.scaled(point.text("y"))

    def _is_apart(self, a: Place, b: Place) -> bool:
        """Whether the way between two places is shorter across an edge of the map than within it."""
        within = math.dist(a, b)
        if self._ellipsoid.prolate:
            return abs(a[1] - b[1]) > self.north
        middle = (self.west + self.east) / 2
        width = self.east - self.west
        images = [(b[0] + side * width, b[1]) for side in (-1, 1)]
        # The two halves of the upper edge are one arc, as are those of the lower.
        if not self._ellipsoid.oblate:
            images += [(2 * middle - b[0], side * 2 * self.north - b[1]) for side in (-1, 1)]
        return any(math.dist(a, image) < within for image in images)

    def curve(self, places: Iterable[Place]) -> tuple[list[float], list[float]]:
        """x and y, with a gap wherever the curve leaves the map."""
        drawn: list[Place] = []
        for place in places:
            if drawn and self._is_apart(drawn[-1], place):
                drawn.append((math.nan, math.nan))
            drawn.append(place)
        return [x for x, _ in drawn], [y for _, y in drawn]


def _traced(place_at: Callable[[Fraction], Place], reach: int) -> list[Place]:
    """A line from -reach to reach degrees, with more points where the map magnifies it."""

    def after(a: Fraction, b: Fraction, first: Place, last: Place) -> list[Place]:
        is_rough = math.dist(first, last) > _SMOOTH  # and not if both are at infinity
        if b - a < (_FINEST if is_rough else _COARSEST):
            return [last]
        middle = place_at(c := (a + b) / 2)
        return after(a, c, first, middle) + after(c, b, middle, last)

    end = reach * (1 - _OFF_THE_SEAM)
    first = place_at(-end)
    return [first, *after(-end, end, first, place_at(end))]


def _graticule(axes: Any, chart: _Map, system: str) -> None:
    own = system_of(system)

    def draw(place_at: Callable[[Fraction], Place], reach: int, label: int, at: int) -> None:
        axes.plot(*chart.curve(_traced(place_at, reach)), color="0.7", linewidth=0.6)
        axes.annotate(f"{label}°", place_at(Fraction(at)), fontsize=7, color="0.35")

    for lat in range(-90 + _SPACING, 90, _SPACING):
        draw(partial(chart.place, lat, system=own.frame), 180, lat, 105)
    for lon in range(0, 360, _SPACING):
        lam = wrapped(own.lam_of(exact(lon, "lon")))
        meridian = partial(chart.place, lon=lam, system=own.frame)
        draw(meridian, 90, lon if own.from_zero else wrapped(lon), -15)


def _figure(
    chart: _Map, ellipsoid: Ellipsoid, system: str, path: Sequence[Place], title: str
) -> Figure:
    figure = Figure(figsize=(10, 6.5), layout="constrained")
    axes = figure.subplots()
    _graticule(axes, chart, system)
    axes.plot([], [], color="0.7", linewidth=0.6, label=f"{system} graticule")
    axes.plot(*chart.curve(path), color="#0b4f94", linewidth=1.8, label="path")
    for places, marker, colour, label in (
        (path[:1], "o", "#1a8f3c", "start"),
        (path[1:][-1:], "s", "#222222", "end"),
    ):
        if places:
            axes.plot(*places[0], marker, color=colour, label=label)
    if not (ellipsoid.oblate or ellipsoid.prolate):
        umbilics = [chart.place(beta, lam) for beta in (-90, 90) for lam in (-180, 0, 180)]
        across, up = zip(*umbilics, strict=True)
        axes.plot(across, up, "D", color="#d1342f", label="umbilics", clip_on=False)
    xs, ys = ([value for value in values if math.isfinite(value)] for values in chart.curve(path))
    north = max(chart.north, *map(abs, ys), 0)
    west = min(chart.west, *xs, 0)
    east = max(chart.east, *xs, 0)
    axes.set(xlim=(west, east), ylim=(-north, north), xlabel="x / ay", ylabel="y / ay")
    axes.set(title=title or "Jacobi's conformal projection", aspect="equal", facecolor="#eef2f6")
    figure.legend(loc="outside lower center", ncols=5, frameon=False)
    return figure


def map_figure(
    ellipsoid: Ellipsoid, system: str, path: Sequence[tuple[str, str]], title: str
) -> Figure:
    """A path that is given by the texts of its x and y."""
    chart = _Map(ellipsoid)
    places = [(chart.scaled(x), chart.scaled(y)) for x, y in path]
    return _figure(chart, ellipsoid, system, places, title)


def geodesic_figure(
    ellipsoid: Ellipsoid, system: str, points: Sequence[GeodesicPoint], title: str
) -> Figure:
    """A geodesic, from closely spaced points in the system."""
    chart = _Map(ellipsoid)
    own = system_of(system)
    path = [chart.place(p.beta, wrapped(own.lam_of(to_rational(p.lam))), own.frame) for p in points]
    return _figure(chart, ellipsoid, system, path, title)
