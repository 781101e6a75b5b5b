"""Russian roulette on faint hazards, which are half of a large structure's and next to none of its failure.

Most branches pass over them, and so need not compute them. The few that heed them weigh them up to match. Leaving them
out altogether would be wrong under evidence that one of those components has failed.
"""

from dataclasses import dataclass

import numpy as np

from bnrel.arrays import Array
from bnrel.probability.normal import hazard_score
from bnrel.simulation.cascade.capacities import CapacityLaws
from bnrel.simulation.cascade.hazards import Floors, Hazards

FAINT = 1e-6  # of a negligible probability, and so 1e-9 of the failure's
HEEDING = 1 / 8  # of the branches
FEWEST_CAPACITIES = 100  # with fewer, there is too little time to be saved
JUST_BELOW = 1 - 1e-9  # a value on which a distribution has mass


@dataclass(frozen=True)
class FaintTails:
    """Below the ``values``, (cases, capacities), a cumulative ``hazard`` is faint. Their last row is all zero."""

    hazard: float
    values: Array

    @classmethod
    def of(cls, laws: CapacityLaws, negligible: float) -> "FaintTails | None":
        count = len(laws.capacities)
        if count < FEWEST_CAPACITIES or not negligible:
            return None
        values = JUST_BELOW * laws.at_scores(hazard_score(np.full(count, FAINT * negligible))).T
        table = np.zeros((len(values) + 1, count))
        table[:-1] = np.nan_to_num(values, posinf=0.0)
        return cls(FAINT * negligible, table)

    def hazards(
        self, laws: CapacityLaws, demands: Array, survived: Array, draw: Array, rng: np.random.Generator
    ) -> tuple[Hazards, Array]:
        """As ``Hazards.of``, with the factor on the probability of each."""
        heeds, cases = rng.random(len(draw)) < HEEDING, len(self.values) - 1
        floors = Floors(self.values, np.where(heeds, cases, draw if cases > 1 else 0))
        hazards = Hazards.of(laws, demands, survived, draw, floors)
        is_faint = hazards.survived + hazards.added < self.hazard
        return hazards, np.where(is_faint, (heeds / HEEDING).take(hazards.branch), 1.0)
