"""The influence diagram of one decision: to inspect or not, and then to repair or not."""

from dataclasses import dataclass

from bnrel.arrays import Array

KEEP, REPAIR = ACTIONS = range(2)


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
    """

    inspection: str
    item: str
    year: int
    findings: tuple[str, ...]
    chances: Array
    failures: Array
    losses: Array
    inspection_cost: float
    campaign_cost: float
    repair_cost: float
    error: float  # the half width of a 95% interval for its value
