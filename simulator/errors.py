"""The one family of exceptions, and the helpers that word their messages."""

from collections.abc import Iterable, Mapping
from typing import TYPE_CHECKING, ClassVar


class GraetzError(Exception):
    """Base of every error that Graetz raises on purpose. Its text is meant for the user.

    Attributes
    ----------
    args : tuple of str
        The message, which `str(error)` also gives.
    """


class InputError(GraetzError):
    """The netlist or the call is wrong. The text has one line for each error.

    Attributes
    ----------
    args : tuple of str
        The message, which `str(error)` also gives.
    """


class SolveError(GraetzError):
    """The circuit has no solution, or no steady state was found.

    Attributes
    ----------
    time : float or None
        When the simulation failed (s), if that is known.
    elements : tuple of str
        Names of the elements that cause it; empty if they are not known.
    """

    def __init__(
        self, message: str, time: float | None = None, elements: tuple[str, ...] = ()
    ) -> None:
        super().__init__(message)
        self.time = time
        self.elements = elements


class WrongType(InputError, TypeError):
    """For where Python and NumPy expect a TypeError, as from `len` or `float`."""


class WrongKey(InputError, KeyError):
    """For where a dict must raise a KeyError."""

    def __str__(self) -> str:
        return str(self.args[0])  # without the quotes that a KeyError adds


class Advising:
    """Says what to write in place of an attribute that is not there.

    `_advice` has that for the likely guesses. Each key is several names, with spaces between.
    """

    _advice: ClassVar[Mapping[str, str]] = {}

    def _advise(self, name: str) -> str:
        return advice_on(name, self._advice, [x for x in dir(self) if not x.startswith("_")])

    if not TYPE_CHECKING:  # or every name would pass the type check

        def __getattr__(self, name):
            if name.startswith("_") or hasattr(type(self), name):  # a property's own error shows
                return object.__getattribute__(self, name)
            missing = f"{type(self).__name__} has no attribute {name!r}{self._advise(name)}"
            raise AttributeError(missing, name=None)  # without a name, Python adds no guess


class Unindexed(Advising):
    """A result that is neither a dict nor a list. `_instead` says what to write."""

    _instead: ClassVar[str] = ""

    if not TYPE_CHECKING:
        __iter__ = None

        def __getitem__(self, key):
            is_attribute = isinstance(key, str) and hasattr(self, key)
            advice = f"; write .{key}" if is_attribute else self._instead and f"; {self._instead}"
            raise WrongType(f"a {type(self).__name__} has no index{advice or self._advise('')}")


def advice_on(name: str, advice: Mapping[str, str], known: list[str]) -> str:
    """The end of a message on a missing name: its advice, else the nearest name, else all."""
    for guesses, text in advice.items():
        if name.lower() in guesses.split():
            return f"; {text}"
    return did_you_mean(name, known) or f"; it has {listed(known, 60)}"


def did_you_mean(name: str, known: Iterable[str]) -> str:
    """Return "; did you mean X?" for the known name nearest to a misspelt one, or ""."""
    import difflib
    import itertools

    spellings = {word.lower(): word for word in itertools.islice(known, 5000)}
    nearest = difflib.get_close_matches(name.lower()[:100], spellings, n=2)
    nearest.sort(key=lambda word: word[:1] != name[:1].lower())  # slips are rare in a first letter
    return f"; did you mean {spellings[nearest[0]]}?" if nearest else ""


def listed(names: Iterable[str], most: int = 8) -> str:
    """Join names as "A, B and C", counting those beyond `most`."""
    words = list(names)
    if len(words) > most:
        words[most:] = [f"{len(words) - most} more"]
    return " and ".join(filter(None, [", ".join(words[:-1]), *words[-1:]]))
