"""A record's levels, harmonics and powers."""

from typing import TYPE_CHECKING, Any

from simulator.output.tables.record import analysis_tables, conditions
from simulator.output.tables.table import Table
from simulator.output.views import signals
from simulator.studies.analysis.analysis import Analysis

if TYPE_CHECKING:
    from pandas import DataFrame


def parts(analysis: Analysis) -> list[Table | str]:
    return [f"{analysis.record.title}\n{conditions(analysis)}", *analysis_tables(analysis)]


def frame(analysis: Analysis) -> "DataFrame":
    return signals.frame(analysis.signals)


def plot(analysis: Analysis, ax: Any, degrees: bool = False, overlay: Any = False) -> Any:
    from simulator.output.plots.record import plot_analysis

    return plot_analysis(analysis, ax, degrees=degrees, overlay=overlay)
