"""Simulate a netlist, and print the mean, rms, ripple, THD and main harmonics of each probe.

examples:
  graetz run drive.cir
  graetz run drive.cir --steady --set load=60 --probe "i(Xg.a)" --probe "v(o,n)"
  graetz run drive.cir --window 0 100m --plot inrush.png
  graetz run drive.cir --steady --plot waves.png --degrees --overlay "v(a)" "i(Xg.a)"
  graetz run drive.cir --full
  graetz run drive.cir --out samples.csv --step 100u
  graetz run drive.cir --json
"""

import argparse
import math
from dataclasses import replace

from simulator import netlist
from simulator.circuit.circuit import Circuit
from simulator.cli import options, view
from simulator.errors import InputError
from simulator.measures.measurement import (
    Measurement,
    Request,
    choose_probes,
    measure,
    transient_window,
)
from simulator.measures.stresses import Stresses, stresses
from simulator.output import terminal
from simulator.output.files import FIGURE_SUFFIXES, check_target
from simulator.output.progress import Progress

_MORE = "more harmonics, the loads, the valves and the solver's work"


def configure(parser: argparse.ArgumentParser) -> None:
    options.add_netlist(parser)
    options.add_request(parser)
    parser.add_argument(
        "--out",
        metavar="FILE",
        help="write the probes' samples: .csv, .npz, .raw (SPICE) or .cfg (COMTRADE, with .dat)",
    )
    parser.add_argument(
        "--step",
        type=options.number,
        metavar="DT",
        help="the spacing of those samples, in s (default: the step of .tran)",
    )
    options.add_plot(parser, "the waveforms, their spectra, and which valves conduct when")
    view.add_view(parser, "the supply's phase a", _MORE)
    options.add_json(parser)


def execute(args: argparse.Namespace) -> int:
    deck = options.deck(args)
    circuit = deck.circuit(options.params(args))
    request = options.request(args, circuit)
    overlay = view.overlay(args, "run")
    if args.plot is not None:
        check_target(args.plot, FIGURE_SUFFIXES, deck.files)
    if isinstance(overlay, list):
        request = _with_overlaid(circuit, request, overlay)
    keep_from = _check_export(args, deck, circuit, request)
    measurement, equipment = assess(circuit, request, keep_from)
    written = []
    if args.plot:  # First, since it may still be refused.
        written.append(plot(measurement, args))
    if args.out:
        written.insert(0, _export(measurement, args))
    if args.json:
        terminal.show_json(measurement.as_dict() | equipment.as_dict())
    else:
        terminal.show(_text(measurement, equipment, written, args.full))
    terminal.warn(measurement.warnings)
    return 0


def assess(
    circuit: Circuit, request: Request, keep_from: float = math.inf
) -> tuple[Measurement, Stresses]:
    """Simulate and measure, showing progress."""
    with options.solving() as progress:
        measurement = measure(circuit, request, keep_from=keep_from, progress=progress)
    return measurement, stresses(measurement.run, measurement.window)


def _with_overlaid(circuit: Circuit, request: Request, overlay: list[list[str]]) -> Request:
    """The probes that only --overlay names are measured too."""
    from simulator.output.plots.curves import with_overlaid

    probes, warnings = choose_probes(circuit, request)
    terminal.warn(warnings)
    return replace(request, probes=tuple(with_overlaid(probes, overlay)))


def _check_export(
    args: argparse.Namespace, deck: netlist.Deck, circuit: Circuit, request: Request
) -> float:
    """Refuse an export that cannot be made. Return from when (s) it needs all of a transient."""
    if args.out is None:
        if args.step is not None:
            raise InputError("graetz run: --step spaces the samples of --out; give both or neither")
        return math.inf
    from simulator.output.export import formats, samples

    formats.check_export(args.out, deck.files)
    if request.steady:
        return math.inf
    span = transient_window(circuit, request)
    keep_from = math.inf
    if circuit.tran and not request.window:
        span = keep_from, _ = circuit.tran.start, circuit.tran.stop
    samples.instants(circuit, span, args.step, len(choose_probes(circuit, request)[0]))
    return keep_from


def _export(measurement: Measurement, args: argparse.Namespace) -> str:
    from simulator.output.export.formats import write_samples
    from simulator.output.tables.table import quantity

    run = measurement.run
    probes = list(measurement.signals)
    window = measurement.window if args.window else None
    with Progress(f"writing {args.out}") as bar:
        grid = write_samples(run, args.out, probes, window=window, step=args.step, progress=bar)
    step, start = (quantity(time, "s", 7, trim=True) for time in (grid.step, grid.start))
    return f"wrote {args.out}: {grid.size:,} samples, {step} apart from {start}"


def plot(measurement: Measurement, args: argparse.Namespace) -> str:
    from simulator.output.plots import style
    from simulator.output.plots.run import run_figure
    from simulator.output.tables.table import settings

    circuit = measurement.run.circuit
    values = settings(options.params(args), circuit.param_units)
    title = f"{circuit.title} ({values})".strip() if values else ""
    figure = run_figure(measurement, title, degrees=args.degrees, overlay=view.overlay(args, "run"))
    style.save(figure, args.plot)
    return f"wrote {args.plot}"


def _text(measurement: Measurement, equipment: Stresses, written: list[str], full: bool) -> str:
    from simulator.output.tables import summary
    from simulator.output.tables.stresses import screen_tables

    run = measurement.run
    tables = summary.probe_tables(measurement.signals, measurement.readings, full=full)
    tables += screen_tables(equipment, full=full)
    ending = summary.cost(run) if full else [f"--full adds {_MORE}."]
    heading = [run.circuit.title, summary.conditions(measurement)]
    return view.text(heading, tables, [*ending, *written])
