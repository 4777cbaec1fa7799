"""A plot of a geodesic on its ellipsoid."""

import math
from collections.abc import Sequence
from typing import Any

import numpy as np
from matplotlib.figure import Figure

from triaxmp.coordinates.surface import position_of, shape_of
from triaxmp.ellipsoid import Ellipsoid
from triaxmp.records import GeodesicPoint


class _View:
    """An orthographic view of the ellipsoid with ax = 1, from the side that shows most of a path."""

    def __init__(self, ellipsoid: Ellipsoid, path: Any) -> None:
        self.shape = shape_of(ellipsoid, 64).as_floats()
        normals = path * self.shape.weights
        mean = (normals / np.linalg.norm(normals, axis=1, keepdims=True)).mean(axis=0)
        # The eye stays off the principal planes, from which the picture would look flat.
        turn = math.atan2(mean[1], mean[0]) if np.linalg.norm(mean) > 0.3 else 1.0
        if abs(math.sin(2 * turn)) < 0.3:
            turn += 0.4
        rise = abs(math.atan2(mean[2], math.hypot(*mean[:2])))
        rise = math.copysign(min(max(rise, 0.35), 0.9), mean[2] + 0.2)
        level = math.cos(rise)
        self.eye = np.array([level * math.cos(turn), level * math.sin(turn), math.sin(rise)])
        right = np.array([-math.sin(turn), math.cos(turn), 0])
        self.screen = np.array([right, np.cross(self.eye, right)])

    def point(self, beta: float, lam: float) -> Any:
        beta, lam = math.radians(beta), math.radians(lam)
        sines = math.sin(beta), math.cos(beta), math.sin(lam), math.cos(lam)
        return np.array(position_of(self.shape, "ellipsoidal", sines, math))

    def visible(self, points: Any) -> Any:
        return points * self.shape.weights @ self.eye >= 0

    def outline(self) -> Any:
        """The image of the great circle that faces the eye on the unit sphere."""
        first, second = np.linalg.svd([self.eye / self.shape.axes])[2][1:]
        turn = np.linspace(0, 2 * math.pi, 361)[:, None]
        return self.screen @ ((first * np.cos(turn) + second * np.sin(turn)) * self.shape.axes).T

    def part(self, points: Any, visible: bool) -> Any:
        """The screen coordinates of the seen or the hidden points, with gaps for the others."""
        keep = self.visible(points) == visible
        if not visible:  # the hidden part reaches up to the seen one
            keep = np.convolve(keep, [1, 1, 1], "full")[1:-1] > 0
        return np.where(keep, self.screen @ points.T, math.nan)


def path_figure(ellipsoid: Ellipsoid, points: Sequence[GeodesicPoint], title: str) -> Figure:
    """A geodesic on its ellipsoid, from closely spaced points."""
    size = ellipsoid.axes()[0]
    path = np.array([[float(r / size) for r in (point.x, point.y, point.z)] for point in points])
    view = _View(ellipsoid, path)
    figure = Figure(figsize=(8, 6), layout="constrained")
    axes = figure.subplots()
    axes.fill(*view.outline(), facecolor="#eef2f6", edgecolor="0.3")
    sweep = np.linspace(-1, 1, 241)
    grid = [[view.point(beta, 180 * t) for t in sweep] for beta in range(-90, 91, 15)]
    grid += [[view.point(90 * t, lam) for t in sweep] for lam in range(-165, 181, 15)]
    for curve in grid:
        axes.plot(*view.part(np.array(curve), True), color="0.75", linewidth=0.5)
    axes.plot(*view.part(path, False), "--", color="#7fa8d0", linewidth=1, label="hidden")
    axes.plot(*view.part(path, True), color="#0b4f94", linewidth=1.8, label="geodesic")
    umbilics = np.array([view.point(beta, lam) for beta in (-90, 90) for lam in (0, 180)])
    marks = [
        (path[:1], "o", "#1a8f3c", "start"),
        (path[-1:], "s", "#222222", "end"),
        (umbilics, "D", "#d1342f", "umbilics"),
    ]
    for places, marker, colour, label in marks:
        seen = view.visible(places)
        axes.plot(*view.screen @ places[seen].T, marker, color=colour, label=label)
        axes.plot(*view.screen @ places[~seen].T, marker, color=colour, markerfacecolor="none")
    axes.set(aspect="equal", title=title)
    axes.set_axis_off()
    note = "hollow marks are on the far side"
    figure.legend(loc="outside lower center", ncols=5, frameon=False, title=note)
    return figure
