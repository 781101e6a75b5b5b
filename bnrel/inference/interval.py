"""The interval around a failure probability.

The network keeps the sample that its tables were counted from. That sample answers the same question with no bins
and no pools, but with a sampling error, which its replicates measure. The interval is the sample's 95% interval,
stretched to hold the network's answer. So it covers sampling, binning and pooling at once, under any evidence.
A network of surrogates has two more samples, its brackets, and the interval takes in theirs.
"""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np
from scipy import special

from bnrel.arrays import effective_size, fractions, scaled_weights
from bnrel.inference.posterior import Posterior
from bnrel.inference.variable_elimination import Inference
from bnrel.model.node_names import SYSTEM
from bnrel.probability.observation import Observation
from bnrel.probability.replicates import RULE_OF_THREE, STUDENT_95, weight_ratio
from bnrel.tables.bins import Bins
from bnrel.tables.compiled import Compiled
from bnrel.tables.node import Role
from bnrel.tables.sample import Sample

THIN = 30  # with fewer effective samples than this, an estimate is not to be relied on
FEW_FAILURES = 10  # with fewer effective ones, the replicates miss the larger weights, and their error is doubled
RARE_SHARE = 0.1  # of an answer, that may rest on states which an export marks as rare
ON_AN_EDGE = 1e-12  # relative


@dataclass(frozen=True)
class Estimate:
    """The sample's answer. ``error`` is relative. ``size`` is the effective samples that agree with the evidence."""

    probability: float
    error: float
    lower: float
    upper: float
    size: float


class SubsystemEstimate(NamedTuple):
    """What one subsystem's sample adds to the system's estimate."""

    size: float  # infinite where every outcome is listed
    log_safe: float = 0.0
    variance: float = 0.0  # of ``log_safe``
    unseen: float = 0.0  # a bound on the probability of what it never shows


def widened(compiled: Compiled, observations: Mapping[str, Observation]) -> dict[str, Observation]:
    """The observations as a sample can meet them. That of the system is left out: it is what is estimated."""
    found = {}
    for name, seen in observations.items():
        if name != SYSTEM:
            bins = compiled.nodes[name].bins
            found[name] = bins.widened(seen) if bins else seen
    return found


def estimate(compiled: Compiled, observations: Mapping[str, Observation]) -> Estimate:
    """Whatever was pruned might have failed, and so raises the upper bound."""
    found = estimate_unpruned(compiled, observations)
    lower, upper = found.lower, found.upper
    if any(sample.pruned is not None for sample in compiled.samples):
        worst_case = replace(compiled, samples=tuple(map(_with_pruned_failed, compiled.samples)))
        upper = max(upper, estimate_unpruned(worst_case, observations).upper)
    for bracket, known in brackets_under(compiled, observations):
        other = estimate_unpruned(bracket, known)
        usual = found if len(known) == len(observations) else estimate_unpruned(compiled, known)
        scale = found.probability / usual.probability if usual.probability > 0 else 1.0
        lower = min(lower, scale * other.lower)
        if other.probability > 0:  # or else its upper bound only tells how small its sample is
            upper = max(upper, min(scale * other.upper, 1.0))
    return replace(found, lower=lower, upper=upper)


def brackets_under(
    compiled: Compiled, observations: Mapping[str, Observation]
) -> Iterator[tuple[Compiled, dict[str, Observation]]]:
    """The network with each bracket for its samples, and the observations that those can meet.

    Where they cannot meet all, the surrogates' error is taken to be the same share of the answer as under the rest.
    """
    for samples in compiled.brackets:
        names = {SYSTEM}.union(*(sample.names for sample in samples))
        known = {name: seen for name, seen in observations.items() if name in names}
        yield replace(compiled, samples=samples, brackets=()), known


def bounds(posterior: Posterior, probability: float, found: Estimate | None = None) -> tuple[float, float]:
    """The interval around the network's ``probability`` of failure. Pass the sample's estimate if it is at hand."""
    if not posterior.compiled.samples:
        is_unknown = cuts_bins(posterior) or rests_on_rare_states(posterior)
        return (np.nan, np.nan) if is_unknown else (probability, probability)
    if probability in (0.0, 1.0) and _is_certain(posterior):
        return probability, probability
    found = found or estimate(posterior.compiled, posterior.observations)
    return min(found.lower, probability), max(found.upper, probability)


def cuts_bins(posterior: Posterior) -> bool:
    """Whether any evidence tells more than which bins a value is in."""
    for name, seen in posterior.observations.items():
        bins = posterior.compiled.nodes[name].bins
        if bins and not bins.discrete and not is_whole_bins(seen, bins):
            return True
    return False


def rests_on_rare_states(posterior: Posterior) -> bool:
    """Whether the evidence on an export leans on them: in the system's failure, or if there is none at all."""
    for name in posterior.observations:
        if (rare := posterior.compiled.nodes[name].rare) and posterior.compiled.has_system:
            safe, failed = posterior.inference.joint(name, SYSTEM).T
            if fractions(failed if failed.any() else safe)[list(rare)].sum() > RARE_SHARE:
                return True
    return False


def binning_error(compiled: Compiled, observations: Mapping[str, Observation]) -> tuple[float, float]:
    """How far the network is from its sample, and the sample's own standard error, both relative."""
    inference = Posterior.of(compiled).under(observations).inference
    found = estimate(compiled, observations)
    if inference.log_evidence == -np.inf or not found.error < np.inf:
        return 0.0, 0.0
    return abs(inference.joint(SYSTEM)[1] / found.probability - 1), found.error


def _with_pruned_failed(sample: Sample) -> Sample:
    if sample.pruned is None:
        return sample
    return replace(sample, failed=sample.failed | sample.pruned)


def estimate_unpruned(compiled: Compiled, observations: Mapping[str, Observation]) -> Estimate:
    """The subsystems are independent, and the system is safe only if they all are."""
    observations = widened(compiled, observations)
    sampled = {name for sample in compiled.samples for name in sample.names}
    if any(compiled.nodes[name].role == Role.LOGIC for name in observations.keys() - sampled):
        return Estimate(np.nan, np.nan, 0.0, 1.0, np.inf)  # it joins subsystems, so no one sample can meet it
    log_safe = variance = unseen = 0.0
    size = size_that_can_fail = np.inf
    for sample in compiled.samples:
        own = _subsystem_estimate(sample, observations)
        size = min(size, own.size)
        if sample.can_fail:
            size_that_can_fail = min(size_that_can_fail, own.size)
        log_safe += own.log_safe
        variance += own.variance
        unseen += own.unseen
    probability = float(-np.expm1(log_safe))
    if size_that_can_fail < RULE_OF_THREE:
        return Estimate(probability, np.inf, 0.0, 1.0, size)
    if probability in (0.0, 1.0):
        return Estimate(probability, np.inf, max(probability - unseen, 0.0), min(probability + unseen, 1.0), size)
    log_odds_error = np.sqrt(variance) / probability
    lower, upper = special.expit(special.logit(probability) + STUDENT_95 * log_odds_error * np.array([-1, 1]))
    return Estimate(probability, float(log_odds_error * (1 - probability)), float(lower), float(upper), size)


def _subsystem_estimate(sample: Sample, observations: Mapping[str, Observation]) -> SubsystemEstimate:
    log_weight = sample.log_weight_given(observations)
    rows = np.flatnonzero(log_weight > -np.inf)
    log_weight = log_weight[rows]
    size = effective_size(scaled_weights(log_weight))
    if sample.exact and size:
        size = np.inf
    if not sample.can_fail or not size:
        return SubsystemEstimate(size)
    log_failed = np.where(sample.failed[rows], log_weight, -np.inf)
    log_probability, error = weight_ratio(sample.replicate[rows], log_failed, log_weight)
    with np.errstate(divide="ignore"):
        log_safe = np.log1p(-min(np.exp(log_probability), 1.0))
    variance = 0.0
    if not sample.exact and log_probability > -np.inf and np.exp(log_probability) < 1:
        if effective_size(scaled_weights(log_failed)) < FEW_FAILURES:
            error *= 2
        variance = (error * np.exp(log_probability) / np.expm1(log_probability)) ** 2
    return SubsystemEstimate(size, log_safe, variance, RULE_OF_THREE / size)


def is_whole_bins(observation: Observation, bins: Bins) -> bool:
    if observation.value is not None:
        return False
    ends = (observation.low, observation.high)
    return all(np.isclose(end, bins.edges, rtol=ON_AN_EDGE, atol=0).any() for end in ends)


def _is_certain(posterior: Posterior) -> bool:
    """Whether the evidence settles the system's state whatever the sampled tables hold."""
    if not posterior.observations:
        return False
    return not without_sampling(posterior).joint(SYSTEM).all()


def without_sampling(posterior: Posterior) -> Inference:
    """With every sampled table made level, so that what is then impossible is so by logic alone."""
    nodes = dict(posterior.compiled.nodes)
    for name, node in nodes.items():
        if node.sampled:
            nodes[name] = replace(node, table=np.ones(node.table.shape))
    return Inference(nodes, posterior.own_log_likelihoods)
