"""The simulation against something independent: a measured record, or closed forms."""

from collections.abc import Iterator
from dataclasses import replace

from simulator.measures.measurement import Signal
from simulator.output.plots.beside import beside_figure, main_orders
from simulator.output.plots.comparison import comparison_figure
from simulator.output.plots.curves import curve_of
from simulator.output.report.section import Chart, Part
from simulator.output.report.wording import Cases, Shown, ordinal, own_points, span
from simulator.output.tables.comparison import comparison_table
from simulator.output.tables.table import Cell, Table, decimal, percent, quantity
from simulator.studies.report.beside import Beside
from simulator.studies.report.findings import Finding

_ABSENT = 1e-5  # of its rms value: no instrument tells less from nothing


def record(case: Shown, finding: Finding, beside: Beside) -> Iterator[Part]:
    analysis = beside.analysis
    simulation = f"the simulation of {case.name}" if case.name else "the simulation"
    yield (
        f"The record {analysis.record.title} is measured from {span(analysis.window)}, at "
        f"{quantity(analysis.f0, 'Hz', trim=True)}. It stands beside {simulation}, to which it was "
        f"not fitted. Both are drawn from the same phase of {case.labels[beside.reference]}."
    )
    yield from own_points([(case, finding)], "The simulated values")
    for probe, (measured, simulated) in beside.pairs.items():
        title = f"{case.labels[probe]}, measured and simulated"
        run = finding.measurement.run
        sign = curve_of(run[probe], finding.measurement.window, run=run).sign
        sides = (side._replace(values=sign * side.values) for side in (measured, simulated))
        yield Chart(beside_figure(*sides), title + ", as delivered" * (sign < 0))
        rows = list(_rows(measured.signal, simulated.signal, main_orders(measured, simulated)))
        note = f"Measured as {beside.channels[probe]}."
        yield Table(
            ["quantity", "measured", "simulated", "simulated / measured"],
            rows,
            title,
            [note, _orders_note(measured.signal, simulated.signal)],
        )


def _orders_note(measured: Signal, simulated: Signal) -> str:
    theirs, ours = len(measured.spectrum.orders), len(simulated.spectrum.orders)
    return (
        f"Harmonics count to order {ours}"
        + f", and in the record to {theirs}" * (theirs < ours)
        + "."
    )


def _rows(measured: Signal, simulated: Signal, orders: list[int]) -> Iterator[list[Cell]]:
    def row(name: str, first: float, second: float, is_ratio: bool = False) -> list[Cell]:
        values = (
            percent(x) if is_ratio else quantity(x, simulated.unit, 4, scale=simulated.rms)
            for x in (first, second)
        )
        is_present = abs(first) > _ABSENT * (1.0 if is_ratio else measured.rms)
        return [name, *values, decimal(second / first if is_present else None, 3)]

    theirs, ours = measured.spectrum, simulated.spectrum
    yield row("rms", measured.rms, simulated.rms)
    if ours.thd is None or theirs.thd is None:
        yield row("mean", measured.mean, simulated.mean)
    else:
        yield row("fundamental", theirs[1], ours[1])
        yield row("THD", theirs.thd, ours.thd, is_ratio=True)
    for order in orders:
        yield row(f"{ordinal(order)} harmonic", theirs[order], ours[order])


def closed_forms(cases: Cases) -> Iterator[Part]:
    for case, finding in cases:
        if finding.comparisons:
            figure = comparison_figure("", finding.comparisons)
            yield Chart(figure, case.titled("The waveforms over their closed forms"))
        for table in map(comparison_table, finding.comparisons):
            yield replace(table, title=case.titled(table.title))
