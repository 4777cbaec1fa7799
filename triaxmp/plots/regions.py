"""A map in longitude and latitude of some regions, and of the points that were looked up in them."""

import math
from collections.abc import Iterator, Sequence
from typing import NamedTuple

from matplotlib.figure import Figure

from triaxmp.coordinates.systems import System
from triaxmp.geodesic.between import between
from triaxmp.regions.locator import as_float
from triaxmp.regions.region_set import RegionSet
from triaxmp.regions.rings import LINEAR, Ring

_DIGITS = 6
_STRAIGHT = 2  # degrees: a shorter edge is drawn as a line
_POINTS_AN_EDGE = 60
_MOST_LABELS = 40


class Mark(NamedTuple):
    """A point with its latitude and λ in degrees."""

    lat: float
    lam: float
    is_inside: bool
    label: str


def _traced(ring: Ring) -> Iterator[tuple[float, float]]:
    """The latitude and λ along a ring."""
    for first, second in ring.edges():
        is_short = max(abs(a - b) for a, b in zip(first, second, strict=True)) < _STRAIGHT
        if ring.kind == LINEAR or is_short:
            yield from ((as_float(lat), as_float(lam)) for lat, lam in (first, second))
        else:
            path = between(ring.ellipsoid, *first, *second, system=ring.frame, digits=_DIGITS)
            yield from ((float(p.lat), float(p.lon)) for p in path.sample(_POINTS_AN_EDGE))


def _curve(ring: Ring, system: System) -> tuple[list[float], list[float]]:
    """The system's longitudes and latitudes, without a jump where a geodesic passes the map's edge."""
    lons: list[float] = []
    lats = []
    for lat, lam in _traced(ring):
        lon = _longitude(system, lam)
        if lons and ring.kind != LINEAR:
            lon -= 360 * round((lon - lons[-1]) / 360)
        lons.append(lon)
        lats.append(lat)
    return lons, lats


def _longitude(system: System, lam: float) -> float:
    return as_float(system.lon0) + (-lam if system.west else lam)


def region_figure(region_set: RegionSet, system: System, marks: Sequence[Mark]) -> Figure:
    """East is to the right, also where longitudes count west."""
    figure = Figure(figsize=(10, 5.8), layout="constrained")
    axes = figure.subplots()
    first = 0 if system.from_zero else -180
    for border in (border for outline in region_set.outlines for border in outline.borders):
        lons, lats = _curve(border.ring, system)
        for turns in range(
            math.ceil((first - max(lons)) / 360), math.ceil((first + 360 - min(lons)) / 360)
        ):
            axes.plot([lon + 360 * turns for lon in lons], lats, color="#0b4f94", linewidth=1.5)
    is_labelled = len(marks) <= _MOST_LABELS
    for is_inside, colour, name in ((False, "0.55", "outside"), (True, "#d1342f", "inside")):
        own = [mark for mark in marks if mark.is_inside == is_inside]
        lons = [(_longitude(system, mark.lam) - first) % 360 + first for mark in own]
        lats = [mark.lat for mark in own]
        size = 6 if is_labelled else 1.5
        axes.plot(lons, lats, "o", color=colour, markersize=size, label=f"{name}: {len(own):,}")
        for lon, mark in zip(lons, own, strict=True) if is_labelled else ():
            beside = {"xytext": (5, 3), "textcoords": "offset points"}
            axes.annotate(mark.label, (lon, mark.lat), fontsize=8, parse_math=False, **beside)
    ends = (first + 360, first) if system.west else (first, first + 360)
    axes.set(xticks=range(first, first + 361, 30), yticks=range(-90, 91, 30))
    axes.set(xlim=ends, ylim=(-90, 90), aspect="equal", facecolor="#eef2f6")
    axes.set(xlabel=f"longitude (° {'west' if system.west else 'east'})")
    axes.set(ylabel=f"{system.frame} latitude (°)")
    axes.grid(color="white")
    figure.legend(loc="outside lower center", ncols=2, frameon=False)
    return figure
