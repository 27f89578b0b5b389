"""The answer of a goal seek."""

from typing import TYPE_CHECKING, Any

from simulator.output.frames import frame_of, stored_unit
from simulator.output.tables import summary
from simulator.output.tables.solution import solution_tables
from simulator.output.tables.table import Table, unit_of
from simulator.studies.solve.seeker import Solution
from simulator.studies.sweep.columns import figure_unit

if TYPE_CHECKING:
    from pandas import DataFrame


def parts(solution: Solution) -> list[Table | str]:
    measurement = solution._measurement
    heading = "\n".join(filter(None, [solution.run.circuit.title, summary.conditions(measurement)]))
    levels = [summary.levels_table(measurement.signals)] if measurement.signals else []
    return [heading, *solution_tables(solution), *levels]


def frame(solution: Solution) -> "DataFrame":
    circuit = solution.run.circuit
    own = {*circuit.params, *(card.name.lower() for card in circuit.measures)}
    units = {text: figure_unit(text, unit, own) for text, unit in solution.units.items()}
    units |= {name: stored_unit(unit_of(name, circuit.param_units)) for name in solution.params}
    values = solution.params | solution.figures | {"solved": solution.solved}
    return frame_of({name: [value] for name, value in values.items()}, units)


def plot(
    solution: Solution, ax: Any, window: Any = None, degrees: bool = False, overlay: Any = False
) -> Any:
    from simulator.output.plots.run import plot_measurement

    return plot_measurement(
        solution._measurement, ax, window=window, degrees=degrees, overlay=overlay
    )
