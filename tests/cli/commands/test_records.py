"""graetz analyze and graetz fit."""

import math
from pathlib import Path

import pytest
from pytest import approx

NETLIST = "Load $\\x$\n.param r=1\nV1 a 0 SIN(0 100 50)\nR1 a 0 {r}\n"
FIT = "fit", NETLIST, "scope.csv", "--steady"


@pytest.fixture(autouse=True)
def scope(graetz):
    rows = ((k / 10 - 20, math.sin(math.pi * k / 100)) for k in range(600))
    text = "".join(f"{t:.1f},{x:.6f},{400 * x:.4f}\n" for t, x in rows)
    Path("scope.csv").write_text(f"Time,Channel A,$\\b$\n(ms),(V),(mV)\n\n{text}")


def test_analyze_has_the_json_of_run(graetz):
    probes = "--voltage", "100*Channel A", "--current", "10*$\\b$"
    found = graetz("analyze", "scope.csv", *probes, "--json").json
    run = graetz("run", NETLIST, "--steady", "--probe", "v(a)", "--json").json
    assert set(found) == set(run) - {"orbit"}
    assert set(found["signals"]["10*$\\b$"]) == set(run["signals"]["v(a)"])
    assert set(found["power"]["record"]) == set(run["power"]["V1"])
    assert (found["f0"], found["power"]["record"]["active"]) == approx((50, 200), rel=1e-4)


@pytest.mark.parametrize("window", [(), ("--window", "-15m", "-10m")])
def test_analyze_prints_tables_and_draws(graetz, window):
    outcome = graetz("analyze", "scope.csv", "--plot", "a.svg", *window)
    assert outcome.status == 0 and "707.1" in outcome.out and Path("a.svg").exists()


def test_analyze_overlays_in_degrees_and_tells_of_more(graetz):
    words = "analyze", "scope.csv", "--plot", "a.svg", "--degrees", "--overlay", "channel a"
    outcome = graetz(*words, "2*Channel A")
    assert outcome.status == 0 and "2*Channel A" in outcome.out and "--full" in outcome.out
    assert "phase" in graetz(*words, "--full").out


def test_fit(graetz):
    words = *FIT, "--vary", "r=1:1k", "--match", "i(R1)*(1>=0)=10*$\\b$"
    found = graetz(*words, "--json").json
    assert found["params"] == approx({"r": 25}, rel=1e-4)
    assert (found["shift"], *found["residual"].values()) == approx((0, 0), abs=1e-5)
    outcome = graetz(*words, "--plot", "a.svg")
    assert outcome.status == 0 and "0.00 %" in outcome.out and Path("a.svg").exists()


@pytest.mark.parametrize(
    ("words", "message"),
    [
        (("analyze", "scop.csv"), "did you mean scope.csv"),
        (("analyze", NETLIST), "test.cir"),
        (("analyze", "scope.csv", "--probe", "CH1"), "the record has Channel A"),
        (("analyze", "scope.csv", "--plot", "scope.csv"), "this is an input"),
        ((*FIT, "--vary", "r=1:2:3", "--match", "v(a)=x"), "NAME=LOW:HIGH"),
        ((*FIT, "--vary", "r=1:2", "--match", "v(a)"), "PROBE=CHANNEL"),
        ((*FIT, "--vary", "r=1:2", "--vary", "r=1:3", "--match", "v(a)=x"), "r twice"),
        ((*FIT[:-1], "--vary", "r=1:2", "--match", "v(a)=x"), "--steady"),
    ],
)
def test_a_wrong_call(graetz, words, message):
    outcome = graetz(*words)
    assert outcome.status == 2 and message in outcome.err
