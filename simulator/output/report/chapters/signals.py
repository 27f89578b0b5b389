"""Waveforms, powers, harmonics and valves."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from typing import TypeVar

from simulator.circuit.elements import Valve
from simulator.errors import listed
from simulator.measures.bridges import BridgeAngles
from simulator.measures.measurement import Signal
from simulator.measures.power import Power
from simulator.measures.stresses import Stresses
from simulator.output.plots.run import conduction_figure, probes_figure
from simulator.output.report.section import Chart, Part
from simulator.output.report.wording import Cases, Shown, own_points
from simulator.output.tables import summary
from simulator.output.tables.stresses import stress_tables
from simulator.output.tables.table import Table
from simulator.studies.report.findings import Finding
from simulator.studies.report.plant import is_left_out

MOST_PLOTTED = 48
_PROBES_A_FIGURE = 4
_FEW_VALVES = 8  # of more, the conduction is drawn for the first case alone
_HARMONIC_COLUMNS = ("order", "frequency", "rms", "share", "phase")
_Item = TypeVar("_Item")


def levels(cases: Cases) -> Iterator[Table]:
    """With the cases of each probe under each other."""
    tables = [summary.levels_table(f.shown.signals, names=case.labels) for case, f in cases]
    for table in _together(cases, [[replace(table, title="Levels")] for table in tables]):
        yield replace(
            table,
            columns=[heading.replace("ripple p-p", "peak to peak") for heading in table.columns],
            notes=[
                *table.notes,
                *thd_note(cases[0][1].shown.signals),
                *own_points(cases, "The levels"),
            ],
        )


def thd_note(signals: Mapping[str, Signal]) -> Iterator[str]:
    if counts := {len(s.spectrum.orders) for s in signals.values() if s.spectrum.thd is not None}:
        yield f"THD counts to order {min(counts)}."


def waveforms(cases: Cases, degrees: bool) -> Iterator[Part]:
    yield from _together(cases, [[summary.cards_table(f.measurement.readings)] for _, f in cases])
    for case, finding in cases:
        probes = list(finding.shown.signals)
        for first in range(0, min(len(probes), MOST_PLOTTED), _PROBES_A_FIGURE):
            some = probes[first : first + _PROBES_A_FIGURE]
            caption = case.titled(
                f"Waveforms and spectra of {listed(case.labels[p] for p in some)}"
            )
            yield Chart(
                probes_figure(finding.shown, some, names=case.labels, degrees=degrees), caption
            )
        if len(probes) > MOST_PLOTTED:
            yield f"The first {MOST_PLOTTED} of the {len(probes)} probes are drawn."


def powers(cases: Cases) -> Iterator[Table]:
    """Of the supplies, and the angles of the bridges that the netlist has itself."""
    own = [
        Stresses(_named(case, f.stresses.power), _named(case, _bridges(f, inner=False)), {}, {})
        for case, f in cases
    ]
    yield from _together(cases, list(map(stress_tables, own)))


def _bridges(finding: Finding, *, inner: bool) -> dict[str, BridgeAngles]:
    return {name: x for name, x in finding.stresses.bridges.items() if ("." in name) == inner}


def harmonics(case: Shown, signals: Mapping[str, Signal]) -> Iterator[Part]:
    for probe, signal in signals.items():
        orders = len(signal.spectrum.orders)
        if rows := summary.harmonic_rows(signal.spectrum, orders):
            note = f"{probe}, up to order {orders}. Negligible orders are left out."
            yield Table(_HARMONIC_COLUMNS, rows, case.titled(case.labels[probe]), [note])


def valves(cases: Cases, degrees: bool) -> Iterator[Part]:
    """And the loads' powers, and the angles of the bridges inside them."""
    loads = [
        Stresses({}, _bridges(f, inner=True), {}, _named(case, _present(f))) for case, f in cases
    ]
    yield from _together(cases, list(map(stress_tables, loads)))
    for case, finding in cases:
        for table in stress_tables(Stresses({}, {}, finding.stresses.valves, {})):
            drives = (x for x in finding.circuit.instances if x.equipment == "DRIVE")
            is_lumped = any(drive.parameters["count"] != 1 for drive in drives)
            notes = ["The valves of several like drives carry the current of them all."] * is_lumped
            yield replace(table, title=case.titled(table.title), notes=[*table.notes, *notes])
    for number, (case, finding) in enumerate(cases):
        count = sum(isinstance(element, Valve) for element in finding.circuit.elements)
        if count and (number == 0 or count <= _FEW_VALVES):
            figure = conduction_figure(finding.measurement, degrees=degrees)
            yield Chart(figure, case.titled("When each valve conducts"))


def _present(finding: Finding) -> dict[str, Power]:
    absent = {each.name for each in finding.circuit.instances if is_left_out(each)}
    return {name: power for name, power in finding.stresses.loads.items() if name not in absent}


def _named(case: Shown, items: Mapping[str, _Item]) -> dict[str, _Item]:
    return dict(zip(case.names.probes(items).values(), items.values(), strict=True))


def _together(cases: Cases, tables: Sequence[Sequence[Table]]) -> Iterator[Table]:
    """The like tables of all cases as one, with a column for the case after the first."""
    alike: dict[tuple[str, ...], list[tuple[str, Table]]] = {}
    for (case, _), own in zip(cases, tables, strict=True):
        for table in (table for table in own if table.rows):
            alike.setdefault((table.title, *table.columns), []).append((case.name, table))
    for group in alike.values():
        first = group[0][1]
        if len(cases) == 1:
            yield first
            continue
        rows = [[row[0], name, *row[1:]] for name, table in group for row in table.rows]
        places = {key: place for place, key in enumerate(dict.fromkeys(row[0] for row in rows))}
        notes = [f"{name}: {note}" for name, table in group for note in table.notes]
        columns = [first.columns[0], "case", *first.columns[1:]]
        yield Table(
            columns, sorted(rows, key=lambda row: places[row[0]]), first.title, notes, keys=2
        )
