"""What the figures of studies share: legends, and axes with units."""

import math
from collections.abc import Sequence

import numpy as np
from matplotlib.axes import Axes
from matplotlib.axis import Axis, XAxis
from matplotlib.ticker import FuncFormatter, MultipleLocator, NullFormatter
from matplotlib.transforms import ScaledTranslation

from simulator.output.plots.style import label
from simulator.output.tables.table import prefix

FEW_CURVES = 4  # more on an axis are hard to tell apart by a legend alone
_LETTER = 0.6  # a letter's mean width over its height
_HANDLE = 3.0  # in letters' heights: long enough to show a dash and a dot


def titled(name: str, unit: str, most: int = 40) -> str:
    """A user's name with its unit, as "bank (kvar)"."""
    return label(name, most) + (f" ({label(unit)})" if unit else "")


def in_multiples(axis: Axis, size: float, unit: str) -> str:
    """Have the ticks count in the multiple of `unit` that suits `size`, and return that."""
    factor, multiple = prefix(size, unit)
    axis.set_major_formatter(FuncFormatter(lambda x, _: number(x / factor, size / factor)))
    axis.set_minor_formatter(NullFormatter())
    low, high = axis.get_view_interval()
    if unit == "°" and isinstance(axis, XAxis) and 45 <= abs(high - low) <= 400:
        axis.set_major_locator(
            MultipleLocator(next(n for n in (15, 30, 60) if abs(high - low) <= 7 * n))
        )
    return multiple


def number(value: float, size: float = 0.0, digits: int = 9) -> str:
    """A tick's text. Rounding noise beside `size` shows as 0."""
    value = 0.0 if abs(value) < 1e-12 * size else float(f"{value:.{digits}g}")
    return f"{value:z.10g}".replace("-", "−")


def inches(text: str, points: float) -> float:
    """About the width of a text."""
    return len(text) * _LETTER * points / 72


def legend_columns(labels: Sequence[str], width: float) -> int:
    """How many entries stand side by side in so many inches."""
    entries = [inches(text, 9) + (_HANDLE + 2) * 9 / 72 for text in labels]
    for count in range(min(len(labels), 6), 1, -1):
        if sum(column.max() for column in np.array_split(entries, count)) <= width:
            return math.ceil(len(labels) / math.ceil(len(labels) / count))
    return 1


def legend_below(ax: Axes) -> None:
    """Under the axis's own label, where it hides no curve."""
    if labels := ax.get_legend_handles_labels()[1]:
        ax.legend(
            loc="upper center",
            bbox_to_anchor=(0.5, 0),
            bbox_transform=ax.transAxes + ScaledTranslation(0, -0.45, ax.figure.dpi_scale_trans),
            ncols=legend_columns(labels, 1.1 * size_of(ax)[0]),
            handlelength=_HANDLE,
            fontsize=9,
            frameon=False,
        )


def size_of(ax: Axes) -> tuple[float, float]:
    """An axis's width and height (inches)."""
    return ax.bbox.width / ax.figure.dpi, ax.bbox.height / ax.figure.dpi
