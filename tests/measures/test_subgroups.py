import math

import pytest
from pytest import approx
from support.circuits import transient

from simulator import InputError, subgroups
from simulator.measures.subgroups import cycles_in_window


@pytest.mark.parametrize("f", [50, 60])
def test_a_subgroup_takes_one_bin_of_5_hz_on_either_side(f):
    tones = {
        f: 100,
        5 * f - 5: 1,
        5 * f: 2,
        5 * f + 5: 2,
        5 * f + 10: 3,
        6 * f - 10: 4,
        6 * f - 5: 7,
    }
    cards = [f"I{hz} 0 a SIN(0 {rms * math.sqrt(2)} {hz})" for hz, rms in tones.items()]
    run = transient(*cards, "R1 a 0 1", ".tran 0 0.5")
    groups = subgroups(run["v(a)"], (0, 0.5), f, orders=7)
    assert groups.window == approx((0.1, 0.5))
    assert groups.harmonics == approx([100, 0, 0, 0, 3, 7, 0], abs=1e-7)
    assert groups.interharmonics == approx([0, 0, 0, 0, 0, 5, 0], abs=1e-7)


@pytest.mark.parametrize(("f", "cycles"), [(42.5, 10), (54.9, 10), (55.1, 12), (69, 12)])
def test_a_frequency_that_is_off_takes_the_cycles_of_the_nearer_system(f, cycles):
    assert cycles_in_window(f) == cycles


@pytest.mark.parametrize(
    ("f", "says"),
    [(42.4, "near 50 or 60"), (69.1, "near 50 or 60"), (0, "near 50"), (60, "12 cycles, 0.2 s")],
)
def test_a_wrong_frequency_or_a_short_window_is_refused(f, says):
    run = transient("V1 a 0 SIN(0 1 60)", "R1 a 0 1", ".tran 0 0.1")
    with pytest.raises(InputError, match=says):
        subgroups(run["v(a)"], (0, 0.1), f)


def test_a_tone_far_above_the_orders_does_not_fold_into_them():
    tones = "I1 0 a SIN(0 1 50)", "I2 0 a SIN(0 1 {50*23})", "I3 0 a SIN(0 1 {50*199})"
    groups = subgroups(transient(*tones, "R1 a 0 1", ".tran 0 0.2")["v(a)"], (0, 0.2), 50, 3)
    assert groups.harmonics == approx([math.sqrt(0.5), 0, 0], abs=1e-7)


@pytest.mark.parametrize(("f", "most"), [(50, 999), (60, 832)])
def test_the_limit_of_orders_is_told_in_the_callers_terms(f, most):
    wave = transient(f"V1 a 0 SIN(0 1 {f})", "R1 a 0 1", ".tran 0 0.2")["v(a)"]
    assert len(subgroups(wave, (0, 0.2), f, most).harmonics) == most
    for orders in 0, most + 1:
        with pytest.raises(InputError, match=f"^{orders} orders .* 1 to {most} for subgroups"):
            subgroups(wave, (0, 0.2), f, orders)
