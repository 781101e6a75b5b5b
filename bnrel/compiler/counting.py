"""Conditional probability tables, counted from weighted outcomes.

An entry is the weight of its cell over that of its row. Both are unbiased, so the entry converges to the conditional
probability, as in self-normalised importance sampling. All of a subsystem's tables come from the same outcomes, so
their errors cancel when they are multiplied together again.
"""

import math
from collections.abc import Callable, Container, Sequence
from typing import NamedTuple

import numpy as np
from scipy import sparse

from bnrel.arrays import Array, fractions, scaled_weights
from bnrel.errors import InputError
from bnrel.tables.censored import Censored
from bnrel.tables.node import MAX_ENTRIES, Node, Role

WIDEST_LOG_RANGE = 1300  # of weights that one scale can hold. A few hundred unlikely measurements span more.


class GroupedStates(NamedTuple):
    """A node's state in each group of like outcomes, and each outcome's group."""

    by_group: Array
    group: Array


class TableCounter:
    """The nodes made so far, with their states in every outcome.

    ``source`` says how the outcomes came about. ``taken`` are the model's own names.
    """

    def __init__(self, log_weight: Array, source: str, taken: Container[str] = ()) -> None:
        self.log_weight = log_weight
        self.source = source
        self.taken = taken
        self.nodes: dict[str, Node] = {}
        self.states: dict[str, Array] = {}
        self.censored: dict[str, Censored] = {}  # of the capacities, in place of their states
        self._grouped_states: dict[str, GroupedStates] = {}
        fits_one_scale = np.ptp(log_weight) < WIDEST_LOG_RANGE
        self._weight = np.exp(log_weight - log_weight.max() + WIDEST_LOG_RANGE / 2) if fits_one_scale else None

    @property
    def evidence(self) -> tuple[str, ...]:
        """The evidence node's name, if there is one."""
        return tuple(name for name, node in self.nodes.items() if node.role == Role.EVIDENCE)

    def add(self, node: Node, states: Array | None) -> None:
        """A node that only serves the tables has no ``states`` in the outcomes."""
        self.nodes[node.name] = node
        if states is not None:
            self.states[node.name] = states

    def add_grouped(self, node: Node, states: GroupedStates) -> None:
        """This saves the memory of a state in every outcome."""
        self.nodes[node.name] = node
        self._grouped_states[node.name] = states

    def states_in(self, rows: Array) -> dict[str, Array]:
        """Every node's state in some of the outcomes."""
        found = {name: by_group[group[rows]] for name, (by_group, group) in self._grouped_states.items()}
        return found | {name: states[rows] for name, states in self.states.items()}

    def table(self, name: str, states: Array, count: int, parents: Sequence[str]) -> Array:
        """P(state | parents), for a node of ``count`` states.

        ``states`` has each outcome's state, or its probability of each, (outcomes, count).
        A row that no outcome reached is that of the same parents less the last.
        """
        shape = [len(self.nodes[parent].states) for parent in parents]
        _refuse_too_large([*parents, name], [*shape, count])
        rows = math.prod(shape)
        row = np.zeros(len(states), np.int64)
        for parent, size in zip(parents, shape, strict=True):
            row *= size
            row += self._states_of(parent)
        weight = scaled_weights(self.log_weight, row, rows) if self._weight is None else self._weight
        if states.ndim == 1:
            totals = np.bincount(row * count + states, weight, rows * count)
        else:
            totals = sparse.coo_array((weight, (row, np.arange(len(row)))), (rows, len(row))) @ states
        totals = totals.reshape(*shape, count)
        if self._weight is not None:
            return _with_every_row(totals)
        reached = totals.any(-1, keepdims=True)  # each row has a scale of its own, so they cannot be added
        if reached.all() or not parents:
            return fractions(totals)
        return np.where(reached, fractions(totals), self.table(name, states, count, parents[:-1])[..., None, :])

    def _states_of(self, name: str) -> Array:
        if name in self.states:
            return self.states[name]
        by_group, group = self._grouped_states[name]
        return np.asarray(by_group[group])


def _with_every_row(totals: Array) -> Array:
    reached = totals.any(-1, keepdims=True)
    if reached.all() or totals.ndim == 1:
        return fractions(totals)
    return np.where(reached, fractions(totals), _with_every_row(totals.sum(-2))[..., None, :])


def logic_node(
    name: str, states: tuple[str, ...], parents: Sequence[Node], rule: Callable[..., Array], role: Role, source: str
) -> Node:
    """A node whose state ``rule`` computes from its parents' states."""
    state = rule(*np.indices([len(parent.states) for parent in parents]))
    table = np.eye(len(states))[state.astype(int)]
    return Node(name, states, tuple(parent.name for parent in parents), table, role, source)


def _refuse_too_large(family: Sequence[str], shape: Sequence[int]) -> None:
    if math.prod(shape) > MAX_ENTRIES:
        sizes = " x ".join(f"{name} ({size} states)" for name, size in zip(family, shape, strict=True))
        raise InputError(
            f"the table of {family[-1]} would have more than the limit of {MAX_ENTRIES:,} entries: {sizes}"
        )
