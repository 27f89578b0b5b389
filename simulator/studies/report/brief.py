"""What a report is asked to hold."""

import os
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, NamedTuple

from simulator.circuit.circuit import Circuit
from simulator.errors import GraetzError, InputError
from simulator.measures.measurement import Request
from simulator.netlist import Deck
from simulator.netlist.elaborate.build import Params
from simulator.studies.compliance.check import Check
from simulator.studies.sweep.variation import Variation

if TYPE_CHECKING:
    from simulator.records.record import Record

MOST_CASES = 12


class Case(NamedTuple):
    """A netlist with some values set. A report's single case has no name."""

    name: str
    deck: Deck
    params: Params

    @contextmanager
    def blamed(self) -> Iterator[None]:
        """An error inside the block names this case."""
        try:
            yield
        except GraetzError as error:
            if self.name:
                error.args = (f'{error} (in the case "{self.name}")',)
            raise


@dataclass(frozen=True)
class Brief:
    """Each of the `cases` is measured as `request` says, and held to the `check`.

    `quantities` and `power` choose the columns of a sweep. `buses` are the nodes of each impedance
    scan. Each pair of `matches` is a probe, and the channel of the `record` that measured it.
    """

    cases: Sequence[Case]
    request: Request
    check: Check | None = None
    variation: Variation = field(default_factory=Variation)
    quantities: Sequence[str] = ()
    power: bool = False
    buses: Sequence[Sequence[str]] = ()
    record: "Record | None" = None
    matches: Mapping[str, str] = field(default_factory=dict)

    def __post_init__(self) -> None:
        if len(self.cases) > MOST_CASES:
            raise InputError(
                f"{len(self.cases)} cases are past the limit of {MOST_CASES}; sweep with --vary"
            )
        names = [case.name for case in self.cases]
        if twice := [name for name in names if names.count(name) > 1]:
            raise InputError(f"two cases are called {twice[0]}; give each its own name")
        if (self.record is None) != (not self.matches):
            raise InputError(
                "a record stands beside the simulation with both --record FILE and "
                '--match "PROBE=CHANNEL"'
            )

    @property
    def files(self) -> list[str | os.PathLike[str]]:
        """Those of the netlists and the record."""
        measured = () if self.record is None else self.record.files
        return [*(file for case in self.cases for file in case.deck.files), *measured]

    @property
    def has_cases_on_curves(self) -> bool:
        """Whether a case sets a varied parameter. Under a check, it has to hold at each point."""
        return not self.check and any(key in self._varied for c in self.cases for key in c.params)

    def fixed(self, case: Case) -> Params:
        """What a case sets at every point of its sweep."""
        varied = self._varied if self.has_cases_on_curves else ()
        return {key: value for key, value in case.params.items() if key not in varied}

    @property
    def _varied(self) -> set[str]:
        vary = self.variation.vary
        return {str(name).lower() for name in vary} if isinstance(vary, Mapping) else set()

    def circuits(self) -> list[Circuit]:
        found = []
        for case in self.cases:
            with case.blamed():
                found.append(case.deck.circuit(case.params))
        return found


def cases_of(
    deck: Deck, circuit: Circuit, params: Params, given: Sequence[Case] = ()
) -> list[Case]:
    """Those that are `given`, else those of the `.case` cards, else one without a name.

    `params` hold in all of them, unless a case sets the same parameter.
    """
    own = [Case(name, deck, values) for name, values in circuit.annotations.cases.items()]
    cases = given or own or [Case("", deck, {})]
    shared = {name.lower(): value for name, value in params.items()}
    return [
        case._replace(params=shared | {name.lower(): value for name, value in case.params.items()})
        for case in cases
    ]
