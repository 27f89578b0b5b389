"""What a study varies, and who runs its points."""

import contextlib
from collections.abc import Callable, Generator, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from typing import TYPE_CHECKING

from simulator.circuit.circuit import Circuit
from simulator.errors import WrongType
from simulator.netlist import Deck, Params
from simulator.notation.arguments import given
from simulator.studies.sweep.dispatch import dispatch, in_order
from simulator.studies.sweep.points import Points
from simulator.studies.sweep.rows import Job, Row
from simulator.studies.sweep.vary import Vary, points_of

if TYPE_CHECKING:
    from concurrent.futures import Executor

Finished = Generator[tuple[int, Row], None, None]
Runner = Callable[[Job, Points, Sequence[int]], Finished]
"""Runs the points of some indices, and gives each index with its row as soon as that is there."""


def runner(executor: "Executor | None" = None) -> Runner:
    """One that uses an executor, or else runs the points here, one by one."""
    if executor is not None and not hasattr(executor, "submit"):
        raise WrongType(
            f"executor is a pool, such as ProcessPoolExecutor(2), not {given(executor)}"
        )

    def run(job: Job, points: Points, indices: Sequence[int]) -> Finished:
        if executor is None or not indices:
            yield from ((index, job.row(points[index])) for index in indices)
            return
        from simulator.studies.sweep.remote import ExecutorWorkers

        with contextlib.closing(ExecutorWorkers(job, points, executor)) as workers:
            yield from dispatch(workers, points, indices, len(indices))

    return run


@dataclass(frozen=True)
class Variation:
    """The values to `vary`, with `samples` and `seed` as for `Points`."""

    vary: Vary | None = None
    samples: int | None = None
    seed: int = 0
    run: Runner = field(default_factory=runner)

    def points(self, deck: Deck, circuit: Circuit, fixed: Params) -> Points | None:
        """Those of `vary`, else those of the `.step` cards that are not `fixed`, if any."""
        return points_of(circuit, self.vary, fixed, self.samples, self.seed, deck.params)

    def rows(self, job: Job, points: Points, known: Mapping[int, Row] = {}) -> Iterator[Row]:
        """The rows of all the points, in order. Those that are `known` are not run again."""
        missing = [index for index in range(points.count) if index not in known]
        with contextlib.closing(self.run(job, points, missing)) as running:
            finished = (pair for some in (known.items(), running) for pair in some)
            yield from in_order(finished, points.count)
