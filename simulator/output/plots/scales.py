"""The ticks and labels of an axis of time, angle, volts or amperes, or harmonic orders.

Ticks are chosen when the figure is drawn, so they suit any size of axis and any zoom.
"""

import math
import textwrap
from collections.abc import Sequence
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.ticker import Formatter, FuncFormatter, Locator, MaxNLocator

from simulator.output.plots.style import OwnFigure, label
from simulator.output.plots.supply import Angle
from simulator.output.tables.table import prefix
from simulator.results.window import Window

_LABEL_LETTERS, _NAME_LETTERS = 20, 64
_DIGIT_EMS = 0.64
_DEGREE_STEPS = (1, 2, 5, 10, 15, 30, 60, 90, 180)
_ORDER_POINTS = 8.5


def time_axis(ax: Axes, window: Window, angle: Angle | None = None) -> None:
    """The data are in s; with an `angle`, in degrees."""
    if angle:
        ax.set_xlim(*in_degrees(np.array(window), angle))
        ax.xaxis.set_major_locator(DegreeTicks(angle))
        ax.xaxis.set_major_formatter(FuncFormatter(lambda x, _: _signed(f"{x:.12g}")))
        ax.xaxis.set_minor_locator(DegreeTicks(angle, is_minor=True))
        if isinstance(ax.figure, OwnFigure):
            ax.grid(which="minor", axis="x")
        origin = f"{angle.reference} rises through zero" if angle.reference else "a period begins"
        ax.set_xlabel(label(f"angle (°); 0° where {origin}", 64))
        return
    far = max(map(abs, window))
    unit, per_second = ("s", 1) if far > 2 else ("ms", 1e3) if far > 2e-3 else ("µs", 1e6)
    ax.set_xlim(window)
    ax.xaxis.set_major_locator(MaxNLocator(5, steps=[1, 2, 5, 10]))
    ax.xaxis.set_major_formatter(
        FuncFormatter(lambda t, _: _signed(f"{round(t * per_second, 12):z.12g}"))
    )
    ax.set_xlabel(f"time ({unit})")


def in_degrees(times: Any, angle: Angle | None) -> Any:
    """Times (s) as they are drawn."""
    return 360 * angle.f0 * (times - angle.zero) if angle else times


def value_axis(ax: Axes, name: str, unit: str, form: str = "({})") -> None:
    """Label the y axis, with a prefix that suits what is drawn. The data keep `unit`.

    On a user's figure the prefix is on the ticks, which stays true whatever is done to the axis.
    """
    largest = max(map(abs, ax.get_ylim()))
    is_plain = 0.1 <= largest < 2000
    factor, multiple = (1.0, unit) if is_plain else prefix(min(max(largest / 2, 1e-9), 1e9), unit)
    is_own = isinstance(ax.figure, OwnFigure)
    shown = multiple if is_own else unit
    shown = shown if len(shown) <= 12 else shown[:11] + "…"
    suffix = (form if name or form != "({})" else "{}").format(shown) if unit else ""
    lines = textwrap.wrap(shortened(name, _NAME_LETTERS), _LABEL_LETTERS, break_on_hyphens=False)
    lines = lines or [""]
    joint = " " if len(lines[-1]) + len(suffix) < _LABEL_LETTERS else "\n"
    text = joint.join(filter(None, ["\n".join(lines), suffix]))
    ax.set_ylabel("\n".join(map(label, text.split("\n"))))
    ax.yaxis.set_major_formatter(
        ValueLabels(ax, unit, factor, multiple, ax.get_ylabel() if is_own else None)
    )


def shortened(name: str, most: int) -> str:
    """A long name loses its middle: its end tells of its phase, or that it is reversed."""
    return name if len(name) <= most else f"{name[: most - 15]}…{name[-14:]}"


class ValueLabels(Formatter):
    """Bare numbers while the axis has the `heading` that tells their prefix; else with a unit."""

    def __init__(
        self, ax: Axes, unit: str, factor: float, multiple: str, heading: str | None
    ) -> None:
        self.unit = unit
        self._ax = ax
        self._factor = factor
        self._multiple = multiple
        self._heading = heading

    def __call__(self, x: float, pos: int | None = None) -> str:
        scale = self._factor
        low, high = self._ax.get_ylim()
        span = abs(high - low) if self._ax.get_yscale() == "linear" else abs(x)
        decimals = 4 - math.floor(math.log10(span / scale or 1))
        number = _signed(f"{round(x / scale, decimals):z.12g}")
        if self._multiple == self.unit or self._ax.get_ylabel() == self._heading:
            return number
        return f"{number} {self._multiple}"


class DegreeTicks(Locator):
    """At multiples of 30°, 60°, 90° and so on: the finest that have room."""

    def __init__(self, angle: Angle, *, is_minor: bool = False) -> None:
        self.angle = angle
        self._is_minor = is_minor

    def __call__(self) -> list[float]:
        axis: Any = self.axis
        low, high = sorted(axis.get_view_interval())
        digits = len(f"{max(abs(low), abs(high)):.0f}")
        least = (digits + 1.2) * _DIGIT_EMS * _label_points(axis) * _per_point(axis)
        turns = (360 * k * 10**n for n in range(12) for k in (1, 2, 5))
        step = next((s for s in (*_DEGREE_STEPS, *turns) if s >= least), high - low)
        if self._is_minor:
            step /= 3 if step in (15, 30, 90) else 2
        first, last = math.ceil(low / step - 1e-6), math.floor(high / step + 1e-6)
        return [k * step for k in range(first, last + 1)]


def order_axis(ax: Axes, orders: Sequence[int], highest: int) -> None:
    """Tick at these orders, of which the first matter most. Close labels take a second line."""
    ticks = _OrderTicks(orders)
    ax.set_xlim(0, highest + 1)
    ax.xaxis.set_major_locator(ticks)
    ax.xaxis.set_major_formatter(
        FuncFormatter(lambda x, _: "\n" * ticks.lines.get(round(x), 0) + f"{x:.0f}")
    )
    ax.tick_params(axis="x", labelsize=_ORDER_POINTS)


class _OrderTicks(Locator):
    def __init__(self, orders: Sequence[int]) -> None:
        self._orders = orders
        self.lines: dict[int, int] = {}

    def __call__(self) -> list[float]:
        axis: Any = self.axis
        low, high = sorted(axis.get_view_interval())
        digit = _DIGIT_EMS * _label_points(axis) * _per_point(axis)

        shown = [order for order in self._orders if low <= order <= high]
        by_size = _staggered(shown, digit)
        # From left to right, the two lines take turns more evenly.
        by_order = _staggered(sorted(by_size), digit)
        self.lines = by_order if len(by_order) == len(by_size) else by_size
        return sorted(self.lines)


def _staggered(orders: Sequence[int], digit: float) -> dict[int, int]:
    """The line, 0 or 1, of each label that finds room. A `digit` is so many orders wide."""
    lines: dict[int, int] = {}
    for order in orders:
        near = (k for k in lines if abs(order - k) < digit * (len(f"{order}{k}") / 2 + 0.6))
        if free := {0, 1} - {lines[k] for k in near}:
            lines[order] = min(free)
    return lines


def _per_point(axis: Any) -> float:
    """How much of an x axis's scale lies in a printer's point."""
    low, high = axis.get_view_interval()
    return float(abs(high - low) * axis.figure.dpi / 72 / max(axis.axes.bbox.width, 1))


def _label_points(axis: Any) -> float:
    return float(axis.majorTicks[0].label1.get_size())


def _signed(number: str) -> str:
    return number.replace("-", "−")
