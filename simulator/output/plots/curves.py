"""Waveforms as they are shown: their names, their direction, and which of them share an axis."""

import cmath
import math
import re
from collections.abc import Callable, Collection, Iterable, Mapping, Sequence
from itertools import combinations
from typing import Any, NamedTuple

from matplotlib.axes import Axes

from simulator.errors import InputError, did_you_mean, listed
from simulator.notation.names import name_key
from simulator.output.plots.scales import in_degrees, shortened, time_axis, value_axis
from simulator.output.plots.style import label, line_style
from simulator.output.plots.supply import Angle, is_secondary_current, is_supply_current
from simulator.records.channel import Channel
from simulator.results.run import Run
from simulator.results.spectrum import Spectrum
from simulator.results.waveform import Waveform
from simulator.results.window import Window

Overlay = bool | Sequence[str] | Sequence[Sequence[str]]
"""True for an axis for each unit; or the probes that share one; or several such groups."""

_MOST_EQUALS = 4
_QUANTITIES = {"V": "voltage", "A": "current", "W": "power"}
_PHASE_LETTERS = ("abc", "uvw", "rst", "xyz")
_SKEW_DEGREES, _MOST_SIZE_RATIO = 15.0, 1.5


class Curve(NamedTuple):
    """A waveform under a `name`. It is drawn times `sign`, which is −1 for a supply's current."""

    wave: Waveform | Channel
    name: str
    sign: float = 1.0

    @property
    def unit(self) -> str:
        return self.wave.unit


def curve_of(
    wave: Waveform | Channel, window: Window | None, name: str = "", run: Run | None = None
) -> Curve:
    """A supply's current as it is delivered; given the `run`, a transformer's too."""
    if is_supply_current(wave, window) or (run and is_secondary_current(run, wave.name, window)):
        return Curve(wave, f"{name or '−' + wave.name.strip()}, delivered", -1.0)
    return Curve(wave, name or wave.name)


def draw_curves(
    ax: Axes, curves: Sequence[Curve], window: Window | None, angle: Angle | None, **line: Any
) -> list[Any]:
    """Several on one axis, where a second unit gets a scale on the right. Return their lines."""
    units = list(dict.fromkeys(curve.unit for curve in curves))
    if len(units) > 2:
        raise InputError(
            f"an axis holds two units at most, and {listed([c.name for c in curves])} have "
            f"{len(units)}; draw them apart"
        )
    sides: list[Any] = [ax, ax.twinx()] if len(units) == 2 else [ax]
    lines = []
    ends = []
    for k, curve in enumerate(curves, len(ax.lines)):
        times, values = curve.wave.trace(window)
        side = units.index(curve.unit)
        style = (
            line_style(k, line)
            | (_weight(curve is curves[0]) if len(curves) > _MOST_EQUALS and not line else {})
            | {"label": label(shortened(curve.name, 48)) + " (right)" * side}
            | line
        )
        lines += sides[side].plot(in_degrees(times, angle), curve.sign * values, **style)
        ends += [times[0], times[-1]]
    if len(sides) == 2:
        sides[1].grid(False)
        sides[1].spines["right"].set_visible(True)
        _align_zeros(sides)
    for side_axis, unit in zip(sides, units, strict=True):
        value_axis(side_axis, _QUANTITIES.get(unit, ""), unit)
    time_axis(ax, (min(ends), max(ends)), angle)
    return lines


def _weight(is_first: bool) -> dict[str, Any]:
    """Of many curves the first stands out, as a DC voltage does over the line voltages."""
    return {"linewidth": 2.6, "zorder": 3} if is_first else {"linewidth": 0.7, "alpha": 0.7}


def _align_zeros(sides: Sequence[Axes]) -> None:
    """Give both scales one zero line, and leave the second curve a little the smaller."""
    reaches = [max(map(abs, side.get_ylim())) for side in sides]
    shares = [y / reach for s, reach in zip(sides, reaches, strict=True) for y in s.get_ylim()]
    for side, reach, room in zip(sides, reaches, (1.05, 1.35), strict=True):
        side.set_ylim(min(*shares, 0) * reach * room, max(*shares, 0) * reach * room)


def legend_above(ax: Axes, handles: Sequence[Any], texts: Sequence[str], columns: int = 1) -> None:
    """Clear of the curves, where a title would be."""
    ax.legend(
        handles,
        texts,
        loc="lower left",
        bbox_to_anchor=(0, 1),
        ncols=columns,
        frameon=False,
        borderaxespad=0.2,
        borderpad=0,
        labelspacing=0.25,
        handletextpad=0.5,
    )


def name_lines(ax: Axes, added: Sequence[Any]) -> None:
    """A legend of the labelled lines on an axis, and of those `added` to its right scale."""
    lines = [
        x for x in dict.fromkeys([*ax.lines, *added]) if not str(x.get_label()).startswith("_")
    ]
    texts = [str(line.get_label()) for line in lines]
    legend_above(ax, lines, texts, _columns_for(ax, texts))


def _columns_for(ax: Axes, texts: Sequence[str]) -> int:
    """How many of a legend's entries fit side by side over an axis."""
    letters = ax.bbox.width / ax.figure.dpi * 12
    return max(1, int(letters // (max(map(len, texts)) + 7)))


def shared_axes(
    spectra: Mapping[str, Spectrum], overlay: Overlay = False, *, three_phase: bool = True
) -> list[list[str]]:
    """The probes of each axis: as `overlay` asks, and else the phases of one quantity together.

    Names alone tell of phases only if the circuit is `three_phase`.
    """
    if overlay is True:
        units = dict.fromkeys(spectrum.unit for spectrum in spectra.values())
        return [[probe for probe, s in spectra.items() if s.unit == unit] for unit in units]
    groups = named_probes(overlay, spectra)
    taken = {probe for group in groups for probe in group}

    def by_phasors(trio: Sequence[str]) -> bool:
        return _are_120_degrees_apart([spectra[probe] for probe in trio])

    tests: list[Callable[[Sequence[str]], bool]] = [_are_named_as_phases] if three_phase else []
    for test in (*tests, by_phasors):
        for trio in combinations([probe for probe in spectra if probe not in taken], 3):
            if taken.isdisjoint(trio) and len({spectra[p].unit for p in trio}) == 1 and test(trio):
                groups.append(list(trio))
                taken.update(trio)
    groups += [[probe] for probe in spectra if probe not in taken]
    places = {probe: k for k, probe in enumerate(spectra)}
    return sorted(groups, key=lambda group: min(places[probe] for probe in group))


def named_probes(overlay: Overlay, probes: Collection[str]) -> list[list[str]]:
    """The groups that `overlay` names, spelled as the `probes` are."""
    groups = _named_groups(overlay)
    return [list(dict.fromkeys(_find(name, probes) for name in group)) for group in groups]


def _named_groups(overlay: Any) -> list[list[str]]:
    if isinstance(overlay, bool) or overlay is None:
        return []
    items = list(overlay) if isinstance(overlay, list | tuple) else [overlay]
    groups = [items] if all(isinstance(item, str) for item in items) else items
    if not all(isinstance(g, list | tuple) and all(isinstance(p, str) for p in g) for g in groups):
        raise InputError('overlay is True, or the probes that share an axis, as ["v(a)", "v(p,n)"]')
    return [list(group) for group in groups if group]


def with_overlaid(probes: Iterable[str], overlay: Overlay) -> list[str]:
    """The probes, and behind them those that only `overlay` names."""
    every = {probe: name_key(probe) for probe in probes}
    for probe in (probe for group in _named_groups(overlay) for probe in group):
        if name_key(probe) not in every.values():
            every[probe] = name_key(probe)
    return list(every)


def _find(name: str, probes: Iterable[str]) -> str:
    known = {name_key(probe): probe for probe in probes}
    if name_key(name) not in known:
        hint = did_you_mean(name, known.values()) or f"; there are {listed(list(known.values()))}"
        raise InputError(f"there is no probe {name} to overlay{hint}")
    return known[name_key(name)]


def _are_named_as_phases(probes: Sequence[str]) -> bool:
    """Whether the names differ only in a phase's letter, as v(a,b), v(b,c) and v(c,a) do."""
    names = [name_key(probe) for probe in probes]
    if len(set(map(len, names))) > 1 or not all(re.match("-?[uvi].", name) for name in names):
        return False
    if all(re.fullmatch(r"[uvi][-_]?l[123](-?n)?", name) for name in names):
        return len({name[0] for name in names}) == 1
    changes = [set(letters) for letters in zip(*names, strict=True) if len(set(letters)) > 1]
    return any(changes and all(c == set(phases) for c in changes) for phases in _PHASE_LETTERS)


def _are_120_degrees_apart(spectra: Sequence[Spectrum]) -> bool:
    if any(spectrum.thd is None for spectrum in spectra):
        return False
    ratios = [one.phasors[0] / other.phasors[0] for one, other in combinations(spectra, 2)]
    return all(
        1 / _MOST_SIZE_RATIO < abs(ratio) < _MOST_SIZE_RATIO
        and abs(abs(math.degrees(cmath.phase(ratio))) - 120) < _SKEW_DEGREES
        for ratio in ratios
    )
