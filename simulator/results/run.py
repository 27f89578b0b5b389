"""A finished simulation, and the waveforms that can be read from it."""

from collections.abc import Iterable, Mapping, Sequence
from functools import cached_property
from typing import TYPE_CHECKING, Any, ClassVar, Literal

from numpy.typing import ArrayLike

from simulator.circuit.circuit import Circuit
from simulator.circuit.topology import find_bridges
from simulator.engine.equations.forms import Form, combine
from simulator.engine.structs import Reals
from simulator.errors import InputError, Unindexed, WrongType
from simulator.notation import display
from simulator.notation.arguments import Times, Value, as_list, given
from simulator.notation.operations import Operation, folded
from simulator.results import measures
from simulator.results.conduction import conduction
from simulator.results.probes import Probe, expression_of, unit_of_expression
from simulator.results.signals import Signal, pieces_of, simplified, values_of
from simulator.results.timeline import Timeline, as_times
from simulator.results.waveform import Waveform
from simulator.solvers.outcome import Outcome

if TYPE_CHECKING:
    from pandas import DataFrame

Probes = str | Waveform | Iterable[str | Waveform]


class Run(display.Shown, Unindexed):
    """A finished simulation. `run["i(Va)"]` is a waveform: any voltage or current.

    `transient` and `steady_state` make it. A window is (from, to) in s. In a transient it must lie
    within `span`. A steady state repeats, so its windows may lie anywhere, and be up to 10,000
    periods long. A run cannot be sent to another process.

    Attributes
    ----------
    circuit : Circuit
        The circuit that was simulated.
    analysis : {"transient", "steady"}
        The kind of simulation.
    span : (float, float)
        The time that is kept (s).
    window : (float, float)
        The default window (s). In a transient it is the last period of `f0`, or all of `span` if
        there is no whole period. In a steady state it is `span`, or one period of `f0` if that is
        longer.
    f0 : float or None
        The default fundamental (Hz); None if the circuit has none.
    warnings : tuple of str
        All that was approximated or left out. Read them: nothing is printed.
    stats : Stats
        The work that the simulation took.
    orbit : Orbit or None
        The period and stability of a steady state; None for a transient.

    Examples
    --------
    The mean current of a half-wave rectifier is Vpeak/(π·R). The diode conducts for the first half
    of the period.

    >>> import graetz
    >>> run = graetz.steady_state(graetz.parse('''Half-wave rectifier
    ... V1 a 0 SIN(0 100 50)
    ... D1 a p
    ... R1 p 0 10'''))
    >>> round(run["i(R1)"].mean(), 3)
    3.183
    >>> run.conduction()["D1"].round(6).tolist()
    [[0.0, 0.01]]
    """

    _view = "run"
    _instead = 'take a waveform, as in run["v(p,n)"], or samples, as in run.to_pandas()'
    _advice: ClassVar[Mapping[str, str]] = {
        "v i p voltage current voltages currents get probe probes signals keys nodes": (
            'take a waveform by its probe, as in run["v(p,n)"] or run["i(R1)"]'
        ),
        "thd spectrum fft harmonics": 'take it from a waveform, as in run["i(R1)"].spectrum().thd',
        "mean rms min max ripple": 'take it from a waveform, as in run["v(p,n)"].rms()',
        "t time times data values": "a run has no time steps; run.to_pandas() gives samples",
        "power powers power_factor bridges valves summary measure as_dict": (
            "graetz.measure(run) has the levels, powers, bridges and valves"
        ),
        "save to_csv export": 'write graetz.write_samples(run, "samples.csv", ["v(p,n)"])',
        "params title": "that is in run.circuit",
    }

    def __init__(self, circuit: Circuit, outcome: Outcome, f0: float | None) -> None:
        self.circuit = circuit
        self.f0 = f0
        self.stats = outcome.stats
        self.orbit = outcome.orbit
        self.analysis: Literal["transient", "steady"] = "steady" if self.orbit else "transient"
        self.warnings = (*circuit.warnings, *outcome.warnings)
        self._timeline = Timeline(outcome.trajectory, circuit, f0, repeats=self.orbit is not None)
        self._terminals = {name.lower(): inner for name, inner in outcome.terminals.items()}
        self.span = self._timeline.span
        self.window = self._timeline.window

    def __repr__(self) -> str:
        start, stop = self.span
        return f"<Run {self.circuit.title!r}: {self.analysis}, {start:g} s to {stop:g} s>"

    def __str__(self) -> str:
        return repr(self)

    @cached_property
    def measures(self) -> measures.Measures:
        """The results of the netlist's `.meas` cards (SI units), as a dict by their names.

        A card that cannot be read, as of a time that was not kept, is left out: read its
        `warnings`.
        """
        return measures.read(self)

    def __getitem__(self, probe: str | Waveform) -> Waveform:
        """The waveform of a voltage, a current, or an expression of them.

        Parameters
        ----------
        probe : str
            `v(node)` to ground, `v(node,node)`, `v(element)`, `i(element)` or `i(X1.pin)`. Letter
            case is ignored. In `v(name)`, a node wins over an element of the same name.
            `p(element)` is the power into an element, a block or a subcircuit. An expression may
            hold these, `time` and parameters, as in `abs(i(L1)-i(L2))`.

        Returns
        -------
        Waveform
            In its `unit`. A voltage is the first node's minus the second's. A current counts into
            the pin, or into the element at its first node. So a voltage source that delivers power
            at a positive voltage has a negative current.

        Raises
        ------
        InputError
            If the probe has none of these forms, or names something that the circuit lacks.
        """
        return self._waveform(probe)

    def waveforms(self, probes: Probes, window: Times | None = None) -> list[Waveform]:
        """Several waveforms, worked out together over a window: faster than one by one.

        Parameters
        ----------
        probes : str or iterable of str
            Probes, as for `run[probe]`. A single one counts as a list of one.
        window : (float, float), optional
            From and to (s). By default `Run.window`, usually the last period.

        Returns
        -------
        list of Waveform
            One for each probe, in order. `window` does not become their default: give it again when
            you measure them.

        Raises
        ------
        InputError
            If a probe is wrong, or the window is empty or outside the run.
        """
        read = [self._read(probe) for probe in as_list(probes)]
        window = self._timeline.checked(window)
        pieces = pieces_of(self._timeline, [signal for _, signal in read], window) if read else []
        return [
            Waveform(signal.name, unit, self._timeline, signal.expression, (window, known))
            for (unit, signal), known in zip(read, pieces, strict=True)
        ]

    def sample(self, probes: Probes, times: ArrayLike) -> Reals:
        """The exact values of several probes at given times. At a jump it is the value after it.

        Parameters
        ----------
        probes : str or iterable of str
            Probes, as for `run[probe]`. A single one counts as a list of one.
        times : array_like
            Times (s), in any order. An array of several dimensions is flattened.

        Returns
        -------
        ndarray
            The values (V or A), as [probe, time].

        Raises
        ------
        InputError
            If a probe is wrong, or a time is outside the run.
        """
        signals = [self._read(probe)[1] for probe in as_list(probes)]
        return values_of(self._timeline, signals, as_times(times))

    def conduction(self, window: Times | None = None) -> dict[str, Reals]:
        """When each diode, thyristor and switch conducts.

        A diode or thyristor that is on without a current does not count. Nor does half of a bridge
        that only feeds a leak to ground.

        Parameters
        ----------
        window : (float, float), optional
            From and to (s). By default `Run.window`, usually the last period.

        Returns
        -------
        dict of str to ndarray
            By the valve's name, one (from, to) row (s) for each stretch in which it conducts. The
            rows are cut at the ends of the window.

        Raises
        ------
        InputError
            If the window is empty or outside the run.
        """
        window = self._timeline.checked(window)
        return display.Named(conduction(self._timeline, window, find_bridges(self.circuit)))

    def to_pandas(
        self, probes: Probes = (), window: Times | None = None, *, step: Value | None = None
    ) -> "DataFrame":
        """Evenly spaced samples, as `write_samples` writes them. Each is exact at its instant.

        Parameters
        ----------
        probes : str or iterable of str, optional
            Probes, as for `run[probe]`. By default those that `graetz run` shows.
        window : (float, float), optional
            From and to (s). By default all of the run, and not only its last period.
        step : float, optional
            Time between samples (s). By default the step of `.tran`, or else 1,000 a period.

        Returns
        -------
        pandas.DataFrame
            A column for each probe, against the index `time` (s). `attrs["units"]` has their units.

        Raises
        ------
        InputError
            If a probe, the window or the step is wrong, or there would be over 100,000,000 values.
        GraetzError
            If pandas is not installed.
        """
        return display.presenter().frame(self, probes=probes, window=window, step=step)

    def plot(
        self,
        probes: str | Iterable[str] = (),
        ax: Any = None,
        *,
        window: Times | None = None,
        degrees: bool = False,
        overlay: bool | Sequence[str] = False,
    ) -> Any:
        """Draw its probes, as `graetz run --plot` does.

        Parameters
        ----------
        probes : str or iterable of str, optional
            As for `run[probe]`. By default those that `graetz run` shows.
        ax : matplotlib.axes.Axes or sequence of them, optional
            One axis for all the waveforms, which may have two units; or an axis for each row. By
            default a new figure of pyplot's, which also has the spectra and the valves.
        window : (float, float), optional
            From and to (s). By default the last period, or the periods that `.four` asks for.
        degrees : bool, default False
            Whether to draw against the angle of the fundamental (degrees), and not against time.
        overlay : bool or sequence of str, default False
            True draws all probes of one unit on one axis. Or name the probes that share an axis.

        Returns
        -------
        matplotlib.axes.Axes or ndarray of them
            `ax` if it is one axis. Else the axis of each row, from top to bottom.
        """
        if ax is None and hasattr(probes, "get_xlim"):  # run.plot(ax), as on the other results
            probes, ax = (), probes
        options = {"window": window, "degrees": degrees, "overlay": overlay}
        return display.presenter().plot(self, ax, probes=probes, **options)

    def _waveform(self, probe: str | Waveform, values: Mapping[str, float] = {}) -> Waveform:
        """With further `values` that the probe may name."""
        unit, signal = self._read(probe, values)
        return Waveform(signal.name, unit, self._timeline, signal.expression)

    def _read(self, text: str | Waveform, values: Mapping[str, float] = {}) -> tuple[str, Signal]:
        if isinstance(text, Waveform):
            if text._timeline is not self._timeline:
                raise InputError(
                    f"{text.name} is a waveform of another run; give its probe as text"
                )
            return text.unit, text._signal
        expression = expression_of(self.circuit, text, values)
        if isinstance(expression, Probe):
            return expression.unit, Signal(self._form(expression), text)
        of_forms = folded(
            expression,
            lambda leaf: self._form(leaf) if isinstance(leaf, Probe) else leaf,
            lambda part, operands: Operation(part.name, tuple(operands)),
        )
        return unit_of_expression(expression), simplified(of_forms, text)

    def _form(self, probe: Probe) -> Form:
        q = self._timeline.trajectory.quantities
        carriers = (
            (self._terminals.get(name.lower(), name), sign) for name, sign in probe.currents
        )
        currents = ((sign, q.current(q.elements[name.lower()])) for name, sign in carriers)
        return combine((1.0, q.voltage(*probe.nodes)), *currents)


def check_run(run: object, function: str) -> None:
    """Refuse anything else, as the first argument of a function."""
    if not isinstance(run, Run):
        raise WrongType(
            f"{function} takes a run, not {given(run)}; make one with graetz.steady_state(circuit) "
            "or graetz.transient(circuit)"
        )
