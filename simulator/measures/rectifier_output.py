"""Where a circuit's rectifier has its output: the nodes of the chopped voltage."""

from collections import defaultdict, deque
from collections.abc import Collection, Mapping, Sequence
from typing import NamedTuple

from simulator.circuit.circuit import Circuit
from simulator.circuit.elements import GROUND, Element, Resistor, Valve
from simulator.circuit.formulas import branches
from simulator.circuit.graph import components
from simulator.circuit.topology import TRANSFORMERS, Bridge, Rectifying, find_bridges

LEAKAGE_OHMS = 1e6

Rails = tuple[str, str]
_Tree = dict[str, tuple[str, Element] | None]
"""For each node that is reached, the node and the element before it."""


class _Link(NamedTuple):
    """A bridge's rails, and its `alpha` if it is a block that has one."""

    plus: str
    minus: str
    alpha: float | str | None


def rectifier_output(
    circuit: Circuit, load: Element | None, alternating: Collection[str]
) -> Rails | None:
    """Of the one rectifier, or of that which feeds the `load`. A plant of drives has none.

    `alternating` names the sources that have a sine.
    """
    valves = [e for e in circuit.elements if isinstance(e, Rectifying)]
    if not valves:
        return None
    wires = _wires(circuit, valves)
    if len(valves) == 1:
        return _of_half_wave(valves[0], wires, _feeders(circuit, wires, alternating), load)
    bridges = _on_one_link(find_bridges(circuit) or _as_one_group(valves), wires, load)
    if full := [bridge for bridge in bridges if len(bridge.groups) == 2]:
        return _in_series(circuit, full)
    return _of_midpoint(bridges[0], wires) if bridges else None


def _as_one_group(valves: Sequence[Rectifying]) -> list[Bridge]:
    """A midpoint connection of any count of phases. A freewheeling valve counts as one more."""
    anodes, cathodes = [valve.plus for valve in valves], [valve.minus for valve in valves]
    sides = (anodes, cathodes), (cathodes, anodes)
    return [
        Bridge("", (valves,), lines) for lines, ends in sides if len({*ends}) == 1 < len({*lines})
    ]


def _wires(circuit: Circuit, valves: Sequence[Element]) -> list[Element]:
    """What can carry the direct current outside the valves: no snubber, and no leak."""
    # A resistor across a valve would be a short way round it. Across a freewheeling one it is the
    # load, and then the output is the load's voltage.
    across = {frozenset((valve.plus, valve.minus)) for valve in valves}
    return [
        e
        for e in branches(circuit.elements)
        if not isinstance(e, Valve)
        and e.state_variable != "voltage"
        and not (isinstance(e, Resistor) and e.ohms >= LEAKAGE_OHMS)
        and not (isinstance(e, Resistor) and frozenset((e.plus, e.minus)) in across)
    ]


def _common(bridge: Bridge) -> list[str]:
    """The node that each group's valves share."""
    firsts = (group[0] for group in bridge.groups)
    return [valve.minus if valve.plus in bridge.lines else valve.plus for valve in firsts]


def _on_one_link(
    bridges: Sequence[Bridge], wires: Sequence[Element], load: Element | None
) -> Sequence[Bridge]:
    """All, if their DC sides are joined; else those at a load that the netlist itself holds."""
    if len(bridges) < 2:
        return bridges
    rails = [[node for node in _common(b) if node != GROUND] or [GROUND] for b in bridges]
    edges = [(e.plus, e.minus) for e in wires if GROUND not in (e.plus, e.minus)]
    edges += [(nodes[0], nodes[-1]) for nodes in rails]
    island = {node: k for k, nodes in enumerate(components(edges)) for node in nodes}
    islands = [island[nodes[0]] for nodes in rails]
    if len(set(islands)) == 1:
        return bridges
    if load is None or "." in load.name:
        return []
    loaded = {island.get(node) for node in (load.plus, load.minus)}
    return [bridge for bridge, k in zip(bridges, islands, strict=True) if k in loaded]


def _in_series(circuit: Circuit, bridges: Sequence[Bridge]) -> Rails:
    """The ends of the string that holds the first bridge."""
    alphas = {block.name: block.parameters.get("alpha") for block in circuit.instances}
    first, *rest = (
        _Link(b.groups[0][0].minus, b.groups[1][0].plus, alphas.get(b.name)) for b in bridges
    )
    above, below = {link.minus: link for link in rest}, {link.plus: link for link in rest}
    top = bottom = first
    while (link := above.pop(top.plus, None)) and link.plus != bottom.minus:
        if _are_opposed(top, link, top.plus):
            break
        top = link
    while (link := below.pop(bottom.minus, None)) and link.minus != top.plus:
        if _are_opposed(bottom, link, bottom.minus):
            break
        bottom = link
    return top.plus, bottom.minus


def _are_opposed(one: _Link, other: _Link, joint: str) -> bool:
    """Whether they are the two ends of a DC link, which share its return."""
    inverts = [isinstance(link.alpha, float) and link.alpha > 90 for link in (one, other)]
    return one.alpha != other.alpha and (joint == GROUND or inverts[0] != inverts[1])


def _of_midpoint(midpoint: Bridge, wires: Sequence[Element]) -> Rails | None:
    """The current returns by the star point, where the ways to the lines part."""
    [common] = _common(midpoint)
    tree = _tree(common, wires)
    if not all(line in tree for line in midpoint.lines):
        return None
    ways = ([node for node, _ in _way(tree, line)] + [line] for line in midpoint.lines)
    shared = [nodes[0] for nodes in zip(*ways, strict=False) if len(set(nodes)) == 1]
    star = next((node for node in reversed(shared) if "#" not in node), common)
    return _rails(common, star, is_cathode=midpoint.groups[0][0].minus == common)


def _of_half_wave(
    valve: Element, wires: Sequence[Element], feeders: Collection[str], load: Element | None
) -> Rails | None:
    """The one loop has the supply in it. The output is the side of that which has the load."""
    tree = _tree(valve.minus, wires)
    way = _way(tree, valve.plus) if valve.plus in tree else []
    nodes = [node for node, _ in way] + [valve.plus]
    fed = [k for k, (_, element) in enumerate(way) if element.name in feeders]
    if not fed or load is None:
        return None
    before, after = nodes[: fed[0] + 1], nodes[fed[-1] + 1 :]
    if {load.plus, load.minus} <= set(after):
        return _rails(valve.plus, after[0], is_cathode=False)
    is_loaded = not {load.plus, load.minus}.isdisjoint(set(before) - {GROUND})
    return _rails(valve.minus, before[-1], is_cathode=True) if is_loaded else None


def _rails(common: str, other: str, *, is_cathode: bool) -> Rails | None:
    return None if common == other else (common, other) if is_cathode else (other, common)


def _feeders(circuit: Circuit, wires: Sequence[Element], alternating: Collection[str]) -> set[str]:
    """The names of sinusoidal sources and of windings, with all their inner parts."""
    coupled = (name for c in circuit.couplings for name in (c.first, c.second))
    cards = {name.partition("#")[0].lower() for name in (*alternating, *coupled)}
    blocks = tuple(f"{b.name}." for b in circuit.instances if b.block in ("GRID", *TRANSFORMERS))
    names = (element.name for element in wires)
    return {n for n in names if n.partition("#")[0].lower() in cards or n.startswith(blocks)}


def _tree(root: str, wires: Sequence[Element]) -> _Tree:
    """The shortest ways from a node."""
    beside = defaultdict(list)
    for wire in wires:
        beside[wire.plus].append((wire.minus, wire))
        beside[wire.minus].append((wire.plus, wire))
    tree: _Tree = {root: None}
    queue = deque([root])
    while queue:
        node = queue.popleft()
        for other, wire in beside[node]:
            if other not in tree:
                tree[other] = node, wire
                queue.append(other)
    return tree


def _way(tree: Mapping[str, tuple[str, Element] | None], end: str) -> list[tuple[str, Element]]:
    """From the root: each node before `end`, and the element by which it is left."""
    way = []
    while step := tree[end]:
        way.append(step)
        end = step[0]
    return way[::-1]
