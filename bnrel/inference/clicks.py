"""How far off the probability of ``system`` may be in each state of a node: a point of a fragility curve, or a click.

The network's sample answers the same question with no tables. In another program nothing is refined and no interval
is shown, so an export marks the states in which the two disagree, or in which the sample is too thin to tell.
"""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from bnrel.arrays import TINY, Array, fractions
from bnrel.figures import LEAST_PROBABILITY
from bnrel.inference import interval
from bnrel.inference.answer_errors import error_of_states
from bnrel.inference.posterior import Posterior
from bnrel.inference.state_intervals import Agreeing, SampleAnswers
from bnrel.model.node_names import SYSTEM
from bnrel.probability.replicates import STUDENT_95, ratio_errors
from bnrel.tables.compiled import Compiled
from bnrel.tables.node import Node, Role

CLICK_TOLERANCE = 0.1
NEGLIGIBLE = LEAST_PROBABILITY / 100  # even if it is far off
CAUSES = (Role.VARIABLE, Role.CAPACITY)  # in whose states a failure that no sample shows may be possible all the same


class FailureByState(NamedTuple):
    """The probability that a sample's own subsystem fails, and its standard error, which is 1 where not known."""

    probability: Array
    error: Array
    is_well_sampled: Array


def is_out_of_reach(node: Node, probability: Array) -> Array:
    """Of a node's states. No sampling was aimed at so rare an effect, and may have missed its likeliest cause."""
    return (probability < LEAST_PROBABILITY) & (node.role not in CAUSES)


def with_rare_states(compiled: Compiled) -> Compiled:
    """With those states marked. In a refined network, the click comes on top of the evidence."""
    if not compiled.samples:
        return compiled
    if all(sample.exact for sample in compiled.samples):
        return replace(compiled, nodes={name: replace(node, sampled=False) for name, node in compiled.nodes.items()})
    posterior = Posterior.of(compiled).under({name: seen for name, seen in compiled.absorbed.items() if name != SYSTEM})
    answers, nodes = SampleAnswers(posterior), dict(compiled.nodes)
    nodes[SYSTEM] = replace(nodes[SYSTEM], rare=())
    for name, joint in posterior.inference.joints_with(SYSTEM).items():
        if (errors := _errors(answers, nodes[name], joint)) is not None:
            nodes[name] = _marked(nodes[name], np.flatnonzero(errors > CLICK_TOLERANCE))
    return replace(compiled, nodes=nodes)


def error_of_fragility(answers: SampleAnswers, name: str) -> float:
    """The largest along a node's curve, or in the node's own posterior. A point with no failure counts as right."""
    posterior = answers.posterior
    of_states = error_of_states(answers, name)
    if name == SYSTEM or SYSTEM in posterior.observations:
        return of_states
    joint = posterior.inference.joint(name, SYSTEM)
    errors = _errors(answers, posterior.compiled.nodes[name], joint)
    return of_states if errors is None else float(errors[joint[:, 1] > 0].max(initial=of_states))


def _marked(node: Node, rare: Array) -> Node:
    source = node.source
    if len(rare):
        states = "; ".join(node.states[state] for state in rare)
        source += (
            f" RARE: a click on these states may give system more than {CLICK_TOLERANCE:.0%} off, since few samples"
            f" show them, or show failure in them: {states}."
        )
    return replace(node, rare=tuple(rare.tolist()), source=source)


def _errors(answers: SampleAnswers, node: Node, joint: Array) -> Array | None:
    """Relative, by state. ``joint`` is the network's with ``system``. None for a node that no one sample holds."""
    posterior, compiled = answers.posterior, answers.posterior.compiled
    agreeing = next((each for each in answers.agreeing if node.name in each.sample.names), None)
    if not agreeing:
        return None
    others = replace(compiled, samples=tuple(each for each in compiled.samples if each is not agreeing.sample))
    elsewhere = interval.estimate_unpruned(others, posterior.observations).probability
    by_network = fractions(joint)[:, 1]
    if node.role not in CAUSES and not joint.all(1).any() and joint.any(0).all():  # it settles the system's state
        return np.zeros(len(joint))
    own, noise, is_well_sampled = _failure_by_state(node, agreeing)
    by_sample = own + elsewhere * (1 - own)
    off = np.maximum(np.abs(by_network - by_sample), STUDENT_95 * noise)
    is_negligible = (own > 0) & (np.maximum(by_network, by_sample) < NEGLIGIBLE) & is_well_sampled
    is_impossible = ~joint.any(1) & (own == 0)
    with np.errstate(over="ignore"):
        return np.where(is_negligible | is_impossible, 0.0, off / (by_sample + TINY))


def _failure_by_state(node: Node, agreeing: Agreeing) -> FailureByState:
    failed = agreeing.sample.failed[agreeing.rows]
    whole, failing = agreeing.tally(node), agreeing.tally(node, failed)
    probability = failing.probability / np.maximum(whole.probability, TINY)
    seen, error = probability > 0, np.zeros(len(probability))
    if agreeing.sample.exact:
        return FailureByState(probability, error, np.ones(len(error), bool))
    error[seen] = probability[seen] * ratio_errors(failing.totals[seen], whole.totals[seen])
    is_well_sampled = (whole.size >= interval.THIN) & ~is_out_of_reach(node, whole.probability)
    is_thin = ~is_well_sampled | (seen & (failing.size < interval.FEW_FAILURES))
    was_missed = ~seen & (node.role in CAUSES and failed.any())
    error[(is_thin & (probability < 1)) | was_missed] = 1.0
    return FailureByState(probability, error, is_well_sampled)
