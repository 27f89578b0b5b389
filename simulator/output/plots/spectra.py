"""Spectra on an axis: one as bars, or several as markers."""

from collections.abc import Sequence
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.ticker import MaxNLocator

from simulator.engine.structs import Reals
from simulator.output.plots.curves import legend_above
from simulator.output.plots.scales import order_axis, value_axis
from simulator.output.plots.style import COLOURS, MARKERS, label
from simulator.output.tables.table import percent, quantity
from simulator.results.spectrum import Spectrum

_MOST_TICKS = 18
_WORTH_A_TICK = 0.02  # of the tallest bar
_ALIKE = 0.005  # of the tallest bar: no eye would see the difference
_LEAST_PERCENT, _LEAST_RIPPLE = 0.01, 1e-6  # or rounding noise would fill the axis


def draw_spectrum(ax: Axes, spectrum: Spectrum, **bars: Any) -> None:
    is_relative = spectrum.thd is not None
    heights = _heights(spectrum, is_relative)
    bars.setdefault("width", 0.7)
    ax.bar(spectrum.orders[is_relative:], heights[is_relative:], **bars)
    ax.set_title(_summary(spectrum))
    _scales(ax, [spectrum], heights, is_relative)


def draw_spectra(ax: Axes, spectra: Sequence[Spectrum]) -> None:
    """In the colours of their curves. Those of balanced phases are drawn as one."""
    is_relative = all(spectrum.thd is not None for spectrum in spectra)
    count = min(len(spectrum.orders) for spectrum in spectra)
    is_mixed = len({spectrum.unit for spectrum in spectra}) > 1 and not is_relative
    if is_mixed:  # Each is then a share of its own rms value.
        heights = np.array([100 * s.rms[:count] / (s.total_rms or 1) for s in spectra])
    else:
        heights = np.array([_heights(spectrum, is_relative)[:count] for spectrum in spectra])
    tallest = heights.max(axis=0)
    texts = [_summary(spectrum) for spectrum in spectra]
    spread = np.ptp(heights, axis=0).max()
    if len(set(texts)) == 1 and spread <= _ALIKE * max(tallest.max(), is_relative * _LEAST_PERCENT):
        draw_spectrum(ax, spectra[0], color=COLOURS[0])
        ax.set_title(f"the same in all {len(spectra)}:\n{texts[0]}")
        return
    seen = np.flatnonzero(tallest > _ALIKE * tallest.max())
    ax.vlines(seen + 1, 0, tallest[seen], color="#999999", linewidth=0.6)
    handles = []
    for k, row in enumerate(heights):
        colour, marker = COLOURS[k % len(COLOURS)], MARKERS[k % len(MARKERS)]
        handles += ax.plot(seen + 1, row[seen], marker, color=colour, ms=4, mfc="none")
    legend_above(ax, handles, texts)
    ax.set_ylim(bottom=0)
    _scales(ax, spectra, tallest, is_relative)
    if is_mixed:
        value_axis(ax, "% of its rms", "")


def main_orders(heights: Reals, least: float = 0.0) -> list[int]:
    """The orders that deserve a tick, the tallest first. `heights` begin at order 1."""
    ranked = np.argsort(-heights, kind="stable")[:_MOST_TICKS]
    floor = max(_WORTH_A_TICK * heights.max(), least)
    orders = [int(k) + 1 for k in ranked if heights[k] > floor]
    # Round orders give a scale to the part of the axis in which nothing stands out.
    rounded = MaxNLocator(6, integer=True, steps=[1, 2, 5, 10]).tick_values(0, len(heights))
    gap = 0.12 * len(heights)
    low, high = min(orders, default=0) - gap, max(orders, default=-gap) + gap
    return orders + [int(k) for k in rounded if 0 < k <= len(heights) and not low <= k <= high]


def _heights(spectrum: Spectrum, is_relative: bool) -> Reals:
    """From order 1, which as a share of itself is left out."""
    return np.r_[0.0, 100 * spectrum.rms[1:] / spectrum[1]] if is_relative else spectrum.rms


def _summary(spectrum: Spectrum) -> str:
    if spectrum.thd is None:
        return label(f"mean {quantity(spectrum.mean, spectrum.unit, 4, scale=spectrum.rms.max())}")
    fundamental = quantity(spectrum[1], spectrum.unit, 4)
    thd = percent(spectrum.thd, 2 if spectrum.thd < 1 else 1 if spectrum.thd < 10 else 0)
    return label(f"fundamental {fundamental}, THD {thd}")


def _scales(ax: Axes, spectra: Sequence[Spectrum], heights: Reals, is_relative: bool) -> None:
    first = spectra[0]
    least = _LEAST_PERCENT if is_relative else _LEAST_RIPPLE * abs(first.mean)
    if ax.get_ylim()[1] < least:
        ax.set_ylim(0, least)
    if is_relative:
        value_axis(ax, "% of fundamental", "")
    else:
        value_axis(ax, "" if first.unit else "rms", first.unit, "{} rms")
    order_axis(ax, main_orders(heights, _WORTH_A_TICK * least), len(heights))
    ax.set_xlabel(f"harmonic order of {quantity(first.f0, 'Hz', trim=True)}")
