"""The parts of a problem that are slow, with their runs, and the problem with surrogates in their place."""

from collections.abc import Hashable
from dataclasses import replace
from functools import partial
from pathlib import Path

import numpy as np

from bnrel.arrays import Array
from bnrel.model.problem import Problem
from bnrel.model.quantities.expressions import Expression
from bnrel.model.quantities.terms import Term, Values, original
from bnrel.model.quantities.units import LENGTH
from bnrel.model.run_tables import OFFSET
from bnrel.model.slow import folder_of_structure, has_quick_python, has_slow_solver, slow_terms
from bnrel.model.structures.assembly import Assembly
from bnrel.model.structures.own_solver import OwnSolver
from bnrel.model.variables.elsewhere import ResultElsewhere
from bnrel.simulation.calls.dispatch import DispatchedFunction, DispatchedSolver
from bnrel.simulation.calls.jobs import Calls
from bnrel.simulation.surrogates.configurations import DEMANDS
from bnrel.simulation.surrogates.folders import RunFolder, StructureFolder
from bnrel.simulation.surrogates.functions import LearnedTerm, cases_of, with_functions_shifted
from bnrel.simulation.surrogates.process import Process, fit_process
from bnrel.simulation.surrogates.runs import Runs
from bnrel.simulation.surrogates.structures import LearnedSolver, structure_cases, structure_results

THE_STRUCTURE = "the structure"
SAME_CONSTANT = 1e-4  # relative, by which a user may have rounded it


class SlowFunction:
    """One function, which several of a problem's ``terms`` may share. Each of them is one of its ``results``."""

    def __init__(self, runs: Runs, terms: dict[str, Term], results: dict[str, int]) -> None:
        self.runs, self.terms, self.results = runs, terms, results
        self.names = next(iter(terms.values())).names
        self.processes: dict[int, Process] = {}

    def cases(self, values: Values, count: int) -> Array:
        return cases_of(np.broadcast_to(values[name], count) for name in self.names)

    def refit(self) -> None:
        done = ~self.runs.crashed
        for result, column in enumerate(self.runs.results[done].T):
            self.processes[result] = fit_process(self.runs.cases[done], column[:, None], self.processes.get(result))

    def placed_in(self, problem: Problem) -> Problem:
        learned = {
            name: LearnedTerm(self.terms[name], self.runs, result, self.processes[result])
            for name, result in self.results.items()
        }
        variables = {name: learned.get(name, own) for name, own in problem.variables.items()}
        limit_states = {name: learned.get(name, own) for name, own in problem.limit_states.items()}
        return replace(problem, variables=variables, limit_states=limit_states)


class SlowStructure:
    def __init__(self, runs: Runs, problem: Problem) -> None:
        assert problem.structure
        self.runs, self.structure = runs, problem.structure
        self.names = tuple(name for load in self.structure.loads.values() for name in load.names)
        assembly = self.structure.assembly
        growing = [name in assembly.growing for name in assembly.loads] or [False]
        self.solver = LearnedSolver(runs, assembly.modes, np.array(growing))

    def cases(self, values: Values, count: int) -> Array:
        """Of the structure as it begins."""
        lost = np.isin(self.structure.assembly.components, self.structure.removed)
        loads = {name: np.broadcast_to(load(values), count) for name, load in self.structure.loads.items()}
        return structure_cases(np.tile(lost, (count, 1)), loads)

    def refit(self) -> None:
        self.solver = self.solver.refitted()

    def placed_in(self, problem: Problem) -> Problem:
        return _with_solver(problem, self.solver)


SlowPart = SlowFunction | SlowStructure


def slow_parts(problem: Problem, calls: Calls) -> list[SlowPart]:
    """Each after those whose results it reads."""
    sharing: dict[Hashable, dict[str, Term]] = {}
    for name, term in slow_terms(problem).items():
        own = original(term)
        sharing.setdefault(own.folder if isinstance(own, ResultElsewhere) else id(own.function), {})[name] = term
    parts: list[SlowPart] = [_slow_function(terms, problem, calls) for terms in sharing.values()]
    if problem.structure and has_slow_solver(problem):
        folder = folder_of_structure(problem)
        runs = _runs_in(folder, problem) if folder else _runs_of_solver(problem.structure.assembly, calls)
        parts.append(SlowStructure(runs, problem))
    return parts


def with_surrogates(problem: Problem, parts: list[SlowPart], shift: float = 0.0) -> Problem:
    """A positive ``shift``, in standard deviations of their errors, makes failure likelier."""
    problem = replace(problem, max_calls=None, runs_users_code=has_quick_python(problem))
    for part in parts:
        problem = part.placed_in(problem)
    if not shift:
        return problem
    if problem.structure and isinstance(solver := problem.structure.assembly.solver, LearnedSolver):
        problem = _with_solver(problem, replace(solver, shift=shift))
    return with_functions_shifted(problem, shift)


def _with_solver(problem: Problem, solver: LearnedSolver) -> Problem:
    assert problem.structure
    assembly = replace(problem.structure.assembly, solver=solver)
    return replace(problem, structure=replace(problem.structure, assembly=assembly))


def _slow_function(terms: dict[str, Term], problem: Problem, calls: Calls) -> SlowFunction:
    name = next(iter(terms))
    first = original(terms[name])
    if not isinstance(first, ResultElsewhere):
        solve = partial(_call_function, DispatchedFunction(first, calls))
        runs = Runs(name, solve, np.zeros((0, len(first.names))), np.zeros((0, 1)))
        return SlowFunction(runs, terms, dict.fromkeys(terms, 0))
    inputs = {stated: problem.units[own] for stated, own in zip(first.names, terms[name].names, strict=True)}
    results = {own.heading: own.unit for own in map(original, terms.values())}
    runs = RunFolder(first.folder, inputs, results).runs(" and ".join(results))
    runs = _at_constants(runs, [Expression.parse(own) for own in terms[name].names], problem)
    return SlowFunction(runs, terms, {name: list(results).index(original(own).heading) for name, own in terms.items()})


def _runs_in(folder: Path, problem: Problem) -> Runs:
    assert problem.structure
    loads = {name: problem.unit_of_load(name) for name in problem.structure.loads}
    results = {name: strength.unit for name, strength in zip(problem.components, problem.strengths, strict=True)}
    runs = StructureFolder(folder, loads, {OFFSET: LENGTH, **results}, problem.components).runs(THE_STRUCTURE)
    return _at_constants(runs, list(problem.structure.loads.values()), problem)


def _at_constants(runs: Runs, inputs: list[Term], problem: Problem) -> Runs:
    """Only those of the runs in which each constant input had the value that it has now."""
    for column, term in enumerate(inputs, runs.flags):
        if problem.constants.keys() >= set(term.names):
            value = float(term(problem.constants))
            applies = np.isclose(runs.cases[:, column], value, rtol=SAME_CONSTANT, atol=0)
            runs = replace(runs, cases=runs.cases[applies], results=runs.results[applies])
            runs.cases[:, column] = value
    return runs


def _call_function(function: DispatchedFunction, cases: Array) -> Array:
    return function.each(dict(zip(function.names, cases.T, strict=True)), len(cases))[:, None]


def _runs_of_solver(assembly: Assembly, calls: Calls) -> Runs:
    assert isinstance(assembly.solver, OwnSolver)
    solver, count = DispatchedSolver(assembly.solver, calls), len(assembly.components)
    if calls.executor or calls.cache:
        solver.task_size = 1

    def solve(cases: Array) -> Array:
        lost = cases[:, :count] > 0
        response = solver.respond(lost, dict(zip(assembly.loads, cases[:, count:].T, strict=False)))
        for message, applies in response.cautions.items():
            runs.cautions[message] += int(applies.sum())
        return structure_results(lost, response)

    inputs, results = count + max(len(assembly.loads), 1), DEMANDS + count * assembly.modes
    runs = Runs(THE_STRUCTURE, solve, np.zeros((0, inputs)), np.zeros((0, results)), flags=count)
    return runs
