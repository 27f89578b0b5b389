"""Run a netlist over parameter values, on a grid or at random, and tabulate the probes. A run
that fails is a row with its error, and makes the exit status 1.

examples:
  graetz sweep drive.cir --vary load=20:60:5 --steady
  graetz sweep drive.cir --vary load=20:60:9 --vary ldc=1m,2m,5m --steady --plot map.png
  graetz sweep drive.cir --vary "lac=normal(1m,0.1m)" --samples 500 --seed 1 --steady --jobs 2
  graetz sweep drive.cir --vary load=20:60:1000 --quantity h5 --power --out rows.csv --resume
"""

import argparse
import contextlib
import sys
from collections import Counter

from simulator import netlist
from simulator.circuit.circuit import Circuit
from simulator.cli import limits, options, study
from simulator.errors import GraetzError, InputError
from simulator.output import terminal
from simulator.output.files import FIGURE_SUFFIXES, check_target, suffix, whole_file
from simulator.output.tables import sweep as tables
from simulator.studies.compliance.check import Check
from simulator.studies.figures import names_a_check
from simulator.studies.sweep import journal
from simulator.studies.sweep.columns import Results, described
from simulator.studies.sweep.points import Points
from simulator.studies.sweep.result import results_of
from simulator.studies.sweep.rows import Job, agree
from simulator.studies.sweep.survey import Survey, fingerprint, survey_of
from simulator.version import __version__

_ROWS_BESIDE_A_FILE = 40


def configure(parser: argparse.ArgumentParser) -> None:
    options.add_netlist(parser)
    options.add_request(parser)
    study.add_study(parser)
    add_columns(parser)
    limits.add_limits(parser)
    parser.add_argument("--out", metavar="FILE", help="write every run: .csv or .json")
    parser.add_argument(
        "--resume", action="store_true", help="go on with a sweep to --out that was interrupted"
    )
    options.add_plot(parser, "curves, a map, or histograms")
    options.add_json(parser)


def add_columns(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--power", action="store_true", help="sweep the supplies' powers too")
    parser.add_argument(
        "--quantity",
        action="append",
        default=[],
        metavar="NAME",
        help="what a sweep's table and plot show: mean, rms, min, max, ripple, thd, h5 (any "
        "order), form_factor, ripple_factor, active, power_factor, ...; or a figure, such as "
        "ripple(v(p,n))/mean(v(p,n)) or the name of a .meas card; with --standard, usage, margin "
        "or tdd (repeatable)",
    )


def execute(args: argparse.Namespace) -> int:
    deck = options.deck(args)
    circuit = deck.circuit(options.params(args))
    points = study.points(args, deck, circuit)
    if points is None:
        raise InputError(
            f"{circuit.file}: there is nothing to sweep; give --vary NAME=START:STOP:COUNT, "
            "or add a .step param card"
        )
    check = limits.asked(args)
    if check and not names_a_check(args.quantity):
        args.quantity = [*args.quantity, "usage", "margin", *["tdd"] * bool(args.il)]
    survey, results = _prepare(args, circuit, points, check)
    _check_outputs(args, deck, points)
    job = Job(deck, options.params(args), survey)
    hashes = fingerprint(deck, job.fixed, points, survey, args.orders)
    path = args.out and args.out + journal.SUFFIX
    with journal.Journal(path, points, hashes, args.resume) as kept:
        _run(args, circuit, job, results, kept)
        _write(args, circuit, results, kept)
        _show(args, circuit, results, kept)
    return 1 if results.errors else 0


def _prepare(
    args: argparse.Namespace, circuit: Circuit, points: Points, check: Check | None
) -> tuple[Survey, Results]:
    request = options.request(args, circuit)
    return survey_of(circuit, request, points, args.quantity, args.power, check)


def _check_outputs(args: argparse.Namespace, deck: netlist.Deck, points: Points) -> None:
    if args.out is not None:
        check_target(args.out, (".csv", ".json"), [*deck.files, *args.limits])
        check_target(args.out + journal.SUFFIX, (journal.SUFFIX,), deck.files)
    elif args.resume:
        raise InputError("graetz sweep: --resume needs the --out of the sweep that was interrupted")
    if args.plot is not None:
        from simulator.output.plots.sweep import is_drawable

        check_target(args.plot, FIGURE_SUFFIXES, [*deck.files, *args.limits])
        if not is_drawable(points):
            raise InputError("graetz sweep: --plot shows one or two parameters; --set the others")


def _run(
    args: argparse.Namespace, circuit: Circuit, job: Job, results: Results, kept: journal.Journal
) -> None:
    total = results.points.count
    if args.resume:
        _review_other_releases(args, job, results.points, kept)
        _tell_of_resuming(results, kept)
    # Rows that are kept from 0.1.0 lack the added probe. Then all do, so that no column has gaps.
    is_old = any(results.added not in kept[index].get("signals", ()) for index in kept.foreign)
    running = study.finished(args, job, results.points, kept.missing(), total - kept.count)
    try:
        with contextlib.closing(running):
            _catch_up(results, kept)
            for index, row in running:
                if is_old:
                    row.get("signals", {}).pop(results.added, None)
                row = kept.add(index, row)
                if index == results.count:
                    results.add(row)
                    _catch_up(results, kept)
    except (KeyboardInterrupt, GraetzError, OSError):
        if kept.path and kept.count:
            terminal.say(
                f"graetz: {kept.count:,} of {total:,} runs are kept in {kept.path}; "
                "add --resume to go on"
            )
        elif kept.count:
            so_far = results_of(circuit, results.points, results.quantities)
            for index in kept.indices():
                so_far.skip_to(index)
                so_far.add(kept[index])
            _print_runs(args, so_far, kept)
        raise


def _catch_up(results: Results, kept: journal.Journal) -> None:
    """Add the rows that finished before their turn, and whose turn has now come."""
    while results.count in kept:
        results.add(kept[results.count])


def _review_other_releases(
    args: argparse.Namespace, job: Job, points: Points, kept: journal.Journal
) -> None:
    """Keep their results only if this release gives the same at the first and the last of them.

    The same text may now be read as another circuit, or measured in another way.
    """
    kept.forget(index for index in kept.foreign if "error" in kept[index])
    samples = sorted({min(kept.foreign), max(kept.foreign)}) if kept.foreign else []
    for index, row in sorted(study.finished(args, job, points, samples, len(samples))):
        if not agree(kept[index], row):
            terminal.say(
                f"graetz: {kept.path}: at {described(points[index])}, Graetz {kept.foreign[index]} "
                f"gave other results than {__version__} does, so its {len(kept.foreign):,} runs "
                "are done again"
            )
            kept.forget(kept.foreign)
            return


def _tell_of_resuming(results: Results, kept: journal.Journal) -> None:
    terminal.say(f"graetz: resuming after {kept.count:,} of {results.points.count:,} runs")
    if kept.damaged:
        terminal.say(
            f"graetz: {kept.path}: left out {kept.damaged:,} of its lines as damaged or out of "
            "place; the points that they held are run again"
        )
    results.notes += [
        f"{count:,} of the runs were kept from Graetz {release}, whose results may differ from "
        f"those of {__version__}; run the sweep again to have them all from one release"
        for release, count in Counter(kept.foreign.values()).items()
    ]


def _write(
    args: argparse.Namespace, circuit: Circuit, results: Results, kept: journal.Journal
) -> None:
    if args.out:
        is_csv = suffix(args.out) == ".csv"
        with whole_file(args.out) as file:
            file.writelines(
                tables.csv_lines(results) if is_csv else tables.json_parts(results, kept.lines())
            )
    if args.plot:
        from simulator.output.plots.style import save
        from simulator.output.plots.sweep import sweep_figure

        save(sweep_figure(circuit.title, results), args.plot)


def _show(
    args: argparse.Namespace, circuit: Circuit, results: Results, kept: journal.Journal
) -> None:
    if not args.json:
        terminal.show(f"{circuit.title}\n".lstrip())
    _print_runs(args, results, kept)
    for path in () if args.json else filter(None, (args.out, args.plot)):
        terminal.show(f"wrote {path}")
    terminal.warn(results.warnings)
    for line in tables.failures(results):
        terminal.say(line)


def _print_runs(args: argparse.Namespace, results: Results, kept: journal.Journal) -> None:
    if args.json:
        sys.stdout.writelines(tables.json_parts(results, kept.lines()))
    elif results.points.random:
        terminal.show(tables.percentile_table(results).text())
    else:
        for table in tables.run_tables(results, _ROWS_BESIDE_A_FILE if args.out else None):
            terminal.show(table.text())
