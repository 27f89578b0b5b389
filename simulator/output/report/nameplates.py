"""Equipment in the words and the units of its nameplate."""

import math
from collections.abc import Iterator, Mapping

from simulator.circuit.circuit import Instance
from simulator.notation.numbers import FOOT, KCMIL, number
from simulator.output.tables.table import quantity, setting
from simulator.studies.report.plant import SUBCIRCUIT, kind_of

# What each is called, and its entries. The first of these are shown on a diagram.
_KINDS = {
    "GRID": ("supply", "vll ssc; f xr r l unbalance sag"),
    "GENERATOR": ("generator", "s; vll xd xr emf"),
    "XFMR": ("transformer", "s group uk; v1 uk12 uk13 uk23 pk pk12 pk13 pk23 shift i0 knee"),
    "XFMR1": ("single-phase transformer", "s; v1 uk pk i0 knee"),
    "CABLE": ("cable", "count length area; metal r/km l/km c/km"),
    "REACTOR": ("reactor", "uk; vll s i xr"),
    "BREAKER": ("breaker", "; open close"),
    "BREAKER1": ("breaker", "; open close"),
    "FAULT": ("fault", "; begins lasts r l"),
    "BRIDGE": ("bridge", "alpha; half"),
    "BRIDGE1": ("single-phase bridge", "alpha; half"),
    "DRIVE": ("drive", "count p pulses; vll load eff reactor choke phase-shifter hold"),
    "MOTOR": ("motor", "p; vll load pf eff start"),
    "LOAD": ("load", "p; vll pf form"),
    "BANK": ("capacitor bank", "q detune; vll vcap"),
    "FILTER": ("tuned filter", "q order; vll vcap quality"),
    "HIGHPASS": ("high-pass filter", "q order; vll vcap quality"),
    "DCMOTOR": ("DC motor", "v i rpm; ra la"),
    "BATTERY": ("battery", "v ah; r"),
    "ELECTROLYSER": ("electrolyser", "v i; onset"),
}
_OTHERS = {SUBCIRCUIT: "subcircuit", "R": "resistor", "L": "inductor", "C": "capacitor"}
_OTHERS |= {"V": "voltage source"}
# The parameter, its unit, and its wording.
_ENTRIES = {
    "ah": ("ah", "", "{} Ah"),
    "alpha": ("alpha", "°", "α {}"),
    "area": ("area", "mm²", "{}"),
    "begins": ("start", "s", "begins at {}"),
    "c/km": ("c", "F", "{}/km"),
    "choke": ("choke", "%", "DC choke {}"),
    "close": ("close", "s", "closes at {}"),
    "detune": ("detune", "%", "detuned {}"),
    "eff": ("eff", "%", "efficiency {}"),
    "emf": ("emf", "%", "EMF {}"),
    "hold": ("hold", "s", "stored energy {}"),
    "i0": ("i0", "%", "no-load current {}"),
    "knee": ("knee", "%", "knee {}"),
    "l/km": ("l", "H", "{}/km"),
    "la": ("la", "H", "La {}"),
    "lasts": ("length", "s", "lasts {}"),
    "length": ("length", "m", "{}"),
    "load": ("load", "%", "load {}"),
    "onset": ("onset", "%", "onset {}"),
    "open": ("open", "s", "opens at {}"),
    "order": ("order", "", "order {}"),
    "pf": ("pf", "", "cos φ {}"),
    "phase-shifter": ("uk", "%", "transformer uk {}"),
    "vcap": ("vcap", "V", "capacitors for {}"),
    "pulses": ("pulses", "", "{}-pulse"),
    "quality": ("quality", "", "quality {}"),
    "r/km": ("r", "Ω", "{}/km"),
    "ra": ("ra", "Ω", "Ra {}"),
    "reactor": ("reactor", "%", "line reactor {}"),
    "rpm": ("rpm", "", "{} rpm"),
    "sag": ("sag", "%", "sag to {}"),
    "shift": ("shift", "°", "shift {}"),
    "ssc": ("ssc", "VA", "Ssc {}"),
    "start": ("start", "", "starting current {} × rated"),
    "unbalance": ("unbalance", "%", "unbalance {}"),
    "xd": ("xd", "%", "x″d {}"),
    "xr": ("xr", "", "X/R {}"),
    **{f"uk{pair}": (f"uk{pair}", "%", f"uk{pair} {{}}") for pair in ("", 12, 13, 23)},
    **{f"pk{pair}": (f"pk{pair}", "W", f"Pk{pair} {{}}") for pair in ("", 12, 13, 23)},
    **{key: (key, unit, "{}") for key, unit in (("vll", "V"), ("v", "V"), ("i", "A"), ("f", "Hz"))},
    **{key: (key, unit, "{}") for key, unit in (("p", "W"), ("q", "var"), ("s", "VA"))},
    **{key: (key, unit, "{}") for key, unit in (("r", "Ω"), ("l", "H"))},
}
ASSUMED = "*"
_CUSTOMARY = {"W": ("hp", number("1hp")), "m": ("ft", FOOT), "mm²": ("kcmil", KCMIL)}
_ALUMINIUM = 36.0  # the resistivity for which the word stands in cable.lib

Plate = Mapping[str, float | str]


def is_equipment(instance: Instance) -> bool:
    """Controls are not."""
    return kind_of(instance) in (*_KINDS, SUBCIRCUIT)


def kind_name(kind: str, instance: Instance | None = None) -> str:
    if instance and kind.startswith("BRIDGE"):
        valves = "thyristor" if "alpha" in instance.parameters else "diode"
        return _KINDS[kind][0].replace("bridge", f"{valves} bridge")
    return _KINDS[kind][0] if kind in _KINDS else _OTHERS.get(kind, kind)


def nameplate(instance: Instance, *, brief: bool = False) -> list[str]:
    """Its entries, such as "uk 6 %". What is zero or not given is left out.

    One that is the library's default ends in `ASSUMED`, unless they are `brief`.
    """
    plate = instance.parameters
    kind = kind_of(instance)
    if kind not in _KINDS:
        return [] if brief else [f"{key} = {_value(plate[key], '')}" for key in plate]
    main, _, rest = _KINDS[kind][1].partition(";")
    keys = main.split() if brief else [*main.split(), *rest.split()]
    assumed = () if brief else [key for key in instance.assumed if key != "load"]
    entries = [
        entry + ASSUMED * (_ENTRIES.get(key, (key,))[0] in assumed)
        for key in keys
        if (entry := _entry(key, plate))
    ]
    if entries and (count := plate.get("count", 1)) != 1:
        entries[0] = f"{count:g} × {entries[0]}"
    return entries if brief else [*entries, *_background(plate)]


def _entry(key: str, plate: Plate) -> str:
    if key == "v1":
        return " / ".join(_value(plate[side], "V") for side in ("v1", "v2", "v3") if side in plate)
    if key == "group":
        return str(plate[key])
    if key == "half":
        return "half-controlled" if plate.get(key) else ""
    if key == "metal":
        return "" if not plate["area"] else "aluminium" if plate[key] == _ALUMINIUM else "copper"
    if key == "form":
        return "R and L in parallel" if plate[key] else "R and L in series"
    if key == "phase-shifter" and plate["pulses"] == 6:
        return ""
    if key == "vcap" and plate[key] == plate["vll"]:
        return ""
    if key == "count" or (key in ("r", "l") and "ssc" in plate):
        return ""
    name, unit, wording = _ENTRIES[key]
    is_shown = plate.get(name) or (name in plate and name in ("alpha", "sag"))
    return wording.format(_value(plate[name], unit)) if is_shown else ""


def _background(plate: Plate) -> Iterator[str]:
    for key, value in plate.items():
        if key[0] == "h" and key[1:].isdecimal() and value:
            yield f"background harmonic {key[1:]} of {_value(value, '%')}"


def _value(value: float | str, unit: str) -> str:
    if isinstance(value, str):
        return value
    if unit in _CUSTOMARY and not value.is_integer():
        name, size = _CUSTOMARY[unit]
        # A round number in that unit was typed in it.
        if math.isclose(count := value / size, float(f"{count:.4g}"), rel_tol=1e-9):
            return f"{count:g} {name}"
    if unit in ("m", "mm²"):  # where a prefix would read as the unit
        return f"{value:.5g} {unit}"
    rounded = float(f"{value:.5g}")
    return quantity(value, unit, trim=True) if unit.isalpha() else setting(rounded, unit)
