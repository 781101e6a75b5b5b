"""Telling that long work is going on."""

import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Any


class Progress:
    """The stages of some work, shown on a Rich progress display if there is one."""

    def __init__(self, display: Any = None) -> None:
        self._display = display

    def stage(self, name: str, total: int | None = None) -> Callable[[int], None]:
        """Begin a stage. Call the result with each amount of its ``total`` that gets done."""
        if not (display := self._display):
            return lambda amount: None
        for earlier in display.task_ids:
            display.remove_task(earlier)
        task = display.add_task(name, total=total)
        return lambda amount: display.advance(task, amount)


@contextmanager
def progress_bar(wanted: bool) -> Iterator[Progress]:
    """A bar on standard error that vanishes when the work is done. Only a terminal shows it."""
    if not (wanted and sys.stderr and sys.stderr.isatty()):
        yield Progress()
        return
    from rich import console, progress

    columns = progress.TextColumn("{task.description}"), progress.BarColumn(), progress.TaskProgressColumn()
    with progress.Progress(*columns, console=console.Console(stderr=True), transient=True) as display:
        yield Progress(display)
