"""The look of every figure, and saving one. Saving needs no display and no pyplot."""

import io
import textwrap
import warnings
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from typing import IO, Any

import matplotlib
from matplotlib.figure import Figure

from simulator.output.files import FilePath, suffix, whole_file
from simulator.output.terminal import printable

# Each is dark enough for a thin line on white, and all stay apart for colour-blind readers. The
# first three, which most often share an axis, also differ in grey print. There is one more than of
# dashes, so that no pair of a colour and a dash comes twice in thirty curves.
COLOURS = ("#0B5CAD", "#E07000", "#111111", "#1A9E8A", "#7A1F5C", "#8585F0")
LINE_STYLES = ("-", (0, (5, 1.5)), (0, (5, 1.2, 1, 1.2)), (0, (1.2, 1.2)), (0, (9, 2, 1, 2, 1, 2)))
MARKERS = ("o", "s", "^", "D", "v")
FAILED_COLOUR = "#B2182B"
PAGE_INCHES = 8.0

_STYLE: dict[Any, Any] = {
    "axes.axisbelow": True,
    "axes.formatter.useoffset": False,
    "axes.grid": True,
    "axes.prop_cycle": f"cycler(color={list(COLOURS)})".replace("#", ""),
    "axes.spines.right": False,
    "axes.spines.top": False,
    "axes.titlelocation": "left",
    "axes.titlesize": 9,
    "figure.titlesize": 12,
    "font.size": 9,
    "grid.color": "#E2E2E2",
    "grid.linewidth": 0.6,
    "legend.frameon": False,
    "lines.linewidth": 1.2,
    "pdf.fonttype": 42,
    "svg.hashsalt": "graetz",
    "text.parse_math": True,
    "text.usetex": False,
}
_UNDATED = {"svg": {"Date": None}, "pdf": {"CreationDate": None}}


class OwnFigure(Figure):
    """One that we lay out, as against a user's on whose axis we draw."""


@contextmanager
def new_figure(
    height: float, width: float = PAGE_INCHES, *, in_pyplot: bool = False
) -> Iterator[Figure]:
    """Yield an empty figure (sizes in inches). What is drawn inside the block gets our style.

    One that is `in_pyplot` shows in a notebook, or with `pyplot.show`.
    """
    if not in_pyplot:
        with matplotlib.rc_context(_STYLE):
            yield OwnFigure(figsize=(width, height), layout="constrained")
        return
    from matplotlib import pyplot

    # Outside our style, whose end would undo what a notebook's backend sets when it is loaded.
    figure = pyplot.figure(
        figsize=(width, height or 1), layout="constrained", FigureClass=OwnFigure
    )
    try:
        with matplotlib.rc_context(_STYLE):
            yield figure
    except BaseException:
        pyplot.close(figure)
        raise


def line_style(index: int, given: Mapping[str, Any] = {}) -> dict[str, Any]:
    """Keywords of `Axes.plot` for one of several curves on an axis, but for those `given`."""
    style = {
        ("color", "c"): COLOURS[index % len(COLOURS)],
        ("linestyle", "ls", "dashes"): LINE_STYLES[index % len(LINE_STYLES)],
    }
    return {keys[0]: value for keys, value in style.items() if given.keys().isdisjoint(keys)}


def headed(figure: Figure, title: str, footnote: str = "") -> None:
    """Give a figure its title and a footnote, each on up to two lines, for which it grows."""
    inches = figure.get_figwidth()
    capitals = sum(map(str.isupper, title)) / max(len(title), 1)
    title = _wrapped(title, int((10.4 - 2.6 * capitals) * inches))
    footnote = _wrapped(footnote, int(14 * inches))
    figure.set_figheight(figure.get_figheight() + 0.2 * (title + footnote).count("\n"))
    if title:
        figure.suptitle(title, x=0.01, ha="left")
    if footnote:
        figure.supxlabel(footnote, x=0.01, ha="left", size=8.5, color="#555555")


def _wrapped(text: str, letters: int) -> str:
    lines = textwrap.wrap(printable(text), letters, max_lines=2, placeholder="…")
    return "\n".join(label(line, letters) for line in lines)


def label(text: str, most: int = 90) -> str:
    """A user's text as Matplotlib will show it literally, cut to `most` characters."""
    line = printable(text).replace("\n", " ")
    line = line if len(line) <= most else line[: most - 1] + "…"
    # A legend leaves out a label that begins with an underscore.
    return (" " if line.startswith("_") else "") + line.replace("$", r"\$")


def save(figure: Figure, path: FilePath) -> None:
    """Write a figure whole or not at all, in the format of the path's suffix."""
    with whole_file(path, "wb") as file:
        _render(figure, file, suffix(path)[1:])


def svg(figure: Figure) -> bytes:
    """A figure as an SVG document that needs no font."""
    buffer = io.BytesIO()
    _render(figure, buffer, "svg")
    return buffer.getvalue()


def _render(figure: Figure, file: IO[bytes], kind: str) -> None:
    with matplotlib.rc_context(_STYLE), warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph .* missing from")
        figure.savefig(file, format=kind, dpi=160, metadata=_UNDATED.get(kind))
