"""The results of `.meas` cards."""

from typing import TYPE_CHECKING

from simulator.output.frames import frame_of, numbers
from simulator.output.tables.table import Table, quantity
from simulator.results.measures import Measures

if TYPE_CHECKING:
    from pandas import DataFrame


def parts(measures: Measures) -> list[Table | str]:
    rows = [[name, quantity(x, measures.units.get(name, ""), 6)] for name, x in measures.items()]
    return [Table(("name", "value"), rows, ".meas results")]


def frame(measures: Measures) -> "DataFrame":
    units = [measures.units.get(name, "") for name in measures]
    columns = {"name": list(measures), "value": numbers(measures.values()), "unit": units}
    return frame_of(columns, {}, "name")
