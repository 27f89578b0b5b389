"""The plant: its one-line diagram, and its equipment by nameplate."""

import math
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace

from simulator.circuit.elements import (
    Capacitor,
    Diode,
    Element,
    Inductor,
    Resistor,
    Source,
    Switch,
    Thyristor,
    VoltageSource,
)
from simulator.circuit.sources import Dc, Shape, Sine
from simulator.errors import listed
from simulator.output.plots.one_line import Captions, one_line_figure
from simulator.output.report.nameplates import ASSUMED, is_equipment, kind_name, nameplate
from simulator.output.report.section import Chart, Part
from simulator.output.report.wording import Cases, Shown
from simulator.output.tables.table import Table, quantity
from simulator.studies.compliance.equipment import BANKS
from simulator.studies.report import plant
from simulator.studies.report.findings import Finding

_MOST_LISTED = 400
_MOST_ELEMENTS = 24
_VALVES: dict[type, str] = {Diode: "diode", Thyristor: "thyristor", Switch: "switch"}
_COLUMNS = ("equipment", "in the netlist", "kind", "connected to", "nameplate")

Outline = tuple[tuple[str, ...], str, tuple[plant.Nodes, ...]]
"""A part's names, kind and ports."""

Line = tuple[str, str, str, str, str]


def parts(cases: Cases) -> Iterator[Part]:
    """Of the first case in full. Of the others, what differs from it."""
    yield from _diagrams(cases)
    (first, own), *others = ((case, _lines(case, finding)) for case, finding in cases)
    notes = [f"The first {_MOST_LISTED} of {len(own):,}."] * (len(own) > _MOST_LISTED)
    if sweep := cases[0][1].sweep:
        varied = listed(map(first.names.parameter, sweep.points.names))
        notes.append(f"The operating points differ from these values in {varied}.")
    if (loose := sum(plant.is_own(e.name) for e in cases[0][1].circuit.elements)) > _MOST_ELEMENTS:
        notes.append(f"The netlist's {loose:,} single elements are not listed.")
    if any(ASSUMED in line[-1] for _, lines in ((first, own), *others) for line in lines.values()):
        notes.append(f"A value with {ASSUMED} is not from the nameplate, but assumed.")
    if not own:
        yield from notes
    else:
        rows = list(own.values())[:_MOST_LISTED]
        yield Table(_COLUMNS, rows, first.titled("Equipment"), notes)
    changes = [[case.name, *change] for case, lines in others for change in _changes(own, lines)]
    if changes:
        columns = ["case", "equipment", "change", "nameplate"]
        yield Table(columns, changes[:_MOST_LISTED], f"What differs from {first.name}", keys=2)


def _diagrams(cases: Cases) -> Iterator[Chart]:
    """A case needs none of its own if it lacks some parts of another, and has no more."""
    outlines = [{feeder.part[:3] for feeder in finding.plant.feeders()} for _, finding in cases]
    for number, (case, finding) in enumerate(cases):
        own = outlines[number]
        if len(own) < 2 or own in outlines[:number] or any(own < other for other in outlines):
            continue
        lacking = {
            part: [
                each.name for (each, _), other in zip(cases, outlines, strict=True) if part in other
            ]
            for part in own
            if any(other < own and part not in other for other in outlines)
        }
        chart = _diagram(case, finding, lacking)
        alike = [
            each.name for (each, _), other in zip(cases, outlines, strict=True) if other == own
        ]
        if alike[1:]:
            chart = replace(
                chart, caption=f"{chart.caption}. The layout is the same in {listed(alike[1:])}"
            )
        yield chart


def _diagram(case: Shown, finding: Finding, only_in: Mapping[Outline, list[str]]) -> Chart:
    def words(part: plant.Part) -> list[str]:
        name = ", ".join(map(case.names.part, part.names))
        plate = nameplate(part.instance, brief=True) if part.instance else []
        is_boxed = part.kind in (*BANKS, "DRIVE", "BRIDGE", "FAULT", "BREAKER")
        kind = kind_name(part.kind, part.instance)
        cases = [f"only in “{listed(only_in[part[:3]], 2)}”"] if part[:3] in only_in else []
        return [name, *[kind] * (is_boxed and kind not in name.lower()), *plate, *cases]

    checks = case.verdict["checks"] if case.verdict else ()
    buses = (finding.plant.bus_of(check["bus"][0]) for check in checks if check["bus"])
    marked = {bus: "limits checked here" for bus in buses if bus}
    figure = one_line_figure(finding.plant, Captions(words, case.names.bus, marked))
    caption = case.titled("One-line diagram")
    controls = {each.name for each in finding.circuit.instances if not is_equipment(each)}
    if undrawn := [name for name in finding.plant.undrawn if name not in controls]:
        caption += f". Not drawn: {listed(map(case.names.part, undrawn))}"
    return Chart(figure, caption)


def _lines(case: Shown, finding: Finding) -> dict[str, Line]:
    """By the name in the netlist, in lower case."""
    places = {
        name: [case.names.bus(bus) for bus in (*home, *feeder.buses, *feeder.joins)]
        for home, feeders in (
            ((), finding.plant.supplies),
            *(((bus,), bus.feeders) for bus in finding.plant.buses),
        )
        for feeder in feeders
        for name in feeder.part.names
    }
    lines = {}
    for each in plant.own_instances(finding.circuit):
        if is_equipment(each) and not plant.is_left_out(each):
            kind = kind_name(plant.kind_of(each), each)
            where = " – ".join(places.get(each.name, ()))
            plate = ", ".join(nameplate(each))
            lines[each.name.lower()] = case.names.part(each.name), each.name, kind, where, plate
    loose = [(e, _rated(e)) for e in finding.circuit.elements if plant.is_own(e.name)]
    for element, (kind, value) in loose if len(loose) <= _MOST_ELEMENTS else ():
        where = " – ".join(places.get(element.name, ()))
        lines[element.name.lower()] = (
            case.names.part(element.name),
            element.name,
            kind,
            where,
            value,
        )
    return lines


def _rated(element: Element) -> tuple[str, str]:
    """The kind and the value of an element. What has no single value is left to the netlist."""
    if isinstance(element, Resistor):
        return kind_name("R"), quantity(element.ohms, "Ω", trim=True)
    if isinstance(element, Inductor):
        return kind_name("L"), quantity(element.henries, "H", trim=True)
    if isinstance(element, Capacitor):
        return kind_name("C"), quantity(element.farads, "F", trim=True)
    if isinstance(element, Source) and not element.controls:
        kind, unit = ("voltage", "V") if isinstance(element, VoltageSource) else ("current", "A")
        return f"{kind} source", _strength(element.shapes, unit)
    return _VALVES.get(type(element), "element"), ""


def _strength(shapes: Sequence[Shape], unit: str) -> str:
    match shapes:
        case [Dc(value)]:
            return f"{quantity(value, unit, trim=True)} DC"
        case [Sine(offset=0, damping=0) as sine]:
            rms = quantity(abs(sine.amplitude) / math.sqrt(2), unit, 4, trim=True)
            return f"{rms} rms, {quantity(sine.frequency, 'Hz', trim=True)}"
    return ""


def _changes(before: dict[str, Line], after: dict[str, Line]) -> Iterator[list[str]]:
    for key, (name, _, *rest) in after.items():
        if key not in before:
            yield [name, "added", ", ".join(filter(None, rest))]
        elif rest[1] != before[key][3]:
            yield [name, "moved", ", ".join(filter(None, rest[1:]))]
        elif rest[-1] != before[key][-1]:
            yield [name, "changed", rest[-1]]
    yield from ([line[0], "removed", ""] for key, line in before.items() if key not in after)
