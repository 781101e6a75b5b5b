"""How far off an answer of the tables may be, judged by the network's sample.

An answer's *error* is its relative distance from the farther end of the sample's 95% interval. So it counts both what
the bins and pools lose and how thin the sample is.
"""

import math
from collections.abc import Callable

import numpy as np

from bnrel.arrays import TINY, Array, log_sum
from bnrel.figures import LEAST_PROBABILITY
from bnrel.inference import interval
from bnrel.inference.posterior import Posterior
from bnrel.inference.questions import marginals
from bnrel.inference.state_intervals import SampleAnswers, StateEstimates
from bnrel.model.node_names import FIRST_STEP, SYSTEM
from bnrel.probability.observation import Observation
from bnrel.probability.replicates import STUDENT_95
from bnrel.tables.node import Role

TOLERANCE, TOLERANCE_OF_TARGET = 0.05, 2.5  # the error that needs no refinement: the larger of this and of target_error
WARNED_OF = 2  # times the tolerance
NOTABLE = 0.02  # a less likely state, unless it is a failure, is too noisy to hold its whole interval to that
LESS_NOTABLE, LENIENCE = 0.002, 2  # down to here it is so judged all the same, against so many times the tolerance
LEAST_BIASED = 1e-4  # down to here, such a state is judged by how far it lies outside the interval
LEAST_SPREAD = 0.01  # of the mean: a smaller standard deviation is judged against this

Error = Callable[[SampleAnswers, str], float]  # of one kind of answer on a node


def tolerance_of(posterior: Posterior) -> float:
    return max(TOLERANCE, TOLERANCE_OF_TARGET * posterior.compiled.target_error)


def error_of_states(answers: SampleAnswers, name: str) -> float:
    """The largest among a node's states."""
    return float(errors_by_state(answers, name).max())


def error_of_failure(answers: SampleAnswers, name: str) -> float:
    """Of a node whose states are safe and failed: that of the latter alone."""
    return float(errors_by_state(answers, name)[1])


def error_of_shares(answers: SampleAnswers, name: str) -> float:
    """Of the shares that a node's states have in the system's failure."""
    return _error_given(answers, name, SYSTEM, Observation.of_state(1))


def error_given_damage(answers: SampleAnswers, name: str) -> float:
    """Of a node's states, given that a component has failed."""
    return _error_given(answers, name, FIRST_STEP, Observation(low=Observation.of_state(0).high))


def _error_given(answers: SampleAnswers, name: str, condition: str, seen: Observation) -> float:
    """Under one more observation, which rules out the first state of its node."""
    posterior = answers.posterior
    if posterior.inference.joint(condition)[1:].sum() < LEAST_PROBABILITY:
        return 0.0
    return error_of_states(answers.given(condition, seen), name)


def errors_by_state(answers: SampleAnswers, name: str) -> Array:
    posterior = answers.posterior
    node = posterior.compiled.nodes[name]
    found = _of_system(posterior) if name == SYSTEM else answers.states(name)
    if found is None:
        return np.zeros(len(node.states))
    if hides_error_of_bins(posterior):
        return np.full(len(node.states), np.inf)
    answer = posterior.inference.joint(SYSTEM) if name == SYSTEM else posterior.marginal(name)
    size = np.maximum(answer, found.probability)
    by_whole_interval = size >= NOTABLE
    if node.role in (Role.SYSTEM, Role.LIMIT_STATE, Role.COMPONENT):
        by_whole_interval[1] = size[1] >= LEAST_PROBABILITY
        if size[1] == 0 and _may_have_been_missed(answers, name):
            return np.array([0.0, np.inf])
    farther = np.maximum(_ratio(answer, found.lower), _ratio(found.upper, answer))
    outside = np.maximum(_ratio(found.lower, answer), _ratio(answer, found.upper))
    leniently = np.maximum(1 + (farther - 1) / LENIENCE, outside)
    tiers = [by_whole_interval, size >= LESS_NOTABLE, size >= LEAST_BIASED]
    factors = np.select(tiers, [farther, leniently, outside], 1.0)
    is_settled = factors.max() > 1 + TOLERANCE and answers.possible[name].sum() == 1
    return np.zeros(len(factors)) if is_settled else factors - 1


def error_of_moments(answers: SampleAnswers, name: str) -> float:
    """That of the mean, over the larger of the two; or that of the standard deviation, over itself."""
    ours = np.array(marginals.moments(answers.posterior, name))
    found = answers.moments(name)
    if found is None:
        return 0.0
    if hides_error_of_bins(answers.posterior):
        return math.inf
    if np.isnan(ours).all():
        return 0.0
    mean, std = np.abs(ours)
    scales = np.array([max(mean, std), max(std, LEAST_SPREAD * mean)]) + TINY
    return float(np.max((np.abs(ours - found.values) + STUDENT_95 * found.errors) / scales))


def _ratio(above: Array, below: Array) -> Array:
    return np.asarray(above / (below + TINY))


def _of_system(posterior: Posterior) -> StateEstimates | None:
    """Without what was pruned, which no refinement brings back. None if the evidence names the system's state."""
    if SYSTEM in posterior.observations:
        return None
    found = interval.estimate_unpruned(posterior.compiled, posterior.observations)
    if np.isnan(found.probability):
        return None
    failed = np.array([found.probability, found.lower, found.upper])
    return StateEstimates(*np.column_stack([1 - failed[[0, 2, 1]], failed]))


def _may_have_been_missed(answers: SampleAnswers, name: str) -> bool:
    """Of a failure that no sample shows under the evidence: whether one shows it otherwise, and none has looked."""
    compiled = answers.posterior.compiled
    if compiled.absorbed or not answers.possible[name][1]:
        return False
    for sample in compiled.samples:
        failed = sample.failed if name == SYSTEM else sample.columns.get(name)
        if failed is not None and failed.any() and not sample.exact:
            return True
    return False


def error_of_evidence(posterior: Posterior) -> float:
    """How far its probability is from the sample's. That is not told of a density, or of an OR gate."""
    observations, samples = posterior.observations, posterior.compiled.samples
    if SYSTEM in observations:  # its probability is that of the rest, times the system's given the rest
        rest = posterior.under({name: seen for name, seen in observations.items() if name != SYSTEM})
        of_system = errors_by_state(SampleAnswers(rest), SYSTEM)[observations[SYSTEM].state]
        return error_of_evidence(rest) + float(of_system)
    sampled = {name for sample in samples for name in sample.names}
    if any(seen.value is not None for seen in observations.values()) or not observations.keys() <= sampled:
        return 0.0
    log_probability = sum(log_sum(each.log_weight_given(observations)) - log_sum(each.log_weight) for each in samples)
    return abs(float(log_probability) - posterior.inference.log_evidence)


def hides_error_of_bins(posterior: Posterior) -> bool:
    """Whether some evidence is answered for a whole bin by the sample too, which then cannot tell the harm.

    That is so of an exact value with no narrow bin of its own, and of whatever cuts a capacity's bins.
    """
    for name, seen in posterior.observations.items():
        node = posterior.compiled.nodes[name]
        if node.bins and seen.exact is not None and seen.exact not in node.bins.pinned:
            return True
        if node.bins and node.role == Role.CAPACITY and not interval.is_whole_bins(seen, node.bins):
            return True
    return False
