"""A measurement in words and tables, for the terminal, the report and notebooks alike."""

from collections.abc import Mapping, Sequence

from simulator.measures.meas import Reading
from simulator.measures.measurement import Measurement, Signal
from simulator.output.tables.table import Cell, Table, decimal, percent, quantity
from simulator.results.run import Run
from simulator.results.spectrum import Spectrum

MAIN_HARMONICS, BRIEF_HARMONICS = 6, 4
_NEGLIGIBLE = 5e-5  # Of the fundamental: it would show as 0.00 %.


def conditions(measurement: Measurement) -> str:
    """One line: the analysis, the window and the fundamental."""
    analysis = "Periodic steady state" if measurement.run.analysis == "steady" else "Transient"
    return f"{analysis}; {window_and_fundamental(measurement.window, measurement.f0)}"


def window_and_fundamental(window: tuple[float, float], f0: float | None, digits: int = 7) -> str:
    start, stop = (quantity(end, "s", 7, trim=True) for end in window)
    fundamental = f"fundamental {quantity(f0, 'Hz', digits, trim=True)}" if f0 else "no fundamental"
    return f"window {start} to {stop}; {fundamental}"


def cost(run: Run) -> list[str]:
    """What the solver did, and how good a steady state is."""
    stats = run.stats
    orbit = run.orbit
    seconds = quantity(stats.solve_seconds, "s", 2)
    lines = [f"{stats.events:,} events and {stats.modes:,} modes, solved in {seconds}"]
    if orbit:
        lines.append(
            f"The orbit is {'stable' if orbit.stable else 'not stable'}: largest multiplier "
            f"{orbit.multiplier:.6g}, residual {orbit.residual:.1e}, {orbit.iterations} iterations"
        )
    return lines


def signal_tables(measurement: Measurement) -> list[Table]:
    """The probes' levels, the `.meas` cards and the main harmonics; none is empty."""
    return probe_tables(measurement.signals, measurement.readings)


def probe_tables(
    signals: Mapping[str, Signal], readings: Sequence[Reading] = (), *, full: bool = True
) -> list[Table]:
    """The levels, the `.meas` cards and the main harmonics, in `full` or brief; none is empty."""
    harmonics = _harmonics(signals, MAIN_HARMONICS) if full else _brief_harmonics(signals)
    tables = levels_table(signals), cards_table(readings), harmonics
    return [table for table in tables if table.rows]


def levels_table(signals: Mapping[str, Signal], names: Mapping[str, str] | None = None) -> Table:
    """`names` are readable ones, by probe."""
    rows = []
    for probe, s in signals.items():
        levels = (quantity(v, s.unit, scale=s.rms) for v in (s.mean, s.rms, s.min, s.max, s.ripple))
        rows.append([(names or {}).get(probe, probe), *levels, percent(s.spectrum.thd)])
    return Table(["probe", "mean", "rms", "min", "max", "ripple p-p", "THD"], rows)


def harmonic_rows(spectrum: Spectrum, most: int) -> list[list[Cell]]:
    """Order, frequency, rms, share and phase of the fundamental and the `most` largest others."""
    if not len(spectrum.orders):
        return []
    relative = spectrum.thd is not None
    reference = spectrum[1] if relative else max(spectrum.rms.max(), 1e-4 * abs(spectrum.mean))
    ranked = [k for k in (-spectrum.rms).argsort(kind="stable").tolist() if k or not relative]
    shown = [k for k in ranked[:most] if spectrum.rms[k] > _NEGLIGIBLE * reference]
    return [
        [
            k + 1,
            quantity((k + 1) * (spectrum.f0 or 0.0), "Hz", trim=True),
            quantity(spectrum.rms[k], spectrum.unit),
            percent(spectrum.rms[k] / reference if relative else None),
            decimal(spectrum.phase_deg[k], 1, "°"),
        ]
        for k in [0] * relative + sorted(shown)
    ]


HARMONIC_COLUMNS = ("order", "frequency", "rms", "of fundamental", "phase")


def _harmonics(signals: Mapping[str, Signal], most: int) -> Table:
    rows = [
        ["" if k else probe, *row]
        for probe, signal in signals.items()
        for k, row in enumerate(harmonic_rows(signal.spectrum, most))
    ]
    orders = max((len(signal.spectrum.orders) for signal in signals.values()), default=0)
    return Table(["probe", *HARMONIC_COLUMNS], rows, f"Main harmonics, up to order {orders}")


def _brief_harmonics(signals: Mapping[str, Signal]) -> Table:
    """A line for each probe that has a fundamental and is no pure sine."""
    rows = []
    for probe, signal in signals.items():
        found = harmonic_rows(signal.spectrum, BRIEF_HARMONICS)
        if signal.spectrum.thd is not None and len(found) > 1:
            shares = (
                f"h{order} {str(share).removesuffix(' %')}" for order, _, _, share, _ in found[1:]
            )
            rows.append([probe, found[0][2], ", ".join(shares)])
    return Table(["probe", "fundamental", "largest harmonics, in % of it"], rows)


def cards_table(readings: Sequence[Reading]) -> Table:
    rows = [
        [
            reading.card.name,
            f"{reading.card.kind} {reading.card.probe}".strip(),
            *(quantity(end, "s", 7, trim=True) for end in reading.window or (None, None)),
            quantity(reading.value, reading.unit, 6),
        ]
        for reading in readings
    ]
    return Table(["name", "quantity", "from", "to", "value"], rows, ".meas results")
