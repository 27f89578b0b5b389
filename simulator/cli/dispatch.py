"""Finds the command that is asked for, runs it, and turns its errors into an exit status."""

import gc
import importlib
import os
import sys
from collections.abc import Sequence
from types import ModuleType
from typing import NoReturn

from simulator.cli.parser import Parser
from simulator.errors import GraetzError, InputError, SolveError, did_you_mean
from simulator.output import terminal
from simulator.version import __version__

COMMANDS = {
    "run": "simulate; print mean, rms, ripple, THD and the main harmonics of each probe",
    "compare": "hold waveforms and spectra against the closed forms of .compare cards",
    "bench": "time the solver, beside the peers that are installed",
    "sweep": "run over parameter values",
    "solve": "find the parameter values that meet targets, or make a figure least",
    "check": "hold a spectrum against a standard's limits",
    "scan": "find the impedance at a bus over frequency, and its resonances",
    "report": "write one self-contained HTML page",
    "analyze": "print the levels, harmonics and powers of a measured record",
    "fit": "find the parameter values with which a netlist matches a record",
    "netlist": "print the netlist that is made from an LTspice schematic",
    "example": "list the shipped netlists, or print one",
}
EXAMPLES = """\
examples:
  graetz example drive > drive.cir
  graetz run drive.cir --plot drive.png
  graetz compare exact.cir
  graetz bench drive.cir
  graetz sweep drive.cir --vary load=20:60:5 --steady
  graetz solve drive.cir --steady --vary lac=0.1m:5m --target "thd(i(Xg.a))=35%"
  graetz check plant.cir --standard ieee519 --voltage "v(a)"
  graetz scan factory.cir --at a b c --plot scan.png
  graetz report drive.cir --out report.html
  graetz analyze scope.csv --probe "200*CH1"
  graetz fit drive.cir scope.csv --steady --vary load=10:90 --match "i(Xg.a)=10*CH2"
  graetz netlist rectifier.asc > rectifier.cir

exit status: 0 done; 1 a comparison, a limit, a target or some runs of a sweep failed;
2 the input or the call is wrong; 3 the circuit has no solution."""

WRONG_INPUT, NO_SOLUTION, INTERRUPTED, BROKEN_PIPE = 2, 3, 130, 141


def main(argv: Sequence[str] | None = None) -> int:
    """Run one command, by default that of `sys.argv`, and return its exit status."""
    # The matrices are small, so BLAS threads would cost start-up time and gain nothing.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    terminal.tolerate_any_encoding()
    try:
        status = _dispatch(list(sys.argv[1:] if argv is None else argv))
        sys.stdout.flush()
    except GraetzError as error:
        terminal.say(str(error))
        return NO_SOLUTION if isinstance(error, SolveError) else WRONG_INPUT
    except KeyboardInterrupt:
        terminal.say("graetz: interrupted")
        return INTERRUPTED
    except MemoryError:
        terminal.say("graetz: past the limit of this machine's memory; ask for a shorter window")
        return WRONG_INPUT
    except BrokenPipeError:
        terminal.abandon_stdout()
        return BROKEN_PIPE
    except OSError as error:
        terminal.abandon_stdout()
        terminal.say(f"{error.filename or 'graetz'}: {error.strerror or error}")
        return WRONG_INPUT
    return status


def _dispatch(words: list[str]) -> int:
    try:
        if not words or words[0] not in COMMANDS:
            _answer_without_command(words)
        command = _import_command(words[0])
        description, _, examples = (command.__doc__ or "").partition("\n\n")
        parser = Parser(f"graetz {words[0]}", description, examples)
        command.configure(parser)
        args = parser.parse_args(words[1:])
    except SystemExit as stop:  # How argparse ends --help and --version.
        return int(stop.code or 0)
    return int(command.execute(args))


def _import_command(name: str) -> ModuleType:
    """Modules live as long as the process, so the garbage collector need never search them."""
    module = f"simulator.cli.commands.{name}"
    if "numpy" in sys.modules or not gc.isenabled():  # The command runs inside another program.
        return importlib.import_module(module)
    gc.disable()
    try:
        return importlib.import_module(module)
    finally:
        gc.freeze()
        gc.enable()


def _answer_without_command(words: list[str]) -> NoReturn:
    listing = "".join(f"  {name:7}  {job}\n" for name, job in COMMANDS.items())
    description = f"An exact time-domain simulator for rectifiers.\n\ncommands:\n{listing}"
    parser = Parser("graetz", description, EXAMPLES)
    parser.usage = "graetz COMMAND ...  (graetz COMMAND --help explains one)"
    parser.add_argument("--version", action="version", version=f"graetz {__version__}")
    if not words:
        raise InputError(parser.format_help().rstrip())
    word = words[0]
    if word == "help":
        raise SystemExit(_dispatch([*words[1:2], "--help"]))
    if word.startswith("-"):
        parser.parse_known_args([word])
        parser.error(f"the command comes first, before {word}")
    if os.path.isfile(word):
        parser.error(f"{word} is a file, not a command; did you mean graetz run {word}?")
    parser.error(f"there is no command {word}{did_you_mean(word, COMMANDS)}")
