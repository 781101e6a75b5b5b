"""Stand-ins for a problem's solver and Python functions, which make their calls as ``Job``s."""

import math
from collections.abc import Mapping
from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np

from bnrel.arrays import Array, stacked
from bnrel.model.problem import Problem
from bnrel.model.quantities.terms import Function, Renamed, Values
from bnrel.model.quantities.units import Unit
from bnrel.model.structures.own_solver import OwnSolver
from bnrel.physics.structure import Response, Structure
from bnrel.physics.tabulated import Gridded
from bnrel.simulation.calls.jobs import USUAL_CALLS, Arrays, Calls, Job

# Cases in one task.
SOLVER_TASK = 4096  # of a vectorised solver
FUNCTION_TASK = 65536  # of a function that takes arrays
LOCAL_TASK = 64  # of one that does not, if there is no executor to share them out and no cache to keep each
PROBE_TASK = 4  # the first, which shows whether it takes arrays
CHECKS = 4  # calls, at most, that check a function's answer to arrays against its answers to single cases
USUAL_COMPONENTS = 20  # with more, the cascades are longer, and the calls grow about in proportion
MOST_REMEMBERED = 200_000  # cases of a user's solver

# A solver's arguments and its response as named arrays. No name of a load can collide with these.
LOST, CAPACITIES, WARNING_PREFIX, READING_PREFIX = "(lost)", "(capacities)", "caution: ", "reading: "


def dispatched(problem: Problem, calls: Calls) -> Problem:
    """The same problem, with its solver and its Python functions called through ``calls``."""

    def through_calls(entry: Any) -> Any:
        if isinstance(entry, Renamed):
            return replace(entry, term=through_calls(entry.term))
        return DispatchedFunction(entry, calls) if isinstance(entry, Function) else entry

    variables = {name: through_calls(variable) for name, variable in problem.variables.items()}
    limit_states = {name: through_calls(term) for name, term in problem.limit_states.items()}
    structure = problem.structure
    if structure:
        solver = structure.assembly.solver
        if isinstance(solver, Gridded):  # only the grid's own points go out
            calls.usual = 0
            solver = replace(solver, solver=DispatchedSolver(solver.solver, calls))
        else:
            calls.usual = USUAL_CALLS * max(len(structure.assembly.components) / USUAL_COMPONENTS, 1)
            solver = DispatchedSolver(solver, calls)
        structure = replace(structure, assembly=replace(structure.assembly, solver=solver))
    return replace(problem, variables=variables, limit_states=limit_states, structure=structure)


class DispatchedFunction:
    def __init__(self, function: Function, calls: Calls) -> None:
        self.function = function
        self.names = function.names
        self.calls = calls
        self.job = Job(calls, partial(_evaluate, function), function.function)
        self.one_by_one = Job(calls, partial(_evaluate_each, function), function.function)
        self.vectorised: bool | None = None  # until the first cases have been tried

    def __str__(self) -> str:
        return str(self.function)

    def unit_given(self, units: Mapping[str, Unit | None]) -> Unit | None:
        return None

    def __call__(self, values: Values) -> Array:
        shape = np.broadcast_shapes(*(np.shape(values[name]) for name in self.names))
        if not shape:
            self.calls.spend(1)
            return self.function(values)
        count = shape[0]
        if not count:
            return np.zeros(shape)
        inputs = {name: np.broadcast_to(values[name], shape) for name in self.names}
        results = []
        if self.vectorised is None:
            self.calls.spend(2 * min(count, PROBE_TASK) + CHECKS)  # together, and then perhaps one by one
            results = self.job.run(inputs, min(count, PROBE_TASK), PROBE_TASK)
            self.vectorised = bool(results[0]["vectorised"])
            inputs = {name: column[PROBE_TASK:] for name, column in inputs.items()}
            count -= PROBE_TASK
        if count > 0 and self.vectorised:
            self.calls.spend(count + CHECKS * math.ceil(count / FUNCTION_TASK))
            results += self.job.run(inputs, count, FUNCTION_TASK)
        elif count > 0:
            results.append({"values": self.each(inputs, count)})
        return stacked([result["values"] for result in results])

    def each(self, inputs: Values, count: int) -> Array:
        """Its values, from one call for each case and no more."""
        self.calls.spend(count)
        results = self.one_by_one.run(inputs, count, 1 if self.calls.executor or self.calls.cache else LOCAL_TASK)
        return stacked([result["values"] for result in results])


class DispatchedSolver:
    """A user's solver may be slow, so none of its cases is asked twice. Only its calls count against the budget."""

    def __init__(self, solver: Structure, calls: Calls) -> None:
        self.calls = calls
        self.ductile = solver.ductile
        self.is_users = isinstance(solver, OwnSolver)
        self.task_size = 1 if isinstance(solver, OwnSolver) and not solver.vectorised else SOLVER_TASK
        self.job = Job(calls, partial(_solve, solver), solver)
        self.row_of_case: dict[bytes, int] = {}
        self.remembered: Arrays = {}

    def respond(self, lost: Array, loads: Mapping[str, Array], capacities: Array | None = None) -> Response:
        inputs = {LOST: lost, **loads}
        if capacities is not None:
            inputs[CAPACITIES] = capacities
        if self.is_users and len(lost) and len(self.row_of_case) < MOST_REMEMBERED:
            return _unpacked(self._run_new_cases(inputs))
        return _unpacked(_joined(self._run(inputs)))

    def _run_new_cases(self, inputs: Arrays) -> Arrays:
        table = np.column_stack([column.reshape(len(column), -1) for column in inputs.values()])
        cases = [row.tobytes() for row in table]
        new = {case: row for row, case in enumerate(cases) if case not in self.row_of_case}
        if new:
            results = self._run(_rows(inputs, list(new.values())))
            self.remembered = _joined([self.remembered, *results] if self.remembered else results)
            for case in new:
                self.row_of_case[case] = len(self.row_of_case)
        return _rows(self.remembered, [self.row_of_case[case] for case in cases])

    def _run(self, inputs: Arrays) -> list[Arrays]:
        count = len(inputs[LOST])
        if self.is_users:
            self.calls.spend(count)
        return self.job.run(inputs, count, self.task_size)


def _evaluate(function: Function, task: Arrays) -> Arrays:
    values, vectorised = function.tried(task)
    return {"values": values, "vectorised": np.array(vectorised)}


def _evaluate_each(function: Function, task: Arrays) -> Arrays:
    return {"values": function.one_by_one(task), "vectorised": np.array(False)}


def _solve(solver: Structure, task: Arrays) -> Arrays:
    loads = {name: column for name, column in task.items() if name not in (LOST, CAPACITIES)}
    return _packed(solver.respond(task[LOST], loads, task.get(CAPACITIES)))


def _packed(response: Response) -> Arrays:
    unknown = np.zeros(len(response.stands), bool) if response.unknown is None else response.unknown
    arrays = {"demands": response.demands, "offset": response.offset, "stands": response.stands, "unknown": unknown}
    arrays |= {WARNING_PREFIX + message: applies for message, applies in response.cautions.items()}
    return arrays | {READING_PREFIX + name: values for name, values in response.readings.items()}


def _unpacked(arrays: Arrays) -> Response:
    cautions, readings = (
        {name.removeprefix(prefix): own for name, own in arrays.items() if name.startswith(prefix)}
        for prefix in (WARNING_PREFIX, READING_PREFIX)
    )
    return Response(arrays["demands"], arrays["offset"], arrays["stands"], None, cautions, arrays["unknown"], readings)


def _rows(arrays: Arrays, rows: list[int]) -> Arrays:
    return {name: column[rows] for name, column in arrays.items()}


def _joined(results: list[Arrays]) -> Arrays:
    """A warning that a task does not mention does not apply in it."""
    if len(results) == 1:
        return results[0]
    joined = {}
    for name in dict.fromkeys(name for result in results for name in result):
        joined[name] = stacked([result.get(name, np.zeros(len(result["stands"]), bool)) for result in results])
    return joined
