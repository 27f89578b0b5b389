"""A check that names equipment which some cases, or some points, do not have."""

from collections.abc import Collection, Iterable
from dataclasses import replace

from simulator.circuit.circuit import Circuit
from simulator.errors import listed
from simulator.studies.compliance.check import Check
from simulator.studies.compliance.equipment import BANKS
from simulator.studies.compliance.standards import FOR_CAPACITORS, name_and_edition
from simulator.studies.report.plant import present_instances


def found_in(check: Check, circuits: Iterable[Circuit]) -> frozenset[str]:
    """The transformers and capacitors of a check that some of these have, in lower case."""
    asked = (*check.equipment.transformers, *check.equipment.capacitors)
    return frozenset(name.lower() for name, _ in asked) & set().union(*map(_parts, circuits))


def for_circuit(
    check: Check, circuit: Circuit, optional: Collection[str]
) -> tuple[Check, list[str]]:
    """The check without the `optional` pieces that the circuit lacks, and any warnings.

    Where a named bank is missing, all the banks that it does have are judged in its place.
    """
    if not (lacking := set(optional) - _parts(circuit) if optional else ()):
        return check, []
    asked = check.equipment
    transformers, capacitors = (
        tuple(piece for piece in pieces if piece[0].lower() not in lacking)
        for pieces in (asked.transformers, asked.capacitors)
    )
    if missing := [name for name, _ in asked.capacitors if name.lower() in lacking]:
        named = {name.lower() for name, _ in capacitors}
        banks = (each.name for each in present_instances(circuit) if each.equipment in BANKS)
        capacitors += tuple((name, None) for name in banks if name.lower() not in named)
    dropped = [x for x in check.standards if x in FOR_CAPACITORS and missing and not capacitors]
    eddy = asked.eddy if transformers else None
    check = replace(
        check,
        standards=tuple(standard for standard in check.standards if standard not in dropped),
        equipment=replace(asked, transformers=transformers, capacitors=capacitors, eddy=eddy),
    )
    return check, [
        f"{name_and_edition(standard)[0]} is not checked where there is no {listed(missing)}, and "
        "no other bank"
        for standard in dropped
    ]


def _parts(circuit: Circuit) -> set[str]:
    names = [each.name for each in present_instances(circuit)]
    return set(map(str.lower, [*names, *(element.name for element in circuit.elements)]))
