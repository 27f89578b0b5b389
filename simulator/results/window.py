"""Spans of time, and the whole periods in them."""

import math
from collections.abc import Sequence

from simulator.circuit.circuit import Circuit
from simulator.circuit.periods import source_frequency, typed_digits
from simulator.errors import InputError
from simulator.notation.arguments import Times, as_list, as_number
from simulator.tolerances import MOST_WINDOW_SLACK, TYPED, WINDOW_END, WINDOW_ROUNDING

Window = tuple[float, float]
"""From and to, in s."""


def check_window(window: Sequence[float] | None) -> None:
    """Refuse a window that is not two finite times in order."""
    if window is not None and (
        len(window) != 2 or not -math.inf < window[0] < window[1] < math.inf
    ):
        raise InputError(f"the window {window} is wrong; it needs two times (s), T0 < T1")


def as_window(window: Times | None) -> Window | None:
    """A caller's window as two times in order. They may be texts, such as "20m"."""
    if window is None:
        return None
    ends = as_list(window)
    if len(ends) != 2:
        raise InputError(
            f"the window {window!r:.60} is wrong; it needs two times (s), as in (0, 0.02)"
        )
    start, stop = (as_number(end, "an end of the window") for end in ends)
    check_window((start, stop))
    return start, stop


def fundamental(circuit: Circuit) -> float | None:
    """In Hz: that of `.four`, else that of the sources, if they have one."""
    return circuit.four or source_frequency(circuit)


def default_window(span: Window, f0: float | None) -> Window:
    """The last whole period; all of the span if it holds none."""
    if not f0 or whole_periods(span, f0) is None:
        return span
    return max(span[0], span[1] - 1 / f0), span[1]


def whole_periods(window: Window, f0: float) -> Window | None:
    """The last whole periods of the window, if it holds any. They may be a millionth short."""
    start, stop = window
    cycles = (stop - start) * f0
    count = math.floor(cycles + min(max(WINDOW_END * stop * f0, TYPED * cycles), MOST_WINDOW_SLACK))
    if count < 1:
        return None
    first = stop - count / f0
    return window if first - start <= WINDOW_ROUNDING * stop else (first, stop)


def as_meant(window: Window, f0: float | None) -> Window:
    """A window that is whole periods to the seventh digit of its ends, made exactly so.

    The end with more digits is the rounded one, and is moved. The other may be on an event.
    """
    start, stop = window
    count = round((stop - start) * f0) if f0 else 0
    if not f0 or count < 1:
        return window
    length = count / f0
    if (
        not WINDOW_ROUNDING * stop
        < abs(stop - start - length)
        <= min(TYPED * stop, MOST_WINDOW_SLACK / f0)
    ):
        return window
    if typed_digits(start) > typed_digits(stop) and stop >= length:
        return stop - length, stop
    return start, start + length
