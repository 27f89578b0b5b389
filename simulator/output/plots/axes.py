"""Waveforms, spectra and conduction, each drawn on one Matplotlib axis."""

from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from typing import Any

import numpy as np
from matplotlib.axes import Axes

from simulator.errors import InputError, WrongType, did_you_mean, listed
from simulator.notation.arguments import given
from simulator.output.plots.curves import Curve, curve_of, draw_curves, name_lines
from simulator.output.plots.scales import (
    DegreeTicks,
    ValueLabels,
    in_degrees,
    shortened,
    time_axis,
    value_axis,
)
from simulator.output.plots.spectra import draw_spectrum
from simulator.output.plots.style import COLOURS, label
from simulator.output.plots.supply import Angle, measured_angle, supply_angle
from simulator.records.channel import Channel
from simulator.results.run import Run
from simulator.results.spectrum import Spectrum
from simulator.results.waveform import Waveform
from simulator.results.window import Window, as_window

MOST_VALVES = 36
_MOST_PULSES = 2000


def plot_waveform(
    waveform: Waveform | Channel | Sequence[Waveform | Channel],
    ax: Axes | None = None,
    *,
    window: Window | None = None,
    degrees: bool = False,
    delivered: bool = False,
    **line: Any,
) -> Axes:
    """Draw one waveform or several against time or angle, with both sides of every jump.

    Parameters
    ----------
    waveform : Waveform or Channel, or a list of them
        The voltage or current, of a run or of a record. Several get a legend, and a second unit
        among them gets a scale on the right.
    ax : matplotlib.axes.Axes, optional
        Where to draw. By default pyplot's current axis.
    window : (float, float), optional
        From and to (s). By default `Run.window`, usually the last period.
    degrees : bool, default False
        Whether to draw against the angle of the fundamental. 0° is where the EMF of the supply's
        phase a rises through zero. For a record it is where the fundamental of the first channel
        on the axis does so, or that of the first voltage in a list.
    delivered : bool, default False
        Whether to draw the current of a GRID, a GENERATOR or a voltage source that supplies with
        its sign reversed, so in step with its voltage. Other waveforms stay as they are.
    **line
        Passed to `Axes.plot`, such as `color` or `label`.

    Returns
    -------
    matplotlib.axes.Axes
        The axis that was drawn on. Its data are in s (or degrees) and in V or A, also where the
        labels show ms or kV.

    Raises
    ------
    InputError
        If this is no waveform, the window is empty or outside the run, or `degrees` has no
        fundamental.
    """
    waves: list[Any] = list(waveform) if isinstance(waveform, list | tuple) else [waveform]
    for wave in waves or [waves]:
        if not isinstance(wave, Waveform | Channel):
            raise wrong_argument("plot_waveform", "a waveform", wave)
    window = as_window(window)
    ax = one_axis(
        ax,
        "put several waveforms in a list, as in plot_waveform([v, i]), "
        "and give a window as window=(0, 0.04)",
    )
    curves = [curve_of(wave, window) if delivered else Curve(wave, wave.name) for wave in waves]
    angle = _angle(ax, waves, window) if degrees else None
    _check_scale(ax, angle)
    with _passing_on(line):
        if len(curves) == 1:
            _add_curve(ax, curves[0], window, angle, dict(line))
        else:
            name_lines(ax, draw_curves(ax, curves, window, angle, **line))
    return ax


def _add_curve(
    ax: Axes, curve: Curve, window: Window | None, angle: Angle | None, line: dict[str, Any]
) -> None:
    """In the axis's own cycle of colours, beside whatever it holds."""
    times, values = curve.wave.trace(window)
    line.setdefault("label", label(shortened(curve.name, 48)))
    ax.plot(in_degrees(times, angle), curve.sign * values, **line)
    before = ax.yaxis.get_major_formatter()
    units = before.unit.split(", ") if isinstance(before, ValueLabels) else []
    unit = ", ".join(filter(None, dict.fromkeys([*units, curve.unit])))
    value_axis(ax, "" if len(ax.lines) > 1 else curve.name, unit)
    time_axis(ax, (times[0], times[-1]), angle)


def _angle(ax: Axes, waves: Sequence[Waveform | Channel], window: Window | None) -> Angle:
    """Channels keep the zero that the axis has, or their phases to each other would be lost."""
    for wave in waves:
        if isinstance(wave, Waveform):
            return supply_angle(wave._timeline).near(wave._timeline.checked(window)[0])
    if isinstance(ticks := ax.xaxis.get_major_locator(), DegreeTicks):
        return ticks.angle
    start = waves[0].trace(window)[0][0]
    return measured_angle((wave.name, _spectrum(wave)) for wave in waves).near(start)


def _check_scale(ax: Axes, angle: Angle | None) -> None:
    if not angle and isinstance(ax.xaxis.get_major_locator(), DegreeTicks):
        raise InputError("this axis is in degrees; add degrees=True, or draw on another")
    if angle and ax.has_data() and ax.get_xlabel().startswith("time ("):
        raise InputError("this axis is in time; leave out degrees=True, or draw on another")


def plot_spectrum(
    spectrum: Spectrum | Waveform | Channel, ax: Axes | None = None, **bars: Any
) -> Axes:
    """Draw the harmonics from order 2 as bars, in per cent of the fundamental.

    A signal with no fundamental to speak of has all its orders drawn, in rms volts or amperes.

    Parameters
    ----------
    spectrum : Spectrum, Waveform or Channel
        From `Waveform.spectrum` or `Waveform.fft`; or a waveform or a record's channel, whose
        harmonics up to order 50 are then taken over its default window.
    ax : matplotlib.axes.Axes, optional
        Where to draw. By default pyplot's current axis.
    **bars
        Passed to `Axes.bar`, such as `color` or `width`.

    Returns
    -------
    matplotlib.axes.Axes
        The axis that was drawn on. Its x data are harmonic orders.

    Raises
    ------
    InputError
        If this is no spectrum or waveform, or it has no orders.
    """
    if isinstance(spectrum, Waveform | Channel):
        spectrum = _spectrum(spectrum)
    if not isinstance(spectrum, Spectrum):
        raise wrong_argument("plot_spectrum", "a spectrum or one waveform", spectrum)
    if not len(spectrum.orders):
        raise InputError(
            "this spectrum has no harmonics: it needs a fundamental and a whole period"
        )
    ax = one_axis(ax)
    with _passing_on(bars):
        draw_spectrum(ax, spectrum, **bars)
    return ax


def _spectrum(wave: Waveform | Channel) -> Spectrum:
    if isinstance(wave, Waveform):
        return wave.spectrum()
    from simulator.records.record import Record
    from simulator.studies.analysis.analysis import analyze

    return analyze(Record(wave.name, (), {"x": wave}, None, ())).signals["x"].spectrum


def plot_conduction(
    run: Run,
    ax: Axes | None = None,
    *,
    window: Window | None = None,
    valves: Sequence[str] | None = None,
    degrees: bool = False,
) -> Axes:
    """Draw a row for each valve, with a bar while it conducts.

    Parameters
    ----------
    run : Run
        From `transient` or `steady_state`.
    ax : matplotlib.axes.Axes, optional
        Where to draw. By default pyplot's current axis.
    window : (float, float), optional
        From and to (s). By default `Run.window`, usually the last period.
    valves : str or sequence of str, optional
        Names of the valves, from top to bottom, in any letter case. By default the first 36.
    degrees : bool, default False
        Whether to draw against the angle of the fundamental. 0° is where the EMF of the supply's
        phase a rises through zero.

    Returns
    -------
    matplotlib.axes.Axes
        The axis that was drawn on. Its x data are in s (or degrees), also where the labels show ms.

    Raises
    ------
    InputError
        If this is no run, a name is not a valve's, the window is empty or outside the
        run, or `degrees` has no fundamental.
    """
    if not isinstance(run, Run):
        example = "plot_conduction(graetz.transient(circuit))"
        raise wrong_argument("plot_conduction", "a run", run, example)
    window = run._timeline.checked(window)
    angle = supply_angle(run._timeline).near(window[0]) if degrees else None
    ax = one_axis(ax)
    _check_scale(ax, angle)
    draw_conduction(ax, run, window, angle, [valves] if isinstance(valves, str) else valves)
    return ax


def draw_conduction(
    ax: Axes,
    run: Run,
    window: Window,
    angle: Angle | None = None,
    valves: Sequence[str] | None = None,
    names: Mapping[str, str] | None = None,
) -> None:
    """`names` are readable ones, for valves or for the parts that hold them."""
    conduction = run.conduction(window)
    spellings = {name.lower(): name for name in conduction}
    for name in map(str, valves or ()):
        if name.lower() not in spellings:
            raise InputError(f"there is no valve {name}{did_you_mean(name, conduction)}")
    shown = [spellings[name.lower()] for name in valves or list(conduction)[:MOST_VALVES]]
    for row, name in enumerate(shown):
        pulses = [(on, off - on) for on, off in in_degrees(conduction[name], angle).tolist()]
        dense = len(pulses) > _MOST_PULSES
        # Snapped to pixels, a thin pulse would vanish.
        ax.broken_barh(
            pulses, (row - 0.35, 0.7), color=COLOURS[0], linewidth=0, rasterized=dense, snap=False
        )
    ax.set_yticks(range(len(shown)), [_valve_label(name, names or {}) for name in shown])
    ax.set_ylim(len(shown) - 0.4, -0.6)
    ax.tick_params(axis="y", length=0)
    part = f" (the first {len(shown)} of {len(conduction)})"
    ax.set_title("conducting valves" + part * (not valves and len(shown) < len(conduction)))
    time_axis(ax, window, angle)


def _valve_label(valve: str, names: Mapping[str, str]) -> str:
    """A long one loses its middle, since its end tells it from its neighbours."""
    known = {key.lower(): name for key, name in names.items()}
    parts = valve.split(".")
    for count in range(len(parts), 0, -1):
        if name := known.get(".".join(parts[:count]).lower()):
            valve = f"{name} {'.'.join(parts[count:])}".strip()
            break
    most = 32 if names else 18
    return label(valve if len(valve) <= most else f"{valve[: most - 9]}…{valve[-8:]}")


def current_axis() -> Axes:
    from matplotlib import pyplot

    return pyplot.gca()


def one_axis(ax: object, advice: str = "give a single one, or leave it out") -> Axes:
    """A user's axis; by default pyplot's current one."""
    if ax is None:
        return current_axis()
    if not isinstance(ax, Axes):
        raise InputError(f"ax is one Matplotlib axis, not {given(ax)}; {advice}")
    return ax


@contextmanager
def _passing_on(options: Mapping[str, Any]) -> Iterator[None]:
    """Matplotlib refuses a user's options with errors of several kinds."""
    try:
        yield
    except (AttributeError, TypeError, ValueError) as error:
        if not options or isinstance(error, InputError):
            raise
        raise WrongType(
            f"Matplotlib cannot draw this with {listed(options)}: {error}; "
            "give its own options, such as color or label"
        ) from None


def given_axes(ax: object, count: int, which: str) -> Any:
    """The first `count` of a user's axes, as an array. `which` tells how many are needed."""
    axes = np.array(ax, dtype=object).ravel()
    if len(axes) < count or not all(isinstance(each, Axes) for each in axes):
        raise InputError(
            f"ax must hold {count} Matplotlib axes here: {which}; "
            f"write figure, ax = pyplot.subplots({count}), or leave ax out"
        )
    return axes[:count]


def wrong_argument(function: str, wanted: str, thing: object, example: str = "") -> InputError:
    """With an `example` of a call; by default one with a probe."""
    if not example:
        probe = thing if isinstance(thing, str) and len(thing) < 60 else "v(a)"
        example = f'{function}(run["{probe}"])'
        if isinstance(thing, Run):
            example += ", or run.plot() for its usual probes"
        elif isinstance(thing, Spectrum):
            example = "plot_spectrum(spectrum)"
        elif hasattr(thing, "channels"):
            example = f'{function}(record["CH1"])'
        elif isinstance(thing, np.ndarray | float | int):
            example += "; for plain numbers use Matplotlib's own ax.plot"
    return InputError(f"{function} takes {wanted}, not {given(thing)}; write {example}")
