"""What each valve's data sheet asks: its currents, its blocking voltages and its loss."""

import math
from collections.abc import Iterable
from dataclasses import asdict, dataclass
from typing import Any

from simulator.circuit.circuit import Circuit
from simulator.circuit.elements import Valve
from simulator.engine.layout import OF_CURRENT, OF_CURRENT_SQUARED, OF_POWER
from simulator.engine.runtime.totals import Totals
from simulator.errors import InputError, Unindexed, did_you_mean
from simulator.notation.arguments import Times, as_texts
from simulator.notation.display import Tabled
from simulator.results.energies import impulse_energy
from simulator.results.run import Run, check_run
from simulator.results.window import Window
from simulator.tolerances import VALVE_VOLTAGE_NOISE


@dataclass(frozen=True)
class ValveStress(Unindexed):
    """A valve's figures over a window. Forward is from anode to cathode.

    Attributes
    ----------
    mean_current : float
        Mean current (A), positive in the forward direction.
    rms_current : float
        Current (A, rms).
    peak_current : float
        Largest current in either direction (A, a magnitude).
    peak_reverse_voltage : float
        Largest reverse voltage (V, a magnitude); 0 if there is none.
    peak_forward_voltage : float
        Largest forward voltage (V), blocking or conducting; 0 if there is none.
    i2t : float
        ∫i²dt over the whole window (A²s).
    conduction_loss : float
        The mean of v·i (W); 0 for an ideal valve.
    """

    mean_current: float
    rms_current: float
    peak_current: float
    peak_reverse_voltage: float
    peak_forward_voltage: float
    i2t: float
    conduction_loss: float

    def as_dict(self) -> dict[str, Any]:
        """Plain data, as `graetz run --json` prints it.

        Returns
        -------
        dict
            Each attribute by its name, in the same unit.
        """
        return asdict(self)


class Valves(Tabled[ValveStress]):
    """By their names."""

    _view = "equipment"


def valve_stresses(
    run: Run, window: Times | None = None, *, names: Iterable[str] | None = None
) -> Valves:
    """The currents, blocking voltages and loss of each diode, thyristor and switch.

    Parameters
    ----------
    run : Run
        From `transient` or `steady_state`.
    window : (float, float), optional
        From and to (s). By default `Run.window`, usually the last period. All of it is measured, so
        it can be put on an inrush.
    names : iterable of str, optional
        The valves to measure, such as "D1" or "Xb.1", in any letter case. By default all.

    Returns
    -------
    dict of str to ValveStress
        By the valve's name, as the netlist spells it. It shows as a table, and has `to_pandas`.

    Raises
    ------
    InputError
        If a name is not a valve's, or the window is empty or outside the run.

    Examples
    --------
    A diode of a six-pulse bridge carries the mean Idc/3 and the rms Idc/√3. It blocks √2·Vll.

    >>> import graetz
    >>> run = graetz.steady_state(graetz.parse('''Six-pulse bridge
    ... Xg a b c 0 GRID vll=400 f=50
    ... Xb a b c p n BRIDGE
    ... Idc p n 100'''))
    >>> diode = graetz.valve_stresses(run)["Xb.1"]
    >>> round(diode.mean_current, 2), round(diode.rms_current, 2)
    (33.33, 57.74)
    >>> round(diode.peak_reverse_voltage, 2)
    565.69
    """
    check_run(run, "valve_stresses")
    valves = _chosen(run.circuit, names)
    timeline = run._timeline
    window = timeline.checked(window)
    if not valves:
        return Valves()
    totals = timeline.totals(window)
    numbers = {valve.name: k for k, valve in enumerate(timeline.trajectory.equations.valves)}
    found = {
        valve.name: _stress_with_charge(run, valve, window)
        if valve.name.lower() in run._terminals
        else _stress(totals, numbers[valve.name], *_impulses(run, valve, window))
        for valve in valves
    }
    return Valves(found)


def _chosen(circuit: Circuit, names: Iterable[str] | None) -> list[Valve]:
    valves = {e.name.lower(): e for e in circuit.elements if isinstance(e, Valve)}
    if names is None:
        return list(valves.values())
    wanted = as_texts(names, "names", "D1")
    for name in wanted:
        if name.lower() not in valves:
            known = (valve.name for valve in valves.values())
            raise InputError(f"there is no valve {name}" + did_you_mean(name, known))
    return [valves[name.lower()] for name in wanted]


def _impulses(run: Run, valve: Valve, window: Window) -> tuple[float, float]:
    """The charge (C) and the energy (J) that they bring."""
    if run._timeline.trajectory.jumps is None:
        return 0.0, 0.0
    voltage, current = run[f"v({valve.plus},{valve.minus})"], run[f"i({valve.name})"]
    impulses = current._impulses(window)
    # An impulse of current meets the valve's drop once it is on; the rest is switching loss.
    energy = impulse_energy(run._timeline, voltage._form, current._form, window, share_after=1.0)
    return float(impulses.area.sum()) if impulses else 0.0, energy


def _stress_with_charge(run: Run, diode: Valve, window: Window) -> ValveStress:
    """At its terminals, since the engine's valve is its junction alone. The loss holds recovery."""
    probes = f"v({diode.plus},{diode.minus})", f"i({diode.name})"
    voltage, current = run.waveforms(probes, window)
    rms = current.rms(window)
    return ValveStress(
        mean_current=current.mean(window),
        rms_current=rms,
        peak_current=max(current.max(window), -current.min(window)),
        peak_reverse_voltage=max(-voltage.min(window), 0.0),
        peak_forward_voltage=max(voltage.max(window), 0.0),
        i2t=rms**2 * (window[1] - window[0]),
        conduction_loss=voltage.mean_product(current, window),
    )


def _stress(totals: Totals, valve: int, charge: float, energy: float) -> ValveStress:
    integrals = totals.integrals[valve].tolist()
    least_volts, least_amperes = totals.least[valve].tolist()
    forward, most_amperes = totals.greatest[valve].tolist()
    reverse = -least_volts
    rms = math.sqrt(integrals[OF_CURRENT_SQUARED] / totals.length)
    noise = VALVE_VOLTAGE_NOISE * max(reverse, forward)
    loss = (integrals[OF_POWER] + energy) / totals.length
    return ValveStress(
        mean_current=(integrals[OF_CURRENT] + charge) / totals.length,
        rms_current=rms,
        peak_current=max(most_amperes, -least_amperes),
        peak_reverse_voltage=reverse if reverse > noise else 0.0,
        peak_forward_voltage=forward if forward > noise else 0.0,
        i2t=integrals[OF_CURRENT_SQUARED],
        conduction_loss=loss if abs(loss) > noise * rms else 0.0,
    )
