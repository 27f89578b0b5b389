"""Fits a table's columns to a width: headings wrap, then words, and last the table is split.

Rich's tables are not used: they cut or fold numbers, cannot split, and take 30 times as long.
"""

from collections.abc import Iterator, Sequence
from functools import cached_property

from simulator.output.wrapping import folded, span, words

_GAP = 2
_NARROWEST_WORDS = 18  # narrower than this, a column of words is hard to read
_LONGEST_WORD = 32  # a longer one may be broken, rather than take a part of the table for itself
_HEADING_LINES = (1, 2, 3)


class Strip:
    """One column, as it is shown."""

    def __init__(self, heading: str, cells: Sequence[str], is_numeric: bool) -> None:
        self.heading = heading
        self.cells = cells
        self.is_numeric = is_numeric
        self.body = max(map(span, cells), default=0)

    @cached_property
    def least(self) -> int:
        """The narrowest that it may be."""
        long = {cell for cell in self.cells if len(cell) > _NARROWEST_WORDS // 2}
        texts = [self.heading, *(long if self.body > _NARROWEST_WORDS else ())]
        word = max((span(word) for text in texts for word in words(text)), default=0)
        return max(min(self.body, _NARROWEST_WORDS), min(word, _LONGEST_WORD))

    def width(self, lines: int) -> int:
        """The narrowest with whole cells, and with the heading in so many lines."""
        whole = max(self.body, span(self.heading))
        narrower = range(max(self.body, self.least), min(whole, 100)) if lines > 1 else ()
        return next((n for n in narrower if len(folded(self.heading, n)) <= lines), whole)


def fits(strips: Sequence[Strip], columns: int) -> bool:
    return _total([strip.least for strip in strips]) <= columns


def groups(strips: Sequence[Strip], keys: Sequence[Strip], columns: int) -> list[list[int]]:
    """The indices of the strips in each part, beside the `keys`. The parts are of like widths."""

    def packed(room: int) -> list[list[int]]:
        parts: list[list[int]] = []
        for index, strip in enumerate(strips):
            if parts and fits([*keys, *(strips[k] for k in parts[-1]), strip], room):
                parts[-1].append(index)
            else:
                parts.append([index])
        return parts

    count = len(packed(columns))
    while columns > 0 and len(packed(columns - 1)) == count:
        columns -= 1
    return packed(columns)


def lines(strips: Sequence[Strip], columns: int) -> Iterator[str]:
    """The headings, a rule and the rows."""
    widths = _widths(strips, columns)

    def line(cells: Sequence[str]) -> str:
        padded = (
            " " * (n - span(cell)) + cell if strip.is_numeric else cell + " " * (n - span(cell))
            for cell, strip, n in zip(cells, strips, widths, strict=True)
        )
        return (" " * _GAP).join(padded).rstrip()

    def block(cells: Sequence[str], is_heading: bool = False) -> Iterator[str]:
        stacks = list(map(folded, cells, widths))
        height = max(map(len, stacks), default=0)
        blanks = [[""] * (height - len(stack)) for stack in stacks]
        full = (b + s if is_heading else s + b for s, b in zip(stacks, blanks, strict=True))
        return map(line, zip(*full, strict=True))

    yield from block([strip.heading for strip in strips], is_heading=True)
    yield line(["-" * n for n in widths])
    are_whole = all(strip.body <= n for strip, n in zip(strips, widths, strict=True))
    for row in zip(*(strip.cells for strip in strips), strict=True):
        yield from [line(row)] if are_whole else block(row)


def _widths(strips: Sequence[Strip], columns: int) -> list[int]:
    for count in _HEADING_LINES:
        widths = [strip.width(count) for strip in strips]
        if _total(widths) <= columns:
            return widths
    widths = [max(min(n, columns), strip.least) for n, strip in zip(widths, strips, strict=True)]
    for _ in range(_total(widths) - columns):
        loose = [k for k, strip in enumerate(strips) if widths[k] > strip.least]
        if loose:  # A heading gives way before a cell does.
            widths[max(loose, key=lambda k: (widths[k] > strips[k].body, widths[k]))] -= 1
    return widths


def _total(widths: Sequence[int]) -> int:
    return sum(widths) + _GAP * (len(widths) - 1)
