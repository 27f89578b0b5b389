"""Print the netlist that is made from an LTspice schematic, to check or edit it. What would keep it
from running is given as warnings. A file that is a netlist already is printed as it is read.

examples:
  graetz netlist rectifier.asc
  graetz netlist rectifier.asc --library symbols > rectifier.cir
"""

import argparse
import io
import sys

from simulator.cli import options
from simulator.output import terminal
from simulator.output.netlists import read_netlist


def configure(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("file", metavar="FILE", help=options.FILE_HELP)
    options.add_reading(parser)
    options.add_json(parser)


def execute(args: argparse.Namespace) -> int:
    found = read_netlist(args.file, dialect=args.dialect, libraries=args.library)
    warnings, errors = found.warnings, found.errors
    if args.json:
        terminal.show_json({"netlist": found, "warnings": warnings, "errors": errors})
        return 0
    if isinstance(sys.stdout, io.TextIOWrapper) and not sys.stdout.isatty():
        sys.stdout.reconfigure(encoding="utf-8")  # Respelled in ASCII, two names could become one.
    terminal.show(found.rstrip("\n"), verbatim=True)
    terminal.warn([*warnings, *errors])
    if errors:
        terminal.say("graetz: this netlist will not run until those parts are edited")
    return 0
