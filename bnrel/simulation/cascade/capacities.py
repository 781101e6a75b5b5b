"""All of a structure's capacities at once, with one column for each failure mode of each component."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from bnrel.arrays import Array, rows_by_group
from bnrel.model.quantities.terms import Values
from bnrel.model.structures.assembly import Strength
from bnrel.model.variables.distributions import Distribution
from bnrel.probability.laws import Floored, Law
from bnrel.probability.normal import hazard

LEAST_CAPACITY = 1e-30  # one below zero counts as this, which still gives a ratio of demand to capacity
CERTAIN = 700.0  # a hazard that nothing survives, and whose exp(-hazard) does not underflow


@dataclass(frozen=True)
class Hazards:
    """The capacities that face more than they have survived so far, in order of ``branch`` and then of ``column``.

    ``survived`` is the cumulative hazard, -ln P(capacity > x), at the x that each is known to exceed.
    ``added`` is what the present demand adds to that: the capacity holds with probability exp(-added).
    """

    branch: Array
    column: Array
    survived: Array
    added: Array


@dataclass(frozen=True)
class Capacities:
    """In its methods, ``values`` holds the variables at every draw, and ``draw`` and ``column`` list pairs of both."""

    strengths: Sequence[Strength]

    def __len__(self) -> int:
        return len(self.strengths)

    @cached_property
    def component(self) -> Array:
        return np.array([strength.component for strength in self.strengths], int)

    @cached_property
    def mode(self) -> Array:
        return np.array([strength.mode for strength in self.strengths], int)

    def score(self, demand: Array, values: Values, draw: Array, column: Array) -> Array:
        """The normal score of the probability that each demand reaches its capacity."""
        return self._apply(lambda law, x: law.score(x), demand, values, draw, column)

    def value(self, score: Array, values: Values, draw: Array, column: Array) -> Array:
        """The capacities at these normal scores."""
        return self._apply(lambda law, x: law.value(x), score, values, draw, column)

    def hazards(self, demands: Array, survived: Array, values: Values, draw: Array) -> Hazards:
        """``demands`` and the demands ``survived`` are (branches, capacities), and ``draw`` is each branch's."""
        pressed = np.flatnonzero(demands > survived)
        branch, column = np.divmod(pressed, demands.shape[1])
        ends = np.stack([survived.ravel()[pressed], demands.ravel()[pressed]])
        before, after = hazard(self.score(ends, values, draw[branch], column))
        at_risk = after > before
        return Hazards(branch[at_risk], column[at_risk], before[at_risk], after[at_risk] - before[at_risk])

    def undefined(self, values: Values, count: int) -> dict[str, Array]:
        """For one capacity of each distribution that reads variables, the draws at which it makes no sense."""
        varying = {id(strength.capacity): strength for strength in reversed(self.strengths) if strength.capacity.names}
        medians = {strength.name: strength.capacity.law(values).value(np.zeros(count)) for strength in varying.values()}
        return {name: np.isnan(median) for name, median in medians.items()}

    @cached_property
    def _distributions(self) -> list[Distribution]:
        """Like components share one distribution, and are computed together."""
        return list({id(strength.capacity): strength.capacity for strength in self.strengths}.values())

    @cached_property
    def _distribution_of_column(self) -> Array:
        position = {id(distribution): i for i, distribution in enumerate(self._distributions)}
        return np.array([position[id(strength.capacity)] for strength in self.strengths], np.int16)

    @cached_property
    def _fixed_laws(self) -> dict[int, Law]:
        """Those that read no variable, and so need making only once."""
        return {i: _law(own, {}) for i, own in enumerate(self._distributions) if not own.names}

    def _apply(self, use: Callable[[Law, Array], Array], x: Array, values: Values, draw: Array, column: Array) -> Array:
        members = rows_by_group(self._distribution_of_column[column])
        result = np.empty(x.shape)
        for i, (distribution, pairs) in enumerate(zip(self._distributions, members, strict=False)):
            if len(pairs):
                law = self._fixed_laws.get(i) or _law(distribution, _at(values, distribution.names, draw[pairs]))
                result[..., pairs] = use(law, x[..., pairs])
        return result


def _at(values: Values, names: Sequence[str], draws: Array) -> Values:
    return {name: values[name][draws] if values[name].ndim else values[name] for name in names}


def _law(distribution: Distribution, values: Values) -> Law:
    return Floored(distribution.law(values), LEAST_CAPACITY)
