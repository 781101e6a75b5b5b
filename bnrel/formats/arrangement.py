"""Where each node goes in GeNIe, and how it looks: in layers, with causes above their effects.

Within a layer, nodes are ordered by the mean position of their parents, so that few arcs cross. That is the barycentre
heuristic of Sugiyama, Tagawa and Toda (1981).
"""

import math
from collections.abc import Mapping
from typing import NamedTuple

import networkx as nx

from bnrel.model.node_names import SYSTEM
from bnrel.tables.node import Role

WIDTH, GAP, ACROSS = 220, 40, 7  # of a box and around it, in px; the most boxes in a row
ROOM_FOR_ARCS = 22  # px between two rows, beyond the gap between boxes


class Box(NamedTuple):
    left: int
    top: int
    right: int
    bottom: int


class Look(NamedTuple):
    """How the nodes of one role are shown."""

    colour: str
    submodel: str = ""  # in GeNIe, many of them go into a submodel of this name


LOOKS = {
    Role.VARIABLE: Look("cfe3f5"),
    Role.SCENARIO: Look("fdebc8"),
    Role.CONFIGURATION: Look("fdebc8"),
    Role.COMPONENT: Look("d9eed9", "Components"),
    Role.CAPACITY: Look("cfe3f5", "Capacities"),
    Role.OFFSET: Look("e6dcf0"),
    Role.LIMIT_STATE: Look("d9eed9", "Limit states"),
    Role.INSPECTION: Look("e6dcf0"),
    Role.LOGIC: Look("e8e8e8", "Logic"),
    Role.STEP: Look("fdf5dc", "Steps"),
    Role.EVIDENCE: Look("e8e8e8"),
    Role.SYSTEM: Look("f8cfcb"),
}


def boxes(parents: Mapping[str, tuple[str, ...]], heights: Mapping[str, int]) -> dict[str, Box]:
    """Each node's box. A parent that is not among the nodes is ignored."""
    rows = _rows(parents)
    pitch = WIDTH + GAP
    longest = max(map(len, rows), default=0)
    placed, top = {}, GAP
    for row in rows:
        left = GAP + (longest - len(row)) * pitch // 2
        for name in row:
            placed[name] = Box(left, top, left + WIDTH, top + heights[name])
            left += pitch
        top += max(heights[name] for name in row) + GAP + ROOM_FOR_ARCS
    return placed


def _rows(parents: Mapping[str, tuple[str, ...]]) -> list[list[str]]:
    """The layers, with the long ones folded. ``system`` has its own, and only what hangs on it is lower."""
    graph = nx.DiGraph()
    graph.add_nodes_from(parents)
    graph.add_edges_from((parent, name) for name in parents for parent in parents[name] if parent in graph)
    written = {name: i for i, name in enumerate(parents)}
    position: dict[str, float] = {}

    def barycentre(name: str) -> float:
        above = [position[parent] for parent in graph.predecessors(name)]
        return sum(above) / len(above) if above else 0.0

    rows = []
    for generation in _generations(graph):
        layer = sorted(generation, key=lambda name: (barycentre(name), written[name]))
        for i, name in enumerate(layer):
            position[name] = i - (len(layer) - 1) / 2
        folds = math.ceil(len(layer) / ACROSS)
        length = math.ceil(len(layer) / folds)
        rows += [layer[start : start + length] for start in range(0, len(layer), length)]
    return rows


def _generations(graph: nx.DiGraph) -> list[list[str]]:
    if SYSTEM not in graph:
        return list(nx.topological_generations(graph))
    below = nx.descendants(graph, SYSTEM)
    above = graph.nodes - below - {SYSTEM}
    before, after = (nx.topological_generations(graph.subgraph(names)) for names in (above, below))
    return [*before, [SYSTEM], *after]
