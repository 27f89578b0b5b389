"""A simulation against its closed forms."""

from typing import TYPE_CHECKING, Any

from simulator.output.frames import attributes, frame_of
from simulator.output.tables.comparison import comparison_table
from simulator.output.tables.summary import conditions
from simulator.output.tables.table import Table
from simulator.studies.closed_forms import Comparisons

if TYPE_CHECKING:
    from pandas import DataFrame


def parts(found: Comparisons) -> list[Table | str]:
    heading = "\n".join(filter(None, [found.run.circuit.title, conditions(found._measurement)]))
    return [heading, *map(comparison_table, found.comparisons)]


def frame(found: Comparisons) -> "DataFrame":
    pairs = [(card, row) for card in found.comparisons for row in card.rows]
    rows = [row for _, row in pairs]
    columns = {
        "probe": [card.probe for card, _ in pairs],
        "form": [card.form for card, _ in pairs],
        "quantity": [row.quantity for row in rows],
        **attributes(rows, ["order"]),
        "unit": ["" if row.quantity == "thd" else card.simulated.unit for card, row in pairs],
        **attributes(rows, ("analytic", "simulated", "fft", "error")),
        "passed": [row.error <= card.expected.tolerance for card, row in pairs],
    }
    return frame_of(columns, {})


def plot(found: Comparisons, ax: Any) -> Any:
    from simulator.output.plots.comparison import plot_comparison

    return plot_comparison(found.comparisons, ax)
