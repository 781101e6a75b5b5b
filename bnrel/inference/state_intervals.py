"""An interval for each state of any node, from the network's sample, in the way that ``interval`` has for failure."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import NamedTuple

import numpy as np

from bnrel.arrays import TINY, Array, bin_index, effective_size, fractions, normalised_weights
from bnrel.inference import interval
from bnrel.inference.posterior import Posterior
from bnrel.model.node_names import SYSTEM
from bnrel.probability.observation import Observation
from bnrel.probability.replicates import REPLICATES, RULE_OF_THREE, STUDENT_95, ratio_errors
from bnrel.tables.node import Node
from bnrel.tables.sample import Sample


class StateEstimates(NamedTuple):
    """The sample's probability of each of a node's states, with its 95% interval."""

    probability: Array
    lower: Array
    upper: Array


class MomentEstimates(NamedTuple):
    """The sample's mean and standard deviation, and their standard errors."""

    values: Array
    errors: Array


UNKNOWN_MOMENTS = MomentEstimates(np.zeros(2), np.full(2, np.inf))


class Tally(NamedTuple):
    """For each of a node's states: its weight, that weight by replicate, and its effective number of rows."""

    probability: Array
    totals: Array
    size: Array


class Agreeing(NamedTuple):
    """The ``rows`` of a sample that the ``observations`` allow: their weights, which sum to 1, and effective number."""

    sample: Sample
    observations: Mapping[str, Observation]
    rows: Array
    weight: Array
    size: float

    def tally(self, node: Node, among: Array | None = None) -> Tally:
        """Of all the rows, or of those that a mask picks."""
        rows, weight = (self.rows, self.weight) if among is None else (self.rows[among], self.weight[among])
        if censored := self.sample.censored.get(node.name):
            spread = censored.spread(self.observations.get(node.name))
            by_code = self._tally(rows, weight, censored.code[rows].astype(int), len(spread))
            probability = by_code.probability @ spread
            shares = by_code.probability[:, None] * spread / (probability + TINY)
            return Tally(probability, spread.T @ by_code.totals, 1 / (1 / by_code.size @ shares**2 + TINY))
        column = self.sample.columns[node.name][rows]
        state = bin_index(node.bins.edges, column) if node.bins else column.astype(int)
        return self._tally(rows, weight, state, len(node.states))

    def _tally(self, rows: Array, weight: Array, state: Array, count: int) -> Tally:
        probability = np.bincount(state, weight, count)
        size = 1 / (np.bincount(state, (weight / probability[state]) ** 2, count) + TINY)
        return Tally(probability, self.sample.replicate_totals(rows, weight, state, count), size)


@dataclass(frozen=True)
class SampleAnswers:
    """What the samples say under a posterior's evidence, with no tables."""

    posterior: Posterior
    _given: dict[tuple[str, Observation], "SampleAnswers"] = field(default_factory=dict, init=False)

    def given(self, name: str, seen: Observation) -> "SampleAnswers":
        """Under one more observation, unless the node has one already."""
        if (name, seen) not in self._given:
            self._given[name, seen] = SampleAnswers(self.posterior.under({name: seen, **self.posterior.observations}))
        return self._given[name, seen]

    @cached_property
    def agreeing(self) -> list[Agreeing]:
        found = []
        for sample in self.posterior.compiled.samples:
            weight = normalised_weights(log_weight_given_evidence(self.posterior, sample))
            rows = np.flatnonzero(weight)
            size = np.inf if sample.exact and len(rows) else effective_size(weight[rows])
            found.append(Agreeing(sample, self.posterior.observations, rows, weight[rows], size))
        return found

    @property
    def all_agree(self) -> bool:
        """Whether every sample has some row that the evidence allows."""
        return all(len(each.rows) for each in self.agreeing)

    def states(self, name: str) -> StateEstimates | None:
        """None for a node that no one sample holds, since it joins subsystems."""
        node = self.posterior.compiled.nodes[name]
        for agreeing in self.agreeing:
            if name in agreeing.sample.names:
                return _estimates(agreeing.tally(node), agreeing.size)
        return None

    def moments(self, name: str) -> MomentEstimates | None:
        """Over the finite values. None for a node that is in no sample."""
        for agreeing in self.agreeing:
            if name in agreeing.sample.columns:
                return _moments(agreeing, agreeing.sample.columns[name][agreeing.rows])
            if name in agreeing.sample.censored:
                return _moments_by_bin(agreeing, self.posterior.compiled.nodes[name])
        return None

    def bounds(self, name: str) -> tuple[Array, Array]:
        """The sample's interval, stretched to hold the network's answer. NaN where none is known."""
        posterior = self.posterior
        answer = posterior.marginal(name)
        if name == SYSTEM and posterior.compiled.has_system:
            lower, upper = interval.bounds(posterior, float(answer[1]))
            return np.minimum([1 - upper, lower], answer), np.maximum([1 - lower, upper], answer)
        if not posterior.compiled.samples and not interval.cuts_bins(posterior):
            return answer, answer
        node = posterior.compiled.nodes[name]
        if not posterior.observations and not node.sampled and not node.parents:  # its table is its distribution
            return answer, answer
        found = self.states(name)
        if found is None:
            return answer * np.nan, answer * np.nan
        possible = self.possible[name]
        if possible.sum() == 1:
            return answer, answer
        ends = [answer, found.lower, found.upper, *self._ends_in_brackets(name, found)]
        return np.min(ends, 0), np.max(ends, 0).clip(max=1) * possible

    def _ends_in_brackets(self, name: str, found: StateEstimates) -> Iterator[Array]:
        for bracket, unbracketed in self._brackets:
            if (other := bracket.states(name)) and (usual := unbracketed.states(name)):
                scale = (found.probability + TINY) / (usual.probability + TINY)
                yield from (scale * other.lower, scale * other.upper * (other.probability > 0))

    @cached_property
    def _brackets(self) -> list[tuple["SampleAnswers", "SampleAnswers"]]:
        """What each says, and what the network's own samples do under as much of the evidence."""
        pairs = []
        for bracket, known in interval.brackets_under(self.posterior.compiled, self.posterior.observations):
            usual = replace(self.posterior, observations=known)
            pairs.append((SampleAnswers(replace(usual, compiled=bracket)), SampleAnswers(usual)))
        return pairs

    @cached_property
    def possible(self) -> dict[str, Array]:
        """For each node, the states that the evidence leaves open, whatever the sampled tables hold."""
        return {name: own > 0 for name, own in interval.without_sampling(self.posterior).marginals.items()}


def log_weight_given_evidence(posterior: Posterior, sample: Sample) -> Array:
    compiled, observations = posterior.compiled, posterior.observations
    log_weight = sample.log_weight_given(interval.widened(compiled, observations))
    if SYSTEM not in observations:
        return log_weight
    # The system may also have failed in another subsystem than this sample's.
    others = replace(compiled, samples=tuple(other for other in compiled.samples if other is not sample))
    fails_elsewhere = np.nan_to_num(interval.estimate_unpruned(others, observations).probability)
    fails = np.where(sample.failed, 1.0, fails_elsewhere)
    with np.errstate(divide="ignore"):
        return log_weight + np.log(fails if observations[SYSTEM].says_failed else 1 - fails)


def _estimates(tally: Tally, size: float) -> StateEstimates:
    probability, count = tally.probability, len(tally.probability)
    if size < interval.THIN:
        return StateEstimates(probability, np.zeros(count), np.ones(count))
    if size == np.inf:
        return StateEstimates(probability, probability, probability)
    seen, error = probability > 0, np.zeros(count)
    error[seen] = ratio_errors(tally.totals[seen], tally.totals.sum(0))
    error[tally.size < interval.FEW_FAILURES] *= 2
    factor = np.exp(STUDENT_95 * error)
    upper = np.where(seen, probability * factor, RULE_OF_THREE / size)
    return StateEstimates(probability, probability / factor, np.minimum(upper, 1.0))


def _moments(agreeing: Agreeing, values: Array) -> MomentEstimates:
    finite = np.isfinite(values)
    rows, values, weight = agreeing.rows[finite], values[finite], fractions(agreeing.weight[finite])
    if agreeing.size < np.inf and effective_size(weight) < interval.THIN:
        return UNKNOWN_MOMENTS
    estimates, influences = _with_influences(values, 0.0, weight)
    if agreeing.sample.exact:
        return MomentEstimates(estimates, np.zeros(2))
    sums = [agreeing.sample.replicate_totals(rows, weight * each, np.zeros_like(rows), 1)[0] for each in influences]
    return MomentEstimates(estimates, np.std(sums, axis=1, ddof=1) * np.sqrt(REPLICATES))


def _moments_by_bin(agreeing: Agreeing, node: Node) -> MomentEstimates:
    assert node.bins
    if agreeing.size < interval.THIN:
        return UNKNOWN_MOMENTS
    tally = agreeing.tally(node)
    means, variances = np.nan_to_num(node.bins.moments(agreeing.observations.get(node.name)))
    estimates, influences = _with_influences(means, variances, tally.probability)
    return MomentEstimates(estimates, np.std(influences @ tally.totals, axis=1, ddof=1) * np.sqrt(REPLICATES))


def _with_influences(means: Array, variances: Array | float, weight: Array) -> tuple[Array, Array]:
    """The mean and standard deviation of a mixture, and each part's influence on both (the delta method)."""
    deviation = means - weight @ means
    squares = deviation**2 + variances
    std = np.sqrt(weight @ squares)
    return np.array([weight @ means, std]), np.array([deviation, (squares - std**2) / (2 * std + TINY)])
