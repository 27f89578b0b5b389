import io

import pytest

from simulator.output import terminal
from simulator.output.tables.table import Table

LONG = "the resonance at 531.97 Hz is near order 11 " * 4


@pytest.mark.parametrize(("on_terminal", "lines"), [(True, 3), (False, 1)])
def test_a_warning_is_wrapped_only_on_a_terminal(monkeypatch, on_terminal, lines):
    stream = io.StringIO()
    stream.isatty = lambda: on_terminal
    with monkeypatch.context() as patch:
        patch.setattr("sys.stderr", stream)
        terminal.warn([LONG])
    assert len(stream.getvalue().splitlines()) == lines
    assert stream.getvalue().split() == ["warning:", *LONG.split()]


@pytest.mark.parametrize("columns", range(20, 50))
def test_a_number_stays_with_its_unit(columns):
    text = terminal.wrapped(LONG, columns)
    assert text.count("531.97 Hz") == 4
    assert max(map(len, text.splitlines())) <= columns


def test_a_list_hangs_under_its_meanings_and_a_path_stays_whole():
    assert terminal.wrapped("name  one two three four", 20) == "name  one two three\n      four"
    line = "wrote " + "/folder" * 20
    assert terminal.wrapped(line, 80) == line


def test_a_table_is_measured_as_an_ascii_stream_will_spell_it(monkeypatch):
    stream = io.TextIOWrapper(io.BytesIO(), "ascii")
    with monkeypatch.context() as patch:
        patch.setattr("sys.stdout", stream)
        patch.setattr("sys.stderr", None)
        terminal.tolerate_any_encoding()
        text = Table(["z", "angle"], [["1 Ω", "30°"], ["22 mΩ", "5°"]]).text()
    assert text.splitlines()[2:] == ["  1 ohm  30 deg", "22 mohm   5 deg"]
