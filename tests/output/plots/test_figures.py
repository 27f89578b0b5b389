"""Directions, angles, shared axes and scales, read back from what is drawn."""

import math

import numpy as np
import pytest
from matplotlib import pyplot
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.figure import Figure
from pytest import approx

import simulator
from simulator.errors import InputError
from simulator.measures.measurement import Request, measure_run
from simulator.output.plots.axes import plot_conduction, plot_spectrum, plot_waveform
from simulator.output.plots.comparison import plot_comparison
from simulator.output.plots.fit import plot_fit
from simulator.output.plots.record import plot_analysis, record_figure
from simulator.output.plots.run import conduction_figure, plot_run, probes_figure, run_figure
from simulator.records.channel import Channel
from simulator.records.record import Record
from simulator.studies import comparison

BRIDGE = """Bridge
Xg a b c 0 GRID vll=400k f=50 phase=40
Xb a b c p n BRIDGE alpha=20
Id p n 3k
"""
HALF_WAVE = "Half wave\n.param r=10\nV1 a 0 SIN(0 100 50)\nD1 a b\nR1 b c {r}\nVm c 0 0\n"
TIMES = np.arange(1000) * 1e-4


def steady(text):
    return simulator.steady_state(simulator.parse(text))


def channel(name, unit, degrees):
    angle = math.tau * 50 * TIMES + math.radians(degrees)
    return Channel(name, unit, TIMES, np.sin(angle) + 0.2 * np.sin(5 * angle))


def analysis(*channels):
    return simulator.analyze(Record("A record", (), {c.name: c for c in channels}, None, ()))


def texts(ticks):
    return [tick.get_text().strip() for tick in ticks]


def rows(figure):
    """The labels of the lines on each axis of time."""
    in_time = (ax for ax in figure.axes if ax.get_subplotspec().is_first_col() and ax.lines)
    return [[line.get_label() for line in ax.lines] for ax in in_time]


@pytest.fixture(scope="module")
def bridge():
    return steady(BRIDGE)


@pytest.fixture
def ax():
    return Figure().add_subplot()


@pytest.fixture(autouse=True)
def no_window():
    pyplot.switch_backend("agg")
    yield
    pyplot.close("all")


def test_a_supplys_current_is_drawn_as_delivered_and_its_numbers_keep_their_sign():
    measurement = measure_run(steady(HALF_WAVE), Request(("i(V1)",)))
    ax = run_figure(measurement).axes[0]
    times, amperes = ax.lines[0].get_data()
    assert amperes == approx(np.maximum(10 * np.sin(100 * np.pi * times), 0), abs=1e-9)
    assert ax.get_ylabel().split() == ["−i(V1),", "delivered", "(A)"]
    assert ax.get_title("left").startswith("mean 3.183 A")
    assert measurement.signals["i(V1)"].mean == approx(-10 / math.pi)


def test_plot_waveform_reverses_only_if_asked(ax):
    wave = steady(HALF_WAVE)["i(V1)"]
    plain, delivered = plot_waveform(wave, plot_waveform(wave, ax), delivered=True).lines
    assert (plain.get_ydata().min(), delivered.get_ydata().max()) == approx((-10, 10), rel=1e-5)


THREE_RESISTORS = "Ra a 0 1\nRb b 0 1\nRc c 0 1\n"
PLANT = "Xg x y z 0 GRID vll=9k\nXt x y z a b c 0 XFMR group=Dyn11 v1=9k v2=400 s=1meg uk=0.05\n"
CHARGER = "V1 a 0 SIN(0 100 50) Rser=1\nD1 a b\nVb b c 12\nVm c 0 0\nV2 d 0 5\nR2 d 0 1\n"


@pytest.mark.parametrize(
    ("cards", "reversed_", "plain"),
    [
        (CHARGER, ["i(V1)", "I( v2 )"], ["i(Vb)", "i(Vm)", "i(D1)", "-i(V1)", "v(a)"]),
        ("X1 a b c 0 GENERATOR s=1meg vll=400\n" + THREE_RESISTORS, ["i(X1.b)"], ["i(Ra)"]),
        (PLANT + THREE_RESISTORS, ["i(Xg.c)", "i(Xt.a2)"], ["i(Xt.a1)", "i(Xg.n)", "i(Xt.n2)"]),
    ],
)
def test_only_supplies_are_reversed(ax, cards, reversed_, plain):
    run = steady(f"Title\n{cards}")
    for probe in reversed_ + plain:
        ax.clear()
        [line] = plot_run(run, probe, ax).lines
        assert ("delivered" in line.get_label()) == (probe in reversed_), probe
        sign = -1 if probe in reversed_ else 1
        assert line.get_ydata() == approx(sign * run[probe].trace()[1], abs=1e-6)


def test_the_firing_angle_can_be_read_off(bridge, ax):
    plot_conduction(bridge, ax, valves="Xb.1", degrees=True)
    [bar] = ax.collections[0].get_paths()
    assert bar.get_extents().intervalx == approx([30 + 20, 150 + 20])
    assert ax.get_xlim() == approx((40, 400))
    assert {tick % 30 for tick in ax.get_xticks()} == {0}


@pytest.mark.parametrize(
    "source", ["V1 a 0 SIN(0 1 50 0 0 70)", "V1 0 a SIN(0 1 50)", "V1 a 0 SIN(0 -1 50 3m)"]
)
def test_the_supply_rises_through_zero_degrees(ax, source):
    run = simulator.transient(simulator.parse(f"Sine\n{source}\nR1 a 0 1\n.tran 1m 0.1"))
    degrees, volts = plot_waveform(run["v(a)"], ax, degrees=True).lines[0].get_data()
    assert volts == approx(np.sin(np.radians(degrees)), abs=1e-9)
    assert -90 <= degrees[0] < 270


def test_a_steady_state_is_drawn_over_two_periods(ax):
    plot_run(steady(HALF_WAVE), "v(b)", ax, window=(0, 0.04), degrees=True)
    degrees, volts = ax.lines[0].get_data()
    assert ax.get_xlim() == approx((0, 720))
    assert volts == approx(np.maximum(100 * np.sin(np.radians(degrees)), 0), abs=1e-9)


def test_channels_in_degrees_keep_their_phases_to_each_other(ax):
    for each in channel("u", "V", 70), channel("i", "A", 40):
        plot_waveform(each, ax, degrees=True)
    for line, lag in zip(ax.lines, (0, 30), strict=True):
        angle = np.radians(line.get_xdata() - lag)
        assert line.get_ydata() == approx(np.sin(angle) + 0.2 * np.sin(5 * angle), abs=1e-3)
    with pytest.raises(InputError, match="in degrees"):
        plot_waveform(channel("u", "V", 0), ax)


@pytest.mark.parametrize(
    ("probes", "sizes"),
    [
        ("v(a) i(Xg.a) v(b) i(Xg.b) v(c) i(Xg.c) v(p,n)", [3, 3, 1]),
        ("v(a,b) v(b,c) v(c,a)", [3]),
        ("i(Xb.1) i(Xb.3) i(Xb.5)", [3]),
        ("i(Xb.1) i(Xb.2) i(Xb.3)", [1, 1, 1]),
        ("v(a) v(b) i(Xg.c)", [1, 1, 1]),
    ],
)
def test_three_phases_share_an_axis(bridge, probes, sizes):
    figure = run_figure(measure_run(bridge, Request(tuple(probes.split()))))
    assert list(map(len, rows(figure))) == sizes
    assert (figure.axes[0].get_legend() is not None) == (sizes[0] == 3)


def test_nodes_of_a_single_phase_are_no_phases():
    measurement = measure_run(steady(HALF_WAVE), Request(("v(a)", "v(b)", "v(c)")))
    assert rows(run_figure(measurement)) == [["v(a)"], ["v(b)"], ["v(c)"]]
    assert rows(run_figure(measurement, overlay=True)) == [["v(a)", "v(b)", "v(c)"]]
    assert rows(run_figure(measurement, overlay=["V(A)", "v(c)"])) == [["v(a)", "v(c)"], ["v(b)"]]


def test_a_records_phases_are_told_by_their_angles_or_names():
    scope = [channel(f"CH{k + 1}", "V", -120 * k) for k in range(3)]
    fault = [channel(f"IL{k + 1}", "A", 10 * k) for k in range(3)]
    figure = record_figure(analysis(*scope, *fault), {"CH1": "Bus"})
    assert rows(figure) == [["Bus", "CH2", "CH3"], ["IL1", "IL2", "IL3"]]


def test_a_second_unit_gets_a_scale_with_the_same_zero(bridge, ax):
    assert plot_waveform([bridge["v(p,n)"], bridge["i(Xb.a)"]], ax) is ax
    left, right = (each.get_ylim() for each in ax.figure.axes)
    assert left[0] / left[1] == approx(right[0] / right[1])
    assert texts(ax.get_legend().get_texts()) == ["v(p,n)", "i(Xb.a) (right)"]


def test_large_values_have_a_prefix_wherever_it_stays_true(bridge, ax):
    own = probes_figure(measure_run(bridge, Request(("v(a)",))), ["v(a)"], {"v(a)": "Bus"}).axes[0]
    assert (own.get_ylabel(), own.yaxis.get_major_formatter()(2e5)) == ("Bus (kV)", "200")
    own.set_ylabel("volts")
    assert own.yaxis.get_major_formatter()(2e5) == "200 kV"
    plot_waveform(bridge["v(a)"], ax)
    assert (ax.get_ylabel(), ax.yaxis.get_major_formatter()(-2e5)) == ("v(a) (V)", "−200 kV")
    assert ax.lines[0].get_ydata().max() == approx(400e3 * (2 / 3) ** 0.5, rel=1e-5)


def test_spectra_tick_at_the_orders_of_a_bridge(bridge, ax):
    plot_spectrum(bridge["i(Xg.a)"], ax)
    assert list(ax.get_xticks()) == [6 * k + side for k in range(1, 9) for side in (-1, 1)]
    assert ax.patches[3].get_height() == approx(100 / 5)


def test_a_channel_has_a_spectrum(ax):
    assert plot_spectrum(channel("a*b (", "V", 0), ax).patches[3].get_height() == approx(20, 1e-2)


def test_long_texts_stay_on_the_page(bridge):
    probes = ("v(a)", "v(b)", "v(c)", "abs(v(a))+abs(v(b))+abs(v(c))+" * 3 + "v(a)/1k", "i(Xg.a)")
    figure = run_figure(measure_run(bridge, Request(probes)), "A VERY LONG TITLE " * 20)
    FigureCanvasAgg(figure).draw()
    drawn = figure.get_tightbbox()
    assert min(drawn.x0, drawn.y0) >= 0
    assert drawn.x1 <= figure.get_figwidth() and drawn.y1 <= figure.get_figheight()


def test_a_long_name_still_says_that_the_current_is_reversed(bridge):
    measurement = measure_run(bridge, Request(("i(Xg.a)",)))
    figure = probes_figure(measurement, ["i(Xg.a)"], {"i(Xg.a)": "A long name " * 9})
    assert figure.axes[0].get_ylabel().split()[-2:] == ["delivered", "(kA)"]


def test_valves_take_the_name_of_their_bridge(bridge):
    [ax] = conduction_figure(measure_run(bridge, Request()), {"xb": "Rectifier"}).axes
    assert texts(ax.get_yticklabels())[0] == "Rectifier 1"


def test_plots_go_to_pyplot_or_to_the_given_axes(bridge):
    axes = plot_run(bridge)
    assert axes[0].figure is pyplot.gcf() and len(axes) == 4 + 1
    assert plot_analysis(analysis(channel("u", "V", 0)))[0].figure is pyplot.gcf()
    given = Figure().subplots(2)
    assert list(plot_run(bridge, ["v(a)", "i(Id)"], given)) == list(given)
    with pytest.raises(InputError, match=r"subplots\(4\)"):
        plot_run(bridge, ax=given)


def test_a_closed_form_is_reversed_with_its_supply(ax):
    card = ".compare i(Xg.a) bridge.line_current vll=400 ls=1m idc=100 scale=-1"
    run = steady(f"Bridge\nXg a b c 0 GRID vll=400 l=1m\nXb a b c p n BRIDGE\nId p n 100\n{card}")
    [expected] = comparison.expectations(run.circuit, 50)
    found = [comparison.compare(measure_run(run, Request()), expected, 50)]
    assert plot_comparison(found, ax) is ax
    assert [np.interp(0.005, *line.get_data()) for line in ax.lines] == approx([100, 100])
    assert plot_comparison(found)[0].figure is pyplot.gcf()


def test_a_fitted_supply_is_reversed_with_its_channel(ax):
    amperes = -np.maximum(5 * np.sin(math.tau * 50 * TIMES), 0)
    record = Record("A record", (), {"CH1": Channel("CH1", "A", TIMES, amperes)}, None, ())
    fit = simulator.fit(HALF_WAVE, record, {"r": (5, 50)}, {"i(V1)": "CH1"}, steady=True)
    assert [line.get_ydata().max() for line in plot_fit(fit, ax).lines] == approx([5, 5], rel=1e-3)
    assert plot_fit(fit)[0].figure is pyplot.gcf()


@pytest.mark.parametrize(
    ("call", "says"),
    [
        (lambda run: plot_waveform(run), r"run\.plot\(\)"),
        (lambda run: plot_waveform("v(p)"), r'plot_waveform\(run\["v\(p\)"\]\)'),
        (lambda run: plot_waveform(np.ones(3)), r"an array.*ax\.plot"),
        (lambda run: plot_waveform([]), "takes a waveform"),
        (lambda run: plot_waveform(run["v(a)"], run["v(b)"]), "in a list"),
        (lambda run: plot_waveform(run["v(a)"], window=0.02), "window"),
        (lambda run: plot_waveform(run["v(a)"].spectrum()), r"plot_spectrum\(spectrum\)"),
        (lambda run: plot_waveform([run["v(a)"], run["i(Id)"], run["p(Id)"]]), "two units"),
        (lambda run: plot_spectrum(run), r"plot_spectrum\(run\["),
        (lambda run: plot_conduction(run.circuit), r"transient\(circuit\)"),
        (lambda run: plot_run(run.circuit), r"transient\(circuit\)"),
        (lambda run: plot_run(run, run["v(a)"]), "by name"),
        (lambda run: plot_run(run, overlay=3), "overlay is True"),
        (lambda run: plot_analysis(run), "analyze"),
        (lambda run: plot_comparison(run), "compare"),
        (lambda run: plot_fit(run), "a fit"),
    ],
)
def test_a_wrong_call_says_what_to_write(bridge, call, says):
    with pytest.raises(InputError, match=says):
        call(bridge)
