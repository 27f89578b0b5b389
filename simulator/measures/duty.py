"""What harmonics do to a transformer and to a capacitor."""

import math
from dataclasses import dataclass

from simulator.errors import InputError, Unindexed
from simulator.measures.measurement import Signal
from simulator.notation.arguments import Times, Value, as_number
from simulator.results.spectrum import DEFAULT_ORDERS, Spectrum
from simulator.results.waveform import Waveform, check_waveform


@dataclass(frozen=True)
class CapacitorDuty(Unindexed):
    """A capacitor's loading, as ratios to its ratings. At its rated sine all are 1.

    Attributes
    ----------
    voltage : float
        The rms voltage over the rated one.
    peak : float
        The peak voltage over √2 times the rated voltage.
    current : float
        The rms current over the rated one.
    reactive : float
        The sum of Vh·Ih over the orders, over the rated reactive power.
    """

    voltage: float
    peak: float
    current: float
    reactive: float


def k_factor(current: Spectrum | Waveform, rated: Value | None = None) -> float:
    """A transformer's K-factor, Σh²·Ih² over its rated current's square.

    It is the windings' eddy loss over that at the rated sine. All orders of the spectrum count.

    Parameters
    ----------
    current : Spectrum or Waveform
        The current of a winding. A waveform counts to order 50, over the default window.
    rated : float
        That winding's rated current (A, rms).

    Returns
    -------
    float
        The K-factor.

    Raises
    ------
    InputError
        If the spectrum is empty, or `rated` is missing or not above 0.
    """
    current = _spectrum_of(current, "k_factor")
    if rated is None:
        raise InputError(
            "k_factor needs the winding's rated current, as in k_factor(current, rated=100); "
            "loss_factor(current) is the same sum over the square of the current's own rms value"
        )
    return _weighted(current) / _rating("the rated current", rated) ** 2


def loss_factor(current: Spectrum | Waveform) -> float:
    """A transformer's harmonic loss factor, FHL = Σh²·Ih² / ΣIh².

    It is the windings' eddy loss over that of a sine of the same rms value, whatever the load.
    All orders of the spectrum count.

    Parameters
    ----------
    current : Spectrum or Waveform
        The current of a winding. A waveform counts to order 50, over the default window.

    Returns
    -------
    float
        FHL, which is 1 or more.

    Raises
    ------
    InputError
        If the spectrum is empty, or the current has no AC part.

    Examples
    --------
    With a 5th of 20 %, it is (1 + 25·0.04)/(1 + 0.04).

    >>> import graetz
    >>> run = graetz.steady_state(graetz.parse('''A fundamental and a 5th
    ... I1 0 a SIN(0 100 50)
    ... I5 0 a SIN(0 20 250)
    ... R1 a 0 1'''))
    >>> round(graetz.loss_factor(run["i(R1)"].spectrum()), 3)
    1.923
    """
    current = _spectrum_of(current, "loss_factor")
    weighted = _weighted(current)
    size = math.hypot(*current.rms.tolist())
    if size <= current.noise:
        raise InputError("no alternating current flows, so there is no loss factor")
    return weighted / size**2


def derating(current: Spectrum | Waveform, eddy: Value) -> float:
    """The share of its rated current that a dry transformer may carry, with this spectrum.

    At √((1 + eddy)/(1 + FHL·eddy)) its windings have their rated loss.

    Parameters
    ----------
    current : Spectrum or Waveform
        The current of a winding. A waveform counts to order 50, over the default window.
    eddy : float or str
        The windings' eddy loss over their I²R loss, at the rated sine (a ratio: 0.08, or "8%").

    Returns
    -------
    float
        The rms current over the rated one.

    Raises
    ------
    InputError
        If `eddy` is not from 0 to 1, or there is no `loss_factor`.
    """
    current, eddy = _spectrum_of(current, "derating"), as_number(eddy, "eddy")
    check_eddy(eddy)
    return math.sqrt((1 + eddy) / (1 + loss_factor(current) * eddy))


def capacitor_duty(
    voltage: Waveform,
    current: Waveform,
    rated_voltage: Value,
    rated_current: Value,
    window: Times | None = None,
    *,
    f0: Value | None = None,
    orders: int = DEFAULT_ORDERS,
) -> CapacitorDuty:
    """A capacitor's voltage, peak voltage, current and reactive power, over its ratings.

    Parameters
    ----------
    voltage : Waveform
        The voltage across the capacitor itself, without any reactor.
    current : Waveform
        Its current.
    rated_voltage : float
        Its rated voltage (V, rms).
    rated_current : float
        Its rated current (A, rms), which is ω·C times the rated voltage.
    window : (float, float), optional
        From and to (s), of which the last whole periods count. By default the last period.
    f0 : float, optional
        The fundamental (Hz). By default the run's.
    orders : int, default 50
        The highest order in the reactive power. The other three figures hold all orders.

    Returns
    -------
    CapacitorDuty
        The four ratios.

    Raises
    ------
    InputError
        If a rating is not above 0, or the window holds no whole period.
    """
    for wave in voltage, current:
        check_waveform(wave, "capacitor_duty")
    if voltage.unit == "A" or current.unit == "V":
        raise InputError("capacitor_duty takes the voltage first, and then the current")
    rated_voltage = _rating("the rated voltage", rated_voltage)
    rated_current = _rating("the rated current", rated_current)
    volts, amperes = (wave.spectrum(window, f0=f0, orders=orders) for wave in (voltage, current))
    _check_orders(volts)
    peak = max(voltage.max(volts.window), -voltage.min(volts.window))
    return CapacitorDuty(
        volts.total_rms / rated_voltage,
        peak / (math.sqrt(2) * rated_voltage),
        amperes.total_rms / rated_current,
        float(volts.rms @ amperes.rms) / (rated_voltage * rated_current),
    )


def check_eddy(eddy: float) -> None:
    if not 0 <= eddy <= 1:
        raise InputError(f"the eddy loss is a ratio from 0 to 1, such as 0.08, not {eddy:g}")


def _spectrum_of(current: Spectrum | Waveform | Signal, function: str) -> Spectrum:
    if isinstance(current, Spectrum):
        return current
    if isinstance(current, Signal):
        return current.spectrum
    check_waveform(current, function)
    return current.spectrum()


def _weighted(current: Spectrum) -> float:
    _check_orders(current)
    return float(((current.orders * current.rms) ** 2).sum())


def _check_orders(spectrum: Spectrum) -> None:
    if not len(spectrum.orders):
        raise InputError("there is no fundamental, or the window holds no whole period of it")


def _rating(name: str, rating: Value) -> float:
    value = as_number(rating, name)
    if not 0 < value < math.inf:
        raise InputError(f"{name} must be above 0, not {value:g}")
    return value
