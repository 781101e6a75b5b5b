"""The array type, and the few array operations that NumPy lacks."""

from collections.abc import Sequence
from dataclasses import dataclass, fields
from typing import Any, NamedTuple, Self

import numpy as np
from numpy.typing import NDArray

Array = NDArray[Any]

TINY = 1e-300  # keeps a divisor, or the argument of a logarithm, above zero
QUARTILES = np.array([0.25, 0.75])
LARGEST_KEY = 2**62  # leaves a 64-bit integer room for one more addition


@dataclass(frozen=True)
class Rows:
    """The base of a record whose fields all have one row for each case."""

    def take(self, rows: Array) -> Self:
        """By their positions or by a mask. NumPy's ``take`` is several times quicker on a table than its indexing."""
        rows = np.flatnonzero(rows) if rows.dtype == bool else rows
        return type(self)(*(getattr(self, field.name).take(rows, 0) for field in fields(self)))

    @classmethod
    def joined(cls, records: Sequence[Self]) -> Self:
        columns = []
        for field in fields(cls):
            columns.append(stacked([getattr(record, field.name) for record in records]))
        return cls(*columns)


def cells(table: Array, row: Array, column: Array) -> Array:
    """``table[row, column]``, but quicker."""
    return table.ravel().take(row * table.shape[1] + column)


def count_in_rows(mask: Array) -> Array:
    """``mask.sum(1)``, but quicker for short rows."""
    return np.einsum("ij->i", mask.view(np.int8), dtype=np.int16) if mask.shape[1] else np.zeros(len(mask), np.int16)


def stacked(arrays: Sequence[Array]) -> Array:
    """The rows of all the arrays. Narrower tables are padded on the right with -1."""
    widths = {array.shape[1] for array in arrays if array.ndim == 2}
    if len(widths) > 1:
        padding = [((0, 0), (0, max(widths) - array.shape[1])) for array in arrays]
        arrays = [np.pad(array, pad, constant_values=-1) for array, pad in zip(arrays, padding, strict=True)]
    return np.concatenate(arrays)


class Groups(NamedTuple):
    """Equal rows, grouped: the ``first`` row of each group, and each row's group ``number``."""

    first: Array
    number: Array


def group_by(*columns: Array) -> Groups:
    """Group rows by columns of small non-negative integers. A table stands for all of its columns.

    As ``np.unique(axis=0)``, but many times faster.
    """
    key, keys = np.zeros(len(columns[0]), np.int64), 1
    for column in (own for table in columns for own in (table.T.copy() if table.ndim > 1 else [table])):
        base = int(column.max(initial=0)) + 1
        if keys * base >= LARGEST_KEY:
            key, keys = ranks(key), len(key)
        key *= base
        key += column
        keys *= base
    number = ranks(key)
    first = np.full(number.max(initial=-1) + 1, len(number))
    np.minimum.at(first, number, np.arange(len(number)))
    return Groups(first, number)


def group_by_values(columns: Sequence[Array], count: int) -> Groups:
    """``group_by`` for columns of any numbers, each ``count`` long. There may be no columns."""
    varying = [ranks(column) for column in columns if count and np.ptp(column) > 0]
    return group_by(np.zeros(count, int), *varying)


def rows_by_group(number: Array) -> list[Array]:
    """The rows of each group, from group 0 on, given each row's group ``number``."""
    return np.split(np.argsort(number, kind="stable"), np.cumsum(np.bincount(number)))[:-1]


def distinct_rows(table: Array) -> Array:
    """The position at which each different row first stands, in order."""
    return np.sort(np.unique(table, axis=0, return_index=True)[1])


def varying_columns(table: Array) -> int:
    return int(np.count_nonzero(np.ptp(table, axis=0)))


def ranks(values: Array) -> Array:
    """Each value's position among the distinct values, from 0 for the smallest."""
    if values.dtype.kind == "i" and values.size and values.min() >= 0 and values.max() <= values.size:  # no sort
        return np.asarray(np.cumsum(np.bincount(values.ravel()) > 0)[values] - 1)
    return np.unique(values, return_inverse=True)[1]


def group_maximum(values: Array, group: Array, groups: int) -> Array:
    """The largest value of each group; minus infinity for an empty one."""
    largest = np.full(groups, -np.inf)
    np.maximum.at(largest, group, values)
    return largest


def descending(values: Array) -> Array:
    """The order that puts the largest first, and leaves equal ones as they stand."""
    return np.argsort(-values, kind="stable")


def midpoints(values: Array) -> Array:
    return values[:-1] / 2 + values[1:] / 2


def bin_index(edges: Array, values: Array) -> Array:
    """The bin i of each value, such that ``edges[i] < value <= edges[i + 1]``."""
    return np.searchsorted(edges[1:-1], values)


def scaled_weights(log_weight: Array, group: Array | None = None, groups: int = 1) -> Array:
    """Weights from their logarithms, scaled so that the largest of each group is 1 and none underflows needlessly."""
    if group is None:
        largest = np.array(log_weight.max(initial=-np.inf))
    else:
        largest = group_maximum(log_weight, group, groups)[group]
    return np.exp(log_weight - np.where(np.isfinite(largest), largest, 0.0))


def fractions(weight: Array) -> Array:
    """Weights scaled to sum to 1 along the last axis; all zero where there is no weight."""
    total = weight.sum(-1, keepdims=True)
    return weight / np.where(total > 0, total, 1.0)


def normalised_weights(log_weight: Array) -> Array:
    """Weights from their logarithms, scaled to sum to 1; all zero if there is no weight."""
    return fractions(scaled_weights(log_weight))


def equal_shares(count: int) -> Array:
    return fractions(np.ones(count))


def effective_size(weight: Array) -> float:
    """How many equally weighted samples these are worth (Kish 1965)."""
    share = fractions(weight)
    if not share.any():
        return 0.0
    return float(1 / (share @ share))


def systematic_counts(expected: Array, offset: Array | float) -> Array:
    """Whole numbers with the expected values, and nearly their running sums, given a uniform offset in [0, 1).

    This is systematic resampling (Kitagawa 1996).
    """
    whole = np.floor(expected)
    remainder = expected - whole
    reached = np.cumsum(remainder) + offset
    counts = whole + np.floor(reached) - np.floor(reached - remainder)
    return counts.astype(np.int64)


def weighted_quantiles(values: Array, weight: Array, levels: Array) -> Array:
    """The smallest values at which the running share of the weight reaches each level."""
    values, weight = values[weight > 0], weight[weight > 0]
    order = np.argsort(values, kind="stable")
    running = np.cumsum(weight[order])
    reached = np.searchsorted(running, levels * running[-1])
    return values[order][reached.clip(max=len(order) - 1)]


def log_sum(logs: Array) -> Array:
    """ln of the sum of exp(logs) over the first axis. SciPy's logsumexp is several times slower."""
    largest = logs.max(0, initial=-np.inf)
    largest = np.where(np.isfinite(largest), largest, 0.0)
    with np.errstate(divide="ignore"):
        return largest + np.log(np.exp(logs - largest).sum(0))
