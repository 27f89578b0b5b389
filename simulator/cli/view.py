"""How `run` and `analyze` show their results: the options for it, and the printed text."""

import argparse
from collections.abc import Iterable
from dataclasses import replace
from typing import TYPE_CHECKING

from simulator.errors import InputError

if TYPE_CHECKING:
    from simulator.output.tables.table import Table

_COLUMNS = 80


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
    """Tables between lines of words, which are broken to fit a terminal."""
    shown = (replace(table, notes=_broken(table.notes)).text() for table in tables)
    blocks = ["\n".join(_broken(heading)), *shown, "\n".join(ending)]
    return "\n\n".join(filter(None, blocks))


def _broken(lines: Iterable[str]) -> list[str]:
    """After a semicolon if there is one, so that no number loses its name."""
    import textwrap

    parts = []
    for line in lines:
        cut = line.rfind("; ", 0, _COLUMNS) + 1 if len(line) > _COLUMNS else 0
        for part in line[:cut], line[cut:].strip():
            parts += textwrap.wrap(part, _COLUMNS, break_on_hyphens=False)
    return parts
