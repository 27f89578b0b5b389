"""What is sought: the ranges of the parameters, the targets, and what is to be least."""

import math
import re
from collections.abc import Iterable, Mapping
from typing import NamedTuple

from simulator.errors import InputError
from simulator.studies.figures import names_a_check

MOST_PARAMETERS = 12
_WIDE = 30.0  # a range whose ends are further apart than this factor is searched by ratios
_RELATION = r"[<>]=?|==?"


class Range(NamedTuple):
    low: float
    high: float

    def at(self, share: float) -> float:
        """The value at a share of the way, from 0 to 1."""
        if not 0 < share < 1:
            return self.high if share > 0 else self.low
        if self._is_wide:
            return float(self.low * (self.high / self.low) ** share)
        return self.low + share * (self.high - self.low)

    def share_of(self, value: float) -> float:
        """The reverse of `at`, for the nearest value in the range."""
        value = min(max(value, self.low), self.high)
        if self._is_wide:
            return math.log(value / self.low) / math.log(self.high / self.low)
        return (value - self.low) / (self.high - self.low)

    @property
    def _is_wide(self) -> bool:
        return self.high > _WIDE * self.low > 0


class Target(NamedTuple):
    """`figure` is to equal the figure `value`; `sense` 1 is at least that, and −1 at most.

    One that `is_strict` is not met by being equal.
    """

    figure: str
    sense: int
    value: str
    is_strict: bool = False


class Goal(NamedTuple):
    """`objective` is a figure that is to be least, or with `sign` −1 greatest."""

    ranges: dict[str, Range]
    targets: list[Target]
    objective: str | None
    sign: float


def goal_of(
    vary: Mapping[str, tuple[float, float]],
    targets: Iterable[str],
    minimize: str | None,
    maximize: str | None,
    has_limits: bool = False,
) -> Goal:
    """Limits must be passed, unless the goal names one of their figures itself."""
    targets = list(targets)
    if has_limits and not names_a_check([*targets, minimize or "", maximize or ""]):
        targets.append("usage<=1")
    if not vary:
        raise InputError("there is nothing to vary; give --vary NAME=LOW:HIGH")
    if len(vary) > MOST_PARAMETERS:
        raise InputError(f"past the limit of {MOST_PARAMETERS} parameters; vary fewer")
    if minimize and maximize:
        raise InputError("give a figure to minimize or one to maximize; of two, take their sum")
    ranges = {name: _range(name, ends) for name, ends in vary.items()}
    goal = Goal(
        ranges, list(map(_target, targets)), minimize or maximize, -1.0 if maximize else 1.0
    )
    if not goal.targets and not goal.objective:
        raise InputError(
            "there is no goal; give --target, --standard, --minimize or --maximize "
            "(in Python: targets, check, minimize or maximize)"
        )
    return goal


def _range(name: str, ends: tuple[float, float]) -> Range:
    try:
        found = Range(*map(float, ends))
    except (TypeError, ValueError):
        raise InputError(f"the range of {name} must be two numbers, low and high") from None
    if not -math.inf < found.low < found.high < math.inf:
        raise InputError(f"the range of {name} must rise, from a finite low to a finite high")
    return found


def _target(text: str) -> Target:
    """From a text such as "thd(i(Xg.a))<=8%"."""
    depth = 0
    found = []
    for mark in re.finditer(rf"[()]|{_RELATION}", text):
        depth += (mark[0] == "(") - (mark[0] == ")")
        figure, value = text[: mark.start()].strip(), text[mark.end() :].strip()
        if not depth and mark[0] != ")" and figure and value:
            found.append(
                Target(figure, {"<": -1, ">": 1}.get(mark[0][0], 0), value, mark[0] in "<>")
            )
    if len(found) > 1:
        raise InputError(f"the target {text[:200]!r} has several relations; give each by itself")
    if found:
        return _checked(found[0])
    raise InputError(f"the target {text[:200]!r} must be FIGURE=VALUE, or have <= or >= for the =")


def _checked(target: Target) -> Target:
    is_ratio = re.fullmatch(r"(?i)tdd|thd\s*\([^()]*(\([^()]*\)[^()]*)*\)", target.figure)
    if is_ratio and re.fullmatch(r"\d+\.?\d*", target.value) and float(target.value) > 1:
        raise InputError(f"{target.figure} is a ratio; for per cent write {target.value}%")
    return target
