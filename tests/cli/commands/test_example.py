from pathlib import Path

from simulator.output import netlists

NETLISTS = Path(__file__).parents[3] / "netlists"


def test_every_netlist_is_listed_and_the_drive_is_first(graetz):
    names = [line.split()[0] for line in graetz("example").out.splitlines() if line[0] != " "]
    assert names[0] == "drive"
    listing = graetz("example", "--json").json
    netlists, parts = (
        [entry["name"] for entry in listing[key]] for key in ("examples", "equipment")
    )
    assert sorted(netlists) == sorted(path.stem for path in NETLISTS.glob("*.cir"))
    assert netlists + parts == names and "motor.lib" in parts


def test_an_example_is_printed_as_it_is(graetz):
    text = (NETLISTS / "drive.cir").read_text(encoding="utf-8")
    assert graetz("example", "drive") == graetz("example", "Drive.cir") == (0, text, "")


def test_a_misspelt_name_gets_a_suggestion(graetz):
    status, _, err = graetz("example", "drvie")
    assert status == 2
    assert "did you mean drive?" in err


def test_a_wheel_keeps_its_examples_inside_the_package(graetz, tmp_path, monkeypatch):
    (tmp_path / "simulator/netlists").mkdir(parents=True)
    (tmp_path / "simulator/netlists/one.cir").write_text("The title\n")
    monkeypatch.setattr(netlists, "__file__", str(tmp_path / "simulator/output/netlists.py"))
    assert graetz("example").out.splitlines()[0].split(None, 1) == ["one", "The title"]
