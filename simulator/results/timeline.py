"""A trajectory as waveforms see it: checked windows, and a steady state that repeats."""

import math
from collections.abc import Callable, Iterator, Sequence
from functools import partial, reduce
from typing import NamedTuple, NoReturn

import numpy as np
from numpy.typing import ArrayLike, NDArray

from simulator.circuit.circuit import Circuit
from simulator.engine.equations.forms import Form
from simulator.engine.runtime.pieces import Pieces, joined
from simulator.engine.runtime.totals import Totals
from simulator.engine.runtime.trajectory import Trajectory
from simulator.engine.structs import Reals
from simulator.errors import InputError, WrongType
from simulator.notation.arguments import Times, as_list, as_number
from simulator.results.window import Window, as_window, default_window
from simulator.tolerances import PERIOD_EDGE, SAME_EVENT, WINDOW_END

MOST_REPEATS = 10_000
_TIMES_A_REPLAY = 2**16
_MARGIN = 1e-3  # of the span: a sliver of a piece would not tell its slope


class Impulses(NamedTuple):
    """Their times (s), their areas (V·s or A·s), and their times in the one period that is kept."""

    time: Reals
    area: Reals
    kept_time: Reals

    def fourier(self, f0: float, orders: int) -> NDArray[np.complex128]:
        """Their part of `Pieces.fourier`."""
        turn = np.exp(-2j * np.pi * (f0 * self.time % 1))
        terms = 1j * self.area
        sums = np.empty(orders, np.complex128)
        for order in range(orders):
            terms *= turn
            sums[order] = terms.sum()
        return sums


class Timeline:
    """`window` (s) and `f0` (Hz) are the defaults of every measurement."""

    def __init__(
        self, trajectory: Trajectory, circuit: Circuit, f0: float | None, repeats: bool
    ) -> None:
        self.circuit = circuit
        self.trajectory = trajectory
        self.f0 = f0
        self.repeats = repeats
        self.span = trajectory.span
        self.window = self.window_for(f0)

    def __reduce__(self) -> NoReturn:
        raise WrongType(
            "a run cannot be pickled or deep-copied; send its circuit, or keep its numbers with "
            "write_samples() or as_dict()"
        )

    @property
    def whole(self) -> Window:
        """What an export holds: all that is kept, from the start time of `.tran` on."""
        start, stop = self.span
        tran = self.circuit.tran
        is_later = not self.repeats and tran and start < tran.start < stop
        return (tran.start if tran and is_later else start), stop

    def window_for(self, f0: float | None) -> Window:
        if not self.repeats:
            return default_window(self.span, f0)
        return 0.0, max(self.span[1], 1 / f0 if f0 else 0.0)

    def checked(self, window: Times | None) -> Window:
        """The window, or the default one. One that is outside the run is refused."""
        if (window := as_window(window)) is None:
            return self.window
        start, stop = self._inside(np.array(window, float), "window").tolist()
        if not start < stop or stop - start > MOST_REPEATS * self.span[1]:
            raise InputError(
                f"the window {window} is empty, or past the limit of {MOST_REPEATS} periods"
            )
        return start, stop

    def around(self, first: float, last: float) -> Window:
        """A window that reaches a little beyond these times (s), as far as the run does."""
        margin = _MARGIN * (self.span[1] - self.span[0])
        low, high = (-math.inf, math.inf) if self.repeats else self.span
        self._inside(np.array([first, last]), "time")
        return max(first - margin, low), min(last + margin, high)

    def pieces(self, forms: Sequence[Form], window: Window) -> list[Pieces]:
        parts = list(self.stretches(window))
        replayed = {
            part: self.trajectory.pieces(forms, *part) for part in {part for _, part in parts}
        }
        if len(parts) == 1 and not parts[0][0]:
            return replayed[parts[0][1]]
        magnitudes = np.max([[w.magnitude for w in waves] for waves in replayed.values()], axis=0)
        return joined([_shifted(replayed[part], shift) for shift, part in parts], magnitudes)

    def totals(self, window: Window) -> Totals:
        """Of every valve."""
        parts = [part for _, part in self.stretches(window)]
        folded = {part: self.trajectory.totals(*part) for part in set(parts)}
        return reduce(Totals.joined, (folded[part] for part in parts))

    def impulses(self, form: Form, window: Window) -> Impulses | None:
        """A form's impulses in the window; None in a run without jumps."""
        if self.trajectory.jumps is None:
            return None
        return self._within(partial(self.trajectory.impulses, form), window)

    def steps(self, window: Window) -> Impulses | None:
        """The backward-Euler steps in the window, with their lengths (s) for areas; or None."""
        if not len(self.trajectory.steps(0.0, math.inf)[0]):
            return None
        return self._within(self.trajectory.steps, window)

    def _within(
        self, between: Callable[[float, float], tuple[Reals, Reals]], window: Window
    ) -> Impulses:
        """Those from the window's start and before its end.

        A transient starts from the state after any jump at t=0.
        """
        # An impulse on the window's edge must count once in each period, however it is rounded.
        slack = SAME_EVENT * max(abs(window[0]), abs(window[1]))
        start, stop = window[0] - slack, window[1] - slack
        if not self.repeats:
            times, areas = between(max(start, math.ulp(0.0)), stop)
            return Impulses(times, areas, times)
        period = self.span[1]
        kept, areas = between(0.0, period)
        cycles = np.arange(math.floor(start / period), math.floor(stop / period) + 1)
        times = cycles[:, None] * period + kept
        cycle, impulse = np.nonzero((start <= times) & (times < stop))
        return Impulses(times[cycle, impulse], areas[impulse], kept[impulse])

    def sides(self, form: Form, impulses: Impulses) -> tuple[Reals, Reals]:
        """A form's values just before the impulses, and just after."""
        after = impulses.kept_time
        before = np.where(after > 0, np.nextafter(after, 0.0), self.span[1])
        values = self.trajectory.values([form], np.concatenate([before, after]))[0]
        return values[: len(after)], values[len(after) :]

    def values(self, forms: Sequence[Form], times: ArrayLike) -> Reals:
        """[form, time], for times (s) in any order."""
        instants = self._inside(np.asarray(times, float).ravel(), "time")
        if self.repeats:
            instants = instants % self.span[1]
        values = np.empty((len(forms), len(instants)))
        for first in range(0, len(instants) if forms else 0, _TIMES_A_REPLAY):
            part = slice(first, first + _TIMES_A_REPLAY)
            values[:, part] = self.trajectory.values(forms, instants[part])
        return values

    def stretches(self, window: Window) -> Iterator[tuple[float, Window]]:
        """The parts of the trajectory that make up a window, each behind its shift in time."""
        start, stop = window
        period = self.span[1]
        if not self.repeats:
            yield 0.0, window
            return
        slack = min(PERIOD_EDGE * max(abs(start), abs(stop)), (stop - start) / 4)
        first, end = math.floor((start + slack) / period), math.ceil((stop - slack) / period)
        # Both ends of a very thin window may round to the same whole number of periods.
        for cycle in range(first, max(end, first + 1)):
            shift = cycle * period
            begin, finish = max(start - shift, 0.0), min(stop - shift, period)
            if begin >= finish:
                begin = min(begin, period - (stop - start))
                finish = begin + (stop - start)
            yield shift, (begin, finish)

    def _inside(self, times: Reals, what: str) -> Reals:
        first, last = self.span
        slack = WINDOW_END * self.span[1]
        fits = (
            np.isfinite(times)
            if self.repeats
            else (times >= first - slack) & (times <= last + slack)
        )
        if not fits.all():
            raise InputError(
                f"the {what} reaches {times[~fits][0]:.10g} s, outside the run, "
                f"which is kept from {first:.10g} s to {last:.10g} s"
            )
        return times if self.repeats else times.clip(first, last)


def as_times(times: ArrayLike) -> Reals:
    """In s, and in the shape that they came in. They may be texts, such as "5m"."""
    try:
        return np.asarray(times, float)
    except (TypeError, ValueError):
        found = np.array([as_number(time, "a time") for time in as_list(times)])
        return found.reshape(()) if isinstance(times, str) else found


def _shifted(waves: list[Pieces], shift: float) -> tuple[Reals, Reals, list[Reals]]:
    return waves[0].start + shift, waves[0].length, [wave.coefficients for wave in waves]
