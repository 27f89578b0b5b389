"""A finished report."""

import os
from collections.abc import Callable, Mapping, Sequence
from contextlib import nullcontext
from dataclasses import dataclass, replace
from functools import cache
from typing import TYPE_CHECKING, Any

from simulator.circuit.annotations import Annotations
from simulator.output.files import FilePath, check_target, suffix, whole_file
from simulator.output.report.cover import Cover
from simulator.output.report.section import Document
from simulator.studies.compliance.check import Check
from simulator.studies.compliance.result import Verdict, typed
from simulator.studies.compliance.verdict import Row
from simulator.studies.report.brief import Brief
from simulator.studies.report.findings import Finding, Watch, find

if TYPE_CHECKING:
    from simulator.records.record import Record

PAGES, WORKBOOKS = (".html", ".htm"), (".xlsx",)


@dataclass(frozen=True, repr=False, eq=False)
class Report:
    """The result of `report`.

    Attributes
    ----------
    title : str
        The report's title.
    passed : bool
        Whether every limit and comparison of every case is met, and every point was simulated.
    verdicts : mapping of str to Verdict
        The limit check of each case that has one, by the case's name. A single case is called "".
    failures : mapping of str to tuple of str
        For each case, the kinds of thing that failed, such as "Harmonic limits".
    warnings : tuple of str
        All that was approximated or is in doubt. The last appendix lists them too.
    """

    title: str
    passed: bool
    verdicts: Mapping[str, Verdict]
    failures: Mapping[str, tuple[str, ...]]
    warnings: tuple[str, ...]
    _document: Callable[[], Document]
    _plain: Row
    _inputs: Sequence[FilePath] = ()

    def __repr__(self) -> str:
        return f"<Report {self.title}: write it with save('report.html')>"

    def save(self, path: str | os.PathLike[str]) -> None:
        """Write the report, whole or not at all.

        Parameters
        ----------
        path : str or path-like
            With .html, one page that needs no other file. With .xlsx, a workbook of its tables.

        Raises
        ------
        InputError
            If the suffix is another, the file cannot be written, or it is one of the inputs.
        """
        check_target(path, (*PAGES, *WORKBOOKS), self._inputs)
        if suffix(path) in WORKBOOKS:
            from simulator.output.report.workbook import workbook

            content = workbook(self._document())
        else:
            from simulator.output.report.page import page

            content = page(self._document()).encode(errors="replace")
        with whole_file(path, "wb") as file:
            file.write(content)

    def as_dict(self) -> dict[str, Any]:
        """Plain data, as `graetz report --json` prints it.

        Returns
        -------
        dict
            The results of the first case, as from `graetz run`, with `passed`, its `limits`, and
            the `params`, `passed` and `limits` of any named `cases`.
        """
        return self._plain | {"passed": self.passed, "warnings": list(self.warnings)}


def of_netlists(
    brief: Brief, cover: Cover, inputs: Sequence[FilePath], watch: Watch = nullcontext
) -> Report:
    """`inputs` are the files that were read, beside those of the brief."""
    circuits = brief.circuits()
    first = circuits[0]
    names = {
        key: name for each in reversed(circuits) for key, name in each.annotations.names.items()
    }
    cards = replace(first.annotations, names=names)
    cover = cover.over(first.title or os.path.basename(first.file), cards)
    cover.check_names(circuits, brief.quantities)
    findings = find(brief, circuits, watch)
    cases = findings.cases
    warnings = (
        *_warnings(cases),
        *(text for _, results in findings.curves for text in results.warnings),
        *(findings.beside.warnings if findings.beside else ()),
    )
    failures = {each.case.name: tuple(each.failures) for each in cases}
    for finding, results in findings.curves:
        failures[finding.case.name] += ("Sweep",) * bool(results.errors)
    plain = cases[0].measurement.as_dict() | cases[0].stresses.as_dict() | _limits(cases[0].verdict)
    if cases[0].case.name:
        plain["cases"] = [_plain_case(each, not failures[each.case.name]) for each in cases]

    @cache
    def document() -> Document:
        from simulator.output.report.contents import of_findings

        return of_findings(cover, findings, warnings)

    return Report(
        cover.title,
        not any(failures.values()),
        {
            x.case.name: typed(x.verdict, x.case.name, x.circuit.param_units)
            for x in cases
            if x.verdict
        },
        failures,
        warnings,
        document,
        plain,
        [*inputs, *brief.files],
    )


def of_record(
    record: "Record", asked: Check, probes: Sequence[str], cover: Cover, inputs: Sequence[FilePath]
) -> Report:
    """Without limits, the voltages and currents of `asked` give the powers."""
    from simulator.studies.compliance.measured import analysis_for, verdict_if_asked

    analysis = analysis_for(asked, record, probes)
    verdict = verdict_if_asked(asked, analysis)
    cover = cover.over(record.title, Annotations())
    cover.check_channels(analysis.signals)
    warnings = tuple(dict.fromkeys((*analysis.warnings, *(verdict["warnings"] if verdict else ()))))
    passed = not verdict or verdict["passed"]

    @cache
    def document() -> Document:
        from simulator.output.report import contents

        return contents.of_record(cover, analysis, verdict, warnings)

    return Report(
        cover.title,
        passed,
        {"": typed(verdict, record.title)} if verdict else {},
        {"": () if passed else ("Harmonic limits",)},
        warnings,
        document,
        analysis.as_dict() | _limits(verdict),
        [*inputs, *record.files],
    )


def _limits(verdict: Row | None) -> Row:
    return {"limits": verdict} if verdict else {}


def _plain_case(finding: Finding, passed: bool) -> Row:
    params = {name: finding.circuit.params[name] for name in finding.case.params}
    about = {"name": finding.case.name, "params": params, "passed": passed}
    return about | _limits(finding.verdict)


def _warnings(cases: Sequence[Finding]) -> list[str]:
    """What all the cases share, and then the rest behind its case."""
    shared = [text for text in cases[0].warnings if all(text in each.warnings for each in cases)]
    own = (f"{x.case.name}: {text}" for x in cases for text in x.warnings if text not in shared)
    return [*shared, *own]
