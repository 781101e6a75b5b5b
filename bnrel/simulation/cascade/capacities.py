"""All of a structure's capacities at once, with one column for each failure mode of each component."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from bnrel.arrays import Array, rows_by_group
from bnrel.model.quantities.terms import Values
from bnrel.model.structures.assembly import Strength
from bnrel.model.variables.distributions import Distribution
from bnrel.probability.laws import Floored, Law
from bnrel.simulation.cascade.kins import Kin, kinship

LEAST_CAPACITY = 1e-30  # one below zero counts as this, which still gives a ratio of demand to capacity


class Kinships(NamedTuple):
    """The distinct distributions of each kin, and for each column its ``kin`` and which ``member`` of that it has."""

    distributions: list[list[Distribution]]
    kin: Array
    member: Array


@dataclass(frozen=True)
class Capacities:
    strengths: Sequence[Strength]

    def __len__(self) -> int:
        return len(self.strengths)

    @cached_property
    def component(self) -> Array:
        return np.array([strength.component for strength in self.strengths], int)

    @cached_property
    def mode(self) -> Array:
        return np.array([strength.mode for strength in self.strengths], int)

    @cached_property
    def kinships(self) -> Kinships:
        kins: dict[object, dict[int, Distribution]] = {}
        for strength in self.strengths:
            kins.setdefault(kinship(strength.capacity), {})[id(strength.capacity)] = strength.capacity
        places = {key: (kin, member) for kin, own in enumerate(kins.values()) for member, key in enumerate(own)}
        kin, member = np.array([places[id(strength.capacity)] for strength in self.strengths], int).reshape(-1, 2).T
        return Kinships([list(own.values()) for own in kins.values()], kin.astype(np.int16), member.copy())

    def laws(self, values: Values, case: Array | None = None) -> "CapacityLaws":
        """``values`` has the variables at every draw, or else in every case, with the ``case`` of each draw."""
        kins = [self._fixed_kins.get(i) or Kin.of(own, values) for i, own in enumerate(self.kinships.distributions)]
        return CapacityLaws(self, kins, case)

    def undefined(self, values: Values, count: int) -> dict[str, Array]:
        """For one capacity of each distribution that reads variables, the draws at which it makes no sense."""
        varying = {id(strength.capacity): strength for strength in reversed(self.strengths) if strength.capacity.names}
        medians = {strength.name: strength.capacity.law(values).value(np.zeros(count)) for strength in varying.values()}
        return {name: np.isnan(median) for name, median in medians.items()}

    @cached_property
    def _fixed_kins(self) -> dict[int, Kin]:
        """Those that read no variable, and so need making only once."""
        return {i: Kin.of(own, {}) for i, own in enumerate(self.kinships.distributions) if not own[0].names}


@dataclass(frozen=True)
class CapacityLaws:
    """The capacities' distributions at some draws. In its methods, ``draw`` and ``column`` list pairs of both."""

    capacities: Capacities
    kins: Sequence[Kin]
    case: Array | None

    def case_of(self, draw: Array) -> Array:
        return draw if self.case is None else self.case[draw]

    def score(self, demand: Array, draw: Array, column: Array) -> Array:
        """The normal score of the probability that each demand reaches its capacity."""
        return self._apply(lambda law, x: law.score(x), demand, draw, column)

    def value(self, score: Array, draw: Array, column: Array) -> Array:
        """The capacities at these normal scores."""
        return self._apply(lambda law, x: law.value(x), score, draw, column)

    def at_scores(self, scores: Array) -> Array:
        """Each capacity at a score of its own, (capacities, cases). There is one case if none reads a variable."""
        _, kin_of_column, member = self.capacities.kinships
        values = np.empty((len(scores), max((kin.cases for kin in self.kins), default=1)))
        for kin, columns in zip(self.kins, rows_by_group(kin_of_column), strict=True):
            law = Floored(kin.law(member[columns, None], np.arange(kin.cases)), LEAST_CAPACITY)
            values[columns] = law.value(scores[columns, None])
        return values

    def _apply(self, use: Callable[[Law, Array], Array], x: Array, draw: Array, column: Array) -> Array:
        _, kin_of_column, member = self.capacities.kinships
        case = self.case_of(draw)
        if len(self.kins) == 1:
            return use(Floored(self.kins[0].law(member.take(column), case), LEAST_CAPACITY), x)
        result = np.empty(x.shape)
        for kin, pairs in zip(self.kins, rows_by_group(kin_of_column[column]), strict=False):
            law = Floored(kin.law(member[column[pairs]], case[pairs]), LEAST_CAPACITY)
            result[..., pairs] = use(law, x[..., pairs])
        return result
