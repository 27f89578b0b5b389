import csv
import math
from pathlib import Path

import pytest
from pytest import approx

BUS = """Bus
.param vll=400 h=0.01 order=5 amperes=1
V1 a x SIN(0 {vll*sqrt(2/3)} 50)
V2 x 0 SIN(0 {h*vll*sqrt(2/3)} {50*order})
R1 a 0 1
Xg p q r 0 GRID vll={vll} ssc={sqrt(3)*vll*3000}
I1 p 0 SIN(0 {50*sqrt(2)} 50)
I2 p 0 SIN(0 {amperes*sqrt(2)} {50*order})
.four 50 v(a)
.tran 0 0.3
"""
VOLTAGE, CURRENT = ("--voltage", "v(a)"), ("--standard", "ieee519", "--current", "i(Xg.a)")


def rows(outcome):
    return {row["order"]: row for row in outcome.json["rows"]}


@pytest.mark.parametrize(
    ("standard", "vll", "limits"),
    [
        ("ieee519", 400, {2: 5, 50: 5, None: 8}),
        ("ieee519", 69e3, {5: 3, None: 5}),
        ("ieee519", 110e3, {5: 1.5, None: 2.5}),
        ("ieee519", 220e3, {5: 1, None: 1.5}),
        (
            "en50160",
            400,
            {2: 2, 3: 5, 6: 0.5, 9: 1.5, 15: 0.5, 17: 2, 21: 0.5, 24: 0.5, 25: 1.5, None: 8},
        ),
        (
            "gost32144",
            380,
            {4: 1, 10: 0.5, 12: 0.2, 15: 0.3, 21: 0.2, 27: 0.2, 37: 1.5, 40: 0.2, None: 8},
        ),
    ],
)
def test_the_voltage_table_follows_the_level(graetz, standard, vll, limits):
    found = rows(
        graetz("check", BUS, "--standard", standard, *VOLTAGE, "--set", f"vll={vll}", "--json")
    )
    assert {order: found[order]["limit"] for order in limits} == limits
    assert (found[5]["percent"], found[None]["percent"]) == approx((1, 1))


@pytest.mark.parametrize(("h", "status"), [(0.06, 0), (0.0601, 1)])
def test_a_breach_is_exit_1(graetz, h, status):
    outcome = graetz("check", BUS, "--standard", "en50160", *VOLTAGE, "--set", f"h={h}", "--json")
    assert (outcome.status, outcome.json["passed"]) == (status, not status)
    assert rows(outcome)[5]["margin"] == approx(6 - 100 * h, abs=1e-9)


@pytest.mark.parametrize(
    ("words", "limits"),
    [
        (["--il", 200], {2: 2, 5: 4, 8: 4, 11: 2, 17: 1.5, 23: 0.6, 35: 0.3, None: 5}),
        (["--il", 100], {6: 3.5, 10: 7, 16: 3.5, 22: 2.5, 34: 1, 50: 0.5, None: 8}),
        (["--il", 100, "--isc", "200k"], {5: 15, None: 20}),
    ],
)
def test_a_current_is_held_against_the_demand(graetz, words, limits):
    found = rows(graetz("check", BUS, *CURRENT, *words, "--json"))
    assert {order: found[order]["limit"] for order in limits} == limits
    assert found[None]["percent"] == approx(100 / words[1])


def test_across_a_sweep_the_worst_point_is_named(graetz):
    words = (
        "check",
        BUS,
        "--standard",
        "en50160",
        *VOLTAGE,
        "--vary",
        "h=0.01,0.04",
        "--vary",
        "order=5,11",
    )
    outcome = graetz(*words, "--json", "--out", "margins.csv", "--plot", "limits.png")
    assert (outcome.status, outcome.json["worst"]["params"]) == (1, {"h": 0.04, "order": 11})
    assert [run["passed"] for run in outcome.json["runs"]] == [True, True, True, False]
    assert rows(outcome)[5]["params"] == {"h": 0.04, "order": 5}
    assert [
        (r["signal"], r["limit"])
        for r in csv.DictReader(Path("margins.csv").read_text().splitlines())
        if r["passed"] == "false"
    ] == [("v(a)", "3.5")]
    assert "order 11: 4.000 % against 3.5 %, at h = 0.04, order = 11" in graetz(*words).prose


def test_subgroups_catch_a_tone_beside_a_harmonic(graetz):
    words = (
        "check",
        BUS,
        "--standard",
        "en50160",
        *VOLTAGE,
        "--set",
        "order=5.1",
        "--subgroups",
        "--json",
    )
    assert rows(graetz(*words))[5]["percent"] == approx(1)


@pytest.mark.parametrize("encoding", ["utf-8", "utf-16"])
def test_a_users_own_table(graetz, encoding):
    Path("ours.csv").write_text("order;limit\n2-7; 2\n5;0.5 # ours\nTotal;3\n", encoding)
    outcome = graetz("check", BUS, "--limits", "ours.csv", *VOLTAGE, "--json")
    assert outcome.status == 1
    assert {n: row["limit"] for n, row in rows(outcome).items()} == {
        2: 2,
        3: 2,
        4: 2,
        5: 0.5,
        6: 2,
        7: 2,
        None: 3,
    }


@pytest.mark.parametrize(
    ("words", "says"),
    [
        (
            ["--standard", "en50160", *VOLTAGE, "--set", "vll=60k"],
            "no table for the voltage level of 60 kV",
        ),
        (["--standard", "gost32144", *VOLTAGE, "--level", "10k"], "level of 10 kV"),
        ([*CURRENT, "--il", 1, "--set", "vll=100"], "level of 0.1 kV"),
        ([*CURRENT], "--il"),
        (["--standard", "en50160", "--current", "i(R1)"], "voltages alone"),
        (["--standard", "en50160", "--voltage", "i(R1)"], "takes a voltage"),
        (["--standard", "en50160", "--voltage", "v(x)"], "no fundamental"),
        (["--standard", "en50160"], "--voltage"),
        ([*VOLTAGE], "--standard"),
        (["--limits", "bad.csv", *VOLTAGE], "bad.csv:2"),
    ],
)
def test_what_cannot_be_checked_is_refused(graetz, words, says):
    Path("bad.csv").write_text("5, 6\n7, 0,5\n")
    outcome = graetz("check", BUS, *words)
    assert outcome.status == 2
    assert says in outcome.err


PLANT = """Plant
.param id=900
Xg u v w 0 GRID vll=11k ssc=150meg
Xt u v w a b c 0 XFMR group=Dyn11 v1=11k v2=400 s=1meg uk=0.06
Xb a b c p n BRIDGE
Id p n {id}
"""
BOTH_SIDES = "--steady", *CURRENT, "--current", "i(Xt.a2)"


def distorted(parameters):
    return f"Distorted\nXg a b c 0 GRID {parameters}\nRa a 0 10\nRb b 0 10\nRc c 0 10\n"


@pytest.mark.parametrize("f", [50, 60])
@pytest.mark.parametrize(("standard", "thd"), [("en50160", 5), ("ieee519", 13)])
def test_the_total_counts_from_order_2_to_the_standards_last(graetz, f, standard, thd):
    bus = distorted(f"vll=400 f={f} h2=0.03 h40=0.04 h50=0.12 h51=0.1") + f".four {f} 9 v(a)"
    found = rows(graetz("check", bus, "--steady", "--standard", standard, *VOLTAGE, "--json"))
    assert (found[2]["percent"], found[3]["percent"]) == approx((3, 0), abs=1e-9)
    assert found[None]["percent"] == approx(thd)


@pytest.mark.parametrize("names", [("en50160", "ieee519"), ("ieee519", "en50160")])
def test_every_standard_is_checked(graetz, names):
    words = "check", distorted("vll=400 h11=0.04"), "--steady", *VOLTAGE, "--out", "rows.csv"
    words += "--standard", names[0], "--standard", names[1]
    outcome = graetz(*words, "--json")
    assert outcome.status == 1
    verdicts = {check["standard"]: check["passed"] for check in outcome.json["checks"]}
    assert verdicts == {"en50160": False, "ieee519": True}
    assert outcome.json["tables"]["v(a)"]["title"].startswith("EN 50160")
    assert "v(a) order 11 under en50160: 4.000 % against 3.5 %" in graetz(*words).out
    saved = csv.DictReader(Path("rows.csv").read_text().splitlines())
    assert [row["standard"] for row in saved if row["passed"] == "false"] == ["en50160"]


def test_a_sweep_keeps_standards_and_own_tables_apart(graetz):
    Path("ours.csv").write_text("5, 2\n")
    words = "--standard", "en50160", "--limits", "ours.csv", "--vary", "h=0.01,0.04", "--json"
    found = graetz("check", BUS, *VOLTAGE, *CURRENT, "--il", 50, *words).json["rows"]
    fifths = [r for r in found if r["order"] == 5 and r["signal"] == "v(a)"]
    limits = {row["standard"]: (row["limit"], row["passed"]) for row in fifths}
    assert limits == {"ieee519": (5, True), "en50160": (6, True), "ours.csv": (2, False)}


def test_each_side_of_a_transformer_has_its_own_figures(graetz):
    words = "check", PLANT, *BOTH_SIDES, "--il", "i(Xg.a)=26", "--il", "I(xt.a2) = 720"
    verdict = graetz(*words, "--json").json
    high, low = ([table[key] for key in ("level", "isc", "il")] for table in verdict["checks"])
    assert high == approx([11e3, 150e6 / 3**0.5 / 11e3, 26])
    assert low == approx([400, 1e6 / (0.06 + 1 / 150) / 3**0.5 / 400, 720])
    assert [row["limit"] for row in verdict["rows"] if not row["order"]] == [15, 8]
    assert verdict["warnings"] == []
    said = "Isc 21.65 kA (the supply's at a, b, c); IL 720 A (given)"
    assert said in graetz(*words).prose
    page = graetz("report", *words[1:], "--out", "page.html", "--json")
    assert page.json["limits"]["checks"] == verdict["checks"]
    assert "21,651 A" in Path("page.html").read_text("utf-8")


@pytest.mark.parametrize(
    ("words", "says"),
    [
        (["--il", 720], "one --il cannot serve i(Xg.a) at 11000 V and i(Xt.a2) at 400 V"),
        (["--il", 720, "--il", "i(Xg.a)=26", "--isc", "20k"], "one --isc cannot serve"),
        (["--il", 720, "--il", "i(Xg.a)=26", "--level", 400], "one --level cannot serve"),
        (["--il", 26, "--il", 720], "--il is given twice"),
        (["--il", "i(Xg.a)=26"], "give --il in A for i(Xt.a2)"),
        (["--il", "i(Xg.b)=26"], "names i(Xg.b)"),
    ],
)
def test_a_figure_that_fits_another_probe_is_refused(graetz, words, says):
    outcome = graetz("check", PLANT, *BOTH_SIDES, *words)
    assert outcome.status == 2
    assert says in outcome.err


@pytest.mark.parametrize(
    ("words", "warned"),
    [
        (["--il", 720], True),
        (["--il", 5], True),
        (["--il", 40], False),
        (["--il", 26, "--vary", "id=10,900"], False),
        (["--il", 26, "--vary", "id=10,20"], True),
    ],
)
def test_an_il_far_from_the_current_that_flows_warns(graetz, words, warned):
    warnings = graetz("check", PLANT, "--steady", *CURRENT, *words, "--json").json["warnings"]
    assert sum(text.startswith("IL is") for text in warnings) == warned


@pytest.mark.parametrize(("window", "lines"), [((0.02, 0.04), 1), ((0.08, 0.1), 2)])
def test_isc_is_that_of_the_switches_in_the_window(graetz, window, lines):
    cards = "V1 s 0 SIN(0 {100*sqrt(2)} 50)\nR1 s a 1\nS1 s a g 0 M\nRl a 0 50\n.tran 0 0.1"
    netlist = f"Tie\n{cards}\nVg g 0 PULSE(0 1 50m)\n.model M SW(VT=0.5 RON=1)\n"
    words = "--standard", "ieee519", "--current", "i(R1)", "--il", 2, "--window", *window
    [check] = graetz("check", netlist, *words, "--json").json["checks"]
    assert check["isc"] == approx(100 * lines)


def test_subgroups_take_twelve_periods_of_60_hz(graetz):
    bus = distorted("vll=400 f=60 h5=0.04") + ".tran 0 0.3\n"
    outcome = graetz("check", bus, "--standard", "en50160", *VOLTAGE, "--subgroups", "--json")
    assert (*outcome.json["window"], rows(outcome)[5]["percent"]) == approx((0.1, 0.3, 4))


def test_a_stiff_supply_needs_its_isc(graetz):
    outcome = graetz("check", distorted("vll=400"), "--steady", *CURRENT, "--il", 23)
    assert outcome.status == 2
    assert "no impedance" in outcome.err and "--isc" in outcome.err


@pytest.mark.parametrize("probe", ["v(a)", "v(a,b)"])
def test_a_690_volt_bus_is_low_voltage(graetz, probe):
    words = "--steady", "--standard", "ieee519", "--voltage", probe, "--json"
    outcome = graetz("check", distorted("vll=690 h5=0.04"), *words)
    assert (outcome.status, outcome.json["tables"][probe]["level"]) == (0, approx(690))


@pytest.mark.parametrize("probe", ["v(a)", "v(a,b)"])
def test_an_inverters_level_comes_from_its_own_fundamental(graetz, probe):
    legs = "Va a 0 PULSE(-300 300 0 0 0 15m 30m)\nVb b 0 PULSE(-300 300 10m 0 0 15m 30m)"
    words = "--steady", "--standard", "ieee519", "--voltage", probe, "--json"
    [check] = graetz("check", f"Legs\n{legs}\nR1 a b 1\n", *words).json["checks"]
    assert (check["level"], check["level_from"]) == (approx(600 * 6**0.5 / math.pi), "probe")


def test_an_isc_that_rests_on_a_formula_warns_unless_it_is_given(graetz):
    chokes = "".join(f"L{x} {x}0 {x} Flux=0.1*tanh(x/100)+0.1m*x\nR{x} {x} 0 9\n" for x in "abc")
    netlist = f"Chokes\nXg a0 b0 c0 0 GRID vll=400 l=1m\n{chokes}"
    call = "check", netlist, "--steady", "--standard", "ieee519", "--current", "i(La)", "--il", 30
    assert "Isc for i(La) may be off: its supply holds La, Lb and Lc" in graetz(*call).err
    assert "may be off" not in graetz(*call, "--isc", 500).err
