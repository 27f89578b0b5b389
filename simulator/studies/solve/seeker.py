"""Runs a netlist wherever the search asks, and says what was found."""

import math
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np

from simulator import netlist
from simulator.engine.structs import Reals
from simulator.errors import GraetzError, InputError, Unindexed
from simulator.measures.measurement import Measurement, Request, choose_probes, transient_span
from simulator.measures.quantities import Quantity
from simulator.notation import display
from simulator.notation.numbers import literal
from simulator.results.run import Run
from simulator.solvers.channels import transistors
from simulator.solvers.refinement import junctions
from simulator.studies.figures import Figures
from simulator.studies.solve.goal import Goal
from simulator.studies.solve.search import Outcome, Search, Shares
from simulator.studies.sweep.columns import described
from simulator.studies.sweep.points import Points
from simulator.studies.sweep.rows import check_names

_MET = 1e-7  # of a target's size
_MET_ROUGHLY = 1e-3  # where junctions or transistors are approximated anew at each point
_AT_AN_END = 1e-6  # of a range
_FAR = 100  # a target so much smaller than its figure is met only to the rounding of that figure
_BESIDE = 0.02  # of a range: a step from the answer, which shows the size of a figure that is zero
Progress = Callable[[int, Mapping[str, float]], None]


@dataclass(frozen=True, repr=False)
class Solution(display.Drawn, Unindexed):
    """What `solve` has found. `solution[name]` is a parameter or a figure.

    `to_pandas` has one row, with a column for each of those. `plot` draws the run.

    Attributes
    ----------
    params : dict of str to float
        The values of the varied parameters (SI units); without an answer, the best that was tried.
    solved : bool
        Whether they meet all targets.
    figures : dict of str to float
        The value there of each figure that was named.
    units : dict of str to str
        The unit of each of those figures.
    ends : list of dict
        Without an answer: for both ends of each range, the `params` and the `figures` there.
    runs : int
        How many points were simulated.
    warnings : tuple of str
        Those of the last run, and remarks on the search.
    run : Run
        The simulation at `params`.
    """

    params: dict[str, float]
    solved: bool
    figures: dict[str, float]
    units: dict[str, str]
    ends: list[dict[str, dict[str, float]]]
    runs: int
    warnings: tuple[str, ...]
    run: Run
    _measurement: Measurement = field(repr=False)

    _view = "solution"
    _instead = "its dicts are solution.params and solution.figures"

    def __repr__(self) -> str:
        outcome = "solved" if self.solved else "NOT solved; the best is"
        return f"<Solution: {outcome} {described(self.params)}, in {self.runs} runs>"

    def __getitem__(self, name: str) -> float:
        """The value of a varied parameter or of a figure.

        Parameters
        ----------
        name : str
            As it was given, in any letter case.

        Returns
        -------
        float
            In SI units. Without an answer it is that of the best point: read `solved`.
        """
        return display.Named(self.figures | self.params)[name]

    def as_dict(self) -> dict[str, Any]:
        """Plain data: what `graetz solve --json` prints beside the keys of `graetz run`.

        Returns
        -------
        dict
            Each attribute but `run`, by its name.
        """
        keys = "params", "solved", "figures", "units", "ends", "runs"
        return {key: getattr(self, key) for key in keys} | {"warnings": list(self.warnings)}


class Seeker:
    """One search. The goal's own figures are added to `figures`."""

    def __init__(
        self,
        deck: netlist.Deck,
        fixed: Mapping[str, float],
        request: Request,
        goal: Goal,
        figures: Figures,
    ) -> None:
        self._deck = deck
        self._fixed = fixed
        self._request = request
        self._goal = goal
        sides = [text for target in goal.targets for text in (target.figure, target.value)]
        texts = dict.fromkeys(filter(None, (*sides, goal.objective, *figures.texts)))
        self._figures = replace(figures, texts=tuple(texts))
        circuit = deck.circuit(fixed)
        check_names(circuit, Points(goal.ranges, None, 0, circuit.param_units), fixed)
        self._start = [r.share_of(circuit.params[name.lower()]) for name, r in goal.ranges.items()]
        try:
            choose_probes(circuit, request)
            self._figures.prepare(circuit)
        except InputError:  # The netlist's own values, which may leave a part out, are not sought.
            inside = deck.circuit({**fixed, **self._params([0.5] * len(goal.ranges))})
            choose_probes(inside, request)
            self._figures.prepare(inside)
        if not request.steady:
            transient_span(circuit)
        self._tolerance = _MET_ROUGHLY if junctions(circuit) or transistors(circuit) else _MET
        self._equations = [not target.sense for target in goal.targets]
        self._found: dict[Shares, dict[str, Quantity]] = {}
        self._sizes: list[float] = []
        self._failures: list[str] = []
        self._near: Run | None = None
        self._runs = 0

    def solve(self, progress: Progress | None = None) -> Solution:
        """Each steady state starts from the last. The answer is run afresh, as `run` would."""
        for is_warm in (True, False) if self._request.steady else (False,):
            search, roots = self._search(is_warm, progress)
            while search.is_met and self._resized(search):
                search, roots = self._search(is_warm, progress)
            best = search.best
            if math.isinf(search.shortfall(search.tried[best])):
                raise InputError(f"no point that was tried has a result: {self._failures[0]}")
            measurement = self._measure(best, None)
            outcome = self._outcome(best)
            # The same orbit is found again only to within its rounding.
            solved = search.is_met and search.shortfall(outcome) <= 2 * self._tolerance
            if solved or not search.is_met:
                break
        found = self._named(best)
        return Solution(
            self._params(best),
            solved,
            {text: quantity.value for text, quantity in found.items()},
            {text: quantity.unit for text, quantity in found.items()},
            [] if solved else self._ends(search, best),
            self._runs,
            (
                *measurement.warnings,
                *self._remarks(best, roots, solved),
                *self._breach(measurement),
            ),
            measurement.run,
            measurement,
        )

    def _search(self, is_warm: bool, progress: Progress | None) -> tuple[Search, list[float]]:
        def trial(shares: Shares) -> Outcome:
            if progress:
                progress(self._runs, self._params(shares))
            try:
                self._near = self._measure(shares, self._near if is_warm else None).run
            except GraetzError as error:
                self._failures.append(f"at {described(self._params(shares))}: {error}")
            return self._outcome(shares)

        search = Search(trial, self._equations, self._tolerance)
        if len(self._start) > 1:
            search.among_several(self._start, bool(self._goal.objective))
            return search, []
        if not any(self._equations):
            search.at(*self._start)
        objective = self._goal.objective or ""
        is_parameter = objective.strip().lower() in map(str.lower, self._goal.ranges)
        return search, search.along_one(bool(objective), may_dip=not is_parameter)

    def _resized(self, search: Search) -> bool:
        """Whether the best point meets an equation only by the size that it has far from there.

        If so, the sizes become those around that point.
        """
        best = search.best
        sides = self._sides(best)
        misses = abs(sides[:, 0] - sides[:, 1]) * self._equations
        sizes = abs(sides).max(axis=1)
        if (misses <= self._tolerance * sizes).all():
            return False
        for k, share in enumerate(best):
            beside = (*best[:k], share + math.copysign(_BESIDE, 0.5 - share), *best[k + 1 :])
            search.at(*beside)
            sizes = np.fmax(sizes, abs(self._sides(beside)).max(axis=1))
        is_loose = (misses > self._tolerance * sizes) & (2 * sizes < self._sizes)
        self._sizes = np.where(is_loose, sizes, self._sizes).tolist()
        return bool(is_loose.any())

    def _params(self, shares: Sequence[float]) -> dict[str, float]:
        ranges = self._goal.ranges.items()
        return {name: r.at(share) for (name, r), share in zip(ranges, shares, strict=True)}

    def _measure(self, shares: Shares, near: Run | None) -> Measurement:
        self._runs += 1
        circuit = self._deck.circuit({**self._fixed, **self._params(shares)})
        measurement, found, lacking = self._figures.measure(circuit, self._request, near)
        self._found[shares] = found
        self._failures += lacking[:1]
        return measurement

    def _value(self, shares: Shares, text: str) -> float:
        found = self._found.get(shares, {})
        return found[text].value if text in found else math.nan

    def _sides(self, shares: Shares) -> Reals:
        """[target, side]: its figure, and the value that this is held against."""
        texts = (text for target in self._goal.targets for text in (target.figure, target.value))
        return np.array([self._value(shares, text) for text in texts]).reshape(-1, 2)

    def _outcome(self, shares: Shares) -> Outcome:
        goal = self._goal
        sides = self._sides(shares)
        if not self._sizes and np.isfinite(sides).all():  # the first that are known set the sizes
            self._sizes = [
                max(abs(wanted), abs(got) / _FAR) if wanted else abs(got) or 1.0
                for got, wanted in sides
            ]
        senses = [-target.sense or 1 for target in goal.targets]
        misses = (sides[:, 0] - sides[:, 1]) * senses / (self._sizes or 1.0)
        misses[(misses == 0) & np.array([t.is_strict for t in goal.targets], bool)] = _MET
        if goal.objective:
            return Outcome(goal.sign * self._value(shares, goal.objective), misses)
        # Of the points that only have to keep within bounds, the nearest to the netlist's is best.
        return Outcome(0.0 if any(self._equations) else math.dist(shares, self._start), misses)

    def _named(self, shares: Shares) -> dict[str, Quantity]:
        """The figures that are no plain numbers."""
        found = self._found.get(shares, {})
        return {text: quantity for text, quantity in found.items() if literal(text) is None}

    def _ends(self, search: Search, best: Shares) -> list[dict[str, dict[str, float]]]:
        corners = [(*best[:k], end, *best[k + 1 :]) for k in range(len(best)) for end in (0.0, 1.0)]
        for shares in corners:
            search.at(*shares)
        return [
            {"params": self._params(x), "figures": {t: q.value for t, q in self._named(x).items()}}
            for x in corners
        ]

    def _breach(self, measurement: Measurement) -> list[str]:
        verdict = self._figures.verdict(measurement)
        if not verdict or verdict["passed"]:
            return []
        row = verdict["worst"]
        return [
            f"{row['standard']} is not passed here: the worst is {row['signal']} "
            f"{row['total'] or 'order ' + str(row['order'])}, with {row['percent']:.4g} % against "
            f"{row['limit']:.4g} %"
        ]

    def _remarks(self, best: Shares, roots: Sequence[float], solved: bool) -> list[str]:
        remarks = []
        objective = self._goal.objective
        if self._failures:
            remarks.append(f"{len(self._failures)} of the runs gave no figure; {self._failures[0]}")
        if others := [x for x in roots if abs(x - best[0]) > _MET_ROUGHLY and not objective]:
            also = " and ".join(described(self._params([x])) for x in others)
            remarks.append(
                f"the targets are also met at {also}; narrow the range to choose, or for the edge "
                "of a stretch give a bound (<= or >=) and --minimize or --maximize"
            )
        shares = zip(self._goal.ranges, best, strict=True)
        at_ends = [name for name, x in shares if not _AT_AN_END < x < 1 - _AT_AN_END]
        if at_ends and (objective or not solved):
            remarks.append(f"{', '.join(at_ends)} is at an end of its range; beyond may be better")
        if solved and not objective and 0 < sum(self._equations) < len(best):
            remarks.append("there are more parameters than targets, so this is one answer of many")
        return remarks
