"""One table type for the terminal, a page and a spreadsheet, and how numbers are worded."""

import math
import re
import sys
from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass, replace

from simulator.notation.names import name_key
from simulator.output import terminal
from simulator.output.tables import layout
from simulator.output.templates import render
from simulator.output.terminal import printable

Cell = str | int | float | None
"""A float shows six digits, and None a dash. For a unit, use `quantity` or `percent`."""

MISSING = "-"
_NUMBER = re.compile(r"[-+−<>± ]*(\d[\d.,e+-]*+(\S{0,2}| \S{1,6}))?")  # with its unit
_PREFIXES = {-4: "p", -3: "n", -2: "µ", -1: "m", 0: "", 1: "k", 2: "M", 3: "G"}
_SI_UNITS = ("V", "A", "W", "VA", "var", "Hz", "s", "Ω", "H", "F", "J", "C", "S", "m")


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
    """Rows under headings. `failed` holds the indices of the rows that a page should stress.

    The first `keys` columns name a row, and are repeated where the table is split.
    """

    columns: Sequence[str]
    rows: Sequence[Sequence[Cell]]
    title: str = ""
    notes: Sequence[str] = ()
    failed: Collection[int] = ()
    keys: int = 1

    def text(self, columns: int | None = None) -> str:
        """For a terminal: numbers to the right, words to the left, and no line too long.

        The width is that of stdout's terminal, or 80 in a pipe, unless `columns` gives it.
        """
        columns = columns or terminal.width(sys.stdout)
        strips = self._strips()
        if len(parts := self._split(strips, columns)) > 1:
            return "\n\n".join(part._laid_out(part._strips(), columns) for part in parts)
        return self._laid_out(strips, columns)

    def parts(self, columns: int = terminal.COLUMNS) -> list["Table"]:
        """Itself if it can be wrapped into so many characters; else tables that share its columns.

        Each has all the rows, and begins with the keys. The last has the notes.
        """
        return self._split(self._strips(), columns)

    def html(self) -> str:
        """A `<table>` and its notes, with every text escaped."""
        return render("table.html", shown=self)

    def texts(self) -> list[list[str]]:
        """The rows as they are shown."""
        return [[_worded(cell) for cell in row] for row in self.rows]

    def numeric(self) -> list[bool]:
        """For each column, whether it holds numbers."""
        return [all(_is_number(row[k]) for row in self.rows) for k in range(len(self.columns))]

    def _strips(self) -> list[layout.Strip]:
        def shown(cell: Cell) -> str:
            return terminal.respelled(_worded(cell))

        return [
            layout.Strip(shown(heading), [shown(row[k]) for row in self.rows], is_numeric)
            for k, (heading, is_numeric) in enumerate(
                zip(self.columns, self.numeric(), strict=True)
            )
        ]

    def _laid_out(self, strips: Sequence[layout.Strip], columns: int) -> str:
        title, *notes = (terminal.wrapped(text, columns) for text in (self.title, *self.notes))
        return "\n".join(filter(None, [title, *layout.lines(strips, columns), *notes]))

    def _split(self, strips: Sequence[layout.Strip], columns: int) -> list["Table"]:
        if len(strips) < 2 or layout.fits(strips, columns):
            return [self]
        keys, others = strips[: self.keys], strips[self.keys :]
        if not others or not all(layout.fits([*keys, strip], columns) for strip in others):
            # The keys leave no room, so the rows' numbers take their place.
            rows = [[number, *row] for number, row in enumerate(self.rows, 1)]
            table = replace(self, columns=["row", *self.columns], rows=rows, keys=1)
            first, *others = table._strips()
            return table._divided(layout.groups(others, [first], columns))
        return self._divided(layout.groups(others, keys, columns))

    def _divided(self, groups: Sequence[Sequence[int]]) -> list["Table"]:
        parts: list[Table] = []
        for group in groups:
            kept = [*range(self.keys), *(self.keys + k for k in group)]
            part = replace(
                self,
                columns=[self.columns[k] for k in kept],
                rows=[[row[k] for k in kept] for row in self.rows],
                title=f"{self.title} (continued)".lstrip() if parts else self.title,
                notes=self.notes if group is groups[-1] else (),
            )
            parts.append(part)
        return parts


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
    if unit in _SI_UNITS:
        return quantity(value, unit, 7, trim=True)
    space = "" if unit in ("", "°") else " "
    return worded(f"{float(f'{value:.7g}'):z.12g}{space}{unit}", value, unit)


def settings(
    params: Mapping[str, float], units: Mapping[str, str], names: Mapping[str, str] | None = None
) -> str:
    """A point of a study, as "bank = 150 kvar, detune = 7 %"."""
    return ", ".join(
        f"{named(name, names)} = {setting(value, unit_of(name, units))}"
        for name, value in params.items()
    )


def unit_of(name: str, units: Mapping[str, str]) -> str:
    """A parameter's unit, from a mapping by its name as it is typed or in lower case."""
    return units.get(name) or units.get(name.lower(), "")


def named(name: str, names: Mapping[str, str] | None) -> str:
    """The label of a parameter or a probe. The keys are in lower case, and have no spaces."""
    return (names or {}).get(name_key(name), name)


def prefix(size: float, unit: str) -> tuple[float, str]:
    """The multiple of a unit in which to show values up to `size`, as (1000, "kvar")."""
    if unit not in _SI_UNITS or not 0 < size < math.inf:
        return 1.0, unit
    thousands = math.floor(math.log10(size) / 3)
    return (
        (1000.0**thousands, _PREFIXES[thousands] + unit) if thousands in _PREFIXES else (1.0, unit)
    )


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
    text = f"{cell:z.6g}" if isinstance(cell, float) else str(cell)
    return text if text.isprintable() else printable(text).replace("\n", " ")


def _is_number(cell: Cell) -> bool:
    return not isinstance(cell, str) or isinstance(cell, Worded) or bool(_NUMBER.fullmatch(cell))
