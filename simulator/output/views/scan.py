"""A scan, or a family of them."""

from typing import TYPE_CHECKING

import numpy as np

from simulator.output.frames import frame_of, stored_unit
from simulator.output.tables import scan as tables
from simulator.output.tables.table import Table, unit_of
from simulator.studies.scan.result import Scan, Scans

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from pandas import DataFrame


_COLUMNS = (
    ("frequency", "frequencies", "Hz"),
    ("ohms", "ohms", "Ω"),
    ("phase_deg", "phase_deg", "°"),
)


def parts(found: Scan | Scans) -> list[Table | str]:
    if not (scans := _family(found)):
        return ["There are no scans."]
    first = scans[0]
    is_family = first.params and isinstance(found, Scans)
    shown = [tables.family_table(scans)] if is_family else tables.scan_tables(first)
    assumed = dict.fromkeys(line for scan in scans for line in scan.assumptions)
    return [
        "\n".join(filter(None, [first.title, tables.heading(first)])),
        *shown,
        "\n".join(assumed),
    ]


def frame(found: Scan | Scans) -> "DataFrame":
    scans = _family(found)
    counts = [len(scan.frequencies) for scan in scans]
    names = scans[0].params if scans else ()
    columns = {name: np.repeat([scan.params[name] for scan in scans], counts) for name in names}
    units = {name: stored_unit(unit_of(name, scans[0].units)) for name in names}
    for name, source, unit in _COLUMNS:
        name = f"scan {name}" if name in columns else name  # a parameter has that name
        columns[name] = np.concatenate([[], *(getattr(scan, source) for scan in scans)])
        units[name] = unit
    return frame_of(columns, units)


def plot(found: Scan | Scans, ax: "Axes | None") -> "Axes":
    from simulator.output.plots.scan import plot_scan

    return plot_scan(found, ax)


def _family(found: Scan | Scans) -> list[Scan]:
    return [found] if isinstance(found, Scan) else found
