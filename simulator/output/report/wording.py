"""The words that the chapters share."""

from collections.abc import Iterator, Mapping, Sequence
from typing import NamedTuple

from simulator.errors import listed
from simulator.output.report.names import Names
from simulator.output.report.section import Mark, mark
from simulator.output.tables.table import quantity
from simulator.results.window import Window
from simulator.studies.compliance.verdict import Row
from simulator.studies.report.findings import Finding, Findings

_TOTALS = {
    "THD": "total harmonic distortion (THD)",
    "TDD": "total demand distortion (TDD)",
    "PWHD": "partial weighted distortion (PWHD)",
    "current": "rms current",
}


class Shown(NamedTuple):
    """A case or a record, with its `names`, and the `labels` of all its probes and pieces.

    `when` says at what time or in what state it was measured. `caveats` are the warnings that bear
    on its verdict.
    """

    name: str
    names: Names
    labels: Mapping[str, str]
    when: str
    verdict: Row | None
    caveats: Sequence[str]

    def titled(self, title: str) -> str:
        return f"{title}: {self.name}" if self.name else title

    def at(self, row: Row) -> str:
        """When a row of the verdict occurs."""
        return self.names.settings(row["params"]) if "params" in row else self.when


Cases = Sequence[tuple[Shown, Finding]]


def shown_case(finding: Finding, findings: Findings, given: Mapping[str, str]) -> Shown:
    others = [(each.circuit, each.plant) for each in findings.cases]
    names = Names(given, finding.circuit, finding.plant, others)
    more = findings.beside.pairs if findings.beside else ()
    checked = (check["signal"] for check in finding.verdict["checks"]) if finding.verdict else ()
    probes = [
        *finding.shown.signals,
        *finding.measurement.signals,
        *checked,
        *(item["name"] for item in finding.duty),
        *more,
    ]
    window = (finding.verdict or {}).get("window", finding.measurement.window)
    when = "steady state" if finding.measurement.run.analysis == "steady" else span(window)
    return Shown(
        finding.case.name, names, names.probes(probes), when, finding.verdict, finding.caveats
    )


def span(window: Window) -> str:
    return " to ".join(quantity(end, "s", 5, trim=True) for end in window)


def ordinal(number: int) -> str:
    ending = "th" if number % 100 in (11, 12, 13) else {1: "st", 2: "nd", 3: "rd"}.get(number % 10)
    return f"{number}{ending or 'th'}"


def what(row: Row, *, spelled: bool = False) -> str:
    """The order or the total that a row of a verdict limits."""
    if row["order"]:
        return f"{ordinal(row['order'])} harmonic"
    total: str = row["total"]
    return _TOTALS[total] if spelled or total == "current" else total


def counted(number: int, noun: str) -> str:
    return f"{number:,} {noun}{'' if number == 1 else 's'}"


def unsolved(verdict: Row) -> int:
    """The points of a sweep that could not be checked."""
    return sum("error" in run for run in verdict.get("runs", ()))


def verdict_mark(verdict: Row, passed: bool) -> Mark:
    """What `passed` at the points that were checked has not passed while others were not."""
    return mark(False, "incomplete") if passed and unsolved(verdict) else mark(passed)


def own_point(case: Shown, finding: Finding) -> str:
    """With a sweep, the values at which all but the verdict and the duty are taken."""
    varied = finding.sweep.points.names if finding.sweep else ()
    return case.names.settings({key: finding.circuit.params[key.lower()] for key in varied})


def own_points(cases: Cases, what: str) -> Iterator[str]:
    """With a sweep, a sentence on where `what` are taken."""
    points: dict[str, list[str]] = {}
    for case, finding in cases:
        if finding.sweep:
            points.setdefault(own_point(case, finding), []).append(case.name)
    several = len(points) > 1
    places = (f"at {at}" + f" in {listed(names)}" * several for at, names in points.items())
    if points:
        yield f"{what} are those {listed(places)}."
