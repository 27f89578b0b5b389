"""A netlist measured at many values of its parameters."""

import contextlib
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

from simulator import netlist
from simulator.circuit.circuit import Circuit
from simulator.errors import InputError
from simulator.measures.default_probes import added_probe
from simulator.measures.figures import POWER_UNITS
from simulator.measures.measurement import (
    Measurement,
    Request,
    choose_probes,
    request_of,
    transient_span,
)
from simulator.measures.power import port_powers
from simulator.measures.quantities import Quantity
from simulator.netlist.search import Libraries
from simulator.notation.arguments import Times, Value, as_params, as_texts, check_callback
from simulator.results.spectrum import DEFAULT_ORDERS
from simulator.studies.compliance.check import Check
from simulator.studies.compliance.keywords import check_from
from simulator.studies.figures import NO_FIGURES, OF_A_CHECK, Figures, Limited
from simulator.studies.sweep.columns import Results, check_quantity
from simulator.studies.sweep.points import Points
from simulator.studies.sweep.result import Sweep
from simulator.studies.sweep.rows import Job, Row
from simulator.studies.sweep.variation import runner
from simulator.studies.sweep.vary import Vary, points_of

if TYPE_CHECKING:
    from concurrent.futures import Executor


@dataclass(frozen=True)
class Survey:
    """What is measured at each point: probes and `figures`, and with `power` the supplies'."""

    request: Request
    power: bool = False
    figures: Figures = NO_FIGURES

    def prepare(self, circuit: Circuit) -> None:
        """Refuse now what would fail at every point."""
        choose_probes(circuit, self.request)
        self.figures.prepare(circuit)
        if not self.request.steady:
            transient_span(circuit)

    def added(self, circuit: Circuit) -> str | None:
        """The probe that release 0.1.0 would not have measured."""
        return None if self.request.probes else added_probe(circuit)

    def __call__(self, circuit: Circuit) -> Row:
        return self._row(*self.figures.measure(circuit, self.request))

    def row(self, measurement: Measurement) -> Row:
        """Of a measurement that is already made, and has the request's probes.

        A transient must have been kept from `figures.keep_from(circuit)` on.
        """
        return self._row(*self.figures.of(measurement, self.request.orders))

    def _row(self, measurement: Measurement, found: dict[str, Quantity], remarks: list[str]) -> Row:
        row: Row = {"signals": {probe: s.as_dict() for probe, s in measurement.signals.items()}}
        if self.power:
            powers = port_powers(measurement.run, measurement.window)
            row["power"] = {name: power.as_dict() for name, power in powers.items()}
        if measurement.readings:
            row["measures"] = {reading.card.name: reading.value for reading in measurement.readings}
            row["measure_units"] = {each.card.name: each.unit for each in measurement.readings}
        if self.figures.texts:
            row["figures"] = {text: _plain(quantity) for text, quantity in found.items()}
        return row | {"warnings": [*measurement.warnings, *remarks]}


def _plain(figure: Quantity) -> Row:
    return figure._asdict() | ({"limit": figure.limit} if isinstance(figure, Limited) else {})


def survey_of(
    circuit: Circuit,
    request: Request,
    points: Points,
    names: Iterable[str] = (),
    power: bool = False,
    check: Check | None = None,
) -> tuple[Survey, Results]:
    """What to measure at each point, and the empty columns. `names` are those of --quantity."""
    own = (*OF_A_CHECK, *circuit.params, *(card.name.lower() for card in circuit.measures))
    quantities, texts = [], []
    for name in names:
        try:
            quantities.append(check_quantity(name, request.orders))
        except InputError:
            if name.isidentifier() and name.lower() not in own:
                raise
            texts.append(name)
    quantities = list(dict.fromkeys([*quantities, *texts]))
    asks_power = any(name in POWER_UNITS for name in quantities)
    if power and quantities and not asks_power:
        quantities += POWER_UNITS
    survey = Survey(request, power or asks_power, Figures(tuple(dict.fromkeys(texts)), check))
    survey.prepare(circuit)
    return survey, Results(points, quantities, (), circuit.params, survey.added(circuit))


def fingerprint(
    deck: netlist.Deck,
    fixed: Mapping[str, float],
    points: Points,
    survey: Survey,
    orders: int | None = None,
) -> dict[str, str]:
    """A hash of the netlist, and one of the options that shape the rows.

    Stored journals hold these hashes, so the text that is hashed must stay as it is. A new option
    may add to it only when it is given. `orders` is that of --orders, if given; the highest
    order that is measured, which `.four` can set, stands beside the hashes.
    """
    import hashlib

    request = survey.request
    settings = sorted((name.lower(), value) for name, value in fixed.items())
    options = (
        f"({points!r}, {settings}, Survey(request=Request(probes={request.probes}, "
        f"window={request.window}, f0={request.f0}, orders={orders or DEFAULT_ORDERS}, "
        f"steady={request.steady}), power={survey.power}))"
    ) + repr(survey.figures) * bool(survey.figures.texts)
    return {
        "netlist": deck.digest,
        "options": hashlib.sha256(options.encode()).hexdigest(),
        "orders": str(request.orders),
    }


def sweep(
    source: netlist.Source,
    vary: Vary | None = None,
    *,
    probes: Iterable[str] = (),
    params: netlist.Params | None = None,
    steady: bool = False,
    power: bool = False,
    window: Times | None = None,
    f0: Value | None = None,
    orders: int | None = None,
    samples: int | None = None,
    seed: int = 0,
    executor: "Executor | None" = None,
    dialect: str | None = None,
    libraries: Libraries = (),
    figures: Iterable[str] = (),
    check: Mapping[str, Any] | None = None,
    progress: Callable[[float], None] | None = None,
) -> Sweep:
    """Simulate and measure a netlist at many values of its parameters.

    Parameters
    ----------
    source : Circuit, str or path-like
        A circuit; or the path of a netlist or a schematic, or its text. A string with a line break
        is text.
    vary : mapping, optional
        For the name of each `.param`, its values (SI units), or a `Uniform` or `Normal` to draw
        from. A value may be a text such as "10m", and so may all, as for --vary: "1m:5m:9". Several
        lists make a grid, in which the last changes fastest. By default the `.step` cards.
    probes : iterable of str, optional
        What to measure, as for `run[probe]`. By default the probes that `graetz run` shows.
    params : mapping of str to float, optional
        Values (SI units) that replace those of other `.param` cards at every point.
    steady : bool, default False
        Whether to find the steady state. If not, the transient of `.tran` is run.
    power : bool, default False
        Whether to add the power of each supply, as from `port_powers`.
    window : (float, float), optional
        From and to (s). By default the last period, or in a transient the periods that `.four` asks
        for.
    f0 : float, optional
        The fundamental (Hz). By default that of `.four`, or else that of the sources.
    orders : int, optional
        The highest harmonic order, from 1 to 10,000. By default the count on `.four`, or else 50.
    samples : int, optional
        The number of random draws at each point of the grid; by default 100. Give it only with a
        `Uniform` or `Normal`.
    seed : int, default 0
        The same seed gives the same draws.
    executor : concurrent.futures.Executor, optional
        Runs the points in parallel, and is not shut down. By default they run here, one by one.
    dialect : {"ltspice", "spice"}, optional
        Whose defaults and operators hold. By default LTspice's for a schematic, and for a netlist
        with `.backanno`.
    libraries : iterable of str or path-like, optional
        Folders in which to look for symbols, sub-sheets and libraries that are not beside the file.
    figures : iterable of str, optional
        Single numbers to add to each row, such as "thd(i(Xg.a))" or "active(Xg)/1k". A row's
        `figures[text]` has `value` and `unit`; that of "tdd" also has its `limit` (a ratio).
    check : mapping, optional
        Harmonic limits, as for `solve`. They give the figures "usage", "margin" and "tdd", of which
        the first is added if there are no others.
    progress : callable, optional
        Called after each point with the share that is done, from 0 to 1.

    Returns
    -------
    Sweep
        A list of dicts, which also has `column`, `to_pandas` and `plot`.
        A row for each point, in order, as the `runs` of `graetz sweep --json`. A row has `params`,
        `signals` and `warnings`, and `power`, `measures` and `measure_units` where they apply.
        `signals[probe]` has `unit`, `mean`, `rms`, `min`, `max`, `ripple`, `thd` (a ratio) and
        `harmonics`. A point that fails raises nothing: its row has only `params` and `error`.

    Raises
    ------
    InputError
        Before any point runs: if the netlist, a probe or another argument is wrong, there is
        nothing to vary, a parameter is unknown or given twice, a transient has no `.tran`, or there
        are over 1,000,000 points.
    GraetzError
        If the executor breaks, or one of its workers has another release of Graetz.

    Examples
    --------
    The mean voltage of a half-wave rectifier is Vpeak/π.

    >>> import graetz
    >>> netlist = '''Half-wave rectifier
    ... .param vpeak=100
    ... V1 a 0 SIN(0 {vpeak} 50)
    ... D1 a p
    ... R1 p 0 10'''
    >>> rows = graetz.sweep(netlist, {"vpeak": [100, 200]}, probes=["v(p)"], steady=True)
    >>> [round(row["signals"]["v(p)"]["mean"], 2) for row in rows]
    [31.83, 63.66]
    >>> rows.column("v(p)", "rms").round(2).tolist()
    [50.0, 100.0]
    """
    deck = netlist.read_any(source, dialect=dialect, libraries=libraries)
    circuit = deck.circuit(params)
    points = points_of(circuit, vary, params, samples, seed, deck.params)
    if points is None:
        raise InputError(
            f'{circuit.file}: there is nothing to sweep; give vary, such as {{"load": [20, 40]}}, '
            "or add a .step param card for a parameter that is not set"
        )
    check_callback(progress)
    run = runner(executor)
    request = request_of(circuit, probes, window, f0, orders, steady)
    limits = check_from(check, request)
    texts = as_texts(figures, "figures", "thd(i(Xg.a))") or OF_A_CHECK[: bool(limits)]
    survey = Survey(request, power, Figures(texts, limits))
    survey.prepare(circuit)
    rows = {}
    job = Job(deck, as_params(params), survey)
    with contextlib.closing(run(job, points, range(points.count))) as running:
        for index, row in running:
            rows[index] = row
            if progress:
                progress(len(rows) / points.count)
    shown = () if request.probes or power else texts
    return Sweep(
        (rows[index] for index in range(points.count)),
        circuit,
        points,
        shown,
        survey.added(circuit),
    )
