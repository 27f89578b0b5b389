"""A figure: one number of a measurement, such as thd(i(Xg.a)), or arithmetic on several."""

import math
import re
from collections.abc import Callable, Collection, Mapping
from dataclasses import dataclass
from functools import cache

from simulator.circuit.circuit import Circuit
from simulator.circuit.topology import find_bridges
from simulator.errors import InputError, did_you_mean
from simulator.measures.bridges import bridge_angles
from simulator.measures.measurement import Measurement
from simulator.measures.ports import find_port
from simulator.measures.power import port_power
from simulator.measures.quantities import UNKNOWN, Quantity, arithmetic, worked_out
from simulator.notation.errors import CardError
from simulator.notation.operations import holds, leaves
from simulator.results.probes import expression_of
from simulator.results.waveform import Waveform
from simulator.results.window import Window

POWER_UNITS = {
    "active": "W",
    "reactive": "var",
    "distortion": "VA",
    "apparent": "VA",
    "displacement_factor": "",
    "distortion_factor": "",
    "power_factor": "",
}
LEVELS = ("mean", "rms", "min", "max", "ripple")
# Of the mean and the rms value.
FACTORS: dict[str, Callable[[float, float], float]] = {
    "form_factor": lambda mean, rms: rms / abs(mean),
    "ripple_factor": lambda mean, rms: math.sqrt(max(rms**2 - mean**2, 0.0)) / abs(mean),
}
_OF_PROBES = (*LEVELS, *FACTORS, "peak", "crest_factor", "thd")
_ANGLES = {"alpha": "alpha_deg", "overlap": "overlap_deg", "extinction": "extinction_margin_deg"}
_FUNCTIONS = (*_OF_PROBES, *POWER_UNITS, *_ANGLES)
_CALL = rf"(?i)(?<![\w.])({'|'.join(_FUNCTIONS)}|h[1-9]\d{{0,3}})\s*+\("
_ROUNDING = 1e-12  # of the swing
_NO_MEAN = 1e-9  # of the rms value


@dataclass(frozen=True)
class _Term:
    """A function of a probe, a port or a bridge; with no function, a named value."""

    function: str
    subject: str


class Figure:
    """It is checked against a circuit when it is made. `names` are those of further values."""

    def __init__(self, text: str, circuit: Circuit, names: Collection[str] = ()) -> None:
        self.text = text
        terms: dict[str, _Term] = {}
        named = {*names, *(card.name.lower() for card in circuit.measures), *circuit.params}
        try:
            plain = _without_terms(text, terms)
            _check_spelling(plain)
            self._expression = arithmetic(
                plain, lambda x: terms.get(x) or (_Term("", x) if x in named else None)
            )
        except CardError as error:
            missing = re.match(r"there is no\w* \w+ (\w+)", str(error))
            hint = did_you_mean(missing[1], (*_FUNCTIONS, *named)) if missing else ""
            if missing and missing[1].lower() in _FUNCTIONS:
                hint = f"; say of what, as in {missing[1]}(...)"
            cause = f"{missing[0]}{hint}" if missing else re.sub(r"\b_\d+", "…", str(error))
            if re.match(r"\s*\w+\s*=(?!=)", text):
                cause = "it cannot be given a name here; a .meas card names one"
            raise InputError(f"{circuit.file}: {text[:200]!r} is no figure: {cause}") from None
        self.needs_history = sum(_check(term, circuit) for term in terms.values()) > 0
        self.names = {term.subject for term in leaves(self._expression) if not term.function}

    def of(
        self, measurement: Measurement, orders: int, values: Mapping[str, Quantity] = {}
    ) -> Quantity:
        """THD counts up to `orders`. `values` are the further ones, by name."""

        @cache
        def leaf(term: _Term) -> Quantity:
            if term.function:
                return _measured(term, measurement, orders)
            return values.get(term.subject) or _named(term.subject, measurement)

        try:
            return worked_out(self._expression, leaf)
        except InputError as error:
            raise InputError(f"{self.text} has no value: {error}") from None


def _without_terms(text: str, terms: dict[str, _Term]) -> str:
    """With a name in place of each term, which is added to `terms`."""
    position = 0
    while call := re.compile(_CALL).search(text, position):
        depth, end, has_comma = 1, call.end(), False
        while depth and end < len(text):
            depth += (text[end] == "(") - (text[end] == ")")
            has_comma |= depth == 1 and text[end] == ","
            end += 1
        if depth:
            raise CardError("a bracket is not closed")
        position = call.end()
        if not (has_comma and call[1].lower() in ("min", "max")):  # which is then arithmetic
            name = f"_{len(terms)}"
            terms[name] = _Term(call[1].lower(), text[call.end() : end - 1].strip())
            text, position = text[: call.start()] + name + text[end:], call.start()
    return text


def _check_spelling(plain: str) -> None:
    """A probe that is left inside a call shows that the call was meant to measure it."""
    call = re.search(r"(?i)(\w++)\s*+\(\s*+[vip]\s*+\(", plain)
    if call and (hint := did_you_mean(call[1], _FUNCTIONS)):
        raise CardError(f"{call[1]} measures nothing{hint}")


def _check(term: _Term, circuit: Circuit) -> bool:
    """Refuse a subject that the circuit lacks. Return whether it needs a run from t=0."""
    if term.function in POWER_UNITS:
        find_port(circuit, term.subject)
    elif term.function in _ANGLES:
        names = [bridge.name for bridge in find_bridges(circuit)]
        if term.subject.lower() not in map(str.lower, names):
            near = did_you_mean(term.subject, names)
            raise InputError(f"{circuit.file}: there is no bridge {term.subject}{near}")
    else:
        return holds(expression_of(circuit, term.subject), "idt")
    return False


def _named(name: str, measurement: Measurement) -> Quantity:
    circuit = measurement.run.circuit
    for reading in measurement.readings:
        if reading.card.name.lower() == name:
            return Quantity(reading.value, reading.unit)
    if name not in circuit.params or any(card.name.lower() == name for card in circuit.measures):
        why = next((w for w in measurement.warnings if f".meas {name} " in w.lower()), None)
        raise InputError(why or f"{name} has none")
    return Quantity(circuit.params[name], UNKNOWN)


def _measured(term: _Term, measurement: Measurement, orders: int) -> Quantity:
    run, window, function = measurement.run, measurement.window, term.function
    value: float | None
    if function in POWER_UNITS:
        power = port_power(run, term.subject, window)
        value, unit = getattr(power, function), POWER_UNITS[function]
    elif function in _ANGLES:
        bridges = {name.lower(): angles for name, angles in bridge_angles(run, window).items()}
        value, unit = getattr(bridges.get(term.subject.lower()), _ANGLES[function], None), "°"
    else:
        wave = run[term.subject]
        value = _of_wave(function, wave, window, measurement.f0, orders)
        unit = "" if function == "thd" or function.endswith("_factor") else wave.unit
    if value is None:
        raise InputError(f"{term.subject} has no {function} here")
    return Quantity(value, unit)


def _of_wave(
    function: str, wave: Waveform, window: Window, f0: float | None, orders: int
) -> float | None:
    if function in ("min", "max"):
        # A current that has stopped is zero, or the edge of its gaps could not be sought.
        extreme = float(getattr(wave, function)(window))
        is_noise = wave.unit in ("V", "A") and abs(extreme) <= _ROUNDING * wave.ripple(window)
        return 0.0 if is_noise else extreme
    if function in LEVELS:
        return float(getattr(wave, function)(window))
    if function in FACTORS:
        return factor(function, wave.mean(window), wave.rms(window))
    if function in ("peak", "crest_factor"):
        peak, rms = max(wave.max(window), -wave.min(window)), wave.rms(window)
        return peak if function == "peak" else peak / rms if rms else None
    if function == "thd":
        return wave.spectrum(window, f0=f0, orders=orders).thd
    lines = wave.spectrum(window, f0=f0, orders=int(function[1:])).rms
    return float(lines[-1]) if len(lines) else None


def factor(name: str, mean: float, rms: float) -> float | None:
    """One of `FACTORS`; None for a waveform without a mean."""
    return FACTORS[name](mean, rms) if abs(mean) > _NO_MEAN * rms else None
