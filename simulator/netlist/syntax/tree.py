"""Sorts cards into subcircuits, models, parameters and commands. Nothing is evaluated yet."""

import re
from collections.abc import Iterable, Iterator
from typing import NamedTuple

from simulator.errors import InputError, did_you_mean
from simulator.netlist import limits
from simulator.netlist.errors import Log
from simulator.netlist.expressions.evaluator import Binding
from simulator.netlist.syntax.parts import Grammar, Part, call_words, read_part
from simulator.netlist.text.cards import Card, assignments, without_commas, words
from simulator.notation.errors import CardError, PastLimit
from simulator.notation.parser import doubtful_remainder

_SYNONYMS = {
    **dict.fromkeys((".params", ".parameter", ".global_param"), ".param"),
    **dict.fromkeys((".option", ".opt", ".opts"), ".options"),
    ".dcvolt": ".ic",
    ".eom": ".ends",
    ".fourier": ".four",
    ".function": ".func",
    ".macro": ".subckt",
    ".measure": ".meas",
    ".tr": ".tran",
}
_COMMANDS = (
    ".tran .four .meas .print .plot .save .step .compare .temp .options .global .title .csparam"
    " .backanno .standin .report .name .case"
)
_OUTPUTS = ".four .meas .print .plot .save"
_HARMLESS = (
    ".ac .autoconverge .dc .disto .distribution .endc .endl .external .fft"
    " .graph .keep .lin .net .noise .op .probe .probe64 .protect .pz .result"
    " .savebias .savestate .sens .sp .text .tf .unprotect .vector .watch .wave .width"
)
_NOT_DONE = (
    ".alter .ferret .hb .loadbias .loadstate .mc .preprocess .pss .sampling .stimlib .stimulus"
    " .stmlib .wcase"
)


Conditions = tuple[tuple[str, bool], ...]
"""The expressions of the `.if` cards around a card, each with the truth that it must have."""


class Branch(NamedTuple):
    """The cards after an `.if`, `.elseif` or `.else`, but for elements, which keep their place."""

    card: Card
    conditions: Conditions
    content: "Definition"
    commands: dict[str, list[Card]]


class Definition:
    """A `.subckt`, or the top level. Keys are lower case.

    Its `errors` and `notes` count only if it is called: libraries hold much that we cannot run.
    """

    def __init__(self, name: str, where: str, outer: "Definition | None" = None) -> None:
        self.name = name
        self.where = where
        self.outer = outer
        self.pins: tuple[str, ...] = ()
        self.parts: list[Part] = []
        self.names: dict[str, str] = {}
        self.params: dict[str, Binding] = {}
        self.functions: dict[str, Binding] = {}
        self.models: dict[str, list[Card]] = {}
        self.subcircuits: dict[str, Definition] = {}
        self.initial: list[Card] = []
        self.errors: list[tuple[str, str]] = []
        self.notes: list[tuple[str, str]] = []
        self.branches: list[Branch] = []
        self.size = 0

    def outwards(self) -> Iterator["Definition"]:
        definition: Definition | None = self
        while definition:
            yield definition
            definition = definition.outer


class ParseTree:
    """A netlist's structure. `commands` holds cards by keyword; `script`, those of `.control`."""

    def __init__(self, file: str) -> None:
        self.top = Definition("", file)
        self.commands: dict[str, list[Card]] = {}
        self.script: list[Card] = []
        self.after_end: list[Card] = []


def parse_tree(stream: Iterator[Card], file: str, grammar: Grammar, log: Log) -> ParseTree:
    sorter = _Sorter(file, grammar, log)
    for card in stream:
        sorter.take(card)
    sorter.close()
    return sorter.tree


def keyword_of(card: Card) -> str:
    return _SYNONYMS.get(keyword := card.keyword, keyword)


class _Sorter:
    def __init__(self, file: str, grammar: Grammar, log: Log) -> None:
        self.grammar = grammar
        self.log = log
        self.tree = ParseTree(file)
        self.current = self.tree.top
        self.open: list[Branch] = []  # the branches around the card, in the current definition
        self.outer_open: list[list[Branch]] = []  # and those of the definitions around that
        self.chosen_params: dict[tuple[Definition, str], list[Definition]] = {}
        self.control: Card | None = None
        self.ended = False

    @property
    def target(self) -> Definition:
        """Where a card goes that counts only if the conditions around it hold."""
        return self.open[-1].content if self.open else self.current

    def take(self, card: Card) -> None:
        keyword = keyword_of(card) if card.text[0] == "." else ""
        if keyword == ".end":
            self.ended = True
            self.control = None
        elif self.control or keyword == ".control":
            self.control = None if keyword == ".endc" else self.control or card
            self.tree.script.append(card)
        elif self.ended:
            self.tree.after_end.append(card)
        else:
            try:
                self.sort(card, keyword)
            except InputError as error:
                self.fail(card, error)

    def fail(self, card: Card, error: InputError) -> None:
        if self.target is self.tree.top or isinstance(error, PastLimit):
            self.log.blame(card.where, card.name, error)
        else:
            self.target.errors.append((card.where, f"{card.name}: {error}"))

    def close(self) -> None:
        for definition in self.current.outwards():
            if definition.outer:
                self.log.error(definition.where, f".subckt {definition.name} has no .ends")
        self.close_branches()
        if self.control:
            self.log.warn(self.control.where, ".control has no .endc; all after it is skipped")

    def close_branches(self) -> None:
        for branch in self.open:
            self.log.error(branch.card.where, ".if has no .endif")

    def sort(self, card: Card, keyword: str) -> None:
        self.current.size += len(card.text) if keyword != ".model" or "{" in card.text else 0
        if not keyword:
            self.element(card)
        elif keyword in (".if", ".elseif", ".else", ".endif"):
            self.branch(card, keyword)
        elif keyword in _HARMLESS.split():
            pass
        elif self.open and keyword == ".backanno":
            self.current.notes.append((card.where, f"{card.name} inside .if is left out"))
        elif keyword in _HANDLERS:
            _HANDLERS[keyword](self, card)
        elif self.current.outer and keyword in _OUTPUTS.split():
            note = f"{card.name} inside a subcircuit is left out; move it, and write v(X1.node)"
            self.target.notes.append((card.where, note))
        elif keyword in _COMMANDS.split():
            if self.current.outer and (self.open or any(self.outer_open)):
                raise CardError("it is for the whole circuit; move it out of the .subckt")
            commands = self.open[-1].commands if self.open else self.tree.commands
            commands.setdefault(keyword, []).append(card)
        elif keyword in _NOT_DONE.split():
            self.ended = keyword == ".alter"
            self.target.notes.append((card.where, f"{card.name} is not carried out"))
        elif self.current.outer:  # a suggestion costs too much for all of a large library
            raise CardError("unknown card")
        else:
            known = [*_COMMANDS.split(), *_HANDLERS, ".include", ".lib", ".end", ".control"]
            raise CardError(f"unknown card{did_you_mean(keyword, known) or '; remove it'}")

    def element(self, card: Card) -> None:
        # A card that cannot be read keeps its name, so that others are not blamed for naming it.
        self.current.names.setdefault(card.name.lower(), card.name)
        part = read_part(card, self.grammar)
        self.current.names.setdefault(part.name.lower(), part.name)
        if self.open:
            part = part._replace(conditions=self.open[-1].conditions)
            self.current.size += sum(len(text) + 10 for text, _ in part.conditions)
        if part.remark:
            note = f"{part.name}: '{part.remark}' is taken as a comment; begin it with ; instead"
            self.current.notes.append((card.where, note))
        self.current.notes += [(card.where, f"{part.name}: {note}") for note in part.notes]
        if "%" in card.text:
            self.review_percent((*part.values, *part.options.values()), card)
        self.current.parts.append(part)

    def review_percent(self, texts: Iterable[str], card: Card) -> None:
        for text in filter(doubtful_remainder, texts):
            note = f"the % in {text} gives the remainder; put a percentage in brackets, as in (5%)"
            self.current.notes.append((card.where, note))

    def branch(self, card: Card, keyword: str) -> None:
        conditions = self.open[-1].conditions if self.open else ()
        if keyword != ".if":
            if not self.open:
                raise CardError("there is no .if before it")
            self.open.pop()
            if keyword == ".endif":
                return
            conditions = (*conditions[:-1], (conditions[-1][0], False))
        test = "1" if keyword == ".else" else re.sub(r"(?<![<>=!])=(?!=)", "==", card.rest)
        self.open.append(Branch(card, (*conditions, (test, True)), Definition("", card.where), {}))
        self.current.branches.append(self.open[-1])
        if len(conditions) >= limits.NESTING:
            raise PastLimit(f"past the limit of {limits.NESTING} open conditions; use fewer")

    def subcircuit(self, card: Card) -> None:
        if sum(1 for _ in self.current.outwards()) > limits.NESTING:
            raise PastLimit(f"past the limit of {limits.NESTING} levels; is an .ends missing?")
        name = next(iter(card.rest.replace("(", " ").split()), "")
        outer = self.target
        self.current = Definition(name, card.where, self.current)
        self.outer_open.append(self.open)
        self.open = []
        first = outer.subcircuits.setdefault(name.lower(), self.current)
        if first.where != card.where:
            first.notes.append((card.where, f"{name} is defined again; {first.where} is used"))
        head, pairs = assignments(card.rest)
        found = without_commas(call_words(head))
        if not found:
            outer.errors.append((card.where, "expected .subckt name pin ... [name=value ...]"))
        self.current.pins = tuple(found[1:])
        self.current.size += len(card.text)
        self.bind(pairs, card)

    def end_subcircuit(self, card: Card) -> None:
        if self.current.outer:
            self.close_branches()
            self.current = self.current.outer
            self.open = self.outer_open.pop()
        else:
            self.log.warn(card.where, f"{card.name} closes no .subckt; was .end meant?")

    def model(self, card: Card) -> None:
        found = card.rest.replace("(", " ").split(None, 1)
        if len(found) < 2:
            raise CardError("expected .model name type(parameter=value ...)")
        self.target.models.setdefault(found[0].strip('"').lower(), []).append(card)

    def parameters(self, card: Card) -> None:
        if re.match(r"\w++\s*+\([\w\s,]*+\)\s*+=", card.rest):
            self.function(card)
            return
        head, pairs = assignments(card.rest)
        if not pairs and len(found := head.split(None, 1)) == 2:  # LTspice allows .param x 5
            head = ""
            pairs = [(found[0], found[1])]
        if head.strip() or not pairs or not all(name.isidentifier() for name, _ in pairs):
            raise CardError("expected .param name=value ...")
        self.bind(pairs, card)

    def bind(self, pairs: list[tuple[str, str]], card: Card) -> None:
        self.review_percent((text for _, text in pairs), card)
        for name, text in pairs:
            key = name.lower()
            note = "{} was also set at {}; this later value is used"
            if (earlier := self.target.params.get(key)) and earlier.text != text:
                self.target.notes.append((card.where, note.format(name, earlier.where)))
            if self.open:
                self.chosen_params.setdefault((self.current, key), []).append(self.target)
            else:  # the later card wins, also over one in a branch
                for content in self.chosen_params.pop((self.current, key), ()):
                    if earlier := content.params.pop(key, None):
                        content.notes.append((card.where, note.format(name, earlier.where)))
            self.target.params[key] = Binding(name, text, card.where)

    def function(self, card: Card) -> None:
        match = re.fullmatch(r"(\w++)\s*+\(([\w\s,]*+)\)\s*+=?\s*+(.+)", card.rest)
        if not match:
            raise CardError("expected .func name(argument, ...) {expression}")
        arguments = tuple(words(match[2].lower()))
        earlier = self.target.functions.get(match[1].lower())
        if earlier and (earlier.text, earlier.arguments) != (match[3], arguments):
            note = f"{match[1]} was also defined at {earlier.where}; this later one is used"
            self.target.notes.append((card.where, note))
        self.target.functions[match[1].lower()] = Binding(match[1], match[3], card.where, arguments)

    def initial(self, card: Card) -> None:
        self.target.initial.append(card)


_HANDLERS = {
    ".subckt": _Sorter.subcircuit,
    ".ends": _Sorter.end_subcircuit,
    ".model": _Sorter.model,
    ".param": _Sorter.parameters,
    ".func": _Sorter.function,
    ".ic": _Sorter.initial,
    ".nodeset": _Sorter.initial,
}
