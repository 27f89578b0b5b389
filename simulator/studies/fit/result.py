"""What a fit gives."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

from simulator.errors import Unindexed
from simulator.notation import display
from simulator.records.channel import Channel
from simulator.records.record import Record
from simulator.results.run import Run
from simulator.results.window import Window
from simulator.studies.sweep.columns import described


@dataclass(frozen=True, eq=False, repr=False)
class Fit(display.Drawn, Unindexed):
    """The parameter values with which a netlist matches a record best, as `fit` finds them.

    `to_pandas` has a row for each parameter, with its `value`, `uncertainty`, `low` and `high`.

    Attributes
    ----------
    params : mapping of str to float
        The value of each varied parameter, in its own unit.
    uncertainty : mapping of str to float or None
        One standard deviation of each, in the same unit. None where the record does not determine
        the parameter, or where the best value is at an end of its range.
    undetermined : tuple of str
        The parameters that the record does not determine. Their values are one choice of many.
    ranges : mapping of str to (float, float)
        The lowest and the highest value that each was allowed.
    shift : float
        The simulation's time minus the record's (s).
    residual : mapping of str to float
        For each of the netlist's probes, the rms of what is left over that of its channel.
    window : (float, float)
        The part of the record that was matched (s), in the record's time.
    measured : mapping of str to Channel
        For each probe, the samples in the window; of over 200,000, an even choice.
    simulated : mapping of str to Channel
        For each probe, the simulation at the same instants.
    record : Record
        The record that was matched.
    run : Run
        The simulation with `params`.
    simulations : int
        How many were made.
    warnings : tuple of str
        Those of the record and the run, and all doubts of the fit. Read them: nothing is printed.
    """

    params: Mapping[str, float]
    uncertainty: Mapping[str, float | None]
    undetermined: tuple[str, ...]
    ranges: Mapping[str, tuple[float, float]]
    shift: float
    residual: Mapping[str, float]
    window: Window
    measured: Mapping[str, Channel]
    simulated: Mapping[str, Channel]
    record: Record
    run: Run
    simulations: int
    warnings: tuple[str, ...]

    _view = "fit"
    _instead = "the values are in the dict fit.params"

    def __repr__(self) -> str:
        left = 100 * max(self.residual.values(), default=0.0)
        return f"<Fit: {described(dict(self.params))}; {left:.2g} % is left>"

    def __getitem__(self, name: str) -> float:
        """The value of a varied parameter.

        Parameters
        ----------
        name : str
            In any letter case.

        Returns
        -------
        float
            In its own unit. Read `undetermined` too.
        """
        return display.Named(self.params)[name]

    def as_dict(self) -> dict[str, Any]:
        """Plain data, as `graetz fit --json` prints it.

        Returns
        -------
        dict
            The numbers among the attributes, by their names and in the same units.
        """
        return {
            "title": self.run.circuit.title,
            "analysis": self.run.analysis,
            "params": dict(self.params),
            "uncertainty": dict(self.uncertainty),
            "undetermined": list(self.undetermined),
            "shift": self.shift,
            "residual": dict(self.residual),
            "window": list(self.window),
            "warnings": list(self.warnings),
            "stats": {"simulations": self.simulations},
        }
