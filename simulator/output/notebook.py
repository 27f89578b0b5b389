"""Shows a result in a notebook or a terminal, and hands it to pandas and to Matplotlib.

Each kind of result has a module in `views`, which its `_view` names.
"""

import importlib
import inspect
from typing import TYPE_CHECKING, Any, Protocol, cast

from simulator.errors import WrongType, listed
from simulator.notation.arguments import as_list, given
from simulator.notation.display import Shown
from simulator.output.tables.table import Table
from simulator.output.templates import render
from simulator.output.terminal import printable

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from pandas import DataFrame

_MOST_WARNINGS = 20


class View(Protocol):
    """A module of `views`. It needs `plot` only if its result has that method."""

    def parts(self, result: Any) -> list[Table | str]:
        """Its tables and lines, without its warnings."""

    def frame(self, result: Any, **options: Any) -> "DataFrame": ...
    def plot(self, result: Any, ax: "Axes | None", **options: Any) -> "Axes": ...


def html(result: Shown) -> str:
    return render("notebook.html", parts=[*_parts(result), *_warnings(result)])


def text(result: Shown) -> str:
    return "\n\n".join(filter(None, [tables(result), printable("\n".join(_warnings(result)))]))


def tables(result: Shown) -> str:
    """The text without the warnings, which a command prints on stderr."""
    parts = _parts(result)
    return "\n\n".join(printable(p) if isinstance(p, str) else p.text() for p in parts)


def frame(result: Shown, **options: Any) -> "DataFrame":
    return _view(result).frame(result, **options)


def plot(result: Shown, ax: "Axes | None", **options: Any) -> "Axes":
    if not all(hasattr(axis, "get_xlim") for axis in as_list(getattr(ax, "flat", ax))):
        raise WrongType(f"ax is an axis of Matplotlib, as from pyplot.gca(), not {given(ax)}")
    draw = _view(result).plot
    try:
        inspect.signature(draw).bind(result, ax, **options)
    except TypeError:
        raise WrongType(
            f"this plot takes no {listed(options)}; change the axes that it returns"
        ) from None
    return draw(result, ax, **options)


def _view(result: Shown) -> View:
    return cast(View, importlib.import_module(f"simulator.output.views.{result._view}"))


def _parts(result: Shown) -> list[Table | str]:
    return [part for part in _view(result).parts(result) if part != ""]


def _warnings(result: Shown) -> list[str]:
    warnings = getattr(result, "warnings", ())
    lines = [f"Warning: {warning}" for warning in warnings[:_MOST_WARNINGS]]
    more = len(warnings) - len(lines)
    return [*lines, f"There are {more:,} more in .warnings."] if more else lines
