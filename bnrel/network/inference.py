"""Exact inference, as variable elimination on pgmpy's factors.

pgmpy does the arithmetic, in an order planned here. Its own query engine is not used, because it can run out of
memory in its default order, merges equal factors in a given order and then answers wrongly, underflows under many
findings, and does not notice impossible evidence.
"""

import warnings
from collections.abc import Iterable, Mapping, Sequence
from functools import cache, cached_property
from typing import Any

import numpy as np

from bnrel.arrays import Array, fractions, scaled_weights
from bnrel.network.elimination import ancestry, plan
from bnrel.tables.node import Node

Factor = Any  # pgmpy's DiscreteFactor


@cache
def _pgmpy() -> Any:
    """Imported late, since it takes seconds."""
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", FutureWarning)
        import pgmpy.factors.discrete

    return pgmpy.factors


def _factor(names: Sequence[str], values: Array) -> Factor:
    return _pgmpy().discrete.DiscreteFactor(list(names), values.shape, values)


def _sum_product(factors: Sequence[Factor], kept: Iterable[str]) -> tuple[Factor | None, float]:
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

    def __init__(self, nodes: Mapping[str, Node], log_likelihoods: Mapping[str, Array]) -> None:
        self.nodes, self.log_likelihoods = nodes, log_likelihoods

    def _factors(self, names: Iterable[str]) -> list[Factor]:
        tables = [_factor((*self.nodes[name].parents, name), self.nodes[name].table) for name in names]
        return tables + [_factor([name], scaled_weights(logs)) for name, logs in self.log_likelihoods.items()]

    def _eliminate(self, kept: Sequence[str]) -> tuple[Factor | None, float]:
        relevant = ancestry(self.nodes, [*kept, *self.log_likelihoods])
        steps, factors = plan(self.nodes, relevant, kept), self._factors(relevant)
        log_scale = sum(logs.max() for logs in self.log_likelihoods.values())
        for name, left in steps:
            result, own = _sum_product([factor for factor in factors if name in factor.variables], left)
            factors = [factor for factor in factors if name not in factor.variables] + [result] * (result is not None)
            log_scale += own
        return (_sum_product(factors, kept)[0] if kept else None), float(log_scale)

    @cached_property
    def log_evidence(self) -> float:
        """The log of the evidence's probability; minus infinity if it is impossible."""
        return self._eliminate(())[1]

    def joint(self, *names: str) -> Array:
        """The posterior of these nodes, with one axis for each."""
        values = self._eliminate(names)[0].values  # type: ignore[union-attr]
        return np.asarray(values / values.sum())

    @cached_property
    def marginals(self) -> dict[str, Array]:
        """Every node's posterior, from one pass up the tree of eliminations and one pass down."""
        steps, factors = plan(self.nodes, list(self.nodes), ()), self._factors(self.nodes)
        inputs, upward = {}, {}
        for name, left in steps:
            inputs[name] = [factor for factor in factors if name in factor.variables]
            factors = [factor for factor in factors if name not in factor.variables]
            if (result := _sum_product(inputs[name], left)[0]) is not None:
                factors.append(result)
                upward[id(result)] = name
        marginals = {}
        for name, _ in reversed(steps):
            # An unobserved leaf sends up nothing but ones. Leaving those out lets all such leaves share one answer.
            silent = [f for f in inputs[name] if id(f) in upward and f.values.min() > 1 - 1e-13]
            heard = [f for f in inputs[name] if not any(f is other for other in silent)]
            shared: dict[tuple[str, ...], Factor] = {}
            marginals[name] = fractions(_sum_product(heard, [name])[0].values)  # type: ignore[union-attr]
            for message in (f for f in inputs[name] if id(f) in upward):
                scope, others = tuple(message.variables), [f for f in heard if f is not message]
                if len(others) < len(heard):
                    down = _sum_product(others, scope)[0] if others else None
                else:
                    down = shared[scope] = shared[scope] if scope in shared else _sum_product(heard, scope)[0]
                inputs[upward[id(message)]] += [] if down is None else [down]
        return {name: marginals[name] for name in self.nodes}

    def most_probable(self) -> tuple[dict[str, int], float]:
        """The likeliest joint state of all the nodes, and the log of its posterior probability."""
        steps, factors = plan(self.nodes, list(self.nodes), ()), self._factors(self.nodes)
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
