"""The powers and power factors of a port, from exact integrals of its waveforms."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import asdict, dataclass
from typing import Any, ClassVar

from simulator.errors import InputError, Unindexed, WrongType, listed
from simulator.measures.cycles import last_cycles
from simulator.measures.ports import Port, find_port, supply_ports
from simulator.notation.arguments import Times, Value, given, number_or_none
from simulator.notation.display import Tabled
from simulator.results.run import Run, check_run
from simulator.results.spectrum import check_fundamental
from simulator.results.waveform import Waveform
from simulator.results.window import Window, as_window, whole_periods
from simulator.tolerances import POWER_NOISE, POWER_ROOT_NOISE

__all__ = ["Port", "Power", "Powers", "port_power", "port_powers"]


@dataclass(frozen=True)
class Power(Unindexed):
    """A port's powers, for all phases together.

    apparent² = active² + reactive² + unbalance² + distortion². What needs a whole period of a
    fundamental that is not there, or would be 0/0, is None.

    Attributes
    ----------
    phases : int
        The number of phases.
    f0 : float or None
        The fundamental (Hz).
    window : (float, float)
        The time that was measured, from and to (s).
    voltage : float
        Phase voltage (V, rms, not line to line), averaged in square over the phases.
    current : float
        Line current (A, rms), averaged in square over the phases.
    active : float
        The mean of v·i (W). Positive if a source or GRID delivers it, or anything else takes it.
    apparent : float
        `phases`·`voltage`·`current` (VA).
    power_factor : float or None
        `active` over `apparent`, with the sign of `active`.
    reactive : float or None
        Reactive power of the fundamental (var). Positive for a lagging load.
    unbalance : float or None
        What the fundamental's apparent power holds beside its active and reactive power (VA).
    distortion : float or None
        The rest of the apparent power (VA).
    displacement_factor : float or None
        cos φ of the fundamental.
    distortion_factor : float or None
        The fundamental current over the rms current.
    """

    phases: int
    f0: float | None
    window: Window
    voltage: float
    current: float
    active: float
    apparent: float
    power_factor: float | None
    reactive: float | None = None
    unbalance: float | None = None
    distortion: float | None = None
    displacement_factor: float | None = None
    distortion_factor: float | None = None

    _advice: ClassVar[Mapping[str, str]] = {
        "p q s pf cos_phi": "write active, reactive, apparent, power_factor or displacement_factor",
        "to_pandas": "graetz.port_powers(run).to_pandas() has a row for each supply",
    }

    def as_dict(self) -> dict[str, Any]:
        """Plain data, as `graetz run --json` prints it.

        Returns
        -------
        dict
            Each attribute by its name, in the same unit.
        """
        return {**asdict(self), "window": list(self.window)}


class Powers(Tabled[Power]):
    """What the supplies deliver, by their names."""

    _view = "equipment"


class Loads(Powers):
    """What the loads take, by their names."""


def port_power(
    run: Run,
    port: str | Port | None = None,
    window: Times | None = None,
    *,
    f0: Value | None = None,
) -> Power:
    """The power that a source or GRID delivers, or that anything else takes.

    It is measured over the window's last whole periods. A window that holds none is measured as it
    is, and has no reactive power. But if the default window is shorter than the port's period, that
    whole period is taken where the run has it.

    Parameters
    ----------
    run : Run
        From `transient` or `steady_state`.
    port : str or Port, optional
        The name of a GRID, a BRIDGE (its AC side), a winding (`Xt.2`), a subcircuit of 2 to 4 pins,
        an element, or an element for each phase (`Va,Vb,Vc`). A `Port` gives the voltage and
        current probes of each phase directly. By default the supply, if there is only one.
    window : (float, float), optional
        From and to (s). By default `Run.window`, usually the last period.
    f0 : float, optional
        The fundamental (Hz). By default the port's own frequency, or else that of the run.

    Returns
    -------
    Power
        The powers (W, var, VA) and power factors, for all phases together.

    Raises
    ------
    InputError
        If `port` is not a port of the circuit, `f0` is not above 0, or the window is empty or
        outside the run.

    Examples
    --------
    An ideal six-pulse bridge takes 3·√2/π·400 V·100 A, at a power factor of 3/π.

    >>> import graetz
    >>> run = graetz.steady_state(graetz.parse('''Six-pulse bridge
    ... Xg a b c 0 GRID vll=400 f=50
    ... Xb a b c p n BRIDGE
    ... Idc p n 100'''))
    >>> power = graetz.port_power(run, "Xg")
    >>> round(power.active), round(power.power_factor, 4)
    (54019, 0.9549)
    """
    check_run(run, "port_power")
    found = _port(run, port)
    f0, window = number_or_none(f0, "f0"), as_window(window)
    check_fundamental(f0)
    if not 0 < len(found.voltages) == len(found.currents):
        raise InputError("a port needs one voltage and one current for each of its phases")
    return _measured(run, found, window or run.window, f0 or found.f0 or run.f0)


def _port(run: Run, port: str | Port | None) -> Port:
    if isinstance(port, str):
        return find_port(run.circuit, port)
    if isinstance(port, Port):
        return port
    if port is not None:
        raise WrongType(f'a port is a name, such as "Xg", "R1" or "Va,Vb,Vc", not {given(port)}')
    supplies = supply_ports(run.circuit)
    if len(supplies) != 1:
        names = listed(map(repr, supplies)) or "none"
        raise InputError(f'name the port, as in port_power(run, "R1"); the supplies are {names}')
    return next(iter(supplies.values()))


def port_powers(run: Run, window: Times | None = None) -> Powers:
    """The power of each GRID, and of each other sinusoidal voltage source that carries a current.

    Parameters
    ----------
    run : Run
        From `transient` or `steady_state`.
    window : (float, float), optional
        From and to (s). By default `Run.window`, usually the last period.

    Returns
    -------
    dict of str to Power
        What each supply delivers, as from `port_power`, by its name. Three sources in a three-phase
        star are one supply, such as "Va,Vb,Vc". Empty if there is no supply. It shows as a
        table, and has `to_pandas`.

    Raises
    ------
    InputError
        If the window is empty or outside the run.
    """
    check_run(run, "port_powers")
    window = as_window(window)
    ports = supply_ports(run.circuit)
    powers = {name: port_power(run, port, window) for name, port in ports.items()}
    grids = {block.name for block in run.circuit.instances}
    return Powers({name: p for name, p in powers.items() if p.apparent or name in grids})


def _measured(run: Run, port: Port, window: Window, f0: float | None) -> Power:
    if window == run.window:
        # It is a period of the run's fundamental, which may be shorter than the port's own.
        cycles = last_cycles(run, window, f0)
    else:
        cycles = whole_periods(window, f0) if f0 else None
    window = cycles or window
    voltages, currents = _waveforms(run, port, window)
    phases = len(voltages)
    voltage, current = (
        math.hypot(*(wave.rms(window) for wave in waves)) for waves in (voltages, currents)
    )
    active = sum(v.mean_product(i, window) for v, i in zip(voltages, currents, strict=True))
    apparent = voltage * current
    parts: dict[str, Any] = {}
    if cycles:
        volts, amperes = (
            [complex(wave.spectrum(window, f0=f0, orders=1).phasors[0]) for wave in waves]
            for waves in (voltages, currents)
        )
        parts = split_power(volts, amperes, active, apparent, current)
    per_phase = voltage / math.sqrt(phases), current / math.sqrt(phases)
    return Power(
        phases, f0, window, *per_phase, active, apparent, factor_of(active, apparent), **parts
    )


def _waveforms(run: Run, port: Port, window: Window) -> tuple[list[Waveform], list[Waveform]]:
    waves = run.waveforms([*port.voltages, *port.currents], window)
    voltages = waves[: len(port.voltages)]
    currents = waves[len(port.voltages) :]
    if any(v.unit != "V" or i.unit != "A" for v, i in zip(voltages, currents, strict=True)):
        raise InputError("a port's voltages must be v(...) probes, and its currents i(...) probes")
    if port.three_wire:
        star = sum(voltages[1:], voltages[0]) * (1 / len(voltages))
        voltages = [wave - star for wave in voltages]
    return voltages, [-wave for wave in currents] if port.delivers else currents


def split_power(
    volts: Sequence[complex],
    amperes: Sequence[complex],
    active: float,
    apparent: float,
    current: float,
) -> dict[str, float | None]:
    """The parts of the apparent power that the fundamental phasors tell apart."""
    first = sum(v * i.conjugate() for v, i in zip(volts, amperes, strict=True))
    first_current = math.hypot(*map(abs, amperes))
    first_apparent = math.hypot(*map(abs, volts)) * first_current
    unbalance = _rest(first_apparent, abs(first))
    turning = abs(first) if abs(first) > POWER_NOISE * apparent else 0.0
    return {
        "reactive": first.imag,
        "unbalance": unbalance,
        "distortion": _rest(apparent, active, first.imag, unbalance),
        "displacement_factor": factor_of(first.real, turning),
        "distortion_factor": factor_of(first_current, current),
    }


def _rest(whole: float, *parts: float) -> float:
    """What a power holds besides some parts, all at right angles."""
    rest = math.sqrt(max(whole**2 - sum(part**2 for part in parts), 0.0))
    return rest if rest > POWER_ROOT_NOISE * whole else 0.0


def factor_of(part: float, whole: float) -> float | None:
    return max(-1.0, min(1.0, part / whole)) if whole else None
