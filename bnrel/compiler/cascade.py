"""Progressive failure of any structure, for a batch of loads.

From each origin (one draw of the loads and common causes) grows a tree. At every step the chance that nothing more
fails is booked exactly, and the rest is passed on to branches in which something does. A few branches are followed,
weighted up so that they stand for all. A step that is one in a million is therefore sampled as well as a likely one.
"""

from collections.abc import Mapping
from dataclasses import dataclass, fields, replace
from typing import Self

import numpy as np

from bnrel.arrays import Array, distinct_rows, stacked, systematic_counts
from bnrel.compiler.capacities import Capacities
from bnrel.compiler.effort import Effort
from bnrel.compiler.rules import RULES, Rule, Trial
from bnrel.errors import SolverError
from bnrel.model.families import hazard, hazard_score
from bnrel.model.problem import Progression
from bnrel.model.terms import Values
from bnrel.tables.observation import Observation


@dataclass(frozen=True)
class Branches:
    origin: Array
    chance: Array
    path: Array  # (branches, steps): the components that failed, in order
    lost: Array
    survived: Array
    yielded: Array  # the capacities of failed components, for a ductile structure
    cautions: Array  # one bit for each of the solver's cautions met on the way

    def take(self, rows: Array) -> Self:
        return type(self)(*(getattr(self, field.name)[rows] for field in fields(self)))


@dataclass(frozen=True)
class Endings:
    """How cascades ended. ``offset`` is infinite after a collapse, and ``path`` is padded with -1."""

    origin: Array
    chance: Array
    path: Array
    offset: Array
    failed: Array
    cautions: Array


@dataclass(frozen=True)
class State:
    """A structure's response, with one column of ``demands`` for each capacity."""

    demands: Array
    offset: Array
    failed: Array
    cautions: Array


class Cascade:
    """A structure's cascades. The ``observations`` only steer the effort towards branches that agree with them."""

    def __init__(self, structure: Progression, observations: Mapping[str, Observation] | None = None) -> None:
        self.structure, self.components = structure, structure.assembly.components
        self.capacities = Capacities(structure.assembly.strengths)
        self.rule: Rule = RULES[structure.rule]()
        self.removed = np.isin(self.components, structure.removed)
        self.effort = Effort.given(self.components, observations or {})
        self.cautions: list[str] = []

    def loads(self, values: Values, count: int) -> dict[str, Array]:
        return {name: np.broadcast_to(load(values), count) for name, load in self.structure.loads.items()}

    def start(self, count: int) -> Branches:
        shape = (count, len(self.components), self.structure.assembly.modes * self.structure.assembly.solver.ductile)
        return Branches(
            origin=np.arange(count),
            chance=np.ones(count),
            path=np.zeros((count, 0), np.int16),
            lost=np.tile(self.removed, (count, 1)),
            survived=np.zeros((count, len(self.capacities.strengths))),
            yielded=np.broadcast_to(np.where(self.removed, 0.0, np.inf)[:, None], shape).copy(),
            cautions=np.zeros(count, np.uint8),
        )

    def state(self, branches: Branches, loads: Mapping[str, Array]) -> State:
        """Solve the branches, each distinct case once."""
        solver, lost = self.structure.assembly.solver, branches.lost
        first = case = np.arange(len(lost))
        if not solver.ductile:
            same_load = [np.unique(load, return_inverse=True)[1][branches.origin] for load in loads.values()]
            first, case = distinct_rows(np.column_stack([*same_load, np.sort(branches.path, 1) + 1, 0 * case]))
        own = {name: load[branches.origin[first]] for name, load in loads.items()}
        response = solver.respond(lost[first], own, branches.yielded if solver.ductile else None)
        demands = response.demands[:, self.capacities.component, self.capacities.mode]
        demands = np.where(lost[first][:, self.capacities.component] | ~response.stands[:, None], 0.0, demands)
        offset = np.where(response.stands, response.offset, np.inf)
        if np.isnan(demands).any() or np.isnan(offset).any():
            raise SolverError("the structure's solver returned NaN")
        cautions = np.zeros(len(first), np.uint8)
        for message, met in response.cautions.items():
            self.cautions += [message] * (message not in self.cautions)
            cautions |= (met & response.stands).astype(np.uint8) << self.cautions.index(message)
        failed = (offset >= self.structure.max_offset) | (
            (branches.path[first] >= 0).sum(1) >= self.structure.max_failed
        )
        return State(demands[case], offset[case], failed[case], cautions[case])

    def run(self, values: Values, count: int, width: int, rng: np.random.Generator) -> Endings:
        """The endings from ``count`` origins, following about ``width`` branches from each."""
        loads, branches = self.loads(values, count), self.start(count)
        endings: list[list[Array]] = []
        while len(branches.origin) or not endings:
            state = self.state(branches, loads)
            going = np.flatnonzero(~state.failed)
            branches.cautions[going] |= state.cautions[going]
            reached = hazard(self.capacities.score(state.demands[going], values, branches.origin[going]))
            hazards = np.maximum(reached - branches.survived[going], 0.0)
            chance = branches.chance.copy()
            chance[going] *= np.exp(-hazards.sum(1))
            ended = (branches.origin, chance, branches.path, state.offset, state.failed, branches.cautions)
            endings.append([column[chance > 0] for column in ended])
            branches = self._advance(branches.take(going), state.demands[going], hazards, values, width, rng)
        return Endings(*map(stacked, zip(*endings, strict=True)))

    def _advance(
        self, branches: Branches, demands: Array, hazards: Array, values: Values, width: int, rng: np.random.Generator
    ) -> Branches:
        chances, about = self.rule.alternatives(hazards, self.capacities.component)
        chances = chances * branches.chance[:, None]
        chances[chances < 1e-280] = 0.0
        if not chances.any():
            return branches.take(np.arange(0))
        parent, choice = np.nonzero(chances)
        chance, origin = chances[parent, choice], branches.origin[parent]
        expected = width * self.effort.shares(chances, about, branches.origin, branches.path)[parent, choice]
        if not self.rule.random:  # following an alternative once says all
            expected = np.where(np.bincount(origin)[origin] <= width, 1.0, np.minimum(expected, 1.0))
        chosen = np.repeat(np.arange(len(chance)), systematic_counts(expected, rng.random(origin[-1] + 1)[origin]))
        parent, children = parent[chosen], branches.take(parent[chosen])
        trial = Trial(self.capacities, values, children.origin, demands[parent], hazards[parent], children.survived)
        component, survived, drawn = self.rule.follow(trial, choice[chosen], rng)
        children = replace(children, chance=chance[chosen] / expected[chosen], survived=survived)
        if children.yielded.size:
            # A yielded member may be reversed later, so its other capacities are needed too.
            others = (self.capacities.component == component[:, None]) & np.isinf(drawn)
            scores = np.zeros(drawn.shape)
            scores[others] = hazard_score(survived[others] + rng.exponential(size=others.sum()))
            drawn = np.minimum(drawn, self.capacities.value(scores, others, values, children.origin))
        return self.without(children, component, drawn)

    def without(self, branches: Branches, component: Array, capacities: Array) -> Branches:
        """The branches once each has lost a component, whose capacities, (branches, capacities), are then known."""
        rows = np.flatnonzero(component >= 0)
        branches.lost[rows, component[rows]] = True
        if branches.yielded.size:
            rows, columns = np.nonzero(self.capacities.component == component[:, None])
            branches.yielded[rows, component[rows], self.capacities.mode[columns]] = capacities[rows, columns]
        return replace(branches, path=np.column_stack([branches.path, component.astype(np.int16)]))
