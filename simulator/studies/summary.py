"""All that `graetz run` finds, as one function and one result."""

from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, replace
from typing import Any, ClassVar

from simulator import netlist
from simulator.circuit.circuit import Circuit
from simulator.errors import Unindexed, listed
from simulator.measures import measurement as measuring
from simulator.measures.bridges import Bridges
from simulator.measures.meas import as_measures
from simulator.measures.measurement import Measurement, Request, Signal, Signals
from simulator.measures.power import Loads, Powers
from simulator.measures.stresses import Stresses, stresses
from simulator.measures.valves import Valves
from simulator.netlist.search import Libraries
from simulator.notation import display
from simulator.notation.arguments import Times, Value, check_callback
from simulator.results.measures import Measures
from simulator.results.run import Run
from simulator.studies.simulation import circuit_of


@dataclass(frozen=True, eq=False, repr=False)
class Summary(Measurement, display.Drawn, Unindexed):
    """The numbers of one simulation, as `measure` finds them. `summary[probe]` is a signal.

    `to_pandas` has a row for each probe, with its levels and `thd`. The dicts below show as tables
    too, and have their own `to_pandas`.

    Attributes
    ----------
    run : Run
        The simulation. Of a transient that `measure` has made, only what was measured is kept.
    window : (float, float)
        The time that was measured, from and to (s).
    f0 : float or None
        The fundamental (Hz).
    signals : dict of str to Signal
        For each probe, its `unit`, `mean`, `rms`, `min`, `max`, `ripple`, `thd` and `spectrum`.
    readings : tuple of Reading
        The `.meas` cards that have a value, each with the window in which it was read.
    warnings : tuple of str
        Those of the run, and all doubts about these numbers. Read them: nothing is printed.
    power : dict of str to Power
        What each supply delivers, as from `port_powers`.
    bridges : dict of str to BridgeAngles
        As from `bridge_angles`.
    valves : dict of str to ValveStress
        As from `valve_stresses`.
    loads : dict of str to Power
        What each part of the equipment library takes.
    """

    signals: Signals
    power: Powers
    bridges: Bridges
    valves: Valves
    loads: Loads

    _view = "summary"
    _instead = "its dicts are summary.signals, summary.power, summary.bridges and summary.valves"
    _advice: ClassVar[Mapping[str, str]] = {
        "mean rms min max ripple thd spectrum": 'name the probe, as in summary["v(p,n)"].rms',
    }

    def __repr__(self) -> str:
        return f"<Summary of {self.run.circuit.title!r}: {listed(self.signals)}>"

    def __getitem__(self, probe: str) -> Signal:
        """The numbers of one probe.

        Parameters
        ----------
        probe : str
            One of those that were measured, in any letter case.

        Returns
        -------
        Signal
            Its levels, `thd` and `spectrum`.
        """
        return self.signals[probe]

    @property
    def measures(self) -> Measures:
        """The results of the `.meas` cards (SI units), as a dict by their names."""
        return as_measures(self.readings, [text for text in self.warnings if ": .meas " in text])

    @property
    def _stresses(self) -> Stresses:
        return Stresses(self.power, self.bridges, self.valves, self.loads)

    def as_dict(self) -> dict[str, Any]:
        """Plain data, as `graetz run --json` prints it.

        Returns
        -------
        dict
            In SI units. THD is a ratio.
        """
        return super().as_dict() | self._stresses.as_dict()


def summary_of(found: Measurement) -> Summary:
    """With the stresses over its window."""
    power, bridges, valves, loads = stresses(found.run, found.window)
    parts = Powers(power), Bridges(bridges), Valves(valves), Loads(loads)
    signals = Signals(found.signals)
    return Summary(
        found.run, found.window, found.f0, signals, found.readings, found.warnings, *parts
    )


def measured(
    source: Run | Circuit, request: Request, progress: Callable[[float], None] | None = None
) -> Measurement:
    """A circuit is simulated first. A run is measured where that would have been."""
    check_callback(progress)
    if isinstance(source, Circuit):
        return measuring.measure(source, request, progress=progress)
    window = measuring.window_on(source, request)
    return measuring.measure_run(source, replace(request, window=window))


def measure(
    source: Run | netlist.Source,
    probes: str | Iterable[str] = (),
    *,
    params: netlist.Params | None = None,
    steady: bool = False,
    window: Times | None = None,
    f0: Value | None = None,
    orders: int | None = None,
    progress: Callable[[float], None] | None = None,
    dialect: str | None = None,
    libraries: Libraries = (),
) -> Summary:
    """Find the levels, harmonics, powers and stresses of a circuit, as `graetz run` does.

    Parameters
    ----------
    source : Run, Circuit, str or path-like
        A run that is already made. Or what to simulate: a circuit, or the path of a netlist or a
        schematic, or its text.
    probes : str or iterable of str, optional
        What to measure, as for `run[probe]`. By default those of the netlist, or else a useful few.
    params : mapping of str to float or str, optional
        Values that replace those of `.param` cards, and those that a circuit was loaded with.
    steady : bool, default False
        Whether to find the steady state. If not, the transient of `.tran` is run.
    window : (float, float), optional
        From and to (s). By default the last period, or the periods that `.four` asks for.
    f0 : float, optional
        The fundamental (Hz). By default that of `.four`, or else that of the sources.
    orders : int, optional
        The highest harmonic order, from 1 to 10,000. By default the count on `.four`, or else 50.
    progress : callable, optional
        Called now and then with the share of a transient that is done, from 0 to 1.
    dialect : {"ltspice", "spice"}, optional
        Whose defaults and operators hold, as for `load`.
    libraries : iterable of str or path-like, optional
        Folders of symbols and libraries, as for `load`.

    Returns
    -------
    Summary
        Print it for its tables, and read its `warnings`.

    Raises
    ------
    InputError
        If the netlist, a probe or the window is wrong, a transient has no `.tran`, or a run comes
        with what would change it.
    SolveError
        If the circuit has no solution.

    Examples
    --------
    An ideal six-pulse bridge gives 3·√2/π·400 V, at a power factor of 3/π.

    >>> import graetz
    >>> found = graetz.measure('''Six-pulse bridge
    ... Xg a b c 0 GRID vll=400 f=50
    ... Xb a b c p n BRIDGE
    ... Idc p n 100''', "v(p,n)", steady=True)
    >>> round(found["v(p,n)"].mean, 2), round(found.power["Xg"].power_factor, 4)
    (540.19, 0.9549)
    """
    circuit = circuit_of(source, params, steady, dialect, libraries)
    request = measuring.request_of(circuit, probes, window, f0, orders, steady)
    return summary_of(measured(source if isinstance(source, Run) else circuit, request, progress))
