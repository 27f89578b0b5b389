"""Each bridge's firing angle, overlap, conduction and extinction, measured from the events."""

from collections.abc import Mapping, Sequence
from dataclasses import asdict, dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from simulator.blocks.supply import Supply, first_supplies, supply_frequencies
from simulator.circuit.elements import Thyristor
from simulator.circuit.topology import Bridge, Group, find_bridges
from simulator.errors import Unindexed
from simulator.measures.cycles import last_cycles
from simulator.measures.firing import firing_angle
from simulator.notation.arguments import Times
from simulator.notation.display import Tabled
from simulator.results.run import Run, check_run
from simulator.results.waveform import Waveform
from simulator.results.window import Window, as_window
from simulator.tolerances import ANGLE_NOISE, VOLTAGE_NOISE

Array = NDArray[np.float64]
Conduction = Mapping[str, Array]
TRACE_POINTS_A_PERIOD = 360
# Each round narrows a zero crossing to one of this many parts.
ROUNDS, PARTS = 5, 64

# When a thyristor that fails to turn off starts and stops conducting (s), and its name.
Failure = tuple[float, float, str]


@dataclass(frozen=True)
class BridgeAngles(Unindexed):
    """A bridge's angles, in degrees of the supply's period.

    Attributes
    ----------
    valves : tuple of str
        The names of its valves.
    overlap_deg : float
        Length of a commutation (degrees), averaged over the valves that conduct.
    conduction_deg : float
        How long a valve carries current in a period (degrees), averaged in the same way.
    continuous : bool
        Whether its own DC current never stops. Through a freewheeling diode, the load's may go on.
    inverting : bool
        Whether the bridge has thyristors and its mean DC voltage is negative.
    extinction_margin_deg : float or None
        The shortest time for which a thyristor stays reverse biased after it has commutated
        (degrees). None unless the bridge inverts; 0 if a commutation fails in the window.
    failure_time : float or None
        For the first commutation failure in the whole run: when the thyristor that fails to turn
        off began to conduct (s). None if there is no failure.
    warning : str or None
        That failure in words.
    alpha_deg : float or None
        The mean angle from natural commutation to the start of a thyristor's current (degrees). It
        counts from the no-load supply; with `sync=pll`, from the fundamental of the loaded one.
        None if no thyristor is fired.
    """

    valves: tuple[str, ...]
    overlap_deg: float
    conduction_deg: float
    continuous: bool
    inverting: bool = False
    extinction_margin_deg: float | None = None
    failure_time: float | None = None
    warning: str | None = None
    alpha_deg: float | None = None

    def as_dict(self) -> dict[str, Any]:
        """Plain data, as `graetz run --json` prints it.

        Returns
        -------
        dict
            Each attribute by its name, in the same unit.
        """
        return {**asdict(self), "valves": list(self.valves)}


class Bridges(Tabled[BridgeAngles]):
    """By their names."""

    _view = "equipment"


def bridge_angles(run: Run, window: Times | None = None) -> Bridges:
    """The overlap, conduction angle and extinction margin of each bridge and midpoint connection.

    They are measured over the window's last whole periods. If it holds none, the period up to its
    end is taken.

    Parameters
    ----------
    run : Run
        From `transient` or `steady_state`.
    window : (float, float), optional
        From and to (s). By default `Run.window`, usually the last period.

    Returns
    -------
    dict of str to BridgeAngles
        By the name of the BRIDGE block. One that is wired from single valves is named after its DC
        nodes, as "bridge(p,n)" or "midpoint(p)". A bridge is left out if the run has no whole
        period of its supply up to the window's end. It shows as a table, and has `to_pandas`.

    Raises
    ------
    InputError
        If the window is empty or not finite, or the periods to measure are outside the run.

    Examples
    --------
    With an inductance L in each line, the overlap μ follows from cos μ = 1 − 2·ω·L·Idc/(√2·Vll).
    Each diode conducts for 120° + μ.

    >>> import graetz
    >>> run = graetz.steady_state(graetz.parse('''Six-pulse bridge
    ... Xg a b c 0 GRID vll=400 f=50 l=1m
    ... Xb a b c p n BRIDGE
    ... Idc p n 100'''))
    >>> angles = graetz.bridge_angles(run)["Xb"]
    >>> round(angles.overlap_deg, 2), round(angles.conduction_deg, 2)
    (27.26, 147.26)
    """
    check_run(run, "bridge_angles")
    window = as_window(window)
    bridges = find_bridges(run.circuit)
    supplies = supply_frequencies(run.circuit, [bridge.lines for bridge in bridges])
    gated = [b for b in bridges if any(isinstance(valve, Thyristor) for valve in b.valves)]
    feeds = first_supplies(run.circuit, [bridge.lines for bridge in gated]) if gated else []
    controlled = {bridge.name: feed for bridge, feed in zip(gated, feeds, strict=True)}
    seen: dict[Window, Conduction] = {}

    def conduction(span: Window) -> Conduction:
        if span not in seen:
            seen[span] = run.conduction(span)
        return seen[span]

    angles = Bridges()
    for bridge, supply in zip(bridges, supplies, strict=True):
        f0 = supply or run.f0
        if f0 and (cycles := last_cycles(run, window or run.window, f0)):
            control = {}
            if bridge.name in controlled:
                history = conduction(_history(run, cycles))
                control = _control(run, bridge, controlled[bridge.name], history, cycles, f0)
            names = tuple(valve.name for valve in bridge.valves)
            shares = _shares(bridge, conduction(cycles), cycles)
            angles[bridge.name] = BridgeAngles(names, *shares, **control)
    return angles


def commutation_failures(run: Run, window: Window) -> list[str]:
    """The warning of each bridge in which a commutation fails, up to the end of the run."""
    if not any(isinstance(element, Thyristor) for element in run.circuit.elements):
        return []
    bridges = find_bridges(run.circuit)
    supplies = supply_frequencies(run.circuit, [bridge.lines for bridge in bridges])
    histories: dict[Window, Conduction] = {}
    warnings = []
    for bridge, supply in zip(bridges, supplies, strict=True):
        f0 = supply or run.f0
        if f0 and (cycles := last_cycles(run, window, f0)):
            span = _history(run, cycles)
            if span not in histories:
                histories[span] = run.conduction(span)
            if failures := _all_failures(run, bridge, histories[span], f0):
                warnings.append(_failure_warning(bridge, failures[0]))
    return warnings


def _history(run: Run, cycles: Window) -> Window:
    """All that is known. Of an orbit, enough to hold an interval that wraps round its ends."""
    return (cycles[0], cycles[1] + 2 * run.span[1]) if run.analysis == "steady" else run.span


def _shares(bridge: Bridge, conduction: Conduction, cycles: Window) -> tuple[float, float, bool]:
    """The overlap, the conduction angle, and whether the direct current never stops."""
    groups = [np.concatenate([conduction[v.name] for v in group]) for group in bridge.groups]
    length = cycles[1] - cycles[0]
    total = sum(float(np.sum(group[:, 1] - group[:, 0])) for group in groups) / length
    covered = [_covered(group) / length for group in groups]
    active = sum(len(conduction[valve.name]) > 0 for valve in bridge.valves) or 1
    shared = total - sum(covered)
    overlap = 360 * shared / active if shared > ANGLE_NOISE else 0.0
    return overlap, 360 * total / active, min(covered) > 1 - ANGLE_NOISE


def _covered(intervals: Array) -> float:
    """The time that lies in at least one interval."""
    starts, stops = np.sort(intervals, axis=0).T
    return float(np.sum(stops - np.maximum(starts, np.r_[-np.inf, stops][:-1])))


def _control(
    run: Run, bridge: Bridge, supply: Supply | None, history: Conduction, cycles: Window, f0: float
) -> dict[str, Any]:
    """The fields that only a bridge with thyristors has."""
    failures = _all_failures(run, bridge, history, f0)
    if run.analysis == "steady":
        cycles = (cycles[0] + run.span[1], cycles[1] + run.span[1])
    reach = (max(cycles[0] - 1 / f0, run.span[0]), cycles[1])
    probes = [f"v({valve.plus},{valve.minus})" for valve in bridge.valves]
    voltages = run.waveforms(probes, reach)
    # The valves' mean voltages add up to minus a multiple of the DC voltage.
    total = sum(voltages[1:], voltages[0])
    fields: dict[str, Any] = {
        "inverting": total.mean(cycles) > VOLTAGE_NOISE * voltages[0].rms(cycles)
    }
    if supply:
        fields["alpha_deg"] = firing_angle(run, bridge, supply, history, cycles)
    if fields["inverting"]:
        margins = [
            recovered - off
            for valve, voltage in zip(bridge.valves, voltages, strict=True)
            if isinstance(valve, Thyristor)
            for off, recovered in _recoveries(
                voltage, _handovers(bridge, valve, history, f0), reach, f0
            )
            if recovered >= cycles[0]
        ]
        failed = any(start < cycles[1] and stop > cycles[0] for start, stop, _ in failures)
        least = 0.0 if failed else min(margins, default=None)
        fields["extinction_margin_deg"] = least and 360 * f0 * least
    if failures:
        fields["failure_time"] = failures[0][0]
        fields["warning"] = _failure_warning(bridge, failures[0])
    return fields


def _failure_warning(bridge: Bridge, failure: Failure) -> str:
    start, _, name = failure
    # An inverter's operating point is a short circuit.
    of_start = "; if that is its start from the operating point, add uic to .tran" * (not start)
    return (
        f"{bridge.name}: commutation failure: {name}, conducting from {start:.6g} s, does not "
        "hand its current on in time; fire earlier, or lower the current or the reactance"
        + of_start
    )


def _all_failures(run: Run, bridge: Bridge, history: Conduction, f0: float) -> list[Failure]:
    """In order of time."""
    return sorted(
        failure
        for group in bridge.groups
        for failure in (*_failures(group, history, f0), *_earlier_failures(run, group, f0))
    )


def _failures(group: Group, history: Conduction, f0: float) -> list[Failure]:
    """The intervals in which a thyristor fails to turn off.

    It conducts for a whole period, or it outlasts its successor's turn after that one has
    taken some of the current and given it back, or it conducts again within its TQ.
    """
    every = np.concatenate([history[valve.name] for valve in group])
    found = []
    for valve in (valve for valve in group if isinstance(valve, Thyristor)):
        own = history[valve.name]
        again = own[1:][own[1:, 0] - own[:-1, 1] <= valve.model.tq * (1 + ANGLE_NOISE)]
        found += [
            (start, stop, valve.name)
            for start, stop in again.tolist()
            if np.any((every[:, 0] < start) & (every[:, 1] > start))
        ]
        for start, stop in own[
            (own[:, 1] - own[:, 0]) * f0 > 2 / len(group) - ANGLE_NOISE
        ].tolist():
            returned = np.any((every[:, 0] > start) & (every[:, 1] < stop))
            if returned or (stop - start) * f0 > 1 + ANGLE_NOISE:
                found.append((start, stop, valve.name))
    return found


def _earlier_failures(run: Run, group: Group, f0: float) -> list[Failure]:
    """Those that begin before what is kept of the run, from the thyristors' states alone."""
    firings = run._timeline.trajectory.firings
    if not firings:
        return []
    none = np.zeros((0, 2))
    spans = {v.name: firings[v.name].spans if v.name in firings else none for v in group}
    # One that never outlasts its gate may be on without a current.
    return [
        (start, stop, name)
        for start, stop, name in _failures(group, spans, f0)
        if start < run.span[0] and firings[name].latched[np.searchsorted(spans[name][:, 0], start)]
    ]


def _handovers(bridge: Bridge, valve: Thyristor, history: Conduction, f0: float) -> Array:
    """The instants at which a valve stops, while another of its group carries on."""
    group = next(group for group in bridge.groups if valve in group)
    every = np.concatenate([history[other.name] for other in group])
    starts, stops = np.sort(every, axis=0).T
    offs = history[valve.name][:, 1]
    after = offs + ANGLE_NOISE / f0
    return offs[np.searchsorted(starts, after) > np.searchsorted(stops, after)]


def _recoveries(
    voltage: Waveform, offs: Array, reach: Window, f0: float
) -> Sequence[tuple[float, float]]:
    """Each turn-off within reach, and the instant at which the valve is forward biased again."""
    times, volts = voltage.trace(reach, round(TRACE_POINTS_A_PERIOD * f0 * (reach[1] - reach[0])))
    floor = VOLTAGE_NOISE * np.max(np.abs(volts))
    forward = np.flatnonzero(volts > floor)
    offs = offs[offs >= reach[0]]
    following = np.searchsorted(times[forward], offs + ANGLE_NOISE / f0)
    offs = offs[following < len(forward)]
    first = forward[following[following < len(forward)]]
    low, high = np.maximum(times[first - 1], offs), times[first]
    rows = np.arange(len(offs))
    for _ in range(ROUNDS if len(offs) else 0):
        grid = np.linspace(low, high, PARTS + 1, axis=1)
        ahead = voltage(grid.ravel()).reshape(grid.shape) > floor
        ahead[:, 0], ahead[:, -1] = False, True
        part = np.argmax(ahead, axis=1)
        low, high = grid[rows, part - 1], grid[rows, part]
    return list(zip(offs.tolist(), high.tolist(), strict=True))
