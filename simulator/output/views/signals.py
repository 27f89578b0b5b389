"""The levels of several probes."""

from collections.abc import Mapping
from typing import TYPE_CHECKING

from simulator.measures.measurement import Signal
from simulator.output.frames import attributes, frame_of
from simulator.output.tables.summary import levels_table
from simulator.output.tables.table import Table

if TYPE_CHECKING:
    from pandas import DataFrame


def parts(signals: Mapping[str, Signal]) -> list[Table | str]:
    return [levels_table(signals)]


def frame(signals: Mapping[str, Signal]) -> "DataFrame":
    """The rows differ in their units, so those are a column."""
    items = list(signals.values())
    levels = attributes(items, ("mean", "rms", "min", "max", "ripple", "thd"))
    units = [signal.unit for signal in items]
    return frame_of({"probe": list(signals), "unit": units, **levels}, {}, "probe")
