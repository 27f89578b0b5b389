"""`check` and `report`, as a program calls them."""

import math
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import numpy as np
import pytest
from matplotlib.figure import Figure

import graetz

SUPPLY = """A distorted supply
.param fifth=7%
Xg a b c 0 GRID vll=400 f=50 h5={fifth}
Ra a 0 4
Rb b 0 4
Rc c 0 4
.tran 1m 0.3
"""


def recorded(folder):
    angle = math.tau * np.arange(2000) / 200
    np.savez(
        folder / "a.npz", time=angle / math.tau / 50, V=np.sin(angle) + 0.07 * np.sin(5 * angle)
    )
    return folder / "a.npz"


@pytest.mark.parametrize("subgroups", [False, True])
@pytest.mark.parametrize("made", [str, graetz.parse, graetz.transient, graetz.steady_state])
def test_a_text_a_circuit_and_a_run_get_one_verdict(made, subgroups):
    verdict = graetz.check(made(SUPPLY), "EN50160", voltage="v(a)", subgroups=subgroups)
    assert not verdict and verdict.standards == {"en50160": False}
    assert (verdict.worst.order, verdict.worst.limit) == (5, 6)
    assert (verdict.usage, verdict.margin) == pytest.approx((7 / 6, -1))
    assert verdict.worst.limit_rms == pytest.approx(0.06 * 400 / math.sqrt(3))


def test_a_run_is_checked_over_the_periods_of_its_four_card():
    """Order 5 is 16 % for two of the four periods, and so 8 % of them all."""
    burst = """Burst
V1 a b SIN(0 100 50)
V2 b 0 SIN(0 16 250 20m 0 0 10)
R1 a 0 1
.four 50 7 4 v(a)
.tran 1m 0.1
"""
    limits = {"standard": "en50160", "voltage": "v(a)", "level": 400}
    verdict = graetz.check(graetz.transient(burst), **limits)
    assert next(row.percent for row in verdict.limits if row.order == 5) == pytest.approx(8)
    with pytest.raises(graetz.InputError, match="outside"):
        graetz.check(graetz.transient(burst, keep_from=0.07), **limits)


def test_a_swept_bank_has_the_rating_of_its_worst_point():
    plant = "P\n.param q=1k\nXg a b c 0 GRID vll=400 ssc=1MVA\nXb a b c BANK q={q} vll=400\n"
    (duty,) = graetz.check(plant, capacitor="Xb", vary={"q": [3e4, 1.2e4]}, steady=True).equipment
    assert duty["current"] * duty["rated_current"] == pytest.approx(3e4 / 3 / 400 / (1 - 0.03))
    with pytest.raises(graetz.InputError, match="left out"):
        graetz.check(plant, capacitor="Xb", params={"q": 0}, steady=True)


def test_a_record_is_checked_and_reported(tmp_path):
    limits = {"standard": "en50160", "voltage": "V", "level": "400V"}
    assert graetz.check(recorded(tmp_path), **limits).worst.percent == pytest.approx(7)
    made = graetz.report(
        tmp_path / "a.npz", tmp_path / "a.html", check=limits, names={"V": "Socket"}
    )
    assert not made.passed
    assert "Socket, 5th harmonic" in (tmp_path / "a.html").read_text("utf-8")


def test_a_sweep_is_judged_at_its_worst_point():
    with ThreadPoolExecutor(2) as pool:
        verdict = graetz.check(
            graetz.parse(SUPPLY),
            "ieee519",
            current="i(Xg.a)",
            il=100,
            isc="10kA",
            vary={"fifth": ["1%", 0.05, 0.02]},
            steady=True,
            executor=pool,
        )
    assert verdict and verdict.worst.params == {"fifth": 0.05}
    assert verdict.tdd == pytest.approx(0.05 * 400 / math.sqrt(3) / 4 / 100)
    assert (verdict.bases[0].isc, verdict.bases[0].il) == (1e4, 100)
    fifth = verdict.to_pandas().set_index("order").loc[5]
    assert (fifth["limit_rms"], fifth["at fifth"]) == (12, 0.05)
    assert "fifth = 5 %" in verdict._repr_html_()


def test_the_chart_ticks_at_the_orders_that_matter_and_marks_a_failed_total():
    verdict = graetz.check(SUPPLY, "ieee519", voltage="v(a)", params={"fifth": 0.09}, steady=True)
    ax = verdict.plot(Figure().add_subplot())
    labels = [label.get_text() for label in ax.get_xticklabels()]
    assert labels[:4] == ["5", "7", "11", "13"] and labels[-1] == "THD"
    assert [(text.get_text(), text.get_weight()) for text in ax.texts] == [("9.00", "bold")] * 2


def test_a_report_is_saved_in_both_forms_but_not_over_its_input(tmp_path):
    Path(source := tmp_path / "netlist.html").write_text(SUPPLY, "utf-8")
    made = graetz.report(
        source,
        check={"standard": "en50160", "voltage": "v(a)"},
        cases={"A": None, "B": graetz.parse(SUPPLY, {"fifth": 0.03})},
        steady=True,
    )
    assert [verdict.usage for verdict in made.verdicts.values()] == pytest.approx([7 / 6, 3 / 6])
    assert made.failures == {"A": ("Harmonic limits",), "B": ()}
    made.save(tmp_path / "a.xlsx")
    assert (tmp_path / "a.xlsx").read_bytes()[:2] == b"PK"
    with pytest.raises(graetz.InputError, match="is an input"):
        made.save(source)


@pytest.mark.parametrize(
    ("call", "says"),
    [
        (lambda: graetz.check(SUPPLY, voltage="v(a)"), "needs a .standard"),
        (lambda: graetz.check(SUPPLY, "en50160"), "say what to check"),
        (lambda: graetz.check(SUPPLY, "en5016", voltage="v(a)"), "there are"),
        (lambda: graetz.check(SUPPLY, "en50160", voltage=3), "must be a text"),
        (lambda: graetz.check(SUPPLY, "ieee519", current="i(Ra)", il=[1]), "must be a number"),
        (lambda: graetz.check(3, "en50160", voltage="v(a)"), "give a circuit"),
        (
            lambda: graetz.check(
                graetz.transient(SUPPLY), "en50160", voltage="v(a)", params={"x": 1}
            ),
            "already made",
        ),
        (lambda: graetz.report(SUPPLY, check={"standart": "x"}), "did you mean standard"),
        (lambda: graetz.report(SUPPLY, cases=["A"]), "cases is a mapping"),
        (lambda: graetz.report(SUPPLY, names=["A"]), "names is a mapping"),
        (lambda: graetz.report(SUPPLY, "a.pdf"), ".html"),
    ],
)
def test_a_wrong_call_says_what_to_write(call, says):
    with pytest.raises(graetz.InputError, match=says):
        call()
