"""A document as one HTML page, which needs no other file, no script and no network."""

import base64
import itertools
from collections.abc import Iterator

from simulator.output.plots import style
from simulator.output.report.paper import is_narrow, printable_pieces
from simulator.output.report.section import Chart, Document, Part, Picture
from simulator.output.tables.table import Table
from simulator.output.templates import render
from simulator.output.terminal import one_line
from simulator.version import __version__

_FOOTER_LETTERS = 90


def page(document: Document) -> str:
    tables, charts = itertools.count(1), itertools.count(1)

    def items(part: Part) -> Iterator[dict[str, object]]:
        if isinstance(part, Table):
            for piece in printable_pieces(part, next(tables)):
                yield {"kind": "Table", "part": piece, "is_narrow": is_narrow(piece)}
        elif isinstance(part, Chart):
            # As an image, an SVG shares no identifiers with the other figures.
            yield from items(Picture(style.svg(part.figure), "image/svg+xml", part.caption))
        elif isinstance(part, Picture):
            data = base64.b64encode(part.content).decode()
            yield {"kind": "Picture", "part": part, "number": next(charts), "data": data}
        else:
            yield {"kind": "str" if isinstance(part, str) else type(part).__name__, "part": part}

    sections = [
        {
            "label": label,
            "title": section.title,
            "shown": [x for p in section.parts for x in items(p)],
        }
        for label, section in document.numbered()
    ]
    return render(
        "report.html",
        document=document,
        sections=sections,
        footer=_footer(document),
        version=__version__,
    )


def _footer(document: Document) -> str:
    """As the text of a CSS string, in which each character is an escape and so stays text."""
    block = document.title_block
    name = one_line(block.get("project") or document.title)
    name = name if len(name) <= _FOOTER_LETTERS else name[: _FOOTER_LETTERS - 1] + "…"
    revision = f", revision {one_line(block['revision'])[:20]}" if block.get("revision") else ""
    return "".join(f"\\{ord(letter):06x}" for letter in name + revision)
