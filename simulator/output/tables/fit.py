"""A fit in words and tables."""

import math

from simulator.output.tables.table import (
    MISSING,
    Cell,
    Table,
    decimal,
    percent,
    prefix,
    quantity,
    setting,
    unit_of,
    worded,
)
from simulator.studies.fit.result import Fit


def conditions(fit: Fit) -> str:
    """One line: the analysis, the window and the shift."""
    analysis = "Periodic steady state" if fit.run.analysis == "steady" else "Transient"
    start, stop, shift = (quantity(t, "s", 5, trim=True) for t in (*fit.window, fit.shift))
    return f"{analysis}; record from {start} to {stop}, shifted by {shift}"


def fit_tables(fit: Fit) -> list[Table]:
    """The parameters, and what is left of each channel."""
    note = (
        "An uncertainty is one standard deviation. It leaves out errors of the probes' factors, "
        "and what a wrong netlist can mimic."
    )
    columns = "parameter", "value", "uncertainty", "range", ""
    parameters = Table(columns, [_parameter(fit, name) for name in fit.params], notes=[note])
    rows = [[probe, fit.measured[probe].name, percent(x)] for probe, x in fit.residual.items()]
    return [parameters, Table(("probe", "channel", "left, of its rms"), rows)]


def _parameter(fit: Fit, name: str) -> list[Cell]:
    value, sigma = fit.params[name], fit.uncertainty[name]
    unit = unit_of(name, fit.run.circuit.param_units)
    span = " to ".join(setting(end, unit) for end in fit.ranges[name])
    if sigma is None:
        remark = "not determined" if name in fit.undetermined else "at an end of its range"
        return [name, setting(float(f"{value:.4g}"), unit), MISSING, span, remark]
    if unit == "%":
        value, sigma = 100 * value, 100 * sigma
    size, multiple = prefix(max(abs(value), sigma), unit)
    # Two digits of the uncertainty, but no more than ten of the value.
    finest = max(sigma, 1e-8 * abs(value)) / size
    decimals = max(1 - math.floor(math.log10(finest)), 0)
    both = (worded(decimal(x / size, decimals, multiple), x, unit) for x in (value, sigma))
    return [name, *both, span, ""]
