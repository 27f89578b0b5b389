"""What a figure needs to know of the supply: which way its current flows, and where 0° is."""

import math
import re
from collections.abc import Iterable
from typing import NamedTuple

from simulator.blocks.supply import WEAK, sines
from simulator.circuit.elements import GROUND, VoltageSource
from simulator.circuit.topology import TRANSFORMERS
from simulator.errors import InputError
from simulator.measures.ports import find_port
from simulator.measures.power import port_power
from simulator.results.run import Run
from simulator.results.spectrum import Spectrum
from simulator.results.timeline import Timeline
from simulator.results.waveform import Waveform
from simulator.results.window import Window

_CURRENT = re.compile(r"\s*i\s*\(\s*([^()]*?)\s*\)\s*", re.IGNORECASE)
_LEAST_POWER = 1e-6  # of the apparent power
_NO_FUNDAMENTAL = "an axis in degrees needs a fundamental; give it with --f0, or f0= in Python"


class Angle(NamedTuple):
    """The angle of `f0` (Hz), which is 0° at the time `zero` (s) at which `reference` rises.

    `hertz` is the frequency of that reference, if it is a source.
    """

    f0: float
    zero: float
    reference: str = ""
    hertz: float | None = None

    def near(self, time: float) -> "Angle":
        """With whole turns taken off, so that `time` (s) lies from −90° up to 270°.

        They are the reference's turns, unless it rises again after each turn of `f0`.
        """
        hertz = self.hertz or self.f0
        rate = self.f0 if math.isclose(hertz, round(hertz / self.f0) * self.f0) else hertz
        turns = math.floor((time - self.zero) * rate + 0.25 + 1e-6)
        return self._replace(zero=self.zero + turns / rate)


def is_supply_current(wave: object, window: Window | None = None) -> bool:
    """Whether it is the probe of a current into an AC source, or into another that delivers."""
    if not isinstance(wave, Waveform) or not (match := _CURRENT.fullmatch(wave.name)):
        return False
    timeline = wave._timeline
    quantities = timeline.trajectory.quantities
    name = match[1].lower()
    # A pin stands for the source behind it. A part in series has only the same current.
    inside = f"{name}#", f"{name}.", f"{name.rpartition('.')[0]}."
    for source in _sources(timeline):
        is_named = source.name.lower() == name or source.name.lower().startswith(inside)
        if is_named and quantities.current(source) == wave._form:
            volts = Waveform("", "V", timeline, quantities.voltage(source.plus, source.minus))
            least = _LEAST_POWER * volts.rms(window) * wave.rms(window)
            return bool(sines(source)) or wave.mean_product(volts, window) < -least
    return False


def is_secondary_current(run: Run, probe: str, window: Window | None = None) -> bool:
    """Whether it is the current into a line of a transformer's secondary that supplies its bus."""
    match = _CURRENT.fullmatch(probe)
    owner, _, pin = (match[1].lower() if match else "").rpartition(".")
    units = (unit for unit in run.circuit.instances if unit.block in TRANSFORMERS)
    if pin[1:] in ("", "1") or not any(unit.name.lower() == owner for unit in units):
        return False
    try:
        port = find_port(run.circuit, f"{owner}.{pin[1:]}")
    except InputError:  # an element inside it
        return False
    if f"i({owner}.{pin})" not in map(str.lower, port.currents):
        return False
    power = port_power(run, port, window)
    return power.active < -_LEAST_POWER * power.apparent


def supply_angle(timeline: Timeline, f0: float | None = None) -> Angle:
    """From the EMF of a grid's phase a, or else of the first large sine; with none, from t=0."""
    f0 = f0 or timeline.f0
    if not f0:
        raise InputError(_NO_FUNDAMENTAL)
    found = [
        (source, max(own, key=lambda sine: abs(sine.amplitude)))
        for source in sorted(_sources(timeline), key=lambda source: not source.mains)
        if (own := sines(source))
    ]
    least = WEAK * max((abs(sine.amplitude) for _, sine in found), default=0.0)
    for source, sine in found:
        if source.mains or abs(sine.amplitude) >= least:
            is_reversed = (sine.amplitude < 0) ^ (sine.frequency < 0) ^ (source.plus == GROUND)
            zero = sine.delay - (sine.phase_deg / 360 + is_reversed / 2) / sine.frequency
            name = source.name.partition("#")[0]
            name = f"phase a of {name.removesuffix('.Va')}" if source.mains else name
            return Angle(f0, zero, name, abs(sine.frequency))
    return Angle(f0, 0.0)


def measured_angle(spectra: Iterable[tuple[str, Spectrum]]) -> Angle:
    """From the fundamental of the first voltage that has one, or else of any named spectrum."""
    known = [(name, s, s.f0) for name, s in spectra if s.f0]
    if not known:
        raise InputError(_NO_FUNDAMENTAL)
    name, spectrum, f0 = min(known, key=lambda x: (x[1].thd is None, x[1].unit != "V"))
    if spectrum.thd is None:
        return Angle(f0, 0.0)
    return Angle(f0, -float(spectrum.phase_deg[0]) / 360 / f0, name)


def has_three_phases(timeline: Timeline) -> bool:
    return sum(bool(sines(source)) for source in _sources(timeline)) >= 3


def _sources(timeline: Timeline) -> list[VoltageSource]:
    elements = timeline.trajectory.quantities.elements.values()
    return [e for e in elements if isinstance(e, VoltageSource) and not e.controls]
