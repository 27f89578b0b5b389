"""A record of known harmonics, held against limits."""

from pathlib import Path

import numpy as np
import pytest
from pytest import approx

IEEE = "--standard", "ieee519", "--current", "10*CH2", "--il", "20"


@pytest.fixture(autouse=True)
def record(graetz):
    """230 V with 7 % of the 5th, and 10 A with 1 A of the 3rd, through probes of 100:1 and 10:1."""
    t = np.arange(2000) * 5e-5
    x = 2 * np.pi * 49.8 * t
    volts = 2.3 * np.sqrt(2) * (np.sin(x) + 0.07 * np.sin(5 * x))
    amperes = np.sqrt(2) * (np.sin(x) + 0.1 * np.sin(3 * x))
    np.savetxt("r.csv", np.c_[t, volts, amperes], delimiter=",", header="time,CH1,CH2", comments="")


def test_a_voltage_fails_at_its_fifth(graetz):
    words = "--standard", "en50160", "--voltage", "100*CH1", "--level", "400", "--json"
    done = graetz("check", "r.csv", *words, "--plot", "a.png")
    assert done.status == 1
    assert (done.json["worst"]["order"], done.json["margin"]) == (5, approx(-1, abs=1e-4))


def test_a_current_is_held_against_the_demand(graetz):
    done = graetz("check", "r.csv", *IEEE, "--isc", "5k", "--level", "400", "--json")
    assert done.status == 0 and done.json["tdd"] == approx(0.05, rel=1e-5)


def test_class_c_takes_the_power_factor_from_the_record(graetz):
    words = "--standard", "iec61000-3-2-c", "--current", "10*CH2", "--voltage", "100*CH1", "--json"
    (third,) = (row for row in graetz("check", "r.csv", *words).json["rows"] if row["order"] == 3)
    assert third["limit"] == approx(30 / np.sqrt(1.01 * 1.0049), rel=1e-4)


def test_the_report_has_the_powers_and_the_verdict(graetz):
    plain = "report", "r.csv", "--voltage", "100*CH1", "--out", "r.html", "--json"
    assert graetz(*plain, "--current", "10*CH2").json["power"]["record"]["active"] == approx(2300)
    assert (
        graetz(*plain, "--current", "-CH2", "--standard", "en50160", "--level", "400").status == 1
    )
    assert "<strong>Fails " in Path("r.html").read_text("utf-8")


@pytest.mark.parametrize(
    ("words", "cause"),
    [
        (("check", *IEEE), "give --isc"),
        (("check", "--standard", "en50160", "--voltage", "CH1"), "give --level"),
        (("check", *IEEE, "--isc", "5k", "--steady"), "--steady needs a netlist"),
        (("check", *IEEE, "--isc", "5k", "--subgroups"), "need a netlist"),
        (("run",), "this is a record"),
    ],
)
def test_what_a_record_cannot_tell_is_refused(graetz, words, cause):
    done = graetz(words[0], "r.csv", *words[1:])
    assert done.status == 2 and cause in done.err


def test_a_unit_may_tell_its_coupling(graetz):
    Path("r.csv").write_text(Path("r.csv").read_text("utf-8").replace("CH2", "I (mA AC)"), "utf-8")
    signal = graetz("analyze", "r.csv", "--current", "-I", "--json").json["signals"]["-I"]
    assert signal["harmonics"][0]["rms"] == approx(1e-3, rel=1e-5)


def test_a_netlist_may_have_the_suffix_of_a_record(graetz):
    Path("a.cfg").write_text("Title\nV1 a 0 5\nR1 a 0 1\n.tran 1m 1", "utf-8")
    assert graetz("run", "a.cfg", "--probe", "v(a)", "--json").json["signals"]["v(a)"][
        "rms"
    ] == approx(5)
