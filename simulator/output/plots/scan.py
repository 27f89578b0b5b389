"""An impedance scan, drawn: its curves, their resonances, and the converters' orders."""

import math
from collections.abc import Iterable, Sequence

import numpy as np
from matplotlib import colormaps
from matplotlib.axes import Axes
from matplotlib.axis import Axis
from matplotlib.cm import ScalarMappable
from matplotlib.colors import ListedColormap, Normalize
from matplotlib.figure import Figure
from matplotlib.ticker import FuncFormatter, LogLocator, NullFormatter

from simulator.engine.structs import Reals
from simulator.errors import InputError
from simulator.notation.arguments import as_list
from simulator.output.plots import series
from simulator.output.plots.axes import one_axis, wrong_argument
from simulator.output.plots.style import (
    FAILED_COLOUR,
    MARKERS,
    PAGE_INCHES,
    label,
    line_style,
    new_figure,
)
from simulator.output.tables.scan import heading
from simulator.output.tables.table import settings, unit_of
from simulator.studies.scan.result import Scan

_WIDEST_LINEAR = 300  # the highest frequency over the lowest
_WIDEST_TAGGED = 10  # the same for many curves, whose peaks crowd at the low end
_MOST_NAMED = 12
_ORDER_ROOM, _PEAK_ROOM = 0.16, 0.55  # inches: the widths of their labels
_TAG = 15  # points: the room of a curve's letter
_CLEAR = 1e-3  # of its frequency: so near a resonance without losses, the curve sets no scale
_SHADES = ListedColormap(colormaps["viridis"](np.linspace(0.85, 0, 256)))


def scan_figure(scans: Sequence[Scan], labels: Sequence[str] | None = None) -> Figure:
    names = [*_names(scans, labels), "resonance near a marked order"]
    rows = math.ceil(len(names) / series.legend_columns(names, 0.85 * PAGE_INCHES))
    with new_figure(4.4 + 0.2 * rows) as figure:
        figure.suptitle(label(scans[0].title, 80))
        plot_scan(scans, figure.add_subplot(), labels=labels)
    return figure


def plot_scan(
    scans: Scan | Iterable[Scan], ax: Axes | None = None, labels: Sequence[str] | None = None
) -> Axes:
    """Draw the impedance over frequency, with its resonances and the marked orders.

    A resonance that is near a marked order gets a red triangle. Of more than four curves, each
    has its letter at its highest peak. More than twelve with no `labels` are shaded in order.

    Parameters
    ----------
    scans : Scan or iterable of Scan
        One curve, or a family.
    ax : matplotlib.axes.Axes, optional
        Where to draw. By default pyplot's current axis.
    labels : sequence of str, optional
        A name for each curve, for the legend. By default the values of its parameters.

    Returns
    -------
    matplotlib.axes.Axes
        The axis that was drawn on, in Hz and Ω.

    Raises
    ------
    InputError
        If there is no scan, or not one label for each.
    """
    family = as_list(scans)
    for thing in (thing for thing in family if not isinstance(thing, Scan)):
        raise wrong_argument("plot_scan", "scans", thing, 'plot_scan(graetz.scan(circuit, "a"))')
    if not family:
        raise InputError("there is no scan to draw")
    names = _names(family, labels)
    ax = one_axis(ax)
    shades = [] if names or len(family) <= _MOST_NAMED else _shades(ax, family)
    for number, scan in enumerate(family):
        look = {"color": shades[number], "linewidth": 0.8} if shades else line_style(number)
        if not np.ptp(scan.frequencies):
            look |= {"linestyle": "", "marker": MARKERS[number % len(MARKERS)]}
        ax.plot(*scan.curve, label=names[number] if names else None, **look)
    low = min(scan.frequencies.min() for scan in family)
    high = max(scan.frequencies.max() for scan in family)
    ax.set(title=label(heading(family[0])), xlabel="frequency (Hz)", ylabel="impedance (Ω)")
    is_tagged = len(names) > series.FEW_CURVES
    if high > (_WIDEST_TAGGED if is_tagged else _WIDEST_LINEAR) * low:
        ax.set_xscale("log")
        _plain_ticks(ax.xaxis, high / low)
    if high > low:
        ax.set_xlim(low, high)
    sizes = np.concatenate([_telling_sizes(scan) for scan in family])
    if len(sizes):
        headroom = max(2, (sizes.max() / sizes.min()) ** 0.2) if is_tagged else 2
        ax.set(yscale="log", ylim=(sizes.min() / 1.5, sizes.max() * headroom))
        _plain_ticks(ax.yaxis, sizes.max() / sizes.min())
    _draw_peaks(ax, family)
    _draw_orders(ax, family)
    if is_tagged:
        _tag_curves(ax, family)
    series.legend_below(ax)
    return ax


def _names(family: Sequence[Scan], labels: Sequence[str] | None) -> list[str]:
    """The curves' entries in the legend; none if they are too many, or nothing names them."""
    if labels is None:
        is_named = len(family) <= _MOST_NAMED and all(scan.params for scan in family)
        labels = [settings(scan.params, scan.units) for scan in family] if is_named else []
    elif isinstance(labels, str) or len(labels) != len(family):
        raise InputError(f"labels needs a list of {len(family)}, with a name for each scan")
    if len(labels) > series.FEW_CURVES:
        labels = [f"{_letter(number)}: {text}" for number, text in enumerate(labels)]
    return [label(str(text), 60) for text in labels]


def _shades(ax: Axes, family: Sequence[Scan]) -> list[Reals]:
    """A colour for each of many curves, and a bar that explains them."""
    varied = [n for n in family[0].params if len({s.params.get(n) for s in family}) > 1]
    if len(varied) == 1 and all(varied[0] in scan.params for scan in family):
        name, unit = varied[0], unit_of(varied[0], family[0].units)
        values = np.array([scan.params[name] for scan in family]) * (100 if unit == "%" else 1)
    else:
        name, unit, values = "curve, in the order of the table", "", np.arange(1, len(family) + 1)
    shading = ScalarMappable(Normalize(values.min(), values.max()), _SHADES)
    bar = ax.figure.colorbar(shading, ax=ax)
    bar.set_label(series.titled(name, series.in_multiples(bar.ax.yaxis, abs(values).max(), unit)))
    return list(shading.to_rgba(values))


def _letter(number: int) -> str:
    """A curve's tag. A number would be taken for an order."""
    return chr(ord("A") + number % 26) * (number // 26 + 1)


def _tag_curves(ax: Axes, family: Sequence[Scan]) -> None:
    """The curves' letters in a row, each with a line to its highest peak, or else to its end."""
    spots = []
    for scan in family:
        peak = max(scan.resonances, key=lambda peak: peak.ohms, default=None)
        f, ohms = (peak.frequency, peak.ohms) if peak else (scan.curve[0][-1], scan.curve[1][-1])
        spots.append((f, float(np.clip(ohms, *ax.get_ylim()))))
    order = sorted(range(len(spots)), key=lambda number: spots[number])
    room = min(_TAG / 72 / series.size_of(ax)[0], 1 / (len(spots) + 1))
    # Pushed apart to the right and to the left; the mean of both keeps that distance.
    steps = room * np.arange(len(spots))
    wanted = np.array([_place(ax, spots[number][0]) for number in order]) - steps
    both = np.maximum.accumulate(wanted) + np.minimum.accumulate(wanted[::-1])[::-1]
    places = np.clip(both / 2, room / 2, 1 - room / 2 - steps[-1]) + steps
    for number, place in zip(order, places, strict=True):
        colour = line_style(number)["color"]
        ax.annotate(
            _letter(number),
            spots[number],
            (place, 0.95),
            textcoords="axes fraction",
            ha="center",
            va="center",
            fontsize=8,
            bbox={"boxstyle": "round,pad=0.15", "facecolor": "white", "edgecolor": colour},
            arrowprops={"arrowstyle": "-", "color": "#666666", "linewidth": 0.5, "shrinkA": 0},
        )


def _plain_ticks(axis: Axis, ratio: float) -> None:
    """On a logarithmic axis: 0.1, 0.2 and 0.5, in place of powers of ten."""
    axis.set_major_locator(LogLocator(subs=(1, 2, 5) if ratio < 1e3 else (1,)))
    axis.set_major_formatter(FuncFormatter(lambda x, _: series.number(x)))
    axis.set_minor_formatter(NullFormatter())


def _telling_sizes(scan: Scan) -> Reals:
    frequencies, ohms = scan.curve
    kept = ohms > 0
    for found in (*scan.resonances, *scan.minima):
        if not 0 < found.ohms < math.inf:
            kept &= abs(frequencies - found.frequency) > _CLEAR * found.frequency
    return ohms[kept]


def _draw_peaks(ax: Axes, family: Sequence[Scan]) -> None:
    peaks = [peak for scan in family for peak in scan.resonances]
    top = ax.get_ylim()[1]
    for is_near, marker, colour, name in (
        (False, "o", "black", "resonance"),
        (True, "^", FAILED_COLOUR, "resonance near a marked order"),
    ):
        if own := [(p.frequency, min(p.ohms, top)) for p in peaks if bool(p.near) == is_near]:
            x, y = zip(*own, strict=True)
            size = (6 if is_near else 4) * (1 if len(family) <= _MOST_NAMED else 0.6)
            face = colour if is_near else "white"
            ax.plot(x, y, marker, color=colour, mfc=face, ms=size, label=name, clip_on=False)
    highest = sorted(peaks, key=lambda peak: -peak.ohms) if len(family) == 1 else []
    named = _with_room(ax, [peak.frequency for peak in highest], _PEAK_ROOM)
    for peak in (peak for peak in highest if peak.frequency in named):
        is_last = (1 - _place(ax, peak.frequency)) * series.size_of(ax)[0] < _PEAK_ROOM
        ax.annotate(
            f"{peak.frequency:.0f} Hz" if peak.frequency >= 100 else f"{peak.frequency:.3g} Hz",
            (peak.frequency, min(peak.ohms, top)),
            (-5 if is_last else 5, 2 if peak.ohms < top else -11),
            ha="right" if is_last else "left",
            textcoords="offset points",
            fontsize=8,
        )


def _draw_orders(ax: Axes, family: Sequence[Scan]) -> None:
    marks = {mark.frequency: mark.order for scan in family for mark in scan.orders}
    if not marks:
        return
    ax.grid(False, axis="x")
    for frequency in marks:
        ax.axvline(frequency, color="#888888", linewidth=0.7, linestyle=":", zorder=1)
    named = _with_room(ax, sorted(marks), _ORDER_ROOM)
    names = [str(marks[f]) if f in named else "" for f in sorted(marks)]
    above = ax.secondary_xaxis("top")
    above.set_xticks(sorted(marks), names, fontsize=8)
    above.set_xticks([], minor=True)
    above.set_xlabel("marked orders")


def _with_room(ax: Axes, frequencies: Iterable[float], room: float) -> set[float]:
    """Those whose labels do not run into an earlier one's. `room` is in inches."""
    places: dict[float, float] = {}
    for f in frequencies:
        place = _place(ax, f) * series.size_of(ax)[0]
        if all(abs(place - other) > room for other in places.values()):
            places[f] = place
    return set(places)


def _place(ax: Axes, frequency: float) -> float:
    """As a share of the axis."""
    return float((ax.transScale + ax.transLimits).transform((frequency, 1.0))[0])
