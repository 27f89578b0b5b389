"""What `measure` finds."""

from typing import TYPE_CHECKING, Any

from simulator.output.tables import summary as tables
from simulator.output.tables.stresses import stress_tables
from simulator.output.tables.table import Table
from simulator.output.views import signals
from simulator.studies.summary import Summary

if TYPE_CHECKING:
    from pandas import DataFrame


_MOST_ROWS = 40


def parts(summary: Summary) -> list[Table | str]:
    heading = "\n".join(filter(None, [summary.run.circuit.title, tables.conditions(summary)]))
    return [heading, *tables.signal_tables(summary), *stress_tables(summary._stresses, _MOST_ROWS)]


def frame(summary: Summary) -> "DataFrame":
    return signals.frame(summary.signals)


def plot(
    summary: Summary, ax: Any, window: Any = None, degrees: bool = False, overlay: Any = False
) -> Any:
    from simulator.output.plots.run import plot_measurement

    return plot_measurement(summary, ax, window=window, degrees=degrees, overlay=overlay)
