"""Print the levels, harmonics and powers of a measured record.

examples:
  graetz analyze scope.csv
  graetz analyze scope.csv --voltage "200*CH1" --current "10*CH2" --plot scope.png
  graetz analyze F0001CH1.CSV F0001CH2.CSV --probe "CH1-CH2" --f0 50 --window -10m 10m
  graetz analyze scope.csv --plot scope.png --degrees --overlay
  graetz analyze fault.cfg --json
"""

import argparse

from simulator.cli import options, view
from simulator.output import terminal
from simulator.output.files import FIGURE_SUFFIXES, check_target
from simulator.output.tables.record import analysis_tables, conditions
from simulator.records.record import Record, read_record
from simulator.results.spectrum import DEFAULT_ORDERS
from simulator.studies.analysis.analysis import MOST_DEFAULT_PROBES, analyze
from simulator.studies.analysis.windows import DEFAULT_PERIODS

_MORE = "more harmonics with their phases, and the distortion power"
_PROBES = {
    "--probe": 'a channel, or an expression such as "200*CH1" (repeatable; default: all channels)',
    "--voltage": "a probe that is in volts, against the star point (repeatable, for each phase)",
    "--current": "a probe that is in amperes (repeatable); with --voltage, it gives the powers",
}


def configure(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "records",
        nargs="+",
        metavar="RECORD",
        help="a table as text, COMTRADE, a SPICE raw file or .npz; several make one record",
    )
    for flag, meaning in _PROBES.items():
        parser.add_argument(flag, action="append", default=[], metavar="EXPR", help=meaning)
    parser.add_argument(
        "--window",
        nargs=2,
        type=options.number,
        metavar=("T0", "T1"),
        help=f"where to measure, in s (default: the last whole periods, at most {DEFAULT_PERIODS})",
    )
    parser.add_argument(
        "--f0",
        type=options.number,
        metavar="HZ",
        help="the fundamental (default: the frequency with which the record repeats)",
    )
    parser.add_argument(
        "--orders",
        type=options.count,
        default=DEFAULT_ORDERS,
        metavar="N",
        help=f"the highest harmonic, and where THD stops (default: {DEFAULT_ORDERS})",
    )
    options.add_plot(parser, "the waveforms and their spectra")
    view.add_view(parser, "the first AC voltage", _MORE)
    options.add_json(parser)


def execute(args: argparse.Namespace) -> int:
    overlay = view.overlay(args, "analyze")
    if args.plot is not None:
        check_target(args.plot, FIGURE_SUFFIXES, args.records)
    record = read_record(args.records)
    analysis = analyze(
        record,
        _with_overlaid(args, record, overlay) if isinstance(overlay, list) else args.probe,
        voltages=args.voltage,
        currents=args.current,
        window=args.window,
        f0=args.f0,
        orders=args.orders,
    )
    ending = [] if args.full else [f"--full adds {_MORE}."]
    if args.plot:
        from simulator.output.plots import style
        from simulator.output.plots.record import record_figure

        style.save(record_figure(analysis, degrees=args.degrees, overlay=overlay), args.plot)
        ending.append(f"wrote {args.plot}")
    if args.json:
        terminal.show_json(analysis.as_dict())
    else:
        tables = analysis_tables(analysis, full=args.full)
        terminal.show(view.text([record.title, conditions(analysis)], tables, ending))
    terminal.warn(analysis.warnings)
    return 0


def _with_overlaid(args: argparse.Namespace, record: Record, overlay: list[list[str]]) -> list[str]:
    """The probes that only --overlay names are measured too."""
    from simulator.output.plots.curves import with_overlaid

    typed = [*args.probe, *args.voltage, *args.current]
    return with_overlaid(typed or list(record.channels)[:MOST_DEFAULT_PROBES], overlay)
