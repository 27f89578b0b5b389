"""The figures that choose a probe's limits: the voltage level, Isc and IL where it sits."""

import contextlib
import math
import re
from collections.abc import Iterator, Mapping, Sequence
from typing import NamedTuple, Self

from simulator.circuit.circuit import Circuit
from simulator.circuit.elements import Switch
from simulator.errors import InputError, listed
from simulator.measures.measurement import Measurement, Request
from simulator.notation.names import name_key
from simulator.results.probes import resolve, unit
from simulator.results.window import fundamental
from simulator.studies.compliance.short_circuit import Point, SupplyNetwork
from simulator.studies.compliance.subject import Site
from simulator.tolerances import ALWAYS_CLOSED

# Levels that differ by more than this factor have a transformer between them.
_SAME_LEVEL = 1.1
_ALL = ""

Values = tuple[tuple[str, float], ...]
"""Pairs of a probe and its value. The empty name stands for all the other probes."""


class Given(NamedTuple):
    """The user's nominal voltages (V rms, line to line), and currents Isc and IL (A rms).

    For the standards on equipment, its rated current `iequ` (A rms), its power and power factor.
    """

    level: Values = ()
    isc: Values = ()
    il: Values = ()
    iequ: Values = ()
    watts: Values = ()
    pf: Values = ()


class Sites:
    """Takes each figure from the user, or else from the first of `networks` that feeds a probe."""

    def __init__(
        self,
        circuit: Circuit,
        networks: Sequence[SupplyNetwork],
        given: Given,
        measurement: Measurement | None = None,
    ) -> None:
        self._circuit = circuit
        self._networks = networks
        self._given = given
        self._measurement = measurement

    @classmethod
    def before_run(cls, circuit: Circuit, request: Request, given: Given) -> Self | None:
        """None if there are switches, since only a run tells which are closed."""
        f0 = request.f0 or fundamental(circuit)
        if not f0 or any(isinstance(element, Switch) for element in circuit.elements):
            return None
        return cls(circuit, [SupplyNetwork(circuit, f0)], given)

    @classmethod
    def of_run(cls, measurement: Measurement, given: Given) -> Self:
        """With the switches that are closed for all the window; failing that, for some of it."""
        run = measurement.run
        f0 = measurement.f0
        names = [e.name for e in run.circuit.elements if isinstance(e, Switch)]
        spans = run.conduction(measurement.window) if names else {}
        length = measurement.window[1] - measurement.window[0]
        shares = {name: (spans[name][:, 1] - spans[name][:, 0]).sum() / length for name in names}
        states = dict.fromkeys(
            frozenset(name for name, share in shares.items() if share > least)
            for least in (ALWAYS_CLOSED, 0.0)
        )
        networks = [SupplyNetwork(run.circuit, f0, closed) for closed in states if f0]
        return cls(run.circuit, networks, given, measurement)

    def of(self, probes: Sequence[str]) -> dict[str, Site]:
        """Each probe's site. One value for probes at different voltage levels is refused."""
        points = {probe: self._point(probe) for probe in probes}
        currents = {p: at for p, at in points.items() if unit(self._circuit, p) == "A"}
        levels = assigned(self._circuit.file, "level", self._given.level, points)
        iscs = assigned(self._circuit.file, "isc", self._given.isc, currents)
        ils = assigned(self._circuit.file, "il", self._given.il, currents)
        rated = assigned(self._circuit.file, "iequ", self._given.iequ, currents)
        sites = {}
        for probe, point in points.items():
            site = self._found(probe, point)._replace(il=ils.get(probe), iequ=rated.get(probe))
            if probe in levels:
                site = site._replace(level=levels[probe], level_from="given")
            if probe in iscs:
                site = site._replace(isc=iscs[probe], isc_from="given")
            sites[probe] = site
        return sites

    def power_of(self, probe: str, currents: Sequence[str]) -> tuple[float | None, float | None]:
        """The power (W) and the power factor that are given for one of the `currents`."""
        points = dict.fromkeys(currents)
        watts = assigned(self._circuit.file, "watts", self._given.watts, points)
        return watts.get(probe), assigned(self._circuit.file, "pf", self._given.pf, points).get(
            probe
        )

    def doubts(self, sites: Mapping[str, Site]) -> Iterator[str]:
        """A warning for each Isc that may be too high."""
        for probe, site in sites.items():
            if site.isc_from == "supply" and (point := self._point(probe)) and point.doubt:
                yield (
                    f"{point.doubt} drops so much voltage that it is taken for a load, so Isc for "
                    f"{probe} is that before it. If it is a feeder, this Isc is too high and "
                    "passes what should fail; give --isc"
                )

    def formula_doubts(self, sites: Mapping[str, Site]) -> Iterator[str]:
        """A warning for each Isc or voltage level that rests on the slope of a formula."""
        for probe, site in sites.items():
            if not (point := self._point(probe)) or not point.formulas:
                continue
            if point.isc is None:
                figure, option, is_used = "the voltage level", "level", site.level_from != "given"
            else:
                figure, option, is_used = "Isc", "isc", site.isc_from == "supply"
            if is_used:
                yield (
                    f"{figure} for {probe} may be off: its supply holds {listed(point.formulas)}, "
                    f"and a formula is taken as it is at rest, for small signals; give --{option}"
                )

    def _point(self, probe: str) -> Point | None:
        if not (plain := plain_probe(self._circuit, probe)):
            return None
        return next(filter(None, (network.point(plain) for network in self._networks)), None)

    def _found(self, probe: str, point: Point | None) -> Site:
        if point is None:
            plain = plain_probe(self._circuit, probe)
            level = self._measured_level(plain) if plain else None
            return Site(level, "probe" if level else None, None, None, None, None)
        isc = point.isc if point.isc != math.inf else None
        return Site(
            point.level,
            "phase" if point.per_phase else "supply",
            isc,
            "supply" if isc else None,
            None,
            [self._circuit.node_spellings.get(node, node) for node in point.nodes],
        )

    def _measured_level(self, probe: str) -> float | None:
        """Of a voltage that no sinusoidal supply reaches, such as an inverter's."""
        found = resolve(self._circuit, probe)
        measurement = self._measurement
        if measurement is None or found.unit != "V":
            return None
        waves = measurement.run.waveforms(
            [f"v({node})" for node in found.nodes], measurement.window
        )
        spectra = [wave.spectrum(measurement.window, f0=measurement.f0, orders=1) for wave in waves]
        if not len(spectra[0].orders):
            return None
        plus, minus = (complex(spectrum.phasors[0]) for spectrum in spectra)
        # A line has a fundamental against ground, and a star point has next to none.
        is_between_lines = min(abs(plus), abs(minus)) > max(abs(plus), abs(minus)) / 2
        return abs(plus - minus) * (1.0 if is_between_lines else math.sqrt(3))


def assigned(
    file: str, option: str, values: Values, points: Mapping[str, Point | None]
) -> dict[str, float]:
    """The value of an option for each of the probes that has one."""
    keys = {name_key(probe) for probe in points}
    named: dict[str, float] = {}
    for name, value in values:
        if name and name_key(name) not in keys:
            kind = "probe" if option == "level" else "--current"
            raise InputError(f"--{option} names {name}, which is no {kind} of this check")
        if named.setdefault(name_key(name), value) != value:
            raise InputError(
                f"--{option} is given twice for {name or 'all probes'}, with different values; "
                f'give each probe its own, as --{option} "PROBE=VALUE"'
            )
    shared = {p: at.level for p, at in points.items() if at and name_key(p) not in named}
    if _ALL in named and shared and max(shared.values()) > _SAME_LEVEL * min(shared.values()):
        sides = listed(f"{probe} at {level:.5g} V" for probe, level in shared.items())
        raise InputError(
            f"{file}: one --{option} cannot serve {sides}, which are on "
            f'different voltage levels; give each its own, as --{option} "PROBE=VALUE"'
        )
    found = {probe: named.get(name_key(probe), named.get(_ALL)) for probe in points}
    return {probe: value for probe, value in found.items() if value}


def plain_probe(circuit: Circuit, probe: str) -> str | None:
    """The one voltage or current that a probe is, but for its sign; None if it is more."""
    unsigned = probe.strip().lstrip("+- ")
    forms = [probe, unsigned]
    if pair := re.fullmatch(r"(?i)v\(([^(),]+)\)\s*-\s*v\(([^(),]+)\)", probe.strip()):
        forms.append(f"v({pair[1]},{pair[2]})")
    for form in forms:
        with contextlib.suppress(InputError):
            resolve(circuit, form)
            return form
    return None
