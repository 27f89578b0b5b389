"""The two analyses as users call them: on a circuit, a file or a text."""

from collections.abc import Callable

from simulator import netlist, simulate
from simulator.circuit.circuit import Circuit
from simulator.errors import InputError, WrongType
from simulator.netlist.search import Libraries
from simulator.notation.arguments import (
    Value,
    as_list,
    as_number,
    check_callback,
    given,
    number_or_none,
)
from simulator.results.run import Run


def transient(
    circuit: netlist.Source,
    *,
    stop: Value | None = None,
    keep_from: Value = 0.0,
    f0: Value | None = None,
    progress: Callable[[float], None] | None = None,
    params: netlist.Params | None = None,
    dialect: str | None = None,
    libraries: Libraries = (),
) -> Run:
    """Simulate a circuit in time, from t=0.

    It starts from the DC operating point. With `uic` on `.tran` it starts from rest, except for the
    initial values that the netlist gives. There is no time step to choose.

    Parameters
    ----------
    circuit : Circuit, str or path-like
        A circuit; or the path of a netlist or a schematic, or its text. A string with a line break
        is text.
    stop : float, optional
        The end of the run (s), such as 0.2 or "200m". By default the stop time of `.tran`.
    keep_from : float, default 0
        What lies before this time (s) need not be kept, which bounds the memory of a long run.
        With transistors all is kept.
    f0 : float, optional
        The run's fundamental (Hz). By default that of `.four`, or else that of the sources.
    progress : callable, optional
        Called now and then with the share that is done, from 0 to 1. A short run may not call it.
        Junction diodes need several passes, and each counts from 0.
    params : mapping of str to float or str, optional
        Values that replace those of `.param` cards, and those that a circuit was loaded with.
    dialect : {"ltspice", "spice"}, optional
        Whose defaults and operators hold, as for `load`.
    libraries : iterable of str or path-like, optional
        Folders of symbols and libraries, as for `load`.

    Returns
    -------
    Run
        The result. Its default window is the last period. Read its `warnings`.

    Raises
    ------
    InputError
        If the netlist is wrong, if there is neither `stop` nor `.tran`, if 0 <= `keep_from` <
        `stop` does not hold, if `f0` is not above 0, or if a value or the size of the run is past
        a limit.
    SolveError
        If the circuit has no solution, as when a diode shorts an ideal voltage source.

    Examples
    --------
    A capacitor charges through a diode. After one time constant R·C = 1 ms, it has 100 V·(1 − 1/e).

    >>> import graetz
    >>> circuit = graetz.parse('''Charging a capacitor
    ... V1 a 0 100
    ... D1 a b
    ... R1 b p 10
    ... C1 p 0 100u
    ... .tran 10u 5m uic''')
    >>> run = graetz.transient(circuit)
    >>> round(run["v(p)"](1e-3), 2)
    63.21
    """
    check_callback(progress)
    return simulate.transient(
        netlist.as_circuit(circuit, params, dialect=dialect, libraries=libraries),
        stop=number_or_none(stop, "stop"),
        keep_from=as_number(keep_from, "keep_from"),
        f0=number_or_none(f0, "f0"),
        progress=progress,
    )


def steady_state(
    circuit: netlist.Source,
    *,
    f0: Value | None = None,
    near: Run | None = None,
    params: netlist.Params | None = None,
    dialect: str | None = None,
    libraries: Libraries = (),
) -> Run:
    """Find the periodic steady state directly, without waiting for a transient to settle.

    The period is the shortest that the sources have in common, with `f0` if it fits in. Sources
    count as they are after a very long time. No `.tran` card is needed.

    Parameters
    ----------
    circuit : Circuit, str or path-like
        A circuit; or the path of a netlist or a schematic, or its text. A string with a line break
        is text.
    f0 : float, optional
        The run's fundamental (Hz). By default that of `.four`, or else that of the sources.
    near : Run, optional
        The steady state of a like circuit, from which to start. That is quicker; but of several
        steady states, the one beside it is then found, and not the one that is reached from rest.
    params : mapping of str to float or str, optional
        Values that replace those of `.param` cards, and those that a circuit was loaded with.
    dialect : {"ltspice", "spice"}, optional
        Whose defaults and operators hold, as for `load`.
    libraries : iterable of str or path-like, optional
        Folders of symbols and libraries, as for `load`.

    Returns
    -------
    Run
        One period from t=0, which repeats outside it. An unstable steady state is also returned:
        read `warnings` and `orbit.stable`.

    Raises
    ------
    InputError
        If the sources have no common period, if none is periodic and there is no fundamental, if
        `f0` is not above 0, or if a value or the size of the run is past a limit.
    SolveError
        If the circuit has no solution, or no periodic one is found, as with a DC voltage across an
        inductor.

    Examples
    --------
    The mean DC voltage of a six-pulse bridge on a stiff supply is 3·√2/π·400 V.

    >>> import graetz
    >>> run = graetz.steady_state(graetz.parse('''Six-pulse bridge
    ... Xg a b c 0 GRID vll=400 f=50
    ... Xb a b c p n BRIDGE
    ... Idc p n 100'''))
    >>> round(run["v(p,n)"].mean(), 2), run.span
    (540.19, (0.0, 0.02))
    """
    if near is not None and not isinstance(near, Run):
        raise WrongType(f"near is a run from an earlier steady_state(), not {given(near)}")
    found = netlist.as_circuit(circuit, params, dialect=dialect, libraries=libraries)
    return simulate.steady_state(found, f0=number_or_none(f0, "f0"), near=near)


def circuit_of(
    source: Run | netlist.Source,
    params: netlist.Params | None,
    steady: bool,
    dialect: str | None,
    libraries: Libraries,
) -> Circuit:
    """For a study that takes a run too. What a finished run can no longer follow is refused."""
    if not isinstance(source, Run):
        return netlist.as_circuit(source, params, dialect=dialect, libraries=libraries)
    has_params = params is not None and bool(as_list(params))
    if has_params or dialect or libraries or (steady and not source.orbit):
        raise InputError(
            "this run is already simulated; for steady, params, dialect or libraries, give its "
            "circuit or its netlist"
        )
    return source.circuit
