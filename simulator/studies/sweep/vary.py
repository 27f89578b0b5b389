"""What a call asks to vary, as the points of a study."""

from collections.abc import Iterable, Mapping
from typing import Any

from simulator.circuit.circuit import Circuit
from simulator.errors import InputError, WrongType
from simulator.notation.arguments import (
    Value,
    as_count,
    as_list,
    as_number,
    as_params,
    as_range,
    given,
)
from simulator.studies.sweep.points import Normal, Points, Uniform, Values, parse_variation
from simulator.studies.sweep.rows import check_names

Vary = Mapping[str, Iterable[Value] | Value | Uniform | Normal]
"""For each parameter: its values, a distribution, or a text as for --vary, such as "1m:5m:9"."""

Ranges = Mapping[str, Iterable[Value]]
"""For each parameter: its lowest and its highest value, or a text such as "1m:5m"."""


def points_of(
    circuit: Circuit,
    vary: Vary | None,
    fixed: Mapping[str, Any] | None = None,
    samples: int | None = None,
    seed: int = 0,
    loaded: Iterable[str] = (),
) -> Points | None:
    """Those of `vary`, else those of the `.step` cards that are left, if there are any.

    The names of `fixed` cannot be varied. Those that the circuit was `loaded` with can, but as
    with --set, their `.step` cards no longer count.
    """
    fixed = as_params(fixed)
    taken = {name.lower() for name in (*fixed, *loaded)}
    steps = {name: values for name, values in circuit.steps.items() if name.lower() not in taken}
    named = {} if vary is None else _checked(vary, '{"load": [20, 40, 60]}')
    if not (values := {name: _values(name, each) for name, each in named.items()} or steps):
        return None
    count = None if samples is None else as_count(samples, "samples")
    points = Points(values, count, seed, circuit.param_units)
    check_names(circuit, points, fixed)
    return points


def ranges_from(vary: Ranges) -> dict[str, tuple[float, float]]:
    named = _checked(vary, '{"load": (20, 60)}')
    return {name: as_range(ends, name) for name, ends in named.items()}


def _checked(vary: Any, example: str) -> Mapping[str, Any]:
    if not isinstance(vary, Mapping) or not all(isinstance(name, str) for name in vary):
        raise WrongType(f"vary is a mapping of names, such as {example}, not {given(vary)}")
    return vary


def _values(name: str, values: Any) -> Values:
    if isinstance(values, Uniform | Normal):
        return values
    if isinstance(values, str):
        return parse_variation(f"{name}={values}")[1]
    try:
        return [as_number(value, "a value") for value in as_list(values)]
    except InputError as error:
        raise InputError(
            f"{name} needs one or more finite numbers to sweep over; {error}"
        ) from None
