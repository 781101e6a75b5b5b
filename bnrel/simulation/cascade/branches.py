"""The records of event trees: the branches that are being followed, and how they ended.

A *draw* is one realisation of the model's variables, and is the root of one tree. A *path* lists the components that
were lost, by position and in order, and is padded on the right with -1.
"""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Self

import numpy as np

from bnrel.arrays import Array, Groups, Rows, count_in_rows, group_by

NEGLIGIBLE = 1e-280  # a branch less likely than this is dropped, before its products underflow


@dataclass(frozen=True)
class Branches(Rows):
    draw: Array
    probability: Array  # given the draw, and weighted up for the branches that were not followed
    path: Array  # (branches, steps)
    together: Array  # one bit for each place in the path whose component went together with the one before
    lost: Array  # (branches, components), the removed ones included
    survived: Array  # (branches, capacities): the greatest demand that each is known to exceed
    drawn: Array  # (branches, capacities): whether that is the capacity itself
    yielded: Array  # (branches, components, modes): a ductile structure's failed capacities; otherwise of no modes
    occasion: Array  # on which the cascade runs, once it has begun
    warning_bits: Array  # one for each of the solver's warnings that was met on the way

    def losing(self, component: Array, occasions: Array | None = None) -> Self:
        """The branches once each has lost a component, or none where that is -1. ``occasions`` are their state's."""
        lost, rows, occasion = self.lost.copy(), np.flatnonzero(component >= 0), self.occasion.copy()
        lost[rows, component[rows]] = True
        if occasions is not None and occasions.size:
            occasion[rows] = occasions[rows, component[rows]]
        return replace(
            self, lost=lost, path=np.column_stack([self.path, component.astype(np.int16)]), occasion=occasion
        )


@dataclass(frozen=True)
class State(Rows):
    """The structure on each branch. ``demands``, (branches, capacities), are zero where the cascade has ended."""

    demands: Array
    offset: Array
    readings: Array  # (branches, gauges)
    failed: Array
    unknown: Array  # to the solver, as outside a table of runs
    occasions: Array  # on which each component is loaded most; with no columns, if there is only one
    warning_bits: Array


@dataclass(frozen=True)
class EndStates(Rows):
    """``offset`` is infinite after a collapse. An ``unfinished`` cascade counts as safe, but may have gone on to fail:
    it was pruned, or it left a table of runs.
    """

    path: Array
    together: Array
    offset: Array
    readings: Array  # (endings, gauges)
    failed: Array
    unfinished: Array
    warning_bits: Array


@dataclass(frozen=True)
class Endings:
    """The leaves of the trees. For each draw, their probabilities sum to 1 on average.

    Each capacity that is recorded is known to exceed ``least``, or where it was ``drawn`` to equal it; both are
    (endings, capacities). They are ``exhaustive`` if no branch was left to chance.
    """

    draw: Array
    probability: Array
    states: EndStates
    least: Array
    drawn: Array
    exhaustive: bool = True

    @classmethod
    def of(cls, branches: Branches, probability: Array, state: State) -> "Endings":
        """Those of the branches that can end here."""
        at_the_end = state.offset, state.readings, state.failed, state.unknown
        states = EndStates(branches.path, branches.together, *at_the_end, branches.warning_bits)
        possible = probability > 0
        nothing = np.zeros((possible.sum(), 0), bool)
        return cls(branches.draw[possible], probability[possible], states.take(possible), nothing, nothing)

    @classmethod
    def joined(cls, endings: Sequence["Endings"], exhaustive: bool) -> "Endings":
        return cls(
            draw=np.concatenate([each.draw for each in endings]),
            probability=np.concatenate([each.probability for each in endings]),
            states=EndStates.joined([each.states for each in endings]),
            least=np.concatenate([each.least for each in endings]),
            drawn=np.concatenate([each.drawn for each in endings]),
            exhaustive=exhaustive,
        )


def loss_count(path: Array) -> Array:
    return count_in_rows(path >= 0).astype(int)


def losses(one_path: Array) -> Array:
    """One path without its padding."""
    return one_path[one_path >= 0]


def group_by_sequence(path: Array, *more: Array) -> Groups:
    """Group paths that lose the same components in the same order, and agree in any more columns."""
    return group_by(path + 1, *more)


def group_by_configuration(path: Array, *more: Array) -> Groups:
    """The same, in any order."""
    return group_by(np.sort(path, 1) + 1, *more)
