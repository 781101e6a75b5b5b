"""All of a structure's capacities at once, one column for each."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from bnrel.arrays import Array
from bnrel.model.distributions import Distribution
from bnrel.model.laws import Floored, Law
from bnrel.model.structure import Strength
from bnrel.model.terms import Values

NEXT_TO_NOTHING = 1e-30  # a capacity below zero counts as this, which still gives a ratio of demand to capacity


@dataclass(frozen=True)
class Capacities:
    """``values`` holds the variables for every origin, and ``origin`` says which of them each row belongs to."""

    strengths: Sequence[Strength]

    @cached_property
    def component(self) -> Array:
        return np.array([strength.component for strength in self.strengths], int)

    @cached_property
    def mode(self) -> Array:
        return np.array([strength.mode for strength in self.strengths], int)

    @cached_property
    def _groups(self) -> list[tuple[Distribution, Array]]:
        """Each distribution with the columns that follow it."""
        groups: dict[int, list[int]] = {}
        for column, strength in enumerate(self.strengths):
            groups.setdefault(id(strength.capacity), []).append(column)
        return [(self.strengths[columns[0]].capacity, np.array(columns)) for columns in groups.values()]

    def _laws(self, values: Values, origin: Array) -> Iterator[tuple[Law, Array]]:
        for distribution, columns in self._groups:
            yield _law(distribution, values, origin), columns

    def score(self, demands: Array, values: Values, origin: Array) -> Array:
        """The normal score of the chance that each demand, (rows, capacities), reaches its capacity."""
        scores = np.empty(demands.shape)
        for law, columns in self._laws(values, origin):
            scores[:, columns] = law.score(demands[:, columns].T).T
        return scores

    def value(self, scores: Array, wanted: Array, values: Values, origin: Array) -> Array:
        """The capacities at these normal scores where ``wanted``, and infinite elsewhere."""
        capacities = np.full(scores.shape, np.inf)
        for distribution, columns in self._groups:
            rows, own = np.nonzero(wanted[:, columns])
            if len(rows):
                capacities[rows, columns[own]] = _law(distribution, values, origin[rows]).value(
                    scores[rows, columns[own]]
                )
        return capacities

    def undefined(self, values: Values, count: int) -> dict[str, Array]:
        """For each capacity with uncertain parameters, the origins at which they make no sense."""
        laws = self._laws(values, np.arange(count))
        return {self.strengths[columns[0]].name: np.isnan(law.value(np.zeros(count))) for law, columns in laws}


def _law(distribution: Distribution, values: Values, origin: Array) -> Law:
    own = {name: values[name][origin] if values[name].ndim else values[name] for name in distribution.names}
    return Floored(distribution.law(own), NEXT_TO_NOTHING)
