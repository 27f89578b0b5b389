"""What an impedance scan gives."""

import cmath
import math
from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any, ClassVar

import numpy as np
from numpy.typing import NDArray

from simulator.engine.structs import Reals
from simulator.errors import Unindexed, listed
from simulator.notation import display
from simulator.studies.sweep.columns import described


@dataclass(frozen=True)
class Resonance:
    """A maximum or a minimum of the impedance's size.

    Attributes
    ----------
    frequency : float
        Where it lies (Hz).
    ohms : float
        The impedance's size there (Ω). Without losses it is infinite at a maximum.
    order : float or None
        The frequency over the fundamental; None if there is no fundamental.
    near : tuple of int
        The marked orders from which it is at most 10 % away.
    """

    frequency: float
    ohms: float
    order: float | None
    near: tuple[int, ...]


@dataclass(frozen=True)
class MarkedOrder:
    """A harmonic order that a converter makes, or that was asked for.

    Attributes
    ----------
    order : int
        The multiple of the fundamental.
    frequency : float
        Its frequency (Hz).
    ohms : float
        The impedance's size there (Ω). At a three-phase bus it is that of the order's own
        sequence: the supply's for 4, 7, 10 and so on, and the opposite one for 2, 5, 8 and so on.
    bridges : tuple of str
        The bridges that make it.
    """

    order: int
    frequency: float
    ohms: float
    bridges: tuple[str, ...]


@dataclass(frozen=True, eq=False, repr=False)
class Scan(display.Drawn, Unindexed):
    """The impedance at a bus over frequency. `scan` makes it.

    `to_pandas` has a row for each frequency, with `ohms` and `phase_deg`.

    Attributes
    ----------
    title : str
        The netlist's title.
    at : tuple of str
        The two or three nodes.
    f0 : float or None
        The fundamental (Hz), from which orders count.
    frequencies : ndarray
        The frequencies that were asked for (Hz).
    impedance : ndarray of complex
        At each of them (Ω): per phase and of the positive sequence, or between the two nodes.
    resonances : tuple of Resonance
        The maxima between the lowest and the highest frequency, in rising order.
    minima : tuple of Resonance
        The series resonances, such as the frequency to which a filter is tuned.
    orders : tuple of MarkedOrder
        In that range: the orders up to 50 that converters bring to the bus, and those of `mark`.
    curve : (ndarray, ndarray)
        Frequencies (Hz) and sizes (Ω) to draw, which resolve every peak.
    assumptions : tuple of str
        How sources, valves, switches and motors were taken.
    warnings : tuple of str
        Resonances near a marked order, and all that was approximated. Nothing is printed.
    params : mapping of str to float
        With `vary`, the values of this curve. Otherwise empty.
    units : mapping of str to str
        The unit of each of those `params`; empty where it is not known.
    """

    title: str
    at: tuple[str, ...]
    f0: float | None
    frequencies: Reals
    impedance: NDArray[np.complex128]
    resonances: tuple[Resonance, ...]
    minima: tuple[Resonance, ...]
    orders: tuple[MarkedOrder, ...]
    curve: tuple[Reals, Reals]
    assumptions: tuple[str, ...]
    warnings: tuple[str, ...]
    params: Mapping[str, float]
    units: Mapping[str, str] = field(default_factory=dict)

    _view = "scan"
    _instead = "its arrays are scan.frequencies and scan.ohms; hz= chooses the frequencies"
    _advice: ClassVar[Mapping[str, str]] = {
        "peaks peak maxima": "they are scan.resonances",
        "z f hz": "write scan.frequencies, and scan.impedance or scan.ohms",
    }

    def __repr__(self) -> str:
        peaks = listed(f"{peak.frequency:.5g} Hz" for peak in self.resonances)
        point = f" with {described(dict(self.params))}" if self.params else ""
        found = f"resonates at {peaks}" if peaks else "no resonance"
        return f"<Scan at {' '.join(self.at)}{point}: {found}>"

    @property
    def ohms(self) -> Reals:
        """The impedance's size at each of the `frequencies` (Ω)."""
        return np.abs(self.impedance)

    @property
    def phase_deg(self) -> Reals:
        """Its angle (degrees): 90 for an inductor, and -90 for a capacitor."""
        return np.degrees(np.angle(self.impedance))

    def as_dict(self) -> dict[str, Any]:
        """Plain data, as `graetz scan --json` prints it.

        Returns
        -------
        dict
            The attributes but for `curve` and `units`, with `points` for the frequencies and the
            impedance. An infinite impedance is None.
        """
        points = zip(self.frequencies.tolist(), self.impedance.tolist(), strict=True)
        return {
            **({"params": dict(self.params)} if self.params else {}),
            "title": self.title,
            "at": list(self.at),
            "f0": self.f0,
            "points": [
                {"frequency": f, "ohms": abs(z), "phase_deg": math.degrees(cmath.phase(z))}
                for f, z in points
            ],
            "resonances": [_plain(peak) for peak in self.resonances],
            "minima": [_plain(dip) for dip in self.minima],
            "orders": [vars(mark) | {"bridges": list(mark.bridges)} for mark in self.orders],
            "assumptions": list(self.assumptions),
            "warnings": list(self.warnings),
        }


class Scans(display.Drawn, list[Scan]):
    """A family of scans, as a list with one for each point of `vary`.

    `to_pandas` has a row for each frequency of each, with its parameters.

    Attributes
    ----------
    warnings : tuple of str
        What all the scans warn of, then the rest, each behind its point.
    """

    _view = "scan"
    _advice: ClassVar[Mapping[str, str]] = {
        "resonances minima orders frequencies impedance ohms params": (
            "each scan has its own, as in scans[0].resonances"
        ),
    }

    def __repr__(self) -> str:
        names = listed(self[0].params) if self else "nothing"
        return f"<Scans over {names}: {len(self):,} curves>"

    @property
    def warnings(self) -> tuple[str, ...]:
        """What all the scans warn of, then the rest, each behind its point."""
        first = self[0].warnings if self else ()
        shared = [text for text in first if all(text in scan.warnings for scan in self)]
        own = (
            f"at {described(dict(scan.params))}: {text}"
            for scan in self
            for text in scan.warnings
            if text not in shared
        )
        return (*shared, *own)

    def as_dict(self) -> dict[str, Any]:
        """Plain data, as `graetz scan --vary ... --json` prints it.

        Returns
        -------
        dict
            The scans as `runs`, and the `warnings`.
        """
        return {"runs": [scan.as_dict() for scan in self], "warnings": list(self.warnings)}


def _plain(found: Resonance) -> dict[str, Any]:
    ohms = found.ohms if math.isfinite(found.ohms) else None
    return vars(found) | {"ohms": ohms, "near": list(found.near)}
