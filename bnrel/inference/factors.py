"""All that bnrel asks of pgmpy: the arithmetic of its factors, and its network object for those who want one."""

import warnings
from collections.abc import Iterable, Mapping, Sequence
from functools import cache, reduce
from typing import Any, NamedTuple

import numpy as np

from bnrel.arrays import Array, scaled_weights
from bnrel.tables.node import Node

Factor = Any  # pgmpy's DiscreteFactor

FAR_FROM_UNDERFLOW = 1e-20
ROUNDING = 1e-13  # a factor that is this close to 1 everywhere says nothing


class Scaled(NamedTuple):
    """A factor whose largest entry is 1, and the log of what it was divided by. With no variables, it is None."""

    factor: Factor
    log_scale: float
    is_level: bool = False


@cache
def _pgmpy_factors() -> Any:
    """Imported late, since it takes seconds."""
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", FutureWarning)
        import pgmpy.factors.discrete

    return pgmpy.factors


def factor_of(names: Sequence[str], values: Array) -> Factor:
    return _pgmpy_factors().discrete.DiscreteFactor(list(names), values.shape, values)


def sum_product(factors: Sequence[Factor], kept: Iterable[str]) -> Scaled:
    """The product of the factors, summed over all the variables but the ``kept``."""
    with np.errstate(divide="ignore"):
        merged, log_scale = _merged_by_scope(factors)
        present = [name for name in kept if any(name in factor.variables for factor in merged)]
        result = _pgmpy_factors().factor_sum_product(present or merged[0].variables[:1], merged)
        if not present:
            return Scaled(None, log_scale + np.log(result.values.sum()))
        largest = result.values.max()
        result.values = result.values / (largest or 1.0)
        return Scaled(result, log_scale + np.log(largest), result.values.min() >= 1 - ROUNDING)


def summed_to(name: str, table: Factor, weights: Factor) -> Array:
    """``sum_product`` for a factor that holds all of another's variables, without its dear planning."""
    axes = [table.variables.index(each) for each in weights.variables]
    return np.einsum(table.values, range(table.values.ndim), weights.values, axes, [table.variables.index(name)])


def _merged_by_scope(factors: Sequence[Factor]) -> tuple[list[Factor], float]:
    """Factors of the same variables, multiplied. A hundred of them could underflow, and then logarithms serve."""
    by_scope: dict[tuple[str, ...], list[Factor]] = {}
    for factor in factors:
        by_scope.setdefault(tuple(factor.variables), []).append(factor)
    merged, log_scale = [], 0.0
    for scope, alike in by_scope.items():
        if len(alike) == 1:
            merged += alike
            continue
        product = reduce(np.multiply, (factor.values for factor in alike))
        if (largest := product.max()) > FAR_FROM_UNDERFLOW:
            product, log_largest = product / largest, np.log(largest)
        else:
            logs = sum((np.log(factor.values) for factor in alike), np.zeros(()))
            product, log_largest = scaled_weights(logs), logs.max()
        merged.append(factor_of(scope, product))
        log_scale += log_largest
    return merged, log_scale


def to_pgmpy(nodes: Mapping[str, Node]) -> Any:
    tabular_cpd = _pgmpy_factors().discrete.TabularCPD
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", FutureWarning)
        from pgmpy.models import DiscreteBayesianNetwork

    model = DiscreteBayesianNetwork()
    model.add_nodes_from(nodes)
    for node in nodes.values():
        model.add_edges_from((parent, node.name) for parent in node.parents)
        states = {name: list(nodes[name].states) for name in (node.name, *node.parents)}
        columns = node.table.reshape(-1, len(node.states)).T
        parent_sizes = node.table.shape[:-1]
        model.add_cpds(tabular_cpd(node.name, len(node.states), columns, list(node.parents), parent_sizes, states))
    return model
