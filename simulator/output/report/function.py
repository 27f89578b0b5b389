"""`report`, as a Python program calls it."""

import os
from collections.abc import Iterable, Mapping
from typing import TYPE_CHECKING, Any

from simulator import netlist
from simulator.errors import InputError, WrongType
from simulator.measures.measurement import request_of
from simulator.netlist.search import Libraries
from simulator.notation.arguments import Times, Value, as_list, as_params, as_texts, given
from simulator.output.files import FilePath, check_target
from simulator.output.report.cover import Cover
from simulator.output.report.pictures import picture
from simulator.output.report.result import PAGES, WORKBOOKS, Report, of_netlists, of_record
from simulator.records.record import Record, as_record
from simulator.studies.compliance.check import Check
from simulator.studies.compliance.keywords import check_from
from simulator.studies.limits import limit_request, opened, refuse_without_netlist
from simulator.studies.report.brief import Brief, Case, cases_of
from simulator.studies.sweep.variation import Variation, runner
from simulator.studies.sweep.vary import Vary

if TYPE_CHECKING:
    from concurrent.futures import Executor


def report(
    source: netlist.Source | Record,
    path: FilePath | None = None,
    *,
    check: Mapping[str, Any] | None = None,
    cases: Mapping[str, netlist.Params | netlist.Source] | None = None,
    title: str = "",
    project: str | None = None,
    client: str | None = None,
    author: str | None = None,
    date: object = None,
    revision: object = None,
    text: str | Iterable[str] = (),
    pictures: Mapping[str, Any] | None = None,
    names: Mapping[str, str] | None = None,
    appendices: bool = True,
    degrees: bool = False,
    scan: Iterable[str] | Iterable[Iterable[str]] = (),
    record: Record | FilePath | Iterable[FilePath] | None = None,
    match: Mapping[str, str] | None = None,
    probes: str | Iterable[str] = (),
    params: netlist.Params | None = None,
    steady: bool = False,
    window: Times | None = None,
    f0: Value | None = None,
    orders: int | None = None,
    vary: Vary | None = None,
    quantities: str | Iterable[str] = (),
    power: bool = False,
    samples: int | None = None,
    seed: int = 0,
    executor: "Executor | None" = None,
    dialect: str | None = None,
    libraries: Libraries = (),
) -> Report:
    """Study a netlist or a record, and make a report that can be sent as it is.

    What is not given here is taken from the netlist's `.report`, `.name` and `.case` cards.

    Parameters
    ----------
    source : Circuit, Record, str or path-like
        A circuit, a netlist's path or text, or a measured record or its path.
    path : str or path-like, optional
        Where to write it: a page (.html), or a workbook of its tables (.xlsx).
    check : mapping, optional
        Harmonic limits, with the keywords of `check` from `standard` to `eddy`.
    cases : mapping, optional
        For the name of each case, the parameter values that it sets, or another netlist or circuit.
    title : str, optional
        By default the netlist's.
    project : str, optional
        For the title block.
    client : str, optional
        For the title block.
    author : str, optional
        For the title block.
    date : str or datetime.date, optional
        For the title block. By default today's.
    revision : str or int, optional
        For the title block.
    text : str or iterable of str, optional
        Your own paragraphs, with empty lines between them. A line that begins with "# " is a
        heading, and one that begins with "- " is an item of a list.
    pictures : mapping, optional
        For each caption, a Matplotlib figure, or a PNG, JPEG or SVG file. They follow the `text`.
    names : mapping of str to str, optional
        Readable names for probes, nodes, parts, parameters and `quantities`,
        such as {"a": "Main bus"}.
    appendices : bool, default True
        If false, all appendices but that of the warnings and the method are left out.
    degrees : bool, default False
        Whether waveforms are drawn against the angle of the fundamental, in place of time.
    scan : iterable of str, optional
        The three nodes of a bus whose impedance is shown, or two nodes; or a list of such. By
        default the buses that have a bank or a filter.
    record : Record, path-like or iterable of path-like, optional
        A measured record, to stand beside the first case.
    match : mapping of str to str, optional
        For each probe, the channel of that record which measured it. Both may be expressions.
    probes : iterable of str, optional
        The waveforms to show. By default those that are checked, or else those of `graetz run`.
    params : mapping of str to float or str, optional
        Values (SI units) that replace those of `.param` cards in every case.
    steady : bool, default False
        Whether to find the steady state. If not, the transient of `.tran` is run.
    window : (float, float), optional
        From and to (s). By default the last period, or the periods that `.four` asks for.
    f0 : float, optional
        The fundamental (Hz). By default that of `.four`, or else that of the sources.
    orders : int, optional
        The highest harmonic order. By default the count on `.four`, or else 50.
    vary : mapping, optional
        Operating points, as for `sweep`; by default the `.step` cards. Each case is run at each.
    quantities : iterable of str, optional
        What the sweep's table and figure show, as for `graetz sweep --quantity`.
    power : bool, default False
        Whether they show the supplies' powers too.
    samples : int, optional
        The number of random draws, as for `sweep`.
    seed : int, default 0
        The same seed gives the same draws.
    executor : concurrent.futures.Executor, optional
        Runs the points in parallel.
    dialect : {"ltspice", "spice"}, optional
        As for `load`.
    libraries : iterable of str or path-like, optional
        As for `load`.

    Returns
    -------
    Report
        It has each case's verdict, and can be saved again in the other form.

    Raises
    ------
    InputError
        If a netlist, a probe, a name or the path is wrong. Nothing is then written.
    SolveError
        If a case has no solution at its own values.

    Examples
    --------
    EN 50160 allows 6 % of the 5th harmonic.

    >>> import graetz
    >>> netlist = '''A distorted supply
    ... .param fifth=7%
    ... Xg a b c 0 GRID vll=400 f=50 h5={fifth}
    ... Xl a b c LOAD p=10kW vll=400'''
    >>> made = graetz.report(
    ...     netlist,
    ...     steady=True,
    ...     check={"standard": "en50160", "voltage": "v(a)"},
    ...     cases={"Today": {}, "Promised": {"fifth": "4%"}},
    ... )
    >>> {name: verdict.passed for name, verdict in made.verdicts.items()}
    {'Today': False, 'Promised': True}
    """
    params = as_params(params)
    fields = {"project": project, "client": client, "author": author, "date": date}
    fields["revision"] = revision
    cover = Cover(
        str(title or ""),
        {key: str(value) for key, value in fields.items() if value is not None},
        as_texts(text, "text", "The plant was measured in May."),
        _texts_by_name(names, "names", '{"a": "Main bus"}'),
        appendices,
        degrees,
        [
            picture(source, caption)
            for caption, source in _items(pictures, "pictures", '{"Vd": "a.png"}')
        ],
    )
    limits = limit_request(window, f0, orders, steady)
    asked = check_from(check, limits, highest=limits.orders, judges=False)
    inputs: list[FilePath] = [name for name, _ in asked.tables] if asked else []
    inputs += [file for file in (pictures or {}).values() if isinstance(file, str | os.PathLike)]
    if isinstance(source := opened(source), Record):
        refuse_without_netlist(
            "this is a record",
            params=params, steady=steady, vary=vary, cases=cases, scan=scan, record=record,
            match=match, quantities=quantities, power=power, samples=samples,
        )  # fmt: skip
        shown = as_texts(probes, "probes", "10*CH2")
        made = of_record(source, asked or Check(limits, (), ()), shown, cover, inputs)
    else:
        deck = netlist.read_any(source, dialect=dialect, libraries=libraries)
        circuit = deck.circuit(params)
        named = _items(cases, "cases", '{"As built": {}, "Detuned": {"detune": 0.07}}')
        own = [_case(name, what, deck, dialect, libraries) for name, what in named]
        brief = Brief(
            cases_of(deck, circuit, params, own),
            request_of(circuit, probes, window, f0, orders, steady),
            asked,
            Variation(vary, samples, seed, runner(executor)),
            as_texts(quantities, "quantities", "thd"),
            power,
            _buses(scan),
            None if record is None else as_record(record),
            _texts_by_name(match, "match", '{"v(a)": "200*CH1"}'),
        )
        if path is not None:  # before the work, which may be long
            check_target(path, (*PAGES, *WORKBOOKS), brief.files)
        made = of_netlists(brief, cover, inputs)
    if path is not None:
        made.save(path)
    return made


def _items(mapping: object, name: str, example: str) -> list[tuple[str, Any]]:
    if mapping is not None and not isinstance(mapping, Mapping):
        raise WrongType(f"{name} is a mapping, such as {example}, not {given(mapping)}")
    return [(str(key), what) for key, what in (mapping or {}).items()]


def _case(
    name: str, what: Any, deck: netlist.Deck, dialect: str | None, libraries: Libraries
) -> Case:
    if not name.strip():
        raise InputError("each case needs a name")
    if what is None or isinstance(what, Mapping):
        return Case(name, deck, what or {})
    return Case(name, netlist.read_any(what, dialect=dialect, libraries=libraries), {})


def _texts_by_name(texts: object, name: str, example: str) -> dict[str, str]:
    return {key: str(text) for key, text in _items(texts, name, example)}


def _buses(scan: object) -> list[tuple[str, ...]]:
    entries = scan.replace(",", " ").split() if isinstance(scan, str) else as_list(scan)
    is_one = entries and all(isinstance(entry, str | int) for entry in entries)
    return [tuple(map(str, as_list(nodes))) for nodes in ([entries] if is_one else entries)]
