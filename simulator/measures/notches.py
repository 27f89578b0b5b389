"""The notches that commutations cut into a voltage.

A notch lasts while two valves of a group share the current. The voltage without it is a sine that
is fitted to the time between the notches, and moved to meet the voltage on both sides of each.
"""

import math
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from simulator.circuit.topology import find_bridges
from simulator.engine.structs import Reals
from simulator.errors import InputError, Unindexed
from simulator.measures.cycles import last_cycles
from simulator.notation.arguments import Times, Value, number_or_none
from simulator.results.run import Run, check_run
from simulator.results.spectrum import check_fundamental
from simulator.results.waveform import Waveform
from simulator.results.window import Window, as_window
from simulator.tolerances import ANGLE_NOISE, LEAST_FUNDAMENTAL

_POINTS = 36_000
_LEAST_FREE = 0.1  # of the period: with less between the notches, no sine can be fitted


@dataclass(frozen=True)
class Notches(Unindexed):
    """The worst of a voltage's notches. Its sizes are 0 if no commutation takes any time.

    Attributes
    ----------
    depth : float
        The furthest that the voltage lies from where it would be without the notch (V).
    relative_depth : float
        That depth over the peak of the voltage without notches (a ratio).
    area : float
        The largest area of one notch (V·s).
    width : float
        How long that notch lasts (s).
    background : float
        The furthest that the voltage lies from a sine between the notches (V). Where this is not
        small beside `depth`, as beside a capacitor bank, the figures hold that distortion too.
    """

    depth: float
    relative_depth: float
    area: float
    width: float
    background: float


def notches(
    run: Run, probe: str | Waveform, window: Times | None = None, *, f0: Value | None = None
) -> Notches:
    """The depth and the area of the commutation notches in a voltage, over one period.

    Commutations that overlap, as those of several bridges may, make one notch.

    Parameters
    ----------
    run : Run
        From `transient` or `steady_state`.
    probe : str or Waveform
        The voltage, as for `run[probe]`. Notches are usually given from line to line.
    window : (float, float), optional
        From and to (s), of which the last period counts. By default `Run.window`.
    f0 : float, optional
        The fundamental (Hz). By default the run's.

    Returns
    -------
    Notches
        The deepest and the largest.

    Raises
    ------
    InputError
        If the probe is no AC voltage, the circuit has no bridge, the run has no whole period, or
        the commutations leave under a tenth of it free.

    Examples
    --------
    At a bridge's own terminals, the area is 2·L·Idc.

    >>> import graetz
    >>> run = graetz.steady_state(graetz.parse('''Six-pulse bridge
    ... Xg a b c 0 GRID vll=400 f=50 l=100u
    ... Xb a b c p n BRIDGE alpha=45
    ... Idc p n 100'''))
    >>> round(graetz.notches(run, "v(a,b)").area * 1e6)
    20000
    """
    check_run(run, "notches")
    window, f0 = as_window(window), number_or_none(f0, "f0")
    check_fundamental(f0)
    f0 = f0 or run.f0
    voltage = run[probe]
    probe = voltage.name
    if voltage.unit != "V":
        raise InputError(f"notches are those of a voltage, and {probe} is none")
    if not f0 or not (cycles := last_cycles(run, window or run.window, f0)):
        raise InputError(f"the notches of {probe} need a whole period of the fundamental")
    period = max(cycles[1] - 1 / f0, cycles[0]), cycles[1]
    times, volts = voltage.trace(period, _POINTS)
    # Each step of the trace has its two ends, so a jump belongs to neither of its sides.
    steps = np.flatnonzero(np.diff(times) * f0 > ANGLE_NOISE)
    ends = np.array([steps, steps + 1])
    inside = _commutating(run, period, times[ends].mean(axis=0))
    lengths = np.diff(times)[steps]
    if lengths[~inside].sum() * f0 < _LEAST_FREE:
        raise InputError(
            f"some bridge commutates nearly all the time, so no notch of {probe} stands apart"
        )
    peak, rest = _without_sine(math.tau * f0 * (times[ends] - period[0]), volts[ends], ~inside)
    if peak <= max(LEAST_FUNDAMENTAL * abs(volts).max(), abs(voltage.mean(period))):
        raise InputError(f"{probe} has no fundamental to speak of; probe the AC side, or see --f0")
    depth, area, width = _worst(inside, lengths, rest)
    return Notches(depth, depth / peak, area, width, float(abs(rest[:, ~inside]).max()))


def _commutating(run: Run, period: Window, times: Reals) -> NDArray[Any]:
    """Whether two valves of some group conduct, at each of the `times` (s)."""
    groups = [group for bridge in find_bridges(run.circuit) for group in bridge.groups]
    if not groups:
        raise InputError(f"{run.circuit.file}: there is no bridge, so there are no notches to find")
    conduction = run.conduction(period)
    found = np.zeros(len(times), bool)
    for group in groups:
        starts, stops = np.sort(np.concatenate([conduction[v.name] for v in group]), axis=0).T
        found |= np.searchsorted(starts, times) - np.searchsorted(stops, times) > 1
    return found


def _without_sine(angles: Reals, volts: Reals, free: NDArray[Any]) -> tuple[float, Reals]:
    """The peak of the sine that fits the `free` steps best, and what it leaves of the `volts`."""
    basis = np.stack([np.sin(angles), np.cos(angles)], axis=-1)
    weights = np.sqrt(angles[1] - angles[0]) * free
    rows = (basis * weights[:, None]).reshape(-1, 2)
    sine = np.linalg.lstsq(rows, (volts * weights).ravel())[0]
    return math.hypot(*sine), volts - basis @ sine


def _worst(inside: NDArray[Any], lengths: Reals, rest: Reals) -> tuple[float, float, float]:
    """The greatest depth, and the greatest area with its width. The period's ends are joined."""
    if not inside.any():
        return 0.0, 0.0, 0.0
    first = np.flatnonzero(inside & ~np.roll(inside, 1))[0]
    order = np.roll(np.arange(len(inside)), -first)
    parts = np.split(order, np.flatnonzero(np.diff(inside[order])) + 1)
    depths, areas = [], []
    for k in range(0, len(parts), 2):
        own = lengths[parts[k]]
        width = float(own.sum())
        (before, lead), (after, lag) = (
            _flank(side, lengths, rest, width) for side in (parts[k - 1][::-1], parts[k + 1])
        )
        gone = np.array([own.cumsum() - own, own.cumsum()])
        drop = abs(rest[:, parts[k]] - np.interp(gone, [-lead, width + lag], [before, after]))
        depths.append(float(drop.max()))
        areas.append((float(drop.mean(axis=0) @ own), width))
    return max(depths), *max(areas)


def _flank(steps: NDArray[Any], lengths: Reals, rest: Reals, width: float) -> tuple[float, float]:
    """The mean beside a notch, over as long as it lasts, and how far away (s) that mean stands."""
    near = steps[: 1 + np.searchsorted(lengths[steps].cumsum(), width)]
    length = float(lengths[near].sum())
    return float(rest[:, near].mean(axis=0) @ lengths[near]) / length, length / 2
