"""A sum keeps the impulses of its linear terms, and takes only finite numbers."""

import math

import numpy as np
import pytest
from pytest import approx

import graetz

# For 5 ms of each 20 ms the capacitor is held at 10 V. Then it falls for 1.5 time constants.
PEAK_DETECTOR = "Pulses\nV1 a 0 PULSE(0 10 1m 0 0 5m 20m)\nD1 a p\nC1 p 0 1m\nR1 p 0 10"
CHARGE = 1e-3 * 10 * (1 - math.exp(-1.5))
MEAN = -(1 * 5e-3 + CHARGE) / 20e-3


@pytest.fixture(scope="module")
def run():
    return graetz.steady_state(graetz.parse(PEAK_DETECTOR))


def test_means(run):
    i = run["i(V1)"]
    assert (i + 0).mean() == approx(MEAN)
    assert sum([i, i]).mean() == approx(2 * MEAN)
    assert (i + 1).mean() == run["i(V1)+1"].mean() == approx(MEAN + 1)
    assert (3 * (1 - i) / 2).mean() == approx(1.5 * (1 - MEAN))
    assert (i + abs(run["i(R1)"])).mean() == approx(0, abs=1e-9)
    assert run["i(V1)+time"].mean() == approx(MEAN + 0.01)


def test_harmonics(run):
    turn = 2 * math.pi * 50
    first = abs(CHARGE + (1 - np.exp(-5e-3j * turn)) / (1j * turn)) * math.sqrt(2) / 20e-3
    shifted = run["i(V1)"] + 1
    assert shifted.spectrum()[1] == approx(first)
    assert shifted.fft()[1] == approx(first, rel=1e-3)


def test_products(run):
    """The impulse meets the middle of the voltage's jump."""
    i, v = run["i(V1)"] + 1, run["v(a)"] + 2
    power = -(10 * 5e-3 + 5 * CHARGE) / 20e-3 + 2 * MEAN + 2.5 + 2
    assert (i.mean_product(v), (i * v).mean()) == approx((power, power))


@pytest.mark.parametrize("number", [math.nan, math.inf, -math.inf, np.array(math.nan), 10**400])
def test_a_number_that_is_not_finite_is_refused(run, number):
    v = run["v(a)"]
    for call in (lambda: v * number, lambda: number + v, lambda: v / number, lambda: v**number):
        with pytest.raises(graetz.InputError):
            call()


def test_an_overflow_is_refused_but_an_open_bound_is_not(run):
    with pytest.raises(graetz.InputError, match="not finite"):
        run["v(a)*1e300*1e300"]
    assert np.clip(run["v(a)"], 4, np.inf).mean() == approx(0.25 * 10 + 0.75 * 4)
