"""Holds a simulated waveform against the closed form that a `.compare` card names."""

import inspect
import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any, NamedTuple

import numpy as np

from simulator.analytic import FORMS, QUANTITIES, OutOfRange, Periodic
from simulator.circuit.circuit import Circuit, CompareCard
from simulator.errors import InputError, Unindexed, did_you_mean, listed
from simulator.measures.measurement import Measurement
from simulator.results import probes
from simulator.results.spectrum import Spectrum
from simulator.results.waveform import Waveform
from simulator.results.window import Window, fundamental, whole_periods
from simulator.tolerances import CLEAR_OF_JUMPS

CARD_PARAMETERS = {
    "tol": (1e-6, "the largest error allowed, as a share of the closed form's rms"),
    "scale": (1.0, "what the closed form is multiplied by: -1 for a source's current"),
    "phase": (0.0, "the supply's phase at t=0, in degrees"),
}
_FFT_SAMPLES = 4096


class Expectation(NamedTuple):
    """A card's closed form, of `f` Hz, against the angle 2π·f·t."""

    card: CompareCard
    wave: Periodic
    f: float
    tolerance: float


class Row(NamedTuple):
    """`error` is that of the exact integral: a share of the closed form's rms, or THD itself."""

    quantity: str
    analytic: float | None
    simulated: float | None
    fft: float | None
    error: float
    order: int | None = None


@dataclass(frozen=True, repr=False)
class Comparison(Unindexed):
    """One card's result. A harmonic's error is that of its phasor, so the phase counts too.

    Attributes
    ----------
    expected : Expectation
        The `card`, its closed form `wave`, its frequency `f` (Hz) and its `tolerance`.
    simulated : Waveform
        The probe.
    spectrum : Spectrum
        Its harmonics, by exact integrals.
    fft : Spectrum
        The same from samples.
    rows : sequence of Row
        For the waveform, the mean, the rms, the THD and each order: its `quantity`, its `order`,
        the `analytic`, `simulated` and `fft` values (V or A), and its `error`.
    """

    expected: Expectation
    simulated: Waveform
    spectrum: Spectrum
    fft: Spectrum
    rows: Sequence[Row]

    def __repr__(self) -> str:
        verdict = "passed" if self.passed else "FAILED"
        return f"<Comparison of {self.probe} with {self.form}: {verdict}, error {self.error:.1e}>"

    @property
    def probe(self) -> str:
        """As the card has it."""
        return self.expected.card.probe

    @property
    def form(self) -> str:
        """The closed form's name, such as "bridge.dc_voltage"."""
        return self.expected.card.form

    @property
    def error(self) -> float:
        """The largest of its rows, as a share of the closed form's rms value."""
        return max(row.error for row in self.rows)

    @property
    def passed(self) -> bool:
        """Whether the error is within the tolerance."""
        return self.error <= self.expected.tolerance

    def as_dict(self) -> dict[str, Any]:
        """Plain data, as `graetz compare --json` prints it.

        Returns
        -------
        dict
            The card, its verdict and its `rows`.
        """
        card = self.expected.card
        tolerance = self.expected.tolerance
        return {
            "probe": card.probe,
            "form": card.form,
            "unit": self.simulated.unit,
            "window": list(self.spectrum.window),
            "tolerance": tolerance,
            "error": self.error,
            "passed": self.passed,
            "rows": [row._asdict() | {"passed": row.error <= tolerance} for row in self.rows],
        }


def expectations(circuit: Circuit, f0: float | None) -> list[Expectation]:
    """Evaluate every card. All the wrong ones are refused at once."""
    found = []
    errors = []
    for card in circuit.comparisons:
        try:
            found.append(_expectation(circuit, card, f0 or fundamental(circuit)))
        except OutOfRange as error:
            errors.append(f"{card.where}: {card.form} is outside its range of validity: {error}")
        except InputError as error:
            errors.append(f"{card.where}: {str(error).removeprefix(f'{circuit.file}: ')}")
    if errors:
        raise InputError("\n".join(errors))
    return found


def _expectation(circuit: Circuit, card: CompareCard, f0: float | None) -> Expectation:
    name, _, quantity = card.form.lower().partition(".")
    if name not in FORMS:
        hint = did_you_mean(name, FORMS) or "; graetz compare --list shows them"
        raise InputError(f"there is no closed form {name}{hint}")
    if quantity not in QUANTITIES:
        raise InputError(f"write {name}.QUANTITY, with one of {listed(QUANTITIES)}")
    unit = probes.unit(circuit, card.probe)
    if unit != QUANTITIES[quantity][0]:
        raise InputError(
            f"{card.probe} is in {unit}, but {quantity} is in {QUANTITIES[quantity][0]}"
        )
    values = _values(card, name, {"f": f0} if f0 else {})
    tolerance, scale, phase = (values.pop(key) for key in CARD_PARAMETERS)
    if not tolerance > 0 or not scale:
        raise InputError("tol must be above 0, and scale must not be 0")
    wave: Periodic = getattr(FORMS[name](**values), quantity)
    return Expectation(card, scale * wave.delayed(-math.radians(phase)), values["f"], tolerance)


def _values(card: CompareCard, form: str, defaults: dict[str, float]) -> dict[str, float]:
    own = inspect.signature(FORMS[form]).parameters
    values = {key: default for key, (default, _) in CARD_PARAMETERS.items()} | defaults
    for key, value in card.parameters.items():
        if key not in own and key not in CARD_PARAMETERS:
            known = [*own, *CARD_PARAMETERS]
            hint = did_you_mean(key, known) or f"; it takes {listed(known, 20)}"
            raise InputError(f"{form} has no parameter {key}{hint}")
        if isinstance(value, str):
            raise InputError(f"{key}={value} is not a number")
        values[key] = value
    needed = (key for key, p in own.items() if p.default is p.empty or key == "f")
    if missing := [f"{key}=" for key in needed if key not in values]:
        raise InputError(f"{form} needs {listed(missing)}")
    return values


def compare(measurement: Measurement, expected: Expectation, orders: int) -> Comparison:
    """Over the last whole periods of the measurement's window."""
    card = expected.card
    wave = expected.wave
    f = expected.f
    window = whole_periods(measurement.window, f)
    if window is None:
        raise InputError(f"{card.where}: the window holds no whole period of {f:g} Hz to compare")
    simulated = measurement.run[card.probe]
    size = wave.rms() or 1.0
    exact = simulated.spectrum(window, f0=f, orders=orders)
    fft = simulated.fft(window, f0=f, orders=orders, samples=max(_FFT_SAMPLES, 8 * orders))
    closed = replace(exact, mean=wave.mean(), total_rms=size, phasors=wave.phasors(exact.orders))
    deviation = _deviation(simulated, wave, window, f)
    rows = [
        Row("waveform", None, None, None, deviation / size),
        Row("mean", closed.mean, exact.mean, fft.mean, abs(exact.mean - closed.mean) / size),
        Row("rms", size, exact.total_rms, None, abs(exact.total_rms - size) / size),
    ]
    if closed.thd is not None:
        error = abs(exact.thd - closed.thd) if exact.thd is not None else 1.0
        rows.append(Row("thd", closed.thd, exact.thd, fft.thd, error))
    errors = (abs(exact.phasors - closed.phasors) / size).tolist()
    rows += [
        Row("harmonic", closed[n], exact[n], fft[n], error, n) for n, error in enumerate(errors, 1)
    ]
    return Comparison(expected, simulated, exact, fft, rows)


def _deviation(simulated: Waveform, wave: Periodic, window: Window, f: float) -> float:
    """The largest difference in the last period, at instants that avoid the closed form's jumps."""
    angles, values = wave.trace(margin=CLEAR_OF_JUMPS)
    start = window[1] - 1 / f
    times = start + (angles / math.tau - start * f) % 1 / f
    return float(np.abs(simulated(times) - values).max())
