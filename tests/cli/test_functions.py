"""Each function gives what its command prints."""

import json
import math
import pickle
from pathlib import Path

import numpy as np
import pytest
from pytest import approx
from support.results import BRIDGE, HALF_WAVE, TANK, result

import simulator
from simulator.measures.measurement import Request, measure
from simulator.studies.closed_forms import compare_on
from simulator.studies.sweep.points import Points
from simulator.studies.sweep.survey import survey_of


def plain(data):
    """Without the solver's timings."""
    return json.loads(json.dumps({key: item for key, item in data.items() if key != "stats"}))


@pytest.mark.parametrize(
    ("text", "words", "call"),
    [
        (HALF_WAVE, "run --set load=5", lambda f: simulator.measure(f, params={"load": 5})),
        (BRIDGE, "run --steady --orders 7", lambda f: simulator.measure(f, steady=True, orders=7)),
        (BRIDGE, "compare --steady", lambda f: simulator.compare(f, steady=True)),
        (HALF_WAVE, "sweep --vary load=0:10:2", lambda f: simulator.sweep(f, {"load": "0:10:2"})),
        (
            HALF_WAVE,
            "sweep --vary load=uniform(1,2) --samples 3",
            lambda f: simulator.sweep(f, {"load": "uniform(1,2)"}, samples=3),
        ),
        (
            TANK,
            "scan --at a 0 --hz 50,5k --vary c=1u,2u",
            lambda f: simulator.scan(f, "a 0", "50,5k", vary={"c": "1u,2u"}),
        ),
    ],
    ids=["run", "steady", "compare", "sweep", "draws", "scan"],
)
def test_as_dict_is_the_json(graetz, text, words, call):
    command, *options = words.split()
    printed = graetz(command, text, *options, "--json").json
    assert plain(call(Path("test.cir")).as_dict()) == plain(printed)


def test_the_examples_are_those_that_are_listed(graetz):
    listed = graetz("example", "--json").json
    assert simulator.examples() == {x["name"]: x["title"] for xs in listed.values() for x in xs}
    assert simulator.example("Motor") == graetz("example", "motor.lib").out


def test_a_run_is_measured_where_the_command_would():
    text = HALF_WAVE.replace(".tran 1m 40m", ".tran 1m 100m\n.four 50 9 2 v(p)")
    found = simulator.measure(simulator.transient(text))
    assert found.window == approx((0.06, 0.1))
    assert len(found["v(p)"].spectrum.orders) == 9
    assert found.measures["mean_v"] == approx(100 / math.pi)
    assert simulator.measure(result("run"), f0=25).window == approx((0, 0.04))


def test_a_comparison_that_fails_is_false():
    found = simulator.compare(
        BRIDGE.replace("dc_voltage vll=400", "dc_voltage vll=500"), steady=True
    )
    assert not found and not found.passed and not found["V(p,n)"].passed
    assert found.error == approx(0.2 / math.sqrt(0.5 + 3 * math.sqrt(3) / (4 * math.pi)), rel=1e-3)


def test_one_measurement_serves_a_sweep_and_the_cards():
    circuit = simulator.parse(BRIDGE)
    request = Request(("i(Xb.a)",), steady=True)
    survey, results = survey_of(circuit, request, Points({"idc": [100]}), ["rms", "max(v(p,n))"])
    measurement = measure(circuit, request)
    results.add({"params": {"idc": 100}, **survey.row(measurement)})
    values = [column[0] for column in results.values.values()]
    assert values == approx([100 * math.sqrt(2 / 3), 400 * math.sqrt(2)])
    assert compare_on(measurement, 50).passed


def test_a_sweep_is_still_a_list_whose_columns_follow_its_rows():
    rows = pickle.loads(pickle.dumps(result("sweep")))
    assert isinstance(rows, list) and {type(row) for row in rows} == {dict}
    assert list(rows.errors) == [1]
    assert rows["i(R1)", "h1"] == approx(np.array([5, math.nan, 1]) / math.sqrt(2), nan_ok=True)
    rows.reverse()
    del rows[1]
    assert (rows["load"].tolist(), rows["i(R1) max"]) == ([50, 10], approx([2, 10]))
    assert rows.to_pandas()["i(R1) max"].tolist() == approx([2, 10])
    assert "removed" in str(rows)


def test_a_sweep_tells_its_progress():
    shares = []
    simulator.sweep(HALF_WAVE, {"load": [1, 2]}, progress=shares.append)
    assert shares == [0.5, 1]
