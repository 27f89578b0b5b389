"""A voltage, a current or an expression of a run, exact at any instant and over any window."""

import math
from collections.abc import Mapping
from dataclasses import replace
from numbers import Real
from typing import TYPE_CHECKING, Any, ClassVar, Self, overload

import numpy as np
from numpy.typing import ArrayLike

from simulator.engine.runtime.pieces import Pieces
from simulator.engine.structs import Reals
from simulator.errors import InputError, WrongType
from simulator.notation import display
from simulator.notation.arguments import Times, Value, as_count, as_number, given, number_or_none
from simulator.notation.operations import Expression
from simulator.results.arithmetic import SAMPLES, Arithmetic, Operand, combined
from simulator.results.energies import Factor, energy_in, jump_energy
from simulator.results.polynomials import aligned, extremes, padded
from simulator.results.signals import Signal, linear_terms, pieces_of, values_of
from simulator.results.spectrum import DEFAULT_ORDERS, Spectrum, check_spectrum
from simulator.results.timeline import Impulses, Timeline, as_times
from simulator.results.window import Window, whole_periods
from simulator.tolerances import WAVEFORM_NOISE

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from pandas import DataFrame

MOST_SAMPLES = 2**25
MOST_FOURIER_WORK = 2e9
_TRACE_PIECES = 20_000


class Waveform(Arithmetic, display.Shown):
    """A voltage, a current or an expression of a run, exact at any instant and over any window.

    `run[probe]` makes it. `+`, `-`, `*` and `/` take a number or a waveform of the same run, and
    give a new waveform, as `-a`, `abs(a)` and `a ** 2` do. Volts and amperes cannot be added.
    So do NumPy's elementary functions, such as `np.sqrt` and `np.maximum`. `np.mean`, `np.min`,
    `np.max` and `np.ptp` give the exact values over the default window.

    Where a capacitor's voltage or an inductor's current is forced to jump, there is an impulse.
    Means and harmonics include it, but rms values and peaks cannot. An expression keeps those
    of its linear terms, and the mean of a voltage times a current keeps their energy.

    Attributes
    ----------
    name : str
        The probe as it was typed, or the expression that made the waveform.
    unit : str
        The unit of its values, such as "V", "A" or "W"; empty for a ratio, or if it cannot be told.

    Examples
    --------
    A half-wave has the mean Vpeak/π and the rms value Vpeak/2. The diode blocks Vpeak.

    >>> import graetz
    >>> run = graetz.steady_state(graetz.parse('''Half-wave rectifier
    ... V1 a 0 SIN(0 100 50)
    ... D1 a p
    ... R1 p 0 10'''))
    >>> output = run["v(p)"]
    >>> round(output.mean(), 2), round(output.rms(), 2)
    (31.83, 50.0)
    >>> round((output - run["v(a)"]).max(), 2)
    100.0
    """

    _view = "waveform"
    _advice: ClassVar[Mapping[str, str]] = {
        "thd harmonics fundamental phase": "that needs its spectrum: waveform.spectrum().thd",
        "t time times x y values data samples sample array to_numpy shape size": SAMPLES,
        "avg average dc": "write waveform.mean()",
        "peak amplitude": "write waveform.max(), or abs(waveform).max()",
        "pp ptp peak_to_peak": "write waveform.ripple()",
        "integral integrate derivative diff": 'write run["idt(i(R1))"] or run["ddt(v(a))"]',
    }

    def __init__(
        self,
        name: str,
        unit: str,
        timeline: Timeline,
        form: Expression,
        known: tuple[Window, Pieces] | None = None,
    ) -> None:
        self.name = name
        self.unit = unit
        self._timeline = timeline
        self._signal = Signal(form, name)
        self._known = known

    def __repr__(self) -> str:
        return f"<Waveform {self.name}{f' in {self.unit}' if self.unit else ''}>"

    def __str__(self) -> str:
        return repr(self)

    @overload
    def __call__(self, times: float) -> float: ...
    @overload
    def __call__(self, times: ArrayLike) -> Reals: ...
    def __call__(self, times: Any) -> Any:
        """The exact values at any times. At a jump it is the value after it.

        Parameters
        ----------
        times : float or array_like
            Times (s), in any order.

        Returns
        -------
        float or ndarray
            The values (V or A), in the shape of `times`.

        Raises
        ------
        InputError
            If a time is outside the run.
        """
        times = as_times(times)
        values = values_of(self._timeline, [self._signal], times)[0].reshape(np.shape(times))
        return values if values.ndim else float(values)

    def mean(self, window: Times | None = None) -> float:
        """The mean over a window, by an exact integral.

        Parameters
        ----------
        window : (float, float), optional
            From and to (s). By default `Run.window`, usually the last period.

        Returns
        -------
        float
            The mean (V or A), with any impulses.

        Raises
        ------
        InputError
            If the window is empty or outside the run.
        """
        pieces = self._pieces(window)
        impulses = self._impulses(window)
        integral = pieces.integral() + (float(impulses.area.sum()) if impulses else 0.0)
        if self._timeline.trajectory.jumps is not None:
            window = self._timeline.checked(window)
            integral += energy_in(self._timeline, self._signal.expression, window)
        return integral / float(pieces.length.sum())

    def rms(self, window: Times | None = None) -> float:
        """The rms value over a window, by an exact integral.

        Parameters
        ----------
        window : (float, float), optional
            From and to (s). By default `Run.window`, usually the last period.

        Returns
        -------
        float
            The rms value (V or A), with the mean included.

        Raises
        ------
        InputError
            If the window is empty or outside the run.
        """
        return math.sqrt(self.mean_product(self, window))

    def min(self, window: Times | None = None) -> float:
        """The lowest value in a window, on either side of a jump.

        Parameters
        ----------
        window : (float, float), optional
            From and to (s). By default `Run.window`, usually the last period.

        Returns
        -------
        float
            The minimum (V or A), with its sign.

        Raises
        ------
        InputError
            If the window is empty or outside the run.
        """
        return self._extremes(window)[0]

    def max(self, window: Times | None = None) -> float:
        """The highest value in a window, on either side of a jump.

        Parameters
        ----------
        window : (float, float), optional
            From and to (s). By default `Run.window`, usually the last period.

        Returns
        -------
        float
            The maximum (V or A), with its sign.

        Raises
        ------
        InputError
            If the window is empty or outside the run.
        """
        return self._extremes(window)[1]

    def ripple(self, window: Times | None = None) -> float:
        """The highest value in a window minus the lowest.

        Parameters
        ----------
        window : (float, float), optional
            From and to (s). By default `Run.window`, usually the last period.

        Returns
        -------
        float
            The ripple (V or A, peak to peak).

        Raises
        ------
        InputError
            If the window is empty or outside the run.
        """
        low, high = self._extremes(window)
        return high - low

    def mean_product(self, other: "Waveform", window: Times | None = None) -> float:
        """The mean of this times the other: for a voltage and a current, the active power.

        There an impulse meets the middle of the other's jump, which keeps the energy balance.

        Parameters
        ----------
        other : Waveform
            A waveform of the same run.
        window : (float, float), optional
            From and to (s). By default `Run.window`, usually the last period.

        Returns
        -------
        float
            The mean (W, V² or A²). For an element's own voltage and current, it is the power that
            the element takes.

        Raises
        ------
        InputError
            If `other` is no waveform of this run, or the window is empty or outside the run.
        """
        self._check_run(other)
        window = self._timeline.checked(window)
        if other is not self and self._shared_window(other) != window:
            both = pieces_of(self._timeline, [self._signal, other._signal], window)
            mine, theirs = aligned(both)
        else:
            mine, theirs = self._pieces(window), other._pieces(window)
        if mine.coefficients.shape != theirs.coefficients.shape:
            first, second = padded([mine, theirs])
            mine, theirs = replace(mine, coefficients=first), replace(theirs, coefficients=second)
        integral = mine.integral_of_product(theirs)
        a, b = linear_terms(self._signal.expression), linear_terms(other._signal.expression)
        if a.are_all and b.are_all:
            factors = Factor(a.form, self.unit, a.constant), Factor(b.form, other.unit, b.constant)
            integral += jump_energy(self._timeline, *factors, window)
        return integral / float(mine.length.sum())

    @property
    def _form(self) -> Any:
        return self._signal.form

    def spectrum(
        self, window: Times | None = None, *, f0: Value | None = None, orders: int = DEFAULT_ORDERS
    ) -> Spectrum:
        """The harmonics over the window's last whole periods, by exact integrals.

        Parameters
        ----------
        window : (float, float), optional
            From and to (s); its last whole periods are used. By default the last period of `f0`, or
            all of a steady state's period.
        f0 : float, optional
            The fundamental (Hz). By default that of the run.
        orders : int, default 50
            The highest harmonic order, from 1 to 10,000.

        Returns
        -------
        Spectrum
            Orders 1 to `orders` (V or A, rms). It has no orders if there is no fundamental, or no
            whole period in the window.

        Raises
        ------
        InputError
            If the window is empty or outside the run, `f0` is not above 0, `orders` is no
            integer in its range, or periods times `orders` squared is above 2e9.

        Examples
        --------
        A six-pulse bridge draws a fundamental of √6/π·Idc. Order 5 is a fifth of it.

        >>> import graetz
        >>> run = graetz.steady_state(graetz.parse('''Six-pulse bridge
        ... Xg a b c 0 GRID vll=400 f=50
        ... Xb a b c p n BRIDGE
        ... Idc p n 100'''))
        >>> spectrum = run["i(Xb.a)"].spectrum()
        >>> round(spectrum[1], 2), round(spectrum[5], 2)
        (77.97, 15.59)
        """
        orders = as_count(orders, "orders")
        blank, periods = self._blank_spectrum(window, f0, orders)
        if not periods or not blank.f0:
            return blank
        if (cycles := (periods[1] - periods[0]) * blank.f0) * orders**2 > MOST_FOURIER_WORK:
            raise InputError(
                f"{orders} orders over {cycles:.3g} periods are past the limit of "
                f"{MOST_FOURIER_WORK:.0e} for periods times orders squared; "
                "take a shorter window, fewer orders or a lower fundamental"
            )
        integrals = self._pieces(periods).fourier(blank.f0, orders)
        if impulses := self._impulses(periods):
            integrals += impulses.fourier(blank.f0, orders)
        return replace(blank, phasors=integrals * (math.sqrt(2) / (periods[1] - periods[0])))

    def fft(
        self,
        window: Times | None = None,
        *,
        f0: Value | None = None,
        orders: int = DEFAULT_ORDERS,
        samples: int = 4096,
    ) -> Spectrum:
        """Like `spectrum`, but from samples. A jump leaves an error of about 1/`samples`.

        Parameters
        ----------
        window : (float, float), optional
            From and to (s); its last whole periods are used. By default the last period of `f0`, or
            all of a steady state's period.
        f0 : float, optional
            The fundamental (Hz). By default that of the run.
        orders : int, default 50
            The highest harmonic order, from 1 to 10,000.
        samples : int, default 4096
            Samples in each period: more than 2·`orders`, and at most 2**25 in all periods together.

        Returns
        -------
        Spectrum
            Orders 1 to `orders` (V or A, rms). It has no orders if there is no fundamental, or no
            whole period in the window.

        Raises
        ------
        InputError
            If the window is empty or outside the run, `f0` is not above 0, or `orders` or `samples`
            is out of its range.
        """
        orders, samples = as_count(orders, "orders"), as_count(samples, "samples")
        blank, periods = self._blank_spectrum(window, f0, orders)
        if not periods or not blank.f0:
            return blank
        start = periods[0]
        cycles = round((periods[1] - periods[0]) * blank.f0)
        if not 2 * orders < samples <= MOST_SAMPLES / cycles:
            raise InputError(
                f"an FFT to order {orders} needs over {2 * orders} samples a period, "
                f"within the limit of {MOST_SAMPLES:,} in all; {samples} were asked for"
            )
        # Sampling half-way keeps the samples off the jumps that fall on round angles.
        times = start + (np.arange(cycles * samples) + 0.5) / (samples * blank.f0)
        values = self._pieces(periods).at(times).reshape(cycles, samples).mean(axis=0)
        turn = np.exp(-2j * np.pi * np.arange(1, orders + 1) * (blank.f0 * times[0] % 1))
        lines = np.fft.rfft(values)[1 : orders + 1] * turn * (1j * math.sqrt(2) / samples)
        mean = float(values.mean())
        if impulses := self._impulses(periods):
            length = periods[1] - periods[0]
            mean += float(impulses.area.sum()) / length
            lines += impulses.fourier(blank.f0, orders) * (math.sqrt(2) / length)
        return replace(blank, mean=mean, phasors=lines)

    def trace(self, window: Times | None = None, points: int = 2000) -> tuple[Reals, Reals]:
        """Times and values to draw, with both sides of every switching.

        Parameters
        ----------
        window : (float, float), optional
            From and to (s). By default `Run.window`, usually the last period.
        points : int, default 2000
            About how many points to spread over the window. Each smooth piece gets a few more.

        Returns
        -------
        times : ndarray
            Times (s), in order but not evenly spaced. A switching instant appears twice.
        values : ndarray
            The values there (V or A).

        Raises
        ------
        InputError
            If the window is empty or outside the run.
        """
        points = max(int(as_number(points, "points")), 0)
        pieces = self._pieces(window)
        least = 5 if len(pieces.start) < _TRACE_PIECES else 2
        counts = least + (points * pieces.length / pieces.length.sum()).astype(np.intp)
        piece = np.repeat(np.arange(len(counts)), counts)
        s = (np.arange(len(piece)) - (counts.cumsum() - counts)[piece]) / (counts[piece] - 1)
        times = np.maximum.accumulate(pieces.start[piece] + s * pieces.length[piece])
        return times, pieces.within(piece, s)

    def to_pandas(self, window: Times | None = None, *, step: Value | None = None) -> "DataFrame":
        """Evenly spaced samples, as `Run.to_pandas` gives them.

        Parameters
        ----------
        window : (float, float), optional
            From and to (s). By default all of the run, and not only its last period.
        step : float, optional
            Time between samples (s). By default the step of `.tran`, or else 1,000 a period.

        Returns
        -------
        pandas.DataFrame
            One column, against the index `time` (s). `attrs["units"]` has their units.
        """
        return display.presenter().frame(self, window=window, step=step)

    def plot(self, ax: "Axes | None" = None, **options: Any) -> "Axes":
        """Draw it against time, as `plot_waveform` does, but a supply's current as it is delivered.

        Parameters
        ----------
        ax : matplotlib.axes.Axes, optional
            Where to draw. By default pyplot's current axis.
        **options
            Passed to `plot_waveform`, such as `window`, `degrees`, `delivered=False` or `color`.

        Returns
        -------
        matplotlib.axes.Axes
            The axis that was drawn on.
        """
        return display.presenter().plot(self, ax, **options)

    def _applied(self, operation: str, *sides: Any) -> Self:
        """An operator or a function, of this waveform and of any other `sides`."""
        sides = tuple(x[()] if isinstance(x, np.ndarray) and not x.ndim else x for x in sides)
        for side in sides:
            if not isinstance(side, Real):
                self._check_run(side)
        operands = [
            Operand(x.name, x.unit, x._signal.expression, x._known)
            if isinstance(x, Waveform)
            else as_number(x, "an operand")
            for x in sides
        ]
        name, unit, expression, known = combined(operation, operands)
        return type(self)(name, unit, self._timeline, expression, known)

    def _extremes(self, window: Times | None) -> tuple[float, float]:
        pieces = self._pieces(window)
        return extremes(pieces) if self._signal.form is None else pieces.extremes

    def _check_run(self, other: object) -> None:
        if not isinstance(other, Waveform):
            raise WrongType(
                f"{self.name} combines with a number or another waveform, not with {given(other)}"
            )
        if other._timeline is not self._timeline:
            raise InputError(f"{self.name} and {other.name} are waveforms of different runs")

    def _shared_window(self, other: "Waveform") -> Window | None:
        """The window on which both are known on the same pieces, if there is one."""
        mine, theirs = self._known, other._known
        return mine[0] if mine and theirs and mine[1].start is theirs[1].start else None

    def _pieces(self, window: Times | None) -> Pieces:
        known = self._known
        if not known or known[0] != (window if isinstance(window, tuple) else ()):
            window = self._timeline.checked(window)
            if not known or known[0] != window:
                known = self._known = window, pieces_of(self._timeline, [self._signal], window)[0]
        return known[1]

    def _impulses(self, window: Times | None) -> Impulses | None:
        if self._timeline.trajectory.jumps is None:
            return None
        form = linear_terms(self._signal.expression).form
        return self._timeline.impulses(form, self._timeline.checked(window)) if form else None

    def _blank_spectrum(
        self, window: Times | None, f0: Value | None, orders: int
    ) -> tuple[Spectrum, Window | None]:
        """A spectrum without harmonics, and the whole periods for them."""
        f0 = number_or_none(f0, "f0")
        check_spectrum(f0, orders)
        f0 = f0 or self._timeline.f0
        window = self._timeline.window_for(f0) if window is None else self._timeline.checked(window)
        periods = whole_periods(window, f0) if f0 else None
        window = periods or window
        none = np.zeros(0, np.complex128)
        mean = self.mean(window)
        rms = self.rms(window)
        noise = WAVEFORM_NOISE * self._pieces(window).magnitude
        return Spectrum(f0, window, self.unit, mean, rms, none, noise), periods


def check_waveform(waveform: object, function: str) -> None:
    """Refuse anything else, as an argument of a function."""
    if not isinstance(waveform, Waveform):
        raise WrongType(f'{function} takes a waveform, such as run["i(R1)"], not {given(waveform)}')
