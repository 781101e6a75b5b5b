"""A network under evidence, which answers from its own tables where they are good enough, and otherwise refines them.

Once it is refined, it gives every answer from the refined network, so that they agree with one another.
"""

from collections.abc import Collection, Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property

from bnrel.api.refiner import Refiner, Removed
from bnrel.compiler.evidence import observation_of
from bnrel.errors import InputError, within
from bnrel.inference.answer_errors import Error, error_of_states
from bnrel.inference.evidence_checks import is_good_enough
from bnrel.inference.posterior import Posterior, observation_on
from bnrel.inference.state_intervals import SampleAnswers
from bnrel.model.evidence import Evidence, says_removed
from bnrel.model.node_names import STRUCTURE, SYSTEM
from bnrel.model.timed_evidence import parse_timeless
from bnrel.probability.observation import Observation
from bnrel.tables.compiled import Compiled
from bnrel.tables.node import Node, Role


@dataclass(eq=False)
class View:
    """``original`` has no evidence. ``evidence`` is as the user wrote it, and is ``removed`` and ``observations``.

    Evidence on a node whose states differ from one compile to the next ties the view to the network that it was
    ``named_in``, and it is then refined no further.
    """

    original: Posterior
    refiner: Refiner | None = None
    evidence: tuple[str, ...] = ()
    removed: Removed = frozenset()
    observations: Mapping[str, Observation] = field(default_factory=dict)
    named_in: Posterior | None = None

    def given(self, *evidence: str) -> "View":
        items = [parse_timeless(text) for text in evidence]
        removals = [item for item in items if says_removed(item) and self.original.compiled.has_structure]
        removed = self.removed | {self._removed_by(item) for item in removals}
        view = replace(self, evidence=(*self.evidence, *evidence), removed=removed)
        shown = self._needed_refiner.without(removed) if removals else self.posterior
        observations = dict(self.observations)
        for item in items:
            if item not in removals:
                with within(f"evidence '{item.text}'"):
                    seen = self._observation(item, shown.compiled)
                    observations[item.node] = observations.get(item.node, Observation()) & seen
        nodes = shown.compiled.nodes
        if not any(_has_changing_states(nodes[name]) for name in observations if name in nodes):
            return replace(view, observations=observations)
        for name in observations:
            shown.compiled.node(name)  # refuses one that is no node there
        return replace(view, observations=observations, named_in=shown)

    def without_evidence(self) -> "View":
        return View(self.original, self.refiner)

    @cached_property
    def answers(self) -> SampleAnswers:
        """From the network that the view holds: to begin with, the first that is good enough for ``system``."""
        if not self.observations.keys() <= self._unrefined.compiled.nodes.keys():
            return self._refined()
        coarse = self._entered(self._unrefined)
        return self._refined() if self._can_refine and not is_good_enough(coarse, [SYSTEM]) else coarse

    @property
    def posterior(self) -> Posterior:
        return self.answers.posterior

    def prepare_for(self, names: Collection[str], error: Error = error_of_states) -> list[str]:
        """Refine if the answers on these nodes need it. Returns the warnings that this adds to the network's."""
        compiled = self.posterior.compiled
        for name in names:
            compiled.node(name)  # refuses a wrong one
        if self._can_refine and not compiled.absorbed and not is_good_enough(self.answers, names, error):
            self.answers = self._refined()
        return [message for message in self.posterior.compiled.warnings if message not in compiled.warnings]

    @property
    def _can_refine(self) -> bool:
        return bool(self.refiner and self.observations and not self.named_in)

    @property
    def _unrefined(self) -> Posterior:
        if self.named_in:
            return self.named_in
        return self._needed_refiner.without(self.removed) if self.removed else self.original

    @property
    def _needed_refiner(self) -> Refiner:
        if not self.refiner:
            raise InputError("this network cannot be compiled again; set structure.removed or keep in its model")
        return self.refiner

    def _refined(self) -> SampleAnswers:
        return self._entered(self._needed_refiner.around(self.observations, self.removed))

    def _entered(self, network: Posterior) -> SampleAnswers:
        return SampleAnswers(replace(network.under(self.observations, self.evidence), original=self.original))

    def _removed_by(self, item: Evidence) -> str:
        with within(f"evidence '{item.text}'"):
            if self.original.compiled.node(item.node).role != Role.COMPONENT:
                raise InputError("only a component can be removed")
            if self.named_in:
                raise InputError("give it before any evidence on a scenario or a configuration")
        return item.node

    def _observation(self, item: Evidence, shown: Compiled) -> Observation:
        """A name that is no node yet is looked up in the model."""
        if item.node not in shown.nodes and self.refiner and not self.named_in:
            problem = self.refiner.problem
            if problem.numeric_among([item.node]) and (seen := observation_of(problem.keeping([item.node]), item)):
                return seen
        return observation_on(shown.node(item.node), item)


def _has_changing_states(node: Node) -> bool:
    return node.role in (Role.SCENARIO, Role.CONFIGURATION, Role.EVIDENCE, Role.LOGIC) and node.name != STRUCTURE
