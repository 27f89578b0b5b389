"""The tables of sweeps, goal seeks and fits show units."""

from types import SimpleNamespace

import pytest

from simulator.output.tables.fit import fit_tables
from simulator.output.tables.sweep import csv_lines, percentile_table, run_tables
from simulator.studies.sweep.columns import Results
from simulator.studies.sweep.points import Points, Uniform

UNITS = {"bank": "var", "detune": "%"}
FIGURES = {"usage": 1.25, "margin": -1.5, "tdd": 0.08, "thd(i(X))": 0.3, "thd(a)/thd(b)": 2.0}


def results(vary, params=(), **row):
    points = Points(vary, units=UNITS)
    row["figures"] = {text: {"value": x, "unit": ""} for text, x in FIGURES.items()}
    return Results(points, list(FIGURES), [row] * points.count, params)


def test_a_sweep_shows_units_and_per_cent_but_its_file_does_not():
    swept = results({"bank": [1.5e5], "detune": [0.07]})
    [table] = run_tables(swept, names={"bank": "Bank", "i(x)": "Supply"})
    assert table.columns[:6] == ["Bank", "detune", "usage", "margin", "TDD", "Supply THD"]
    assert table.texts() == [["150 kvar", "7 %", "125.00 %", "-1.50 %", "8.00 %", "30.00 %", "2"]]
    assert list(csv_lines(swept))[1] == "150000.0,0.07,1.25,-1.5,0.08,0.3,2.0,\n"


def test_percentiles_show_them_too():
    table = percentile_table(results({"bank": [1.5e5], "x": Uniform(0, 1)}), {"bank": "Bank"})
    assert table.columns[0] == "Bank"
    assert table.texts()[0] == ["150 kvar", "usage", "100", *["125.00 %"] * 5]


@pytest.mark.parametrize("own", [{"params": ["margin"]}, {"measures": {"Margin": -1.5}}])
def test_a_netlists_own_margin_is_no_per_cent(own):
    [table] = run_tables(results({"x": [1]}, **own))
    assert table.texts()[0][2] == "-1.5"


def test_a_solution_shows_units(graetz):
    netlist = "Ohm\n.param r=1\nV1 a 0 3\nR1 a 0 {r}\n.tran 0 1\n"
    out = graetz("solve", netlist, "--vary", "r=1k:3k", "--target", "mean(i(R1))=1").out
    assert "1 kΩ" in out and "3 kΩ" in out


def test_a_fitted_value_has_the_unit_and_the_digits_of_its_uncertainty():
    fit = SimpleNamespace(
        params={"L": 1.23456e-3, "detune": 0.07012, "k": 1234.56},
        uncertainty={"L": 1.2e-5, "detune": 0.0011, "k": 2.5},
        ranges={"L": (1e-4, 5e-3), "detune": (0.0, 0.14), "k": (1.0, 1e5)},
        run=SimpleNamespace(circuit=SimpleNamespace(param_units={"l": "H", "detune": "%"})),
        residual={},
    )
    assert [row[1:4] for row in fit_tables(fit)[0].texts()] == [
        ["1.235 mH", "0.012 mH", "100 µH to 5 mH"],
        ["7.01 %", "0.11 %", "0 % to 14 %"],
        ["1234.6", "2.5", "1 to 100000"],
    ]
