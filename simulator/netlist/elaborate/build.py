"""A parse tree and parameter values to a `Circuit`."""

import dataclasses
import math
from collections.abc import Mapping

from simulator.blocks.completion import complete
from simulator.circuit.circuit import Circuit
from simulator.errors import InputError, did_you_mean, listed
from simulator.netlist.commands import analyses, fourier, initial, options
from simulator.netlist.commands.analyses import each, each_scripted
from simulator.netlist.commands.annotations import annotations
from simulator.netlist.commands.outputs import Outputs, comparison
from simulator.netlist.commands.script import read_script
from simulator.netlist.elaborate import checks, stand_ins, stepping, surroundings
from simulator.netlist.elaborate.branches import chosen_tree
from simulator.netlist.elaborate.expansion import expand
from simulator.netlist.elaborate.param_units import param_units
from simulator.netlist.elaborate.pin_currents import add_pin_currents
from simulator.netlist.errors import Log
from simulator.netlist.expressions.evaluator import Evaluator
from simulator.netlist.scopes import Assembly, InstanceScope
from simulator.netlist.syntax.tree import ParseTree
from simulator.netlist.text.cards import Card
from simulator.notation.errors import PastLimit, Undefined
from simulator.notation.numbers import MaybeMega, number

Params = Mapping[str, float | str]


def build(tree: ParseTree, title: str, params: Params, log: Log) -> Circuit:
    """Evaluate and expand the netlist, or raise one InputError with all that is wrong."""
    clean = log.copy()
    circuit, assembly = _assembled(tree, title, params, log, {})
    if facts := surroundings.found(circuit, assembly.unrated):
        circuit, assembly = _assembled(tree, title, params, clean, facts)
    if misfits := tuple(surroundings.misfits(circuit)):
        circuit = dataclasses.replace(circuit, warnings=(*circuit.warnings, *misfits))
    return complete(circuit)


def _assembled(
    tree: ParseTree, title: str, params: Params, log: Log, facts: surroundings.Facts
) -> tuple[Circuit, Assembly]:
    """With these `facts` of the supply, for the equipment that is not given them."""
    file = tree.top.where
    outermost = Evaluator({}, {}, {})
    assembly = Assembly(log, outermost.budget)
    assembly.supply_facts = facts
    assembly.is_ltspice = ".backanno" in tree.commands
    outermost.ltspice = assembly.ltspice if assembly.is_ltspice else None
    given = _overrides(params, tree, log)
    tree = chosen_tree(tree, given, outermost, log)
    definition = tree.top
    cards = tree.commands
    evaluator = Evaluator(definition.params, definition.functions, dict(given), outermost)
    top = InstanceScope(assembly, definition, evaluator)
    each(cards.get(".options", ()), options.options, top)
    each(cards.get(".temp", ()), options.temperature, top)
    script = read_script(tree, top)
    each_scripted(script.options, options.options, top)
    values = stepping.temperature(tree, top, given) | _parameters(top)
    values |= stepping.levels(tree, top, given)
    steps = stepping.steps(tree, top, given, values)
    tran, scripted = analyses.transient(tree, script, top)
    assembly.stop = tran.stop if tran else None
    assembly.global_nodes = {n for c in cards.get(".global", ()) for n in c.rest.lower().split()}
    each(cards.get(".standin", ()), stand_ins.declare, top)
    expand(top)
    if not assembly.elements and not log.errors:
        log.error(file, "the netlist has no elements; its first line is the title")
    sensing = checks.sensing_elements(assembly)
    add_pin_currents(assembly, sensing)
    checks.check_references(assembly, sensing)
    nodes = checks.check_nodes(assembly, sensing, file) if not log.errors else set()
    voltages = initial.initial_state(assembly, nodes, tran) if not log.errors else {}
    circuit = Circuit(
        title,
        tuple(assembly.elements),
        tuple(assembly.couplings),
        tuple(assembly.instances),
        assembly.aliases,
        tran,
        voltages,
        steps=steps,
        params=values,
        param_units=param_units(tree),
        node_spellings={k: spelled for k, spelled in assembly.spellings.items() if k in nodes},
        file=file,
    )
    return _with_outputs(circuit, nodes, tree, scripted, top), assembly


def _overrides(params: Params, tree: ParseTree, log: Log) -> dict[str, float]:
    top = tree.top
    contents = (top, *(branch.content for branch in top.branches))
    known = {key: binding.name for content in contents for key, binding in content.params.items()}
    known = stepping.other_parameters(tree) | known
    given = {}
    for name, value in params.items():
        try:
            if str(name).lower() not in known:
                names = list(known.values())
                near = did_you_mean(str(name), names) or f"; it has {listed(names) or 'none'}"
                raise InputError(f"the netlist has no such .param{near}")
            given[name.lower()] = _finite(value)
        except InputError as error:
            log.error(top.where, f"cannot set {name}: {error}")
    return given


def _finite(value: float | str) -> float:
    try:
        result = number(value) if isinstance(value, str) else float(value)
    except (TypeError, ValueError, OverflowError):
        result = math.nan
    if not math.isfinite(result):
        raise InputError("its value must be a finite number")
    # A number that comes without its spelling may have been typed with an M.
    is_doubtful = isinstance(value, MaybeMega) or (not isinstance(value, str) and 0 < result < 1)
    return MaybeMega(result) if is_doubtful else result


def _parameters(top: InstanceScope) -> dict[str, float]:
    """All top-level values. A library's errors, and unknown names, count only where used."""
    values = {}
    log = top.assembly.log
    for key, binding in top.definition.params.items():
        try:
            values[key] = float(top.evaluator.parameter(key))
        except InputError as error:
            is_own = binding.where.rpartition(":")[0] == top.definition.where
            if is_own and isinstance(error.__cause__, Undefined):
                log.warn(binding.where, f"{binding.name} has no value: {error.__cause__}")
            elif is_own or isinstance(error, PastLimit):
                log.blame(binding.where, binding.name, error)
    return values


def _with_outputs(
    circuit: Circuit,
    nodes: set[str],
    tree: ParseTree,
    scripted: Mapping[str, list[Card]],
    top: InstanceScope,
) -> Circuit:
    cards = tree.commands
    log = top.assembly.log
    outputs = Outputs(circuit, nodes)
    analyses = each(cards.get(".four", ()), outputs.four, top)
    analyses += each_scripted(scripted.get(".four", ()), outputs.four, top)
    four = fourier.agreed(analyses, top)
    for keyword in (".print", ".plot", ".save"):
        each(cards.get(keyword, ()), outputs.listing, top)
    measures = each(cards.get(".meas", ()), outputs.measure, top)
    measures += each_scripted(scripted.get(".meas", ()), outputs.measure, top)
    places: dict[str, str] = {}
    for measure in measures:
        if (first := places.setdefault(measure.name, measure.where)) != measure.where:
            message = f"{measure.name} is also measured at {first}; JSON and sweeps keep just one"
            log.warn(measure.where, message)
    comparisons = each(cards.get(".compare", ()), comparison, top)
    remarks = annotations(cards, top)
    log.raise_errors()
    if changes := top.assembly.ltspice.changes:
        note = f"LTspice's defaults apply: {'; '.join(changes)}. --dialect spice overrides them"
        log.warn(circuit.file, note)
    if undrawn := top.assembly.ltspice.undrawn:
        note = f"nothing is drawn at random for {listed(undrawn)}: the values are the nominal ones"
        log.warn(circuit.file, f"{note}; graetz sweep can scatter a .param")
    return dataclasses.replace(
        circuit,
        four=four.frequency if four else None,
        four_orders=four.orders if four else None,
        four_periods=four.periods if four else None,
        probes=tuple(outputs.probes.values()),
        measures=tuple(measures),
        comparisons=tuple(comparisons),
        annotations=remarks,
        warnings=tuple(log.warnings),
    )
