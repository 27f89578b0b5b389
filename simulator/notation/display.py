"""How results show as tables, frames and plots, without knowing anything of `output`.

A result inherits `Shown`, and names its view: a module of `output/views`.
"""

from collections.abc import Callable, Iterable
from typing import TYPE_CHECKING, Any, ClassVar, Protocol, TypeVar

from simulator.errors import Advising, WrongKey, did_you_mean, listed
from simulator.notation.names import name_key

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from pandas import DataFrame

_Value = TypeVar("_Value")
_FEW_NAMES = 8


class Presenter(Protocol):
    """What `output/notebook.py` does for a result."""

    def html(self, result: "Shown") -> str: ...
    def text(self, result: "Shown") -> str: ...
    def frame(self, result: "Shown", **options: Any) -> "DataFrame": ...
    def plot(self, result: "Shown", ax: "Axes | None", **options: Any) -> "Axes": ...


def _unset() -> Presenter:
    raise NotImplementedError


presenter: Callable[[], Presenter] = _unset
"""The package's `__init__` sets it."""


class Shown(Advising):
    """A result that is a table in a notebook and under `print`, and goes to pandas."""

    _view: ClassVar[str]

    def _repr_html_(self) -> str:
        return presenter().html(self)

    def __str__(self) -> str:
        return presenter().text(self)

    def to_pandas(self) -> "DataFrame":
        """The numbers as a table of pandas.

        Returns
        -------
        pandas.DataFrame
            In SI units, with NaN where there is no value. `attrs["units"]` has the columns' units.

        Raises
        ------
        GraetzError
            If pandas is not installed.
        """
        return presenter().frame(self)


class Drawn(Shown):
    """A result that has a plot too."""

    def plot(self, ax: Any = None, **options: Any) -> Any:
        """Draw it, as its command's --plot does.

        Parameters
        ----------
        ax : matplotlib.axes.Axes or sequence of them, optional
            Where to draw: one axis, or one for each row of the figure. By default pyplot's current
            axis, or a new figure of pyplot's where there are several rows.
        **options
            For a summary, a solution or an analysis: `degrees` and `overlay`, as for `Run.plot`.

        Returns
        -------
        matplotlib.axes.Axes or ndarray of them
            The axis that was drawn on, or that of each row.
        """
        return presenter().plot(self, ax, **options)


class Named(dict[str, _Value]):
    """A dict whose names may be typed as in a netlist: in any letter case, and with any blanks."""

    def __missing__(self, key: object) -> _Value:
        if (name := self._name(key)) is None:
            raise WrongKey(f"there is no {key!r:.200} here{self._hint(str(key))}")
        return self[name]

    def __contains__(self, key: object) -> bool:
        return super().__contains__(key) or self._name(key) is not None

    def get(self, key: str, default: Any = None, /) -> Any:
        """As for a dict, by a name in any letter case."""
        return self[key] if key in self else default  # noqa: SIM401

    def _name(self, key: object) -> str | None:
        """The one that a key stands for."""
        wanted = name_key(str(key))
        found = [name for name in self if wanted in map(name_key, self._spellings(name))]
        return found[0] if len(found) == 1 else None

    def _spellings(self, name: str) -> Iterable[str]:
        return (name,)

    def _hint(self, key: str) -> str:
        names = listed(map(repr, self), 20)
        nearest = did_you_mean(key, self) if len(self) > _FEW_NAMES else ""
        return nearest or (f"; the names are {names}" if self else "; it is empty")


class Tabled(Shown, Named[_Value]):
    """A dict of results, which shows as their table."""

    def __repr__(self) -> str:
        return str(self) if self else "{}"

    def _advise(self, name: str) -> str:
        for key, item in self.items():
            if hasattr(item, name):
                return f"; it is a dict, so name the entry first, as in [{key!r}].{name}"
        return f"; it is a dict, which also has to_pandas(){self._hint(name)}"
