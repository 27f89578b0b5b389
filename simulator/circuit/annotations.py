"""What a netlist says for the readers of its report. None of it changes a result."""

from collections.abc import Mapping
from dataclasses import dataclass, field

TITLE_BLOCK = ("project", "client", "author", "date", "revision")


@dataclass(frozen=True)
class Annotations:
    """The `.report`, `.name` and `.case` cards.

    `title_block` has keys of `TITLE_BLOCK`. `names` are readable ones for probes, parameters,
    nodes and parts. Each of the `cases` has the values that it gives to parameters.
    """

    title_block: Mapping[str, str] = field(default_factory=dict)
    paragraphs: tuple[str, ...] = ()
    names: Mapping[str, str] = field(default_factory=dict)
    cases: Mapping[str, Mapping[str, float]] = field(default_factory=dict)
