"""What the commands print fits 80 columns, also in a pipe."""

import shlex
import shutil

import pytest
from support.circuits import ROOT

from simulator.cli.dispatch import COMMANDS


@pytest.mark.parametrize(
    "line",
    [
        "sweep factory.cir --steady --vary bank=50k,150k --vary detune=7% --power",
        "sweep drive.cir --steady --vary load=20,40 --vary lac=normal(1m,0.1m) --samples 3 --power",
        "scan factory.cir --at a b c --vary bank=50k,150k",
        "scan factory.cir --at a b c",
        "solve drive.cir --steady --vary lac=0.1m:0.2m --target thd(i(Xg.a))=5%",
        "fit drive.cir made.csv --steady --vary load=10:90 --match i(Xg.a)=i(Xg.a)",
        "compare exact_overlap.cir",
        "compare --list",
        "check factory.cir --steady --standard ieee519 --standard en50160 --voltage v(a) --full "
        "--current i(Xg.a) --il 45 --vary bank=50k,150k --vary detune=0,7% --capacitor Xbank "
        "--transformer Xt --eddy 0.1 --notches v(a,b)",
        "bench drive.cir --no-peers --repeats 1",
        "example",
        "--help",
        *(f"{command} --help" for command in COMMANDS),
    ],
)
def test_a_command_fits(graetz, line):
    words = line.split()
    if words[1:] and words[1].endswith(".cir"):
        shutil.copy(ROOT / "netlists" / words[1], ".")
    if "made.csv" in words:
        graetz("run", "drive.cir", "--steady", "--out", "made.csv")
    status, out, err = graetz(*words)
    assert status in (0, 1) and out, err
    assert "\x1b" not in out + err
    assert [line for line in out.splitlines() if len(line) > 80] == []


def test_a_wrapped_example_is_still_one_command(graetz):
    lines = graetz("fit", "--help").out.partition("examples:\n")[2].replace("\\\n", "").splitlines()
    assert [shlex.split(line)[:2] for line in lines] == [["graetz", "fit"]] * 2
