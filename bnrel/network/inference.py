"""Exact inference, as variable elimination on pgmpy's factors.

pgmpy does the arithmetic, in an order planned here. Its own query engine is not used, because it can run out of
memory in its default order, merges equal factors in a given order and then answers wrongly, underflows under many
findings, and does not notice impossible evidence.
"""

import warnings
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass
from functools import cache, cached_property, partial
from typing import Any

import numpy as np

from bnrel.arrays import Array, fractions, scaled_weights
from bnrel.network.elimination import ancestry, plan
from bnrel.tables.node import Node

Factor = Any  # pgmpy's DiscreteFactor


@dataclass(frozen=True)
class Bucket:
    """One step of an elimination: the node, the factors that hold it, and their product without it."""

    name: str
    inputs: list[Factor]
    result: Factor


@cache
def _pgmpy() -> Any:
    """Imported late, since it takes seconds."""
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", FutureWarning)
        import pgmpy.factors.discrete

    return pgmpy.factors


def _factor(names: Sequence[str], values: Array) -> Factor:
    return _pgmpy().discrete.DiscreteFactor(list(names), values.shape, values)


def _sum_product(factors: Sequence[Factor], kept: Iterable[str]) -> tuple[Factor, float]:
    """The product, summed over all but ``kept`` and scaled to a largest entry of 1, and the log of that scale.

    None stands for a result with no variables.
    """
    by_scope: dict[tuple[str, ...], list[Factor]] = {}
    for factor in factors:
        by_scope.setdefault(tuple(factor.variables), []).append(factor)
    merged, log_scale = [], 0.0
    with np.errstate(divide="ignore"):
        for scope, alike in by_scope.items():
            if len(alike) > 1:  # a hundred findings can bear on the same nodes, and their product underflow
                logs = sum((np.log(factor.values) for factor in alike), np.zeros(()))
                alike, log_scale = [_factor(scope, scaled_weights(logs))], log_scale + logs.max()
            merged += alike
        present = [name for name in kept if any(name in scope for scope in by_scope)]
        result = _pgmpy().factor_sum_product(present or merged[0].variables[:1], merged)
        if not present:
            return None, log_scale + np.log(result.values.sum())
        top = result.values.max()
        result.values = result.values / (top or 1.0)
        return result, log_scale + np.log(top)


class Inference:
    """A network with a log-likelihood for each state of some of its nodes."""

    def __init__(
        self, nodes: Mapping[str, Node], log_likelihoods: Mapping[str, Array], shared: dict[Any, Any] | None = None
    ) -> None:
        self.nodes, self.log_likelihoods = nodes, log_likelihoods
        self._shared = {} if shared is None else shared  # the work that no evidence changes
        self._joints: dict[tuple[str, ...], Array] = {}

    def under(self, log_likelihoods: Mapping[str, Array]) -> "Inference":
        """The same network under other evidence."""
        return Inference(self.nodes, log_likelihoods, self._shared)

    def _remembered(self, key: Any, work: Callable[[], Any]) -> Any:
        if key not in self._shared:
            if len(self._shared) > 20 * len(self.nodes) + 200:
                self._shared.clear()
            self._shared[key] = work()
        return self._shared[key]

    def _table(self, name: str) -> Factor:
        return self._remembered(name, lambda: _factor((*self.nodes[name].parents, name), self.nodes[name].table))

    def _likelihoods(self) -> list[Factor]:
        return [_factor([name], scaled_weights(logs)) for name, logs in self.log_likelihoods.items()]

    def _upward(self, relevant: list[str], kept: Sequence[str]) -> tuple[list[Bucket], list[Factor], float]:
        """Eliminate all but ``kept``. Returns the steps, the factors that are left, and the log of their scale."""
        steps = self._remembered((tuple(relevant), tuple(kept)), lambda: plan(self.nodes, relevant, kept))
        # Each factor comes with the tables that it was made of, or with None once evidence has entered it.
        pending: list[tuple[Factor, frozenset[str] | None]]
        pending = [(self._table(name), frozenset([name])) for name in relevant] + [
            (f, None) for f in self._likelihoods()
        ]
        buckets, log_scale = [], sum(logs.max() for logs in self.log_likelihoods.values())
        for name, left in steps:
            inputs, makings = zip(*(own for own in pending if name in own[0].variables), strict=True)
            pending = [own for own in pending if name not in own[0].variables]
            made_of = None if None in makings else frozenset().union(*makings)
            work = partial(_sum_product, inputs, left)
            result, scale = self._remembered((made_of, left), work) if made_of else work()
            pending += [] if result is None else [(result, made_of)]
            buckets.append(Bucket(name, list(inputs), result))
            log_scale += scale
        return buckets, [factor for factor, _ in pending], float(log_scale)

    @cached_property
    def log_evidence(self) -> float:
        """The log of the evidence's probability; minus infinity if it is impossible."""
        return self._upward(ancestry(self.nodes, self.log_likelihoods), ())[2]

    def joint(self, *names: str) -> Array:
        """The posterior of these nodes, with one axis for each."""
        if names not in self._joints:
            factors = self._upward(ancestry(self.nodes, [*names, *self.log_likelihoods]), names)[1]
            self._joints[names] = (values := _sum_product(factors, names)[0].values) / values.sum()
        return self._joints[names]

    @cached_property
    def marginals(self) -> dict[str, Array]:
        """Every node's posterior, from one pass up the tree of eliminations and one pass down."""
        buckets, marginals = self._upward(list(self.nodes), ())[0], {}
        senders = {id(bucket.result): bucket for bucket in buckets}
        for bucket in reversed(buckets):
            # An unobserved leaf sends up nothing but ones. Leaving those out lets all such leaves share one answer.
            heard = [f for f in bucket.inputs if id(f) not in senders or f.values.min() < 1 - 1e-13]
            to_all = cache(partial(_sum_product, heard))
            marginals[bucket.name] = fractions(to_all((bucket.name,))[0].values)
            for message in (f for f in bucket.inputs if id(f) in senders):
                scope, others = tuple(message.variables), [f for f in heard if f is not message]
                down = (
                    to_all(scope)[0]
                    if len(others) == len(heard)
                    else _sum_product(others, scope)[0]
                    if others
                    else None
                )
                senders[id(message)].inputs.extend([] if down is None else [down])
        return {name: marginals[name] for name in self.nodes}

    def most_probable(self) -> tuple[dict[str, int], float]:
        """The likeliest joint state of all the nodes, and the log of its posterior probability."""
        steps, factors = plan(self.nodes, list(self.nodes), ()), [*map(self._table, self.nodes), *self._likelihoods()]
        with np.errstate(divide="ignore"):
            factors = [_factor(factor.variables, np.log(factor.values)) for factor in factors]
        total, products = sum(logs.max() for logs in self.log_likelihoods.values()), []
        for name, left in steps:
            first, *others = [factor for factor in factors if name in factor.variables]
            factors = [factor for factor in factors if name not in factor.variables]
            product = first
            for factor in others:
                product = product.sum(factor, inplace=False)  # adds logarithms, entry by entry
            rest = [other for other in product.variables if other != name]
            products.append((name, rest, product.values.argmax(product.variables.index(name))))
            if left:
                factors.append(product.maximize([name], inplace=False))
            else:
                total += product.values.max()
        states: dict[str, int] = {}
        for name, rest, best in reversed(products):
            states[name] = int(best[tuple(states[other] for other in rest)])
        return {name: states[name] for name in self.nodes}, float(total - self.log_evidence)


def to_pgmpy(nodes: Mapping[str, Node]) -> Any:
    _pgmpy()
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", FutureWarning)
        from pgmpy.models import DiscreteBayesianNetwork

    model = DiscreteBayesianNetwork()
    model.add_nodes_from(nodes)
    for node in nodes.values():
        model.add_edges_from((parent, node.name) for parent in node.parents)
        states = {name: list(nodes[name].states) for name in (node.name, *node.parents)}
        columns = node.table.reshape(-1, len(node.states)).T
        cpd = _pgmpy().discrete.TabularCPD
        model.add_cpds(cpd(node.name, len(node.states), columns, list(node.parents), node.table.shape[:-1], states))
    return model
