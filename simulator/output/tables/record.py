"""A record's analysis in words and tables."""

from simulator.output.tables.stresses import screen_tables
from simulator.output.tables.summary import probe_tables, window_and_fundamental
from simulator.output.tables.table import Table, quantity
from simulator.studies.analysis.analysis import Analysis, stresses_of


def conditions(analysis: Analysis) -> str:
    """One line: the record's time, the window and the fundamental."""
    start, stop = (quantity(end, "s", 5, trim=True) for end in analysis.record.span)
    measured = window_and_fundamental(analysis.window, analysis.f0, 5)
    return f"Record from {start} to {stop}; {measured}"


def analysis_tables(analysis: Analysis, *, full: bool = True) -> list[Table]:
    """The levels, the main harmonics and the powers; none is empty."""
    powers = screen_tables(stresses_of(analysis), full=full)
    return [*probe_tables(analysis.signals, full=full), *powers]
