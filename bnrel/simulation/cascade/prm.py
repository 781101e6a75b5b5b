"""``rule: prm``: the progressive reliability method of Mousavi, Gardoni and Maadooliat (2013), Eqs. 7 to 10.

One component goes at a time. The probability that any is overloaded is shared out among them in closed form, so a tree
whose branches are all followed is exact. The method has no memory: at each step every capacity is as good as new.
"""

import numpy as np

from bnrel.arrays import Array, scaled_weights
from bnrel.simulation.cascade.splitting import Alternatives, Losses, Step

LARGEST_HAZARD = 1e4  # keeps the log-odds of a certain failure finite


class ProgressiveReliability:
    is_random = False

    def alternatives(self, step: Step) -> Alternatives:
        """One for each component. Eq. 9 is zeta x P(only this one is overloaded), which goes as its odds."""
        hazards = step.hazards
        component = step.laws.capacities.component[hazards.column]
        is_first_mode = (np.diff(hazards.branch, prepend=-1) != 0) | (np.diff(component, prepend=-1) != 0)
        first = np.flatnonzero(is_first_mode)
        branch = hazards.branch[first]
        hazard = np.add.reduceat(np.minimum(hazards.added, LARGEST_HAZARD), first)
        odds = scaled_weights(hazard + np.log(-np.expm1(-hazard)), branch, len(step.draw))
        any_fails = -np.expm1(-np.bincount(branch, hazard)[branch])
        return Alternatives(first, any_fails * odds / np.bincount(branch, odds)[branch])

    def follow(self, step: Step, chosen: Array, rng: np.random.Generator) -> Losses:
        """No capacity is drawn, and nothing is learnt of the survivors."""
        parent = step.hazards.branch[chosen]
        return Losses(step.hazards.column[chosen], np.full(len(chosen), np.nan), step.survived[parent])
