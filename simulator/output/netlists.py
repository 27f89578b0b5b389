"""Netlists as texts to run, print or save: the examples, and that of any file or schematic."""

import os
from collections.abc import Mapping
from pathlib import Path
from typing import ClassVar

from simulator import netlist
from simulator.errors import Advising, InputError, WrongType, did_you_mean
from simulator.netlist.equipment import catalogue
from simulator.netlist.search import Libraries
from simulator.notation import display
from simulator.notation.arguments import given
from simulator.output.files import FilePath, check_target, whole_file

FIRST = "drive"
_SUFFIXES = (".cir", ".net", ".sp", ".spi", ".spice", ".ckt", ".lib", ".inc", ".txt")


class Netlist(Advising, str):
    """A netlist's text. As a `str`, it can be printed, edited, or given to any study.

    Attributes
    ----------
    name : str
        The example's name, or the path of the file.
    warnings : tuple of str
        From `read_netlist`: what was approximated or left out.
    errors : tuple of str
        From `read_netlist`: what must be edited before it can run.
    """

    name: str = ""
    warnings: tuple[str, ...] = ()
    errors: tuple[str, ...] = ()
    _inputs: tuple[Path, ...] = ()
    _advice: ClassVar[Mapping[str, str]] = {
        "run simulate transient steady_state plot": "give it to graetz.transient(netlist)",
        "params elements circuit": "that needs a circuit: graetz.parse(netlist)",
        "text": "it is itself the text",
    }

    def __repr__(self) -> str:
        return f"<Netlist {self.name!r}: {len(self.splitlines()):,} lines; print it to see them>"

    def _repr_html_(self) -> str:
        from simulator.output.templates import render

        return render("listing.html", lines=self.splitlines())

    def save(self, path: FilePath) -> None:
        """Write it to a file, whole or not at all.

        Parameters
        ----------
        path : str or path-like
            Such as "drive.cir". An older file is replaced, unless this text was read from it.

        Raises
        ------
        InputError
            If the file cannot be written, or its suffix is not that of a netlist.
        """
        check_target(path, _SUFFIXES, self._inputs)
        with whole_file(path) as file:
            file.write(self)


class Examples(display.Tabled[str]):
    """The title of each example, by its name."""

    _view = "examples"


def examples() -> Examples:
    """The netlists and the equipment that come with Graetz, as `graetz example` lists them.

    Returns
    -------
    dict of str to str
        The title of each, by the name that `example` takes. The names of equipment end in ".lib".
    """
    titles = {name: path.read_text("utf-8").partition("\n")[0] for name, path in _shipped().items()}
    return Examples(titles | {name: f"Equipment: {part.title}" for name, part in _parts().items()})


def example(name: str) -> Netlist:
    """One of the netlists that come with Graetz, or the text of a part of its equipment.

    Parameters
    ----------
    name : str
        One of `examples()`, such as "drive" or "motor.lib", in any letter case.

    Returns
    -------
    Netlist
        Its text, which can be printed, saved, or given to `transient` and the other studies.

    Raises
    ------
    InputError
        If there is no such example.

    Examples
    --------
    >>> import graetz
    >>> drive = graetz.example("drive")
    >>> graetz.steady_state(drive, params={"load": 60}).circuit.params["load"]
    60.0
    >>> drive.save("drive.cir")
    """
    if not isinstance(name, str):
        raise WrongType(f'an example goes by its name, such as "{FIRST}", not by {given(name)}')
    paths, parts = _shipped(), _parts()
    key = name.lower().removesuffix(".cir")
    key += ".lib" * (key not in paths and f"{key}.lib" in parts)
    if key not in paths and key not in parts:
        everywhere = "; graetz example lists them, and in Python graetz.examples()"
        raise InputError(
            f"there is no example {name}{did_you_mean(key, [*paths, *parts]) or everywhere}"
        )
    found = Netlist(paths[key].read_text("utf-8") if key in paths else parts[key].text)
    found.name = key
    return found


def read_netlist(
    path: FilePath, *, dialect: str | None = None, libraries: Libraries = ()
) -> Netlist:
    """The netlist that is made from an LTspice schematic, as `graetz netlist` prints it.

    A file that is a netlist already is given as it is read. To simulate a file, give a study its
    path: in a text, includes are found from the working directory.

    Parameters
    ----------
    path : str or path-like
        The schematic or the netlist.
    dialect : {"ltspice", "spice"}, optional
        Whose defaults and operators hold, as for `load`.
    libraries : iterable of str or path-like, optional
        Folders of symbols and libraries, as for `load`.

    Returns
    -------
    Netlist
        Its text. What would keep it from running raises nothing, and is in its `errors`.

    Raises
    ------
    InputError
        If the file cannot be read.
    """
    deck = netlist.read(path, dialect=dialect, libraries=libraries, lenient=True)
    found = Netlist(deck.text)
    found.name, found._inputs = os.fsdecode(path), deck.files
    try:
        found.warnings = deck.circuit().warnings
    except InputError as error:
        found.warnings, found.errors = tuple(deck.warnings), tuple(str(error).split("\n"))
    return found


def _shipped() -> dict[str, Path]:
    """The netlists by name. A wheel has them inside the package, and a checkout beside it."""
    package = Path(__file__).resolve().parents[1]
    folder = (
        package / "netlists" if (package / "netlists").is_dir() else package.parent / "netlists"
    )
    paths = sorted(folder.glob("*.cir"), key=lambda path: (path.stem != FIRST, path.stem))
    return {path.stem: path for path in paths}


def _parts() -> dict[str, catalogue.Entry]:
    entries = filter(None, map(catalogue.find, catalogue.names()))
    return {f"{entry.name.lower()}.lib": entry for entry in entries}
