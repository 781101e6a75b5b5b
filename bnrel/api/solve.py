"""The deterministic check: one solve, with every random variable at its median."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from bnrel.api.model import ModelOrPath, checked_model
from bnrel.api.moored import solve_mooring
from bnrel.arrays import Array
from bnrel.errors import InputError, warn_of, within
from bnrel.model.life import clocks_in
from bnrel.model.problem import Problem
from bnrel.model.quantities.terms import Scope, parse_term
from bnrel.model.quantities.units import LENGTH
from bnrel.model.structures.assembly import StructuralSystem
from bnrel.physics.mooring.mooring import Mooring
from bnrel.physics.structure import Response
from bnrel.views.solution import Solution


def solve(
    model: ModelOrPath,
    overrides: Mapping[str, Any] | None = None,
    *,
    at: Sequence[float | str] | None = None,
    year: int | None = None,
) -> Solution:
    """Solve a model with its random variables at their medians. ``at``, (x, y), holds a moored vessel there.

    A life is solved at the end of a ``year``, or else of the first.
    """
    checked = checked_model(model, overrides)
    with within(checked.file):
        solution, cautions = solution_of(checked.problem, at, year)
    warn_of([*checked.problem.warnings, *cautions])
    return solution


def solution_of(
    problem: Problem, at: Sequence[float | str] | None = None, year: int | None = None
) -> tuple[Solution, list[str]]:
    """With the solver's cautions."""
    structure, values = problem.structure, problem.medians(clocks_in(problem.life, year))
    margins = {name: float(term(values)) for name, term in problem.limit_states.items()}
    loads = {name: float(load(values)) for name, load in structure.loads.items()} if structure else {}
    for name, value in {**margins, **loads}.items():
        if not np.isfinite(value):
            raise InputError(f"{name}: is NaN or infinite with the variables at their medians")
    if at is not None and not (structure and isinstance(structure.assembly.solver, Mooring)):
        raise InputError("only a mooring's vessel can be held at a position")
    if not structure:
        return Solution(None, {}, margins), []
    assembly, lost = structure.assembly, np.isin([structure.assembly.components], structure.removed)
    shown = [name for name, load in loads.items() if load and at is None and name not in assembly.properties]
    applied = {name: problem.unit_of_load(name).show(loads[name]) for name in shown}
    case = {name: np.array([load]) for name, load in loads.items()}
    solution = Solution(None, {}, margins, applied)
    if isinstance(assembly.solver, Mooring):
        held = None if at is None else np.array([_position(at)])
        solution, response = solve_mooring(solution, assembly.solver, assembly.components, lost, case, held)
    else:
        response = _loaded(structure, lost, case)
    if response.unknown is not None and response.unknown[0]:
        configuration = " + ".join(structure.removed) or "intact"
        run = ", ".join([configuration, *(f"{name} {text}" for name, text in applied.items())])
        raise InputError(f"structure: nothing is extrapolated, so this run is still needed: {run}")
    if not response.stands[0]:
        return Solution(None, {}, margins, capsized=solution.capsized), []
    cautions = [message for message, applies in response.cautions.items() if applies[0]]
    return replace(solution, offset=float(response.offset[0]), demands=_demands(structure, response)), cautions


def _loaded(structure: StructuralSystem, lost: Array, loads: Mapping[str, Array]) -> Response:
    solver, capacities = structure.assembly.solver, None
    if solver.ductile:
        capacities = np.where(lost, 0.0, np.inf)[:, :, None] + np.zeros(structure.assembly.modes)
    return structure.assembly.respond(lost, loads, capacities)


def _demands(structure: StructuralSystem, response: Response) -> dict[str, float]:
    forces = response.demands.max(2) if response.forces is None else response.forces
    named = zip(structure.assembly.components, forces[0], strict=True)
    return {name: float(force) for name, force in named if name not in structure.removed}


def _position(at: Sequence[float | str]) -> complex:
    with within("at"):
        if len(at) != 2:
            raise InputError("expected two coordinates, such as 10,0 or '30 ft,0 ft'")
        x, y = (parse_term(coordinate) for coordinate in at)
        for term in (x, y):
            Scope().check(term, LENGTH)
        return complex(float(x({})), float(y({})))
