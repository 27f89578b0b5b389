"""Simulates a circuit for some figures, which may be those of a limit check."""

import math
import re
from collections.abc import Iterable
from dataclasses import dataclass, replace

from simulator.circuit.circuit import Circuit
from simulator.errors import InputError
from simulator.measures.figures import Figure
from simulator.measures.measurement import Measurement, Request, measure, measure_run
from simulator.measures.quantities import Quantity, outside_probes
from simulator.measures.settling import needed_from
from simulator.notation.names import name_key
from simulator.results.run import Run
from simulator.results.window import fundamental
from simulator.studies.compliance.check import Check
from simulator.studies.compliance.verdict import Row

OF_A_CHECK = ("usage", "margin", "tdd")


class Limited(Quantity):
    """A figure of a check, with the `limit` that holds for it."""

    limit: float


@dataclass(frozen=True)
class Figures:
    """By their texts, so that they can be sent to another process.

    With a `check`, they may use the names `OF_A_CHECK`, which are those of its verdict.
    """

    texts: tuple[str, ...] = ()
    check: Check | None = None

    def prepare(self, circuit: Circuit) -> None:
        """Refuse now what would fail at every point."""
        self._read(circuit)
        if self.check:
            self.check.refuse_early(circuit)

    def measure(
        self, circuit: Circuit, request: Request, near: Run | None = None
    ) -> tuple[Measurement, dict[str, Quantity], list[str]]:
        """The figures that have a value, by their texts, and why the others have none."""
        figures = self._read(circuit)
        keep_from = self._keep_from(circuit, figures)
        measurement = measure(circuit, request, keep_from=keep_from, near=near)
        return self._of(measurement, request.orders, figures)

    def keep_from(self, circuit: Circuit) -> float:
        """From when (s) a transient must be kept, so that `of` can read it."""
        return self._keep_from(circuit, self._read(circuit))

    def of(
        self, measurement: Measurement, orders: int
    ) -> tuple[Measurement, dict[str, Quantity], list[str]]:
        """As `measure`, on a measurement that is already made."""
        return self._of(measurement, orders, self._read(measurement.run.circuit))

    def _keep_from(self, circuit: Circuit, figures: list[Figure]) -> float:
        checked = self.check and self.check.prepare(circuit)
        if any(figure.needs_history for figure in figures):
            return 0.0
        if not (checked and checked.window):
            return math.inf
        return needed_from(circuit, checked.window, checked.f0 or fundamental(circuit))

    def _of(
        self, measurement: Measurement, orders: int, figures: list[Figure]
    ) -> tuple[Measurement, dict[str, Quantity], list[str]]:
        values = {}
        if verdict := self.verdict(measurement):
            values = {x: Quantity(verdict[x], "") for x in OF_A_CHECK if verdict[x] is not None}
            warnings = dict.fromkeys((*measurement.warnings, *verdict["warnings"]))
            measurement = replace(measurement, warnings=tuple(warnings))
        found = {}
        remarks = []
        for figure in figures:
            try:
                found[figure.text] = figure.of(measurement, orders, values)
            except InputError as error:
                remarks.append(str(error))
        rows = verdict["rows"] if verdict else ()
        limits = {row["limit"] / 100 for row in rows if row["total"] == "TDD"}
        for text in found if len(limits) == 1 else ():
            if name_key(text) == "tdd":
                found[text] = limited = Limited(*found[text])
                [limited.limit] = limits
        return measurement, found, remarks

    def verdict(self, measurement: Measurement) -> Row | None:
        """Of the check, if there is one, on a run that `measure` has made."""
        if not self.check:
            return None
        request = self.check.prepare(measurement.run.circuit)
        request = replace(request, window=request.window or measurement.window)
        return self.check.of(measure_run(measurement.run, request))

    def _read(self, circuit: Circuit) -> list[Figure]:
        own = {*circuit.params, *(card.name.lower() for card in circuit.measures)}
        figures = [Figure(text, circuit, OF_A_CHECK) for text in self.texts]
        for name in (name for figure in figures for name in figure.names if name in OF_A_CHECK):
            if self.check and name in own:
                raise InputError(
                    f"{circuit.file}: {name} is a figure of the limits, and a name in the netlist "
                    "too; rename that"
                )
            if not self.check and name not in own:
                raise InputError(f"{name} is a figure of limits; give --standard, as for check")
        return figures


NO_FIGURES = Figures()


def names_a_check(texts: Iterable[str]) -> bool:
    """Whether any of these figures, or targets, uses a name of `OF_A_CHECK`."""
    return not set(OF_A_CHECK).isdisjoint(re.findall(r"\w+", outside_probes(" ".join(texts))))
