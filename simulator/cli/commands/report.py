"""Write a report that can be sent as it is: a summary with each verdict, the plant, the limits, the
resonances and the equipment's duty, with the cases side by side. FILE may be a measured record.

examples:
  graetz report drive.cir --out report.html
  graetz report factory.cir --out report.html --steady --client "Mill Ltd" \\
    --standard en50160 --voltage "v(a)" --name "a=Main bus" \\
    --case "As built" --case "With reactors" detune=7%
  graetz report drive.cir --out report.html --workbook report.xlsx --steady \\
    --vary load=20:60:5
"""

import argparse
import os
import re
from collections.abc import Iterator, Sequence

from simulator import netlist
from simulator.circuit.annotations import TITLE_BLOCK
from simulator.cli import limits, options, study
from simulator.cli.commands import check, sweep
from simulator.errors import InputError
from simulator.output import terminal
from simulator.output.files import FilePath, check_target
from simulator.output.report.cover import Cover, text_of
from simulator.output.report.pictures import picture
from simulator.output.report.result import PAGES, WORKBOOKS, Report, of_netlists, of_record
from simulator.output.tables.compliance import conclusion
from simulator.records.files import is_record
from simulator.records.record import read_record
from simulator.studies.report.brief import Brief, Case, cases_of


def configure(parser: argparse.ArgumentParser) -> None:
    options.add_netlist(parser)
    parser.add_argument("--out", required=True, metavar="FILE", help="the page to write: .html")
    parser.add_argument("--workbook", metavar="FILE", help="write its tables too: .xlsx")
    options.add_request(parser)
    options.add_json(parser)
    _add_words(parser)
    _add_contents(parser)
    limits.add_limits(parser)
    study.add_study(parser)
    sweep.add_columns(parser)


def _add_words(parser: argparse.ArgumentParser) -> None:
    group = parser.add_argument_group("your own words (default: the .report and .name cards)")
    group.add_argument("--title", default="", metavar="TEXT", help="in place of the netlist's")
    for field in TITLE_BLOCK:
        today = " (default: today)" * (field == "date")
        group.add_argument(f"--{field}", metavar="TEXT", help=f"for the title block{today}")
    for flag, kind, metavar, about in (
        ("--text", str, "TEXT", "a paragraph after the summary"),
        ("--text-file", str, "FILE", 'paragraphs from a text file, where "# " begins a heading'),
        (
            "--name",
            _name,
            "WHAT=TEXT",
            "a readable name for a probe, node, part, parameter or --quantity",
        ),
    ):
        group.add_argument(
            flag,
            type=kind,
            metavar=metavar,
            help=f"{about} (repeatable)",
            action="append",
            default=[],
        )
    group.add_argument(
        "--picture",
        action="append",
        default=[],
        nargs=2,
        metavar=("FILE", "CAPTION"),
        help="a PNG, JPEG or SVG of your own, after your paragraphs (repeatable)",
    )


def _add_contents(parser: argparse.ArgumentParser) -> None:
    group = parser.add_argument_group("contents")
    group.add_argument(
        "--case",
        action="append",
        default=[],
        nargs="+",
        metavar=("TEXT", "NAME=VALUE"),
        help="a case with its own verdict: its name, then the values that it sets, or another "
        "netlist (repeatable; default: the .case cards)",
    )
    group.add_argument(
        "--scan",
        action="append",
        default=[],
        nargs="+",
        metavar="NODE",
        help="show the impedance at these nodes (repeatable; default: the buses with a bank)",
    )
    group.add_argument(
        "--record", nargs="+", metavar="FILE", help="a measured record, beside the first case"
    )
    group.add_argument(
        "--match",
        action="append",
        default=[],
        type=options.match,
        metavar="PROBE=CHANNEL",
        help="a probe, and the channel of that record which measured it (repeatable)",
    )
    group.add_argument(
        "--degrees", action="store_true", help="draw waveforms against the angle of the fundamental"
    )
    group.add_argument(
        "--no-appendices",
        action="store_true",
        help="leave out the raw harmonics, the valves and the netlist; the warnings stay",
    )


def _name(text: str) -> tuple[str, str]:
    what, _, name = (part.strip() for part in text.partition("="))
    if not what or not name:
        raise argparse.ArgumentTypeError(f'expected WHAT=TEXT, such as "a=Main bus", not {text}')
    return what, name


def execute(args: argparse.Namespace) -> int:
    cover = Cover(
        args.title,
        {field: text for field in TITLE_BLOCK if (text := getattr(args, field)) is not None},
        [*args.text, *map(text_of, args.text_file)],
        dict(args.name),
        not args.no_appendices,
        args.degrees,
        [picture(path, caption) for path, caption in args.picture],
    )
    inputs = [*args.limits, *args.text_file, *(path for path, _ in args.picture)]
    if is_record(args.file):
        _check_targets(args, [args.file, *inputs])
        check.refuse_for_a_record(args, "power", "quantity", "case", "scan", "record", "match")
        asked = limits.check(args) if limits.has_limits(args) else limits.unchecked(args)
        made = of_record(read_record(args.file), asked, args.probe, cover, inputs)
    else:
        brief = _brief(args)
        _check_targets(args, [args.file, *brief.files, *inputs])
        made = of_netlists(brief, cover, inputs, options.solving)
    written = list(filter(None, (args.out, args.workbook)))
    for path in written:
        made.save(path)
    if args.json:
        workbook = {"workbook": args.workbook} if args.workbook else {}
        terminal.show_json(made.as_dict() | {"report": args.out} | workbook)
    else:
        terminal.show("\n".join([*(f"wrote {path}" for path in written), *_outcomes(made)]))
    terminal.warn(made.warnings)
    return 0 if made.passed else 1


def _check_targets(args: argparse.Namespace, inputs: Sequence[FilePath]) -> None:
    check_target(args.out, PAGES, inputs)
    if args.workbook is not None:
        check_target(args.workbook, WORKBOOKS, inputs)


def _brief(args: argparse.Namespace) -> Brief:
    deck = options.deck(args)
    params = options.params(args)
    circuit = deck.circuit(params)
    return Brief(
        cases_of(deck, circuit, params, [_case(args, deck, *words) for words in args.case]),
        options.request(args, circuit),
        limits.asked(args),
        study.variation(args),
        args.quantity,
        args.power,
        args.scan,
        read_record(args.record) if args.record else None,
        options.once(args.match, "--match"),
    )


def _case(args: argparse.Namespace, deck: netlist.Deck, name: str, *words: str) -> Case:
    """A word without = is a netlist."""
    if not name.strip() or _holds_a_value(name, words):
        raise InputError(
            "--case takes a name, and then its values as words of their own: "
            '--case "With reactors" detune=7%'
        )
    files = [word for word in words if "=" not in word]
    if len(files) > 1 or (files and not os.path.exists(files[0])):
        raise InputError(
            f"--case {name}: {files[-1]} is neither NAME=VALUE nor the case's one netlist; "
            "a name of several words needs quotes"
        )
    if files:
        deck = netlist.read(files[0], dialect=args.dialect, libraries=args.library)
    pairs = (word.partition("=") for word in words if "=" in word)
    return Case(name.strip(), deck, {key.strip(): value for key, _, value in pairs})


def _holds_a_value(name: str, words: Sequence[str]) -> bool:
    """Whether a case's name says NAME=VALUE of a parameter that its words do not set."""
    named = {word.partition("=")[0].strip().lower() for word in words}
    return any(key.lower() not in named for key in re.findall(r"(\w+)=[-+]?[\d.]", name))


def _outcomes(made: Report) -> Iterator[str]:
    """What each case failed, or that it passed; and its worst limit."""
    for name, failures in made.failures.items():
        lead = f"{name}: " * bool(name)
        yield from (f"{lead}failed: {what}" for what in failures)
        if (verdict := made.verdicts.get(name)) is not None and verdict.limits:
            yield from [f"{lead}passed"] * (not failures)
            yield "  " + conclusion(verdict.as_dict(), verdict.param_units).splitlines()[-1]
