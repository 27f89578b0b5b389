"""The `.meas` cards of a netlist. One that cannot be evaluated only warns."""

import math
import re
from collections.abc import Iterable, Sequence
from dataclasses import replace
from typing import NamedTuple

from simulator.circuit.circuit import Circuit, Crossing, Instant, Measure, Tran
from simulator.circuit.elements import Source, visible_name
from simulator.circuit.periods import is_one_off, last_event
from simulator.errors import InputError
from simulator.measures.instants import crossings, time_of_extreme
from simulator.measures.quantities import Quantity, arithmetic, outside_probes, worked_out
from simulator.notation.display import Named
from simulator.notation.operations import Parameter, operation
from simulator.notation.units import unit_of
from simulator.results.measures import Measures
from simulator.results.run import Run
from simulator.results.waveform import Waveform
from simulator.results.window import Window
from simulator.solvers.outcome import Orbit
from simulator.tolerances import SETTLED_DISTURBANCE, TYPED

_AROUND = 2e-3  # of the run: what is kept on each side of an instant, for its slope
_DEEPEST = 50  # cards that need each other in turn
_STEADY_PERIODS = 3  # that are searched where there is no .tran
_MOST_STEADY_PERIODS = 1000


class Reading(NamedTuple):
    """The value of a card, in `unit`. `window` (s) is where it was read; None for arithmetic."""

    card: Measure
    window: Window | None
    value: float
    unit: str


def spans(circuit: Circuit) -> list[Window]:
    """The parts of a transient (s) that the cards read."""
    tran = circuit.tran
    cards = (card for card in circuit.measures if card.kind != "param")
    windows = [_clipped(_needed(card, tran), tran) for card in cards] if tran else []
    return [window for window in windows if window[0] < window[1]]


def _needed(card: Measure, tran: Tran) -> Window:
    if isinstance(card.at, str) or any(
        isinstance(x, str | Crossing) for x in (card.start, card.stop)
    ):
        return 0.0, tran.stop
    start, stop = _asked(card, tran)
    if isinstance(card.at, float):
        start, stop = card.at - _AROUND * tran.stop, card.at + _AROUND * tran.stop
    has_history = any(re.search(r"(?i)\b[is]dt\b", probe) for probe in card.probes)
    return 0.0 if has_history else start, stop


def read_cards(run: Run) -> tuple[list[Reading], list[str]]:
    """The readings, and the warnings. A card may use the result of any other."""
    reader = _Reader(run)
    cards = run.circuit.measures
    readings = [reading for card in cards if (reading := reader.reading(card))]
    remarks = ((card, reader.remarks.get(card)) for card in cards)
    return readings, [f"{card.where}: .meas {card.name} {text}" for card, text in remarks if text]


def measures_of(run: Run) -> Measures:
    """The cards of a run, as `Run.measures` gives them."""
    return as_measures(*read_cards(run))


def as_measures(readings: Sequence[Reading], warnings: Iterable[str]) -> Measures:
    found = Measures({reading.card.name: reading.value for reading in readings})
    found.units = Named({reading.card.name: reading.unit for reading in readings})
    found.warnings = tuple(warnings)
    return found


class _Reader:
    def __init__(self, run: Run) -> None:
        self.remarks: dict[Measure, str] = {}
        self._run = run
        self._cards = {card.name.lower(): card for card in run.circuit.measures}
        self._readings: dict[Measure, Reading | None] = {}
        self._open: list[Measure] = []

    def reading(self, card: Measure) -> Reading | None:
        if card not in self._readings:
            self._readings[card] = None
            self._open.append(card)
            try:
                self._readings[card] = self._read(card)
            except InputError as error:
                self.remarks[card] = f"is not evaluated: {error}"
            self._open.pop()
        return self._readings[card]

    def _result(self, name: str) -> Quantity | None:
        """Of the card of this name. In the card itself, the name is a parameter's."""
        card = self._cards.get(name)
        if card is None or card is self._open[-1]:
            return None
        if len(self._open) > _DEEPEST or not (reading := self.reading(card)):
            raise InputError(f"it needs {card.name}, which has no value")
        return Quantity(reading.value, reading.unit)

    def _number(self, text: str) -> Quantity:
        params = {name: Parameter(value) for name, value in self._run.circuit.params.items()}
        return worked_out(arithmetic(text, lambda x: self._result(x) or params.get(x)), lambda x: x)

    def _wave(self, probe: str) -> Waveform:
        outside = outside_probes(probe)
        results = {name: self._result(name) for name in re.findall(r"\b\w++(?!\()", outside)}
        return self._run._waveform(probe, {name: x.value for name, x in results.items() if x})

    def _read(self, card: Measure) -> Reading:
        if card.kind == "param":
            return Reading(card, None, *self._number(card.probe))
        whole = self._searched(replace(card, start=None, stop=None))
        start = None if card.start is None else self._time(card.start, whole)
        stop = None if card.stop is None else self._time(card.stop, whole)
        if card.kind == "span" and start is not None and stop is not None:
            return Reading(card, (start, stop), stop - start, "s")
        timed = replace(card, start=start, stop=stop)
        if card.at is not None:
            time = self._time(card.at, self._searched(timed))
            return Reading(card, (time, time), *self._at(card, time))
        window, self.remarks[card] = _window(self._run, timed)
        return Reading(card, window, *_over(self._wave(card.probe), card.kind, window))

    def _at(self, card: Measure, time: float) -> Quantity:
        run = self._run
        tran = run.circuit.tran
        if run.orbit and tran:
            self.remarks[card] = _steady_remark(run.circuit, run.orbit, replace(card, start=time))
        elif tran and not 0 <= time <= tran.stop * (1 + TYPED):
            raise InputError(f"{time:g} s is no part of the run, 0 s to {tran.stop:g} s")
        if card.kind == "when":
            return Quantity(time, "s")
        wave = self._wave(f"ddt({card.probe})" if card.kind == "deriv" else card.probe)
        return Quantity(wave(time), wave.unit)

    def _searched(self, card: Measure) -> Window:
        """Where crossings are looked for: in a steady state too, for as long as `.tran` lasts."""
        run = self._run
        tran = run.circuit.tran or Tran(0.0, run.span[1] * (_STEADY_PERIODS if run.orbit else 1))
        start, stop = _clipped(_asked(card, tran), tran)
        if run.orbit:
            return start, min(stop, start + _MOST_STEADY_PERIODS * run.span[1])
        return start, min(stop, run.span[1])  # counted from a later start, they would be others

    def _time(self, instant: Instant, window: Window) -> float:
        if not isinstance(instant, Crossing):
            return self._number(instant).value if isinstance(instant, str) else instant
        if instant.delay is not None:
            window = max(self._time(instant.delay, window), window[0]), window[1]
        times, senses = crossings(self._wave(instant.probe), window)
        times = times[senses != {"rise": -1, "fall": 1, "cross": 0}[instant.edge]]
        if len(times) < abs(instant.count):
            verb = {"rise": "rises through", "fall": "falls through", "cross": "crosses"}
            raise InputError(
                f"{instant.probe} {verb[instant.edge]} zero {len(times)} times from {window[0]:g} "
                f"s to {window[1]:g} s, and it needs {abs(instant.count)}"
            )
        return float(times[instant.count - (instant.count > 0)])


def _over(wave: Waveform, kind: str, window: Window) -> Quantity:
    if kind in ("min_at", "max_at"):
        return Quantity(time_of_extreme(wave, window, 1.0 if kind == "max_at" else -1.0), "s")
    if kind == "integ":
        unit = unit_of(operation("idt", wave.unit), str)
        return Quantity(wave.mean(window) * (window[1] - window[0]), unit)
    read = {"avg": wave.mean, "pp": wave.ripple}.get(kind) or getattr(wave, kind)
    return Quantity(read(window), wave.unit)


def _window(run: Run, card: Measure) -> tuple[Window, str]:
    """Where a card whose ends are numbers is read, and a remark if that is not where it asks."""
    tran = run.circuit.tran
    if run.orbit:
        return _steady_window(run, card), _steady_remark(run.circuit, run.orbit, card)
    if tran is None:
        return _asked(card, Tran(0.0, run.span[1], run.span[0])), ""
    start, stop = _asked(card, tran)
    first, last = _clipped((start, stop), tran)
    if first >= last:
        raise InputError(f"{start:g} s to {stop:g} s is no part of the run, 0 s to {tran.stop:g} s")
    if start < 0 or stop > tran.stop * (1 + TYPED):
        return (first, last), f"reaches outside the run, and is read from {first:g} s to {last:g} s"
    return (first, last), ""


def _steady_window(run: Run, card: Measure) -> Window:
    """A card's own window. The orbit's period stands for an open one that would hold it.

    It cannot for an integral, which grows with the window, and a time is sought from the start on.
    """
    if isinstance(card.start, float) and isinstance(card.stop, float):
        return card.start, card.stop
    start, stop = _asked(card, run.circuit.tran or Tran(0.0, math.inf))
    if card.kind == "integ" and stop < math.inf:
        return start, stop
    if card.kind in ("integ", "min_at", "max_at"):
        return start, min(stop, start + run.span[1])
    return (start, stop) if 0 < stop - start < run.span[1] else run.span


def _steady_remark(circuit: Circuit, orbit: Orbit, card: Measure) -> str:
    """A remark if a transient would not have settled where the card begins."""
    if circuit.tran is None and card.start is None and card.stop is None:
        return ""
    start = _asked(card, circuit.tran or Tran(0.0, math.inf))[0]
    events = [
        (last_event(shape), f"the one-off event of {visible_name(source.name)}")
        for source in circuit.elements
        if isinstance(source, Source)
        for shape in source.shapes
        if is_one_off(shape)
    ]
    has_memory = any(e.state_variable for e in circuit.elements)
    if not events and not has_memory:
        return ""
    end, what = max(events, default=(0.0, "the start-up"))
    periods = (start - end) / orbit.period
    if (
        periods >= (1 if has_memory else 0)
        and min(orbit.multiplier, 1) ** periods <= SETTLED_DISTURBANCE
    ):
        return ""
    return (
        f"is read from the steady state, which lacks {what}; a transient would not have settled "
        f"by {start:g} s, where the card begins, so run one for its value"
    )


def _asked(card: Measure, tran: Tran) -> Window:
    """An end that is no number is the run's own."""
    start = card.start if isinstance(card.start, float) else tran.start
    return start, card.stop if isinstance(card.stop, float) else tran.stop


def _clipped(window: Window, tran: Tran) -> Window:
    return max(window[0], 0.0), min(window[1], tran.stop)
