"""A fit to a record."""

from typing import TYPE_CHECKING, Any

from simulator.output.frames import frame_of, numbers, stored_unit
from simulator.output.tables.fit import conditions, fit_tables
from simulator.output.tables.table import Table, unit_of
from simulator.studies.fit.result import Fit

if TYPE_CHECKING:
    from pandas import DataFrame


def parts(fit: Fit) -> list[Table | str]:
    heading = "\n".join(filter(None, [fit.run.circuit.title, fit.record.title, conditions(fit)]))
    return [heading, *fit_tables(fit), f"{fit.simulations:,} simulations"]


def frame(fit: Fit) -> "DataFrame":
    names = list(fit.params)
    columns = {
        "parameter": names,
        "unit": [stored_unit(unit_of(x, fit.run.circuit.param_units)) for x in names],
        "value": list(fit.params.values()),
        "uncertainty": numbers(fit.uncertainty[name] for name in names),
        "low": [fit.ranges[name][0] for name in names],
        "high": [fit.ranges[name][1] for name in names],
        "determined": [name not in fit.undetermined for name in names],
    }
    return frame_of(columns, {}, "parameter")


def plot(fit: Fit, ax: Any) -> Any:
    from simulator.output.plots.fit import plot_fit

    return plot_fit(fit, ax)
