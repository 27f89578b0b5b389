"""A document's tables as a workbook, with a sheet for each section.

Numbers are stored as numbers, in SI units without a prefix. All else is stored as text, so nothing
that a user wrote becomes a formula or a link.
"""

import io
import itertools
import math
import re
import textwrap
from collections.abc import Sequence
from typing import Any

import xlsxwriter

from simulator.output.report.section import Document, Heading, Headline, Judged, Mark, Points
from simulator.output.tables.table import MISSING, Cell, Table, Worded
from simulator.output.terminal import printable

_NAME_LETTERS = 31
_CELL_LETTERS = 30_000  # within what a cell can hold
_WIDEST = 60  # letters
_FAILED = {"font_color": "#B2182B", "bold": True}


def workbook(document: Document) -> bytes:
    """Tables have the numbers that they have on the page. The last sheet has the warnings."""
    buffer = io.BytesIO()
    numbers = itertools.count(1)
    with xlsxwriter.Workbook(buffer, {"in_memory": True}) as book:
        for label, section in document.numbered():
            is_first = label == "1"
            if not any(isinstance(part, Table | Points | str) for part in section.parts):
                continue
            sheet = _Sheet(book, f"{label.split()[-1]} {section.title}")
            if is_first:
                sheet.line([document.title], bold=True, font_size=14)
                for field, text in document.title_block.items():
                    sheet.line([field.capitalize(), text])
            for part in section.parts:
                if isinstance(part, Headline):
                    sheet.line([])
                    sheet.line([part.text], bold=True)
                    for text in part.reason, *part.caveats:
                        sheet.line([text])
                elif isinstance(part, str | Heading | Points):
                    sheet.prose(part)
                elif isinstance(part, Table):
                    sheet.table(part, next(numbers))
    return buffer.getvalue()


class _Sheet:
    def __init__(self, book: Any, name: str) -> None:
        self._book = book
        self._sheet = book.add_worksheet(re.sub(r"[^\w ,]", "", name)[:_NAME_LETTERS].strip())
        self._row = 0
        self._widths: dict[int, int] = {}

    def prose(self, part: str | Heading | Points) -> None:
        self._row += bool(self._row)
        if isinstance(part, Heading):
            self.line([part.text], bold=True)
            return
        for text in [part] if isinstance(part, str) else part.items:
            for piece in textwrap.wrap(text, _CELL_LETTERS):
                self.line([piece])

    def table(self, table: Table, number: int) -> None:
        units = [_shared_unit(column) for column in zip(*table.rows, strict=True)]
        headings = [
            f"{heading} ({unit})".strip() if unit else heading
            for heading, unit in zip(table.columns, units, strict=True)
        ]
        self._row += bool(self._row)
        self.line([f"Table {number}. {table.title}"], bold=True)
        self.line(headings, bold=True, bottom=1)
        for index, row in enumerate(table.rows):
            self.line(row, units, **(_FAILED if index in table.failed else {}))
        for note in table.notes:
            self.line([note], italic=True)
        for column, texts in enumerate(zip(headings, *table.texts(), strict=True)):
            width = max(self._widths.get(column, 12), min(max(map(len, texts)) + 2, _WIDEST))
            self._widths[column] = width
            self._sheet.set_column(column, column, width)

    def line(self, cells: Sequence[Cell], units: Sequence[str] = (), **look: object) -> None:
        """A cell shows its unit, unless that is among the `units` in the headings."""
        for column, cell in enumerate(cells):
            own = look | (_FAILED if isinstance(cell, Mark | Judged) and not cell.passed else {})
            value = cell.value if isinstance(cell, Worded) else cell
            if isinstance(value, int | float) and math.isfinite(value):
                if isinstance(cell, Worded):
                    is_headed = column < len(units) and units[column]
                    own["num_format"] = _format(cell, "" if is_headed else cell.unit)
                self._sheet.write_number(self._row, column, value, self._book.add_format(own))
            elif cell not in (None, "", MISSING):
                style = self._book.add_format(own | {"num_format": "@"})
                self._sheet.write_string(self._row, column, _text(str(cell)), style)
        self._row += 1


def _shared_unit(cells: Sequence[Cell]) -> str:
    units = {
        cell.unit if isinstance(cell, Worded) else ""
        for cell in cells
        if cell not in (None, "", MISSING)
    }
    return units.pop() if len(units) == 1 else ""


def _format(cell: Worded, unit: str) -> str:
    """With the decimals that the page has; where that shows a prefix, with five digits."""
    number, _, shown_unit = cell.partition(" ")
    decimals = len(re.sub(r"\D", "", number.partition(".")[2]))
    size = math.floor(math.log10(abs(cell.value))) if cell.value else 0
    if shown_unit not in ("", cell.unit) or "e" in number:
        decimals = max(4 - size, 0)
    digits = "0.000E+00" if decimals > 9 else f"0.{'0' * decimals}".rstrip(".")
    return f'{digits}" {unit.replace(chr(34), "")}"' if unit else digits


def _text(text: str) -> str:
    """XlsxWriter takes a text that begins with <r> for its own markup, and would not escape it."""
    text = printable(text)
    return f" {text}" if text.startswith("<r>") else text
