"""All that a report needs of one operating point, from one simulation."""

import contextlib
import math
from collections.abc import Callable
from dataclasses import dataclass, replace

from simulator.circuit.circuit import Circuit
from simulator.errors import InputError
from simulator.measures.measurement import Measurement, measure
from simulator.results.spectrum import DEFAULT_ORDERS
from simulator.studies.compliance.check import Check
from simulator.studies.compliance.equipment import BANKS, Equipment
from simulator.studies.compliance.verdict import Row
from simulator.studies.figures import Figures
from simulator.studies.report.plant import is_left_out, kind_of, own_instances
from simulator.studies.sweep.survey import Survey

Progress = Callable[[float], None] | None


@dataclass(frozen=True)
class Examination:
    """A point's row is that of the `survey`, with the `verdict` of the `check` and the `duty`."""

    survey: Survey
    check: Check | None

    def __call__(self, circuit: Circuit) -> Row:
        return self.row(self.simulated(circuit))

    def simulated(
        self, circuit: Circuit, keep_from: float = math.inf, progress: Progress = None
    ) -> Measurement:
        """A transient is kept from `keep_from` (s) on, or from where a row needs it."""
        needs = (each.keep_from(circuit) for each in (self.survey.figures, Figures((), self.check)))
        return measure(
            circuit, self.survey.request, keep_from=min(keep_from, *needs), progress=progress
        )

    def row(self, measurement: Measurement) -> Row:
        verdict = Figures((), self.check).verdict(measurement)
        asked = verdict.get("equipment", []) if verdict else []
        named = {item["name"].lower() for item in asked}
        duty = [*asked, *self._unasked_duty(measurement, named)]
        return self.survey.row(measurement) | {"verdict": verdict, "duty": duty}

    def _unasked_duty(self, measurement: Measurement, named: set[str]) -> list[Row]:
        plain = Equipment(eddy=self.check.equipment.eddy if self.check else None)
        own = [
            each
            for each in own_instances(measurement.run.circuit)
            if each.name.lower() not in named and not is_left_out(each)
        ]
        rated = [x for x in own if x.block in ("XFMR", "XFMR1") and "s" in x.parameters]
        transformers = [replace(plain, transformers=((x.name, None),)) for x in rated]
        banks = [replace(plain, capacitors=((x.name, None),)) for x in own if kind_of(x) in BANKS]
        figures = []
        for piece in (*transformers, *banks):
            # One with three windings or with no current has no single duty, and none was asked for.
            with contextlib.suppress(InputError):
                figures += piece.of(measurement, (), DEFAULT_ORDERS).figures
        return figures
