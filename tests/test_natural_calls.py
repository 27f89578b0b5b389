"""What a new user types in Python works, or says what to write."""

import copy
import dataclasses
import inspect
import math
import pickle

import numpy as np
import pytest
from pytest import approx
from support.results import BRIDGE, HALF_WAVE, record, result

import graetz
from simulator import netlist

FHL = 17 / sum(1 / n**2 for n in range(1, 51) if n % 6 in (1, 5))  # 17 orders, each of 1/n


@pytest.fixture(scope="module")
def names():
    bridge = result("summary").run
    return {name: getattr(graetz, name) for name in graetz.__all__} | {
        "graetz": graetz,
        "np": np,
        "pickle": pickle,
        "text": HALF_WAVE,
        "circuit": graetz.parse(HALF_WAVE, {"PEAK": 200}),
        "run": result("run"),
        "v": result("waveform"),
        "spectrum": result("spectrum"),
        "bridge": bridge,
        "line": bridge["i(Xb.a)"],
        "record": record(),
        **{kind: result(kind) for kind in ("analysis", "summary", "solution", "powers")},
        "rows": result("sweep"),
    }


@pytest.mark.parametrize(
    ("call", "value"),
    [
        ('transient(text, params={"peak": "1k"})["v(p)"].max()', 1000),
        ('transient(text, stop="60m", keep_from="20m").span[1]', 0.06),
        ('steady_state(circuit, params={"load": 50})["i(R1)"].max()', 4),
        ('steady_state(circuit, params={"peak": 10})["i(R1)"].max()', 1),
        ('sweep(circuit, {"load": "10:50:2"}, probes="i(R1)")["max(i(R1))"]', [20, 4]),
        ('sweep(circuit, {"peak": ["1k"]}, probes="i(R1)")["i(R1)", "max"]', [100]),
        ('solve(circuit, {"load": ("1", "1k")}, "max(i(R1))=4", steady=True)["LOAD"]', 50),
        ("(v + 1).max()", 101),
        ("(v / 10).max()", 10),
        ("(np.float64(2) * v).max()", 200),
        ("np.sqrt(np.square(v) + 1).max()", math.hypot(100, 1)),
        ('np.maximum(run["v(a)"], 0).mean()', 100 / math.pi),
        ('np.abs(run["v(a)"]).mean()', 200 / math.pi),
        ("np.clip(v, 20, 50).ripple()", 30),
        ("np.mean(v), np.max(v)", (100 / math.pi, 100)),
        ('v("5m"), v.mean(("0", "10m"))', (100, 200 / math.pi)),
        ('spectrum["1"]', 50 / math.sqrt(2)),
        ('run.measures["MEAN_V"], run.measures["half_up"]', (100 / math.pi, 1 / 600)),
        ("loss_factor(line)", FHL),
        ('k_factor(line, "0.1k")', 17 * 6 / math.pi**2),
        ('derating(line, "8%")', math.sqrt(1.08 / (1 + 0.08 * FHL))),
        ('notches(bridge, bridge["v(a,b)"]).area', 0),
        ('subgroups(bridge["v(a,b)"]).harmonics[0]', 400),
        ('port_power(bridge).power_factor, powers["xg"].power_factor', (3 / math.pi,) * 2),
        ('analysis.signals["I"].max, analysis["u"].max', (4, 100)),
        ('summary["V(p, n)"].max', 400 * math.sqrt(2)),
    ],
)
def test_it_works(names, call, value):
    assert eval(call, names) == approx(value)


@pytest.mark.parametrize(
    ("call", "kind", "advice"),
    [
        ("graetz.run", AttributeError, "transient()"),
        ("circuit.run()", AttributeError, "graetz.transient(circuit)"),
        ('circuit["v(p)"]', TypeError, "graetz.transient(circuit)"),
        ("run.v", AttributeError, 'run["v(p,n)"]'),
        ("run.thd", AttributeError, ".spectrum().thd"),
        ("v.thd", AttributeError, ".spectrum().thd"),
        ("v.rsm", AttributeError, "did you mean rms?"),
        ("powers.active", AttributeError, "['Xg'].active"),
        ('powers["Xg"]["active"]', TypeError, "write .active"),
        ('powers["Xq"]', KeyError, "the names are 'Xg'"),
        ('run["a"]', graetz.InputError, "write v(a)"),
        ('run["R1"]', graetz.InputError, "write i(R1)"),
        ('run["mean_v"]', graetz.InputError, 'run.measures["mean_v"]'),
        ("run[0]", TypeError, 'such as "v(p,n)"'),
        ("pickle.dumps(run)", TypeError, "send its circuit"),
        ("float(v)", TypeError, "waveform.mean()"),
        ("v > 0", TypeError, "waveform.max()"),
        ("np.asarray(v, float)", TypeError, "waveform.plot()"),
        ("np.argmax(v)", TypeError, "waveform.trace()"),
        ("np.std(v)", TypeError, "waveform.trace()"),
        ("np.mean(v, axis=0)", TypeError, "waveform.trace()"),
        ('np.maximum(v, run["i(R1)"])', graetz.InputError, "mixes V and A"),
        ("v - v.mean", TypeError, "call it"),
        ("v.spectrum(50)", graetz.InputError, "two times"),
        ("spectrum[0]", graetz.InputError, "spectrum.mean"),
        ("k_factor(line)", graetz.InputError, "rated=100"),
        ('port_power(circuit, "V1")', TypeError, "graetz.steady_state(circuit)"),
        ("notches(bridge, v)", graetz.InputError, "another run"),
        ("transient(run)", TypeError, "run.circuit"),
        ('transient(circuit, dialect="spice")', graetz.InputError, "load()"),
        ("transient(text, params=[1])", TypeError, "mapping"),
        ('sweep(circuit, "load")', TypeError, "mapping"),
        ('rows.column("V1", "active")', graetz.InputError, "power=True"),
        ("measure(run, steady=True)", graetz.InputError, "already simulated"),
        ("analyze(run)", TypeError, "measure()"),
        ("record[0]", TypeError, "'U (V)'"),
        ('record["I"] * 10', TypeError, 'record["10*I"]'),
        ('example("driv")', graetz.InputError, "did you mean drive?"),
    ],
)
def test_it_says_what_to_write(names, call, kind, advice):
    with pytest.raises(kind) as caught:
        eval(call, names)
    assert advice in str(caught.value)
    assert kind is AttributeError or isinstance(caught.value, graetz.InputError)


def test_python_still_sees_what_it_expects(names):
    run, v = names["run"], names["v"]
    assert run and v and names["spectrum"] and names["record"]
    assert not hasattr(run, "thd") and not np.iterable(run)
    assert inspect.ismethod(v.mean) and list(inspect.signature(v.mean).parameters) == ["window"]


def test_a_name_says_how_it_is_grouped(names):
    v, drop = names["v"], names["run"]["v(a)-v(p)"]
    made = v / (2 * v), 2 * drop, v - drop, (v / 2) ** 2
    assert [x.name for x in made] == [
        "v(p)/(2*v(p))",
        "2*(v(a)-v(p))",
        "(v(p) - (v(a)-v(p)))",
        "(v(p)/2)**2",
    ]


def test_a_file_is_read_by_its_path(tmp_path):
    graetz.example("exact_half_wave").save(path := tmp_path / "saved.cir")
    assert graetz.read_netlist(path) == graetz.example("exact_half_wave")
    assert graetz.compare(graetz.transient(path)).passed
    assert graetz.compare(graetz.steady_state(str(path))).passed
    with pytest.raises(graetz.InputError, match="not written over"):
        graetz.read_netlist(path).save(path)
    (path := tmp_path / "scope.csv").write_text("t,u\n0,0\n1,1\n")
    with pytest.raises(graetz.InputError, match="give it to analyze"):
        graetz.transient(path)


@pytest.mark.parametrize(
    "sent", [copy.copy, copy.deepcopy, lambda x: pickle.loads(pickle.dumps(x))]
)
def test_a_circuit_remembers_its_netlist_and_its_values(sent):
    text = "Derived\n.param a=1 b={2*a} c=3\nV1 p 0 {b}\nR1 p 0 {c}\n"
    deck = netlist.read_any(sent(graetz.parse(text, {"C": "5"})))
    assert deck.circuit().params == {"a": 1, "b": 2, "c": 5}
    assert deck.circuit({"a": 4}).params == {"a": 4, "b": 8, "c": 5}
    assert netlist.read_any(deck.circuit({"c": 6})).circuit({"a": 2}).params["c"] == 6
    assert deck.circuit().params["c"] == 5


def test_a_value_that_was_loaded_ends_its_step_card():
    text = HALF_WAVE + ".step param load list 1 2\n.step param peak list 10 20\n"
    rows = graetz.sweep(graetz.parse(text, {"load": 5}), probes="i(R1)")
    assert rows["i(R1) max"] == approx([2, 4])


def test_a_changed_circuit_is_not_taken_for_its_netlist():
    circuit = graetz.parse(BRIDGE)
    changed = dataclasses.replace(circuit, title="Other")
    assert graetz.steady_state(changed).circuit.title == "Other"
    with pytest.raises(graetz.InputError, match="was changed"):
        graetz.sweep(changed, {"idc": [1]}, steady=True)
    circuit.params["idc"] = 5
    assert "changes no element" in graetz.steady_state(circuit).warnings[0]
    with pytest.raises(graetz.InputError, match="changes no element"):
        graetz.sweep(circuit, {"idc": [1]}, steady=True)


def test_a_crossing_is_not_counted_from_where_a_run_was_kept():
    measures = graetz.transient(HALF_WAVE, keep_from="15m").measures
    assert measures == {"mean_v": approx(100 / math.pi)}
    with pytest.raises(KeyError, match="half_up is not evaluated"):
        measures["half_up"]
