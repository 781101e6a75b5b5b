"""Where each node goes in a picture of the network: in layers, with causes above their effects."""

from collections.abc import Mapping

import networkx as nx

from bnrel.tables.node import Node

Box = tuple[int, int, int, int]  # left, top, right, bottom

ROW_HEIGHT, TITLE_HEIGHT = 18, 26
MOST_BARS = 40  # a node with more states shows only its name
COLOURS = {
    "variable": "cfe3f5",
    "scenario": "fdebc8",
    "step": "fdf5dc",
    "configuration": "fdebc8",
    "component": "d9eed9",
    "offset": "e6dcf0",
    "limit_state": "d9eed9",
    "logic": "e8e8e8",
    "system": "f8cfcb",
}


def layers(parents: Mapping[str, tuple[str, ...]], across: int) -> list[list[str]]:
    """Rows of nodes. A parent that is not among the nodes is ignored, and ``system`` is alone at the bottom."""
    graph = nx.DiGraph()
    graph.add_nodes_from(name for name in parents if name != "system")
    graph.add_edges_from((p, name) for name in graph for p in parents[name] if p in graph)
    place: dict[str, float] = {}
    rows, written = [], {name: i for i, name in enumerate(parents)}
    for generation in nx.topological_generations(graph):
        # Under their parents, so that few arcs cross.
        pull = {name: [place[p] for p in graph.predecessors(name)] or [0.0] for name in generation}
        ordered = sorted(generation, key=lambda name: (sum(pull[name]) / len(pull[name]), written[name]))
        place |= {name: i - (len(ordered) - 1) / 2 for i, name in enumerate(ordered)}
        count = -(-len(ordered) // -(-len(ordered) // across))
        rows += [ordered[i : i + count] for i in range(0, len(ordered), count)]
    return rows + [["system"]] * ("system" in parents)


def height(node: Node) -> int:
    return TITLE_HEIGHT + ROW_HEIGHT * (len(node.states) if len(node.states) <= MOST_BARS else 1)


def boxes(
    parents: Mapping[str, tuple[str, ...]], heights: Mapping[str, int], width: int = 220, gap: int = 40, across: int = 7
) -> dict[str, Box]:
    rows, placed, top = layers(parents, across), {}, gap
    for row in rows:
        left = gap + (max(map(len, rows)) - len(row)) * (width + gap) // 2
        for i, name in enumerate(row):
            placed[name] = (left + i * (width + gap), top, left + i * (width + gap) + width, top + heights[name])
        top += max(heights[name] for name in row) + gap + 22
    return placed
