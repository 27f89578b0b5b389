"""Find the parameter values that meet targets, or that make a figure least. If the ranges hold no
answer, the best point is given, and the exit status is 1.

examples:
  graetz solve drive.cir --steady --vary lac=0.1m:5m --target "thd(i(Xg.a))=35%"
  graetz solve drive.cir --steady --vary cdc=100u:10m --minimize cdc --target "ripple(v(o,n))<=5"
  graetz solve drive.cir --steady --vary lac=1m:9m --minimize lac --standard en50160 --voltage v(a)
"""

import argparse
from collections.abc import Mapping

from simulator.cli import limits, options
from simulator.errors import InputError
from simulator.output import notebook, terminal
from simulator.output.files import FIGURE_SUFFIXES, check_target
from simulator.output.tables.table import settings
from simulator.studies.figures import Figures
from simulator.studies.solve.goal import goal_of
from simulator.studies.solve.seeker import Seeker, Solution
from simulator.studies.summary import summary_of

_USUAL_RUNS = 20  # for each parameter: the bar needs some end to head for


def configure(parser: argparse.ArgumentParser) -> None:
    options.add_netlist(parser)
    options.add_request(parser)
    parser.add_argument(
        "--vary",
        action="append",
        default=[],
        type=options.named_range,
        metavar="NAME=LOW:HIGH",
        help="a .param that may change (repeatable)",
    )
    parser.add_argument(
        "--target",
        action="append",
        default=[],
        metavar="FIGURE=VALUE",
        help="such as mean(v(p,n))=400, or with <= or >= (repeatable)",
    )
    parser.add_argument("--minimize", metavar="FIGURE", help="a figure, or a parameter's name")
    parser.add_argument("--maximize", metavar="FIGURE", help="the same, to make greatest")
    limits.add_limits(parser)
    options.add_plot(parser, "the run at the answer")
    options.add_json(parser)


def execute(args: argparse.Namespace) -> int:
    deck = options.deck(args)
    fixed = options.params(args)
    request = options.request(args, deck.circuit(fixed))
    if len(dict(args.vary)) < len(args.vary):
        raise InputError("a parameter is varied twice; give it one range")
    if args.plot is not None:
        check_target(args.plot, FIGURE_SUFFIXES, [*deck.files, *args.limits])
    check = limits.asked(args)
    goal = goal_of(dict(args.vary), args.target, args.minimize, args.maximize, bool(check))
    seeker = Seeker(deck, fixed, request, goal, Figures((), check))
    with options.solving("solving") as bar:

        def progress(runs: int, params: Mapping[str, float]) -> None:
            values = ", ".join(f"{name}={value:.5g}" for name, value in params.items())
            bar(runs / (runs + _USUAL_RUNS * len(params)), f"run {runs + 1}: {values}")

        solution = seeker.solve(progress)
    written = [_plot(solution, args.plot)] if args.plot else []
    if args.json:
        terminal.show_json(summary_of(solution._measurement).as_dict() | solution.as_dict())
    else:
        terminal.show("\n\n".join([notebook.tables(solution), *written]))
    terminal.warn(solution.warnings)
    return 0 if solution.solved else 1


def _plot(solution: Solution, path: str) -> str:
    from simulator.output.plots import style
    from simulator.output.plots.run import run_figure

    outcome = "Solved" if solution.solved else "No answer; the best is"
    title = f"{outcome}: {settings(solution.params, solution.run.circuit.param_units)}"
    style.save(run_figure(solution._measurement, title), path)
    return f"wrote {path}"
