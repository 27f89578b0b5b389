"""What a report says, and in what order."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace

from simulator.errors import listed
from simulator.output.plots.record import record_figure
from simulator.output.report.chapters import (
    evidence,
    limits,
    network,
    notes,
    plant,
    signals,
    summary,
    sweep,
)
from simulator.output.report.cover import Cover
from simulator.output.report.names import Names
from simulator.output.report.section import Chart, Document, Heading, Part, Points, Section
from simulator.output.report.wording import Cases, Shown, counted, own_points, shown_case, span
from simulator.output.tables.record import conditions
from simulator.output.tables.stresses import stress_tables
from simulator.output.tables.summary import levels_table
from simulator.studies.analysis.analysis import Analysis, stresses_of
from simulator.studies.compliance.verdict import Row
from simulator.studies.report.findings import Findings

_NOTES = "Warnings and method"


def of_findings(cover: Cover, findings: Findings, warnings: Sequence[str]) -> Document:
    beside = findings.beside
    cases = [(shown_case(each, findings, cover.names), each) for each in findings.cases]
    shown = [case for case, _ in cases]
    verdicts = list(summary.headlines(shown))
    is_asked = any(each.sweep and each.sweep.quantities for each in findings.cases)
    # Under a verdict, the levels and an unasked sweep of the probes are details. Each is an
    # iterator, and so stands only in the first section that takes it.
    levels, results = signals.levels(cases), sweep.results(cases, findings.curves)
    chapters = [
        _section("Summary", _summary(cases, findings, verdicts or levels, warnings)),
        *cover.sections(),
        _section(
            "The plant"
            if any(x.equipment for x in findings.cases[0].circuit.instances)
            else "The circuit",
            plant.parts(cases),
        ),
        _section("Harmonic limits", limits.parts(shown)),
        _section(
            "Operating points", sweep.verdicts(cases), results if is_asked or not verdicts else ()
        ),
        _section("Impedance and resonances", network.impedance(cases)),
        _section("Duty of the equipment", network.duty(cases)),
        _section("Measured and simulated", evidence.record(*cases[0], beside) if beside else ()),
        _section("Comparison with closed forms", evidence.closed_forms(cases)),
        _section(
            "Waveforms and power",
            own_points(cases, "The waveforms, powers and valve stresses"),
            levels,
            signals.powers(cases),
            signals.waveforms(cases, cover.degrees),
        ),
    ]
    details = (
        [
            _section("Every limit", limits.every_order(shown)),
            _section("The probes at each point", results),
            _section("Harmonics", *(signals.harmonics(c, f.shown.signals) for c, f in cases)),
            _section("Loads and valves", signals.valves(cases, cover.degrees)),
            _section("Netlist", notes.netlists(cases)),
        ]
        if cover.has_appendices
        else []
    )
    last = _section(_NOTES, _warnings(warnings), notes.method(cases, cover.has_appendices))
    return _document(cover, chapters, [*details, last])


def of_record(
    cover: Cover, analysis: Analysis, verdict: Row | None, warnings: Sequence[str]
) -> Document:
    names = Names(cover.names)
    shown = Shown(
        "",
        names,
        names.probes(analysis.signals),
        span(analysis.window),
        verdict,
        verdict["warnings"] if verdict else (),
    )
    verdicts = list(summary.headlines([shown]))
    table = levels_table(analysis.signals, names=shown.labels)
    levels = iter([replace(table, title="Levels", notes=[*signals.thd_note(analysis.signals)])])
    caption = f"Waveforms and spectra of {listed(shown.labels.values())}"
    drawn = Chart(record_figure(analysis, names=shown.labels, degrees=cover.degrees), caption)
    facts = [f"{conditions(analysis)}.", *_doubts(warnings)]
    chapters = [
        _section("Summary", verdicts or levels, [Points(facts)], summary.verdict_tables([shown])),
        *cover.sections(),
        _section("Harmonic limits", limits.parts([shown])),
        _section("Waveforms and power", levels, stress_tables(stresses_of(analysis)), [drawn]),
    ]
    details = [
        _section("Every limit", limits.every_order([shown])),
        _section("Harmonics", signals.harmonics(shown, analysis.signals)),
    ]
    method = [notes.OF_A_RECORD, *[notes.OF_LIMITS] * bool(verdict)]
    last = _section(_NOTES, _warnings(warnings), method)
    return _document(cover, chapters, [*details * cover.has_appendices, last])


def _section(title: str, *parts: Iterable[Part]) -> Section:
    return Section(title, [part for some in parts for part in some])


def _document(cover: Cover, chapters: list[Section], appendices: list[Section]) -> Document:
    own = cover.sections()
    kept = [section for section in chapters if section.parts or section in own]
    return Document(cover.title, cover.title_block, kept, [x for x in appendices if x.parts])


def _summary(
    cases: Cases, findings: Findings, lead: Iterable[Part], warnings: Sequence[str]
) -> Iterator[Part]:
    yield from lead
    if others := [*summary.other_findings(cases, findings), *_doubts(warnings)]:
        yield Points(others)
    yield from summary.verdict_tables([case for case, _ in cases])
    if len((table := summary.cases_table(cases)).columns) > 1 and cases[0][0].name:
        yield table


def _doubts(warnings: Sequence[str]) -> Iterator[str]:
    if warnings:
        yield f"The last appendix has {counted(len(warnings), 'warning')} on these results."


def _warnings(warnings: Sequence[str]) -> list[Part]:
    found: Part = Points(warnings) if warnings else "There are none."
    return [Heading("Warnings and approximations"), found, Heading("Method")]
