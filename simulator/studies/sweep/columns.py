"""A sweep's rows as a tidy table of numbers: a line for each run, a column for each quantity."""

import math
import re
from array import array
from collections.abc import Collection, Iterable, Iterator, Mapping, Sequence
from itertools import accumulate
from typing import NamedTuple

import numpy as np

from simulator.engine.structs import Reals
from simulator.errors import InputError, did_you_mean, listed
from simulator.measures.figures import FACTORS, POWER_UNITS, factor
from simulator.studies.sweep.points import Points
from simulator.studies.sweep.rows import Row

SIGNAL_QUANTITIES = ("mean", "rms", "min", "max", "ripple", "thd")
_MOST_WARNINGS = 20
# For each figure of a check: what turns it into per cent, and where it then begins to fail.
_OF_A_CHECK = {"usage": (100.0, 100.0), "margin": (1.0, 0.0), "tdd": (100.0, None)}


class Column(NamedTuple):
    """A `quantity` of a probe, a port, a `.meas` card or a figure. THD is a ratio."""

    owner: str
    quantity: str
    unit: str

    @property
    def name(self) -> str:
        return f"{self.owner} {self.quantity}".strip()


def sole_call(figure: str) -> tuple[str, str]:
    """The function in lower case and its subject, if a figure is one call; else nothing."""
    found = re.fullmatch(r"\s*(\w+)\s*\((.*)\)\s*", figure)
    depths = accumulate((c == "(") - (c == ")") for c in found[2]) if found else ()
    return (found[1].lower(), found[2]) if found and min(depths, default=0) >= 0 else ("", "")


def to_percent(figure: str, own: Collection[str]) -> float | None:
    """What turns a figure into per cent, if it is shown so. `own` are the netlist's own names."""
    name = figure.strip().lower()
    if name in _OF_A_CHECK and name not in own:
        return _OF_A_CHECK[name][0]
    return 100.0 if sole_call(figure)[0] == "thd" else None


def figure_unit(figure: str, unit: str, own: Collection[str]) -> str:
    """Of its values. A check's margin is in points of per cent, which its `unit` does not tell."""
    return "%" if to_percent(figure, own) == 1 else unit


def file_order(columns: Collection[Column], added: str | None) -> list[Column | None]:
    """With None for the errors. The `added` probe's come last, so that no older column moves."""
    last = [column for column in columns if column.quantity and column.owner == added]
    return [*(column for column in columns if column not in last), None, *last]


def check_quantity(name: str, orders: int) -> str:
    """The name of a quantity in lower case, unless there is none such."""
    known = [*SIGNAL_QUANTITIES, *FACTORS, *POWER_UNITS]
    order = re.fullmatch(r"h([1-9][0-9]{0,5})", name.lower())
    if order and int(order[1]) > orders:
        raise InputError(f"{name} is above the highest order, {orders}; raise --orders")
    if not order and name.lower() not in known:
        hint = did_you_mean(name, known) or f"; there are {listed([*known, 'h1, h2, ...'], 20)}"
        raise InputError(f"there is no quantity {name}{hint}")
    return name.lower()


class Results:
    """`values[column][run]`, with NaN where a run failed or has no such value.

    `runs` are the indices of the rows that were added, and `notes` are warnings about them all.
    `params` are the names of the netlist's parameters, of which one may be called "margin".
    `added` is the default probe that release 0.1.0 did not have, if there is one.
    """

    def __init__(
        self,
        points: Points,
        quantities: Sequence[str],
        rows: Iterable[Row] = (),
        params: Iterable[str] = (),
        added: str | None = None,
    ) -> None:
        self.added = added
        self.points = points
        self.quantities = quantities
        self.count = 0
        self.runs = array("i")
        self.notes: list[str] = []
        self.errors: dict[int, str] = {}
        self._own = {name.lower() for name in (*params, *points.names)}
        self._values: dict[Column, array[float]] = {}
        self._card_units: dict[str, str] = {}
        self._limits: dict[str, float | None] = {}
        self._warnings: dict[str, tuple[str, int]] = {}
        for row in rows:
            self.add(row)

    def add(self, row: Row) -> None:
        if "error" in row:
            self.errors[self.count] = row["error"]
        self._own.update(map(str.lower, row.get("measures", ())))
        self._card_units.update(row.get("measure_units", ()))
        for text, figure in row.get("figures", {}).items():
            if self._limits.setdefault(text, figure.get("limit")) != figure.get("limit"):
                self._limits[text] = None
        for column, value in self._cells(row):
            values = self._values.setdefault(column, array("d"))
            values.extend([math.nan] * (self.count - len(values)) + [value])
        for warning in row.get("warnings", ()):
            self._note(warning, row["params"])
        self.runs.append(self.count)
        self.count += 1

    def skip_to(self, index: int) -> None:
        """Pass over the points before this one, which an interruption left without rows."""
        self.count = index

    @property
    def values(self) -> dict[Column, Reals]:
        return {
            self._with_unit(column): np.append(values, np.full(self.count - len(values), np.nan))
            for column, values in self._values.items()
        }

    @property
    def warnings(self) -> list[str]:
        """Each kind once, with where it first came."""
        return self.notes + [
            text if count == 1 else f"{text} (like it in {count:,} of the {len(self.runs):,} runs)"
            for text, count in self._warnings.values()
        ]

    def headline(self) -> list[Column]:
        """What is worth a curve: what was asked for, else each probe's THD or mean."""
        columns = list(map(self._with_unit, self._values))
        if self.quantities:
            return columns
        alternating = {column.owner for column in columns if column.quantity == "thd"}
        main = ("thd", "mean", "active", "power_factor", "")
        return [
            c
            for c in columns
            if c.quantity in main and (c.quantity != "mean" or c.owner not in alternating)
        ]

    def shown_as(self, column: Column) -> tuple[float, str]:
        """A factor and a unit for tables and figures, in which THD and the like are in per cent."""
        if column.quantity:
            return (100.0, "%") if column.quantity == "thd" else (1.0, column.unit)
        scale = to_percent(column.owner, self._own)
        return (scale, "%") if scale else (1.0, column.unit)

    def limit(self, column: Column) -> float | None:
        """Where a figure of a check begins to fail (%): the margin below it, and others above.

        The TDD has a limit only if that is the same in all the runs.
        """
        if limit := self._limits.get(column.name):
            return 100 * limit
        name = column.name.strip().lower()
        return _OF_A_CHECK[name][1] if name in _OF_A_CHECK and name not in self._own else None

    def _with_unit(self, column: Column) -> Column:
        """Not before all rows are in, since those of release 0.1.0 lack the units of cards."""
        if column.quantity:
            return column
        unit = column.unit or self._card_units.get(column.owner, "")
        return column._replace(unit=figure_unit(column.owner, unit, self._own))

    def _note(self, warning: str, params: dict[str, float]) -> None:
        kind = re.sub(
            r"[-+]?[0-9][0-9.e+-]*",
            "",
            warning.partition(": ")[0] if "settled" in warning else warning,
        )
        if kind in self._warnings or len(self._warnings) < _MOST_WARNINGS:
            text, count = self._warnings.get(kind, (f"at {described(params)}: {warning}", 0))
            self._warnings[kind] = text, count + 1

    def _cells(self, row: Row) -> Iterator[tuple[Column, float]]:
        for probe, signal in row.get("signals", {}).items():
            for name in self.quantities or SIGNAL_QUANTITIES:
                value = signal.get(name) if name in SIGNAL_QUANTITIES else None
                if name in FACTORS:
                    value = factor(name, signal["mean"], signal["rms"])
                if re.fullmatch(r"h\d+", name) and int(name[1:]) <= len(signal["harmonics"]):
                    value = signal["harmonics"][int(name[1:]) - 1]["rms"]
                if value is not None:
                    is_ratio = name == "thd" or name in FACTORS
                    yield Column(probe, name, "" if is_ratio else signal["unit"]), value
        for port, power in row.get("power", {}).items():
            for name in self.quantities or POWER_UNITS:
                if name in POWER_UNITS and power[name] is not None:
                    yield Column(port, name, POWER_UNITS[name]), power[name]
        figures = row.get("figures", {})
        for text, figure in figures.items():
            yield Column(text, "", figure["unit"]), figure["value"]
        for name, value in row.get("measures", {}).items():
            if value is not None and name.lower() not in map(str.lower, figures):
                yield Column(name, "", ""), value


def described(params: Mapping[str, float]) -> str:
    """A point for a message, as --set takes it. Tables and figures use `settings`."""
    return ", ".join(f"{name}={value:.7g}" for name, value in params.items())


PERCENTILES = (0, 5, 50, 95, 100)


def percentiles(results: Results) -> list[Row]:
    """Of a Monte Carlo study: each column over the draws that ran, at each point of its grid."""
    points = results.points
    found = []
    for column, values in results.values.items():
        for first in range(0, results.count, points.samples):
            draws = values[first : first + points.samples]
            if len(draws := draws[~np.isnan(draws)]):
                quantiles = np.percentile(draws, PERCENTILES).tolist()
                found.append(
                    {
                        "params": {name: points[first][name] for name in points.grid},
                        "of": column.owner,
                        "quantity": column.quantity,
                        "unit": column.unit,
                        "count": len(draws),
                        **{f"p{p}": q for p, q in zip(PERCENTILES, quantiles, strict=True)},
                    }
                )
    return found
