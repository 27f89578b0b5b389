"""The harmonic limits of IEEE 519, EN 50160 and GOST 32144, in per cent.

The figures are from secondary sources, which docs/reference/standards.md lists.
"""

import bisect
import os
from collections.abc import Mapping
from typing import NamedTuple

from simulator.errors import InputError
from simulator.tolerances import AT_THE_LIMIT

FOR_VOLTAGES = ("ieee519", "en50160", "gost32144")
EMISSIONS = (*(f"iec61000-3-2-{kind}" for kind in "abcd"), "iec61000-3-12", "iec61000-3-12-t4")
FOR_CURRENTS = ("ieee519", *EMISSIONS)
FOR_CAPACITORS = {"iec60831": ("IEC 60831, a capacitor's current", 130.0)}
"""Each one's title, and its limit in per cent of the rated current."""

STANDARDS = (*FOR_VOLTAGES, *EMISSIONS, *FOR_CAPACITORS)
_EDITIONS = {
    "ieee519": ("IEEE 519", "2022"),
    "en50160": ("EN 50160", "2010"),
    "gost32144": ("GOST 32144", "2013"),
    **{f"iec61000-3-2-{x}": (f"IEC 61000-3-2 class {x.upper()}", "before 2018") for x in "abcd"},
    "iec61000-3-12": ("IEC 61000-3-12", "before 2011: the reference current is the fundamental"),
    "iec61000-3-12-t4": (
        "IEC 61000-3-12 table 4",
        "2011, but the reference current is the fundamental",
    ),
    "iec60831": ("IEC 60831 (current)", ""),
}
LOW_VOLTAGE = 1e3
_MEDIUM_VOLTAGE = 35e3

# Up to a level (V): its name, each order's limit, and the THD's.
_IEEE_VOLTAGE = (
    (1e3, "up to 1 kV", 5.0, 8.0),
    (69e3, "above 1 kV, up to 69 kV", 3.0, 5.0),
    (161e3, "above 69 kV, up to 161 kV", 1.5, 2.5),
    (float("inf"), "above 161 kV", 1.0, 1.5),
)
_IEEE_CURRENT_LEVELS = 120.0, 69e3, 161e3
_IEEE_RATIOS = (20, 50, 100, 1000)
_IEEE_ORDERS = (11, 17, 23, 35)
_IEEE_CURRENT = (
    ("below 20", (4.0, 2.0, 1.5, 0.6, 0.3), 5.0),
    ("20 to 50", (7.0, 3.5, 2.5, 1.0, 0.5), 8.0),
    ("50 to 100", (10.0, 4.5, 4.0, 1.5, 0.7), 12.0),
    ("100 to 1000", (12.0, 5.5, 5.0, 2.0, 1.0), 15.0),
    ("above 1000", (15.0, 7.0, 6.0, 2.5, 1.4), 20.0),
)
_IEEE_HIGH_RATIOS = (25, 50)
_IEEE_HIGH_CURRENT = (
    ("below 25", (1.0, 0.5, 0.38, 0.15, 0.1), 1.5),
    ("25 to 50", (2.0, 1.0, 0.75, 0.3, 0.15), 2.5),
    ("above 50", (3.0, 1.5, 1.15, 0.45, 0.22), 3.75),
)
_SHARED = {2: 2.0, 3: 5.0, 4: 1.0, 5: 6.0, 7: 5.0, 9: 1.5, 11: 3.5, 13: 3.0, 17: 2.0}


class Limits(NamedTuple):
    """Limits in % of `reference` (A), or of the fundamental. `total` counts up to `highest`.

    `notes` are warnings, such as those from reading a user's table. `weighted` limits the PWHD.
    With `in_amperes`, the standard states its limits in A, and they are shown so.
    """

    title: str
    orders: Mapping[int, float]
    total: float | None
    highest: int
    reference: float | None = None
    notes: tuple[str, ...] = ()
    weighted: float | None = None
    in_amperes: bool = False


def name_and_edition(standard: str) -> tuple[str, str]:
    """As a reader knows it. A user's own table is known by its file. An edition may be unknown."""
    file = os.path.basename(standard) if os.path.isabs(standard) else standard
    return _EDITIONS.get(standard) or (f"the limits in {file}", "")


def voltage_limits(standard: str, level: float) -> Limits:
    """At a voltage `level` (V rms, line to line)."""
    if standard == "ieee519":
        _, name, each, total = next(row for row in _IEEE_VOLTAGE if level <= row[0] * AT_THE_LIMIT)
        return Limits(
            f"IEEE 519-2022, voltage, {name}", dict.fromkeys(range(2, 51), each), total, 50
        )
    if standard == "en50160":
        rest = {n: 1.5 if n % 2 and n % 3 else 0.5 for n in range(2, 26)}
        is_low = level <= LOW_VOLTAGE * AT_THE_LIMIT
        name = "low voltage (up to 1 kV)" if is_low else "medium voltage (up to 35 kV)"
        limits = Limits(f"EN 50160:2010, {name}", rest | _SHARED, 8.0, 40)
        if level <= _MEDIUM_VOLTAGE * AT_THE_LIMIT:
            return limits
    else:
        assert standard == "gost32144", "each of FOR_VOLTAGES needs its own table"
        rest = {n: 1.5 if n % 2 and n % 3 else 0.2 for n in range(2, 41)}
        rest |= {6: 0.5, 8: 0.5, 10: 0.5, 15: 0.3}
        limits = Limits("GOST 32144-2013, 0.38 kV (low voltage)", rest | _SHARED, 8.0, 40)
    if level > LOW_VOLTAGE * AT_THE_LIMIT:
        raise InputError(
            f"there is no table for the voltage level of {level / 1e3:.4g} kV, line to line, but "
            f"for {limits.title} alone; give your own with --limits"
        )
    return limits


def current_limits(level: float | None, isc: float, il: float) -> Limits:
    """IEEE 519's, for the short-circuit current and the maximum demand current (A rms)."""
    low, medium, high = _IEEE_CURRENT_LEVELS
    if level is not None and level < low / AT_THE_LIMIT:
        raise InputError(
            f"there is no table of currents for the voltage level of {level / 1e3:.4g} kV, but for "
            "IEEE 519 from 120 V up; give your own with --limits"
        )
    ratio = isc / il * AT_THE_LIMIT
    name, columns, total = _IEEE_CURRENT[bisect.bisect(_IEEE_RATIOS, ratio)]
    levels, share = "120 V to 69 kV", 1.0
    if level and level > high * AT_THE_LIMIT:
        name, columns, total = _IEEE_HIGH_CURRENT[bisect.bisect(_IEEE_HIGH_RATIOS, ratio)]
        levels = "above 161 kV"
    elif level and level > medium * AT_THE_LIMIT:
        levels, share = "above 69 kV, up to 161 kV", 0.5
    orders = {
        n: share * columns[bisect.bisect(_IEEE_ORDERS, n)] / (2 if n in (2, 4, 6) else 1)
        for n in range(2, 51)
    }
    title = f"IEEE 519-2022, current, {levels}, Isc/IL = {isc / il:.4g} ({name})"
    return Limits(title, orders, share * total, 50, il)
