"""``rule: sequential``: each capacity is drawn once, and the overloaded one with the highest demand/capacity goes.

This is the classical load-sharing cascade (Daniels 1945), but no capacity is drawn before it is needed. A survivor
keeps only the bound that its survival implies. Beyond any such bound a capacity's cumulative hazard is a standard
exponential variable, so drawing it later is the same as having drawn it at the start. Its failure at a later step can
therefore be forced too, however unlikely.
"""

import numpy as np

from bnrel.arrays import Array, cells
from bnrel.probability.normal import LOWEST_SCORE, hazard_score
from bnrel.simulation.cascade.capacities import CERTAIN, Hazards
from bnrel.simulation.cascade.splitting import Alternatives, Losses, Step

LEAST_RIVAL_HAZARD = 1e-12  # a capacity less likely than this to be overloaded along with another is taken to hold
TIE_BREAK = 1e-9  # per column, off the utilisation: symmetric lines at a lower bound tie exactly


class Sequential:
    is_random = True

    def alternatives(self, step: Step) -> Alternatives:
        """Which capacity, in the order of the columns, is the first that is overloaded.

        That only splits the event into exclusive parts. It need not be the one that goes, which ``follow`` decides.
        """
        branch, added = step.hazards.branch, np.minimum(step.hazards.added, CERTAIN)
        earlier = np.cumsum(added) - added
        branch_start = np.searchsorted(branch, np.arange(len(step.draw))).clip(max=len(branch) - 1)
        earlier -= earlier[branch_start][branch]
        return Alternatives(np.arange(len(branch)), -np.expm1(-added) * np.exp(-earlier))

    def follow(self, step: Step, chosen: Array, rng: np.random.Generator) -> Losses:
        """Those before the chosen capacity hold, it does not, and those after it take their chance."""
        hazards, count = step.hazards, len(chosen)
        parent = hazards.branch[chosen]
        child, overloaded, reserve = _draw_overloaded(hazards, chosen, rng)
        column = hazards.column[overloaded]
        score = hazard_score(hazards.survived[overloaded] + reserve).clip(min=LOWEST_SCORE)
        capacity = step.laws.value(score, step.draw[parent[child]], column)

        demands = step.demands.take(parent, 0)
        tie_break = 1 - TIE_BREAK * np.arange(demands.shape[1])
        utilisation = cells(demands, child, column) * tie_break[column] / capacity
        worst = np.arange(count)  # the forced one, unless a rival is worse
        rivals = count + np.flatnonzero(utilisation[count:] > utilisation[child[count:]])
        rivals = rivals[np.argsort(utilisation[rivals], kind="stable")]
        worst[child[rivals]] = rivals

        # Of the others it is known only that their utilisation is lower.
        demands *= np.minimum(tie_break / utilisation[worst, None], 1.0)
        return Losses(column[worst], capacity[worst], np.maximum(step.survived[parent], demands, out=demands))


def _draw_overloaded(hazards: Hazards, chosen: Array, rng: np.random.Generator) -> tuple[Array, Array, Array]:
    """Every overloaded capacity of every child: the child, the hazard's row, and the capacity's reserve.

    The reserve is the capacity's cumulative hazard beyond what it has survived.
    """
    child, rival = _later_rivals(hazards, chosen)
    reserve = rng.standard_exponential(len(rival))
    overloaded = reserve < hazards.added[rival]
    forced = -np.log1p(rng.random(len(chosen)) * np.expm1(-hazards.added[chosen]))  # a truncated exponential
    return (
        np.append(np.arange(len(chosen)), child[overloaded]),
        np.append(chosen, rival[overloaded]),
        np.append(forced, reserve[overloaded]),
    )


def _later_rivals(hazards: Hazards, chosen: Array) -> tuple[Array, Array]:
    """Pairs of a child, and a hazard that comes after the chosen one on the same branch."""
    rivals = np.flatnonzero(hazards.added > LEAST_RIVAL_HAZARD)
    start = np.searchsorted(rivals, chosen, side="right")
    stop = np.searchsorted(hazards.branch[rivals], hazards.branch[chosen], side="right")
    counts = stop - start
    child = np.repeat(np.arange(len(chosen)), counts)
    first_pair = np.cumsum(counts) - counts
    return child, rivals[np.arange(len(child)) + np.repeat(start - first_pair, counts)]
