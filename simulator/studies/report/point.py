"""All that a report needs of one operating point, from one simulation."""

import contextlib
import math
from collections.abc import Callable
from dataclasses import dataclass, replace

from simulator.circuit.circuit import Circuit
from simulator.circuit.topology import TRANSFORMERS
from simulator.errors import InputError
from simulator.measures.measurement import Measurement, measure
from simulator.results.spectrum import DEFAULT_ORDERS
from simulator.studies.compliance.check import Check
from simulator.studies.compliance.equipment import BANKS, Equipment
from simulator.studies.compliance.verdict import Row
from simulator.studies.figures import Figures
from simulator.studies.report.plant import kind_of, present_instances
from simulator.studies.report.presence import for_circuit
from simulator.studies.sweep.survey import Survey

Progress = Callable[[float], None] | None


@dataclass(frozen=True)
class Examination:
    """A point's row is that of the `survey`, with the `verdict` of the `check` and the `duty`.

    A point may lack the `optional` pieces of equipment that the check names.
    """

    survey: Survey
    check: Check | None
    optional: frozenset[str] = frozenset()

    def __call__(self, circuit: Circuit) -> Row:
        return self.row(self.simulated(circuit))

    def simulated(
        self, circuit: Circuit, keep_from: float = math.inf, progress: Progress = None
    ) -> Measurement:
        """A transient is kept from `keep_from` (s) on, or from where a row needs it."""
        survey, judged, _ = self._for(circuit)
        needs = survey.figures.keep_from(circuit), judged.keep_from(circuit)
        return measure(circuit, survey.request, keep_from=min(keep_from, *needs), progress=progress)

    def row(self, measurement: Measurement) -> Row:
        survey, judged, warnings = self._for(measurement.run.circuit)
        if verdict := judged.verdict(measurement):
            verdict["warnings"][:0] = warnings
        asked = verdict.get("equipment", []) if verdict else []
        named = {item["name"].lower() for item in asked}
        duty = [*asked, *self._unasked_duty(measurement, named)]
        return survey.row(measurement) | {"verdict": verdict, "duty": duty}

    def _for(self, circuit: Circuit) -> tuple[Survey, Figures, list[str]]:
        """The survey and the check for the equipment that is there, and any warnings."""
        if not self.check:
            return self.survey, Figures(), []
        check, warnings = for_circuit(self.check, circuit, self.optional)
        figures = self.survey.figures
        figures = replace(figures, check=figures.check and check)
        return replace(self.survey, figures=figures), Figures((), check), warnings

    def _unasked_duty(self, measurement: Measurement, named: set[str]) -> list[Row]:
        plain = Equipment(eddy=self.check.equipment.eddy if self.check else None)
        own = [x for x in present_instances(measurement.run.circuit) if x.name.lower() not in named]
        rated = [x for x in own if x.block in TRANSFORMERS and "s" in x.parameters]
        transformers = [replace(plain, transformers=((x.name, None),)) for x in rated]
        banks = [replace(plain, capacitors=((x.name, None),)) for x in own if kind_of(x) in BANKS]
        figures = []
        for piece in (*transformers, *banks):
            # One with three windings or with no current has no single duty, and none was asked for.
            with contextlib.suppress(InputError):
                figures += piece.of(measurement, (), DEFAULT_ORDERS).figures
        return figures
