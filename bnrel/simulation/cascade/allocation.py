"""How a draw's branches are shared among the alternatives of its event tree.

This is the importance density of ``splitting``. Any shares above zero are unbiased, and good ones keep the variance
low. Shares in proportion to probability would starve an unlikely first loss that makes the next ones likely. So some
go to exploration, mostly to each component's own likeliest branches. Under evidence, half go to those that agree.

The numbers are empirical. After changing one, run ``python -m benchmarks.accuracy 10 bundle``, and time the tower.
"""

import math
from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from bnrel.arrays import TINY, Array, equal_shares, fractions, group_maximum, log_sum, scaled_weights
from bnrel.loops import loop
from bnrel.probability.observation import Observation
from bnrel.simulation.cascade.branches import Branches, loss_count
from bnrel.simulation.cascade.path_nodes import ComponentNode, PathNode, StepNode

# The share that explores: least where the cascade is sure to go on, and up to so much more where it is sure to end.
LEAST_EXPLORATION, MORE_EXPLORATION = 0.05, 0.55
# Past so many steps the least share fades, since the scatter that it adds to the weights compounds. And while a cascade
# is then as sure as this to go on, one branch serves.
LONG_CASCADE, SURE = 16, 1 - 1e-6
BY_COMPONENT, BY_ROOT = 0.75, 0.25  # of the exploration; the latter goes by the square root of the probability
AGREEING_EXPONENT = 0.75  # of the probability, among the branches that agree best with the evidence
OLD_EMPHASIS, NEW_EMPHASIS = 0.4, 0.6  # after each pilot run
NEGLIGIBLE_SHARE = 1e-3  # of an event's probability
LEAST_TOTAL, LEAST_LIKELIHOOD = 1e-305, 1e-280  # keep a divisor above zero, and a quotient finite


class Candidates(NamedTuple):
    """The alternatives of all the branches at one step, in order of their draws and then of their branches."""

    hazard_row: Array  # by which the rule names each
    parent: Array  # its branch
    draw: Array
    component: Array  # that it is about
    probability: Array  # given the draw
    total_by_draw: Array
    goes_on: Array  # for each draw: that total, as a share of its branches' probability

    def within_draw(self, weight: Array) -> Array:
        """Weights scaled to sum to 1 in each draw."""
        return np.asarray(weight / (np.bincount(self.draw, weight) + LEAST_TOTAL)[self.draw])


@dataclass(frozen=True)
class BranchAllocation:
    """What is known of the events that matter.

    Attributes
    ----------
    emphasis : (components,)
        Each one's share of the exploration.
    agreement : (steps, components)
        +1 for a loss that the evidence asks for, and -1 for one that it rules out. The last row serves for all
        later steps.
    negligible
        A branch less likely than this hardly matters. Zero until a pilot run has told.
    """

    emphasis: Array
    agreement: Array
    negligible: float = 0.0

    @classmethod
    def given(cls, components: int, observed: Mapping[PathNode, Observation]) -> "BranchAllocation":
        last_step = max((node.number for node in observed if isinstance(node, StepNode)), default=0)
        agreement = np.zeros((last_step + 1, components))
        for node, seen in observed.items():
            if isinstance(node, ComponentNode):
                agreement[:, node.component] += 1 if seen.says_failed else -1
            elif isinstance(node, StepNode) and seen.state > 0:  # the first state is that of no loss
                agreement[node.number - 1, seen.state - 1] += 1
        return cls(equal_shares(components), agreement)

    @property
    def has_evidence(self) -> bool:
        return bool(self.agreement.any())

    def adapted(self, path: Array, log_weight: Array) -> "BranchAllocation":
        """Suited to an event with these weighted paths: with more emphasis on the components that they lose."""
        weight = np.repeat(scaled_weights(log_weight), loss_count(path))
        losses = np.bincount(path[path >= 0], weight, len(self.emphasis))
        if not losses.any():
            return self
        emphasis = OLD_EMPHASIS * self.emphasis + NEW_EMPHASIS * fractions(losses)
        negligible = max(NEGLIGIBLE_SHARE * float(np.exp(log_sum(log_weight))), TINY)
        return replace(self, emphasis=emphasis, negligible=min(negligible, self.negligible or 1))

    def shares(self, candidates: Candidates, branches: Branches) -> Array:
        """Each candidate's share of its draw's children."""
        likelihood = candidates.probability / candidates.total_by_draw[candidates.draw]
        least = LEAST_EXPLORATION / max(branches.path.shape[1] / LONG_CASCADE, 1) ** 2
        exploration = least + MORE_EXPLORATION * np.clip(1 - candidates.goes_on, 0, 1) ** 2
        by_component = _by_component(likelihood, candidates, branches.path, self.emphasis)
        shares = _blended(likelihood, by_component, candidates.draw, exploration)
        if not self.has_evidence:
            return shares
        agreeing = likelihood**AGREEING_EXPONENT * self._agrees_best(candidates, branches)
        return (shares + candidates.within_draw(agreeing)) / 2

    def _agrees_best(self, candidates: Candidates, branches: Branches) -> Array:
        """Whether no other candidate of its draw agrees better with the evidence."""
        steps = np.arange(branches.path.shape[1] + 1)
        by_step = self.agreement[np.minimum(steps, len(self.agreement) - 1)]
        so_far = by_step[steps[:-1], branches.path].sum(1)
        score = so_far[candidates.parent] + by_step[-1, candidates.component]
        best = group_maximum(score, candidates.draw, len(candidates.total_by_draw))
        return np.asarray(score == best[candidates.draw])


@loop
def _by_component(likelihood: Array, candidates: Candidates, path: Array, emphasis: Array) -> Array:
    """Each component's emphasis, shared by likelihood among the candidates that have lost it or are about to."""
    draw, parent, component = candidates.draw, candidates.parent, candidates.component
    by_branch, gain_so_far = np.zeros(len(path)), np.zeros(len(path))
    weight, involved = np.empty(len(draw)), np.empty(len(emphasis))
    start = 0
    while start < len(draw):
        stop = start
        involved[:] = LEAST_LIKELIHOOD
        while stop < len(draw) and draw[stop] == draw[start]:
            by_branch[parent[stop]] += likelihood[stop]
            involved[component[stop]] += likelihood[stop]
            stop += 1
        for branch in range(parent[start], parent[stop - 1] + 1):
            for step in range(path.shape[1]):
                involved[path[branch, step]] += by_branch[branch]
        for branch in range(parent[start], parent[stop - 1] + 1):
            for step in range(path.shape[1]):
                gain_so_far[branch] += emphasis[path[branch, step]] / involved[path[branch, step]]
        for i in range(start, stop):
            weight[i] = likelihood[i] * (gain_so_far[parent[i]] + emphasis[component[i]] / involved[component[i]])
        start = stop
    return weight


@loop
def _blended(likelihood: Array, by_component: Array, draw: Array, exploration: Array) -> Array:
    """By likelihood, but for each draw's share of ``exploration``."""
    shares = np.empty(len(draw))
    component_total, root_total = np.full(len(exploration), LEAST_TOTAL), np.full(len(exploration), LEAST_TOTAL)
    for i in range(len(draw)):
        component_total[draw[i]] += by_component[i]
        root_total[draw[i]] += math.sqrt(likelihood[i])
    for i in range(len(draw)):
        own = draw[i]
        exploring = BY_COMPONENT * by_component[i] / component_total[own]
        exploring += BY_ROOT * math.sqrt(likelihood[i]) / root_total[own]
        shares[i] = (1 - exploration[own]) * likelihood[i] + exploration[own] * exploring
    return shares
