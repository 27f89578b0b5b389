"""A run: the levels of its default probes, and their samples."""

from dataclasses import replace
from typing import TYPE_CHECKING, Any

from simulator.measures.default_probes import default_probes
from simulator.measures.measurement import request_of
from simulator.notation.arguments import Times, Value, as_list
from simulator.output.tables import summary
from simulator.output.tables.table import Table
from simulator.output.views.waveform import sampled
from simulator.results.run import Probes, Run
from simulator.studies.summary import measured

if TYPE_CHECKING:
    from pandas import DataFrame


def parts(run: Run) -> list[Table | str]:
    measurement = measured(run, request_of(run.circuit))
    levels = replace(summary.levels_table(measurement.signals), title=run.circuit.title)
    cards = [summary.cards_table(measurement.readings)] if measurement.readings else []
    doubts = (f"Warning: {text}" for text in measurement.warnings if text not in run.warnings)
    return [levels, *cards, summary.conditions(measurement), *summary.cost(run), *doubts]


def frame(run: Run, probes: Probes, window: Times | None, step: Value | None) -> "DataFrame":
    chosen = as_list(probes) or default_probes(run.circuit)[0]
    return sampled(run._timeline, [run[probe] for probe in chosen], window, step)


def plot(run: Run, ax: Any, probes: Any, **options: Any) -> Any:
    from simulator.output.plots.run import plot_run

    return plot_run(run, as_list(probes), ax, **options)
