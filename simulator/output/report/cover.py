"""What the author of a report writes: its title block, paragraphs and names."""

import datetime
import os
import re
from collections.abc import Collection, Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace

from simulator.circuit.annotations import TITLE_BLOCK, Annotations
from simulator.circuit.circuit import Circuit
from simulator.errors import InputError, did_you_mean, listed
from simulator.netlist.files import read_file
from simulator.notation.errors import CardError
from simulator.notation.names import name_key
from simulator.output.report.section import Part, Picture, Points, Section
from simulator.results.probes import expression_of

_FIRST_HEADING = "Remarks"
_MOST_LETTERS = 200_000


@dataclass(frozen=True)
class Cover:
    """`texts` are plain, with paragraphs between empty lines, "# " headings and "- " lists.

    With `degrees`, waveforms are drawn against the angle of the fundamental. The `pictures`
    follow the texts.
    """

    title: str = ""
    title_block: Mapping[str, str] = field(default_factory=dict)
    texts: Sequence[str] = ()
    names: Mapping[str, str] = field(default_factory=dict)
    has_appendices: bool = True
    degrees: bool = False
    pictures: Sequence[Picture] = ()

    def __post_init__(self) -> None:
        if sum(map(len, self.texts)) > _MOST_LETTERS:
            raise InputError(
                f"the report's own text is past the limit of {_MOST_LETTERS:,} letters"
            )
        if empty := [key for key, name in self.names.items() if not name.strip()]:
            raise InputError(f"the name of {empty[0]} is empty")

    def over(self, title: str, cards: Annotations) -> "Cover":
        """With what the netlist says, where this says nothing else. The date is today's."""
        block = {"date": datetime.date.today().isoformat(), **cards.title_block, **self.title_block}
        return replace(
            self,
            title=self.title or title,
            title_block={key: block[key] for key in TITLE_BLOCK if block.get(key)},
            texts=[*cards.paragraphs, *self.texts],
            names={**cards.names, **self.names},
        )

    def check_names(self, circuits: Sequence[Circuit], quantities: Sequence[str]) -> None:
        """Refuse a name for what no case has, or the client would read the raw one."""
        known = [
            name
            for circuit in circuits
            for names in (circuit.params, circuit.node_spellings, _parts(circuit))
            for name in names
        ]
        keys = set(map(name_key, (*known, *quantities)))
        for name in self.names:
            if name_key(name) not in keys and not any(_is_probe(c, name) for c in circuits):
                raise InputError(
                    f"{circuits[0].file}: there is no probe, node, part or parameter {name} to "
                    f"name{did_you_mean(name, known)}"
                )

    def check_channels(self, probes: Collection[str]) -> None:
        """Likewise, for a record."""
        for name in self.names:
            if name_key(name) not in map(name_key, probes):
                raise InputError(f"the report has no probe {name} to name; it has {listed(probes)}")

    def sections(self) -> list[Section]:
        found: list[tuple[str, list[Part]]] = [(_FIRST_HEADING, [])]
        for block in _blocks(self.texts):
            if block.startswith("# "):
                found.append((block[2:].strip(), []))
            elif block.startswith("- "):
                items = re.split(r"(?m)^- ", block)[1:]
                found[-1][1].append(Points([" ".join(item.split()) for item in items]))
            else:
                found[-1][1].append(" ".join(block.split()))
        found[-1][1].extend(self.pictures)
        return [Section(*own) for place, own in enumerate(found) if place or own[1]]


def text_of(path: str | os.PathLike[str]) -> str:
    """A file of the author's paragraphs, in any common encoding."""
    try:
        return read_file(os.fspath(path))
    except CardError as error:
        raise InputError(f"{os.fspath(path)}: {error}") from None


def _blocks(texts: Sequence[str]) -> Iterator[str]:
    """A heading is a block of its own, and a list begins one."""
    for text in texts:
        lines = "\n".join(line.strip() for line in text.splitlines())
        for block in re.split(r"\n\n+", re.sub(r"(?m)^(# .*)$", r"\n\n\1\n\n", lines)):
            yield from filter(None, map(str.strip, re.split(r"(?m)^(?=- )", block, maxsplit=1)))


def _parts(circuit: Circuit) -> list[str]:
    own = [*(part.name for part in circuit.instances), *(e.name for e in circuit.elements)]
    return [*own, *(card.name for card in circuit.measures)]


def _is_probe(circuit: Circuit, text: str) -> bool:
    try:
        expression_of(circuit, text)
    except InputError:
        return False
    return True
