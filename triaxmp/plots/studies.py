"""Pictures of sweeps and of error maps."""

import math
from collections.abc import Sequence
from decimal import Decimal
from fractions import Fraction
from typing import Any

from matplotlib import colormaps
from matplotlib.figure import Figure
from matplotlib.ticker import FuncFormatter, MaxNLocator

from triaxmp.errors import counted
from triaxmp.numeric.precision import precision_heading

_MARKERS = "os^Dv<>p"
_AXIS_LABELS = {"bits": "precision (bits)", "evaluations": "work (evaluations of f)"}


def _exponent(value: Decimal | None) -> float:
    """Errors are drawn as their logarithms, which fit a float at any precision."""
    return float(value.log10()) if value else math.nan


def _curves(axes: Any, rows: Sequence[Any], along: str, quantity: str, title: str) -> None:
    """A curve ``along`` bits, steps or evaluations, for each setting of the rest."""
    has_several = len({row.method for row in rows}) > 1
    curves: dict[str, list[Any]] = {}
    for row in rows:
        parts = [row.method] if has_several or not hasattr(row, "steps") else []
        if along != "bits":
            parts.append(precision_heading(row.precision))
        elif hasattr(row, "steps"):
            parts.append(counted(row.steps, "step"))
        curves.setdefault(", ".join(parts), []).append(row)
    for index, (name, own) in enumerate(curves.items()):
        own.sort(key=lambda row: getattr(row, along))
        xs = [getattr(row, along) for row in own]
        ys = [_exponent(getattr(row, quantity)) for row in own]
        size = max(4, 9 - 1.5 * index) if len(own) < 20 else 3
        marker = _MARKERS[index % len(_MARKERS)]
        axes.plot(xs, ys, marker=marker, markersize=size, markerfacecolor="none", label=name)
    axes.set(xlabel=_AXIS_LABELS.get(along, along), title=title)
    axes.set_xscale("linear" if along == "bits" else "log")
    _in_powers_of_ten(axes.yaxis)
    axes.grid(alpha=0.3)


def _in_powers_of_ten(axis: Any) -> None:
    axis.set_major_locator(MaxNLocator(integer=True))
    axis.set_major_formatter(FuncFormatter(lambda power, _: f"$10^{{{power:g}}}$"))


def _fourth_order_guide(axes: Any, rows: Sequence[Any]) -> None:
    drawn = [row for row in rows if row.error]
    first = min(drawn, key=lambda row: (row.steps, -row.bits), default=None)
    if first is not None and (last := max(row.steps for row in drawn)) > first.steps:
        start = _exponent(first.error) - 1.5
        ends = [start, start - 4 * math.log10(last / first.steps)]
        axes.plot([first.steps, last], ends, ":", color="0.4", label="slope −4")


def sweep_figure(kind: str, rows: Sequence[Any]) -> Figure:
    if kind == "geodesic":
        return _geodesic_figure(rows)
    panels = {"error": "True relative error"}
    if kind == "conversion":
        panels["error"] = "True position error (unit of the axes)"
        panels["angle_error"] = "True error of β or λ (degrees)"
    figure = Figure(figsize=(2 + 4 * len(panels), 4), layout="constrained")
    figure.subplots(1, len(panels))
    for axes, panel in zip(figure.axes, panels.items(), strict=True):
        _curves(axes, rows, "bits", *panel)
    figure.axes[0].legend()
    return figure


def _geodesic_figure(rows: Sequence[Any]) -> Figure:
    """Several methods are compared at equal work, and one by its steps."""
    methods = {row.method for row in rows}
    along = "evaluations" if len(methods) > 1 else "steps"
    if len({row.bits for row in rows}) == 1:
        figure = Figure(figsize=(13, 4), layout="constrained")
        by_work, drift, residual = figure.subplots(1, 3)
    else:
        figure = Figure(figsize=(11, 7), layout="constrained")
        (by_work, by_bits), (drift, residual) = figure.subplots(2, 2)
        _curves(by_bits, rows, "bits", "error", "The same error, against precision")
        columns = 1 + len(by_bits.lines) // 20
        beside = {"loc": "center left", "bbox_to_anchor": (1, 0.5)}
        by_bits.legend(fontsize="x-small", ncols=columns, **beside)
    _curves(by_work, rows, along, "error", "True error of the end point (unit of the axes)")
    if methods == {"rk4"}:
        _fourth_order_guide(by_work, rows)
    _curves(drift, rows, along, "liouville_drift", "|δc|, the drift of Liouville's constant")
    _curves(residual, rows, along, "surface_residual", "|S|, the residual of the surface equation")
    by_work.legend(fontsize="small")
    return figure


def _edge_ticks(angles: Sequence[Fraction]) -> dict[int, str]:
    """The labels of an error map's grid, by place: both edges, the middle, and some powers of ten."""
    middle, last = len(angles) // 2, len(angles) - 1
    ticks = {0: "0", middle: "45", last: "90"}
    every = 3 * max(1, round(middle / 36))
    for index, angle in enumerate(angles[1:middle], 1):
        power = 1 - len(str(angle.denominator))
        if angle.numerator == 1 and power % every == 0 and index > 2:
            ticks[index] = f"$10^{{{power}}}$" if power else "1"
            ticks[last - index] = f"$90-10^{{{power}}}$" if power else "89"
    return ticks


def error_map_figure(maps: Sequence[Any]) -> Figure:
    """A panel for each ``ErrorMap``, all in one scale of colours. Failures are red."""
    columns = min(len(maps), 2)
    rows = math.ceil(len(maps) / columns)
    figure = Figure(figsize=(1.2 + 5 * columns, 5 * rows), layout="constrained")
    grids = [[[one.errors[beta, lam] for lam in one.angles] for beta in one.angles] for one in maps]
    errors = [error for one in maps for error in one.errors.values() if error]
    powers = sorted(map(_exponent, errors)) or [0]
    # A few errors are far smaller than the rest by luck, and would use up the colours.
    low, high = powers[len(powers) // 4] - 0.5, powers[-1] + 0.5
    colours = colormaps["viridis"].with_extremes(bad="#d1342f")
    for number, (one, grid) in enumerate(zip(maps, grids, strict=True), 1):
        axes = figure.add_subplot(rows, columns, number)
        shades = [[low if error == 0 else _exponent(error) for error in row] for row in grid]
        image = axes.imshow(shades, colours, origin="lower", interpolation="nearest")
        image.set_clim(low, high)
        ticks = _edge_ticks(one.angles)
        axes.set_xticks(list(ticks), list(ticks.values()), rotation=90, fontsize="small")
        axes.set_yticks(list(ticks), list(ticks.values()), fontsize="small")
        title = f"{one.method}, {precision_heading(one.precision)}"
        axes.set(xlabel="λ (degrees)", ylabel="β (degrees)")
        axes.set_title(f"{title}; red where it failed" if one.failures else title)
    bar = figure.colorbar(image, ax=figure.axes, extend="min", shrink=0.8)
    bar.set_label("true position error (unit of the axes)")
    _in_powers_of_ten(bar.ax.yaxis)
    return figure
