"""A circuit to sweep, and points that misbehave in whichever process runs them."""

import json
import math
import os
import time
from pathlib import Path

from simulator.studies.sweep.survey import Survey

HALF_WAVE = """Half wave
.param peak=100 r=10 l=0
V1 a 0 SIN(0 {peak} 50)
D1 a b
L1 b c {l}
R1 c 0 {r}
.tran 0 20m
"""
PROBE = "--probe", "i(R1)"


def means(runs):
    return [run["signals"]["i(R1)"]["mean"] for run in runs]


def exact_means(resistances, peak=100):
    return [peak / math.pi / r for r in resistances]


def written(path="rows.json"):
    return json.loads(Path(path).read_text())


def rows_kept(path="rows.json.partial"):
    return Path(path).read_bytes().count(b"\n") - 1 if os.path.exists(path) else 0


def wait_until(condition):
    deadline = time.monotonic() + 120
    while not condition():
        assert time.monotonic() < deadline
        time.sleep(0.01)


class Hazardous(Survey):
    """At a value of r, it does what a file in its folder is named for, such as `die-13`."""

    def __init__(self, *args):
        super().__init__(*args)
        object.__setattr__(self, "folder", os.getcwd())

    def __call__(self, circuit):
        def flag(name):
            return Path(self.folder, f"{name}-{circuit.params['r']:g}")

        wait_until(lambda: not flag("stall").exists())
        if flag("die-once").exists():
            flag("die-once").unlink()
            os._exit(1)
        if flag("die").exists():
            os._exit(1)
        if flag("interrupt").exists():
            raise KeyboardInterrupt
        if flag("raise").exists():
            raise ZeroDivisionError("by a bug")
        row = super().__call__(circuit)
        return row | {"measures": {"x": math.nan}} if flag("nan").exists() else row


def plant(monkeypatch, *hazards):
    """Have `graetz sweep` meet these hazards, in the working folder."""
    monkeypatch.setattr("simulator.studies.sweep.survey.Survey", Hazardous)
    for name in hazards:
        Path(name).touch()
