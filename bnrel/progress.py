"""Telling that long work is going on."""

import sys
import warnings
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from importlib.util import find_spec
from time import monotonic
from typing import Any

from bnrel.errors import BnrelWarning

PATIENCE = 10.0  # s of work, before its pace is judged
HOUR = 3600.0


class Progress:
    """The stages of some work, shown on a Rich progress display if there is one."""

    def __init__(self, display: Any = None) -> None:
        self._display, self._calls = display, 0
        self._start, self._has_warned = monotonic(), False
        self._first: tuple[float, int] | None = None
        self._in_calls = 0.0  # s, since the first

    @property
    def elapsed(self) -> float:
        return monotonic() - self._start

    def afresh(self) -> "Progress":
        """On the same display, for work of another pace."""
        return Progress(self._display)

    def foresee(self, seconds: float, advice: str) -> None:
        """Warn at once, and only once, if the work that is left may take hours."""
        if seconds > HOUR and not self._has_warned:
            self._has_warned = True
            message = f"at this pace the compile may take some {seconds / HOUR:,.0f} h; {advice}"
            warnings.warn(message, BnrelWarning, stacklevel=2)

    def called(self, count: int, expected: float, asked: float) -> None:
        """A solver has answered so many more cases, of about so many as are ``expected`` in all.

        Its pace counts from when it was ``asked``, since our own work between its calls may include compiling loops.
        """
        self._calls += count
        first_time, first_calls = self._first = self._first or (self.elapsed, self._calls)  # which pay for any set-up
        self._in_calls += self.elapsed - max(asked, first_time)
        if self._in_calls > PATIENCE and self._calls > first_calls:
            advice = "Ctrl-C stops it, and max_calls, grid or an executor speed up a solver of your own"
            self.foresee(self._in_calls / (self._calls - first_calls) * (expected - self._calls), advice)
        for task in self._display.task_ids if self._display else ():
            self._display.update(task, note=f"{self._calls:,} solver calls")

    def stage(self, name: str, total: int | None = None) -> Callable[[int], None]:
        """Begin a stage. Call the result with each amount of its ``total`` that gets done."""
        if not (display := self._display):
            return lambda amount: None
        for earlier in display.task_ids:
            display.remove_task(earlier)
        task = display.add_task(name, total=total, note="")
        return lambda amount: display.advance(task, amount)


@contextmanager
def progress_bar(wanted: bool) -> Iterator[Progress]:
    """A bar on standard error that vanishes when the work is done. Only a terminal or a notebook shows it."""
    notebook = "ipykernel" in sys.modules and find_spec("ipywidgets")
    if not (wanted and (notebook or (sys.stderr and sys.stderr.isatty()))):
        yield Progress()
        return
    from rich import console, progress

    columns = (
        progress.TextColumn("{task.description}"),
        progress.BarColumn(),
        progress.TaskProgressColumn(),
        progress.TextColumn("{task.fields[note]}"),
    )
    with progress.Progress(
        *columns, console=console.Console(stderr=True), transient=True, redirect_stdout=False
    ) as display:
        yield Progress(display)
