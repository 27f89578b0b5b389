"""Comparisons with closed forms, drawn: the waveforms overlaid, and the spectra."""

import math
from collections.abc import Sequence
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import FuncFormatter

from simulator.output.plots.axes import given_axes, wrong_argument
from simulator.output.plots.curves import curve_of, draw_curves, legend_above
from simulator.output.plots.scales import order_axis, value_axis
from simulator.output.plots.spectra import main_orders
from simulator.output.plots.style import COLOURS, headed, label, new_figure
from simulator.output.tables.table import quantity
from simulator.studies.comparison import Comparison

MOST_DRAWN = 12
_LIGHT = "#8FBFE6"  # under black dashes and markers, also in grey print
_LOWEST = 1e-4  # of the rms value
_TITLE_POINTS = 19  # above the legend


def plot_comparison(comparisons: Comparison | Sequence[Comparison], ax: Any = None) -> Any:
    """Draw simulated waveforms over their closed forms, as `graetz compare --plot` does.

    A supply's current and its closed form are drawn as the current is delivered.

    Parameters
    ----------
    comparisons : Comparison or sequence of Comparison
        The results of `.compare` cards; the first 12 are drawn.
    ax : matplotlib.axes.Axes or sequence of them, optional
        An axis for each comparison. By default a new figure of pyplot's, with the spectra too.

    Returns
    -------
    matplotlib.axes.Axes or ndarray of them
        `ax` if it is one axis. Else the axis of each waveform. Their x data are in s.

    Raises
    ------
    InputError
        If these are no comparisons, or the axes are too few.
    """
    drawn = list(comparisons)[:MOST_DRAWN] if isinstance(comparisons, Sequence) else [comparisons]
    if not drawn or not all(isinstance(each, Comparison) for each in drawn):
        example = 'graetz.compare("file.cir").plot()'
        raise wrong_argument("plot_comparison", "comparisons", comparisons, example)
    if ax is None:
        return _whole("", drawn, in_pyplot=True)[1]
    axes = given_axes(ax, len(drawn), "one for each comparison")
    for each, comparison in zip(axes, drawn, strict=True):
        _overlay(each, comparison)
    return ax if isinstance(ax, Axes) else axes


def comparison_figure(title: str, comparisons: Sequence[Comparison]) -> Figure:
    """A row for each of the first `MOST_DRAWN`: the waveforms overlaid, and the spectra."""
    return _whole(title, comparisons[:MOST_DRAWN])[0]


def _whole(title: str, drawn: Sequence[Comparison], in_pyplot: bool = False) -> tuple[Figure, Any]:
    with new_figure(0.4 + 2.6 * len(drawn), in_pyplot=in_pyplot) as figure:
        rows = figure.subplots(len(drawn), 2, squeeze=False)
        for comparison, (left, right) in zip(drawn, rows, strict=True):
            _overlay(left, comparison)
            _spectra(right, comparison)
        figure.align_ylabels()
        headed(figure, title)
    return figure, rows[:, 0]


def _overlay(ax: Axes, comparison: Comparison) -> None:
    expected = comparison.expected
    stop = comparison.spectrum.window[1]
    window = stop - 1 / expected.f, stop
    curve = curve_of(comparison.simulated, window)
    lines = draw_curves(ax, [curve], window, None, color=_LIGHT, linewidth=3, label="simulated")
    times = np.linspace(*window, 2001)
    closed = curve.sign * expected.wave(math.tau * expected.f * times)
    lines += ax.plot(times, closed, "--", color="black", linewidth=0.9, label="closed form")
    low, high = ax.get_ylim()
    if high - low < 1e-3 * abs(high):  # A constant: do not magnify its rounding.
        ax.set_ylim(low - 0.05 * abs(high), high + 0.05 * abs(high))
    value_axis(ax, curve.name, curve.unit)
    title = f"{expected.card.form}: error {comparison.error:.1e}"
    ax.set_title(label(title + ", failed" * (not comparison.passed), 48), pad=_TITLE_POINTS)
    legend_above(ax, lines, ["simulated", "closed form"], 2)


def _spectra(ax: Axes, comparison: Comparison) -> None:
    exact = comparison.spectrum
    size = comparison.expected.wave.rms() or 1.0
    closed = abs(comparison.expected.wave.phasors(exact.orders))
    handles = [
        ax.bar(exact.orders, exact.rms, 0.7, color=_LIGHT),
        *ax.plot(exact.orders, comparison.fft.rms, "+", color=COLOURS[1], markersize=4),
        *ax.plot(exact.orders, closed, "o", color="black", mfc="none", mew=0.7, ms=4.5),
    ]
    ax.set(
        yscale="log",
        ylim=(_LOWEST * size, 2 * size),
        ylabel=label(f"rms ({exact.unit})" if exact.unit else "rms"),
    )
    ax.yaxis.set_major_formatter(FuncFormatter(lambda y, _: quantity(y, exact.unit, trim=True)))
    order_axis(ax, main_orders(np.sqrt(closed), math.sqrt(_LOWEST * size)), len(closed))
    ax.set_xlabel(f"harmonic order of {quantity(exact.f0, 'Hz', trim=True)}")
    ax.set_title("spectrum", pad=_TITLE_POINTS)
    legend_above(ax, handles, ["exact", "FFT", "closed form"], 3)
