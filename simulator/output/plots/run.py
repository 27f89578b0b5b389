"""The figure of a measurement: its waveforms, their spectra, and which valves conduct when."""

from collections.abc import Iterable, Mapping, Sequence
from typing import Any

from matplotlib.figure import Figure

from simulator.circuit.elements import Valve
from simulator.measures.measurement import Measurement, choose_probes, request_of
from simulator.notation.arguments import Times, as_list
from simulator.output.plots.axes import MOST_VALVES, draw_conduction, wrong_argument
from simulator.output.plots.curves import Overlay, curve_of, with_overlaid
from simulator.output.plots.sheet import Sheet, draw_on, draw_sheet, shown_probes
from simulator.output.plots.style import headed, new_figure
from simulator.output.plots.supply import Angle, has_three_phases, supply_angle
from simulator.output.tables.summary import conditions
from simulator.results.run import Run
from simulator.studies.summary import measured

_VALVE_INCHES = 0.16


def plot_run(
    run: Run,
    probes: Iterable[str] = (),
    ax: Any = None,
    *,
    window: Times | None = None,
    degrees: bool = False,
    overlay: Overlay = False,
) -> Any:
    """Draw a run's probes, as `graetz run --plot` does.

    Three phases share an axis, and the current of a supply, or of a transformer's secondary, is
    drawn as it is delivered.

    Parameters
    ----------
    run : Run
        From `transient` or `steady_state`.
    probes : str or iterable of str, optional
        As for `run[probe]`; the first 12 are drawn. By default those that `graetz run` shows.
    ax : matplotlib.axes.Axes or sequence of them, optional
        One axis for all the waveforms, which may have two units; or an axis for each row. By
        default a new figure of pyplot's, which also has the spectra and the valves.
    window : (float, float), optional
        From and to (s). By default the last period, or the periods that `.four` asks for.
    degrees : bool, default False
        Whether to draw against the angle of the fundamental (degrees), and not against time (s).
        0° is where the EMF of the supply's phase a rises through zero.
    overlay : bool or sequence of str, default False
        True draws all probes of one unit on one axis. Or name the probes that share an axis.

    Returns
    -------
    matplotlib.axes.Axes or ndarray of them
        `ax` if it is one axis. Else the axis of each row, from top to bottom.

    Raises
    ------
    InputError
        If a probe or the window is wrong, the axes are too few, or `degrees` has no fundamental.
    """
    if not isinstance(run, Run):
        raise wrong_argument("plot_run", "a run", run, "plot_run(graetz.transient(circuit))")
    named = as_list(probes)
    for probe in (probe for probe in named if not isinstance(probe, str)):
        raise wrong_argument("plot_run", "probes by name", probe, 'run.plot(["v(a)"], ax)')
    chosen = choose_probes(run.circuit, request_of(run.circuit, named))[0]
    measurement = measured(run, request_of(run.circuit, with_overlaid(chosen, overlay), window))
    return plot_measurement(measurement, ax, degrees=degrees, overlay=overlay)


def plot_measurement(
    measurement: Measurement,
    ax: Any = None,
    *,
    window: Times | None = None,
    degrees: bool = False,
    overlay: Overlay = False,
) -> Any:
    """As `plot_run`, with its own numbers. Another window or probe keeps its f0 and its orders."""
    run, signals = measurement.run, measurement.signals
    probes = with_overlaid(signals, overlay)
    if window is not None or len(probes) > len(signals):
        orders = max((len(signal.spectrum.orders) for signal in signals.values()), default=0)
        window = measurement.window if window is None else window
        request = request_of(run.circuit, probes, window, measurement.f0, orders or None)
        measurement = measured(run, request)
    if ax is not None:
        return draw_on(ax, _sheet(measurement, degrees=degrees, overlay=overlay))
    return _whole(measurement, "", degrees, overlay, in_pyplot=True)[1]


def run_figure(
    measurement: Measurement, title: str = "", *, degrees: bool = False, overlay: Overlay = False
) -> Figure:
    """The first `MOST_PROBES` probes, and the valves. The `title` is by default the circuit's."""
    return _whole(measurement, title, degrees, overlay)[0]


def probes_figure(
    measurement: Measurement,
    probes: Sequence[str],
    names: Mapping[str, str] | None = None,
    *,
    degrees: bool = False,
) -> Figure:
    """Some of the probes' waveforms and spectra, with no title. `names` are readable ones."""
    with new_figure(0) as figure:
        draw_sheet(figure, _sheet(measurement, probes, names, degrees=degrees))
    return figure


def conduction_figure(
    measurement: Measurement, names: Mapping[str, str] | None = None, *, degrees: bool = False
) -> Figure:
    """The valves' conduction alone. `names` are readable ones for valves, or for their bridges."""
    with new_figure(_valve_inches(measurement.run) + 0.5) as figure:
        angle = _angle(measurement) if degrees else None
        draw_conduction(
            figure.add_subplot(), measurement.run, measurement.window, angle, names=names
        )
    return figure


def _whole(
    measurement: Measurement, title: str, degrees: bool, overlay: Overlay, in_pyplot: bool = False
) -> tuple[Figure, Any]:
    run = measurement.run
    sheet = _sheet(measurement, degrees=degrees, overlay=overlay)
    with new_figure(0.5, in_pyplot=in_pyplot) as figure:
        axes = draw_sheet(figure, sheet, _valve_inches(run))
        if _valve_inches(run):
            draw_conduction(axes[-1], run, sheet.window, sheet.angle)
        headed(figure, title or run.circuit.title, conditions(measurement) + sheet.left_out)
    return figure, axes


def _sheet(
    measurement: Measurement,
    probes: Sequence[str] | None = None,
    names: Mapping[str, str] | None = None,
    *,
    degrees: bool = False,
    overlay: Overlay = False,
) -> Sheet:
    run, window = measurement.run, measurement.window
    signals = {probe: measurement.signals[probe] for probe in probes or measurement.signals}
    probes = probes or shown_probes(signals, overlay)
    waves = zip(probes, run.waveforms(probes, window), strict=True)
    curves = {
        probe: curve_of(wave, window, (names or {}).get(probe, ""), run) for probe, wave in waves
    }
    angle = _angle(measurement) if degrees else None
    return Sheet(curves, signals, window, angle, overlay, has_three_phases(run._timeline))


def _angle(measurement: Measurement) -> Angle:
    return supply_angle(measurement.run._timeline, measurement.f0).near(measurement.window[0])


def _valve_inches(run: Run) -> float:
    valves = sum(isinstance(e, Valve) for e in run.circuit.elements)
    return _VALVE_INCHES * (min(valves, MOST_VALVES) + 2) if valves else 0.0
