"""Searching a subsystem for failure and for the evidence, to give the pilot runs their first importance densities.

Each branch of a series system is searched by itself, by every method in ``SEARCHES``, since they fail in different
ways. A structure has no margin to follow and is not searched: its cascades force their own failures.

A search yields no probability, so a poor one costs variance and never biases a weight. But a region that every search
misses may never be sampled at all: docs/methods.md has that limit.
"""

import math
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from bnrel.arrays import QUARTILES, Array
from bnrel.model.quantities.terms import Term, branches_of
from bnrel.probability.observation import Observation
from bnrel.simulation.sampling.gaussian_mixture import GaussianMixture, fit_mixture
from bnrel.simulation.sampling.markov_chains import Evaluation, Event
from bnrel.simulation.sampling.normal_space import NormalSpace, Points, Window, Windows
from bnrel.simulation.sampling.scaled_sigma import scaled_sigma
from bnrel.simulation.sampling.subset_simulation import subset_simulation
from bnrel.simulation.subsystem import Subsystem

# From an event, its dimensions, the budget fraction and a generator, to points in the event: (points, dimensions).
Search = Callable[[Event, int, float, np.random.Generator], Array]
# The first must start from the prior, since ``SearchEvent`` scales its margins by the first points that it sees.
SEARCHES: tuple[Search, ...] = (subset_simulation, scaled_sigma)

CHAIN_INDEPENDENCE = 0.3  # neighbours in a Markov chain are alike, so each point is worth this much of one
RARE_STATE = 0.02  # a state of a categorical variable that is less likely is a thin slab, which no slope leads to
MOST_STATE_SEARCHES = 40  # over all the branches
SLAB_POINTS, SLAB_STD = 500, 2  # scattered over a rare state of a structure's variable
MOST_BRANCHES_UNDER_EVIDENCE = 12
LARGEST_MARGIN, LEAST_SPREAD = 1e150, 1e-150  # so that their ratio is finite
IMPLAUSIBLE = -1e300  # the log-likelihood of a NaN, which a chain may leave but never enters


class Branch(NamedTuple):
    """One of the margins of which a limit state is the least."""

    limit_state: str
    margin: Term


@dataclass(frozen=True)
class Region:
    """Points, in the smallest ``space`` that it needs, at which one branch of a limit state fails."""

    branch: Branch
    space: NormalSpace
    points: Array


class Hits(NamedTuple):
    """The points of each search, in the smallest space that the event needs."""

    space: NormalSpace
    points: list[Array]


def search_failure(subsystem: Subsystem, rng: np.random.Generator) -> tuple[list[Region], list[GaussianMixture]]:
    """Where each branch fails, overall and in each rare state, and mixtures fitted to all that."""
    branches = _branches(subsystem)
    regions, mixtures = [], []

    def record(branch: Branch, hits: Hits) -> None:
        regions.append(Region(branch, hits.space, np.concatenate(hits.points)))
        mixtures.extend(_fit(subsystem, hits, rng))

    for branch in branches:
        overall = _search(subsystem, branch.margin, {}, rng)
        record(branch, overall)
        for state in _rare_states(overall.space)[: MOST_STATE_SEARCHES // len(branches)]:
            in_state = _search(subsystem, branch.margin, state, rng)
            record(branch, _moved_into(state, in_state))
    if subsystem.cascade:
        for state in _rare_states(subsystem.space)[:MOST_STATE_SEARCHES]:
            scattered = SLAB_STD * rng.standard_normal((SLAB_POINTS, subsystem.space.dimensions))
            mixtures += _fit(subsystem, _moved_into(state, Hits(subsystem.space, [scattered])), rng)
    return regions, mixtures


def search_evidence(subsystem: Subsystem, rng: np.random.Generator) -> list[GaussianMixture]:
    """Mixtures that cover the evidence, once they are truncated to its ``windows``."""
    return _fit(subsystem, _search(subsystem, None, subsystem.observations, rng), rng)


def search_failure_given_evidence(subsystem: Subsystem, rng: np.random.Generator) -> list[GaussianMixture]:
    mixtures = []
    for branch in _branches(subsystem)[:MOST_BRANCHES_UNDER_EVIDENCE]:
        mixtures += _fit(subsystem, _search(subsystem, branch.margin, subsystem.observations, rng), rng)
    return mixtures


def windows(space: NormalSpace, observations: Mapping[str, Observation]) -> Windows:
    """The ranges in the evidence that can be drawn into directly: those of random variables."""
    ranges = {name: seen for name, seen in observations.items() if seen.bounded and name in space.random}
    return {name: Window(seen.low, seen.high) for name, seen in ranges.items()}


class SearchEvent:
    """That a margin fails and the evidence holds, as far as can be told without the structure.

    Each condition is a margin, scaled by its spread under the prior, and the event's margin is the largest of them.
    """

    def __init__(self, subsystem: Subsystem, failure: Term | None, observations: Mapping[str, Observation]) -> None:
        limit_states = subsystem.limit_states
        self.on_variables = {name: seen for name, seen in observations.items() if name in subsystem.space.variables}
        self.terms = [(limit_states[n], seen.says_failed) for n, seen in observations.items() if n in limit_states]
        if failure:
            self.terms.append((failure, True))
        read = [name for term, _ in self.terms for name in term.names]
        self.space = subsystem.space.subspace([*self.on_variables, *read])
        self.windows = windows(self.space, self.on_variables)
        self.spreads: Array | None = None  # taken from the first points, which must be the prior's

    def __call__(self, normal: Array) -> Evaluation:
        points, log_likelihood = self.space.truncated(normal, self.windows)
        for name, seen in self.on_variables.items():
            log_likelihood += seen.log_misfit(points.values[name])
        margins = self._margins(points)
        if self.spreads is None:
            lower, upper = np.quantile(margins, QUARTILES, axis=1)
            self.spreads = np.where(upper - lower > LEAST_SPREAD, upper - lower, 1.0)[:, None]
        return Evaluation(
            (margins / self.spreads).max(0), np.where(np.isnan(log_likelihood), IMPLAUSIBLE, log_likelihood)
        )

    def _margins(self, points: Points) -> Array:
        """(conditions, points). A NaN is sought as if it were a failure, since it must be reported if it can happen."""
        margins = [term(points.values) if must_fail else -term(points.values) for term, must_fail in self.terms]
        for name, seen in self.on_variables.items():
            if seen.bounded and name not in self.windows:
                margins.append(np.maximum(seen.low - points.values[name], points.values[name] - seen.high))
        always_met = [np.array(-1.0)]
        rows = [np.broadcast_to(margin, len(points)) for margin in margins or always_met]
        return np.nan_to_num(rows, nan=-1.0).clip(-LARGEST_MARGIN, LARGEST_MARGIN)


def _search(
    subsystem: Subsystem, failure: Term | None, observations: Mapping[str, Observation], rng: np.random.Generator
) -> Hits:
    event = SearchEvent(subsystem, failure, observations)
    dimensions = event.space.dimensions
    if not dimensions:
        return Hits(event.space, [np.zeros((0, 0))])
    return Hits(event.space, [search(event, dimensions, subsystem.budget_fraction, rng) for search in SEARCHES])


def _fit(subsystem: Subsystem, hits: Hits, rng: np.random.Generator) -> list[GaussianMixture]:
    dimensions = np.array([subsystem.space.axes[name] for name in hits.space.random], int)
    found = [points for points in hits.points if len(points) > 1]
    return [fit_mixture(dimensions, points, np.ones(len(points)), rng, CHAIN_INDEPENDENCE) for points in found]


def _moved_into(state: Mapping[str, Observation], hits: Hits) -> Hits:
    """A search moves before truncation. A mixture that is to be sampled with no window needs the points after it."""
    moved = []
    for normal in hits.points:
        points, _ = hits.space.truncated(normal, windows(hits.space, state))
        moved.append(points.u)
    return Hits(hits.space, moved)


def _branches(subsystem: Subsystem) -> Sequence[Branch]:
    return [Branch(name, margin) for name, term in subsystem.limit_states.items() for margin in branches_of(term)]


def _rare_states(space: NormalSpace) -> list[dict[str, Observation]]:
    """Each as evidence, the rarest first."""
    medians, rare = space.at(np.zeros((1, space.dimensions))), []
    for name in space.categorical:
        for value in space.states(name):
            just_below = math.nextafter(value, -math.inf)
            probability = np.exp(space.log_mass(name, medians, Window(just_below, value))).max()
            if 0 < probability < RARE_STATE:
                rare.append((probability, {name: Observation(just_below, value)}))
    return [state for _, state in sorted(rare, key=lambda found: found[0])]
