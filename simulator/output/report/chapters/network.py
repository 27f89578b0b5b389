"""The impedance of the buses, and the duty of the equipment on them."""

from collections.abc import Iterator

from matplotlib.figure import Figure

from simulator.output.plots.scan import plot_scan
from simulator.output.plots.style import new_figure
from simulator.output.report.section import Chart, Part
from simulator.output.report.wording import Cases, Shown
from simulator.output.tables.duty import duty_tables
from simulator.output.tables.table import Cell, Table, decimal, quantity
from simulator.studies.report.point import MOST_PIECES
from simulator.studies.scan.result import Resonance, Scan

_SCAN_INCHES = 3.6


def impedance(cases: Cases) -> Iterator[Part]:
    """A chart for each bus, with a curve for each case."""
    buses: dict[tuple[str, ...], list[tuple[Shown, Scan]]] = {}
    for case, finding in cases:
        for scan in finding.scans:
            buses.setdefault(scan.at, []).append((case, scan))
    if buses:
        yield (
            "A harmonic current raises a voltage in proportion to the impedance at its frequency. "
            "A peak near a harmonic that the converters make therefore magnifies it."
        )
    for nodes, curves in buses.items():
        place = curves[0][0].names.place(nodes)
        kind = "per phase at" if len(nodes) == 3 else "between"
        yield Chart(_figure(curves), f"Impedance {kind} {place}")
        several = len(cases) > 1
        rows = [
            [*[case.name] * several, *cells]
            for case, scan in curves
            for cells in list(map(_cells, scan.resonances)) or [[None, None, None, "none found"]]
        ]
        columns = [*["case"] * several, "frequency", "order", "impedance", "near harmonic"]
        assumed = dict.fromkeys(line for _, scan in curves for line in scan.assumptions)
        yield Table(columns, rows, f"Resonances at {place}", [" ".join(assumed)])


def _figure(curves: list[tuple[Shown, Scan]]) -> Figure:
    labels = [case.name for case, _ in curves]
    with new_figure(_SCAN_INCHES) as figure:
        scans = [scan for _, scan in curves]
        plot_scan(scans, figure.add_subplot(), labels=labels if all(labels) else None).set_title("")
    return figure


def _cells(peak: Resonance) -> list[Cell]:
    ohms = quantity(peak.ohms, "Ω", 3) if peak.ohms < float("inf") else "infinite"
    near = ", ".join(map(str, peak.near)) or "none"
    return [decimal(peak.frequency, 1, "Hz"), decimal(peak.order, 2), ohms, near]


def duty(cases: Cases) -> Iterator[Part]:
    named = {
        case.name: [item | {"name": case.labels[item["name"]]} for item in finding.duty]
        for case, finding in cases
    }
    yield from duty_tables(named, is_worst=any(finding.sweep for _, finding in cases))
    kinds = [item["kind"] for item in cases[0][1].duty]
    if max(map(kinds.count, kinds), default=0) >= MOST_PIECES:
        yield f"Of more than {MOST_PIECES} of a kind, the later ones are left out."
