import io
import itertools
import re
from types import SimpleNamespace

import pytest

from simulator.output import progress, terminal


def written(monkeypatch, on_terminal, seconds, note=""):
    stream = io.StringIO()
    stream.isatty = lambda: on_terminal
    clock = SimpleNamespace(monotonic=itertools.count(0, seconds).__next__)
    with monkeypatch.context() as patch:
        patch.setenv("TERM", "xterm")
        patch.setenv("COLUMNS", "80")
        patch.setattr("sys.stderr", stream)
        patch.setattr(progress, "time", clock)
        with progress.Progress("simulating") as report:
            report(0.25)
            terminal.say("[bold]said :smile:")
            report(0.5, note)
    return stream.getvalue()


@pytest.mark.parametrize(("on_terminal", "seconds"), [(True, 0.01), (False, 2)])
def test_short_work_and_a_pipe_get_no_bar(monkeypatch, on_terminal, seconds):
    assert written(monkeypatch, on_terminal, seconds) == "[bold]said :smile:\n"


def test_long_work_on_a_terminal_draws_a_bar_and_text_stays_text(monkeypatch):
    text = written(monkeypatch, True, 2, "[/x] :smile: \x1b[2J")
    plain = re.sub(r"\x1b\[[\d;?]*[a-zA-Z]", "", text)
    assert re.search(r"simulating .* 50%", plain)
    assert "[/x] :smile: \\x1b[2J" in plain and "[bold]said :smile:\n" in plain
