"""One measured quantity, and what a reader finds in one file."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import ClassVar, NamedTuple, NoReturn

import numpy as np
from numpy.typing import NDArray

from simulator.errors import Unindexed, WrongType
from simulator.notation import display

Array = NDArray[np.float64]


@dataclass(frozen=True, eq=False, repr=False)
class Channel(display.Drawn, Unindexed):
    """The samples of one channel of a record, or of an expression of its channels.

    Attributes
    ----------
    name : str
        As in the file, or the probe as it was typed.
    unit : str
        Such as "V" or "A", with no prefix; empty where the file does not say.
    times : ndarray
        The instants (s). They never decrease, and may be negative.
    values : ndarray
        The samples, in `unit`; NaN where the file marks one as missing.
    """

    name: str
    unit: str
    times: Array
    values: Array

    _view = "channel"
    _instead = "its arrays are channel.times and channel.values"
    _advice: ClassVar[Mapping[str, str]] = {
        "mean rms min max ripple thd spectrum fft": (
            'graetz.analyze(record, "CH1")["CH1"] has its levels and harmonics'
        ),
    }

    def _in_a_probe(self, *others: object, **options: object) -> NoReturn:
        raise WrongType(
            f'write arithmetic in the probe, as in record["10*{self.name}"]; or take the array '
            "channel.values"
        )

    __add__ = __radd__ = __sub__ = __rsub__ = __mul__ = __rmul__ = _in_a_probe
    __truediv__ = __neg__ = __abs__ = __array__ = __float__ = _in_a_probe

    def __str__(self) -> str:
        return repr(self)

    def __repr__(self) -> str:
        return f"<Channel {self.name}: {len(self.times):,} samples>"

    def trace(
        self, window: tuple[float, float] | None = None, points: int = 4000
    ) -> tuple[Array, Array]:
        """Times and values to draw. Of many samples, the lowest and highest of each stretch.

        Parameters
        ----------
        window : (float, float), optional
            From and to (s). By default all of the channel.
        points : int, default 4000
            About how many stretches to make.

        Returns
        -------
        times : ndarray
            Times (s), in order.
        values : ndarray
            The samples there, in `unit`.
        """
        part = around(self.times, window) if window else slice(None)
        times, values = self.times[part], self.values[part]
        size = len(times) // points
        if size < 3:
            return times, values
        rows = values[: len(values) // size * size].reshape(-1, size)
        starts = size * np.arange(len(rows))
        rest = np.arange(rows.size - 1, len(values))
        kept = np.unique(np.r_[0, starts + rows.argmin(axis=1), starts + rows.argmax(axis=1), rest])
        return times[kept], values[kept]


class Contents(NamedTuple):
    """`notes` are warnings, each with its file. `f0` (Hz) is the rated one, if the file has it."""

    channels: list[Channel]
    notes: list[str]
    f0: float | None = None


def around(times: Array, window: tuple[float, float]) -> slice:
    """The samples in a window (s), and the next one beyond each end that falls between two."""
    first = int(np.searchsorted(times, window[0], "right")) - 1
    last = int(np.searchsorted(times, window[1], "left"))
    return slice(max(min(first, len(times) - 2), 0), max(last + 1, 2))
