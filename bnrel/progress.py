"""Telling that long work is going on."""

import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from importlib.util import find_spec
from typing import Any


class Progress:
    """The stages of some work, shown on a Rich progress display if there is one."""

    def __init__(self, display: Any = None) -> None:
        self._display, self._calls = display, 0

    def called(self, count: int) -> None:
        """A solver has answered so many more cases."""
        self._calls += count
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
