"""Hold the spectra of voltages and currents against a standard's limits, or your own. The exit
status is 1 if a limit is exceeded. FILE may be a measured record.

examples:
  graetz check plant.cir --standard ieee519 --voltage "v(a)" --current "i(Xg.a)" --il 300
  graetz check plant.cir --standard en50160 --voltage "v(a)" --steady --vary load=0.2:1:5
  graetz check plant.cir --standard ieee519 --standard en50160 --voltage "v(a)"
  graetz check plant.cir --limits ours.csv --voltage "v(a)" --subgroups --plot limits.png
  graetz check scope.csv --standard en50160 --voltage "200*CH1" --level 400
  graetz check supply.cir --standard iec61000-3-2-d --current "i(V1)" --voltage "v(a)"
  graetz check factory.cir --steady --notches "v(a,b)" --transformer Xt --capacitor Xbank
"""

import argparse

from simulator.cli import limits, options, study
from simulator.errors import InputError
from simulator.output import terminal
from simulator.output.files import FIGURE_SUFFIXES, check_target, whole_file
from simulator.output.tables import compliance
from simulator.records.files import is_record
from simulator.records.record import read_record
from simulator.studies.limits import of_record, verdict_on

_MOST_WARNINGS = 20


def configure(parser: argparse.ArgumentParser) -> None:
    options.add_netlist(parser)
    limits.add_limits(parser)
    options.add_request(parser, probes=False)
    study.add_study(parser)
    parser.add_argument(
        "--full", action="store_true", help="list every order, and not just those near a limit"
    )
    parser.add_argument("--out", metavar="FILE", help="write each order's margin: .csv")
    options.add_plot(parser, "the harmonics under the limit line")
    options.add_json(parser)


def execute(args: argparse.Namespace) -> int:
    deck = None if is_record(args.file) else options.deck(args)
    for path, suffixes in (args.out, (".csv",)), (args.plot, FIGURE_SUFFIXES):
        if path is not None:
            check_target(path, suffixes, [*(deck.files if deck else [args.file]), *args.limits])
    if (args.out or args.plot) and not (args.standard or args.limits):
        raise InputError("graetz: --out and --plot show limits; give --standard, or --limits FILE")
    asked = limits.check(args)
    if deck:
        with options.solving() as progress:
            verdict = verdict_on(deck, options.params(args), asked, study.variation(args), progress)
    else:
        refuse_for_a_record(args)
        verdict = of_record(asked, read_record(args.file))
    plain = verdict.as_dict()
    if args.out:
        with whole_file(args.out) as file:
            file.writelines(compliance.limit_csv(plain))
    if args.plot:
        from simulator.output.plots.compliance import limit_figure
        from simulator.output.plots.style import save

        save(limit_figure(verdict.title, plain), args.plot)
    if args.json:
        terminal.show_json(plain)
    else:
        parts = compliance.verdict_parts(verdict, full=args.full)
        blocks = [x if isinstance(x, str) else x.text() for x in parts]
        written = "\n".join(f"wrote {path}" for path in (args.out, args.plot) if path)
        terminal.show("\n\n".join(filter(None, [*blocks, written])))
    terminal.warn(verdict.warnings[:_MOST_WARNINGS])
    return 0 if verdict.passed else 1


def refuse_for_a_record(args: argparse.Namespace, *more: str) -> None:
    """The options that need a netlist, and `more` of them."""
    for name in "steady", "set", "vary", "samples", *more:
        if getattr(args, name):
            raise InputError(f"{args.file}: --{name} needs a netlist, and this is a record")
