"""Graetz: an exact time-domain simulator for rectifiers.

These names are the public API. Each is imported when it is first used, so the command starts fast.
"""

import importlib
from typing import TYPE_CHECKING, Any

from simulator.errors import GraetzError, InputError, SolveError, advice_on
from simulator.notation import display as _display
from simulator.results import measures as _measures
from simulator.version import __version__

if TYPE_CHECKING:
    from simulator import analytic
    from simulator.circuit.circuit import Circuit
    from simulator.measures.bridges import bridge_angles
    from simulator.measures.duty import capacitor_duty, derating, k_factor, loss_factor
    from simulator.measures.notches import notches
    from simulator.measures.power import port_power, port_powers
    from simulator.measures.subgroups import subgroups
    from simulator.measures.valves import valve_stresses
    from simulator.netlist import load, parse
    from simulator.output.export.formats import write_samples
    from simulator.output.netlists import example, examples, read_netlist
    from simulator.output.plots.axes import plot_conduction, plot_spectrum, plot_waveform
    from simulator.output.plots.scan import plot_scan
    from simulator.output.report.function import report
    from simulator.output.report.result import Report
    from simulator.records.record import Record, read_record
    from simulator.results.run import Run
    from simulator.results.spectrum import Spectrum
    from simulator.results.waveform import Waveform
    from simulator.studies.analysis.analysis import analyze
    from simulator.studies.closed_forms import Comparisons, compare
    from simulator.studies.compliance.result import Verdict
    from simulator.studies.fit.fitting import fit
    from simulator.studies.limits import check
    from simulator.studies.scan.result import Scan
    from simulator.studies.scan.survey import scan
    from simulator.studies.simulation import steady_state, transient
    from simulator.studies.solve.function import solve
    from simulator.studies.summary import Summary, measure
    from simulator.studies.sweep.points import Normal, Uniform
    from simulator.studies.sweep.result import Sweep
    from simulator.studies.sweep.survey import sweep

_HOMES = {
    "load": "netlist",
    "parse": "netlist",
    "Circuit": "circuit.circuit",
    "transient": "studies.simulation",
    "steady_state": "studies.simulation",
    "Run": "results.run",
    "Waveform": "results.waveform",
    "Spectrum": "results.spectrum",
    "port_power": "measures.power",
    "port_powers": "measures.power",
    "bridge_angles": "measures.bridges",
    "valve_stresses": "measures.valves",
    "subgroups": "measures.subgroups",
    "notches": "measures.notches",
    "k_factor": "measures.duty",
    "loss_factor": "measures.duty",
    "derating": "measures.duty",
    "capacitor_duty": "measures.duty",
    "sweep": "studies.sweep.survey",
    "solve": "studies.solve.function",
    "scan": "studies.scan.survey",
    "Scan": "studies.scan.result",
    "plot_scan": "output.plots.scan",
    "Uniform": "studies.sweep.points",
    "Normal": "studies.sweep.points",
    "read_record": "records.record",
    "Record": "records.record",
    "analyze": "studies.analysis.analysis",
    "fit": "studies.fit.fitting",
    "plot_waveform": "output.plots.axes",
    "plot_spectrum": "output.plots.axes",
    "plot_conduction": "output.plots.axes",
    "write_samples": "output.export.formats",
    "measure": "studies.summary",
    "check": "studies.limits",
    "Verdict": "studies.compliance.result",
    "report": "output.report.function",
    "Report": "output.report.result",
    "Summary": "studies.summary",
    "compare": "studies.closed_forms",
    "Comparisons": "studies.closed_forms",
    "Sweep": "studies.sweep.result",
    "example": "output.netlists",
    "examples": "output.netlists",
    "read_netlist": "output.netlists",
}

__all__ = [
    "Circuit",
    "Comparisons",
    "GraetzError",
    "InputError",
    "Normal",
    "Record",
    "Report",
    "Run",
    "Scan",
    "SolveError",
    "Spectrum",
    "Summary",
    "Sweep",
    "Uniform",
    "Verdict",
    "Waveform",
    "__version__",
    "analytic",
    "analyze",
    "bridge_angles",
    "capacitor_duty",
    "check",
    "compare",
    "derating",
    "example",
    "examples",
    "fit",
    "k_factor",
    "load",
    "loss_factor",
    "measure",
    "notches",
    "parse",
    "plot_conduction",
    "plot_scan",
    "plot_spectrum",
    "plot_waveform",
    "port_power",
    "port_powers",
    "read_netlist",
    "read_record",
    "report",
    "scan",
    "solve",
    "steady_state",
    "subgroups",
    "sweep",
    "transient",
    "valve_stresses",
    "write_samples",
]

_ADVICE = {
    "run simulate": "simulate with transient() or steady_state(); measure() is graetz run",
    "netlist read open": "load() reads a file, parse() a text, and read_netlist() gives its text",
    "plot": "each result has its own, as in run.plot()",
    "thd spectrum fft rms mean": 'take it from a waveform, as in run["i(R1)"].spectrum().thd',
    "bench": "timing needs processes of its own; use the command graetz bench",
}


def _presenter() -> _display.Presenter:
    from simulator.output import notebook

    return notebook


def _read_measures(run: "Run") -> _measures.Measures:
    from simulator.measures.meas import measures_of

    return measures_of(run)


# Results lie below the layers that show them and that read `.meas` cards.
_display.presenter = _presenter
_measures.read = _read_measures


def _missing(module: str, name: str) -> AttributeError:
    # An import of a submodule asks for it here first, and must stay quick.
    is_inner = name.startswith("_") or module == __name__
    advice = "" if is_inner else advice_on(name, _ADVICE, __all__)
    return AttributeError(f"module {module!r} has no attribute {name!r}{advice}", name=None)


def __dir__() -> list[str]:
    return __all__


if not TYPE_CHECKING:

    def __getattr__(name: str) -> Any:
        if name == "analytic":
            return importlib.import_module("simulator.analytic")
        if name not in _HOMES:
            raise _missing(__name__, name)
        return getattr(importlib.import_module(f"simulator.{_HOMES[name]}"), name)
