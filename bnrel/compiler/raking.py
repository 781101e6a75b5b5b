"""A table with too many rows to count, fitted to a few small ones that can be counted.

Iterative proportional fitting (Deming and Stephan 1940) finds the smoothest table that gives, in the network, what the
outcomes give for some subsets of its parents. The last subset is met exactly. So if the nodes below need only that, the
prior failure probability is the sample's, however coarse the rest is.
"""

from collections.abc import Sequence
from typing import Any

import numpy as np

from bnrel.arrays import TINY, Array, fractions
from bnrel.compiler.counting import TableCounter

ROUNDS, MOST_LAST_ROUNDS = 8, 400
SETTLED = 1e-4  # relative, of every entry of the last small table
BLEND = 1e-3  # of the table given its first parent alone, so that a state which a few outcomes missed stays possible


def raked_table(
    counter: TableCounter, name: str, states: Array, count: int, subsets: Sequence[Sequence[str]]
) -> tuple[tuple[str, ...], Array]:
    """Its parents, which are those of all the ``subsets``, and the table."""
    *others, last = subsets
    parents = tuple(dict.fromkeys(parent for subset in (last, *others) for parent in subset))
    joint = _joint(counter, parents)[..., None]

    def counted(subset: Sequence[str]) -> Array:
        ordered = [parent for parent in parents if parent in subset]
        shape = [size if parent in subset else 1 for parent, size in zip(parents, joint.shape, strict=False)]
        return counter.table(name, states, count, ordered).reshape(*shape, count)

    def fitted(table: Array, target: Array) -> tuple[Array, float]:
        summed = tuple(axis for axis in range(len(parents)) if target.shape[axis] == 1)
        present = fractions((joint * table).sum(summed, keepdims=True))
        ratio = np.where(present > TINY, target / np.maximum(present, TINY), 1.0)
        scaled = fractions(table * ratio)
        return np.where(scaled.any(-1, keepdims=True), scaled, table), float(np.abs(ratio - 1).max())

    exact = counted(last)
    rough = [(1 - BLEND) * counted(subset) + BLEND * counted(subset[:1]) for subset in others]
    table = np.broadcast_to(exact, (*joint.shape[:-1], count))
    for _ in range(ROUNDS * bool(rough)):
        for target in (*rough, exact):
            table, _ = fitted(table, target)
    for _ in range(MOST_LAST_ROUNDS):
        table, change = fitted(table, exact)
        if change < SETTLED:
            break
    return parents, table


def _joint(counter: TableCounter, names: Sequence[str]) -> Array:
    """The distribution of some nodes, by the tables so far."""
    axes = {name: axis for axis, name in enumerate(counter.nodes)}
    needed, operands = set(names), list[Any]()
    for name, node in reversed(counter.nodes.items()):
        if name in needed:
            needed.update(node.parents)
            operands += [node.table, [axes[each] for each in (*node.parents, name)]]
    return np.asarray(np.einsum(*operands, [axes[name] for name in names], optimize="greedy")) if names else np.ones(())
