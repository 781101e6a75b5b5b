"""The independent subsystems of a model, which are simulated one by one."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property

import networkx as nx
import numpy as np

from bnrel.arrays import Array
from bnrel.model.node_names import STRUCTURE
from bnrel.model.problem import Problem
from bnrel.model.quantities.terms import Term
from bnrel.model.structures.assembly import Storms, StructuralSystem
from bnrel.probability.observation import Observation
from bnrel.simulation.calls.jobs import USUAL_CALLS
from bnrel.simulation.calls.threads import thread_count
from bnrel.simulation.cascade.event_tree import Cascade
from bnrel.simulation.cascade.path_nodes import PathNode, path_node, state_after_accident
from bnrel.simulation.cascade.rules import cascade_of
from bnrel.simulation.outcomes import Outcomes
from bnrel.simulation.sampling.gaussian_mixture import GaussianMixture
from bnrel.simulation.sampling.normal_space import NormalSpace

USUAL_TARGET = 0.01
LEAST_SAMPLE_FRACTION = 1 / 12  # with fewer samples, the error itself could not be trusted


@dataclass(frozen=True, eq=False)
class Subsystem:
    """Limit states and a structure that share random variables, directly or through one another.

    Attributes
    ----------
    kept
        The variables that become nodes, in the space's order.
    observations
        The evidence that was given to the compile, by node.
    budget_fraction
        The share of the usual calls that ``max_calls`` allows, 1 at most. Every sample shrinks by it.
    sample_fraction
        The share of a structure's usual samples that a loose ``target_error`` needs, 1 at most.
    refining
        Whether it is compiled again, to answer under the evidence alone.
    runs_users_code
        Its calls may then be slow, and are not made in threads.
    """

    space: NormalSpace
    limit_states: Mapping[str, Term]
    cascade: Cascade | None
    kept: tuple[str, ...]
    observations: Mapping[str, Observation] = field(default_factory=dict)
    budget_fraction: float = 1.0
    runs_users_code: bool = False
    sample_fraction: float = 1.0
    refining: bool = False

    @property
    def threads(self) -> int:
        return 1 if self.runs_users_code else thread_count()

    @property
    def outputs(self) -> dict[str, tuple[str, ...]]:
        """What can fail, with what it reads. Observed limit states come first, to be tabulated exactly."""
        outputs = {STRUCTURE: self.cascade.structure.names} if self.cascade else {}
        order = sorted(self.limit_states, key=lambda name: name not in self.observations)
        return outputs | {name: self.limit_states[name].names for name in order}

    @property
    def storms(self) -> Storms | None:
        return self.cascade.structure.assembly.storms if self.cascade else None

    @cached_property
    def alike_axes(self) -> list[Array]:
        return alike_axes(list(self.space.random), self.storms)

    def widened_prior(self, stds: tuple[float, ...]) -> GaussianMixture:
        return replace(GaussianMixture.centred(len(self.alike_axes[0]), stds), dimensions=self.alike_axes[0])

    @property
    def epistemic(self) -> list[str]:
        return [name for name, variable in self.space.random.items() if variable.epistemic]

    @property
    def has_random_cascade(self) -> bool:
        return self.cascade is not None and self.cascade.is_random

    @cached_property
    def observed_path_nodes(self) -> dict[PathNode, Observation]:
        return _on_path_nodes(self.cascade.structure, self.observations) if self.cascade else {}

    def log_likelihood(self, outcomes: Outcomes) -> Array:
        """Of all the evidence, for each outcome."""
        states = {}
        if self.cascade and self.observed_path_nodes:
            struck = self.cascade.struck(outcomes.variables, len(outcomes))
            states = {node.name: state_after_accident(node, outcomes.path, struck) for node in self.observed_path_nodes}
        total = np.zeros(len(outcomes))
        for name, seen in self.observations.items():
            total += seen.log_likelihood(states[name] if name in states else outcomes.column(name))
        return total

    def log_weight_with_evidence(self, outcomes: Outcomes, event: Array | bool = True) -> Array:
        """The outcomes' log-weights times the evidence's likelihood, and minus infinity outside any ``event``."""
        return np.where(event, outcomes.log_weight + self.log_likelihood(outcomes), -np.inf)


def alike_axes(names: Sequence[str], storms: Storms | None) -> list[Array]:
    """Among the axes of these variables, those that densities are fitted along: all but those of the lesser storms.

    Then, for each of those storms, the same with its own in place of the highest's. What makes one storm bad, such
    as its wind, makes any bad. Its height is the exception: that is high only if the highest is.
    """
    if not storms:
        return [np.arange(len(names))]
    axes, fitted = (
        {name: axis for axis, name in enumerate(names)},
        [name for name in names if name not in storms.of_other_storms],
    )
    swaps = [
        {name: copy for name, copy in each.items() if name != storms.ranked and copy in axes} for each in storms.copies
    ]
    return [np.array([axes[swap.get(name, name)] for name in fitted]) for swap in [{}, *swaps]]


def independent_subsystems(problem: Problem, observations: Mapping[str, Observation]) -> list[Subsystem]:
    """Split a model where nothing random is shared. Variables that neither matter nor are kept are left out."""
    whole = NormalSpace.of(problem)
    graph = _dependence_graph(problem, whole)
    budget_fraction = _budget_fraction(problem)
    subsystems = []
    for names in nx.connected_components(graph):
        space, cascade = whole.subspace(names), None
        observed = {name: seen for name, seen in observations.items() if name in names}
        if problem.structure and STRUCTURE in names:
            # What is neither a variable nor a limit state is a node of the structure.
            observed |= {name: seen for name, seen in observations.items() if name not in graph}
            cascade = cascade_of(problem.structure, _on_path_nodes(problem.structure, observed))
        limit_states = {name: term for name, term in problem.limit_states.items() if name in names}
        kept = tuple(name for name in space.variables if name in problem.keep)
        subsystem = Subsystem(space, limit_states, cascade, kept, observed, budget_fraction, problem.runs_users_code)
        if cascade and not subsystem.storms and budget_fraction == 1:
            needed = (USUAL_TARGET / problem.target_error) ** 2
            subsystem = replace(subsystem, sample_fraction=min(max(needed, LEAST_SAMPLE_FRACTION), 1.0))
        subsystems.append(subsystem)
    return subsystems


def _dependence_graph(problem: Problem, space: NormalSpace) -> nx.Graph:
    """What can fail and the variables that are needed, each joined to the variables that it reads."""
    reads = {STRUCTURE: problem.structure.names} if problem.structure else {}
    reads |= {name: term.names for name, term in problem.limit_states.items()}
    needed = space.ancestry([*problem.keep, *(name for names in reads.values() for name in names)])
    reads |= {name: tuple(space.inputs[name]) for name in space.variables if name in needed}
    graph = nx.Graph()
    graph.add_nodes_from(reads)
    for name, names in reads.items():
        graph.add_edges_from((name, other) for other in names if other in needed)
    return graph


def _budget_fraction(problem: Problem) -> float:
    only_interpolates = problem.structure and problem.structure.assembly.partial and not problem.limit_states
    if not problem.max_calls or only_interpolates:
        return 1.0
    return min(problem.max_calls / USUAL_CALLS / max(len(problem.limit_states), 1), 1.0)


def _on_path_nodes(structure: StructuralSystem, observations: Mapping[str, Observation]) -> dict[PathNode, Observation]:
    return {node: seen for name, seen in observations.items() if (node := path_node(structure, name))}
