"""Simulate, and hold waveforms and spectra against the closed forms that the netlist's
.compare cards name. The exit status is 1 if any differs by more than its tolerance.

examples:
  graetz example exact_overlap > exact.cir
  graetz compare exact.cir
  graetz compare exact.cir --steady --plot overlay.png
  graetz compare --list
"""

import argparse

from simulator.circuit.circuit import Circuit
from simulator.cli import options
from simulator.errors import InputError
from simulator.output import notebook, terminal
from simulator.output.files import FIGURE_SUFFIXES, check_target
from simulator.output.tables.comparison import catalogue, catalogue_text
from simulator.studies.closed_forms import Comparisons, compare


def configure(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("file", nargs="?", metavar="FILE", help="a netlist with .compare cards")
    parser.add_argument("--list", action="store_true", help="show the closed forms, and stop")
    options.add_set(parser)
    options.add_reading(parser)
    options.add_request(parser, probes=False)
    options.add_plot(parser, "the waveforms and spectra over the closed forms")
    options.add_json(parser)


def execute(args: argparse.Namespace) -> int:
    if args.list:
        terminal.show_json(catalogue()) if args.json else terminal.show(catalogue_text())
        return 0
    if args.file is None:
        raise InputError("graetz compare: give a netlist, or --list")
    deck = options.deck(args)
    circuit = deck.circuit(options.params(args))
    if args.plot is not None:
        check_target(args.plot, FIGURE_SUFFIXES, deck.files)
    found = _compare(args, circuit)
    if args.plot:
        from simulator.output.plots.comparison import comparison_figure
        from simulator.output.plots.style import save

        save(comparison_figure(circuit.title, found.comparisons), args.plot)
    if args.json:
        terminal.show_json(found.as_dict())
    else:
        written = [f"wrote {args.plot}"] if args.plot else []
        terminal.show("\n\n".join([notebook.tables(found), *written]))
    terminal.warn(found.warnings)
    return 0 if found.passed else 1


def _compare(args: argparse.Namespace, circuit: Circuit) -> Comparisons:
    with options.solving() as progress:
        return compare(
            circuit,
            steady=args.steady,
            window=args.window,
            f0=args.f0,
            orders=args.orders,
            progress=progress,
        )
