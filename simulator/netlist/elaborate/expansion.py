"""Writes out subcircuits and blocks, adding their primitives to the assembly."""

import contextlib
import itertools

from simulator.blocks import library
from simulator.blocks.bridge import alpha_node
from simulator.circuit.circuit import Instance, Pin
from simulator.circuit.elements import GROUND, Element
from simulator.circuit.signals import Signal
from simulator.errors import InputError
from simulator.netlist import limits
from simulator.netlist.behaviour import parts
from simulator.netlist.commands import initial
from simulator.netlist.devices.switches import bridge_model
from simulator.netlist.devices.table import DEVICES
from simulator.netlist.elaborate import equipment
from simulator.netlist.elaborate.arguments import block_arguments, copies, subcircuit_arguments
from simulator.netlist.elaborate.branches import chosen, holds
from simulator.netlist.elaborate.copies import in_parallel
from simulator.netlist.elaborate.stand_ins import with_stand_in
from simulator.netlist.equipment import catalogue
from simulator.netlist.expressions.choices import limit
from simulator.netlist.expressions.evaluator import Evaluator
from simulator.netlist.expressions.varying import as_linear
from simulator.netlist.scopes import InstanceScope
from simulator.netlist.syntax.parts import Part
from simulator.netlist.syntax.tree import Definition
from simulator.notation.errors import CardError, PastLimit

Currents = tuple[tuple[str, float], ...]
"""The current into a terminal, as signed currents of primitives."""


def expand(scope: InstanceScope) -> dict[str, list[tuple[str, float]]]:
    """Add all of a scope's cards. Returns the currents into its pins, by lower-case name."""
    definition = scope.definition
    log = scope.assembly.log
    for where, message in definition.errors:
        log.error(where, message)
    for where, message in definition.notes:
        log.warn(where, message)
    inflow: dict[str, list[tuple[str, float]]] = {pin.lower(): [] for pin in definition.pins}
    if scope.assembly.is_ltspice:
        _note_coupled(scope)
    for part in definition.parts:
        if part.where in log.failed:
            continue
        try:
            terminals = _add(part, scope)
        except InputError as error:
            log.blame(part.where, scope.prefix + part.name, error)
        except ArithmeticError:
            log.error(part.where, f"{scope.prefix}{part.name}: a value is out of range")
        else:
            for node, currents in zip(part.nodes, terminals, strict=False) if inflow else ():
                inflow.get(node.lower(), []).extend(currents)
    for card in definition.initial:
        try:
            initial.read_card(card, scope)
        except InputError as error:
            log.blame(card.where, card.name, error)
    return inflow


def _note_coupled(scope: InstanceScope) -> None:
    """An inductor's defaults depend on K cards, which may come after it."""
    for part in scope.definition.parts:
        with contextlib.suppress(InputError):  # it is reported when the card is added
            if part.letter == "k" and holds(part.conditions, scope.evaluator):
                scope.assembly.coupled |= {scope.element(name).lower() for name in part.senses}


def _add(part: Part, scope: InstanceScope) -> list[Currents]:
    if part.conditions and not holds(part.conditions, scope.evaluator):
        return []
    assembly = scope.assembly
    name = scope.prefix + part.name
    if (key := name.lower()) in assembly.places:
        raise CardError(f"the name is already used at {assembly.places[key]}; rename one of them")
    assembly.places[key] = part.where
    assembly.check_size(1)
    nodes = [scope.node(node) for node in part.nodes]
    if part.letter == "x":
        instance = _call(part, scope, name, nodes)
        assembly.instances.append(instance)
        return [pin.currents for pin in instance.pins]
    device = DEVICES[part.letter]
    elements = device.build(part, scope, name, nodes)
    assembly.elements += elements
    if device.ports != 1 or len(elements) == 1:
        return [((port.name, sign),) for port in elements[: device.ports] for sign in (1.0, -1.0)]
    into = _inflow(elements, nodes[0])
    further = [() if n in nodes[:k] else _inflow(elements, n) for k, n in enumerate(nodes[2:], 2)]
    out = tuple((inner, -sign) for inner, sign in itertools.chain(into, *further))
    pins = Pin("1", nodes[0], into), Pin("2", nodes[1], out)
    assembly.aliases[key] = Instance(name, pins, where=part.where)
    return [into, out, *further]


def _inflow(elements: list[Element], node: str) -> Currents:
    branches = (e for e in elements if node in (e.plus, e.minus) and not isinstance(e, Signal))
    return tuple((branch.name, 1.0 if branch.plus == node else -1.0) for branch in branches)


def _call(part: Part, scope: InstanceScope, name: str, nodes: list[str]) -> Instance:
    found = (outer.subcircuits.get(part.model.lower()) for outer in scope.definition.outwards())
    definition = next(filter(None, found), None)
    if not definition and part.model.upper() in library.BLOCKS:
        return _block(part, scope, name, nodes)
    part, count = copies(definition, part, scope)
    first = len(scope.assembly.elements)
    instance = _one_copy(definition, part, scope, name, nodes)
    return instance if count == 1 else in_parallel(instance, count, first, scope.assembly)


def _one_copy(
    definition: Definition | None, part: Part, scope: InstanceScope, name: str, nodes: list[str]
) -> Instance:
    if not definition and (entry := catalogue.find(part.model)):
        definition, whole = equipment.called(entry, part, scope, name)
        with equipment.apart(scope):
            instance = _subcircuit(definition, whole, scope, name, nodes)
        return equipment.labelled(instance, entry, part)
    definition, part = with_stand_in(definition, part, scope)
    if definition:
        return _subcircuit(definition, part, scope, name, nodes)
    own = (d.name for outer in scope.definition.outwards() for d in outer.subcircuits.values())
    near = scope.assembly.suggest(
        part.model, itertools.chain(library.BLOCKS, own, catalogue.names())
    )
    raise CardError(f"there is no subcircuit {part.model}{near or '; define or .include it'}")


def _subcircuit(
    definition: Definition, part: Part, scope: InstanceScope, name: str, nodes: list[str]
) -> Instance:
    if any(caller.definition.parts is definition.parts for caller in (scope, *scope.callers)):
        raise CardError(f"subcircuit {definition.name} calls itself, so it would never end")
    if len(scope.callers) >= limits.NESTING:
        raise PastLimit(f"subcircuits nest past the limit of {limits.NESTING}; flatten some")
    if len(nodes) != len(definition.pins):
        raise CardError(
            f"{definition.name} has {len(definition.pins)} pins ({' '.join(definition.pins)}),"
            f" but {len(nodes)} nodes are given"
        )
    scope.evaluator.budget.spend(definition.size + len(name) * (1 + len(definition.parts)))
    given = subcircuit_arguments(definition, part, scope)
    definition = chosen(definition, given, scope.evaluator, scope.assembly.log)
    evaluator = Evaluator(definition.params, definition.functions, given, scope.evaluator)
    inner = InstanceScope(scope.assembly, definition, evaluator, scope, f"{name}.")
    inner.pins = {}
    for pin, node in zip(definition.pins, nodes, strict=True):
        # Textbook thyristors name their cathode twice, the second time for the gate's return.
        if inner.pins.setdefault(pin.lower(), node) != node:
            raise CardError(
                f"{definition.name} names the pin {pin} twice, so both need the same node"
            )
    if inner.pins.pop(GROUND, GROUND) != GROUND:
        raise CardError(
            f"pin 0 of {definition.name} is ground inside it; give the pin another name"
        )
    inflow = expand(inner)
    pins = (
        Pin(pin, node, tuple(inflow[pin.lower()]))
        for pin, node in zip(definition.pins, nodes, strict=True)
    )
    values = {key: float(value) for key, value in given.items()}
    return Instance(name, tuple(pins), None, values, part.where)


def _block(part: Part, scope: InstanceScope, name: str, nodes: list[str]) -> Instance:
    parameters = block_arguments(part, scope)
    model = None
    if "model" in parameters:
        model = bridge_model(
            Part(part.name, "d", part.where, model=str(parameters["model"])), scope
        )
    made = library.expand(part.model.upper(), name, tuple(nodes), parameters, part.where, model)
    if isinstance(alpha := parameters.get("alpha"), str):
        degrees = as_linear(limit(scope.evaluator.formula(f"{{{alpha}}}"), 0.0, 180.0))
        ends = [alpha_node(name), GROUND]
        source = parts.source(degrees, True, scope, f"{name}.alpha", ends, part.where)
        scope.assembly.elements.append(source)
    scope.assembly.elements += made.elements
    scope.assembly.couplings += made.couplings
    return made.instance
