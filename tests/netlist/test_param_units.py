import pytest
from support.circuits import ROOT

import simulator

SUB = ".subckt S p {}\nR1 p 0 {{{}}}\n.ends\n"


def unit(value, cards=""):
    text = f"Title\n.param x={value}\nV9 z 0 1\nR9 z a 1\nR8 a 0 1\n{cards}\n"
    return simulator.parse(text).param_units.get("x")


@pytest.mark.parametrize(
    ("value", "expected"),
    [
        *[("150kvar", "var"), ("2Mvar", "var"), ("150kVAr", "var"), ("10MVA", "VA"), ("7%", "%")],
        *[("10mH", "H"), ("2H", "H"), ("470uF", "F"), ("470µF", "F"), ("1e-3s", "s")],
        *[("100ms", "s"), ("50Hz", "Hz"), ("1.2kV", "V"), ("-5A", "A"), ("{22kW}", "W")],
        *[("10ohm", "Ω"), ("1megohm", "Ω"), ("10kΩ", "Ω"), ("30deg", "°"), ("100hp", "W")],
        *[(text, None) for text in ("10", "10m", "1meg", "1F", "5mS", "2h", "10Ah", "{2*5V}")],
    ],
)
def test_a_typed_unit(value, expected):
    assert unit(value) == expected


@pytest.mark.parametrize(
    ("cards", "expected"),
    [
        ("R1 a 0 {x}", "Ω"),
        ("L1 a 0 {X}\nR1 a 0 {2*x}", "H"),
        ("C1 a 0 'x'", "F"),
        ("C1 a 0 1u ic={x}", "V"),
        ("L1 a 0 1m rser={x}", "Ω"),
        ("I1 a 0 SIN(0 {x} 50)", "A"),
        ("I1 a 0 {x}", None),
        ("V1 b a {x}", None),
        ("V1 b a PULSE(0 {x} 1)", None),
        ("V1 b a SIN({x} 1 50)", None),
        ("Xm a 0 w DCMOTOR v=440 i=100 rpm=1500 j=0.8\nC1 W 0 {x}", None),
        ("V1 b a SIN(0 {x} 50)", "V"),
        ("V1 b a SIN(0 1 {x})", "Hz"),
        ("V1 b a SIN(0 1 50 0 0 {x})", "°"),
        ("V1 b a PULSE(0 1 {x})", "s"),
        ("Xg d e f 0 GRID vll=400 h5={x}", "%"),
        ("Xg d e f 0 GRID vll=400\nXb d e f p n BRIDGE ALPHA={x}\nR1 p n 1", "°"),
        ("Xg d e f 0 GRID vll=400\nXb d e f BANK q=1k vll=400 detune={x}", "%"),
        ("X1 a S r={x}\n" + SUB.format("r=1", "r"), "Ω"),
        ("X1 a S x={x}\n" + SUB.format("x=1", "x"), "Ω"),
        ("X1 a S\n" + SUB.format("", "x"), "Ω"),
        ("X1 a S\n" + SUB.format("x=1", "x"), None),
        ("X1 a GRID l={x}\n.subckt GRID p l=1\nR1 p 0 {l}\n.ends", "Ω"),
        ("R1 a 0 {2*x}", None),
        ("R1 a 0 {x}\nL1 a 0 {x}", None),
        ("R1 a 0 {x}\nE1 b 0 a 0 {x}", None),
        ("R1 a 0 {x} scale=1k", None),
        ("Xg d e f 0 GRID vll=400\nXl d e f LOAD p=1k vll=400 pf={x}", None),
    ],
)
def test_a_unit_from_plain_use(cards, expected):
    assert unit(0.2, cards) == expected


def test_the_examples():
    drive, factory = (simulator.load(ROOT / f"netlists/{n}.cir") for n in ("drive", "factory"))
    assert drive.param_units == {"load": "Ω", "lac": "H", "ldc": "H", "cdc": "F", "vll": "V"}
    assert factory.param_units == {"bank": "var", "detune": "%"}
    # Its speed and its torque are the values of sources.
    assert simulator.load(ROOT / "netlists/dc_drive.cir").param_units == {}
