"""Tables of powers, bridge angles and valve stresses. Parts that fare alike share a row."""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import replace

from simulator.errors import listed
from simulator.measures.bridges import BridgeAngles
from simulator.measures.power import Power
from simulator.measures.stresses import Stresses
from simulator.measures.valves import ValveStress
from simulator.output.tables.table import MISSING, Table, decimal, quantity, worded
from simulator.output.terminal import COLUMNS

MOST_ROWS, FEW_ROWS = 16, 4
_NAME_COLUMNS = 30
_POWER = ("active", "reactive", "distortion", "apparent", "cos φ", "I1/I", "power factor")
_BRIDGE = ("bridge", "α", "overlap", "conduction", "bridge current", "extinction margin")
_VALVE = ("valve", "mean", "rms", "peak", "peak reverse", "peak forward", "I²t", "loss")
# The columns that a terminal shows together.
_MAIN_POWER = ("active", "reactive", "apparent", "cos φ", "power factor")
_DISTORTION = ("distortion", "I1/I")
_CURRENTS = ("mean", "rms", "peak", "I²t")
_VOLTAGES = ("peak reverse", "peak forward", "loss")


def stress_tables(stresses: Stresses, most_rows: int | None = None) -> list[Table]:
    """For a page: the tables that have rows, each cut to `most_rows`."""
    tables = [
        _power_table(stresses.power, "supply", "Power delivered"),
        _power_table(stresses.loads, "load", "Power taken"),
        _merged(_bridge_table(stresses)),
        _merged(_valve_table(stresses)),
    ]
    return [_cut(table, most_rows, "--json and graetz report") for table in tables if table.rows]


def screen_tables(stresses: Stresses, *, full: bool) -> list[Table]:
    """For 80 columns: the supplies' powers and the bridges' angles, and in `full` all the rest."""
    supplies = _power_table(stresses.power, "supply", "Power delivered")
    bridges = _bridge_table(stresses)
    known = [x for k, x in enumerate(_BRIDGE) if k and any(r[k] != MISSING for r in bridges.rows)]
    powers = [_part(supplies, _MAIN_POWER)]
    alike = [replace(_part(bridges, known), title="")]
    if full:
        loads = _power_table(stresses.loads, "load", "Power taken")
        both = Table(("supply or load", *_POWER), [*supplies.rows, *loads.rows], "Distortion")
        powers += [_part(loads, _MAIN_POWER), _part(both, _DISTORTION)]
        valves = _valve_table(stresses)
        alike += [
            replace(_part(valves, _CURRENTS), title="Valves: currents"),
            replace(_part(valves, _VOLTAGES), title="Valves: voltages and losses"),
        ]
    tables = [*powers, *(_merged(table, _room_for_names(table)) for table in alike)]
    most, where = (
        (MOST_ROWS, "--json and graetz report") if full else (FEW_ROWS, "--full and --json")
    )
    return [_cut(table, most, where) for table in tables if table.rows]


def _bridge_table(stresses: Stresses) -> Table:
    return Table(_BRIDGE, [[name, *_bridge(b)] for name, b in stresses.bridges.items()], "Bridges")


def _valve_table(stresses: Stresses) -> Table:
    """The hardest-worked valves come first."""
    amperes = max((valve.peak_current for valve in stresses.valves.values()), default=0.0)
    valves = sorted(stresses.valves.items(), key=lambda item: -_rough(item[1].rms_current))
    return Table(_VALVE, [[name, *_valve(valve, amperes)] for name, valve in valves], "Valves")


def _part(table: Table, headings: Sequence[str]) -> Table:
    """The names, and the columns under these headings."""
    kept = [0, *map(table.columns.index, headings)]
    rows = [[row[k] for k in kept] for row in table.rows]
    return replace(table, columns=[table.columns[k] for k in kept], rows=rows)


def _room_for_names(table: Table) -> int:
    _, *columns = zip(table.columns, *table.rows, strict=True)
    others = sum(2 + max(len(str(cell)) for cell in column) for column in columns)
    return min(_NAME_COLUMNS, COLUMNS - others)


def _power_table(ports: Mapping[str, Power], kind: str, title: str) -> Table:
    rows = [[name, *_power(power)] for name, power in ports.items()]
    notes = [
        f"The apparent power of {name} includes {quantity(power.unbalance, 'VA')} of unbalance."
        for name, power in ports.items()
        if power.unbalance and power.unbalance > 1e-3 * power.apparent
    ]
    if short := [name for name, power in ports.items() if power.f0 and power.reactive is None]:
        notes.append(
            f"The window is shorter than a period of {listed(short)}: these are means over the "
            "window, and there is no fundamental."
        )
    return Table((kind, *_POWER), rows, title, notes)


def _power(p: Power) -> list[str]:
    powers = (p.active, "W"), (p.reactive, "var"), (p.distortion, "VA"), (p.apparent, "VA")
    factors = p.displacement_factor, p.distortion_factor, p.power_factor
    return [
        *(quantity(value, unit, scale=1e3 * p.apparent) for value, unit in powers),
        *(decimal(factor, 4) for factor in factors),
    ]


def _bridge(b: BridgeAngles) -> list[str]:
    current = "continuous" if b.continuous else "discontinuous"
    margin = _degrees(b.extinction_margin_deg) if b.failure_time is None else "commutation fails"
    return [*map(_degrees, (b.alpha_deg, b.overlap_deg, b.conduction_deg)), current, margin]


def _valve(v: ValveStress, amperes: float) -> list[str]:
    currents = v.mean_current, v.rms_current, v.peak_current
    voltages = v.peak_reverse_voltage, v.peak_forward_voltage
    volts = max(map(abs, voltages))
    i2t = v.i2t if v.rms_current > 1e-9 * amperes else 0.0
    return [
        *(quantity(current, "A", 4, scale=amperes) for current in currents),
        *(quantity(voltage, "V", 4, scale=volts) for voltage in voltages),
        worded(f"{i2t:.4g} A²s", i2t, "A²s"),  # A prefix would be squared.
        quantity(v.conduction_loss, "W", 4, scale=volts * amperes),
    ]


def _degrees(angle: float | None) -> str:
    return decimal(angle, 2, "°")


def _rough(value: float) -> float:
    return float(f"{value:.4g}")


def _merged(table: Table, room: int = _NAME_COLUMNS) -> Table:
    """With one row for the parts that fare alike, as far as their names fit in `room` letters."""
    alike = defaultdict(list)
    for name, *cells in table.rows:
        alike[tuple(cells)].append(str(name))
    rows = [[line, *row] for row, names in alike.items() for line in _name_lines(names, room)]
    return replace(table, rows=rows)


def _name_lines(names: Sequence[str], room: int) -> list[str]:
    """Names side by side, on as many lines as they need."""
    lines = [names[0]]
    for name in names[1:]:
        if len(lines[-1]) + len(name) < room:
            lines[-1] += f" {name}"
        else:
            lines.append(name)
    return lines


def _cut(table: Table, most: int | None, where: str) -> Table:
    if most is None or len(table.rows) <= most + 1:
        return table
    note = f"{len(table.rows) - most} more rows: see {where}."
    return replace(table, rows=table.rows[:most], notes=[*table.notes, note])
