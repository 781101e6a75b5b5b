"""``type: table``: demands and offsets that another program computed."""

import math
from collections.abc import Mapping
from typing import Annotated

import numpy as np
from pydantic import Field

from bnrel.errors import InputError, within
from bnrel.model.entries import Capacity, Entries, FileName, Name, varying
from bnrel.model.quantities.terms import Scope
from bnrel.model.quantities.units import KILONEWTON, LENGTH, Unit
from bnrel.model.run_tables import COLLAPSED, LOST, OFFSET, Lost, Row, RunTable, refuse_negative_demands
from bnrel.model.structures.assembly import Assembly, Strength, StructureEntries, all_but_angles
from bnrel.model.variables.reading import Variable, check
from bnrel.physics.tabulated import ResponseTable, Runs
from bnrel.readers.tables import read_table

MAX_GRID = 5_000_000  # numbers for one configuration
NOTES = (
    "The response is linear between the table's runs.",
    "A configuration that has failed by its count of losses needs no run; without one, its offset shows as collapsed.",
)

Results = dict[tuple[float, ...], list[float]]  # by the loads: each component's demand, and then the offset


class Component(Entries):
    capacity: Capacity


def strengths_of(components: Mapping[str, Component]) -> tuple[Strength, ...]:
    return tuple(Strength(f"{name}_capacity", i, 0, own.capacity) for i, (name, own) in enumerate(components.items()))


class TableEntries(StructureEntries):
    file: FileName
    components: Annotated[dict[Name, Component], Field(min_length=1)]
    load: dict[Name, Annotated[Variable, varying(None)]] = Field(default_factory=dict)

    def assemble(self, scope: Scope) -> Assembly:
        wanted = {LOST: None, **dict.fromkeys(self.load), OFFSET: LENGTH, **dict.fromkeys(self.components, KILONEWTON)}
        optional = [OFFSET] if self.fails_when.offset is None else []
        with within(f"file: {self.file}"):
            table = RunTable.of(read_table(scope.files.path(self.file)), wanted, "load or component", optional)
            results = self._results(table)
            for i, name in enumerate(self.components):
                refuse_negative_demands(name, [response[i] for own in results.values() for response in own.values()])
            runs = {lost: self._grid(own) for lost, own in results.items()}
        units = {name: unit for name in self.load if (unit := table.columns[name].unit)}
        self._check_loads(scope, units)
        return Assembly(
            solver=ResponseTable(runs),
            components=tuple(self.components),
            modes=1,
            strengths=strengths_of(self.components),
            loads=self.load,
            assumptions=NOTES,
            load_units=units,
            growing=all_but_angles(self.load, units),
            partial=True,
        )

    def _results(self, table: RunTable) -> dict[Lost, Results]:
        results: dict[Lost, Results] = {}
        for line, row in table.rows():
            with within(f"line {line}"):
                lost = row.lost(tuple(self.components))
                response = self._response(row, lost)
                loads = tuple(map(row.number, self.load))
                if results.setdefault(lost, {}).setdefault(loads, response) != response:
                    raise InputError("duplicate: an earlier run has the same losses and loads, but other results")
        return results

    def _response(self, row: Row, lost: Lost) -> list[float]:
        if row.says(COLLAPSED):
            return [0.0] * len(self.components) + [np.inf]
        demands = [0.0 if i in lost else row.number(name) for i, name in enumerate(self.components)]
        return [*demands, abs(row.number(OFFSET)) if OFFSET in row.columns else 0.0]

    def _grid(self, results: Results) -> Runs:
        loads, responses = np.array(list(results)), np.array(list(results.values()))
        axes = {name: np.unique(column) for name, column in zip(self.load, loads.T, strict=True)}
        shape = [*map(len, axes.values()), responses.shape[1]]
        if math.prod(shape) > MAX_GRID:
            raise InputError(f"the runs must lie on a grid of the loads, within the limit of {MAX_GRID:,} numbers")
        if not axes:
            return Runs(axes, responses[0])
        grid = np.full(shape, np.nan)
        grid[tuple(map(np.searchsorted, axes.values(), loads.T))] = responses
        return Runs(axes, grid)

    def _check_loads(self, scope: Scope, column_units: Mapping[str, Unit]) -> None:
        for name, load in self.load.items():
            with within(f"load.{name}"):
                unit = check(load, scope, column_units.get(name))
                if unit and unit.factor != 1 and name not in column_units:
                    raise InputError(f"its column in {self.file} must state its unit, as in '{name} [{unit.symbol}]'")
