"""The channels of a record."""

from collections.abc import Iterable
from typing import TYPE_CHECKING

from simulator.notation.arguments import Times, as_list
from simulator.output.tables.table import Table
from simulator.output.views.channel import channel_frame, channel_table
from simulator.records.record import Record
from simulator.results.window import as_window
from simulator.studies.analysis import windows
from simulator.studies.analysis.analysis import span_of

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from pandas import DataFrame


_MOST_DRAWN = 8


def parts(record: Record) -> list[Table | str]:
    return [channel_table(record.channels.values(), record.title)]


def frame(record: Record, probes: str | Iterable[str]) -> "DataFrame":
    return channel_frame(
        [record[probe] for probe in as_list(probes)] or [*record.channels.values()]
    )


def plot(
    record: Record, ax: "Axes | None", probes: str | Iterable[str], window: Times | None
) -> "Axes":
    from simulator.output.plots.axes import plot_waveform

    every = list(record.channels.values())
    alike = [channel for channel in every if channel.unit == every[0].unit][:_MOST_DRAWN]
    first, *others = channels = [record[probe] for probe in as_list(probes)] or alike
    if span := as_window(window):
        span = windows.checked(span, span_of(channels))
    ax = plot_waveform(first, ax, window=span)
    for channel in others:
        plot_waveform(channel, ax, window=span)
    if others:
        ax.legend()
    return ax
