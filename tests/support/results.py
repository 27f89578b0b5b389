"""One of each kind of result, from circuits whose numbers are known."""

from functools import cache
from pathlib import Path
from tempfile import TemporaryDirectory

import numpy as np

import graetz

HALF_WAVE = """<i>Half</i> wave at $5 or $6
.param load=10 peak=100
V1 a 0 SIN(0 {peak} 50)
D1 a p
R1 p 0 {load}
.tran 1m 40m
.meas tran mean_v avg v(p) from=20m to=40m
.meas tran half_up when v(a)=50 rise=1
"""
BRIDGE = """Six-pulse bridge
.param idc=100
Xg a b c 0 GRID vll=400 f=50
Xb a b c p n BRIDGE
Idc p n {idc}
.compare v(p,n) bridge.dc_voltage vll=400 idc={idc}
"""
TANK = """Tank
.param c=100u
R1 a 0 1k
L1 a 0 1m
C1 a 0 {c}
"""


@cache
def record():
    """Of the half-wave rectifier with 25 Ω."""
    times = np.arange(400) * 1e-4
    volts = 100 * np.sin(2 * np.pi * 50 * times)
    with TemporaryDirectory() as folder:
        path = Path(folder, "scope.csv")
        table = np.column_stack([times, volts, np.maximum(volts, 0) / 25])
        np.savetxt(path, table, delimiter=",", header="Time (s),U (V),I (A)", comments="")
        return graetz.read_record(path)


_MAKERS = {
    "run": lambda: graetz.transient(HALF_WAVE),
    "waveform": lambda: result("run")["v(p)"],
    "spectrum": lambda: result("waveform").spectrum(),
    "measures": lambda: result("run").measures,
    "summary": lambda: graetz.measure(BRIDGE, ["v(p,n)", "i(Xb.a)"], steady=True),
    "signals": lambda: result("summary").signals,
    "powers": lambda: graetz.port_powers(result("summary").run),
    "bridges": lambda: graetz.bridge_angles(result("summary").run),
    "valves": lambda: graetz.valve_stresses(result("summary").run),
    "comparisons": lambda: graetz.compare(BRIDGE, steady=True),
    "sweep": lambda: graetz.sweep(HALF_WAVE, {"load": [10, 0, 50]}, probes="i(R1)"),
    "scan": lambda: graetz.scan(TANK, "a 0", [50, 5000]),
    "scans": lambda: graetz.scan(TANK, "a 0", [50, 5000], vary={"c": ["10u", "100u"]}),
    "solution": lambda: graetz.solve(
        graetz.parse(HALF_WAVE), {"load": "1:1k"}, {"max(i(R1))": 4}, steady=True
    ),
    "fit": lambda: graetz.fit(
        graetz.parse(HALF_WAVE),
        record(),
        {"load": (1, "100")},
        {"i(R1)": "I"},
        steady=True,
        shift=0,
    ),
    "record": record,
    "channel": lambda: record()["U"],
    "analysis": lambda: graetz.analyze(record()),
    "examples": graetz.examples,
}
KINDS = list(_MAKERS)


@cache
def result(kind):
    return _MAKERS[kind]()
