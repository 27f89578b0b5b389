"""The one-line diagram of a plant.

A small plant runs down the page under level buses. A wide one runs from left to right, with a row
for each feeder. Places are (along, across) in inches, where `along` runs from the supply.
"""

import textwrap
from collections.abc import Callable, Iterable, Mapping, Sequence
from typing import NamedTuple

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from simulator.output.plots import symbols
from simulator.output.plots.style import COLOURS, PAGE_INCHES, label, new_figure
from simulator.studies.report.plant import Bus, Feeder, Part, Plant

MOST_ROWS = 20
_POINTS = 8.0
_LETTER, _LINE = 0.066, 0.135  # inches, at that size
_MARGIN = 0.1
_LEAST_COLUMN, _WIDEST_COLUMN, _ROW = 0.84, 1.5, 0.46
_STAGE_ACROSS = 1.75
_END_LABEL = 2.2  # of a row
_NAME_LINES = 3


class Captions(NamedTuple):
    """The words of a diagram. A part's first line is its name. `marked` buses are picked out."""

    part: Callable[[Part], Sequence[str]]
    bus: Callable[[Bus], str]
    marked: Mapping[Bus, str]


def one_line_figure(plant: Plant, captions: Captions) -> Figure:
    """Of more than `MOST_ROWS` feeders, the rest are counted."""
    with new_figure(1.0) as figure:
        figure.set_layout_engine("none")
        ax = figure.add_axes((0, 0, 1, 1))
        ax.set_axis_off()
        columns = _columns(plant.supplies)
        is_down = columns * _LEAST_COLUMN <= PAGE_INCHES
        column = min(PAGE_INCHES / columns, _WIDEST_COLUMN)
        width, height = (_Down(ax, captions, column) if is_down else _Across(ax, captions)).draw(
            plant.supplies
        )
        spare = max(PAGE_INCHES - width, 0) / 2 + _MARGIN
        ax.set(xlim=(-spare, width + spare), ylim=(height + _MARGIN, -_MARGIN))
        figure.set_size_inches(width + 2 * spare, height + 2 * _MARGIN)
    return figure


def _columns(feeders: Iterable[Feeder]) -> int:
    """A part in a line has its label beside it, and so needs two."""
    return sum(
        sum(max(_columns(bus.feeders), 2) for bus in feeder.buses) or 1 + bool(feeder.joins)
        for feeder in feeders
    )


def _has_three_windings(feeder: Feeder) -> bool:
    return feeder.part.kind == "XFMR" and len(feeder.part.ports) == 3


def _outlets(feeder: Feeder, across: float) -> list[float]:
    """Where the line to each of its buses leaves its symbol."""
    sides = symbols.WINDINGS if _has_three_windings(feeder) else [0.0] * len(feeder.buses)
    return [across + side for side in sides[: len(feeder.buses)]]


class _Sheet:
    """What both directions share: symbols, lines and labels."""

    def __init__(self, ax: Axes, captions: Captions) -> None:
        self.ax = ax
        self.captions = captions
        self.reach = 0.0  # the farthest that anything is drawn along

    def place(self, along: float, across: float) -> tuple[float, float]:
        raise NotImplementedError

    def stroke(
        self, points: Iterable[Sequence[float]], width: float = 1.0, colour: str = "k"
    ) -> None:
        x, y = zip(*(self.place(*point) for point in points), strict=True)
        self.ax.plot(x, y, "-", color=colour, linewidth=width, solid_capstyle="projecting")

    def symbol(self, feeder: Feeder, along: float, across: float, *, is_top: bool) -> None:
        part = feeder.part
        kind = "XFMR3" if _has_three_windings(feeder) else part.kind
        if kind == "BANK" and part.instance and part.instance.parameters["detune"]:
            kind = "FILTER"
        is_in_line = bool(feeder.buses or feeder.joins) and not is_top and kind != "XFMR3"
        for points in symbols.strokes(kind, is_in_line):
            self.stroke(np.multiply(points, (-1 if is_top else 1, 1)) + np.array((along, across)))
        if letter := symbols.LETTERS.get(kind):
            self.ax.text(
                *self.place(along, across), letter, ha="center", va="center_baseline", size=10
            )

    def busbar(self, bus: Bus, along: float, first: float, last: float) -> None:
        colour = COLOURS[0] if bus in self.captions.marked else "k"
        self.stroke([(along, first), (along, last)], 3.0, colour)

    def words(
        self, lines: Sequence[str], x: float, y: float, room: float, ha: str, va: str
    ) -> float:
        """The first line is bold, and each is wrapped to `room`. Returns their height."""
        letters = int(room / _LETTER)
        name = textwrap.wrap(lines[0], int(0.88 * letters), max_lines=_NAME_LINES, placeholder="…")
        rest = [line for text in lines[1:] for line in textwrap.wrap(text, letters)]
        height = _LINE * (len(name) + len(rest))
        top = y - height * {"top": 0.0, "center": 0.5, "bottom": 1.0}[va]
        for row, line in enumerate([*name, *rest]):
            weight = "bold" if row < len(name) else "normal"
            place = x, top + (row + 0.75) * _LINE
            self.ax.text(*place, label(line), ha=ha, size=_POINTS, weight=weight)
        return height

    def bus_words(self, bus: Bus) -> list[str]:
        return [self.captions.bus(bus), *filter(None, [self.captions.marked.get(bus)])]

    def part_words(self, feeder: Feeder) -> list[str]:
        joined = [f"to {self.captions.bus(bus)}" for bus in feeder.joins]
        return [*self.captions.part(feeder.part), *joined]


class _Down(_Sheet):
    def __init__(self, ax: Axes, captions: Captions, column: float) -> None:
        super().__init__(ax, captions)
        self.column = column

    def place(self, along: float, across: float) -> tuple[float, float]:
        return across, along

    def draw(self, supplies: Sequence[Feeder]) -> tuple[float, float]:
        """The width and the height."""
        self._feeders(supplies, -0.1, 0.0, is_top=True)
        return self.column * _columns(supplies), self.reach

    def _feeders(
        self, feeders: Sequence[Feeder], along: float, left: float, *, is_top: bool = False
    ) -> None:
        for feeder in feeders:
            self._feeder(feeder, along, left + self.column / 2, is_top)
            left += self.column * _columns([feeder])

    def _feeder(self, feeder: Feeder, along: float, across: float, is_top: bool) -> None:
        middle = along + 0.45
        if not is_top:
            self.stroke([(along, across), (middle - symbols.HALF, across)])
        self.symbol(feeder, middle, across, is_top=is_top)
        end = middle + symbols.HALF
        lines = self.part_words(feeder)
        if not (feeder.buses or feeder.joins):
            height = self.words(lines, across, end, self.column - 0.04, "center", "top")
            self.reach = max(self.reach, end + height)
            return
        room = min((_columns([feeder]) - 0.5) * self.column - 0.3, 2.6)
        height = self.words(lines, across + 0.26, middle - 0.2, room, "left", "top")
        fork = max(end, middle - 0.2 + height) + 0.06
        self.reach = max(self.reach, fork)
        if feeder.joins:
            tip = across + symbols.WINDINGS[1] * _has_three_windings(feeder)
            self.stroke([(end, tip), (fork, tip)])
            self.stroke([(fork - 0.07, tip - 0.05), (fork, tip), (fork - 0.07, tip + 0.05)])
        first = across
        for bus, outlet in zip(feeder.buses, _outlets(feeder, across), strict=True):
            columns = max(_columns(bus.feeders), 2)
            room = (columns - 0.5) * self.column - 0.15
            height = self.words(self.bus_words(bus), first + 0.1, fork + 0.05, room, "left", "top")
            level = fork + height + 0.11
            arrival = outlet if first == across else first
            self.stroke([(end, outlet), (fork, outlet), (fork, arrival), (level, arrival)])
            self.busbar(
                bus, level, first - 0.3, first + _columns(bus.feeders[:-1]) * self.column + 0.3
            )
            self.reach = max(self.reach, level)
            self._feeders(bus.feeders, level, first - self.column / 2)
            first += columns * self.column


class _Across(_Sheet):
    def __init__(self, ax: Axes, captions: Captions) -> None:
        super().__init__(ax, captions)
        self.across = 0.6  # of the next free row
        self.rows = 0

    def place(self, along: float, across: float) -> tuple[float, float]:
        return along, across

    def draw(self, supplies: Sequence[Feeder]) -> tuple[float, float]:
        """The width and the height."""
        self._feeders(supplies, -0.3, is_top=True)
        return self.reach, self.across - _ROW / 2

    def _feeders(self, feeders: Sequence[Feeder], along: float, *, is_top: bool = False) -> float:
        """Returns where the last one starts."""
        last = self.across
        for done, feeder in enumerate(feeders):
            self.across += 0.4 * bool(done and feeder.buses)  # for the labels above its line
            last = self.across
            if self.rows >= MOST_ROWS and done < len(feeders) - 1:
                self.words(
                    [f"and {len(feeders) - done:,} more"], along + 0.1, last, 1.5, "left", "center"
                )
                self.across += _ROW
                break
            self._feeder(feeder, along, is_top)
        return last

    def _feeder(self, feeder: Feeder, along: float, is_top: bool) -> None:
        across = self.across
        middle = along + (_STAGE_ACROSS / 2 if feeder.buses else 0.45)
        if not is_top:
            self.stroke([(along, across), (middle - symbols.HALF, across)])
        self.symbol(feeder, middle, across, is_top=is_top)
        end = middle + symbols.HALF
        name, *rest = self.part_words(feeder)
        if not feeder.buses:
            lines = [name, ", ".join(rest)]
            height = self.words(lines, end + 0.08, across, _END_LABEL, "left", "center")
            self.reach = max(self.reach, end + _END_LABEL)
            self.across += max(_ROW, height + 0.1)
            self.rows += 1
            return
        room = _STAGE_ACROSS - 0.35
        below = self.words([name, *rest], middle - 0.05, across + 0.2, room, "center", "top")
        level = along + _STAGE_ACROSS
        for bus, outlet in zip(feeder.buses, _outlets(feeder, across), strict=True):
            self.across += 0.4 * (self.across > across)
            first = self.across
            arrival, turn = outlet if first == across else first, level - 0.15
            self.stroke([(end, outlet), (turn, outlet), (turn, arrival), (level, arrival)])
            self.words(
                self.bus_words(bus),
                level - 0.05,
                first - 0.24,
                _STAGE_ACROSS - 0.1,
                "left",
                "bottom",
            )
            self.busbar(bus, level, first - 0.16, self._feeders(bus.feeders, level) + 0.16)
            self.across = max(self.across, first + _ROW)
            self.reach = max(self.reach, level + _STAGE_ACROSS)
        self.across = max(self.across, across + below + _ROW)
