"""The samples of a channel."""

from collections.abc import Iterable, Sequence
from typing import TYPE_CHECKING

import numpy as np

from simulator.output.frames import frame_of
from simulator.output.tables.table import Table, decimal, quantity
from simulator.records.channel import Channel
from simulator.records.probes import shared_times, values_at

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from pandas import DataFrame


def parts(channel: Channel) -> list[Table | str]:
    return [channel_table([channel])]


def channel_table(channels: Iterable[Channel], title: str = "") -> Table:
    rows = [
        [
            channel.name,
            decimal(len(channel.times), 0),
            *(quantity(float(channel.times[end]), "s", 7, trim=True) for end in (0, -1)),
            *(
                quantity(float(pick.reduce(channel.values)), channel.unit)
                for pick in (np.fmin, np.fmax)
            ),
        ]
        for channel in channels
    ]
    return Table(("channel", "samples", "from", "to", "min", "max"), rows, title)


def frame(channel: Channel) -> "DataFrame":
    return channel_frame([channel])


def channel_frame(channels: Sequence[Channel]) -> "DataFrame":
    times = shared_times(list(channels))
    columns = {channel.name: values_at(channel, times) for channel in channels}
    units = {channel.name: channel.unit for channel in channels}
    clock = "record time" if "time" in columns else "time"
    return frame_of({clock: times} | columns, {clock: "s"} | units, clock)


def plot(channel: Channel, ax: "Axes | None") -> "Axes":
    from simulator.output.plots.axes import plot_waveform

    return plot_waveform(channel, ax)
