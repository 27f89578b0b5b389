"""A result's figure tells what the result does."""

import math

import numpy as np
import pytest
from matplotlib import pyplot
from pytest import approx

import graetz

SIX_PULSE = """Bridge
.param amps=100
Xg a b c 0 GRID vll=400
Xb a b c p n BRIDGE
Idc p n {amps}
"""
SINE = "Sine\n.param r=10\nV1 a 0 SIN(0 100 50)\nR1 a 0 {r}\n"
TO_ORDER_7 = f"THD {100 * math.hypot(1 / 5, 1 / 7):.2f}"


@pytest.fixture(autouse=True)
def closed():
    yield
    pyplot.close("all")


def titles(axes):
    return " ".join(ax.get_title("left") for ax in axes[0].figure.axes)


@pytest.mark.parametrize("options", [{}, {"window": (0, 0.04)}, {"overlay": ["v(a)"]}])
def test_a_summary_keeps_its_orders(options):
    found = graetz.measure(SIX_PULSE, "i(Xg.a)", steady=True, orders=7)
    assert TO_ORDER_7 in titles(found.plot(**options))


def test_a_summary_keeps_its_fundamental():
    found = graetz.measure(SIX_PULSE, "v(p,n)", steady=True, f0=300)
    sixth = 3 * math.sqrt(2) / math.pi * 400 * math.sqrt(2) / 35
    bars = found.plot()[0].figure.axes[-1]
    assert bars.get_xlabel() == "harmonic order of 300 Hz"
    assert bars.patches[0].get_height() == approx(sixth)


def test_a_direct_current_with_a_step_has_its_mean_and_no_thd():
    text = "Step\nI1 0 a PULSE(40 80 30m)\nR1 a 0 1\n.tran 1m 0.1\n.four 50 i(R1)"
    shown = titles(graetz.transient(graetz.parse(text)).plot(window=(0, 0.1)))
    assert "THD" not in shown and shown.count(f"mean {0.3 * 40 + 0.7 * 80:.2f} A") == 2


def test_a_sweep_of_the_tdd_has_its_limit():
    """IEEE 519 allows 8 % where Isc/IL is from 20 to 50."""
    check = {"standard": "ieee519", "current": "i(Xg.a)", "isc": 3000, "il": 100}
    rows = graetz.sweep(SIX_PULSE, {"amps": [10, 50]}, steady=True, check=check, figures=["tdd"])
    [limit] = (line for line in rows.plot("tdd").lines if line.get_label() == "limit")
    assert limit.get_ydata() == approx([8, 8])


def test_a_solution_keeps_its_orders():
    found = graetz.solve(SIX_PULSE, {"amps": (1, 99)}, "mean(i(Idc))=50", steady=True, orders=7)
    assert TO_ORDER_7 in titles(found.plot())


def test_a_run_has_the_counts_of_its_four_card():
    run = graetz.transient(graetz.parse(SIX_PULSE + ".tran 1m 0.1\n.four 50 7 3 i(Xg.a)"))
    axes = run.plot()
    assert TO_ORDER_7 in titles(axes)
    assert axes[0].get_xlim() == approx((0.04, 0.1))


@pytest.mark.parametrize("f0", [25, 50, 60, 100, 150])
def test_zero_degrees_is_where_the_supply_rises(f0):
    run = graetz.transient(graetz.parse(f"{SINE}.tran 1m 0.1\n.four {f0} v(a)"))
    for ax in run.plot(degrees=True)[0], run["v(a)"].plot(pyplot.figure().gca(), degrees=True):
        degrees, volts = ax.lines[0].get_data()
        assert volts == approx(100 * np.sin(np.radians(degrees) * 50 / f0), abs=1e-6)


def test_a_waveform_draws_a_supplys_current_as_delivered():
    current = graetz.steady_state(graetz.parse(SINE))["i(V1)"]
    _, axes = pyplot.subplots(3)
    current.plot(axes[0])
    current.plot(axes[1], delivered=False)
    graetz.plot_waveform(current, axes[2])
    for ax, peak in zip(axes, (10, -10, -10), strict=True):
        times, amperes = ax.lines[0].get_data()
        assert amperes == approx(peak * np.sin(100 * np.pi * times), abs=1e-6)


def test_wrong_axes_and_options_are_refused():
    rows = graetz.sweep(SINE, {"r": [1, 2]}, steady=True)
    scan = graetz.scan("Grid\nXg a b c 0 GRID vll=400 l=1m", ["a", "b", "c"])
    found = graetz.measure(SINE, steady=True)
    volts = found.run["v(a)"]
    _, axes = pyplot.subplots(2)
    for call in (
        lambda: rows.plot(ax=list(axes)),
        lambda: rows.plot(ax=axes),
        lambda: scan.plot([axes[0]]),
        lambda: graetz.plot_scan(scan, "x"),
        lambda: graetz.plot_scan("x"),
        lambda: volts.plot(overlay=True),
        lambda: volts.plot(color="no colour"),
        lambda: volts.spectrum().plot(degrees=True),
        lambda: found.plot(colour="red"),
    ):
        with pytest.raises(graetz.InputError):
            call()
