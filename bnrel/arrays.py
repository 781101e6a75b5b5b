"""The array type, and the few array operations that NumPy lacks."""

from collections.abc import Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray
from scipy.special import log_ndtr

Array = NDArray[Any]


def distinct_rows(rows: Array) -> tuple[Array, Array]:
    """Where each distinct row first stands, and each row's number among the distinct ones.

    Like ``np.unique(axis=0)`` for small non-negative integers, but many times faster.
    """
    key = np.zeros(len(rows), np.int64)
    for column in rows.T:
        base = int(column.max(initial=0)) + 1
        if int(key.max(initial=0)) * base >= 2**62:
            key = np.unique(key, return_inverse=True)[1]
        key = key * base + column
    _, first, number = np.unique(key, return_index=True, return_inverse=True)
    return first, number


def scaled_weights(log_weight: Array, group: Array | None = None, groups: int = 1) -> Array:
    """Weights from their logarithms, scaled so that the largest of each group is 1 and none underflows needlessly."""
    if group is None:
        top = np.array(log_weight.max(initial=-np.inf))
    else:
        top = np.full(groups, -np.inf)
        np.maximum.at(top, group, log_weight)
        top = top[group]
    return np.exp(log_weight - np.where(np.isfinite(top), top, 0.0))


def fractions(weight: Array) -> Array:
    """Weights scaled to sum to 1 along the last axis; all zero where there is no weight."""
    total = weight.sum(-1, keepdims=True)
    return weight / np.where(total > 0, total, 1.0)


def effective_size(weight: Array) -> float:
    """How many equally weighted samples these are worth (Kish)."""
    share = fractions(weight)
    return float(1 / (share @ share)) if share.any() else 0.0


def systematic_counts(expected: Array, offset: Array | float) -> Array:
    """Whole numbers with the expected values, and nearly their running sums, given a uniform offset in [0, 1)."""
    whole = np.floor(expected)
    part = expected - whole
    reached = np.cumsum(part) + offset
    return (whole + np.floor(reached) - np.floor(reached - part)).astype(np.int64)


def weighted_quantiles(values: Array, weight: Array, levels: Array) -> Array:
    """The smallest values at which the running share of the weight reaches each level."""
    order = np.argsort(values[weight > 0], kind="stable")
    running = np.cumsum(weight[weight > 0][order])
    return values[weight > 0][order][np.searchsorted(running, levels * running[-1]).clip(max=len(order) - 1)]


def log_normal_mass(low: Array, high: Array) -> Array:
    """ln P(low < Z <= high) for a standard normal Z, accurate far into either tail."""
    upper = low > -high
    near, far = log_ndtr(np.where(upper, -low, high)), log_ndtr(np.where(upper, -high, low))
    with np.errstate(all="ignore"):
        return np.where(near > far, near + np.log(-np.expm1(far - near)), -np.inf)


def log_sum(logs: Array) -> Array:
    """ln of the sum of exp(logs) over the first axis. SciPy's logsumexp is several times slower."""
    top = logs.max(0, initial=-np.inf)
    top = np.where(np.isfinite(top), top, 0.0)
    with np.errstate(divide="ignore"):
        return top + np.log(np.exp(logs - top).sum(0))


def stacked(arrays: Sequence[Array]) -> Array:
    """The rows of all the arrays. Narrower tables are padded on the right with -1."""
    if arrays[0].ndim == 2 and len(widths := {array.shape[1] for array in arrays}) > 1:
        arrays = [np.pad(array, ((0, 0), (0, max(widths) - array.shape[1])), constant_values=-1) for array in arrays]
    return np.concatenate(arrays)


def distinct_cases(columns: Sequence[Array], count: int) -> tuple[Array, Array]:
    """``distinct_rows`` for columns of any numbers."""
    codes = [np.unique(column, return_inverse=True)[1] for column in columns if count and np.ptp(column) > 0]
    return distinct_rows(np.column_stack([np.zeros(count, int), *codes]))
