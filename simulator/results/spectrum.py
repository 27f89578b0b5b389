"""The harmonics of a waveform."""

import math
from collections.abc import Mapping
from dataclasses import dataclass
from numbers import Integral
from typing import TYPE_CHECKING, Any, ClassVar

import numpy as np
from numpy.typing import NDArray

from simulator.engine.structs import Reals
from simulator.errors import InputError, Unindexed
from simulator.notation import display
from simulator.notation.arguments import as_count
from simulator.results.window import Window
from simulator.tolerances import LEAST_FUNDAMENTAL

if TYPE_CHECKING:
    from matplotlib.axes import Axes

DEFAULT_ORDERS = 50
MAX_ORDERS = 10_000
_RIPPLE_RATIO, _TRACE = 3.0, 0.01


@dataclass(frozen=True, eq=False, repr=False)
class Spectrum(display.Shown, Unindexed):
    """The harmonics of a waveform. Order n is √2·rms·sin(2π·n·f0·t + phase).

    `Waveform.spectrum` and `Waveform.fft` make it. Its arrays begin at order 1, so `rms[0]` is
    `spectrum[1]`. Without a fundamental frequency, or a whole period of it, they are empty.
    `to_pandas` has a row for each order, with its `frequency`, `rms`, `of_fundamental` (a ratio)
    and `phase_deg`.

    Attributes
    ----------
    f0 : float or None
        The fundamental (Hz).
    window : (float, float)
        From and to (s): the whole periods that were used, or the given window if it has none.
    unit : {"V", "A"}
        The unit of the waveform.
    mean : float
        The mean over `window` (V or A).
    total_rms : float
        The rms value of the whole waveform (V or A), with its mean and all orders.
    phasors : ndarray of complex
        rms·exp(j·phase) of each order (V or A, rms).
    noise : float
        What is below this level (V or A) may be rounding error.

    Examples
    --------
    A half-wave has a fundamental of Vpeak/(2·√2) and an order 2 of √2·Vpeak/(3·π). So its THD up to
    order 2 is 4/(3·π).

    >>> import graetz
    >>> run = graetz.steady_state(graetz.parse('''Half-wave rectifier
    ... V1 a 0 SIN(0 100 50)
    ... D1 a p
    ... R1 p 0 10'''))
    >>> spectrum = run["v(p)"].spectrum(orders=2)
    >>> spectrum.rms.round(2).tolist(), round(spectrum.thd, 4)
    ([35.36, 15.01], 0.4244)
    """

    f0: float | None
    window: Window
    unit: str
    mean: float
    total_rms: float
    phasors: NDArray[np.complex128]
    noise: float = 0.0

    _view = "spectrum"
    # Orders start at 1, so iterating by index would mislead.
    _instead = "take spectrum[5], or the arrays spectrum.orders and spectrum.rms"
    _advice: ClassVar[Mapping[str, str]] = {
        "harmonics amplitude amplitudes magnitude magnitudes values": (
            "spectrum.rms has the rms value of each order, and spectrum[5] that of one"
        ),
        "frequency frequencies freq freqs": "they are spectrum.orders * spectrum.f0",
        "fundamental": "its rms value is spectrum[1], and its frequency is spectrum.f0",
        "dc": "that is spectrum.mean",
    }

    def __repr__(self) -> str:
        if not len(self.phasors):
            return "<Spectrum without harmonics>"
        thd = "" if self.thd is None else f", THD {100 * self.thd:.2f} %"
        first = f"fundamental {self[1]:.5g} {self.unit}".rstrip()
        return f"<Spectrum of {len(self.phasors)} orders of {self.f0:g} Hz: {first}{thd}>"

    @property
    def orders(self) -> NDArray[np.int64]:
        """The harmonic orders: 1, 2, 3 and so on, as multiples of `f0`."""
        return np.arange(1, len(self.phasors) + 1)

    @property
    def rms(self) -> Reals:
        """The size of each order (V or A, rms), from order 1."""
        return np.abs(self.phasors)

    @property
    def phase_deg(self) -> Reals:
        """The phase of each order (degrees, -180 to 180), against a sine that starts at t=0."""
        return np.degrees(np.angle(self.phasors))

    @property
    def thd(self) -> float | None:
        """The rms of orders 2 and up over that of the fundamental (a ratio, not per cent).

        Only the orders in this spectrum count. It is None if there are none, or if the fundamental
        is too small: below `noise`, below a millionth of `total_rms`, or below both 1 % of the mean
        and a third of the harmonics.
        """
        rms = self.rms
        if not len(rms) or rms[0] <= max(LEAST_FUNDAMENTAL * self.total_rms, self.noise):
            return None
        ratio = math.hypot(*rms[1:].tolist()) / float(rms[0])
        # A DC link that still drifts has a trace of the fundamental under its ripple.
        return None if ratio > _RIPPLE_RATIO and rms[0] < _TRACE * abs(self.mean) else ratio

    def __getitem__(self, order: int | str) -> float:
        """The size of one harmonic.

        Parameters
        ----------
        order : int or str
            The harmonic order; 1 is the fundamental. For order 0, use `mean`.

        Returns
        -------
        float
            Its size (V or A, rms).

        Raises
        ------
        InputError
            If `order` is no integer, or the spectrum has no such order.
        """
        order = as_count(order, "a harmonic order")
        if not 1 <= order <= len(self.phasors):
            hint = ", from order 1; its DC part is spectrum.mean" * (order == 0)
            raise InputError(
                f"there is no order {order}; the spectrum has {len(self.phasors)}{hint}"
            )
        return float(abs(self.phasors[order - 1]))

    def plot(self, ax: "Axes | None" = None, **bars: Any) -> "Axes":
        """Draw the harmonics as bars, as `plot_spectrum` does.

        Parameters
        ----------
        ax : matplotlib.axes.Axes, optional
            Where to draw. By default pyplot's current axis.
        **bars
            Passed to `plot_spectrum`, such as `color`.

        Returns
        -------
        matplotlib.axes.Axes
            The axis that was drawn on.
        """
        return display.presenter().plot(self, ax, **bars)


def check_order(order: object) -> None:
    if not isinstance(order, Integral):
        raise InputError(f"a harmonic order is an integer, such as 5, not {order!r:.40}")


def check_fundamental(f0: float | None) -> None:
    if f0 is not None and not 0 < f0 < math.inf:
        raise InputError(f"the fundamental f0 must be above 0 Hz, not {f0:g}")


def check_spectrum(f0: float | None, orders: int) -> None:
    """Refuse a fundamental (Hz) or a highest order that makes no sense."""
    check_fundamental(f0)
    check_order(orders)
    if not 1 <= orders <= MAX_ORDERS:
        raise InputError(f"{orders:g} orders are outside the limit of 1 to {MAX_ORDERS}")
