"""A spectrum: its orders."""

import math
from typing import TYPE_CHECKING, Any

from simulator.output.frames import frame_of
from simulator.output.tables import summary
from simulator.output.tables.table import Table, percent, quantity
from simulator.results.spectrum import Spectrum

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from pandas import DataFrame


def parts(spectrum: Spectrum) -> list[Table | str]:
    """Every order that is not negligible, then the mean and the THD."""
    orders = len(spectrum.orders)
    table = Table(summary.HARMONIC_COLUMNS, summary.harmonic_rows(spectrum, orders))
    mean = quantity(spectrum.mean, spectrum.unit, scale=spectrum.rms.max(initial=0))
    thd = "no fundamental" if spectrum.thd is None else f"THD {percent(spectrum.thd)}"
    harmonics = f"{thd}, up to order {orders}" if orders else "no harmonics"
    return [table, f"Mean {mean}; {harmonics}"]


def frame(spectrum: Spectrum) -> "DataFrame":
    columns = {
        "order": spectrum.orders,
        "frequency": spectrum.orders * (spectrum.f0 or math.nan),
        "rms": spectrum.rms,
        "of_fundamental": spectrum.rms / (math.nan if spectrum.thd is None else spectrum[1]),
        "phase_deg": spectrum.phase_deg,
    }
    return frame_of(columns, {"frequency": "Hz", "rms": spectrum.unit, "phase_deg": "°"}, "order")


def plot(spectrum: Spectrum, ax: "Axes | None", **bars: Any) -> "Axes":
    from simulator.output.plots.axes import plot_spectrum

    return plot_spectrum(spectrum, ax, **bars)
