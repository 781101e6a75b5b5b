"""Planning a variable elimination, and its memory, before any table is touched.

Any order gives the same answer, but a poor one can need far more memory. The orders here are greedy (Koller and
Friedman 2009, section 9.4.3). Under min-weight, the node whose elimination leaves the smallest table goes first. That
is quick to plan, but can tie many small nodes together, as the capacities of a truss do its members. Where it comes out
costly, min-fill is tried too: the node goes first whose elimination links the fewest that were not linked before.
"""

import math
from collections.abc import Callable, Collection, Mapping
from typing import NamedTuple

from bnrel.errors import InputError
from bnrel.tables.node import Node

MAX_ENTRIES = 250_000_000  # in one product: 2 GB
CHEAP = 1_000_000  # entries in all of an order's products: a better order would not repay its planning
CHEAP_PER_NODE = 5000  # in a network of hundreds, as a life's is
MOST_NEIGHBOURS = 64  # no product of more can be held
BYTES_PER_ENTRY = 8
GIGABYTE = 1e9

Graph = dict[str, set[str]]  # each node's neighbours


class Elimination(NamedTuple):
    """A node to sum out, and the nodes that are ``left`` in the result."""

    name: str
    left: tuple[str, ...]


def ancestry(nodes: Mapping[str, Node], names: Collection[str]) -> list[str]:
    """These nodes and their ancestors, parents first. No other node bears on a question about them."""
    found = set(names)
    for name in reversed(list(nodes)):
        if name in found:
            found.update(nodes[name].parents)
    return [name for name in nodes if name in found]


def elimination_order(nodes: Mapping[str, Node], relevant: list[str], kept: Collection[str]) -> list[Elimination]:
    """For all the ``relevant`` nodes but the ``kept``."""
    size = {name: len(nodes[name].states) for name in relevant}
    parents = {parent for name in relevant for parent in nodes[name].parents}
    leaves = [name for name in relevant if name not in kept and name not in parents]
    summed = [name for name in relevant if name not in kept and name in parents]

    def weight(graph: Graph, name: str) -> float:
        return math.prod(size[other] for other in graph[name]) if len(graph[name]) <= MOST_NEIGHBOURS else math.inf

    def entries(order: list[Elimination]) -> int:
        return sum(size[name] * math.prod(size[other] for other in left) for name, left in order)

    _refuse_too_large(size, list(kept))
    order = _greedy(_moral_graph(nodes, relevant), leaves, summed, weight)
    if entries(order) > max(CHEAP, CHEAP_PER_NODE * len(order)):
        order = min(order, _greedy(_moral_graph(nodes, relevant), leaves, summed, _fill), key=entries)
    for name, left in order:
        _refuse_too_large(size, [name, *left])
    return order


def _greedy(
    graph: Graph, leaves: list[str], others: list[str], cost_of: Callable[[Graph, str], float]
) -> list[Elimination]:
    """The graph is used up. The leaves go first, since their parents are linked already.

    Only the costs of a step's neighbours are worked out again.
    """
    order = [_eliminated(graph, name) for name in leaves]
    cost = {name: cost_of(graph, name) for name in others}
    while cost:
        name = min(cost, key=cost.__getitem__)
        del cost[name]
        order.append(_eliminated(graph, name))
        cost |= {other: cost_of(graph, other) for other in order[-1].left if other in cost}
    return order


def _eliminated(graph: Graph, name: str) -> Elimination:
    left = graph.pop(name)
    for other in left:
        graph[other] |= left
        graph[other] -= {name, other}
    return Elimination(name, tuple(sorted(left)))


def _fill(graph: Graph, name: str) -> int:
    """The links that are missing between a node's neighbours, counted from both ends."""
    return sum(len(graph[name] - graph[other]) - 1 for other in graph[name])


def _moral_graph(nodes: Mapping[str, Node], names: list[str]) -> Graph:
    """Each node's neighbours: all those with which it shares a table."""
    neighbours: Graph = {name: set() for name in names}
    for name in names:
        family = {name, *nodes[name].parents}
        for member in family:
            neighbours[member] |= family - {member}
    return neighbours


def _refuse_too_large(size: Mapping[str, int], names: list[str]) -> None:
    entries = math.prod(size[name] for name in names)
    if entries > MAX_ENTRIES:
        largest_first = sorted(names, key=lambda name: (-size[name], name))
        members = " x ".join(f"{name} ({size[name]} states)" for name in largest_first)
        needed, limit = (BYTES_PER_ENTRY * count / GIGABYTE for count in (entries, MAX_ENTRIES))
        raise InputError(f"this question needs a table of {needed:,.0f} GB, past the limit of {limit:g} GB: {members}")
