"""A measured signal beside its simulation: one period of each, and their harmonics."""

from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import MultipleLocator

from simulator.output.plots.style import COLOURS, label, new_figure
from simulator.studies.report.beside import Side

MOST_ORDERS = 8
_MEASURED = "#A8A8A8"


def main_orders(measured: Side, simulated: Side) -> list[int]:
    """Those that are largest on either side, but for a fundamental."""
    first, second = measured.signal.spectrum, simulated.signal.spectrum
    orders = range(1 + (second.thd is not None), min(len(first.rms), len(second.rms)) + 1)
    sizes = {order: max(first[order], second[order]) for order in orders}
    ranked = sorted(sizes, key=lambda order: -sizes[order])[:MOST_ORDERS]
    return sorted(order for order in ranked if sizes[order] > 0.01 * sizes[ranked[0]])


def beside_figure(measured: Side, simulated: Side) -> Figure:
    with new_figure(2.7) as figure:
        left, right = figure.subplots(1, 2, width_ratios=[3, 2])
        left.plot(measured.angles, measured.values, "-", color=_MEASURED, linewidth=2.2)
        left.plot(simulated.angles, simulated.values, "-", color=COLOURS[0], linewidth=1.0)
        unit = label(simulated.signal.unit)
        left.set(xlim=(0, 360), xlabel="angle (°)", ylabel=f"instantaneous value ({unit})")
        left.xaxis.set_major_locator(MultipleLocator(60))
        _bars(right, measured, simulated)
        right.set(xlabel="harmonic order", ylabel=f"{unit} rms")
        figure.legend(loc="outside lower center", ncols=2)
    return figure


def _bars(ax: Axes, measured: Side, simulated: Side) -> None:
    orders = main_orders(measured, simulated)
    for shift, side, colour, name in (
        (-0.2, measured, _MEASURED, "measured"),
        (0.2, simulated, COLOURS[0], "simulated"),
    ):
        places = [place + shift for place in range(len(orders))]
        ax.bar(places, [side.signal.spectrum[n] for n in orders], 0.4, color=colour, label=name)
    ax.set_xticks(range(len(orders)), list(map(str, orders)))
    ax.grid(False, axis="x")
