"""Goal seeking and figures, on circuits whose answers are formulas."""

import math

import pytest
from pytest import approx

import graetz as api

BRIDGE = """Bridge
.param alpha=10 idc=100
Xg a b c 0 GRID vll=400
Xb a b c p n BRIDGE alpha={alpha}
Idc p n {idc}
.meas tran volts AVG v(p,n)
"""
IDEAL = 3 * math.sqrt(2) / math.pi * 400
DIVIDER = """Divider
.param r=1 top=10
V1 a 0 SIN(0 {100*sqrt(2)} 50)
R1 a b {top}
R2 b 0 {r}
"""
# The 5th of the bus is 5·ωl·2 A, and EN 50160 allows 6 % of 230 V.
POLLUTED = """A harmonic current in a supply's inductance
.param l=1m
V1 s 0 SIN(0 {230*sqrt(2)} 50)
L1 s a {l}
I1 a 0 SIN(0 {2*sqrt(2)} 250)
I2 a 0 SIN(0 1u 50)
.four 50 v(a)
"""
MOST_HENRIES = 0.06 * 230 / (2 * 500 * math.pi)
LIMITS = "--standard", "en50160", "--voltage", "v(a)", "--level", "400"


@pytest.mark.parametrize("figure", ["mean(v(p,n))", "volts", "active(Xg)/idc"])
def test_a_target_is_met(figure):
    found = api.solve(BRIDGE, {"alpha": (0, 90)}, f"{figure}=400", steady=True)
    assert found.solved
    assert found.params["alpha"] == approx(math.degrees(math.acos(400 / IDEAL)), rel=1e-8)
    assert found.run["v(p,n)"].mean() == approx(400, rel=1e-8)


def test_two_targets_fix_two_parameters():
    targets = ["mean(v(p,n))=400", "rms(i(Xg.a))=50"]
    found = api.solve(BRIDGE, {"alpha": (0, 90), "idc": (1, 200)}, targets, steady=True)
    expected = {"alpha": math.degrees(math.acos(400 / IDEAL)), "idc": 50 * math.sqrt(1.5)}
    assert found.params == approx(expected, rel=1e-6)


def test_the_matched_load_takes_most_power():
    found = api.solve(DIVIDER, {"r": (0.1, 1000)}, maximize="mean(p(R2))", steady=True)
    assert found.params["r"] == approx(10, rel=1e-5)
    assert found.figures["mean(p(R2))"] == approx(250, rel=1e-9)


def test_a_second_answer_is_named():
    found = api.solve(DIVIDER, {"r": (0.1, 1000)}, "mean(p(R2))=160", steady=True)
    assert min(abs(found.params["r"] - r) for r in (2.5, 40)) < 1e-6
    assert any("also met" in warning for warning in found.warnings)


def test_the_least_value_within_a_bound():
    found = api.solve(DIVIDER, {"r": (1, 100)}, "rms(v(b))>=75", minimize="r", steady=True)
    assert found.params["r"] == approx(30, rel=1e-5) and found.figures["rms(v(b))"] >= 75


def test_no_answer_gives_the_best_point_and_both_ends(graetz):
    words = "solve", BRIDGE, "--steady", "--vary", "alpha=30:60", "--target", "mean(v(p,n))=600"
    done = graetz(*words, "--json")
    assert done.status == 1 and not done.json["solved"] and done.json["params"] == {"alpha": 30}
    ends = [end["figures"]["mean(v(p,n))"] for end in done.json["ends"]]
    assert ends == approx([IDEAL * math.sqrt(0.75), IDEAL / 2])
    assert "No answer in the range" in graetz(*words).out


def test_the_largest_value_that_passes_a_standard(graetz):
    words = "--steady", "--vary", "l=1m:20m", "--maximize", "l", *LIMITS, "--json"
    assert graetz("solve", POLLUTED, *words).json["params"]["l"] == approx(MOST_HENRIES, rel=1e-5)


def test_a_goal_that_names_a_figure_of_the_limits_replaces_passing():
    check = {"standard": "en50160", "voltage": "v(a)", "level": 400}
    found = api.solve(POLLUTED, {"l": (1e-3, 0.02)}, "usage=2", check=check, steady=True)
    assert found.params["l"] == approx(2 * MOST_HENRIES, rel=1e-6)
    assert any("order 5, with 12 % against 6 %" in warning for warning in found.warnings)


def test_a_sweep_has_the_figures_of_limits(graetz):
    words = "--steady", "--vary", "l=1m,8m", *LIMITS, "--json", "--plot", "a.png"
    rows = graetz("sweep", POLLUTED, *words).json["runs"]
    assert [row["figures"]["usage"]["value"] for row in rows] == approx(
        [1e-3 / MOST_HENRIES, 8e-3 / MOST_HENRIES]
    )
    assert rows[1]["figures"]["margin"]["value"] == approx(6 - 6 * 8e-3 / MOST_HENRIES)


def test_the_figures_of_a_six_pulse_bridge():
    thd = math.sqrt(sum(n**-2 for n in range(5, 51) if n % 6 in (1, 5)))
    form = math.sqrt(0.5 + 3 * math.sqrt(3) / (4 * math.pi)) * math.pi / 3
    first = 100 * math.sqrt(6) / math.pi
    expected = {
        "thd(i(Xg.a))": thd,
        "h5(i(Xg.a))": first / 5,
        "crest_factor(i(Xg.a))": math.sqrt(1.5),
        "form_factor(v(p,n))": form,
        "ripple_factor(v(p,n))": math.sqrt(form**2 - 1),
        "power_factor(Xg)": 3 / math.pi,
        "max(peak(i(Xg.a)), 7)": 100,
        "tdd": thd * first / 200,
    }
    check = {"standard": "ieee519", "current": "i(Xg.a)", "il": 200, "isc": 1e4}
    (row,) = api.sweep(BRIDGE, {"alpha": [0]}, steady=True, figures=expected, check=check)
    assert {text: x["value"] for text, x in row["figures"].items()} == approx(expected, rel=1e-8)


def test_a_steady_state_from_a_neighbour_is_the_same_orbit():
    netlist = "RL\n.param r=1\nV1 a 0 SIN(0 100 50)\nD1 a p\nD2 0 p\nL1 p o 1\nR1 o 0 {r}"
    near = api.steady_state(api.parse(netlist))
    run = api.steady_state(api.parse(netlist, {"r": 1.1}), near=near)
    assert run["i(L1)"].mean() == approx(100 / math.pi / 1.1, rel=1e-9)


@pytest.mark.parametrize(
    ("words", "cause"),
    [
        ("--target volts=1", "nothing to vary"),
        ("--vary alpha=0:90", "no goal"),
        ("--vary alpha=90:0 --target volts=1", "must rise"),
        ("--vary alfa=0:90 --target volts=1", "did you mean alpha"),
        ("--vary alpha=0:90 --target volts", "FIGURE=VALUE"),
        ("--vary alpha=0:90 --target v(p)=1", "is a waveform"),
        ("--vary alpha=0:90 --minimize thdd(i(Xg.a))", "did you mean thd"),
        ("--vary alpha=0:90 --target thd(i(Xg.a))<=35", "write 35%"),
        ("--vary alpha=0:90 --target thd=35%", "say of what"),
        ("--vary alpha=0:90 --minimize usage", "give --standard"),
        ("--vary alpha=0:90 --minimize thd(i(Idc))", "no point"),
    ],
)
def test_a_wrong_call_names_its_cause(graetz, words, cause):
    done = graetz("solve", BRIDGE, "--steady", *words.split())
    assert done.status == 2 and cause in done.err


@pytest.mark.parametrize("target", ["rms(i(R1))-{}=0", "{}=rms(i(R1))"])
def test_a_huge_figure_at_one_end_does_not_loosen_a_target(target):
    """The current is 100 V/(top + 1 nΩ), so it is never under 1 A."""
    given = {"vary": {"top": (1e-6, 100)}, "params": {"r": 1e-9}, "steady": True}
    assert not api.solve(DIVIDER, targets=target.format(0.5), **given).solved
    found = api.solve(DIVIDER, targets=target.format(2), **given)
    assert found.solved and found.params["top"] == approx(50, rel=1e-7)


def test_a_chain_of_relations_is_refused():
    with pytest.raises(api.InputError, match="several relations"):
        api.solve(DIVIDER, {"r": (1, 100)}, "1<rms(i(R1))<2", steady=True)


@pytest.mark.parametrize(("command", "values"), [("solve", "l=1m:9m"), ("sweep", "l=1m:9m:2")])
def test_a_plot_is_not_written_over_the_limits(graetz, tmp_path, command, values):
    (table := tmp_path / "ours.svg").write_text("5, 6\n")
    words = "--steady", "--vary", values, "--voltage", "v(a)", "--limits", str(table)
    done = graetz(command, POLLUTED, *words, "--plot", str(table))
    assert done.status == 2 and table.read_text() == "5, 6\n"


GAPS = """The current has gaps from alpha = 60 degrees on
.param alpha=30
Xg a b c 0 GRID vll=400
Xb a b c p n BRIDGE alpha={alpha}
R1 p n 10
"""


@pytest.mark.parametrize(
    ("target", "goal"),
    [("min(i(R1))<=0", {"minimize": "alpha"}), ("min(i(R1))>0", {"maximize": "alpha"})],
)
def test_the_edge_of_a_flat_stretch_is_found(target, goal):
    found = api.solve(GAPS, {"alpha": (0, 95)}, target, steady=True, **goal)
    assert found.solved and found.params["alpha"] == pytest.approx(60, abs=1e-4)


def test_an_equation_that_holds_over_a_stretch_says_so():
    found = api.solve(GAPS, {"alpha": (0, 95)}, "min(i(R1))=0", steady=True)
    assert any("also met at" in warning for warning in found.warnings)


def test_an_optimum_next_to_an_end_of_a_wide_range_is_found():
    """The most power goes into a load that equals the source's resistance."""
    netlist = "Match\n.param x=1\nV1 a 0 SIN(0 100 50)\nRs a b 3\nR1 b 0 {1+x}\n"
    found = api.solve(netlist, {"x": (0, 1e4)}, maximize="mean(p(R1))", steady=True)
    assert found.params["x"] == approx(2, rel=1e-2)
