"""How `run` and `analyze` show their results: the options for it, and the printed text."""

import argparse
from collections.abc import Iterable
from typing import TYPE_CHECKING

from simulator.errors import InputError

if TYPE_CHECKING:
    from simulator.output.tables.table import Table


def add_view(parser: argparse.ArgumentParser, zero: str, more: str) -> None:
    """--degrees, whose `zero` is described, --overlay, and --full, which prints `more`."""
    parser.add_argument(
        "--degrees",
        action="store_true",
        help=f"draw against the angle of the fundamental, from where {zero} rises through zero",
    )
    parser.add_argument(
        "--overlay",
        action="append",
        nargs="*",
        default=[],
        metavar="EXPR",
        help="draw all probes of one unit on one axis; or the probes that are named, which may "
        "have two units (repeatable, for more axes)",
    )
    parser.add_argument("--full", action="store_true", help=f"also print {more}")


def overlay(args: argparse.Namespace, command: str) -> bool | list[list[str]]:
    """What --overlay asks for. The options of a figure are refused if there is to be none."""
    if args.plot is None and (args.degrees or args.overlay):
        flag = "--degrees" if args.degrees else "--overlay"
        raise InputError(f"graetz {command}: {flag} is for a figure; add --plot waves.png")
    if any(args.overlay) and not all(args.overlay):
        raise InputError(f"graetz {command}: name the probes after each --overlay, or after none")
    return list(args.overlay) if any(args.overlay) else bool(args.overlay)


def text(heading: Iterable[str], tables: Iterable["Table"], ending: Iterable[str]) -> str:
    """Tables between lines of words."""
    blocks = ["\n".join(filter(None, heading)), *(t.text() for t in tables), "\n".join(ending)]
    return "\n\n".join(filter(None, blocks))
