"""The figure of a fit: each measured channel, the simulation over it, and what is left."""

from dataclasses import replace
from typing import Any

from matplotlib.axes import Axes
from matplotlib.figure import Figure

from simulator.output.plots.axes import given_axes, wrong_argument
from simulator.output.plots.curves import Curve, curve_of, draw_curves, name_lines
from simulator.output.plots.scales import shortened, value_axis
from simulator.output.plots.style import COLOURS, headed, label, new_figure
from simulator.output.tables.fit import conditions
from simulator.output.tables.table import percent
from simulator.studies.fit.result import Fit

_MATCH_INCHES = 3.2
_MEASURED_COLOUR = "#B4B4B4"


def plot_fit(fit: Fit, ax: Any = None) -> Any:
    """Draw each measured channel under its simulation, as `graetz fit --plot` does.

    A supply's current, measured and simulated, is drawn as it is delivered.

    Parameters
    ----------
    fit : Fit
        From `fit`.
    ax : matplotlib.axes.Axes or sequence of them, optional
        An axis for each matched probe. By default a new figure of pyplot's, which also shows what
        is left of each channel.

    Returns
    -------
    matplotlib.axes.Axes or ndarray of them
        `ax` if it is one axis. Else the axis of each probe. Their x data are the record's time (s).

    Raises
    ------
    InputError
        If this is no fit, or the axes are too few.
    """
    if not isinstance(fit, Fit):
        raise wrong_argument("plot_fit", "a fit", fit, "plot_fit(graetz.fit(...))")
    if ax is None:
        return _whole(fit, in_pyplot=True)[1]
    axes = given_axes(ax, len(fit.measured), "one for each matched probe")
    for each, probe in zip(axes, fit.measured, strict=True):
        _match(each, fit, probe)
    return ax if isinstance(ax, Axes) else axes


def fit_figure(fit: Fit) -> Figure:
    return _whole(fit)[0]


def _whole(fit: Fit, in_pyplot: bool = False) -> tuple[Figure, Any]:
    count = len(fit.measured)
    with new_figure(1 + _MATCH_INCHES * count, in_pyplot=in_pyplot) as figure:
        rows = figure.subplots(2 * count, height_ratios=[2, 1] * count).reshape(-1, 2)
        for (probe, measured), (both, rest) in zip(fit.measured.items(), rows, strict=True):
            sign = _match(both, fit, probe)
            simulated = fit.simulated[probe]
            left = Curve(
                replace(simulated, values=measured.values - simulated.values), "left", sign
            )
            draw_curves(rest, [left], None, None, color=COLOURS[1], linewidth=0.7)
            value_axis(rest, left.name, left.unit)
            rest.set_title(f"measured minus simulated: {percent(fit.residual[probe])} of the rms")
        for ax in rows.ravel()[:-1]:
            ax.set_xlabel("")
        figure.align_ylabels()
        headed(figure, fit.run.circuit.title, conditions(fit))
    return figure, rows[:, 0]


def _match(ax: Axes, fit: Fit, probe: str) -> float:
    """Draw both, and return the sign with which they are drawn."""
    measured, simulated = fit.measured[probe], fit.simulated[probe]
    _, name, sign = curve_of(fit.run[probe], None, run=fit.run)
    channel = measured.name if sign > 0 else f"−({measured.name})"
    texts = [label(f"measured: {channel}", 45), label(f"simulated: {shortened(name, 36)}")]
    under = Curve(replace(measured, unit=simulated.unit), name, sign)
    over = Curve(simulated, name, sign)
    solid = {"linestyle": "-"}
    lines = draw_curves(ax, [under], None, None, color=_MEASURED_COLOUR, lw=2.2, **solid)
    lines += draw_curves(ax, [over], None, None, color=COLOURS[0], lw=1, **solid)
    for line, text in zip(lines, texts, strict=True):
        line.set_label(text)
    value_axis(ax, name, simulated.unit)
    name_lines(ax, lines)
    return sign
