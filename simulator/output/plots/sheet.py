"""Rows of waveforms beside their spectra, for a run and a record alike."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from simulator.errors import InputError
from simulator.measures.measurement import Signal
from simulator.output.plots.axes import given_axes
from simulator.output.plots.curves import (
    Curve,
    Overlay,
    draw_curves,
    legend_above,
    name_lines,
    named_probes,
    shared_axes,
)
from simulator.output.plots.scales import shortened, value_axis
from simulator.output.plots.spectra import draw_spectra, draw_spectrum
from simulator.output.plots.style import COLOURS, label
from simulator.output.plots.supply import Angle
from simulator.output.tables.table import quantity
from simulator.results.spectrum import Spectrum
from simulator.results.window import Window

MOST_PROBES = 12
_PROBE_INCHES, _SHARED_INCHES = 1.3, 1.7
_TEXT_INCHES, _LEGEND_INCHES = 0.55, 0.16  # a row's title and ticks; a line of its legend
_LEGEND_LETTERS = 54
_DIRECT = 5.0  # a mean of so many times the fundamental makes a DC quantity


@dataclass(frozen=True)
class Sheet:
    """The `curves` to draw, by probe. The `signals` may also hold probes that are left out."""

    curves: Mapping[str, Curve]
    signals: Mapping[str, Signal]
    window: Window
    angle: Angle | None = None
    overlay: Overlay = False
    three_phase: bool = True

    def rows(self) -> list[list[str]]:
        spectra = {probe: self.spectrum(probe) for probe in self.curves}
        return shared_axes(spectra, self.overlay, three_phase=self.three_phase)

    def spectrum(self, probe: str) -> Spectrum:
        """Of the curve as it is drawn. A DC quantity's fundamental is no base for a THD."""
        spectrum, sign = self.signals[probe].spectrum, self.curves[probe].sign
        if spectrum.thd is not None and abs(spectrum.mean) > _DIRECT * spectrum[1]:
            spectrum = replace(spectrum, noise=np.inf)
        return replace(spectrum, mean=sign * spectrum.mean, phasors=sign * spectrum.phasors)

    @property
    def left_out(self) -> str:
        """To end a footnote."""
        shown, every = len(self.curves), len(self.signals)
        return f"; {shown} of {every} probes" if shown < every else ""


def shown_probes(signals: Mapping[str, Signal], overlay: Overlay) -> list[str]:
    """The first few, and any that `overlay` names."""
    named = [probe for group in named_probes(overlay, signals) for probe in group]
    return list(dict.fromkeys([*list(signals)[:MOST_PROBES], *named]))


def draw_sheet(figure: Figure, sheet: Sheet, spare_inches: float = 0.0) -> Any:
    """Add the rows to a figure, which grows. Return their axes of time, and any spare one."""
    rows = sheet.rows()
    heights = [_PROBE_INCHES if len(row) == 1 else _SHARED_INCHES for row in rows]
    heights += [spare_inches] if spare_inches else []
    shared = [probe for row in rows if len(row) > 1 for probe in row]
    entries = [_entry(sheet.curves[probe], sheet.signals[probe], False) for probe in shared]
    texts = _TEXT_INCHES * len(heights) + _LEGEND_INCHES * "\n".join(entries).count("\n")
    figure.set_figheight(figure.get_figheight() + sum(heights) + texts + 0.3)
    spectra = [[s for s in map(sheet.spectrum, row) if len(s.orders)] for row in rows]
    widths = [4, 3] if any(spectra) else [1]
    grid = figure.add_gridspec(
        len(heights), len(widths), height_ratios=heights, width_ratios=widths
    )
    in_time = [figure.add_subplot(grid[k, 0]) for k in range(len(heights))]
    in_order = []
    for k, (row, own) in enumerate(zip(rows, spectra, strict=True)):
        _draw_row(in_time[k], sheet, row)
        if len(own) == len(row):
            in_order.append(figure.add_subplot(grid[k, 1]))
            if len(row) == 1:
                draw_spectrum(in_order[-1], own[0], color=_colour(own[0].unit))
            else:
                draw_spectra(in_order[-1], own)
    for ax in in_time[:-1] + in_order[:-1]:
        ax.set_xlabel("")
    figure.align_ylabels([*in_time[: len(rows)], *in_order])
    return np.array(in_time, dtype=object)


def draw_on(ax: Any, sheet: Sheet) -> Any:
    """The waveforms alone, all on one axis or a row on each of several. Return what was used."""
    if not sheet.curves:
        raise InputError("there is nothing to draw; name a probe")
    if isinstance(ax, Axes):
        _draw_row(ax, sheet, list(sheet.curves), with_levels=False)
        return ax
    rows = sheet.rows()
    axes = given_axes(ax, len(rows), "one for each probe or set of three phases, or a single one")
    for each, row in zip(axes, rows, strict=True):
        _draw_row(each, sheet, row, with_levels=False)
    return axes


def _draw_row(ax: Axes, sheet: Sheet, row: Sequence[str], with_levels: bool = True) -> None:
    curves = [sheet.curves[probe] for probe in row]
    signals = [sheet.signals[probe] for probe in row]
    if len(row) > 1 or ax.lines:
        lines = draw_curves(ax, curves, sheet.window, sheet.angle)
        if with_levels:
            is_right = [curve.unit != curves[0].unit for curve in curves]
            legend_above(ax, lines, list(map(_entry, curves, signals, is_right)))
        else:
            name_lines(ax, lines)
        return
    [curve], [signal] = curves, signals
    draw_curves(ax, curves, sheet.window, sheet.angle, color=_colour(curve.unit))
    if 0 < signal.ripple < 1e-9 * signal.rms:  # A constant: do not magnify its rounding.
        level = curve.sign * signal.mean
        ax.set_ylim(level - 0.05 * signal.rms, level + 0.05 * signal.rms)
    value_axis(ax, curve.name, curve.unit)
    if with_levels:
        ax.set_title(label(", ".join(_levels(curve, signal))))


def _levels(curve: Curve, signal: Signal) -> list[str]:
    levels = {"mean": curve.sign * signal.mean, "rms": signal.rms, "peak to peak": signal.ripple}
    return [f"{k} {quantity(v, signal.unit, 4, scale=signal.rms)}" for k, v in levels.items()]


def _entry(curve: Curve, signal: Signal, is_right: bool) -> str:
    """Its name and levels, on two lines if the name is long."""
    name = shortened(curve.name, _LEGEND_LETTERS - 9) + " (right)" * is_right
    levels = ", ".join(_levels(curve, signal)[:2])
    joint = ": " if len(name + levels) + 2 <= _LEGEND_LETTERS else ":\n"
    return label(name) + joint + label(levels)


def _colour(unit: str) -> str:
    return COLOURS[0 if unit == "V" else 1]
