"""The impedance scan of a netlist, or of a family of its variants."""

from collections.abc import Iterable, Mapping
from dataclasses import replace
from typing import Any, overload

from simulator import netlist
from simulator.errors import GraetzError, InputError
from simulator.netlist.search import Libraries
from simulator.notation.arguments import (
    Value,
    as_count,
    as_list,
    as_number,
    as_params,
    number_or_none,
)
from simulator.studies.scan.result import Scan, Scans
from simulator.studies.scan.scanner import Scanner
from simulator.studies.sweep.columns import described
from simulator.studies.sweep.points import Points, parse_variation
from simulator.studies.sweep.vary import Vary, points_of


@overload
def scan(
    source: netlist.Source,
    at: str | Iterable[str],
    hz: Iterable[Value] | Value | None = None,
    *,
    vary: None = None,
    params: netlist.Params | None = None,
    f0: Value | None = None,
    time: Value | None = None,
    mark: Iterable[int] | int = (),
    dialect: str | None = None,
    libraries: Libraries = (),
) -> Scan: ...
@overload
def scan(
    source: netlist.Source,
    at: str | Iterable[str],
    hz: Iterable[Value] | Value | None = None,
    *,
    vary: Vary,
    params: netlist.Params | None = None,
    f0: Value | None = None,
    time: Value | None = None,
    mark: Iterable[int] | int = (),
    samples: int | None = None,
    seed: int = 0,
    dialect: str | None = None,
    libraries: Libraries = (),
) -> Scans: ...
def scan(
    source: netlist.Source,
    at: str | Iterable[str],
    hz: Iterable[Value] | Value | None = None,
    *,
    vary: Vary | None = None,
    params: netlist.Params | None = None,
    f0: Value | None = None,
    time: Value | None = None,
    mark: Iterable[int] | int = (),
    samples: int | None = None,
    seed: int = 0,
    dialect: str | None = None,
    libraries: Libraries = (),
) -> Scan | Scans:
    """The impedance at a bus over frequency, with its resonances located exactly.

    Sources are at zero, and valves are blocked. A formula counts by its slope at rest.

    Parameters
    ----------
    source : Circuit, str or path-like
        A circuit; or the path of a netlist or a schematic, or its text. A string with a line break
        is text.
    at : str or iterable of str
        Three nodes, for the positive-sequence impedance per phase; or two, for the impedance
        between them. A string is split at its spaces.
    hz : iterable of float, optional
        The frequencies (Hz). Resonances are sought between the lowest and the highest, however few
        there are. By default orders 1 to 50, in steps of a tenth. A text is read as for --hz,
        such as "100:1k:91".
    vary : mapping, optional
        For the name of each `.param`, its values (SI units) or a distribution, as for `sweep`.
    params : mapping of str to float, optional
        Values (SI units) that replace those of other `.param` cards.
    f0 : float, optional
        The fundamental (Hz). By default that of the supply at these nodes.
    time : float, optional
        The instant (s) whose states the breakers and switches have. By default 0.
    mark : iterable of int, optional
        Orders to mark and to warn of, beside those of the circuit's bridges.
    samples : int, optional
        The number of random draws, as for `sweep`.
    seed : int, default 0
        The same seed gives the same draws.
    dialect : {"ltspice", "spice"}, optional
        Whose defaults and operators hold, as for `load`.
    libraries : iterable of str or path-like, optional
        Folders in which to look for symbols, sub-sheets and libraries.

    Returns
    -------
    Scan or Scans
        With `vary`, a list with one for each point, in order.

    Raises
    ------
    InputError
        If the netlist, a node or another argument is wrong, or no current can pass between the
        nodes.
    SolveError
        If the impedance has no single value.

    Examples
    --------
    A bank of Q resonates with a supply of Ssc near order √(Ssc/Q).

    >>> import graetz
    >>> found = graetz.scan('''A bank beside a drive
    ... Xg a b c 0 GRID vll=400 ssc=10MVA xr=10
    ... Xc a b c BANK q=200kvar vll=400
    ... Xd a b c DRIVE p=100kW vll=400''', "a b c")
    >>> [(round(peak.order, 1), peak.near) for peak in found.resonances]
    [(7.1, (7,))]
    """
    scanner = Scanner(
        tuple(at.replace(",", " ").split() if isinstance(at, str) else map(str, as_list(at))),
        None if hz is None else frequencies_of(hz),
        number_or_none(f0, "f0"),
        number_or_none(time, "time"),
        tuple(as_count(order, "an order to mark") for order in as_list(mark)),
    )
    if vary is None:
        return scanner.scan(
            netlist.as_circuit(source, params, dialect=dialect, libraries=libraries)
        )
    deck = netlist.read_any(source, dialect=dialect, libraries=libraries)
    points = points_of(deck.circuit(params), vary, params, samples, seed, deck.params)
    if points is None:
        raise InputError('vary is empty; leave it out, or give one such as {"bank": [50e3, 100e3]}')
    scans = Scans()
    for point in map(points.__getitem__, range(points.count)):
        try:
            found = scanner.scan(deck.circuit(as_params(params) | point))
        except GraetzError as error:
            error.args = (f"at {described(point)}: {error}",)
            raise
        scans.append(placed(found, point, points))
    return scans


def placed(found: Scan, point: Mapping[str, float], points: Points) -> Scan:
    """As the curve of one point of a family."""
    return replace(found, params=point, units=points.units)


def frequencies_of(hz: Any) -> tuple[float, ...]:
    """In Hz: numbers, or a text as a,b,c or START:STOP:COUNT."""
    if isinstance(hz, str):
        if "(" in hz or hz.count(":") not in (0, 2) or not hz.strip():
            raise InputError(f"expected a,b,c or START:STOP:COUNT, not {hz}")
        hz = parse_variation(f"hz={hz}")[1]
    return tuple(as_number(f, "a frequency") for f in as_list(hz))
