"""The results of a run's `.meas` cards. Reading them is the job of a higher layer."""

from collections.abc import Callable, Mapping
from typing import Any

from simulator.notation.display import Tabled


class Measures(Tabled[float]):
    """A dict of the value of each `.meas` card (SI units), by its name in any letter case.

    Attributes
    ----------
    units : mapping of str to str
        The unit of each value.
    warnings : tuple of str
        Why a card has no value, or was not read where it asks.
    """

    _view = "measures"
    units: Mapping[str, str] = {}
    warnings: tuple[str, ...] = ()

    def _hint(self, key: str) -> str:
        for warning in self.warnings:
            if f".meas {key.lower()} " in warning.lower():
                return f": {warning}"
        if self or self.warnings:
            return super()._hint(key)
        return f"; add a card, such as .meas tran {key} avg v(p)"


read: Callable[[Any], Measures]
"""Takes a `Run`. The package's `__init__` sets it."""
