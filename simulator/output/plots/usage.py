"""The share of its limits that each case takes, against one parameter."""

import math
from collections.abc import Mapping, Sequence

from matplotlib.figure import Figure

from simulator.output.plots.style import FAILED_COLOUR, MARKERS, label, line_style, new_figure
from simulator.output.tables.table import prefix
from simulator.studies.compliance.verdict import Row

_MARKED_POINTS = 40


def usage_figure(cases: Mapping[str, Sequence[Row]], parameter: str, unit: str) -> Figure:
    """Each case has the `runs` of its verdict. A point that was not solved leaves a gap."""
    curves = {
        name: sorted((*run["params"].values(), run.get("usage") or math.nan) for run in runs)
        for name, runs in cases.items()
    }
    largest = max(abs(x) for curve in curves.values() for x, _ in curve)
    multiple, unit = (0.01, unit) if unit == "%" else prefix(largest, unit)
    with new_figure(2.9) as figure:
        ax = figure.add_subplot()
        for number, (name, curve) in enumerate(curves.items()):
            ax.plot(
                [x / multiple for x, _ in curve],
                [100 * usage for _, usage in curve],
                marker=MARKERS[number % len(MARKERS)],
                markersize=4,
                markevery=math.ceil(len(curve) / _MARKED_POINTS),
                label=label(name or "the worst order or total", 40),
                **line_style(number),
            )
        ax.axhline(100, color=FAILED_COLOUR, linewidth=1.8, linestyle="-", label="limit")
        ax.set_ylim(0, 1.08 * ax.get_ylim()[1])
        ax.set(xlabel=label(parameter + f" ({unit})" * bool(unit)), ylabel="% of the limit")
        figure.legend(loc="outside lower center", ncols=3)
    return figure
