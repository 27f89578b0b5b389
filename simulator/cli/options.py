"""The options that mean the same in every command."""

import argparse
import re
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any, TypeVar

from simulator import netlist
from simulator.circuit.circuit import Circuit
from simulator.errors import InputError
from simulator.measures.measurement import Request
from simulator.output import terminal
from simulator.output.progress import Progress
from simulator.records.files import is_record
from simulator.results.spectrum import DEFAULT_ORDERS

_Value = TypeVar("_Value")

FILE_HELP = "a SPICE netlist, or an LTspice schematic"


def number(text: str) -> float:
    """An argparse type: a value as a netlist would write it, such as 20m."""
    try:
        return netlist.number(text)
    except InputError as error:
        raise argparse.ArgumentTypeError(str(error)) from None


def positive(text: str) -> float:
    """An argparse type: a value above 0."""
    if (value := number(text)) <= 0:
        raise argparse.ArgumentTypeError(f"expected a value above 0, not {text}")
    return value


def count(text: str) -> int:
    """An argparse type: a whole number, 1 or more."""
    value = number(text)
    if value < 1 or not value.is_integer():
        raise argparse.ArgumentTypeError(f"expected a whole number, 1 or more, not {text}")
    return int(value)


def _assignment(text: str) -> tuple[str, float]:
    name, _, value = (part.strip() for part in text.partition("="))
    if not name or not value:
        raise argparse.ArgumentTypeError(f"expected NAME=VALUE, such as load=25, not {text}")
    return name, number(value)


class _Override(argparse.Action):
    """Collects --set. A script may override its own value, so a second one only warns."""

    def __call__(
        self,
        parser: argparse.ArgumentParser,
        namespace: argparse.Namespace,
        values: Any,
        option_string: str | None = None,
    ) -> None:
        name, value = values
        earlier = {key.lower(): old for key, old in namespace.set}.get(name.lower(), value)
        if earlier != value:
            terminal.warn([f"--set gives {name} twice; {value:.12g} replaces {earlier:.12g}"])
        namespace.set = [*namespace.set, values]


def named_range(text: str) -> tuple[str, tuple[float, float]]:
    name, _, ends = text.partition("=")
    if not name.strip() or ends.count(":") != 1:
        raise argparse.ArgumentTypeError(f"expected NAME=LOW:HIGH, such as l=10m:200m, not {text}")
    low, high = (number(end.strip()) for end in ends.split(":"))
    return name.strip(), (low, high)


def match(text: str) -> tuple[str, str]:
    sides = [side.strip() for side in re.split(r"(?<![<>=!])=(?!=)", text, maxsplit=1)]
    if len(sides) != 2 or not all(sides):
        raise argparse.ArgumentTypeError(f"expected PROBE=CHANNEL, such as i(L1)=CH1, not {text}")
    return sides[0], sides[1]


def once(pairs: list[tuple[str, _Value]], flag: str) -> dict[str, _Value]:
    names = [name for name, _ in pairs]
    if twice := [name for name in names if names.count(name) > 1]:
        raise InputError(f"graetz: {flag} gives {twice[0]} twice")
    return dict(pairs)


def add_netlist(parser: argparse.ArgumentParser) -> None:
    """FILE, --dialect and --library, which `deck` reads, and --set, which `params` reads."""
    parser.add_argument("file", metavar="FILE", help=FILE_HELP)
    add_set(parser)
    add_reading(parser)


def add_reading(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "--dialect",
        choices=netlist.DIALECTS,
        type=str.lower,
        help="whose defaults and operators hold (default: ltspice for a schematic, and for a "
        "netlist with .backanno)",
    )
    parser.add_argument(
        "--library",
        action="append",
        default=[],
        metavar="DIR",
        help="a folder of symbols, sub-sheets and libraries (repeatable)",
    )


def add_set(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "--set",
        action=_Override,
        default=[],
        type=_assignment,
        metavar="NAME=VALUE",
        help="override a .param (repeatable)",
    )


def add_request(parser: argparse.ArgumentParser, *, probes: bool = True) -> None:
    """--probe, --window, --f0, --orders and --steady, which `request` reads."""
    parser.set_defaults(probe=[])
    if probes:
        parser.add_argument(
            "--probe",
            action="append",
            metavar="EXPR",
            help="v(a), v(a,b), i(R1), i(X1.pin), p(R1), or an expression such as abs(i(L1)-i(L2)) "
            "(repeatable; default: those that the file asks for, else a useful few)",
        )
    parser.add_argument(
        "--window",
        nargs=2,
        type=number,
        metavar=("T0", "T1"),
        help="where to measure, in s (default: the periods of .four, else the last whole one)",
    )
    parser.add_argument(
        "--f0",
        type=number,
        metavar="HZ",
        help="the fundamental (default: from .four, else from the sources)",
    )
    parser.add_argument(
        "--orders",
        type=count,
        metavar="N",
        help="the highest harmonic, and where THD stops "
        f"(default: from .four, else {DEFAULT_ORDERS})",
    )
    parser.add_argument(
        "--steady",
        action="store_true",
        help="find the periodic steady state directly, in place of the transient",
    )


def add_json(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--json", action="store_true", help="print one JSON object on stdout")


def add_plot(parser: argparse.ArgumentParser, shows: str) -> None:
    parser.add_argument("--plot", metavar="FILE", help=f"draw {shows}: .png, .svg or .pdf")


def deck(args: argparse.Namespace) -> netlist.Deck:
    """FILE, read as the options say."""
    if is_record(args.file):
        raise InputError(
            f"{args.file}: this is a record, not a netlist; analyze, check, report and fit take one"
        )
    return netlist.read(args.file, dialect=args.dialect, libraries=args.library)


def params(args: argparse.Namespace) -> dict[str, float]:
    """The values of --set. Of two for one name, in any letter case, the last holds."""
    return dict({name.lower(): (name, value) for name, value in args.set}.values())


def request(args: argparse.Namespace, circuit: Circuit | None = None) -> Request:
    """What the options ask for. Without --orders, the count on the circuit's `.four` holds."""
    return Request(
        probes=tuple(args.probe),
        window=tuple(args.window) if args.window else None,
        f0=args.f0,
        orders=args.orders or (circuit and circuit.four_orders) or DEFAULT_ORDERS,
        steady=args.steady,
    )


@contextmanager
def solving(label: str = "simulating") -> Iterator[Progress]:
    """Around a simulation: announce a first compile, and yield a callback for its progress."""
    from simulator.engine.native import loader

    def announce() -> None:
        terminal.say("graetz: compiling the engine; this is done once, and takes up to a minute")

    earlier = loader.on_compile
    loader.on_compile = announce
    try:
        with Progress(label) as progress:
            yield progress
    finally:
        loader.on_compile = earlier
