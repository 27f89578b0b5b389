"""An impedance scan, as tables."""

import math
from collections.abc import Iterator, Sequence

from simulator.errors import listed
from simulator.output.tables.table import Cell, Table, csv_line, decimal, quantity, setting, unit_of
from simulator.studies.scan.result import Resonance, Scan

_MOST_POINTS = 60
_PEAK_COLUMNS = ("frequency", "order", "impedance", "near order")


def heading(scan: Scan) -> str:
    """What was scanned."""
    if len(scan.at) == 2:
        return f"Impedance between {listed(scan.at)}"
    return f"Impedance per phase at {', '.join(scan.at)}"


def scan_tables(scan: Scan) -> Iterator[Table | str]:
    """The points if they are few, the resonances, and the marked orders."""
    rows: list[list[Cell]]
    if len(scan.frequencies) <= _MOST_POINTS:
        points = zip(scan.frequencies.tolist(), scan.ohms.tolist(), scan.phase_deg, strict=True)
        rows = [[_hertz(f, trim=True), _ohms(z), decimal(angle, 2, "°")] for f, z, angle in points]
        yield Table(["frequency", "impedance", "angle"], rows, "Points")
    if scan.resonances:
        yield Table(_PEAK_COLUMNS, [_cells(peak) for peak in scan.resonances], "Resonances")
    elif scan.frequencies.min() == scan.frequencies.max():
        yield "Resonances are sought between two frequencies, and there is only one."
    else:
        yield f"There is no resonance {_span(scan)}."
    if scan.minima:
        rows = [[_hertz(dip.frequency), _order(dip), _ohms(dip.ohms)] for dip in scan.minima]
        yield Table(_PEAK_COLUMNS[:3], rows, "Minima")
    if scan.orders:
        rows = [
            [
                mark.order,
                _hertz(mark.frequency, trim=True),
                _ohms(mark.ohms),
                listed(mark.bridges, 4),
            ]
            for mark in scan.orders
        ]
        yield Table(["order", "frequency", "impedance", "made by"], rows, "Marked orders")


def family_table(scans: Sequence[Scan]) -> Table:
    """A row for each resonance of each curve."""
    rows: list[list[Cell]] = [
        [*(setting(x, unit_of(name, scan.units)) for name, x in scan.params.items()), *cells]
        for scan in scans
        for cells in [_cells(peak) for peak in scan.resonances] or [[None, None, None, ""]]
    ]
    keys = scans[0].params
    return Table([*keys, *_PEAK_COLUMNS], rows, f"Resonances {_span(scans[0])}", keys=len(keys))


def scan_csv(scans: Sequence[Scan]) -> Iterator[str]:
    yield csv_line([*scans[0].params, "frequency", "ohms", "phase_deg"])
    for scan in scans:
        columns = scan.frequencies.tolist(), scan.ohms.tolist(), scan.phase_deg.tolist()
        for point in zip(*columns, strict=True):
            yield csv_line([*scan.params.values(), *point])


def _cells(peak: Resonance) -> list[Cell]:
    return [_hertz(peak.frequency), _order(peak), _ohms(peak.ohms), ", ".join(map(str, peak.near))]


def _span(scan: Scan) -> str:
    ends = (quantity(f, "Hz", trim=True) for f in (scan.frequencies.min(), scan.frequencies.max()))
    return "from {} to {}".format(*ends)


def _order(found: Resonance) -> str:
    return decimal(found.order, 3)


def _hertz(f: float, trim: bool = False) -> str:
    return quantity(f, "Hz", 6, trim=trim)


def _ohms(size: float) -> str:
    return quantity(size, "Ω") if math.isfinite(size) else "infinite"
