"""Writing to a terminal or a pipe, whatever its encoding and whatever the text holds."""

import codecs
import io
import os
import sys
from collections.abc import Iterable, Mapping
from typing import TextIO

COLUMNS = 80
"""The width of what goes to a pipe or a file."""

_NARROWEST = 40
_RESPELL = "graetz.respell"
_ASCII_SPELLINGS = {
    "µ": "u", "μ": "u", "Ω": "ohm", "°": " deg", "²": "2", "·": "*", "×": "x", "−": "-", "–": "-",
    "≤": "<=", "≥": ">=", "±": "+-", "…": "...", "α": "alpha", "γ": "gamma", "φ": "phi",
}  # fmt: skip
_CONTROLS = (*range(0x20), *range(0x7F, 0xA0), *range(0x202A, 0x202F), *range(0x2066, 0x206A))
_ESCAPES = {code: ascii(chr(code))[1:-1] for code in _CONTROLS if code != ord("\n")} | {9: " "}


def printable(text: str) -> str:
    """Spell out control characters, so that a user's text cannot drive the terminal."""
    return text.translate(_ESCAPES).encode(errors="backslashreplace").decode()


def one_line(text: str) -> str:
    """Printable text, with single spaces for its line ends and other blanks."""
    return " ".join(printable(text).split())


def respelled(text: str) -> str:
    """As stdout will write it. Text is measured after this, since "ohm" is wider than "Ω"."""
    if text.isascii() or getattr(sys.stdout, "errors", None) != _RESPELL:
        return text
    return text.encode(sys.stdout.encoding, _RESPELL).decode(sys.stdout.encoding)


def wrapped(text: str, columns: int | None = None) -> str:
    """Printable text, with its long lines broken to fit stdout, or so many `columns`."""
    from simulator.output.wrapping import filled

    return filled(respelled(printable(text)), columns or width(sys.stdout))


def show(text: str, *, verbatim: bool = False) -> None:
    """Print a result on stdout. Long lines are broken, unless it is a file's text."""
    print(printable(text) if verbatim else wrapped(text))


def show_json(document: Mapping[str, object]) -> None:
    """Print strict JSON on stdout. It is ASCII, so it suits any encoding."""
    import json

    print(json.dumps(document, allow_nan=False))


def say(text: str) -> None:
    """Print a message on stderr."""
    if sys.stderr is not None:
        print(printable(text), file=sys.stderr, flush=True)


def warn(warnings: Iterable[str]) -> None:
    """Print warnings on stderr, after what stdout holds. In a pipe, each stays on one line."""
    sys.stdout.flush()
    for warning in warnings:
        line = f"warning: {warning}"
        say(wrapped(line, width(sys.stderr)) if sys.stderr and sys.stderr.isatty() else line)


def width(stream: TextIO) -> int:
    """The columns of the terminal behind a stream, or `COLUMNS` where there is none."""
    try:
        return max(os.get_terminal_size(stream.fileno()).columns or COLUMNS, _NARROWEST)
    except (AttributeError, OSError, ValueError):
        return COLUMNS


def tolerate_any_encoding() -> None:
    """Have stdout and stderr respell in ASCII what their encodings lack."""
    codecs.register_error(_RESPELL, _respell)
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors=_RESPELL)


def abandon_stdout() -> None:
    """Drop what a failed stdout still holds, or Python would complain of it at exit."""
    try:
        sys.stdout.flush()
    except OSError:
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())


def _respell(error: UnicodeError) -> tuple[str, int]:
    if not isinstance(error, UnicodeEncodeError):
        raise error
    lacking = error.object[error.start : error.end]
    return "".join(_ASCII_SPELLINGS.get(letter, "?") for letter in lacking), error.end
