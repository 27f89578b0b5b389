"""Records what a release offers to programs: names, signatures, arguments and JSON keys.

When a release is made, add its record to this folder, and never change it afterwards:

    python tests/promise/record.py

It records the `simulator` that Python finds, so PYTHONPATH can name a checkout of any release.
A record holds its own calls, and the tests repeat those. So the lists below may change freely,
but the netlists beside this file must stay as they are.
"""

import argparse
import contextlib
import importlib
import inspect
import io
import json
import re
import shutil
import tempfile
from collections.abc import Mapping
from pathlib import Path
from unittest import mock

import simulator
import simulator.analytic
from simulator.cli import main

FOLDER = Path(__file__).resolve().parent
MODULES = ["simulator", "simulator.analytic"]

# One of each public class, and of each type that is returned. See `namespace` for the names.
OBJECTS = [
    "circuit",
    "run",
    "run.stats",
    "run.orbit",
    "run['i(La)']",
    "run['i(La)'].spectrum()",
    "port_power(run, 'Xg')",
    "bridge_angles(run)['Xb']",
    "valve_stresses(run)['Xb.1']",
    "subgroups(run['i(La)'], (0, 0.2), 50)",
    "write_samples(run, 'samples.csv', ['i(La)'])",
    "Uniform(1, 2)",
    "Normal(1, 2)",
    "GraetzError('why')",
    "InputError('why')",
    "SolveError('why')",
    "analytic.OutOfRange('why')",
    "analytic.bridge(vll=400, idc=100)",
    "analytic.bridge(vll=400, idc=100).line_current",
    "analytic.FORMS",
    "analytic.PARAMETERS",
    "analytic.QUANTITIES",
    "measure(run)",
    "measure(run, 'i(La)')['i(La)']",
    "compare('half_wave.cir')",
    "sweep('half_wave.cir', {'g': [0.1]})",
    "check(run, 'ieee519', voltage='v(a)')",
    "check(run, 'ieee519', voltage='v(a)').worst",
    "check(run, 'ieee519', voltage='v(a)').bases[0]",
    "report(circuit, steady=True)",
    "scan(circuit, ['a', 'b', 'c'])",
    "solve(circuit, {'emf': (490, 510)}, minimize='emf', steady=True)",
    "(write_samples(run, 'a.csv', ['v(a)']), read_record('a.csv'))[1]",
    "(write_samples(run, 'a.csv', ['v(a)']), analyze('a.csv', f0=50))[1]",
    "example('drive')",
]
_IEEE = "--standard ieee519 --voltage v(a) --current i(Xg.a) --il 100"
OUTPUTS = [
    "graetz run inverter.cir --json",
    "graetz run half_wave.cir --steady --json",
    "graetz compare half_wave.cir --json",
    "graetz compare half_wave.cir --steady --json",
    "graetz compare --list --json",
    f"graetz check inverter.cir {_IEEE} --json",
    f"graetz check inverter.cir {_IEEE} --subgroups --json",
    f"graetz check inverter.cir {_IEEE} --steady --vary emf=490,500 --subgroups --json",
    "graetz check half_wave.cir --standard en50160 --voltage v(a) --vary g=0,0.1 --json",
    "graetz sweep half_wave.cir --vary g=0,0.1 --json",
    "graetz sweep inverter.cir --vary emf=490,500 --vary ls=uniform(0.4m,0.5m) --samples 2 "
    "--steady --power --json",
    "graetz bench half_wave.cir --repeats 1 --no-peers --json",
    "graetz bench half_wave.cir --repeats 1 --steady --json",
    "graetz bench half_wave.cir --repeats 1 --json",
    "graetz bench half_wave.cir --repeats 1 --timeout 1u --json",
    "graetz report half_wave.cir --steady --out report.html --json",
    f"graetz report inverter.cir {_IEEE} --steady --case A --case B emf=490 --no-appendices "
    "--out report.html --workbook report.xlsx --json",
    "graetz scan inverter.cir --at a b c --json",
    "graetz solve inverter.cir --steady --vary emf=490:510 --minimize emf --json",
    "graetz example --json",
    "graetz example drive --json",
    "sweep('half_wave.cir', {'g': [0, 0.1]})",
    "sweep('inverter.cir', {'emf': Normal(500, 1)}, samples=2, steady=True, power=True)",
    "port_power(run, 'Xg').as_dict()",
    "bridge_angles(run)['Xb'].as_dict()",
    "valve_stresses(run)['Xb.1'].as_dict()",
]
OPERATORS = {"call", "getitem", "iter", "len", "add", "sub", "mul", "rmul", "radd", "neg"}
SPECIAL = {"_repr_html_", *(f"__{name}__" for name in OPERATORS)}


def namespace():
    """Copy the netlists to the current folder, and give the names that expressions may use."""
    for netlist in FOLDER.glob("*.cir"):
        shutil.copy(netlist, ".")
    circuit = simulator.load("inverter.cir")
    names = {name: getattr(simulator, name) for name in simulator.__all__}
    run = simulator.steady_state(circuit)
    return names | {"analytic": simulator.analytic, "circuit": circuit, "run": run}


def signature(function):
    """The parameters as Python writes them, without their types."""
    found = inspect.signature(function)
    bare = [each.replace(annotation=each.empty) for each in found.parameters.values()]
    return str(inspect.Signature(bare)).replace("<factory>", "...")


def module(name):
    """Each public name, with its signature if it has one."""
    found = importlib.import_module(name)
    return {name: _member(getattr(found, name)) for name in found.__all__}


def _member(value):
    try:
        return signature(value)
    except (TypeError, ValueError):  # It is not callable, or is built in.
        return None


def members(value):
    """What a program can do with an object: its attributes and methods, or a mapping's keys."""
    if isinstance(value, Mapping):
        return {"attributes": list(value), "methods": {}}
    built_in = tuple if isinstance(value, tuple) else Exception
    found = {"attributes": [], "methods": {}}
    for name in sorted(set(dir(value)) - set(dir(built_in))):
        if not name.startswith("_") or name in SPECIAL:
            member = getattr(value, name)
            if inspect.ismethod(member):
                found["methods"][name] = signature(member)
            elif name not in SPECIAL:
                found["attributes"].append(name)
    if isinstance(value, tuple):
        found["unpacks"] = list(value._fields)
    if isinstance(value, Exception):
        found["caught as"] = [each.__name__ for each in type(value).__mro__[:-2]]
    return found


def printed(words):
    with contextlib.redirect_stdout(io.StringIO()) as out:
        main(words)
    return out.getvalue()


def arguments(command):
    """Of a command such as "graetz run". Positional arguments go by their place, from 1."""
    parse = argparse.ArgumentParser.parse_known_args
    with mock.patch.object(
        argparse.ArgumentParser, "parse_known_args", autospec=True, side_effect=parse
    ) as spy:
        printed([*command.split()[1:], "--help"])
    actions = spy.call_args.args[0]._actions
    places = [action for action in actions if not action.option_strings]
    return {
        name: _argument(action)
        for action in actions
        for name in action.option_strings or [str(places.index(action) + 1)]
    }


def _argument(action):
    more = {
        "choices": list(action.choices or ()),
        "required": action.required,
        "repeatable": isinstance(action.default, list),
    }
    nargs = 1 if action.nargs is None else action.nargs
    return {"nargs": nargs} | {key: value for key, value in more.items() if value}


def output(call, names):
    """The keys of what a command prints, or of what an expression gives."""
    is_command = call.startswith("graetz ")
    return keys(json.loads(printed(call.split()[1:])) if is_command else eval(call, names))


def keys(data):
    """By path, the keys of each kind of object there, such as rows that ran and that failed."""
    found = {}

    def visit(path, value):
        if isinstance(value, dict):
            found.setdefault(path, set()).add(" ".join(sorted(value)))
            for key, item in value.items():
                visit(f"{path}/{key}", item)
        elif isinstance(value, list):
            for item in value:
                visit(f"{path}[]", item)

    visit("$", data)
    return {path: sorted(kinds) for path, kinds in found.items()}


def record():
    names = namespace()
    listing = printed(["--help"]).partition("commands:\n")[2].partition("\n\n")[0]
    commands = ["graetz", *(f"graetz {word}" for word in re.findall(r"(?m)^  (\w+)", listing))]
    return {
        "modules": {name: module(name) for name in MODULES},
        "objects": {source: members(eval(source, names)) for source in OBJECTS},
        "commands": {command: arguments(command) for command in commands},
        "outputs": {call: output(call, names) for call in OUTPUTS},
    }


def text(value, indent=""):
    """JSON with a line for each fact."""
    line = json.dumps(value)
    if not isinstance(value, dict) or not value or "nargs" in value:
        return line
    inner = indent + " "
    lines = (f"{inner}{json.dumps(key)}: {text(item, inner)}" for key, item in value.items())
    return "{\n" + ",\n".join(lines) + f"\n{indent}}}"


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch, contextlib.chdir(scratch):
        recorded = text(record())
    with open(FOLDER / f"{simulator.__version__}.json", "x", encoding="utf-8") as file:
        print(recorded, file=file)
