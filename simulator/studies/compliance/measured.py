"""Holds a measured record against harmonic limits. Its site is known only from the user."""

from collections.abc import Sequence
from dataclasses import replace

from simulator.errors import InputError
from simulator.records.record import Record
from simulator.results.spectrum import DEFAULT_ORDERS
from simulator.studies.analysis.analysis import Analysis, analyze
from simulator.studies.analysis.powers import record_power
from simulator.studies.compliance.check import Check
from simulator.studies.compliance.equipment import Equipment
from simulator.studies.compliance.judge import judge
from simulator.studies.compliance.site import Given, assigned
from simulator.studies.compliance.standards import EMISSIONS, FOR_CAPACITORS, FOR_CURRENTS
from simulator.studies.compliance.subject import Site, Subject
from simulator.studies.compliance.verdict import Row

_OF_CURRENTS = tuple(name for name in Given._fields if name != "level")


def analysis_for(check: Check, record: Record, probes: Sequence[str] = ()) -> Analysis:
    """Of the check's voltages and currents, and of further `probes`."""
    asked = check.request
    needed = [n for _, table in check.tables for n in (table.highest, *table.orders)]
    orders = max(asked.orders, *needed, DEFAULT_ORDERS if check.standards else 1)
    is_paired = len(check.voltages) in (0, len(check.currents))
    found = analyze(
        record,
        probes,
        voltages=check.voltages,
        currents=check.currents if is_paired else (),
        window=asked.window,
        f0=asked.f0,
        orders=orders,
    )
    if is_paired or not check.currents:
        return found
    rest = analyze(record, currents=check.currents, window=found.window, f0=found.f0, orders=orders)
    return replace(
        found,
        channels={**found.channels, **rest.channels},
        signals={**found.signals, **rest.signals},
        warnings=tuple(dict.fromkeys((*found.warnings, *rest.warnings))),
    )


def record_verdict(check: Check, analysis: Analysis) -> Row:
    """As `graetz check --json` prints it. `analysis` is from `analysis_for`."""
    file = analysis.record.title
    if check.grouped or check.equipment != Equipment() or set(check.standards) & {*FOR_CAPACITORS}:
        raise InputError(f"{file}: subgroups, notches and equipment need a netlist, not a record")
    probes = dict.fromkeys((*check.voltages, *check.currents))
    if not all(len(analysis.signals[probe].spectrum.orders) for probe in probes):
        raise InputError(f"{file}: the window holds no whole period of a fundamental; see --f0")
    given = {"level": assigned(file, "level", check.given.level, probes)}
    for name in _OF_CURRENTS:
        given[name] = assigned(
            file, name, getattr(check.given, name), dict.fromkeys(check.currents)
        )
    subjects = [
        _subject(check, analysis, probe, {name: given[name].get(probe) for name in given})
        for probe in probes
    ]
    verdict = judge(subjects, check.standards, check.tables)
    warnings = [*verdict["warnings"], *analysis.warnings]
    return verdict | {"window": list(analysis.window), "warnings": warnings}


def verdict_if_asked(check: Check, analysis: Analysis) -> Row | None:
    """For a report, in which a voltage and a current may be there for their powers alone."""
    if replace(check, voltages=(), currents=()) == Check(check.request, (), ()):
        return None
    if check.voltages and not check.tables and set(check.standards).isdisjoint(FOR_CURRENTS):
        check = replace(check, currents=())
    return record_verdict(check, analysis)


def _subject(
    check: Check, analysis: Analysis, probe: str, given: dict[str, float | None]
) -> Subject:
    level, isc = given["level"], given["isc"]
    site = Site(level, "given" if level else None, isc, "given" if isc else None, given["il"])
    spectrum = analysis.signals[probe].spectrum
    subject = Subject.of(probe, spectrum, site._replace(iequ=given["iequ"]))
    if probe not in check.currents:
        return subject
    if not isc and check.needs_isc:
        raise InputError(
            f"{analysis.record.title}: a record does not tell the short-circuit current at "
            f"{probe}; give --isc in A"
        )
    if check.voltages and not set(check.standards).isdisjoint(EMISSIONS):
        partner = check.partner_of(probe)
        volts, amperes = ([analysis.channels[name]] for name in (partner, probe))
        watts = record_power(volts, amperes, analysis.window, analysis.f0).active
        subject = subject.fed_by(analysis.signals[partner].spectrum, spectrum, watts)
    return subject._replace(
        watts=given["watts"] or subject.watts, power_factor=given["pf"] or subject.power_factor
    )
