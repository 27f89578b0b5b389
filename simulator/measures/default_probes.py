"""What to probe when the user names nothing: the file's own choice, else a useful few."""

from collections import defaultdict

from simulator.circuit.circuit import Circuit
from simulator.circuit.elements import (
    GROUND,
    CurrentSource,
    Element,
    Resistor,
    Source,
    Switch,
    Thyristor,
    Valve,
    VoltageSource,
)
from simulator.circuit.formulas import branches, sensed_by_part
from simulator.circuit.linearised import linearised
from simulator.circuit.signals import VaryingResistor
from simulator.circuit.sources import Sine
from simulator.errors import InputError
from simulator.measures.rectifier_output import LEAKAGE_OHMS, rectifier_output
from simulator.results.probes import expression_of

_OUTPUT_NODES = ("out", "vout", "output", "vo", "load", "vload")


def default_probes(circuit: Circuit) -> tuple[tuple[str, ...], list[str]]:
    """The probes, and a warning for each one of the file's that is left out."""
    probes, warnings = _of_the_file(circuit)
    if not probes:
        probes = [*_supply_and_load(circuit), *filter(None, [_output(circuit)])]
    return tuple(dict.fromkeys(probes)), warnings


def added_probe(circuit: Circuit) -> str | None:
    """The default probe that release 0.1.0 did not have. It is last, so that no column moves."""
    output = None if _of_the_file(circuit)[0] else _output(circuit)
    return None if output in _supply_and_load(circuit) else output


def _of_the_file(circuit: Circuit) -> tuple[list[str], list[str]]:
    asked = circuit.probes or [card.probe for card in circuit.comparisons]
    probes = []
    warnings = []
    for probe in dict.fromkeys(asked):
        try:
            expression_of(circuit, probe)
        except InputError as error:
            warnings.append(f"the file's probe {probe} is left out: {error}")
        else:
            probes.append(probe)
    return probes, warnings


def _supply_and_load(circuit: Circuit) -> list[str]:
    probes = _supply(circuit)
    if load := _load(circuit, _alternating(circuit)):
        probes += [_voltage(circuit, load.plus, load.minus), f"i({load.name})"]
    return probes


def _output(circuit: Circuit) -> str | None:
    """The rectifier's output, unless that is the load's voltage."""
    alternating = _alternating(circuit)
    load = _load(circuit, alternating)
    rails = rectifier_output(circuit, load, alternating)
    if not rails or "#" in "".join(rails) or (load and {load.plus, load.minus} == {*rails}):
        return None
    return _voltage(circuit, *rails)


def _supply(circuit: Circuit) -> list[str]:
    """The supply's current, and the voltage of a grid's bus."""
    for grid in circuit.instances:
        if grid.block == "GRID":
            return [f"i({grid.name}.a)", _voltage(circuit, grid.pins[0].node, grid.pins[3].node)]
    gates = {e.control for e in circuit.elements if isinstance(e, Switch | Thyristor)}
    sources = [e for e in _named(circuit) if isinstance(e, VoltageSource)]
    if not sources:
        return []
    alternating = _alternating(circuit)
    sensing = sensed_by_part(circuit.elements)
    supply = min(
        sources,
        key=lambda e: ((e.plus, e.minus) in gates, e.name not in alternating, e.name in sensing),
    )
    return [f"i({supply.name})"]


def _load(circuit: Circuit, alternating: set[str]) -> Element | None:
    """The element that most looks like the load."""
    on_node = defaultdict(list)
    for element in branches(circuit.elements):
        on_node[element.plus].append(element)
        on_node[element.minus].append(element)
    capacitors = [e for e in circuit.elements if e.state_variable == "voltage"]
    smoothed = {frozenset((e.plus, e.minus)) for e in capacitors}
    sensed = sensed_by_part(circuit.elements)
    sources = {e.name for e in circuit.elements if isinstance(e, Source)} - sensed.keys()

    def likeness(element: Element) -> tuple[bool, ...]:
        name = element.name.lower()
        nodes = (element.plus, element.minus)
        beside = [e for node in nodes if len(on_node[node]) == 2 for e in on_node[node]]
        # A voltage that follows its own current, as a cell's does, and not a meter's reading.
        is_cell = any(e.name in sensed.get(element.name, ()) for e in (element, *beside))
        in_snubber = any(e.state_variable == "voltage" for e in beside)
        in_supply = any(e.name in (alternating or sources) for e in beside)
        in_control = not is_cell and any(
            isinstance(e, VoltageSource) and e.name in sensed for e in beside
        )
        return (
            isinstance(element, Resistor | VaryingResistor | CurrentSource)
            or (is_cell and isinstance(element, VoltageSource)),
            name == "rl" or "load" in name,
            "." not in name,
            frozenset(nodes) in smoothed,
            not in_snubber and not in_supply and not in_control,
            any(node.lstrip("/") in _OUTPUT_NODES for node in nodes),
            not (isinstance(element, Resistor) and element.ohms >= LEAKAGE_OHMS),
            not isinstance(element, Valve),
        )

    # Of equals the last is taken: a netlist usually runs from the supply to the load.
    return max(reversed(_named(circuit)), key=likeness, default=None)


def _named(circuit: Circuit) -> list[Element]:
    """The elements that a user can name, on nodes that a user can name."""
    wired = (e for e in circuit.elements if (e.plus, e.minus) != (GROUND, GROUND))
    return [e for e in wired if "#" not in e.name + e.plus + e.minus]


def _alternating(circuit: Circuit) -> set[str]:
    """The names of the sources that have a sine."""
    sources = (e for e in linearised(circuit.elements, started=True) if isinstance(e, Source))
    return {e.name for e in sources if any(isinstance(shape, Sine) for shape in e.shapes)}


def _voltage(circuit: Circuit, plus: str, minus: str) -> str:
    nodes = [node for node in (plus, minus) if node != GROUND] or [GROUND]
    return f"v({','.join(circuit.node_spellings.get(node, node) for node in nodes)})"
