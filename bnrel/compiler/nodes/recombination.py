"""Recombination: a few of many weighted rows, with new weights that keep the totals of some events.

By Carathéodory's theorem, that takes no more rows than there are events. A vertex of a linear programme is such a
choice (Litterer and Lyons 2012). To keep the programme small, it is given only a sample of the rows, in which each
event has several. Should that sample be unable to meet every total, the least sum of relative misses is taken.
"""

import numpy as np
from scipy import sparse
from scipy.optimize import linprog

from bnrel.arrays import Array, systematic_counts
from bnrel.errors import SolverError

ROWS_PER_EVENT = 40  # expected in the sample, at least. With fewer, the totals often cannot be met.
MOST_GAIN = 30  # of a row's weight over what it has in the sample, so that other events stay near their totals too
LEAST_GAIN = 1e-6  # of an event's heaviest row, if the event is essential
MOST_FOR_SIMPLEX = 150_000  # entries. With more it can take minutes, and an interior point is moved to a vertex.
ROUNDING = 1e-9


def recombined(shares: sparse.csr_array, is_essential: Array) -> tuple[Array, Array]:
    """The rows that are kept, and the factors on their weights.

    ``shares``, (events, rows), is each row's share of each event. An essential event is met first, and never vanishes.
    """
    events, heaviest = shares.shape[0], np.ravel(shares.argmax(1))
    inclusion = np.minimum(ROWS_PER_EVENT * shares.max(0).toarray().ravel(), 1.0)
    inclusion[heaviest] = 1.0
    rows = np.flatnonzero(systematic_counts(inclusion, 0.5))
    sampled = shares.tocsc()[:, rows] / inclusion[rows]

    # The unknowns are each row's gain, and then how far each event falls short and how far it goes over.
    cost_of_miss = np.where(is_essential, events, 1.0)
    least = np.where(np.isin(rows, heaviest[is_essential]), LEAST_GAIN, 0.0)
    found = linprog(
        c=np.concatenate([np.zeros(len(rows)), cost_of_miss, cost_of_miss]),
        A_eq=sparse.hstack([sampled, sparse.identity(events), -sparse.identity(events)]),
        b_eq=np.ones(events),
        bounds=[(low, MOST_GAIN) for low in least] + [(0, None)] * (2 * events),
        method="highs-ds" if sampled.nnz <= MOST_FOR_SIMPLEX else "highs-ipm",
    )
    if not found.success:
        raise SolverError(f"the pools' paths could not be weighted: {found.message}")
    gain = np.maximum(found.x[: len(rows)], least)
    kept = gain > ROUNDING
    return rows[kept], gain[kept] / inclusion[rows[kept]]
