"""A measured record: the channels of one or several files."""

import itertools
import os
from collections import Counter
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING, Any, ClassVar, TypeVar, cast

import numpy as np

from simulator.errors import InputError, Unindexed, WrongType, listed
from simulator.notation import display
from simulator.notation.arguments import Times, as_list, given
from simulator.notation.decoding import printable
from simulator.notation.errors import CardError
from simulator.records import probes
from simulator.records.channel import Array, Channel, Contents
from simulator.records.clock import evened
from simulator.records.files import FilePath, comtrade_pair, decoded, read_bytes, suffix
from simulator.records.spice_raw import is_raw, read_raw
from simulator.records.text import read_text
from simulator.records.units import without_unit

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from pandas import DataFrame

_Value = TypeVar("_Value")


class ByChannel(display.Named[_Value]):
    """As in a probe, the channel `I (A)` answers to `I` too."""

    def _spellings(self, name: str) -> Iterable[str]:
        return name, without_unit(name)


@dataclass(frozen=True, eq=False, repr=False)
class Record(display.Shown, Unindexed):
    """Measured samples. `record["200*CH1"]` is a channel, or an expression of channels.

    `read_record` makes it.

    Attributes
    ----------
    title : str
        The names of the files.
    files : tuple of str
        The paths of all files that were read.
    channels : mapping of str to Channel
        By name, in the order of the files and their columns.
    rated_f0 : float or None
        The rated frequency (Hz), which only COMTRADE files give.
    warnings : tuple of str
        All that was guessed or left out. Read them: nothing is printed.
    """

    title: str
    files: tuple[str, ...]
    channels: Mapping[str, Channel]
    rated_f0: float | None
    warnings: tuple[str, ...]

    _view = "record"
    _instead = 'take a channel, as in record["CH1"], or all with record.channels'
    _advice: ClassVar[Mapping[str, str]] = {
        "t time times values data": 'each channel has its own, as in record["CH1"].times',
        "keys columns names signals": "the channels are in the dict record.channels",
        "mean rms thd spectrum fft analyze": "graetz.analyze(record) has the levels and harmonics",
    }

    def __str__(self) -> str:
        return repr(self)

    def __repr__(self) -> str:
        return f"<Record {self.title!r}: {listed(self.channels)}>"

    def __getitem__(self, probe: str) -> Channel:
        """The samples of a channel, or of an expression of channels.

        Parameters
        ----------
        probe : str
            Such as `CH1` or `200*(Channel A - Channel B)`, in any letter case. It may hold `time`
            (s), and the operators and functions of a run's probes.

        Returns
        -------
        Channel
            Its `times` (s) and `values`. Where channels have different instants, the others are
            interpolated to those of the one with the most.

        Raises
        ------
        InputError
            If the probe cannot be read, or names something that the record lacks.
        """
        if not isinstance(probe, str):
            names = listed(map(repr, self.channels))
            raise WrongType(f"a channel goes by its name, not by {given(probe)}; there are {names}")
        return probes.evaluated(probe, self.channels)

    def to_pandas(self, probes: str | Iterable[str] = ()) -> "DataFrame":
        """The samples as a table of pandas.

        Parameters
        ----------
        probes : str or iterable of str, optional
            Channels, or expressions of them. By default all channels.

        Returns
        -------
        pandas.DataFrame
            A column for each, against the index `time` (s). Where their instants differ, the others
            are interpolated to those of the one with the most. `attrs["units"]` has the units.
        """
        return display.presenter().frame(self, probes=probes)

    def plot(
        self,
        probes: str | Iterable[str] = (),
        ax: "Axes | None" = None,
        *,
        window: Times | None = None,
    ) -> "Axes":
        """Draw channels against time.

        Parameters
        ----------
        probes : str or iterable of str, optional
            Channels, or expressions of them. By default those with the unit of the first channel.
        ax : matplotlib.axes.Axes, optional
            Where to draw. By default pyplot's current axis.
        window : (float, float), optional
            From and to (s). By default all of the record.

        Returns
        -------
        matplotlib.axes.Axes
            The axis that was drawn on.
        """
        if ax is None and hasattr(probes, "get_xlim"):  # record.plot(ax), as on the other results
            probes, ax = (), cast("Axes", probes)
        return display.presenter().plot(self, ax, probes=probes, window=window)

    @property
    def span(self) -> tuple[float, float]:
        """From and to (s): the time that all channels cover."""
        clocks = [channel.times for channel in self.channels.values()]
        return float(max(t[0] for t in clocks)), float(min(t[-1] for t in clocks))


Source = Record | FilePath | Iterable[FilePath]


def read_record(paths: FilePath | Iterable[FilePath]) -> Record:
    """Read what an oscilloscope, an analyser or a simulator has saved.

    Parameters
    ----------
    paths : path-like, or iterable of path-like
        Tables as text, COMTRADE (.cfg or .cff), SPICE raw files, or NumPy's .npz. Several files
        make one record, and must count time from the same instant.

    Returns
    -------
    Record
        Its values have no prefix: millivolts become volts. Where files name a channel alike,
        each gets its file's name before it, as in `first.CH1`.

    Raises
    ------
    InputError
        If a file cannot be read, is damaged or is past a limit, or the files share no time.

    Examples
    --------
    >>> import graetz, pathlib
    >>> _ = pathlib.Path("ramp.csv").write_text("Time (ms),CH1 (mV)\\n0,0\\n10,500\\n")
    >>> volts = graetz.read_record("ramp.csv")["200*CH1"]
    >>> volts.times.tolist(), volts.values.tolist(), volts.unit
    ([0.0, 0.01], [0.0, 100.0], 'V')
    """
    files: list[Any] = (
        [paths] if hasattr(paths, "columns") else as_list(paths)
    )  # a frame lists its headings
    if not all(isinstance(path, str | bytes | os.PathLike) for path in files):
        hint = "; for a simulation, use measure()" * (
            hasattr(paths, "title") or hasattr(paths, "circuit")
        )
        raise WrongType(
            f'a record is read from files, such as "scope.csv", not from {given(paths)}{hint}'
        )
    groups: dict[str, tuple[str, ...]] = {}
    for path in map(os.fsdecode, files):
        group = comtrade_pair(path) or (path,)
        groups.setdefault(os.path.abspath(group[0]), group)
    if not groups:
        raise InputError("a record needs at least one file")
    found = {printable(group[0]): _mended(group) for group in groups.values()}
    channels = _named(found)
    notes = [note for contents in found.values() for note in contents.notes]
    record = Record(
        ", ".join(map(os.path.basename, found)),
        tuple(itertools.chain(*groups.values())),
        channels,
        next((contents.f0 for contents in found.values() if contents.f0), None),
        (*notes, *_unlike_clocks(found)),
    )
    start, stop = record.span
    if not start < stop:
        raise InputError(f"{record.title}: the channels have no time in common")
    return record


def as_record(source: Source) -> Record:
    return source if isinstance(source, Record) else read_record(source)


def _contents(paths: tuple[str, ...]) -> Contents:
    data, file = read_bytes(paths[0]), printable(paths[0])
    if len(paths) > 1 or suffix(file) == ".cff":
        from simulator.records.comtrade_file import Part, parts_of, read_comtrade

        if len(paths) == 1:
            return read_comtrade(*parts_of(data, file))
        return read_comtrade(Part(data, file), Part(read_bytes(paths[1]), printable(paths[1])))
    if suffix(file) == ".npz":
        from simulator.records.archive import read_archive

        return read_archive(data, file)
    if is_raw(data):
        return read_raw(data, file)
    text = decoded(data, file)
    del data
    return read_text(text, file)


def _mended(paths: tuple[str, ...]) -> Contents:
    """A file's contents, with their times checked, and made even if they were only rounded."""
    contents, file = _contents(paths), printable(paths[0])
    if not contents.channels or len(contents.channels[0].times) < 2:
        raise CardError(f"{file}: a record needs a channel with at least two samples")
    clocks: dict[int, Array] = {}
    notes = []
    for times in {id(channel.times): channel.times for channel in contents.channels}.values():
        is_wrong = ~(abs(times) < 1e30) | np.r_[False, times[1:] < times[:-1]]
        if is_wrong.any():
            k = int(is_wrong.argmax())
            raise CardError(
                f"{file}: the time of sample {k + 1:,}, {times[k]:g} s, is out of order"
            )
        even = clocks[id(times)] = evened(times)
        if even is not times and (times[1:] == times[:-1]).any():
            notes.append(
                f"{file}: the times have too few digits to tell the samples apart, as when a "
                f"spreadsheet has rounded them; they are taken as {even[1] - even[0]:.5g} s apart"
            )
        elif np.count_nonzero(times[2:] == times[:-2]) > len(times) / 10:
            notes.append(f"{file}: many samples have the same time; save times with more digits")
    channels = [replace(channel, times=clocks[id(channel.times)]) for channel in contents.channels]
    return Contents(channels, [*contents.notes, *dict.fromkeys(notes)], contents.f0)


def _named(found: Mapping[str, Contents]) -> dict[str, Channel]:
    """Each channel under a name of its own. Equal clocks become one array."""
    files = Counter(
        name for part in found.values() for name in {probes.key(c.name) for c in part.channels}
    )
    first = next(iter(found.values())).channels[0].times
    channels: dict[str, Channel] = ByChannel()
    taken = set()
    for file, contents in found.items():
        stem = os.path.splitext(os.path.basename(file))[0]
        for channel in contents.channels:
            base = f"{stem}.{channel.name}" if files[probes.key(channel.name)] > 1 else channel.name
            names = itertools.chain([base], (f"{base}_{k}" for k in itertools.count(2)))
            name = next(name for name in names if probes.key(name) not in taken)
            taken.add(probes.key(name))
            is_same = channel.times is first or np.array_equal(channel.times, first)
            channels[name] = replace(channel, name=name, times=first if is_same else channel.times)
    return channels


def _unlike_clocks(found: Mapping[str, Contents]) -> list[str]:
    (first, mine), *others = ((file, part.channels[0].times) for file, part in found.items())
    slack = (mine[-1] - mine[0]) / len(mine)
    return [
        f"{file} has other instants than {first}; both are taken to count time from the same zero"
        for file, times in others
        if len(times) != len(mine) or abs(times - mine).max() > slack
    ]
