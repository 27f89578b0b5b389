import math
import os
import re
import signal
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest
from pytest import approx
from support.circuits import ROOT

import simulator
from simulator.cli.commands import run
from simulator.engine.native import loader

HALF_WAVE = """Half wave
.param load=10
V1 in 0 SIN(0 100 50)
D1 in out
R1 out 0 {load}
.tran 1m 0.1
"""
SIX_PULSE = """Six pulses
.param alpha=30
Xg a b c 0 GRID vll=400 f=50 l=1m
Xb a b c p n BRIDGE alpha={alpha}
Id p n PWL(0 0 10m 0 40m 20)
Rs p n 1g
.tran 1m 0.1 uic
"""
ENVIRONMENT = os.environ | {"PYTHONPATH": str(Path(simulator.__file__).parents[1])}
COMMAND = [sys.executable, "-m", "simulator"]


def test_json_holds_the_half_wave_series(graetz):
    outcome = graetz("run", HALF_WAVE, "--json", "--probe", "V( OUT )", "--orders", "2")
    result = outcome.json
    assert (outcome.status, outcome.err, result["warnings"]) == (0, "", [])
    assert (result["title"], result["analysis"], result["f0"]) == ("Half wave", "transient", 50)
    assert result["window"] == approx([0.08, 0.1])
    assert result["stats"].keys() >= {"events", "modes", "solve_seconds"}
    [(probe, found)] = result["signals"].items()
    assert probe == "V( OUT )"
    levels = [found[key] for key in ("mean", "rms", "min", "max", "ripple", "thd")]
    assert levels == approx([100 / math.pi, 50, 0, 100, 100, 4 / (3 * math.pi)], abs=1e-9)
    assert found["harmonics"] == [
        approx({"order": 1, "rms": 50 / 2**0.5, "phase_deg": 0}, abs=1e-9),
        approx({"order": 2, "rms": 200 / (3 * math.pi) / 2**0.5, "phase_deg": -90}, abs=1e-9),
    ]


def test_the_tables_carry_units(graetz):
    text = re.sub(" +", " ", graetz("run", HALF_WAVE, "--full").out)
    assert text.startswith("Half wave\nTransient; window 80 ms to 100 ms; fundamental 50 Hz\n")
    assert "\nv(out) 31.831 V 50.000 V 0 V 100.00 V 100.00 V 43.52 %\n" in text
    assert "\n 2 100 Hz 15.005 V 42.44 % -90.0°\n" in text
    assert "\nV1 250.00 W 0 var 353.55 VA 1.0000 0.7071\n" in text
    assert "\nV1 250.00 VA 0.7071\n" in text
    assert "\nD1 3.183 A 5.000 A 10.00 A 0.5 A²s\n" in text
    assert "\nD1 100.0 V 0 V 0 W\n" in text


def test_the_default_output_is_short_and_leads_with_what_was_asked(graetz):
    netlist = SIX_PULSE + ".meas tran top MAX i(Id)"
    text = graetz("run", netlist, "--probe", "v(p,n)").out
    words = ["v(p,n)", "top", "power factor", "overlap", "30.00°", "--full"]
    assert sorted(words, key=text.index) == words
    assert len(text.splitlines()) <= 24 and "Xb.1" not in text
    assert "h2 42.44, h4 8.49, h6 3.64, h8 2.02" in graetz("run", HALF_WAVE).out  # 4/(π·(n²−1))


@pytest.mark.parametrize("name", ["factory", "sag_ride_through", "thyristor_inverter"])
def test_all_tables_fit_80_columns(graetz, monkeypatch, name):
    monkeypatch.setenv("COLUMNS", "200")
    outcome = graetz("run", ROOT / "netlists" / f"{name}.cir", "--full")
    assert max(map(len, outcome.out.splitlines())) <= 80


def test_an_overlay_adds_the_probes_that_it_names(graetz):
    words = "--json", "--plot", "a.svg", "--degrees", "--overlay", "v(in)", "I(v1)"
    assert list(graetz("run", HALF_WAVE, *words).json["signals"]) == [
        *("i(V1)", "v(out)", "i(R1)", "v(in)")
    ]


def test_degrees_need_a_fundamental(graetz):
    netlist = "Divider\nV1 a 0 10\nR1 a 0 1\n.tran 1m 1\n"
    status, _, err = graetz("run", netlist, "--plot", "a.svg", "--out", "a.csv", "--degrees")
    assert (status, "--f0" in err, os.listdir()) == (2, True, ["test.cir"])


def test_a_bridge_has_its_power_angles_and_valves(graetz):
    result = graetz("run", SIX_PULSE, "--json").json
    peak, reactance, alpha = 400 * 2**0.5, 0.1 * math.pi, math.radians(30)
    overlap = math.degrees(math.acos(math.cos(alpha) - 2 * reactance * 20 / peak) - alpha)
    volts = 3 / math.pi * (peak * math.cos(alpha) - reactance * 20)
    assert result["bridges"]["Xb"]["overlap_deg"] == approx(overlap, rel=1e-6)
    assert result["power"]["Xg"]["active"] == approx(volts * 20, rel=1e-6)
    assert result["valves"]["Xb.4"]["mean_current"] == approx(20 / 3, rel=1e-6)
    assert re.search(r"Xb\.1 .*Xb\.6 +6\.667 A", graetz("run", SIX_PULSE, "--full").out)


def test_a_commutation_failure_warns(graetz):
    outcome = graetz("run", SIX_PULSE, "--json", "--set", "alpha=175")
    assert any("commutation failure" in warning for warning in outcome.json["warnings"])
    assert "warning: Xb: commutation failure" in outcome.err


@pytest.mark.parametrize(
    "words",
    [
        ["run", "--set", "alpha=175"],
        ["sweep", "--vary", "alpha=30,175"],
        ["check", "--set", "alpha=175", "--standard", "en50160", "--voltage", "v(a)"],
    ],
    ids=lambda words: words[0],
)
def test_every_command_warns_once_of_a_commutation_failure(graetz, words):
    assert graetz(words[0], SIX_PULSE, *words[1:]).err.count("commutation failure") == 1


def test_set_steady_and_window_change_the_result(graetz):
    words = ["--set", "load=1", "--set", "LOAD=2k", "--probe", "i(R1)", "--json"]
    result = graetz("run", HALF_WAVE, *words, "--steady").json
    assert (result["analysis"], result["window"]) == ("steady", [0, approx(0.02)])
    assert result["signals"]["i(R1)"]["rms"] == approx(0.025)
    assert result["orbit"]["stable"] is True
    result = graetz("run", HALF_WAVE, *words, "--window", "20m", "30m").json
    assert result["signals"]["i(R1)"]["mean"] == approx(0.1 / math.pi)
    assert result["signals"]["i(R1)"]["harmonics"] == []


def test_a_circuit_with_no_fundamental_has_no_thd(graetz):
    netlist = "Divider\nV1 a 0 10\nR1 a b 1\nR2 b 0 1\n.tran 1m 1\n"
    result = graetz("run", netlist, "--json", "--plot", "a.svg").json
    found = result["signals"]["v(b)"]
    assert (result["f0"], found["thd"], found["harmonics"]) == (None, None, [])
    assert found["mean"] == approx(5)


def test_nothing_is_written_unasked(graetz):
    assert graetz("run", HALF_WAVE).status == 0
    assert os.listdir() == ["test.cir"]


@pytest.mark.parametrize(
    ("card", "words", "times"),
    [
        (".tran 1m 0.1", [], (0, 0.1, 101)),
        (".tran 1m 0.1 50m", [], (0.05, 0.1, 51)),
        (".tran 0 0.1", [], (0, 0.1, 5001)),
        (".tran 1m 0.1", ["--window", "10m", "30m", "--step", "2m"], (0.01, 0.03, 11)),
        (".tran 1m 0.1 50m", ["--steady"], (0, 0.02, 21)),
    ],
)
def test_what_an_export_covers(graetz, card, words, times):
    netlist = HALF_WAVE.replace(".tran 1m 0.1", card)
    assert graetz("run", netlist, "--probe", "v(in)", "--out", "a.csv", *words).status == 0
    time, volts = np.loadtxt("a.csv", delimiter=",", skiprows=1).T
    assert time == approx(np.linspace(*times))
    assert volts == approx(100 * np.sin(100 * np.pi * time), abs=1e-9)


@pytest.mark.parametrize(
    ("name", "start"), [("a.png", b"\x89PNG"), ("a.SVG", b"<?xml"), ("a.pdf", b"%PDF")]
)
def test_the_suffix_picks_the_figure_format(graetz, name, start):
    assert graetz("run", HALF_WAVE, "--probe", "v(out)", "--plot", name).status == 0
    assert Path(name).read_bytes().startswith(start)


@pytest.mark.parametrize(
    ("words", "cause"),
    [
        (["--probe", "i(R11)", "--probe", "v(otu)"], r"(?s)R11.*R1\b.*otu.*out"),
        (["--window", "2", "3"], "ends after the run"),
        (["--window", "30m", "20m"], "T0 < T1"),
        (["--window", "0,1", "0,2"], "comma"),
        (["--f0", "0"], "above 0 Hz"),
        (["--f0", "nan"], "--f0"),
        (["--orders", "2.5"], "whole number"),
        (["--orders", "1meg"], "limit"),
        (["--set", "lod=1"], "lod.*load"),
        (["--set", "load"], "NAME=VALUE"),
        (["--stedy"], "did you mean --steady"),
        (["--out", "a.xls"], r"\.csv"),
        (["--out", "test.cir"], "is an input"),
        (["--out", "a.csv", "--step", "1p"], "limit.*--step"),
        (["--out", "a.csv", "--step", "0"], "above 0 s"),
        (["--step", "1m"], "--out"),
        (["--degrees"], "add --plot"),
        (["--overlay"], "add --plot"),
        (["--plot", "a.png", "--overlay", "v(otu)"], "otu.*out"),
        (["--plot", "a.png", "--overlay", "v(in)", "--overlay"], "after each"),
        (["--out", "a.csv", "--plot", "no/a.png"], "does not exist"),
    ],
)
def test_a_wrong_call_is_refused_before_any_work(graetz, monkeypatch, words, cause):
    monkeypatch.setattr("simulator.measures.measurement.transient", None)
    status, out, err = graetz("run", HALF_WAVE, "--json", *words)
    assert (status, out, os.listdir()) == (2, "", ["test.cir"])
    assert re.search(cause, err)


def test_an_included_file_is_not_written_over(graetz):
    Path("parts.dat").write_text("R2 out 0 1k\n")
    status, _, err = graetz("run", HALF_WAVE + ".include parts.dat\n", "--out", "parts.cfg")
    assert (status, Path("parts.dat").read_text()) == (2, "R2 out 0 1k\n")
    assert "parts.dat: this is an input" in err


@pytest.mark.parametrize(
    ("netlist", "status", "cause"),
    [
        ("absent.cir", 2, "absent.cir: "),
        (HALF_WAVE + "C1 out 0\n", 2, "test.cir:7: .*C1"),
        (HALF_WAVE.replace(".tran 1m 0.1", ""), 2, r"\.tran.*--steady"),
        (HALF_WAVE + "D9 in 0\n", 3, "D9"),
    ],
)
def test_a_bad_netlist_writes_nothing(graetz, netlist, status, cause):
    outcome = graetz("run", netlist, "--json", "--out", "a.csv")
    assert (outcome.status, outcome.out) == (status, "")
    assert re.search(cause, outcome.err)
    assert not os.path.exists("a.csv")


def test_a_first_compile_is_announced_on_stderr(graetz, monkeypatch):
    def compiling(*args, **options):
        loader.on_compile()
        return measure(*args, **options)

    measure = run.measure
    monkeypatch.setattr(run, "measure", compiling)
    outcome = graetz("run", HALF_WAVE, "--json")
    assert outcome.json["title"] == "Half wave"
    assert "compiling" in outcome.err
    assert loader.on_compile is None


def test_a_warm_run_imports_nothing_heavy(graetz):
    assert graetz("run", HALF_WAVE).status == 0
    words = [sys.executable, "-X", "importtime", *COMMAND[1:], "run", "test.cir", "--json"]
    done = subprocess.run(words, capture_output=True, text=True, env=ENVIRONMENT, check=True)
    imported = {line.rpartition("|")[2].strip() for line in done.stderr.splitlines()}
    assert "numpy" in imported
    assert not imported & {"scipy", "matplotlib", "numba", "distributed"}


def test_an_ascii_terminal_gets_ascii(graetz):
    Path("a.cir").write_text(HALF_WAVE.replace("Half wave", "Мост 5 µs"), encoding="utf-8")
    environment = ENVIRONMENT | {"PYTHONIOENCODING": "ascii"}
    out = subprocess.check_output([*COMMAND, "run", "a.cir"], env=environment).decode("ascii")
    assert out.splitlines()[0] == "???? 5 us"


@pytest.mark.skipif(os.name != "posix", reason="needs a pseudo-terminal")
def test_a_long_run_shows_progress_and_ctrl_c_stops_it(graetz):
    assert graetz("run", HALF_WAVE).status == 0
    Path("test.cir").write_text(HALF_WAVE.replace("1m 0.1", "1 500k"))
    screen, terminal = os.openpty()
    words = [*COMMAND, "run", "test.cir", "--out", "a.csv"]
    with subprocess.Popen(words, stderr=terminal, env=ENVIRONMENT | {"TERM": "xterm"}) as process:
        os.close(terminal)
        shown = b""
        try:
            while b"simulating " not in shown:
                shown += os.read(screen, 1000)
            process.send_signal(signal.SIGINT)
            assert process.wait(60) == 130
        finally:
            process.kill()
    assert os.read(screen, 10_000).endswith(b"\x1b[2Kgraetz: interrupted\r\n")
    os.close(screen)
    assert os.listdir() == ["test.cir"]
