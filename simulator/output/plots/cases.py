"""A quantity against one parameter, with a curve for each case."""

import math
from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple

import numpy as np
from matplotlib.figure import Figure

from simulator.output.plots.series import in_multiples, legend_columns, titled
from simulator.output.plots.style import (
    FAILED_COLOUR,
    MARKERS,
    PAGE_INCHES,
    label,
    line_style,
    new_figure,
)

_MARKED_POINTS = 25


class Panel(NamedTuple):
    """Each case's values, in `unit`. NaN leaves a gap."""

    name: str
    unit: str
    curves: Mapping[str, Sequence[float]]
    limit: float | None = None


def curves_figure(
    parameter: str, unit: str, values: Sequence[float], panels: Sequence[Panel]
) -> Figure:
    """The parameter's `values` are ratios where its unit is per cent."""
    x = np.array(values) * (100 if unit == "%" else 1)
    order = x.argsort()
    cases = list(dict.fromkeys(case for panel in panels for case in panel.curves))
    across = min(len(panels), 2)
    down = math.ceil(len(panels) / across)
    with new_figure(0.5 + 2.5 * down) as figure:
        entries = {}
        for place, panel in enumerate(panels, 1):
            ax = figure.add_subplot(down, across, place)
            for case, y in panel.curves.items():
                number = cases.index(case)
                marks = {"marker": MARKERS[number % len(MARKERS)], "markersize": 4}
                every = math.ceil(len(x) / _MARKED_POINTS)
                style: dict[str, Any] = line_style(number) | marks
                (entries[label(case, 40)],) = ax.plot(
                    x[order], np.array(y)[order], markevery=every, **style
                )
            if panel.limit is not None:
                entries["limit"] = ax.axhline(
                    panel.limit, color=FAILED_COLOUR, linewidth=2.2, alpha=0.7
                )
            size = max(map(abs, ax.get_ylim()))
            ax.set_title(label(panel.name, 48))
            ax.set_xlabel(titled(parameter, in_multiples(ax.xaxis, abs(x).max(), unit)))
            ax.set_ylabel(label(in_multiples(ax.yaxis, size, panel.unit)))
        if named := {text: line for text, line in entries.items() if text}:
            columns = legend_columns(list(named), PAGE_INCHES)
            figure.legend(
                named.values(), named, loc="outside lower center", ncols=columns, handlelength=3
            )
    return figure
