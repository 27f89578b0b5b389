"""The standards on equipment, its duty, and probes that are expressions."""

import math
from pathlib import Path

import numpy as np
import pytest
from pytest import approx

# The current is a square wave of `i`, whose order n is 2·√2·i/(π·n).
SQUARE = """A smooth current
.param i=1
V1 a 0 SIN(0 {230*sqrt(2)} 50)
Xb a 0 p n BRIDGE1
I1 p n {i}
"""
FIRST = 2 * math.sqrt(2) / math.pi
BANK = """A bank on a distorted supply
.param h=0.1
Xg a b c 0 GRID vll=400 h5={h}
Xc a b c BANK q=50kvar vll=400
Xt a b c x y z XFMR group=Dy11 v1=400 v2=200 s=20kVA
Xl x y z LOAD p=10kW vll=200
C1 a 0 10u Rser=1u
"""
SIX = """Six pulses
Xg a b c 0 GRID vll=400 l=100u
Xb a b c p n BRIDGE alpha=10
I1 p n 40
"""


def test_classes_c_and_d_take_the_power_from_the_voltage(graetz):
    words = "--standard", "iec61000-3-2-c", "--standard", "iec61000-3-2-d", "--steady", "--json"
    done = graetz("check", SQUARE, *words, "--current", "i(V1)", "--voltage", "v(a)")
    c, d = (row for row in done.json["rows"] if row["order"] == 3)
    assert (c["percent"], c["limit"]) == approx((100 / 3, 30 * FIRST))
    assert (d["rms"], d["limit_rms"]) == approx((FIRST / 3, 3.4e-3 * 230 * FIRST))
    given = graetz("check", SQUARE, *words, "--current", "i(V1)", "--watts", 100, "--pf", 0.5)
    c, d = (row for row in given.json["rows"] if row["order"] == 3)
    assert (c["limit"], d["limit_rms"]) == approx((15, 0.34))


def test_class_a_is_shown_in_amperes_across_a_sweep(graetz):
    words = "--standard", "iec61000-3-2-a", "--current", "i(V1)", "--steady", "--vary", "i=2,3"
    done = graetz("check", SQUARE, *words, "--plot", "a.png")
    assert done.status == 1 and "states its limits in amperes" in done.prose
    runs = graetz("check", SQUARE, *words, "--json").json["runs"]
    assert [run["usage"] for run in runs] == approx([2 * FIRST / 2.25, 3 * FIRST / 2.25])


def test_table_4_looks_at_the_angle_of_the_5th(graetz):
    """It is at 180°, less five times the delay of the current."""
    words = "--standard", "iec61000-3-12-t4", "--iequ", 33, "--steady", "--voltage", "v(a)"
    for probe in "i(Xg.a)", "i(Xb.a)":
        assert "table 4" not in graetz("check", SIX, *words, "--current", probe).err
    late = SIX.replace("alpha=10", "alpha=30")
    assert "may not apply" in graetz("check", late, *words, "--current", "i(Xb.a)").err


def test_both_totals_outlast_a_sweep(graetz):
    words = "--standard", "iec61000-3-12", "--iequ", 33, "--steady", "--current", "i(Xb.a)"
    graetz("check", f"{SIX}.param x=1\n", *words, "--vary", "x=1,2", "--out", "a.csv")
    labels = [line.split(",")[1] for line in Path("a.csv").read_text().splitlines()[1:]]
    assert labels == ["5", "7", "11", "13", "total", "PWHD"]


def test_the_duty_of_a_bank_a_capacitor_and_a_transformer(graetz):
    words = "--capacitor", "Xc=440", "--capacitor", "C1=254", "--transformer", "Xt", "--eddy", "10%"
    done = graetz("check", BANK, "--steady", *words, "--json")
    transformer, bank, single = done.json["equipment"]
    assert done.status == 0
    # Between two lines, the 5th is reversed against the fundamental.
    x = np.linspace(0, math.pi / 2, 100_001)
    peak = (np.sin(x) - 0.1 * np.sin(5 * x)).max()
    assert (bank["current"], bank["peak"]) == approx((math.sqrt(1.25) / 1.1, peak / 1.1))
    assert single["current"] == approx(math.sqrt(1.25) * 400 / math.sqrt(3) / 254)
    assert (transformer["k_factor"], transformer["loss_factor"]) == approx((1.25 / 4, 1.25 / 1.01))
    assert "No limits were checked" in graetz("check", BANK, "--steady", *words).out


def test_a_capacitor_fails_at_its_worst_point(graetz):
    words = "--steady", "--capacitor", "Xc", "--standard", "iec60831", "--vary", "h=0.2,0.1"
    done = graetz("check", BANK, *words, "--json", "--plot", "a.png")
    assert [run["passed"] for run in done.json["runs"]] == [False, True]
    assert done.json["margin"] == approx(130 - 100 * math.sqrt(2))
    assert done.json["equipment"][0]["current"] == approx(math.sqrt(2))
    assert "The worst is Xc current" in graetz("check", BANK, *words).out


def test_the_report_has_the_notches(graetz):
    assert graetz("report", SIX, "--steady", "--notches", "v(a,b)", "--out", "r.html").status == 0
    assert "8,000 V·µs" in Path("r.html").read_text("utf-8")


def test_notches_that_a_bank_hides_draw_a_warning(graetz):
    words = "--steady", "--notches", "v(a,b)"
    assert "stand out" not in graetz("check", SIX, *words).err
    lines = "".join(f"L{x} {x} {x}1 1m\n" for x in "abc")
    banked = SIX.replace("Xb a b c", "Xb a1 b1 c1").replace("l=100u", "l=100u r=5m") + lines
    assert "stand out" in graetz("check", f"{banked}Xc a b c BANK q=60kvar vll=400", *words).err


def test_an_expression_is_checked_once_its_place_is_given(graetz):
    words = "check", SIX, "--steady", "--standard", "ieee519", "--json"
    current = "--current", "i(Xb.1)-i(Xb.4)", "--il", 30
    assert "give --level and --isc" in graetz(*words, *current).err
    assert "give --level" in graetz(*words, "--voltage", "2*v(a)").err
    done = graetz(*words, *current, "--level", 400, "--isc", 400 / math.sqrt(3) / (0.01 * math.pi))
    plain = graetz(*words, "--current", "i(Xb.a)", "--il", 30).json
    assert [done.json[key] for key in ("tdd", "margin")] == approx([plain["tdd"], plain["margin"]])


@pytest.mark.parametrize(
    ("words", "message"),
    [
        (("--capacitor", "C1"), "C1=V"),
        (("--capacitor", "Xl"), "Xl is none"),
        (("--capacitor", "Xc", "--plot", "a.png"), "give --standard"),
        (("--capacitor", "Xc", "--voltage", "v(a)"), "needs a --standard"),
        (("--capacitor", "Xc", "--standard", "ieee519"), "needs a --voltage"),
        (("--transformer", "Xg"), "neither"),
        (("--transformer", "i(Xl.a)"), "no rated current"),
        (("--transformer", "Xt", "--eddy", 8), "ratio"),
        (("--transformer", "Xt", "--standard", "iec60831"), "--capacitor"),
        (("--notches", "i(C1)"), "takes a voltage"),
        (("--standard", "ieee519", "--current", "v(a)*i(C1)"), "takes a current"),
        (("--standard", "iec61000-3-2-c", "--current", "i(C1)", "--pf", 90), "ratio"),
    ],
)
def test_a_wrong_call_is_refused(graetz, words, message):
    done = graetz("check", BANK, "--steady", *words)
    assert done.status == 2 and message in done.err
