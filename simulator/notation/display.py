"""How results show as tables, frames and plots, without knowing anything of `output`.

A result inherits `Shown`, and names its view: a module of `output/views`.
"""

from collections.abc import Callable, Iterable
from typing import TYPE_CHECKING, Any, ClassVar, NoReturn, Protocol, TypeVar

from simulator.errors import Advising, WrongKey, WrongType, did_you_mean, listed

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from pandas import DataFrame

_Value = TypeVar("_Value")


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

    def plot(self, ax: "Axes | None" = None) -> "Axes":
        """Draw it.

        Parameters
        ----------
        ax : matplotlib.axes.Axes, optional
            Where to draw. By default pyplot's current axis.

        Returns
        -------
        matplotlib.axes.Axes
            The axis that was drawn on.
        """
        return presenter().plot(self, ax)


class NoSequence:
    """A result that looks like a list, and is none. `_instead` says what to write."""

    _instead: ClassVar[str]

    def __iter__(self) -> NoReturn:
        raise WrongType(f"a {type(self).__name__} is not a list; {self._instead}")

    def __len__(self) -> NoReturn:
        raise WrongType(f"a {type(self).__name__} has no length; {self._instead}")

    def __bool__(self) -> bool:
        return True


class Named(dict[str, _Value]):
    """A dict whose names may be typed as in a netlist: in any letter case, and with any blanks."""

    def __missing__(self, key: object) -> _Value:
        wanted = _folded(key)
        found = [name for name in self if wanted in map(_folded, self._spellings(name))]
        if len(found) != 1:
            raise WrongKey(f"there is no {key!r:.200} here{self._hint(str(key))}")
        return self[found[0]]

    def _spellings(self, name: str) -> Iterable[str]:
        return (name,)

    def _hint(self, key: str) -> str:
        names = listed(map(repr, self), 20)
        return did_you_mean(key, self) or (f"; the names are {names}" if self else "; it is empty")


class Tabled(Shown, Named[_Value]):
    """A dict of results, which shows as their table."""

    def __repr__(self) -> str:
        return str(self) if self else "{}"


def _folded(name: object) -> str:
    return "".join(str(name).lower().split())
