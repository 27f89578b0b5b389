"""The arguments of public functions, read as their callers mean them."""

from collections.abc import Iterable, Mapping, Sequence
from numbers import Integral
from typing import Any

from simulator.errors import InputError, WrongType
from simulator.notation.numbers import literal, number

Value = float | str
"""A number, or a text as a netlist would write it, such as "10m" or "8%"."""

Times = Sequence[Value]
"""From and to (s), as a caller may give them."""


def given(thing: object) -> str:
    """For a message: what came in place of that which was needed."""
    if callable(thing) and hasattr(thing, "__self__"):
        name = getattr(thing, "__name__", "it")
        return f"the method {name}; call it, as in {name}()"
    if thing is None or isinstance(thing, str | int | float | tuple):
        return f"{thing!r:.60}"
    kind = type(thing).__name__.replace("ndarray", "array")
    return f"{'an' if kind[0] in 'AEIOaeio' else 'a'} {kind}"


def as_number(value: Any, name: str) -> float:
    """`name` is that of the argument."""
    try:
        return float(number(value) if isinstance(value, str) else value)
    except (TypeError, ValueError, OverflowError):
        raise WrongType(f'{name} is a number, such as 0.01 or "10m", not {given(value)}') from None
    except InputError as error:
        raise InputError(f"{name}: {error}") from None


def number_or_none(value: Value | None, name: str) -> float | None:
    return None if value is None else as_number(value, name)


def as_count(value: Any, name: str) -> int:
    found = literal(value.strip()) if isinstance(value, str) else None
    if found is not None and found.is_integer():
        return int(found)
    if not isinstance(value, Integral):
        raise WrongType(f"{name} is an integer, such as 5, not {given(value)}")
    return int(value)


def as_list(values: Any) -> list[Any]:
    """A single thing counts as a list of one, and None as an empty list."""
    if isinstance(values, str | bytes):
        return [values]
    try:
        return [] if values is None else list(iter(values))
    except TypeError:
        return [values]


def as_texts(values: str | Iterable[str], name: str, example: str) -> tuple[str, ...]:
    texts = tuple(as_list(values))
    for text in texts:
        if not isinstance(text, str):
            raise WrongType(f'{name} takes texts, such as "{example}", not {given(text)}')
    return texts


def as_params(params: Mapping[str, Value] | None) -> dict[str, Any]:
    """Values for `.param` cards. Texts stay, since their spelling counts."""
    if params is not None and not hasattr(params, "items"):
        raise WrongType(f'params is a mapping, such as {{"load": 25}}, not {given(params)}')
    return {} if params is None else dict(params.items())


def as_range(ends: Any, name: str) -> tuple[float, float]:
    """Of a parameter: (low, high), or "LOW:HIGH"."""
    pair = ends.split(":") if isinstance(ends, str) else as_list(ends)
    if len(pair) != 2:
        raise InputError(f"the range of {name} needs two numbers, LOW < HIGH, such as (10, 50)")
    low, high = (as_number(end, f"an end of the range of {name}") for end in pair)
    return low, high


def check_callback(progress: object) -> None:
    if progress is not None and not callable(progress):
        raise WrongType(f"progress is a function, such as print, not {given(progress)}")
