"""The verdict of a limit check."""

from typing import TYPE_CHECKING

from simulator.errors import InputError
from simulator.output.frames import attributes, frame_of, stored_unit
from simulator.output.tables.compliance import verdict_parts
from simulator.output.tables.table import Table, unit_of
from simulator.studies.compliance.result import Verdict

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from pandas import DataFrame

_NUMBERS = ("order", "percent", "limit", "margin", "usage", "rms", "limit_rms")


def parts(verdict: Verdict) -> list[Table | str]:
    return verdict_parts(verdict)


def frame(verdict: Verdict) -> "DataFrame":
    """A row for each limit. Across a sweep, the columns "at NAME" have its worst point."""
    rows = verdict.limits
    units = {(basis.signal, basis.standard): basis.unit for basis in verdict.bases}
    columns = {
        **{name: [getattr(row, name) for row in rows] for name in ("signal", "standard", "total")},
        **attributes(rows, _NUMBERS),
        "unit": [units[row.signal, row.standard] for row in rows],
        "passed": [row.passed for row in rows],
    }
    known = dict.fromkeys(("percent", "limit", "margin"), "%")
    for name in rows[0].params if rows else ():
        columns[f"at {name}"] = [row.params[name] for row in rows]
        known[f"at {name}"] = stored_unit(unit_of(name, verdict.param_units))
    return frame_of(columns, known)


def plot(verdict: Verdict, ax: "Axes | None") -> "Axes":
    """The signal and the standard that fare worst."""
    from simulator.output.plots.axes import one_axis
    from simulator.output.plots.compliance import draw_limits

    plain = verdict.as_dict()
    if not plain["checks"]:
        raise InputError("this verdict has no limits to draw; check against a standard")
    worst = max(plain["checks"], key=lambda check: check["usage"])
    return draw_limits(one_axis(ax), plain, worst)
