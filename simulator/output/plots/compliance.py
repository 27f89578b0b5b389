"""The verdict of a limit check, drawn: the harmonics under the limit line."""

import math
import textwrap
from collections.abc import Mapping, Sequence
from typing import Any

from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.patches import Patch

from simulator.output.plots.style import COLOURS, FAILED_COLOUR, headed, label, new_figure
from simulator.output.tables.compliance import base_of
from simulator.studies.compliance.verdict import Row, rows_of, use

_PANEL_INCHES = 2.3
_WITHIN: dict[str, Any] = {"facecolor": "#8FBFE0", "edgecolor": COLOURS[0], "linewidth": 0.5}
_OVER: dict[str, Any] = {"facecolor": FAILED_COLOUR, "edgecolor": "black", "linewidth": 0.5}
_ALLOWED = "#EEEEEE"
_TICKS = 26  # that fit along the axis
_MOST_VALUES = 8
_TITLE_LETTERS = 90


def limit_figure(title: str, verdict: Row) -> Figure:
    """For each signal and standard, its harmonics under the limit line."""
    checks = verdict["checks"]
    with new_figure(0.7 + (_PANEL_INCHES + 0.4) * max(len(checks), 1)) as figure:
        headed(figure, title)
        for number, about in enumerate(checks, 1):
            draw_limits(figure.add_subplot(len(checks), 1, number), verdict, about)
        _legend(figure)
    return figure


def cases_figure(cases: Mapping[str, tuple[Row, Row]], top: float) -> Figure:
    """One check in each case, up to `top`. Each title has its verdict, and the check in it."""
    with new_figure(0.5 + _PANEL_INCHES * len(cases) ** 0.8) as figure:
        axes = figure.subplots(len(cases), squeeze=False)[:, 0]
        for ax, (title, (verdict, about)) in zip(axes, cases.items(), strict=True):
            draw_limits(ax, verdict, about, title)
        for ax in axes:
            ax.set_ylim(0, top)
        for ax in axes[:-1]:
            ax.set_xlabel("")
        _legend(figure)
    return figure


def _legend(figure: Figure) -> None:
    handles = [
        Patch(label="within the limit", **_WITHIN),
        Patch(label="over the limit", **_OVER),
        Line2D([], [], color="black", linewidth=1, label="limit"),
    ]
    figure.legend(handles=handles, loc="outside lower center", ncols=3)


def top_of(verdict: Row, about: Row) -> float:
    """The end of a scale that holds a check's values and limits."""
    keys = ("rms", "limit_rms") if about["in_amperes"] else ("percent", "limit")
    return 1.15 * max(float(row[key]) for row in rows_of(about, verdict["rows"]) for key in keys)


def draw_limits(ax: Axes, verdict: Row, about: Row, title: str | None = None) -> Axes:
    """The orders as bars under the limit line, and the totals to their right."""
    rows = rows_of(about, verdict["rows"])
    size, limit = ("rms", "limit_rms") if about["in_amperes"] else ("percent", "limit")
    orders = {row["order"]: row for row in rows if row["order"]}
    first, last = (min(orders), max(orders)) if orders else (0, 0)
    room = max(last - first, 10) / _TICKS
    totals = [row for row in rows if not row["order"]]
    beside = {last + 2 * room * place: row for place, row in enumerate(totals, 1)}
    for place, row in (orders | beside).items():
        width = 0.7 if row["order"] else 0.9 * room
        ax.bar(place, row[size], width, **(_WITHIN if row["passed"] else _OVER))
    if orders:
        line = [orders[n][limit] if n in orders else math.nan for n in range(first, last + 1)]
        edges = [order - 0.5 for order in range(first, last + 2)]
        ax.stairs(line, edges, fill=True, color=_ALLOWED, zorder=0)
        ax.hlines(line, edges[:-1], edges[1:], color="black", linewidth=1)
    for place, row in beside.items():
        ax.bar(place, row[limit], 1.4 * room, color=_ALLOWED, zorder=0)
        ax.hlines(row[limit], place - 0.7 * room, place + 0.7 * room, color="black", linewidth=1)
    failed = sorted((n for n in orders if not orders[n]["passed"]), key=lambda n: -use(orders[n]))
    for place in [*beside, *_apart(failed, 1.02 * room)[:_MOST_VALUES]]:
        _value(ax, place, (orders | beside)[place], size, limit)
    ticks = sorted(_apart([*failed, *_telling(orders)], room))
    ax.set_xticks([*ticks, *beside], [*map(str, ticks), *(row["total"] for row in totals)])
    ax.set_xlim(
        first - 1 if orders else 0, max([last + 0.5, *beside]) + (room if orders else 2 * room)
    )
    ax.set_ylim(0, top_of(verdict, about))
    ax.grid(False, axis="x")
    heading = f"{about['signal']}: {about['title']}" if title is None else title
    ax.set_title("\n".join(map(label, textwrap.wrap(heading, _TITLE_LETTERS, max_lines=2))))
    worst = ", each at its worst point" if "runs" in verdict else ""
    scale = "A rms" if about["in_amperes"] else f"% of {base_of(about).removeprefix('the ')}"
    ax.set(xlabel=f"harmonic order{worst}" if orders else "", ylabel=scale)
    return ax


def _value(ax: Axes, place: float, row: Row, size: str, limit: str) -> None:
    is_clear = row[size] < 0.8 * row[limit]  # of the limit's line
    ax.annotate(
        f"{row[size]:#.3g}".rstrip("."),
        (place, row[size] if is_clear else max(row[size], row[limit])),
        (0, 2),
        textcoords="offset points",
        ha="center",
        size=7.5,
        color="black" if row["passed"] else FAILED_COLOUR,
        weight="normal" if row["passed"] else "bold",
    )


def _telling(orders: Mapping[int, Row]) -> list[int]:
    """Those that stand out, the largest first; then those of a six-pulse bridge."""
    ranked = sorted(orders, key=lambda order: -orders[order]["rms"])
    large = [n for n in ranked if orders[n]["rms"] > 0.02 * orders[ranked[0]]["rms"]]
    return [*large, *(n for n in orders if n % 6 in (1, 5)), *(orders if len(orders) < 10 else ())]


def _apart(orders: Sequence[int], room: float) -> list[int]:
    """Those whose labels do not run into an earlier one's."""
    kept: list[int] = []
    for order in orders:
        if all(abs(order - other) >= room for other in kept):
            kept.append(order)
    return kept
