"""A folder of runs that are made elsewhere.

Each batch is a new CSV file with empty cells for the results. Every table in the folder is read, and none is ever
changed, so nothing that was run can be lost.
"""

import csv
import io
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from itertools import count
from pathlib import Path
from typing import NamedTuple

import numpy as np

from bnrel.arrays import Array
from bnrel.atomic import write_atomically
from bnrel.errors import InputError, RunsNeeded, within
from bnrel.model.quantities.units import ONE, Unit
from bnrel.model.run_tables import (
    COLLAPSED,
    CRASHED,
    INTACT,
    LOST,
    OFFSET,
    RUN,
    Row,
    RunTable,
    heading_of,
    refuse_negative_demands,
)
from bnrel.readers.tables import MAX_BYTES, parse_table
from bnrel.readers.text import checksum, read_bytes
from bnrel.simulation.surrogates.runs import Runs, same_as

SUFFIXES = (".csv", ".tsv", ".xlsx")
SCRATCH_MARKS = (".", "~$")  # at the start of the names of editors' own files
DIGITS = 8  # of an input


class Entry(NamedTuple):
    """One row of a file. It has no ``results`` until they are filled in."""

    file: Path
    line: int
    case: list[float]
    results: list[float] | None


@dataclass(frozen=True)
class RunFolder:
    """``inputs`` and ``results`` are the columns, with the units in which they are asked for."""

    path: Path
    inputs: Mapping[str, Unit | None]
    results: Mapping[str, Unit | None]

    def runs(self, name: str) -> Runs:
        """All that have been made. If any that was asked for is still to be made, that is said instead."""
        contents = {file: self._content(file) for file in self._files()}
        entries = [entry for file, content in contents.items() for entry in self._entries(file, content)]
        made = _each_once([entry for entry in entries if entry.results is not None])
        cases = np.reshape([entry.case for entry in made], (len(made), self._case_width))
        results = np.reshape([entry.results or [] for entry in made], (len(made), self._result_width))
        unfilled = [entry for entry in entries if entry.results is None]
        waiting = [entry.file for entry in unfilled if same_as(np.array([entry.case]), cases)[0] < 0]
        if waiting:
            raise RunsNeeded({file: waiting.count(file) for file in waiting})
        with within(self.path):
            self._check(results)
        runs = Runs(name, lambda more: self._ask(more, len(made)), cases, results, self._flags)
        runs.checksums = {f"{self.path.name}/{file.name}": checksum(content) for file, content in contents.items()}
        return runs

    @property
    def _columns(self) -> dict[str, Unit | None]:
        return {**self.inputs, **self.results}

    @property
    def _flags(self) -> int:
        return 0

    @property
    def _case_width(self) -> int:
        return len(self.inputs)

    @property
    def _result_width(self) -> int:
        return len(self.results)

    def _case(self, row: Row) -> list[float]:
        return [row.number(name) for name in self.inputs]

    def _results(self, row: Row) -> list[float]:
        return [row.number(name) for name in self.results]

    def _cells(self, case: Array) -> list[str]:
        units = [unit or ONE for unit in self.inputs.values()]
        return [f"{value / unit.factor:.{DIGITS}g}" for value, unit in zip(case, units, strict=False)]

    def _check(self, results: Array) -> None:
        """Any number will do for a variable."""

    def _files(self) -> list[Path]:
        try:
            files = sorted(self.path.iterdir()) if self.path.exists() else []
        except OSError as error:
            raise InputError(f"{self.path}: cannot be read as a folder of runs: {error.strerror}") from None
        return [file for file in files if file.suffix.lower() in SUFFIXES and not file.name.startswith(SCRATCH_MARKS)]

    def _content(self, file: Path) -> bytes:
        with within(file):
            return read_bytes(file, MAX_BYTES)

    def _entries(self, file: Path, content: bytes) -> Iterator[Entry]:
        with within(file):
            for line, row in RunTable.of(parse_table(content), self._columns, "input or result").rows():
                with within(f"line {line}"):
                    results = None
                    if row.says(CRASHED):
                        results = [np.nan] * self._result_width
                    elif any(map(row.text, self.results)):
                        results = self._results(row)
                    entry = Entry(file, line, self._case(row), results)
                yield entry

    def _ask(self, cases: Array, made: int) -> Array:
        """Writes the batch, and ends the compile."""
        text = io.StringIO()
        writer = csv.writer(text, lineterminator="\n")
        writer.writerow([RUN, *(heading_of(*column) for column in self._columns.items())])
        for number, case in enumerate(cases, made + 1):
            writer.writerow([number, *self._cells(case), *[""] * len(self.results)])
        try:
            self.path.mkdir(parents=True, exist_ok=True)
        except OSError as error:
            raise InputError(f"{self.path}: cannot be made: {error.strerror}") from None
        taken = {file.stem.lower() for file in self.path.iterdir()}
        stem = next(stem for number in count(1) if (stem := f"batch_{number:02}") not in taken)
        write_atomically(self.path / f"{stem}.csv", text.getvalue().encode())
        raise RunsNeeded({self.path / f"{stem}.csv": len(cases)})


@dataclass(frozen=True)
class StructureFolder(RunFolder):
    """Its ``inputs`` are the loads. Its ``results`` are the offset, and each component's demand."""

    components: tuple[str, ...]

    @property
    def _columns(self) -> dict[str, Unit | None]:
        return {LOST: None, **super()._columns}

    @property
    def _flags(self) -> int:
        return len(self.components)

    @property
    def _case_width(self) -> int:
        return self._flags + max(len(self.inputs), 1)

    @property
    def _result_width(self) -> int:
        return len(["stands", OFFSET, *self.components])

    def _case(self, row: Row) -> list[float]:
        lost = row.lost(self.components)
        return [*(float(i in lost) for i in range(self._flags)), *(super()._case(row) or [0.0])]

    def _results(self, row: Row) -> list[float]:
        if row.says(COLLAPSED):
            return [0.0] * self._result_width
        lost = row.lost(self.components)
        demands = [0.0 if i in lost else row.number(name) for i, name in enumerate(self.components)]
        return [1.0, abs(row.number(OFFSET)), *demands]

    def _cells(self, case: Array) -> list[str]:
        lost = " + ".join(name for name, is_lost in zip(self.components, case, strict=False) if is_lost)
        return [lost or INTACT, *super()._cells(case[self._flags :])]

    def _check(self, results: Array) -> None:
        for name, demands in zip(self.components, np.nan_to_num(results[:, -self._flags :]).T, strict=True):
            refuse_negative_demands(name, demands.tolist())


def _each_once(entries: list[Entry]) -> list[Entry]:
    """A run that crashed gives way to a later try at the same case. Two that gave results must agree."""
    found: dict[tuple[float, ...], Entry] = {}
    for entry in sorted(entries, key=_has_crashed):
        first = found.setdefault(tuple(entry.case), entry)
        if not _has_crashed(entry) and not np.allclose(first.results or [], entry.results or []):
            raise InputError(
                f"{entry.file}: line {entry.line}: duplicate: line {first.line} of {first.file.name} has the same "
                "case, but other results"
            )
    return [entry for entry in entries if found[tuple(entry.case)] is entry]


def _has_crashed(entry: Entry) -> bool:
    return bool(np.isnan(entry.results or []).any())
