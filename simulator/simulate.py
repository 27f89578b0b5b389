"""The two analyses: a circuit in, a run out."""

import math
from collections.abc import Callable
from dataclasses import replace
from functools import partial

from simulator.circuit.circuit import Circuit
from simulator.circuit.periods import source_frequency, stale_four
from simulator.errors import InputError
from simulator.results.run import Run
from simulator.results.spectrum import check_spectrum
from simulator.results.window import as_meant
from simulator.solvers.channels import transistors, with_channels
from simulator.solvers.refinement import Solve, junctions, refined
from simulator.solvers.transient import march


def transient(
    circuit: Circuit,
    *,
    stop: float | None = None,
    keep_from: float = 0.0,
    f0: float | None = None,
    progress: Callable[[float], None] | None = None,
) -> Run:
    """In time, from t=0. `studies/simulation.py` has the public call, and its description."""
    check_spectrum(f0, 1)
    supply = source_frequency(circuit)
    if stop is None:
        if circuit.tran is None:
            raise InputError(
                f"{circuit.file}: there is no .tran card; add one, or give a stop time"
            )
        whole = as_meant((0.0, circuit.tran.stop), f0 or circuit.four or supply)
        stop = max(circuit.tran.stop, whole[1])
    if not 0 <= keep_from < stop < math.inf:
        raise InputError(f"a transient needs 0 <= keep_from < stop, not {keep_from:g} and {stop:g}")
    tail = min(1 / supply, stop) if supply else stop / 10
    span = min(keep_from, stop - tail) if junctions(circuit) else keep_from, stop
    span = (0.0, stop) if transistors(circuit) else span  # all of it is looked at
    return _run(circuit, partial(march, span=span, progress=progress), tail, f0, supply)


def steady_state(circuit: Circuit, *, f0: float | None = None, near: Run | None = None) -> Run:
    """The periodic steady state, as `studies/simulation.py` describes it."""
    from simulator.solvers.steady import shoot

    check_spectrum(f0, 1)
    orbit = near._timeline.trajectory if near and near.orbit else None
    solve = partial(shoot, f0=f0 or circuit.four, near=orbit)
    return _run(circuit, solve, math.inf, f0, source_frequency(circuit))


def _run(
    circuit: Circuit, solve: Solve, tail: float, f0: float | None, supply: float | None
) -> Run:
    circuit, outcome = with_channels(circuit, partial(refined, solve=solve, tail=tail))
    if not f0 and (warning := stale_four(circuit, supply)):
        outcome = replace(outcome, warnings=(*outcome.warnings, warning))
    of_orbit = 1 / outcome.orbit.period if outcome.orbit else None
    return Run(circuit, outcome, f0 or circuit.four or supply or of_orbit)
