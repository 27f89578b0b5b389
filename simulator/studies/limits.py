"""A netlist, a run or a record against harmonic limits: what `graetz check` does."""

import os
from collections.abc import Callable, Iterable, Mapping
from dataclasses import replace
from typing import TYPE_CHECKING

from simulator import netlist
from simulator.circuit.circuit import Tran
from simulator.errors import InputError
from simulator.measures.measurement import Request, transient_window
from simulator.netlist.elaborate.build import Params
from simulator.netlist.search import Libraries
from simulator.notation.arguments import Times, Value, as_count, as_params, number_or_none
from simulator.records.files import FilePath, is_record
from simulator.records.record import Record, read_record
from simulator.results.run import Run
from simulator.results.spectrum import DEFAULT_ORDERS
from simulator.results.window import as_window
from simulator.studies.compliance.check import Check
from simulator.studies.compliance.keywords import check_from
from simulator.studies.compliance.result import Verdict, typed
from simulator.studies.compliance.verdict import worst_of
from simulator.studies.summary import measured
from simulator.studies.sweep.rows import Job
from simulator.studies.sweep.variation import Variation, runner
from simulator.studies.sweep.vary import Vary

if TYPE_CHECKING:
    from concurrent.futures import Executor

Texts = str | Iterable[str]
Figure = float | str | Mapping[str, float | str] | None
Pieces = Texts | Mapping[str, float | str]


def check(
    source: netlist.Source | Run | Record,
    standard: Texts = (),
    *,
    voltage: Texts = (),
    current: Texts = (),
    limits: FilePath | Iterable[FilePath] = (),
    level: Figure = None,
    isc: Figure = None,
    il: Figure = None,
    iequ: Figure = None,
    watts: Figure = None,
    pf: Figure = None,
    subgroups: bool = False,
    notches: Texts = (),
    transformer: Pieces = (),
    capacitor: Pieces = (),
    eddy: float | str | None = None,
    params: Params | None = None,
    steady: bool = False,
    window: Times | None = None,
    f0: Value | None = None,
    orders: int | None = None,
    vary: Vary | None = None,
    samples: int | None = None,
    seed: int = 0,
    executor: "Executor | None" = None,
    dialect: str | None = None,
    libraries: Libraries = (),
) -> Verdict:
    """Check voltages and currents against the harmonic limits of standards, or your own.

    The keywords are the options of `graetz check`. Each of `level`, `isc`, `il`, `iequ`, `watts`
    and `pf` is one value for all probes, or a mapping with a value for each probe.

    Parameters
    ----------
    source : str, path-like, Circuit, Run or Record
        A netlist's path or text, a circuit, a run that is already made, or a measured record or
        its path.
    standard : str or iterable of str, optional
        Such as "ieee519", "en50160", "gost32144", "iec61000-3-2-a", "iec61000-3-12" or "iec60831".
        All must pass.
    voltage : str or iterable of str, optional
        The voltages to check, such as "v(a)".
    current : str or iterable of str, optional
        The currents to check, such as "i(Xg.a)".
    limits : path-like or iterable of path-like, optional
        Your own tables: files with lines of order and per cent.
    level : float or mapping, optional
        The nominal voltage (V rms, line to line). By default the supply's at the probe.
    isc : float or mapping, optional
        The short-circuit current (A rms). By default the supply's at the probe.
    il : float or mapping, optional
        The maximum demand current (A rms), which IEEE 519 needs for a current.
    iequ : float or mapping, optional
        The equipment's rated current (A rms), for IEC 61000-3-12.
    watts : float or mapping, optional
        The power (W), for class D of IEC 61000-3-2. By default that with the `voltage`.
    pf : float or mapping, optional
        The power factor, for its class C. By default that with the `voltage`.
    subgroups : bool, default False
        Whether to take IEC 61000-4-7 subgroups over 200 ms, for a run that is not periodic.
    notches : str or iterable of str, optional
        Voltages whose commutation notches are measured.
    transformer : str, iterable of str or mapping, optional
        Transformers whose duty is found; or currents, each with its rating (A rms).
    capacitor : str, iterable of str or mapping, optional
        Banks or filters whose duty is found; or capacitors, each with its rating (V rms).
    eddy : float, optional
        The transformers' rated eddy loss over their I²R loss, for the load that they may carry.
    params : mapping of str to float or str, optional
        Values (SI units) that replace those of `.param` cards.
    steady : bool, default False
        Whether to find the steady state. If not, the transient of `.tran` is run.
    window : (float, float), optional
        From and to (s). By default the last period, or the periods that `.four` asks for.
    f0 : float, optional
        The fundamental (Hz). By default that of `.four`, or else that of the sources.
    orders : int, optional
        The highest order in the total of your own table, and in a duty. By default 50.
    vary : mapping, optional
        As for `sweep`; by default the `.step` cards. Each limit is judged at its worst point.
    samples : int, optional
        The number of random draws, as for `sweep`.
    seed : int, default 0
        The same seed gives the same draws.
    executor : concurrent.futures.Executor, optional
        Runs the points of a sweep in parallel.
    dialect : {"ltspice", "spice"}, optional
        As for `load`.
    libraries : iterable of str or path-like, optional
        As for `load`.

    Returns
    -------
    Verdict
        A breach raises nothing: read `passed`, and the `warnings`.

    Raises
    ------
    InputError
        If the netlist or a probe is wrong, or a standard needs a figure that is not given.
    SolveError
        If the circuit has no solution. In a sweep, such a point fails the verdict instead.

    Examples
    --------
    EN 50160 allows 6 % of the 5th harmonic. This supply has 7 %.

    >>> import graetz
    >>> verdict = graetz.check('''A distorted supply
    ... Xg a b c 0 GRID vll=400 f=50 h5=7%
    ... Xl a b c LOAD p=10kW vll=400''', "en50160", voltage="v(a)", steady=True)
    >>> verdict.passed, verdict.worst.order, round(verdict.worst.percent, 3), verdict.worst.limit
    (False, 5, 7.0, 6.0)
    """
    options = {
        "standard": standard, "limits": limits, "voltage": voltage, "current": current,
        "level": level, "isc": isc, "il": il, "iequ": iequ, "watts": watts, "pf": pf,
        "subgroups": subgroups, "notches": notches, "transformer": transformer,
        "capacitor": capacitor, "eddy": eddy,
    }  # fmt: skip
    params = as_params(params)
    request = limit_request(window, f0, orders, steady)
    asked = check_from(options, request, highest=request.orders, judges=False)
    assert asked
    if isinstance(source, Run):
        refuse_without_netlist(
            "a run is already made",
            params=params,
            vary=vary,
            samples=samples,
            steady=steady and not source.orbit,
        )
        return _of_run(asked, source)
    if isinstance(source := opened(source), Record):
        refuse_without_netlist("this is a record", params=params, vary=vary, steady=steady)
        return of_record(asked, source)
    deck = netlist.read_any(source, dialect=dialect, libraries=libraries)
    variation = Variation(vary, samples, seed, runner(executor))
    return verdict_on(deck, params, asked, variation)


def verdict_on(
    deck: netlist.Deck,
    params: Params,
    asked: Check,
    variation: Variation,
    progress: Callable[[float], None] | None = None,
) -> Verdict:
    """Across the sweep, if there is one."""
    circuit = deck.circuit(params)
    asked.refuse_early(circuit)
    if points := variation.points(deck, circuit, params):
        verdict = worst_of(variation.rows(Job(deck, as_params(params), asked), points))
    else:
        verdict = asked(circuit, progress)
    if any(circuit.annotations.cases.values()) and not (params or deck.params):
        verdict["warnings"].append(
            "this is for the netlist's own values; graetz report checks each of its .case cards"
        )
    return typed(verdict, circuit.title, circuit.param_units)


def of_record(asked: Check, record: Record) -> Verdict:
    from simulator.studies.compliance.measured import analysis_for, record_verdict

    return typed(record_verdict(asked, analysis_for(asked, record)), record.title)


def limit_request(
    window: Times | None, f0: Value | None, orders: int | None, steady: bool
) -> Request:
    """The count on `.four` is for a listing, and must not hide harmonics from a limit."""
    highest = DEFAULT_ORDERS if orders is None else as_count(orders, "orders")
    return Request((), as_window(window), number_or_none(f0, "f0"), highest, steady)


def opened(source: netlist.Source | Record) -> netlist.Source | Record:
    """A record in place of its path. All else stays as it is."""
    if isinstance(source, os.PathLike) or (isinstance(source, str) and "\n" not in source):
        return read_record(source) if is_record(os.fspath(source)) else source
    return source


def refuse_without_netlist(why: str, **keywords: object) -> None:
    if given := [name for name, value in keywords.items() if value]:
        raise InputError(f"{given[0]} needs a netlist, and {why}")


def _of_run(asked: Check, run: Run) -> Verdict:
    """Over the window that its netlist would be checked in, which the run must still hold."""
    request = replace(asked.request, steady=bool(run.orbit), f0=asked.request.f0 or run.f0)
    tran = replace(run.circuit.tran or Tran(0.0, 0.0), stop=run.span[1])
    as_run = replace(run.circuit, tran=tran)
    request = replace(asked, request=request).prepare(as_run)
    if not request.window and not request.steady:
        request = replace(request, window=transient_window(as_run, request))
    return typed(asked.of(measured(run, request)), run.circuit.title, run.circuit.param_units)
