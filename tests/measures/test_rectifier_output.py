"""The default probe across a rectifier's output."""

import pytest

import simulator
from simulator.measures.default_probes import default_probes

SINE = "V1 a 0 SIN(0 100 50)\n"
GRID = "Xg a b c 0 GRID vll=400 l=1m\n"
STAR = "Xt a b c x y z s XFMR group=Dyn11 v1=400 v2=100 s=10k uk=0.05\n"
TWO = GRID + "Xt a b c x y z XFMR group=Dy1 v1=400 v2=400 s=10k uk=0.05\n"
LOAD = "L1 p o 10m\nR1 o n 10"
EARTHED_LOAD = "L1 p o 10m\nR1 o 0 10"


def probes(cards):
    return default_probes(simulator.parse(f"Title\n{cards}"))[0]


@pytest.mark.parametrize(
    ("cards", "output"),
    [
        (SINE + "D1 a p\n" + EARTHED_LOAD, "v(p)"),
        (SINE + "D1 a p\nR1 p o 10\nL1 o 0 10m", "v(p)"),
        (SINE + "Ls a b 1m\nD1 b p\nRs b s 99\nCs s p 1u\n" + EARTHED_LOAD, "v(p)"),
        (SINE + "Ls a b 1m\nD1 p b\n" + EARTHED_LOAD, "v(p)"),
        (SINE + "D1 a p\nDf 0 p\n" + EARTHED_LOAD, "v(p)"),
        (SINE + "Lp a 0 1\nLs x n 1\nK1 Lp Ls 0.99\nD1 x p\n" + LOAD, "v(p,n)"),
        (SINE + "V2 0 b SIN(0 100 50)\nD1 a p\nD2 b p\n" + EARTHED_LOAD, "v(p)"),
        (SINE + "D1 a p\nD2 0 p\nD3 n a\nD4 n 0\nDf n p\n" + LOAD, "v(p,n)"),
        (SINE + "Xb a 0 p n BRIDGE1 alpha=30\n" + LOAD, "v(p,n)"),
        (GRID + "Xb a b c p n BRIDGE\n" + LOAD, "v(p,n)"),
        (GRID + STAR + "D1 x p\nD2 y p\nD3 z p\nL1 p o 1m\nR1 o s 10", "v(p,s)"),
        (GRID + STAR + "D1 n x\nD2 n y\nD3 n z\nL1 s o 1m\nR1 o n 10", "v(s,n)"),
        (GRID + "D1 a p\nD2 b p\nD3 c p\nD4 0 p\n" + EARTHED_LOAD, "v(p)"),
        (GRID + STAR + "D1 x p\nD2 y p\nD3 z p\nD4 s p\nL1 p o 1m\nR1 o s 10", "v(p,s)"),
        (GRID + STAR + "D1 n x\nD2 n y\nD3 n z\nD4 n s\nL1 s o 1m\nR1 o n 10", "v(s,n)"),
        (TWO + "X1 a b c m n BRIDGE\nX2 x y z p m BRIDGE\n" + LOAD, "v(p,n)"),
        (TWO + "X1 x y z p m BRIDGE alpha=10\nX2 a b c m n BRIDGE alpha=60\n" + LOAD, "v(p,n)"),
        (GRID + "X1 a b c p n BRIDGE alpha=30\nX2 a b c n p BRIDGE alpha=150\n" + LOAD, "v(p,n)"),
        (TWO + "X1 a b c p n BRIDGE alpha=9\nX2 x y z n i BRIDGE alpha=140\nR1 p i 1", "v(p,n)"),
        (GRID + "Xd a b c DRIVE p=9k vll=400\nXb a b c p n BRIDGE\n" + LOAD.replace("R1", "Rl"),
         "v(p,n)"),
    ],
)  # fmt: skip
def test_the_output_comes_after_the_load(cards, output):
    *_, load_voltage, load_current, last = probes(cards)
    assert (load_voltage[0], load_current[0], last) == ("v", "i", output)


@pytest.mark.parametrize(
    "cards",
    [
        SINE + "D1 a p\nR1 p 0 10",
        SINE + "D1 a p\nDf 0 p\nR1 p 0 10",
        SINE + "R1 a z 99\nD1 0 z\nV2 b 0 5\nRload b 0 1",
        SINE + "L1 a p 1m\nR1 p 0 10",
        GRID + "Xb a b c p n BRIDGE\nR1 n p 10",
        GRID + "X1 a b c DRIVE p=9k vll=400 choke=3%\nX2 a b c DRIVE p=5k vll=400 choke=3%",
    ],
)
def test_none_is_added_at_the_load_or_in_a_plant(cards):
    assert probes(cards)[-1].startswith("i(")


def test_the_files_own_probes_stay_alone():
    assert probes(SINE + "D1 a p\n" + EARTHED_LOAD + "\n.four 50 i(R1)") == ("i(R1)",)
