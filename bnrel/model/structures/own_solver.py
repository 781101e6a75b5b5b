"""``type: python``: a user's own object with the structure protocol."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import Annotated, Any

import numpy as np
from pydantic import BeforeValidator, Field

from bnrel.arrays import Array
from bnrel.errors import InputError, SolverError, unknown, within
from bnrel.model.entries import Capacity, Entries, Name, constant, varying
from bnrel.model.quantities.terms import Scope, as_list
from bnrel.model.structures.assembly import Assembly, Strength, StructureEntries, all_but_angles, described_case
from bnrel.model.variables.reading import Variable, check
from bnrel.physics.structure import Response, Structure
from bnrel.physics.tabulated import Gridded

VECTORISED_SHAPE = "(cases, components), or else be marked vectorised: False"

Axis = Annotated[tuple[Annotated[float, constant(None)], ...], Field(min_length=2)]


@dataclass(frozen=True)
class OwnSolver:
    """A user's solver, with its answers checked. One that is not ``vectorised`` is given a case at a time."""

    solver: Any
    modes: int
    vectorised: bool
    components: tuple[str, ...]

    @property
    def ductile(self) -> bool:
        return bool(getattr(self.solver, "ductile", False))

    def respond(self, lost: Array, loads: Mapping[str, Array], capacities: Array | None = None) -> Response:
        answers = self._answers(lost, loads, [] if capacities is None else [capacities])
        try:
            response = self._gathered(answers, *lost.shape)
        except (AttributeError, TypeError, ValueError):
            wanted = VECTORISED_SHAPE if self.vectorised else "(components, modes)"
            raise SolverError(f"the solver must return a bnrel.Response whose demands are {wanted}") from None
        in_use = ~lost & response.stands[:, None]
        is_nan = (np.isnan(response.demands).any(2) & in_use).any(1) | (np.isnan(response.offset) & response.stands)
        if is_nan.any():
            case = described_case(self.components, lost, loads, int(is_nan.argmax()), {})
            raise SolverError(f"the structure's solver returned NaN; {case}")
        return replace(response, demands=np.nan_to_num(response.demands), cautions=self._cautions(answers, len(lost)))

    def _answers(self, lost: Array, loads: Mapping[str, Array], more: list[Array]) -> list[Any]:
        if self.vectorised and len(lost):
            return [self.solver.respond(lost, loads, *more)]
        answers = []
        for case in range(len(lost)):
            case_loads = {name: float(load[case]) for name, load in loads.items()}
            try:
                answers.append(self.solver.respond(lost[case], case_loads, *(array[case] for array in more)))
            except Exception as error:
                error.add_note(described_case(self.components, lost, loads, case, {}))
                raise
        return answers

    def _gathered(self, answers: list[Any], cases: int, components: int) -> Response:
        """The answers as one, in full shape and without their cautions. A demand of any other shape is a ValueError."""
        rows = cases if self.vectorised else 1
        leading = (cases, components) if self.vectorised else (components,)
        if any(np.shape(answer.demands)[: len(leading)] != leading for answer in answers):
            raise ValueError
        demands = np.array([np.reshape(answer.demands, (rows, components, self.modes)) for answer in answers], float)
        return Response(
            demands=demands.reshape(cases, components, self.modes),
            offset=_column([answer.offset for answer in answers], rows, float),
            stands=_column([answer.stands for answer in answers], rows, bool),
        )

    def _cautions(self, answers: list[Any], cases: int) -> dict[str, Array]:
        rows, stated = cases if self.vectorised else 1, [getattr(answer, "cautions", {}) for answer in answers]
        try:
            messages = dict.fromkeys(message for own in stated for message in own)
            return {message: _column([own.get(message, False) for own in stated], rows) for message in messages}
        except (AttributeError, TypeError, ValueError):
            raise SolverError("the solver's cautions must map each message to the cases in which it applies") from None


def _column(values: list[Any], rows: int, kind: type | None = None) -> Array:
    """One value of each answer, which may stand for all of its ``rows``."""
    return np.array([np.broadcast_to(value, rows) for value in values], kind).ravel()


class Component(Entries):
    """One capacity, or a list with one for each failure mode."""

    capacity: Annotated[tuple[Capacity, ...], BeforeValidator(as_list)]


class OwnSolverEntries(StructureEntries):
    solver: Any
    components: Annotated[dict[Name, Component], Field(min_length=1)]
    load: dict[Name, Annotated[Variable, varying(None)]] = Field(default_factory=dict)
    vectorised: bool = True
    grid: dict[str, Axis] = Field(default_factory=dict)

    def assemble(self, scope: Scope) -> Assembly:
        if not callable(getattr(self.solver, "respond", None)):
            raise InputError("solver: must be a Python object with a respond method; a model file cannot hold one")
        scope.runs_users_code = True
        modes = max(len(component.capacity) for component in self.components.values())
        solver: Structure = OwnSolver(self.solver, modes, self.vectorised, tuple(self.components))
        if self.grid:
            with within("grid"):
                solver = self._gridded(solver, modes)
        if solver.ductile and not self.failure_rule.draws_capacities:
            raise InputError("rule: a ductile solver needs the sequential rule")
        units = {name: unit for name, load in self.load.items() if (unit := check(load, scope))}
        return Assembly(
            solver=solver,
            components=tuple(self.components),
            modes=modes,
            strengths=self._strengths(),
            loads=self.load,
            assumptions=("The response is linear between the points of the grid.",) if self.grid else (),
            load_units=units,
            growing=all_but_angles(self.load, units),
            is_users=True,
            partial=bool(self.grid),
        )

    def _gridded(self, solver: Structure, modes: int) -> Gridded:
        for name in self.grid:
            if name not in self.load:
                raise unknown("load", name, self.load)
        if solver.ductile:
            raise InputError("a ductile response depends on the capacities, and cannot be interpolated")
        return Gridded(solver, {name: np.unique(axis) for name, axis in self.grid.items()}, modes)

    def _strengths(self) -> tuple[Strength, ...]:
        strengths = []
        for i, (name, component) in enumerate(self.components.items()):
            for mode, capacity in enumerate(component.capacity):
                ending = f"_{mode + 1}" if len(component.capacity) > 1 else ""
                strengths.append(Strength(f"{name}_capacity{ending}", i, mode, capacity))
        return tuple(strengths)
