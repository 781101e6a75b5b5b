"""The nodes of a life's network, and their parents.

The backbone is a chain of ``losses``, each given the last year's, the year's leading load and a *core* of lasting
variables. ``failure_period`` sums it up, and all else hangs below that. Every node's parents share an earlier table, so
the tables give back every node's distribution as it was counted, and its joint distribution with failure.
"""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from bnrel.arrays import Array
from bnrel.compiler.life.scales import BINS, Scale
from bnrel.model.node_names import FAILURE_PERIOD, LOSSES, SYSTEM, in_year, unreserved
from bnrel.model.problem import Problem
from bnrel.model.quantities.terms import names_in
from bnrel.simulation.life.space import LifeSpace

PERIODS = 5
MOST_STANDING = 4  # states of ``losses``, besides failure
MOST_IN_BACKBONE = 16_000  # entries of one table


@dataclass(frozen=True, eq=False)
class Layout:
    """Its lists are of names without their year, and its mappings are by node.

    Attributes
    ----------
    lasting, ageing, yearly
        The variables that have one node, those that have one in each slice, and those that go with the weather too.
    influence
        Of each lasting or yearly node on failure.
    """

    space: LifeSpace
    lasting: Sequence[str]
    ageing: Sequence[str]
    yearly: Sequence[str]
    inspections: Sequence[str]
    scales: Mapping[str, Scale]
    influence: Mapping[str, float]

    @property
    def problem(self) -> Problem:
        return self.space.stated

    @property
    def parts(self) -> tuple[str, ...]:
        return (*self.problem.components, *self.problem.limit_states)

    @property
    def gauges(self) -> tuple[str, ...]:
        return self.problem.structure.gauges if self.problem.structure else ()

    @cached_property
    def period_of_year(self) -> Array:
        years = self.space.life.years
        return np.arange(years) // math.ceil(years / PERIODS)

    @cached_property
    def outcome(self) -> str:
        return unreserved(FAILURE_PERIOD, self.problem.names)

    @cached_property
    def standing(self) -> int:
        """The states of the backbone in which the system has not failed."""
        structure = self.problem.structure
        return min(structure.max_failed, MOST_STANDING) if structure else 1

    @cached_property
    def backbone(self) -> str:
        return unreserved(LOSSES, self.problem.names) if self.standing > 1 else SYSTEM

    def backbone_states(self, losses: Array) -> Array:
        return np.where(losses < 0, self.standing, np.minimum(losses, self.standing - 1))

    @cached_property
    def lead(self) -> str | None:
        return next(iter(self._ranked([name for name in self.yearly if name in self.problem.random])), None)

    @cached_property
    def core(self) -> tuple[str, ...]:
        """Variables that are common to the components come first, since they speak for all."""
        ranked = self._ranked([name for name in self.lasting if name in self.problem.random])
        chosen, entries = list[str](), (self.standing + 1) ** 2 * (BINS if self.lead else 1)
        for name in sorted(ranked, key=self.problem.owners.__contains__):
            entries *= len(self.scales[name].labels)
            if chosen and (entries > MOST_IN_BACKBONE or name in self.problem.owners):
                break
            chosen.append(name)
        return tuple(name for name in self.lasting if name in chosen)

    @cached_property
    def drivers(self) -> list[str | None]:
        """For each part, the lasting node that its failure depends on most, with its own before the common ones."""
        problem, found = self.problem, []
        wear = problem.structure.wear if problem.structure else {}
        for part in self.parts:
            readers = [each.capacity for each in problem.strengths if problem.components[each.component] == part]
            margins = [own[part] for own in (wear, problem.limit_states) if part in own]
            ranked = self._ranked(
                [name for name in self.sources(names_in([*readers, *margins])) if name in self.lasting]
            )
            found.append(next(iter(sorted(ranked, key=lambda name: name not in problem.owners)), None))
        return found

    @cached_property
    def with_history(self) -> set[str]:
        """The components that can be out without having failed, or in place though they have."""
        structure, removed = self.problem.structure, [each.name for each in self.space.findings.removed]
        if structure and structure.has_accident:
            return set(self.problem.components)
        return {*self.space.renewable, *removed, *(structure.removed if structure else ())}

    def sources(self, names: Sequence[str]) -> list[str]:
        """The nearest random variables at or behind these names."""
        found, pending, seen = [], list(names), set()
        while pending:
            name = pending.pop(0)
            if name not in seen and name in self.problem.variables:
                seen.add(name)
                if name not in self.problem.random:
                    pending += self.problem.variables[name].names
                elif not self.problem.random[name].is_clock:
                    found.append(name)
        return found

    def parents(self, name: str, year: int | None = None) -> tuple[str, ...]:
        """Of a variable, a gauge or an inspection. ``failure_period`` is always the first."""
        if name in self.core:
            return self.core[: self.core.index(name)]
        if name == self.lead:
            return ()
        if year and name in (*self.yearly, *self.gauges):
            return tuple(in_year(self.backbone, each) for each in (year - 1, year) if each)
        if year and name in self.inspections:
            read = [each for each in self.problem.inspections[name].names if each in self.problem.variables]
            return (in_year(read[0], year),) if len(read) == 1 and read[0] in self.ageing else (self.outcome,)
        sources = self.sources(self.problem.variables[name].names)
        small = [each for each in self._ranked(sources) if each in self.lasting]
        if len(sources) == len(small) == 1 and name not in self.problem.random:
            return tuple(small)  # which it follows exactly
        return (self.outcome, *([in_year(name, year - 1)] * (year > 1) if year else small[:1]))

    def _ranked(self, names: Sequence[str]) -> list[str]:
        """Those that are small enough to be parents, the most influential first."""
        return sorted((name for name in names if name in self.influence), key=lambda name: -self.influence[name])
