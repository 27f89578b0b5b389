"""A fit from end to end."""

import math
from collections.abc import Callable, Mapping
from dataclasses import replace

import numpy as np

from simulator import netlist
from simulator.errors import InputError
from simulator.measures.measurement import Request, choose_probes, transient_span
from simulator.netlist.search import Libraries
from simulator.notation.arguments import Times, Value, as_params, check_callback, number_or_none
from simulator.records.channel import Channel, around
from simulator.records.record import Record, Source, as_record
from simulator.results.run import Run
from simulator.results.window import Window, as_window, fundamental
from simulator.studies.analysis import windows
from simulator.studies.analysis.analysis import clipped, record_fundamental, span_of
from simulator.studies.fit import doubts
from simulator.studies.fit.model import Model
from simulator.studies.fit.problem import Problem
from simulator.studies.fit.ranges import ranges_of
from simulator.studies.fit.result import Fit
from simulator.studies.fit.search import search
from simulator.studies.fit.targets import target_of
from simulator.studies.fit.uncertainty import Verdict, assess
from simulator.studies.sweep.vary import Ranges, ranges_from

MOST_MATCHES = 12
_MOST_COMPARED = 200_000  # samples
_AT_AN_END = 1e-4  # of a range
_SEARCHING = 0.7  # of the work


def fit(
    source: netlist.Source,
    record: Source,
    vary: Ranges,
    match: Mapping[str, str],
    *,
    params: netlist.Params | None = None,
    steady: bool = False,
    window: Times | None = None,
    shift: Value | None = None,
    progress: Callable[[float], None] | None = None,
    dialect: str | None = None,
    libraries: Libraries = (),
) -> Fit:
    """Find the parameter values with which a netlist matches a measured record.

    It makes the sum of the squares of `Fit.residual` least, over the ranges and all shifts in time.

    Parameters
    ----------
    source : Circuit, str or path-like
        A circuit; or the path of a netlist or a schematic, or its text. A string with a line break
        is text.
    record : Record, path-like, or iterable of path-like
        From `read_record`, or the files for it.
    vary : mapping of str to (float, float)
        For the name of each `.param`, its lowest and highest value (SI units); at most 12.
    match : mapping of str to str
        For each probe of the netlist, the probe of the record that it should match; at most 12.
    params : mapping of str to float, optional
        Values (SI units) that override other `.param` cards.
    steady : bool, default False
        Match the periodic steady state. Otherwise the window must fit into the run of `.tran`.
    window : (float, float), optional
        The part of the record to match (s). By default all; if `steady`, at most its last 10
        periods.
    shift : float, optional
        The simulation's time minus the record's (s). By default it is found.
    progress : callable, optional
        Called now and then with the share that is done, from 0 to 1.
    dialect : {"ltspice", "spice"}, optional
        As for `load`.
    libraries : iterable of path-like, optional
        As for `load`.

    Returns
    -------
    Fit
        The values and their uncertainties. Read its `undetermined` and its `warnings`.

    Raises
    ------
    InputError
        If the netlist, the record, a probe, a range or the window is wrong.
    SolveError
        If no simulation in the ranges succeeds.

    Examples
    --------
    A half-wave current with a peak of 4 A, from 100 V, shows a load of 25 Ω.

    >>> import graetz, numpy as np
    >>> t = np.arange(400) * 1e-4
    >>> np.savez("wave.npz", time=t, CH1=np.maximum(4 * np.cos(2 * np.pi * 50 * t), 0))
    >>> netlist = '''Half-wave rectifier
    ... .param load=10
    ... V1 a 0 SIN(0 100 50)
    ... D1 a p
    ... R1 p 0 {load}'''
    >>> found = graetz.fit(netlist, "wave.npz", {"load": (1, 100)}, {"i(R1)": "CH1"}, steady=True)
    >>> round(found.params["load"], 2), round(found.shift, 5)
    (25.0, 0.005)
    """
    deck = netlist.read_any(source, dialect=dialect, libraries=libraries)
    circuit = deck.circuit(params)
    fixed = as_params(params)
    ranges = ranges_of(ranges_from(vary), circuit.params, fixed)
    window, shift = as_window(window), number_or_none(shift, "shift")
    check_callback(progress)
    if not isinstance(match, Mapping):
        raise InputError('match must be a mapping, such as {"i(L1)": "10*CH2"}')
    if not 0 < len(match) <= MOST_MATCHES:
        raise InputError(f"a fit matches from 1 to {MOST_MATCHES} probes, not {len(match)}")
    if shift is not None and not abs(shift) < 1e9:
        raise InputError(f"the shift must be a time in s, not {shift:g}")
    choose_probes(circuit, Request(tuple(match)))
    if not steady:
        transient_span(circuit)
    record = as_record(record)
    channels = {probe: record[other] for probe, other in match.items()}
    span = span_of(channels.values())
    f0 = fundamental(circuit)
    period = 1 / f0 if f0 else math.inf
    if window is not None:
        span = windows.checked(window, span)
    elif steady:
        span = max(span[0], span[1] - windows.DEFAULT_PERIODS * period), span[1]
    model = Model(deck, fixed, list(match), steady, span, shift)
    targets = [target_of(channel, span, period) for channel in channels.values()]
    problem = Problem(model.curves, ranges, targets, min(period, span[1] - span[0]))
    own = {name.lower(): value for name, value in circuit.params.items()}
    report = progress or (lambda _: None)
    start = np.array([r.share(own[r.name.lower()]) for r in ranges])
    ends = search(problem, start, lambda done: report(_SEARCHING * done))
    verdict = assess(problem, ends, lambda done: report(1 - (1 - _SEARCHING) * (1 - done)))
    return _result(model, problem, record, channels, verdict)


def _result(
    model: Model,
    problem: Problem,
    record: Record,
    channels: Mapping[str, Channel],
    verdict: Verdict,
) -> Fit:
    best, sigmas, is_settled = verdict
    values = problem.values(best)
    run = model.run(values)
    shift = float(best[-1] * problem.scale)
    if model.shift is not None:
        shift = model.shift
    elif model.steady:
        shift = math.remainder(shift, run.span[1])
    vague = [r.name for r, sigma in zip(problem.ranges, sigmas, strict=True) if math.isinf(sigma)]
    probes = [channel.name for channel in channels.values()]
    warnings = [*record.warnings, *clipped(record, probes, model.window), *run.warnings]
    warnings += doubts.undetermined(vague) + doubts.failures(problem)
    warnings += doubts.held_back(problem, best) if model.shift is None else []
    warnings += [] if is_settled else [doubts.UNSETTLED]
    uncertainty: dict[str, float | None] = dict.fromkeys(values)
    for span, share, sigma in zip(problem.ranges, best, sigmas, strict=False):
        if span.name not in vague and min(share, 1 - share) < _AT_AN_END:
            warnings.append(doubts.at_an_end(span.name, values[span.name]))
        elif span.name not in vague:
            uncertainty[span.name] = float(sigma * span.slope(share))
    measured, simulated, residual = {}, {}, {}
    for (probe, channel), target in zip(channels.items(), problem.targets, strict=True):
        measured[probe], simulated[probe] = _compared(run, probe, channel, model.window, shift)
        left = measured[probe].values - simulated[probe].values
        weights = np.gradient(measured[probe].times)
        residual[probe] = math.sqrt(np.average(left**2, weights=weights)) / target.rms
        warnings += doubts.poor_match(probe, measured[probe], left, target.rms)
    found = record_fundamental(record, probes, model.window)
    warnings += doubts.out_of_step(found, run.f0, model.window)
    return Fit(
        params=values,
        uncertainty=uncertainty,
        undetermined=tuple(vague),
        ranges={r.name: (r.low, r.high) for r in problem.ranges},
        shift=shift,
        residual=residual,
        window=model.window,
        measured=measured,
        simulated=simulated,
        record=record,
        run=run,
        simulations=problem.simulations,
        warnings=tuple(warnings),
    )


def _compared(
    run: Run, probe: str, channel: Channel, window: Window, shift: float
) -> tuple[Channel, Channel]:
    """The samples in the window, and the probe at their instants."""
    part = around(channel.times, window)
    stride = math.ceil(len(channel.times[part]) / _MOST_COMPARED)
    times, values = channel.times[part][::stride], channel.values[part][::stride]
    wave = run[probe]
    instants = (times + shift) % run.span[1] if run.orbit else np.clip(times + shift, *run.span)
    measured = replace(channel, times=times, values=values)
    return measured, Channel(probe, wave.unit, times, wave(instants))
