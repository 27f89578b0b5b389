"""Harmonic and interharmonic subgroups after IEC 61000-4-7, for waveforms that do not repeat."""

from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from simulator.engine.structs import Reals
from simulator.errors import InputError, Unindexed
from simulator.notation.arguments import Times, Value, as_count, number_or_none
from simulator.results.spectrum import MAX_ORDERS
from simulator.results.waveform import Waveform, check_waveform
from simulator.results.window import Window, as_window, whole_periods

_SAMPLES_A_CYCLE = 8192


@dataclass(frozen=True, eq=False)
class Subgroups(Unindexed):
    """The subgroups of a waveform, after IEC 61000-4-7.

    Attributes
    ----------
    window : (float, float)
        The time that was measured, from and to (s).
    harmonics : ndarray
        Harmonic subgroups (V or A, rms). `harmonics[n - 1]` is order n: its FFT bin and the one on
        either side.
    interharmonics : ndarray
        Centred interharmonic subgroups (V or A, rms). `interharmonics[n - 1]` lies just below order
        n.
    """

    window: Window
    harmonics: Reals
    interharmonics: Reals


def cycles_in_window(f0: float | None) -> int:
    """10 at 50 Hz and 12 at 60 Hz, so that the bins are 5 Hz apart."""
    if not f0 or not 42.5 <= f0 <= 69:
        raise InputError("IEC 61000-4-7 subgroups need a fundamental near 50 or 60 Hz; see --f0")
    return 10 if f0 < 55 else 12


def subgroups(
    waveform: Waveform, window: Times | None = None, f0: Value | None = None, orders: int = 50
) -> Subgroups:
    """Harmonic and interharmonic subgroups after IEC 61000-4-7, by FFT.

    The end of the window is cut into whole parts of 10 cycles near 50 Hz, or 12 near 60 Hz, which
    is about 200 ms. Several parts are averaged in square.

    Parameters
    ----------
    waveform : Waveform
        The voltage or current.
    window : (float, float), optional
        From and to (s), at least one part long. By default the run's last part.
    f0 : float, optional
        The fundamental (Hz), from 42.5 to 69. By default the run's.
    orders : int, default 50
        The highest harmonic order: from 1 to 999 near 50 Hz, and to 832 near 60 Hz.

    Returns
    -------
    Subgroups
        The subgroups of orders 1 to `orders` (V or A, rms).

    Raises
    ------
    InputError
        If `f0` or `orders` is out of its range, or the window is too short or outside the run.
    """
    check_waveform(waveform, "subgroups")
    timeline = waveform._timeline
    f0 = (timeline.f0 if f0 is None else number_or_none(f0, "f0")) or 0.0
    cycles = cycles_in_window(f0)
    orders = as_count(orders, "orders")
    most = MAX_ORDERS // cycles - 1
    if not 1 <= orders <= most:
        raise InputError(
            f"{orders} orders are outside the limit of 1 to {most} for subgroups at {f0:g} Hz"
        )
    window = as_window(window) or timeline.window_for(f0 / cycles)
    whole = whole_periods(window, f0 / cycles)
    if whole is None:
        raise InputError(
            f"IEC 61000-4-7 subgroups need a window of {cycles} cycles, {cycles / f0:g} s; "
            "lengthen .tran or --window"
        )
    ends = np.linspace(*whole, round((whole[1] - whole[0]) * f0 / cycles) + 1).tolist()
    bins = cycles * (orders + 1)
    samples = cycles * max(_SAMPLES_A_CYCLE, 8 * orders)
    squares = np.zeros(bins + 1)
    for part in pairwise(ends):
        squares[1:] += waveform.fft(part, f0=f0 / cycles, orders=bins, samples=samples).rms ** 2
    table = squares[:bins].reshape(orders + 1, cycles) / (len(ends) - 1)
    harmonics = table[:-1, -1] + table[1:, :2].sum(axis=1)
    return Subgroups(whole, np.sqrt(harmonics), np.sqrt(table[:-1, 2:-1].sum(axis=1)))
