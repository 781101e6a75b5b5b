"""What simulating a subsystem gives."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace

import numpy as np

from bnrel.arrays import Array, stacked
from bnrel.model.node_names import OFFSET, STRUCTURE
from bnrel.simulation.cascade.branches import EndStates


@dataclass(frozen=True)
class Undefined:
    """Draws at which an entry of the model is NaN: their total log-weight, and the likeliest of them."""

    entry: str
    log_weight: float
    example: Mapping[str, float]


@dataclass(frozen=True)
class Outcomes:
    """Weighted outcomes, one in each row. The weights sum to about 1, and those of an event to its probability.

    A draw of the variables has one outcome, or with a structure one for each ending of its event tree.

    Attributes
    ----------
    draw
        Which draw each outcome comes from.
    u : (draws, dimensions)
        The draws in standard normal space. Only a pilot run keeps any dimensions.
    failed
        Whether anything in the subsystem has.
    variables
        The values of the kept ones and of those that the ``capacities`` depend on, or in a pilot run of all.
    limit_states
        Whether each has failed.
    cascades
        How the structure's ended, if there is one.
    gauges
        The names of the columns of the cascades' readings.
    drawn : (outcomes, capacities)
        In a pilot run, whether each capacity was drawn, which it is when it gives way.
    capacities
        In a main run, the codes of those that become nodes.
    loads
        On a structure that is known only from a table or a grid, so that missing runs can be named.
    exhaustive
        Whether no branch of any cascade was left to chance.
    """

    log_weight: Array
    replicate: Array
    draw: Array
    u: Array
    failed: Array
    variables: Mapping[str, Array]
    limit_states: Mapping[str, Array]
    cascades: EndStates | None
    gauges: tuple[str, ...]
    drawn: Array
    capacities: Mapping[str, Array]
    loads: Mapping[str, Array]
    exhaustive: bool
    undefined: tuple[Undefined, ...]

    def __len__(self) -> int:
        return len(self.log_weight)

    @classmethod
    def joined(cls, batches: Sequence["Outcomes"]) -> "Outcomes":
        first_draws = np.cumsum([0, *(batch.draw_count for batch in batches)])
        cascades = [batch.cascades for batch in batches if batch.cascades]
        return cls(
            log_weight=stacked([batch.log_weight for batch in batches]),
            replicate=stacked([batch.replicate for batch in batches]),
            draw=stacked([batch.draw + first for batch, first in zip(batches, first_draws, strict=False)]),
            u=stacked([batch.u for batch in batches]),
            failed=stacked([batch.failed for batch in batches]),
            variables=_joined_by_name([batch.variables for batch in batches]),
            limit_states=_joined_by_name([batch.limit_states for batch in batches]),
            cascades=EndStates.joined(cascades) if cascades else None,
            gauges=batches[0].gauges,
            drawn=stacked([batch.drawn for batch in batches]),
            capacities=_joined_by_name([batch.capacities for batch in batches]),
            loads=_joined_by_name([batch.loads for batch in batches]),
            exhaustive=all(batch.exhaustive for batch in batches),
            undefined=tuple(undefined for batch in batches for undefined in batch.undefined),
        )

    def take(self, rows: Array) -> "Outcomes":
        return replace(
            self,
            log_weight=self.log_weight[rows],
            replicate=self.replicate[rows],
            draw=self.draw[rows],
            failed=self.failed[rows],
            variables={name: own[rows] for name, own in self.variables.items()},
            limit_states={name: own[rows] for name, own in self.limit_states.items()},
            cascades=self.cascades.take(rows) if self.cascades else None,
            drawn=self.drawn[rows],
            capacities={name: own[rows] for name, own in self.capacities.items()},
            loads={name: own[rows] for name, own in self.loads.items()},
        )

    def scaled(self, log_factor: float) -> "Outcomes":
        undefined = tuple(replace(each, log_weight=each.log_weight + log_factor) for each in self.undefined)
        return replace(self, log_weight=self.log_weight + log_factor, undefined=undefined)

    @property
    def draw_count(self) -> int:
        return len(self.u)

    @property
    def path(self) -> Array:
        return self.cascades.path if self.cascades else np.zeros((len(self), 0), np.int16)

    @property
    def unfinished(self) -> Array:
        return self.cascades.unfinished if self.cascades else np.zeros(len(self), bool)

    @property
    def damaged(self) -> Array:
        """Whether any component was lost."""
        return np.asarray((self.path[:, :1] >= 0).any(1))

    def column(self, name: str) -> Array:
        """A node's value before binning: that of a variable, a limit state, the offset, a gauge or the structure."""
        if self.cascades and name == OFFSET:
            return self.cascades.offset
        if self.cascades and name in self.gauges:
            return self.cascades.readings[:, self.gauges.index(name)]
        if self.cascades and name == STRUCTURE:
            return self.cascades.failed
        return self.limit_states[name] if name in self.limit_states else self.variables[name]

    def log_weight_in(self, event: Array) -> Array:
        """The log-weights inside an event, and minus infinity outside it."""
        return np.where(event, self.log_weight, -np.inf)

    def sum_by_draw(self, weight: Array) -> Array:
        return np.bincount(self.draw, weight, self.draw_count)


def _joined_by_name(batches: Sequence[Mapping[str, Array]]) -> dict[str, Array]:
    return {name: stacked([batch[name] for batch in batches]) for name in batches[0]}
