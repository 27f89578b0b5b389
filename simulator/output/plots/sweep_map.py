"""A quantity over two parameters: shaded cells, with their values where those fit."""

import math
from typing import NamedTuple

import numpy as np
from matplotlib import colormaps
from matplotlib.axes import Axes
from matplotlib.axis import Axis
from matplotlib.colors import ListedColormap, Normalize
from matplotlib.patches import PathPatch
from matplotlib.path import Path
from numpy.typing import NDArray

from simulator.engine.structs import Reals
from simulator.output.plots.series import in_multiples, inches, number, size_of, titled
from simulator.output.tables.table import prefix

# From light to dark, so that it reads in grey; never so dark that black letters are lost.
_SHADES = ListedColormap(colormaps["YlGnBu"](np.linspace(0.06, 0.6, 256)))
_MOST_TICKS = 12
_POINTS = 8  # the size of the values


class Scale(NamedTuple):
    """Numbers as they are shown, with their name and their unit."""

    name: str
    unit: str
    values: Reals


def draw_map(
    ax: Axes, x: Scale, y: Scale, z: Scale, limit: float | None, fails: NDArray[np.bool_]
) -> None:
    """`x` and `y` rise. `z` and `fails` have a row for each y; NaN is a run without a value."""
    ran = z.values[~np.isnan(z.values)]
    size = abs(ran).max()
    spare = max(1e-6 * size - np.ptp(ran), 0.0) / 2 if size else 1.0  # or noise would be shaded
    norm = Normalize(ran.min() - spare, ran.max() + spare)
    width, height = size_of(ax)
    width -= 0.8  # for the colour bar
    xs, ys = _edges(ax.xaxis, x, width), _edges(ax.yaxis, y, None)
    is_large = z.values.size > 1000
    mesh = ax.pcolormesh(xs, ys, z.values, cmap=_SHADES, norm=norm, rasterized=is_large)
    bar = ax.figure.colorbar(mesh, ax=ax)
    ax.set_title(titled(z.name, in_multiples(bar.ax.yaxis, size, z.unit)))
    ax.grid(False)
    if limit is not None and ran.min() < limit < ran.max():
        bar.ax.axhline(limit, color="black", linewidth=2)
    if fails.any():
        _hatch(ax, xs, ys, fails)
    across, up = (xs[1:] + xs[:-1]) / 2, (ys[1:] + ys[:-1]) / 2
    rows, columns = np.nonzero(np.isnan(z.values))
    if len(rows):
        ax.plot(across[columns], up[rows], "x", color="black", markersize=5, label="no value")
    if height / len(up) < 1.6 * _POINTS / 72:
        return
    factor = prefix(size, z.unit)[0]
    decimals = _decimals(ran / factor)
    widest = max(inches(f"{v / factor:z.{decimals}f}", _POINTS) for v in (ran.min(), ran.max()))
    if widest + 0.08 > width / len(across):
        return
    for row, column in zip(*np.nonzero(~np.isnan(z.values)), strict=True):
        shade = _SHADES(norm(z.values[row, column]))
        ax.text(
            across[column],
            up[row],
            f"{z.values[row, column] / factor:z.{decimals}f}".replace("-", "−"),
            color="black",
            bbox={"facecolor": shade, "linewidth": 0, "pad": 2.5} if fails[row, column] else None,
            fontsize=_POINTS,
            ha="center",
            va="center",
        )


def _decimals(values: Reals) -> int:
    """Three digits, or up to five where fewer would not tell the values apart."""
    size = abs(values).max() or 1.0
    usual = float(np.median(abs(values))) or size
    step = max(min(usual / 100, np.ptp(values) / 10 or size), size / 1e4)
    return max(-math.floor(math.log10(step)), 0)


def _edges(axis: Axis, scale: Scale, length: float | None) -> Reals:
    """Label an axis of so many inches, and give its cells' edges. All cells are of one size."""
    values = scale.values
    size = abs(values).max()
    steps = np.diff(values)
    if len(values) > _MOST_TICKS and np.ptp(steps) < 1e-6 * steps[0]:
        axis.set_label_text(titled(scale.name, in_multiples(axis, size, scale.unit)))
        return np.linspace(values[0] - steps[0] / 2, values[-1] + steps[0] / 2, len(values) + 1)
    factor, multiple = prefix(size, scale.unit)
    digits = next((n for n in range(4, 9) if steps.min() > 10.0 ** (1 - n) * size), 7)
    texts = [number(value / factor, digits=digits) for value in values]
    room = length / (max(inches(text, 9) for text in texts) + 0.08) if length else _MOST_TICKS
    stride = math.ceil(len(values) / max(int(room), 1))
    axis.set_ticks(range(0, len(values), stride), texts[::stride])
    axis.set_label_text(titled(scale.name, multiple))
    return np.arange(len(values) + 1, dtype=np.float64) - 0.5


def _hatch(ax: Axes, xs: Reals, ys: Reals, fails: NDArray[np.bool_]) -> None:
    """The cells that fail, and a line between them and the others."""
    boxes = []
    for row, cells in enumerate(fails):
        ends = xs[np.flatnonzero(np.diff(cells, prepend=False, append=False))].reshape(-1, 2)
        low, high = ys[row : row + 2]
        boxes += [[(a, low), (b, low), (b, high), (a, high)] for a, b in ends]
    area = Path.make_compound_path_from_polys(np.array(boxes))
    ax.add_patch(
        PathPatch(
            area, fill=False, edgecolor="#333333", linewidth=0, hatch="//", label="beyond the limit"
        )
    )
    rows, columns = np.nonzero(np.diff(fails, axis=1))
    ax.vlines(xs[columns + 1], ys[rows], ys[rows + 1], "black", linewidth=2, capstyle="projecting")
    rows, columns = np.nonzero(np.diff(fails, axis=0))
    ax.hlines(ys[rows + 1], xs[columns], xs[columns + 1], "black", linewidth=2)
    ax.set(xlim=(xs[0], xs[-1]), ylim=(ys[0], ys[-1]))
