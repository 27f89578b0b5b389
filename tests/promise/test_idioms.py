"""What programs did with the results of release 0.1.0, beyond its documented names."""

import copy
import math
import pickle
from collections.abc import Container, Iterable, Sized

import numpy as np
import pytest
from pytest import approx

import graetz

STAR = "Star\n.param r=10\nXg a b c 0 GRID vll=400\nRa a 0 {r}\nRb b 0 {r}\nRc c 0 {r}"
AMPS = 400 / math.sqrt(3) / 10


@pytest.fixture(scope="module")
def run():
    return graetz.steady_state(graetz.parse(STAR))


def test_numpy_takes_waveforms_for_objects(run):
    ia, ib, ic = run.waveforms(["i(Ra)", "i(Rb)", "i(Rc)"])
    clarke = np.array([2, -1, -1]) / 3
    assert np.sum([ia, ib, ic]).rms() == approx(0, abs=1e-9)
    assert np.dot(clarke, [ia, ib, ic]).rms() == approx(AMPS)
    assert (clarke @ np.array([ia, ib, ic])).rms() == approx(AMPS)
    assert np.array([ia, ib], dtype=object).shape == np.stack([ia, ib]).shape == (2,)
    assert [wave.rms() for wave in np.array([1.0, 2.0]) * ia] == approx([AMPS, 2 * AMPS])
    assert [w.rms() for w in np.array([ib, ic]) - ia] == approx([math.sqrt(3) * AMPS] * 2)
    for twice in ia * np.array(2.0), np.array(2.0) * ia, np.dot(2, ia):
        assert twice.rms() == approx(2 * AMPS)


def test_results_are_no_collections(run):
    for result in run, run["v(a)"], run["v(a)"].spectrum(), run.circuit:
        assert not isinstance(result, Iterable | Sized | Container)


def test_a_circuit_is_made_of_its_vars_and_a_copy_keeps_its_netlist(run):
    circuit = run.circuit
    assert graetz.Circuit(**vars(circuit)) == circuit
    for other in copy.copy(circuit), copy.deepcopy(circuit), pickle.loads(pickle.dumps(circuit)):
        assert graetz.steady_state(other, params={"r": 5})["i(Ra)"].rms() == approx(2 * AMPS)


def test_a_sweep_is_a_list():
    rows = graetz.sweep(STAR, {"r": [5, 10]}, probes="i(Ra)", steady=True)
    assert (type(rows)(rows), type(rows)(iter(rows)), type(rows)()) == (rows, rows, [])
    assert repr(rows) == repr(list(rows))
    for other in copy.copy(rows), copy.deepcopy(rows), pickle.loads(pickle.dumps(rows)):
        assert other["i(Ra) rms"] == approx([2 * AMPS, AMPS])
