"""The notches of a voltage, and the duty of the transformers and capacitors that a check names."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import asdict, dataclass
from typing import NamedTuple

from simulator.circuit.circuit import Circuit
from simulator.circuit.elements import Capacitor
from simulator.circuit.topology import TRANSFORMERS
from simulator.errors import InputError, did_you_mean
from simulator.measures.duty import capacitor_duty, check_eddy, derating, k_factor, loss_factor
from simulator.measures.measurement import Measurement
from simulator.measures.notches import notches
from simulator.results.probes import unit
from simulator.studies.compliance.standards import FOR_CAPACITORS
from simulator.studies.compliance.subject import Site
from simulator.studies.compliance.verdict import Row, limit_row

Rated = tuple[tuple[str, float | None], ...]
"""Names, each with its rating if one is given."""

BANKS = ("BANK", "FILTER", "HIGHPASS")
_MOST_BACKGROUND = 0.5  # of a notch's depth
_MOST_USED = 1.05  # of its rated voltage: more is not a matter of the supply's tolerance
_LEAST_USED = 0.7  # of its rated voltage: a capacitor with less is likely to be rated wrongly


class Duty(NamedTuple):
    """The `figures` of each piece, and the `rows` and `checks` of those that a standard limits."""

    figures: list[Row]
    rows: list[Row]
    checks: list[Row]
    warnings: list[str]


@dataclass(frozen=True)
class Equipment:
    """The voltages whose `notches` are measured, and the `transformers` and `capacitors`.

    A transformer is a block, or a current with its rating (A). A capacitor is a bank with its rated
    voltage from line to line, or an element with its own (V rms). `eddy` is as for `derating`.
    """

    notches: tuple[str, ...] = ()
    transformers: Rated = ()
    capacitors: Rated = ()
    eddy: float | None = None

    def probes(self, circuit: Circuit) -> list[str]:
        """What must be measured. A wrong name is refused here."""
        if self.eddy is not None:
            check_eddy(self.eddy)
            if not self.transformers:
                raise InputError("--eddy goes with --transformer")
        for probe in self.notches:
            if unit(circuit, probe) != "V":
                raise InputError(f"--notches takes a voltage, and {probe} is none")
        windings = (_windings(circuit, *named)[0] for named in self.transformers)
        cans = (can for named in self.capacitors for can in _cans(circuit, *named)[0])
        currents = [*(probe for probes in windings for probe in probes)]
        return [*self.notches, *currents, *(f"i({can.name})" for can in cans)]

    def of(self, measurement: Measurement, standards: Sequence[str], orders: int) -> Duty:
        """Each figure is that of its own worst phase. Sums count up to `orders`."""
        run, window, f0 = measurement.run, measurement.window, measurement.f0
        duty = Duty([], [], [], [])
        for probe in self.notches:
            found = notches(run, probe, window, f0=f0)
            duty.figures.append({"kind": "notches", "name": probe, **asdict(found)})
            if found.background > _MOST_BACKGROUND * found.depth > 0:
                duty.warnings.append(
                    f"the notches of {probe} do not stand out: between them it is up to "
                    f"{found.background:.3g} V from a sine, so their depth and area are largely "
                    "other distortion, or ringing"
                )
        duty.figures.extend(self._transformers(measurement, orders))
        for name, given in self.capacitors:
            figures = _capacitor(measurement, name, given, orders)
            duty.figures.append(figures)
            for standard in (standard for standard in standards if standard in FOR_CAPACITORS):
                _judge_capacitor(duty, figures, standard)
            if figures["voltage"] > _MOST_USED and not FOR_CAPACITORS.keys().isdisjoint(standards):
                duty.warnings.append(
                    f"{name} has over {100 * _MOST_USED:.0f} % of its rated voltage, and only its "
                    "current is judged; its capacitors may need a higher rating"
                )
            if figures["voltage"] < _LEAST_USED:
                duty.warnings.append(
                    f"{name} has only {figures['voltage']:.0%} of its rated voltage, and too high "
                    "a rating passes what should fail; that of a single capacitor is across itself"
                )
        return duty

    def _transformers(self, measurement: Measurement, orders: int) -> Iterator[Row]:
        run, window, f0 = measurement.run, measurement.window, measurement.f0
        for name, given in self.transformers:
            probes, rated = _windings(run.circuit, name, given)
            phases = [run[probe].spectrum(window, f0=f0, orders=orders) for probe in probes]
            factor = max(k_factor(phase, rated) for phase in phases)
            most = max(phase.total_rms for phase in phases)
            # The shape of a current that is next to nothing heats nothing.
            loaded = [phase for phase in phases if phase.total_rms >= most / 10]
            try:
                worst = max(loaded, key=loss_factor)
            except InputError as error:
                raise InputError(f"{name}: {error}") from None
            yield {
                "kind": "transformer",
                "name": name,
                "rated_current": rated,
                "load": most / rated,
                "k_factor": factor,
                "loss_factor": loss_factor(worst),
                "derating": None if self.eddy is None else derating(worst, self.eddy),
                "eddy": self.eddy,
                "highest": orders,
            }


def _capacitor(measurement: Measurement, name: str, given: float | None, orders: int) -> Row:
    run, window, f0 = measurement.run, measurement.window, measurement.f0
    cans, volts = _cans(run.circuit, name, given)
    amperes = math.tau * (f0 or 0.0) * cans[0].farads * volts
    waves = ((run[f"v({can.plus},{can.minus})"], run[f"i({can.name})"]) for can in cans)
    phases = [
        asdict(capacitor_duty(*pair, volts, amperes, window, f0=f0, orders=orders))
        for pair in waves
    ]
    worst = {key: max(phase[key] for phase in phases) for key in phases[0]}
    ratings = {"rated_voltage": volts, "rated_current": amperes}
    return {"kind": "capacitor", "name": name, **ratings, **worst}


def _judge_capacitor(duty: Duty, figures: Row, standard: str) -> None:
    title, limit = FOR_CAPACITORS[standard]
    name, rated = figures["name"], figures["rated_current"]
    row = limit_row(name, "current", figures["current"] * rated, rated, limit)
    duty.rows.append(row | {"standard": standard})
    about = {"signal": name, "standard": standard, "title": title, "unit": "A", "reference": rated}
    rest = {"total": "current", "highest": None, "fundamental": 0.0, "distortion": None}
    duty.checks.append({**about, **rest, "in_amperes": False, **Site()._asdict()})


def _windings(circuit: Circuit, name: str, rated: float | None) -> tuple[list[str], float]:
    """The probes of a transformer's secondary currents, and their rating (A)."""
    blocks = {b.name.lower(): b for b in circuit.instances if b.block in TRANSFORMERS}
    if block := blocks.get(name.lower()):
        plate = block.parameters
        if "v3" in plate:
            raise InputError(
                f"{name} has three windings; give the one that you mean, as --transformer "
                f'"i({name}.a2)=RATED"'
            )
        phases = "abc" if block.block == "XFMR" else "a"
        if not rated and {"s", "v2"} <= plate.keys():
            rated = float(plate["s"]) / (math.sqrt(len(phases)) * float(plate["v2"]))
        probes = [f"i({block.name}.{phase}2)" for phase in phases]
    elif "(" in name and unit(circuit, name) == "A":
        probes = [name]
    else:
        hint = did_you_mean(name, (block.name for block in blocks.values()))
        raise InputError(
            f"{circuit.file}: --transformer takes an XFMR or a current, and {name} is neither{hint}"
        )
    if not rated:
        raise InputError(f'{name} has no rated current; give it in A, as --transformer "{name}=A"')
    return probes, rated


def _cans(circuit: Circuit, name: str, rated: float | None) -> tuple[list[Capacitor], float]:
    """The capacitors of a bank, in delta, or the one of that name; and their rating (V rms)."""
    banks = {part.name.lower(): part for part in circuit.instances if part.equipment in BANKS}
    every = {e.name.lower(): e for e in circuit.elements if isinstance(e, Capacitor) and e.farads}
    if bank := banks.get(name.lower()):
        if not bank.parameters["q"]:
            raise InputError(f"{circuit.file}: {name} has q=0, so it is left out and has no duty")
        rated = rated or float(bank.parameters["vcap"])
        return [every[f"{name.lower()}.c{phase}"] for phase in "abc"], rated
    if name.lower() not in every:
        hint = did_you_mean(
            name, [*(b.name for b in banks.values()), *(e.name for e in every.values())]
        )
        raise InputError(
            f"{circuit.file}: --capacitor takes a BANK, a FILTER, a HIGHPASS or a capacitor, and "
            f"{name} is none{hint}"
        )
    if not rated:
        raise InputError(f"give the rated rms voltage across {name}, as --capacitor {name}=V")
    return [every[name.lower()]], rated
