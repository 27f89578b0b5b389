"""Output files: checked before the work begins, and written whole or not at all."""

import os
from collections.abc import Collection, Iterable, Iterator
from contextlib import contextmanager, suppress
from typing import IO, Any

from simulator.errors import InputError, WrongType, listed
from simulator.notation.arguments import given

FilePath = str | os.PathLike[str]
FIGURE_SUFFIXES = (".png", ".svg", ".pdf")


def suffix(path: FilePath) -> str:
    """A file's suffix in lower case, with its dot."""
    return os.path.splitext(path)[1].lower()


def check_target(path: FilePath, suffixes: Collection[str], inputs: Iterable[FilePath]) -> None:
    """Refuse an output that has none of `suffixes`, cannot be written, or is one of `inputs`."""
    if not isinstance(path, str | os.PathLike):
        raise WrongType(f"give the path of the file to write, not {given(path)}")
    if os.path.exists(path) and any(_same_file(path, source) for source in inputs):
        raise InputError(f"{path}: this is an input, and is not written over; choose another name")
    if os.path.isdir(path):
        raise InputError(f"{path}: this is a folder; give the name of a file")
    if suffix(path) not in suffixes:
        raise InputError(
            f"{path}: the suffix picks the format, and those here are {listed(suffixes)}"
        )
    if os.path.exists(path) and not os.path.isfile(path):
        raise InputError(f"{path}: this is not an ordinary file; choose another name")
    folder = os.path.dirname(os.path.realpath(path))
    if not os.path.isdir(folder):
        raise InputError(f"{path}: the folder {folder} does not exist; make it first")
    if not os.access(folder, os.W_OK) or (os.path.exists(path) and not os.access(path, os.W_OK)):
        raise InputError(f"{path}: no permission to write there; choose another place")


@contextmanager
def whole_file(path: FilePath, mode: str = "w") -> Iterator[IO[Any]]:
    """Open a draft that takes the place of `path` only if the block ends well.

    `mode` is "w" (UTF-8, line ends as written) or "wb".
    """
    target = os.path.realpath(path)  # A link stays a link.
    draft = os.path.join(os.path.dirname(target), f".graetz-{os.urandom(6).hex()}.part")
    text: dict[str, Any] = {"encoding": "utf-8", "errors": "replace", "newline": ""}
    try:
        with open(draft, mode.replace("w", "x"), **({} if "b" in mode else text)) as file:
            with suppress(OSError):
                os.chmod(draft, os.stat(target).st_mode)
            yield file
        os.replace(draft, target)
    except OSError as error:
        raise InputError(f"{path}: cannot be written: {error.strerror or error}") from error
    finally:
        with suppress(OSError):
            os.remove(draft)


def _same_file(first: FilePath, second: FilePath) -> bool:
    return os.path.exists(second) and os.path.samefile(first, second)
