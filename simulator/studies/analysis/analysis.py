"""A record's numbers: what `graetz analyze` prints."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, replace
from typing import Any, ClassVar

from simulator.errors import InputError, Unindexed, listed
from simulator.measures.measurement import Signal, Signals
from simulator.measures.power import Power
from simulator.measures.stresses import Stresses
from simulator.notation import display
from simulator.notation.arguments import Times, Value, as_count, as_texts, number_or_none
from simulator.records.channel import Channel
from simulator.records.probes import sources
from simulator.records.record import ByChannel, Record, Source, as_record
from simulator.results.spectrum import DEFAULT_ORDERS, Spectrum, check_spectrum
from simulator.results.window import Window, as_window
from simulator.studies.analysis import doubts, windows
from simulator.studies.analysis.fundamental import find_fundamental
from simulator.studies.analysis.integrals import Stretch, reach
from simulator.studies.analysis.powers import record_power
from simulator.tolerances import WAVEFORM_NOISE

MOST_DEFAULT_PROBES = 32
_MOST_CONSULTED = 8  # channels, for the fundamental


class _Signals(ByChannel[Signal], Signals):
    pass


@dataclass(frozen=True, eq=False, repr=False)
class Analysis(display.Drawn, Unindexed):
    """The levels, harmonics and powers of a record, as `analyze` finds them.

    `analysis[probe]` is a signal. `to_pandas` has a row for each probe, with its levels and `thd`.

    Attributes
    ----------
    record : Record
        The record that was analysed.
    window : (float, float)
        The time that was measured, from and to (s).
    f0 : float or None
        The fundamental (Hz); None if none was given or found.
    channels : mapping of str to Channel
        The samples of each probe, keyed as it was typed.
    signals : mapping of str to Signal
        For each probe, its `unit`, `mean`, `rms`, `min`, `max`, `ripple`, `thd` and `spectrum`.
    power : Power or None
        What the voltages and currents carry (W, var, VA); None unless both were given.
    warnings : tuple of str
        The record's own, and all doubts about these numbers. Read them: nothing is printed.
    """

    record: Record
    window: Window
    f0: float | None
    channels: Mapping[str, Channel]
    signals: Mapping[str, Signal]
    power: Power | None
    warnings: tuple[str, ...]

    _view = "analysis"
    _instead = "its dicts are analysis.signals and analysis.channels"
    _advice: ClassVar[Mapping[str, str]] = {
        "mean rms min max ripple thd spectrum": 'name the probe, as in analysis["CH1"].rms',
    }

    def __repr__(self) -> str:
        return f"<Analysis of {self.record.title!r}: {listed(self.signals)}>"

    def __getitem__(self, probe: str) -> Signal:
        """The numbers of one probe.

        Parameters
        ----------
        probe : str
            One of those that were measured, in any letter case, and with or without its unit.

        Returns
        -------
        Signal
            Its levels, `thd` and `spectrum`.
        """
        return self.signals[probe]

    def as_dict(self) -> dict[str, Any]:
        """Plain data, as `graetz analyze --json` prints it.

        Returns
        -------
        dict
            The keys of `graetz run --json`, in SI units. Those that need a circuit are empty.
        """
        return {
            "title": self.record.title,
            "analysis": "record",
            "f0": self.f0,
            "window": list(self.window),
            "signals": {probe: signal.as_dict() for probe, signal in self.signals.items()},
            "measures": {},
            **stresses_of(self).as_dict(),
            "warnings": list(self.warnings),
            "stats": {"samples": max(len(channel.times) for channel in self.channels.values())},
        }


def stresses_of(analysis: Analysis) -> Stresses:
    """Its power, in the form that the tables of a run take."""
    return Stresses({"record": analysis.power} if analysis.power else {}, {}, {}, {})


def analyze(
    record: Source,
    probes: Iterable[str] = (),
    *,
    voltages: Iterable[str] = (),
    currents: Iterable[str] = (),
    window: Times | None = None,
    f0: Value | None = None,
    orders: int = DEFAULT_ORDERS,
) -> Analysis:
    """Measure the levels, harmonics and powers of a record.

    Parameters
    ----------
    record : Record, path-like, or iterable of path-like
        From `read_record`, or the files for it.
    probes : str or iterable of str, optional
        Channels, or expressions of them such as `200*CH1`. If there are no voltages or currents
        either, all channels.
    voltages : str or iterable of str, optional
        Probes that are in V, whatever the file says: one for each phase, against the star point.
    currents : str or iterable of str, optional
        Probes that are in A, in the same order. With `voltages`, they give the powers.
    window : (float, float), optional
        From and to (s). By default the last whole periods, at most 10; with none, all the record.
    f0 : float, optional
        The fundamental (Hz). By default the frequency with which the record repeats.
    orders : int, default 50
        The highest harmonic order. Those beyond half the rate of sampling are left out.

    Returns
    -------
    Analysis
        Read its `warnings`, which tell of clipping and of too few samples.

    Raises
    ------
    InputError
        If a file or a probe cannot be read, the window is outside the record or lacks a sample,
        `f0` or `orders` is out of range, or the voltages and currents differ in number.

    Examples
    --------
    A half-wave has the mean Vpeak/π, and a fundamental of Vpeak/(2·√2).

    >>> import graetz, numpy as np
    >>> t = np.arange(1000) * 1e-4
    >>> np.savez("wave.npz", time=t, CH1=np.maximum(np.sin(2 * np.pi * 49.9 * t), 0))
    >>> analysis = graetz.analyze("wave.npz", "100*CH1")
    >>> signal = analysis.signals["100*CH1"]
    >>> round(analysis.f0, 2), round(signal.mean, 1), round(signal.spectrum[1], 1)
    (49.9, 31.8, 35.4)
    """
    window, f0, orders = as_window(window), number_or_none(f0, "f0"), as_count(orders, "orders")
    check_spectrum(f0, orders)
    probes, voltages, currents = (
        as_texts(x, "analyze", "200*CH1") for x in (probes, voltages, currents)
    )
    if voltages and currents and len(voltages) != len(currents):
        raise InputError(
            f"powers need a current for each voltage, not {len(currents)} for {len(voltages)}"
        )
    if both := set(voltages) & set(currents):
        raise InputError(f"{min(both)} is given as a voltage and as a current")
    record = as_record(record)
    warnings = list(record.warnings)
    units = dict.fromkeys(voltages, "V") | dict.fromkeys(currents, "A")
    if not (typed := list(dict.fromkeys([*probes, *units]))):
        typed = list(record.channels)[:MOST_DEFAULT_PROBES]
        if len(typed) < len(record.channels):
            count = len(record.channels)
            warnings.append(f"these are the first {len(typed)} of {count} channels; name any other")
    channels = {probe: record[probe] for probe in typed}
    channels |= {probe: replace(channels[probe], unit=unit) for probe, unit in units.items()}
    span = span_of(channels.values())
    last = min(float(channel.times[-1]) for channel in channels.values())
    is_default = window is None
    window = None if window is None else windows.checked(window, span)
    f0, remarks = _fundamental(record, channels, window, span, f0)
    window = window or windows.default_window(span, last, f0)
    warnings += remarks + (windows.part_periods(window, f0) if f0 else [])
    warnings += clipped(record, typed, window)
    signals = _Signals()
    for probe, channel in channels.items():
        signals[probe], remarks = _signal(channel, window, f0, orders)
        warnings += remarks
        warnings += doubts.left_out(channel, signals[probe].rms, window) if is_default else []
    power = None
    if voltages and currents:
        volts, amperes = ([channels[probe] for probe in side] for side in (voltages, currents))
        power = record_power(volts, amperes, window, f0)
    return Analysis(record, window, f0, ByChannel(channels), signals, power, tuple(warnings))


def span_of(channels: Iterable[Channel]) -> Window:
    """The time (s) that all these channels stand for."""
    starts, stops = zip(*map(reach, channels), strict=True)
    return max(starts), min(stops)


def clipped(record: Record, probes: Iterable[str], window: Window) -> list[str]:
    """The warnings of clipping in the channels that these probes read."""
    used = (channel for probe in probes for channel in sources(probe, record.channels))
    return [line for channel in dict.fromkeys(used) for line in doubts.clipping(channel, window)]


def record_fundamental(record: Record, probes: Iterable[str], window: Window) -> float | None:
    """In Hz, from the channels themselves: a probe such as `abs(CH1)` does not change it."""
    used = dict.fromkeys(c for probe in probes for c in sources(probe, record.channels))
    others = [channel for channel in record.channels.values() if channel not in used]
    return find_fundamental(list(used)[:_MOST_CONSULTED], others[:_MOST_CONSULTED], window)


def _fundamental(
    record: Record, probes: Iterable[str], window: Window | None, span: Window, given: float | None
) -> tuple[float | None, list[str]]:
    found = record_fundamental(record, probes, window) if window else None
    if window and not found:  # It may be too short to show a period twice.
        length = window[1] - window[0]
        wider = max(window[0] - 2 * length, span[0]), min(window[1] + 2 * length, span[1])
        found = record_fundamental(record, probes, wider)
    found = found or record_fundamental(record, probes, span)
    if given:
        measured = window or windows.default_window(span, span[1], given)
        if not doubts.slip(found, given, measured):
            return given, []
        return given, [f"the record repeats at {found:.6g} Hz, not at {given:g} Hz as was given"]
    if found:
        return found, []
    cause = "the record does not repeat, or is not much longer than one period"
    if rated := record.rated_f0:
        return rated, [f"{cause}; the fundamental is taken as the file's rated {rated:g} Hz"]
    return None, [f"no fundamental was found: {cause}; for harmonics, give it with --f0"]


def _signal(
    channel: Channel, window: Window, f0: float | None, orders: int
) -> tuple[Signal, list[str]]:
    periods = windows.last_periods(window, f0)
    part = Stretch(channel, periods or window, f0 if periods else None)
    mean, rms = part.mean(), part.rms()
    spectrum = Spectrum(
        f0, part.window, channel.unit, mean, rms, part.phasors(orders), WAVEFORM_NOISE * rms
    )
    remarks = doubts.sparseness(part, spectrum, orders) + doubts.unsteadiness(channel, spectrum)
    if part.window != window:
        part = Stretch(channel, window)
        mean, rms = part.mean(), part.rms()
    return Signal(channel.unit, mean, rms, *part.extremes(), spectrum), remarks
