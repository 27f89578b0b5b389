"""The verdict of a limit check, as tables and sentences."""

import math
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import replace

from simulator.output.tables.duty import duty_tables
from simulator.output.tables.table import (
    Cell,
    Table,
    csv_line,
    decimal,
    percent,
    quantity,
    setting,
    settings,
    unit_of,
    worded,
)
from simulator.studies.compliance.result import Verdict
from simulator.studies.compliance.verdict import Row, check_of, rows_of, use

CAVEAT = (
    "The spectrum of one window is a check, not the week of measurements on which the standards "
    "judge a site."
)
NOTABLE = 0.1
"""An order that takes less of its limit is left out of a short table."""

_NEGLIGIBLE = 5e-4  # per cent
_MOST_POINTS = 40

Units = Mapping[str, str]


def verdict_parts(result: Verdict, *, full: bool = False) -> list[Table | str]:
    """The conclusion; then the limits, the equipment and a sweep's points."""
    verdict, units = result.as_dict(), result.param_units
    is_judged = verdict["rows"] or not verdict["passed"]
    across = [points_table(verdict, units)] if "runs" in verdict and is_judged else []
    limits = [_with_basis(verdict, about, units, full) for about in verdict["checks"]]
    duty = duty_tables({"": verdict.get("equipment", ())}, is_worst="runs" in verdict)
    heading = "\n".join(filter(None, [result.title, conclusion(verdict, units)]))
    return [heading, *limits, *duty, *across]


def _with_basis(verdict: Row, about: Row, units: Units, full: bool) -> Table:
    table = limit_table(verdict, about, lambda params: settings(params, units), full=full)
    title = f"{about['signal']}: {about['title']}"
    return replace(table, title=title, notes=[*table.notes, *filter(None, [_basis(about, units)])])


def limit_table(
    verdict: Row,
    about: Row,
    point: Callable[[Row], str],
    *,
    full: bool,
    marks: Sequence[str] = ("FAILED", ""),
) -> Table:
    """Of one signal under one standard: all the orders that it has, or else the notable ones.

    `point` words a sweep's parameters, and `marks` stand beside the rows that fail and that pass.
    """
    own = rows_of(about, verdict["rows"])
    rows = [row for row in own if (_is_present(row) if full else is_notable(row))]
    notes = [scale_note(about, own, "runs" in verdict)]
    if left := len(own) - len(rows):
        size = "are absent" if full else f"take under {percent(NOTABLE, 0)} of their limits"
        notes[0] += f" {left} orders {size}, and pass."
    if between := verdict.get("interharmonics", {}).get(about["signal"]):
        worst = between.index(max(between))
        notes.append(
            "Orders are IEC 61000-4-7 subgroups. The largest interharmonic subgroup, between "
            f"orders {worst} and {worst + 1}, is {max(between) / about['reference']:.3%}."
        )
    columns = ["order", "value", "limit", "rms", "rms limit", "of limit", "verdict"]
    cells = [
        [
            *_cells(row, about),
            marks[row["passed"]],
            *([point(row["params"])] if "params" in row else []),
        ]
        for row in rows
    ]
    failed = [number for number, row in enumerate(rows) if not row["passed"]]
    return Table([*columns, *["worst at"] * ("runs" in verdict)], cells, "", notes, failed)


def is_notable(row: Row) -> bool:
    return use(row) >= NOTABLE or not row["order"]


def _is_present(row: Row) -> bool:
    return bool(row["percent"] >= min(_NEGLIGIBLE, row["limit"]) or not row["order"])


def order_cell(row: Row) -> Cell:
    order: Cell = row["order"] or row["total"]
    return order


def limit_cell(row: Row) -> str:
    """In per cent, with no more digits than the standard has."""
    return worded(f"{row['limit']:.4g} %", row["limit"], "%")


def value_cell(row: Row) -> str:
    """In per cent, with enough decimals that a breach never reads as equal to its limit."""
    apart = (n for n in range(2, 7) if round(row["percent"], n) != round(row["limit"], n))
    return decimal(row["percent"], next(apart, 2), "%")


def usage_cell(usage: float) -> str:
    """A breach never rounds to 100 %."""
    decimals = next((n for n in range(1, 6) if round(100 * usage, n) != 100), 1)
    return percent(usage, decimals)


def rms_cell(value: float, about: Row) -> str:
    """In plain volts or amperes, with the decimals that give the check's reference five digits."""
    decimals = max(4 - math.floor(math.log10(about["reference"])), 0)
    return decimal(value, decimals, about["unit"])


def _cells(row: Row, about: Row) -> list[Cell]:
    return [
        order_cell(row),
        decimal(row["percent"], 3, "%"),
        limit_cell(row),
        *(rms_cell(row[key], about) for key in ("rms", "limit_rms")),
        usage_cell(use(row)),
    ]


def base_of(about: Row) -> str:
    """What a check's per cents are of."""
    return {"TDD": "IL", "current": "the rated current"}.get(about["total"], "the fundamental")


def scale_note(about: Row, rows: Sequence[Row], varies: bool) -> str:
    """`varies` says that the fundamental, or a rating, is not the same for all the rows."""
    is_fixed = not varies or about["total"] == "TDD"
    size = f", {quantity(about['reference'], about['unit'])}" if is_fixed else ""
    text = f"Values are in per cent of {base_of(about)}{size}."
    if about["in_amperes"]:
        text += " The standard states its limits in amperes."
    if about["highest"] and any(row["total"] for row in rows):
        text += f" {about['total']} counts to order {about['highest']}."
    return text


def _basis(about: Row, units: Units) -> str:
    """The level, Isc and IL of a check, and where each comes from."""
    bus = ", ".join(about["bus"] or ())
    sources = {
        "given": "given",
        "supply": f"the supply's at {bus}",
        "phase": f"√3 times the supply's at {bus}, taken as one phase of three",
        "probe": "from the probe's fundamental",
    }
    parts = [
        f"{name} {quantity(about[key], unit, 4, trim=True)} ({sources[source or 'given']})"
        for name, key, unit, source in (
            ("level", "level", "V", about["level_from"]),
            ("Isc", "isc", "A", about["isc_from"]),
            ("IL", "il", "A", "given"),
            ("rated current", "iequ", "A", "given"),
        )
        if about[key]
    ]
    where = f"At {settings(about['params'], units)}" if "params" in about else "Used"
    return f"{where}: {'; '.join(parts)}." if parts else ""


def shown_points(verdict: Row) -> tuple[list[Row], list[str]]:
    """A sweep's runs; or, with a note that says so, the worst ones if they are many."""
    runs = verdict["runs"]
    if len(runs) <= _MOST_POINTS:
        return runs, []
    ranked = sorted(runs, key=lambda run: -use(run["worst"]) if run.get("worst") else -1e300)
    return ranked[:_MOST_POINTS], [f"The worst {_MOST_POINTS} of {len(runs):,} points."]


def points_table(verdict: Row, units: Units) -> Table:
    """Of a sweep: the verdict at each point."""
    runs, notes = shown_points(verdict)
    rows: list[list[Cell]] = []
    for run in runs:
        worst = run.get("worst")
        nearest = (
            [_what(verdict, worst), usage_cell(use(worst))] if worst else [run.get("error"), None]
        )
        values = (setting(x, unit_of(name, units)) for name, x in run["params"].items())
        rows.append([*values, "passed" if run["passed"] else "FAILED", *nearest])
    columns = [*runs[0]["params"], "verdict", "worst", "of its limit"]
    failed = [number for number, run in enumerate(runs) if not run["passed"]]
    return Table(columns, rows, "At each point", notes, failed)


def conclusion(verdict: Row, units: Units) -> str:
    rows = verdict["rows"]
    unsolved = sum("error" in run for run in verdict.get("runs", ()))
    breaches = sum(not row["passed"] for row in rows)
    text = (
        "Passed."
        if verdict["passed"]
        else f"FAILED: {breaches} of {len(rows)} limits are exceeded."
    )
    if verdict["passed"] and not rows:
        text = "No limits were checked."
    if unsolved:
        text += f" {unsolved} of {len(verdict['runs'])} points could not be checked."
    if not rows:
        return text
    worst = max(rows, key=use)
    where = f", at {settings(worst['params'], units)}" if "params" in worst else ""
    sizes = f"{worst['percent']:.3f} % against {worst['limit']:g} %"
    if check_of(verdict, worst)["in_amperes"]:
        sizes = f"{worst['rms']:.4g} A against {worst['limit_rms']:.4g} A"
    return f"{text}\nThe worst is {_what(verdict, worst)}: {sizes}{where}."


def _what(verdict: Row, row: Row) -> str:
    what = f"order {row['order']}" if row["order"] else row["total"]
    whose = f" under {row['standard']}" if _has_several(verdict) else ""
    return f"{row['signal']} {what}{whose}"


def _has_several(verdict: Row) -> bool:
    return len({check["standard"] for check in verdict["checks"]}) > 1


def limit_csv(verdict: Row) -> Iterator[str]:
    keys = ("percent", "limit", "margin")
    names = list(verdict["runs"][0]["params"]) if "runs" in verdict else []
    last = ["standard"] if _has_several(verdict) else []
    yield csv_line(["signal", "order", *keys, "passed", *names, *last])
    for row in verdict["rows"]:
        what = row["order"] or ("total" if row["total"] in ("THD", "TDD") else row["total"])
        cells = [what, *(row[key] for key in keys), str(row["passed"]).lower()]
        cells += [*(row["params"][name] for name in names), *(row[key] for key in last)]
        yield csv_line([row["signal"], *cells])
