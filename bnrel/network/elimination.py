"""Planning a variable elimination, and its memory, before any table is touched."""

import math
from collections.abc import Collection, Mapping

from bnrel.errors import InputError
from bnrel.tables.node import Node

MAX_ENTRIES = 250_000_000  # in one product: 2 GB


def ancestry(nodes: Mapping[str, Node], names: Collection[str]) -> list[str]:
    """These nodes and their ancestors, parents first. No other node bears on a question about them."""
    found = set(names)
    for name in reversed(list(nodes)):
        if name in found:
            found.update(nodes[name].parents)
    return [name for name in nodes if name in found]


def plan(nodes: Mapping[str, Node], relevant: list[str], kept: Collection[str]) -> list[tuple[str, tuple[str, ...]]]:
    """Each node to eliminate, with the nodes that are left in its result. The smallest result goes first."""
    size = {name: len(nodes[name].states) for name in relevant}
    neighbours: dict[str, set[str]] = {name: set() for name in relevant}
    for name in relevant:
        for member in (family := {name, *nodes[name].parents}):
            neighbours[member] |= family - {member}
    cost = {name: math.prod(size[other] for other in neighbours[name]) for name in relevant if name not in kept}
    _check(size, list(kept))
    steps = []
    while cost:
        name = min(cost, key=cost.__getitem__)
        del cost[name]
        left = neighbours.pop(name)
        _check(size, [name, *left])
        for other in left:
            neighbours[other] = (neighbours[other] | left) - {name, other}
        cost |= {other: math.prod(size[each] for each in neighbours[other]) for other in left if other in cost}
        steps.append((name, tuple(sorted(left))))
    return steps


def _check(size: Mapping[str, int], names: list[str]) -> None:
    if (entries := math.prod(size[name] for name in names)) > MAX_ENTRIES:
        members = " x ".join(f"{name} ({size[name]} states)" for name in sorted(names, key=lambda n: (-size[n], n)))
        raise InputError(
            f"this question needs a table of {8 * entries / 1e9:,.0f} GB, past the limit of "
            f"{8 * MAX_ENTRIES / 1e9:g} GB: {members}"
        )
