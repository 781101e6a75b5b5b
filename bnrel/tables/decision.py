"""The influence diagram of one decision: to inspect or not, and then to repair or not."""

from dataclasses import dataclass

import numpy as np

from bnrel.arrays import Array

KEEP, REPAIR = range(2)  # the actions


@dataclass(frozen=True, eq=False)
class Decision:
    """At the end of a ``year``, given that the structure stands then. Costs are discounted to that time.

    Attributes
    ----------
    findings, chances
        What the inspection may show, and each one's probability.
    failures
        (findings, actions, outcomes): the probability of failure in each later year, and last of none.
    losses
        The cost of each of those outcomes.
    later_repairs
        (findings, actions): the expected cost of the losses that ``structure.repair`` goes on to replace.
    """

    inspection: str
    item: str
    year: int
    findings: tuple[str, ...]
    chances: Array
    failures: Array
    losses: Array
    later_repairs: Array
    inspection_cost: float
    campaign_cost: float
    repair_cost: float
    error: float = 0.0  # the half width of a 95% interval for its value

    @property
    def costs(self) -> Array:
        """Those that are expected, but for the inspection's, (findings, actions)."""
        return np.asarray(self.failures @ self.losses + self.later_repairs + np.array([0.0, self.repair_cost]))
