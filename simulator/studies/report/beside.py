"""A measured record beside a simulation."""

import math
from collections.abc import Mapping
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from simulator.errors import InputError
from simulator.measures.measurement import Measurement, Request, Signal, measure_run
from simulator.records.channel import Array
from simulator.records.record import Record
from simulator.results.spectrum import Spectrum
from simulator.studies.analysis.analysis import Analysis, analyze

_DRAWN_POINTS = 2000


class Side(NamedTuple):
    """A signal's figures, and one period of it against the angle (degrees)."""

    signal: Signal
    angles: Array
    values: Array


class Beside(NamedTuple):
    """For each probe, its measured and its simulated side.

    The two clocks have nothing in common, so all angles count from the upward zero of the same
    harmonic of the `reference` probe, on each side.
    """

    analysis: Analysis
    channels: Mapping[str, str]
    pairs: Mapping[str, tuple[Side, Side]]
    reference: str
    warnings: list[str]


def analysed(record: Record, matches: Mapping[str, str], orders: int) -> Analysis:
    """The channels of `matches`, which must repeat."""
    analysis = analyze(record, matches.values(), orders=orders)
    if not all(len(signal.spectrum.orders) for signal in analysis.signals.values()):
        raise InputError(
            f"{record.title}: the record shows no whole period, so it has no harmonics to set "
            "beside the simulation; graetz fit matches a record that does not repeat"
        )
    return analysis


def beside(analysis: Analysis, matches: Mapping[str, str], of: Measurement, orders: int) -> Beside:
    simulated = measure_run(of.run, Request(tuple(matches), of.window, of.f0, orders)).signals
    if not (of.f0 and analysis.f0 and all(len(s.spectrum.orders) for s in simulated.values())):
        raise InputError("the window holds no whole period to set beside the record")
    alternating = [probe for probe in matches if simulated[probe].spectrum.thd is not None]
    reference = min(alternating or matches, key=lambda probe: simulated[probe].unit != "V")
    theirs = analysis.signals[matches[reference]].spectrum
    ours = simulated[reference].spectrum
    order = int(ours.rms[: len(theirs.rms)].argmax()) + 1
    pairs = {}
    for probe, channel in matches.items():
        unit = simulated[probe].unit
        signal = analysis.signals[channel]
        signal = replace(signal, unit=unit, spectrum=replace(signal.spectrum, unit=unit))
        measured = analysis.channels[channel].trace(_last_period(theirs), _DRAWN_POINTS)
        own = of.run[probe].trace(_last_period(ours), _DRAWN_POINTS)
        pairs[probe] = (
            Side(signal, *_by_angle(*measured, theirs, order)),
            Side(simulated[probe], *_by_angle(*own, ours, order)),
        )
    warnings = list(analysis.warnings)
    if not math.isclose(analysis.f0, of.f0, rel_tol=0.02):
        warnings.append(
            f"the record repeats at {analysis.f0:.5g} Hz and the simulation at {of.f0:.5g} Hz; "
            "they are compared order by order all the same"
        )
    return Beside(analysis, matches, pairs, reference, warnings)


def _last_period(spectrum: Spectrum) -> tuple[float, float]:
    assert spectrum.f0
    return max(spectrum.window[1] - 1 / spectrum.f0, spectrum.window[0]), spectrum.window[1]


def _by_angle(times: Array, values: Array, clock: Spectrum, order: int) -> tuple[Array, Array]:
    """One period, turned so that it begins where `order` of the `clock` rises through zero."""
    start, stop = _last_period(clock)
    inside = (start <= times) & (times <= stop)
    angles = 360 * times[inside] / (stop - start) + clock.phase_deg[order - 1] / order
    angles -= 360 * math.floor(angles[0] / 360)
    wrapped = int(np.searchsorted(angles, 360.0))
    return np.r_[angles[wrapped:] - 360, angles[:wrapped]], np.roll(values[inside], -wrapped)
