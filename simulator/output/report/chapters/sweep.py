"""The operating points of a sweep."""

from collections.abc import Iterator, Sequence
from dataclasses import replace

from simulator.errors import listed
from simulator.notation.names import name_key
from simulator.output.plots.sweep import is_drawable, sweep_figure
from simulator.output.plots.usage import usage_figure
from simulator.output.report.chapters.limits import points_table
from simulator.output.report.section import Chart, Part, Points
from simulator.output.report.wording import Cases, counted
from simulator.output.tables import sweep as tables
from simulator.studies.report.findings import Finding
from simulator.studies.sweep.columns import Results

_MOST_ROWS = 200


def verdicts(cases: Cases) -> Iterator[Part]:
    """How much of the limits each case takes at each point."""
    swept = [(case, case.verdict) for case, _ in cases if case.verdict and "runs" in case.verdict]
    swept = [(case, verdict) for case, verdict in swept if verdict["rows"]]
    grids = [f.sweep.points for _, f in cases if f.sweep]
    is_one_line = all(p.names == grids[0].names[:1] and not p.random and p.count > 1 for p in grids)
    if swept and is_one_line:
        (name,) = grids[0].names
        curves = {case.name: verdict["runs"] for case, verdict in swept}
        parameter = swept[0][0].names.parameter(name)
        figure = usage_figure(curves, parameter, grids[0].units[name])
        yield Chart(figure, f"The largest share of a limit that is taken, against {parameter}")
    yield from (points_table(case, verdict) for case, verdict in swept)


def results(cases: Cases, curves: Sequence[tuple[Finding, Results]]) -> Iterator[Part]:
    """The probes, or the quantities that were asked for."""
    sweeps = [(case, finding.sweep) for case, finding in cases if finding.sweep]
    for first, found in curves:
        case = next(case for case, finding in cases if finding is first)
        sweeps.append((case._replace(name=f"otherwise as {case.name}" * (len(curves) > 1)), found))
    for case, found in sweeps:
        points = found.points
        names = {**case.names.given, **{name_key(k): name for k, name in case.labels.items()}}
        varied = listed(map(case.names.parameter, points.names))
        title = case.titled(f"Results at {counted(points.count, 'point')} of {varied}")
        if failures := tables.failures(found):
            yield case.titled(failures[0])
            yield Points(failures[1:])
        if is_drawable(points) and (found.quantities or not case.verdict):
            yield Chart(sweep_figure("", found, names=names), title)
        if points.random:
            table = tables.percentile_table(found, names=names)
            yield replace(table, title=case.titled(table.title))
        else:
            for table in tables.run_tables(found, _MOST_ROWS, names=names):
                yield replace(table, title=title)
