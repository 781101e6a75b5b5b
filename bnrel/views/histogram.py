"""A numeric node's density, as steps."""

from typing import NamedTuple

import numpy as np

from bnrel.arrays import Array
from bnrel.tables.bins import Bins


class Histogram(NamedTuple):
    edges: Array
    densities: Array


def histogram(bins: Bins, probabilities: Array, narrowest: float) -> Histogram:
    """Of the finite values, in SI. A bin less wide than the ``narrowest`` is joined to the next, or to the last.

    So a point mass has a height, and every step's area is still its probability.
    """
    edges, below = bins.histogram_edges(), np.append(0.0, np.cumsum(probabilities[bins.finite]))
    edges[-1] = max(edges[-1], edges[0] + narrowest)
    kept = [0]
    for i in range(1, len(edges) - 1):
        if min(edges[i] - edges[kept[-1]], edges[-1] - edges[i]) >= narrowest:
            kept.append(i)
    kept.append(len(edges) - 1)
    return Histogram(edges[kept], np.diff(below[kept]) / np.diff(edges[kept]))
