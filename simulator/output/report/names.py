"""Readable names for probes, buses, parts and parameters: the author's, or else plain words."""

import re
from collections import Counter
from collections.abc import Iterable, Mapping, Sequence

from simulator.circuit.circuit import Circuit
from simulator.circuit.elements import GROUND
from simulator.errors import listed
from simulator.notation.names import name_key
from simulator.output.report.nameplates import kind_name
from simulator.output.tables.table import quantity, setting
from simulator.studies.report.plant import SUBCIRCUIT, Bus, Plant, is_own, kind_of, own_instances

_PROBE = re.compile(r"([vi])\(([^(),]+)(?:,([^(),]+))?\)")
_LEAST_WORD = 3  # letters: a shorter name, as the t of Xt, is a tag and not a word


class Names:
    """Of one circuit, or of a record if there is none. `given` are the author's own.

    Parts and buses are numbered among those of the `others` too, so that one name means the same in
    every case.
    """

    def __init__(
        self,
        given: Mapping[str, str],
        circuit: Circuit | None = None,
        plant: Plant | None = None,
        others: Sequence[tuple[Circuit, Plant]] = (),
    ) -> None:
        self.given = {name_key(key): name for key, name in given.items()}
        self._circuit = circuit
        self._plant = plant or Plant([], [], [])
        own = own_instances(circuit) if circuit else []
        self._instances = {instance.name.lower(): instance for instance in own}
        elements = circuit.elements if circuit else ()
        self._loose = {e.name.lower(): e for e in elements if is_own(e.name)}
        # Where a parameter and a node are both called p, the name is the parameter's.
        params = circuit.params if circuit else {}
        self._of_nodes = {key: name for key, name in self.given.items() if key not in params}
        parts = (*own, *(part for other, _ in others for part in own_instances(other)))
        self._kinds = Counter(kind for _, kind in {(x.name.lower(), kind_of(x)) for x in parts})
        buses = (*(bus for _, other in others for bus in other.buses), *self._plant.buses)
        self._buses = list(dict.fromkeys((bus.level, frozenset(bus.nodes)) for bus in buses))

    def part(self, name: str) -> str:
        """Xfan is "Fan", Xt1 is "Transformer T1", and a plant's one Xt is "Transformer"."""
        if (key := name_key(name)) in self.given or key not in self._instances:
            return self.given.get(key, name)
        instance = self._instances[key]
        kind, stem = kind_of(instance), instance.name[1:].strip("_").replace("_", " ")
        if len(re.sub(r"[^\w]|\d", "", stem)) >= _LEAST_WORD:
            return capitalised(stem)
        if kind == SUBCIRCUIT:
            return instance.name
        tag = f" {stem.upper()}" if self._kinds[kind] > 1 else ""
        return capitalised(kind_name(kind, instance)) + tag

    def bus(self, bus: Bus) -> str:
        """By the name of any of its nodes, or else by its voltage."""
        if own := [self._of_nodes[node] for node in bus.nodes if node in self._of_nodes]:
            return own[0]
        alike = [nodes for level, nodes in self._buses if level == bus.level]
        name = f"{quantity(bus.level, 'V', 4, trim=True)} bus" if bus.level else "Bus"
        return name if len(alike) == 1 else f"{name} {alike.index(frozenset(bus.nodes)) + 1}"

    def known_place(self, nodes: Sequence[str]) -> str:
        """The name of the bus of these nodes, or that of the first; empty if there is none."""
        if nodes and (bus := self._plant.bus_of(nodes[0])):
            return self.bus(bus)
        return self._of_nodes.get(nodes[0].lower(), "") if nodes else ""

    def place(self, nodes: Sequence[str]) -> str:
        """Of a scan. Two nodes are named themselves, since a bus has several such pairs."""
        known, own = self.known_place(nodes), f"nodes {listed(map(self._spelled, nodes))}"
        return (known if len(nodes) == 3 else f"{known} ({own})") if known else own

    def probes(self, probes: Iterable[str]) -> dict[str, str]:
        """A phase is named only where it tells two of these apart."""
        found = {probe: self._probe(probe) for probe in probes}
        counts = Counter(name for name, _ in found.values())
        named = {p: name + phase * (counts[name] > 1) for p, (name, phase) in found.items()}
        counts = Counter(named.values())
        return {p: name if counts[name] == 1 else f"{name}, {p}" for p, name in named.items()}

    def parameter(self, name: str) -> str:
        return self.given.get(name_key(name), name)

    def value(self, name: str, value: float) -> str:
        """Of a parameter, with its unit."""
        units = self._circuit.param_units if self._circuit else {}
        return setting(float(f"{value:.5g}"), units.get(name.lower(), ""))

    def settings(self, params: Mapping[str, float]) -> str:
        return ", ".join(f"{self.parameter(k)} = {self.value(k, v)}" for k, v in params.items())

    def _probe(self, probe: str) -> tuple[str, str]:
        """Its name, and the words for its phase."""
        key = name_key(probe)
        if key in self.given or key in self._instances:
            return self.part(probe), ""
        if key.startswith("-") and (key[1:] in self.given or _PROBE.fullmatch(key[1:])):
            name, phase = self._probe(unsigned := probe.strip()[1:])
            return (probe, "") if name == unsigned else (f"{name}, reversed", phase)
        if not (found := _PROBE.fullmatch(key)):
            return probe, ""
        owner, _, valve = found[2].partition(".")
        if valve.isdecimal() and self._kind(owner).startswith("BRIDGE") and not found[3]:
            return (
                f"Valve {valve} {'current' if found[1] == 'i' else 'voltage'}, {self.part(owner)}",
                "",
            )
        if found[1] == "i":
            part, _, pin = found[2].partition(".")
            if part in self._instances and pin in (p.name for p in self._instances[part].pins):
                return self._current(part, pin)
            if pin == "bload" and self._kind(part) == "DRIVE":  # as a DRIVE calls its load
                return f"{self.part(part)} DC load current", ""
            if not pin and part in self._loose:
                return f"{self.part(self._loose[part].name)} current", ""
            return probe, ""
        bus = self._plant.bus_of(found[2])
        if bus and found[3] in (None, GROUND):
            # Or the line voltage in the bus's own name would seem to be meant.
            kind = "voltage" if self._of_nodes.keys() & bus.nodes else "phase voltage"
            return f"{self.bus(bus)} {kind}", f", phase {'abc'[bus.nodes.index(found[2])]}"
        if bus and found[3] in bus.nodes:
            phases = ("abc"[bus.nodes.index(node)] for node in (found[2], found[3]))
            return f"{self.bus(bus)} line voltage", f", {' to '.join(phases)}"
        return self._across(found[2], found[3] or GROUND) or probe, ""

    def _across(self, plus: str, minus: str) -> str:
        """The name of a voltage that is on no bus."""
        if minus == GROUND and plus in self._of_nodes:
            return f"{self._of_nodes[plus]} voltage"
        drive = plus.removesuffix(".pos")
        if self._kind(drive) == "DRIVE" and minus == f"{drive}.neg":
            return f"{self.part(drive)} DC link voltage"
        for each in self._instances.values():
            ends = tuple(pin.node for pin in each.pins[-2:])
            if ends == (plus, minus) and kind_of(each) in ("BRIDGE", "BRIDGE1"):
                return f"{self.part(each.name)} DC voltage"
        across = (e for e in self._loose.values() if (e.plus, e.minus) == (plus, minus))
        return next((f"{self.part(element.name)} voltage" for element in across), "")

    def _current(self, part: str, pin: str) -> tuple[str, str]:
        name = self.part(part)
        if self._instances[part].block == "XFMR" and pin[0] in "abc":
            side = {"1": "primary", "2": "secondary", "3": "tertiary"}[pin[1]]
            return f"{name} {side} current", f", phase {pin[0]}"
        if pin in ("a", "b", "c"):
            return f"{name} current", f", phase {pin}"
        return f"{name} current at pin {pin}", ""

    def _kind(self, key: str) -> str:
        return kind_of(self._instances[key]) if key in self._instances else ""

    def _spelled(self, node: str) -> str:
        return self._circuit.node_spellings.get(node, node) if self._circuit else node


def capitalised(text: str) -> str:
    return text[:1].upper() + text[1:]
