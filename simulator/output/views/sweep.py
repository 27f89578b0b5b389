"""The rows of a sweep."""

from collections.abc import Sequence
from typing import TYPE_CHECKING, Any

from simulator.output.frames import frame_of, stored_unit
from simulator.output.tables import sweep as tables
from simulator.output.tables.table import Table
from simulator.studies.sweep.columns import file_order
from simulator.studies.sweep.result import Sweep

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from pandas import DataFrame


_MOST_ROWS = 60


def parts(sweep: Sweep) -> list[Table | str]:
    if not sweep._is_whole():
        return [f"{len(sweep):,} rows, with some added or removed; to_pandas() has them all"]
    results = sweep._results()
    is_random = results.points.random
    shown = (
        [tables.percentile_table(results)] if is_random else tables.run_tables(results, _MOST_ROWS)
    )
    return [sweep.circuit.title, *shown, "\n".join(tables.failures(results))]


def frame(sweep: Sweep, quantities: Sequence[str]) -> "DataFrame":
    found = sweep._columns(quantities)
    units = {column.name: column.unit for column in found}
    units |= {name: stored_unit(unit) for name, unit in sweep._points.units.items()}
    # A parameter or a .meas card may have that name itself.
    error = "error text" if "error" in units else "error"
    columns: dict[str, Any] = dict(sweep.params)
    for column in file_order(found, sweep._added):
        if column:
            columns[column.name] = found[column]
        else:
            columns[error] = [row.get("error", "") for row in sweep]
    return frame_of(columns, units)


def plot(sweep: Sweep, ax: "Axes | None", quantity: str | None = None) -> "Axes":
    from simulator.output.plots.sweep import plot_sweep

    return plot_sweep(sweep._results(quantity), quantity, ax)
