"""A netlist that has been read once, and gives a circuit for any parameter values."""

import contextlib
import copy
import itertools
import os
import re
from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path

from simulator.circuit.circuit import Circuit
from simulator.errors import InputError, WrongType
from simulator.netlist.commands.analyses import stepped_name
from simulator.netlist.devices.table import GRAMMAR
from simulator.netlist.elaborate.build import Params, build
from simulator.netlist.errors import Log
from simulator.netlist.expressions.evaluator import Binding
from simulator.netlist.files import Files, read_file
from simulator.netlist.search import Libraries, Search
from simulator.netlist.short_names import allow_short_names
from simulator.netlist.syntax import edges
from simulator.netlist.syntax.tree import ParseTree, parse_tree
from simulator.netlist.text.cards import Card
from simulator.notation.arguments import as_params, given
from simulator.notation.decoding import is_schematic, printable
from simulator.notation.errors import CardError
from simulator.records.files import is_record

DIALECTS = ("ltspice", "spice")
_MARK = ".backanno"  # which LTspice writes into every netlist
_LOOSE = r"node (\S+\.)?NC_\d+ is dangling"
_NO_FILE = "<netlist>"
# A circuit keeps its deck in this attribute, with a copy of its `params`. It is no field, so
# `dataclasses.replace` drops it, and a changed circuit is never taken for its netlist.
_ORIGIN = "_origin"
_EDITED = (
    "circuit.params was edited, which changes no element; give other values with the call, as in "
    'transient(circuit, params={"load": 25})'
)

Source = Circuit | str | os.PathLike[str]
"""A circuit; or the path of a netlist or a schematic; or its text, which has a line break."""


class Deck:
    """A netlist or a schematic, and its includes. It can be pickled, and then needs no disk.

    `text` is the decoded main file, or the netlist that was made from it if it `is_schematic`.
    `files` are the paths of all files that were read. With `lenient`, errors in the cards are not
    raised until a circuit is asked for. `params` are the values that every circuit starts from:
    none, unless the deck is that of a circuit which was loaded with some.
    """

    def __init__(
        self,
        text: str,
        path: str | None,
        dialect: str | None = None,
        libraries: Libraries = (),
        lenient: bool = False,
    ) -> None:
        if dialect not in (None, *DIALECTS):
            raise InputError(f"the dialect must be {' or '.join(DIALECTS)}, not {dialect!r}")
        self.text = text
        self.params: Params = {}
        self.is_schematic = is_schematic(text)
        self._log = Log()
        is_marked = self.is_schematic or dialect == "ltspice" or _MARK in text.lower()
        files = Files(self._log, Search(libraries), path, is_marked)
        if path:
            files.texts[path] = text
        if self.is_schematic:
            self.text, self._title, self._tree = _read_schematic(text, path, files)
        else:
            self._title, self._tree = _read(text, path or _NO_FILE, files)
        for name, card in files.stock_models.items():
            self._tree.top.models.setdefault(name, [card])
        if any("§" in text for text in (self.text, *files.texts.values())):
            allow_short_names(self._tree)
        self._paths = tuple(files.texts)  # as text: a pickled Path fails on another system
        self._texts = (text, *files.texts.values())
        if dialect and (dialect == "ltspice") != (_MARK in self._tree.commands):
            self._override(dialect)
        if self._log.errors and not lenient:
            self.circuit()  # raises them, with those that only evaluation finds

    def _override(self, dialect: str) -> None:
        """Change the dialect, in the text too. Only a change counts in the digest."""
        self._texts += (dialect,)
        if dialect == "ltspice":
            self._tree.commands[_MARK] = [Card(_MARK, self._tree.top.where)]
            end = re.search(r"(?im)^[ \t]*+\.end\b", self.text)
            head = self.text[: end.start()] if end else self.text.rstrip("\n") + "\n"
            self.text = f"{head}{_MARK}\n{self.text[len(head) :]}"
        else:
            del self._tree.commands[_MARK]
            self.text = re.sub(r"(?im)^[ \t]*+\.backanno\b.*\n?", "", self.text)

    @property
    def files(self) -> tuple[Path, ...]:
        return tuple(map(Path, self._paths))

    @property
    def warnings(self) -> list[str]:
        """Those of reading alone. A circuit has them too."""
        return list(self._log.warnings)

    @property
    def digest(self) -> str:
        """A hash of the contents of the netlist and of all that it includes."""
        import hashlib

        values = (f"{name}={value}" for name, value in self.params.items())
        return hashlib.sha256("\0".join([*self._texts, *values]).encode()).hexdigest()

    def circuit(self, params: Params | None = None) -> Circuit:
        """The circuit, with `params` (numbers, or texts such as "4.7k") overriding `.param`."""
        params = self._merged(params)
        try:
            circuit = self._built(self._tree, params)
        except InputError as error:
            if not (found := self._at_first_steps(params)):
                raise error from None
            circuit = found
        if self.is_schematic:  # Each unconnected pin has a warning already.
            kept = (line for line in circuit.warnings if not re.search(_LOOSE, line))
            circuit = replace(circuit, warnings=tuple(kept))
        circuit = replace(circuit, files=tuple(map(os.path.abspath, self._paths)))
        origin = copy.copy(self)
        origin.params = params
        object.__setattr__(circuit, _ORIGIN, (origin, dict(circuit.params)))
        return circuit

    def _merged(self, params: Params | None) -> Params:
        new = as_params(params)
        replaced = {str(name).lower() for name in new}
        return {k: v for k, v in self.params.items() if k.lower() not in replaced} | new

    def _built(self, tree: ParseTree, params: Params) -> Circuit:
        return build(tree, self._title, params, self._log.copy())

    def _at_first_steps(self, params: Params) -> Circuit | None:
        """LTspice never uses the own value of a stepped `.param`, so that may be unusable."""
        own = self._tree.top.params
        firsts = {key: first for key, first in _first_steps(self._tree) if own[key] != first}
        if not firsts:
            return None
        if params:  # If they are at fault, one point of a sweep must not get another value.
            with contextlib.suppress(InputError):
                self._built(self._tree, {})
                return None
        tree = copy.copy(self._tree)
        tree.top = copy.copy(tree.top)
        tree.top.params = own | firsts
        with contextlib.suppress(InputError):
            return self._built(tree, params)
        return None


def read(
    path: str | os.PathLike[str],
    *,
    dialect: str | None = None,
    libraries: Libraries = (),
    lenient: bool = False,
) -> Deck:
    """Read a netlist or a schematic, and its includes."""
    if not isinstance(path, str | bytes | os.PathLike):
        raise WrongType(f'give the path of a netlist, such as "drive.cir", not {given(path)}')
    name = os.fsdecode(path)
    try:
        if "\n" in name:
            raise InputError("this is a netlist's text, not the path of a file; use parse()")
        return Deck(read_file(name), name, dialect, libraries, lenient)
    except CardError as error:
        raise InputError(f"{printable(name)}: {error}") from None


def read_text(text: str, *, dialect: str | None = None, libraries: Libraries = ()) -> Deck:
    """Read a netlist's text. Its includes are found from the working directory."""
    if not isinstance(text, str):
        raise InputError("parse() takes a netlist's text; for a file, use load()")
    if "\n" not in text and os.path.isfile(text):
        raise InputError(f"parse() takes a netlist's text; for the file {text}, use load()")
    try:
        return Deck(printable(text), None, dialect, libraries)
    except CardError as error:
        raise InputError(f"{_NO_FILE}: {error}") from None


def read_any(source: Source, *, dialect: str | None = None, libraries: Libraries = ()) -> Deck:
    """The deck of a circuit, with the values that it was loaded with; or of a file or a text."""
    if isinstance(source, Circuit):
        return _deck_of(source, is_reread=bool(dialect or libraries))
    if not isinstance(source, str | bytes | os.PathLike):
        hint = "; a run has its own as run.circuit" * hasattr(source, "circuit")
        raise WrongType(f"give a circuit, or a netlist's path or text, not {given(source)}{hint}")
    if isinstance(source, str) and "\n" in source:
        return read_text(source, dialect=dialect, libraries=libraries)
    if os.path.isfile(source) and is_record(os.fsdecode(source)):
        name = printable(os.fsdecode(source))
        raise InputError(f"{name}: this is a record, not a netlist; give it to analyze()")
    return read(source, dialect=dialect, libraries=libraries)


def _deck_of(circuit: Circuit, is_reread: bool) -> Deck:
    if is_reread:
        raise InputError("a Circuit is read already; give dialect and libraries to load()")
    if _is_edited(circuit):
        raise InputError(_EDITED)
    deck: Deck | None = getattr(circuit, _ORIGIN, [None])[0]
    if deck is None:
        raise InputError(
            "this Circuit was changed or made by hand, so it has no netlist to take other values; "
            "give one from load() or parse(), or the netlist's path or text"
        )
    return deck


def _is_edited(circuit: Circuit) -> bool:
    return hasattr(circuit, _ORIGIN) and getattr(circuit, _ORIGIN)[1] != circuit.params


def as_circuit(
    source: Source,
    params: Params | None = None,
    *,
    dialect: str | None = None,
    libraries: Libraries = (),
) -> Circuit:
    """A circuit of which nothing is to change needs no netlist, and is returned as it is."""
    is_unchanged = params is None or (isinstance(params, dict) and not params)
    if isinstance(source, Circuit) and is_unchanged and not (dialect or libraries):
        # Only a warning, since a program may have used that dict to load another circuit.
        return (
            replace(source, warnings=(*source.warnings, _EDITED)) if _is_edited(source) else source
        )
    return read_any(source, dialect=dialect, libraries=libraries).circuit(params)


def load(
    path: str | os.PathLike[str],
    params: Params | None = None,
    *,
    dialect: str | None = None,
    libraries: Libraries = (),
) -> Circuit:
    """Read a netlist file, or an LTspice schematic, into a circuit.

    Parameters
    ----------
    path : str or path-like
        The file. A netlist's first line is the title. A schematic is known by its content.
    params : mapping of str to float or str, optional
        Values that replace those of `.param` cards: numbers in SI units, or texts such as "4.7k".
        Letter case is ignored in the names.
    dialect : {"ltspice", "spice"}, optional
        Whose defaults and operators hold. By default LTspice's for a schematic, and for a netlist
        with `.backanno`.
    libraries : iterable of str or path-like, optional
        Folders in which to look for symbols, sub-sheets and libraries that are not beside the file.

    Returns
    -------
    Circuit
        The circuit, ready to simulate. Read its `warnings`: nothing is printed.

    Raises
    ------
    InputError
        If a file cannot be read, the netlist has errors, or `params` has an unknown name or a value
        that is not a finite number. The text has one line for each error.

    Examples
    --------
    The mean voltage of a half-wave rectifier is Vpeak/π, here with Vpeak = 200 V.

    >>> import graetz
    >>> from pathlib import Path
    >>> _ = Path("half_wave.cir").write_text('''Half-wave rectifier
    ... .param vpeak=100
    ... V1 a 0 SIN(0 {vpeak} 50)
    ... D1 a p
    ... R1 p 0 10''')
    >>> circuit = graetz.load("half_wave.cir", params={"vpeak": 200})
    >>> round(graetz.steady_state(circuit)["v(p)"].mean(), 2)
    63.66
    """
    return read(path, dialect=dialect, libraries=libraries).circuit(params)


def parse(
    text: str,
    params: Params | None = None,
    *,
    dialect: str | None = None,
    libraries: Libraries = (),
) -> Circuit:
    """Read a netlist's text into a circuit.

    Parameters
    ----------
    text : str
        The netlist, whose first line is the title, or an LTspice schematic. Included files and
        symbols are found from the working directory.
    params : mapping of str to float or str, optional
        Values that replace those of `.param` cards: numbers in SI units, or texts such as "4.7k".
        Letter case is ignored in the names.
    dialect : {"ltspice", "spice"}, optional
        Whose defaults and operators hold. By default LTspice's for a schematic, and for a netlist
        with `.backanno`.
    libraries : iterable of str or path-like, optional
        Folders in which to look for symbols, sub-sheets and libraries that are not beside the file.

    Returns
    -------
    Circuit
        The circuit, ready to simulate. Read its `warnings`: nothing is printed.

    Raises
    ------
    InputError
        If `text` is not a string, the netlist has errors, or `params` has an unknown name or a
        value that is not a finite number. The text has one line for each error.

    Examples
    --------
    >>> import graetz
    >>> circuit = graetz.parse('''Half-wave rectifier
    ... .param load=10
    ... V1 a 0 SIN(0 100 50)
    ... D1 a p
    ... R1 p 0 {load}''', params={"load": "4.7k"})
    >>> circuit.title, circuit.params["load"]
    ('Half-wave rectifier', 4700.0)
    """
    return read_text(text, dialect=dialect, libraries=libraries).circuit(params)


def _read(text: str, path: str, files: Files) -> tuple[str, ParseTree]:
    if not text.strip():
        raise CardError("the netlist is empty")
    log = files.log
    file = printable(path)
    title, first = edges.split_title(text, file)
    stream = files.cards(text, path)
    if first and first.text[0] == "." and first.text[1:2].isalpha():
        edges.warn_of_dot_card(first, log)
        title = ""
        first = None
    elif first:
        first = next(stream, None)
    found = parse_tree(stream, file, GRAMMAR, log)
    _define_stepped(found)
    if first and not edges.is_title(first, found, GRAMMAR, log):
        title = ""
    edges.salvage(found, GRAMMAR, log)
    named = [card for card in found.commands.get(".title", ()) if _is_in(card, file) or not title]
    return named[0].rest.strip('"') if named else title, found


def _read_schematic(text: str, path: str | None, files: Files) -> tuple[str, str, ParseTree]:
    """The netlist's text, its title and its tree."""
    from simulator.netlist.schematic.translate import Translation

    made = Translation(text, path or _NO_FILE, files)
    stream = files.made_cards(made.text, made.places)
    found = parse_tree(stream, printable(path or _NO_FILE), GRAMMAR, files.log)
    _define_stepped(found)
    for where, (subcircuit, refusal) in made.chips.items():
        if subcircuit.lower() not in found.top.subcircuits:
            files.log.error(where, refusal)
    named = found.commands.get(".title")
    return made.text, named[0].rest.strip('"') if named else made.title if path else "", found


def _is_in(card: Card, file: str) -> bool:
    return card.where.rpartition(":")[0] == file


def _define_stepped(found: ParseTree) -> None:
    """As in LTspice, `.step param` defines its parameter. A single run takes the first value."""
    for key, first in _first_steps(found):
        found.top.params.setdefault(key, first)


def _first_steps(found: ParseTree) -> Iterator[tuple[str, Binding]]:
    for card in found.commands.get(".step", ()):
        if "param" in itertools.islice(card.text.lower().split(), 3):
            try:
                name, _, texts = stepped_name(card)
            except CardError:
                continue  # reported when the card is evaluated
            yield name.lower(), Binding(name, texts[0], card.where)
