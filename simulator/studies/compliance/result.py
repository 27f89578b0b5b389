"""What a limit check gives a Python program."""

from collections.abc import Mapping
from dataclasses import dataclass, field, fields
from typing import Any

from simulator.notation.display import Drawn
from simulator.studies.compliance.verdict import Row, use


@dataclass(frozen=True)
class Limit:
    """One harmonic order, or one total, against its limit.

    Attributes
    ----------
    signal : str
        The probe, or the name of a capacitor bank.
    standard : str
        Such as "ieee519", or the path of your own table.
    order : int or None
        The harmonic order; None for a total.
    total : str or None
        "THD", "TDD", "PWHD" or "current"; None for an order.
    percent, limit : float
        The value and its limit, in per cent of the `Basis.reference`.
    rms, limit_rms : float
        The same two in V or A (rms).
    margin : float
        The limit less the value, in points of per cent. It is negative on a breach.
    usage : float
        The value over the limit. Above 1 is a breach.
    passed : bool
        Whether the limit is met.
    params : mapping of str to float
        Across a sweep, the point at which this row is worst. Otherwise empty.
    """

    signal: str
    standard: str
    order: int | None
    total: str | None
    percent: float
    limit: float
    rms: float
    limit_rms: float
    margin: float
    usage: float
    passed: bool
    params: Mapping[str, float]


@dataclass(frozen=True)
class Basis:
    """One signal under one standard, and what chose its limits. Across a sweep, at its worst.

    Attributes
    ----------
    signal : str
        The probe, or the name of a capacitor bank.
    standard : str
        Such as "ieee519", or the path of your own table.
    title : str
        The table of the standard that was used.
    passed : bool
        Whether all its limits are met.
    usage : float
        The largest share of a limit that is taken.
    unit : str
        "V" or "A".
    reference : float
        What the limits are per cent of (V or A, rms): the fundamental, IL, or a rated current.
    level : float or None
        The nominal voltage (V rms, line to line).
    isc, il : float or None
        The short-circuit current and the maximum demand current (A rms).
    params : mapping of str to float
        Across a sweep, the worst point. Otherwise empty.
    """

    signal: str
    standard: str
    title: str
    passed: bool
    usage: float
    unit: str
    reference: float
    level: float | None
    isc: float | None
    il: float | None
    params: Mapping[str, float]


@dataclass(frozen=True, repr=False)
class Verdict(Drawn):
    """The result of `check`. In an `if`, it is true only if it passed.

    Attributes
    ----------
    title : str
        That of the netlist or the record; in a report, the name of the case.
    passed : bool
        Whether every limit is met. A point of a sweep that could not be simulated fails it.
    standards : mapping of str to bool
        The same for each standard, and for each table of your own.
    worst : Limit or None
        The row that takes the largest share of its limit. None if no limit was applied.
    usage : float or None
        That share. Above 1 is a breach.
    margin : float or None
        The least margin of all rows, in points of per cent.
    tdd : float or None
        The largest TDD, as a ratio. None if no current is held against IL.
    limits : tuple of Limit
        Every order and total. Across a sweep, each is at its own worst point.
    bases : tuple of Basis
        One for each signal and standard.
    equipment : tuple of mapping
        The figures of each notch, transformer and capacitor that was asked for, as in the JSON.
    param_units : mapping of str to str
        The units of the netlist's parameters, where they are known.
    warnings : tuple of str
        All that was approximated or is in doubt. Read them: nothing is printed.
    """

    _view = "verdict"

    title: str
    passed: bool
    standards: Mapping[str, bool]
    worst: Limit | None
    usage: float | None
    margin: float | None
    tdd: float | None
    limits: tuple[Limit, ...]
    bases: tuple[Basis, ...]
    equipment: tuple[Mapping[str, Any], ...]
    param_units: Mapping[str, str]
    warnings: tuple[str, ...]
    _plain: Row = field(compare=False)

    def __bool__(self) -> bool:
        return self.passed

    def __repr__(self) -> str:
        verdicts = (f"{name} {'passed' if ok else 'failed'}" for name, ok in self.standards.items())
        return f"<Verdict: {', '.join(verdicts) or 'no limit was applied'}>"

    def as_dict(self) -> dict[str, Any]:
        """Plain data, as `graetz check --json` prints it.

        Returns
        -------
        dict
            Across a sweep, its `runs` hold the verdict at each point.
        """
        return dict(self._plain)


def typed(verdict: Row, title: str, param_units: Mapping[str, str] = {}) -> Verdict:
    """From the plain data of one run, or of a sweep."""
    is_whole = not any("error" in run for run in verdict.get("runs", ()))
    standards: dict[str, bool] = {}
    for check in verdict["checks"]:
        so_far = standards.get(check["standard"], is_whole)
        standards[check["standard"]] = so_far and check["passed"]
    limits = tuple(Limit(**_picked(Limit, row | {"usage": use(row)})) for row in verdict["rows"])
    return Verdict(
        title,
        verdict["passed"],
        standards,
        max(limits, key=lambda limit: limit.usage, default=None),
        verdict["usage"],
        verdict["margin"],
        verdict["tdd"],
        limits,
        tuple(Basis(**_picked(Basis, check)) for check in verdict["checks"]),
        tuple(verdict.get("equipment", ())),
        param_units,
        tuple(verdict["warnings"]),
        verdict,
    )


def _picked(kind: type[Limit | Basis], row: Row) -> Row:
    return {each.name: ({"params": {}} | row)[each.name] for each in fields(kind)}
