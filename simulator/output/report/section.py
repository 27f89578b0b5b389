"""What a report is made of."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING, NamedTuple

from simulator.output.tables.table import Table, Worded

if TYPE_CHECKING:
    from matplotlib.figure import Figure


class Mark(str):
    """A cell that gives a verdict in a word."""

    passed: bool


def mark(passed: bool, text: str = "") -> Mark:
    cell = Mark(text or ("passed" if passed else "failed"))
    cell.passed = passed
    return cell


class Judged(Worded):
    """A number, with the verdict on it."""

    passed: bool


def judged(number: str, passed: bool) -> Judged:
    assert isinstance(number, Worded)
    cell = Judged(number)
    cell.value, cell.unit, cell.passed = number.value, number.unit, passed
    return cell


@dataclass(frozen=True)
class Heading:
    """Of a part of a section."""

    text: str


@dataclass(frozen=True)
class Headline:
    """A verdict in a few words, and its `reason`. One that `passed` None is no verdict."""

    text: str
    reason: str
    passed: bool | None
    caveats: Sequence[str] = ()


@dataclass(frozen=True)
class Points:
    """A list of sentences."""

    items: Sequence[str]


@dataclass(frozen=True)
class Chart:
    figure: "Figure"
    caption: str


@dataclass(frozen=True)
class Picture:
    """An author's own image file. `kind` is its media type."""

    content: bytes
    kind: str
    caption: str


@dataclass(frozen=True)
class Listing:
    """The lines of a file, shown as they are, with their numbers."""

    lines: Sequence[str]


Part = str | Heading | Headline | Points | Table | Chart | Picture | Listing


class Section(NamedTuple):
    title: str
    parts: Sequence[Part]


class Document(NamedTuple):
    """`title_block` holds the fields that are given, in order."""

    title: str
    title_block: Mapping[str, str]
    chapters: Sequence[Section]
    appendices: Sequence[Section]

    def numbered(self) -> list[tuple[str, Section]]:
        """Each section behind its number, or its letter if it is an appendix."""
        letters = (f"Appendix {chr(ord('A') + k)}" for k in range(len(self.appendices)))
        labels = [*map(str, range(1, len(self.chapters) + 1)), *letters]
        return list(zip(labels, [*self.chapters, *self.appendices], strict=True))
