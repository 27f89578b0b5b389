"""What a probe such as `200*CH1` or `Channel A - Channel B` means among a record's channels."""

import re
from collections.abc import Iterable, Mapping
from typing import Any

import numpy as np

from simulator.errors import InputError, did_you_mean, listed
from simulator.notation.errors import CardError
from simulator.notation.names import name_key
from simulator.notation.operations import (
    Expression,
    Operation,
    applied,
    at_instants,
    leaves,
    lowered,
)
from simulator.notation.parser import MOST_PROBE_CHARACTERS, Chain, Sense, parsed_probe
from simulator.notation.units import unit_of
from simulator.records.channel import Array, Channel
from simulator.records.units import without_unit

_TIME = "time"


def key(name: str) -> str:
    """A name without its case and blanks. COMTRADE has a semicolon for a comma."""
    return name_key(name).replace(";", ",")


def sources(probe: str, channels: Mapping[str, Channel]) -> list[Channel]:
    """The channels that a probe reads."""
    return [leaf for leaf in leaves(_expression(probe, channels)) if isinstance(leaf, Channel)]


def evaluated(probe: str, channels: Mapping[str, Channel]) -> Channel:
    """A probe's samples, at the instants of the channel in it that has the most."""
    expression = _expression(probe, channels)
    used = [leaf for leaf in leaves(expression) if isinstance(leaf, Channel)]
    if not used:
        raise InputError(f"{probe} names no channel; the record has {listed(channels)}")
    times = shared_times(used)

    def leaf(part: Any) -> Array:
        return times if part is _TIME else values_at(part, times)

    def memory(part: Operation, inner: Any) -> Array:
        values = np.broadcast_to(inner, times.shape)
        if part.name == "ddt":
            return np.asarray(np.gradient(values, times))
        areas = np.diff(times) * (values[1:] + values[:-1]) / 2
        return np.append(0.0, np.cumsum(areas))

    unit = unit_of(expression, lambda part: "s" if part is _TIME else part.unit or "?")
    values = np.asarray(at_instants(expression, leaf, memory), float)
    return Channel(probe, unit.strip("?"), times, values)


def shared_times(channels: list[Channel]) -> Array:
    """Within the time (s) that all cover, the instants of the channel that has the most."""
    start = max(channel.times[0] for channel in channels)
    stop = min(channel.times[-1] for channel in channels)
    clocks = {id(channel.times): channel.times for channel in channels}.values()
    if len(clocks) == 1:
        return channels[0].times
    inside: list[Array] = [times[(start <= times) & (times <= stop)] for times in clocks]
    return max(inside, key=len)


def values_at(channel: Channel, times: Array) -> Array:
    if channel.times is times:
        return channel.values
    return np.asarray(np.interp(times, channel.times, channel.values))


def _expression(probe: str, channels: Mapping[str, Channel]) -> Expression:
    """Each name is swapped for a plain word before the parser sees it."""
    names = _names(channels)
    known = {key(name): channel for name, channel in names.items()}
    if key(probe) in known:
        return known[key(probe)]
    words: dict[str, Channel] = {}

    def swap(match: re.Match[str]) -> str:
        name = key(match["quoted"] or match[0])
        if name not in known and name[1:-1] not in known:
            return match[0]
        words[word := f"_channel{len(words)}"] = known.get(name) or known[name[1:-1]]
        return f"({word})" if name not in known else f" {word} "

    def leaf(part: Sense | str) -> Expression:
        if isinstance(part, str):
            return words.get(part, _TIME if part.lower() == _TIME else None)
        nodes = [words.get(name) or known.get(key(f"{part.kind}({name})")) for name in part.names]
        if part.kind == "v" and 0 < len(nodes) <= 2 and all(nodes):
            return applied("-", nodes) if len(nodes) == 2 else nodes[0]
        raise CardError(f"there is nothing named {part.kind}({','.join(part.names)})")

    text = probe[: MOST_PROBE_CHARACTERS + 1]
    text = _pattern(name for name in names if key(name) in key(text)).sub(swap, text)
    try:
        return lowered(parsed_probe(text), leaf)
    except CardError as error:
        cause = str(error).replace(text, probe)
        for word, channel in reversed(words.items()):
            cause = cause.replace(word, channel.name)
        missing = cause.partition("nothing named ")[2]
        hint = did_you_mean(missing or probe, channels) or f"; the record has {listed(channels)}"
        raise InputError(f"probe {probe[:200]}: {cause[:300]}{hint}") from None


def _names(channels: Mapping[str, Channel]) -> dict[str, Channel]:
    """A channel answers to its name without the unit too, where no other one would."""
    shorts: dict[str, list[Channel]] = {}
    for name, channel in channels.items():
        shorts.setdefault(key(without_unit(name)), []).append(channel)
    taken = set(map(key, channels))
    alone = [found[0] for short, found in shorts.items() if len(found) == 1 and short not in taken]
    return {**channels, **{without_unit(channel.name): channel for channel in alone}}


def _pattern(names: Iterable[str]) -> re.Pattern[str]:
    """A name that is itself a sum or the like counts only in quotes or brackets.

    Or else `2*v(a)-v(b)` would be twice the channel `v(a)-v(b)`.
    """
    forms = [r"""(?P<mark>["'])(?P<quoted>.+?)(?P=mark)"""]
    for name in sorted(names, key=len, reverse=True):
        pieces = ("[,;]" if x in ",;" else re.escape(x) for x in re.findall(r"\w+|\S", name))
        form = r"\s*".join(pieces)
        forms.append(rf"\(\s*{form}\s*\)" if _is_formula(name) else rf"(?<![\w.]){form}(?![\w.(])")
    return re.compile("|".join(forms), re.IGNORECASE)


def _is_formula(name: str) -> bool:
    try:
        return isinstance(parsed_probe(name), Chain | float) or name[0] in "+-!"
    except CardError:
        return False
