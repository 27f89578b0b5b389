"""What `.step` varies: parameters, and the temperature and sources as if they were such."""

import contextlib
from collections.abc import Mapping

from simulator.errors import InputError
from simulator.netlist.commands import analyses, options
from simulator.netlist.commands.analyses import each
from simulator.netlist.scopes import InstanceScope
from simulator.netlist.syntax.parts import Part
from simulator.netlist.syntax.tree import ParseTree
from simulator.netlist.text.cards import words
from simulator.notation.errors import CardError

NOT_STEPPED = "graetz sweep runs .step"
"""The end of a warning that does not hold in a sweep."""


def _stepped_names(tree: ParseTree) -> set[str]:
    """In lower case. A card that is wrong is reported when it is evaluated."""
    names = set()
    for cards in (tree.commands, *(branch.commands for branch in tree.top.branches)):
        for card in cards.get(".step", ()):
            with contextlib.suppress(CardError):
                names.add(analyses.stepped_name(card)[0].lower())
        with contextlib.suppress(CardError):
            if any(words(card.rest.lstrip("="))[1:] for card in cards.get(".temp", ())):
                names.add(options.STEPPED_TEMPERATURE)
    return names


def _stepped_sources(tree: ParseTree) -> list[Part]:
    names = _stepped_names(tree) - tree.top.params.keys()
    sources = (part for part in tree.top.parts if part.letter in "vi") if names else ()
    return [p for p in sources if p.keyword in ("dc", "ac") and p.name.lower() in names]


def other_parameters(tree: ParseTree) -> dict[str, str]:
    """The names that can be set only because they are stepped, by their lower case."""
    names = [part.name for part in _stepped_sources(tree)]
    names += _stepped_names(tree) & {options.STEPPED_TEMPERATURE}
    return {name.lower(): name for name in names}


def levels(tree: ParseTree, top: InstanceScope, given: Mapping[str, float]) -> dict[str, float]:
    """Settle the values of the sources that are stepped, and return them as parameters."""
    found = top.assembly.stepped_levels
    for part in _stepped_sources(tree):
        key = part.name.lower()
        with contextlib.suppress(InputError):  # it is reported when the source is added
            found[key] = float(given[key]) if key in given else top.value((*part.values, "0")[0])
    return dict(found)


def temperature(
    tree: ParseTree, top: InstanceScope, given: Mapping[str, float]
) -> dict[str, float]:
    """Settle the temperature. One that is stepped is returned as a parameter.

    A `.param` of that name is a mere parameter, except where LTspice steps it.
    """
    assembly = top.assembly
    key = options.STEPPED_TEMPERATURE
    is_parameter = key in top.definition.params
    is_stepped = key in _stepped_names(tree) and (assembly.is_ltspice or not is_parameter)
    if is_stepped and is_parameter:
        assembly.ltspice.note("the parameter temp is the temperature")
        with contextlib.suppress(InputError):  # it is reported with the other parameters
            assembly.temperature = float(top.evaluator.parameter(key))
    elif is_stepped:
        assembly.temperature = float(given.get(key, assembly.temperature))
    if assembly.temperature <= -273.15:
        assembly.log.error(top.definition.where, "temp must be above absolute zero, -273.15 °C")
    top.evaluator.set_temperature(assembly.temperature)
    return {key: assembly.temperature} if is_stepped else {}


def steps(
    tree: ParseTree, top: InstanceScope, given: Mapping[str, float], current: Mapping[str, float]
) -> dict[str, tuple[float, ...]]:
    assembly = top.assembly
    cards = tree.commands.get(".step", ())
    found = [(card.where, *step) for card in cards for step in each([card], analyses.step, top)]
    if assembly.temperatures:
        key = options.STEPPED_TEMPERATURE
        found.insert(0, (assembly.temperature_place, key, assembly.temperatures))
    axes = {}
    for where, key, values in found:
        if key in axes:
            assembly.log.warn(where, f"{key} is stepped twice; this card is used")
        axes[key] = values
        if key not in given and key in current:
            name = top.evaluator.params[key].name if key in top.evaluator.params else key
            assembly.log.warn(where, f"one run uses {name}={current[key]:g}; {NOT_STEPPED}")
    return axes
