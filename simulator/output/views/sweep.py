"""The rows of a sweep."""

from collections.abc import Sequence
from typing import TYPE_CHECKING, Any

from simulator.output.frames import frame_of
from simulator.output.tables import sweep as tables
from simulator.output.tables.table import Table
from simulator.studies.sweep.result import Sweep

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from pandas import DataFrame


_MOST_ROWS = 60


def parts(sweep: Sweep) -> list[Table | str]:
    if not sweep._is_whole():
        return [f"{sweep!r}, with rows added or removed; to_pandas() has them as they now are"]
    results = sweep._results()
    is_random = results.points.random
    shown = (
        [tables.percentile_table(results)] if is_random else tables.run_tables(results, _MOST_ROWS)
    )
    return [sweep.circuit.title, *shown, "\n".join(tables.failures(results))]


def frame(sweep: Sweep, quantities: Sequence[str]) -> "DataFrame":
    found = sweep._columns(quantities)
    values = {column.name: values for column, values in found.items()}
    units = {column.name: column.unit for column in found}
    # A share is shown in per cent, but its values are ratios.
    units |= {name: unit.replace("%", "") for name, unit in sweep._points.units.items()}
    columns: dict[str, Any] = {**sweep.params, **values}
    # A parameter or a .meas card may have that name itself.
    name = "error text" if "error" in columns else "error"
    return frame_of(columns | {name: [row.get("error", "") for row in sweep]}, units)


def plot(sweep: Sweep, ax: "Axes | None", quantity: str | None = None) -> "Axes":
    from simulator.output.plots.sweep import plot_sweep

    return plot_sweep(sweep._results(quantity), quantity, ax)
