"""A sweep's results as tables, CSV and JSON. Each is written a few rows at a time."""

import json
import math
from collections.abc import Iterable, Iterator, Mapping

from simulator.output.tables.table import Cell, Table, csv_line, decimal, named, quantity, setting
from simulator.studies.sweep.columns import (
    PERCENTILES,
    Column,
    Results,
    described,
    file_order,
    percentiles,
    sole_call,
)

_ROWS_A_TABLE = 500
_MOST_ERRORS = 10
_FOR_FILES = ("min", "max", "distortion", "displacement_factor", "distortion_factor")


def run_tables(
    results: Results, most: int | None = None, names: Mapping[str, str] | None = None
) -> Iterator[Table]:
    """A row for each run, or for the first `most`. `names` are labels, as `named` takes them."""
    values = results.values
    points = results.points
    shown = [(c, *results.shown_as(c)) for c in _worth_showing(results)]
    sizes = {c.owner: max(abs(v[v == v])) for c, v in values.items() if c.quantity == "rms"}
    headings = [named(name, names) for name in points.names]
    headings += [heading(results, c, names) for c, _, _ in shown] + [""] * bool(results.errors)
    total = len(results.runs)
    count = min(total, most or total)
    for first in range(0, count, _ROWS_A_TABLE):
        runs = results.runs[first : min(first + _ROWS_A_TABLE, count)]
        rows: list[list[Cell]] = [
            [
                *_settings(points[run], points.units),
                *(_worded(k * values[c][run], unit, sizes.get(c.owner, 0)) for c, k, unit in shown),
                *(["failed" if run in results.errors else ""] if results.errors else []),
            ]
            for run in runs
        ]
        cut = [f"The first {count} of {total:,} runs."] if count < total else []
        failed = [k for k, run in enumerate(runs) if run in results.errors]
        yield Table(headings, rows, notes=cut, failed=failed, keys=len(points.names))


def percentile_table(results: Results, names: Mapping[str, str] | None = None) -> Table:
    """Of random draws. `names` are labels, as `named` takes them."""
    shown = _worth_showing(results)
    points = results.points
    rows = []
    for entry in percentiles(results):
        column = Column(entry["of"], entry["quantity"], entry["unit"])
        if column in shown:
            factor, unit = results.shown_as(column)
            cells = (_worded(factor * entry[f"p{p}"], unit, 0.0) for p in PERCENTILES)
            point = _settings(entry["params"], points.units)
            rows.append([*point, heading(results, column, names), entry["count"], *cells])
    keys = [*(named(name, names) for name in points.grid), "quantity"]
    headings = [*keys, "runs", "least", "5 %", "median", "95 %", "most"]
    return Table(headings, rows, f"Percentiles, with the seed {points.seed}", keys=len(keys))


def heading(results: Results, column: Column, names: Mapping[str, str] | None = None) -> str:
    """A column's name for a reader, as "i(Xg.a) THD"."""
    owner, what = column.owner, column.quantity
    function, subject = sole_call(owner)
    if not what and named(owner, names) == owner and named(subject, names) != subject:
        owner, what = subject, function
    if owner.lower() == "tdd" and results.shown_as(column)[1] == "%":
        owner = "TDD"
    return f"{named(owner, names)} {what.replace('thd', 'THD').replace('_', ' ')}".strip()


def failures(results: Results) -> list[str]:
    """A line for each of the first runs that failed."""
    errors = list(results.errors.items())
    lines = [f"at {described(results.points[run])}: {text}" for run, text in errors[:_MOST_ERRORS]]
    return [f"{len(errors):,} of {results.count:,} runs failed", *lines] if errors else []


def csv_lines(results: Results) -> Iterator[str]:
    values = results.values
    columns = file_order(values, results.added)
    yield csv_line([*results.points.names, *(c.name if c else "error" for c in columns)])
    numbers = [values[column] for column in columns if column]
    place = columns.index(None)
    for run in range(results.count):
        cells: list[Cell] = [None if math.isnan(v[run]) else float(v[run]) for v in numbers]
        cells.insert(place, results.errors.get(run))
        yield csv_line([*results.points[run].values(), *cells])


def json_parts(results: Results, runs: Iterable[str]) -> Iterator[str]:
    """One object. `runs` are the rows, already in JSON."""
    rest = {"percentiles": percentiles(results)} if results.points.random else {}
    yield '{"runs": ['
    for number, run in enumerate(runs):
        yield f"{',' if number else ''}\n{run}"
    yield "\n], " + json.dumps({**rest, "warnings": results.warnings})[1:] + "\n"


def _worth_showing(results: Results) -> list[Column]:
    """On a screen: of an AC signal its rms and THD, and of a DC one its mean and ripple."""
    columns = list(results.values)
    if results.quantities:
        return columns
    alternating = {column.owner for column in columns if column.quantity == "thd"}
    return [
        column
        for column in columns
        if column.quantity not in _FOR_FILES
        and column.quantity not in (("ripple",) if column.owner in alternating else ("rms",))
        and not (column.quantity == "mean" and _is_noise(results, column))
    ]


def _is_noise(results: Results, mean: Column) -> bool:
    values = results.values
    return not (abs(values[mean]) > 1e-6 * values[mean._replace(quantity="rms")]).any()


def _settings(point: Mapping[str, float], units: Mapping[str, str]) -> list[str]:
    return [setting(value, units[name]) for name, value in point.items()]


def _worded(value: float, unit: str, scale: float) -> Cell:
    if math.isnan(value):
        return None
    if unit in ("%", "°"):
        return decimal(value, 2, unit)
    return quantity(value, unit, scale=scale) if unit else float(value)
