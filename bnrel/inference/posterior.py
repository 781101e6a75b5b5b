"""A compiled network with evidence entered: what every question is put to."""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from bnrel.arrays import Array
from bnrel.errors import InputError
from bnrel.inference.variable_elimination import Inference
from bnrel.model.evidence import Evidence, State, observe_state, observe_value
from bnrel.model.node_names import SYSTEM
from bnrel.probability.observation import Observation
from bnrel.tables.bins import on_response
from bnrel.tables.compiled import Compiled
from bnrel.tables.node import Node, Role


@dataclass(frozen=True, eq=False)
class Posterior:
    """``evidence`` is as the user wrote it, and ``observations`` is the same by node.

    Where the network was compiled again for this evidence, ``original`` is the one that the user began with.
    """

    compiled: Compiled
    evidence: tuple[str, ...]
    observations: Mapping[str, Observation]
    inference: Inference
    original: "Posterior | None" = None

    @classmethod
    def of(cls, compiled: Compiled) -> "Posterior":
        """With no evidence yet."""
        return cls(compiled, (), {}, Inference(compiled.nodes, {}))

    def without_evidence(self) -> "Posterior":
        return self.under({})

    def under(self, observations: Mapping[str, Observation], evidence: tuple[str, ...] = ()) -> "Posterior":
        """The same network with these observations in place of its own."""
        nodes = self.compiled.nodes
        log_likelihoods = {
            name: _log_likelihood(nodes[name], seen) for name, seen in self._as_entered(observations).items()
        }
        return Posterior(self.compiled, evidence, observations, self.inference.under(log_likelihoods))

    def _as_entered(self, observations: Mapping[str, Observation]) -> Mapping[str, Observation]:
        """In a refined network, the evidence nodes take the place of all that they stand for."""
        absorbed = {name: seen for name, seen in self.compiled.absorbed.items() if name != SYSTEM}
        if not absorbed or not absorbed.items() <= observations.items():
            return observations
        entered = {name: seen for name, seen in observations.items() if name not in absorbed}
        evidence_nodes = [name for name, node in self.compiled.nodes.items() if node.role == Role.EVIDENCE]
        return dict.fromkeys(evidence_nodes, Observation.of_state(1)) | entered

    @property
    def own_log_likelihoods(self) -> dict[str, Array]:
        """On the observed nodes themselves, even where an evidence node is entered in their place."""
        return {name: _log_likelihood(self.compiled.nodes[name], seen) for name, seen in self.observations.items()}

    @property
    def baseline(self) -> "Posterior":
        """What to compare the answers with: the original network, with no evidence and nothing removed."""
        return self.original or self.without_evidence()

    def marginal(self, name: str) -> Array:
        """The probability of each state of a node."""
        return self.inference.marginals[self.compiled.node(name).name]


def observation_on(node: Node, evidence: Evidence) -> Observation:
    if not node.bins or isinstance(evidence, State):
        seen = observe_state(evidence, node.states, node.state_ids)
        return node.observed_in(seen.state)
    seen = observe_value(evidence, node.bins.unit, node.bins.discrete)
    if node.bins.discrete and node.bins.log_likelihood(seen).max() == -np.inf:
        raise InputError(f"impossible: {node.name} is only ever {', '.join(node.states)}")
    return on_response(node.name, seen) if node.role == Role.OFFSET else seen


def _log_likelihood(node: Node, observation: Observation) -> Array:
    """Of each of the node's states."""
    if node.bins:
        return node.bins.log_likelihood(observation)
    return observation.log_likelihood(np.arange(len(node.states)))
