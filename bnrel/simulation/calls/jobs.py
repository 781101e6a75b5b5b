"""Running a function over many cases, in tasks that an executor may take and a cache may keep.

Work is cut into tasks by its own size alone, never by the number of workers. So every executor computes the same
tasks, and the network is the same whichever ran them.
"""

import hashlib
import io
import pickle
import zipfile
from collections.abc import Callable, Iterator, Mapping
from concurrent.futures import Executor, as_completed
from contextlib import suppress
from dataclasses import dataclass, field
from functools import cached_property, lru_cache
from pathlib import Path
from typing import Any

import cloudpickle
import numpy as np

from bnrel.arrays import Array
from bnrel.atomic import write_atomically
from bnrel.errors import InputError
from bnrel.progress import Progress
from bnrel.simulation.calls.fingerprint import fingerprint
from bnrel.simulation.calls.threads import stop_if_unwanted

Arrays = dict[str, Array]  # a task or its result, by name, as a cache file holds them

USUAL_CALLS = 200_000  # of one limit state or structure, in a compile with no ``max_calls``
NAME_LENGTH = 40  # hexadecimal digits of a cache file's name


class BudgetSpent(InputError):
    """``max_calls`` would be exceeded."""


@dataclass
class Calls:
    """How one compile makes its calls.

    ``made`` counts the cases that were asked for, cached or not, so that a resumed compile takes the same course.
    ``usual`` is about how many the model takes with no budget, by which to foresee hours of work.
    """

    executor: Executor | None = None
    cache: Path | None = None
    budget: int | None = None
    progress: Progress = field(default_factory=Progress)
    obstacle: str = ""  # to learning surrogates, which would need fewer
    made: int = 0
    usual: float = USUAL_CALLS

    @property
    def left(self) -> float:
        return np.inf if self.budget is None else self.budget - self.made

    @property
    def expected(self) -> float:
        return min(self.budget or self.usual, self.usual)

    def spend(self, count: int) -> None:
        if count > self.left:
            why = f" (no surrogate is learned, since {self.obstacle})" if self.obstacle else ""
            raise BudgetSpent(f"max_calls: {self.budget:,} calls are too few to search for failure; raise it{why}")
        self.made += count


class Job:
    """A function from arrays to arrays, each with one row for each case. ``subject`` is what decides its results."""

    def __init__(self, calls: Calls, work: Callable[[Arrays], Arrays], subject: Any) -> None:
        self.calls = calls
        self.work = work
        # Taken now, before the first call can change the solver's state.
        self._fingerprint = fingerprint(subject) if calls.cache else b""

    def run(self, inputs: Mapping[str, Array], count: int, size: int) -> list[Arrays]:
        """The results for ``count`` cases, in tasks of ``size``."""
        stop_if_unwanted()
        tasks = {}
        for start in range(0, max(count, 1), size):
            tasks[start] = {name: column[start : start + size] for name, column in inputs.items()}
        results = {start: cached for start, task in tasks.items() if (cached := self._read_cache(task))}
        missing = {start: task for start, task in tasks.items() if start not in results}
        progress, asked = self.calls.progress, self.calls.progress.elapsed
        for start, result in self._compute(missing):
            results[start] = result
            progress.called(min(size, count - start), self.calls.expected, asked)
            asked = progress.elapsed
            self._write_cache(tasks[start], result)
        return [results[start] for start in tasks]

    def _compute(self, tasks: Mapping[int, Arrays]) -> Iterator[tuple[int, Arrays]]:
        """Each result as soon as it is there, so that an interruption loses none."""
        executor = self.calls.executor
        if not executor:
            yield from ((start, self.work(task)) for start, task in tasks.items())
            return
        futures = {executor.submit(_work, self._pickled, task): start for start, task in tasks.items()}
        try:
            yield from ((futures[future], future.result()) for future in as_completed(futures))
        finally:
            for future in futures:
                future.cancel()

    @cached_property
    def _pickled(self) -> bytes:
        return bytes(cloudpickle.dumps(self.work))

    def _read_cache(self, task: Arrays) -> Arrays | None:
        if self.calls.cache:
            path = self.calls.cache / self._file_name(task)
            with suppress(OSError, ValueError, EOFError, zipfile.BadZipFile), np.load(path) as saved:
                return dict(saved)
        return None

    def _write_cache(self, task: Arrays, result: Arrays) -> None:
        if self.calls.cache:
            packed = io.BytesIO()
            np.savez(packed, allow_pickle=False, **result)
            write_atomically(self.calls.cache / self._file_name(task), packed.getvalue())

    def _file_name(self, task: Arrays) -> str:
        digest = hashlib.sha256(self._fingerprint)
        for name, column in task.items():
            digest.update(f"{name}{column.shape}{column.dtype}".encode() + column.tobytes())
        return f"{digest.hexdigest()[:NAME_LENGTH]}.npz"


@lru_cache(maxsize=4)
def _unpickled(work: bytes) -> Callable[[Arrays], Arrays]:
    return pickle.loads(work)


def _work(work: bytes, task: Arrays) -> Arrays:
    """What a worker runs. It unpickles a solver once, so that the solver's own set-up is kept."""
    return _unpickled(work)(task)
