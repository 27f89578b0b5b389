"""Find the impedance at a bus over frequency, and its resonances. Sources are at zero, and valves
are blocked. There is a warning where a resonance lies near an order that the converters make.

examples:
  graetz scan factory.cir --at a b c --plot scan.png
  graetz scan factory.cir --at a b c --vary bank=50k:250k:5 --plot steps.png
  graetz scan factory.cir --at a b --hz 250,350,550
"""

import argparse

from simulator.cli import options, study
from simulator.errors import InputError
from simulator.output import notebook, terminal
from simulator.output.files import FIGURE_SUFFIXES, check_target, whole_file
from simulator.output.tables import scan as tables
from simulator.studies.scan.result import Scan, Scans
from simulator.studies.scan.scanner import Scanner
from simulator.studies.scan.survey import frequencies_of, placed
from simulator.studies.sweep.columns import described
from simulator.studies.sweep.rows import Job

_MOST_WARNINGS = 20
_MOST_CURVES = 10_000


def configure(parser: argparse.ArgumentParser) -> None:
    options.add_netlist(parser)
    parser.add_argument(
        "--at",
        required=True,
        nargs="+",
        metavar="NODE",
        help="three nodes, for the positive-sequence impedance per phase; or two, for that "
        "between them",
    )
    parser.add_argument(
        "--hz",
        type=_frequencies,
        metavar="VALUES",
        help="a,b,c or START:STOP:COUNT; resonances are found between the lowest and the highest "
        "(default: orders 1 to 50, in tenths)",
    )
    parser.add_argument(
        "--f0", type=options.number, metavar="HZ", help="the fundamental (default: the supply's)"
    )
    parser.add_argument(
        "--time",
        type=options.number,
        metavar="S",
        help="take breakers and switches as they are at this instant (default: 0)",
    )
    parser.add_argument(
        "--mark",
        type=_orders,
        default=(),
        metavar="ORDERS",
        help="orders to mark and to warn of, beside those of the bridges, such as 3,5",
    )
    study.add_study(parser)
    parser.add_argument("--out", metavar="FILE", help="write each point: .csv")
    options.add_plot(parser, "the impedance, with the converters' orders")
    options.add_json(parser)


def _frequencies(text: str) -> tuple[float, ...]:
    try:
        return frequencies_of(text)
    except InputError as error:
        raise argparse.ArgumentTypeError(str(error)) from None


def _orders(text: str) -> tuple[int, ...]:
    return tuple(options.count(word.strip()) for word in text.split(","))


def execute(args: argparse.Namespace) -> int:
    scanner = Scanner(tuple(args.at), args.hz, args.f0, args.time, args.mark)
    deck = options.deck(args)
    circuit = deck.circuit(options.params(args))
    for path, suffixes in (args.out, (".csv",)), (args.plot, FIGURE_SUFFIXES):
        if path is not None:
            check_target(path, suffixes, deck.files)
    scanner.prepare(circuit)
    points = study.points(args, deck, circuit)
    if points is None:
        rows = [{"params": {}, **scanner(circuit)}]
    elif points.count > _MOST_CURVES:
        raise InputError(f"{points.count:,} curves are past the limit of {_MOST_CURVES:,}")
    else:
        rows = list(study.variation(args).rows(Job(deck, options.params(args), scanner), points))
        for row in (row for row in rows if "scan" in row):
            row["scan"] = placed(row["scan"], row["params"], points)
    scans = Scans(row["scan"] for row in rows if "scan" in row)
    written = _write(args, scans) if scans else []
    failed = (f"at {described(row['params'])}: {row['error']}" for row in rows if "error" in row)
    warnings = [*failed, *scans.warnings]
    if args.json:
        runs = [row["scan"].as_dict() if "scan" in row else row for row in rows]
        terminal.show_json(runs[0] if points is None else {"runs": runs, "warnings": warnings})
    elif scans:
        terminal.show("\n".join([notebook.tables(scans), *written]))
    terminal.warn(warnings[:_MOST_WARNINGS])
    if len(warnings) > _MOST_WARNINGS:
        terminal.warn([f"there are {len(warnings) - _MOST_WARNINGS} more; --json has them all"])
    return 0 if len(scans) == len(rows) else 1


def _write(args: argparse.Namespace, scans: list[Scan]) -> list[str]:
    if args.out:
        with whole_file(args.out) as file:
            file.writelines(tables.scan_csv(scans))
    if args.plot:
        from simulator.output.plots.scan import scan_figure
        from simulator.output.plots.style import save

        save(scan_figure(scans), args.plot)
    return [f"wrote {path}" for path in (args.out, args.plot) if path]
