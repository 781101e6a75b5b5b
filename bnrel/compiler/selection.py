"""Which variables become nodes, and which nodes are the parents of which.

The variables that are not kept are integrated out inside the tables. That makes nodes depend on one another where they
had a hidden common cause, so each node is conditioned on its Markov boundary among the earlier ones (node elimination;
Straub and Der Kiureghian 2010). As the bins grow finer, the network then tends to the model's joint distribution.
"""

from collections.abc import Mapping

import networkx as nx
import numpy as np

from bnrel.model.problem import Problem
from bnrel.simulation.pilot_runs import Pilot, samples_of
from bnrel.simulation.subsystem import Subsystem

ALL_KEPT = 4  # up to so many random variables are all nodes
MOST_CHOSEN = 3  # of more, the most influential are kept until a table would have this many of them as parents
MOST_PARENTS = 6  # past this, a table has too few bins for each
NOTABLE_INFLUENCE = 0.05
LEAST_VARIANCE = 0.05  # of a normal score, so that a variable that the evidence fixes does not dwarf the others
LEAST_DIVERGENCE = 0.05  # below this it is noise, and is not scaled up to 1


def with_few_variables_kept(problem: Problem) -> Problem:
    return problem.keeping(problem.random) if len(problem.random) <= ALL_KEPT and not problem.storms else problem


def influence(pilot: Pilot) -> dict[str, float]:
    """How far failure or the evidence moves each random variable from its prior, with the greatest at 1.

    It goes as the Kullback-Leibler divergence between Gaussians fitted to the variable's normal score.
    """
    space = pilot.subsystem.space
    if not space.dimensions:
        return {}
    greatest = np.zeros(space.dimensions)
    for sample in samples_of([pilot.failure, pilot.damage, pilot.evidence, pilot.failure_given_evidence]):
        weight = sample.outcomes.sum_by_draw(sample.weight)
        scores = sample.outcomes.u @ space.cholesky.T
        mean = weight @ scores
        variance = np.maximum(weight @ (scores - mean) ** 2, LEAST_VARIANCE)
        divergence = mean**2 + variance - 1 - np.log(variance)
        greatest = np.maximum(greatest, divergence / max(divergence.max(), LEAST_DIVERGENCE))
    return dict(zip(space.random, greatest, strict=True))


def chosen_variables(subsystem: Subsystem, influence: Mapping[str, float]) -> tuple[str, ...]:
    """The kept variables, with the common causes of the observed ones, and then the most influential."""
    space, kept = subsystem.space, set(subsystem.kept)
    for name in subsystem.observations.keys() & space.random.keys():
        causes = space.ancestry(space.random[name].names) & space.random.keys()
        if len(causes) <= MOST_CHOSEN:
            kept |= causes
    bear_on_failure = space.ancestry(name for names in subsystem.outputs.values() for name in names)
    taken = len(kept & bear_on_failure)
    room = max(MOST_CHOSEN - taken, 1) if taken + 1 < MOST_PARENTS else 0
    candidates = (bear_on_failure & space.random.keys()) - kept
    ranked = sorted(candidates, key=lambda name: (-influence[name], name))[:room]
    if ranked and not kept:
        kept.add(ranked[0])  # however little it matters, a network needs something to ask about
    kept.update(name for name in ranked if influence[name] > NOTABLE_INFLUENCE)
    return tuple(name for name in space.variables if name in kept)


def parents(subsystem: Subsystem, outputs: Mapping[str, tuple[str, ...]]) -> dict[str, tuple[str, ...]]:
    """The kept variables on which each kept variable and each of the ``outputs`` is conditioned."""
    graph, kept = _dependence_graph(subsystem, outputs), subsystem.kept
    lineage = {name: nx.ancestors(graph, name) | {name} for name in (*kept, *outputs)}
    found: dict[str, set[str]] = {}
    relevant: set[str] = set()
    for name in lineage:
        relevant |= lineage[name]
        earlier = found.keys() & kept
        found[name] = _markov_boundary(graph, relevant, name, earlier)
        # A bin shields less well than a value does. So where there is room, a function takes all its kept ancestors.
        with_ancestors = found[name] | (earlier & lineage[name])
        if name not in subsystem.space.random and len(with_ancestors) <= MOST_PARENTS:
            found[name] = with_ancestors
    # Related parents of one table are tabulated jointly. That costs no more than the table itself.
    for output in subsystem.outputs:
        family = [name for name in kept if name in found[output]]
        if len(family) <= MOST_PARENTS:
            for i, name in enumerate(family):
                found[name] |= {other for other in family[:i] if lineage[other] & lineage[name]}
    return {name: tuple(other for other in kept if other in own) for name, own in found.items()}


def _dependence_graph(subsystem: Subsystem, outputs: Mapping[str, tuple[str, ...]]) -> nx.DiGraph:
    graph = nx.DiGraph()
    for name, reads in {**subsystem.space.inputs, **outputs}.items():
        graph.add_node(name)
        graph.add_edges_from((other, name) for other in reads if other in subsystem.space.variables)
    return graph


def _markov_boundary(graph: nx.DiGraph, relevant: set[str], start: str, nodes: set[str]) -> set[str]:
    """The ``nodes`` that a walk from ``start`` meets first, in the moral graph of the ``relevant`` names."""
    seen, pending = {start}, [start]
    while pending:
        name = pending.pop()
        children = [child for child in graph.successors(name) if child in relevant]
        for head in (name, *children):
            family = {head, *graph.predecessors(head)} - seen
            seen |= family
            pending += family - nodes
    return seen & nodes
