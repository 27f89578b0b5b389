"""A waveform: its levels, and its samples."""

from collections.abc import Sequence
from typing import TYPE_CHECKING, Any

import numpy as np

from simulator.measures.measurement import signal_of
from simulator.notation.arguments import Times, Value, number_or_none
from simulator.output.export.samples import instants
from simulator.output.frames import frame_of
from simulator.output.tables import summary
from simulator.output.tables.table import Table
from simulator.results.signals import values_of
from simulator.results.spectrum import DEFAULT_ORDERS
from simulator.results.timeline import Timeline
from simulator.results.waveform import Waveform

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from pandas import DataFrame


def parts(waveform: Waveform) -> list[Table | str]:
    window, f0 = waveform._timeline.window, waveform._timeline.f0
    signal = signal_of(waveform, window, f0, DEFAULT_ORDERS)
    where = summary.window_and_fundamental(window, f0)
    return [summary.levels_table({waveform.name: signal}), where[0].upper() + where[1:]]


def frame(waveform: Waveform, window: Times | None, step: Value | None) -> "DataFrame":
    return sampled(waveform._timeline, [waveform], window, step)


def sampled(
    timeline: Timeline, waves: Sequence[Waveform], window: Times | None, step: Value | None
) -> "DataFrame":
    """At the instants of an export."""
    span = timeline.whole if window is None else timeline.checked(window)
    grid = instants(timeline.circuit, span, number_or_none(step, "step"), len(waves))
    times = np.minimum(grid.start + grid.step * np.arange(grid.size), grid.stop)
    values = values_of(timeline, [wave._signal for wave in waves], times) if waves else ()
    columns = {wave.name: column for wave, column in zip(waves, values, strict=True)}
    units = {wave.name: wave.unit for wave in waves}
    return frame_of({"time": times} | columns, {"time": "s"} | units, "time")


def plot(waveform: Waveform, ax: "Axes | None", **options: Any) -> "Axes":
    from simulator.output.plots.axes import plot_waveform

    options.setdefault("delivered", True)
    return plot_waveform(waveform, ax, **options)
