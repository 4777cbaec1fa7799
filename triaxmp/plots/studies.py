"""Plots of sweeps and of error maps."""

import math
from collections.abc import Sequence
from decimal import Decimal
from fractions import Fraction
from typing import Any

from matplotlib import colormaps
from matplotlib.ticker import FuncFormatter, MaxNLocator

from triaxmp.errors import counted
from triaxmp.files.schema import angle_kind
from triaxmp.numeric.precision import precision_heading
from triaxmp.plots import Figure

_MARKERS = "os^Dv<>p"
_FAILURE_COLOUR = "#d1342f"
_SYMBOLS = {"beta": "β", "lam": "λ"}
_AXIS_LABELS = {"bits": "precision (bits)", "evaluations": "work (evaluations of f)"}


def _exponent(value: Decimal | None) -> float:
    """Errors are drawn as their logarithms, which fit a float at any precision."""
    return float(value.log10()) if value else math.nan


def _mark_failures(axes: Any, rows: Sequence[Any], along: str, quantity: str) -> None:
    """A cross on the point of each row with failures, or at the top if it has no point."""
    failed = [row for row in rows if row.failures]
    if not failed:
        return
    top = axes.get_ylim()[1]
    xs = [getattr(row, along) for row in failed]
    ys = [_exponent(getattr(row, quantity)) if getattr(row, quantity) else top for row in failed]
    style = {"color": _FAILURE_COLOUR, "markersize": 12, "markeredgewidth": 2, "clip_on": False}
    axes.plot(xs, ys, "x", label="failed on some cases", scaley=False, **style)


def _curves(axes: Any, rows: Sequence[Any], along: str, quantity: str, title: str) -> None:
    """Plot a quantity against bits, steps or evaluations, with a curve for each other setting."""
    has_several = len({row.method for row in rows}) > 1
    curves: dict[str, list[Any]] = {}
    for row in rows:
        parts = [row.method] if has_several or not hasattr(row, "steps") else []
        if along != "bits" or not row.precision[0].isdigit():  # native and float32 get own curves
            parts.append(precision_heading(row.precision))
        if along == "bits" and hasattr(row, "steps"):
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
    low, high = axes.get_ylim()
    if high - low < 2:  # so that the axis has whole powers of ten
        axes.set_ylim((low + high) / 2 - 1, (low + high) / 2 + 1)
    _mark_failures(axes, rows, along, quantity)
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
    """A panel for each quantity that the rows name, against the precision."""
    if hasattr(rows[0], "steps"):
        return _geodesic_figure(rows)
    panels = rows[0].PANELS
    figure = Figure(figsize=(2 + 4 * len(panels), 4), layout="constrained")
    figure.subplots(1, len(panels))
    figure.suptitle(rows[0]._title(kind, rows))
    for axes, panel in zip(figure.axes, panels.items(), strict=True):
        _curves(axes, rows, "bits", *panel)
    figure.axes[0].legend()
    return figure


def _geodesic_figure(rows: Sequence[Any]) -> Figure:
    """Several integrators are plotted against their evaluations, and a single one against its steps."""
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


def _number_label(value: Fraction) -> str:
    mantissa, _, power = f"{float(value):.4g}".partition("e")
    if not power:
        return mantissa
    return ("" if mantissa == "1" else rf"{mantissa}\cdot") + f"10^{{{int(power)}}}"


def _tick_label(value: Fraction, special: Sequence[Fraction]) -> str:
    """A value that is very near a special one is written as that and its offset."""
    nearest = min(special, key=lambda one: abs(one - value))
    offset = value - nearest
    if not offset or abs(offset) * 100 > abs(nearest):
        return f"${_number_label(value)}$"
    return f"${_number_label(nearest)}{'+' if offset > 0 else '-'}{_number_label(abs(offset))}$"


def _ticks(axis: Any) -> dict[int, str]:
    """The tick labels of a map's axis, by index: its special values, and about a dozen others."""
    places = {axis.values.index(value) for value in axis.special} | {0, len(axis.values) - 1}
    every = max(2, 2 * round(len(axis.values) / 24))
    for place in range(1, len(axis.values), every):
        if all(abs(place - other) >= every / 2 + 1 for other in places):
            places.add(place)
    return {place: _tick_label(axis.values[place], axis.special) for place in sorted(places)}


def _axis_label(name: str) -> str:
    is_angle = angle_kind(name) or name.startswith("azimuth")
    return f"{_SYMBOLS.get(name, name)} ({'degrees' if is_angle else 'unit of the axes'})"


def error_map_figure(maps: Sequence[Any]) -> Figure:
    """A panel for each ``ErrorMap``, all in one scale of colours. Failures are red."""
    columns = min(len(maps), 2)
    rows = math.ceil(len(maps) / columns)
    figure = Figure(figsize=(1.2 + 5 * columns, 5 * rows), layout="constrained")
    upward, across = maps[0].axes
    grids = [[[one.errors[a, b] for b in across.values] for a in upward.values] for one in maps]
    errors = [error for one in maps for error in one.errors.values() if error]
    powers = sorted(map(_exponent, errors)) or [0]
    # A few errors are far smaller than the rest by luck, and would use up the colours.
    low = powers[len(powers) // 4] - 0.5
    high = powers[-1] + 0.5
    colours = colormaps["viridis"].with_extremes(bad=_FAILURE_COLOUR)
    for number, (one, grid) in enumerate(zip(maps, grids, strict=True), 1):
        axes = figure.add_subplot(rows, columns, number)
        shades = [[low if error == 0 else _exponent(error) for error in row] for row in grid]
        image = axes.imshow(shades, colours, origin="lower", interpolation="nearest")
        image.set_clim(low, high)
        axes.set_aspect("auto")
        ticks = _ticks(across)
        axes.set_xticks(list(ticks), list(ticks.values()), rotation=90, fontsize="small")
        ticks = _ticks(upward)
        axes.set_yticks(list(ticks), list(ticks.values()), fontsize="small")
        title = f"{one.method}, {precision_heading(one.precision)}"
        axes.set(xlabel=_axis_label(across.name), ylabel=_axis_label(upward.name))
        axes.set_title(f"{title}; red where it failed" if one.failures else title)
    if maps[0].fixed:
        figure.suptitle(maps[0].description)
    bar = figure.colorbar(image, ax=figure.axes, extend="min", shrink=0.8)
    bar.set_label("true error (unit of the axes)")
    _in_powers_of_ten(bar.ax.yaxis)
    return figure
