"""The figures of sweeps and scans."""

import itertools

import numpy as np
import pytest
from matplotlib.figure import Figure
from matplotlib.text import Text
from pytest import approx
from support.circuits import ROOT

import simulator
from simulator import InputError
from simulator.output.plots.scan import plot_scan, scan_figure
from simulator.output.plots.sweep import plot_sweep, sweep_figure
from simulator.studies.sweep.columns import Results
from simulator.studies.sweep.points import Points, Uniform

BANKS = [3e5, 5e4, 1e5, 1.5e5, 2e5, 2.5e5]
LOADS = [0.2, 0.4, 0.6, 0.8, 1.0]


def swept(vary, failed=()):
    """The usage is the load times the bank over 100 kvar."""
    points = Points(vary, units={"bank": "var", "load": "%"})

    def row(point):
        usage = point["bank"] / 1e5 * point["load"]
        figures = {"usage": usage, "thd(v(a))": usage / 10}
        return {"figures": {text: {"value": x, "unit": ""} for text, x in figures.items()}}

    rows = ({"error": "x"} if k in failed else row(points[k]) for k in range(points.count))
    return Results(points, ["usage", "thd(v(a))"], rows)


def axis():
    return Figure().add_subplot()


def overlaps(figure, texts):
    figure.draw_without_rendering()
    boxes = [Text.get_window_extent(text) for text in texts if text.get_text()]
    return [(a, b) for a, b in itertools.combinations(boxes, 2) if a.overlaps(b)]


@pytest.mark.parametrize("names", [("bank", "load"), ("load", "bank")])
def test_two_levels_are_two_curves_that_differ_without_colour(names):
    values = {"bank": BANKS, "load": [0.5, 1]}
    ax = plot_sweep(swept({name: values[name] for name in names}), ax=axis())
    half, full, limit = ax.lines
    assert half.get_xydata() == approx(np.array([(q, q / 2e3) for q in sorted(BANKS)]))
    assert full.get_ydata() == approx(np.sort(BANKS) / 1e3)
    assert list(limit.get_ydata()) == [100, 100]
    assert half.get_marker() != full.get_marker() and half.get_linestyle() != full.get_linestyle()
    legend = [text.get_text() for text in ax.get_legend().texts]
    assert legend == ["load = 50 %", "load = 100 %", "limit"]
    assert (ax.get_xlabel(), ax.get_ylabel()) == ("bank (kvar)", "usage (%)")
    assert ax.xaxis.get_major_formatter()(1.5e5) == "150"


@pytest.mark.parametrize("names", [("bank", "load"), ("load", "bank")])
def test_a_map_has_each_value_in_its_cell_and_hatches_what_fails(names):
    values = {"bank": BANKS, "load": LOADS}
    figure = sweep_figure("", swept({name: values[name] for name in names}), {"bank": "Bank"})
    ax = figure.axes[0]
    assert (ax.get_xlabel(), ax.get_ylabel()) == ("Bank (kvar)", "load (%)")
    assert len(ax.texts) == 30
    [hatched] = ax.patches
    for text in ax.texts:
        x, y = map(int, text.get_position())
        kvar, load = float(ax.get_xticklabels()[x].get_text()), ax.get_yticklabels()[y].get_text()
        usage = kvar * float(load) / 100
        assert float(text.get_text()) == approx(usage)
        assert hatched.get_path().contains_point((x, y)) == (usage > 100)
    assert overlaps(figure, [*ax.texts, *ax.get_xticklabels(), *ax.get_yticklabels()]) == []


def test_a_crowded_map_drops_values_and_ticks_rather_than_overprint():
    results = swept({"bank": np.geomspace(1e3, 1e6, 40), "load": np.linspace(0.1, 1, 30)}, [7])
    figure = sweep_figure("", results)
    ax = figure.axes[0]
    assert not ax.texts and overlaps(figure, ax.get_xticklabels()) == []
    assert [text.get_text() for text in figure.legends[0].texts] == ["beyond the limit", "no value"]


def test_draws_are_histograms_or_for_many_points_a_band():
    few = plot_sweep(swept({"bank": [1e5, 2e5], "load": Uniform(0, 1)}), ax=axis())
    assert [steps.get_data().values.sum() for steps in few.patches] == [100, 100]
    assert few.get_xlabel() == "usage (%)"
    many = plot_sweep(swept({"bank": BANKS, "load": Uniform(0.5, 0.5)}), ax=axis())
    assert many.lines[0].get_ydata() == approx(np.sort(BANKS) / 2e3)


def test_a_quantity_is_chosen_by_name():
    results = swept({"bank": [1e5], "load": [0.5]})
    assert plot_sweep(results, "THD( v(a) )", axis()).lines[0].get_ydata() == approx([5])
    with pytest.raises(InputError, match="did you mean usage"):
        plot_sweep(results, "usge", axis())
    with pytest.raises(InputError, match="one or two parameters"):
        plot_sweep(swept({"bank": BANKS, "load": LOADS, "x": [1, 2]}), ax=axis())
    with pytest.raises(InputError, match="no run gave"):
        plot_sweep(swept({"bank": [1], "load": [1]}, [0]), ax=axis())


@pytest.fixture(scope="module")
def scans():
    banks = {"bank": np.linspace(5e4, 6e5, 12)}
    return simulator.scan(ROOT / "netlists/factory.cir", ["a", "b", "c"], vary=banks)


def test_twelve_scans_each_have_a_look_and_a_letter_at_their_peak(scans):
    figure = scan_figure(scans)
    [ax] = figure.axes
    assert len({(line.get_color(), line._unscaled_dash_pattern[1]) for line in ax.lines[:12]}) == 12
    tags = {text.get_text(): text.xy[0] for text in ax.texts}
    assert tags == dict(
        zip("ABCDEFGHIJKL", (s.resonances[0].frequency for s in scans), strict=True)
    )
    assert overlaps(figure, [*ax.texts, *ax.get_legend().texts, ax.xaxis.label]) == []


def test_scans_take_labels(scans):
    ax = plot_scan(scans[:2], axis(), labels=["Today", "$5 remedy"])
    assert [text.get_text() for text in ax.get_legend().texts][:2] == ["Today", r"\$5 remedy"]
    with pytest.raises(InputError, match="a name for each scan"):
        plot_scan(scans[:2], axis(), labels=["Today"])
