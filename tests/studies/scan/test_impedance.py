"""Impedances and resonances, against closed forms and a nodal solution by NumPy."""

import math

import numpy as np
import pytest
from pytest import approx
from scipy.optimize import brentq, minimize_scalar

from simulator import InputError, parse, scan, steady_state

GRID = "Xg a b c 0 GRID vll=400 r=2m l=50u"


def text(*cards):
    return "\n".join(["test", *cards, ""])


def supply(f):
    return 2e-3 + 1j * math.tau * f * 50e-6


def beside(*impedances):
    return 1 / sum(1 / z for z in impedances)


def tank_peak(r, henries, farads):
    """Of R and L in series, beside C."""
    x = r * r * farads / henries
    return math.sqrt((math.sqrt(1 + 2 * x) - x) / (henries * farads)) / math.tau


@pytest.mark.parametrize("r", [3, 1e-2, 1e-5, 1e-8])
def test_a_peak_is_exact_however_sharp(r):
    found = scan(text(f"R1 a m {r}", "L1 m 0 1m", "C1 a 0 10u"), "a 0", [1, 1e6])
    [peak] = found.resonances
    f = tank_peak(r, 1e-3, 1e-5)
    s = 1j * math.tau * f
    assert peak.frequency == approx(f, rel=1e-12)
    assert peak.ohms == approx(abs(beside(r + s * 1e-3, 1 / (s * 1e-5))), rel=1e-6)
    assert (peak.order, found.warnings) == (None, ())


def test_a_peak_without_losses_is_infinite():
    exact = 1 / math.tau
    found = scan(text("L1 a 0 1", "C1 a 0 1"), "a 0", [0.1, exact, 1])
    [peak] = found.resonances
    assert (peak.frequency, peak.ohms) == (approx(exact, rel=1e-13), math.inf)
    assert found.as_dict()["resonances"][0]["ohms"] is None
    assert "no losses" in found.warnings[0]


@pytest.mark.parametrize("henries", [1e-1, 1e2, 1e5])
def test_a_tiny_trap_makes_a_peak_just_below_its_dip(henries):
    farads = 1 / (henries * (math.tau * 777) ** 2)
    found = scan(text("L0 a 0 1m", f"L1 a m {henries}", f"C1 m 0 {farads!r}"), "a 0", [50, 2500])
    [peak], [dip] = found.resonances, found.minima
    assert peak.frequency == approx(777 / math.sqrt(1 + 1e-3 / henries), rel=1e-12)
    assert (dip.frequency, dip.ohms) == (approx(777, rel=1e-12), 0)


def test_every_mode_of_a_ladder_is_found():
    n = 60
    cards = [f"L{k} n{k} {f'n{k - 1}' if k else 0} 1m\nC{k} n{k} 0 1u" for k in range(n)]
    found = scan(text(*cards), [f"n{n - 1}", "0"], [10, 20e3])
    angles = (2 * np.arange(n) + 1) * np.pi / (4 * n + 2)
    expected = 2 * np.sin(angles) / math.sqrt(1e-9) / math.tau
    assert [peak.frequency for peak in found.resonances] == approx(expected, rel=1e-11)


@pytest.mark.parametrize("seed", range(6))
def test_a_random_network_has_the_peaks_of_a_fine_grid(seed):
    random = np.random.default_rng(seed)
    size = 7
    ends = [(k, random.integers(k)) for k in range(1, size + 1)]
    ends += [random.choice(size + 1, 2, replace=False) for _ in range(3)]
    lines = [(a, b, 10 ** random.uniform(-2, 0), 10 ** random.uniform(-4, -2)) for a, b in ends]
    farads = 10 ** random.uniform(-6, -4, size)

    def ohms(f):
        s = 1j * math.tau * np.atleast_1d(f)
        y = np.zeros((len(s), size + 1, size + 1), complex)
        y[:, range(1, size + 1), range(1, size + 1)] = s[:, None] * farads
        for a, b, r, henries in lines:
            y[:, [a, b, a, b], [a, b, b, a]] += np.outer(1 / (r + s * henries), [1, 1, -1, -1])
        return abs(np.linalg.inv(y[:, 1:, 1:])[:, -1, -1])

    grid = np.geomspace(50, 5000, 40_000)
    sizes = ohms(grid)
    tops = np.flatnonzero((sizes[1:-1] > sizes[:-2]) & (sizes[1:-1] > sizes[2:]))
    expected = [minimize_scalar(lambda f: -ohms(f)[0], tuple(grid[k : k + 3])).x for k in tops]
    cards = [f"L{k} {a} {b} {h!r} Rser={r!r}" for k, (a, b, r, h) in enumerate(lines)]
    cards += [f"C{k} {k} 0 {c!r}" for k, c in enumerate(farads.tolist(), 1)]
    found = scan(text(*cards), [size, 0], [50, 5000])
    assert [peak.frequency for peak in found.resonances] == approx(expected, rel=1e-6)
    assert found.curve[1] == approx(ohms(found.curve[0]), rel=1e-6)


def test_a_shoulder_that_only_just_turns_is_a_peak():
    """A broad tank on the rising flank of a coil. Its resistor is a little past the first peak."""

    def slopes(r):
        s = 1j * w
        return np.diff(abs(s * 1e-3 + beside(r, s * 1e-4, 1 / (s * 1e-3))))

    w = np.linspace(2000, 5000, 300_001)
    r = (1 + 1e-6) * brentq(lambda r: slopes(r).min(), 0.1, 10)
    found = scan(text("L1 a m 1m", f"R1 m 0 {r!r}", "L2 m 0 100u", "C1 m 0 1m"), "a 0", [50, 2500])
    [peak] = found.resonances
    assert math.tau * peak.frequency == approx(w[np.argmax(slopes(r) < 0)], abs=0.02)


def test_a_constant_resistance_has_no_peak():
    cards = "R1 a m 10", "L1 m 0 1m", "R2 a n 10", "C1 n 0 10u"
    found = scan(text(*cards), "a 0", [1, 1e3, 1e5])
    assert found.impedance == approx(10)
    assert (found.resonances, found.minima, found.warnings) == ((), (), ())


def test_two_lines_have_twice_the_impedance_of_a_phase():
    netlist = text(GRID, "Xc a b c BANK q=100kvar vll=400")
    hz = np.array([50, 333, 2000])
    expected = beside(supply(hz), -1j * 1.6 * 50 / hz)
    assert scan(netlist, "a b c", hz).impedance == approx(expected, rel=1e-12)
    assert scan(netlist, "a b", hz).impedance == approx(2 * expected, rel=1e-12)


@pytest.mark.parametrize("group", ["Dy11", "Dd0", "Yy0", "Yd1"])
def test_a_transformer_refers_its_supply_whatever_floats(group):
    netlist = text(GRID, f"Xt a b c x y z XFMR group={group} v1=400 v2=200 s=100kVA uk=5%")
    [z] = scan(netlist, "x y z", [350]).impedance
    assert z == approx(supply(350) / 4 + 7j * 0.05 * 0.4, rel=1e-12)


def test_each_order_meets_a_motor_in_its_own_sequence():
    """A harmonic of the supply, in the time domain, divides between the grid and the motor."""
    motor = "Xm a b c MOTOR p=200kW vll=400"
    circuit = parse(text(f"{GRID} h5=0.1 h7=0.1", motor))
    spectrum = steady_state(circuit)["v(a)"].spectrum()
    found = scan(circuit, "a b c", mark=[5, 7])
    for mark in found.orders:
        share = spectrum[mark.order] / (40 / math.sqrt(3))
        assert mark.ohms == approx(share * abs(supply(mark.frequency)), rel=1e-8)
    backwards = scan(circuit, "a c b", [250], mark=[5])
    assert backwards.ohms[0] == approx(found.orders[0].ohms) == backwards.orders[0].ohms
    assert scan(circuit, "a b c", [250]).ohms[0] != approx(backwards.ohms[0])
    assert "negative sequence" in backwards.assumptions[-1]


@pytest.mark.parametrize(
    ("times", "time", "is_closed"),
    [
        ("", None, True),
        ("close=0.1", None, False),
        ("close=0.1", 0.1, True),
        ("open=0.1", 0, True),
        ("open=0.1", 0.2, False),
        ("open=0.1 close=0.3", 0.4, True),
    ],
)
def test_a_breaker_is_as_at_the_time(times, time, is_closed):
    netlist = text(GRID, f"Xq a b c x y z BREAKER {times}", "Xl x y z LOAD p=160kW vll=400")
    found = scan(netlist, "a b c", [500], time=time)
    assert found.impedance[0] == approx(beside(supply(500), 1 if is_closed else math.inf))
    assert f"Xq {'closed' if is_closed else 'open'}" in found.assumptions[1]
    assert len(found.warnings) == (bool(times) and time is None)


@pytest.mark.parametrize(
    ("drive", "ohms", "warning"),
    [
        ("V1 g 0 PWL(0 0 1 1)", 5, ""),
        ("V1 0 g 1", 9, ""),
        ("B1 g 0 V=if(time>0.6, 1, 0)", 5, ""),
        ("B1 g 0 V=if(time>0.8, 1, 0)", 9, ""),
        ("B1 g 0 V=abs(v(a))", 9, "no source alone"),
        ("V1 g 0 PULSE(1 0 0 0 0 1m 2m)", 10, "--mark"),
    ],
)
def test_a_switch_follows_the_source_on_its_control(drive, ohms, warning):
    cards = "R1 a 0 10", "S1 a 0 g 0 K", ".model K SW(VT=0.5 RON=10 ROFF=90)", drive
    found = scan(text(*cards), "a 0", [50], time=0.7)
    assert found.ohms[0] == approx(ohms)
    assert [warning in line for line in found.warnings] == [True] * bool(warning)


def test_a_formula_counts_by_its_slope_and_warns_only_if_it_counts():
    found = scan(
        text("R1 a 0 2", "B1 a 0 I=tanh(v(a)/2)", "B2 o 0 V=v(a)**2\nR2 o 0 1"), "a 0", [50]
    )
    assert found.ohms[0] == approx(1)
    [warning] = found.warnings
    assert "rests on B1," in warning


def test_an_ideal_source_has_no_impedance():
    found = scan(text("Xg a b c 0 GRID vll=400", "Xc a b c BANK q=1kvar vll=400"), "a b c")
    assert not found.ohms.any() and not found.resonances
    assert "ideal source" in found.warnings[0]


def test_an_unbalanced_bus_is_told():
    assert "not balanced" in scan(text(GRID, "C1 a b 1m"), "a b c").warnings[-1]


@pytest.mark.parametrize(
    "cards",
    [
        ("R1 a 0 1", "D1 a x", "R2 x y 1"),
        ("Xt p q a x XFMR1 v1=1 v2=1 s=1 uk=5% f=50", "D1 p q", "D2 a x", "R1 q 0 1"),
    ],
)
def test_an_open_port_is_refused(cards):
    with pytest.raises(InputError, match="no current can pass"):
        scan(text(*cards), "a x", [50])


def test_a_family_has_its_parameters():
    netlist = text(".param c=1m r=1", "R1 a m {r}", "L1 m 0 1m", "C1 a 0 {c}")
    family = scan(netlist, "a 0", [10, 1e4], vary={"c": [1e-5, 1e-4]}, params={"r": 0.1})
    assert [(s.params, s.resonances[0].frequency) for s in family] == [
        ({"c": c}, approx(tank_peak(0.1, 1e-3, c))) for c in (1e-5, 1e-4)
    ]
    [same] = scan(parse(netlist, {"r": 0.1}), "a,0", "10,10k", vary={"c": "10u"})
    assert same.resonances[0].frequency == approx(tank_peak(0.1, 1e-3, 1e-5))


@pytest.mark.parametrize(
    "wrong",
    [{"hz": "5:9"}, {"hz": ["x"]}, {"hz": []}, {"hz": [math.nan]}, {"mark": [2.5]}, {"time": -1}],
)
def test_a_wrong_argument_is_refused(wrong):
    with pytest.raises(InputError):
        scan(text(GRID), "a b c", **wrong)
