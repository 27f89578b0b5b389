"""A call of a part of the library: its checked nameplate, and the subcircuit that it gets."""

import contextlib
import dataclasses
import re
from collections.abc import Iterator

from simulator.circuit.circuit import Instance
from simulator.errors import did_you_mean
from simulator.netlist.devices.table import GRAMMAR
from simulator.netlist.equipment.catalogue import Entry, Parameter
from simulator.netlist.expressions.evaluator import Evaluator
from simulator.netlist.scopes import InstanceScope
from simulator.netlist.syntax.parts import Part
from simulator.netlist.syntax.tree import Definition, parse_tree
from simulator.netlist.text.cards import Card, cards
from simulator.notation.errors import CardError
from simulator.notation.numbers import FOOT, KCMIL, MaybeMega, literal, number

_OR_ABSENT = "0 or "  # before a range: with 0, the part is left out
_SPELLINGS = {
    **{unit: unit.lower() for unit in ("VA", "V", "A", "Hz", "Ah", "H", "rpm", "m")},
    **{"W": "w|watts?|hp", "var": "vars?|va", "s": "s|sec", "ohm": "ohms?|r", "mm2": ""},
}
_OTHER_UNITS = {
    **{("m", "m"): 1.0, ("m", "ft"): FOOT, ("m", "mi"): 1609.344},
    **{("mm2", name): 1.0 for name in ("mm2", "mm²", "mm")},
    **{("mm2", name): KCMIL for name in ("kcmil", "mcm")},
}


def called(entry: Entry, part: Part, scope: InstanceScope, name: str) -> tuple[Definition, Part]:
    """The subcircuit, whose cards all stand at the call's place, and the call with every value.

    As with a block, the names in its arguments are the caller's.
    """
    stream = (Card(card.text, part.where) for card in cards(entry.text, ""))
    tree = parse_tree(stream, part.where, GRAMMAR, scope.assembly.log)
    definition = tree.top.subcircuits[entry.name.lower()]
    definition.outer = None
    texts = {key.lower(): text for key, text in part.options.items()}
    _check_names(entry, texts)
    own = Evaluator(definition.params, {}, {})
    given = {key: _value(entry.parameters[key], text, scope, own) for key, text in texts.items()}
    open_keys = [p.name for p in entry.parameters.values() if p.is_supplied and p.name not in given]
    facts = scope.assembly.supply_facts.get(name, {})
    given |= {key: facts[key] for key in open_keys if key in facts}
    if any(not x and entry.parameters[k].allowed.startswith(_OR_ABSENT) for k, x in given.items()):
        definition.parts, definition.initial, definition.branches = [], [], []
        return definition, part._replace(options={key: repr(x) for key, x in given.items()})
    inside = Evaluator(definition.params, {}, given)
    for condition, remedy in entry.conditions:
        if not inside.value(f"{{{condition}}}"):
            raise CardError(remedy)
    values = {key: float(inside.parameter(key)) for key in entry.parameters}
    if open_keys:
        scope.assembly.unrated[name] = {key: values[key] for key in open_keys}
    return definition, part._replace(options={key: repr(x) for key, x in values.items()})


def _check_names(entry: Entry, texts: dict[str, str]) -> None:
    known = entry.parameters
    for key in texts:
        if key not in known:
            labels = ", ".join(parameter.label for parameter in known.values())
            raise CardError(
                f"{entry.name} has no parameter {key}; it takes {labels}{did_you_mean(key, known)}"
            )
    if missing := [p for p in known.values() if p.is_needed and p.name not in texts]:
        needs = "; and ".join(f"{p.label}, {p.meaning}" for p in missing)
        raise CardError(f"{entry.name} needs {needs}")


def _value(parameter: Parameter, text: str, scope: InstanceScope, own: Evaluator) -> float:
    allowed = parameter.allowed
    choices = allowed.split(" or ") if " to " not in allowed else []
    wrong = f"{parameter.name}={text} must be {allowed}; it is {parameter.meaning}"
    if choices and literal(choices[0]) is None:
        if (word := text.strip("\"'{}").lower()) not in choices:
            raise CardError(wrong)
        return own.parameter(word)
    value = _quantity(parameter, text, scope)
    if choices:
        if value not in map(number, choices):
            raise CardError(wrong)
        return float(value)
    low, high = map(number, allowed.removeprefix(_OR_ABSENT).split(" to "))
    is_milli = parameter.unit == "m" and isinstance(value, MaybeMega)
    if is_milli or not (low <= value <= high or (not value and allowed.startswith(_OR_ABSENT))):
        unit = f" {parameter.unit}".rstrip()
        raise CardError(
            f"{parameter.name}={text} is {value:g}{unit}, but must be {allowed}{unit}; it is "
            f"{parameter.meaning}{_likely_slip(parameter.unit, value, low, high)}"
        )
    return float(value)


def _quantity(parameter: Parameter, text: str, scope: InstanceScope) -> float:
    """SPICE passes over the letters behind a number. Here they must be the parameter's unit."""
    written = re.fullmatch(r"([-+]?[\d.]++(?:e[-+]?\d++)?)([a-z]+[2²]?)", text.lower())
    if not written or parameter.unit not in _SPELLINGS:
        return scope.evaluator.value(text)
    digits, letters = written.groups()
    if factor := _OTHER_UNITS.get((parameter.unit, letters)):
        return number(digits) * factor
    if not re.fullmatch(f"(meg|[tgkmunp])?({_SPELLINGS[parameter.unit]})?", letters):
        raise CardError(
            f"{parameter.name}={text} is not in {parameter.unit}; it is {parameter.meaning}"
        )
    return scope.evaluator.value(text)


def _likely_slip(unit: str, value: float, low: float, high: float) -> str:
    if unit == "per unit" and low <= value / 100 <= high:
        return f". For per cent, write {value:g}%"
    if unit in ("W", "VA", "var") and isinstance(value, MaybeMega):
        return f". A bare M is milli; for mega, write M{unit}"
    if unit in ("W", "VA", "var", "V") and low <= value * 1e3 <= high:
        return f". For k{unit}, write {value:g}k{unit}"
    return ". A trailing m is milli" if isinstance(value, MaybeMega) else ""


@contextlib.contextmanager
def apart(scope: InstanceScope) -> Iterator[None]:
    """A part is the same in every netlist: it takes neither its dialect nor its global nodes."""
    assembly, evaluator = scope.assembly, scope.evaluator
    kept = assembly.is_ltspice, evaluator.ltspice, assembly.global_nodes
    assembly.is_ltspice, evaluator.ltspice, assembly.global_nodes = False, None, set()
    try:
        yield
    finally:
        assembly.is_ltspice, evaluator.ltspice, assembly.global_nodes = kept


def labelled(instance: Instance, entry: Entry, call: Part) -> Instance:
    given = set(map(str.lower, call.options))
    assumed = (key for key, p in entry.parameters.items() if key not in given and not p.is_supplied)
    return dataclasses.replace(instance, equipment=entry.name, assumed=tuple(assumed))
