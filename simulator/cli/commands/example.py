"""List the netlists and the equipment that come with Graetz, or print one.

examples:
  graetz example
  graetz example drive > drive.cir
  graetz example motor.lib
"""

import argparse
import sys

from simulator.cli import options
from simulator.errors import InputError
from simulator.output import terminal
from simulator.output.netlists import example, examples


def configure(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "name", nargs="?", metavar="NAME", help="the netlist to print, or a part as NAME.lib"
    )
    options.add_json(parser)


def execute(args: argparse.Namespace) -> int:
    if args.name is None:
        _list(examples(), args.json)
        return 0
    try:
        found = example(args.name)
    except InputError as error:
        raise InputError(f"graetz example: {error}") from None
    if args.json:
        terminal.show_json({"name": found.name, "netlist": found})
    else:
        sys.stdout.write(found)
    return 0


def _list(titles: dict[str, str], as_json: bool) -> None:
    if as_json:
        groups: dict[str, list[dict[str, str]]] = {"examples": [], "equipment": []}
        for name, title in titles.items():
            group = "equipment" if name.endswith(".lib") else "examples"
            groups[group].append({"name": name, "title": title})
        terminal.show_json(groups)
        return
    width = max(map(len, titles))
    terminal.show("\n".join(f"{name:{width}}  {title}" for name, title in titles.items()))
