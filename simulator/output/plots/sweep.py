"""A sweep drawn: curves, a map for two parameters of many values, histograms for random draws."""

import math
from collections.abc import Mapping
from typing import Any

import numpy as np
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from simulator.engine.structs import Reals
from simulator.errors import InputError, did_you_mean, listed
from simulator.notation.names import name_key
from simulator.output.plots import series
from simulator.output.plots.axes import one_axis
from simulator.output.plots.series import FEW_CURVES, in_multiples, titled
from simulator.output.plots.style import (
    COLOURS,
    FAILED_COLOUR,
    MARKERS,
    PAGE_INCHES,
    label,
    line_style,
    new_figure,
)
from simulator.output.plots.sweep_map import Scale, draw_map
from simulator.output.tables.sweep import heading
from simulator.output.tables.table import named, settings
from simulator.studies.sweep.columns import Column, Results
from simulator.studies.sweep.points import Points

MOST_PANELS = 12
_MARKED_POINTS = 25
_WIDE_MAPS = range(5, 17)  # so many cells have room for their values only across a whole page
_LIMIT: dict[str, Any] = {
    "color": FAILED_COLOUR,
    "linewidth": 2.2,
    "alpha": 0.7,
    "label": "limit",
    "zorder": 1.8,
}

Names = Mapping[str, str] | None


def is_drawable(points: Points) -> bool:
    return len(_axes(points)) <= 2 or bool(points.random)


def sweep_figure(title: str, results: Results, names: Names = None) -> Figure:
    """A panel for each of the first `MOST_PANELS` quantities. `names` are as `named` takes them."""
    columns = results.headline()[:MOST_PANELS]
    points = results.points
    is_wide = _is_map(points) and len(points.grid[_axes(points)[0]]) in _WIDE_MAPS
    across = 1 if len(columns) < 2 or (is_wide and len(columns) <= 4) else 2
    down = -(-len(columns) // across) or 1
    with new_figure(0.8 + (2.7 if len(columns) > 1 else 3.7) * down) as figure:
        figure.suptitle(label(title, 80))
        entries: dict[str, Artist] = {}
        for number, column in enumerate(columns, 1):
            ax = figure.add_subplot(down, across, number)
            _draw(ax, results, column, names)
            handles, labels = ax.get_legend_handles_labels()
            entries.update(zip(labels, handles, strict=True))
        if entries:
            count = series.legend_columns(list(entries), PAGE_INCHES)
            figure.legend(
                [*entries.values()],
                [*entries],
                loc="outside lower center",
                ncols=count,
                handlelength=3,
            )
        if not columns:
            figure.text(0.5, 0.5, "No run gave a value to draw.", ha="center")
    return figure


def plot_sweep(results: Results, quantity: str | None = None, ax: Axes | None = None) -> Axes:
    """Draw one quantity of a sweep: as curves, as a map, or as a histogram of random draws.

    Two parameters give a curve for each value of one that has up to four, and else a map.

    Parameters
    ----------
    results : Results
        The sweep.
    quantity : str, optional
        A column's name, such as "i(Xg.a) thd"; or "thd", if only one probe has that.
        By default the first that was asked for, or the first probe's THD or mean.
    ax : matplotlib.axes.Axes, optional
        Where to draw. By default pyplot's current axis.

    Returns
    -------
    matplotlib.axes.Axes
        The axis that was drawn on. A curve's data are in SI units or in per cent, also where the
        labels have a prefix.

    Raises
    ------
    InputError
        If there is no such quantity, or a grid has more than two parameters.
    """
    if not is_drawable(results.points):
        raise InputError("a plot shows one or two parameters; give the others one value each")
    column = _chosen(results, quantity)
    ax = one_axis(ax)
    _draw(ax, results, column, None)
    series.legend_below(ax)
    return ax


def _chosen(results: Results, quantity: str | None) -> Column:
    columns = list(results.values)
    if not columns:
        raise InputError("no run gave a value to draw")
    if quantity is None:
        return (results.headline() or columns)[0]

    def is_asked(*spellings: str) -> bool:
        return any(_plain(text) == _plain(str(quantity)) for text in spellings if text)

    found = (
        [c for c in columns if is_asked(c.name, f"{c.quantity}({c.owner})")][:1]
        or [c for c in columns if is_asked(c.quantity)]
        or [c for c in results.headline() if is_asked(c.owner)]
    )
    if len(found) == 1:
        return found[0]
    known = [column.name for column in found or columns]
    if found:
        raise InputError(f"{quantity} is any of {listed(known)}; write one of those")
    hint = did_you_mean(str(quantity), known) or f"; it has {listed(known)}"
    raise InputError(f"the sweep has no quantity {quantity}{hint}")


def _plain(text: str) -> str:
    return name_key(text).replace("_", "")


def _axes(points: Points) -> list[str]:
    """The parameters that change along the grid, the one with most values first."""
    varied = [name for name, values in points.grid.items() if len(values) > 1]
    return sorted(varied, key=lambda name: -len(points.grid[name])) or [*points.grid][:1]


def _is_map(points: Points) -> bool:
    axes = _axes(points)
    return not points.random and len(axes) == 2 and len(points.grid[axes[1]]) > FEW_CURVES


def _draw(ax: Axes, results: Results, column: Column, names: Names) -> None:
    points = results.points
    factor, unit = results.shown_as(column)
    values = np.full(points.count, np.nan)  # An interrupted sweep lacks its last runs.
    values[: results.count] = factor * results.values[column]
    z = Scale(heading(results, column, names), unit, values)
    limit = results.limit(column)
    if _is_map(points):
        x, y = (_scale(points, name, names) for name in _axes(points))
        table = _table(points, values)[y.values.argsort()][:, x.values.argsort()]
        fails = np.zeros(table.shape, bool)
        if limit is not None:
            fails = table > limit if limit else table < limit
        x, y = (scale._replace(values=np.sort(scale.values)) for scale in (x, y))
        draw_map(ax, x, y, z._replace(values=table), limit, fails)
    elif points.random and (points.count <= FEW_CURVES * points.samples or _axes(points)[1:]):
        _histogram(ax, points, z, names)
        if limit is not None:
            ax.axvline(limit, **_LIMIT)
    else:
        (_band if points.random else _curves)(ax, points, z, names)
        if limit is not None:
            ax.axhline(limit, **_LIMIT)
        _label_curves(ax, _scale(points, _axes(points)[0], names), z)


def _scale(points: Points, name: str, names: Names) -> Scale:
    unit = points.units[name]
    return Scale(
        named(name, names), unit, np.array(points.grid[name]) * (100 if unit == "%" else 1)
    )


def _table(points: Points, values: Reals) -> Reals:
    """With a column for each value of the first of the `_axes`."""
    first, *others = _axes(points)
    count = len(points.grid[first])
    is_slower = others and points.names.index(first) < points.names.index(others[0])
    return values.reshape(count, -1).T if is_slower else values.reshape(-1, count)


def _curves(ax: Axes, points: Points, z: Scale, names: Names) -> None:
    first, *others = _axes(points)
    x = _scale(points, first, names).values
    order = x.argsort()
    for number, row in enumerate(_table(points, z.values)):
        level = {name: points.grid[name][number] for name in others}
        y = row[order]
        # A point between two failed runs has no line, and needs its marker.
        gaps = np.pad(np.isnan(y), 1, constant_values=True)
        marked = gaps[:-2] & gaps[2:]
        marked[:: math.ceil(len(x) / _MARKED_POINTS)] |= len(x) <= _MARKED_POINTS or bool(others)
        ax.plot(
            x[order],
            y,
            marker=MARKERS[number],
            markersize=4,
            markevery=marked.tolist(),
            label=label(settings(level, points.units, names), 60) or None,
            **line_style(number),
        )


def _band(ax: Axes, points: Points, z: Scale, names: Names) -> None:
    """Draws at many values of one parameter, whose histograms would hide each other."""
    x = _scale(points, _axes(points)[0], names).values
    groups = (draws[~np.isnan(draws)] for draws in z.values.reshape(-1, points.samples))
    spans = [np.percentile(g, [0, 5, 50, 95, 100]) if len(g) else [np.nan] * 5 for g in groups]
    least, low, median, high, most = np.array(spans)[x.argsort()].T
    x = np.sort(x)
    marker = "o" if len(x) <= _MARKED_POINTS else ""
    ax.plot(x, median, marker=marker, markersize=4, label="median", **line_style(0))
    colour = COLOURS[0]
    ax.fill_between(x, low, high, color=colour, alpha=0.25, linewidth=0, label="5 % to 95 %")
    ax.plot(x, least, ":", color=colour, label="least and most")
    ax.plot(x, most, ":", color=colour)


def _label_curves(ax: Axes, x: Scale, z: Scale) -> None:
    low, high = x.values.min(), x.values.max()
    if 0 < 100 * low <= high and np.median(x.values) < high / 5:  # as 1, 10, 100
        ax.set_xscale("log")
    else:
        ax.locator_params(axis="x", nbins=6)
    size = np.nanmax(abs(z.values))
    bottom, top = ax.get_ylim()
    if top - bottom < 1e-5 * size:  # Or rounding noise would fill the axis.
        ax.set_ylim(bottom - 1e-3 * size, top + 1e-3 * size)
    spare = 0.03 * (high - low)
    if spare and ax.get_xscale() == "linear":  # also where the runs at an end have failed
        ax.set_xlim(low - spare, high + spare)
    ax.set_xlabel(titled(x.name, in_multiples(ax.xaxis, abs(x.values).max(), x.unit)))
    ax.set_ylabel(titled(z.name, in_multiples(ax.yaxis, size, z.unit), 32))


def _histogram(ax: Axes, points: Points, z: Scale, names: Names) -> None:
    groups = z.values.reshape(-1, points.samples)
    ran = z.values[~np.isnan(z.values)]
    size = abs(ran).max()
    spread = max(np.ptp(ran), 1e-4 * size, 1e-12)
    bins = int(np.clip(1.5 * len(ran) ** 0.5, 8, 50))
    edges = np.linspace(ran.min(), max(ran.min() + spread, ran.max()), bins + 1).tolist()
    if 1 < len(groups) <= FEW_CURVES:
        for number, draws in enumerate(groups):
            point = points[number * points.samples]
            at = settings({name: point[name] for name in _axes(points)}, points.units, names)
            counts = np.histogram(draws[~np.isnan(draws)], edges)[0]
            ax.stairs(counts, edges, label=label(at, 60), linewidth=1.4, **line_style(number))
    else:
        pooled = f"all {len(groups):,} points of the grid" if len(groups) > 1 else None
        ax.hist(ran, edges, rwidth=0.92, color=COLOURS[0], alpha=0.55, label=pooled)
        low, median, high = np.percentile(ran, [5, 50, 95])
        ax.axvline(median, color="black", linestyle="--", label="median")
        ax.axvline(low, color="black", linestyle=":", label="5 % and 95 %")
        ax.axvline(high, color="black", linestyle=":")
    ax.locator_params(axis="x", nbins=5)
    ax.locator_params(axis="y", integer=True)
    ax.set(xlabel=titled(z.name, in_multiples(ax.xaxis, size, z.unit)), ylabel="runs")
