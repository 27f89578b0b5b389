import math
import sys
from xml.etree import ElementTree

import numpy as np
import pytest
from pytest import approx
from support.results import HALF_WAVE, KINDS, result

import graetz

VDC = 3 * math.sqrt(2) / math.pi * 400


def table(shown):
    return ElementTree.fromstring(shown._repr_html_()).find("table")


def rows(shown):
    return [[cell.text for cell in row] for row in table(shown).find("tbody")]


@pytest.mark.parametrize("kind", KINDS)
def test_each_result_is_a_table_in_which_text_stays_text(kind):
    page = ElementTree.fromstring(result(kind)._repr_html_())
    assert rows(result(kind))
    assert page.find(".//i") is None
    assert "mathjax_ignore" in page.get("class")


@pytest.mark.parametrize("kind", KINDS)
def test_each_result_is_brief_or_a_table_in_a_terminal(kind):
    shown = result(kind)
    if isinstance(shown, graetz.Sweep):  # a list, as in release 0.1.0
        assert repr(shown) == repr(list(shown))
    else:
        assert "---" in repr(shown) if isinstance(shown, dict) else len(repr(shown)) < 100
    assert "---" in str(shown) or kind in ("run", "waveform", "record", "channel")


@pytest.mark.parametrize("kind", KINDS)
def test_each_frame_has_numbers_and_their_units(kind):
    frame = result(kind).to_pandas()
    assert len(frame)
    assert set(frame.columns) <= set(frame.attrs["units"])
    words = set(frame.select_dtypes(exclude=["number", "bool"]).columns)
    assert words <= {"unit", "probe", "form", "quantity", "error", "title"}


def test_a_run_shows_its_levels_under_its_title():
    assert table(result("run")).findtext("caption") == "<i>Half</i> wave at $5 or $6"
    assert ["v(p)", "31.831 V", "50.000 V"] in [row[:3] for row in rows(result("run"))]


def test_a_spectrum_shows_the_orders_that_it_has():
    assert rows(graetz.steady_state(HALF_WAVE)["v(p)"].spectrum(orders=3)) == [
        ["1", "50 Hz", "35.355 V", "100.00 %", "0.0°"],
        ["2", "100 Hz", "15.005 V", "42.44 %", "-90.0°"],
    ]


def test_warnings_and_failures_show_with_the_numbers():
    found = graetz.measure(HALF_WAVE, window=(0, "30m"))
    assert all("not a whole number" in text for text in (str(found), found._repr_html_()))
    assert "1 of 3 runs failed" in result("sweep")._repr_html_()


def test_an_example_shows_as_its_text():
    text = graetz.example("drive")
    assert ElementTree.fromstring(text._repr_html_()).text.strip() == text.strip()


def test_the_samples_of_a_run():
    frame = result("run").to_pandas(["v(a)", result("waveform") / 10])
    times = np.arange(41) * 1e-3
    sine = 100 * np.sin(2 * np.pi * 50 * times)
    assert frame.index.to_numpy() == approx(times)
    assert approx(np.array([sine, np.maximum(sine, 0) / 10]), abs=1e-9) == frame.to_numpy().T
    assert frame.attrs["units"] == {"time": "s", "v(a)": "V", "v(p)/10": "V"}
    part = result("waveform").to_pandas(("20m", "30m"), step="5m")
    assert part["v(p)"].tolist() == approx([0, 100, 0], abs=1e-9)


@pytest.mark.parametrize(
    ("kind", "row", "column", "value", "unit"),
    [
        ("spectrum", 2, "of_fundamental", 4 / (3 * math.pi), ""),
        ("spectrum", 2, "frequency", 100, "Hz"),
        ("measures", "mean_v", "value", 100 / math.pi, ""),
        ("summary", "v(p,n)", "mean", VDC, ""),
        ("summary", "v(p,n)", "thd", math.nan, ""),
        ("powers", "Xg", "active", 100 * VDC, "W"),
        ("bridges", "Xb", "conduction_deg", 120, "°"),
        ("valves", "Xb.1", "rms_current", 100 / math.sqrt(3), "A"),
        ("comparisons", 1, "simulated", VDC, ""),
        ("sweep", 2, "i(R1) max", 2, "A"),
        ("sweep", 1, "i(R1) max", math.nan, "A"),
        ("scans", 2, "ohms", 1 / abs(1e-3 + 1 / (0.1j * math.pi) + 0.01j * math.pi), "Ω"),
        ("scans", 2, "frequency", 50, "Hz"),
        ("solution", 0, "max(i(R1))", 4, "A"),
        ("fit", "load", "value", 25, ""),
        ("record", 0.005, "I (A)", 4, "A"),
        ("analysis", "U (V)", "rms", 100 / math.sqrt(2), ""),
    ],
)
def test_a_cell_of_a_frame(kind, row, column, value, unit):
    frame = result(kind).to_pandas()
    assert frame.loc[row, column] == approx(value, rel=1e-4, nan_ok=True)
    assert frame.attrs["units"][column] == unit


def test_without_pandas_it_says_what_to_install(monkeypatch):
    monkeypatch.setitem(sys.modules, "pandas", None)
    with pytest.raises(graetz.GraetzError, match="pip install pandas"):
        result("spectrum").to_pandas()
