"""Exact inference by variable elimination (Zhang and Poole 1994; as buckets, Dechter 1999).

The joint distribution is the product of the tables. A sum over one node involves only the factors that hold it, so the
nodes are summed out one at a time. The buckets of these steps form a tree, and one pass back down it gives every
node's posterior. With a maximum for the sum, the same steps give the likeliest joint state.

pgmpy does the arithmetic, in an order planned here. docs/architecture.md says why its query engine is not used.
"""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property, partial
from typing import Any, NamedTuple

import numpy as np

from bnrel.arrays import Array, equal_shares, fractions, scaled_weights
from bnrel.errors import InputError
from bnrel.inference.elimination_order import ancestry, elimination_order
from bnrel.inference.factors import Factor, factor_of, sum_product, summed_to
from bnrel.tables.node import Node

CACHED_PER_NODE, CACHED_BESIDES = 20, 200  # results that are kept for other evidence, before all are dropped


class Operand(NamedTuple):
    """A factor, with the names of the ``tables`` that it was made of, or None once evidence has entered it."""

    factor: Factor
    tables: frozenset[str] | None
    is_level: bool = False


@dataclass(frozen=True)
class Bucket:
    """One step of an elimination: the node, the factors that hold it, and their product summed over it."""

    name: str
    inputs: list[Operand]
    message: Factor


class UpwardPass(NamedTuple):
    """The steps of an elimination, the factors that are left, and the log of what those were divided by."""

    buckets: list[Bucket]
    left: list[Factor]
    log_scale: float


class Inference:
    """A network with a log-likelihood for each state of some of its nodes."""

    def __init__(
        self, nodes: Mapping[str, Node], log_likelihoods: Mapping[str, Array], shared: dict[Any, Any] | None = None
    ) -> None:
        self.nodes = nodes
        self.log_likelihoods = log_likelihoods
        self._shared = {} if shared is None else shared  # the work that no evidence changes
        self._joints: dict[tuple[str, ...], Array] = {}

    def under(self, log_likelihoods: Mapping[str, Array]) -> "Inference":
        """The same network under other evidence."""
        return Inference(self.nodes, log_likelihoods, self._shared)

    @cached_property
    def log_evidence(self) -> float:
        """The log of the evidence's probability; minus infinity if it is impossible."""
        return self._eliminate(ancestry(self.nodes, self.log_likelihoods), kept=()).log_scale

    def joint(self, *names: str) -> Array:
        """The posterior of these nodes, with one axis for each."""
        if names not in self._joints:
            relevant = ancestry(self.nodes, [*names, *self.log_likelihoods])
            values = sum_product(self._eliminate(relevant, names).left, names).factor.values
            self._joints[names] = values / values.sum()
        return self._joints[names]

    @cached_property
    def marginals(self) -> dict[str, Array]:
        """Every node's posterior, from one pass up the tree of buckets and one pass down."""
        try:
            buckets = self._eliminate(list(self.nodes), kept=()).buckets
        except InputError:  # too large. Each leaf ties its parents together, so they are asked about one at a time.
            parents = [parent for node in self.nodes.values() for parent in node.parents]
            buckets = self._eliminate(ancestry(self.nodes, [*parents, *self.log_likelihoods]), kept=()).buckets
        senders = {id(bucket.message): bucket for bucket in buckets}
        marginals = {}
        for bucket in reversed(buckets):
            marginals[bucket.name] = _pass_down(bucket, len(self.nodes[bucket.name].states), senders)
        return {name: marginals[name] if name in marginals else self.joint(name) for name in self.nodes}

    def joints_with(self, binary: str) -> dict[str, Array]:
        """Every other node's joint posterior with a node of two states, (states, 2). That takes one pass for each."""
        columns = []
        for state, probability in enumerate(self.joint(binary)):
            seen = np.where(np.arange(2) == state, 0.0, -np.inf)
            given = self.under({**self.log_likelihoods, binary: seen}) if probability else self
            columns.append({name: probability * own for name, own in given.marginals.items()})
        return {name: np.column_stack([each[name] for each in columns]) for name in self.nodes if name != binary}

    def most_probable(self) -> tuple[dict[str, int], float]:
        """The likeliest joint state of all the nodes, and the log of its posterior probability."""
        order = elimination_order(self.nodes, list(self.nodes), kept=())
        factors = [*map(self._table, self.nodes), *self._likelihoods()]
        with np.errstate(divide="ignore"):
            factors = [factor_of(factor.variables, np.log(factor.values)) for factor in factors]
        log_probability = self._log_likelihood_scale()
        choices = []
        for name, left in order:
            product, *others = [factor for factor in factors if name in factor.variables]
            factors = [factor for factor in factors if name not in factor.variables]
            for factor in others:
                product = product.sum(factor, inplace=False)  # adds logarithms, entry by entry
            conditions = [other for other in product.variables if other != name]
            choices.append((name, conditions, product.values.argmax(product.variables.index(name))))
            if left:
                factors.append(product.maximize([name], inplace=False))
            else:
                log_probability += product.values.max()
        states: dict[str, int] = {}
        for name, conditions, best in reversed(choices):
            states[name] = int(best[tuple(states[other] for other in conditions)])
        return {name: states[name] for name in self.nodes}, float(log_probability - self.log_evidence)

    def _eliminate(self, relevant: list[str], kept: Sequence[str]) -> UpwardPass:
        order = self._cached((tuple(relevant), tuple(kept)), partial(elimination_order, self.nodes, relevant, kept))
        steps = {name: step for step, (name, _) in enumerate(order)}
        waiting: list[list[Operand]] = [[] for _ in range(len(order) + 1)]  # for each step, and last what is left

        def queue(operand: Operand) -> None:
            waiting[min(steps.get(name, len(order)) for name in operand.factor.variables)].append(operand)

        for name in relevant:
            queue(Operand(self._table(name), frozenset([name])))
        for factor in self._likelihoods():
            queue(Operand(factor, None))
        buckets, log_scale = [], self._log_likelihood_scale()
        for (name, left), operands in zip(order, waiting, strict=False):
            inputs, sources = _without_repeats(operands), [operand.tables for operand in operands]
            if None in sources:
                tables = None
                message = sum_product(inputs, left)
            else:
                tables = frozenset().union(*filter(None, sources))
                message = self._cached((tables, left), partial(sum_product, inputs, left))
            if message.factor is not None:
                queue(Operand(message.factor, tables, message.is_level))
            buckets.append(Bucket(name, operands, message.factor))
            log_scale += message.log_scale
        return UpwardPass(buckets, [operand.factor for operand in waiting[-1]], float(log_scale))

    def _cached(self, key: Any, work: Callable[[], Any]) -> Any:
        if key not in self._shared:
            if len(self._shared) > CACHED_PER_NODE * len(self.nodes) + CACHED_BESIDES:
                self._shared.clear()
            self._shared[key] = work()
        return self._shared[key]

    def _table(self, name: str) -> Factor:
        node = self.nodes[name]
        return self._cached(name, lambda: factor_of((*node.parents, name), node.table))

    def _likelihoods(self) -> list[Factor]:
        """Each scaled to a largest entry of 1."""
        return [factor_of([name], scaled_weights(logs)) for name, logs in self.log_likelihoods.items()]

    def _log_likelihood_scale(self) -> float:
        return sum(logs.max() for logs in self.log_likelihoods.values())


def _without_repeats(operands: Sequence[Operand]) -> list[Factor]:
    """An unobserved leaf sends up nothing but ones. Of those, one for each set of variables is enough."""
    level = {tuple(operand.factor.variables): operand.factor for operand in operands if operand.is_level}
    return [*(operand.factor for operand in operands if not operand.is_level), *level.values()]


def _pass_down(bucket: Bucket, states: int, senders: Mapping[int, Bucket]) -> Array:
    """Tell each bucket that sent this one a message what all the other factors say. Returns the node's posterior."""
    heard = [operand.factor for operand in bucket.inputs if not operand.is_level]
    replies: dict[tuple[str, ...], Factor] = {}  # to the messages that say nothing, which can share them
    for message, _, is_level in bucket.inputs:
        if id(message) not in senders or not (others := [factor for factor in heard if factor is not message]):
            continue
        scope = tuple(message.variables)
        if is_level and scope not in replies:
            replies[scope] = sum_product(heard, scope).factor
        reply = replies[scope] if is_level else sum_product(others, scope).factor
        if reply is not None:
            senders[id(message)].inputs.append(Operand(reply, None))
    if not any(bucket.name in factor.variables for factor in heard):
        return equal_shares(states)  # all that bears on the node is level
    for reply in replies.values():  # each is the posterior of its variables
        if reply is not None and bucket.name in reply.variables:
            summed = tuple(axis for axis, name in enumerate(reply.variables) if name != bucket.name)
            return fractions(reply.values.sum(summed))
    if len(heard) == 2 and set(heard[1].variables) < set(heard[0].variables):  # a leaf, and its parents' posterior
        return fractions(summed_to(bucket.name, *heard))
    return fractions(sum_product(heard, [bucket.name]).factor.values)
