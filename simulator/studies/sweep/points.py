"""The parameter values of a sweep: a grid, random draws, or draws at each point of a grid."""

import math
import random
import re
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass

from simulator.errors import InputError
from simulator.netlist import number
from simulator.notation.arguments import as_number

MOST_POINTS = 1_000_000
DEFAULT_SAMPLES = 100
_FORMS = "NAME=START:STOP:COUNT, NAME=a,b,c, NAME=uniform(LOW,HIGH) or NAME=normal(MEAN,SIGMA)"


@dataclass(frozen=True)
class Uniform:
    """Random values for `sweep`: any from `low` to `high` is as likely as any other.

    Attributes
    ----------
    low : float
        The lowest value, in the unit of the parameter.
    high : float
        The highest value, in the same unit.

    Raises
    ------
    InputError
        If `low` is above `high`, or either is not finite.
    """

    low: float
    high: float

    def __post_init__(self) -> None:
        _read_fields(self)
        finite = math.isfinite(self.low) and math.isfinite(self.high)
        if not finite or self.low > self.high:
            need = "LOW <= HIGH" if finite else "finite numbers"
            raise InputError(f"uniform({self.low:g},{self.high:g}) needs {need}")

    def _at(self, share: float) -> float:
        return self.low + share * (self.high - self.low)


@dataclass(frozen=True)
class Normal:
    """Random values for `sweep`, with a Gaussian distribution.

    Its tails are not cut off, so a wide one can give a negative value.

    Attributes
    ----------
    mean : float
        The mean, in the unit of the parameter.
    sigma : float
        The standard deviation, in the same unit (not per cent).

    Raises
    ------
    InputError
        If `sigma` is negative, or either is not finite.
    """

    mean: float
    sigma: float

    def __post_init__(self) -> None:
        _read_fields(self)
        finite = math.isfinite(self.mean) and math.isfinite(self.sigma)
        if not finite or self.sigma < 0:
            need = "SIGMA >= 0" if finite else "finite numbers"
            raise InputError(f"normal({self.mean:g},{self.sigma:g}) needs {need}")

    def _at(self, share: float) -> float:
        from statistics import NormalDist

        return self.mean + self.sigma * NormalDist().inv_cdf(max(share, 1e-17))


def _read_fields(law: Uniform | Normal) -> None:
    """A field may be a text, such as "10m"."""
    for name, value in vars(law).items():
        if not isinstance(value, int | float):
            object.__setattr__(law, name, as_number(value, name))


Values = Iterable[float] | Uniform | Normal


class Points:
    """Indexed from 0; the last parameter of a grid changes fastest, and the draws faster still.

    A draw depends on the seed, the sample's number and the parameter's name alone. `units` are as
    in `Circuit.param_units`; the attribute has one for each of the `names`, which may be empty.
    """

    def __init__(
        self,
        vary: Mapping[str, Values],
        samples: int | None = None,
        seed: int = 0,
        units: Mapping[str, str] | None = None,
    ) -> None:
        self.names = tuple(vary)
        self.units = {name: (units or {}).get(str(name).lower(), "") for name in vary}
        self.seed = seed
        self.random = {name: v for name, v in vary.items() if isinstance(v, Uniform | Normal)}
        self.grid = {name: _axis(name, v) for name, v in vary.items() if isinstance(v, Iterable)}
        if not vary or len(self.random) + len(self.grid) < len(vary):
            raise InputError("a sweep needs, for each parameter, its values or a distribution")
        if samples is not None and (not self.random or samples < 1):
            raise InputError(
                "samples counts random draws: it is 1 or more, and needs a distribution"
            )
        self.samples = (samples or DEFAULT_SAMPLES) if self.random else 1
        self.count = self.samples * math.prod(map(len, self.grid.values()))
        _check_count(self.count)

    def __getitem__(self, index: int) -> dict[str, float]:
        index, sample = divmod(index, self.samples)
        point = {
            name: law._at(random.Random(f"{self.seed} {sample} {name.lower()}").random())
            for name, law in self.random.items()
        }
        for name, values in reversed(self.grid.items()):
            index, place = divmod(index, len(values))
            point[name] = values[place]
        return {name: point[name] for name in self.names}

    def __repr__(self) -> str:
        return f"Points{self.names, self.grid, self.random, self.samples, self.seed}"


def parse_variation(text: str) -> tuple[str, Values]:
    """The text of one --vary."""
    name, _, spec = (part.strip() for part in text.partition("="))
    if not name or not spec:
        raise InputError(f"expected {_FORMS}, not {text}")
    if law := re.fullmatch(r"(uniform|normal)\s*[(:]([^,:]*)[,:]([^,:)]*)\)?", spec, re.IGNORECASE):
        return name, (Uniform if law[1].lower() == "uniform" else Normal)(
            *_numbers(law.groups()[1:])
        )
    if "(" in spec or spec.count(":") not in (0, 2):
        raise InputError(f"expected {_FORMS}, not {text}")
    if ":" not in spec:
        return name, _numbers(spec.split(","))
    start, stop, count = _numbers(spec.split(":"))
    if count < 1 or not count.is_integer() or (count == 1 and start != stop):
        raise InputError(f"in {text} the third number is a COUNT of values, 2 or more, not a step")
    _check_count(count)
    shares = (k / max(count - 1, 1) for k in range(int(count)))
    return name, [float(f"{start * (1 - share) + stop * share:.14g}") for share in shares]


def _numbers(texts: Iterable[str]) -> list[float]:
    return [number(text.strip()) for text in texts]


def _axis(name: str, values: Iterable[float]) -> Sequence[float]:
    try:
        axis = () if isinstance(values, str) else tuple(map(float, values))
    except (TypeError, ValueError):
        axis = ()
    if not axis or not all(map(math.isfinite, axis)):
        raise InputError(f"{name} needs one or more finite numbers to sweep over")
    return axis


def _check_count(count: float) -> None:
    if count > MOST_POINTS:
        raise InputError(
            f"{count:,.0f} points are past the limit of {MOST_POINTS:,}; split the sweep"
        )
