"""One table type for the terminal, a page and a spreadsheet, and how numbers are worded."""

import math
from collections.abc import Collection, Sequence
from dataclasses import dataclass

from simulator.output.templates import render
from simulator.output.terminal import printable

Cell = str | int | float | None
"""A float shows six digits, and None a dash. For a unit, use `quantity` or `percent`."""

MISSING = "-"
_PREFIXES = {-4: "p", -3: "n", -2: "µ", -1: "m", 0: "", 1: "k", 2: "M", 3: "G"}


class Worded(str):
    """A number as it is shown. It keeps its `value` and `unit` for a spreadsheet."""

    value: float
    unit: str


def worded(text: str, value: float, unit: str = "") -> Worded:
    """`value` is in `unit` with no prefix; for "%" it is in per cent."""
    cell = Worded(text)
    cell.value, cell.unit = float(value), unit
    return cell


@dataclass(frozen=True)
class Table:
    """Rows under headings. `failed` holds the indices of the rows that a page should stress."""

    columns: Sequence[str]
    rows: Sequence[Sequence[Cell]]
    title: str = ""
    notes: Sequence[str] = ()
    failed: Collection[int] = ()

    def text(self) -> str:
        """Aligned columns for a terminal: numbers to the right, words to the left."""
        grid = [[_worded(cell) for cell in row] for row in (self.columns, *self.rows)]
        widths = [max(map(len, column)) for column in zip(*grid, strict=True)]
        pads = [str.rjust if numeric else str.ljust for numeric in self.numeric()]
        grid.insert(1, ["-" * width for width in widths])
        lines = [
            "  ".join(pad(cell, n) for cell, pad, n in zip(row, pads, widths, strict=True)).rstrip()
            for row in grid
        ]
        return printable("\n".join(filter(None, [self.title, *lines, *self.notes])))

    def html(self) -> str:
        """A `<table>` and its notes, with every text escaped."""
        return render("table.html", shown=self)

    def texts(self) -> list[list[str]]:
        """The rows as they are shown."""
        return [[_worded(cell) for cell in row] for row in self.rows]

    def numeric(self) -> list[bool]:
        """For each column, whether it holds numbers."""
        return [all(_is_number(row[k]) for row in self.rows) for k in range(len(self.columns))]


def quantity(
    value: float | None, unit: str, digits: int = 5, *, scale: float = 0.0, trim: bool = False
) -> str:
    """A value with an SI prefix, as "14.829 mA".

    Rounding noise beside `scale` shows as 0, and `trim` drops the trailing zeros.
    """
    if value is None or not math.isfinite(value):
        return MISSING
    if abs(value) <= 1e-9 * abs(scale):
        return worded(f"0 {unit}".rstrip(), 0.0, unit)
    return worded(_prefixed(value, unit, digits, trim), value, unit)


def _prefixed(value: float, unit: str, digits: int, trim: bool) -> str:
    if not unit.isalpha():  # a prefix would be raised to the unit's power, or have no unit
        return f"{value:{'' if trim else '#'}.{digits}g}".rstrip(".") + f" {unit}".rstrip()
    mantissa, exponent = f"{value:.{digits - 1}e}".split("e")
    thousands, shift = divmod(int(exponent), 3)
    if thousands not in _PREFIXES:
        return f"{mantissa}e{exponent} {unit}".rstrip()
    form = f".{max(digits, 3)}g" if trim else f".{max(digits - 1 - shift, 0)}f"
    return f"{float(mantissa) * 10**shift:{form}} {_PREFIXES[thousands]}{unit}".rstrip()


def percent(ratio: float | None, decimals: int = 2) -> str:
    """A ratio as "35.61 %"."""
    return MISSING if ratio is None else decimal(100 * ratio, decimals, "%")


def decimal(value: float | None, decimals: int, unit: str = "") -> str:
    """A value with a fixed number of decimals and no prefix, as "0.9549" or "30.00°"."""
    if value is None:
        return MISSING
    space = "" if unit in ("", "°") else " "
    return worded(f"{value:z.{decimals}f}{space}{unit}", value, unit)


def setting(value: float, unit: str = "") -> str:
    """A parameter's value as a user would write it: "150 kvar", "7 %", or with no unit "150000"."""
    if unit == "%":
        return worded(f"{100 * value:z.7g} %", 100 * value, unit)
    if unit.isalpha():
        return quantity(value, unit, 7, trim=True)
    return worded(f"{value:z.7g}{unit}", value, unit)


def csv_cell(cell: Cell) -> str:
    """A CSV field. Text that a spreadsheet would run as a formula gets a leading apostrophe."""
    if not isinstance(cell, str):
        return "" if cell is None else str(cell)
    text = printable(cell).replace("\n", " ")
    if text.lstrip().startswith(("=", "+", "-", "@")):
        text = "'" + text
    return '"' + text.replace('"', '""') + '"' if any(mark in text for mark in ',;"') else text


def csv_line(cells: Sequence[Cell]) -> str:
    """One CSV record, with its line end. Floats keep all their digits."""
    return ",".join(map(csv_cell, cells)) + "\n"


def _worded(cell: Cell) -> str:
    if cell is None:
        return MISSING
    return f"{cell:z.6g}" if isinstance(cell, float) else printable(str(cell)).replace("\n", " ")


def _is_number(cell: Cell) -> bool:
    return not isinstance(cell, str) or cell.lstrip("+-−<>")[:1] in "0123456789"
