"""All the `.compare` cards of a netlist, as one function and one result."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, field, replace
from typing import Any

from simulator import netlist
from simulator.errors import InputError
from simulator.measures.measurement import Measurement, request_of
from simulator.netlist.search import Libraries
from simulator.notation import display
from simulator.notation.arguments import Times, Value
from simulator.results.run import Run
from simulator.studies import comparison
from simulator.studies.comparison import Comparison, expectations
from simulator.studies.simulation import circuit_of
from simulator.studies.summary import measured


@dataclass(frozen=True, eq=False, repr=False)
class Comparisons(display.Drawn):
    """A simulation against its closed forms, as `compare` finds it. It is true if it has passed.

    `to_pandas` has a row for each quantity of each card.

    Attributes
    ----------
    comparisons : tuple of Comparison
        One for each `.compare` card, with its `probe`, `form`, `passed`, `error` and `rows`.
    run : Run
        The simulation.
    warnings : tuple of str
        Those of the run, and all doubts about its numbers. Read them: nothing is printed.
    """

    comparisons: tuple[Comparison, ...]
    run: Run
    warnings: tuple[str, ...]
    _measurement: Measurement = field(repr=False)

    _view = "comparisons"

    def __repr__(self) -> str:
        verdict = "passed" if self.passed else "FAILED"
        return f"<Comparisons of {self.run.circuit.title!r}: {verdict}, error {self.error:.1e}>"

    def __bool__(self) -> bool:
        return self.passed

    def __iter__(self) -> Iterator[Comparison]:
        return iter(self.comparisons)

    def __len__(self) -> int:
        return len(self.comparisons)

    def __getitem__(self, card: int | str) -> Comparison:
        """The result of one card.

        Parameters
        ----------
        card : int or str
            Its place, from 0; or its probe, for the first card that has it.

        Returns
        -------
        Comparison
            With its `passed`, `error` and `rows`.
        """
        if isinstance(card, int) and -len(self) <= card < len(self):
            return self.comparisons[card]
        return display.Named((each.probe, each) for each in reversed(self.comparisons))[str(card)]

    @property
    def passed(self) -> bool:
        """Whether each card is within its tolerance."""
        return all(each.passed for each in self.comparisons)

    @property
    def error(self) -> float:
        """The largest error of any card, as a share of its closed form's rms value."""
        return max((each.error for each in self.comparisons), default=0.0)

    def as_dict(self) -> dict[str, Any]:
        """Plain data, as `graetz compare --json` prints it.

        Returns
        -------
        dict
            `passed` and `comparisons`, and the signals as `graetz run --json` has them.
        """
        cards = [each.as_dict() for each in self.comparisons]
        return {"passed": self.passed, "comparisons": cards} | self._measurement.as_dict()


def compare_on(measurement: Measurement, orders: int, f0: float | None = None) -> Comparisons:
    """The circuit's cards, on a measurement that is already made, whatever its probes are.

    `f0` (Hz) is that of the request, if it had one.
    """
    expected = expectations(measurement.run.circuit, f0)
    found = tuple(comparison.compare(measurement, each, orders) for each in expected)
    return Comparisons(found, measurement.run, measurement.warnings, measurement)


def compare(
    source: Run | netlist.Source,
    *,
    params: netlist.Params | None = None,
    steady: bool = False,
    window: Times | None = None,
    f0: Value | None = None,
    orders: int | None = None,
    progress: Callable[[float], None] | None = None,
    dialect: str | None = None,
    libraries: Libraries = (),
) -> Comparisons:
    """Hold waveforms and spectra against the closed forms that the `.compare` cards name.

    Parameters
    ----------
    source : Run, Circuit, str or path-like
        A run that is already made. Or what to simulate: a circuit, or the path of a netlist or a
        schematic, or its text.
    params : mapping of str to float or str, optional
        Values that replace those of `.param` cards, and those that a circuit was loaded with.
    steady : bool, default False
        Whether to find the steady state. If not, the transient of `.tran` is run.
    window : (float, float), optional
        From and to (s). By default the last period, or the periods that `.four` asks for.
    f0 : float, optional
        The fundamental (Hz). By default that of the closed forms.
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
    Comparisons
        A difference above a tolerance raises nothing: read `passed`.

    Raises
    ------
    InputError
        If there is no `.compare` card, the netlist or a card is wrong, a closed form is outside
        its range, or the window holds no whole period.
    SolveError
        If the circuit has no solution.

    Examples
    --------
    >>> import graetz
    >>> graetz.compare('''Six-pulse bridge
    ... Xg a b c 0 GRID vll=400 f=50
    ... Xb a b c p n BRIDGE
    ... Idc p n 100
    ... .compare v(p,n) bridge.dc_voltage vll=400 idc=100''', steady=True).passed
    True
    """
    circuit = circuit_of(source, params, steady, dialect, libraries)
    if not circuit.comparisons:
        raise InputError(
            f"{circuit.file}: there is no .compare card; add one, such as .compare v(p,n) "
            "bridge.dc_voltage vll=400 idc=100 (graetz compare --list shows the forms)"
        )
    probes = [card.probe for card in circuit.comparisons]
    asked = request_of(circuit, probes, window, f0, orders, steady)
    lowest = min(each.f for each in expectations(circuit, asked.f0))
    request = replace(asked, f0=asked.f0 or lowest)
    measurement = measured(source if isinstance(source, Run) else circuit, request, progress)
    return compare_on(measurement, asked.orders, asked.f0)
