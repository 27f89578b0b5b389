"""Find the parameter values with which a netlist matches a measured record.

examples:
  graetz fit drive.cir scope.csv --steady --vary load=10:90 --match "i(Xg.a)=10*CH2"
  graetz fit bridge.cir ch1.csv ch4.csv --steady --vary l=10m:200m --vary r=5:40 \\
      --match "i(Ld)=CH1" --match "v(a,b)=CH4" --plot fit.png
"""

import argparse

from simulator.cli import options
from simulator.output import notebook, terminal
from simulator.output.files import FIGURE_SUFFIXES, check_target


def configure(parser: argparse.ArgumentParser) -> None:
    options.add_netlist(parser)
    parser.add_argument(
        "records", nargs="+", metavar="RECORD", help="a file that graetz analyze can read"
    )
    parser.add_argument(
        "--vary",
        action="append",
        required=True,
        type=options.named_range,
        metavar="NAME=LOW:HIGH",
        help="a .param to find, and its range (repeatable)",
    )
    parser.add_argument(
        "--match",
        action="append",
        required=True,
        type=options.match,
        metavar="PROBE=CHANNEL",
        help="a probe of the netlist and a channel; both may be expressions (repeatable)",
    )
    parser.add_argument(
        "--steady",
        action="store_true",
        help="match the periodic steady state, in place of the transient",
    )
    parser.add_argument(
        "--window",
        nargs=2,
        type=options.number,
        metavar=("T0", "T1"),
        help="the part of the record to match, in s (default: all; with --steady, at most its "
        "last 10 periods)",
    )
    parser.add_argument(
        "--shift",
        type=options.number,
        metavar="S",
        help="the simulation's time minus the record's (default: it is found)",
    )
    options.add_plot(parser, "the measured and the simulated waveforms, and what is left")
    options.add_json(parser)


def execute(args: argparse.Namespace) -> int:
    from simulator.studies.fit.fitting import fit

    if args.plot is not None:
        check_target(args.plot, FIGURE_SUFFIXES, [*options.deck(args).files, *args.records])
    with options.solving("fitting") as progress:
        found = fit(
            args.file,
            args.records,
            options.once(args.vary, "--vary"),
            options.once(args.match, "--match"),
            params=options.params(args),
            steady=args.steady,
            window=args.window,
            shift=args.shift,
            progress=progress,
            dialect=args.dialect,
            libraries=args.library,
        )
    ending = []
    if args.plot:
        from simulator.output.plots import style
        from simulator.output.plots.fit import fit_figure

        style.save(fit_figure(found), args.plot)
        ending.append(f"wrote {args.plot}")
    if args.json:
        terminal.show_json(found.as_dict())
    else:
        terminal.show("\n".join([notebook.tables(found), *ending]))
    terminal.warn(found.warnings)
    return 0
