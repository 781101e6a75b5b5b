"""Which of a life's branches are followed. Any choice leaves the weights unbiased; a good one makes them even.

Within one life, the branches with equally many losses compete, by systematic resampling (Fearnhead and Clifford 2003).
So each degree of damage is followed however unlikely it is, and keeps its weight. Only one that could add next to
nothing to any year's answer is thinned further, by Russian roulette (Kahn and Harris 1951).
"""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from bnrel.arrays import TINY, Array, systematic_counts
from bnrel.simulation.life.proposals import Proposal

LIKELY = 0.2  # of a life's weight: branches with so much are always followed
EVEN_SHARE = 0.15  # of the losses that are followed go evenly to the components, however unlikely each is
LEAST_LOSS = 1e-12  # a component that is less likely to be lost in a year gets none of those


class Rivals(NamedTuple):
    """Branches that compete: each one's ``life``, its ``weight``, what that is ``worth``, and its ``rank``.

    That is how many of the components that are known to be lost it has lost. Only those of one rank compete, and
    under a plan only those of one ``kind``.
    """

    life: Array
    weight: Array
    worth: Array
    rank: Array
    kind: Array


@dataclass(frozen=True)
class Plan:
    """How lives are drawn and followed.

    Attributes
    ----------
    lasting, stormy
        The densities of a life's draw, and of its storms.
    storms, width
        How many storms each branch meets in a year, and how many losses of each degree a life then follows.
    danger
        What each component's loss is worth, about 1 on average.
    negligible
        For each year, the weight below which a life's branches are thinned, if they may fail at once.
    stakes
        For each count of losses, about how likely the branches that matter are to fail in a year.
    """

    lasting: Proposal
    stormy: Proposal
    storms: int
    width: int
    danger: Array
    negligible: Array
    stakes: Array

    def worth_of_losing(self, component: Array, weight: Array, lives: int) -> Array:
        """For losses of these components, with these weights in a batch of so many lives."""
        totals = np.bincount(component, weight, len(self.danger))
        is_served = totals > LEAST_LOSS * lives
        even = is_served * totals.sum() / (max(is_served.sum(), 1) * totals + TINY)
        return np.asarray(((1 - EVEN_SHARE) * self.danger + EVEN_SHARE * even)[component])


def followed(
    rivals: Rivals, count: int, enough: Array, rng: np.random.Generator, preference: Array | float = 1.0
) -> tuple[Array, Array]:
    """About ``count`` of each group of rivals, with repeats, and how many of each were to be expected.

    A group that is worth less than its life's ``enough`` gets fewer. Within it, some have the ``preference``.
    """
    group = rivals.life
    for own in (rivals.rank, rivals.kind):
        group = group * (own.max(initial=0) + 1) + own
    order = np.argsort(group, kind="stable")
    worth = rivals.weight * rivals.worth + TINY  # which would otherwise underflow for a branch that all but broke
    measure = worth * preference
    of_group = np.bincount(group, worth)[group]
    kept = of_group / np.maximum(of_group, enough[rivals.life])
    expected = count * kept * (measure / np.bincount(group, measure)[group])
    offsets = rng.random(group.max(initial=0) + 1)
    chosen = np.repeat(order, systematic_counts(expected[order], offsets[group[order]]))
    return chosen, expected[chosen]
