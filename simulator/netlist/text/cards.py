"""Lines to cards, and a card's text to words."""

import re
from collections.abc import Iterator
from typing import NamedTuple

from simulator.notation.decoding import plain
from simulator.notation.errors import CardError

# "$" starts a comment in ngspice, but a node's name in PSpice ($N_0001).
_COMMENT = r";|(?<!\S)(?://|\$(?![A-Za-z]?[_\d]))"
_SCRIPT_COMMENT = r";|(?<!\S)(?://|\$(?!\S))"  # in .control, $name is a variable
_PROSE = (".report", ".name", ".case")  # between their quotes nothing starts a comment
_PROSE_COMMENT = rf""""[^"]*+"|({_COMMENT})"""
_BRACES = r"\{(?:[^{}]++|\{(?:[^{}]++|\{[^{}]*+\})*+\})*+\}"
# A lone comma between digits stays inside its word, to be refused wherever a number is due.
_COMMA = r"(?<!,)[+-]?\d++(?:\.\d{3})*+,\d++(?:[eE][+-])?\w*+(?![^\s),]|,[^\s)])"
_WORD = re.compile(
    rf"""{_COMMA}|'[^']*+'|"[^"]*+"|(?:[^\s(),={{]++|(?<=[td]-)\([^\s()]*+\)|{_BRACES})++|[()={{]"""
)
_ASSIGNMENT = r"[({]|[)}]|(?<![^\s,:(])(\w++)\s*+=(?!=)"


class Card(NamedTuple):
    """One statement, without comments and with its continuation lines joined."""

    text: str
    where: str

    @property
    def name(self) -> str:
        return self.text.split(None, 1)[0]

    @property
    def keyword(self) -> str:
        """The first word in lower case, as in `.if(`, `.tran/op` or `.probe64`."""
        return self.name.partition("(")[0].partition("/")[0].lower()

    @property
    def rest(self) -> str:
        return self.text[len(self.name.partition("(")[0]) :].strip()


def cards(text: str, file: str) -> Iterator[Card]:
    """The cards of a text whose lines end in line feeds."""
    pieces: list[str] = []
    first = 0
    joined = False
    comment = _COMMENT
    for count, line in enumerate(plain(text).split("\n"), 1):
        line = line.strip()
        if line and (";" in line or "$" in line or "//" in line):
            line = _uncommented(line, pieces if line[0] == "+" else [], comment)
        if not line or line[0] in "*#":
            continue
        if line[0] == "." and (keyword := line.split()[0].lower()) in (".control", ".endc"):
            comment = _SCRIPT_COMMENT if keyword == ".control" else _COMMENT
        if pieces and not joined and line[0] != "+" and not _is_bracket_of(pieces, line):
            yield from _joined(pieces, f"{file}:{first}")
            pieces = []
        if not pieces:
            first = count
        elif line[0] == "+":
            line = line[1:]
        joined = line.endswith("\\\\")
        pieces.append(line.removesuffix("\\\\"))
    yield from _joined(pieces, f"{file}:{first}")


def _uncommented(line: str, earlier: list[str], comment: str) -> str:
    """`earlier` are the pieces of the card that the line continues."""
    if not (earlier[0] if earlier else line).lower().startswith(_PROSE):
        return re.split(comment, line, maxsplit=1)[0].rstrip()
    opened = '"' * (sum(piece.count('"') for piece in earlier) % 2)
    marks = re.finditer(_PROSE_COMMENT, f'{opened}{line}"')
    end = next((mark.start() - len(opened) for mark in marks if mark[1]), None)
    return line[:end].rstrip()


def _is_bracket_of(pieces: list[str], line: str) -> bool:
    """Whether a line with no plus opens a model's parameters, or closes what a card left open."""
    if line[0] == "(":
        return len(pieces) == 1 and bool(re.fullmatch(r"(?i)\.model\s++\S++\s++\w++", pieces[0]))
    return line[0] == ")" and not pieces[-1].endswith(")")


def _joined(pieces: list[str], where: str) -> Iterator[Card]:
    if text := " ".join(pieces).strip():
        yield Card(text, where)


def words(text: str, *, brackets: bool = False) -> list[str]:
    """Split at spaces and commas. Braces and quotes hold together, and "=" is a word."""
    found: list[str] = _WORD.findall(text)
    if "{" in found:
        raise CardError("a { is not closed, or braces nest past the limit of three; use ( ) inside")
    return found if brackets else [word for word in found if word not in "()"]


def keyed(found: list[str]) -> tuple[list[str], dict[str, str]]:
    """Separate `name = value` pairs, by the name as spelled, from the other words."""
    if "=" not in found:
        return found, {}
    others: list[str] = []
    pairs: dict[str, str] = {}
    stream = iter(found)
    for word in stream:
        if word != "=":
            others.append(word)
            continue
        value = next(stream, "=")
        if not others or value in "=()":
            raise CardError(f"expected {others[-1] if others else 'name'}=value")
        pairs[others.pop()] = value
    return others, pairs


def repeats(found: list[str]) -> list[str]:
    """A note for each name that is given two different values among the words."""
    given: dict[str, str] = {}
    notes = {}
    for name, sign, value in zip(found, found[1:], found[2:], strict=False):
        if sign == "=" and given.setdefault(name.lower(), value) != value:
            notes[name.lower()] = f"{name} is given twice; the later value, {value}, is used"
    return list(notes.values())


def assignments(text: str) -> tuple[str, list[tuple[str, str]]]:
    """Split `head a=1 b = 2 * a` into the head and its pairs. Values may hold spaces."""
    if "=" not in text:
        return text, []
    depth = 0
    marks = []
    for mark in re.finditer(_ASSIGNMENT, text):
        if not mark[1]:
            depth += 1 if mark[0] in "({" else -1
        elif depth <= 0:
            marks.append(mark)
    starts = [*(mark.start() for mark in marks), len(text)]
    pairs = [
        (mark[1], text[mark.end() : end].strip().rstrip(",").strip())
        for mark, end in zip(marks, starts[1:], strict=True)
    ]
    for name, value in pairs:
        if not value:
            raise CardError(f"{name}= has no value")
    return text[: starts[0]], pairs


def without_commas(found: list[str]) -> list[str]:
    """Split words such as `1,2`, where they cannot be decimal numbers."""
    return [
        piece
        for word in found
        for piece in (word.split(",") if "," in word and word[-1] not in "}'\")" else (word,))
    ]
