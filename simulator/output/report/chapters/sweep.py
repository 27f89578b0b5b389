"""The operating points of a sweep."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import replace

from simulator.errors import listed
from simulator.notation.names import name_key
from simulator.output.plots.cases import Panel, curves_figure
from simulator.output.plots.sweep import MOST_PANELS, is_drawable, sweep_figure
from simulator.output.report.chapters.limits import points_table
from simulator.output.report.section import Chart, Part, Points
from simulator.output.report.wording import Cases, Shown
from simulator.output.tables import sweep as tables
from simulator.studies.compliance.standards import name_and_edition
from simulator.studies.compliance.verdict import Row
from simulator.studies.report.findings import Finding
from simulator.studies.sweep.columns import Results

_MOST_ROWS = 200


def verdicts(cases: Cases) -> Iterator[Part]:
    """How much of each standard's limits each case takes at each point."""
    swept = [(case, f.verdict, f.sweep) for case, f in cases if f.verdict and f.sweep]
    swept = [(case, verdict, found) for case, verdict, found in swept if verdict["rows"]]
    if _share_one_parameter([found for *_, found in swept]):
        standards: dict[str, dict[str, Sequence[float]]] = {}
        for case, verdict, _ in swept:
            for standard in dict.fromkeys(check["standard"] for check in verdict["checks"]):
                usages = [_usage(run, standard) for run in verdict["runs"]]
                standards.setdefault(standard, {})[case.name] = usages
        panels = [
            Panel(name_and_edition(standard)[0], "% of the limit", curves, 100)
            for standard, curves in standards.items()
        ]
        first, _, found = swept[0]
        yield _chart(first, found, panels, "The largest share of a limit that is taken")
    yield from (points_table(case, verdict) for case, verdict, _ in swept)


def _usage(run: Row, standard: str) -> float:
    own = (check["usage"] for check in run.get("checks", ()) if check["standard"] == standard)
    return 100 * float(max(own, default=math.nan))


def _share_one_parameter(sweeps: Sequence[Results]) -> bool:
    grids = [found.points for found in sweeps]
    return bool(grids) and all(
        len(points.names) == 1
        and not points.random
        and points.count > 1
        and points.grid == grids[0].grid
        for points in grids
    )


def _chart(case: Shown, found: Results, panels: Sequence[Panel], what: str) -> Chart:
    ((name, values),) = found.points.grid.items()
    parameter = case.names.parameter(name)
    figure = curves_figure(parameter, found.points.units[name], values, panels[:MOST_PANELS])
    return Chart(figure, f"{what}, against {parameter}")


def _panels(sweeps: Sequence[tuple[Shown, Results]]) -> list[Panel]:
    """A limit is drawn where all the cases have the same."""
    panels = []
    for column in dict.fromkeys(column for _, found in sweeps for column in found.headline()):
        own = [(case, found) for case, found in sweeps if column in found.values]
        case, first = own[0]
        factor, unit = first.shown_as(column)
        curves = {each.name: (factor * found.values[column]).tolist() for each, found in own}
        limit, *others = {found.limit(column) for _, found in own}
        name = tables.heading(first, column, _labels(case))
        panels.append(Panel(name, unit, curves, None if others else limit))
    return panels


def _labels(case: Shown) -> dict[str, str]:
    return {**case.names.given, **{name_key(probe): name for probe, name in case.labels.items()}}


def results(cases: Cases, curves: Sequence[tuple[Finding, Results]]) -> Iterator[Part]:
    """The probes, or the quantities that were asked for."""
    sweeps = [(case, finding.sweep) for case, finding in cases if finding.sweep]
    for first, found in curves:
        case = next(case for case, finding in cases if finding is first)
        sweeps.append((case._replace(name=f"otherwise as {case.name}" * (len(curves) > 1)), found))
    is_joint = len(sweeps) > 1 and _share_one_parameter([found for _, found in sweeps])
    if is_joint and (panels := _panels(sweeps)):
        yield _chart(*sweeps[0], panels, "The cases")
    for case, found in sweeps:
        points = found.points
        names = _labels(case)
        varied = listed(map(case.names.parameter, points.names))
        title = case.titled(f"Results against {varied}")
        if failures := tables.failures(found):
            yield case.titled(failures[0])
            yield Points(failures[1:])
        if is_drawable(points) and not is_joint:
            yield Chart(sweep_figure("", found, names=names), title)
        if points.random:
            table = tables.percentile_table(found, names=names)
            yield replace(table, title=case.titled(table.title))
        else:
            for table in tables.run_tables(found, _MOST_ROWS, names=names):
                yield replace(table, title=title)
