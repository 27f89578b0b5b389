"""Where to try next. It knows only shares of the ranges, an objective, and what targets miss by."""

import contextlib
import math
from collections.abc import Callable, Sequence
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from simulator.engine.structs import Reals

_GRID = 12  # stretches of a single range, in each of which one crossing or dip can be found
_SAMPLES_A_RANGE = 8
_STARTS = 3
_RESOLUTION = 1e-11  # of a range, for a root
_EDGE_RESOLUTION = 1e-7  # for the edge of what is allowed, and for a minimum, which is flat
_NUDGE = 1e-6
_MOST_ITERATIONS = 40
_NO_VALUE = 1e3  # what an optimiser is told where the circuit or a figure has none

Shares = tuple[float, ...]


class Outcome(NamedTuple):
    """`misses` are shares of each target's size: above zero past a bound, and NaN for none."""

    objective: float
    misses: Reals


class Search:
    """`is_exact` tells for each target whether it is an equation, met within `tolerance`."""

    def __init__(
        self, trial: Callable[[Shares], Outcome], is_exact: Sequence[bool], tolerance: float
    ) -> None:
        self._trial = trial
        self._is_exact = np.array(is_exact, bool)
        self._tolerance = tolerance
        self.tried: dict[Shares, Outcome] = {}

    def at(self, *shares: float) -> Outcome:
        key = tuple(min(max(float(share), 0.0), 1.0) for share in shares)
        if key not in self.tried:
            self.tried[key] = self._trial(key)
        return self.tried[key]

    def shortfall(self, outcome: Outcome) -> float:
        """By how much the targets are missed together."""
        misses = np.where(self._is_exact, outcome.misses, np.maximum(outcome.misses, 0.0))
        size = float(np.linalg.norm(misses)) + 0 * outcome.objective
        return math.inf if math.isnan(size) else size

    def meets(self, outcome: Outcome) -> bool:
        exact, bounds = outcome.misses[self._is_exact], outcome.misses[~self._is_exact]
        holds = (abs(exact) <= self._tolerance).all() and (bounds <= 0).all()
        return bool(holds) and not math.isnan(outcome.objective)

    def _rank(self, shares: Shares) -> tuple[bool, float, float]:
        """The lower, the better."""
        outcome = self.tried[shares]
        meets = self.meets(outcome)
        return not meets, outcome.objective if meets else 0.0, self.shortfall(outcome)

    @property
    def best(self) -> Shares:
        return min(self.tried, key=self._rank)

    @property
    def is_met(self) -> bool:
        return self.meets(self.tried[self.best])

    def along_one(self, has_objective: bool, may_dip: bool = True) -> list[float]:
        """Search a single range. Return the roots that were found, if a target is an equation.

        An objective that is the parameter itself has no dip. Seeking one next to an end could cost
        minutes, since a part that is next to zero makes some circuits slow.
        """
        grid = np.linspace(0.0, 1.0, _GRID + 1).tolist()
        if roots := self._roots(grid, has_objective):
            return roots
        for share in grid:
            self.at(share)
        if not self.is_met:  # an answer may lie in a dip between two points
            if self._may_improve():
                _least(lambda x: min(self.shortfall(self.at(x)), _NO_VALUE), self._around())
            low, high = self._around()
            roots = self._roots([low, *self.best, high], True)
        if self.is_met and not self._is_exact.any():
            (inside,) = self.best
            low, high = (self._edge(inside, outside) for outside in self._around())
            if may_dip and self._dips(low, high):
                _least(self._objective, (low, high))
        return roots

    def _around(self) -> tuple[float, float]:
        (share,) = self.best
        return max(share - 1 / _GRID, 0.0), min(share + 1 / _GRID, 1.0)

    def _may_improve(self) -> bool:
        """Whether the best point is inside the range, or a step in from its end misses by less."""
        (best,) = self.best
        if 0 < best < 1:
            return True
        return self.shortfall(self.at(abs(best - _NUDGE))) < self.shortfall(self.at(best))

    def _dips(self, low: float, high: float) -> bool:
        """Whether the best point so far is inside, or the objective falls on from that end."""
        (best,) = self.best
        if min(best - low, high - best) > _EDGE_RESOLUTION:
            return True
        inwards = best + math.copysign(_NUDGE, (low + high) / 2 - best)
        return self.at(inwards).objective < self.at(best).objective

    def _objective(self, *shares: float) -> float:
        value = self.at(*shares).objective
        known = (outcome.objective for outcome in self.tried.values())
        return max(filter(math.isfinite, known), default=0.0) if math.isnan(value) else value

    def _roots(self, grid: Sequence[float], wants_all: bool) -> list[float]:
        """Of the first equation. The ends come first, since a figure is monotonic as a rule."""
        from scipy.optimize import brentq

        def miss(share: float) -> float:
            return float(self.at(share).misses[self._is_exact][0])

        ends = [] if wants_all else [grid[0], grid[-1]]
        for places in (ends, grid) if self._is_exact.any() else ():
            found = [share for share in places if miss(share) == 0]
            if found and places is ends:
                continue  # To hit an end exactly, the figure is likely to be flat there.
            for low, high in pairwise(places):
                if miss(low) * miss(high) < 0:
                    with contextlib.suppress(ValueError, RuntimeError):  # a point without a value
                        found.append(brentq(miss, low, high, xtol=_RESOLUTION))
            if roots := [share for share in found if self.meets(self.at(share))]:
                return sorted(roots)
        return []

    def _edge(self, inside: float, outside: float) -> float:
        """The last share on the way out at which the bounds hold."""
        from scipy.optimize import brentq

        if self.meets(self.at(outside)):
            return outside

        def worst(share: float) -> float:
            outcome = self.at(share)
            miss = float(outcome.misses.max(initial=-1.0)) + 0 * outcome.objective
            return 1.0 if math.isnan(miss) else miss or -_RESOLUTION  # a flat zero is inside

        brentq(worst, inside, outside, xtol=_EDGE_RESOLUTION, disp=False)
        between = [x for (x,) in self.tried if min(inside, outside) <= x <= max(inside, outside)]
        return max((x for x in between if self.meets(self.at(x))), key=lambda x: abs(x - inside))

    def among_several(self, start: Sequence[float], has_objective: bool) -> None:
        """From `start` if that will do, and else from the best of an even spread of points."""
        from scipy.stats import qmc

        self.at(*start)
        if not has_objective:
            self._meet(start)
            if self.is_met:
                return
        for shares in qmc.Halton(len(start), scramble=False).random(_SAMPLES_A_RANGE * len(start)):
            self.at(*shares)
        for shares in sorted(self.tried, key=self._rank)[:_STARTS]:
            shares = self._meet(shares)
            if has_objective:
                self._meet(self._descend(shares))
            elif self.is_met:
                return

    def _misses(self, shares: Sequence[float]) -> Reals:
        """A bound is aimed at from a little inside."""
        misses = self.at(*shares).misses + _EDGE_RESOLUTION * ~self._is_exact
        return np.where(np.isnan(misses), _NO_VALUE, misses)

    def _meet(self, start: Sequence[float]) -> Shares:
        from scipy.optimize import least_squares

        if self.meets(self.at(*start)) or not len(self._is_exact):
            return tuple(start)

        def residuals(shifted: Reals) -> Reals:
            misses = self._misses((shifted - 1).tolist())
            return np.where(self._is_exact, misses, np.maximum(misses, 0.0))

        shifted = np.array(start) + 1  # since its nudges are shares of the values
        found = least_squares(
            residuals,
            shifted,
            bounds=(1, 2),
            diff_step=_NUDGE,
            gtol=_RESOLUTION,
            max_nfev=_MOST_ITERATIONS,
        )
        return tuple(found.x - 1)

    def _descend(self, start: Sequence[float]) -> Shares:
        from scipy.optimize import minimize

        known = [x for outcome in self.tried.values() if math.isfinite(x := outcome.objective)]
        size = float(np.ptp(known or [0.0])) or 1.0
        constraints = [
            {"type": kind, "fun": lambda shares, chosen=chosen: -self._misses(shares)[chosen]}
            for kind, chosen in (("eq", self._is_exact), ("ineq", ~self._is_exact))
            if chosen.any()
        ]
        found = minimize(
            lambda shares: self._objective(*shares) / size,
            start,
            method="SLSQP",
            bounds=[(0.0, 1.0)] * len(start),
            constraints=constraints,
            options={"eps": _NUDGE, "ftol": _RESOLUTION, "maxiter": _MOST_ITERATIONS},
        )
        return tuple(found.x)


def _least(function: Callable[[float], float], bounds: tuple[float, float]) -> None:
    from scipy.optimize import minimize_scalar

    minimize_scalar(function, bounds=bounds, options={"xatol": _EDGE_RESOLUTION})
