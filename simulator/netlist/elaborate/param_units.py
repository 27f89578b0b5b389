"""The units of the top-level parameters, with which tables and figures show their values.

A unit that is typed, as in `.param bank=150kvar`, holds. Else it is that of the places where the
parameter stands alone, as in `Rl o n {load}`, if they all agree. A wrong unit is worse than none.
So a source's level has none, but for a sine's amplitude: it may be a speed, a torque or an order.
"""

import re
from collections import defaultdict
from collections.abc import Iterator, Mapping
from weakref import WeakKeyDictionary

from simulator.circuit.topology import TRANSFORMERS
from simulator.netlist.equipment import catalogue
from simulator.netlist.syntax.parts import Part
from simulator.netlist.syntax.tree import Definition, ParseTree

_WITH_A_UNIT = r"[-+]?[\d.]++(?:e[-+]?\d++)? *+(meg|[tgkmunpµμ](?=.))?(\D++)"
_SPELLINGS = {
    **{unit.lower(): unit for unit in ("V", "A", "W", "VA", "var", "Hz", "H", "F", "Ω", "s", "%")},
    **{"ohm": "Ω", "ohms": "Ω", "deg": "°", "°": "°", "hp": "W", "vars": "var", "sec": "s"},
}
_OF_EQUIPMENT = {
    **{"per unit": "%", "ohm": "Ω", "degrees": "°", "ohm/km": "Ω/km"},
    **{"mm2": "mm²", "kg*m2": "kg·m²", "1/s2": "1/s²"},
}
_OF_TRANSFORMERS = {
    **dict.fromkeys(("v1", "v2", "v3"), "V"),
    **dict.fromkeys(("uk", "uk12", "uk13", "uk23", "z0", "i0", "knee", "lair"), "%"),
    **dict.fromkeys(("pk", "pk12", "pk13", "pk23"), "W"),
    **{"s": "VA", "f": "Hz", "shift": "°"},
}
_OF_BLOCKS = {
    "GRID": {
        **{"vll": "V", "f": "Hz", "phase": "°", "r": "Ω", "l": "H", "ssc": "VA"},
        **{"unbalance": "%", "sag": "%", "sag_start": "s", "sag_length": "s"},
        **{f"h{order}": "%" for order in range(2, 51)},
    },
    **dict.fromkeys(TRANSFORMERS, _OF_TRANSFORMERS),
    **{name: {"alpha": "°"} for name in ("BRIDGE", "BRIDGE1")},
}
_OF_VALUES = {"r": "Ω", "l": "H", "c": "F", "v": "V", "i": "A"}
_OF_PARASITICS = {"rser": "Ω", "rpar": "Ω", "lser": "H", "cpar": "F"}
_DEEPEST = 10  # subcircuits in subcircuits

_Uses = Mapping[str, set[str]]
"""For a name, the units of the places where it stands alone; "" where a place has none."""

# A sweep builds many circuits from one tree.
_known: WeakKeyDictionary[Definition, dict[str, str]] = WeakKeyDictionary()


def param_units(tree: ParseTree) -> dict[str, str]:
    """By lower-case name, of those whose unit is known. That of a share is "%"."""
    top = tree.top
    if top not in _known:
        uses = _uses(top, {}, 0) if top.params else {}
        units = {
            key: _typed(binding.text) or _agreed(uses.get(key, set()))
            for key, binding in top.params.items()
        }
        _known[top] = {key: unit for key, unit in units.items() if unit}
    return dict(_known[top])


def _typed(text: str) -> str:
    found = re.fullmatch(_WITH_A_UNIT, _bare(text), re.IGNORECASE)
    # Alone, F is femto, and h may be meant as hours. S may be siemens.
    if not found or found[2] == "S" or (not found[1] and found[2] in ("f", "F", "h")):
        return ""
    return _SPELLINGS.get(found[2].lower(), "")


def _agreed(units: set[str]) -> str:
    return next(iter(units)) if len(units) == 1 else ""


def _bare(text: str) -> str:
    return text.strip("{}' ")


def _uses(definition: Definition, seen: dict[Definition, _Uses], depth: int) -> _Uses:
    if definition in seen or depth > _DEEPEST:
        return seen.get(definition, {})
    seen[definition] = {}
    uses: defaultdict[str, set[str]] = defaultdict(set)
    shafts = _shafts(definition)
    for part in definition.parts:
        is_mechanical = part.letter != "x" and not shafts.isdisjoint(map(str.lower, part.nodes))
        called = (outer.subcircuits.get(part.model.lower()) for outer in definition.outwards())
        if part.letter == "x" and (inner := next(filter(None, called), None)):
            for name, units in _passed(part, inner, _uses(inner, seen, depth + 1)):
                uses[name] |= units
            continue
        places: list[tuple[int | str, str]] = [*enumerate(part.values), *part.options.items()]
        for place, text in places:
            if (name := _bare(text).lower()).isidentifier():
                unit = _unit_at(part, place)
                uses[name].add("" if is_mechanical and unit in _OF_VALUES.values() else unit)
    seen[definition] = uses
    return uses


def _shafts(definition: Definition) -> set[str]:
    """The nodes on which a resistor is friction, and a capacitor is inertia."""
    motors = (part for part in definition.parts if part.model.upper() == "DCMOTOR")
    return {node.lower() for motor in motors for node in motor.nodes[2:]} - {"0"}


def _passed(call: Part, inner: Definition, uses: _Uses) -> Iterator[tuple[str, set[str]]]:
    """A subcircuit's uses, under the names that its caller has for them."""
    given = {key.lower(): _bare(text).lower() for key, text in call.options.items()}
    own = {key for d in (inner, *(b.content for b in inner.branches)) for key in d.params}
    for name, units in uses.items():
        if name in given:
            # A name that the call gives too may mean that argument, and not the caller's.
            if given[name] == name or given[name] not in given:
                yield given[name], units
        elif name not in own:
            yield name, units


def _unit_at(part: Part, place: int | str) -> str:
    """Of a card's value by its position, or of an option by its name."""
    if isinstance(place, int):
        units = _of_values(part)
        return units[place] if place < len(units) else ""
    key = place.lower()
    if part.letter != "x":
        start = {"l": "A", "c": "V"}.get(part.letter, "")
        return start if key == "ic" else _OF_PARASITICS.get(key, "")
    if block := _OF_BLOCKS.get(part.model.upper()):
        return block.get(key, "")
    entry = catalogue.find(part.model)
    if not entry or key not in entry.parameters or key == "pf":  # nobody gives that in per cent
        return ""
    unit = entry.parameters[key].unit
    return _OF_EQUIPMENT.get(unit, unit)


def _of_values(part: Part) -> tuple[str, ...]:
    unit = _OF_VALUES.get(part.letter, "")
    if not unit or any("scale" in key for key in part.options):
        return ()
    if part.letter in "rlc":
        return () if part.keyword or part.model else (unit,)
    return {
        "sin": ("", unit, "Hz", "s", "1/s", "°"),
        "pulse": ("", "", "s", "s", "s", "s", "s"),
        "exp": ("", "", "s", "s", "s", "s"),
    }.get(part.keyword, ())
