"""Which of a problem's parts are slow, and whether surrogates can be learned of them.

If anything is run elsewhere, that alone is slow. Otherwise all of the user's Python is, once ``max_calls`` is small.
"""

from pathlib import Path

from bnrel.errors import InputError
from bnrel.model.problem import Problem
from bnrel.model.quantities.terms import Function, Term, original
from bnrel.model.run_tables import IGNORED, LOST
from bnrel.model.structures.elsewhere import SolverElsewhere
from bnrel.model.variables.elsewhere import ResultElsewhere
from bnrel.model.variables.reading import with_readers

LEARNED_BELOW = 5000  # calls. With more, sampling the solver itself does well enough, and assumes nothing.
MOST_INPUTS = 30  # of one function


def is_learned(problem: Problem) -> bool:
    if is_run_elsewhere(problem):
        return True
    has_slow_part = slow_terms(problem) or has_slow_solver(problem)
    return bool(has_slow_part and problem.max_calls and problem.max_calls < LEARNED_BELOW and not obstacle(problem))


def is_run_elsewhere(problem: Problem) -> bool:
    return bool(_terms_of(problem, ResultElsewhere) or folder_of_structure(problem))


def slow_terms(problem: Problem) -> dict[str, Term]:
    """Among its variables and its limit states, each after those that it reads."""
    return _terms_of(problem, ResultElsewhere if is_run_elsewhere(problem) else Function)


def has_slow_solver(problem: Problem) -> bool:
    if is_run_elsewhere(problem):
        return folder_of_structure(problem) is not None
    return bool(problem.structure and problem.structure.assembly.is_users)


def has_quick_python(problem: Problem) -> bool:
    """Whether any of the user's code is still called, once surrogates stand for all that is slow."""
    structure = problem.structure
    has_solver = structure and structure.assembly.is_users and not has_slow_solver(problem)
    has_load = structure and any(isinstance(original(load), Function) for load in structure.loads.values())
    return bool(has_solver or has_load or _terms_of(problem, Function).keys() - slow_terms(problem).keys())


def folder_of_structure(problem: Problem) -> Path | None:
    solver = problem.structure.assembly.solver if problem.structure else None
    return solver.folder if isinstance(solver, SolverElsewhere) else None


def obstacle(problem: Problem) -> str:
    """Why its slow parts cannot be learned, if they cannot."""
    slow, structure = slow_terms(problem), problem.structure
    for name, term in slow.items():
        if len(term.names) > MOST_INPUTS:
            return f"{name} has more than {MOST_INPUTS} inputs"
    if not structure:
        return ""
    if fed := with_readers(problem.variables, slow).intersection(structure.names):
        return f"the structure reads {min(fed)}, which comes from a slow solver"
    if has_slow_solver(problem) and structure.assembly.partial:
        return "the structure has a grid"
    return "the structure is ductile" if has_slow_solver(problem) and structure.assembly.solver.ductile else ""


def check_runs_elsewhere(problem: Problem) -> None:
    if not is_run_elsewhere(problem):
        return
    if problem.life:
        raise InputError("life: cannot yet be followed from runs that are made elsewhere; give a table of runs")
    if not problem.max_calls:
        raise InputError("max_calls: is missing; say how many runs you can afford to make elsewhere, such as 200")
    if reason := obstacle(problem):
        raise InputError(f"the runs made elsewhere cannot be learned from, since {reason}")
    inputs: dict[Path | None, tuple[str, ...] | None] = {folder_of_structure(problem): None}
    for term in map(original, slow_terms(problem).values()):
        if inputs.setdefault(term.folder, term.names) != term.names:
            raise InputError(f"variables.{term.heading}: all that share the runs in a folder must list the same inputs")
        for name in {*IGNORED, LOST}.intersection(map(str.lower, (term.heading, *term.names))):
            raise InputError(f"variables.{name}: a table of runs has another use for that heading; choose another name")


def _terms_of(problem: Problem, kind: type[Function]) -> dict[str, Term]:
    entries = {**problem.variables, **problem.limit_states}
    return {name: entry for name, entry in entries.items() if isinstance(original(entry), kind)}  # type: ignore[misc]
