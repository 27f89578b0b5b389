"""The docstrings' examples run, and the public API's docstrings match its signatures."""

import dataclasses
import doctest
import importlib
import inspect
import re
from pathlib import Path

import pytest

import simulator
from simulator import analytic
from simulator.measures.bridges import BridgeAngles
from simulator.measures.duty import CapacitorDuty
from simulator.measures.measurement import Signal
from simulator.measures.notches import Notches
from simulator.measures.ports import Port
from simulator.measures.power import Power
from simulator.measures.subgroups import Subgroups
from simulator.measures.valves import ValveStress
from simulator.notation.display import Drawn, Shown
from simulator.output.export.samples import Instants
from simulator.output.netlists import Netlist
from simulator.output.tables.comparison import catalogue
from simulator.records.channel import Channel
from simulator.results.measures import Measures
from simulator.solvers.outcome import Orbit, Stats
from simulator.studies.analysis.analysis import Analysis
from simulator.studies.comparison import Comparison
from simulator.studies.fit.result import Fit
from simulator.studies.scan.result import MarkedOrder, Resonance, Scans
from simulator.studies.solve.seeker import Solution

PACKAGE = Path(simulator.__file__).parent
EXPORTED = [getattr(module, name) for module in (simulator, analytic) for name in module.__all__]
# Users meet these as arguments and results, though no `__all__` has them.
UNLISTED = [BridgeAngles, Instants, Orbit, Port, Power, Stats, Subgroups, ValveStress]
UNLISTED += [CapacitorDuty, MarkedOrder, Notches, Resonance]
UNLISTED += [Analysis, Channel, Fit, Solution]
UNLISTED += [Comparison, Measures, Netlist, Scans, Signal]
CLASSES = [*filter(inspect.isclass, EXPORTED), *UNLISTED]
MEMBERS = [
    inspect.unwrap(member)
    for cls in (*CLASSES, Shown, Drawn)
    for name, member in vars(cls).items()
    if not name.startswith("_") or name in ("__call__", "__getitem__")
]
FUNCTIONS = list(filter(inspect.isfunction, [*EXPORTED, *MEMBERS]))
PROPERTIES = [member.fget for member in MEMBERS if isinstance(member, property)]


def examples():
    """Only modules with a prompt in their text are imported, for the kernel would compile."""
    for path in sorted(PACKAGE.rglob("*.py")):
        if ">>>" in path.read_text("utf-8"):
            parts = path.relative_to(PACKAGE.parent).with_suffix("").parts
            name = ".".join(parts).removesuffix(".__init__")
            assert not name.startswith("simulator.engine.kernel"), f"{name} cannot have examples"
            # With no globals, an example has only what it imports, as it would for a reader.
            tests = doctest.DocTestFinder().find(importlib.import_module(name), globs={})
            yield from (test for test in tests if test.examples)


def section(documented, heading):
    """The text under a heading, or ""."""
    text = inspect.cleandoc(documented.__doc__ or "")
    _, *parts = re.split(r"^(\w[\w ]*)\n-{3,}\n", text, flags=re.MULTILINE)
    return dict(zip(parts[::2], parts[1::2], strict=True)).get(heading, "").strip()


def entries(documented, heading):
    """The names in a section that have a description under them."""
    return re.findall(r"^\*{0,2}(\w+)(?: : .+)?\n    \S", section(documented, heading), re.M)


def qualified(documented):
    return documented.__qualname__


@pytest.mark.parametrize("example", list(examples()), ids=lambda example: example.name)
def test_an_example_prints_what_it_says(example, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    report = []
    results = doctest.DocTestRunner(verbose=False).run(example, out=report.append)
    assert not results.failed, "".join(report)


@pytest.mark.parametrize("function", FUNCTIONS, ids=qualified)
def test_a_function_describes_exactly_its_parameters(function):
    names = [name for name in inspect.signature(function).parameters if name != "self"]
    assert entries(function, "Parameters") == names


@pytest.mark.parametrize("function", FUNCTIONS, ids=qualified)
def test_a_function_describes_what_it_returns(function):
    returns = inspect.signature(function).return_annotation not in (None, "None")
    assert bool(section(function, "Returns")) == returns


@pytest.mark.parametrize("cls", CLASSES, ids=qualified)
def test_a_class_describes_its_attributes(cls):
    described = entries(cls, "Attributes")
    assert described
    if dataclasses.is_dataclass(cls) or issubclass(cls, tuple):
        public = (name for name in inspect.signature(cls).parameters if name[0] != "_")
        assert sorted(described) == sorted(public)


@pytest.mark.parametrize("getter", PROPERTIES, ids=qualified)
def test_a_property_has_a_docstring(getter):
    assert getter.__doc__


def test_the_list_of_closed_forms_has_only_the_text_before_the_sections():
    for name, form in catalogue()["forms"].items():
        opening, _ = inspect.getdoc(analytic.FORMS[name]).split("\nParameters\n")
        assert form["about"] == " ".join(opening.split())
