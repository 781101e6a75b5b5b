"""Event trees that lose one component at a time, sampled by splitting and Russian roulette (Kahn and Harris 1951).

At each step, the probability that nothing more fails is booked exactly, as an ending. A ``StepRule`` shares the rest
among alternatives in which something does. Each alternative is followed a random number of times, with a mean that
``BranchAllocation`` chooses, and each child's probability is divided by that mean. So every ending's expected weight
is its true probability, whatever the allocation, as in the resampling of Fearnhead and Clifford (2003).

A failure is forced and never waited for, so a step that is one in a million is reached all the same.
"""

import math
from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import NamedTuple, Protocol

import numpy as np

from bnrel.arrays import TINY, Array, systematic_counts
from bnrel.figures import LEAST_PROBABILITY
from bnrel.model.quantities.terms import Values
from bnrel.model.structures.assembly import StructuralSystem
from bnrel.probability.normal import hazard, hazard_score
from bnrel.probability.observation import Observation
from bnrel.simulation.cascade.allocation import LONG_CASCADE, SURE, Candidates
from bnrel.simulation.cascade.branches import NEGLIGIBLE, Branches, Endings, State
from bnrel.simulation.cascade.capacities import CapacityLaws
from bnrel.simulation.cascade.event_tree import Cascade
from bnrel.simulation.cascade.faint import FaintTails
from bnrel.simulation.cascade.hazards import Hazards
from bnrel.simulation.cascade.path_nodes import PathNode

# What is left of a tree gets fewer branches once it is this many times less likely than the failures already found.
ROULETTE_RATIO = 30
# Most steps of a long cascade are all but sure to go on. Their endings would swell every table, so few are kept.
SURE_HAZARD, KEPT_WHEN_SURE = -math.log(LEAST_PROBABILITY), 0.1


@dataclass(frozen=True)
class Step:
    """Branches at one step of their cascades. ``demands`` and the demands ``survived`` are (branches, capacities)."""

    laws: CapacityLaws
    draw: Array
    demands: Array
    survived: Array
    hazards: Hazards


class Alternatives(NamedTuple):
    """Exclusive ways in which a branch goes on. Each is named by a row of the step's hazards.

    A branch's probabilities sum to that of any of its capacities being overloaded.
    """

    hazard_row: Array
    probability: Array


class Losses(NamedTuple):
    """For each child: the ``column`` of the capacity that fails, and its value.

    ``survived``, (children, capacities), is the value that each capacity is now known to exceed. Raise it only as far
    as this alternative proves: a capacity that was not lost may still have been overloaded, and fail at the next step.
    """

    column: Array
    capacity: Array
    survived: Array


class StepRule(Protocol):
    """Picks the next component to fail."""

    @property
    def is_random(self) -> bool:
        """Whether following one alternative twice can end differently."""

    def alternatives(self, step: Step) -> Alternatives: ...

    def follow(self, step: Step, chosen: Array, rng: np.random.Generator) -> Losses:
        """One child for each of the ``chosen`` alternatives, which may repeat."""


class SplittingCascade(Cascade):
    def __init__(self, rule: StepRule, structure: StructuralSystem, observed: Mapping[PathNode, Observation]) -> None:
        super().__init__(structure, observed)
        self.rule = rule

    @property
    def is_random(self) -> bool:
        return self.rule.is_random

    def run(self, values: Values, count: int, width: int, rng: np.random.Generator) -> Endings:
        loads, branches = self.prepared(self.loads(values, count)), self.roots(values, count)
        laws = self.capacities.laws(values)
        faint = FaintTails.of(laws, self.allocation.negligible) if self._takes_short_cuts else None
        failure_so_far = np.zeros(count)
        endings: list[Endings] = []
        exhaustive = not self.is_random
        initial = [self.structure.assembly.gauges[name].is_initial for name in self.structure.gauges]
        while True:
            state = self.state(branches, loads)
            branches.warning_bits[:] |= self.warnings_that_count(state)
            if not endings:
                at_first = state.readings[:, initial]
            state.readings[:, initial] = at_first[branches.draw]
            if faint and endings:
                hazards, factor = faint.hazards(laws, state.demands, branches.survived, branches.draw, rng)
            else:
                hazards, factor = Hazards.of(laws, state.demands, branches.survived, branches.draw), None
            total_hazard = np.bincount(hazards.branch, hazards.added, len(branches.draw))
            ends_here = branches.probability * np.exp(-total_hazard)
            endings.append(self._ending(branches, self._thinned(ends_here, total_hazard, rng), state))
            if not len(hazards.branch):
                return Endings.joined(endings, exhaustive)
            failure_so_far += np.bincount(branches.draw, ends_here * state.failed, count)

            step = Step(laws, branches.draw, state.demands, branches.survived, hazards)
            candidates = self._candidates(step, branches, factor, count)
            threshold = np.zeros(count) if len(endings) == 1 else self._roulette_threshold(failure_so_far)
            expected = self._expected_children(candidates, branches, width, threshold)
            exhaustive = exhaustive and bool(np.all(np.bincount(candidates.draw) <= width))
            branches = self._children(step, branches, state, candidates, expected, rng)

    @property
    def _takes_short_cuts(self) -> bool:
        """Not where every branch may be followed, and not under evidence, which may be very unlikely."""
        return self.is_random and not self.allocation.has_evidence

    def _thinned(self, ends_here: Array, total_hazard: Array, rng: np.random.Generator) -> Array:
        """By Russian roulette."""
        thinned = ends_here.copy()
        if self._takes_short_cuts:
            is_sure = total_hazard > SURE_HAZARD
            thinned[is_sure] *= (rng.random(is_sure.sum()) < KEPT_WHEN_SURE) / KEPT_WHEN_SURE
        return thinned

    def _ending(self, branches: Branches, probability: Array, state: State) -> Endings:
        """In which all that is left holds under the present demands."""
        endings = Endings.of(branches, probability, state)
        if self.watched is None:
            return replace(endings, drawn=branches.drawn[probability > 0])
        rows, columns = np.flatnonzero(probability > 0), np.array([each.column for each in self.watched], int)
        survived, demands, drawn = (
            own.take(rows, 0).take(columns, 1) for own in (branches.survived, state.demands, branches.drawn)
        )
        return replace(endings, least=np.maximum(survived, demands), drawn=drawn)

    def _candidates(self, step: Step, branches: Branches, factor: Array | None, count: int) -> Candidates:
        row, probability = self.rule.alternatives(step)
        if factor is not None:
            probability *= factor.take(row)
        probability *= branches.probability[step.hazards.branch[row]]
        if not (possible := probability > NEGLIGIBLE).all():
            row, probability = row[possible], probability[possible]
        parent = step.hazards.branch[row]
        draw = branches.draw[parent]
        component = self.capacities.component[step.hazards.column[row]]
        total = np.bincount(draw, probability, count)
        goes_on = total / (np.bincount(branches.draw, branches.probability, count) + TINY)
        return Candidates(row, parent, draw, component, probability, total, goes_on)

    def _roulette_threshold(self, failure_so_far: Array) -> Array:
        """For each draw. Under evidence there is none, since what agrees with it may be very unlikely."""
        if self.allocation.has_evidence:
            return np.zeros(len(failure_so_far))
        return np.maximum(failure_so_far / ROULETTE_RATIO, self.allocation.negligible)

    def _expected_children(self, candidates: Candidates, branches: Branches, width: int, threshold: Array) -> Array:
        """Each draw has ``width`` children, or fewer if what is left of its tree is below its ``threshold``."""
        left = candidates.total_by_draw
        widths = width * np.sqrt(left / np.maximum(left, threshold + TINY))
        if self._takes_short_cuts and branches.path.shape[1] > LONG_CASCADE:
            widths = np.where(candidates.goes_on > SURE, np.minimum(widths, 1.0), widths)
        expected = self.allocation.shares(candidates, branches) * widths[candidates.draw]
        if self.is_random:
            return expected
        # Following an alternative once says all, and where there is room for all, all are followed.
        has_room = np.bincount(candidates.draw)[candidates.draw] <= width
        return np.where(has_room, 1.0, np.minimum(expected, 1.0))

    def _children(
        self,
        step: Step,
        branches: Branches,
        state: State,
        candidates: Candidates,
        expected: Array,
        rng: np.random.Generator,
    ) -> Branches:
        offsets = rng.random(len(candidates.total_by_draw))
        chosen = np.repeat(np.arange(len(expected)), systematic_counts(expected, offsets[candidates.draw]))
        losses = self.rule.follow(step, candidates.hazard_row[chosen], rng)
        parent = candidates.parent[chosen]
        children = Branches(
            draw=branches.draw[parent],
            probability=candidates.probability[chosen] / expected[chosen],
            path=branches.path[parent],
            together=branches.together[parent],
            lost=branches.lost[parent],
            survived=losses.survived,
            drawn=branches.drawn[parent],
            yielded=branches.yielded[parent],
            occasion=branches.occasion[parent],
            warning_bits=branches.warning_bits[parent],
        )
        if self.structure.rule.draws_capacities:
            given_way = np.arange(len(parent)), losses.column
            children.survived[given_way], children.drawn[given_way] = losses.capacity, True
        if children.yielded.size:
            self._draw_yielded(children, losses, step.laws, rng)
        return children.losing(self.capacities.component[losses.column], state.occasions[parent])

    def _draw_yielded(self, children: Branches, losses: Losses, laws: CapacityLaws, rng: np.random.Generator) -> None:
        """Fill in all the capacities of the member that has yielded, since its force may be reversed later."""
        capacities = self.capacities
        component = capacities.component[losses.column]
        child, column = np.nonzero(capacities.component == component[:, None])
        has_failed = column == losses.column[child]
        survived = np.where(has_failed, 0.0, losses.survived[child, column])
        draw = children.draw[child]
        beyond = hazard(laws.score(survived, draw, column)) + rng.standard_exponential(len(child))
        drawn = laws.value(hazard_score(beyond), draw, column)
        drawn[has_failed] = losses.capacity[child[has_failed]]
        children.yielded[child, component[child], capacities.mode[column]] = drawn
        children.survived[child, column], children.drawn[child, column] = drawn, True
