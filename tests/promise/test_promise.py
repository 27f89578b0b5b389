"""A program that was written against a release keeps working: see record.py for the records."""

import contextlib
import inspect
import json
import shutil
import sys

import pytest
from promise import record

import simulator

RECORDS = {path.stem: json.loads(path.read_text("utf-8")) for path in record.FOLDER.glob("*.json")}

# Defaults that were widened, as (function, parameter, old, new). Each needs its reason.
WIDENED = [
    # None is the count on .four, which 0.1.0 ignored. Without such a count it is still 50.
    ("sweep", "orders", 50, None),
]


def recorded(part):
    return [
        pytest.param(name, old, id=f"{release} {name}")
        for release in sorted(RECORDS)
        for name, old in RECORDS[release][part].items()
    ]


def parameters(signature):
    """By name, with their places. Neither a keyword's place nor the name of *args matters."""
    found = inspect.signature(eval(f"lambda {signature[1:-1]}: None")).parameters.values()
    stars = {inspect.Parameter.VAR_POSITIONAL: "*", inspect.Parameter.VAR_KEYWORD: "**"}
    return {
        stars.get(each.kind, each.name): (place if each.kind < each.VAR_POSITIONAL else None, each)
        for place, each in enumerate(found)
    }


def signature_breaks(function, old, new):
    before, now = parameters(old), parameters(new)
    for name, (place, was) in before.items():
        if name not in now:
            yield f"{function}: {name} is gone"
            continue
        new_place, parameter = now[name]
        if (new_place, parameter.kind) != (place, was.kind):
            yield f"{function}: {name} has another place or kind"
        change = function, name, was.default, parameter.default
        if was.default not in (was.empty, parameter.default) and change not in WIDENED:
            yield f"{function}: {name} has another default"
    for name, (_, parameter) in now.items():
        if name not in (*before, "*", "**") and parameter.default is parameter.empty:
            yield f"{function}: {name} is new and required"


def name_breaks(old, new):
    for name, signature in old.items():
        if name not in new or (signature and not new[name]):
            yield f"{name} is gone"
        elif signature:
            yield from signature_breaks(name, signature, new[name])


def member_breaks(old, new):
    yield from name_breaks(old["methods"], new["methods"])
    for part in "attributes", "caught as":
        yield from (
            f"{name} is gone" for name in old.get(part, ()) if name not in new.get(part, ())
        )
    if "unpacks" in old and old["unpacks"] != new.get("unpacks"):
        yield "it unpacks otherwise"


def argument_breaks(old, new):
    for name, was in old.items():
        if name not in new:
            yield f"{name} is gone"
            continue
        now = new[name]
        if now["nargs"] != was["nargs"]:
            yield f"{name} takes another number of values"
        if "repeatable" in was and "repeatable" not in now:
            yield f"{name} cannot be repeated"
        if "choices" in now and not ("choices" in was and {*was["choices"]} <= {*now["choices"]}):
            yield f"{name} has fewer choices"
    for name, now in new.items():
        if "required" in now and "required" not in old.get(name, ()):
            yield f"{name} is now required"


def key_breaks(old, new):
    for path, kinds in old.items():
        for kind in kinds:
            lost = [set(kind.split()) - set(now.split()) for now in new.get(path, ())]
            if not lost:
                yield f"{path} is gone"
            elif all(lost):
                yield f"{path} lacks {' '.join(sorted(min(lost, key=len)))}"


def on_this_machine(keys):
    """Without what no release gives here: the timings of a peer, and Windows' peak memory."""
    if not shutil.which("ngspice"):
        keys = {path: kinds for path, kinds in keys.items() if "/peers[]" not in path}
    if sys.platform == "win32":
        keys = {path: [k.replace("peak_bytes", "") for k in kinds] for path, kinds in keys.items()}
    return keys


@pytest.fixture(scope="module")
def names(tmp_path_factory):
    with contextlib.chdir(tmp_path_factory.mktemp("promise")):
        yield record.namespace()


def test_the_first_release_has_its_record():
    assert "0.1.0" in RECORDS


@pytest.mark.parametrize(("module", "old"), recorded("modules"))
def test_names_and_signatures_stay(module, old):
    assert list(name_breaks(old, record.module(module))) == []


@pytest.mark.parametrize(("source", "old"), recorded("objects"))
def test_members_stay(names, source, old):
    assert list(member_breaks(old, record.members(eval(source, names)))) == []


@pytest.mark.parametrize(("command", "old"), recorded("commands"))
def test_arguments_stay(command, old):
    assert list(argument_breaks(old, record.arguments(command))) == []


@pytest.mark.parametrize(("call", "old"), recorded("outputs"))
def test_keys_stay(names, call, old):
    assert list(key_breaks(on_this_machine(old), record.output(call, names))) == []


def test_a_sweep_still_goes_to_order_50_unless_the_netlist_says_otherwise(names):
    [row] = simulator.sweep("half_wave.cir", {"g": [0.1]})
    assert len(row["signals"]["i(Ld)"]["harmonics"]) == 50


@pytest.mark.parametrize(
    ("function", "says"),
    [
        (lambda a, b=1, *, c=2, d=3: 0, None),
        (lambda a=0, b=1, x=0, *more, y=0, d=3, c=2, **rest: 0, None),
        (lambda a, b=1, *, c=2: 0, "f: d is gone"),
        (lambda a, x=0, b=1, *, c=2, d=3: 0, "f: b has another place or kind"),
        (lambda a, *, b=1, c=2, d=3: 0, "f: b has another place or kind"),
        (lambda a, /, b=1, *, c=2, d=3: 0, "f: a has another place or kind"),
        (lambda a, b=None, *, c=2, d=3: 0, "f: b has another default"),
        (lambda a, b, *, c=2, d=3: 0, "f: b has another default"),
        (lambda a, b=1, *, c=2, d=3, x: 0, "f: x is new and required"),
    ],
)
def test_a_broken_signature_is_seen(function, says):
    found = name_breaks({"f": "(a, b=1, *, c=2, d=3)"}, {"f": record.signature(function)})
    assert list(found) == ([says] if says else [])


def test_a_lost_name_is_seen(monkeypatch):
    monkeypatch.setattr(simulator, "__all__", [n for n in simulator.__all__ if n != "parse"])
    old = RECORDS["0.1.0"]["modules"]["simulator"]
    assert list(name_breaks(old, record.module("simulator"))) == ["parse is gone"]


def test_lost_members_are_seen(monkeypatch):
    run = simulator.steady_state(simulator.load(record.FOLDER / "half_wave.cir"))
    del run.stats
    monkeypatch.delattr(simulator.Run, "sample")
    found = member_breaks(RECORDS["0.1.0"]["objects"]["run"], record.members(run))
    assert list(found) == ["sample is gone", "stats is gone"]


@pytest.mark.parametrize(
    ("change", "says"),
    [
        ({"--new": {"nargs": 1}, "2": {"nargs": "?"}}, None),
        ({"--standard": {"nargs": 1}}, None),
        ({"--json": None}, "--json is gone"),
        ({"--window": {"nargs": 1}}, "--window takes another number of values"),
        ({"--set": {"nargs": 1}}, "--set cannot be repeated"),
        ({"--standard": {"nargs": 1, "choices": ["ieee519"]}}, "--standard has fewer choices"),
        ({"--out": {"nargs": 1, "choices": ["a.csv"]}}, "--out has fewer choices"),
        ({"--il": {"nargs": 1, "required": True}}, "--il is now required"),
        ({"2": {"nargs": 1, "required": True}}, "2 is now required"),
    ],
)
def test_a_broken_argument_is_seen(change, says):
    old = RECORDS["0.1.0"]["commands"]["graetz check"]
    new = {name: argument for name, argument in (old | change).items() if argument}
    assert list(argument_breaks(old, new)) == ([says] if says else [])


@pytest.mark.parametrize(
    ("rows", "says"),
    [
        ([{"at": 1, "v": {"rms": 2, "new": 3}}, {"at": 2, "error": "", "new": 3}], None),
        ([{"at": 1, "v": {"mean": 2}}, {"at": 2, "error": ""}], "$[]/v lacks rms"),
        ([{"at": 1, "v": 2}, {"at": 2, "error": ""}], "$[]/v is gone"),
        ([{"at": 1, "v": {"rms": 2}}, {"error": ""}], "$[] lacks"),
    ],
)
def test_a_lost_key_is_seen(rows, says):
    old = record.keys([{"at": 1, "v": {"rms": 2}}, {"at": 2, "error": ""}])
    found = list(key_breaks(old, record.keys(rows)))
    assert [line.startswith(says) for line in found] == ([True] if says else [])
