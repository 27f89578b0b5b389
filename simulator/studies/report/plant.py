"""A circuit as an engineer sees it on one line: buses, and the parts that join them."""

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import NamedTuple

from simulator.circuit.circuit import Circuit, Instance
from simulator.circuit.elements import GROUND, Capacitor, Inductor, Resistor, VoltageSource
from simulator.studies.compliance.equipment import BANKS

Nodes = tuple[str, ...]

SOURCES = ("GRID", "GENERATOR")
SUBCIRCUIT = "SUBCIRCUIT"
_IN_LINE = ("CABLE", "REACTOR", "BREAKER")
_AT_A_BUS = (*SOURCES, *BANKS, "BRIDGE", "DRIVE", "MOTOR", "LOAD", "FAULT")
_LOOSE = {Resistor: "R", Inductor: "L", Capacitor: "C", VoltageSource: "V"}
_DEEPEST = 40  # buses behind each other


class Part(NamedTuple):
    """A block, a piece of equipment, a subcircuit, or three like elements, one in each phase.

    `kind` is that of the block or the equipment, `SUBCIRCUIT`, or the elements' letter. `ports` are
    its three-phase terminals, and `levels` their rated voltages (V), where it has such.
    """

    names: tuple[str, ...]
    kind: str
    ports: tuple[Nodes, ...]
    levels: tuple[float | None, ...] = ()
    instance: Instance | None = None


@dataclass(eq=False)
class Bus:
    """`level` is its nominal voltage (V rms, line to line)."""

    nodes: Nodes
    level: float | None
    feeders: list["Feeder"] = field(default_factory=list)


class Feeder(NamedTuple):
    """A part on a bus, the `buses` that it feeds, and those that it `joins` to close a ring."""

    part: Part
    buses: tuple[Bus, ...] = ()
    joins: tuple[Bus, ...] = ()


class Plant(NamedTuple):
    """A tree under each of the `supplies`. What has no place in those is `undrawn`."""

    supplies: list[Feeder]
    buses: list[Bus]
    undrawn: list[str]

    def bus_of(self, node: str) -> Bus | None:
        return next((bus for bus in self.buses if node.lower() in bus.nodes), None)

    def feeders(self) -> list[Feeder]:
        return [*self.supplies, *(feeder for bus in self.buses for feeder in bus.feeders)]


def kind_of(instance: Instance) -> str:
    return instance.block or instance.equipment or SUBCIRCUIT


def is_own(name: str) -> bool:
    """Whether the netlist has this part itself: not inside another, nor in a formula."""
    return "." not in name and "#" not in name


def own_instances(circuit: Circuit) -> list[Instance]:
    return [instance for instance in circuit.instances if is_own(instance.name)]


def is_left_out(instance: Instance) -> bool:
    """A power of 0 leaves a piece of equipment out."""
    return bool(instance.equipment) and 0 in map(instance.parameters.get, "pq")


def present_instances(circuit: Circuit) -> list[Instance]:
    """Also those in a user's subcircuits, but not those that make up a piece of equipment."""
    wholes = {each.name for each in circuit.instances if each.equipment}
    return [
        each
        for each in circuit.instances
        if each.name.rpartition(".")[0] not in wholes and not is_left_out(each)
    ]


def plant_of(circuit: Circuit) -> Plant:
    """It has no supplies if the circuit has no three-phase source among its blocks."""
    return _Walk(circuit).plant()


class _Branch(NamedTuple):
    """An element or a subcircuit with two ends."""

    name: str
    kind: str
    ends: Nodes

    def beyond(self, node: str) -> str:
        return self.ends[self.ends[0] == node]


class _Walk:
    """Goes out from each supply, bus by bus, so that a ring is cut at its far side."""

    def __init__(self, circuit: Circuit) -> None:
        instances = [each for each in own_instances(circuit) if not is_left_out(each)]
        self._parts = [part for each in instances if (part := _part(each))]
        branches = [*_elements(circuit), *_two_pin(instances)]
        own = (e.name for e in circuit.elements if is_own(e.name))
        self._unplaced = dict.fromkeys([*(each.name for each in instances), *own])
        self._buses: dict[frozenset[str], Bus] = {}
        self._parts_at: dict[frozenset[str], list[Part]] = defaultdict(list)
        self._branches_at: dict[str, list[_Branch]] = defaultdict(list)
        for part in self._parts:
            for port in part.ports:
                self._parts_at[frozenset(port)].append(part)
        for branch in branches:
            for node in branch.ends:
                self._branches_at[node].append(branch)
        self._known = {
            frozenset(port)
            for part in self._parts
            if part.kind != SUBCIRCUIT
            for port in part.ports
        }

    def plant(self) -> Plant:
        supplies = []
        for kind in SOURCES:
            for source in (part for part in self._parts if part.kind == kind):
                if self._take(source):
                    supplies.append(self._feeder(source, None))
                    self._spread(supplies[-1].buses)
        return Plant(supplies, list(self._buses.values()), list(self._unplaced))

    def _take(self, part: Part) -> bool:
        """Whether it had no place yet."""
        is_free = all(name in self._unplaced for name in part.names)
        for name in part.names if is_free else ():
            del self._unplaced[name]
        return is_free

    def _spread(self, buses: tuple[Bus, ...]) -> None:
        for _ in range(_DEEPEST):
            for bus in buses:
                for part in (*self._parts_at[frozenset(bus.nodes)], *self._in_each_phase(bus)):
                    if self._take(part):
                        bus.feeders.append(self._feeder(part, bus))
            buses = tuple(fed for bus in buses for feeder in bus.feeders for fed in feeder.buses)

    def _feeder(self, part: Part, home: Bus | None) -> Feeder:
        fed, joined = [], []
        for port, rated in zip(part.ports, part.levels or [None] * len(part.ports), strict=True):
            key = frozenset(port)
            if home and key == frozenset(home.nodes):
                continue
            if key in self._buses:
                joined.append(self._buses[key])
            elif part.kind != SUBCIRCUIT or key in self._known:
                passed = home.level if home and part.kind != SUBCIRCUIT else None
                fed.append(self._buses.setdefault(key, Bus(port, rated or passed)))
        return Feeder(part, tuple(fed), tuple(joined))

    def _in_each_phase(self, bus: Bus) -> Iterator[Part]:
        """Three like branches: in star, in delta, or on the way to another bus."""
        by_kind: dict[str, list[list[_Branch]]] = defaultdict(lambda: [[], [], []])
        for phase, node in enumerate(bus.nodes):
            for branch in self._branches_at[node]:
                if branch.name in self._unplaced:
                    by_kind[branch.kind][phase].append(branch)
        for kind, phases in by_kind.items():
            delta = {b.name: b for own in phases for b in own if {*b.ends} <= {*bus.nodes}}
            if len({frozenset(branch.ends) for branch in delta.values()}) == len(delta) == 3:
                yield Part(tuple(delta), kind, (bus.nodes,))
            others = [[branch for branch in own if branch.name not in delta] for own in phases]
            if len({len(own) for own in others}) > 1:
                continue  # which of them belong together is not known
            for three in zip(*others, strict=True):
                far = tuple(b.beyond(node) for b, node in zip(three, bus.nodes, strict=True))
                names = tuple(branch.name for branch in three)
                if len(set(far)) == 1:
                    yield Part(names, kind, (bus.nodes,))
                elif len(set(far)) == 3 and GROUND not in far:
                    self._known.add(frozenset(far))
                    yield Part(names, kind, (bus.nodes, far))


def _part(instance: Instance) -> Part | None:
    kind = kind_of(instance)
    nodes = tuple(pin.node for pin in instance.pins)
    plate = instance.parameters
    ports: tuple[Nodes, ...] = ()
    levels: tuple[float | None, ...] = ()
    if kind == "XFMR":
        on = {pin.name: pin.node for pin in instance.pins}
        sides = [side for side in "123" if f"a{side}" in on]
        ports = tuple(tuple(on[phase + side] for phase in "abc") for side in sides)
        levels = tuple(float(plate[f"v{side}"]) for side in sides)
    elif kind in _AT_A_BUS:
        ports = (nodes[:3],)
        levels = (float(plate["vll"]),) if kind in SOURCES else ()
    elif kind in _IN_LINE or kind == SUBCIRCUIT:
        ports = tuple(nodes[first : first + 3] for first in range(0, len(nodes) - 2, 3))
    return Part((instance.name,), kind, ports, levels, instance) if ports else None


def _elements(circuit: Circuit) -> Iterator[_Branch]:
    for element in circuit.elements:
        if type(element) in _LOOSE and is_own(element.name):
            yield _Branch(element.name, _LOOSE[type(element)], (element.plus, element.minus))


def _two_pin(instances: list[Instance]) -> Iterator[_Branch]:
    for instance in instances:
        if len(instance.pins) == 2:
            yield _Branch(instance.name, kind_of(instance), tuple(p.node for p in instance.pins))
