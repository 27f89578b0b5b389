"""The limits on one piece of equipment's current: IEC 61000-3-2 and IEC 61000-3-12.

The figures are from secondary sources, which docs/reference/standards.md names.
"""

from collections.abc import Iterator

import numpy as np

from simulator.errors import InputError
from simulator.studies.compliance.standards import LOW_VOLTAGE, Limits
from simulator.studies.compliance.subject import Subject
from simulator.tolerances import AT_THE_LIMIT

_HIGHEST = 40
_ODD = range(3, _HIGHEST, 2)
_CLASS_A = (  # A
    {n: 0.15 * 15 / n if n % 2 else 0.23 * 8 / n for n in range(2, _HIGHEST + 1)}
    | {2: 1.08, 3: 2.30, 4: 0.43, 5: 1.14, 6: 0.30, 7: 0.77, 9: 0.40, 11: 0.33, 13: 0.21}
)
_CLASS_B = 1.5  # times class A
_CLASS_C = dict.fromkeys(_ODD, 3.0) | {2: 2.0, 5: 10.0, 7: 7.0, 9: 5.0}  # %
_CLASS_C_THIRD = 30.0  # %, times the power factor
_CLASS_D = {n: 3.85 / n for n in _ODD} | {3: 3.4, 5: 1.9, 7: 1.0, 9: 0.5, 11: 0.35}  # mA/W
_LEAST_LIGHTING, _LEAST_WATTS, _MOST_CLASS_D = 25.0, 75.0, 600.0  # W
_SMALL, _LARGE = 16.0, 75.0  # A: where the scope of each standard ends
_RATED_LEVELS = 230.0, 400.0  # V
_LEVEL_BAND = 0.1

# Rsce; the orders 5, 7, 11 and 13; THD and PWHD, in per cent of the fundamental.
_TABLE_3 = (
    (33, 10.7, 7.2, 3.1, 2, 13, 22),
    (66, 14, 9, 5, 3, 16, 25),
    (120, 19, 12, 7, 4, 22, 28),
    (250, 31, 20, 12, 7, 37, 38),
    (350, 40, 25, 15, 10, 48, 46),
)
_TABLE_4 = ((120, 40, 25, 15, 10, 48, 46),)
_FAINT = 0.05  # of the fundamental: a 5th and a 7th below this allow table 4
_FIFTH_DEGREES = 90.0, 150.0  # and so does a 5th at such an angle
_UNLISTED = 0.02  # of the fundamental: an order that has no limit here draws a warning from this


def emission_limits(standard: str, subject: Subject) -> Limits:
    """For a current. What is outside the standard's scope is in the `notes`."""
    level = subject.site.level
    if level and level > LOW_VOLTAGE * AT_THE_LIMIT:
        raise InputError(
            f"{standard} is for equipment at low voltage, but {subject.name} is at "
            f"{level / 1e3:.4g} kV"
        )
    if standard.startswith("iec61000-3-12"):
        limits = _large(subject, is_table_4=standard.endswith("t4"))
    else:
        limits = _small(subject, standard[-1].upper())
    if level and all(abs(level / rated - 1) > _LEVEL_BAND for rated in _RATED_LEVELS):
        note = f"the limits of {standard} are for 230/400 V, but {subject.name} is at {level:.4g} V"
        return limits._replace(notes=(*limits.notes, note))
    return limits


def _small(subject: Subject, kind: str) -> Limits:
    title = f"IEC 61000-3-2, class {kind}"
    name, watts, factor = subject.name, subject.watts, subject.power_factor
    notes = []
    if subject.rms > _SMALL:
        notes.append(f"IEC 61000-3-2 is for up to 16 A, but {name} is {subject.rms:.4g} A")
    if kind == "C":
        if not factor:
            raise InputError(
                f"{title} needs the power factor at {name}; give its --voltage, or --pf"
            )
        if watts is not None and watts <= _LEAST_LIGHTING:
            raise InputError(
                f"{title} has a table for over 25 W alone, and {name} has {watts:.4g} W"
            )
        orders = _CLASS_C | {3: _CLASS_C_THIRD * factor}
        title += f", at a power factor of {factor:.3f}"
        return Limits(title, orders, None, _HIGHEST, notes=tuple(notes))
    amperes = {n: limit * (_CLASS_B if kind == "B" else 1) for n, limit in _CLASS_A.items()}
    if kind == "D":
        if not watts:
            raise InputError(f"{title} needs the power at {name}; give its --voltage, or --watts")
        if watts > _MOST_CLASS_D * AT_THE_LIMIT:
            raise InputError(f"{title} ends at 600 W, and {name} has {watts:.4g} W; use class A")
        amperes = {n: min(limit * watts / 1e3, _CLASS_A[n]) for n, limit in _CLASS_D.items()}
        title += f", at {watts:.4g} W"
    is_whole = kind == "D" or len(subject.site.bus or ()) < 3  # else it may be one phase of three
    if is_whole and watts is not None and watts < _LEAST_WATTS:
        notes.append(f"IEC 61000-3-2 sets no limits below 75 W, and {name} has {watts:.4g} W")
    orders = {n: 100 * limit / subject.harmonics[0] for n, limit in amperes.items()}
    return Limits(title, orders, None, _HIGHEST, notes=tuple(notes), in_amperes=True)


def _large(subject: Subject, is_table_4: bool) -> Limits:
    name, site = subject.name, subject.site
    title = f"IEC 61000-3-12, balanced three-phase, table {4 if is_table_4 else 3}"
    if site.bus and len(site.bus) < 3:
        raise InputError(
            f"IEC 61000-3-12 has tables for three-phase equipment alone here, but {name} is on a "
            "single-phase line; give your own with --limits"
        )
    if not site.iequ:
        raise InputError(
            f"IEC 61000-3-12 needs the equipment's rated current; give --iequ for {name}"
        )
    rsce = subject.isc() / site.iequ
    ratios, *columns = zip(*(_TABLE_4 if is_table_4 else _TABLE_3), strict=True)
    if rsce * AT_THE_LIMIT < ratios[0]:
        raise InputError(
            f"{title} begins at Rsce = {ratios[0]}, but Isc over the rated current is {rsce:.4g} "
            f"at {name}; the equipment needs a supply with an Isc of {ratios[0] * site.iequ:.5g} A"
        )
    *each, total, weighted = (float(np.interp(rsce, ratios, column)) for column in columns)
    return Limits(
        f"{title}, Rsce = {rsce:.4g}",
        dict(zip((5, 7, 11, 13), each, strict=True)),
        total,
        _HIGHEST,
        notes=tuple(_large_notes(subject, site.iequ, is_table_4)),
        weighted=weighted,
    )


def _large_notes(subject: Subject, iequ: float, is_table_4: bool) -> Iterator[str]:
    name = subject.name
    shares = {n: size / subject.harmonics[0] for n, size in enumerate(subject.harmonics, 1)}
    if not _SMALL < iequ <= _LARGE:
        yield f"IEC 61000-3-12 is for a rated current of 16 to 75 A, but {name} has {iequ:.4g} A"
    if subject.rms > (1 + _LEVEL_BAND) * iequ:
        yield f"{name} is {subject.rms:.4g} A, but --iequ is {iequ:.4g} A: Rsce may be too high"
    if odd := [n for n in (2, 3, 4, 6, 8, 9, 10, 12) if shares.get(n, 0.0) > _UNLISTED]:
        yield (
            f"order {odd[0]} of {name} is {shares[odd[0]]:.1%}, but here it counts in the THD "
            "alone; see IEC 61000-3-12 for even orders and for unbalanced equipment"
        )
    angle = subject.fifth_deg
    is_faint = max(shares.get(5, 0.0), shares.get(7, 0.0)) < _FAINT
    is_turned = angle is not None and _FIFTH_DEGREES[0] <= angle <= _FIFTH_DEGREES[1]
    if is_table_4 and not (is_faint or is_turned):
        found = "give its phase's --voltage to see" if angle is None else f"it is at {angle:.0f}°"
        yield (
            f"table 4 of IEC 61000-3-12 may not apply to {name}: its 5th must lie at 90° to 150°, "
            f"or have no preferred angle, as that of a fully controlled bridge; {found}"
        )
