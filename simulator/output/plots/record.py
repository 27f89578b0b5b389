"""The figure of a record: its waveforms beside their spectra, as for a run."""

from collections.abc import Mapping
from typing import Any

from matplotlib.figure import Figure

from simulator.output.plots.axes import wrong_argument
from simulator.output.plots.curves import Curve, Overlay
from simulator.output.plots.sheet import Sheet, draw_on, draw_sheet, shown_probes
from simulator.output.plots.style import headed, new_figure
from simulator.output.plots.supply import measured_angle
from simulator.output.tables.record import conditions
from simulator.studies.analysis.analysis import Analysis


def plot_analysis(
    analysis: Analysis, ax: Any = None, *, degrees: bool = False, overlay: Overlay = False
) -> Any:
    """Draw the first 12 probes of a record's analysis, as `graetz analyze --plot` does.

    Parameters
    ----------
    analysis : Analysis
        From `analyze`.
    ax : matplotlib.axes.Axes or sequence of them, optional
        One axis for all the waveforms, which may have two units; or an axis for each row. By
        default a new figure of pyplot's, which also has the spectra.
    degrees : bool, default False
        Whether to draw against the angle of the fundamental (degrees), and not against time (s).
        0° is where the fundamental of the first alternating voltage rises through zero.
    overlay : bool or sequence of str, default False
        True draws all probes of one unit on one axis. Or name the probes that share an axis.

    Returns
    -------
    matplotlib.axes.Axes or ndarray of them
        `ax` if it is one axis. Else the axis of each row, from top to bottom.

    Raises
    ------
    InputError
        If `overlay` names no probe, the axes are too few, or `degrees` has no fundamental.
    """
    if not isinstance(analysis, Analysis):
        example = 'plot_analysis(graetz.analyze("scope.csv"))'
        raise wrong_argument("plot_analysis", "an analysis", analysis, example)
    sheet = _sheet(analysis, {}, degrees, overlay)
    return _whole(analysis, sheet, in_pyplot=True)[1] if ax is None else draw_on(ax, sheet)


def record_figure(
    analysis: Analysis,
    names: Mapping[str, str] | None = None,
    *,
    degrees: bool = False,
    overlay: Overlay = False,
) -> Figure:
    """It shows the first `MOST_PROBES` probes. `names` are readable ones."""
    return _whole(analysis, _sheet(analysis, names or {}, degrees, overlay))[0]


def _whole(analysis: Analysis, sheet: Sheet, in_pyplot: bool = False) -> tuple[Figure, Any]:
    with new_figure(0.5, in_pyplot=in_pyplot) as figure:
        axes = draw_sheet(figure, sheet)
        headed(figure, analysis.record.title, conditions(analysis) + sheet.left_out)
    return figure, axes


def _sheet(analysis: Analysis, names: Mapping[str, str], degrees: bool, overlay: Overlay) -> Sheet:
    signals, window = analysis.signals, analysis.window
    curves = {
        probe: Curve(analysis.channels[probe], names.get(probe) or analysis.channels[probe].name)
        for probe in shown_probes(signals, overlay)
    }
    spectra = ((curve.name, signals[probe].spectrum) for probe, curve in curves.items())
    angle = measured_angle(spectra).near(window[0]) if degrees else None
    return Sheet(curves, signals, window, angle, overlay)
