"""The cards for a report's readers: `.report`, `.name` and `.case`."""

import re
from collections.abc import Mapping
from functools import partial

from simulator.circuit.annotations import TITLE_BLOCK, Annotations
from simulator.errors import did_you_mean, listed
from simulator.netlist.commands.analyses import each
from simulator.netlist.scopes import InstanceScope
from simulator.netlist.text.cards import Card, assignments
from simulator.notation.errors import CardError

_TEXT = r"""(?:"([^"]*+)"|([^\s"]++))"""
_FIELD = re.compile(rf"\s*+(\w++)\s*+=\s*+{_TEXT}")
_KEYS = (*TITLE_BLOCK, "text")


def annotations(cards: Mapping[str, list[Card]], top: InstanceScope) -> Annotations:
    """Of two texts for one field or one name, the last holds."""
    cases: dict[str, dict[str, float]] = {}
    each(cards.get(".case", ()), partial(_add_case, cases), top)
    fields = [pair for found in each(cards.get(".report", ()), _fields, top) for pair in found]
    return Annotations(
        {key: text for key, text in fields if key != "text"},
        tuple(text for key, text in fields if key == "text"),
        dict(each(cards.get(".name", ()), _name, top)),
        cases,
    )


def _fields(card: Card, top: InstanceScope) -> list[tuple[str, str]]:
    """`.report project="..." text="..."`"""
    fields, place = [], 0
    while place < len(card.rest):
        if not (found := _FIELD.match(card.rest, place)):
            raise CardError('expected .report NAME="TEXT" ..., such as .report client="Mill Ltd"')
        if (key := found[1].lower()) not in _KEYS:
            hint = did_you_mean(key, _KEYS) or f"; there are {listed(_KEYS)}"
            raise CardError(f"there is no field {found[1]}{hint}")
        fields.append((key, " ".join((found[2] or found[3] or "").split())))
        place = found.end()
    return fields


def _name(card: Card, top: InstanceScope) -> tuple[str, str]:
    """`.name WHAT "Readable name"`"""
    if not (found := re.fullmatch(r'([^"]++)"([^"]++)"', card.rest)):
        raise CardError('expected .name WHAT "TEXT", such as .name i(Xg.a) "Supply current"')
    return found[1].strip().removesuffix("=").strip(), " ".join(found[2].split())


def _add_case(cases: dict[str, dict[str, float]], card: Card, top: InstanceScope) -> None:
    """`.case "Readable name" name=value ...`"""
    found = re.match(_TEXT, card.rest)
    name = " ".join((found[1] or found[2] or "").split()) if found else ""
    stray, pairs = assignments(card.rest[found.end() :] if found else "")
    if not name or stray.strip() or (found and "=" in (found[2] or "")):
        raise CardError('expected .case "TEXT" name=value ..., such as .case "Detuned" detune=7%')
    for key, _ in pairs:
        if key.lower() not in top.definition.params:
            raise CardError(f"there is no .param {key}{did_you_mean(key, top.definition.params)}")
    if name in cases:
        raise CardError(f"another case is called {name}; give each its own name")
    cases[name] = {key.lower(): float(top.value(text)) for key, text in pairs}
