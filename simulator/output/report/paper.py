"""Cuts tables into pieces that fit a sheet of paper, so that a browser need break none."""

import math
import textwrap
from collections.abc import Iterator
from dataclasses import replace

from simulator.output.tables.table import Table
from simulator.output.templates import LONGEST_WORD, unbreakable

# What fits on the smaller of A4 and Letter, in letters across and in lines down. The letters are
# those of the widest font that is likely to stand in for Arial.
_LETTERS, _LINES = 96, 44
_NARROW = 49  # letters: two such tables stand side by side


def fits_across(table: Table) -> bool:
    return sum(_widths(table, wraps=True)) <= _LETTERS


def is_narrow(table: Table) -> bool:
    return sum(_widths(table)) <= _NARROW


def printable_pieces(table: Table, number: int) -> Iterator[Table]:
    """Each fits one sheet of paper, and has the headings and its table's number."""
    title = f"Table {number}. {table.title}"
    parts = [table] if fits_across(table) else table.parts(_LETTERS)
    pieces = [piece for part in parts for piece in _by_rows(part)]
    for count, piece in enumerate(pieces):
        yield replace(piece, title=f"{title} (continued)" if count else title)


def _by_rows(table: Table) -> Iterator[Table]:
    heading, *heights = _heights(table)
    room, lines = _LINES - heading, sum(heights)
    size = math.ceil(len(table.rows) / math.ceil(lines / max(room, 1))) if lines else 1
    for first in range(0, len(table.rows), size):
        yield replace(
            table,
            rows=table.rows[first : first + size],
            failed=[k - first for k in table.failed if first <= k < first + size],
            notes=table.notes if first + size >= len(table.rows) else (),
        )


def _heights(table: Table) -> list[int]:
    """The lines of the headings and of each row. Texts share the width that numbers leave."""
    rows = [table.columns, *table.texts()]
    least, most = (
        _widths(table, wraps=True),
        [max(map(len, c)) + 2 for c in zip(*rows, strict=True)],
    )
    spare = max(_LETTERS - sum(least), 0) / max(sum(most) - sum(least), 1)
    widths = [int(a + min(spare, 1) * (b - a)) - 2 for a, b in zip(least, most, strict=True)]
    return [
        max(len(textwrap.wrap(cell, max(n, 1))) for cell, n in zip(row, widths, strict=True)) or 1
        for row in rows
    ]


def _widths(table: Table, *, wraps: bool = False) -> list[int]:
    """In letters. Headings wrap between words, and if the table `wraps`, so do its texts."""

    def longest(text: str) -> int:
        return min(max(map(len, unbreakable(text)), default=0), LONGEST_WORD)

    columns = zip(table.columns, *table.texts(), strict=True)
    return [
        max(longest(heading), *map(longest if wraps and not is_numeric else len, cells)) + 2
        for (heading, *cells), is_numeric in zip(columns, table.numeric(), strict=True)
    ]
