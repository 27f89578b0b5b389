"""The summary: each verdict, its worst margin, and what else a reader must know."""

import os
import re
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace

from simulator.errors import listed
from simulator.output.report.chapters.network import magnified
from simulator.output.report.names import capitalised
from simulator.output.report.section import Headline, Part, judged
from simulator.output.report.wording import (
    Cases,
    Shown,
    counted,
    ordinal,
    own_point,
    unsolved,
    verdict_mark,
    what,
)
from simulator.output.tables.compliance import base_of, limit_cell, value_cell
from simulator.output.tables.table import Cell, Table, percent, quantity
from simulator.studies.compliance.standards import name_and_edition
from simulator.studies.compliance.verdict import Row, check_of, rows_of, use
from simulator.studies.report.findings import Finding, Findings
from simulator.studies.sweep.columns import Results

_MOST_NAMED = 3


def headlines(cases: Sequence[Shown]) -> Iterator[Part]:
    """One for each case, and then the total distortion in all of them."""
    checked = _checked(cases)
    for case in cases:
        if case.verdict and case.verdict["rows"]:
            yield replace(_headline(case, case.verdict), caveats=_caveats(case))
        elif case.verdict and unsolved(case.verdict):
            text = f"{case.name}: " * bool(case.name) + "not all operating points could be checked."
            yield Headline(capitalised(text), "", False, _caveats(case))
        elif checked:
            yield Headline(f"{case.name}: no limit applies.", "", None, _caveats(case))
    if (totals := _totals(checked)).rows:
        yield totals


def verdict_tables(cases: Sequence[Shown]) -> Iterator[Table]:
    """For each case, a row for each signal under each standard."""
    columns = ["standard", "where", "verdict", "worst", "value", "limit", "margin", "when"]
    note = "The margin is the share of the limit that is left. It is negative over the limit."
    checked = _checked(cases)
    for number, (case, verdict) in enumerate(checked):
        worst = (max(rows_of(check, verdict["rows"]), key=use) for check in verdict["checks"])
        rows = [_row(case, verdict, row) for row in worst]
        yield Table(columns, rows, case.titled("Verdicts"), [note] * (not number), keys=2)


def _checked(cases: Sequence[Shown]) -> list[tuple[Shown, Row]]:
    """The cases to which some limit applies, each with its verdict."""
    return [(case, case.verdict) for case in cases if case.verdict and case.verdict["rows"]]


def _totals(cases: Sequence[tuple[Shown, Row]]) -> Table:
    """The THD or TDD of each signal, with the cases side by side."""
    cells: dict[tuple[str, str, str], dict[str, Cell]] = {}
    for case, verdict in cases:
        for row in (row for row in verdict["rows"] if row["total"] in ("THD", "TDD")):
            about = f"{case.labels[row['signal']]}, {row['total']}"
            key = about, name_and_edition(row["standard"])[0], limit_cell(row)
            cells.setdefault(key, {})[case.name] = judged(value_cell(row), row["passed"])
    names = [case.name for case, _ in cases]
    rows = [[*key, *map(own.get, names)] for key, own in cells.items()]
    columns = ["where", "standard", "limit", *(name or "value" for name in names)]
    note = "THD is in per cent of the fundamental, and TDD of the maximum demand current IL."
    return Table(columns, rows, "Total distortion", [note], keys=3)


def _caveats(case: Shown) -> list[str]:
    shown = [f"Warning: {_relabelled(text, case.labels)}." for text in case.caveats[:_MOST_NAMED]]
    more = len(case.caveats) - len(shown)
    return [*shown, *[f"The last appendix has {more:,} more."] * bool(more)]


def _relabelled(text: str, labels: Mapping[str, str]) -> str:
    """A warning, with readable names for the probes and the equipment that it speaks of."""
    # A record's channel may be called IL, or by any other word of the warning.
    labels = {key: name for key, name in labels.items() if re.match(r"(?i)x\w|[vi]\(", key)}
    if not labels:
        return text
    known = "|".join(map(re.escape, sorted(labels, key=len, reverse=True)))
    return re.sub(rf"(?<!\S)(?:{known})(?=[\s,;:]|$)", lambda found: labels[found[0]], text)


def _worst_rows(verdict: Row) -> dict[str, Row]:
    standards = dict.fromkeys(check["standard"] for check in verdict["checks"])
    return {
        standard: max((row for row in verdict["rows"] if row["standard"] == standard), key=use)
        for standard in standards
    }


def _row(case: Shown, verdict: Row, row: Row) -> list[Cell]:
    return [
        name_and_edition(row["standard"])[0],
        case.labels[row["signal"]],
        verdict_mark(verdict, row["passed"]),
        what(row),
        *_sizes(verdict, row),
        _margin(row),
        case.at(row),
    ]


def _sizes(verdict: Row, row: Row) -> tuple[str, str]:
    if check_of(verdict, row)["in_amperes"]:
        return quantity(row["rms"], "A", 4), quantity(row["limit_rms"], "A", 4)
    return value_cell(row), limit_cell(row)


def _margin(row: Row) -> str:
    left = 1 - use(row)
    return percent(left, next((n for n in range(1, 6) if round(100 * left, n)), 1))


def _headline(case: Shown, verdict: Row) -> Headline:
    worst = _worst_rows(verdict)
    met, unmet = (
        [name_and_edition(name)[0] for name, row in worst.items() if row["passed"] == passed]
        for passed in (True, False)
    )
    left_open, runs = unsolved(verdict), verdict.get("runs", ())
    clauses = [f"fails {listed(unmet)}"] * bool(unmet)
    if left_open:
        clauses.append(
            f"{left_open} of {counted(len(runs), 'operating point')} could not be checked"
        )
    elif met:
        clauses.append(f"meets {listed(met)}")
    text = "; ".join(clauses) + "."
    text = f"{case.name}: {text}" if case.name else capitalised(text)
    reasons = [_reason(case, verdict, verdict["worst"])]
    if len(runs) > 1 and not left_open:
        failing = sum(not run["passed"] for run in runs)
        how_many = f"{failing:,} of" if 0 < failing < len(runs) else "each of"
        verb = "fails" if failing else "passes"
        reasons.append(f"It {verb} at {how_many} the {len(runs):,} operating points.")
    return Headline(text, " ".join(reasons), verdict["passed"])


def _reason(case: Shown, verdict: Row, row: Row) -> str:
    value, limit = _sizes(verdict, row)
    lead = "Nearest to its limit" if row["passed"] else "Furthest over its limit"
    when = f", at {case.at(row)}" if "params" in row else ""
    about = check_of(verdict, row)
    base = "" if about["in_amperes"] else f" of {base_of(about)}"
    return (
        f"{lead}: {case.labels[row['signal']]}, {what(row, spelled=True)}{when}. It is "
        f"{value}{base}, and the limit is {limit}."
    )


def other_findings(cases: Cases, findings: Findings) -> Iterator[str]:
    for _, found in findings.curves:
        if found.errors:
            yield _not_simulated(found)
    for case, finding in cases:
        if text := " ".join(_of_case(case, finding)):
            yield f"{case.name}: {text}" if case.name else text
    if beside := findings.beside:
        probe = beside.reference
        sides = [side.signal for side in beside.pairs[probe]]
        if has_thd := all(side.spectrum.thd is not None for side in sides):
            measured, simulated = (percent(side.spectrum.thd) for side in sides)
        else:
            measured, simulated = (quantity(side.rms, side.unit, 4) for side in sides)
        yield (
            f"{cases[0][0].labels[probe]} has {'a THD' if has_thd else 'an rms value'} of "
            f"{measured} as measured, and of {simulated} as simulated."
        )


def _not_simulated(found: Results) -> str:
    points = counted(found.count, "operating point")
    return f"{len(found.errors):,} of {points} could not be simulated."


def _of_case(case: Shown, finding: Finding) -> Iterator[str]:
    if compared := finding.comparisons:
        failed = sum(not each.passed for each in compared)
        if failed:
            yield f"Of {counted(len(compared), 'comparison')} with closed forms, {failed} failed."
        else:
            error = max(each.error for each in compared)
            yield f"The simulation meets its closed forms, with an error of at most {error:.1e}."
    if finding.sweep and finding.sweep.errors and not (finding.verdict or {}).get("rows"):
        yield _not_simulated(finding.sweep)
    for scan in finding.scans:
        if peaks := [peak for peak in scan.resonances if peak.order]:
            orders = listed((f"{peak.order:.1f}" for peak in peaks), _MOST_NAMED)
            raised = [
                f"the {ordinal(n)} harmonic {x:.1f} times" for n, x in magnified(scan).items()
            ]
            near = sorted({order for peak in peaks for order in peak.near})
            close = f", close to the {listed(map(ordinal, near))} harmonic" if near else ""
            close = f", which magnifies {listed(raised[:2])}" if raised else close
            at = f"At {own_point(case, finding)}, " if finding.sweep else ""
            yield capitalised(
                f"{at}{case.names.place(scan.at)} resonates at order {orders}{close}."
            )
    banks = [item for item in finding.duty if item["kind"] == "capacitor"]
    if worst := max(banks, key=lambda item: item["current"], default=None):
        current, voltage = (percent(worst[key], 0) for key in ("current", "voltage"))
        yield (
            f"{case.labels[worst['name']]} carries {current} of its rated current, at {voltage} of "
            "its rated voltage."
        )
    transformers = [item for item in finding.duty if item["kind"] == "transformer"]
    if worst := max(transformers, key=lambda item: item["load"], default=None):
        may = f", and may carry {percent(worst['derating'], 0)}" if worst["derating"] else ""
        yield f"{case.labels[worst['name']]} is loaded to {percent(worst['load'], 0)}{may}."


def cases_table(cases: Cases) -> Table:
    """The values in which the cases differ, and their netlists if those do."""
    keys = dict.fromkeys(key for _, finding in cases for key in finding.case.params)
    files = [os.path.basename(finding.circuit.file) for _, finding in cases]
    has_files = len(set(files)) > 1
    rows = [
        [
            case.name,
            *[file] * has_files,
            *(_value(case, finding, key) for key in keys),
        ]
        for (case, finding), file in zip(cases, files, strict=True)
    ]
    names = cases[0][0].names
    return Table(["case", *["netlist"] * has_files, *map(names.parameter, keys)], rows, "Cases")


def _value(case: Shown, finding: Finding, key: str) -> Cell:
    values = finding.circuit.params
    return case.names.value(key, values[key]) if key in values else None
