"""Powers, default probes and warnings of circuits with formulas."""

import math

import pytest
from pytest import approx
from support.circuits import circuit, steady, transient

from simulator import port_power, port_powers
from simulator.errors import InputError
from simulator.measures.default_probes import default_probes

SINE = "V1 a 0 SIN(0 10 50)"
SOFT = "10*sin(2*pi*50*time+{})*min(time/0.1,1)"


@pytest.mark.parametrize(
    ("card", "watts"),
    [
        ("B1 a 0 I=v(a)**3", 3 / 8 * 1e4),
        ("B1 a 0 I=1+v(a)**3 Rpar=10", 3 / 8 * 1e4 + 5),
        ("B1 a 0 R=2+sgn(sin(2*pi*50*time)) Rpar=10", 25 + 25 / 3 + 5),
        ("B1 0 a I=sgn(sin(2*pi*50*time))", 20 / math.pi),
    ],
)
def test_a_formula_of_the_circuit_takes_power_and_one_of_time_delivers_it(card, watts):
    assert port_power(steady(SINE, card), "B1").active == approx(watts)


def test_the_powers_of_all_parts_balance():
    cards = [
        "R1 a b R=1+abs(i(R1))",
        "L1 b c Flux=10m*tanh(x)+1m*x Rser=0.5",
        "C1 c 0 Q=1m*x+10u*x**3 Rser=0.2",
        "B1 c 0 I=0.01*v(c)**3",
        "B2 c d V=tanh(i(R2))",
        "R2 d 0 5",
    ]
    run = steady(SINE, *cards)
    taken = [port_power(run, card[:2]).active for card in cards]
    assert min(taken) > 0
    assert sum(taken) == approx(port_power(run, "V1").active, rel=1e-8)
    assert list(port_powers(run)) == ["V1"]


def test_a_star_of_formulas_is_a_supply():
    cards = [f"B{x} {x} 0 V={SOFT.format(k * math.tau / 3)}" for k, x in enumerate("abc")]
    powers = port_powers(steady(*cards, "Ra a 0 2", "Rb b 0 2", "Rc c 0 2"))
    assert {name: power.active for name, power in powers.items()} == approx({"Ba,Bb,Bc": 75})


def test_no_signal_is_suggested_for_a_port():
    with pytest.raises(InputError, match=r"did you mean Bload\?"):
        port_power(steady(SINE, "Bload a 0 I=abs(v(a))"), "Bloads1")


@pytest.mark.parametrize(
    ("cards", "probes"),
    [
        ([SINE, "D1 a p", "R1 p 0 R=9+v(p)", "Rg a 0 1meg"], "i(V1) v(p) i(R1)"),
        ([SINE, "Rs a b 1", "D1 b p", "B1 p 0 V=ln(1+abs(i(B1)))"], "i(V1) v(p) i(B1)"),
        ([SINE, "D1 a p", "R1 p 0 9", "B1 m 0 V=idt(i(R1))", "R2 m 0 1"], "i(V1) v(p) i(R1)"),
        (
            ["Vk k 0 5", f"B1 a 0 V={SOFT.format(0)}", "D1 a p", "R1 p k 9"],
            "i(B1) v(p,k) i(R1) v(p)",
        ),
        (["B1 m 0 V=abs(v(a))", "V1 a 0 5", "R1 a 0 9"], "i(V1) v(a) i(R1)"),
    ],
)
def test_the_default_probes_are_the_supply_and_the_load(cards, probes):
    assert default_probes(circuit(*cards))[0] == tuple(probes.split())


def test_an_integral_that_has_not_settled_goes_by_its_part(graetz):
    netlist = f"Meter\n{SINE}\nX1 a U\n.subckt U a\nB1 m 0 V=idt(v(a)**2)\n.ends\n.tran 1m 40m"
    assert "in the formula of X1.B1 changes by +1 from" in graetz("run", netlist).err


def test_a_supply_that_is_a_formula_sets_the_fundamental_before_a_weak_carrier():
    cards = f"B1 a 0 V={SOFT.format(0)}", "Vc c 0 SIN(0 1 1k)", "R1 a c 1", ".tran 1m 40m"
    assert transient(*cards).f0 == 50
