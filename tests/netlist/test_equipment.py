"""Each part of the library, against what its nameplate promises."""

import cmath
import math
import re

import numpy as np
import pytest
from pytest import approx
from support.circuits import ROOT, circuit, steady, transient, warns

import simulator
from simulator.netlist.equipment import catalogue

STIFF = "Xg a b c 0 GRID vll=400"
W = math.tau * 50


def power(*cards):
    return simulator.port_power(steady(*cards), "X1")


def admittance(card, f):
    """Of a phase, by a supply at another frequency than the rated one."""
    found = power(f"Xg a b c 0 GRID vll=400 f={f}", f"X1 a b c {card} vll=400 f=50")
    return complex(found.active, -found.reactive) / 400**2


@pytest.mark.parametrize("f", [50, 60])
@pytest.mark.parametrize(
    "part", ["BANK", "BANK detune=7%", "FILTER order=4.7", "HIGHPASS order=11 quality=1.5"]
)
def test_a_bank_or_a_filter_gives_its_kvar_at_its_supplys_frequency(part, f):
    found = power(f"{STIFF} f={f}", f"X1 a b c {part} q=150kvar vll=400")
    assert found.reactive == approx(-150e3, rel=1e-9)


@pytest.mark.parametrize(
    ("part", "order"), [("BANK detune=7%", 0.07**-0.5), ("FILTER order=4.7", 4.7)]
)
def test_a_tuned_branch_is_a_resistor_at_its_order_and_has_its_quality(part, order):
    card = f"{part} q=150kvar quality=25"
    assert cmath.phase(admittance(card, 50 * order)) == approx(0, abs=1e-8)
    assert math.tan(cmath.phase(admittance(card, 100 * order))) == approx(-25 * 1.5)


def test_a_high_pass_filter_has_its_order_and_quality():
    ohms = 1 / admittance("HIGHPASS q=150kvar order=11 quality=2", 550)
    assert cmath.phase(ohms) == approx(cmath.phase(-1j + 2j / (2 + 1j)))


@pytest.mark.parametrize("form", ["series", "parallel"])
@pytest.mark.parametrize("pf", [0.7, 0.9999, 1])
def test_a_load_takes_its_power_at_its_power_factor(form, pf):
    found = power(STIFF, f"X1 a b c LOAD p=80kW vll=400 pf={pf} form={form}")
    assert (found.active, found.power_factor) == approx((80e3, pf), rel=1e-9)


@pytest.mark.parametrize("group", ["Dy11", "Yd5", "Yy6", "Dd0 shift=20"])
@pytest.mark.parametrize("lines", ["x y z", "x z y"])
def test_a_motor_takes_its_rating_behind_any_group(group, lines):
    unit = f"Xt a b c x y z XFMR group={group} v1=400 v2=690"
    found = power(f"{STIFF} f=60", unit, f"X1 {lines} MOTOR p=94kW vll=690 pf=0.87 eff=94%")
    assert (found.active, found.power_factor) == approx((100e3, 0.87), rel=1e-8)


@pytest.mark.parametrize("load", [0.3, 1.2])
def test_a_motor_takes_its_share_of_load(load):
    found = power(STIFF, f"X1 a b c MOTOR p=90kW vll=400 eff=0.9 load={load}")
    assert found.active == approx(100e3 * load, rel=1e-8)


def test_harmonics_meet_a_motors_starting_impedance():
    run = steady(f"{STIFF} h5=0.01", "X1 a b c MOTOR p=90kW vll=400 start=7 xr=100")
    line = run["i(X1.a)"].spectrum()
    assert line[5] / line[1] == approx(0.01 * 7 / 5, rel=1e-3)


def test_a_motor_is_listed_as_a_load(graetz):
    netlist = f"Motor\n{STIFF} l=0.1m\nXm a b c MOTOR p=90kW vll=400\n"
    found = graetz("run", netlist, "--steady", "--json").json
    assert list(found["power"]) == ["Xg"]
    assert found["loads"]["Xm"]["active"] == approx(found["power"]["Xg"]["active"])
    assert "Power taken" in graetz("run", netlist, "--steady", "--full").out


@pytest.mark.parametrize("pulses", [6, 12, 18])
def test_a_drive_draws_its_power_and_its_characteristic_orders(pulses):
    run = steady(
        STIFF, f"X1 a b c DRIVE p=90kW vll=400 load=50% eff=0.9 pulses={pulses} xr=1meg esr=0"
    )
    assert simulator.port_power(run, "X1").active == approx(50e3, rel=1e-6)
    line = run["i(X1.a)"].spectrum()
    present = [n for n in range(1, 38) if line[n] > 1e-6 * line[1]]
    assert present == [n for n in range(1, 38) if n % pulses in (1, pulses - 1)]


def test_a_count_of_drives_is_those_drives():
    supply, drive = f"{STIFF} ssc=5MVA xr=5", "a b c DRIVE p=30kW vll=400 choke=2%"
    several = steady(supply, *(f"X{k} {drive}" for k in range(3)))["i(Xg.a)"]
    assert steady(supply, f"X1 {drive} count=3")["i(Xg.a)"].rms() == approx(several.rms(), rel=1e-8)


@pytest.mark.parametrize("uic", ["", "uic"])
def test_a_drives_link_starts_charged_and_holds_its_energy(uic):
    grid = f"{STIFF} l=0.1m sag=0"
    run = transient(grid, "X1 a b c DRIVE p=10kW vll=400 hold=30m esr=0", f".tran 0 15m {uic}")
    vdc = 400 * 3 * math.sqrt(2) / math.pi
    assert run["v(X1.pos,X1.neg)"]([0, 15e-3]) == approx([vdc, vdc * math.sqrt(0.5)])


@pytest.mark.parametrize(
    ("part", "ohms"),
    [
        ("REACTOR uk=4% s=100kVA vll=400 xr=10", 0.064 * (0.1 + 1j)),
        ("REACTOR uk=4% i=100 vll=400 xr=10", 0.16 / math.sqrt(3) * (0.1 + 1j)),
        ("CABLE length=200 area=95 metal=al count=2", 0.1 * (36 / 95 + 0.255e-3j * W)),
        ("CABLE length=1500m area=225mm2 l=0", 0.15),
        ("CABLE length=1000ft area=500kcmil l=0", 0.3048 * 22.5 / 253.3537395),
        ("CABLE length=1.5km r=0.2 l=0.3m", 1.5 * (0.2 + 0.3e-3j * W)),
    ],
)
def test_a_series_part_has_its_impedance(part, ohms):
    found = simulator.port_power(steady(STIFF, f"X1 a b c s s s {part}"), "Xg")
    assert complex(found.active, found.reactive) == approx(400**2 / ohms.conjugate())


def test_a_cable_has_its_charging_power():
    found = simulator.port_power(
        steady(STIFF, "X1 a b c x y z CABLE length=2km r=1m l=0 c=0.3u"), "Xg"
    )
    assert found.reactive == approx(-(400**2) * W * 0.6e-6)


def test_a_generator_gives_its_short_circuit_current():
    run = steady("X1 s s s 0 GENERATOR s=500kVA vll=400 xd=12% xr=8 f=60")
    assert run["i(X1.a)"].rms() == approx(500e3 / 400 / math.sqrt(3) / abs(0.12 * (1j + 1 / 8)))


def test_a_generator_beside_a_grid_is_in_step():
    unit = "Xt a b c x y z 0 XFMR group=Dyn5 v1=400 v2=400 s=1MVA uk=6% pk=9k"
    run = steady(f"{STIFF} f=60 phase=12", unit, "X1 x y z 0 GENERATOR s=500kVA vll=400")
    assert run["i(X1.a)"].rms() < 1e-6


def test_a_dc_motor_runs_at_its_rated_point_and_has_its_inertia():
    motor = "X1 p 0 shaft DCMOTOR v=440 i=100 rpm=1500 ra=0.3 j=2"
    run = transient("V1 p 0 440", f"{motor} load=1", ".tran 0 1")
    assert (run["v(shaft)"](1.0), run["i(X1.p)"](1.0)) == approx((1500, 100))
    torque = 410 * 100 / (1500 * math.pi / 30)
    run = transient("I1 0 p 100", f"{motor} la=0", ".tran 0 1 uic")
    assert run["v(shaft)"](1.0) == approx(torque / 2 * 30 / math.pi)


@pytest.mark.parametrize(
    ("part", "volts"),
    [
        ("BATTERY v=48 ah=200", 48 * 1.03),
        ("BATTERY v=48 r=10m", 50),
        ("ELECTROLYSER v=300 i=200", 300),
    ],
)
def test_a_cell_has_its_voltage_at_its_current(part, volts):
    assert transient("I1 0 p 200", f"X1 p 0 {part}", ".tran 0 1")["v(p)"](1.0) == approx(volts)


def test_a_breaker_closes_on_time_and_opens_at_its_currents_zero():
    load = "R1 x y 1", f"L1 y 0 {1 / W}"
    times = "close=2.5m open=45m"  # at 45°, which leaves no offset
    run = transient("V1 a 0 SIN(0 100 50)", f"X1 a x BREAKER1 {times}", *load, ".tran 0 80m uic")
    t = np.arange(0.1e-3, 80e-3, 0.2e-3)
    flowing = 100 / math.sqrt(2) * np.sin(W * t - math.pi / 4)
    assert run["i(L1)"](t) == approx(flowing * ((t > 2.5e-3) & (t < 52.5e-3)), abs=1e-9)
    assert not run.warnings


def test_a_breaker_recloses_and_a_thyristor_bridge_behind_it_keeps_its_clock():
    cards = "X1 a b c x y z BREAKER open=21m close=63m", "Xb x y z p n BRIDGE alpha=30", "R1 p n 9"
    output = transient(STIFF, *cards, ".tran 0 0.1")["v(p,n)"]
    assert output.rms((0.04, 0.06)) == 0
    assert output.mean() == approx(600 * math.sqrt(6) / math.pi)


@pytest.mark.parametrize(
    ("kind", "shares"),
    [("abc", (1, 1, 1)), ("ab", (0.75**0.5, 0.75**0.5, 0)), ("ag", (1, 0, 0)), ("abg", (1, 1, 0))],
)
def test_a_fault_joins_its_phases_while_it_lasts(kind, shares):
    fault = f"X1 a b c FAULT kind={kind} start=20m length=45m r=2"
    run = transient(STIFF, fault, ".tran 0 0.1")
    for line, share in zip("abc", shares, strict=True):
        found = [run[f"i(Xg.{line})"].rms((t, t + 0.02)) for t in (0, 0.04, 0.08)]
        assert found == approx([0, share * 200 / math.sqrt(3), 0], abs=1e-9)


def test_a_pi_controller_integrates_and_leaves_its_limit_at_once():
    error = "V1 e 0 PWL(0 1 50 1 50 -1)"
    run = transient(error, "X1 e 0 out PI kp=2 ti=0.5 max=10 start=1", ".tran 0 51")
    assert run["v(out)"]([0, 1, 49, 50.5]) == approx([3, 7, 10, 6])


def test_a_lag_is_an_exponential():
    run = transient("V1 in 0 2", "X1 in out LAG t=0.1 gain=3 start=1", ".tran 0 1")
    assert run["v(out)"](0.1) == approx(6 - 5 / math.e)


@pytest.mark.parametrize("lines", ["a b c", "a c b"])
def test_a_pll_locks_on_to_another_frequency(lines):
    run = transient(
        f"{STIFF} f=52 phase=70", f"X1 {lines} out PLL vll=400 f=50 phase=0", ".tran 0 1"
    )
    assert run["v(X1.hz)"](1.0) == approx(52)
    assert run["v(out)"](0.99) == approx((360 * 52 * 0.99 + 70) % 360)


def test_a_users_own_subcircuit_wins():
    own = ".subckt MOTOR p n", "R1 p n 4", ".ends"
    assert transient("V1 p 0 8", "X1 p 0 MOTOR", *own, ".tran 0 1")["i(X1.p)"](0.5) == approx(2)


@pytest.mark.parametrize("more", [".backanno", ".global star a1", ".param w=3 z=1 series=7 k=1"])
def test_the_netlist_round_a_part_does_not_change_it(more):
    parts = "X1 a b c MOTOR p=94kW vll=400", "X2 a b c LOAD p=9k vll=400 pf=0.5 form=series"
    assert power(STIFF, *parts, more).active == approx(100e3, rel=1e-8)


def test_a_printed_part_can_be_pasted_into_a_netlist(graetz):
    text = graetz("example", "filter.lib").out
    assert graetz("example", "FILTER").out == text
    call = "X1 a b c MINE q=50k vll=400 order=5"
    assert power(STIFF, call, text.replace("FILTER", "MINE")).reactive == approx(-50e3)
    assert "filter.lib" in graetz("example").out


@pytest.mark.parametrize(
    ("call", "says"),
    [
        ("DRIVE kw=75 vll=400", r"no parameter kw; it takes p \(W\), vll \(V\)"),
        ("DRIVE vll=400", r"needs p \(W\), the rated power"),
        ("DRIVE p=75 vll=400", "write 75kW"),
        ("DRIVE p=2M vll=400", "write MW"),
        ("DRIVE p=75k vll=400 reactor=3", "write 3%"),
        ("DRIVE p=75k vll=400 pulses=24", "6 or 12 or 18"),
        ("MOTOR p=75k vll=400 pf=0.98 start=3", "no motor has this pf"),
        ("x y z CABLE length={1500m} area=95", "m is milli"),
        ("LOAD p=100kVA vll=400", "not in W"),
        ("MOTOR p=75k vll=400 f=60", "bus is at 50 Hz"),
        ("x y z CABLE length=120 area=95 metal=iron", "cu or al"),
        ("x y z CABLE length=120", "give area"),
        ("n BANK q=1k vll=400", "3 pins"),
        ("MOTR p=75k", "did you mean MOTOR"),
    ],
)
def test_a_wrong_nameplate_is_refused_with_names_and_units(call, says):
    with pytest.raises(simulator.InputError, match=f"<netlist>:3: X1: .*{says}"):
        circuit(STIFF, f"X1 a b c {call}")


def test_a_part_on_a_bus_of_another_voltage_is_warned_of():
    assert warns(circuit(STIFF, "X1 a b c DRIVE p=75k vll=690"), "rated 690 V", "400 V")


@pytest.mark.parametrize("name", catalogue.names())
def test_the_manual_has_each_part_with_its_parameters(name):
    entry = catalogue.find(name)
    assert len(entry.parameters) == entry.text.count("\n+ ")
    page = (ROOT / "docs/reference/equipment.md").read_text("utf-8")
    row = re.search(rf"(?m)^\| `{name} .*", page)[0]
    assert all(f"`{key}" in row for key, p in entry.parameters.items() if not p.is_supplied)


def test_the_manuals_drive_spectra_are_todays():
    page = (ROOT / "docs/reference/equipment.md").read_text("utf-8")
    rows = re.findall(r"(?m)^\| ([\d.%]+) \| ([\d.%]+) \| .* \| ([\d., ]+) \|$", page)
    assert len(rows) == 4
    for reactor, choke, printed in rows:
        drive = f"X1 a b c DRIVE p=75kW vll=400 reactor={reactor} choke={choke}"
        line = steady(f"{STIFF} ssc=7.5MVA", drive)["i(Xg.a)"].spectrum()
        assert ", ".join(f"{100 * line[n] / line[1]:.1f}" for n in (5, 7, 11, 13)) == printed


def test_a_power_may_be_in_horsepower():
    assert power(STIFF, "X1 a b c MOTOR p=200HP vll=400 eff=1").active == approx(149_140, rel=1e-6)


@pytest.mark.parametrize("part", ["BANK q=0", "FILTER q=0 order=5", "DRIVE p=0", "MOTOR p=0"])
def test_a_part_of_no_size_is_left_out(graetz, part):
    netlist = f"T\n{STIFF} l=1m\nX1 a b c {part} vll=400\nX2 a b c LOAD p=1k vll=400\n"
    assert graetz("run", netlist, "--steady", "--json").json["loads"]["X1"]["apparent"] == 0


def test_islanded_generators_are_in_step_with_each_other():
    unit = "Xt a b c x y z XFMR group=Dy11 v1=400 v2=400 s=500k uk=5% pk=5k"
    first = "X1 x z y n GENERATOR s=500kVA vll=400"
    run = steady(first, unit, "X2 a b c 0 GENERATOR s=500kVA vll=400 f=60")
    assert run.f0 == 60 and run["i(X1.a)"].rms() < 1e-6


def test_a_lone_generator_takes_the_mains_frequency_of_four():
    run = steady("X1 a b c 0 GENERATOR s=1MVA vll=480", "X2 a b c MOTOR p=9k vll=480", ".four 60")
    assert run.span == approx((0, 1 / 60)) and not run.warnings


def test_a_drive_with_a_dc_choke_alone_is_stable_on_a_stiff_bus():
    run = steady(f"{STIFF} ssc=100MVA xr=8", "X1 a b c DRIVE p=30kW vll=400 reactor=0 choke=6%")
    assert run.orbit.stable


def test_an_idle_drive_rests_just_below_the_crest():
    run = steady(f"{STIFF} l=10u", "X1 a b c DRIVE p=75kW vll=400 load=0")
    assert run["v(X1.pos,X1.neg)"].mean() == approx(400 * math.sqrt(2), rel=2e-3)
