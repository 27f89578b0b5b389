"""Time Graetz beside ngspice and Pulsim, where they are installed.

The exit status is 1 if a claim of docs/background/benchmarks.md does not hold.
"""

import argparse
import os
import platform
import sys
from pathlib import Path

# One core for every tool, as on the command line. It must be set before NumPy is imported.
os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")

from benchmarks.accuracy import accuracy
from benchmarks.peers import suite
from benchmarks.processes import commands, growth, startup
from benchmarks.scaling import scaling
from benchmarks.sheet import FAILS, Sheet
from benchmarks.steady import steady
from benchmarks.sweeps import sweeps
from simulator.output.files import whole_file

PARTS = {
    part.__name__: part
    for part in (suite, scaling, accuracy, steady, startup, commands, growth, sweeps)
}

_OLD_NAMES = dict.fromkeys(("drives", "circuits", "formulas"), "suite")


def main(argv: list[str] | None = None) -> int:
    parser = argparse.ArgumentParser("python -m benchmarks", description=__doc__)
    parser.add_argument(
        "parts", nargs="*", metavar="PART", help=f"of {', '.join(PARTS)}; default: all"
    )
    parser.add_argument(
        "--out", type=Path, default=Path("build/benchmarks"), help="default: %(default)s"
    )
    parser.add_argument("--full", action="store_true", help="add the peers' runs that take minutes")
    parser.add_argument("--strict", action="store_true", help=argparse.SUPPRESS)  # it always is
    args = parser.parse_args(argv)
    args.parts = list(dict.fromkeys(_OLD_NAMES.get(name, name) for name in args.parts))
    if unknown := set(args.parts) - set(PARTS):
        parser.error(f"there is no part {unknown.pop()}; there are {', '.join(PARTS)}")
    try:
        args.out.mkdir(parents=True, exist_ok=True)
    except OSError as error:
        parser.error(f"{args.out}: {error.strerror}")
    sheet = Sheet(args.out, args.full)
    peers = ", ".join(f"{name} {version}" for name, version in sheet.peers.items()) or "no peers"
    print(f"Python {platform.python_version()}, {os.cpu_count()} cores, {peers}\n")
    for name in args.parts or PARTS:
        PARTS[name](sheet)
    if verdicts := sheet.verdicts(is_complete=not args.parts):
        sheet.table("The manual's claims", ("figure", "measured", "claim", ""), verdicts)
    with whole_file(args.out / "results.txt") as file:
        file.writelines(f"{table.text()}\n\n" for table in sheet.tables)
    return int(any(FAILS in row for row in verdicts))


if __name__ == "__main__":
    sys.exit(main())
