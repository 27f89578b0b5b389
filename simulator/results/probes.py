"""What a probe such as v(a,b), i(R1) or i(X1.a), or an expression of them, means in a circuit."""

import re
import weakref
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import partial, reduce

from simulator.circuit.circuit import Circuit, Instance, Pin
from simulator.circuit.elements import GROUND, Element
from simulator.errors import InputError, WrongType, did_you_mean
from simulator.notation.arguments import given
from simulator.notation.errors import CardError
from simulator.notation.operations import Expression, Parameter, leaves, lowered, operation
from simulator.notation.parser import Sense, parsed_probe
from simulator.notation.units import unit_of

_PROBE = re.compile(r"\s*([vi])\s*\((.*)\)\s*", re.IGNORECASE | re.DOTALL)
_FORMS = "write v(node), v(node,node), v(element), i(element) or i(X1.pin)"
TIME = "time"  # the leaf of an expression that is no `Probe`


@dataclass(frozen=True)
class Probe:
    """The voltage between `nodes`, or Σ sign·i(element) over `currents`."""

    unit: str
    nodes: tuple[str, str] = (GROUND, GROUND)
    currents: tuple[tuple[str, float], ...] = ()


class _Names:
    """A circuit's names in lower case, and as they were spelled."""

    def __init__(self, circuit: Circuit) -> None:
        self.file = circuit.file
        self.spellings = circuit.node_spellings
        self.elements: dict[str, Element] = {e.name.lower(): e for e in circuit.elements}
        self.nodes = {node: node for e in circuit.elements for node in (e.plus, e.minus)}
        self.nodes |= {GROUND: GROUND, "gnd": GROUND}
        self.pairs = {i.name.lower(): i for i in circuit.instances if len(i.pins) == 2}
        self.pairs |= circuit.aliases
        self.instances = {i.name.lower(): i for i in circuit.instances} | dict(circuit.aliases)
        self.pins: dict[str, tuple[str, Pin]] = {}
        for instance in circuit.instances:
            for pin in instance.pins:
                name = f"{instance.name}.{pin.name}"
                self.pins[name.lower()] = name, pin
                self.nodes.setdefault(name.lower(), pin.node)
        # LTspice writes R§load for a resistor named load. It answers to load and to Rload too.
        self.short: dict[str, str] = {}
        for key in (key for key in (*self.elements, *self.pairs) if "§" in key):
            for form in (re.sub(r"\w§", "", key), key.replace("§", "")):
                if form not in self.elements and form not in self.pairs:
                    self.short.setdefault(form, key)

    def key(self, element: str) -> str:
        return self.short.get(element.lower(), element.lower())

    def node(self, name: str, probe: str, or_element: bool = False) -> str:
        if name.lower() in self.nodes:
            return self.nodes[name.lower()]
        known = [self.spellings.get(node, node) for node in self.nodes]
        known += [e.name for e in self.elements.values()] if or_element else []
        raise self.missing(probe, "node or element" if or_element else "node", name, known)

    def missing(self, probe: str, kind: str, name: str, known: list[str]) -> InputError:
        nearest = did_you_mean(name, (word for word in known if "#" not in word))
        if name.lower().endswith(".gamma"):
            nearest = f"; a fully controlled bridge has it if the netlist has .save v({name})"
        return InputError(
            f"{self.file}: the probe {probe} names no {kind}: there is no {name}{nearest}"
        )


_names: dict[int, _Names] = {}


def resolve(circuit: Circuit, expression: str) -> Probe:
    """One voltage or current. Letter case is ignored. A node's name wins over an element's."""
    match = _PROBE.fullmatch(expression)
    words = [word.strip() for word in match[2].split(",")] if match else []
    if not match or not all(words) or len(words) > (2 if match[1] in "vV" else 1):
        raise InputError(f"{circuit.file}: {expression[:200]!r} is not a probe; {_FORMS}")
    read = _voltage if match[1] in "vV" else _current
    return read(_names_of(circuit), words, expression)


def _names_of(circuit: Circuit) -> _Names:
    if id(circuit) not in _names:
        _names[id(circuit)] = _Names(circuit)
        weakref.finalize(circuit, _names.pop, id(circuit), None)
    return _names[id(circuit)]


def expression_of(circuit: Circuit, text: str, values: Mapping[str, float] = {}) -> Expression:
    """Any probe, whose leaves are `Probe`s and `TIME`.

    Its names are the circuit's parameters, or first the lower-case ones of `values`.
    """
    if not isinstance(text, str):
        raise WrongType(f'a probe is a text, such as "v(p,n)" or "i(R1)", not {given(text)}')
    try:
        return resolve(circuit, text)
    except InputError:  # a node's name may hold any sign, so this reading comes first
        if re.fullmatch(r"(?is)\s*+[vi]\s*+\([^()]*+\)\s*+", text):
            raise

    def leaf(found: Sense | str) -> Expression:
        if isinstance(found, str):
            key = found.lower()
            value = values.get(key, circuit.params.get(key))
            if value is None:
                return TIME if key == TIME else None
            return Parameter(value)
        if found.kind == "p":
            return _power(circuit, found.names, text)
        return resolve(circuit, f"{found.kind}({','.join(found.names)})")

    try:
        expression = lowered(parsed_probe(text), leaf)
    except CardError as error:
        hint = f"; {_meant(circuit, text.strip())}" if re.fullmatch(r"[\w\s.]*+", text) else ""
        raise InputError(f"{circuit.file}: {text[:200]!r} is not a probe: {error}{hint}") from None
    if not leaves(expression):
        raise InputError(f"{circuit.file}: {text[:200]!r} is not a probe; {_FORMS}")
    return expression


def _meant(circuit: Circuit, word: str) -> str:
    """What to write in place of a bare name."""
    names = _names_of(circuit)
    key = names.key(word)
    if key in names.elements or key in names.pairs or key in names.pins:
        return f"write i({word}) for its current, or v({word}) for its voltage"
    if word.lower() in names.nodes:
        return f"write v({word}) for the voltage of that node"
    if any(card.name.lower() == word.lower() for card in circuit.measures):
        return f'it is a .meas card, whose value Python gives as run.measures["{word}"]'
    return _FORMS


def unit(circuit: Circuit, text: str) -> str:
    """Of any probe."""
    return unit_of_expression(expression_of(circuit, text))


def unit_of_expression(expression: Expression) -> str:
    return unit_of(expression, lambda leaf: "s" if leaf is TIME else leaf.unit)


def _power(circuit: Circuit, words: Sequence[str], probe: str) -> Expression:
    """Into an element; or into all the pins of a block or a subcircuit."""
    names = _names_of(circuit)
    key = names.key(",".join(words))
    if key in names.instances:
        *pins, last = names.instances[key].pins
        pairs = [((pin.node, last.node), pin.currents) for pin in pins]
        if _is_earthed(circuit, names.instances[key]):
            pairs = [((pin.node, GROUND), pin.currents) for pin in (*pins, last)]
    elif key in names.elements:
        pairs = [((names.elements[key].plus, names.elements[key].minus), ((key, 1.0),))]
    else:
        known = [part.name for parts in (circuit.instances, circuit.elements) for part in parts]
        raise names.missing(probe, "element", ",".join(words), known)
    products = [operation("*", Probe("V", nodes), Probe("A", currents=i)) for nodes, i in pairs]
    return reduce(partial(operation, "+"), products)


def _is_earthed(circuit: Circuit, part: Instance) -> bool:
    """Whether its pins' currents need not add up to zero."""
    inner = (e for e in circuit.elements if e.name.startswith(f"{part.name}."))
    is_grounded = any(GROUND in (e.plus, e.minus) for e in inner)
    return len(part.pins) != 2 or (is_grounded and GROUND not in (pin.node for pin in part.pins))


def terminals(circuit: Circuit, expression: str) -> tuple[str, ...]:
    """The nodes at which a probe sits: two of a voltage or an element, or the one of a pin."""
    probe = resolve(circuit, expression)
    if probe.unit == "V":
        return probe.nodes
    names = _names_of(circuit)
    key = names.key(expression.partition("(")[2].strip()[:-1].strip())
    if key in names.pairs:
        return tuple(pin.node for pin in names.pairs[key].pins)
    if key in names.elements:
        return names.elements[key].plus, names.elements[key].minus
    return (names.pins[key][1].node,)


def _voltage(names: _Names, words: list[str], probe: str) -> Probe:
    if len(words) == 2:
        return Probe("V", (names.node(words[0], probe), names.node(words[1], probe)))
    key = words[0].lower() if words[0].lower() in names.nodes else names.key(words[0])
    if key not in names.nodes and key in names.pairs:
        plus, minus = names.pairs[key].pins
        return Probe("V", (plus.node, minus.node))
    if key not in names.nodes and key in names.elements:
        return Probe("V", (names.elements[key].plus, names.elements[key].minus))
    return Probe("V", (names.node(words[0], probe, or_element=True), GROUND))


def _current(names: _Names, words: list[str], probe: str) -> Probe:
    key = names.key(words[0])
    if key in names.pairs:
        return Probe("A", currents=names.pairs[key].pins[0].currents)
    if key in names.elements:
        return Probe("A", currents=((key, 1.0),))
    if key in names.pins:
        return Probe("A", currents=names.pins[key][1].currents)
    known = [e.name for e in names.elements.values()] + [name for name, _ in names.pins.values()]
    raise names.missing(probe, "element or pin", words[0], known)
