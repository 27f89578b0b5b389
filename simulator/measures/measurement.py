"""One simulation and the numbers read from it: what `run` prints, and what studies repeat."""

import math
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import asdict, dataclass, replace
from typing import Any

from simulator.circuit.circuit import Circuit
from simulator.errors import InputError, Unindexed
from simulator.measures import meas, settling
from simulator.measures.bridges import commutation_failures
from simulator.measures.default_probes import default_probes
from simulator.notation.arguments import Times, Value, as_count, as_texts, number_or_none
from simulator.notation.display import Tabled
from simulator.notation.operations import holds
from simulator.results.probes import expression_of
from simulator.results.run import Run
from simulator.results.spectrum import DEFAULT_ORDERS, Spectrum, check_spectrum
from simulator.results.waveform import Waveform
from simulator.results.window import (
    Window,
    as_meant,
    as_window,
    default_window,
    fundamental,
    whole_periods,
)
from simulator.simulate import steady_state, transient
from simulator.solvers.ranges import check_span
from simulator.tolerances import TYPED, WINDOW_END


@dataclass(frozen=True)
class Request:
    """What to measure. No `probes`, `window` (s) or `f0` (Hz) means the circuit's defaults."""

    probes: tuple[str, ...] = ()
    window: Window | None = None
    f0: float | None = None
    orders: int = DEFAULT_ORDERS
    steady: bool = False

    def __post_init__(self) -> None:
        if self.window and not 0 <= self.window[0] < self.window[1]:
            start, stop = self.window
            raise InputError(
                f"the window {start:g} s to {stop:g} s is wrong; it needs 0 <= T0 < T1"
            )
        check_spectrum(self.f0, self.orders)


def request_of(
    circuit: Circuit,
    probes: str | Iterable[str] = (),
    window: Times | None = None,
    f0: Value | None = None,
    orders: int | None = None,
    steady: bool = False,
) -> Request:
    """From the arguments of a public function. Without `orders`, the count on `.four` holds."""
    count = circuit.four_orders or DEFAULT_ORDERS if orders is None else as_count(orders, "orders")
    texts = as_texts(probes, "probes", "v(p,n)")
    return Request(texts, as_window(window), number_or_none(f0, "f0"), count, steady)


@dataclass(frozen=True)
class Signal(Unindexed):
    """A probe's numbers over a window.

    Attributes
    ----------
    unit : str
        The unit of all these numbers, such as "V" or "A".
    mean : float
        The mean.
    rms : float
        The rms value, with the mean included.
    min : float
        The lowest value.
    max : float
        The highest value.
    spectrum : Spectrum
        The harmonics, over the window's last whole periods.
    """

    unit: str
    mean: float
    rms: float
    min: float
    max: float
    spectrum: Spectrum

    @property
    def ripple(self) -> float:
        """Peak to peak."""
        return self.max - self.min

    @property
    def thd(self) -> float | None:
        """That of the spectrum (a ratio); None if there is no fundamental to speak of."""
        return self.spectrum.thd

    def as_dict(self) -> dict[str, Any]:
        """Plain data, as `graetz run --json` prints it.

        Returns
        -------
        dict
            The levels and `thd` by their names, and the spectrum as `harmonics`.
        """
        lines = (self.spectrum.orders, self.spectrum.rms, self.spectrum.phase_deg)
        return {
            "unit": self.unit,
            "mean": self.mean,
            "rms": self.rms,
            "min": self.min,
            "max": self.max,
            "ripple": self.ripple,
            "thd": self.spectrum.thd,
            "harmonics": [
                {"order": order, "rms": rms, "phase_deg": phase}
                for order, rms, phase in zip(*(line.tolist() for line in lines), strict=True)
            ],
        }


class Signals(Tabled[Signal]):
    """By their probes."""

    _view = "signals"


@dataclass(frozen=True)
class Measurement:
    """A run, each probe's `Signal` keyed as it was typed, and the readings of `.meas` cards."""

    run: Run
    window: Window
    f0: float | None
    signals: Mapping[str, Signal]
    readings: tuple[meas.Reading, ...]
    warnings: tuple[str, ...]

    def as_dict(self) -> dict[str, Any]:
        """Plain data, as `graetz run --json` prints it."""
        orbit = {"orbit": asdict(self.run.orbit)} if self.run.orbit else {}
        return {
            "title": self.run.circuit.title,
            "analysis": self.run.analysis,
            "f0": self.f0,
            "window": list(self.window),
            "signals": {probe: signal.as_dict() for probe, signal in self.signals.items()},
            "measures": {reading.card.name: reading.value for reading in self.readings},
            **orbit,
            "warnings": list(self.warnings),
            "stats": asdict(self.run.stats),
        }


def measure(
    circuit: Circuit,
    request: Request,
    *,
    keep_from: float = math.inf,
    progress: Callable[[float], None] | None = None,
    near: Run | None = None,
) -> Measurement:
    """Simulate and measure. A wrong probe or window is refused before the simulation.

    Of a transient only the part that is measured is kept, and all from `keep_from` (s) on.
    A steady state is sought from the run `near`, if that is given.
    """
    probes = choose_probes(circuit, request)
    if request.steady:
        run = steady_state(circuit, f0=request.f0, near=near)
        window = request.window and as_meant(request.window, run.f0)
        return _read(run, replace(request, window=window), *probes)
    window = transient_window(circuit, request)
    first = settling.needed_from(circuit, window, request.f0 or fundamental(circuit))
    spans = [(first, window[1]), *meas.spans(circuit)]
    if any(holds(expression_of(circuit, probe), "idt") for probe in probes[0]):
        spans.append((0.0, window[1]))
    if keep_from < math.inf:
        spans.append((keep_from, transient_span(circuit)[1]))
    starts, stops = zip(*spans, strict=True)
    run = transient(
        circuit, stop=max(stops), keep_from=min(starts), f0=request.f0, progress=progress
    )
    remarks = probes[1] + _missing_periods(circuit, request, window)
    return _read(run, replace(request, window=window), probes[0], remarks)


def measure_run(run: Run, request: Request) -> Measurement:
    """Measure a run that is already made."""
    return _read(run, request, *choose_probes(run.circuit, request))


def window_on(run: Run, request: Request) -> Window:
    """Where `measure` would have measured (s), as far as a run that is already made has that."""
    f0 = request.f0 or run.f0
    if request.window:
        meant = as_meant(request.window, f0)
        is_inside = run.span[0] <= meant[0] and meant[1] <= run.span[1]
        return meant if run.orbit or is_inside else request.window
    if run.orbit:
        return run._timeline.window_for(f0)
    start, stop = _last_periods(run.circuit, (0.0, run.span[1]), f0)
    return max(start, run.span[0]), min(stop, run.span[1])


def _read(run: Run, request: Request, probes: Sequence[str], remarks: list[str]) -> Measurement:
    window = request.window or run.window
    f0 = request.f0 or run.f0
    waves = zip(probes, run.waveforms(probes, window), strict=True)
    signals = Signals({probe: signal_of(wave, window, f0, request.orders) for probe, wave in waves})
    readings, card_warnings = meas.read_cards(run)
    warnings = [*run.warnings, *remarks, *card_warnings, *_part_periods(window, f0)]
    if run.analysis == "transient":
        warnings += settling.settling_warnings(run, probes, window, f0)
    warnings += commutation_failures(run, window)
    return Measurement(run, window, f0, signals, tuple(readings), tuple(warnings))


def choose_probes(circuit: Circuit, request: Request) -> tuple[tuple[str, ...], list[str]]:
    """The probes of a request, and any warnings. All the wrong ones are refused at once."""
    if not request.probes:
        return default_probes(circuit)
    probes = tuple(dict.fromkeys(request.probes))
    errors = []
    for probe in probes:
        try:
            expression_of(circuit, probe)
        except InputError as error:
            errors.append(str(error))
    if errors:
        raise InputError("\n".join(errors))
    return probes, []


def transient_span(circuit: Circuit) -> Window:
    """From 0 to the stop time of `.tran` (s), without which there is no transient."""
    if circuit.tran is None:
        raise InputError(
            f"{circuit.file}: there is no .tran card; add one, such as .tran 10u 0.2, "
            "or use --steady (in Python, steady=True)"
        )
    check_span((), circuit.tran.stop, circuit.file)
    return 0.0, circuit.tran.stop


def transient_window(circuit: Circuit, request: Request) -> Window:
    """Where a transient is to be measured (s). A window past its end is refused."""
    span = transient_span(circuit)
    f0 = request.f0 or fundamental(circuit)
    if request.window is None:
        return _last_periods(circuit, span, f0)
    start, stop = request.window
    end = span[1]
    if stop > end * (1 + TYPED) or start >= end:
        raise InputError(
            f"{circuit.file}: the window {start:.10g} s to {stop:.10g} s ends after the run, which "
            f"stops at {end:.10g} s; choose an earlier window, or lengthen .tran"
        )
    return as_meant((start, min(stop, end)), f0)


def _last_periods(circuit: Circuit, span: Window, f0: float | None) -> Window:
    """As many periods as `.four` asks for and the run has; by default one."""
    count = circuit.four_periods or 1
    stop = span[1]
    if count < 0 and circuit.tran:
        return as_meant((circuit.tran.start, stop), f0)
    if not f0 or stop * f0 < count:
        return as_meant(span, f0)
    return default_window(span, f0 / count)


def _missing_periods(circuit: Circuit, request: Request, window: Window) -> list[str]:
    asked = circuit.four_periods or 1
    f0 = request.f0 or fundamental(circuit)
    if request.window or asked <= 1 or not f0 or whole_periods(window, f0 / asked):
        return []
    return [
        f".four asks for {asked} periods of {f0:g} Hz, but the run has only "
        f"{window[1] * f0:.7g}, so the window is all of it; lengthen .tran"
    ]


def signal_of(wave: Waveform, window: Window, f0: float | None, orders: int) -> Signal:
    extremes = (wave.min(window), wave.max(window))
    spectrum = wave.spectrum(window, f0=f0, orders=orders)
    if spectrum.window == window:
        return Signal(wave.unit, spectrum.mean, spectrum.total_rms, *extremes, spectrum)
    return Signal(wave.unit, wave.mean(window), wave.rms(window), *extremes, spectrum)


def _part_periods(window: Window, f0: float | None) -> list[str]:
    if not f0:
        return []
    periods = whole_periods(window, f0)
    length = f"the window is {(window[1] - window[0]) * f0:.10g} periods of {f0:g} Hz"
    if periods is None:
        return [f"{length}, less than one whole period, so there are no harmonics and no THD"]
    if periods[0] - window[0] <= WINDOW_END * window[1]:
        return []
    return [
        f"{length}, not a whole number: mean and rms are for all of it, and the harmonics for "
        f"its last whole periods, from {periods[0]:g} s"
    ]
