"""The impedance of the buses, and the duty of the equipment on them."""

import math
from collections.abc import Iterator

from matplotlib.figure import Figure

from simulator.errors import listed
from simulator.output.plots.scan import plot_scan
from simulator.output.plots.style import new_figure
from simulator.output.report.section import Chart, Part
from simulator.output.report.wording import Cases, Shown, ordinal, own_points
from simulator.output.tables.duty import duty_tables
from simulator.output.tables.table import Cell, Table, decimal, quantity
from simulator.studies.report.plant import own_instances
from simulator.studies.scan.result import Scan

_SCAN_INCHES = 3.6
_LEAST_MAGNIFIED = 1.5
_MAGNIFIED = (
    "A factor is the impedance at that order, over that of a bus with no resonance and with the "
    f"same R and L as at the fundamental. It is given for the converters' orders, from "
    f"{_LEAST_MAGNIFIED} up."
)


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
        yield from own_points(cases, "The impedances")
    for nodes, curves in buses.items():
        place = curves[0][0].names.place(nodes)
        kind = "per phase at" if len(nodes) == 3 else "at"
        yield Chart(_figure(curves), f"Impedance {kind} {place}")
        several = len(cases) > 1
        rows = [[*[case.name] * several, *cells] for case, scan in curves for cells in _rows(scan)]
        columns = [*["case"] * several, "frequency", "order", "impedance", "harmonics magnified"]
        assumed = dict.fromkeys(line for _, scan in curves for line in scan.assumptions)
        notes = [_MAGNIFIED, f"Assumptions: {' '.join(assumed)}"]
        yield Table(columns, rows, f"Resonances at {place}", notes)


def magnified(scan: Scan) -> dict[int, float]:
    """The converters' orders at which the impedance is raised, with the factor; the largest first.

    The factor is over the impedance of a bus that has the same R and L at every frequency.
    """
    first = complex(scan.impedance[0])  # A report's scans begin at the fundamental.
    plain = {x.order: abs(complex(first.real, x.order * first.imag)) for x in scan.orders}
    factors = {mark.order: mark.ohms / plain[mark.order] for mark in scan.orders if first}
    ranked = sorted(factors, key=lambda order: -factors[order])
    return {order: factors[order] for order in ranked if factors[order] >= _LEAST_MAGNIFIED}


def _rows(scan: Scan) -> Iterator[list[Cell]]:
    """Each magnified order stands beside the resonance that is nearest to it."""
    factors = magnified(scan) if scan.resonances else {}
    nearest = {n: min(scan.resonances, key=lambda x: abs((x.order or 0) - n)) for n in factors}
    for peak in scan.resonances:
        ohms = quantity(peak.ohms, "Ω", 3) if peak.ohms < math.inf else "infinite"
        own = [
            f"{ordinal(n)} × {factor:.1f}" for n, factor in factors.items() if nearest[n] is peak
        ]
        near = [f"close to the {ordinal(n)}" for n in peak.near if n not in factors]
        yield [
            decimal(peak.frequency, 1, "Hz"),
            decimal(peak.order, 2),
            ohms,
            ", ".join([*own, *near]) or "none",
        ]
    if not scan.resonances:
        yield [None, None, None, "no resonance"]


def _figure(curves: list[tuple[Shown, Scan]]) -> Figure:
    labels = [case.name for case, _ in curves]
    with new_figure(_SCAN_INCHES) as figure:
        scans = [scan for _, scan in curves]
        plot_scan(scans, figure.add_subplot(), labels=labels if all(labels) else None).set_title("")
    return figure


def duty(cases: Cases) -> Iterator[Part]:
    named = {
        case.name: [item | {"name": case.labels[item["name"]]} for item in finding.duty]
        for case, finding in cases
    }
    yield from duty_tables(named, is_worst=any(finding.sweep for _, finding in cases))
    three = [
        case.names.part(each.name)
        for case, finding in cases
        for each in own_instances(finding.circuit)
        if each.block == "XFMR" and "v3" in each.parameters
    ]
    if three and any(named.values()):
        names = listed(dict.fromkeys(three))
        yield f"No duty is given for a transformer with three windings: {names}."
