"""Carries out a brief."""

import math
from collections.abc import Callable, Iterator, Sequence
from contextlib import AbstractContextManager
from dataclasses import dataclass, replace
from typing import NamedTuple

from simulator.circuit.circuit import Circuit
from simulator.errors import GraetzError, listed
from simulator.measures.measurement import (
    Measurement,
    Request,
    choose_probes,
    measure_run,
    transient_window,
)
from simulator.measures.stresses import Stresses, stresses
from simulator.netlist.elaborate.stepping import NOT_STEPPED
from simulator.notation.arguments import as_params
from simulator.results.window import Window
from simulator.studies.comparison import Comparison, Expectation, compare, expectations
from simulator.studies.compliance.check import Check
from simulator.studies.compliance.equipment import BANKS
from simulator.studies.compliance.verdict import Row, worst_duty, worst_of
from simulator.studies.figures import names_a_check
from simulator.studies.report.beside import Beside, analysed, beside
from simulator.studies.report.brief import Brief, Case
from simulator.studies.report.plant import Nodes, Plant, plant_of
from simulator.studies.report.point import Examination, Progress
from simulator.studies.report.presence import for_circuit, found_in
from simulator.studies.scan.remarks import dangers
from simulator.studies.scan.result import Scan
from simulator.studies.scan.scanner import Scanner
from simulator.studies.sweep.columns import Results
from simulator.studies.sweep.points import Points
from simulator.studies.sweep.rows import Job
from simulator.studies.sweep.survey import Survey, survey_of

_MOST_WARNINGS = 20
_MOST_SCANS = 6  # of those that are made without being asked for

Watch = Callable[[], AbstractContextManager[Progress]]
"""Stands around each case's own simulation, and gives the callback for its progress."""


@dataclass(frozen=True)
class Finding:
    """Of one case. The `verdict` and the `duty` are the worst of its `sweep`, if it has one.

    All else is at the case's own values. `shown` has the probes whose waveforms are shown.
    `caveats` are those of the `warnings` that bear on the verdict.
    """

    case: Case
    plant: Plant
    measurement: Measurement
    shown: Measurement
    stresses: Stresses
    comparisons: Sequence[Comparison]
    verdict: Row | None
    duty: Sequence[Row]
    scans: Sequence[Scan]
    sweep: Results | None
    warnings: Sequence[str]
    caveats: Sequence[str]

    @property
    def circuit(self) -> Circuit:
        return self.measurement.run.circuit

    @property
    def failures(self) -> list[str]:
        """The kinds of thing that failed."""
        rows = self.verdict["rows"] if self.verdict else ()
        failed = {
            "Comparison with closed forms": not all(each.passed for each in self.comparisons),
            "Harmonic limits": not all(row["passed"] for row in rows),
            "Sweep": self.sweep and self.sweep.errors,
        }
        return [what for what, has_failed in failed.items() if has_failed]


class Findings(NamedTuple):
    """The record, if there is one, stands `beside` the first of the `cases`.

    Where the cases set a parameter that is also varied, they are points on common `curves`. Each of
    those comes with the first of its cases.
    """

    cases: Sequence[Finding]
    beside: Beside | None
    curves: Sequence[tuple[Finding, Results]]


class _Plan(NamedTuple):
    case: Case
    circuit: Circuit
    plant: Plant
    examination: Examination
    results: Results | None
    expected: list[Expectation]


def find(brief: Brief, circuits: Sequence[Circuit], watch: Watch) -> Findings:
    """`circuits` are the brief's. What can be refused is refused before any case is simulated."""
    plans, found = [], []
    optional = found_in(brief.check, circuits) if brief.check else frozenset()
    for case, circuit in zip(brief.cases, circuits, strict=True):
        with case.blamed():
            plans.append(_plan(brief, case, circuit, optional))
    orders = brief.request.orders
    analysis = None if brief.record is None else analysed(brief.record, brief.matches, orders)
    choose_probes(circuits[0], Request(tuple(brief.matches)))
    buses = brief.buses or _with_banks([plan.plant for plan in plans])
    for plan in plans:
        with plan.case.blamed():
            found.append(_finding(brief, plan, buses, watch))
    measured = beside(analysis, brief.matches, found[0].measurement, orders) if analysis else None
    curves = list(_curves(brief, plans, found)) if brief.has_cases_on_curves else []
    return Findings(found, measured, curves)


def _curves(
    brief: Brief, plans: Sequence[_Plan], found: Sequence[Finding]
) -> Iterator[tuple[Finding, Results]]:
    """One for each set of cases that differ in nothing but what is varied."""
    alike: dict[tuple[str, str], list[tuple[_Plan, Finding]]] = {}
    for plan, finding in zip(plans, found, strict=True):
        fixed = sorted((key, plan.circuit.params[key]) for key in brief.fixed(plan.case))
        alike.setdefault((plan.case.deck.digest, repr(fixed)), []).append((plan, finding))
    for group in alike.values():
        first, finding = group[0]
        survey, results = first.examination.survey, first.results
        assert results
        known = {
            index: {"params": results.points[index], **survey.row(own.measurement)}
            for _, own in group
            for index in _own_points(results.points, own.circuit)
        }
        job = Job(first.case.deck, as_params(brief.fixed(first.case)), survey)
        for row in brief.variation.rows(job, results.points, known):
            results.add(
                row
                | {"warnings": [w for w in row.get("warnings", ()) if w not in finding.warnings]}
            )
        yield finding, results


def _plan(brief: Brief, case: Case, circuit: Circuit, optional: frozenset[str]) -> _Plan:
    check = brief.check and for_circuit(brief.check, circuit, optional)[0]
    if check:
        check.refuse_early(circuit)
    for nodes in brief.buses:
        Scanner(tuple(nodes), f0=brief.request.f0).prepare(circuit)
    request = replace(brief.request, probes=_shown_probes(circuit, brief.request, check))
    survey, results = Survey(request), None
    if points := brief.variation.points(case.deck, circuit, brief.fixed(case)):
        named = check if names_a_check(brief.quantities) else None
        survey, results = survey_of(circuit, request, points, brief.quantities, brief.power, named)
    else:
        survey.prepare(circuit)
    expected = expectations(circuit, brief.request.f0)
    examination = Examination(survey, brief.check, optional)
    return _Plan(case, circuit, plant_of(circuit), examination, results, expected)


def _with_banks(plants: Sequence[Plant]) -> list[Nodes]:
    found = (
        bus.nodes
        for plant in plants
        for bus in plant.buses
        if any(feeder.part.kind in BANKS for feeder in bus.feeders)
    )
    return list(dict.fromkeys(found))


def _finding(brief: Brief, plan: _Plan, buses: Sequence[Sequence[str]], watch: Watch) -> Finding:
    circuit, examination = plan.circuit, plan.examination
    compared = _compared_window(circuit, brief.request, plan.expected)
    with watch() as progress:
        shown = examination.simulated(circuit, compared[0] if compared else math.inf, progress)
    measurement = shown
    if examination.survey.request != brief.request:  # The JSON has the probes of `graetz run`.
        measurement = measure_run(shown.run, replace(brief.request, window=shown.window))
    over = replace(measurement, window=compared or measurement.window)
    own = examination.row(shown)
    results = None if brief.has_cases_on_curves else plan.results
    verdict, duty = _swept(brief, plan, own) if results else (own["verdict"], own["duty"])
    scans, unscanned = _scans(circuit, buses, brief)
    judged = verdict["warnings"] if verdict else []
    if len(judged) > _MOST_WARNINGS:
        more = len(judged) - _MOST_WARNINGS
        judged = [*judged[:_MOST_WARNINGS], f"the check has {more:,} more warnings"]
    warnings = [
        *measurement.warnings,
        *shown.warnings,
        *judged,
        *(results.warnings if results else ()),
        *(warning for scan in scans for warning in _doubts(scan)),
        *unscanned,
    ]
    warnings = [text for text in warnings if not (plan.results and text.endswith(NOT_STEPPED))]
    return Finding(
        plan.case,
        plan.plant,
        measurement,
        shown,
        stresses(measurement.run, measurement.window),
        [compare(over, each, brief.request.orders) for each in plan.expected],
        verdict,
        duty,
        scans,
        results,
        list(dict.fromkeys(warnings)),
        [text for text in judged if text not in circuit.warnings],
    )


def _compared_window(
    circuit: Circuit, request: Request, expected: Sequence[Expectation]
) -> Window | None:
    """It holds a period of the slowest closed form, unless the user chose the window."""
    if not expected or request.window:
        return None
    f0 = request.f0 or min(each.f for each in expected)
    return (0.0, 1 / f0) if request.steady else transient_window(circuit, replace(request, f0=f0))


def _swept(brief: Brief, plan: _Plan, own: Row) -> tuple[Row | None, list[Row]]:
    """The worst verdict and duty. The point that has the case's own values is not run again."""
    results = plan.results
    assert results
    points = results.points
    job = Job(plan.case.deck, as_params(plan.case.params), plan.examination)
    known = {k: {"params": points[k], **own} for k in _own_points(points, plan.circuit)}
    duty: list[Row] = []

    def verdicts() -> Iterator[Row]:
        for row in brief.variation.rows(job, points, known):
            # Those of the verdicts and of the case's own run are told once, elsewhere.
            told = [*own["warnings"], *(row["verdict"]["warnings"] if row.get("verdict") else ())]
            results.add(row | {"warnings": [w for w in row.get("warnings", ()) if w not in told]})
            duty[:] = worst_duty(duty, row.get("duty", ()))
            if own["verdict"]:
                yield row if "error" in row else {"params": row["params"], **row["verdict"]}

    verdict = worst_of(verdicts())
    return verdict if own["verdict"] else None, duty


def _own_points(points: Points, circuit: Circuit) -> Iterator[int]:
    own = {name: circuit.params[name.lower()] for name in points.names}
    return (index for index in range(0 if points.random else points.count) if points[index] == own)


def _scans(
    circuit: Circuit, buses: Sequence[Sequence[str]], brief: Brief
) -> tuple[list[Scan], list[str]]:
    """One that was not asked for may fail, and then leaves a warning."""
    scans, warnings = [], []
    if not brief.buses and len(buses) > _MOST_SCANS:
        warnings.append(
            f"of the {len(buses)} buses with a bank, the first {_MOST_SCANS} are scanned"
        )
    for nodes in brief.buses or buses[:_MOST_SCANS]:
        try:
            scans.append(Scanner(tuple(nodes), f0=brief.request.f0).scan(circuit))
        except GraetzError as error:
            if brief.buses:
                raise
            warnings.append(f"the impedance at {listed(nodes)} is not scanned: {error}")
    return scans, warnings


def _doubts(scan: Scan) -> list[str]:
    """Its warnings, but for those of resonances, which the report gives as findings."""
    findings = set(dangers(scan.resonances, scan.orders))
    return [warning for warning in scan.warnings if warning not in findings]


def _shown_probes(circuit: Circuit, request: Request, check: Check | None) -> tuple[str, ...]:
    """Those that were asked for; else those that are checked, and any that the file names."""
    checked = () if request.probes or not check else (*check.voltages, *check.currents)
    if not checked:
        return request.probes
    named = choose_probes(circuit, request)[0] if circuit.probes else ()
    return tuple(dict.fromkeys((*checked, *named)))
