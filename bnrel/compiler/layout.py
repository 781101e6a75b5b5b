"""Which variables become nodes, and which nodes are the parents of which."""

from collections.abc import Mapping

import networkx as nx
import numpy as np

from bnrel.compiler.part import Part
from bnrel.compiler.survey import Survey

MOST_CHOSEN = 3  # variables are kept for their influence until a table would have this many of them as parents
MOST_PARENTS = 6


def influence(survey: Survey) -> dict[str, float]:
    """How far failure or the evidence moves each random variable from its prior, with the greatest at 1.

    It is the Kullback-Leibler divergence between Gaussians fitted to the variable's normal score.
    """
    space = survey.part.space
    moved = np.zeros(len(space.random))
    for event, view in survey.views.items():
        if event not in ("prior", "parameters") and len(moved):
            weight = np.bincount(view.records.origin, view.weight, len(view.records.u))
            scores = view.records.u @ space.cholesky.T
            mean = weight @ scores
            variance = np.maximum(weight @ (scores - mean) ** 2, 0.05)
            divergence = mean**2 + variance - 1 - np.log(variance)
            moved = np.maximum(moved, divergence / max(divergence.max(), 0.05))
    return dict(zip(space.random, moved, strict=True))


def chosen(part: Part, moved: Mapping[str, float]) -> tuple[str, ...]:
    """The kept variables, with the common causes of the observed ones, and then the most influential."""
    space, kept = part.space, set(part.kept)
    for name in set(part.observations) & space.random.keys():
        causes = space.ancestry(space.random[name].names) & space.random.keys()
        kept |= causes if len(causes) <= MOST_CHOSEN else set()
    matters = space.ancestry(name for names in part.outputs.values() for name in names)
    room = max(MOST_CHOSEN - len(kept & matters), 1 if len(kept & matters) < MOST_PARENTS - 1 else 0)
    ranked = sorted(matters & space.random.keys() - kept, key=lambda name: (-moved[name], name))
    kept |= {name for rank, name in enumerate(ranked[:room]) if moved[name] > 0.05 or not (rank or kept)}
    return tuple(name for name in space.variables if name in kept)


def parents(part: Part) -> dict[str, tuple[str, ...]]:
    """The kept variables on which each kept variable and each output is conditioned.

    It must have those that shield it from the other earlier ones (Straub and Der Kiureghian 2010). A bin shields
    less well than a value does, so where there is room it takes its other kept ancestors as well.
    """
    space, graph = part.space, nx.DiGraph()
    for name, reads in {**space.inputs, **part.outputs}.items():
        graph.add_node(name)
        graph.add_edges_from((other, name) for other in reads if other in space.variables)
    lineage = {name: nx.ancestors(graph, name) | {name} for name in (*part.kept, *part.outputs)}
    found: dict[str, set[str]] = {}
    earlier: set[str] = set()
    for name in lineage:
        earlier |= lineage[name]
        before = found.keys() & part.kept
        found[name] = _shield(graph, earlier, name, before)
        if name not in space.random and len(wider := found[name] | (before & lineage[name])) <= MOST_PARENTS:
            found[name] = wider
    # Related parents of one table are tabulated jointly. That costs no more than the table itself.
    for family in (found[name] for name in part.outputs if len(found[name]) <= MOST_PARENTS):
        members = [name for name in part.kept if name in family]
        for i, name in enumerate(members):
            found[name] |= {other for other in members[:i] if lineage[other] & lineage[name]}
    return {name: tuple(other for other in part.kept if other in own) for name, own in found.items()}


def _shield(graph: nx.DiGraph, relevant: set[str], start: str, nodes: set[str]) -> set[str]:
    """The ``nodes`` that a walk from ``start`` meets first, in the moral graph of the ``relevant`` names."""
    seen, pending = {start}, [start]
    while pending:
        name = pending.pop()
        for head in (name, *(child for child in graph.successors(name) if child in relevant)):
            family = {head, *graph.predecessors(head)} - seen
            seen |= family
            pending += family - nodes
    return seen & nodes
