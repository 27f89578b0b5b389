"""The options of every command that can run over parameter values, and running them."""

import argparse
import contextlib
import os
from collections.abc import Iterable, Sequence

from simulator.circuit.circuit import Circuit
from simulator.cli import options
from simulator.errors import InputError
from simulator.netlist import Deck
from simulator.output import terminal
from simulator.studies.sweep.dispatch import Workers, dispatch
from simulator.studies.sweep.points import DEFAULT_SAMPLES, Points, Values, parse_variation
from simulator.studies.sweep.rows import Job
from simulator.studies.sweep.variation import Finished, Variation

MOST_JOBS = 1024
_WAIT_SECONDS = 60


def add_study(parser: argparse.ArgumentParser) -> None:
    """--vary and what goes with it, which `variation` reads."""
    group = parser.add_argument_group("over parameter values")
    group.add_argument(
        "--vary",
        action="append",
        default=[],
        type=_variation,
        metavar="NAME=VALUES",
        help="START:STOP:COUNT, a,b,c, uniform(LOW,HIGH) or normal(MEAN,SIGMA) (repeatable, for "
        "a grid; default: the file's .step cards)",
    )
    group.add_argument(
        "--samples",
        type=options.count,
        metavar="N",
        help=f"draws from the distributions (default: {DEFAULT_SAMPLES})",
    )
    group.add_argument("--seed", type=int, default=0, metavar="N", help="of the draws (default: 0)")
    where = group.add_mutually_exclusive_group()
    where.add_argument(
        "--jobs",
        type=options.count,
        default=1,
        metavar="N",
        help="run on N of this machine's cores",
    )
    where.add_argument("--scheduler", metavar="ADDRESS", help="run on a Dask cluster")
    group.add_argument(
        "--wait",
        type=options.positive,
        default=_WAIT_SECONDS,
        metavar="S",
        help=f"how long to wait for a cluster that has lost its workers (default: {_WAIT_SECONDS})",
    )


def _variation(text: str) -> tuple[str, Values]:
    try:
        return parse_variation(text)
    except InputError as error:
        raise argparse.ArgumentTypeError(str(error)) from None


def variation(args: argparse.Namespace) -> Variation:
    """What the options vary, and where they have it run."""
    vary = dict(args.vary)
    if len(vary) < len(args.vary):
        raise InputError("a parameter is varied twice; give all its values in one --vary")
    if args.jobs > MOST_JOBS:
        raise InputError(
            f"--jobs is past the limit of {MOST_JOBS}; this machine has {os.cpu_count()} cores"
        )

    def run(job: Job, where: Points, indices: Sequence[int]) -> Finished:
        return finished(args, job, where, indices, len(indices))

    return Variation(vary, args.samples, args.seed, run)


def points(args: argparse.Namespace, deck: Deck, circuit: Circuit) -> Points | None:
    """Those of --vary, else those of the `.step` cards that --set leaves, if there are any."""
    return variation(args).points(deck, circuit, options.params(args))


def finished(
    args: argparse.Namespace, job: Job, where: Points, indices: Iterable[int], count: int
) -> Finished:
    """Run the `count` points of these `indices` where the options say, and show progress.

    Each index comes with its row as soon as that is finished.
    """
    if not count:
        return
    with options.solving("sweeping") as progress, _workers(args, job, where) as workers:
        running = (
            dispatch(workers, where, indices, count)
            if workers
            else ((index, job.row(where[index])) for index in indices)
        )
        for done, result in enumerate(running, where.count - count + 1):
            yield result
            progress(done / where.count, f"{done:,}/{where.count:,}")


def _workers(
    args: argparse.Namespace, job: Job, where: Points
) -> contextlib.AbstractContextManager[Workers | None]:
    if args.scheduler is not None:
        from simulator.studies.sweep.cluster import cluster_workers

        return cluster_workers(job, where, args.scheduler, args.wait, terminal.say)
    if args.jobs > 1:  # even for a single point, which may be one that kills its process
        from simulator.studies.sweep.workers import LocalWorkers

        return contextlib.closing(LocalWorkers(job, where, args.jobs))
    return contextlib.nullcontext()
