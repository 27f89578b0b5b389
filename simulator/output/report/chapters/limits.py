"""Each signal against each standard, with the cases side by side."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import NamedTuple

from simulator.output.plots.compliance import cases_figure, top_of
from simulator.output.report.paper import fits_across
from simulator.output.report.section import Chart, Heading, Part, judged, mark
from simulator.output.report.wording import Shown, verdict_mark, what
from simulator.output.tables import compliance
from simulator.output.tables.table import Cell, Table, percent, quantity, worded
from simulator.studies.compliance.standards import FOR_CAPACITORS, STANDARDS, name_and_edition
from simulator.studies.compliance.verdict import Row, rows_of, use

_MOST_SIDE_BY_SIDE = 4
_MARKS = mark(False), mark(True)
_SOURCES = {
    "given": "as given",
    "supply": "calculated from the network",
    "phase": "calculated from the network, whose source is taken as one phase of three",
    "probe": "taken from the signal's fundamental",
}


class _Check(NamedTuple):
    """One signal under one standard, in one case."""

    case: Shown
    verdict: Row
    about: Row

    @property
    def rows(self) -> dict[int | str, Row]:
        return {
            row["order"] or row["total"]: row for row in rows_of(self.about, self.verdict["rows"])
        }

    @property
    def title(self) -> str:
        standard = name_and_edition(self.about["standard"])[0]
        return f"{self.case.labels[self.about['signal']]} against {standard}"

    @property
    def bases(self) -> list[Row]:
        """Its description at each point."""
        runs = self.verdict.get("runs", [{"checks": [self.about]}])
        own = (check for run in runs for check in rows_of(self.about, run.get("checks", ())))
        return [self.about | check for check in own]


def _checks(cases: Sequence[Shown]) -> list[list[_Check]]:
    found: dict[tuple[str, str], list[_Check]] = {}
    for case in cases:
        for about in case.verdict["checks"] if case.verdict else ():
            check = _Check(case, case.verdict or {}, about)
            found.setdefault((about["signal"], about["standard"]), []).append(check)
    return list(found.values())


def parts(cases: Sequence[Shown]) -> Iterator[Part]:
    for checks in (every := _checks(cases)):
        yield Heading(checks[0].title)
        if not any(row["order"] for row in checks[0].rows.values()):
            if checks[0].about["standard"] not in FOR_CAPACITORS:
                yield _basis(checks)
            yield _totals(checks)
            continue
        for some in _groups(checks):
            yield _basis(some)
            yield _chart(some, checks)
            yield _side_by_side(some) if len(cases) > 1 else _alone(some[0], full=False)
    if every:
        yield compliance.CAVEAT


def _totals(checks: Sequence[_Check]) -> Table:
    """Of a check that limits no single order, such as that of a capacitor's current."""
    rows: list[list[Cell]] = [
        [
            *[check.case.name] * bool(check.case.name),
            what(row),
            verdict_mark(check.verdict, row["passed"]),
            compliance.value_cell(row),
            compliance.limit_cell(row),
            *(compliance.rms_cell(row[key], check.about) for key in ("rms", "limit_rms")),
            check.case.at(row),
        ]
        for check in checks
        for row in check.rows.values()
    ]
    columns = ["quantity", "verdict", "value", "limit", "rms", "rms limit", "when"]
    note = compliance.scale_note(checks[0].about, list(checks[0].rows.values()), True)
    return Table([*["case"] * bool(checks[0].case.name), *columns], rows, checks[0].title, [note])


def _groups(checks: Sequence[_Check]) -> list[Sequence[_Check]]:
    """The fewest groups of cases whose tables fit a sheet, so that no case is cut in two."""
    for number in range(math.ceil(len(checks) / _MOST_SIDE_BY_SIDE), len(checks)):
        size = math.ceil(len(checks) / number)
        groups = [checks[first : first + size] for first in range(0, len(checks), size)]
        if all(fits_across(_side_by_side(some)) and fits_across(_basis(some)) for some in groups):
            return groups
    return [[check] for check in checks]


def every_order(cases: Sequence[Shown]) -> Iterator[Part]:
    """For an appendix."""
    for checks in _checks(cases):
        for check in checks:
            if any(row["order"] for row in check.rows.values()):
                yield _alone(check, full=True)


def _basis(checks: Sequence[_Check]) -> Table:
    columns = [dict(_facts(check)) for check in checks]
    rows = [
        [fact, *(own.get(fact) for own in columns)]
        for fact in dict.fromkeys(k for own in columns for k in own)
    ]
    notes = [
        f"{figure} is {_SOURCES[source]}."
        for figure, key in (("The voltage level", "level_from"), ("Isc", "isc_from"))
        for source in dict.fromkeys(check.about[key] for check in checks)
        if source
    ]
    if any(len({(own["level"], own["isc"]) for own in check.bases}) > 1 for check in checks):
        notes.append("Each point of the sweep has its own limits. The table is that of the worst.")
    headings = ["basis", *(check.case.name for check in checks)]
    return Table(
        headings,
        rows,
        f"Basis for {checks[0].title}",
        [" ".join(notes)] * bool(notes),
    )


def _facts(check: _Check) -> Iterator[tuple[str, Cell]]:
    about, case, bases = check.about, check.case, check.bases
    standard, edition = name_and_edition(about["standard"])
    yield "verdict", verdict_mark(check.verdict, about["passed"])
    yield "standard", f"{standard}, edition {edition}" if edition else standard
    if about["standard"] in STANDARDS:
        yield "table", about["title"].partition(", ")[2]
    place = case.names.known_place(about["bus"] or ()) or case.labels[about["signal"]]
    yield "point", ", ".join(dict.fromkeys([place, about["signal"]]))
    yield "worst at" if "params" in about else "state or time", case.at(about)
    for fact, key, unit in (
        ("level, line to line", "level", "V"),
        ("short-circuit Isc", "isc", "A"),
        ("demand IL", "il", "A"),
        ("rated current of the equipment", "iequ", "A"),
    ):
        if values := [own[key] for own in bases if own[key]]:
            yield fact, _range(values, unit)
    if ratios := [own["isc"] / own["il"] for own in bases if own["isc"] and own["il"]]:
        yield "Isc/IL", _range(ratios, "")
    if about["total"] != "TDD":
        yield (
            "the probe's fundamental",
            _range([about["reference"]], about["unit"]),
        )


def _range(values: Sequence[float], unit: str) -> str:
    """Currents stand in amperes, with no prefix."""

    def one(value: float) -> str:
        if unit == "V":
            return quantity(value, unit, 4, trim=True)
        digits = f"{value:,.0f}" if value >= 1000 else f"{value:.4g}"
        return worded(f"{digits} {unit}".strip(), value, unit)

    low, high = one(min(values)), one(max(values))
    return low if low == high else f"{low} to {high}"


def _chart(checks: Sequence[_Check], every: Sequence[_Check]) -> Chart:
    """On a scale that suits `every` case."""

    def title(check: _Check) -> str:
        verdict = verdict_mark(check.verdict, check.about["passed"])
        return f"{check.case.name}: {verdict}" if check.case.name else ""

    panels = {title(check): (check.verdict, check.about) for check in checks}
    return Chart(
        cases_figure(panels, max(top_of(c.verdict, c.about) for c in every)), checks[0].title
    )


def _alone(check: _Check, *, full: bool) -> Table:
    table = compliance.limit_table(
        check.verdict, check.about, check.case.names.settings, full=full, marks=_MARKS
    )
    return replace(table, title=check.case.titled(check.title))


def _side_by_side(checks: Sequence[_Check]) -> Table:
    """Each case has its own limits only if these differ, as they do with another Isc."""
    tables = [check.rows for check in checks]
    keys = dict.fromkeys(key for own in tables for key in own)
    notable = [k for k in keys if any(k in own and compliance.is_notable(own[k]) for own in tables)]
    about = checks[0].about
    is_current = about["unit"] == "A"

    def limit(row: Row | None) -> list[Cell]:
        if not row:
            return [None] * (1 + is_current)
        amperes = [compliance.rms_cell(row["limit_rms"], about)] * is_current
        return [compliance.limit_cell(row), *amperes]

    def value(row: Row | None) -> list[Cell]:
        if not row:
            return [None] * (1 + is_current)
        amperes = [compliance.rms_cell(row["rms"], about)] * is_current
        return [judged(cell, row["passed"]) for cell in (compliance.value_cell(row), *amperes)]

    limits = [[limit(own.get(key)) for key in notable] for own in tables]
    is_shared = all(own == limits[0] for own in limits)
    columns = ["order"]
    rows: list[list[Cell]] = [[key] for key in notable]
    for number, (check, own) in enumerate(zip(checks, tables, strict=True)):
        if not (number and is_shared):
            columns += ["limit", *["rms limit"] * is_current]
            rows = [row + cells for row, cells in zip(rows, limits[number], strict=True)]
        columns += [check.case.name, *["rms"] * is_current]
        rows = [row + value(own.get(key)) for row, key in zip(rows, notable, strict=True)]
    notes = [compliance.scale_note(about, list(tables[0].values()), True)]
    if left := len(keys) - len(notable):
        notes[0] += f" {left} orders take under {percent(compliance.NOTABLE, 0)} of their limits."
    if any("runs" in check.verdict for check in checks):
        notes[0] += " Each is the worst of all the operating points."
    if not all(check.about["passed"] for check in checks):
        notes[0] += " Bold values are over their limits."
    return Table(columns, rows, checks[0].title, notes)


def points_table(case: Shown, verdict: Row) -> Table:
    """Of a sweep: the verdict at each point, and its basis."""
    runs, notes = compliance.shown_points(verdict)
    demands = any(check["isc"] and check["il"] for check in verdict["checks"])
    rows: list[list[Cell]] = []
    for run in runs:
        row: list[Cell] = [case.names.value(name, x) for name, x in run["params"].items()]
        if "error" in run:
            row += [mark(False, "not solved"), run["error"], None]
        elif worst := run["worst"]:
            standard = name_and_edition(worst["standard"])[0]
            about = f"{case.labels[worst['signal']]}, {what(worst)}, {standard}"
            row += [mark(run["passed"]), about, compliance.usage_cell(use(worst))]
        else:
            row += [None] * 3
        ratios = [c for c in run.get("checks", ()) if c["isc"] and c["il"]]
        if demands and (basis := max(ratios, key=lambda c: c["usage"], default=None)):
            row += [_range([basis["isc"]], "A"), _range([basis["il"]], "A")]
            row.append(_range([basis["isc"] / basis["il"]], ""))
        rows.append(row + [None] * 3 * (demands and not ratios))
    names = list(map(case.names.parameter, runs[0]["params"]))
    columns = [*names, "verdict", "worst", "of limit", *["Isc", "IL", "Isc/IL"] * demands]
    return Table(columns, rows, case.titled("Verdict at each point"), notes, keys=len(names))
