"""Powers, bridges' angles and valves' stresses, each by their names."""

from typing import TYPE_CHECKING

from simulator.measures.bridges import Bridges
from simulator.measures.power import Loads, Powers
from simulator.measures.stresses import Stresses
from simulator.measures.valves import Valves
from simulator.output.frames import attributes, frame_of
from simulator.output.tables.stresses import stress_tables
from simulator.output.tables.table import Table

if TYPE_CHECKING:
    from pandas import DataFrame


_POWER = {
    "phases": "",
    "voltage": "V",
    "current": "A",
    "active": "W",
    "reactive": "var",
    **dict.fromkeys(("unbalance", "distortion", "apparent"), "VA"),
    **dict.fromkeys(("displacement_factor", "distortion_factor", "power_factor"), ""),
}
_BRIDGE = {
    **dict.fromkeys(("alpha_deg", "overlap_deg", "conduction_deg", "extinction_margin_deg"), "°"),
    **dict.fromkeys(("continuous", "inverting"), ""),
    "failure_time": "s",
}
_VALVE = {
    **dict.fromkeys(("mean_current", "rms_current", "peak_current"), "A"),
    **dict.fromkeys(("peak_reverse_voltage", "peak_forward_voltage"), "V"),
    "i2t": "A²s",
    "conduction_loss": "W",
}


def parts(items: Powers | Bridges | Valves) -> list[Table | str]:
    stresses = Stresses(
        items if isinstance(items, Powers) and not isinstance(items, Loads) else {},
        items if isinstance(items, Bridges) else {},
        items if isinstance(items, Valves) else {},
        items if isinstance(items, Loads) else {},
    )
    failures = (f"Warning: {b.warning}" for b in stresses.bridges.values() if b.warning)
    return [*stress_tables(stresses), *failures] if items else ["There are none."]


def frame(items: Powers | Bridges | Valves) -> "DataFrame":
    units = (
        _POWER if isinstance(items, Powers) else _BRIDGE if isinstance(items, Bridges) else _VALVE
    )
    return frame_of({"name": list(items), **attributes(list(items.values()), units)}, units, "name")
