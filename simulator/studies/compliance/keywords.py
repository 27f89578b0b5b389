"""A limit check as Python callers give it: a mapping with the names of the command's options."""

import math
import os
from collections.abc import Iterable, Mapping
from numbers import Real
from typing import Any

from simulator.errors import InputError, did_you_mean, listed
from simulator.measures.measurement import Request
from simulator.notation.numbers import number
from simulator.results.spectrum import DEFAULT_ORDERS
from simulator.studies.compliance.check import Check
from simulator.studies.compliance.equipment import Equipment, Rated
from simulator.studies.compliance.limits_file import read_limits
from simulator.studies.compliance.site import Given, Values

_PIECES = "notches", "transformer", "capacitor"
_KEYS = ("standard", "limits", "voltage", "current", *Given._fields, "subgroups", *_PIECES, "eddy")

Options = Mapping[str, Any]


def check_from(
    options: Options | None, request: Request, *, highest: int = DEFAULT_ORDERS, judges: bool = True
) -> Check | None:
    """A total in a user's table counts to order `highest`. One that `judges` needs some limit."""
    if not options:
        return None
    if not isinstance(options, Mapping):
        raise InputError('check must be a mapping, such as {"standard": "ieee519", ...}')
    if unknown := [str(key) for key in options if key not in _KEYS]:
        hint = did_you_mean(unknown[0], _KEYS) or f"; it takes {listed(_KEYS, len(_KEYS))}"
        raise InputError(f"check has no key {unknown[0]}{hint}")
    given = {key: value for key, value in options.items() if value is not None}
    if not any(map(given.get, ("standard", "limits", *(() if judges else _PIECES)))):
        raise InputError('check needs a "standard", or the path of a table as "limits"')
    if not any(map(given.get, ("voltage", "current", *_PIECES))):
        raise InputError('say what to check, with voltage="v(a)" or current="i(Xg.a)"')
    if any(factor > 1 for _, factor in _values(given, "pf")):
        raise InputError("check's pf is a ratio, up to 1")
    eddy = _number("eddy", given["eddy"]) if "eddy" in given else None
    return Check(
        request,
        _texts(given, "voltage"),
        _texts(given, "current"),
        tuple(map(str.lower, _texts(given, "standard"))),
        tuple((path, read_limits(path, highest)) for path in _texts(given, "limits")),
        Given(*(_values(given, key) for key in Given._fields)),
        bool(given.get("subgroups")),
        Equipment(
            _texts(given, "notches"), _rated(given, "transformer"), _rated(given, "capacitor"), eddy
        ),
    )


def _texts(options: Options, key: str) -> tuple[str, ...]:
    given = options.get(key, ())
    several = list(given) if isinstance(given, Iterable) and not isinstance(given, str) else [given]
    if not all(isinstance(each, str | os.PathLike) for each in several):
        raise InputError(f"check's {key} must be a text, or a list of texts")
    return tuple(dict.fromkeys(map(os.fspath, several)))


def _rated(options: Options, key: str) -> Rated:
    if isinstance(options.get(key), Mapping):
        return _values(options, key)
    return tuple((name, None) for name in _texts(options, key))


def _values(options: Options, key: str) -> Values:
    given = options.get(key, {})
    by_probe = given if isinstance(given, Mapping) else {"": given}
    values = tuple((str(probe), _number(key, value)) for probe, value in by_probe.items())
    if not all(value > 0 for _, value in values):
        raise InputError(f"check's {key} must be a number above zero, or one for each probe")
    return values


def _number(key: str, value: object) -> float:
    if isinstance(value, str):
        return number(value)
    if not isinstance(value, Real) or not math.isfinite(value):
        raise InputError(f"check's {key} must be a number above zero, or one for each probe")
    return float(value)
