"""A progress bar on stderr, drawn only on a terminal and only once the work proves long."""

import math
import sys
import time
from typing import TYPE_CHECKING, Self

from simulator.output import terminal

if TYPE_CHECKING:
    import rich.progress

QUIET_SECONDS = 0.5
REDRAW_SECONDS = 0.1
BAR_COLUMNS = 24


class Progress:
    """A context manager; call it with the fraction done, and a note such as "12/100"."""

    def __init__(self, label: str) -> None:
        self._label = label
        is_visible = sys.stderr is not None and sys.stderr.isatty()
        self._next_draw = time.monotonic() + QUIET_SECONDS if is_visible else math.inf
        self._bar: rich.progress.Progress | None = None

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        if self._bar:
            self._bar.stop()

    def __call__(self, fraction: float, note: str = "") -> None:
        if (now := time.monotonic()) < self._next_draw:
            return
        self._next_draw = now + REDRAW_SECONDS
        if not self._bar:
            # The pace is taken from here on, which leaves out compiling and resumed work.
            self._bar = _new_bar()
            self._bar.add_task(terminal.one_line(self._label), total=1, note="")
        task = self._bar.task_ids[0]
        self._bar.update(task, completed=fraction, note=terminal.one_line(note), refresh=True)
        if not self._bar.live.is_started:
            self._bar.start()
            self._bar.console.show_cursor()  # or a process that is killed leaves it hidden


def _new_bar() -> "rich.progress.Progress":
    """While it is shown, what is written to stderr goes above it."""
    from rich import console, progress

    return progress.Progress(
        progress.TextColumn("{task.description}", markup=False),
        progress.BarColumn(BAR_COLUMNS),
        progress.TaskProgressColumn(),
        progress.TimeRemainingColumn(compact=True),
        progress.TextColumn("left  {task.fields[note]}", markup=False),
        console=console.Console(stderr=True, markup=False, emoji=False, highlight=False),
        auto_refresh=False,
        speed_estimate_period=math.inf,  # one run of a sweep may take minutes
        transient=True,
        redirect_stdout=False,
    )
