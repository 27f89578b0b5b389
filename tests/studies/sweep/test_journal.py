"""What an interrupted sweep keeps, and what it makes of a journal that is old or damaged."""

import _thread
import csv
import dataclasses
import json
import math
import os
import shutil
import subprocess
import sys
from pathlib import Path

import pytest
from pytest import approx
from support.circuits import ROOT
from support.sweeps import HALF_WAVE, PROBE, exact_means, means, plant, rows_kept, written

from simulator import netlist, sweep
from simulator.measures.measurement import Request
from simulator.studies.compliance.check import Check
from simulator.studies.figures import Figures
from simulator.studies.sweep.journal import Journal
from simulator.studies.sweep.points import Points
from simulator.studies.sweep.survey import Survey, fingerprint

JOURNAL = Path("rows.json.partial")
TEN = "sweep", HALF_WAVE, *PROBE, "--vary", "r=1:10:10", "--out", "rows.json"
OLD_GRID = "sweep half_wave.cir --probe i(R1) --vary r=1:10:10 --orders 2 --out grid.json --resume"
OLD_DRAWS = (
    "sweep half_wave.cir --probe i(R1) --vary r=uniform(1,2) --samples 8 --seed 3 --set peak=200 "
    "--window 0 20m --f0 50 --power --out draws.json --resume"
)
OLD_MEGA = (
    "sweep mega.cir --steady --probe i(Ra) --vary r=1:5:5 --orders 2 --out mega.json --resume"
)
OLD_COUNT = "sweep count.cir --vary r=1:5:5 --out count.json --resume"


def ctrl_c_after(monkeypatch, count):
    add = Journal.add

    def add_and_interrupt(self, index, row):
        row = add(self, index, row)
        if self.count == count:
            _thread.interrupt_main()
        return row

    monkeypatch.setattr(Journal, "add", add_and_interrupt)


def test_rows_that_finish_behind_a_slow_point_are_kept(graetz, monkeypatch):
    plant(monkeypatch, "stall-1")
    with monkeypatch.context() as patch:
        ctrl_c_after(patch, 9)
        outcome = graetz(*TEN, "--jobs", 2)
    assert outcome.status == 130 and "9 of 10 runs are kept" in outcome.err
    assert rows_kept() == 9
    os.remove("stall-1")
    plant(monkeypatch, *(f"raise-{r}" for r in range(2, 11)))  # so none of them is run again
    assert graetz(*TEN, "--resume").status == 0
    assert means(written()["runs"]) == approx(exact_means(range(1, 11)))
    assert written()["warnings"] == []


def test_with_no_file_ctrl_c_prints_each_finished_row_at_its_point(graetz, monkeypatch):
    plant(monkeypatch, "stall-2")
    ctrl_c_after(monkeypatch, 3)
    words = "sweep", HALF_WAVE, *PROBE, "--vary", "r=1,2,5,10", "--jobs", 2, "--quantity", "rms"
    table = [line.split() for line in graetz(*words).out.splitlines() if line.endswith("A")]
    assert [(float(r), float(rms)) for r, _, rms, _ in table] == [(1, 50), (5, 10), (10, 5)]
    assert means(graetz(*words, "--json").json["runs"]) == approx(exact_means([1, 5, 10]))


def changed(lines, old, new):
    assert old in lines[2]
    return [*lines[:2], lines[2].replace(old, new, 1), *lines[3:]]


# Of six rows, from r=1: the harm, and how many are kept with a checksum and without one.
HARMS = {
    "lost": (lambda lines: lines[:2] + lines[3:], 5, 4),
    "first lost": (lambda lines: lines[:1] + lines[2:], 5, 4),
    "repeated": (lambda lines: lines[:3] + lines[2:], 6, 6),
    "swapped": (lambda lines: [*lines[:2], lines[3], lines[2], *lines[4:]], 6, 3),
    "joined": (lambda lines: changed(lines, b"\n", b""), 4, 3),
    "zeroed": (lambda lines: changed(lines, b"signals", bytes(7)), 5, 4),
    "another point": (lambda lines: changed(lines, b'"r": 2.0', b'"r": 9.0'), 5, 4),
    "cut short": (lambda lines: [*lines[:-1], lines[-1][:-1]], 5, 5),
    "Windows' line ends": (lambda lines: [line.rstrip() + b"\r\n" for line in lines], 6, 6),
}
UNSEEN_WITHOUT_A_CHECKSUM = {
    "a digit": (lambda lines: changed(lines, b'"mean": 15.9', b'"mean": 16.9'), 5, None),
    "the index": (lambda lines: changed(lines, b'"run": 1,', b'"run": 8,'), 5, None),
}


def harm(path, how):
    path.write_bytes(b"".join(how(path.read_bytes().splitlines(keepends=True))))


@pytest.mark.parametrize("name", HARMS | UNSEEN_WITHOUT_A_CHECKSUM)
def test_a_damaged_journal_gives_no_wrong_row(graetz, monkeypatch, name):
    how, kept, _ = (HARMS | UNSEEN_WITHOUT_A_CHECKSUM)[name]
    plant(monkeypatch, "interrupt-7")
    graetz(*TEN)
    harm(JOURNAL, how)
    os.remove("interrupt-7")
    assert f"after {kept} of 10" in graetz(*TEN, "--resume").err
    assert means(written()["runs"]) == approx(exact_means(range(1, 11)))
    assert [run["params"]["r"] for run in written()["runs"]] == list(range(1, 11))


def test_lines_of_another_sweep_are_left_out(graetz, monkeypatch):
    plant(monkeypatch, "interrupt-7")
    graetz(*TEN, "--set", "peak=1")
    foreign = JOURNAL.read_bytes().splitlines(keepends=True)[1:]
    JOURNAL.unlink()
    graetz(*TEN)
    harm(JOURNAL, lambda lines: lines[:1] + foreign + lines[1:])
    os.remove("interrupt-7")
    assert "left out 6 of its lines" in graetz(*TEN, "--resume").err
    assert means(written()["runs"]) == approx(exact_means(range(1, 11)))


@pytest.fixture
def first_release(graetz):
    """Sweeps that release 0.1.0 ran, and that were interrupted."""
    shutil.copytree(ROOT / "tests/cases/journals", ".", dirs_exist_ok=True)


@pytest.mark.parametrize(
    ("command", "name", "peak", "count"),
    [(OLD_GRID, "grid.json", 100, 10), (OLD_DRAWS, "draws.json", 200, 8)],
)
def test_the_first_releases_journals_resume(graetz, first_release, command, name, peak, count):
    old = [json.loads(line) for line in Path(f"{name}.partial").read_text().splitlines()[1:]]
    outcome = graetz(*command.split())
    runs = written(name)["runs"]
    assert (outcome.status, len(runs), runs[:6]) == (0, count, old)
    assert means(runs) == approx(exact_means([run["params"]["r"] for run in runs], peak))
    assert "6 of the runs were kept from Graetz 0.1.0" in written(name)["warnings"][0]
    assert "0.1.0" in outcome.err


def test_old_rows_are_kept_though_the_default_probes_have_grown(graetz):
    text = "RL\n.param r=1\nV1 a 0 SIN(0 100 50)\nD1 a p\nDf 0 p\nL1 p o 9m\nR1 o 0 {r}\n"
    Path("rl.cir").write_text(text)
    marks = fingerprint(
        netlist.read("rl.cir"), {}, Points({"r": [1.0, 2.0, 4.0]}), Survey(Request(steady=True))
    )
    del marks["orders"]
    old = sweep(text, {"r": [1.0, 2.0]}, probes=["i(V1)", "v(o)", "i(R1)"], steady=True)
    lines = [{"graetz_sweep": 1, **marks}, *old]
    Path("rows.csv.partial").write_text("".join(json.dumps(line) + "\n" for line in lines))
    words = "sweep rl.cir --steady --vary r=1,2,4 --out rows.csv --resume"
    assert "resuming after 2 of 3" in graetz(*words.split()).err
    rows = list(csv.DictReader(Path("rows.csv").read_text("utf-8").splitlines()))
    amperes = [float(row["i(R1) mean"]) for row in rows]
    assert amperes == approx([100 / math.pi / r for r in (1, 2, 4)])
    assert [name for name in rows[0] if not all(row[name] for row in rows)] == ["error"]
    assert list(rows[0])[-1] == "error"


def test_an_old_journal_outlives_a_second_interruption(graetz, first_release, monkeypatch):
    plant(monkeypatch, "interrupt-9")
    assert graetz(*OLD_GRID.split()).status == 130
    assert Path("grid.json.partial").read_text().startswith('{"graetz_sweep": 2,')
    os.remove("interrupt-9")
    said = graetz(*OLD_GRID.split()).err
    assert "after 8 of 10" in said and "6 of the runs were kept from Graetz 0.1.0" in said
    assert means(written("grid.json")["runs"]) == approx(exact_means(range(1, 11)))


def test_old_rows_of_a_netlist_that_is_now_read_otherwise_are_run_again(graetz, first_release):
    assert "its 3 runs are done again" in graetz(*OLD_MEGA.split()).err
    currents = [run["signals"]["i(Ra)"]["rms"] for run in written("mega.json")["runs"]]
    reactance = 400**2 / 150e6
    assert currents == approx([400 / 3**0.5 / math.hypot(r, reactance) for r in range(1, 6)])
    assert written("mega.json")["warnings"] == []


def test_old_rows_with_another_count_of_harmonics_never_come_back(
    graetz, first_release, monkeypatch
):
    plant(monkeypatch, "interrupt-2")
    assert "1 of 5 runs are kept" in graetz(*OLD_COUNT.split()).err
    os.remove("interrupt-2")
    assert "resuming after 1 of 5" in graetz(*OLD_COUNT.split()).err
    ratios = [run["signals"]["i(R1)"]["thd"] for run in written("count.json")["runs"]]
    assert ratios == approx([4 / (3 * math.pi)] * 5)  # up to order 3, there is only order 2


def test_a_point_that_failed_in_the_first_release_is_run_again(graetz, first_release):
    failure = b'{"params": {"r": 2.0}, "error": "the switching does not end"}\n'
    harm(Path("grid.json.partial"), lambda lines: [*lines[:2], failure, *lines[3:]])
    assert "after 5 of 10" in graetz(*OLD_GRID.split()).err
    assert means(written("grid.json")["runs"]) == approx(exact_means(range(1, 11)))


@pytest.mark.parametrize("name", HARMS)
def test_a_damaged_old_journal_gives_no_shifted_row(graetz, first_release, name):
    how, _, kept = HARMS[name]
    harm(Path("grid.json.partial"), how)
    assert f"after {kept} of 10" in graetz(*OLD_GRID.split()).err
    assert means(written("grid.json")["runs"]) == approx(exact_means(range(1, 11)))


def test_every_option_of_a_run_is_in_the_fingerprint():
    others = {"probes": ("v(a)",), "window": (0, 1), "f0": 60, "orders": 7, "steady": True}
    assert set(others) == {field.name for field in dataclasses.fields(Request)}
    assert [field.name for field in dataclasses.fields(Survey)] == ["request", "power", "figures"]
    surveys = [Survey(Request(**{name: value})) for name, value in others.items()]
    surveys += [Survey(Request()), Survey(Request(), power=True)]
    checks = None, Check(Request(), ("v(a)",), ()), Check(Request(), ("v(p)",), ())
    surveys += [Survey(Request(), figures=Figures(("usage",), check)) for check in checks]
    deck, points = netlist.read_text(HALF_WAVE), Points({"r": [1]})
    assert len({str(fingerprint(deck, {}, points, each)) for each in surveys}) == len(surveys)


def test_the_count_on_four_is_not_mixed_with_another(graetz, monkeypatch):
    words = "sweep", HALF_WAVE + ".four 50 9 i(R1)", "--vary", "r=1,2", "--out", "rows.json"
    plant(monkeypatch, "interrupt-2")
    graetz(*words)
    assert "orders changed" in graetz(*words, "--resume", "--orders", 50).err


@pytest.mark.parametrize(
    ("header", "says"), [('{"graetz_sweep": 3}', "later release"), ("notes", "no sweep")]
)
def test_a_strange_file_is_left_as_it_is(graetz, header, says):
    JOURNAL.write_text(f"{header}\nmore")
    assert says in graetz(*TEN, "--resume").err
    assert JOURNAL.read_text() == f"{header}\nmore"


def test_two_sweeps_cannot_share_a_journal(graetz):
    script = (
        "from simulator.studies.sweep.journal import Journal, Points\n"
        f"with Journal('{JOURNAL}', Points(dict(r=[1])), dict()): input('held\\n')"
    )
    with subprocess.Popen(
        [sys.executable, "-c", script],
        env=os.environ | {"PYTHONPATH": str(ROOT)},
        stdin=subprocess.PIPE,
        stdout=subprocess.PIPE,
    ) as holder:
        assert holder.stdout.readline().strip() == b"held"
        assert "another sweep is writing" in graetz(*TEN).err
        assert "another sweep is writing" in graetz(*TEN, "--resume").err
        assert JOURNAL.read_text() == '{"graetz_sweep": 2}\n'
        holder.communicate(b"\n")
    assert graetz(*TEN).status == 0
