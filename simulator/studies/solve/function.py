"""Goal seeking as a public function."""

from collections.abc import Iterable, Mapping
from typing import Any

from simulator import netlist
from simulator.measures.measurement import request_of
from simulator.netlist.search import Libraries
from simulator.notation.arguments import Times, Value, as_params, as_texts, check_callback
from simulator.studies.compliance.keywords import check_from
from simulator.studies.figures import Figures
from simulator.studies.solve.goal import goal_of
from simulator.studies.solve.seeker import Progress, Seeker, Solution
from simulator.studies.sweep.vary import Ranges, ranges_from


def solve(
    source: netlist.Source,
    vary: Ranges,
    targets: Iterable[str] | Mapping[str, Value] = (),
    *,
    minimize: str | None = None,
    maximize: str | None = None,
    check: Mapping[str, Any] | None = None,
    params: netlist.Params | None = None,
    steady: bool = False,
    window: Times | None = None,
    f0: Value | None = None,
    orders: int | None = None,
    progress: Progress | None = None,
    dialect: str | None = None,
    libraries: Libraries = (),
) -> Solution:
    """Find the values of a netlist's parameters that meet targets, or make a figure least.

    Parameters
    ----------
    source : Circuit, str or path-like
        A circuit; or the path of a netlist or a schematic, or its text. A string with a line break
        is text.
    vary : mapping of str to (float, float)
        For the name of each `.param` that may change, its lowest and highest value (SI units).
        They may be texts, as in ("1m", "5m") or "1m:5m".
    targets : str, iterable of str, or mapping, optional
        Each is "FIGURE=VALUE", or has <= or >=, such as "thd(i(Xg.a))<=0.3". A mapping has the
        value that each figure is to equal.
    minimize : str, optional
        A figure to make least while the targets hold. It may be a parameter's name.
    maximize : str, optional
        The same, to make greatest.
    check : mapping, optional
        Harmonic limits to pass, by the options of `graetz check`: "standard", "limits", "voltage"
        and "current" (each one text or several), "level", "isc", "il", "iequ", "watts" and "pf"
        (each a number, or one for each probe), "subgroups", and "capacitor" (names, or each with
        its rated voltage).
    params : mapping of str to float, optional
        Values (SI units) that replace those of other `.param` cards.
    steady : bool, default False
        Whether to find the steady state. If not, the transient of `.tran` is run.
    window : (float, float), optional
        From and to (s). By default the last period, or the periods that `.four` asks for.
    f0 : float, optional
        The fundamental (Hz). By default that of `.four`, or else that of the sources.
    orders : int, optional
        The highest order that counts in THD. By default the count on `.four`, or else 50.
    progress : callable, optional
        Called before each run, with the number of runs so far and the values that are tried.
    dialect : {"ltspice", "spice"}, optional
        Whose defaults and operators hold, as for `load`.
    libraries : iterable of str or path-like, optional
        Folders of symbols and libraries, as for `load`.

    Returns
    -------
    Solution
        Where the ranges hold no answer, `solved` is False, and it has the best point.

    Raises
    ------
    InputError
        If the netlist, a range, a target or a figure is wrong, or no point has a result.

    Examples
    --------
    A six-pulse bridge gives 3·√2/π·400 V·cos α.

    >>> import graetz
    >>> found = graetz.solve('''Which angle gives 270.095 V?
    ... .param alpha=0
    ... Xg a b c 0 GRID vll=400
    ... Xb a b c p n BRIDGE alpha={alpha}
    ... Idc p n 10''', {"alpha": (0, 90)}, "mean(v(p,n))=270.095", steady=True)
    >>> round(found.params["alpha"], 3)
    60.0
    """
    deck = netlist.read_any(source, dialect=dialect, libraries=libraries)
    request = request_of(deck.circuit(params), (), window, f0, orders or None, steady)
    limits = check_from(check, request)
    check_callback(progress)
    if isinstance(targets, Mapping):
        targets = [f"{figure}={value}" for figure, value in targets.items()]
    texts = as_texts(targets, "targets", "mean(v(p,n))=400")
    as_texts([minimize or "", maximize or ""], "each of minimize and maximize", "thd(i(Xg.a))")
    goal = goal_of(ranges_from(vary), texts, minimize, maximize, bool(limits))
    return Seeker(deck, as_params(params), request, goal, Figures((), limits)).solve(progress)
