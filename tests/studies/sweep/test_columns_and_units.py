"""The order and the units of a sweep's columns."""

import csv
import math
from pathlib import Path

import pandas
from pytest import approx

import simulator

FREEWHEELING = """RL
.param r=1 peak=100
V1 a 0 SIN(0 {peak} 50)
D1 a p
Df 0 p
L1 p o 9m
R1 o 0 {r}
.meas tran vdc avg v(o)
"""


def test_the_added_probe_moves_no_column(graetz):
    Path("rl.cir").write_text(FREEWHEELING)
    words = ["sweep", "rl.cir", "--steady", "--power", "--vary", "r=1,2", "--out"]
    graetz(*words, "old.csv", "--probe", "i(V1)", "--probe", "v(o)", "--probe", "i(R1)")
    graetz(*words, "new.csv")
    old, new = (
        list(csv.reader(Path(name).read_text("utf-8").splitlines()))
        for name in ("old.csv", "new.csv")
    )
    count = len(old[0])
    assert (new[0][:count], new[0][count]) == (old[0], "v(p) mean")
    assert float(new[1][count]) == approx(100 / math.pi)
    frame = simulator.sweep(FREEWHEELING, {"r": [1, 2]}, steady=True, power=True).to_pandas()
    assert list(frame) == new[0]


def test_a_card_keeps_its_unit():
    rows = simulator.sweep(FREEWHEELING, {"r": [1, 2]}, steady=True)
    assert rows.to_pandas().attrs["units"]["vdc"] == "V"
    assert str(rows).count("31.831 V") == 3 * len(rows)  # v(o), v(p) and the card


def test_the_margin_is_in_per_cent():
    text = "Bus\n.param h=0.01\nXg a b c 0 GRID vll=400 h5={h}\nR1 a b 10"
    check = {"standard": "ieee519", "voltage": "v(a)"}
    rows = simulator.sweep(text, {"h": [0.04]}, steady=True, check=check, figures=["margin"])
    frame = rows.to_pandas()
    # IEEE 519 allows 5 % of a single order at low voltage.
    assert (frame["margin"][0], frame.attrs["units"]["margin"]) == (approx(5 - 4), "%")


def test_params_may_be_a_series():
    params = pandas.Series({"peak": 200.0})
    rows = simulator.sweep(FREEWHEELING, {"r": [1]}, params=params, steady=True)
    found = simulator.measure(FREEWHEELING, params=params, steady=True)
    assert (rows["vdc"][0], found.measures["vdc"]) == approx([200 / math.pi] * 2)
    text = "RC\n.param r=1 c=1\nR1 a 0 {r}\nC1 a 0 {c}"
    scan = simulator.scan(text, ["a", "0"], hz=[50], params=pandas.Series({"r": 2, "c": 1e-12}))
    assert scan.ohms == approx([2])


def test_names_agree_in_any_letter_case():
    measures = simulator.measure(FREEWHEELING, steady=True).measures
    assert "VDC" in measures and "other" not in measures
    assert (measures.get("VDC"), measures.get("other", 0)) == (approx(100 / math.pi), 0)
